//! A transfer function that is a ratio of polynomials in s, perhaps times exp(−s·T), as a chain of
//! integrators.

use crate::error::{Error, Result};
use crate::spice::expr::{Binary, Expr, Unary};
use crate::spice::network::{Integral, Network, Rest, Signal};

const HIGHEST_ORDER: usize = 24;
/// A change of a state variable too small to follow, in the units of the input.
const RESOLUTION: f64 = 1e-6;
/// Seconds. It gives an operating point to a pole at zero, with a gain far above any loop's.
const LEAK_TIME: f64 = 1e9;

/// Coefficients in rising powers of s.
type Polynomial = Vec<f64>;

#[derive(Debug, Clone)]
struct Transfer {
    numerator: Polynomial,
    denominator: Polynomial,
    delay: f64,
}

fn product(left: &[f64], right: &[f64]) -> Polynomial {
    let mut product = vec![0.0; left.len() + right.len() - 1];
    for (power, factor) in left.iter().enumerate() {
        product[power..].iter_mut().zip(right).for_each(|(sum, other)| *sum += factor * other);
    }
    product
}

impl Transfer {
    fn polynomial(numerator: Polynomial) -> Self {
        Self { numerator, denominator: vec![1.0], delay: 0.0 }
    }

    /// `None` if `function`, in which the time stands for s, is not of this form.
    fn of(function: &Expr) -> Option<Self> {
        let transfer = match function {
            Expr::Constant(value) => Self::polynomial(vec![*value]),
            Expr::Time => Self::polynomial(vec![0.0, 1.0]),
            Expr::Unary(Unary::Negate, x) => Self::of(x)?.negated(),
            Expr::Unary(Unary::Exp, x) => {
                let Self { numerator, denominator, delay: 0.0 } = Self::of(x)? else { return None };
                let (&[level, slope], &[divisor]) = (&numerator[..], &denominator[..]) else {
                    return None;
                };
                Self { delay: -slope / divisor, ..Self::polynomial(vec![(level / divisor).exp()]) }
            }
            Expr::Binary(Binary::Power, base, exponent) => {
                let Expr::Constant(exponent) = **exponent else { return None };
                if exponent.fract() != 0.0 || exponent.abs() > HIGHEST_ORDER as f64 {
                    return None;
                }
                let base = if exponent < 0.0 { Self::of(base)?.inverse() } else { Self::of(base)? };
                let one = Self::polynomial(vec![1.0]);
                (0..exponent.abs() as usize).fold(one, |power, _| power.times(&base))
            }
            Expr::Binary(operator, left, right) => {
                let (left, right) = (Self::of(left)?, Self::of(right)?);
                match operator {
                    Binary::Add => left.plus(&right)?,
                    Binary::Subtract => left.plus(&right.negated())?,
                    Binary::Multiply => left.times(&right),
                    Binary::Divide => left.times(&right.inverse()),
                    Binary::Power | Binary::Min | Binary::Max | Binary::Atan2 => return None,
                }
            }
            _ => return None,
        };
        transfer.reduced()
    }

    fn negated(self) -> Self {
        self.times(&Self::polynomial(vec![-1.0]))
    }

    fn inverse(self) -> Self {
        Self { numerator: self.denominator, denominator: self.numerator, delay: -self.delay }
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            numerator: product(&self.numerator, &other.numerator),
            denominator: product(&self.denominator, &other.denominator),
            delay: self.delay + other.delay,
        }
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        let mut numerator = product(&self.numerator, &other.denominator);
        let addend = product(&other.numerator, &self.denominator);
        numerator.resize(numerator.len().max(addend.len()), 0.0);
        numerator.iter_mut().zip(addend).for_each(|(sum, term)| *sum += term);
        let denominator = product(&self.denominator, &other.denominator);
        (self.delay == other.delay).then_some(Self { numerator, denominator, delay: self.delay })
    }

    /// With no leading zero, and no factor s above and below.
    fn reduced(mut self) -> Option<Self> {
        for polynomial in [&mut self.numerator, &mut self.denominator] {
            while polynomial.len() > 1 && polynomial.last() == Some(&0.0) {
                polynomial.pop();
            }
        }
        while let ([0.0, _, ..], [0.0, _, ..]) = (&self.numerator[..], &self.denominator[..]) {
            self.numerator.remove(0);
            self.denominator.remove(0);
        }
        let order = self.numerator.len().max(self.denominator.len()) - 1;
        (order <= HIGHEST_ORDER && self.denominator != [0.0]).then_some(self)
    }

    /// For each power k of s, the weight w that gives w·sᵏ·u/D(s) about the size of the input u.
    /// That is D's own coefficient, or where it has none, one that continues its neighbours.
    fn weights(&self) -> Vec<f64> {
        let terms = self.denominator.iter().enumerate().filter(|term| *term.1 != 0.0);
        let terms: Vec<(f64, f64)> = terms.map(|(power, d)| (power as f64, d.abs().ln())).collect();
        let (lowest, highest) = (terms[0], terms[terms.len() - 1]);
        let gain = self.numerator[0].abs().ln();
        let slope = match terms.len() {
            1 if lowest.0 > 0.0 && gain.is_finite() => (lowest.1 - gain) / lowest.0,
            1 => 0.0,
            _ => (highest.1 - lowest.1) / (highest.0 - lowest.0),
        };
        let weight = |power: usize| match self.denominator.get(power) {
            Some(&coefficient) if coefficient != 0.0 => coefficient.abs(),
            _ => (lowest.1 + slope * (power as f64 - lowest.0)).exp(),
        };
        (0..self.numerator.len().max(self.denominator.len())).map(weight).collect()
    }
}

/// Adds the state variables that pass `input` through `function`, in which the time stands for s.
pub(super) fn filter(network: &mut Network, input: Expr, function: &Expr) -> Result<Signal> {
    let Some(transfer) = Transfer::of(function).filter(|transfer| transfer.delay >= 0.0) else {
        return Err(Error::input("this Laplace transform is not supported").help(format!(
            "write it as a ratio of polynomials in s, of order {HIGHEST_ORDER} at most, which \
             may be multiplied by a delay exp(-s*T)"
        )));
    };
    let (weights, order) = (transfer.weights(), transfer.denominator.len() - 1);
    let nodes: Vec<_> = weights.iter().map(|_| network.node()).collect();
    let derivative = |power: usize| Expr::Local(nodes[power]) * weights[power].recip();
    let sum = |coefficients: &[f64]| {
        let terms = coefficients.iter().enumerate().map(|(power, &each)| derivative(power) * each);
        terms.fold(Expr::from(0.0), |sum, term| sum + term)
    };
    let remainder = input - sum(&transfer.denominator[..order]);
    for (power, &weight) in weights.iter().enumerate() {
        let signal = match power.cmp(&order) {
            std::cmp::Ordering::Less => Signal::Integral(Integral {
                rate: derivative(power + 1) * weight,
                resolution: RESOLUTION,
                initial: 0.0,
                rest: if transfer.denominator[0] == 0.0 {
                    Rest::Leaking(LEAK_TIME)
                } else {
                    Rest::Balanced
                },
            }),
            std::cmp::Ordering::Equal => {
                Signal::Value(remainder.clone() * (weight / transfer.denominator[order]))
            }
            std::cmp::Ordering::Greater => Signal::Derivative(derivative(power - 1) * weight),
        };
        network.signals.push((nodes[power], signal));
    }
    Ok(Signal::Delayed(sum(&transfer.numerator), transfer.delay))
}
