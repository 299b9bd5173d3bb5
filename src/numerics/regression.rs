//! The straight line of least squares.

use statrs::function::beta::beta_reg;

use super::Estimate;

/// `y = intercept + slope·x`. Through two points it has no intervals and no p-value.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub intercept: Estimate,
    pub slope: Estimate,
    pub r_squared: f64,
    /// The two-sided probability of so steep a slope if the true one were zero.
    pub p_value: Option<f64>,
}

impl Line {
    /// Fits `(x, y)` points; `None` unless they are finite and have two different `x`.
    pub fn fit(points: &[(f64, f64)]) -> Option<Self> {
        let count = points.len() as f64;
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            points.iter().map(|&(x, y)| term(x, y)).sum()
        };
        let (x_mean, y_mean) = (sum(&|x, _| x) / count, sum(&|_, y| y) / count);
        let x_spread = sum(&|x, _| (x - x_mean).powi(2));
        let slope = sum(&|x, y| (x - x_mean) * (y - y_mean)) / x_spread;
        if !slope.is_finite() || points.iter().all(|point| point.0 == points[0].0) {
            return None;
        }
        let unexplained = sum(&|x, y| (y - y_mean - slope * (x - x_mean)).powi(2));
        let total = unexplained + slope * slope * x_spread;
        let r_squared = if total > 0.0 { 1.0 - unexplained / total } else { 0.0 };
        let freedom = count - 2.0;
        let variance = unexplained / freedom;
        let intercept_error = (variance * (1.0 / count + x_mean * x_mean / x_spread)).sqrt();
        Some(Self {
            intercept: Estimate::with_error(y_mean - slope * x_mean, intercept_error, freedom),
            slope: Estimate::with_error(slope, (variance / x_spread).sqrt(), freedom),
            r_squared,
            p_value: (freedom > 0.0 && r_squared.is_finite())
                .then(|| beta_reg(freedom / 2.0, 0.5, (1.0 - r_squared).clamp(0.0, 1.0))),
        })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.intercept.value + self.slope.value * x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Anscombe 1973, "Graphs in statistical analysis", the first data set.
    #[test]
    fn matches_a_published_regression() {
        let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
        let line = Line::fit(&x.into_iter().zip(y).collect::<Vec<_>>()).unwrap();
        assert!((line.slope.value - 0.5001).abs() < 1e-4);
        assert!((line.slope.standard_error.unwrap() - 0.1179).abs() < 1e-4);
        assert!((line.intercept.value - 3.0001).abs() < 1e-4);
        assert!((line.intercept.standard_error.unwrap() - 1.1247).abs() < 1e-4);
        assert!((line.r_squared - 0.6665).abs() < 1e-4);
        assert!((line.p_value.unwrap() - 0.00217).abs() < 1e-5);
    }

    #[test]
    fn too_few_points_give_no_line_or_no_interval() {
        assert!(Line::fit(&[]).is_none());
        assert!(Line::fit(&[(0.1, 1.0), (0.1, 2.0), (0.1, 4.0)]).is_none());
        let exact = Line::fit(&[(0.0, 1.0), (2.0, 5.0)]).unwrap();
        assert_eq!((exact.at(1.0), exact.slope.interval, exact.p_value), (3.0, None, None));
    }
}
