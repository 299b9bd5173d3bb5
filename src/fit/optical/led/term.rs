//! What the fits of voltage and light share.

use nalgebra::{DMatrix, DVector};

use crate::numerics::Estimate;
use crate::units::ZERO_CELSIUS;

/// The temperature at which datasheets state their values, in kelvin.
pub(crate) const REFERENCE: f64 = ZERO_CELSIUS + 25.0;

/// One value of a fitted law, under the key and in the unit of a study.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Term {
    pub key: &'static str,
    pub unit: &'static str,
    pub estimate: Estimate,
    /// Whether it was held at a value, for want of data or because its best value has no meaning.
    pub is_fixed: bool,
}

/// The coefficients of the columns of `design` that best give `values`.
pub(super) fn linear_fit(design: DMatrix<f64>, values: DVector<f64>) -> Option<(Vec<f64>, f64)> {
    let lengths: Vec<f64> = design.column_iter().map(|column| column.norm()).collect();
    let scaled = design.map_with_location(|_, column, x| x / lengths[column]);
    if !scaled.iter().chain(&values).all(|x| x.is_finite()) {
        return None;
    }
    let solution =
        scaled.clone().try_svd(true, true, f64::EPSILON, 10_000)?.solve(&values, 1e-10).ok()?;
    let squares = (scaled * &solution - values).norm_squared();
    Some((solution.iter().zip(lengths).map(|(x, length)| x / length).collect(), squares))
}
