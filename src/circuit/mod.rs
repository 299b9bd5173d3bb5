//! Operating point, transient and periodic steady state of a flat netlist.

pub(crate) mod account;
mod dc;
mod devices;
mod equations;
mod fault;
mod integrate;
pub(crate) mod measure;
mod newton;
mod observe;
mod pins;
pub(crate) mod quality;
pub(crate) mod signal;
mod sparse;
mod steady;
mod stress;
mod topology;
mod transient;
pub(crate) mod waveform;

use crate::error::{Diagnostic, Result};
use crate::spice::netlist::{ElementId, Netlist};
use equations::Equations;
use integrate::{Integrator, Span};
use signal::Probe;
pub(crate) use steady::{Cycle, SteadySolver, SteadyState};
pub(crate) use stress::PartStress;
pub(crate) use topology::loose_ends;
pub(crate) use transient::transient;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Options {
    /// Multiplies every tolerance: 0.1 is ten times tighter than the default.
    pub tolerance_scale: f64,
    /// The switch whose closing starts each cycle of a circuit with no clock. Found if not given.
    pub trigger: Option<ElementId>,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerance_scale: 1.0, trigger: None }
    }
}

/// The solver's effort.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Work {
    pub cycles: u64,
    pub steps: u64,
    pub rejected_steps: u64,
    pub newton_iterations: u64,
    pub factorisations: u64,
}

/// Checks a netlist's topology without solving: floating nodes, loops of voltage sources.
pub(crate) fn check(netlist: &Netlist) -> Result<()> {
    topology::anchors(netlist).map(drop)
}

/// Each probe's value at the DC operating point, and the stress on each part there.
pub(crate) fn operating_point(
    netlist: &Netlist,
    probes: &[Probe],
) -> Result<(Vec<f64>, Vec<PartStress>)> {
    let mut system = newton::System::new(Equations::new(netlist)?, 0.01);
    let point = dc::operating_point(&mut system, false)
        .map_err(|fault| fault.explain(netlist, &system.equations))?;
    let span = Span { start: 0.0, length: 1.0, samples: [point.unknowns.as_slice(); 5] };
    let mut meter = observe::Meter::new(&system.equations, probes);
    let mut stress = stress::StressMeter::new(&system.equations);
    stress.feed(span);
    Ok((meter.read(span).curves.iter().map(|curve| curve.0[0]).collect(), stress.parts()))
}

/// What the user should know of a run that succeeded.
fn warnings(netlist: &Netlist, integrator: &Integrator) -> Vec<Diagnostic> {
    let guards = integrator.equations().guards.iter().zip(integrator.watches());
    let chattering = guards.filter(|(_, watch)| watch.has_chattered).map(|(guard, _)| {
        let element = &netlist.elements[guard.element];
        Diagnostic::warning("chatter", format!(
            "`{}` chatters: each flip undoes its own cause, so its rate was limited and its switching losses mean nothing",
            element.name
        ))
        .at(&element.location)
        .help("give it hysteresis or a delay, as the real part has")
    });
    chattering.collect()
}
