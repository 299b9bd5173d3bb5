//! A transistor, as primitive branches around its nonlinear core.

use super::SoftBreakpoint;
use super::builder::{Builder, CURRENT_FLOOR};
use super::linear::{Linear, Port};
use crate::circuit::devices::{Law, Output, Target};
use crate::circuit::physics::{INNER, Pair, Transistor};
use crate::spice::netlist::Element;

/// An error in a core's charge that never matters, in volts on its typical capacitance.
const CHARGE_FLOOR: f64 = 1e-6;
/// A gate or base within so many volts of its threshold has reached it.
const NEAR_THRESHOLD: f64 = 0.2;

/// `first` stands for the element's first terminal.
pub(super) fn add_transistor(
    builder: &mut Builder,
    element: &Element,
    first: usize,
    transistor: Transistor,
) {
    let mut nodes = [0; 7];
    nodes[..element.nodes.len()].copy_from_slice(&element.nodes);
    nodes[0] = first;
    for (terminal, resistance) in transistor.resistances.into_iter().enumerate() {
        nodes[INNER[terminal]] = builder.behind(nodes[terminal], resistance);
    }
    let port = |(a, b): Pair| {
        if transistor.is_reversed { Port(nodes[b], nodes[a]) } else { Port(nodes[a], nodes[b]) }
    };
    let is_apart = |pair: Pair| nodes[pair.0] != nodes[pair.1];
    let first_reactive = builder.equations.reactives.len();
    builder.conductance(port((0, 2)), transistor.shunt_conductance);
    for &(pair, capacitance) in transistor.capacitors.iter().filter(|(pair, _)| is_apart(*pair)) {
        builder.capacitor(port(pair), capacitance, 0.0, None);
    }
    for (pair, model) in transistor.junctions.iter().filter(|(pair, _)| is_apart(*pair)) {
        builder.junction(port(*pair), model, element.temperature, 1.0);
    }
    let mut outputs = Vec::new();
    for &pair in &transistor.currents {
        let unknown = builder.unknown();
        builder.branches.push((port(pair), Linear::unknown(unknown)));
        outputs.push(Output {
            rows: port(pair),
            target: Target::Unknown(unknown),
            floor: CURRENT_FLOOR,
        });
    }
    for &(pair, capacitance) in &transistor.charges {
        let reactive = builder.reactive(port(pair), capacitance);
        builder.charging_current(reactive);
        outputs.push(Output {
            rows: port(pair),
            target: Target::Reactive(reactive),
            floor: CHARGE_FLOOR * capacitance,
        });
    }
    builder.equations.reactives[first_reactive..]
        .iter_mut()
        .for_each(|reactive| reactive.is_parasitic = true);
    let inputs: Vec<_> =
        transistor.inputs.iter().map(|&pair| Linear::port(port(pair), 1.0)).collect();
    let gap = Linear::constant(transistor.threshold).plus(-1.0, &inputs[0]);
    builder.equations.soft_breakpoints.push(SoftBreakpoint { gap, negligible: NEAR_THRESHOLD });
    builder.device(Law::Transistor(transistor.core), &inputs, outputs);
}
