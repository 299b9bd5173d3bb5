//! Physical constants (exact in the 2019 SI, but for the last digits of σ) and units of time.

/// Boltzmann's constant, J/K.
pub(crate) const BOLTZMANN: f64 = 1.380_649e-23;
/// One electronvolt, J.
pub(crate) const ELECTRON_VOLT: f64 = 1.602_176_634e-19;
/// The thermal voltage for each kelvin, V/K.
pub(crate) const K_OVER_Q: f64 = BOLTZMANN / ELECTRON_VOLT;
/// Avogadro's number.
pub(crate) const AVOGADRO: f64 = 6.022_140_76e23;
/// The Stefan–Boltzmann constant, W/(m² K⁴).
pub(crate) const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;
/// Standard gravity, m/s².
pub(crate) const GRAVITY: f64 = 9.806_65;
/// 0 °C, K.
pub(crate) const ZERO_CELSIUS: f64 = 273.15;
/// One hour, s.
pub(crate) const HOUR: f64 = 3600.0;
/// One day, s.
pub(crate) const DAY: f64 = 24.0 * HOUR;
/// The lighting trade's year of 8,760 hours, s.
pub(crate) const YEAR: f64 = 365.0 * DAY;
