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
mod peak;
mod pins;
pub(crate) mod quality;
mod settings;
pub(crate) mod signal;
mod sparse;
mod steady;
mod stress;
mod topology;
mod trace;
mod transient;
pub(crate) mod waveform;
mod work;

use crate::error::{Diagnostic, Result};
use crate::spice::netlist::Netlist;
use equations::Equations;
pub(crate) use settings::Options;
use signal::{Probe, Span};
pub(crate) use steady::{Cycle, SteadySolver, SteadyState};
pub(crate) use stress::PartStress;
pub(crate) use topology::loose_ends;
pub(crate) use transient::transient;
pub(crate) use work::Work;

/// Checks a netlist's topology without solving: floating nodes, loops of voltage sources.
pub(crate) fn check(netlist: &Netlist) -> Result<()> {
    topology::anchors(netlist).map(drop)
}

/// Each probe's value at the DC operating point, the stress on each part there, and a warning if a
/// switch or a comparison contradicts it.
pub(crate) fn operating_point(
    netlist: &Netlist,
    probes: &[Probe],
) -> Result<(Vec<f64>, Vec<PartStress>, Option<Diagnostic>)> {
    let mut system = newton::System::new(Equations::new(netlist)?, 0.01);
    let point = dc::operating_point(&mut system, false)
        .map_err(|fault| fault.explain(netlist, &system.equations))?;
    let warning = dc::contradicted(&mut system, &point).first().map(|&guard| {
        let element = &netlist.elements[system.equations.guards[guard].element];
        let message = format!(
            "the circuit does not rest at this operating point: `{}` would change its state there",
            element.name
        );
        let help = "it probably oscillates, so use `.tran` or ‹steady›";
        Diagnostic::warning("restless_operating_point", message).at(&element.location).help(help)
    });
    let span = Span { start: 0.0, length: 1.0, samples: [point.unknowns.as_slice(); 5] };
    let mut meter = observe::Meter::new(&system.equations, probes);
    let mut stress = stress::StressMeter::new(&system.equations);
    stress.feed(span);
    Ok((meter.read(span).curves.iter().map(|curve| curve.0[0]).collect(), stress.parts(), warning))
}
