//! The large and the small network side by side, and the cases on which they are compared.

use std::sync::Arc;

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

pub(super) struct Reducer {
    pub full: Solver,
    /// The place of the large network that each node of the small one stands for.
    pub places: Vec<Place>,
    pub is_wanted: Vec<bool>,
    /// The nodes and the links that are kept, which come first among its groups.
    pub skeleton: Network,
    /// Those links in the large network.
    pub kept: Vec<LinkGroup>,
}

pub(super) type Conduction = Vec<((NodeId, NodeId), f64)>;

impl Reducer {
    pub fn is_free(&self, id: NodeId) -> bool {
        self.skeleton.nodes[id].fixed.is_none()
    }

    pub fn loads(&self, power: &mut dyn FnMut(NodeId) -> f64, shift: f64) -> Vec<f64> {
        let nodes = self.skeleton.nodes.iter().enumerate();
        // Surroundings near absolute zero have no room to be lowered in.
        let shifted = |fixed: f64| (fixed + shift).max(0.5 * fixed + 1.0);
        nodes.map(|(id, node)| node.fixed.map_or_else(|| node.heat * power(id), shifted)).collect()
    }

    /// The model's own loads; all sources low or high; each high while the rest are low.
    pub fn corners(&self) -> Vec<(Vec<f64>, f64)> {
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

    pub fn case(&mut self, loads: Vec<f64>, cooling: f64) -> Result<Case> {
        self.places.iter().zip(&loads).for_each(|(&place, &load)| self.full.set_load(place, load));
        self.kept.iter().for_each(|&group| self.full.scale_resistance(group, cooling.recip()));
        self.full.solve()?;
        Ok(Case { loads, cooling, temperatures: self.read(&self.full) })
    }

    pub fn read(&self, full: &Solver) -> Vec<f64> {
        self.places.iter().map(|&place| full.temperature(place)).collect()
    }

    pub fn build(&self, conduction: &Conduction) -> Result<Solver> {
        let mut network = self.skeleton.clone();
        for &((from, to), conductance) in conduction.iter().filter(|link| link.1 > 0.0) {
            let name = [from, to].map(|id| network.name(Place::Node(id))).join("-");
            network.connect(name, (from, to), Law::Conductance(conductance), None);
        }
        Solver::new(Arc::new(network))
    }

    /// At each node, as a share of the rise.
    pub fn errors(&self, small: &mut Solver, case: &Case) -> Result<Vec<f64>> {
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
pub(super) fn scales(temperatures: &[f64]) -> Vec<f64> {
    let rises = temperatures.iter().map(|temperature| (temperature - temperatures[AMBIENT]).abs());
    let least = LEAST_RISE * rises.clone().fold(1e-9, f64::max);
    rises.map(|rise| rise.max(least)).collect()
}

/// The watts that leave each node through the network's links at these temperatures.
pub(super) fn outflows(network: &Network, temperatures: &[f64]) -> Vec<f64> {
    let mut watts = vec![0.0; temperatures.len()];
    for link in &network.links {
        let flow = link.law.flow(temperatures[link.from], temperatures[link.to]);
        watts[link.from] += flow;
        watts[link.to] -= flow;
    }
    watts
}
