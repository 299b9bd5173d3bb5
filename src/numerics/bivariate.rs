//! The normal distribution of two correlated values.

use std::f64::consts::TAU;

use super::normal_below;

/// Simpson's rule then errs by under 1e-9 up to a correlation of 0.99, and 1e-4 beyond.
const PANELS: usize = 128;

/// P(X < h, Y < k) for standard normal X and Y with a `correlation` inside (−1, 1).
///
/// By Plackett's identity, the density integrated over the correlation, here as sin θ.
pub(crate) fn bivariate_normal_below(h: f64, k: f64, correlation: f64) -> f64 {
    let step = correlation.asin() / (2 * PANELS) as f64;
    let term = |index: usize| {
        let (sine, cosine) = (step * index as f64).sin_cos();
        let weight = if index.is_multiple_of(2 * PANELS) { 1.0 } else { [2.0, 4.0][index % 2] };
        weight * (-(h * h + k * k - 2.0 * h * k * sine) / (2.0 * cosine * cosine)).exp()
    };
    let integral = (0..=2 * PANELS).map(term).sum::<f64>() * step / 3.0;
    (normal_below(h) * normal_below(k) + integral / TAU).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_integral_of_the_conditional_distribution() {
        for (h, k, correlation) in [(0.0, 0.0, 0.5), (1.2, -0.4, -0.7), (-0.3, 0.1, 0.99f64)] {
            let slice = |index: i32| {
                let x = h - 1e-4 * (f64::from(index) + 0.5);
                let given = (k - correlation * x) / (1.0 - correlation * correlation).sqrt();
                1e-4 * (-0.5 * x * x).exp() / TAU.sqrt() * normal_below(given)
            };
            let direct: f64 = (0..90_000).map(slice).sum();
            assert!((bivariate_normal_below(h, k, correlation) - direct).abs() < 1e-8);
        }
    }
}
