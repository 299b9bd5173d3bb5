//! Why a lamp gives less light than it did.

use super::{Coupler, Domain, Step};
use crate::error::Result;

/// Shares of the first flux, which add up to all that is lost. A gain is negative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LostLight {
    /// The decay that the LEDs would have had under the stress of their first hour.
    pub led_decay: f64,
    /// What the aged driver delivers less, at the first temperatures.
    pub current: f64,
    /// What the change of temperature does: to the rate of decay, and at once to voltage,
    /// current and efficacy.
    pub temperature: f64,
    /// The yellowing of the optics.
    pub optics: f64,
}

/// Splits the loss between the first step of a life, after any burn-in, and a later one.
///
/// The factors multiply, so each takes its share of the logarithm, which does not depend
/// on the order in which they are applied. It costs one more solve of the driver.
pub(crate) fn lost_light(
    coupler: &mut Coupler<'_>,
    new: &Step,
    first: &Step,
    aged: &Step,
) -> Result<LostLight> {
    let lamp = coupler.lamp;
    let mut state = aged.state.clone();
    for (index, _) in
        lamp.mechanisms.iter().enumerate().filter(|(_, each)| each.domain == Domain::Led)
    {
        state.ageing[index] = first.state.ageing[index] + first.rates[index] * aged.time;
    }
    let held = coupler.solve_held(&new.point, &state)?;
    let decayed = new.point.emitters.iter().zip(&held.emitters);
    let decayed: f64 = decayed.map(|(new, held)| new.flux * held.maintenance).sum();
    let [after_decay, after_current, after_leds] =
        [decayed, held.led_flux(), aged.point.led_flux()]
            .map(|flux| (flux / new.point.led_flux()).max(1e-12).ln());
    let of_optics = aged.point.optics_maintenance().max(1e-12).ln();
    let after_all = after_leds + of_optics;
    let scale = if after_all.abs() > 1e-12 { -after_all.exp_m1() / after_all } else { -1.0 };
    Ok(LostLight {
        led_decay: scale * after_decay,
        current: scale * (after_current - after_decay),
        temperature: scale * (after_leds - after_current),
        optics: scale * of_optics,
    })
}
