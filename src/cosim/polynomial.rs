//! The polynomial through a few unevenly spaced times, as weights on the values there.

use crate::numerics::lagrange;

/// The most times that one polynomial passes through.
pub(super) const MAX_NODES: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Polynomial {
    times: [f64; MAX_NODES],
    count: usize,
}

/// One for each time of a [`Polynomial`], then zeros.
#[derive(Debug, Clone, Copy)]
pub(super) struct Weights([f64; MAX_NODES]);

impl Polynomial {
    /// Through the first [`MAX_NODES`] of `times`, which must differ.
    pub fn through(times: impl IntoIterator<Item = f64>) -> Self {
        let mut polynomial = Self { times: [0.0; MAX_NODES], count: 0 };
        for time in times.into_iter().take(MAX_NODES) {
            polynomial.times[polynomial.count] = time;
            polynomial.count += 1;
        }
        polynomial
    }

    pub fn at(&self, time: f64) -> Weights {
        let mut weights = lagrange(&self.times[..self.count], time);
        Weights(std::array::from_fn(|_| weights.next().unwrap_or(0.0)))
    }

    /// By two-point Gauss quadrature, which is exact for a cubic.
    pub fn integral(&self, from: f64, to: f64) -> Weights {
        let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
        let [early, late] = [-1.0, 1.0].map(|side| self.at(middle + side * half / 3f64.sqrt()));
        Weights(std::array::from_fn(|index| half * (early.0[index] + late.0[index])))
    }
}

impl Weights {
    /// `values` come in the order of the times.
    pub fn apply(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        self.0.iter().zip(values).map(|(weight, value)| weight * value).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_extrapolated_and_integrated_exactly() {
        let times = [5.0, 2.0, 1.0, 0.0];
        let (polynomial, values) = (Polynomial::through(times), times.map(|t: f64| t.powi(3) - t));
        assert!((polynomial.at(7.0).apply(values) - 336.0).abs() < 1e-10);
        assert!((polynomial.integral(5.0, 7.0).apply(values) - 432.0).abs() < 1e-10);
    }
}
