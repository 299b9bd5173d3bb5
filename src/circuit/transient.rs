//! A `.tran` analysis.

use super::equations::Equations;
use super::fault::Fault;
use super::integrate::Integrator;
use super::newton::System;
use super::observe::Meter;
use super::settings::Options;
use super::signal::{Probe, Span, Step};
use super::stress::{PartStress, StressMeter};
use super::trace::Trace;
use super::work::Work;
use super::{dc, waveform};
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::spice::netlist::{Begin, Kind, Netlist, Transient, Waveform};
use crate::units::{self, Dimension};

/// Time steps allowed in one transient: some minutes of work on a driver.
const STEP_LIMIT: u64 = 200_000_000;
/// A period of a source takes at least this many.
const FEWEST_STEPS_A_PERIOD: f64 = 20.0;
/// Seconds over which LTspice's `startup` raises the DC sources.
const STARTUP_TIME: f64 = 20e-6;
/// A start that fails within this many steps is made again in another way.
const TRIAL_STEPS: usize = 300;
/// Seconds: the shortest steps that such a start is given, in turn.
const RESOLUTIONS: [f64; 4] = [1e-13, 1e-11, 1e-9, 1e-7];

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
    (options, context): (&Options, &Context),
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
            .help("check the units of its period and of `.tran`, or use ‹steady›"));
        }
        pace = pace.min(period);
    }
    let system = System::new(equations, options.tolerance_scale);
    let mut cold = Integrator::new(system, pace, options.tolerance_scale);
    (cold.longest_step, cold.deadline) = (0.02 * analysis.stop, Some(analysis.stop));
    cold.step_limit = STEP_LIMIT;
    cold.task = Some(context.task("time steps", None).into());
    let explain = |fault: Fault| fault.explain(netlist, cold.equations());
    let Started { mut integrator, first_steps, mut warnings } =
        start(netlist, &cold, analysis).map_err(explain)?;
    let mut meter = Meter::new(cold.equations(), probes);
    let mut stress = StressMeter::new(cold.equations());
    let mut read = |span: Span<'_>| {
        stress.feed_within(span, window);
        sink(meter.read(span))
    };
    first_steps.spans().try_for_each(&mut read)?;
    integrator.advance(analysis.start, None, &mut |_| Ok(())).map_err(explain)?;
    integrator.advance(analysis.stop, None, &mut read).map_err(explain)?;
    warnings.extend(integrator.warnings(netlist));
    Ok(TransientSummary { parts: stress.parts(), work: integrator.system.work, warnings })
}

/// A transient that has come through its first steps.
struct Started {
    integrator: Integrator,
    /// Those of them that are output.
    first_steps: Trace,
    warnings: Vec<Diagnostic>,
}

/// Starts as the netlist asks or, if that cannot be done, in the other way.
fn start(netlist: &Netlist, cold: &Integrator, analysis: &Transient) -> Result<Started, Fault> {
    let is_stated = analysis.begin == Begin::InitialConditions;
    let fault = match start_from(netlist, cold.clone(), analysis, is_stated) {
        Err(fault @ (Fault::Stalled(..) | Fault::NoOperatingPoint(_))) => fault,
        outcome => return outcome,
    };
    let Ok(mut started) = start_from(netlist, cold.clone(), analysis, !is_stated) else {
        return Err(fault);
    };
    let message = if is_stated {
        "the circuit cannot be started from zero, so it starts from its operating point, but for \
         the initial conditions that it states"
    } else {
        "the circuit cannot be started from an operating point, so it starts from zero, as with `uic`"
    };
    let warning = Diagnostic::warning("start_changed", message);
    started.warnings.push(warning.help("do not rely on the start-up that it shows"));
    Ok(started)
}

fn start_from(
    netlist: &Netlist,
    mut integrator: Integrator,
    analysis: &Transient,
    is_from_zero: bool,
) -> Result<Started, Fault> {
    let system = &mut integrator.system;
    let mut charges = match is_from_zero {
        true => dc::stated_charges(system),
        false => dc::initial_point(system, &netlist.held_inductors)?.charges,
    };
    if analysis.begin == Begin::InitialConditions && !is_from_zero {
        for (charge, reactive) in charges.iter_mut().zip(&system.equations.reactives) {
            *charge = reactive.initial.unwrap_or(*charge);
        }
    }
    let mut outcome = first_steps(integrator.clone(), &charges, analysis);
    for resolution in RESOLUTIONS {
        if matches!(outcome, Err(Fault::Stalled(..))) && resolution < 1e-2 * integrator.pace {
            integrator.resolution = resolution;
            outcome = first_steps(integrator.clone(), &charges, analysis).or(outcome);
            outcome.iter_mut().for_each(|started| started.warnings.push(coarse(resolution)));
        }
    }
    outcome
}

fn coarse(resolution: f64) -> Diagnostic {
    let message = format!(
        "the circuit cannot be followed in the shortest steps, so nothing briefer than {} is resolved",
        units::format_to(resolution, Dimension::SHORT_TIME, 1)
    );
    Diagnostic::warning("minimum_step_raised", message)
        .help("a macro-model is often meaningless or unstable far above its bandwidth")
}

fn first_steps(
    mut integrator: Integrator,
    charges: &[f64],
    analysis: &Transient,
) -> Result<Started, Fault> {
    let mut first_steps = Trace::default();
    integrator.open(0.0, charges, &[])?;
    for _ in 0..TRIAL_STEPS {
        if integrator.has_reached(analysis.stop) {
            break;
        } else if integrator.has_reached(analysis.start) {
            integrator.advance_once(analysis.stop, None, &mut |span| {
                first_steps.push(span);
                Ok(())
            })?;
        } else {
            integrator.advance_once(analysis.start, None, &mut |_| Ok(()))?;
        }
    }
    Ok(Started { integrator, first_steps, warnings: Vec::new() })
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
