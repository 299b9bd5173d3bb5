//! Linear least squares with no unknown below zero, by Lawson and Hanson's active sets.

use nalgebra::{DMatrix, DVector};

/// Of the largest diagonal term. It keeps columns that are nearly alike from making a singular matrix.
const LEAST_RIDGE: f64 = 1e-14;

/// The x ≥ 0 that minimises |A·x − b|² + `ridge`·|x|².
pub(super) fn solve(matrix: &DMatrix<f64>, target: &DVector<f64>, ridge: f64) -> Vec<f64> {
    let count = matrix.ncols();
    let (mut gram, moments) = (matrix.tr_mul(matrix), matrix.tr_mul(target));
    let ridge = ridge.max(LEAST_RIDGE * gram.amax());
    (0..count).for_each(|index| gram[(index, index)] += ridge);
    let enough = 1e-13 * target.norm();
    let mut solution = DVector::zeros(count);
    let (mut active, mut barred) = (Vec::new(), vec![false; count]);
    for _ in 0..10 * count {
        let descent = &moments - &gram * &solution;
        let gain = |index: usize| descent[index] / gram[(index, index)].sqrt();
        let idle = (0..count)
            .filter(|&index| solution[index] == 0.0 && !barred[index] && gain(index) > enough);
        let Some(best) = idle.max_by(|&a, &b| gain(a).total_cmp(&gain(b))) else { break };
        active.push(best);
        settle(&gram, &moments, &mut active, &mut solution);
        // Only rounding can drop the column that has just come in.
        barred[best] = solution[best] == 0.0;
    }
    solution.as_slice().to_vec()
}

/// Moves towards the free minimum over `active`, dropping each unknown that reaches zero on the way.
fn settle(
    gram: &DMatrix<f64>,
    moments: &DVector<f64>,
    active: &mut Vec<usize>,
    solution: &mut DVector<f64>,
) {
    while !active.is_empty() {
        let size = active.len();
        let Some(factors) =
            DMatrix::from_fn(size, size, |a, b| gram[(active[a], active[b])]).cholesky()
        else {
            active.pop().into_iter().for_each(|last| solution[last] = 0.0);
            continue;
        };
        let free = factors.solve(&DVector::from_fn(size, |row, _| moments[active[row]]));
        let reach =
            |row: usize| (solution[active[row]] / (solution[active[row]] - free[row])).max(0.0);
        let blocked = (0..size)
            .filter(|&row| free[row] <= 0.0)
            .min_by(|&a, &b| reach(a).total_cmp(&reach(b)));
        let share = blocked.map_or(1.0, reach);
        for (row, &index) in active.iter().enumerate() {
            solution[index] = (solution[index] + share * (free[row] - solution[index])).max(0.0);
        }
        let Some(blocked) = blocked else { return };
        solution[active.remove(blocked)] = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn solutions_meet_the_karush_kuhn_tucker_conditions() {
        let mut random = ChaCha8Rng::seed_from_u64(5);
        for (rows, columns) in [(30, 10), (12, 12), (8, 25)].repeat(10) {
            let matrix = DMatrix::from_fn(rows, columns, |_, _| random.random_range(-1.0..1.0));
            let target = DVector::from_fn(rows, |_, _| random.random_range(-1.0..1.0));
            let solution = DVector::from_vec(solve(&matrix, &target, 0.0));
            let descent = matrix.tr_mul(&(&target - &matrix * &solution));
            for (value, slope) in solution.iter().zip(&descent) {
                assert!(*value >= 0.0 && *slope < 1e-8 && (value * slope).abs() < 1e-8);
            }
        }
    }
}
