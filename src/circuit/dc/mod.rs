//! Where a circuit starts: its DC operating point, or its stated initial conditions.

mod ladder;

use super::fault::{Culprit, Fault};
use super::newton::{Point, System};
use crate::spice::netlist::ElementId;
pub(super) use ladder::contradicted;
use ladder::{Ladder, Tie};

/// Siemens that hold a node at its `.ic` voltage, and ohms that hold an inductor at its current.
const HOLDING_GAIN: f64 = 1e9;
/// More amperes than this in an inductor mean that it short-circuits a source.
const ABSURD_CURRENT: f64 = 1e6;

/// Solves with every reactive element at rest. With `holds_nodes`, each `.ic` node is held at its
/// voltage.
pub(super) fn operating_point(system: &mut System, holds_nodes: bool) -> Result<Point, Fault> {
    if holds_nodes { initial_point(system, &[]) } else { solve(system, Vec::new()) }
}

/// The operating point with each `.ic` node at its voltage, and `inductors` at their currents.
pub(super) fn initial_point(system: &mut System, inductors: &[ElementId]) -> Result<Point, Fault> {
    let equations = &system.equations;
    let nodes = equations.initial_voltages.iter();
    let nodes = nodes.map(|&(row, target, entry)| Tie { entry, row, gain: HOLDING_GAIN, target });
    let fluxes = equations.reactives.iter().filter(|reactive| reactive.is_flux);
    let currents = fluxes.filter(|flux| inductors.contains(&flux.element)).filter_map(|flux| {
        let (row, target) = (flux.port.0, flux.initial? / flux.gain);
        let entry = equations.pattern.find(row, row).filter(|_| target.is_finite())?;
        Some(Tie { entry, row, gain: -HOLDING_GAIN, target })
    });
    let holds = nodes.chain(currents).collect();
    solve(system, holds)
}

fn solve(system: &mut System, holds: Vec<Tie>) -> Result<Point, Fault> {
    system.silence_delays();
    system.tolerance_factor = 0.01;
    let mut ladder = Ladder { point: system.point(), system, holds };
    ladder.settle().map_err(Fault::NoOperatingPoint)?;
    let Ladder { system, point, .. } = ladder;
    system.fill_delays(&point.unknowns);
    let mut inductors = system.equations.reactives.iter().filter(|reactive| reactive.is_flux);
    match inductors.find(|reactive| reactive.port.read(&point.unknowns).abs() > ABSURD_CURRENT) {
        Some(reactive) => Err(Fault::NoOperatingPoint(Culprit::Element(reactive.element))),
        None => Ok(point),
    }
}

/// The charges that `IC=` and `.ic` state; zero where they are silent.
pub(super) fn stated_charges(system: &mut System) -> Vec<f64> {
    let Point { mut unknowns, mut charges, .. } = system.point();
    let equations = &mut system.equations;
    equations.initial_voltages.iter().for_each(|&(node, voltage, _)| unknowns[node] = voltage);
    for reactive in equations.reactives.iter().filter(|reactive| reactive.is_flux) {
        unknowns[reactive.port.0] = reactive.initial.map_or(0.0, |flux| flux / reactive.gain);
    }
    equations.linear_charges::<1>(unknowns.as_chunks().0, charges.as_chunks_mut().0);
    for (reactive, charge) in
        equations.reactives.iter().zip(&mut charges).filter(|(s, _)| !s.is_flux)
    {
        *charge = reactive.initial.unwrap_or(*charge);
    }
    for junction in &equations.junctions {
        if let Some(reactive) = junction.reactive {
            charges[reactive] = junction.charge_at(junction.port.read(&unknowns));
        }
    }
    for device in &mut equations.devices {
        device.charges_at(&unknowns, &system.states, &mut charges);
    }
    charges
}
