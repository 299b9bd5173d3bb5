//! The full solves of one circuit, and what they say of the points between them.

use std::sync::Arc;

use super::gauge::{Gauge, Miss};
use super::kriging::{Kriging, Prior, Query, Sample, at};
use super::response::{Coding, Detail};
use crate::cosim::{Electrical, Need, WarmDriver};

/// The relative error allowed in light and current at a tolerance scale of one. It stands for
/// 0.05 K in a temperature: half of what the coupled loop may be out.
pub(super) const TOLERANCE: f64 = 5e-4;
/// That allowed where a life ends on a change of light or current, as a share of that change.
const LIMIT_TOLERANCE: f64 = 8e-4;
/// What both are multiplied by in a lot, where the worst of thousands of lamps counts.
const LOT_STRICTNESS: f64 = 0.6;
/// With no more solves than this, their agreement is no evidence that the circuit is smooth.
const FEW_SOLVES: f64 = 4.0;
/// The same for a lot. Its values spread far enough to meet ripples in the response, as when the
/// phase of a ringing turns, and a few solves can miss those.
const FEW_SOLVES_OF_A_LOT: f64 = 12.0;
/// However well the solves agree, the error is taken to be this share of what the prior gives.
const LEAST_SURPRISE: f64 = 0.1;
/// A solve that is so many standard deviations from what the others predict calls for a rougher
/// prior, as the knee of a foldback or a change of conduction mode does.
const MISFIT: f64 = 3.0;
const ROUGHEST: f64 = 256.0;
/// Up to this roughness, a circuit is only strongly curved.
const SMOOTH_ENOUGH: f64 = 4.0;
/// Among some dozens of solves, a smooth circuit's usual surprise is under half of this.
const RIPPLED: f64 = 0.5;
/// What each doubling of the roughness must gain in [`Trial::misfit`], so that scatter between
/// close solves is not taken for a knee.
const ROUGHNESS_PENALTY: f64 = 2.0;
/// A miss within so many times a solve's scatter is put down to that.
const SCATTER_REACH: f64 = 3.0;
/// The most that the solver's scatter is taken to exceed its usual size.
const MOST_SCATTER: f64 = 3.0;
/// How far a lamp of a lot may lie beyond all solves: 0.5 K, or 0.25 % of a value. However well
/// they agree, a knee may begin just past the last of them.
const FURTHEST_BEYOND: f64 = 2.5e-3;
/// The least scale of a coordinate. One that has not mattered so far may yet lead to a knee.
const LEAST_RELEVANCE: f64 = 0.25;
/// Over a shorter range of a coordinate, scatter hides its slope.
const SHORTEST_REACH: f64 = 1e-3;
/// Up to so many solves, each fit chooses its prior afresh.
const QUICK_FIT: usize = 24;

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

impl Node {
    fn sample<'a>(&'a self, values: &'a [f64]) -> Sample<'a> {
        Sample { coordinates: &self.coordinates, values, scatter: self.scatter }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Table {
    pub nodes: Vec<Arc<Node>>,
    pub gauge: Arc<Gauge>,
    coding: Coding,
    /// For each node, its answer in that coding.
    values: Vec<Arc<[f64]>>,
    kriging: Kriging,
    /// The least and the greatest of each coordinate among the nodes.
    bounds: Vec<[f64; 2]>,
    /// For each node, how far the others miss it, in the prior's standard deviations.
    surprises: Vec<Miss>,
    /// Their median, and how many nodes there were when all were last checked.
    usual: Miss,
    checked: usize,
}

/// The accuracy that is asked for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Standard {
    pub need: Need,
    pub tolerance_scale: f64,
    pub is_of_lot: bool,
    pub is_rough: bool,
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
    pub fn new(first: Node, gauge: Gauge) -> Option<Self> {
        let coding = Coding::suited_to(&first.electrical);
        let values: Arc<[f64]> = coding.encode(&first.electrical).into();
        let kriging = Kriging::fit([first.sample(&values)].into_iter(), Prior::SMOOTHEST, &[])?;
        Some(Self {
            bounds: first.coordinates.iter().map(|&own| [own; 2]).collect(),
            nodes: vec![Arc::new(first)],
            gauge: Arc::new(gauge),
            coding,
            values: vec![values],
            kriging,
            surprises: vec![Miss::default()],
            usual: Miss::default(),
            checked: 1,
        })
    }

    /// Checks only the new node against the others. `None` if it has other figures than they.
    pub fn add(&mut self, node: Node) -> Option<()> {
        let values: Arc<[f64]> = self.coding.encode(&node.electrical).into();
        (values.len() == self.values[0].len()).then_some(())?;
        self.kriging.add(node.sample(&values));
        self.bounds.resize(self.bounds.len().max(node.coordinates.len()), [0.0; 2]);
        for (axis, [low, high]) in self.bounds.iter_mut().enumerate() {
            let own = at(&node.coordinates, axis);
            (*low, *high) = (low.min(own), high.max(own));
        }
        self.nodes.push(Arc::new(node));
        self.values.push(values);
        self.surprises.push(self.check(&self.kriging, self.nodes.len() - 1).surprise);
        Some(())
    }

    pub fn is_stale(&self) -> bool {
        self.checked < self.nodes.len()
    }

    /// Checks every node against the others, and chooses the prior that suits them. A lot has
    /// enough nodes to show which coordinates matter, too.
    pub fn refit(&mut self, is_of_lot: bool) {
        let is_small = self.nodes.len() <= QUICK_FIT;
        let Some(mut best) =
            self.trial(if is_small { Prior::SMOOTHEST } else { self.prior() }, &[])
        else {
            return;
        };
        while best.worst > MISFIT {
            let Prior { roughness, scatter } = best.kriging.prior;
            let others = [
                (roughness < ROUGHEST).then_some(Prior { roughness: 4.0 * roughness, scatter }),
                (scatter < MOST_SCATTER).then_some(Prior { roughness, scatter: MOST_SCATTER }),
            ];
            let others = others.into_iter().flatten().filter_map(|prior| self.trial(prior, &[]));
            match others.min_by(|a, b| a.misfit.total_cmp(&b.misfit)) {
                Some(other) if other.misfit < best.misfit => best = other,
                _ => break,
            }
        }
        if is_of_lot && !is_small && best.kriging.prior.roughness <= SMOOTH_ENOUGH {
            let scaled = self.trial(best.kriging.prior, &self.relevance(&best.kriging));
            let is_better =
                |it: &Trial| it.worst <= MISFIT.max(best.worst) && it.log_misses < best.log_misses;
            best = scaled.filter(is_better).unwrap_or(best);
        }
        (self.kriging, self.surprises, self.checked) =
            (best.kriging, best.surprises, self.nodes.len());
        let median = |of: fn(&Miss) -> f64| {
            let mut all: Vec<f64> = self.surprises.iter().map(of).collect();
            all.sort_by(f64::total_cmp);
            all[all.len() / 2]
        };
        self.usual = Miss { drive: median(|it| it.drive), overall: median(|it| it.overall) };
        let (Prior { roughness, scatter }, nodes) = (self.prior(), self.nodes.len());
        tracing::info!(nodes, roughness, scatter, surprise = self.usual.overall, "fitted");
    }

    /// For each coordinate, the scale at which the circuit bends along it as it does along one that
    /// matters fully. A power law's curvature is about as large as its slope.
    fn relevance(&self, kriging: &Kriging) -> Vec<f64> {
        let axes = self.nodes.iter().map(|node| node.coordinates.len()).max().unwrap_or(0);
        let along = |axis: usize| self.nodes.iter().map(move |node| at(&node.coordinates, axis));
        let centre: Vec<f64> =
            (0..axes).map(|axis| along(axis).sum::<f64>() / self.nodes.len() as f64).collect();
        let answer = |point: &[f64]| {
            let query = kriging.query(point);
            self.coding.decode(
                |it| kriging.value(&query, it),
                &self.gauge.detail,
                &self.nodes[0].electrical,
            )
        };
        let middle = answer(&centre);
        let scale = |axis: usize| {
            let slopes = [f64::min, f64::max].map(|further| {
                let mut end = centre.clone();
                end[axis] = along(axis).fold(centre[axis], further);
                let reach = (end[axis] - centre[axis]).abs();
                if reach < SHORTEST_REACH {
                    1.0
                } else {
                    self.gauge.miss(&answer(&end), &middle).overall / reach
                }
            });
            slopes[0].max(slopes[1]).sqrt().clamp(LEAST_RELEVANCE, 1.0)
        };
        (0..axes).map(scale).collect()
    }

    fn trial(&self, prior: Prior, scales: &[f64]) -> Option<Trial> {
        let samples = self.nodes.iter().zip(&self.values).map(|(node, own)| node.sample(own));
        let kriging = match self.prior() == prior && self.kriging.scales == scales {
            true => self.kriging.clone(),
            false => Kriging::fit(samples, prior, scales)?,
        };
        let checks: Vec<_> = (0..self.nodes.len()).map(|it| self.check(&kriging, it)).collect();
        let unlikeliness = checks.iter().map(|it| it.score.powi(2) + 2.0 * it.deviation.ln());
        let misses =
            checks.iter().zip(&self.nodes).map(|(it, node)| it.score * it.deviation + node.scatter);
        Some(Trial {
            log_misses: misses.map(f64::ln).sum(),
            misfit: ROUGHNESS_PENALTY * kriging.prior.roughness.log2() + unlikeliness.sum::<f64>(),
            worst: checks.iter().map(|check| check.score).fold(0.0, f64::max),
            surprises: checks.iter().map(|check| check.surprise).collect(),
            kriging,
        })
    }

    fn check(&self, kriging: &Kriging, index: usize) -> Check {
        let (node, deviation) = (&self.nodes[index], kriging.residual_deviation(index));
        let coded = |number| self.values[index][number] - kriging.residual(index, number);
        let predicted = self.coding.decode(coded, &self.gauge.detail, &node.electrical);
        let miss = self.gauge.miss(&predicted, &node.electrical);
        // What the solver's scatter explains says nothing of the circuit.
        let scatter = SCATTER_REACH * kriging.prior.scatter * node.scatter;
        let surprise = |miss: f64| (miss * miss - scatter * scatter).max(0.0).sqrt() / deviation;
        let surprise = Miss { drive: surprise(miss.drive), overall: surprise(miss.overall) };
        Check { deviation, score: miss.overall / deviation, surprise }
    }

    /// Whether the circuit has a knee or a jump among the solves.
    pub fn is_rough(&self) -> bool {
        self.prior().roughness > SMOOTH_ENOUGH
    }

    /// Whether its solves keep differing from what their neighbours predict, so that more help little.
    pub fn is_rippled(&self) -> bool {
        self.prior() != Prior::SMOOTHEST || self.usual.overall > RIPPLED
    }

    pub fn prior(&self) -> Prior {
        self.kriging.prior
    }

    pub fn query(&self, coordinates: &[f64]) -> Query {
        self.kriging.query(coordinates)
    }

    /// How far a point is beyond all nodes along any coordinate, over how far it may be.
    pub fn overreach(&self, coordinates: &[f64]) -> f64 {
        let beyond = coordinates.iter().enumerate().map(|(axis, own)| {
            let [low, high] = self.bounds.get(axis).copied().unwrap_or_default();
            (low - own).max(own - high)
        });
        beyond.fold(0.0, f64::max) / FURTHEST_BEYOND
    }

    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.kriging.distance(a, b)
    }

    pub fn answer(&self, query: &Query, detail: &Detail) -> Electrical {
        let coded = |number| self.kriging.value(query, number);
        self.coding.decode(coded, detail, &self.nodes[query.nearest].electrical)
    }

    /// Whether the prior allows so large an error. Near a node it cannot, which spares the work.
    pub fn may_be_off_by(&self, query: &Query, error: f64) -> bool {
        query.distance * self.prior().roughness.sqrt() > 0.5 * error
            && self.kriging.spread(query).deviation > error
    }

    /// The prior's spread, scaled by how well it has described the solves around the point.
    pub fn estimate(&self, query: &Query, standard: Standard) -> Estimate {
        let (spread, count) = (self.kriging.spread(query), self.nodes.len() as f64);
        let (unproven, strictness) = match standard.is_of_lot {
            true => (FEW_SOLVES_OF_A_LOT / count, LOT_STRICTNESS),
            false => ((FEW_SOLVES / count).powi(2), 1.0),
        };
        let unproven = unproven.clamp(LEAST_SURPRISE, 1.0) / self.prior().roughness;
        let (mut squares, mut total) = (Miss::default(), 0.0);
        for (weight, own) in spread.weights.iter().zip(&self.surprises) {
            squares.drive += weight.abs() * own.drive.powi(2);
            squares.overall += weight.abs() * own.overall.powi(2);
            total += weight.abs();
        }
        let error = |of: fn(&Miss) -> f64| {
            let surprise = (of(&squares) / total).sqrt().max(of(&self.usual)).max(unproven);
            (surprise * spread.deviation).max(spread.unmeasured)
        };
        // No interpolation is closer to the truth than the solves that it rests on. Beside a jump,
        // though, what looks like their scatter is the jump.
        let own = self.nodes[query.nearest].scatter;
        let scatter = self.prior().scatter * own;
        let least = if standard.is_rough { own } else { 2.0 * scatter };
        let excess = |error: f64, tolerance: f64| {
            error / (tolerance * strictness * standard.tolerance_scale).max(least)
        };
        let overall = error(|it| it.overall);
        let excess = match standard.need {
            Need::Rough | Need::Life => excess(overall, standard.need.leniency() * TOLERANCE),
            Need::Limit(change) => excess(overall, TOLERANCE)
                .max(excess(error(|it| it.drive), LIMIT_TOLERANCE * change)),
        };
        let most =
            if standard.is_rough { f64::INFINITY } else { spread.deviation / (1.5 * scatter) };
        Estimate { error: overall, excess: excess.min(most) }
    }
}

/// One solve against what the others predict for it.
struct Check {
    /// The standard deviation that the prior gives its miss, and the miss over that.
    deviation: f64,
    score: f64,
    surprise: Miss,
}

/// One prior, cross-validated.
struct Trial {
    kriging: Kriging,
    surprises: Vec<Miss>,
    /// Twice the negative logarithm of the likelihood of the checks.
    misfit: f64,
    /// The sum of the logarithms of the misses.
    log_misses: f64,
    /// The largest miss, in standard deviations.
    worst: f64,
}
