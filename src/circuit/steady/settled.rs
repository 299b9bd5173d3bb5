//! What nothing can move once the start-up is over.
//!
//! A vendor's model of a ceramic capacitor has eight state variables, some with time constants of
//! seconds. Across an ideal DC supply they all come to rest, and need no search. And a macro-model
//! often multiplies each of its signals by a start-up ramp, which is then a constant.

use std::borrow::Cow;

use crate::circuit::topology::{self, Groups, mentioned};
use crate::circuit::waveform;
use crate::error::Result;
use crate::spice::expr::Expr;
use crate::spice::netlist::{ElementId, GROUND, Kind, Netlist, TemperatureCoefficients, Waveform};

/// Seconds. A capacitor at rest leaks with this time constant: too slowly to count, and so that
/// capacitors in series still divide their voltage.
const LEAKAGE_TIME: f64 = 1e9;
/// Ohms in an ideal inductor at rest, so that two in parallel are no loop of short circuits.
const LEAST_RESISTANCE: f64 = 1e-9;

/// The netlist with each capacitor and inductor that is at rest replaced by its DC resistance, and
/// each constant voltage that an expression reads by its value.
pub(super) fn without_settled_parts(netlist: &Netlist) -> Result<Cow<'_, Netlist>> {
    let (mut settled, held) = (Cow::Borrowed(netlist), held_voltages(netlist));
    replace_in_laws(&mut settled, &mut |_, part| match *part {
        Expr::Voltage(plus, minus) => Some(Expr::Constant(held[plus]? - held[minus]?)),
        _ => None,
    });
    for (id, resistance) in at_rest(netlist, &held) {
        let tempco = TemperatureCoefficients::default();
        settled.to_mut().elements[id].kind = Kind::Resistor { resistance, tempco };
    }
    if matches!(settled, Cow::Owned(_)) {
        // A resistance in place of a capacitor would hide a floating node.
        topology::anchors(netlist)?;
    }
    Ok(settled)
}

/// Replaces parts of the controlled sources' expressions. `replacement` is told whose they are.
pub(super) fn replace_in_laws(
    netlist: &mut Cow<'_, Netlist>,
    replacement: &mut dyn FnMut(ElementId, &Expr) -> Option<Expr>,
) {
    for id in 0..netlist.elements.len() {
        let mut has_changed = false;
        let mut new = |law: &Expr| {
            law.replaced(&mut |part| replacement(id, part).inspect(|_| has_changed = true)).into()
        };
        let kind = match &netlist.elements[id].kind {
            Kind::ControlledVoltage(law) => Kind::ControlledVoltage(new(law)),
            Kind::ControlledCurrent(law) => Kind::ControlledCurrent(new(law)),
            _ => continue,
        };
        if has_changed {
            netlist.to_mut().elements[id].kind = kind;
        }
    }
}

/// The voltage of each node that ideal DC sources tie to ground.
fn held_voltages(netlist: &Netlist) -> Vec<Option<f64>> {
    let mut held = vec![None; netlist.nodes.len()];
    held[GROUND] = Some(0.0);
    let mut sources: Vec<_> = (netlist.elements.iter())
        .filter_map(|element| match &element.kind {
            Kind::VoltageSource { waveform, series_resistance: 0.0 }
                if let Waveform::Dc(volts) = waveform::long_run(waveform) =>
            {
                Some((element.nodes[0], element.nodes[1], volts))
            }
            _ => None,
        })
        .collect();
    loop {
        let left = sources.len();
        sources.retain(|&(plus, minus, volts)| {
            held[plus] = held[plus].or(held[minus].map(|level| level + volts));
            held[minus] = held[minus].or(held[plus].map(|level| level - volts));
            held[plus].is_none()
        });
        if sources.len() == left {
            return held;
        }
    }
}

/// The capacitors and inductors of passive networks that touch only `held` nodes, each with its ohms.
fn at_rest(netlist: &Netlist, held: &[Option<f64>]) -> Vec<(ElementId, f64)> {
    let mut is_linear: Vec<bool> = netlist
        .elements
        .iter()
        .map(|it| matches!(it.kind, Kind::Resistor { .. } | Kind::Capacitor(_) | Kind::Inductor(_)))
        .collect();
    let mut moving = Groups::new(held.len());
    for element in &netlist.elements {
        if let Kind::Coupling { inductors, .. } = &element.kind {
            inductors.iter().for_each(|&id| is_linear[id] = false);
        }
    }
    // Ground stands for all that moves, since it is never a free node.
    for (element, &is_linear) in netlist.elements.iter().zip(&is_linear) {
        let mut free = mentioned(element).into_iter().filter(|&node| held[node].is_none());
        let first = if is_linear { free.next() } else { Some(GROUND) };
        free.for_each(|node| _ = moving.join(first.unwrap_or(GROUND), node));
    }
    let mut found = Vec::new();
    for (id, element) in netlist.elements.iter().enumerate().filter(|(id, _)| is_linear[*id]) {
        let resistance = match element.kind {
            Kind::Capacitor(part) if part.capacitance > 0.0 => {
                (part.parallel_conductance + part.capacitance / LEAKAGE_TIME).recip()
            }
            Kind::Inductor(part) if part.series_resistance > 0.0 || is_lead(netlist, id) => {
                let winding = part.series_resistance.max(LEAST_RESISTANCE);
                (winding.recip() + part.parallel_conductance).recip()
            }
            _ => continue,
        };
        if element.nodes.iter().all(|&node| held[node].is_some() || moving.of(node) != GROUND) {
            found.push((id, resistance));
        }
    }
    found
}

/// An ideal inductor of the user's own is left in, since across a supply it never comes to rest.
fn is_lead(netlist: &Netlist, inductor: ElementId) -> bool {
    netlist.elements[inductor].name.contains('.')
}
