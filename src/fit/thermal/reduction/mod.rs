//! A large network as a small one.
//!
//! The small network has a node for each heat source, cooled surface and fixed temperature. The
//! surfaces keep their own convection and radiation. The conduction between the nodes is fitted
//! over a range of powers and cooling, and then tried on other cases at the ends of that range.

mod conduction;
mod nodes;
mod storage;

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::error::Result;
use crate::thermal::{AMBIENT, Law, LinkGroup, Network, NodeId, Place, Solver};

/// Each source's heat over its own in the model.
pub(crate) const POWERS: [f64; 2] = [0.25, 1.5];
/// The surfaces' cooling over their own in the model.
pub(crate) const COOLINGS: [f64; 2] = [0.5, 2.0];
/// How far the fixed temperatures are moved either way, in kelvin.
pub(crate) const SHIFT: f64 = 15.0;
/// A place's error is taken against its own rise, or this share of the largest if that is more.
const LEAST_RISE: f64 = 0.1;

/// One set of conditions, and the large network's answer to it.
pub(crate) struct Case {
    /// For each node, its heat or its fixed temperature.
    pub loads: Vec<f64>,
    pub cooling: f64,
    pub temperatures: Vec<f64>,
}

pub(crate) struct Reduction {
    /// The small network, in its steady state.
    pub solver: Solver,
    /// For each node, whether it is a source or was asked for.
    pub is_wanted: Vec<bool>,
    pub has_cooling: bool,
    /// Cases that the fit did not see, each with the small network's error at every node.
    pub checks: Vec<(Case, Vec<f64>)>,
    /// The largest error while warming up from cold, as a share of the final rise.
    pub warm_up_error: Option<f64>,
}

struct Reducer {
    full: Solver,
    /// The place of the large network that each node of the small one stands for.
    places: Vec<Place>,
    is_wanted: Vec<bool>,
    /// The nodes and the links that are kept, which come first among its groups.
    skeleton: Network,
    /// Those links in the large network.
    kept: Vec<LinkGroup>,
}

type Conduction = Vec<((NodeId, NodeId), f64)>;

pub(crate) fn reduce(full: &Solver, wanted: &[Place]) -> Result<Reduction> {
    let mut reducer = Reducer::new(full, wanted)?;
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut draw = |[low, high]: [f64; 2]| low * (high / low).powf(random.random());
    let mut training = Vec::new();
    for _ in 0..16 + 3 * reducer.places.len() {
        let (cooling, shift) = (draw(COOLINGS), SHIFT * draw([0.5, 2.0]).log2());
        let mut loads = reducer.loads(&mut |_| draw(POWERS), shift);
        // Fixed nodes that always moved together could not be told apart.
        for id in (1..loads.len()).filter(|&id| !reducer.is_free(id)) {
            loads[id] += draw([0.5, 2.0]).log2();
        }
        training.push(reducer.case(loads, cooling)?);
    }
    let conduction = reducer.fit_conduction(&training)?;
    let mut solver = reducer.build(&conduction)?;
    let mut checks = Vec::new();
    for (loads, cooling) in reducer.corners() {
        let case = reducer.case(loads, cooling)?;
        let errors = reducer.errors(&mut solver, &case)?;
        checks.push((case, errors));
    }
    let mut warm_up_error = None;
    if full.network().stores_heat() {
        let delay = reducer.add_capacities(&solver)?;
        warm_up_error = Some(reducer.warm_up_error(reducer.build(&conduction)?, delay)?);
    }
    let mut solver = reducer.build(&conduction)?;
    solver.solve()?;
    let has_cooling = !reducer.kept.is_empty();
    Ok(Reduction { solver, is_wanted: reducer.is_wanted, has_cooling, checks, warm_up_error })
}

impl Reducer {
    fn is_free(&self, id: NodeId) -> bool {
        self.skeleton.nodes[id].fixed.is_none()
    }

    fn loads(&self, power: &mut dyn FnMut(NodeId) -> f64, shift: f64) -> Vec<f64> {
        let nodes = self.skeleton.nodes.iter().enumerate();
        // Surroundings near absolute zero have no room to be lowered in.
        let shifted = |fixed: f64| (fixed + shift).max(0.5 * fixed + 1.0);
        nodes.map(|(id, node)| node.fixed.map_or_else(|| node.heat * power(id), shifted)).collect()
    }

    /// The model's own loads; all sources low or high; each high while the rest are low.
    fn corners(&self) -> Vec<(Vec<f64>, f64)> {
        let [low, high] = POWERS;
        let mut loads = vec![
            self.loads(&mut |_| 1.0, 0.0),
            self.loads(&mut |_| low, -SHIFT),
            self.loads(&mut |_| high, SHIFT),
        ];
        for source in (0..self.places.len()).filter(|&id| self.skeleton.nodes[id].heat != 0.0) {
            loads.push(self.loads(&mut |id| if id == source { high } else { low }, 0.0));
        }
        let coolings =
            if self.kept.is_empty() { &[1.0][..] } else { &[1.0, COOLINGS[0], COOLINGS[1]] };
        coolings
            .iter()
            .flat_map(|&cooling| loads.iter().map(move |loads| (loads.clone(), cooling)))
            .collect()
    }

    fn case(&mut self, loads: Vec<f64>, cooling: f64) -> Result<Case> {
        self.places.iter().zip(&loads).for_each(|(&place, &load)| self.full.set_load(place, load));
        self.kept.iter().for_each(|&group| self.full.scale_resistance(group, cooling.recip()));
        self.full.solve()?;
        Ok(Case { loads, cooling, temperatures: self.read(&self.full) })
    }

    fn read(&self, full: &Solver) -> Vec<f64> {
        self.places.iter().map(|&place| full.temperature(place)).collect()
    }

    fn build(&self, conduction: &Conduction) -> Result<Solver> {
        let mut network = self.skeleton.clone();
        for &((from, to), conductance) in conduction.iter().filter(|link| link.1 > 0.0) {
            let name = [from, to].map(|id| network.name(Place::Node(id))).join("-");
            network.connect(name, (from, to), Law::Conductance(conductance), None);
        }
        Solver::new(Arc::new(network))
    }

    /// At each node, as a share of the rise.
    fn errors(&self, small: &mut Solver, case: &Case) -> Result<Vec<f64>> {
        case.loads.iter().enumerate().for_each(|(id, &load)| small.set_load(Place::Node(id), load));
        (0..self.skeleton.groups.len())
            .for_each(|group| small.scale_resistance(LinkGroup(group), case.cooling.recip()));
        small.solve()?;
        let pairs =
            small.temperatures().iter().zip(&case.temperatures).zip(scales(&case.temperatures));
        Ok(pairs.map(|((small, full), scale)| (small - full) / scale).collect())
    }
}

/// The rise that each node's error is taken against.
fn scales(temperatures: &[f64]) -> Vec<f64> {
    let rises = temperatures.iter().map(|temperature| (temperature - temperatures[AMBIENT]).abs());
    let least = LEAST_RISE * rises.clone().fold(1e-9, f64::max);
    rises.map(|rise| rise.max(least)).collect()
}

/// The watts that leave each node through the network's links at these temperatures.
fn outflows(network: &Network, temperatures: &[f64]) -> Vec<f64> {
    let mut watts = vec![0.0; temperatures.len()];
    for link in &network.links {
        let flow = link.law.flow(temperatures[link.from], temperatures[link.to]);
        watts[link.from] += flow;
        watts[link.to] -= flow;
    }
    watts
}
