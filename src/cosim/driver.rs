//! A driver: temperatures and part values in, each LED's current and each part's loss out.

use std::sync::Arc;

use super::netlist::Warm;
use super::{Conditions, Damage, IdealSource, Lamp, NetlistSource, Quality, plugged};
use crate::circuit::{PartStress, SteadyState};
use crate::context::Context;
use crate::error::{Diagnostic, Result};
use crate::plug_in::{self, Demand};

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

/// Solves any source in full, starting from its last solution.
#[derive(Debug, Clone, Default)]
pub(crate) struct WarmDriver {
    warm: Option<Warm>,
    solves: usize,
    context: Context,
}

impl WarmDriver {
    /// One that breaks off a solve when `context` is cancelled.
    pub(super) fn within(context: &Context) -> Self {
        Self { context: context.quiet(), ..Self::default() }
    }
}

impl Driver for WarmDriver {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        self.solves += 1;
        let mut electrical = match &input.lamp.source {
            Source::Ideal(source) => match &input.lamp.plug_ins.driver {
                Some(driver) => solve_plugged(&**driver, source, input)?,
                None => source.solve(input)?,
            },
            Source::Netlist(source) => source.solve(&mut self.warm, input, &self.context)?,
        };
        if let Some(steady) = electrical.waveforms.clone() {
            electrical.origin = Origin::Simulated;
            electrical.warnings.extend(steady.warnings.iter().cloned());
            electrical.quality = input.lamp.needs_quality().then(|| Quality::of(input, &steady));
        }
        Ok(electrical)
    }

    fn full_solves(&self) -> usize {
        self.solves
    }
}

/// A user's driver. The ideal source says what is asked of it, and shares its current among the LEDs.
fn solve_plugged(
    driver: &dyn plug_in::Driver,
    source: &IdealSource,
    input: &DriverInput<'_>,
) -> Result<Electrical> {
    let stated = source.solve(input)?;
    let asked = stated.parts[0].mean_current;
    if asked == 0.0 {
        return Ok(stated);
    }
    let at = |current: f64| {
        let mut factors = input.factors.to_vec();
        factors[0] *= current / asked;
        source.solve(&DriverInput { factors: &factors, ..*input })
    };
    let output = plugged::operate(
        driver,
        &Demand {
            current_a: asked,
            efficiency: 1.0 - stated.parts[0].power / stated.input_power,
            temperature_k: input.temperatures[0],
            ambient_k: input.conditions.ambient,
            dimming: input.conditions.dimming,
            load: &|current| Ok(at(plugged::checked_current(current)?)?.parts[0].mean_voltage),
        },
    )?;
    let mut electrical =
        if output.current_a > 0.0 { at(output.current_a)? } else { Electrical::off(input.lamp) };
    electrical.input_power += output.loss_w - electrical.parts[0].power;
    electrical.parts[0].power = output.loss_w;
    Ok(electrical)
}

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

/// How an answer of the driver was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Formula,
    Simulated,
    Interpolated,
}

/// Every number here must be listed in `reduced/response.rs`, which interpolates them.
#[derive(Debug, Clone)]
pub(crate) struct Electrical {
    /// Watts drawn from the supply.
    pub input_power: f64,
    /// For each part. `power` is what stays in it: zero for a supply, and for a winding its loss.
    pub parts: Vec<PartStress>,
    /// For each emitter.
    pub drives: Vec<Drive>,
    /// Each capacitor whose ESR depends on frequency, with the RMS amperes that would heat it as
    /// much at the frequency of its rating.
    pub ripples: Vec<(usize, f64)>,
    /// For a netlist or a source with ripple, if [`Lamp::needs_quality`].
    pub quality: Option<Quality>,
    /// Those of the circuit solver.
    pub warnings: Vec<Diagnostic>,
    pub origin: Origin,
    /// The solution behind these figures, if they are [`Origin::Simulated`].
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
    /// A part's RMS current, referred to the frequency of its rating if it has one.
    pub fn heating_current(&self, part: usize) -> f64 {
        let referred = self.ripples.iter().find(|(own, _)| *own == part);
        referred.map_or(self.parts[part].rms_current, |(_, amperes)| *amperes)
    }

    /// A lamp that draws nothing.
    pub fn off(lamp: &Lamp) -> Self {
        Self {
            input_power: 0.0,
            parts: vec![PartStress::default(); lamp.parts.len()],
            drives: vec![Drive::default(); lamp.emitters.len()],
            ripples: Vec::new(),
            quality: None,
            warnings: Vec::new(),
            origin: Origin::Formula,
            waveforms: None,
        }
    }
}
