//! Values that vary together, as a mixing of independent normal scores.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::spread::{Spread, inputs_named};
use crate::error::Result;
use crate::input::document::{Key, Range, Shape, Value};
use crate::study::Study;
use crate::units::Dimension;

/// The most values that may be correlated with one another.
const MAX_CORRELATED: usize = 500;
/// An eigenvalue of a correlation matrix that is this near zero is zero.
const ROUNDING: f64 = 1e-9;

/// A study's `[[correlations]]`.
pub(super) const CORRELATIONS: Shape = Shape::List(&Shape::Table(&[
    Key::new("between", Shape::List(&Shape::Text), "Keys with tolerances; `*` matches several."),
    Key::quantity(
        "coefficient",
        Dimension::NUMBER,
        Range::between(-1.0, 1.0),
        "The correlation of the normal scores of each pair of them.",
    ),
]));

/// See [`super::Tolerances::mixing`].
pub(super) fn mixing(
    study: &mut Study,
    tables: &Value,
    spreads: &[Spread],
) -> Result<Vec<Vec<(usize, f64)>>> {
    let mut coefficients = BTreeMap::new();
    // Each spread's group goes by its lowest member.
    let mut groups: Vec<usize> = (0..spreads.len()).collect();
    for table in tables.items() {
        let members = members(study, &table["between"], spreads)?;
        let joined: Vec<_> = members.iter().map(|&member| groups[member]).collect();
        let lowest = joined.iter().copied().fold(usize::MAX, usize::min);
        groups.iter_mut().filter(|group| joined.contains(group)).for_each(|group| *group = lowest);
        if groups.iter().filter(|&&group| group == lowest).count() > MAX_CORRELATED {
            return Err(table
                .error(format!("more than the limit of {MAX_CORRELATED} values are correlated"))
                .help("let them share one `.param`, and give that a tolerance"));
        }
        for (position, &a) in members.iter().enumerate() {
            for &b in &members[position + 1..] {
                if coefficients.insert((a, b), table["coefficient"].number()).is_some() {
                    let (a, b) = (&spreads[a].input.key, &spreads[b].input.key);
                    return Err(table["between"]
                        .error(format!("`{a}` and `{b}` have a correlation already"))
                        .help("keep one of the two"));
                }
            }
        }
    }
    let mut mixing = vec![Vec::new(); spreads.len()];
    for group in (0..spreads.len()).filter(|&spread| groups[spread] == spread) {
        let members: Vec<_> = (group..spreads.len()).filter(|&i| groups[i] == group).collect();
        let matrix = DMatrix::from_fn(members.len(), members.len(), |i, j| {
            let pair = (members[i.min(j)], members[i.max(j)]);
            if i == j { 1.0 } else { coefficients.get(&pair).copied().unwrap_or(0.0) }
        });
        let root = square_root(matrix, ROUNDING).ok_or_else(|| {
            let key = &spreads[group].input.key;
            tables
                .error(format!("the correlations around `{key}` contradict each other"))
                .help("pairs that are not listed count as uncorrelated: list them, or weaken these")
        })?;
        for (row, &member) in root.row_iter().zip(&members) {
            mixing[member] = members.iter().copied().zip(row.iter().copied()).collect();
        }
    }
    Ok(mixing)
}

/// The spreads that `between` names, in rising order.
fn members(study: &mut Study, between: &Value, spreads: &[Spread]) -> Result<Vec<usize>> {
    let mut members = Vec::new();
    for key in between.items() {
        let (inputs, before) = (inputs_named(study, key)?, members.len());
        let is_named = |index: &usize| inputs.iter().any(|it| it.key == spreads[*index].input.key);
        members.extend((0..spreads.len()).filter(is_named));
        if members.len() == before {
            return Err(key
                .error(format!("`{}` has no tolerance", key.text()))
                .help("give it one in `[[tolerances]]`"));
        }
    }
    members.sort_unstable();
    members.dedup();
    if members.len() < 2 {
        return Err(between.error("a correlation needs two values").help("name another key"));
    }
    Ok(members)
}

/// Unlike a Cholesky factor, this exists for perfectly correlated values too.
pub(in crate::study) fn square_root(matrix: DMatrix<f64>, rounding: f64) -> Option<DMatrix<f64>> {
    let mut eigen = matrix.symmetric_eigen();
    if eigen.eigenvalues.iter().any(|&value| value < -rounding) {
        return None;
    }
    eigen.eigenvalues.apply(|value| *value = if *value < ROUNDING { 0.0 } else { value.sqrt() });
    Some(eigen.recompose())
}
