//! The bipolar transistor.

use super::dual::Dual;
use super::silicon::thermal_voltage;
use super::{Core, INNER, Transistor, drift};
use crate::spice::models::{BipolarJunction, BipolarModel, DiodeModel};

/// Below this many amperes a junction is too weak to upset Newton's method.
const ONSET_CURRENT: f64 = 1e-5;
/// No exponent is taken above this, so that a wild guess cannot overflow.
const MAX_EXPONENT: f64 = 200.0;

/// The Gummel–Poon model, as in the ngspice manual (chapter "BJTs"), for any voltages and for
/// temperatures from about 200 to 450 K. With If = Is·(exp(Vbe/Nf·Vt) − 1), and Ir likewise:
///
/// - the transport current is (If − Ir)/qb, and the base takes If/Bf and Ir/Br
/// - qb = (1 + (1 + 4·If/Ikf + 4·Ir/Ikr)^Nk)/2/(1 − Vbc/Vaf − Vbe/Var)
/// - the stored charges are Tf·If·(1 + Xtf·(If/(If + Itf))²·exp(Vbc/1.44·Vtf))/qb and Tr·Ir
/// - Is(T) = Is·(T/Tnom)^Xti·exp((T/Tnom − 1)·Eg/Vt), and Bf and Br go as T^Xtb
///
/// The leakage currents and depletion charges are those of two plain junctions beside it.
#[derive(Debug, Clone)]
pub(in crate::circuit) struct GummelPoon {
    saturation_current: f64,
    /// Forward, then reverse.
    sides: [Side; 2],
    knee_exponent: f64,
    /// Rb, Rbm and Irb, if the base resistance varies.
    base: Option<[f64; 3]>,
    /// Xtf, 1/(1.44·Vtf) and Itf.
    transit: [f64; 3],
}

#[derive(Debug, Clone, Copy)]
struct Side {
    /// N·kT/q, in volts.
    slope: f64,
    /// The voltage at which its current begins to matter.
    onset: f64,
    inverse_gain: f64,
    inverse_early_voltage: f64,
    inverse_knee_current: f64,
    transit_time: f64,
}

pub(super) fn transistor(model: &BipolarModel, temperature: f64) -> Transistor {
    let [collector, base, emitter] = INNER;
    let (ratio, rise) =
        (temperature / model.nominal_temperature, temperature - model.nominal_temperature);
    let volts = thermal_voltage(temperature);
    let heating = (ratio - 1.0) * model.band_gap / volts + model.saturation_exponent * ratio.ln();
    let (saturation_current, gain_growth) =
        (model.saturation_current * heating.exp(), ratio.powf(model.gain_exponent));
    let side = |junction: &BipolarJunction| Side {
        slope: junction.emission * volts,
        onset: junction.emission * volts * (ONSET_CURRENT / saturation_current).ln(),
        inverse_gain: (junction.gain * gain_growth).recip(),
        inverse_early_voltage: junction.early_voltage.recip(),
        inverse_knee_current: junction.knee_current.recip(),
        transit_time: junction.transit_time,
    };
    let plain = |junction: &BipolarJunction, leakage: f64, share: f64| DiodeModel {
        saturation_current: (leakage / gain_growth).max(1e-300),
        emission: junction.leakage_emission,
        junction_capacitance: share * junction.capacitance,
        junction_potential: junction.potential,
        grading: junction.grading,
        forward_bias_coefficient: model.forward_bias_coefficient,
        band_gap: model.band_gap,
        saturation_exponent: model.saturation_exponent,
        nominal_temperature: model.nominal_temperature,
        ..DiodeModel::default()
    };
    let (forward, reverse, inner) = (&model.forward, &model.reverse, model.inner_collector_share);
    let mut junctions = vec![
        ((base, emitter), plain(forward, forward.leakage_current, 1.0)),
        ((base, collector), plain(reverse, reverse.leakage_current, inner)),
    ];
    junctions.extend((inner < 1.0).then(|| ((1, collector), plain(reverse, 0.0, 1.0 - inner))));

    let resistances =
        [0, 1, 2].map(|lead| model.resistances[lead] * drift(model.resistance_tempcos[lead], rise));
    let varies = model.resistances[1] > 0.0 && model.least_base_resistance != model.resistances[1];
    let law = GummelPoon {
        saturation_current,
        sides: [side(forward), side(reverse)],
        knee_exponent: model.knee_exponent,
        base: varies.then_some([
            resistances[1],
            model.least_base_resistance,
            model.base_crowding_current,
        ]),
        transit: [
            model.transit_bias,
            (1.44 * model.transit_voltage).recip(),
            model.transit_current,
        ],
    };
    let (mut inputs, mut currents) =
        (vec![(base, emitter), (base, collector)], vec![(collector, emitter)]);
    // Diffusion charge is typical at a tenth of a milliampere.
    let stored = inputs
        .iter()
        .zip(law.sides)
        .map(|(&pair, side)| (pair, side.transit_time * 1e-4 / side.slope));
    let charges = stored.filter(|(_, farads)| *farads > 0.0).collect();
    inputs.extend(varies.then_some((1, base)));
    currents.extend(&inputs);
    Transistor {
        is_reversed: model.polarity < 0.0,
        resistances,
        shunt_conductance: 0.0,
        capacitors: Vec::new(),
        junctions,
        threshold: law.sides[0].onset,
        core: Core::Bipolar(law),
        inputs,
        currents,
        charges,
    }
}

impl GummelPoon {
    pub(super) fn evaluate(&self, [vbe, vbc, across_base]: [Dual; 3], emit: &mut dyn FnMut(Dual)) {
        let [forward, reverse] = self.sides;
        let injected = |voltage: Dual, side: Side| {
            let exponent = -(voltage * -side.slope.recip()).at_least(-MAX_EXPONENT);
            (exponent.at_least(-MAX_EXPONENT).exp() - 1.0) * self.saturation_current
        };
        let (from_emitter, from_collector) = (injected(vbe, forward), injected(vbc, reverse));
        let early =
            -(vbc * forward.inverse_early_voltage + vbe * reverse.inverse_early_voltage) + 1.0;
        let crowding = from_emitter * forward.inverse_knee_current
            + from_collector * reverse.inverse_knee_current;
        let injection = (crowding * 4.0 + 1.0).at_least(1e-12).powf(self.knee_exponent) + 1.0;
        let per_base_charge = early.at_least(1e-3) * 2.0 / injection;
        let base_currents =
            [from_emitter * forward.inverse_gain, from_collector * reverse.inverse_gain];
        emit((from_emitter - from_collector) * per_base_charge);
        base_currents.into_iter().for_each(&mut *emit);
        if let Some([most, least, knee]) = self.base {
            let lost = match knee {
                0.0 => -per_base_charge + 1.0,
                _ => current_crowding((base_currents[0] + base_currents[1]) * knee.recip()),
            };
            // What flows beyond the current of the fixed resistor Rb.
            let fall = lost * (most - least);
            emit(across_base * fall / ((-fall + most).at_least(1e-6) * most));
        }
        if forward.transit_time > 0.0 {
            let [bias, inverse_voltage, knee] = self.transit;
            let mut charge = from_emitter;
            if vbe.value > 0.0 {
                let share = if knee > 0.0 {
                    from_emitter / (from_emitter + knee)
                } else {
                    Dual::ZERO + 1.0
                };
                charge = charge
                    * (share * share * (vbc * inverse_voltage).exp() * bias + 1.0)
                    * per_base_charge;
            }
            emit(charge * forward.transit_time);
        }
        emit(from_collector * reverse.transit_time);
    }

    /// Keeps a junction to the current that its tangent predicted.
    pub(super) fn limited(&self, input: usize, from: f64, to: f64) -> f64 {
        let Some(side) = self.sides.get(input) else { return to };
        let base = from.max(side.onset);
        let slopes = (to - base) / side.slope;
        if slopes > 1.0 { base + side.slope * (1.0 + slopes.ln()) } else { to }
    }
}

/// The share of Rb − Rbm that is lost at `ratio` = Ib/Irb: 1 − 3·(tan z − z)/(z·tan² z), where
/// z = (√(1 + 144·ratio/π²) − 1)/(24/π²·√ratio).
fn current_crowding(ratio: Dual) -> Dual {
    const PI_SQUARED: f64 = std::f64::consts::PI * std::f64::consts::PI;
    let ratio = ratio.at_least(1e-12);
    let z = ratio.sqrt() * 6.0 / ((ratio * (144.0 / PI_SQUARED) + 1.0).sqrt() + 1.0);
    // The series spares the cancellation in tan z − z.
    if z.value < 0.05 {
        return z * z * (z * z * (4.0 / 105.0) + 4.0 / 15.0);
    }
    let tangent = z.value.tan();
    let tangent = z.through(tangent, 1.0 + tangent * tangent);
    (z - tangent) * 3.0 / (z * tangent * tangent) + 1.0
}
