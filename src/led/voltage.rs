//! Forward voltage against current and junction temperature.

use crate::error::{Error, Result};
use crate::spice::models::DiodeModel;
use crate::units::{self, Dimension, K_OVER_Q};

/// A law for one LED's forward voltage. Amperes, volts, ohms and kelvin throughout.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum ForwardVoltage {
    /// Vf = v0 + coefficient·(T − at) + resistance·I, well above the knee.
    Linear {
        v0: f64,
        resistance: f64,
        coefficient: f64,
        at: f64,
    },
    /// SPICE's diode: Vf = N·kT/q·ln(I/Is + 1) + Rs·I, with
    /// Is(T) = Is·(T/Tnom)^(Xti/N)·exp((T/Tnom − 1)·Eg/(N·kT)).
    Diode(DiodeModel),
    Empirical(EmpiricalDiode),
}

/// The diode equation with each parameter fitted against temperature: Rs = R·(1 + r·T),
/// Is = I·exp(s·T) and N = T/(m·T + c).
///
/// Reconstructed from the notation and parameter table of Sun et al. 2017,
/// doi:10.1016/j.ress.2017.01.017. It holds only over the range fitted: N has a pole at T = −c/m.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct EmpiricalDiode {
    pub resistance: f64,
    pub resistance_coefficient: f64,
    pub saturation_current: f64,
    pub saturation_coefficient: f64,
    pub emission_slope: f64,
    pub emission_offset: f64,
}

/// A forward-voltage law at one temperature.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Characteristic {
    Linear {
        threshold: f64,
        resistance: f64,
    },
    /// The saturation current is kept as its logarithm, since LED cards go down to 1e-110 A.
    Junction {
        ln_saturation: f64,
        emission: f64,
        temperature: f64,
        resistance: f64,
    },
}

impl ForwardVoltage {
    /// Fails where the law stops describing a diode.
    pub fn at(&self, temperature: f64) -> Result<Characteristic> {
        let characteristic = match *self {
            Self::Linear { v0, resistance, coefficient, at } => Characteristic::Linear {
                threshold: v0 + coefficient * (temperature - at),
                resistance,
            },
            Self::Diode(card) => {
                let ratio = temperature / card.nominal_temperature;
                let gap = (ratio - 1.0) * card.band_gap / (K_OVER_Q * temperature);
                let rise = temperature - card.nominal_temperature;
                let [linear, quadratic] = card.series_resistance_tempco;
                Characteristic::Junction {
                    ln_saturation: card.saturation_current.ln()
                        + (gap + card.saturation_exponent * ratio.ln()) / card.emission,
                    emission: card.emission,
                    temperature,
                    resistance: card.series_resistance * (1.0 + rise * (linear + rise * quadratic)),
                }
            }
            Self::Empirical(fit) => Characteristic::Junction {
                ln_saturation: fit.saturation_current.ln()
                    + fit.saturation_coefficient * temperature,
                emission: temperature / (fit.emission_slope * temperature + fit.emission_offset),
                temperature,
                resistance: fit.resistance * (1.0 + fit.resistance_coefficient * temperature),
            },
        };
        let (Characteristic::Linear { threshold: knee, resistance }
        | Characteristic::Junction { emission: knee, resistance, .. }) = characteristic;
        if knee > 0.0 && knee.is_finite() && resistance >= 0.0 {
            return Ok(characteristic);
        }
        let shown = units::format_to(temperature, Dimension::TEMPERATURE, 4);
        Err(Error::no_solution(format!("the LED's forward-voltage law has no meaning at {shown}"))
            .help("use a law fitted over the temperatures that this lamp reaches"))
    }
}

impl Characteristic {
    /// The voltage at a current of zero or more.
    pub fn voltage(&self, current: f64) -> f64 {
        match *self {
            Self::Linear { threshold, resistance } => threshold + resistance * current,
            Self::Junction { ln_saturation, emission, temperature, resistance } => {
                let excess = current.ln() - ln_saturation;
                let ln_one_plus = excess.max(0.0) + (-excess.abs()).exp().ln_1p();
                emission * K_OVER_Q * temperature * ln_one_plus + resistance * current
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SUN_2017: ForwardVoltage = ForwardVoltage::Empirical(EmpiricalDiode {
        resistance: 0.5914,
        resistance_coefficient: 6.699e-4,
        saturation_current: 4.786e5,
        saturation_coefficient: -0.1274,
        emission_slope: 1.240,
        emission_offset: -288.2,
    });

    #[test]
    fn the_empirical_law_gives_its_reference_voltage_and_stops_at_its_pole() {
        assert!((SUN_2017.at(351.8).unwrap().voltage(0.35) - 2.46692).abs() < 1e-5);
        assert!(SUN_2017.at(230.0).is_err());
    }

    #[test]
    fn a_card_with_a_vanishing_saturation_current_has_a_finite_voltage() {
        let card = DiodeModel {
            saturation_current: 7e-110,
            emission: 0.29,
            series_resistance: 0.64,
            ..DiodeModel::default()
        };
        let curve = ForwardVoltage::Diode(card).at(300.15).unwrap();
        assert!((curve.voltage(0.35) - 2.1).abs() < 0.01);
        assert_eq!(curve.voltage(0.0), 0.0);
    }
}
