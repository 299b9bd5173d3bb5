//! How the state at the end of a cycle depends on the state at its start.

use std::sync::Arc;

use nalgebra::{Complex, DMatrix, DVector, Schur};

use crate::circuit::settings::shooting::NEUTRAL_MULTIPLIER;

/// Each reactive element's charge over its capacity: volts and amperes.
pub(super) type State = DVector<f64>;

#[derive(Debug, Clone)]
pub(super) struct Monodromy {
    /// The reactive elements that have a column. The others are taken to be forgotten within a
    /// cycle.
    pub tracked: Arc<[usize]>,
    pub matrix: DMatrix<f64>,
}

impl Monodromy {
    pub fn identity(tracked: &Arc<[usize]>, reactives: usize) -> Self {
        let one = |reactive, column: usize| f64::from(tracked[column] == reactive);
        Self {
            matrix: DMatrix::from_fn(reactives, tracked.len(), one),
            tracked: Arc::clone(tracked),
        }
    }

    pub fn square(&self) -> DMatrix<f64> {
        self.matrix.select_rows(self.tracked.iter())
    }

    pub fn times(&self, changes: &DMatrix<f64>) -> DMatrix<f64> {
        &self.matrix * changes.select_rows(self.tracked.iter())
    }

    pub fn apply(&self, change: &State) -> State {
        &self.matrix * change.select_rows(self.tracked.iter())
    }

    /// Makes it take `step` to `effect` by the least change in the norm of `weights`, and returns that
    /// change: Broyden's update.
    pub fn update(&mut self, step: &State, effect: &State, weights: &State) -> DMatrix<f64> {
        let tracked = |state: State| state.select_rows(self.tracked.iter());
        let along = tracked(step.component_mul(weights).component_mul(weights));
        let length = along.dot(&tracked(step.clone())).max(f64::MIN_POSITIVE);
        let change = (effect - self.apply(step)) * (along / length).transpose();
        self.matrix += &change;
        change
    }

    /// How much of its own disturbance each reactive element keeps after a cycle, from 0 to 1.
    pub fn memory(&self) -> State {
        let mut memory = State::zeros(self.matrix.nrows());
        for (column, &reactive) in self.tracked.iter().enumerate() {
            memory[reactive] = self.matrix[(reactive, column)].abs().min(1.0);
        }
        memory
    }

    /// (I − `weight`·J)⁻¹. With a weight of m/(1 + m) it turns one cycle's change into an implicit
    /// step over 1 + m cycles; with 1, into Newton's step.
    pub fn resolvent(&self, weight: f64) -> Option<Resolvent<'_>> {
        let size = self.tracked.len();
        let factors = (DMatrix::identity(size, size) - weight * self.square()).lu();
        let determinant = factors.determinant();
        let is_forward = determinant.is_sign_positive();
        (factors.is_invertible() && !determinant.is_nan()).then_some(Resolvent {
            monodromy: self,
            weight,
            factors,
            is_forward,
        })
    }

    /// The factor by which the worst disturbance grows in a cycle, if it does. The norms of ever
    /// higher powers tend to it, and any of them below one proves that all disturbances die.
    pub fn instability(&self) -> Option<f64> {
        let (mut power, mut log_growth, mut cycles) = (self.square(), 0.0, 1.0);
        for _ in 0..16 {
            let norm = power.norm();
            log_growth += norm.ln() / cycles;
            if log_growth < NEUTRAL_MULTIPLIER.ln() {
                return None;
            }
            power /= norm;
            (power, cycles) = (&power * &power, 2.0 * cycles);
        }
        Some(log_growth.exp())
    }

    /// The Floquet multipliers. Should the QR iteration fail, the largest in size stands for them.
    pub fn multipliers(&self) -> Vec<Complex<f64>> {
        let (square, size) = (self.square(), self.tracked.len());
        if size == 0 || !square.sum().is_finite() {
            return Vec::new();
        }
        match Schur::try_new(square, 1e-13, 100 * size) {
            Some(schur) => {
                schur.complex_eigenvalues().iter().filter(|it| it.is_finite()).copied().collect()
            }
            None => self.instability().map(|size| Complex::from(-size)).into_iter().collect(),
        }
    }

    /// The same slow modes, with the fast unstable ones damped as time averaging damps them.
    pub fn averaged(&self) -> Option<Self> {
        let identity = Self::identity(&self.tracked, self.matrix.nrows());
        Some(Self { matrix: self.resolvent(0.5)?.times(identity.matrix) * 0.5, ..identity })
    }
}

pub(super) struct Resolvent<'a> {
    monodromy: &'a Monodromy,
    weight: f64,
    factors: nalgebra::LU<f64, nalgebra::Dyn, nalgebra::Dyn>,
    /// False when the step is so long that it would take a growing mode backwards.
    pub is_forward: bool,
}

impl Resolvent<'_> {
    pub fn times(&self, mut changes: DMatrix<f64>) -> DMatrix<f64> {
        let mut tracked = changes.select_rows(self.monodromy.tracked.iter());
        if !tracked.is_empty() {
            self.factors.solve_mut(&mut tracked);
            changes.gemm(self.weight, &self.monodromy.matrix, &tracked, 1.0);
        }
        changes
    }

    pub fn apply(&self, change: &State) -> State {
        self.times(DMatrix::from_column_slice(change.len(), 1, change.as_slice())).column(0).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instability_is_the_largest_eigenvalue_however_skewed_the_matrix() {
        let of = |values: [f64; 4]| {
            Monodromy { tracked: [0, 1].into(), matrix: DMatrix::from_row_slice(2, 2, &values) }
                .instability()
        };
        assert_eq!(of([0.99, 1e6, 0.0, -0.98]), None);
        assert_eq!(of([1.0, 0.0, 0.0, 0.3]), None);
        assert!((of([0.5, 100.0, 0.0, -1.5]).unwrap() - 1.5).abs() < 1e-3);
        assert!((of([0.0, -1.1, 1.1, 0.0]).unwrap() - 1.1).abs() < 1e-3);
    }
}
