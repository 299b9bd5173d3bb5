//! Each field of a card is finite, but an element's numbers are products and sums of several.

use super::models::{DiodeModel, MosfetFamily, Transition};
use super::netlist::{Kind, Waveform};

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
        Kind::Coupling { .. } | Kind::ControlledVoltage(_) | Kind::ControlledCurrent(_) => true,
        Kind::Switch { model, .. } => {
            finite(&[model.on_resistance, model.off_resistance])
                && !matches!(model.transition, Transition::Smooth { on, off } if !finite(&[on, off]))
        }
        Kind::Diode { model, .. } => junction(model),
        Kind::IdealDiode(model) => {
            finite(&[model.on_resistance, model.off_resistance, model.reverse_resistance])
                && model.forward_voltage.is_finite()
                && model.depletion.iter().all(junction)
        }
        Kind::Mosfet(model) => {
            let family = match &model.family {
                MosfetFamily::Planar(planar) => {
                    planar.oxide_capacitance.is_finite()
                        && finite(&planar.overlaps)
                        && planar.junctions.iter().all(junction)
                }
                MosfetFamily::Vertical(vertical) => {
                    finite(&[vertical.gate_source_capacitance, vertical.threshold_tempco])
                        && finite(&vertical.gate_drain_capacitance)
                        && junction(&vertical.body_diode)
                }
            };
            family && finite(&[model.gain, model.shunt_conductance]) && finite(&model.resistances)
        }
        Kind::Bipolar(model) => {
            let sides = [&model.forward, &model.reverse];
            sides.iter().all(|side| {
                finite(&[side.leakage_current, side.capacitance]) && !side.knee_current.is_nan()
            }) && finite(&model.resistances)
                && finite(&[
                    model.saturation_current,
                    model.least_base_resistance,
                    model.base_crowding_current,
                    model.transit_current,
                ])
        }
    }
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
