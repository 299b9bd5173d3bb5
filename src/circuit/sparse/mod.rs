//! Sparse LU for a matrix that is factorised thousands of times with the same pattern.
//!
//! General sparse solvers spend longer on set-up than a driver's whole solve takes. Here a pivot
//! order is turned once into a straight list of operations, and the part of that list which no
//! nonlinear device touches runs once a step instead of once a Newton iteration.

mod pattern;
mod plan;

use std::sync::Arc;

pub(super) use pattern::{DISCARDED, Pattern, Singular};
use plan::{BATCH, Kind, Operation, Plan};

/// A pivot order is given up when a row's entry exceeds its pivot by this factor.
const MAX_GROWTH: f64 = 1e7;
/// Pivot orders kept for reuse, since a converter returns to the same few topologies.
const MAX_PLANS: usize = 12;

/// Arrays are padded to this length, at which an index of one byte needs no bounds check.
const SMALL: usize = 256;

/// Room for a row of right-hand sides and then a row of their solutions, `lanes` to an unknown.
pub(super) fn workspace(unknowns: usize, lanes: usize) -> Vec<f64> {
    vec![0.0; (2 * unknowns).max(SMALL) * lanes]
}

/// A matrix that is being filled, addressed by the entries of its pattern.
pub(super) struct Matrix<'a> {
    values: &'a mut [f64],
    places: &'a [u32],
}

impl Matrix<'_> {
    #[inline(always)]
    pub fn add(&mut self, entry: usize, value: f64) {
        self.values[self.places[entry] as usize] += value;
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Lu {
    /// The one in use comes first.
    plans: Vec<Arc<Plan>>,
    /// The matrix without its nonlinear devices.
    linear: Vec<f64>,
    /// `linear` after the operations that depend on nothing else, if they have run.
    prepared: Vec<f64>,
    is_prepared: bool,
    factors: Vec<f64>,
}

impl Lu {
    /// Replaces the linear part of the matrix.
    pub fn set_linear(&mut self, values: impl Iterator<Item = f64>) -> &mut [f64] {
        self.is_prepared = false;
        self.linear.clear();
        self.linear.extend(values);
        &mut self.linear
    }

    /// Factorises the linear part plus whatever `stamp` adds to its varying entries.
    #[inline]
    pub fn factorise(
        &mut self,
        pattern: &Pattern,
        unknowns: usize,
        stamp: impl Fn(Matrix<'_>),
    ) -> Result<(), Singular> {
        for candidate in 0..self.plans.len() {
            if self.try_plan(candidate, &stamp) {
                if candidate > 0 {
                    self.plans[..=candidate].rotate_right(1);
                }
                return Ok(());
            }
            self.is_prepared = false;
        }
        let mut values = self.linear.clone();
        stamp(Matrix {
            places: &(0..values.len() as u32).collect::<Vec<_>>(),
            values: &mut values,
        });
        let plan = Plan::new(pattern, unknowns, values)?;
        tracing::trace!(
            unknowns,
            factors = plan.size(),
            once = plan.once_a_step.len(),
            every = plan.every_iteration.len(),
            "a new pivot order"
        );
        let size = (plan.size() + BATCH).max(SMALL).max(self.factors.len());
        self.prepared.resize(size, 0.0);
        self.factors.resize(size, 0.0);
        self.plans.truncate(MAX_PLANS - 1);
        self.plans.insert(0, Arc::new(plan));
        if self.try_plan(0, &stamp) { Ok(()) } else { Err(Singular(self.plans[0].last_row)) }
    }

    #[inline]
    fn try_plan(&mut self, index: usize, stamp: &impl Fn(Matrix<'_>)) -> bool {
        let plan = &self.plans[index];
        if !self.is_prepared {
            self.prepared[..plan.size()].fill(0.0);
            for (&place, &value) in plan.places.iter().zip(&self.linear) {
                self.prepared[place as usize] = value;
            }
            if !run(&plan.once_a_step, &mut self.prepared) {
                return false;
            }
            self.is_prepared = true;
        }
        self.factors[..plan.size()].copy_from_slice(&self.prepared[..plan.size()]);
        stamp(Matrix { values: &mut self.factors, places: &plan.places });
        run(&plan.every_iteration, &mut self.factors)
    }

    /// Solves in a [`workspace`], whose first row is destroyed and whose second must start at zero.
    #[inline]
    pub fn solve<const N: usize>(&self, rows: &mut [[f64; N]]) {
        let plan = &self.plans[0];
        if let Ok(rows) = <&mut [[f64; N]; SMALL]>::try_from(&mut *rows) {
            for (packed, factors) in plan.packed.iter().zip(self.factors.as_chunks::<BATCH>().0) {
                for step in 0..BATCH {
                    let known = rows[usize::from(packed[step][0])];
                    add_scaled(&mut rows[usize::from(packed[step][1])], -factors[step], &known);
                }
            }
        } else {
            for (step, factor) in plan.substitutions.iter().zip(&self.factors) {
                let known = rows[step.from as usize];
                add_scaled(&mut rows[step.to as usize], -factor, &known);
            }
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
    match <&mut [f64; SMALL]>::try_from(&mut *values) {
        Ok(values) => run_by(operations, values, |place| place as usize % SMALL),
        Err(_) => run_by(operations, values, |place| place as usize),
    }
}

#[inline(always)]
fn run_by(operations: &[Operation], values: &mut [f64], at: impl Fn(u32) -> usize) -> bool {
    for operation in operations {
        let [entry, first, second] = operation.places.map(&at);
        if operation.kind == Kind::Update {
            values[entry] -= values[first] * values[second];
        } else if operation.kind == Kind::Scale {
            values[entry] *= -values[first];
            if values[entry].abs() > MAX_GROWTH {
                return false;
            }
        } else if values[entry] == 0.0 {
            return false;
        } else {
            values[entry] = -1.0 / values[entry];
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
        for size in (2..30).chain([200]) {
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
                let stamp = |mut sums: Matrix<'_>| {
                    for (entry, (value, _)) in
                        each().enumerate().filter(|(_, (_, varying))| **varying)
                    {
                        sums.add(entry, *value);
                    }
                };
                lu.factorise(&pattern, size + 1, stamp).unwrap();
                let mut rows = workspace(size + 1, 1);
                rows[..=size].fill(1.0);
                lu.solve::<1>(rows.as_chunks_mut().0);
                let solution: &[[f64; 1]] = rows[size + 1..].as_chunks().0;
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
        assert!(lu.factorise(&pattern, 3, |_| ()).is_err());
    }
}
