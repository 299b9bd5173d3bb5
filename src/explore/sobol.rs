//! Variance-based indices from paired samples (Saltelli et al. 2010, doi:10.1016/j.cpc.2009.09.018).

use crate::numerics::Estimate;

/// One input's shares of the variance of a result.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Indices {
    /// The share that would go if this input were fixed.
    pub first_order: Estimate,
    /// The share that would stay if all others were fixed: interactions included.
    pub total: Estimate,
}

/// Each row holds the results for two independent draws A and B, then for A with each input in
/// turn taken from B. `None` if the results do not vary.
pub(super) fn indices(rows: &[Vec<f64>]) -> Option<Vec<Indices>> {
    let count = rows.len() as f64;
    let mean = rows.iter().map(|row| row[0] + row[1]).sum::<f64>() / (2.0 * count);
    let spread = |row: &[f64]| ((row[0] - mean).powi(2) + (row[1] - mean).powi(2)) / 2.0;
    let variance = rows.iter().map(|row| spread(row)).sum::<f64>() / count;
    if rows.len() < 2 || variance.sqrt() <= 1e-12 * mean.abs() {
        return None;
    }
    // A ratio of two means, with its error by the delta method.
    let share = |term: &dyn Fn(&[f64]) -> f64| {
        let ratio = rows.iter().map(|row| term(row)).sum::<f64>() / count / variance;
        let squares: f64 = rows.iter().map(|row| (term(row) - ratio * spread(row)).powi(2)).sum();
        Estimate::with_error(
            ratio,
            (squares / count / (count - 1.0)).sqrt() / variance,
            count - 1.0,
        )
    };
    let of_column = |column: usize| Indices {
        first_order: share(&|row| (row[1] - mean) * (row[column] - row[0])),
        total: share(&|row| (row[column] - row[0]).powi(2) / 2.0),
    };
    Some((2..rows[0].len()).map(of_column).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::sampler::uniforms;

    #[test]
    fn the_ishigami_function_has_its_known_indices() {
        let f = |x: [f64; 3]| x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2);
        let row = |index| {
            let angles = uniforms(3, index).map(|u| (2.0 * u - 1.0) * std::f64::consts::PI);
            let x: Vec<_> = angles.take(6).collect();
            let picks = [[0, 1, 2], [3, 4, 5], [3, 1, 2], [0, 4, 2], [0, 1, 5]];
            picks.map(|pick| f(pick.map(|i| x[i]))).to_vec()
        };
        let found = indices(&(0..30_000).map(row).collect::<Vec<_>>()).unwrap();
        for (found, exact) in found.iter().zip([[0.3139, 0.5576], [0.4424, 0.4424], [0.0, 0.2437]])
        {
            for (estimate, exact) in [found.first_order, found.total].into_iter().zip(exact) {
                let error = estimate.standard_error.unwrap();
                assert!(error < 0.01 && (estimate.value - exact).abs() < 3.0 * error, "{found:?}");
            }
        }
    }
}
