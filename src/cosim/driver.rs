//! A driver: temperatures and part values in, each LED's current and each part's loss out.

use super::{Conditions, Damage, Electrical, Lamp};
use crate::error::Result;

/// Solves the electrical side.
pub(crate) trait Driver: Send {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical>;

    /// Hears that a result rests on its answer to `input`, as the passes that led there do not.
    fn rely_on(&mut self, _input: &DriverInput<'_>, _need: Need) {}

    /// How often it has solved the source itself.
    fn full_solves(&self) -> usize {
        0
    }
}

impl Driver for &mut (dyn Driver + '_) {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        (**self).solve(input)
    }

    fn rely_on(&mut self, input: &DriverInput<'_>, need: Need) {
        (**self).rely_on(input, need);
    }

    fn full_solves(&self) -> usize {
        (**self).full_solves()
    }
}

/// What rests on an answer of the driver, which decides how exact it must be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// The shares of lost light, the warm-up after a cold start, or the fact of a runaway.
    Rough,
    /// The light, the temperatures and the rates of ageing.
    Life,
    /// The age at which the current has drifted by this fraction, which magnifies its error.
    Drift(f64),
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
}
