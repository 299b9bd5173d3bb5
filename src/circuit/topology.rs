//! Faults in how a circuit is wired, found before any solve.

use crate::error::{Diagnostic, Error, Result};
use crate::spice::expr::Expr;
use crate::spice::instance;
use crate::spice::netlist::{Class, Element, GROUND, Kind, Netlist, NodeId};

/// Holds a group of nodes that no DC path joins to ground.
pub(super) struct Anchor {
    pub node: NodeId,
    /// Siemens to ground at all times. Only an isolated winding has any, and it carries nothing.
    pub tie: f64,
    /// Siemens to ground at the operating point.
    pub leak: f64,
}

/// Disjoint sets of nodes. Each is named by its lowest member, so ground names its own.
#[derive(Clone)]
pub(super) struct Groups(Vec<NodeId>);

impl Groups {
    pub fn new(nodes: usize) -> Self {
        Self((0..nodes).collect())
    }

    pub fn of(&mut self, mut node: NodeId) -> NodeId {
        while self.0[node] != node {
            self.0[node] = self.0[self.0[node]];
            node = self.0[node];
        }
        node
    }

    /// Returns whether they were apart.
    pub fn join(&mut self, a: NodeId, b: NodeId) -> bool {
        let (a, b) = (self.of(a), self.of(b));
        self.0[a.max(b)] = a.min(b);
        a != b
    }
}

/// The nodes that an element touches or reads.
pub(super) fn mentioned(element: &Element) -> Vec<NodeId> {
    let mut nodes = element.nodes.clone();
    for law in element.laws() {
        law.visit(&mut |part| {
            if let Expr::Voltage(plus, minus) = *part {
                nodes.extend([plus, minus]);
            }
        });
    }
    nodes
}

/// Whether a direct current through the element depends on the voltage across it.
fn conducts(element: &Element) -> bool {
    match &element.kind {
        Kind::Capacitor(part) => part.parallel_conductance != 0.0,
        Kind::CurrentSource { .. } | Kind::Coupling { .. } => false,
        Kind::ControlledCurrent(_) => {
            let nodes = mentioned(element);
            nodes[2..].iter().any(|read| *read != GROUND && nodes[..2].contains(read))
        }
        _ => true,
    }
}

/// Refuses floating nodes and loops of voltage sources, and anchors what is rightly afloat: the
/// far side of a transformer, or a node between capacitors.
pub(super) fn anchors(netlist: &Netlist) -> Result<Vec<Anchor>> {
    let count = netlist.nodes.len();
    let mut faults = source_loops(netlist);
    let mut direct = Groups::new(count);
    for element in &netlist.elements {
        let paths = match &element.kind {
            Kind::Network(network) => network.paths(),
            _ => conducts(element).then_some((0, 1)).into_iter().collect(),
        };
        paths.into_iter().for_each(|(a, b)| _ = direct.join(element.nodes[a], element.nodes[b]));
    }
    let mut joined = direct.clone();
    let (mut sizes, mut crossings, mut wound) =
        (vec![0; count], vec![0; count], vec![false; count]);
    (0..count).for_each(|node| sizes[direct.of(node)] += 1);
    for element in &netlist.elements {
        if let Kind::Coupling { inductors, .. } = &element.kind {
            inductors.iter().for_each(|&id| wound[direct.of(netlist.elements[id].nodes[0])] = true);
        } else if let Some((first, _)) = element.main_path() {
            for &node in &element.nodes {
                if direct.of(node) == direct.of(first) {
                    continue;
                }
                [first, node].into_iter().for_each(|node| crossings[direct.of(node)] += 1);
                if matches!(element.kind, Kind::Capacitor(_))
                    || element.kind.class() == Some(Class::Capacitor)
                {
                    joined.join(first, node);
                }
            }
        }
    }
    (0..count).for_each(|node| wound[joined.of(node)] |= wound[node]);
    let mut anchors = Vec::new();
    let groups: Vec<NodeId> = (0..count).map(|node| direct.of(node)).collect();
    for node in (1..count).filter(|&node| groups[node] == node) {
        let island = joined.of(node);
        let is_dead_end = crossings[node] < 2 && !wound[node];
        let leak = if sizes[node] == 1 { 1e-12 } else { 1e-9 };
        let mut tie = if island == node { 1.0 } else { 0.0 };
        if island == node && !wound[island] || island != node && is_dead_end {
            let members: Vec<_> = (node..count).filter(|&other| groups[other] == node).collect();
            if members.iter().all(|&member| is_models_own(netlist, member)) {
                tie *= leak;
            } else if crossings[node] > 0 || !is_read_across(netlist, &members) {
                faults.push(floating(netlist, node));
            }
        }
        anchors.push(Anchor { node, tie, leak });
    }
    Error::unless_empty(faults)?;
    Ok(anchors)
}

/// Whether a node is a matter for a model's author: inside a subcircuit, or at a pin with no wire.
fn is_models_own(netlist: &Netlist, node: NodeId) -> bool {
    let name = &netlist.nodes[node];
    let lies_in =
        |path: &str| netlist.instances.iter().any(|it| it.name.eq_ignore_ascii_case(path));
    instance::is_unconnected(name) || name.split_once('.').is_some_and(|(path, _)| lies_in(path))
}

/// Whether the voltages between some nodes control something, and their level controls nothing. A
/// gate source that touches only a switch's control pins is such a group.
fn is_read_across(netlist: &Netlist, group: &[NodeId]) -> bool {
    let mut ends_read = [false; 3];
    for law in netlist.elements.iter().flat_map(Element::laws) {
        law.visit(&mut |part| {
            if let Expr::Voltage(plus, minus) = part {
                ends_read[[plus, minus].iter().filter(|end| group.contains(end)).count()] = true;
            }
        });
    }
    ends_read[2] && !ends_read[1] && netlist.elements.iter().any(|it| it.nodes.contains(&GROUND))
}

pub(super) fn floating(netlist: &Netlist, node: NodeId) -> Diagnostic {
    let name = &netlist.nodes[node];
    let grounded = netlist.elements.iter().any(|element| element.nodes.contains(&GROUND));
    let fault = Diagnostic::warning(
        "floating_node",
        format!("node `{name}` is floating: it has no DC path to ground"),
    );
    first_mention(fault, netlist, node).help(if grounded {
        "check the node's spelling, or join it to node 0, through a large resistor if need be"
    } else {
        "name the circuit's reference node 0"
    })
}

pub(super) fn first_mention(fault: Diagnostic, netlist: &Netlist, node: NodeId) -> Diagnostic {
    match netlist.elements.iter().find(|element| mentioned(element).contains(&node)) {
        Some(element) => fault.at(&element.location),
        None => fault,
    }
}

fn source_loops(netlist: &Netlist) -> Vec<Diagnostic> {
    let mut groups = Groups::new(netlist.nodes.len());
    let sets_voltage = |element: &&Element| {
        matches!(
            element.kind,
            Kind::VoltageSource { series_resistance: 0.0, .. } | Kind::ControlledVoltage(_)
        )
    };
    let sources = netlist.elements.iter().filter(sets_voltage);
    sources
        .filter(|source| !groups.join(source.nodes[0], source.nodes[1]))
        .map(|source| {
            Diagnostic::warning(
                "voltage_source_loop",
                format!("`{}` closes a loop of voltage sources", source.name),
            )
            .at(&source.location)
            .help("remove one source of the loop, or give one a series resistance")
        })
        .collect()
}

/// Warns of each node that one passive part alone touches, which is usually a misspelling.
pub(crate) fn loose_ends(netlist: &Netlist) -> Vec<Diagnostic> {
    let mut uses = vec![0; netlist.nodes.len()];
    netlist.elements.iter().flat_map(mentioned).for_each(|node| uses[node] += 1);
    let mut warnings = Vec::new();
    for element in &netlist.elements {
        let is_source =
            matches!(element.kind, Kind::VoltageSource { .. } | Kind::ControlledVoltage(_))
                || matches!(element.kind.class(), Some(Class::Source | Class::Logic | Class::Line));
        let is_loose = |&&node: &&NodeId| {
            node != GROUND && uses[node] == 1 && !is_source && !is_models_own(netlist, node)
        };
        for &node in element.nodes.iter().filter(is_loose) {
            let (node, part) = (&netlist.nodes[node], &element.name);
            let message = format!(
                "node `{node}` is floating: only `{part}` touches it, so no current flows there"
            );
            warnings.push(
                Diagnostic::warning("dangling_node", message)
                    .at(&element.location)
                    .help("check the node's spelling"),
            );
        }
    }
    warnings
}
