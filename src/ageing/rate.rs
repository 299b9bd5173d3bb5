//! How fast something ages under heat, current, voltage and damp.

use crate::units::BOLTZMANN;

/// What a part endures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stress {
    /// Kelvin.
    pub temperature: f64,
    /// Relative humidity, from 0 to 1.
    pub humidity: f64,
    /// Amperes: the mean in one LED, or the RMS in any other part.
    pub current: f64,
    /// The peak, in volts.
    pub voltage: f64,
}

/// The Arrhenius factor exp(−(Ea/k)·(1/T − 1/T₀)), with Ea in joules and temperatures in kelvin.
///
/// An infinite T₀ gives the bare exp(−Ea/kT). It holds while one mechanism dominates.
pub(crate) fn arrhenius(activation_energy: f64, temperature: f64, reference: f64) -> f64 {
    (-activation_energy / BOLTZMANN * (temperature.recip() - reference.recip())).exp()
}

/// How temperature speeds a process up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Heating {
    /// See [`arrhenius`].
    Arrhenius { activation_energy: f64, at: f64 },
    /// 2^((T − at)/interval): the capacitor makers' rule, with an interval of 10 K.
    Doubling { interval: f64, at: f64 },
}

/// A factor (stress / at)^exponent: Black's law in current, Peck's in humidity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Acceleration {
    pub exponent: f64,
    pub at: f64,
}

/// A rate at a reference stress, times one factor for each kind of stress.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rate {
    /// Per second.
    pub reference: f64,
    pub heating: Heating,
    pub current: Option<Acceleration>,
    pub voltage: Option<Acceleration>,
    pub humidity: Option<Acceleration>,
}

impl Rate {
    /// A rate that depends on temperature alone.
    pub fn thermal(reference: f64, heating: Heating) -> Self {
        Self { reference, heating, current: None, voltage: None, humidity: None }
    }

    pub fn is_by_doubling(&self) -> bool {
        matches!(self.heating, Heating::Doubling { .. })
    }

    /// Per second.
    pub fn under(&self, stress: &Stress) -> f64 {
        let heat = match self.heating {
            Heating::Arrhenius { activation_energy, at } => {
                arrhenius(activation_energy, stress.temperature, at)
            }
            Heating::Doubling { interval, at } => ((stress.temperature - at) / interval).exp2(),
        };
        let factor = |law: Option<Acceleration>, level: f64| {
            law.map_or(1.0, |law| (level.abs() / law.at).powf(law.exponent))
        };
        self.reference
            * heat
            * factor(self.current, stress.current)
            * factor(self.voltage, stress.voltage)
            * factor(self.humidity, stress.humidity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::{ELECTRON_VOLT, HOUR};

    const STRESS: Stress = Stress { temperature: 351.8, humidity: 0.8, current: 0.7, voltage: 3.0 };

    #[test]
    fn a_bare_prefactor_gives_the_reference_l70() {
        let heating =
            Heating::Arrhenius { activation_energy: 0.3 * ELECTRON_VOLT, at: f64::INFINITY };
        let l70 = -(0.7f64.ln()) / Rate::thermal(0.2834 / HOUR, heating).under(&STRESS);
        assert!((l70 / HOUR - 24_979.0).abs() < 1.0);
    }

    #[test]
    fn the_factors_multiply() {
        let rate = Rate {
            current: Some(Acceleration { exponent: 2.0, at: 0.35 }),
            humidity: Some(Acceleration { exponent: 3.0, at: 0.4 }),
            ..Rate::thermal(1.0, Heating::Doubling { interval: 10.0, at: 341.8 })
        };
        assert!((rate.under(&STRESS) - 2.0 * 4.0 * 8.0).abs() < 1e-9);
    }
}
