//! The inverse of a distribution of lifetimes.

use crate::numerics::find_root;

/// The time at which a rising `failed` reaches `share`, searched for around `typical` seconds.
pub(super) fn quantile(failed: &dyn Fn(f64) -> f64, share: f64, typical: f64) -> Option<f64> {
    let mut miss = |ln_ratio: f64| Ok(failed(typical * ln_ratio.exp()) - share);
    find_root(&mut miss, -20.0, 7.0, 1e-10).ok().map(|ln_ratio| typical * ln_ratio.exp())
}
