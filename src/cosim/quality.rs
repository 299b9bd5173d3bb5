//! The flicker and the mains current of a lamp.

use super::netlist::{PROBES_PER_EMITTER, light};
use super::{DriverInput, Lamp, Quality, Source};
use crate::circuit::SteadyState;
use crate::circuit::quality::{Flicker, FlickerClass, Sampled, Visibility};
use crate::circuit::signal::Curve;

impl Quality {
    pub(super) fn of(input: &DriverInput<'_>, steady: &SteadyState) -> Self {
        let lamp = input.lamp;
        let supply = match &lamp.source {
            Source::Netlist(source) => source.supply.as_ref(),
            Source::Ideal(_) => None,
        };
        let first = lamp.first_supply_probe();
        let quality = supply.map(|supply| supply.quality(steady, first));
        let class_c =
            supply.zip(quality).and_then(|(it, found)| it.class_c(steady, first, found.power));
        Self {
            flicker: Flicker::of(steady, |curves| total_light(input, curves)),
            visibility: Visibility::of(steady, |curves| total_light(input, curves)),
            supply: quality,
            class_c_usage: class_c.map(|class_c| class_c.usage),
            switching_frequency: steady.switching_frequency,
            has_slow_source: steady.is_modulated(),
        }
    }

    /// Of a light that has one peak in its period, with no circuit behind it.
    pub(super) fn of_light(light: &Sampled) -> Self {
        let (values, mean, hertz) =
            (|| light.values.iter().copied(), light.mean(), light.duration.recip());
        let (least, most) = (values().fold(mean, f64::min), values().fold(mean, f64::max));
        let above =
            values().map(|value| (value - mean).max(0.0)).sum::<f64>() / values().len() as f64;
        let [percent, index] = if mean > 0.0 {
            [100.0 * (most - least) / (most + least), above / mean]
        } else {
            [0.0; 2]
        };
        let class = FlickerClass::of(percent, hertz);
        Self {
            flicker: Flicker { percent, index, frequency: Some(hertz), class },
            visibility: Visibility::of_samples(light),
            supply: None,
            class_c_usage: None,
            switching_frequency: None,
            has_slow_source: true,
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
        self.limits.flicker.or(self.limits.svm).or(self.limits.pst_lm).is_some()
    }

    /// It costs about as much as a warm solve of a simple circuit, so lots go without.
    pub(super) fn needs_quality(&self) -> bool {
        self.settings.reports_quality
            || self.limits.is_quality_required
            || self.is_limited_by_quality()
    }

    /// Where the supply's voltage and current come among the probes of a point's waveforms.
    pub fn first_supply_probe(&self) -> usize {
        PROBES_PER_EMITTER * self.emitters.len()
    }
}
