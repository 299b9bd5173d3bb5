//! The drying of an aluminium electrolytic capacitor.

use super::{Acceleration, DataCurve, Drift, Stress};
use crate::units::{YEAR, ZERO_CELSIUS};

/// The longest life that makers vouch for, in seconds: the seal ages whatever the temperature.
pub(crate) const LONGEST_VOUCHED_LIFE: f64 = 15.0 * YEAR;
/// Below this share of the rated voltage, less voltage gains nothing.
const LEAST_VOLTAGE_SHARE: f64 = 0.6;
/// In a part rated for this many kelvin or more, a rise beyond the rated one counts twice.
const HIGH_TEMPERATURE_GRADE: f64 = ZERO_CELSIUS + 104.5;

/// Wear w grows at 1/L, and the part has worn out at w = 1. Then ESR = ESR₀·esr_at_endʷ and
/// C = C₀·capacitance_at_endʷ. With Tₐ the air's temperature and ΔT the core's rise above it,
///
/// L = L₀ · 2^((T₀ − Tₐ)/doubling) · K^((ΔT₀ − ΔT)/doubling) · (U/U_R)^−n.
///
/// K is 2, or 4 for a 105 °C part above its rated ripple current. Makers state the rule from about
/// 40 °C up to the rated temperature, and for no more than 15 years. This is Jianghai's form
/// (Albertsen 2010), from a summary.
#[derive(Debug, Clone)]
pub(crate) struct Electrolytic {
    /// L₀, in seconds.
    pub rated_life: f64,
    /// T₀: the air's temperature in the endurance test, in kelvin.
    pub rated_temperature: f64,
    /// ΔT₀: the core's rise in that test, in kelvin.
    pub rated_rise: f64,
    /// The cooling, in kelvin, that doubles the life.
    pub doubling: f64,
    /// `None` if the stress has the core's temperature, and not the air's.
    pub self_heating: Option<SelfHeating>,
    /// U_R and n.
    pub voltage: Option<Acceleration>,
    /// Volts, where no circuit gives them.
    pub stated_voltage: Option<f64>,
    /// Ratios to the values when new.
    pub esr_at_end: f64,
    pub capacitance_at_end: f64,
}

/// ΔT = fixed + per_square_ampere·I², in kelvin.
///
/// It is the rise of a new part, since the rated life already includes the growth of the ESR.
#[derive(Debug, Clone)]
pub(crate) struct SelfHeating {
    pub fixed: f64,
    pub per_square_ampere: f64,
    /// Multiplies the second term, against the air's temperature.
    pub esr_factor: Option<DataCurve>,
    /// Whether it comes from the rated ripple current, so that a larger rise is an overload.
    pub is_from_rating: bool,
}

impl Electrolytic {
    /// Per second.
    pub fn wear_rate(&self, stress: &Stress) -> f64 {
        let mut excess = -self.rated_rise;
        if let Some(heating) = &self.self_heating {
            let esr = heating.esr_factor.as_ref().map_or(1.0, |curve| curve.at(stress.temperature));
            excess += heating.fixed + heating.per_square_ampere * esr * stress.current.powi(2);
            if heating.is_from_rating && self.rated_temperature >= HIGH_TEMPERATURE_GRADE {
                excess += excess.max(0.0);
            }
        }
        let voltage = self.voltage.map_or(1.0, |law| {
            let share = self.stated_voltage.unwrap_or(stress.voltage) / law.at;
            share.max(LEAST_VOLTAGE_SHARE).powf(law.exponent)
        });
        let heat = ((stress.temperature - self.rated_temperature + excess) / self.doubling).exp2();
        self.rated_life.recip() * heat * voltage
    }

    pub fn esr(&self) -> Drift {
        Drift::Exponential { slope: self.esr_at_end.ln() }
    }

    pub fn capacitance(&self) -> Drift {
        Drift::Exponential { slope: self.capacitance_at_end.ln() }
    }
}
