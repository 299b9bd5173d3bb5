//! SPICE's junction diode at one temperature.

use crate::spice::models::{DiodeModel, DiodeVariant};
use crate::spice::silicon::{potential_at, thermal_voltage};

/// The conductance SPICE puts across every junction, in siemens.
const MINIMUM_CONDUCTANCE: f64 = 1e-12;
/// An exponential below this many amperes (as a logarithm) is not evaluated.
const LOG_NEGLIGIBLE_CURRENT: f64 = -46.0;
/// Below this many amperes (as a logarithm) a junction is too weak to upset Newton's method.
const LOG_ONSET_CURRENT: f64 = -11.5;
/// The temperature to which SPICE refers its built-in potentials, in kelvin.
const REFERENCE_TEMPERATURE: f64 = 300.15;

/// i = exp(log_current + v/slope) amperes. Kept as a logarithm: LED cards go down to Is = 1e-110.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exponential {
    log_current: f64,
    /// N·kT/q, in volts.
    pub slope: f64,
    pub inverse_slope: f64,
    /// The voltage at which the current begins to matter.
    pub onset: f64,
}

impl Exponential {
    fn new(log_current: f64, slope: f64) -> Self {
        let onset = slope * (LOG_ONSET_CURRENT - log_current);
        Self { log_current, slope, inverse_slope: 1.0 / slope, onset }
    }

    #[inline]
    pub fn at(&self, voltage: f64) -> f64 {
        let exponent = self.log_current + voltage * self.inverse_slope;
        if exponent > LOG_NEGLIGIBLE_CURRENT { exponent.exp() } else { 0.0 }
    }
}

/// The junction's current and charge, without its series resistance, as in the ngspice manual
/// (chapter "Diodes"), for any voltage and for temperatures from about 200 to 450 K:
///
/// - I = Is·(exp(V/N·Vt) − 1) + Isr·(exp(V/Nr·Vt) − 1)·((1 − V/Vj)² + 0.005)^(M/2), divided by
///   1 + √(I/Ikf), less Ibv·exp(−(V + Bv)/Nbv·Vt)
/// - in PSpice's variant the first term alone is multiplied by √(Ikf/(Ikf + I)) instead
/// - Is(T) = Is·(T/Tnom)^(Xti/N)·exp((T/Tnom − 1)·Eg/N·Vt), but an idealised junction stays at Tnom
/// - C = Cjo·(1 − V/Vj)^−M, continued as a straight line above Fc·Vj; Q adds Tt·I
#[derive(Debug, Clone)]
pub(super) struct DiodeLaw {
    pub series_resistance: f64,
    pub forward: Exponential,
    saturation_current: f64,
    pub recombination: Option<Exponential>,
    /// In terms of the reverse voltage.
    pub breakdown: Option<Exponential>,
    knee_current: f64,
    variant: DiodeVariant,
    pub transit_time: f64,
    pub zero_bias_capacitance: f64,
    potential: f64,
    grading: f64,
    linear_above: f64,
}

/// The law and its derivatives at one voltage.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bias {
    pub voltage: f64,
    pub current: f64,
    pub conductance: f64,
    pub charge: f64,
    pub capacitance: f64,
    /// The exponential parts of the current, each positive.
    pub forward: f64,
    pub breakdown: f64,
    /// The slope of the depletion capacitance, and the distance over which it changes.
    pub bend: f64,
    pub reach: f64,
}

impl DiodeLaw {
    /// The law of `count` such diodes in series.
    pub fn new(model: &DiodeModel, temperature: f64, count: f64) -> Self {
        let temperature =
            if model.is_idealised() { model.nominal_temperature } else { temperature };
        let nominal_thermal_voltage = thermal_voltage(model.nominal_temperature);
        let thermal_voltage = thermal_voltage(temperature);
        let ratio = temperature / model.nominal_temperature;
        let rise = temperature - model.nominal_temperature;
        let drift = |[linear, quadratic]: [f64; 2]| 1.0 + rise * (linear + rise * quadratic);
        let heating = (ratio - 1.0) * model.band_gap / thermal_voltage
            + model.saturation_exponent * ratio.ln();
        let exponential = |current: f64, emission: f64| {
            Exponential::new(current.ln() + heating / emission, count * emission * thermal_voltage)
        };
        let forward = exponential(model.saturation_current, model.emission);
        let saturation_current = forward.log_current.exp();
        let breakdown = model.breakdown_voltage.is_finite().then(|| {
            let voltage = model.breakdown_voltage * drift(model.breakdown_tempco);
            // Berkeley's diode counts this against Ibv. Taken when hot, it would use Ibv up and make
            // the voltage jump.
            let leakage = match model.variant {
                DiodeVariant::Berkeley => {
                    model.saturation_current * (voltage / nominal_thermal_voltage - 1.0)
                }
                DiodeVariant::Pspice => 0.0,
            };
            let log_knee = (model.breakdown_current - leakage).ln().max(forward.log_current);
            let slope = model.breakdown_emission * thermal_voltage;
            Exponential::new(log_knee - voltage / slope, count * slope)
        });
        let grading = model.grading.min(0.9);
        let (capacitance, potential) = depletion_at(model, grading, temperature);
        Self {
            series_resistance: count
                * model.series_resistance
                * drift(model.series_resistance_tempco),
            forward,
            saturation_current,
            recombination: (model.recombination_current > 0.0)
                .then(|| exponential(model.recombination_current, model.recombination_emission)),
            breakdown,
            knee_current: model.knee_current,
            variant: model.variant,
            transit_time: model.transit_time,
            zero_bias_capacitance: capacitance / count,
            potential: count * potential,
            grading,
            linear_above: count * potential * model.forward_bias_coefficient.min(0.95),
        }
    }

    #[inline]
    pub fn at(&self, voltage: f64) -> Bias {
        let mut forward = self.forward.at(voltage);
        let mut current = forward - self.saturation_current;
        let mut conductance = forward * self.forward.inverse_slope;
        let is_injecting = self.knee_current.is_finite() && current > 0.0;
        if is_injecting && self.variant == DiodeVariant::Pspice {
            let ratio = current / self.knee_current;
            let kept = (1.0 + ratio).sqrt().recip();
            conductance *= (1.0 + 0.5 * ratio) * kept * kept * kept;
            current *= kept;
            forward *= kept;
        }
        if let Some(recombination) = self.recombination.as_ref().filter(|_| voltage > 0.0) {
            let depleted = 1.0 - voltage / self.potential;
            let base = depleted * depleted + 0.005;
            let generation = base.powf(0.5 * self.grading);
            let rising = generation * recombination.at(voltage);
            let extra = rising - generation * recombination.at(0.0);
            forward += rising;
            current += extra;
            conductance += rising * recombination.inverse_slope
                - extra * self.grading * depleted / (base * self.potential);
        }
        if is_injecting && self.variant == DiodeVariant::Berkeley {
            let root = (current / self.knee_current).sqrt();
            let kept = 1.0 / (1.0 + root);
            conductance *= (1.0 + 0.5 * root) * kept * kept;
            current *= kept;
            forward *= kept;
        }
        let mut bias = Bias {
            voltage,
            current: current + MINIMUM_CONDUCTANCE * voltage,
            conductance: conductance + MINIMUM_CONDUCTANCE,
            charge: self.transit_time * current,
            capacitance: self.transit_time * conductance,
            forward,
            reach: f64::INFINITY,
            ..Bias::default()
        };
        if let Some(breakdown) = &self.breakdown {
            bias.breakdown = breakdown.at(-voltage);
            bias.current -= bias.breakdown;
            bias.conductance += bias.breakdown * breakdown.inverse_slope;
        }
        if self.zero_bias_capacitance > 0.0 {
            self.add_depletion(&mut bias);
        }
        bias
    }

    #[inline]
    fn add_depletion(&self, bias: &mut Bias) {
        let beyond = (bias.voltage - self.linear_above).max(0.0);
        let reach = self.potential - (bias.voltage - beyond);
        let inverse_reach = 1.0 / reach;
        let ratio = self.potential * inverse_reach;
        let factor = if self.grading == 0.5 { ratio.sqrt() } else { ratio.powf(self.grading) };
        let capacitance = self.zero_bias_capacitance * factor;
        bias.reach = reach;
        bias.bend = self.grading * capacitance * inverse_reach;
        bias.capacitance += capacitance + bias.bend * beyond;
        bias.charge += (self.zero_bias_capacitance * self.potential - capacitance * reach)
            / (1.0 - self.grading)
            + beyond * (capacitance + 0.5 * bias.bend * beyond);
    }
}

/// The zero-bias capacitance and the built-in potential, moved from Tnom by SPICE's law for
/// silicon.
fn depletion_at(model: &DiodeModel, grading: f64, temperature: f64) -> (f64, f64) {
    if model.junction_capacitance == 0.0 && model.recombination_current == 0.0 {
        return (0.0, model.junction_potential);
    }
    let nominal = model.nominal_temperature;
    let at_reference = potential_at(model.junction_potential, nominal, REFERENCE_TEMPERATURE);
    // The law takes a low potential through zero when hot.
    let potential = potential_at(model.junction_potential, nominal, temperature)
        .max(0.1 * model.junction_potential);
    let growth = |kelvin: f64, potential: f64| {
        let change = 4e-4 * (kelvin - REFERENCE_TEMPERATURE) - (potential / at_reference - 1.0);
        (1.0 + grading * change).max(0.1)
    };
    let factor = growth(temperature, potential) / growth(nominal, model.junction_potential);
    (model.junction_capacitance * factor, potential)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_match_finite_differences_in_every_region() {
        let model = DiodeModel {
            saturation_current: 1e-9,
            emission: 1.7,
            junction_capacitance: 4e-11,
            grading: 0.33,
            transit_time: 2e-8,
            breakdown_voltage: 12.0,
            knee_current: 0.05,
            recombination_current: 1e-8,
            ..DiodeModel::default()
        };
        let laws = [DiodeVariant::Berkeley, DiodeVariant::Pspice]
            .map(|variant| DiodeLaw::new(&DiodeModel { variant, ..model }, 360.0, 1.0));
        let voltages = [-12.1, -11.9, -3.0, -0.05, 0.2, 0.45, 0.7, 1.0];
        for (law, voltage) in laws.iter().flat_map(|law| voltages.map(|voltage| (law, voltage))) {
            let (bias, low, high) =
                (law.at(voltage), law.at(voltage - 1e-5), law.at(voltage + 1e-5));
            let conductance = (high.current - low.current) / 2e-5;
            let capacitance = (high.charge - low.charge) / 2e-5;
            assert!((bias.conductance / conductance - 1.0).abs() < 1e-4, "at {voltage} V");
            assert!((bias.capacitance / capacitance - 1.0).abs() < 1e-4, "at {voltage} V");
        }
    }
}
