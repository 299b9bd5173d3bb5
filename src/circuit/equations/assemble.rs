//! Each kind of element, as primitive branches.

use super::builder::{Builder, VOLTAGE_FLOOR};
use super::linear::{Linear, Port};
use super::series::diode_strings;
use super::{Equations, Reading};
use crate::circuit::pins;
use crate::circuit::topology;
use crate::error::Result;
use crate::spice::expr::Expr;
use crate::spice::netlist::{Element, ElementId, Kind, Netlist};

/// An inductor under so many henries in a subcircuit is a package's lead. Leads cut the die's
/// capacitances off from the circuit, and rounding in those then makes noise of the leads' currents
/// in a step under so many seconds.
const LEAD: (f64, f64) = (1e-7, 3e-14);

impl Equations {
    pub fn new(netlist: &Netlist) -> Result<Self> {
        let mut equations = assemble(netlist)?;
        pins::add_readings(netlist, &mut equations);
        Ok(equations)
    }
}

fn assemble(netlist: &Netlist) -> Result<Equations> {
    let anchors = topology::anchors(netlist)?;
    let mut builder = Builder::new(netlist);
    let watched = sense_controls(netlist, &mut builder);
    builder.equations.readings.resize(netlist.elements.len(), Reading::default());
    let mut added = vec![false; netlist.elements.len()];
    let mut merged = vec![false; netlist.nodes.len()];
    for string in diode_strings(netlist, &watched) {
        add_string(&mut builder, netlist, &string);
        string.iter().for_each(|&id| added[id] = true);
        string[1..].iter().for_each(|&id| merged[netlist.elements[id].nodes[0]] = true);
    }
    let mut windings = vec![0; netlist.elements.len()];
    for (id, element) in netlist.elements.iter().enumerate() {
        if !added[id] && !element.nodes.is_empty() {
            builder.element = id;
            windings[id] = builder.equations.reactives.len();
            builder.equations.readings[id] = add_element(&mut builder, element);
        }
    }
    for element in &netlist.elements {
        if let Kind::Coupling { inductors, coefficient } = &element.kind {
            couple(&mut builder, inductors.iter().map(|&id| windings[id]).collect(), *coefficient);
        }
    }
    let is_lead = |element: &Element| {
        element.name.contains('.')
            && matches!(element.kind, Kind::Inductor(part) if part.inductance < LEAD.0)
    };
    if netlist.elements.iter().any(is_lead) {
        builder.equations.shortest_step = LEAD.1;
    }
    for anchor in anchors {
        let entry = builder.entry(anchor.node, anchor.node);
        builder.equations.leaks.push((entry, anchor.leak));
        builder.equations.conductances[entry] += anchor.tie;
    }
    for &(node, voltage) in &netlist.initial_voltages {
        let entry = builder.entry(node, node);
        builder.equations.initial_voltages.push((node, voltage, entry));
    }
    builder.equations.solved_nodes = (1..merged.len()).filter(|&node| !merged[node]).collect();
    Ok(builder.equations)
}

/// Gives an unknown to each current that controls something. Returns which nodes must stay
/// unknowns.
fn sense_controls(netlist: &Netlist, builder: &mut Builder) -> Vec<bool> {
    let mut watched = vec![false; netlist.nodes.len()];
    netlist.initial_voltages.iter().for_each(|&(node, _)| watched[node] = true);
    for law in netlist.elements.iter().flat_map(Element::laws) {
        law.visit(&mut |part| match *part {
            Expr::Voltage(plus, minus) => (watched[plus], watched[minus]) = (true, true),
            Expr::Current(id) if builder.sensed[id] == 0 => {
                builder.element = id;
                builder.sensed[id] = builder.unknown();
                netlist.elements[id].nodes.iter().for_each(|&node| watched[node] = true);
            }
            _ => {}
        });
    }
    watched
}

fn add_string(builder: &mut Builder, netlist: &Netlist, string: &[ElementId]) {
    let (first, last) = (&netlist.elements[string[0]], &netlist.elements[string[string.len() - 1]]);
    let Kind::Diode { model, in_series } = &first.kind else { return };
    let (port, count) = (Port(first.nodes[0], last.nodes[1]), string.len() as f64);
    builder.element = string[0];
    builder.junction(port, model, first.temperature, in_series * count);
    let current = builder.branches.pop().map(|branch| branch.1).unwrap_or_default();
    let voltage = Linear::port(port, 1.0 / count);
    for (place, &id) in string.iter().enumerate() {
        let anode = Linear::unknown(port.0).plus(-(place as f64), &voltage);
        if place > 0 {
            builder.equations.node_voltages[netlist.elements[id].nodes[0]] = anode;
        }
        builder.equations.readings[id] =
            Reading { voltage: voltage.clone(), current: current.clone(), branches: Vec::new() };
    }
}

fn add_element(builder: &mut Builder, element: &Element) -> Reading {
    let sensed = builder.sensed[builder.element];
    let sets_voltage =
        matches!(element.kind, Kind::VoltageSource { .. } | Kind::ControlledVoltage(_));
    let (entry, exit) = match &element.kind {
        Kind::Network(network) => network.main_path,
        _ => (0, 1),
    };
    builder.pins.clone_from(&element.nodes);
    if sensed != 0 && !sets_voltage {
        builder.pins[entry] = builder.unknown();
        builder.voltage_branch(Port(element.nodes[entry], builder.pins[entry]), sensed, 0.0);
    }
    builder.branches.clear();
    let first = builder.pins[entry];
    let port = Port(first, builder.pins[exit]);
    let temperature = element.temperature;
    let own_branch = |builder: &mut Builder| if sensed == 0 { builder.unknown() } else { sensed };
    match &element.kind {
        Kind::Resistor { resistance, tempco } => {
            builder.resistor(port, resistance * tempco.factor(temperature));
        }
        Kind::Capacitor(part) => {
            let mut plates = port;
            if part.series_inductance > 0.0 {
                plates.0 = builder.unknown();
                builder.inductor(Port(port.0, plates.0), part.series_inductance, 0.0, None);
            }
            let capacitance = part.capacitance * part.tempco.factor(temperature);
            builder.capacitor(plates, capacitance, part.series_resistance, part.initial_voltage);
            builder.conductance(port, part.parallel_conductance);
            builder.capacitor(port, part.parallel_capacitance, 0.0, part.initial_voltage);
        }
        Kind::Inductor(part) => {
            let inductance = part.inductance * part.tempco.factor(temperature);
            builder.inductor(port, inductance, part.series_resistance, part.initial_current);
            builder.conductance(port, part.parallel_conductance);
            builder.capacitor(port, part.parallel_capacitance, 0.0, None);
        }
        Kind::VoltageSource { waveform, series_resistance } => {
            let branch = own_branch(builder);
            let rows = builder.voltage_branch(port, branch, *series_resistance);
            builder.source(rows, waveform);
        }
        Kind::CurrentSource { waveform } => {
            let current = builder.source(port, waveform);
            builder.branches.push((port, current));
        }
        Kind::ControlledVoltage(law) => {
            let branch = own_branch(builder);
            let rows = builder.voltage_branch(port, branch, 0.0);
            builder.controlled(rows, law, VOLTAGE_FLOOR);
        }
        Kind::ControlledCurrent(law) => builder.controlled_current(port, law),
        Kind::Diode { model, in_series } => builder.junction(port, model, temperature, *in_series),
        Kind::IdealDiode(model) => builder.network(&model.network(), temperature),
        Kind::Network(network) => builder.network(network, temperature),
        Kind::Coupling { .. } => {}
    }
    let current =
        builder.branches.iter().fold(Linear::default(), |sum, (branch, current)| {
            match (branch.0 == first, branch.1 == first) {
                (true, false) => sum.plus(1.0, current),
                (false, true) => sum.plus(-1.0, current),
                _ => sum,
            }
        });
    let outer = |node: usize| if node == first { element.nodes[entry] } else { node };
    let inner = builder.branches.iter().filter(|_| element.nodes.len() > 2);
    let branches = inner
        .map(|(port, current)| (Port(outer(port.0), outer(port.1)), current.clone()))
        .collect();
    Reading { voltage: Linear::port(port, 1.0), current, branches }
}

fn couple(builder: &mut Builder, windings: Vec<usize>, coefficient: f64) {
    for &winding in &windings {
        for &other in windings.iter().filter(|&&other| other != winding) {
            let reactives = &builder.equations.reactives;
            let mutual = coefficient * (reactives[winding].gain * reactives[other].gain).sqrt();
            builder.cross_term(winding, reactives[other].port.0, mutual);
        }
    }
}
