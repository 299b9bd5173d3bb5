//! The vertical power MOSFET of LTspice and ngspice.

use std::f64::consts::{FRAC_PI_2, LN_2};

use super::dual::Dual;
use super::{Core, INNER, Transistor, drift};
use crate::spice::models::{MosfetModel, Vertical};

/// Past so many slopes from the threshold, the exponential tail is below rounding.
const TAIL: f64 = 36.0;

/// The VDMOS of the ngspice manual (chapter "Power MOSFET model"), for any voltages and for
/// temperatures from about 200 to 450 K. In amperes and farads:
///
/// - Id = Kp·(1 + λ·Vds)/(1 + θ·Vgs)·V·(Vov − V/2), where V = min(Mtriode·Vds, Vov)
/// - Vov = K·ln(1 + exp((Vgs − Vth)/K)), with K = Ksubthres
/// - Cgd = y + s·tanh(A·Vgd) above zero and y + s·atan(A·Vgd) below, from Cgdmin to Cgdmax
/// - Kp goes as T^Mu, and Vth falls by Tcvth a kelvin
#[derive(Debug, Clone)]
pub(in crate::circuit) struct Vdmos {
    gain: f64,
    threshold: f64,
    slope: f64,
    length_modulation: f64,
    mobility_reduction: f64,
    triode_factor: f64,
    /// y, s and A.
    gate_drain: [f64; 3],
}

pub(super) fn transistor(model: &MosfetModel, vertical: &Vertical, temperature: f64) -> Transistor {
    let [drain, gate, source] = INNER;
    let (ratio, rise) =
        (temperature / model.nominal_temperature, temperature - model.nominal_temperature);
    let [least, most] = vertical.gate_drain_capacitance;
    let swing = (most - least) / (1.0 + FRAC_PI_2);
    let law = Vdmos {
        gain: model.gain * ratio.powf(vertical.mobility_exponent),
        threshold: model.polarity * model.threshold - vertical.threshold_tempco * rise
            + vertical.subthreshold_shift,
        slope: vertical.subthreshold_slope * drift(vertical.subthreshold_tempco, rise),
        length_modulation: model.length_modulation,
        mobility_reduction: vertical.mobility_reduction,
        triode_factor: vertical.triode_factor,
        gate_drain: [most - swing, swing, vertical.gate_drain_abruptness],
    };
    let mut resistances = [0, 1, 2]
        .map(|lead| model.resistances[lead] * drift(vertical.resistance_tempcos[lead], rise));
    resistances[0] *= ratio.powf(vertical.drain_resistance_exponent);
    Transistor {
        is_reversed: model.polarity < 0.0,
        resistances,
        shunt_conductance: model.shunt_conductance,
        capacitors: vec![((gate, source), vertical.gate_source_capacitance)],
        junctions: vec![((2, 0), vertical.body_diode)],
        threshold: law.threshold,
        core: Core::Vertical(law),
        inputs: vec![(gate, source), (drain, source)],
        currents: vec![(drain, source)],
        charges: (least + most > 0.0)
            .then_some(((gate, drain), 0.5 * (least + most)))
            .into_iter()
            .collect(),
    }
}

impl Vdmos {
    pub(super) fn evaluate(&self, [vgs, vds, _]: [Dual; 3], emit: &mut dyn FnMut(Dual)) {
        let is_forward = vds.value >= 0.0;
        let vgd = vgs - vds;
        let (control, across) = if is_forward { (vgs, vds) } else { (vgd, -vds) };
        let overdrive = soft_ramp((control - self.threshold) * self.slope.recip()) * self.slope;
        let pinch = across * self.triode_factor;
        let channel = if pinch.value < overdrive.value { pinch } else { overdrive };
        let gain = (across * self.length_modulation + 1.0)
            / (vgs.at_least(0.0) * self.mobility_reduction + 1.0);
        let current = gain * channel * (overdrive - channel * 0.5) * self.gain;
        emit(if is_forward { current } else { -current });

        let [middle, swing, abruptness] = self.gate_drain;
        let x = abruptness * vgd.value;
        let (shape, integral) = if x > 0.0 {
            let decay = (-2.0 * x).exp();
            ((1.0 - decay) / (1.0 + decay), x + decay.ln_1p() - LN_2)
        } else {
            let angle = x.atan();
            (angle, x * angle - 0.5 * (x * x).ln_1p())
        };
        emit(
            vgd.through(middle * vgd.value + swing * integral / abruptness, middle + swing * shape),
        );
    }
}

/// ln(1 + eˣ)
fn soft_ramp(x: Dual) -> Dual {
    match x.value {
        high if high > TAIL => x,
        low if low < -TAIL => Dual::ZERO,
        value => {
            let power = value.exp();
            x.through(power.ln_1p(), power / (1.0 + power))
        }
    }
}
