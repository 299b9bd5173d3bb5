//! A lamp as plain data: driver, LEDs, thermal model and what ages in them.

use std::sync::Arc;

use super::{
    Conditions, Effect, Limits, Mechanism, Mission, PartRating, PlugIns, Site, Source, Target,
    ValidRange,
};
use crate::error::Result;
use crate::led::Led;
use crate::thermal::{Place, Solver};
use crate::units::HOUR;

/// Everything that one life depends on. A scenario or a sample of a lot is just another lamp.
#[derive(Debug, Clone)]
pub(crate) struct Lamp {
    /// Those at which its light is rated, and in which it burns unless it has a mission.
    pub conditions: Conditions,
    pub mission: Option<Mission>,
    pub source: Source,
    /// A netlist's elements come first, in their own order, and then its subcircuit instances.
    pub parts: Vec<Part>,
    pub emitters: Vec<Emitter>,
    pub optics: Vec<Optic>,
    /// In order of part, then of quantity.
    pub ratings: Vec<PartRating>,
    /// Unsolved; each coupler works on a copy.
    pub thermal: Arc<Solver>,
    pub nodes: Vec<Node>,
    /// An index into `nodes`.
    pub driver_node: usize,
    pub mechanisms: Vec<Mechanism>,
    pub valid_ranges: Vec<ValidRange>,
    /// When false, every temperature stays as it was when the lamp was new.
    pub coupled: bool,
    /// A user's own models, which replace an ideal source and the thermal model.
    pub plug_ins: Arc<PlugIns>,
    pub limits: Limits,
    pub settings: Settings,
}

/// A place in the thermal model whose temperature is followed.
#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub name: Arc<str>,
    pub place: Place,
}

/// Anything with a temperature of its own.
#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub name: Arc<str>,
    /// Where its heat goes: an index into [`Lamp::nodes`].
    pub node: usize,
    /// K/W from its junction or core to that node. For an emitter, that of one LED.
    pub resistance: f64,
    /// Watts that it draws while the lamp is on, beside what the driver's model gives it.
    pub fixed_loss: f64,
}

/// Identical LEDs that share one current and one temperature: `parallel` strings of `series`.
#[derive(Debug, Clone)]
pub(crate) struct Emitter {
    /// An index into [`Lamp::parts`].
    pub part: usize,
    pub led: Arc<Led>,
    pub series: usize,
    pub parallel: usize,
    /// On an ideal source, emitters of one stage are in parallel and the stages are in series.
    pub stage: usize,
}

/// One element in the light's path. The light meets them in their order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Optic {
    /// An index into [`Lamp::parts`].
    pub part: usize,
    /// The share of the light that it passes when new.
    pub transmission: f64,
}

/// How closely, and how far, a life is followed.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Settings {
    /// Seconds.
    pub horizon: f64,
    /// Seconds. `None` lets the error decide.
    pub fixed_step: Option<f64>,
    /// Ages, in seconds, that a report must have a step at.
    pub report_at: Vec<f64>,
    /// Kelvin.
    pub temperature_tolerance: f64,
    /// Multiplies every tolerance, the circuit solver's too.
    pub tolerance_scale: f64,
    /// When set, no circuit is interpolated by the reduced model.
    pub solves_in_full: bool,
    /// Whether points carry their flicker and power factor even if no limit needs them.
    pub reports_quality: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            horizon: 200_000.0 * HOUR,
            fixed_step: None,
            report_at: Vec::new(),
            temperature_tolerance: 0.1,
            tolerance_scale: 1.0,
            solves_in_full: false,
            reports_quality: false,
        }
    }
}

/// What has happened to a lamp so far.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct State {
    /// One for each mechanism: the integral of its rate.
    pub ageing: Vec<f64>,
    /// One for each emitter.
    pub damage: Vec<Damage>,
}

/// What befalls an emitter by chance.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Damage {
    pub open_strings: usize,
    pub shorted_per_string: usize,
    /// Added to the lumen maintenance that the decay law gives.
    pub maintenance_offset: f64,
}

impl State {
    pub fn is_new(&self) -> bool {
        self.ageing.iter().all(|&state| state == 0.0)
            && self.damage.iter().all(|damage| *damage == Damage::default())
    }
}

impl Emitter {
    /// How many LEDs are left in each string, and how many strings.
    pub fn surviving(&self, damage: &Damage) -> (f64, f64) {
        let series = self.series.saturating_sub(damage.shorted_per_string);
        (series as f64, self.parallel.saturating_sub(damage.open_strings) as f64)
    }
}

impl Lamp {
    pub fn new_state(&self) -> State {
        State {
            ageing: vec![0.0; self.mechanisms.len()],
            damage: vec![Damage::default(); self.emitters.len()],
        }
    }

    /// The calendar time in which a lamp on a mission burns for `burning` seconds.
    pub fn calendar(&self, burning: f64) -> Option<f64> {
        self.mission.as_ref().map(|mission| burning / mission.profile.burning_share())
    }

    /// The emitter that a part is, if it is one.
    pub fn emitter_of(&self, part: usize) -> Option<usize> {
        self.emitters.iter().position(|emitter| emitter.part == part)
    }

    /// Puts each part's heat, in watts, on its node, in place of the model's own.
    pub(super) fn load(&self, thermal: &mut Solver, heat: &[f64]) {
        for part in &self.parts {
            thermal.set_heat(self.nodes[part.node].place, 0.0);
        }
        for (part, &heat) in self.parts.iter().zip(heat) {
            thermal.add_heat(self.nodes[part.node].place, heat);
        }
    }

    /// For each part's heat: the temperature of each node, and the watts given off.
    pub(super) fn conduct(&self, thermal: &mut Solver, heat: &[f64]) -> Result<(Vec<f64>, f64)> {
        let names = self.nodes.iter().map(|node| &*node.name);
        let loads = self.parts.iter().map(|part| part.node).zip(heat.iter().copied());
        if let Some(temperatures) = self.plug_ins.conduct(thermal.ambient(), names, loads) {
            return Ok((temperatures?, heat.iter().sum()));
        }
        self.load(thermal, heat);
        thermal.solve()?;
        let temperatures = self.nodes.iter().map(|node| thermal.temperature(node.place));
        Ok((temperatures.collect(), thermal.heat_out()))
    }

    /// Each value that ageing has changed, with the factor by which one mechanism changed it.
    pub fn changes<'a>(&'a self, state: &'a State) -> impl Iterator<Item = (Target, f64)> + 'a {
        self.mechanisms.iter().zip(&state.ageing).flat_map(|(mechanism, &state)| {
            let changes = match &mechanism.effect {
                Effect::Drift { changes, .. } => changes.as_slice(),
                Effect::Fade | Effect::ColourShift | Effect::Yellow => &[],
            };
            changes.iter().map(move |(target, law)| (*target, law.factor(state)))
        })
    }

    /// Moves `strings` of an emitter on an ideal source into a new emitter beside it, which can
    /// then be damaged on its own, and returns that one. `state` is extended to match.
    pub fn split_strings(&mut self, emitter: usize, strings: usize, state: &mut State) -> usize {
        let (part, added) = (self.parts.len(), self.emitters.len());
        self.parts
            .push(Part { fixed_loss: 0.0, ..self.parts[self.emitters[emitter].part].clone() });
        self.emitters[emitter].parallel -= strings;
        self.emitters.push(Emitter { part, parallel: strings, ..self.emitters[emitter].clone() });
        state.damage.push(Damage { open_strings: 0, ..state.damage[emitter] });
        for index in 0..self.mechanisms.len() {
            let mechanism = &self.mechanisms[index];
            if mechanism.site.emitter == Some(emitter) {
                let site = Site { part, emitter: Some(added), ..mechanism.site };
                self.mechanisms.push(Mechanism { site, ..mechanism.clone() });
                state.ageing.push(state.ageing[index]);
            }
        }
        added
    }
}
