//! All that a circuit's answer depends on, as coordinates.
//!
//! Values enter by their logarithms, since circuits are nearer to power laws than to straight
//! lines. Many parts that move together, as the LEDs of a string do, count as one.

use std::sync::Arc;

use crate::circuit::quality::Supply;
use crate::cosim::{DriverInput, Effect, Emitter, Lamp, NetlistSource, Source, Target};
use crate::spice::Knob;

/// The kelvin that move a circuit about as much as a factor of e in one of its values.
const KELVIN_PER_UNIT: f64 = 200.0;
/// An LED's laws are told apart by what they give at these amperes and kelvin.
const PROBE_CURRENTS: [f64; 3] = [0.02, 0.1, 0.5];
const PROBE_TEMPERATURES: [f64; 2] = [300.0, 400.0];

/// The coordinates of all lamps that have one netlist and one thermal layout.
#[derive(Debug, Clone)]
pub(super) struct Axes {
    /// The first such lamp, whose own values are at zero.
    first: Arc<Lamp>,
    /// Each part whose temperature is a coordinate, with its weight.
    heated: Vec<(usize, f64)>,
    /// The weight of each value that drifts.
    drifting: Vec<f64>,
    /// What [`led_figures`] gives for the first lamp.
    leds: Vec<(f64, f64)>,
    /// Each value that the study sets, with the first lamp's.
    knobs: Vec<(Knob, f64)>,
}

pub(super) fn netlist(lamp: &Lamp) -> Option<&NetlistSource> {
    match &lamp.source {
        Source::Netlist(source) => Some(source),
        Source::Ideal(_) => None,
    }
}

impl Axes {
    pub fn of(lamp: &Lamp, source: &NetlistSource) -> Self {
        let mut of_led = vec![false; source.values.len()];
        for mechanism in lamp.mechanisms.iter().filter(|each| each.site.emitter.is_some()) {
            let Effect::Drift { changes, .. } = &mechanism.effect else { continue };
            for (target, _) in changes {
                if let Target::Driver(value) = *target {
                    of_led[value] = true;
                }
            }
        }
        let shared = (of_led.iter().filter(|&&it| it).count() as f64).sqrt().recip();
        Self {
            first: Arc::new(lamp.clone()),
            heated: heated_parts(lamp),
            drifting: of_led.into_iter().map(|it| if it { shared } else { 1.0 }).collect(),
            leds: led_figures(lamp),
            knobs: source.changes.clone(),
        }
    }

    /// The parts that between them have every temperature of the circuit.
    pub fn heated_parts(&self) -> impl Iterator<Item = usize> {
        self.heated.iter().map(|(part, _)| *part)
    }

    /// With an axis for each further value that `source` sets, if it sets any.
    pub fn widened(&self, source: &NetlistSource) -> Option<Self> {
        let first = netlist(&self.first).filter(|it| Arc::ptr_eq(&it.deck, &source.deck))?;
        let is_new = |(knob, _): &&(Knob, f64)| self.knobs.iter().all(|(known, _)| known != knob);
        source.changes.iter().find(is_new)?;
        let mut wider = self.clone();
        for &(knob, value) in source.changes.iter().filter(is_new) {
            // A value that is set no longer follows its `.param`, which must show as a move.
            let own = first.deck.value(knob, &first.changes).ok().filter(|&own| own != value)?;
            wider.knobs.push((knob, own));
        }
        Some(wider)
    }

    /// The coordinates that stay fixed through a lamp's life. `None` for another design.
    pub fn place(&self, lamp: &Lamp) -> Option<Vec<f64>> {
        let (source, first) = (netlist(lamp)?, netlist(&self.first)?);
        if !has_same_circuit(source, first) || !has_same_layout(lamp, &self.first) {
            return None;
        }
        let leds = led_figures(lamp);
        let is_known = |(knob, _): &(Knob, f64)| self.knobs.iter().any(|(known, _)| known == knob);
        if leds.len() != self.leds.len() || !source.changes.iter().all(is_known) {
            return None;
        }
        let leds = leds.iter().zip(&self.leds);
        let leds = leds.map(|(&(own, weight), &(of, _))| Some(weight * log_ratio(own, of)?));
        let knobs = self.knobs.iter().enumerate().map(|(index, &(knob, of))| {
            match source.changes.iter().rfind(|(own, _)| *own == knob) {
                Some(&(_, own)) => log_ratio(own, of),
                None => (index >= first.changes.len()).then_some(0.0),
            }
        });
        leds.chain(knobs).collect()
    }

    /// `fixed` is from [`Self::place`]. It comes last, so that widening only adds to the end.
    pub fn coordinates(&self, input: &DriverInput<'_>, fixed: &[f64]) -> Vec<f64> {
        let (lamp, conditions) = (input.lamp, input.conditions);
        let mut all = Vec::with_capacity(self.heated.len() + self.drifting.len() + 2 + fixed.len());
        all.extend(self.heated.iter().map(|&(part, weight)| weight * input.temperatures[part]));
        all.extend(input.factors.iter().zip(&self.drifting).map(|(it, weight)| weight * it.ln()));
        all.extend([conditions.dimming.ln(), conditions.supply.map_or(0.0, f64::ln)]);
        if lamp.is_limited_by_quality() {
            // Emitters that fade unequally change the waveform of the light.
            let count = input.maintenance.len() as f64;
            let mean = input.maintenance.iter().sum::<f64>() / count;
            all.extend(input.maintenance.iter().map(|own| (own - mean) / count.sqrt()));
        }
        all.extend(fixed);
        all
    }
}

/// `None` for values that no smooth path joins.
fn log_ratio(own: f64, of: f64) -> Option<f64> {
    if own == of { Some(0.0) } else { Some((own / of).ln()).filter(|log| log.is_finite()) }
}

fn has_same_circuit(source: &NetlistSource, other: &NetlistSource) -> bool {
    // Every field is named, so that a new one must be compared here or become a coordinate.
    let NetlistSource {
        deck,
        changes: _,
        netlist: _,
        values,
        dimmed,
        dimmers: _,
        supply,
        trigger,
        inside,
        board: _,
        held_at_nominal,
        passives,
    } = source;
    let kind = |it: &Supply| (it.element, it.alternates());
    Arc::ptr_eq(deck, &other.deck)
        && supply.as_ref().map(kind) == other.supply.as_ref().map(kind)
        && (values, dimmed, trigger) == (&other.values, &other.dimmed, &other.trigger)
        && (inside, held_at_nominal) == (&other.inside, &other.held_at_nominal)
        && passives.layout().eq(other.passives.layout())
}

fn has_same_layout(lamp: &Lamp, other: &Lamp) -> bool {
    let part = |lamp: &Lamp, index: usize| {
        let part = &lamp.parts[index];
        (part.node, part.resistance > 0.0, lamp.holder(index))
    };
    let emitter =
        |it: &Emitter| (it.part, it.led.forward_voltage.as_ref().map(std::mem::discriminant));
    let rest = |lamp: &Lamp| {
        let needs = (lamp.needs_quality(), lamp.is_limited_by_quality());
        (lamp.parts.len(), lamp.nodes.len(), lamp.driver_node, lamp.settings.tolerance_scale, needs)
    };
    rest(lamp) == rest(other)
        && (0..lamp.parts.len()).all(|index| part(lamp, index) == part(other, index))
        && lamp.emitters.iter().map(emitter).eq(other.emitters.iter().map(emitter))
}

/// One part for each node's own temperature, and each part that is hotter than its node.
fn heated_parts(lamp: &Lamp) -> Vec<(usize, f64)> {
    let mut is_led = vec![false; lamp.parts.len()];
    lamp.emitters.iter().for_each(|emitter| is_led[emitter.part] = true);
    let class = |index: usize| {
        let part = &lamp.parts[index];
        (part.node, (part.resistance > 0.0).then_some(is_led[index]))
    };
    let mut parts: Vec<usize> = (0..lamp.parts.len()).filter(|&it| lamp.holder(it) == it).collect();
    parts.sort_by_key(|&part| class(part));
    let classes = parts.chunk_by(|&a, &b| class(a) == class(b)).flat_map(|alike| {
        let kept = if class(alike[0]).1.is_some() { alike } else { &alike[..1] };
        kept.iter().map(|&part| (part, (KELVIN_PER_UNIT * (kept.len() as f64).sqrt()).recip()))
    });
    classes.collect()
}

/// The size, the voltage and the light of each group of LEDs, whatever its laws, and then the
/// figures of the cores and capacitors; each with its weight.
fn led_figures(lamp: &Lamp) -> Vec<(f64, f64)> {
    let is_alike = |a: &Emitter, b: &Emitter| {
        Arc::ptr_eq(&a.led, &b.led) && (a.series, a.parallel) == (b.series, b.parallel)
    };
    let mut figures = Vec::new();
    for emitter in lamp.emitters.chunk_by(is_alike).map(|group| &group[0]) {
        let (led, currents) = (&emitter.led, PROBE_CURRENTS.len() as f64);
        figures.extend([emitter.series, emitter.parallel].map(|count| (count as f64, 1.0)));
        figures.extend(PROBE_CURRENTS.map(|it| (led.flux(it, 1.0), currents.sqrt().recip())));
        let weight = (currents * PROBE_TEMPERATURES.len() as f64).sqrt().recip();
        for temperature in PROBE_TEMPERATURES {
            if let Some(Ok(curve)) = led.forward_voltage.as_ref().map(|law| law.at(temperature)) {
                figures.extend(PROBE_CURRENTS.map(|current| (curve.voltage(current), weight)));
            }
        }
    }
    let passives = netlist(lamp).map(|source| source.passives.figures()).unwrap_or_default();
    figures.extend(passives.into_iter().map(|figure| (figure, 1.0)));
    figures
}
