//! The flicker and the mains current of a lamp whose driver is a netlist.

use super::netlist::{PROBES_PER_EMITTER, light};
use super::{DriverInput, Lamp, Source};
use crate::circuit::SteadyState;
use crate::circuit::quality::{Flicker, SupplyQuality};
use crate::circuit::signal::Curve;

/// What a life needs of the waveforms, as plain numbers that can be interpolated.
#[derive(Debug, Clone)]
pub(crate) struct Quality {
    pub flicker: Flicker,
    pub supply: Option<SupplyQuality>,
    /// Hertz.
    pub switching_frequency: Option<f64>,
    /// Whether a slow source, such as the mains or PWM dimming, drives the lamp.
    pub has_slow_source: bool,
}

impl Quality {
    pub(super) fn of(input: &DriverInput<'_>, steady: &SteadyState) -> Self {
        let lamp = input.lamp;
        let supply = match &lamp.source {
            Source::Netlist(source) => source.supply.as_ref(),
            Source::Ideal(_) => None,
        };
        Self {
            flicker: Flicker::of(steady, |curves| total_light(input, curves)),
            supply: supply.map(|supply| supply.quality(steady, lamp.first_supply_probe())),
            switching_frequency: steady.switching_frequency,
            has_slow_source: steady.line_frequency.is_some(),
        }
    }
}

/// The lamp's light in lumens, from the probes of its waveforms.
fn total_light(input: &DriverInput<'_>, curves: &[Curve]) -> Curve {
    let mut total = Curve::default();
    for (index, emitter) in input.lamp.emitters.iter().enumerate() {
        let (series, strings) = emitter.surviving(&input.damage[index]);
        if series * strings > 0.0 {
            let hot = emitter.led.hot_factor(input.temperatures[emitter.part]);
            let own = light(emitter, strings, &curves[PROBES_PER_EMITTER * index..]);
            total = total.zip(&own, |total, own| total + hot * input.maintenance[index] * own);
        }
    }
    total
}

impl Lamp {
    /// Whether a limit rests on [`Quality`].
    pub(super) fn is_limited_by_quality(&self) -> bool {
        self.limits.flicker.is_some()
    }

    /// It costs about as much as a warm solve of a simple circuit, so lots go without.
    pub(super) fn needs_quality(&self) -> bool {
        self.settings.reports_quality || self.is_limited_by_quality()
    }

    /// Where the supply's voltage and current come among the probes of a point's waveforms.
    pub fn first_supply_probe(&self) -> usize {
        PROBES_PER_EMITTER * self.emitters.len()
    }
}
