//! Whether an orbit is stable, by its Floquet multipliers and their numerical error.
//!
//! A slow control loop that oscillates grows by a ten-thousandth in a switching cycle, so no fixed
//! bound on a multiplier can tell it from rounding. The growth is weighed against its own error.

use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix};

use super::cycle::{Cycler, Effort};
use super::monodromy::{Monodromy, State};
use super::shoot::Orbit;
use crate::circuit::fault::Fault;
use crate::circuit::settings::shooting::{
    ENVELOPE_ERROR, FIRST_AMPLITUDE, MULTIPLIER_ERROR, MULTIPLIER_ROUNDING, SLOW_OSCILLATION,
};

pub(super) enum Stability {
    Stable,
    /// The error exceeds the growth or decay.
    Marginal(Mode),
    Unstable(Mode),
}

/// A small disturbance of an orbit, which each period multiplies by a complex number.
#[derive(Debug, Clone)]
pub(super) struct Mode {
    floquet: Complex<f64>,
    /// Of the multiplier's size.
    error: f64,
    /// Seconds.
    period: f64,
}

/// Judges an orbit of one cycle from `time`. Where the answer is in doubt, the cycle is run again
/// at tighter tolerances, and the change in the growth is its error.
pub(super) fn assess(cycler: &mut Cycler, time: f64, orbit: &Orbit) -> Result<Stability, Fault> {
    let Some(mode) = Mode::least_damped(&orbit.monodromy, orbit.mapped.duration) else {
        return Ok(Stability::Stable);
    };
    let excess = mode.multiplier() - 1.0;
    if excess < -mode.error
        || (mode.floquet - 1.0).norm_sqr() < MULTIPLIER_ROUNDING * MULTIPLIER_ROUNDING
    {
        return Ok(Stability::Stable);
    }
    if excess > mode.error && !mode.is_slow() {
        return Ok(Stability::Unstable(mode));
    }
    let fine = cycler.run(time, &orbit.start, Effort::Fine, cycler.patience())?;
    let Some(again) = fine.monodromy.and_then(|matrix| Mode::least_damped(&matrix, mode.period))
    else {
        return Ok(Stability::Stable);
    };
    let mode = Mode {
        error: (again.multiplier() - mode.multiplier()).abs() + MULTIPLIER_ROUNDING,
        ..again
    };
    tracing::debug!(growth = ?mode.growth(), frequency = mode.frequency(), "least damped mode");
    Ok(match mode.multiplier() - 1.0 {
        excess if excess > mode.error => Stability::Unstable(mode),

        excess if excess > -mode.error && mode.is_slow() && mode.floquet.im != 0.0 => {
            Stability::Marginal(mode)
        }
        _ => Stability::Stable,
    })
}

impl Mode {
    /// The mode whose growth plus error is the greatest, in a map over `period` seconds.
    pub fn least_damped(monodromy: &Monodromy, period: f64) -> Option<Self> {
        let modes = monodromy.multipliers().into_iter().map(|floquet| {
            let error = MULTIPLIER_ERROR * (floquet - 1.0).norm_sqr().sqrt();
            Self { floquet, error, period }
        });
        modes.max_by(|a, b| (a.multiplier() + a.error).total_cmp(&(b.multiplier() + b.error)))
    }

    /// The mode that grows from one slow period to the next, if one surely does.
    pub fn growing_over_envelope(orbit: &Orbit) -> Option<Self> {
        let mut mode = Self::least_damped(&orbit.monodromy, orbit.mapped.duration)?;
        mode.error += ENVELOPE_ERROR;
        (mode.multiplier() > 1.0 + mode.error).then_some(mode)
    }

    pub fn multiplier(&self) -> f64 {
        self.floquet.norm_sqr().sqrt()
    }

    /// Per second, with its error.
    pub fn growth(&self) -> (f64, f64) {
        (self.multiplier().ln() / self.period, self.error / self.period)
    }

    /// Hertz.
    pub fn frequency(&self) -> f64 {
        self.floquet.im.abs().atan2(self.floquet.re) / (TAU * self.period)
    }

    /// Whether it turns and grows little in a cycle. A fast ringing that happens to fit the cycle
    /// seems to as well, but its multiplier is erratic.
    pub fn is_slow(&self) -> bool {
        let change = (self.floquet - 1.0).norm_sqr().sqrt();
        let is_erratic = self.floquet.im != 0.0 && self.error > 2.0 * MULTIPLIER_ERROR * change;
        change < TAU / SLOW_OSCILLATION && !is_erratic
    }

    /// A Poincaré section for the oscillation: the state variable that takes most part in it, and a
    /// disturbance in which that variable is passing its value on the orbit, upwards.
    pub fn section(&self, orbit: &Orbit) -> Option<(usize, State)> {
        let (monodromy, turn) = (&orbit.monodromy, self.floquet.im.abs());
        let size = monodromy.tracked.len();
        let identity = DMatrix::identity(size, size);
        // On the mode's plane this is a quarter turn, so the inverse projects on to that plane.
        let quarter = (monodromy.square() - &identity * self.floquet.re) / turn;
        let plane =
            (&quarter * &quarter + identity * 1.001).lu().try_inverse().filter(|_| turn > 0.0)?;
        let turned = quarter * &plane;
        let part = |index: &usize| plane[(*index, *index)].hypot(turned[(*index, *index)]);
        let lead = (0..size).max_by(|a, b| part(a).total_cmp(&part(b)))?;
        let tracked =
            plane.column(lead) * turned[(lead, lead)] - turned.column(lead) * plane[(lead, lead)];
        let mut nudge = State::zeros(orbit.start.len());
        monodromy.tracked.iter().zip(&tracked).for_each(|(&at, &change)| nudge[at] = change);
        // Of the two such disturbances, the one that rises in the next cycle.
        nudge *= monodromy.apply(&nudge)[monodromy.tracked[lead]].signum();
        let reach = nudge.component_mul(&monodromy.memory()).component_div(&orbit.mapped.peaks);
        let nudge = nudge * (FIRST_AMPLITUDE / reach.amax());
        nudge.sum().is_finite().then_some((monodromy.tracked[lead], nudge))
    }
}
