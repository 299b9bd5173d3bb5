//! LEDs that fail one by one, while the rest carry more current, run hotter and droop.
//!
//! Strings of one emitter with as many shorted LEDs are alike, and form a class. A pattern counts
//! the strings that are left in each class, and its operating point is a coupled solve.

mod chain;
mod walk;

use std::collections::HashMap;
use std::rc::Rc;

pub(crate) use chain::ArrayState;
pub(super) use walk::Walk;

use super::history::{Watched, scattered};
use super::{ArrayRisk, Model};
use crate::ageing::hazard::Lifetime;
use crate::context::Task;
use crate::cosim::{Coupler, Effect, Lamp, Life, Source, State, Step};
use crate::error::Result;

/// The array is solved anew whenever ageing has warmed the LEDs by this many kelvin, or has
/// changed their current by [`STRETCH_CURRENT`].
const STRETCH_WARMING: f64 = 4.0;
const STRETCH_CURRENT: f64 = 0.05;
/// The most operating points of one array, on an ideal source and in a netlist.
const MAX_IDEAL_SOLVES: usize = 60_000;
const MAX_CIRCUIT_SOLVES: usize = 2_000;

/// The strings that are left in each class.
type Pattern = Vec<u32>;

#[derive(Debug, Clone, Copy)]
struct Class {
    /// Its emitter in the split lamp.
    emitter: usize,
    shorts: usize,
    /// The LEDs that still work in each string.
    leds: usize,
}

/// One risk of the LEDs of one class.
#[derive(Debug, Clone, Copy)]
struct Route {
    class: usize,
    risk: ArrayRisk,
    shape: f64,
    /// The mechanism of the split lamp that has its rate.
    probe: usize,
    /// The same risk's route in the class with no shorts.
    intact: usize,
}

/// The operating point of a pattern.
#[derive(Debug, Default)]
struct Operating {
    /// Lumens; zero if the array is dark or has run away.
    flux: f64,
    /// How fast the light fades, per second.
    fading: f64,
    /// Damage per second in one LED, for each route.
    rates: Vec<f64>,
    /// The most current in any LED, and the highest junction temperature.
    hardest: Option<(f64, f64)>,
}

/// A lamp with an emitter for each class.
pub(super) struct Layout {
    lamp: Lamp,
    classes: Vec<Class>,
    routes: Vec<Route>,
    intact: Pattern,
    banks: Vec<Vec<Vec<usize>>>,
    /// For each stretch of the life: its start, and the age and state in its middle.
    stretches: Vec<(f64, f64, State)>,
}

impl Layout {
    /// `life` is that of an undamaged lamp, `score` standard deviations bright.
    pub fn new(model: &Model, watched: &Watched, life: &Life, score: f64) -> Self {
        let mut emitters: Vec<usize> = model.array.iter().map(|risk| risk.emitter).collect();
        emitters.sort_unstable();
        emitters.dedup();
        let (lamp, _, by_emitter) = split(model, &watched.lamp, &emitters, life.new.state.clone());
        let (mut classes, mut routes, mut intact) = (Vec::new(), Vec::new(), Vec::new());
        for (&whole, parts) in emitters.iter().zip(by_emitter) {
            let (original, first_route) = (&watched.lamp.emitters[whole], routes.len());
            for (shorts, emitter) in parts.into_iter().enumerate() {
                let risks = model.array.iter().filter(|risk| risk.emitter == whole);
                for (index, &risk) in risks.enumerate() {
                    let shape = match model.risks[risk.risk].hazard.lifetime {
                        Lifetime::Weibull { shape } => shape,
                        Lifetime::Sampled { .. } => unreachable!("an array's lives are Weibull"),
                    };
                    // A split copies an emitter's mechanisms in their order.
                    let mut copies = mechanisms_of(&lamp, whole).zip(mechanisms_of(&lamp, emitter));
                    let probe = copies.find(|(own, _)| Some(*own) == watched.probe(risk.risk));
                    // That of a later diode in the string has no copies.
                    let probe = probe.map(|(_, copy)| copy).or(watched.probe(risk.risk));
                    let probe = probe.expect("an array's risk is simulated");
                    routes.push(Route {
                        class: classes.len(),
                        risk,
                        shape,
                        probe,
                        intact: first_route + index,
                    });
                }
                classes.push(Class { emitter, shorts, leds: original.series - shorts });
                intact.push(if shorts == 0 { original.parallel as u32 } else { 0 });
            }
        }
        let stretches = stretches(&life.steps).into_iter().map(|steps| {
            let middle = &steps[(steps.len() - 1) / 2];
            let state = scattered(middle.state.clone(), model.lumen_spread, score, middle.time);
            (steps[0].time, middle.time, split(model, &watched.lamp, &emitters, state).1)
        });
        Self {
            stretches: stretches.collect(),
            lamp,
            classes,
            routes,
            intact,
            banks: model.banks.clone(),
        }
    }

    fn has_circuit(&self) -> bool {
        matches!(self.lamp.source, Source::Netlist(_))
    }

    /// Whether an LED's risk does not depend on its past.
    fn is_memoryless(&self) -> bool {
        self.routes.iter().all(|route| route.shape == 1.0)
    }
}

fn mechanisms_of(lamp: &Lamp, emitter: usize) -> impl Iterator<Item = usize> {
    (0..lamp.mechanisms.len())
        .filter(move |&index| lamp.mechanisms[index].site.emitter == Some(emitter))
}

/// Gives each of `emitters` a twin for every number of shorts that its strings can have. A lone
/// string is in one class at a time, and needs none.
fn split(
    model: &Model,
    lamp: &Lamp,
    emitters: &[usize],
    mut state: State,
) -> (Lamp, State, Vec<Vec<usize>>) {
    let mut lamp = lamp.clone();
    let mut by_emitter = Vec::new();
    for &whole in emitters {
        let can_short =
            model.array.iter().any(|risk| risk.emitter == whole && risk.short_share > 0.0);
        let mut parts = vec![whole];
        for _ in 0..if can_short { lamp.emitters[whole].series } else { 0 } {
            if lamp.emitters[whole].parallel == 1 {
                parts.push(whole);
                continue;
            }
            let twin = lamp.split_strings(whole, 0, &mut state);
            lamp.emitters[twin].parallel = lamp.emitters[whole].parallel;
            parts.push(twin);
        }
        by_emitter.push(parts);
    }
    (lamp, state, by_emitter)
}

/// Runs of steps over which the LEDs' stress changes little.
fn stretches(mut steps: &[Step]) -> Vec<&[Step]> {
    let mut found = Vec::new();
    while let Some(first) = steps.first().map(|step| &step.point) {
        let is_near = |step: &&Step| {
            (step.point.junction - first.junction).abs() <= STRETCH_WARMING
                && (step.point.led_current - first.led_current).abs()
                    <= STRETCH_CURRENT * first.led_current
        };
        let (stretch, rest) = steps.split_at(steps.iter().take_while(is_near).count().max(1));
        found.push(stretch);
        steps = rest;
    }
    found
}

/// Solves each pattern once in each stretch of the life.
pub(super) struct Array<'a> {
    layout: &'a Layout,
    coupler: Coupler<'a>,
    solved: Vec<HashMap<Pattern, Rc<Operating>>>,
}

impl<'a> Array<'a> {
    pub fn new(layout: &'a Layout, task: &'a Task) -> Self {
        let solved = vec![HashMap::new(); layout.stretches.len()];
        Self { layout, coupler: Coupler::new(&layout.lamp).within(task), solved }
    }

    /// Whether it has solved as many operating points as it may.
    fn is_spent(&self) -> bool {
        let limit = if self.layout.has_circuit() { MAX_CIRCUIT_SOLVES } else { MAX_IDEAL_SOLVES };
        self.solved.iter().map(HashMap::len).sum::<usize>() > limit
    }

    /// The light of a single array that is down to one intact string, over that when whole.
    pub fn light_of_last_string(&mut self) -> Option<f64> {
        let intact = &self.layout.intact;
        if intact[0] < 2 || intact[1..].iter().any(|&strings| strings > 0) {
            return None;
        }
        let mut last = intact.clone();
        last[0] = 1;
        let light = self.operating(&last, 0).ok()?.flux / self.operating(intact, 0).ok()?.flux;
        (light > 0.0).then_some(light)
    }

    fn operating(&mut self, pattern: &Pattern, stretch: usize) -> Result<Rc<Operating>> {
        if let Some(known) = self.solved[stretch].get(pattern) {
            return Ok(Rc::clone(known));
        }
        let found = Rc::new(self.solve(pattern, stretch).map_err(|error| {
            error.context(format!("with {} LED strings left", pattern.iter().sum::<u32>()))
        })?);
        self.solved[stretch].insert(pattern.clone(), Rc::clone(&found));
        Ok(found)
    }

    fn solve(&mut self, pattern: &Pattern, stretch: usize) -> Result<Operating> {
        let Layout { lamp, classes, routes, banks, .. } = self.layout;
        let (_, age, state) = &self.layout.stretches[stretch];
        let mut state = state.clone();
        let all_strings = |class: &Class| lamp.emitters[class.emitter].parallel;
        for class in classes {
            state.damage[class.emitter].open_strings = all_strings(class);
        }
        for (class, &strings) in classes.iter().zip(pattern).filter(|(_, strings)| **strings > 0) {
            let damage = &mut state.damage[class.emitter];
            damage.open_strings = all_strings(class) - strings as usize;
            damage.shorted_per_string = class.shorts;
        }
        // A driver with no load has no steady state to find, only a protection to trip.
        let is_open = |led: &usize| state.damage[*led].open_strings == lamp.emitters[*led].parallel;
        let is_cut =
            |led: usize| match banks.iter().find(|bank| bank.iter().flatten().any(|&it| it == led))
            {
                Some(bank) => bank.iter().all(|string| string.iter().any(is_open)),
                None => is_open(&led),
            };
        if self.layout.has_circuit() && classes.iter().any(|class| is_cut(class.emitter)) {
            return Ok(Operating::default());
        }
        let (point, rates) = match Watched::evaluate(&mut self.coupler, *age, &state) {
            Err(error) if Coupler::is_runaway(&error) => return Ok(Operating::default()),
            other => other?,
        };
        let fades = lamp.mechanisms.iter().zip(&rates).filter_map(|(mechanism, rate)| {
            let emitter =
                mechanism.site.emitter.filter(|_| matches!(mechanism.effect, Effect::Fade))?;
            Some(rate * point.emitters[emitter].flux)
        });
        let of_optics = lamp.mechanisms.iter().zip(&rates).filter(|(it, _)| it.yellows());
        let yellowing: f64 = of_optics.map(|(_, rate)| rate).sum();
        let lit = point.emitters.iter().filter(|emitter| emitter.flux > 0.0);
        let each = lit.map(|emitter| (emitter.current, emitter.junction));
        Ok(Operating {
            flux: point.flux,
            fading: fades.sum::<f64>() / point.led_flux().max(f64::MIN_POSITIVE) + yellowing,
            rates: routes.iter().map(|route| rates[route.probe]).collect(),
            hardest: each.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))),
        })
    }
}
