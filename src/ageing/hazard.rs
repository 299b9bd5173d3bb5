//! Laws of sudden failure: how fast stress uses up a part's life, and how that life is spread.
//!
//! Every law has two halves. Stress sets a rate, whose integral over time is the part's *damage*
//! D; the [`Lifetime`] turns damage into a probability of survival. Damage adds up whatever the
//! order of the stresses (Nelson's cumulative exposure).

use super::{Heating, Rate, Stress};

/// The highest rate, in /s, that a law gives. It keeps sums finite, and no part outlives it.
const HIGHEST_RATE: f64 = 1e30;

/// Time-dependent dielectric breakdown: the factor exp((V/`scale`)^m − (`at`/`scale`)^m).
///
/// m = 1 is the thermochemical E model. Fan et al. 2021 (doi:10.17531/ein.2021.1.8, table 1) use a
/// larger m with a scale of 1 V. It holds for the voltage across the dielectric itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Breakdown {
    pub at: f64,
    pub scale: f64,
    pub exponent: f64,
}

impl Breakdown {
    fn log_factor(self, voltage: f64) -> f64 {
        let field = |volts: f64| (volts.abs() / self.scale).powf(self.exponent).min(f64::MAX);
        field(voltage) - field(self.at)
    }
}

/// How survival depends on damage D.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Lifetime {
    /// R = exp(−D^`shape`). A shape of 1 is random failure, whose hazard is the rate of damage;
    /// above 1 is wear-out, and below 1 early failure.
    Weibull { shape: f64 },
    /// Physics of failure: each part fails when its own damage reaches 1. Parts differ in their
    /// rate and in their temperature, both normally and independently.
    Sampled {
        /// The rate's standard deviation over its mean.
        rate_spread: f64,
        /// The temperature's standard deviation, in kelvin.
        temperature_spread: f64,
    },
}

impl Lifetime {
    /// Whether parts differ in their temperature.
    pub fn varies_in_temperature(self) -> bool {
        matches!(self, Self::Sampled { temperature_spread, .. } if temperature_spread > 0.0)
    }
}

/// One way in which a part fails outright.
///
/// An Arrhenius rate stated at 298 K is the temperature factor of MIL-HDBK-217F. With a power of
/// humidity it is Peck's law of corrosion.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Hazard {
    pub rate: Rate,
    pub breakdown: Option<Breakdown>,
    pub lifetime: Lifetime,
}

impl Hazard {
    pub fn feels_heat(&self) -> bool {
        !matches!(self.rate.heating, Heating::Arrhenius { activation_energy: 0.0, .. })
    }

    /// Damage per second.
    pub fn damage_rate(&self, stress: &Stress) -> f64 {
        let rate = self.rate.under(stress);
        // Zero times an overflowed factor is still zero.
        if rate == 0.0 || rate.is_nan() {
            return 0.0;
        }
        let field = self.breakdown.map_or(0.0, |law| law.log_factor(stress.voltage));
        (rate * field.exp()).min(HIGHEST_RATE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::BOLTZMANN;

    fn rate(reference: f64, breakdown: Breakdown) -> f64 {
        let doubling = BOLTZMANN * 2_f64.ln() / (1.0 / 348.0 - 1.0 / 358.0);
        let rate =
            Rate::thermal(reference, Heating::Arrhenius { activation_energy: doubling, at: 348.0 });
        let lifetime = Lifetime::Weibull { shape: 1.0 };
        let stress =
            Stress { temperature: 358.0, voltage: 3.0, current: 0.2, humidity: 0.85, flux: 0.0 };
        Hazard { rate, breakdown: Some(breakdown), lifetime }.damage_rate(&stress)
    }

    #[test]
    fn breakdown_multiplies_the_thermal_rate() {
        let found = rate(1.0, Breakdown { at: 2.0, scale: 2.0, exponent: 2.0 });
        assert!((found - 2.0 * 1.25_f64.exp()).abs() < 1e-12);
    }

    #[test]
    fn an_extreme_stress_gives_a_finite_rate() {
        let breakdown = Breakdown { at: 0.0, scale: 1e-3, exponent: 90.0 };
        assert_eq!([rate(1.0, breakdown), rate(0.0, breakdown)], [HIGHEST_RATE, 0.0]);
    }
}
