//! Sparse LU for a matrix that is factorised thousands of times with the same pattern.
//!
//! General sparse solvers spend longer on set-up than a driver's whole solve takes. Here a pivot
//! order is turned once into a straight list of operations, and the part of that list which no
//! nonlinear device touches runs once a step instead of once a Newton iteration.

mod plan;

use std::collections::HashMap;
use std::sync::Arc;

use plan::{Operation, Plan};

/// A pivot order is given up when a row's entry exceeds its pivot by this factor.
const MAX_GROWTH: f64 = 1e7;
/// Pivot orders kept for reuse, since a converter returns to the same few topologies.
const MAX_PLANS: usize = 12;

/// The entry that takes every contribution to the row or column of ground.
pub(super) const DISCARDED: usize = 0;

/// Where a matrix has entries. Rows and columns are numbered by the slot of their unknown.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Pattern {
    /// Row and column of each entry.
    pub entries: Vec<(usize, usize)>,
    /// Whether each entry changes between Newton iterations.
    pub varying: Vec<bool>,
    index: HashMap<(usize, usize), usize>,
}

impl Pattern {
    pub fn new() -> Self {
        Self { entries: vec![(0, 0)], varying: vec![false], index: HashMap::with_capacity(100) }
    }

    /// The number of the entry at a row and column, added if it is new.
    pub fn entry(&mut self, row: usize, column: usize) -> usize {
        if row == 0 || column == 0 {
            return DISCARDED;
        }
        *self.index.entry((row, column)).or_insert_with(|| {
            self.entries.push((row, column));
            self.varying.push(false);
            self.entries.len() - 1
        })
    }
}

/// No pivot could be found for the equation of this slot.
#[derive(Debug, Clone, Copy)]
pub(super) struct Singular(pub usize);

#[derive(Debug, Clone, Default)]
pub(super) struct Lu {
    /// The one in use comes first.
    plans: Vec<Arc<Plan>>,
    /// The matrix without its nonlinear devices.
    linear: Vec<f64>,
    /// `linear` after the operations that depend on nothing else; empty until they have run.
    prepared: Vec<f64>,
    factors: Vec<f64>,
}

impl Lu {
    /// Replaces the linear part of the matrix.
    pub fn set_linear(&mut self, values: impl Iterator<Item = f64>) -> &mut [f64] {
        self.prepared.clear();
        self.linear.clear();
        self.linear.extend(values);
        &mut self.linear
    }

    /// Factorises the linear part plus whatever `stamp` adds to its varying entries.
    pub fn factorise(
        &mut self,
        pattern: &Pattern,
        stamp: impl Fn(&mut [f64]),
    ) -> Result<(), Singular> {
        for candidate in 0..self.plans.len() {
            if self.try_plan(candidate, &stamp) {
                self.plans[..=candidate].rotate_right(1);
                return Ok(());
            }
            self.prepared.clear();
        }
        let mut matrix = self.linear.clone();
        stamp(&mut matrix);
        self.plans.truncate(MAX_PLANS - 1);
        self.plans.insert(0, Arc::new(Plan::new(pattern, matrix)?));
        if self.try_plan(0, &stamp) { Ok(()) } else { Err(Singular(self.plans[0].last_row())) }
    }

    fn try_plan(&mut self, index: usize, stamp: &impl Fn(&mut [f64])) -> bool {
        let plan = &self.plans[index];
        if self.prepared.is_empty() {
            self.prepared.extend_from_slice(&self.linear);
            self.prepared.resize(plan.size, 0.0);
            if !run(&plan.once_a_step, &mut self.prepared) {
                return false;
            }
        }
        self.factors.clone_from(&self.prepared);
        stamp(&mut self.factors);
        run(&plan.every_iteration, &mut self.factors)
    }

    /// Solves for `N` right-hand sides at once, which are overwritten. Slots that are not
    /// unknowns are left alone.
    pub fn solve<const N: usize>(&self, right: &mut [[f64; N]], solution: &mut [[f64; N]]) {
        let (plan, factors) = (&self.plans[0], self.factors.as_slice());
        for step in &plan.forward {
            let multiplier = factors[step.entry as usize] * factors[step.pivot as usize];
            let known = right[step.from as usize];
            add_scaled(&mut right[step.to as usize], -multiplier, &known);
        }
        for pivot in &plan.pivots {
            let inverse = factors[pivot.entry as usize];
            solution[pivot.to as usize] = right[pivot.from as usize].map(|value| value * inverse);
        }
        for step in &plan.backward {
            let known = solution[step.from as usize];
            add_scaled(&mut solution[step.to as usize], -factors[step.entry as usize], &known);
        }
    }
}

#[inline(always)]
pub(super) fn add_scaled<const N: usize>(sum: &mut [f64; N], factor: f64, term: &[f64; N]) {
    for lane in 0..N {
        sum[lane] += factor * term[lane];
    }
}

/// Returns whether every pivot was large enough.
fn run(operations: &[Operation], values: &mut [f64]) -> bool {
    for operation in operations {
        match *operation {
            Operation::Invert(pivot) => {
                let value = &mut values[pivot as usize];
                if *value == 0.0 {
                    return false;
                }
                *value = 1.0 / *value;
            }
            Operation::Scale { entry, pivot } => {
                let scaled = values[entry as usize] * values[pivot as usize];
                if scaled.abs() > MAX_GROWTH {
                    return false;
                }
                values[entry as usize] = scaled;
            }
            Operation::Update { entry, lower, upper } => {
                values[entry as usize] -= values[lower as usize] * values[upper as usize];
            }
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn random_systems_are_solved_as_their_values_change_by_many_orders() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for size in 2..30 {
            let mut pattern = Pattern::new();
            for row in 1..=size {
                // A shifted diagonal, so that the true one is mostly empty.
                pattern.entry(row, row % size + 1);
                for _ in 0..2 {
                    let entry = pattern.entry(row, random.random_range(1..=size));
                    pattern.varying[entry] = random.random_bool(0.3);
                }
            }
            let mut lu = Lu::default();
            for _ in 0..20 {
                let draw = |_| 10_f64.powf(random.random_range(-5.0..5.0));
                let matrix: Vec<f64> = pattern.entries.iter().map(draw).collect();
                let each = || matrix.iter().zip(&pattern.varying);
                lu.set_linear(each().map(|(value, &varying)| if varying { 0.0 } else { *value }));
                let stamp = |values: &mut [f64]| {
                    for (sum, (value, &varying)) in values.iter_mut().zip(each()) {
                        *sum += if varying { *value } else { 0.0 };
                    }
                };
                lu.factorise(&pattern, stamp).unwrap();
                let mut solution = vec![[0.0]; size + 1];
                lu.solve(&mut vec![[1.0]; size + 1], &mut solution);
                let largest = solution.iter().fold(0.0_f64, |most, [x]| most.max(x.abs()));
                let mut sums = vec![0.0; size + 1];
                for (&(row, column), value) in pattern.entries.iter().zip(&matrix) {
                    sums[row] += value * solution[column][0];
                }
                let worst = sums[1..].iter().fold(0.0_f64, |most, sum| most.max((sum - 1.0).abs()));
                assert!(worst < 1e-7 * 1e5 * largest, "residual {worst} at size {size}");
            }
        }
    }

    #[test]
    fn a_singular_matrix_is_reported() {
        let mut pattern = Pattern::new();
        for (row, column) in [(1, 1), (1, 2), (2, 1), (2, 2)] {
            pattern.entry(row, column);
        }
        let mut lu = Lu::default();
        lu.set_linear([0.0, 1.0, -1.0, -1.0, 1.0].into_iter());
        assert!(lu.factorise(&pattern, |_| ()).is_err());
    }
}
