//! Each field of a card is finite, but an element's numbers are products and sums of several.

use super::expr::Expr;
use super::models::DiodeModel;
use super::netlist::{Kind, Waveform};
use super::network::{Branch, Core, Network, Rest, Signal};

/// Whether every number that was worked out is finite, apart from those where infinity means "never".
pub(super) fn is_in_range(kind: &Kind) -> bool {
    match kind {
        Kind::Resistor { resistance, .. } => resistance.is_finite(),
        Kind::Capacitor(part) => finite(&[
            part.capacitance,
            part.series_resistance,
            part.series_inductance,
            part.parallel_conductance,
            part.parallel_capacitance,
        ]),
        Kind::Inductor(part) => finite(&[
            part.inductance,
            part.series_resistance,
            part.parallel_conductance,
            part.parallel_capacitance,
        ]),
        Kind::VoltageSource { waveform, .. } | Kind::CurrentSource { waveform } => source(waveform),
        Kind::Coupling { .. } => true,
        Kind::ControlledVoltage(law) | Kind::ControlledCurrent(law) => law.is_finite(),
        Kind::Diode { model, .. } => junction(model),
        Kind::IdealDiode(model) => {
            finite(&[model.on_resistance, model.off_resistance, model.reverse_resistance])
                && model.forward_voltage.is_finite()
                && finite(&model.roundings)
                && model.depletion.iter().all(junction)
        }
        Kind::Network(parts) => network(parts),
    }
}

fn network(network: &Network) -> bool {
    let branches = network.branches.iter().all(|(_, branch)| match branch {
        Branch::Resistor(value)
        | Branch::Conductance(value)
        | Branch::Capacitor(value)
        | Branch::Inductor(value)
        | Branch::Flux { resistance: value, .. } => value.is_finite(),
        Branch::Junction(model) => junction(model),
        Branch::Switch(ohms, _) => finite(ohms),
        Branch::Current(_) | Branch::Conduction(_) | Branch::Voltage(_) | Branch::Charge(..) => {
            true
        }
    });
    let signals = network.signals.iter().all(|(_, signal)| match signal {
        Signal::Source(waveform) => source(waveform),
        Signal::Delayed(_, seconds) => seconds.is_finite(),
        Signal::Integral(integral) => {
            !matches!(integral.rest, Rest::Leaking(seconds) if !seconds.is_normal())
        }
        Signal::Value(_) | Signal::Derivative(_) | Signal::Running => true,
    });
    branches
        && signals
        && network.laws().all(Expr::is_finite)
        && network.states.iter().all(|state| finite(&state.levels))
        && network.core.iter().all(core)
}

/// A law is tried just past its threshold.
fn core(core: &Core) -> bool {
    let (mut values, mut slopes) = ([0.0; 8], [0.0; 24]);
    let inputs = [core.threshold.clamp(-1e3, 1e3) + 0.1, 0.1, 0.0];
    core.law.linearise(&inputs, &mut values, &mut slopes);
    finite(&values) && finite(&slopes) && core.charges.iter().all(|charge| charge.1.is_finite())
}

fn source(waveform: &Waveform) -> bool {
    match *waveform {
        Waveform::Dc(level) => level.is_finite(),
        Waveform::Pulse { initial, pulsed, rise, fall, .. } => {
            finite(&[pulsed - initial, rise, fall])
        }
        Waveform::Sine { offset, amplitude, frequency, .. } => {
            finite(&[offset, amplitude, frequency])
        }
        Waveform::Exponential { initial, pulsed, .. } => finite(&[pulsed - initial]),
        Waveform::PiecewiseLinear { ref points, repeat_from } => {
            points.iter().all(|&(time, value)| finite(&[time, value]))
                && repeat_from.is_none_or(f64::is_finite)
        }
    }
}

fn junction(model: &DiodeModel) -> bool {
    !model.knee_current.is_nan()
        && finite(&[
            model.saturation_current,
            model.series_resistance,
            model.junction_capacitance,
            model.breakdown_tempco[0],
            model.breakdown_current,
            model.recombination_current,
        ])
}

fn finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}
