//! The linearised heat balance, factored: dense for compact models, sparse for meshes.

use std::sync::Arc;

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{MatMut, Side};
use nalgebra_sparse::{CooMatrix, CscMatrix};

use super::network::NodeId;

/// Up to this many nodes, dense elimination is the faster.
pub(super) const MAX_DENSE_NODES: usize = 48;

/// One term of the matrix, in W/K.
pub(super) enum Stamp {
    /// From a node to anything whose temperature is given.
    Leak(NodeId, f64),
    /// Between two free nodes, each with the slope of the flow against its own temperature.
    Pair((NodeId, f64), (NodeId, f64)),
}

/// Hands every term to its argument, for the same nodes in the same order each time.
pub(super) type Stamps<'a> = &'a dyn Fn(&mut dyn FnMut(Stamp));

#[derive(Debug, Clone)]
pub(super) enum Matrix {
    Dense(Dense),
    Sparse(Sparse),
}

impl Matrix {
    pub fn new(size: usize) -> Self {
        if size <= MAX_DENSE_NODES {
            Self::Dense(Dense { size, entries: vec![0.0; size * size] })
        } else {
            Self::Sparse(Sparse { size, ordering: None, factors: None })
        }
    }

    /// Returns false if the matrix is singular to working precision.
    #[must_use]
    pub fn factor(&mut self, stamps: Stamps<'_>) -> bool {
        match self {
            Self::Dense(dense) => dense.factor(stamps),
            Self::Sparse(sparse) => sparse.factor(stamps).is_some(),
        }
    }

    /// Turns surplus watts into the kelvins that remove them.
    pub fn solve(&self, values: &mut [f64]) {
        match self {
            Self::Dense(dense) => dense.solve(values),
            Self::Sparse(Sparse { size, factors, .. }) => {
                if let Some(factors) = factors {
                    factors.solve_in_place(MatMut::from_column_major_slice_mut(values, *size, 1));
                }
            }
        }
    }

    /// Whether one solve of a linear network is good to rounding, with no refinement.
    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Dense(_))
    }
}

/// Elimination without subtraction (Grassmann, Taksar and Heyman): each pivot is summed from its
/// column's leak and couplings, so a near short beside a near insulator loses no digits.
#[derive(Debug, Clone)]
pub(super) struct Dense {
    size: usize,
    /// By rows. Couplings are kept positive; the diagonal holds leaks, then reciprocal pivots.
    entries: Vec<f64>,
}

impl Dense {
    fn factor(&mut self, stamps: Stamps<'_>) -> bool {
        let (n, entries) = (self.size, &mut self.entries);
        entries.fill(0.0);
        stamps(&mut |stamp| match stamp {
            Stamp::Leak(node, slope) => entries[node * n + node] += slope,
            Stamp::Pair((a, slope_a), (b, slope_b)) => {
                entries[b * n + a] += slope_a;
                entries[a * n + b] += slope_b;
            }
        });
        for k in 0..n {
            let leak = entries[k * n + k];
            let pivot = leak + (k + 1..n).map(|row| entries[row * n + k]).sum::<f64>();
            if !pivot.is_normal() {
                return false;
            }
            entries[k * n + k] = pivot.recip();
            for column in k + 1..n {
                let share = entries[k * n + column] / pivot;
                if share != 0.0 {
                    for row in k + 1..n {
                        let passed = if row == column { leak } else { entries[row * n + k] };
                        entries[row * n + column] += share * passed;
                    }
                }
            }
        }
        true
    }

    fn solve(&self, values: &mut [f64]) {
        let (n, entries) = (self.size, &self.entries);
        for k in 0..n {
            let scaled = values[k] * entries[k * n + k];
            for row in k + 1..n {
                values[row] += entries[row * n + k] * scaled;
            }
        }
        for k in (0..n).rev() {
            let later: f64 =
                (k + 1..n).map(|column| entries[k * n + column] * values[column]).sum();
            values[k] = (values[k] + later) * entries[k * n + k];
        }
    }
}

/// Cholesky factors. A pair takes the steeper of its slopes, which keeps the matrix symmetric and
/// the iteration around it convergent.
#[derive(Debug, Clone)]
pub(super) struct Sparse {
    size: usize,
    ordering: Option<SymbolicLlt<usize>>,
    factors: Option<Arc<Llt<usize, f64>>>,
}

impl Sparse {
    fn factor(&mut self, stamps: Stamps<'_>) -> Option<()> {
        let n = self.size;
        self.factors = None;
        let (mut triplets, mut diagonal) = (CooMatrix::new(n, n), vec![0.0; n]);
        stamps(&mut |stamp| match stamp {
            Stamp::Leak(node, slope) => diagonal[node] += slope,
            Stamp::Pair((a, slope_a), (b, slope_b)) => {
                let slope = slope_a.max(slope_b);
                diagonal[a] += slope;
                diagonal[b] += slope;
                triplets.push(a.max(b), a.min(b), -slope);
            }
        });
        for (node, sum) in diagonal.into_iter().enumerate() {
            triplets.push(node, node, sum);
        }
        let lower = CscMatrix::from(&triplets);
        drop(triplets);
        let (starts, rows, values) = lower.csc_data();
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, starts, None, rows);
        if self.ordering.is_none() {
            self.ordering = SymbolicLlt::try_new(pattern, Side::Lower).ok();
        }
        let matrix = SparseColMatRef::new(pattern, values);
        let factors = Llt::try_new_with_symbolic(self.ordering.clone()?, matrix, Side::Lower);
        self.factors = Some(Arc::new(factors.ok()?));
        Some(())
    }
}
