//! A number that carries its derivatives with respect to three voltages.

use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Dual {
    pub value: f64,
    pub slopes: [f64; 3],
}

impl Dual {
    pub const ZERO: Self = Self { value: 0.0, slopes: [0.0; 3] };

    pub fn variable(value: f64, lane: usize) -> Self {
        Self { value, slopes: std::array::from_fn(|other| f64::from(other == lane)) }
    }

    /// A function of it, from that function's value and slope here.
    pub fn through(self, value: f64, slope: f64) -> Self {
        Self { value, slopes: self.slopes.map(|inner| inner * slope) }
    }

    pub fn exp(self) -> Self {
        let value = self.value.exp();
        self.through(value, value)
    }

    pub fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.through(root, 0.5 / root)
    }

    pub fn powf(self, exponent: f64) -> Self {
        let power = if exponent == 0.5 { self.value.sqrt() } else { self.value.powf(exponent) };
        self.through(power, exponent * power / self.value)
    }

    pub fn min(self, other: Self) -> Self {
        if self.value < other.value { self } else { other }
    }

    pub fn max(self, other: Self) -> Self {
        if self.value > other.value { self } else { other }
    }

    pub fn at_least(self, floor: f64) -> Self {
        if self.value > floor { self } else { Self::ZERO + floor }
    }
}

impl Add for Dual {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let slopes = std::array::from_fn(|lane| self.slopes[lane] + other.slopes[lane]);
        Self { value: self.value + other.value, slopes }
    }
}

impl Add<f64> for Dual {
    type Output = Self;
    fn add(self, constant: f64) -> Self {
        Self { value: self.value + constant, ..self }
    }
}

impl Mul for Dual {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.through(self.value * other.value, other.value) + other.through(0.0, self.value)
    }
}

impl Mul<f64> for Dual {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self.through(self.value * factor, factor)
    }
}

impl Neg for Dual {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<T: Neg<Output = T>> Sub<T> for Dual
where
    Self: Add<T, Output = Self>,
{
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self.add(other.neg())
    }
}

impl Div for Dual {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let inverse = other.value.recip();
        self.mul(other.through(inverse, -inverse * inverse))
    }
}

impl Div<f64> for Dual {
    type Output = Self;
    fn div(self, divisor: f64) -> Self {
        self.mul(divisor.recip())
    }
}

impl Sub<Dual> for f64 {
    type Output = Dual;
    fn sub(self, other: Dual) -> Dual {
        other.through(self - other.value, -1.0)
    }
}

impl Div<Dual> for f64 {
    type Output = Dual;
    fn div(self, other: Dual) -> Dual {
        let quotient = self / other.value;
        other.through(quotient, -quotient / other.value)
    }
}
