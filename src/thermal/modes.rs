//! The exact response of a small linear network, as a sum of decaying modes.

use nalgebra::{DMatrix, DVector};

use super::matrix::MAX_DENSE_NODES;
use super::network::NodeId;
use super::solver::Solver;

/// A Cholesky pivot this much smaller than its diagonal has lost too many digits.
const SMALLEST_PIVOT_SHARE: f64 = 1e-8;
const MAX_EIGENVALUE_SWEEPS: usize = 10_000;

/// With G = L·Lᵀ and L⁻¹·C·L⁻ᵀ = Q·diag(τ)·Qᵀ. A node with no capacity gives a mode with τ = 0.
#[derive(Debug, Clone)]
pub(super) struct Modes {
    free: Vec<NodeId>,
    time_constants: DVector<f64>,
    /// L⁻ᵀ·Q: a column of temperatures for each mode.
    shapes: DMatrix<f64>,
    /// L·Q: a column that picks each mode out of the temperatures.
    weights: DMatrix<f64>,
}

impl Modes {
    /// None for a network that has to be integrated step by step.
    pub fn of(solver: &Solver) -> Option<Self> {
        let network = solver.network();
        let size = network.nodes.len();
        let is_held = |id: NodeId| network.nodes[id].fixed.is_some();
        let follows_fixed = network.capacitors.iter().any(|c| is_held(c.from) || is_held(c.to));
        if !solver.is_small_and_linear() || follows_fixed {
            return None;
        }
        let free: Vec<NodeId> = (0..size).filter(|&id| !is_held(id)).collect();
        if free.is_empty() {
            return None;
        }
        let join = |matrix: &mut DMatrix<f64>, from: NodeId, to: NodeId, size: f64| {
            for (a, b) in [(from, to), (to, from)] {
                matrix[(a, a)] += size;
                matrix[(a, b)] -= size;
            }
        };
        let mut stored = DMatrix::<f64>::zeros(size, size);
        free.iter().for_each(|&id| stored[(id, id)] = network.nodes[id].capacity);
        network.capacitors.iter().for_each(|c| join(&mut stored, c.from, c.to, c.capacity));
        let mut all = DMatrix::<f64>::zeros(size, size);
        for link in &network.links {
            let conductance = solver.gains[link.group.0] * link.law.flow(1.0, 0.0);
            join(&mut all, link.from, link.to, conductance);
        }
        let n = free.len();
        let lower = DMatrix::from_fn(n, n, |a, b| all[(free[a], free[b])]).cholesky()?.unpack();
        if (0..n).any(|k| lower[(k, k)].powi(2) < SMALLEST_PIVOT_SHARE * all[(free[k], free[k])]) {
            return None;
        }
        let inverse = lower.solve_lower_triangular(&DMatrix::identity(n, n))?;
        let capacities = DMatrix::from_fn(n, n, |a, b| stored[(free[a], free[b])]);
        let symmetric = &inverse * capacities * inverse.transpose();
        let eigen = symmetric.try_symmetric_eigen(f64::EPSILON, MAX_EIGENVALUE_SWEEPS)?;
        Some(Self {
            free,
            time_constants: eigen.eigenvalues,
            shapes: inverse.transpose() * &eigen.eigenvectors,
            weights: lower * eigen.eigenvectors,
        })
    }

    /// Adds to the steady state at the end of a span how far the network then lags behind it.
    /// The steady state moved there linearly from `steady_before`; the network began at `before`.
    pub fn add_lag(&self, span: f64, before: &[f64], steady_before: &[f64], steady: &mut [f64]) {
        let mut lags = [0.0; MAX_DENSE_NODES];
        for (mode, &time_constant) in self.time_constants.iter().enumerate() {
            if time_constant > 0.0 {
                let (mut offset, mut travel) = (0.0, 0.0);
                for (row, &id) in self.free.iter().enumerate() {
                    offset += self.weights[(row, mode)] * (before[id] - steady_before[id]);
                    travel += self.weights[(row, mode)] * (steady[id] - steady_before[id]);
                }
                let spans = span / time_constant;
                let lost = (-spans).exp_m1();
                lags[mode] = offset * (1.0 + lost) + travel * lost / spans;
            }
        }
        for (row, &id) in self.free.iter().enumerate() {
            steady[id] +=
                self.shapes.row(row).iter().zip(&lags).map(|(shape, lag)| shape * lag).sum::<f64>();
        }
    }
}
