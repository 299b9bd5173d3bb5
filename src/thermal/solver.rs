//! The heat balance of a network, solved again and again as its loads change.

use std::sync::Arc;

use super::matrix::{Matrix, Stamp};
use super::network::{AMBIENT, Extent, Law, Link, LinkGroup, Network, Node, NodeId, Place};
use crate::error::{Diagnostic, Error, Result};

/// A balance is solved when its last correction is under this many kelvin.
const TOLERANCE: f64 = 1e-7;
const MAX_ITERATIONS: usize = 400;
/// Old factors are kept while each correction is at most this share of the one before.
const GOOD_CONTRACTION: f64 = 0.1;

/// The heat that capacities take up in one implicit time step: `rate`·C·(T − `from`).
#[derive(Clone, Copy)]
pub(super) struct Storing<'a> {
    /// 1/s.
    pub rate: f64,
    pub from: &'a [f64],
}

/// A network with its present loads and temperatures. Clones share the network and its factors.
#[derive(Debug, Clone)]
pub(crate) struct Solver {
    network: Arc<Network>,
    linear: bool,
    /// Watts into each node, then into each region.
    pub(super) heat: Vec<f64>,
    /// Of every node; those of fixed nodes are inputs.
    pub(super) temperatures: Vec<f64>,
    /// For each link group, its conductance over that as built.
    pub(super) gains: Vec<f64>,
    matrix: Matrix,
    /// The storing rate at which `matrix` was factored, while its factors hold.
    factored_at: Option<f64>,
    correction: Vec<f64>,
}

impl Solver {
    /// Starts at the ambient temperature, with the heat that the network states.
    pub fn new(network: Arc<Network>) -> Result<Self> {
        network.check_paths()?;
        let size = network.nodes.len();
        let node_heat = network.nodes.iter().map(|node| node.heat);
        let mut solver = Self {
            linear: network.is_linear(),
            heat: node_heat.chain(network.regions.iter().map(|region| region.heat)).collect(),
            temperatures: network.nodes.iter().map(|node| node.fixed.unwrap_or(0.0)).collect(),
            gains: vec![1.0; network.groups.len()],
            matrix: Matrix::new(size),
            factored_at: None,
            correction: vec![0.0; size],
            network,
        };
        solver.fill(solver.ambient());
        Ok(solver)
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    pub fn ambient(&self) -> f64 {
        self.temperatures[AMBIENT]
    }

    pub fn set_ambient(&mut self, temperature: f64) {
        self.temperatures[AMBIENT] = temperature;
    }

    /// Sets the temperature of a fixed node, or the heat at any other place.
    pub fn set_load(&mut self, place: Place, value: f64) {
        match place {
            Place::Node(id) if self.network.is_fixed(place) => self.temperatures[id] = value,
            _ => self.set_heat(place, value),
        }
    }

    /// Replaces the heat at a place, the network's own included. Other places keep theirs.
    pub fn set_heat(&mut self, place: Place, watts: f64) {
        let index = self.heat_index(place);
        self.heat[index] = watts;
    }

    pub fn add_heat(&mut self, place: Place, watts: f64) {
        let index = self.heat_index(place);
        self.heat[index] += watts;
    }

    /// Makes a group's resistance `factor` times what it was built with. `factor` is above zero.
    pub fn scale_resistance(&mut self, group: LinkGroup, factor: f64) {
        let gain = factor.recip();
        if self.gains[group.0] != gain {
            self.gains[group.0] = gain;
            // A nonlinear solve iterates anyway, and refactors when that pays.
            self.factored_at = self.factored_at.filter(|_| !self.linear);
        }
    }

    /// Puts every node at its own temperature, as [`Self::temperatures`] lists them.
    pub fn set_temperatures(&mut self, temperatures: &[f64]) {
        self.temperatures.copy_from_slice(temperatures);
    }

    /// Puts every free node at one temperature.
    pub fn fill(&mut self, temperature: f64) {
        for (node, value) in self.network.nodes.iter().zip(&mut self.temperatures) {
            if node.fixed.is_none() {
                *value = temperature;
            }
        }
    }

    /// Finds the steady state. Nonlinear links start from the last one.
    pub fn solve(&mut self) -> Result<()> {
        if self.linear {
            // The answer is then the same to the last bit, whatever was solved before.
            self.fill(self.ambient());
        }
        self.balance(None).inspect_err(|_| {
            self.fill(self.ambient());
            self.factored_at = None;
        })
    }

    pub fn temperature(&self, place: Place) -> f64 {
        let shares = |region: usize| self.network.regions[region].shares.iter();
        match place {
            Place::Node(id) => self.temperatures[id],
            Place::Mean(region) => {
                shares(region).map(|&(id, share)| share * self.temperatures[id]).sum()
            }
            Place::Max(region) => {
                shares(region).map(|&(id, _)| self.temperatures[id]).fold(0.0, f64::max)
            }
        }
    }

    /// The hottest cell of a region or surface.
    pub fn hottest_point(&self, place: Place) -> Option<f64> {
        match place {
            Place::Mean(region) if self.network.regions[region].extent != Extent::Point => {
                Some(self.temperature(Place::Max(region)))
            }
            _ => None,
        }
    }

    /// Of every node.
    pub fn temperatures(&self) -> &[f64] {
        &self.temperatures
    }

    /// Watts put in at a place.
    pub fn heat(&self, place: Place) -> f64 {
        self.heat[self.heat_index(place)]
    }

    /// All the watts put in.
    pub fn heat_in(&self) -> f64 {
        self.heat.iter().sum()
    }

    /// The watts that reach fixed temperatures, worked out from the temperatures and the links.
    pub fn heat_out(&self) -> f64 {
        let sink = |id: NodeId| f64::from(self.network.nodes[id].fixed.is_some());
        let mut total = 0.0;
        self.each_heat(|id, watts| total += sink(id) * watts);
        for link in self.network.links.iter().filter(|link| sink(link.to) != sink(link.from)) {
            total += (sink(link.to) - sink(link.from)) * self.flow(link);
        }
        total
    }

    /// Watts from the link's first node to its second.
    #[inline]
    pub fn flow(&self, link: &Link) -> f64 {
        self.gains[link.group.0]
            * link.law.flow(self.temperatures[link.from], self.temperatures[link.to])
    }

    /// For each group, the watts that leave its first end.
    pub fn group_flows(&self) -> Vec<f64> {
        let mut flows = vec![0.0; self.gains.len()];
        for link in &self.network.links {
            match self.network.groups[link.group.0].whole {
                Some((Place::Node(first), ..)) if first != link.from => {}
                _ => flows[link.group.0] += self.flow(link),
            }
        }
        flows
    }

    /// For a watt more at each node in turn, how much every node warms from its present state.
    pub fn responses(&mut self) -> Result<Vec<Vec<f64>>> {
        self.factor(0.0)?;
        let response = |(id, node): (NodeId, &Node)| {
            let mut watts = vec![0.0; self.temperatures.len()];
            watts[id] = f64::from(node.fixed.is_none());
            self.matrix.solve(&mut watts);
            watts
        };
        Ok(self.network.nodes.iter().enumerate().map(response).collect())
    }

    /// The free places that heat is put into.
    pub fn heated_places(&self) -> Vec<Place> {
        let places = self.network.named_places().map(|(_, place)| place);
        places.filter(|&place| self.heat(place) != 0.0 && !self.network.is_fixed(place)).collect()
    }

    /// Whether transients are found exactly, with no time steps.
    pub fn is_small_and_linear(&self) -> bool {
        self.linear && self.matrix.is_exact()
    }

    /// One for each group whose correlation is out of its range at the present temperatures.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let (mut warnings, mut warned) = (Vec::new(), Vec::new());
        for link in &self.network.links {
            if let Law::Convection(convection) = &link.law
                && !warned.contains(&link.group)
                && let Some(cause) = convection
                    .out_of_range(self.temperatures[link.from], self.temperatures[link.to])
            {
                warned.push(link.group);
                let group = &self.network.groups[link.group.0];
                let warning = Diagnostic::warning(
                    "convection_out_of_range",
                    format!("the convection of `{}` is extrapolated: {cause}", group.name),
                )
                .help("check its size, or give a measured `coefficient`");
                warnings.push(group.location.iter().fold(warning, Diagnostic::at));
            }
        }
        warnings
    }

    fn heat_index(&self, place: Place) -> usize {
        match place {
            Place::Node(id) => id,
            Place::Mean(region) | Place::Max(region) => self.temperatures.len() + region,
        }
    }

    /// Every watt put in, by the node that it enters.
    pub(super) fn each_heat(&self, mut visit: impl FnMut(NodeId, f64)) {
        let (nodes, regions) = self.heat.split_at(self.temperatures.len());
        nodes.iter().enumerate().for_each(|(id, &watts)| visit(id, watts));
        for (region, &watts) in
            self.network.regions.iter().zip(regions).filter(|(_, watts)| **watts != 0.0)
        {
            region.shares.iter().for_each(|&(id, share)| visit(id, share * watts));
        }
    }

    /// Newton's method on the free temperatures, reusing old factors while they serve.
    pub(super) fn balance(&mut self, storing: Option<Storing<'_>>) -> Result<()> {
        let rate = storing.map_or(0.0, |storing| storing.rate);
        // Where the solve iterates anyway, the factors of a step of nearly this length serve.
        let slack = if self.is_small_and_linear() { 0.0 } else { 0.02 * rate };
        let mut previous = f64::INFINITY;
        for iteration in 1..=MAX_ITERATIONS {
            if self.factored_at.is_none_or(|factored| (factored - rate).abs() > slack) {
                self.factor(rate)?;
            }
            let mut correction = std::mem::take(&mut self.correction);
            self.surplus(storing, &mut correction);
            self.matrix.solve(&mut correction);
            self.correction = correction;
            let size = self.correct()?;
            if size < TOLERANCE || self.is_small_and_linear() {
                return Ok(());
            }
            tracing::trace!(iteration, correction_k = size, "thermal balance");
            if !self.linear && size > GOOD_CONTRACTION * previous {
                self.factored_at = None;
            }
            previous = size;
        }
        let moved = |id: &NodeId| self.correction[*id].abs();
        let worst = (0..self.correction.len()).max_by(|a, b| moved(a).total_cmp(&moved(b)));
        Err(self.unsolved(worst.unwrap_or(AMBIENT), "does not settle"))
    }

    /// Applies the correction and returns its largest entry.
    fn correct(&mut self) -> Result<f64> {
        let mut damping: f64 = 1.0;
        if !self.linear {
            // Radiation's tangent overshoots by orders of magnitude, and could cross 0 K.
            for (change, temperature) in self.correction.iter().zip(&self.temperatures) {
                damping = damping.min(0.5 * temperature / change.abs());
            }
        }
        let mut size: f64 = 0.0;
        for id in 0..self.temperatures.len() {
            let temperature = self.temperatures[id] + damping * self.correction[id];
            if !(temperature > 0.0 && temperature.is_finite()) {
                let fate =
                    if temperature <= 0.0 { "falls below absolute zero" } else { "has no bound" };
                return Err(self.unsolved(id, fate));
            }
            self.temperatures[id] = temperature;
            size = size.max(self.correction[id].abs());
        }
        Ok(size)
    }

    pub(super) fn unsolved(&self, id: NodeId, fate: &str) -> Error {
        let error =
            Error::no_solution(format!("the temperature of {} {fate}", self.network.describe(id)))
                .help(
                    "check the size and sign of the heat there, and the links that carry it away",
                );
        self.network.nodes[id].location.iter().fold(error, Error::at)
    }

    /// The watts that each free node gains and does not pass on or store.
    fn surplus(&self, storing: Option<Storing<'_>>, surplus: &mut [f64]) {
        surplus.fill(0.0);
        self.each_heat(|id, watts| surplus[id] += watts);
        for link in &self.network.links {
            let flow = self.flow(link);
            surplus[link.from] -= flow;
            surplus[link.to] += flow;
        }
        if let Some(Storing { rate, from }) = storing {
            self.add_stored(|id| rate * (from[id] - self.temperatures[id]), surplus);
        }
        self.clear_fixed(surplus);
    }

    /// What is left of an error in the stored heat after the implicit step just solved.
    pub(super) fn damp(&self, rate: f64, error: &[f64], left: &mut [f64]) {
        left.fill(0.0);
        self.add_stored(|id| rate * error[id], left);
        self.clear_fixed(left);
        self.matrix.solve(left);
    }

    /// Adds the watts that capacities take when each node warms at `speed` K/s.
    fn add_stored(&self, speed: impl Fn(NodeId) -> f64, watts: &mut [f64]) {
        for (id, node) in self.network.nodes.iter().enumerate() {
            watts[id] += node.capacity * speed(id);
        }
        for capacitor in &self.network.capacitors {
            let flow = capacitor.capacity * (speed(capacitor.from) - speed(capacitor.to));
            watts[capacitor.from] += flow;
            watts[capacitor.to] -= flow;
        }
    }

    fn clear_fixed(&self, surplus: &mut [f64]) {
        for (node, surplus) in self.network.nodes.iter().zip(surplus) {
            if node.fixed.is_some() {
                *surplus = 0.0;
            }
        }
    }

    fn factor(&mut self, rate: f64) -> Result<()> {
        let Self { network, temperatures, gains, matrix, .. } = self;
        let free = |id: NodeId| network.nodes[id].fixed.is_none();
        let regular = matrix.factor(&|stamp| {
            for (id, node) in network.nodes.iter().enumerate() {
                stamp(Stamp::Leak(id, if free(id) { rate * node.capacity } else { 1.0 }));
            }
            let mut join = |a: (NodeId, f64), b: (NodeId, f64)| match (free(a.0), free(b.0)) {
                (true, true) if a.0 != b.0 => stamp(Stamp::Pair(a, b)),
                (true, false) => stamp(Stamp::Leak(a.0, a.1)),
                (false, true) => stamp(Stamp::Leak(b.0, b.1)),
                _ => {}
            };
            for link in &network.links {
                let (first, second) =
                    link.law.slopes(temperatures[link.from], temperatures[link.to]);
                let gain = gains[link.group.0];
                join((link.from, gain * first), (link.to, gain * second));
            }
            for capacitor in &network.capacitors {
                let slope = rate * capacitor.capacity;
                join((capacitor.from, slope), (capacitor.to, slope));
            }
        });
        self.factored_at = regular.then_some(rate);
        if regular {
            return Ok(());
        }
        Err(Error::no_solution("the thermal network is singular to working precision")
            .help("its resistances span too many decades: merge nodes that are all but shorted"))
    }
}

#[cfg(test)]
mod tests;
