//! A fitted value with its uncertainty, and the parameters that the nonlinear fits search over.

use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

use super::normal_below;

/// The 97.5 % point of the standard normal distribution.
pub(crate) const NORMAL_95: f64 = 1.959_963_984_540_054;

/// A fitted value. Its uncertainty is `None` when the data cannot give one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    pub standard_error: Option<f64>,
    /// The 95 % confidence interval, low then high.
    pub interval: Option<(f64, f64)>,
}

impl Estimate {
    /// A value that was given or fixed, or whose uncertainty is unknown.
    pub fn bare(value: f64) -> Self {
        Self { value, standard_error: None, interval: None }
    }

    /// A value with Student's interval; infinite `degrees_of_freedom` give the normal one.
    pub fn with_error(value: f64, standard_error: f64, degrees_of_freedom: f64) -> Self {
        if !standard_error.is_finite() || degrees_of_freedom < 1.0 {
            return Self::bare(value);
        }
        let half = student_95(degrees_of_freedom) * standard_error;
        Self {
            value,
            standard_error: Some(standard_error),
            interval: Some((value - half, value + half)),
        }
    }

    /// The standard deviation of normal values, with its chi-squared interval.
    pub fn deviation(value: f64, degrees_of_freedom: f64) -> Self {
        let Ok(squares) = ChiSquared::new(degrees_of_freedom) else { return Self::bare(value) };
        let end = |score: f64| {
            let point = if degrees_of_freedom < 1000.0 {
                squares.inverse_cdf(normal_below(score)) / degrees_of_freedom
            } else {
                // Wilson and Hilferty's cube root is good to 1e-6 from there on.
                let spread = 2.0 / (9.0 * degrees_of_freedom);
                (1.0 - spread + score * spread.sqrt()).powi(3)
            };
            value / point.sqrt()
        };
        let standard_error = Some(value / (2.0 * degrees_of_freedom).sqrt());
        Self { value, standard_error, interval: Some((end(NORMAL_95), end(-NORMAL_95))) }
    }

    /// The estimate of `offset + factor·x`.
    pub fn affine(self, factor: f64, offset: f64) -> Self {
        self.map(&|x| offset + factor * x, factor)
    }

    /// The estimate of `exp(x)`, whose interval stays positive.
    pub fn exp(self) -> Self {
        self.map(&f64::exp, self.value.exp())
    }

    /// The estimate of a monotonic function of this value, which has `slope` there.
    pub fn map(self, function: &dyn Fn(f64) -> f64, slope: f64) -> Self {
        let ends = self.interval.map(|(low, high)| (function(low), function(high)));
        Self {
            value: function(self.value),
            standard_error: self.standard_error.map(|error| error * slope.abs()),
            interval: ends
                .filter(|(a, b)| a.is_finite() && b.is_finite())
                .map(|(a, b)| (a.min(b), a.max(b))),
        }
    }
}

/// The 97.5 % point of Student's t distribution.
pub(crate) fn student_95(degrees_of_freedom: f64) -> f64 {
    match StudentsT::new(0.0, 1.0, degrees_of_freedom) {
        Ok(student) if degrees_of_freedom < 1000.0 => student.inverse_cdf(0.975),
        // The first term of the Cornish-Fisher expansion is good to 2e-6 from there on.
        _ => NORMAL_95 + (NORMAL_95.powi(3) + NORMAL_95) / (4.0 * degrees_of_freedom),
    }
}

/// An unknown of a nonlinear fit, with its first guess.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Parameter {
    /// Searched as its logarithm, so it and its interval stay above zero.
    Positive(f64),
    /// Of either sign; `scale` is the size of a large change in it.
    Free { start: f64, scale: f64 },
}

impl Parameter {
    /// The value at a search coordinate: zero at the first guess, and one for a large change.
    fn value_at(self, coordinate: f64) -> f64 {
        match self {
            Self::Positive(start) => start * coordinate.exp(),
            Self::Free { start, scale } => start + scale * coordinate,
        }
    }

    pub(super) fn slope_at(self, coordinate: f64) -> f64 {
        match self {
            Self::Positive(_) => self.value_at(coordinate),
            Self::Free { scale, .. } => scale,
        }
    }

    pub(super) fn estimate_from(self, coordinate: Estimate) -> Estimate {
        coordinate.map(&|x| self.value_at(x), self.slope_at(coordinate.value))
    }

    pub(super) fn values_at(parameters: &[Self], coordinates: &[f64]) -> Vec<f64> {
        parameters.iter().zip(coordinates).map(|(parameter, &x)| parameter.value_at(x)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_points_match_the_tables() {
        let table = [(1.0, 12.7062), (10.0, 2.22814), (1000.0, 1.96234), (f64::INFINITY, 1.95996)];
        for (degrees_of_freedom, point) in table {
            assert!((student_95(degrees_of_freedom) - point).abs() < 2e-5);
        }
    }
}
