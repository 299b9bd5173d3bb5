//! A `.tran` analysis.

use super::equations::Equations;
use super::fault::Fault;
use super::integrate::Integrator;
use super::newton::System;
use super::observe::Meter;
use super::signal::{Probe, Step};
use super::stress::StressMeter;
use super::{Options, PartStress, Work, dc, waveform};
use crate::error::{Diagnostic, Error, Result};
use crate::spice::netlist::{Begin, Kind, Netlist, Transient, Waveform};

/// Time steps allowed in one transient: some minutes of work on a driver.
const STEP_LIMIT: u64 = 200_000_000;
/// A period of a source takes at least this many.
const FEWEST_STEPS_A_PERIOD: f64 = 20.0;
/// Seconds over which LTspice's `startup` raises the DC sources.
const STARTUP_TIME: f64 = 20e-6;

/// What a transient leaves besides its steps.
#[derive(Debug, Clone)]
pub(crate) struct TransientSummary {
    /// One for each element.
    pub parts: Vec<PartStress>,
    pub work: Work,
    pub warnings: Vec<Diagnostic>,
}

/// Simulates from zero, and hands each step from `analysis.start` on to `sink`. The stress on
/// the parts is taken over `window`, which opens no earlier.
pub(crate) fn transient(
    netlist: &Netlist,
    analysis: &Transient,
    window: (f64, f64),
    probes: &[Probe],
    options: &Options,
    sink: &mut dyn FnMut(Step<'_>) -> Result<()>,
) -> Result<TransientSummary> {
    let equations = match analysis.begin {
        Begin::Startup => Equations::new(&with_rising_supplies(netlist))?,
        _ => Equations::new(netlist)?,
    };
    let mut pace = 0.01 * analysis.stop;
    for source in &equations.sources {
        let period = waveform::period(&source.waveform).unwrap_or(f64::INFINITY);
        if analysis.stop / period * FEWEST_STEPS_A_PERIOD > STEP_LIMIT as f64 {
            let element = &netlist.elements[source.element];
            return Err(Error::input(format!(
                "`{}` repeats {:.1e} times in this transient, which needs more than the limit of \
                 {STEP_LIMIT} time steps",
                element.name,
                analysis.stop / period
            ))
            .at(&element.location)
            .help("check the units of its period and of `.tran`, or use --steady"));
        }
        pace = pace.min(period);
    }
    let system = System::new(equations, options.tolerance_scale);
    let mut integrator = Integrator::new(system, pace, options.tolerance_scale);
    integrator.longest_step = 0.02 * analysis.stop;
    match run(&mut integrator, analysis, window, probes, sink) {
        Ok(parts) => Ok(TransientSummary {
            parts,
            work: integrator.system.work,
            warnings: super::warnings(netlist, &integrator),
        }),
        Err(fault) => Err(fault.explain(netlist, integrator.equations())),
    }
}

fn run(
    integrator: &mut Integrator,
    analysis: &Transient,
    window: (f64, f64),
    probes: &[Probe],
    sink: &mut dyn FnMut(Step<'_>) -> Result<()>,
) -> Result<Vec<PartStress>, Fault> {
    let charges = match analysis.begin {
        Begin::InitialConditions => dc::stated_charges(&mut integrator.system),
        _ => dc::operating_point(&mut integrator.system, true)?.charges,
    };
    let mut meter = Meter::new(integrator.equations(), probes);
    let equations = integrator.equations().clone();
    let mut stress = StressMeter::new(&equations);
    integrator.step_limit = STEP_LIMIT;
    integrator.deadline = Some(analysis.stop);
    integrator.open(0.0, &charges, &[])?;
    integrator.advance(analysis.start, None, &mut |_| Ok(()))?;
    integrator.advance(analysis.stop, None, &mut |span| {
        stress.feed_within(span, window);
        sink(meter.read(span))
    })?;
    Ok(stress.parts())
}

fn with_rising_supplies(netlist: &Netlist) -> Netlist {
    let mut netlist = netlist.clone();
    for element in &mut netlist.elements {
        if let Kind::VoltageSource { waveform, .. } | Kind::CurrentSource { waveform } =
            &mut element.kind
            && let Waveform::Dc(level) = *waveform
            && level != 0.0
        {
            let points = [(0.0, 0.0), (STARTUP_TIME, level)].into();
            *waveform = Waveform::PiecewiseLinear { points, repeat_from: None };
        }
    }
    netlist
}
