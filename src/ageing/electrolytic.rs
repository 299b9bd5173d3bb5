//! The drying of an aluminium electrolytic capacitor.

use super::{Drift, Heating, Rate};

/// Wear w grows at 2^((T − rated temperature)/doubling) / rated life, with T the core's
/// temperature, and the part has worn out at w = 1. Then ESR = ESR₀·esr_at_endʷ and
/// C = C₀·capacitance_at_endʷ.
///
/// This is the rule of the makers' endurance ratings, which they state from about 40 °C up to the
/// rated temperature, and for no more than 15 years.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Electrolytic {
    /// Seconds.
    pub rated_life: f64,
    /// The core's temperature during the endurance test, in kelvin.
    pub rated_temperature: f64,
    /// The cooling, in kelvin, that doubles the life.
    pub doubling: f64,
    /// Ratios to the values when new.
    pub esr_at_end: f64,
    pub capacitance_at_end: f64,
}

impl Electrolytic {
    pub fn wear_rate(&self) -> Rate {
        let heating = Heating::Doubling { interval: self.doubling, at: self.rated_temperature };
        Rate::thermal(self.rated_life.recip(), heating)
    }

    pub fn esr(&self) -> Drift {
        Drift::Exponential { slope: self.esr_at_end.ln() }
    }

    pub fn capacitance(&self) -> Drift {
        Drift::Exponential { slope: self.capacitance_at_end.ln() }
    }
}
