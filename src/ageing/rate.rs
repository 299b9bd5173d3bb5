//! How fast something ages under heat, current, voltage, damp and light.

use crate::units::BOLTZMANN;

/// What a part endures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stress {
    /// Kelvin.
    pub temperature: f64,
    /// Relative humidity, from 0 to 1.
    pub humidity: f64,
    /// Amperes: the mean in one LED, or the RMS in any other part. A capacitor's is referred to
    /// the frequency of its rating.
    pub current: f64,
    /// The peak, in volts.
    pub voltage: f64,
    /// The lumens that fall on an optic.
    pub flux: f64,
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
    pub flux: Option<Acceleration>,
}

impl Rate {
    /// A rate that depends on temperature alone.
    pub fn thermal(reference: f64, heating: Heating) -> Self {
        Self { reference, heating, current: None, voltage: None, humidity: None, flux: None }
    }

    /// Per second.
    pub fn under(&self, stress: &Stress) -> f64 {
        let Heating::Arrhenius { activation_energy, at } = self.heating;
        let heat = arrhenius(activation_energy, stress.temperature, at);
        let factor = |law: Option<Acceleration>, level: f64| {
            law.map_or(1.0, |law| match (level.abs() / law.at, law.exponent) {
                // Peck's usual exponent, which a mission asks for millions of times.
                (ratio, 3.0) => ratio * ratio * ratio,
                (ratio, exponent) => ratio.powf(exponent),
            })
        };
        self.reference
            * heat
            * factor(self.current, stress.current)
            * factor(self.voltage, stress.voltage)
            * factor(self.humidity, stress.humidity)
            * factor(self.flux, stress.flux)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::{ELECTRON_VOLT, HOUR};

    const STRESS: Stress =
        Stress { temperature: 351.8, humidity: 0.8, current: 0.7, voltage: 3.0, flux: 0.0 };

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
            ..Rate::thermal(2.0, Heating::Arrhenius { activation_energy: ELECTRON_VOLT, at: 351.8 })
        };
        assert!((rate.under(&STRESS) - 2.0 * 4.0 * 8.0).abs() < 1e-9);
    }
}
