//! The full solves of one circuit, and what they say of the points between them.

use std::sync::Arc;

use super::gauge::{Gauge, Miss};
use super::kriging::{Kriging, Prior, Query, Sample};
use super::response::Coding;
use crate::cosim::{Electrical, Need, WarmDriver};

/// The relative error allowed in light and current at a tolerance scale of one. It stands for
/// 0.05 K in a temperature: half of what the coupled loop may be out.
pub(super) const TOLERANCE: f64 = 5e-4;
/// That allowed in a current, as a share of the drift that ends a life.
const DRIFT_TOLERANCE: f64 = 1.2e-3;
/// What [`Need::Rough`] multiplies the tolerance by.
const ROUGH_LENIENCY: f64 = 10.0;
/// With no more solves than this, their agreement is no evidence that the circuit is smooth.
const FEW_SOLVES: f64 = 4.0;
/// However well the solves agree, the error is taken to be this share of what the prior gives.
const LEAST_SURPRISE: f64 = 0.1;
/// A solve that is so many standard deviations from what the others predict calls for a rougher
/// prior, as the knee of a foldback or a change of conduction mode does.
const MISFIT: f64 = 3.0;
const ROUGHEST: f64 = 256.0;
/// Up to this roughness, a circuit is only strongly curved.
const SMOOTH_ENOUGH: f64 = 4.0;
/// What each doubling of the roughness must gain in [`Trial::misfit`], so that scatter between
/// close solves is not taken for a knee.
const ROUGHNESS_PENALTY: f64 = 2.0;
/// A miss within so many times a solve's scatter is put down to that.
const SCATTER_REACH: f64 = 3.0;
/// The most that the solver's scatter is taken to exceed its usual size.
const MOST_SCATTER: f64 = 3.0;

/// One full solve.
#[derive(Debug)]
pub(super) struct Node {
    pub coordinates: Vec<f64>,
    /// Without its waveforms.
    pub electrical: Electrical,
    /// Its own relative error, as a standard deviation.
    pub scatter: f64,
    /// As that solve left it, for nearby solves to start from.
    pub solver: Option<Arc<WarmDriver>>,
}

#[derive(Debug)]
pub(super) struct Table {
    pub nodes: Vec<Arc<Node>>,
    pub gauge: Arc<Gauge>,
    coding: Coding,
    kriging: Kriging,
    /// For each node, how far the others miss it, in the prior's standard deviations.
    surprises: Vec<Miss>,
    /// The least that any point is given, for the current and overall.
    least: Miss,
}

/// What is known of the error at one point.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    /// Relative: see [`Miss::overall`].
    pub error: f64,
    /// Over the tolerance. Above one, the point calls for a full solve.
    pub excess: f64,
}

impl Table {
    /// `nodes` is not empty. `None` if they cannot be interpolated.
    pub fn fit(nodes: Vec<Arc<Node>>, gauge: Arc<Gauge>, start: Prior) -> Option<Self> {
        let coding = Coding::suited_to(&nodes[0].electrical);
        let values: Vec<_> = nodes.iter().map(|node| coding.encode(&node.electrical)).collect();
        let samples = nodes.iter().zip(&values).map(|(node, values)| Sample {
            coordinates: &node.coordinates,
            values,
            scatter: node.scatter,
        });
        let samples: Vec<Sample<'_>> = samples.collect();
        if values.iter().any(|own| own.len() != values[0].len()) {
            return None;
        }
        let trial = |prior| Trial::of(&samples, &nodes, (&coding, &gauge), prior);
        let mut best = trial(start)?;
        while best.worst > MISFIT {
            let Prior { roughness, scatter } = best.kriging.prior;
            let others = [
                (roughness < ROUGHEST).then_some(Prior { roughness: 4.0 * roughness, scatter }),
                (scatter < MOST_SCATTER).then_some(Prior { roughness, scatter: MOST_SCATTER }),
            ];
            let others = others.into_iter().flatten().filter_map(trial);
            match others.min_by(|a, b| a.misfit.total_cmp(&b.misfit)) {
                Some(other) if other.misfit < best.misfit => best = other,
                _ => break,
            }
        }
        let Trial { kriging, surprises, .. } = best;
        let unproven = (FEW_SOLVES / nodes.len() as f64).powi(2).clamp(LEAST_SURPRISE, 1.0);
        let least = |of: fn(&Miss) -> f64| {
            let mut all: Vec<f64> = surprises.iter().map(of).collect();
            all.sort_by(f64::total_cmp);
            all[all.len() / 2].max(unproven / kriging.prior.roughness)
        };
        let least = Miss { current: least(|it| it.current), overall: least(|it| it.overall) };
        let Prior { roughness, scatter } = kriging.prior;
        tracing::info!(nodes = nodes.len(), roughness, scatter, surprise = least.overall, "fitted");
        Some(Self { nodes, gauge, coding, kriging, surprises, least })
    }

    /// Whether the circuit has a knee or a jump among the solves.
    pub fn is_rough(&self) -> bool {
        self.prior().roughness > SMOOTH_ENOUGH
    }

    pub fn prior(&self) -> Prior {
        self.kriging.prior
    }

    pub fn query(&self, coordinates: &[f64]) -> Query {
        self.kriging.query(coordinates)
    }

    pub fn answer(&self, query: &Query) -> Electrical {
        self.coding.decode(&self.kriging.values(query), &self.nodes[query.nearest].electrical)
    }

    /// Whether the prior allows so large an error. Near a node it cannot, which spares the work.
    pub fn may_be_off_by(&self, query: &Query, error: f64) -> bool {
        query.distance * self.prior().roughness.sqrt() > 0.5 * error
            && self.kriging.spread(query).deviation > error
    }

    /// The prior's spread, scaled by how well it has described the solves around the point.
    pub fn estimate(&self, query: &Query, need: Need, tolerance_scale: f64) -> Estimate {
        let spread = self.kriging.spread(query);
        let error = |of: fn(&Miss) -> f64| {
            let each = spread.weights.iter().zip(&self.surprises);
            let squares: f64 = each.map(|(weight, own)| weight.abs() * of(own).powi(2)).sum();
            let local = (squares / spread.weights.lp_norm(1)).sqrt();
            (local.max(of(&self.least)) * spread.deviation).max(spread.unmeasured)
        };
        let overall = error(|it| it.overall);
        let (error, tolerance) = match need {
            Need::Rough => (overall, ROUGH_LENIENCY * TOLERANCE),
            Need::Life => (overall, TOLERANCE),
            Need::Drift(limit) => (error(|it| it.current), DRIFT_TOLERANCE * limit),
        };
        // No interpolation is closer to the truth than the solves that it rests on.
        let scatter = self.prior().scatter * self.nodes[query.nearest].scatter;
        let excess =
            (error / (tolerance * tolerance_scale)).min(spread.deviation / (1.5 * scatter));
        Estimate { error: overall, excess: excess.min(error / (2.0 * scatter)) }
    }
}

/// One prior, cross-validated: each solve against what the others predict for it.
struct Trial {
    kriging: Kriging,
    surprises: Vec<Miss>,
    /// Twice the negative logarithm of the likelihood of those predictions.
    misfit: f64,
    /// The largest miss, in standard deviations.
    worst: f64,
}

impl Trial {
    fn of(
        samples: &[Sample<'_>],
        nodes: &[Arc<Node>],
        (coding, gauge): (&Coding, &Gauge),
        prior: Prior,
    ) -> Option<Self> {
        let kriging = Kriging::fit(samples, prior)?;
        let mut misfit = ROUGHNESS_PENALTY * prior.roughness.log2();
        let mut worst = 0.0_f64;
        let surprises = nodes.iter().zip(samples).enumerate().map(|(index, (node, sample))| {
            let (predicted, deviation) = kriging.left_out(index, sample.values);
            let miss = gauge.miss(&coding.decode(&predicted, &node.electrical), &node.electrical);
            misfit += (miss.overall / deviation).powi(2) + 2.0 * deviation.ln();
            worst = worst.max(miss.overall / deviation);
            // What the solver's scatter explains says nothing of the circuit.
            let scatter = SCATTER_REACH * prior.scatter * node.scatter;
            let surprise =
                |miss: f64| (miss * miss - scatter * scatter).max(0.0).sqrt() / deviation;
            Miss { current: surprise(miss.current), overall: surprise(miss.overall) }
        });
        let surprises = surprises.collect();
        Some(Self { kriging, surprises, misfit, worst })
    }
}
