//! A driver: temperatures and part values in, each LED's current and each part's loss out.

use std::sync::Arc;

use super::netlist::Warm;
use super::{Conditions, Damage, IdealSource, Lamp, NetlistSource};
use crate::circuit::{PartStress, SteadyState};
use crate::error::Result;

/// What feeds the LEDs.
#[derive(Debug, Clone)]
pub(crate) enum Source {
    Ideal(IdealSource),
    Netlist(NetlistSource),
}

impl Source {
    /// How many values it has that ageing can change.
    pub fn value_count(&self) -> usize {
        match self {
            Self::Ideal(_) => IdealSource::VALUES.len(),
            Self::Netlist(source) => source.values.len(),
        }
    }
}

/// The solver for any source, which starts from its last solution.
#[derive(Debug, Clone, Default)]
pub(crate) struct WarmDriver(Option<Warm>);

impl Driver for WarmDriver {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        match &input.lamp.source {
            Source::Ideal(source) => source.solve(input),
            Source::Netlist(source) => source.solve(&mut self.0, input),
        }
    }
}

/// Solves the electrical side. It keeps only what speeds up its next solve, so one driver can
/// serve many lamps of the same design.
pub(crate) trait Driver: Send {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical>;
}

impl Driver for &mut (dyn Driver + '_) {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        (**self).solve(input)
    }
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
    /// Multiplies the circuit solver's tolerances.
    pub tolerance_scale: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Electrical {
    /// Watts drawn from the supply.
    pub input_power: f64,
    /// For each part. `power` is what stays in it: zero for a supply, and for a winding its loss.
    pub parts: Vec<PartStress>,
    /// For each emitter.
    pub drives: Vec<Drive>,
    /// The solution behind these figures, for a netlist.
    pub waveforms: Option<Arc<SteadyState>>,
}

/// How one emitter is driven.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Drive {
    /// The mean in one LED, in amperes.
    pub current: f64,
    /// Lumens from all its LEDs, averaged over the waveform, before thermal droop and decay.
    pub flux: f64,
}

impl Electrical {
    /// A lamp that draws nothing.
    pub fn off(lamp: &Lamp) -> Self {
        Self {
            input_power: 0.0,
            parts: vec![PartStress::default(); lamp.parts.len()],
            drives: vec![Drive::default(); lamp.emitters.len()],
            waveforms: None,
        }
    }
}
