//! A driver: temperatures and part values in, each LED's current and each part's loss out.

use super::{Conditions, Damage, Electrical, Lamp};
use crate::error::Result;

/// Solves the electrical side.
pub(crate) trait Driver: Send {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical>;

    /// Hears that a result rests on its answer to `input`, as the passes that led there do not.
    fn rely_on(&mut self, _input: &DriverInput<'_>, _need: Need) -> Reliance {
        Reliance::Stands
    }

    /// Hears that more than was said rests on its answer for the new lamp, which is not asked again.
    fn insist_on(&mut self, _input: &DriverInput<'_>, _need: Need) {}

    /// How often it has solved the source itself.
    fn full_solves(&self) -> usize {
        0
    }
}

impl Driver for &mut (dyn Driver + '_) {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        (**self).solve(input)
    }

    fn rely_on(&mut self, input: &DriverInput<'_>, need: Need) -> Reliance {
        (**self).rely_on(input, need)
    }

    fn insist_on(&mut self, input: &DriverInput<'_>, need: Need) {
        (**self).insist_on(input, need);
    }

    fn full_solves(&self) -> usize {
        (**self).full_solves()
    }
}

/// What rests on an answer of the driver, which decides how exact it must be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// The shares of lost light, the warm-up after a cold start, the fact of a runaway, or what a
    /// lamp that has failed adds to a population.
    Rough,
    /// The light, the temperatures and the rates of ageing.
    Life,
    /// Also the age at which the light or the current has changed by this share, which magnifies
    /// their errors.
    Limit(f64),
}

impl Need {
    /// What it multiplies tolerances by.
    pub fn leniency(self) -> f64 {
        if self == Self::Rough { 10.0 } else { 1.0 }
    }
}

/// Whether an answer of the driver can be relied on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub(crate) enum Reliance {
    Stands,
    /// The driver now knows better, and must be asked again.
    Revised,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DriverInput<'a> {
    pub lamp: &'a Lamp,
    pub conditions: &'a Conditions,
    /// Kelvin, for each part.
    pub temperatures: &'a [f64],
    /// What ageing has multiplied each of the source's values by.
    pub factors: &'a [f64],
    /// For each emitter.
    pub damage: &'a [Damage],
    /// For each emitter, the share of its light that decay has left: its weight in the flicker.
    pub maintenance: &'a [f64],
    /// Multiplies the circuit solver's tolerances.
    pub tolerance_scale: f64,
    /// Whether a small difference from another answer matters, so that it must not scatter.
    pub is_exacting: bool,
}
