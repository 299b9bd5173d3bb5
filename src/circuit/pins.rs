//! The current and voltage at each pin of each subcircuit instance.

use super::equations::linear::Linear;
use super::equations::{Equations, Reading};
use crate::spice::instance::Instance;
use crate::spice::netlist::{GROUND, Netlist, NodeId};

/// Up to this many pins, a part is taken for a passive, a diode or a transistor, whose voltages
/// count from its last pin. Those of a larger one, or of one pin, count from ground.
const DISCRETE_PINS: usize = 3;

/// Appends a reading for each pin to those of the elements.
pub(super) fn add_readings(netlist: &Netlist, equations: &mut Equations) {
    for instance in netlist.instances.iter() {
        let last =
            instance.pins.last().filter(|_| (2..=DISCRETE_PINS).contains(&instance.pins.len()));
        let reference = last.copied().flatten().unwrap_or(GROUND);
        for pin in &instance.pins {
            let volts = &equations.node_voltages;
            let reading = pin.map(|node| Reading {
                voltage: volts[node].clone().plus(-1.0, &volts[reference]),
                current: current_into(netlist, equations, instance, node),
                ..Reading::default()
            });
            equations.readings.push(reading.unwrap_or_default());
        }
    }
}

fn current_into(
    netlist: &Netlist,
    equations: &Equations,
    instance: &Instance,
    node: NodeId,
) -> Linear {
    let mut sum = Linear::default();
    for id in instance.elements.clone() {
        let (nodes, reading) = (&netlist.elements[id].nodes, &equations.readings[id]);
        if nodes.len() == 2 {
            sum = sum
                .plus(f64::from(nodes[0] == node) - f64::from(nodes[1] == node), &reading.current);
        } else if nodes.contains(&node) {
            for (port, current) in &reading.branches {
                sum = sum.plus(f64::from(port.0 == node) - f64::from(port.1 == node), current);
            }
        }
    }
    sum.merged()
}
