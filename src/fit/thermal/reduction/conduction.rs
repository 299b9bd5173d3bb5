//! The conductances between the nodes of a reduced network, none of them negative.

use nalgebra::{DMatrix, DVector};

use super::reducer::{Case, Conduction, Reducer, outflows, scales};
use crate::error::Result;
use crate::fit::thermal::non_negative;
use crate::thermal::{AMBIENT, NodeId, Place};

/// The weight in the fit of a node that is there only for its cooling.
const SURFACE_WEIGHT: f64 = 0.2;
const MAX_STEPS: usize = 200;
/// The fit ends at a step that gains less than this share of the squared error.
const LEAST_GAIN: f64 = 1e-4;

impl Reducer {
    /// Damped Gauss–Newton steps on the errors in temperature. Each is a non-negative least-squares
    /// problem, so links come and go, and few are left.
    pub(super) fn fit_conduction(&self, cases: &[Case]) -> Result<Conduction> {
        let mut links = self.balance(self.pairs(), cases);
        let (mut errors, mut slopes) = self.linearise(&links, cases)?;
        let mut damping: f64 = 1e-2;
        for _ in 0..MAX_STEPS {
            let trial = step(&links, &errors, &slopes, damping);
            let before = errors.norm_squared();
            match self.linearise(&trial, cases) {
                Ok(reached) if reached.0.norm_squared() < before => {
                    (links, (errors, slopes)) = (trial, reached);
                    if damping < 1e-6 && errors.norm_squared() > (1.0 - LEAST_GAIN) * before {
                        break;
                    }
                    damping = (0.1 * damping).max(1e-10);
                }
                _ if damping > 1e4 => break,
                _ => damping *= 10.0,
            }
        }
        let negligible = |&((a, b), conductance): &((NodeId, NodeId), f64)| {
            conductance < 1e-9 * total(&links, a).min(total(&links, b))
        };
        Ok(links.iter().filter(|link| !negligible(link)).copied().collect())
    }

    /// Every two nodes that may conduct. A fixed one that only cools surfaces does not.
    fn pairs(&self) -> Vec<(NodeId, NodeId)> {
        let conducts = |id: NodeId| {
            let mut links =
                self.full.network().links.iter().filter(|link| !self.kept.contains(&link.group));
            self.is_free(id)
                || links
                    .any(|link| [link.from, link.to].map(Place::Node).contains(&self.places[id]))
        };
        let ends: Vec<NodeId> =
            (1..self.places.len()).chain([AMBIENT]).filter(|&id| conducts(id)).collect();
        let pairs = (0..ends.len()).flat_map(|a| (a + 1..ends.len()).map(move |b| (a, b)));
        pairs
            .map(|(a, b)| (ends[a], ends[b]))
            .filter(|&(a, b)| self.is_free(a) || self.is_free(b))
            .collect()
    }

    /// The first guess: what best balances each node's heat at the large network's temperatures.
    fn balance(&self, pairs: Vec<(NodeId, NodeId)>, cases: &[Case]) -> Conduction {
        let count = self.places.len();
        let mut matrix = DMatrix::zeros(cases.len() * count, pairs.len());
        let mut target = DVector::zeros(matrix.nrows());
        for (number, Case { loads, cooling, temperatures }) in cases.iter().enumerate() {
            let leaving = outflows(&self.skeleton, temperatures);
            for id in (0..count).filter(|&id| self.is_free(id)) {
                target[number * count + id] = loads[id] - cooling * leaving[id];
                for (column, &(a, b)) in
                    pairs.iter().enumerate().filter(|(_, pair)| pair.0 == id || pair.1 == id)
                {
                    matrix[(number * count + id, column)] =
                        temperatures[id] - temperatures[a + b - id];
                }
            }
        }
        let conductances = non_negative::solve(&matrix, &target, 0.0);
        // A trace of every link leaves no node without a path.
        let trace = 1e-3 * conductances.iter().copied().fold(1e-9, f64::max);
        pairs
            .into_iter()
            .zip(conductances.into_iter().map(|conductance| conductance + trace))
            .collect()
    }

    /// The weighted errors in every case, and their derivatives by each conductance.
    fn linearise(
        &self,
        links: &Conduction,
        cases: &[Case],
    ) -> Result<(DVector<f64>, DMatrix<f64>)> {
        let (mut solver, count) = (self.build(links)?, self.places.len());
        let mut errors = DVector::zeros(cases.len() * count);
        let mut slopes = DMatrix::zeros(errors.len(), links.len());
        for (number, case) in cases.iter().enumerate() {
            let own = self.errors(&mut solver, case)?;
            let (temperatures, scales) =
                (solver.temperatures().to_vec(), scales(&case.temperatures));
            let responses = solver.responses()?;
            for id in 0..count {
                let (row, weight) =
                    (number * count + id, if self.is_wanted[id] { 1.0 } else { SURFACE_WEIGHT });
                errors[row] = weight * own[id];
                // More conductance moves heat from one end of the link to the other.
                for (column, &((a, b), _)) in links.iter().enumerate() {
                    let moved =
                        (responses[b][id] - responses[a][id]) * (temperatures[a] - temperatures[b]);
                    slopes[(row, column)] = weight * moved / scales[id];
                }
            }
        }
        Ok((errors, slopes))
    }
}

fn total(links: &Conduction, id: NodeId) -> f64 {
    links.iter().filter(|((a, b), _)| *a == id || *b == id).map(|link| link.1).sum()
}

/// Each conductance is measured, and held back, against all those at its weaker end.
fn step(
    links: &Conduction,
    errors: &DVector<f64>,
    slopes: &DMatrix<f64>,
    damping: f64,
) -> Conduction {
    let least = 1e-6 * links.iter().map(|link| link.1).fold(0.0, f64::max);
    let sizes: Vec<f64> =
        links.iter().map(|&((a, b), _)| total(links, a).min(total(links, b)).max(least)).collect();
    let (rows, count) = slopes.shape();
    let matrix = DMatrix::from_fn(rows + count, count, |row, column| match row.checked_sub(rows) {
        None => slopes[(row, column)] * sizes[column],
        Some(own) => f64::from(own == column) * damping.sqrt(),
    });
    let mut target = &matrix * DVector::from_fn(count, |index, _| links[index].1 / sizes[index]);
    errors.iter().enumerate().for_each(|(row, error)| target[row] -= error);
    let shares = non_negative::solve(&matrix, &target, 0.0);
    (0..count).map(|index| (links[index].0, shares[index] * sizes[index])).collect()
}
