//! A SPICE netlist as a thermal network: volts are °C, amperes watts, ohms K/W and farads J/K.

use super::network::{AMBIENT, Capacitor, Extent, Law, Network, Node, NodeId, Place, Region};
use super::schedule::{Load, Schedule, Start};
use crate::circuit::waveform::piece;
use crate::error::{Diagnostic, Error, Result};
use crate::spice::netlist::{self, Begin, Element, GROUND, Kind, Netlist, Waveform};
use crate::units::ZERO_CELSIUS;

/// Names by which a held node is known to be the ambient, best first.
const AMBIENT_NAMES: [&str; 9] =
    ["ambient", "amb", "tamb", "t_amb", "tambient", "t_ambient", "ta", "room", "air"];

/// The voltage sources from ground to a node, each with its sign.
type Chain<'a> = Vec<(f64, &'a Waveform)>;

pub(crate) struct Translation<'a> {
    netlist: &'a Netlist,
    pub network: Network,
    /// The network's node for each of the netlist's.
    ids: Vec<NodeId>,
    /// For each of the netlist's nodes, the first of those that are shorted to it.
    leaders: Vec<usize>,
    /// For each leader whose temperature is fixed, what fixes it.
    chains: Vec<Option<Chain<'a>>>,
    /// Whether ground stands for the ambient, so that volts are rises.
    pub ambient_is_ground: bool,
}

impl<'a> Translation<'a> {
    pub fn of(netlist: &'a Netlist) -> Result<Self> {
        netlist.elements.iter().try_for_each(check)?;
        let mut this = Self {
            netlist,
            network: Network::new(ZERO_CELSIUS),
            ids: vec![AMBIENT; netlist.nodes.len()],
            leaders: leaders(netlist),
            chains: vec![None; netlist.nodes.len()],
            ambient_is_ground: false,
        };
        this.follow_sources()?;
        this.add_nodes();
        netlist.elements.iter().for_each(|element| this.add(element));
        if this.network.links.is_empty() {
            return Err(Error::input("this netlist has no resistors, so it is no thermal network")
                .help("a `.subckt` needs an `X` line that uses it, with a current source for the heat and a voltage source for the ambient"));
        }
        this.check_temperatures()?;
        Ok(this)
    }

    fn ends(&self, element: &Element) -> [usize; 2] {
        [0, 1].map(|end| self.leaders[element.nodes[end]])
    }

    /// Fixes every node that voltage sources tie to ground.
    fn follow_sources(&mut self) -> Result<()> {
        self.chains[GROUND] = Some(Vec::new());
        let source = |element: &'a Element| match &element.kind {
            Kind::VoltageSource { waveform, .. } if !is_short(element) => Some((element, waveform)),
            _ => None,
        };
        let mut waiting: Vec<_> = self.netlist.elements.iter().filter_map(source).collect();
        while let Some(&(first, _)) = waiting.first() {
            let count = waiting.len();
            for (element, waveform) in std::mem::take(&mut waiting) {
                let [plus, minus] = self.ends(element);
                let (node, known, sign) = match (&self.chains[plus], &self.chains[minus]) {
                    (None, Some(known)) => (plus, known, 1.0),
                    (Some(known), None) => (minus, known, -1.0),
                    (None, None) => {
                        waiting.push((element, waveform));
                        continue;
                    }
                    _ => {
                        let cause = "fixes a temperature that is fixed already";
                        return Err(fault(element, cause).help("remove one source of the loop"));
                    }
                };
                self.chains[node] = Some(known.iter().copied().chain([(sign, waveform)]).collect());
            }
            if waiting.len() == count {
                return Err(fault(first, "holds a difference between two free temperatures").help(
                    "tie one end to ground or to a fixed node; a source of 0 V may lie anywhere",
                ));
            }
        }
        Ok(())
    }

    /// The fixed node with a telling name, else the only one that heat flows to.
    fn find_ambient(&self) -> Option<usize> {
        let is_fixed = |node: &usize| self.chains[self.leaders[*node]].is_some();
        let named = AMBIENT_NAMES.iter().find_map(|wanted| {
            self.netlist.nodes.iter().position(|name| name == wanted).filter(is_fixed)
        });
        let resistors =
            self.netlist.elements.iter().filter(|element| resistance(element).is_some());
        let mut sinks = resistors.flat_map(|element| self.ends(element)).filter(is_fixed);
        let only = sinks.next().filter(|first| sinks.all(|other| other == *first));
        named.map(|node| self.leaders[node]).or(only)
    }

    fn add_nodes(&mut self) {
        let ambient = self.find_ambient();
        self.ambient_is_ground = ambient == Some(GROUND);
        let mut locations = vec![None; self.ids.len()];
        for element in self.netlist.elements.iter().rev() {
            element.nodes.iter().for_each(|&node| locations[node] = Some(&element.location));
        }
        self.network.nodes.reserve(self.ids.len());
        self.network.links.reserve(self.netlist.elements.len());
        self.network.groups.reserve(self.netlist.elements.len());
        self.network.nodes[AMBIENT].name = None;
        for (index, name) in self.netlist.nodes.iter().enumerate() {
            let leader = self.leaders[index];
            if leader != index {
                self.ids[index] = self.ids[leader];
                let (name, shares) = (name.clone(), vec![(self.ids[leader], 1.0)]);
                self.network.regions.push(Region {
                    name,
                    extent: Extent::Point,
                    shares,
                    heat: 0.0,
                });
                continue;
            }
            let node = Node {
                name: (index != GROUND).then(|| name.clone()),
                fixed: self.chains[index].as_ref().map(|chain| ZERO_CELSIUS + first_value(chain)),
                location: locations[index].cloned(),
                ..Node::default()
            };
            if ambient == Some(index) {
                self.network.nodes[AMBIENT] = node;
            } else {
                self.ids[index] = self.network.add_node(node);
            }
        }
        if ambient.is_none() {
            // Nothing feels it, but a transient from cold starts there.
            let sources = self.network.nodes.iter().filter(|node| node.name.is_some());
            let coolest = sources.filter_map(|node| node.fixed).reduce(f64::min);
            self.network.nodes[AMBIENT].fixed = coolest.or(Some(ZERO_CELSIUS));
        }
    }

    fn add(&mut self, element: &Element) {
        let [plus, minus] = self.ends(element);
        let (from, to) = (self.ids[plus], self.ids[minus]);
        if from == to {
            return;
        }
        if let Some(resistance) = resistance(element) {
            let law = Law::Conductance(resistance.recip());
            self.network.connect(&*element.name, (from, to), law, Some(&element.location));
        } else if let Kind::Capacitor(capacitor) = &element.kind {
            let capacity = capacitor.capacitance * capacitor.tempco.factor(element.temperature);
            match (self.is_constant(plus), self.is_constant(minus)) {
                (_, true) => self.network.nodes[from].capacity += capacity,
                (true, _) => self.network.nodes[to].capacity += capacity,
                _ => self.network.capacitors.push(Capacitor { from, to, capacity }),
            }
        } else if let Kind::CurrentSource { waveform } = &element.kind {
            for (id, sign) in [(from, -1.0), (to, 1.0)] {
                let node = &mut self.network.nodes[id];
                if node.fixed.is_none() {
                    node.heat += first_value(&[(sign, waveform)]);
                }
            }
        }
    }

    fn is_constant(&self, node: usize) -> bool {
        self.chains[node].as_ref().is_some_and(|chain| !chain.iter().any(varies))
    }

    fn check_temperatures(&self) -> Result<()> {
        let is_impossible =
            |node: &&Node| node.name.is_some() && node.fixed.is_some_and(|t| t <= 0.0);
        let Some(node) = self.network.nodes.iter().find(is_impossible) else { return Ok(()) };
        let name = node.name.as_deref().unwrap_or_default();
        let error = Error::input(format!("node `{name}` is held below absolute zero"))
            .help("volts stand for °C here");
        Err(node.location.iter().fold(error, Error::at))
    }

    /// What a `.tran` asks for, and a warning if it starts otherwise than SPICE would.
    pub fn schedule(&self, command: netlist::Transient) -> Result<(Schedule, Option<Diagnostic>)> {
        let from_cold = command.begin != Begin::OperatingPoint;
        let is_free = |id: NodeId| self.network.nodes[id].fixed.is_none();
        let stated = self.netlist.initial_voltages.iter();
        let mut initial: Vec<_> =
            stated.map(|&(node, volts)| (self.ids[node], ZERO_CELSIUS + volts)).collect();
        let mut grounded = Vec::new();
        for element in self.netlist.elements.iter().filter(|_| from_cold) {
            let Kind::Capacitor(capacitor) = &element.kind else { continue };
            let [from, to] = self.ends(element).map(|node| self.ids[node]);
            let [first, second] = [from, to].map(|id| self.network.nodes[id].fixed);
            match (capacitor.initial_voltage, first, second) {
                (Some(volts), _, Some(held)) => initial.push((from, held + volts)),
                (Some(volts), Some(held), _) => initial.push((to, held - volts)),
                (Some(volts), ..) if volts != 0.0 => {
                    return Err(fault(element, "starts charged between two free nodes")
                        .help("give the nodes' first temperatures with `.ic`"));
                }
                (None, _, Some(_)) if element.nodes[1] == GROUND => grounded.push((from, element)),
                _ => {}
            }
        }
        initial.retain(|&(id, _)| is_free(id));
        let mut is_stated = vec![false; self.network.nodes.len()];
        initial.iter().for_each(|&(id, _)| is_stated[id] = true);
        let differs = self.network.nodes[AMBIENT].fixed != Some(ZERO_CELSIUS);
        let warning =
            grounded.iter().find(|(id, _)| differs && !is_stated[*id]).map(|(_, element)| {
                Diagnostic::warning(
                    "starts_at_ambient",
                    "the network starts at the ambient temperature, not at SPICE's 0 V",
                )
                .at(&element.location)
                .help("give another start with `.ic` or `IC=`")
            });
        let start = if from_cold { Start::Ambient } else { Start::Steady };
        Ok((Schedule { duration: command.stop, start, initial, loads: self.loads() }, warning))
    }

    /// The heat and temperatures that change with time.
    pub fn loads(&self) -> Vec<Load> {
        let mut changing = std::collections::BTreeMap::<NodeId, Chain<'_>>::new();
        let mut note = |id: NodeId, term: (f64, &'a Waveform)| {
            if varies(&term) {
                changing.entry(id).or_default().push(term);
            }
        };
        for (node, chain) in self.chains.iter().enumerate() {
            chain.iter().flatten().for_each(|&term| note(self.ids[node], term));
        }
        for element in &self.netlist.elements {
            if let Kind::CurrentSource { waveform } = &element.kind {
                let ends = self.ends(element).into_iter().zip([-1.0, 1.0]);
                for (node, sign) in ends.filter(|&(node, _)| self.chains[node].is_none()) {
                    note(self.ids[node], (sign, waveform));
                }
            }
        }
        let load = |(id, terms): (NodeId, Chain<'_>)| {
            let node = &self.network.nodes[id];
            Load {
                place: Place::Node(id),
                base: node.fixed.unwrap_or(node.heat) - first_value(&terms),
                terms: terms.into_iter().map(|(sign, waveform)| (sign, waveform.clone())).collect(),
            }
        };
        changing.into_iter().map(load).collect()
    }
}

fn varies((_, waveform): &(f64, &Waveform)) -> bool {
    !matches!(waveform, Waveform::Dc(_))
}

fn first_value(terms: &[(f64, &Waveform)]) -> f64 {
    terms.iter().map(|(sign, waveform)| sign * piece(waveform, 0.0).value(0.0)).sum()
}

fn resistance(element: &Element) -> Option<f64> {
    match element.kind {
        Kind::Resistor { resistance, tempco } if resistance != 0.0 => {
            Some(resistance * tempco.factor(element.temperature))
        }
        _ => None,
    }
}

/// A resistor of zero, or the 0 V source that SPICE users measure a flow with.
fn is_short(element: &Element) -> bool {
    match element.kind {
        Kind::Resistor { resistance, .. } => resistance == 0.0,
        Kind::VoltageSource { waveform: Waveform::Dc(volts), .. } => {
            volts == 0.0 && !element.nodes.contains(&GROUND)
        }
        _ => false,
    }
}

fn leaders(netlist: &Netlist) -> Vec<usize> {
    let shorts = netlist.elements.iter().filter(|element| is_short(element));
    super::network::first_connected(netlist.nodes.len(), shorts.map(|e| (e.nodes[0], e.nodes[1])))
}

fn fault(element: &Element, complaint: &str) -> Error {
    Error::input(format!("`{}` {complaint}", element.name)).at(&element.location)
}

fn check(element: &Element) -> Result<()> {
    let (is_negative, has_parasitics) = match &element.kind {
        Kind::Resistor { .. } => (resistance(element).is_some_and(|value| value <= 0.0), false),
        Kind::Capacitor(c) => {
            let parasitics = [
                c.series_resistance,
                c.series_inductance,
                c.parallel_conductance,
                c.parallel_capacitance,
            ];
            (c.capacitance < 0.0, parasitics != [0.0; 4])
        }
        Kind::VoltageSource { series_resistance, .. } => (false, *series_resistance != 0.0),
        Kind::CurrentSource { .. } => (false, false),
        _ => {
            return Err(fault(element, "has no meaning in a thermal network, which holds R, C, V and I")
                .help("write convection and radiation as links of a TOML model, or solve this netlist with `lampwear circuit`"));
        }
    };
    if is_negative {
        Err(fault(element, "is negative").help("a thermal resistance or capacity is above zero"))
    } else if has_parasitics {
        Err(fault(element, "has parasitics").help("write each as an element of its own"))
    } else {
        Ok(())
    }
}
