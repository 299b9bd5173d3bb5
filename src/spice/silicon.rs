//! SPICE's temperature laws for silicon.

use crate::units::K_OVER_Q;

/// kT/q in volts.
pub(crate) fn thermal_voltage(kelvin: f64) -> f64 {
    K_OVER_Q * kelvin
}

/// Varshni's law, in eV: 1.16 − 7.02e-4·T²/(T + 1108).
pub(super) fn band_gap(kelvin: f64) -> f64 {
    1.16 - 7.02e-4 * kelvin * kelvin / (kelvin + 1108.0)
}

/// A built-in potential in volts, moved from one temperature to another. With r = T/T₀:
/// φ(T) = r·φ(T₀) − 3·Vt·ln r + Eg(T) − r·Eg(T₀).
pub(crate) fn potential_at(potential: f64, from: f64, to: f64) -> f64 {
    let ratio = to / from;
    ratio * (potential - band_gap(from)) + band_gap(to) - 3.0 * thermal_voltage(to) * ratio.ln()
}
