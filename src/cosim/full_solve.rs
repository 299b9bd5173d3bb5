//! The driver that solves its source every time.

use super::netlist::Warm;
use super::plugged;
use super::{Driver, DriverInput, Electrical, IdealSource, Origin, Quality, Source};
use crate::context::Context;
use crate::error::Result;
use crate::plug_in;
use crate::plug_in::Demand;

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
