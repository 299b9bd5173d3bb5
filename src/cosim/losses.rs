//! From the power that each element absorbs to the heat that stays in it.

use super::{Lamp, NetlistSource};
use crate::circuit::{PartStress, SteadyState};
use crate::spice::netlist::{ElementId, Kind, Netlist};

/// The watts drawn from all supplies, and each element's stress with its loss as its power.
///
/// Coupled windings, and controlled sources that model a transformer, pass power between them:
/// only what such a set keeps is heat.
pub(super) fn of(
    lamp: &Lamp,
    source: &NetlistSource,
    netlist: &Netlist,
    steady: &SteadyState,
) -> (f64, Vec<PartStress>) {
    let mut parts = steady.parts.clone();
    let supply = source.supply.as_ref().map(|supply| supply.element);
    let (mut input, mut controlled) = (0.0, Vec::new());
    let has_own_temperature =
        |id: ElementId| lamp.parts[id].resistance > 0.0 || lamp.parts[id].node != lamp.driver_node;
    let mut cores: Vec<Vec<ElementId>> = Vec::new();
    for (id, element) in netlist.elements.iter().enumerate() {
        match &element.kind {
            Kind::ControlledVoltage(_) | Kind::ControlledCurrent(_) if supply != Some(id) => {
                controlled.push(id)
            }
            Kind::ControlledVoltage(_)
            | Kind::ControlledCurrent(_)
            | Kind::VoltageSource { .. }
            | Kind::CurrentSource { .. } => {
                input -= parts[id].power.min(0.0);
                parts[id].power = parts[id].power.max(0.0);
            }
            // What it absorbs includes the solver's error in its stored energy. In the driver's
            // total that keeps the balance, but on a core of its own it can exceed the loss.
            Kind::Capacitor(part)
                if has_own_temperature(id)
                    && part.parallel_conductance + part.parallel_capacitance == 0.0 =>
            {
                parts[id].power = parts[id].rms_current.powi(2) * part.series_resistance;
            }
            Kind::Coupling { inductors, .. } => {
                let mut core = inductors.clone();
                core.extend(
                    cores
                        .extract_if(.., |other| other.iter().any(|id| inductors.contains(id)))
                        .flatten(),
                );
                core.sort_unstable();
                core.dedup();
                cores.push(core);
            }
            _ => {}
        }
    }
    input += share(&mut parts, &controlled, |_, stress| stress.power.max(0.0));
    for core in cores {
        input += share(&mut parts, &core, |id, stress| match netlist.elements[id].kind {
            Kind::Inductor(winding) => {
                stress.rms_current.powi(2) * winding.series_resistance.max(1e-12)
            }
            _ => 0.0,
        });
    }
    for &(resistor, capacitor) in &source.inside {
        parts[capacitor].power += std::mem::take(&mut parts[resistor].power);
    }
    (input, parts)
}

/// Shares what a set of elements keeps by `weight`. Gives what it delivers instead, if it does.
fn share(
    parts: &mut [PartStress],
    set: &[ElementId],
    weight: impl Fn(ElementId, &PartStress) -> f64,
) -> f64 {
    let kept: f64 = set.iter().map(|&id| parts[id].power).sum();
    let total: f64 = set.iter().map(|&id| weight(id, &parts[id])).sum();
    for &id in set {
        parts[id].power =
            if total > 0.0 { kept.max(0.0) * weight(id, &parts[id]) / total } else { 0.0 };
    }
    (-kept).max(0.0)
}
