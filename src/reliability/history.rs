//! The stress that each risk meets along one lamp's life, from the co-simulation.

use std::sync::Arc;

use super::exposure::{self, Exposure};
use super::model::{LumenSpread, Model, Place, Risk};
use crate::ageing::Stress;
use crate::ageing::hazard::Hazard;
use crate::cosim::{
    Cause, Coupler, Domain, Duty, Effect, InService, Kinetics, Lamp, Life, Mechanism, Point,
    Profile, RateLaw, Source, State, Step, Stepper,
};
use crate::error::Result;
use crate::units::HOUR;

/// The age to which a lamp that reaches no limit is followed.
pub(super) const FURTHEST: f64 = 1e7 * HOUR;
/// A lamp is followed to this multiple of the age at which its life ends. Its laws of ageing mean
/// little after that, so the stress is then held.
const OVERRUN: f64 = 2.5;
/// It is held sooner once a junction passes this many kelvin, at which lead-free solder melts.
const MELTING: f64 = 490.0;
const FIRST_STEP: f64 = 20.0 * HOUR;
/// Until this age, only the change in each step limits the next.
const SLOW_START: f64 = 10_000.0 * HOUR;
/// The change in the logarithm of any rate of damage that one step aims at.
const STEP_CHANGE: f64 = 0.06;

/// How many standard deviations early a limit with a spread may still end a notable share.
const SPREAD_REACH: f64 = 4.0;

/// How a life is followed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// In steps that resolve every hazard, and past the horizon: the mean life needs all of it.
    Closely,
    /// As far, in the steps that its ageing needs, and roughly once it has failed.
    Coarsely,
    /// In those steps, and only until its end is known.
    WithinHorizon { needs_l70: bool },
}

/// A hazard in the form of an ageing law that changes nothing. The stepper then finds its rate at
/// every step, averaged over the lamp's duty.
#[derive(Debug)]
struct Probe {
    hazard: Hazard,
    offset: f64,
}

impl RateLaw for Probe {
    fn under(&self, stress: &Stress) -> f64 {
        exposure::rate(&self.hazard, *stress, self.offset)
    }

    fn humidity_exponent(&self) -> Option<f64> {
        Some(self.hazard.rate.humidity.map_or(0.0, |law| law.exponent))
    }
}

/// A lamp with a probe for each risk at each of its offsets.
pub(super) struct Watched {
    pub lamp: Lamp,
    /// For each risk, its probes among the lamp's mechanisms.
    probes: Vec<std::ops::Range<usize>>,
    /// How many mechanisms are the lamp's own.
    own: usize,
    /// Scales the steps: a point costs next to nothing without a circuit to solve.
    fineness: f64,
    reach: Reach,
}

impl Watched {
    pub fn new(model: &Model, lamp: &Lamp, reach: Reach) -> Self {
        let (mut lamp, mut probes) = (lamp.clone(), Vec::new());
        let own = lamp.mechanisms.len();
        for (index, risk) in model.risks.iter().enumerate() {
            let first = lamp.mechanisms.len();
            if let Place::Simulated(site) = risk.place {
                // A lot never asks what a hotter part would do.
                let needs_offsets = !matches!(reach, Reach::WithinHorizon { .. })
                    || risk.hazard.lifetime.varies_in_temperature();
                let name: Arc<str> =
                    format!("hazard {} of {}", index + 1, lamp.parts[site.part].name).into();
                if let Some(mission) = lamp.mission.as_mut().filter(|_| risk.when_off) {
                    mission.ages_when_off.push(Arc::clone(&name));
                }
                lamp.mechanisms.extend(exposure::offsets(&risk.hazard).map(|offset| Mechanism {
                    name: Arc::clone(&name),
                    domain: Domain::Driver,
                    site,
                    kinetics: Kinetics::Custom(Arc::new(Probe { hazard: risk.hazard, offset })),
                    effect: Effect::Drift { changes: Vec::new(), worn_out_at: None },
                    active: offset == 0.0 || needs_offsets,
                }));
            }
            probes.push(first..lamp.mechanisms.len());
        }
        let is_ideal = matches!(lamp.source, Source::Ideal(_));
        let settings = &mut lamp.settings;
        if !matches!(reach, Reach::WithinHorizon { .. }) {
            (settings.fixed_step, settings.horizon) = (None, 10.0 * FURTHEST);
            if is_ideal {
                // A tenth of a kelvin is more than half a percent of a typical hazard.
                settings.temperature_tolerance = settings.temperature_tolerance.min(1e-3);
            }
        }
        let fineness = settings.tolerance_scale.sqrt() * if is_ideal { 0.25 } else { 1.0 };
        Self { lamp, probes, own, fineness, reach }
    }

    /// The mechanism whose rate is that of a risk at its part's own temperature.
    pub fn probe(&self, risk: usize) -> Option<usize> {
        let probes = &self.probes[risk];
        (!probes.is_empty()).then(|| (probes.start + probes.end) / 2)
    }

    /// Ages the lamp that is `score` standard deviations bright, at least to the age `needed`.
    pub fn follow(
        &self,
        model: &Model,
        coupler: &mut Coupler<'_>,
        score: f64,
        needed: f64,
    ) -> Result<Life> {
        let mut duty = Scattered { spread: model.lumen_spread, score };
        let mut stepper = Stepper::start(coupler, &mut duty)?;
        let ages = model.lumen_spread.is_some()
            || stepper.life.last().rates[..self.own].iter().any(|&rate| rate != 0.0);
        let mut length = FIRST_STEP;
        while ages
            && stepper.time() < self.last_age(model, &stepper.life, needed)
            && !stepper.stop_if_far_gone()
        {
            if self.reach == Reach::Coarsely
                && stepper.time() >= needed
                && is_over(model, &stepper.life)
            {
                stepper.relax();
            }
            let latest = match self.reach {
                Reach::Closely => stepper.time() + length,
                Reach::Coarsely | Reach::WithinHorizon { .. } => self.lamp.settings.horizon,
            };
            if let Err(error) = stepper.advance(latest) {
                stepper.stop_for(error)?;
                break;
            }
            if let [.., before, after] = &stepper.life.steps[..] {
                let aim = self.fineness * STEP_CHANGE / self.change(before, after);
                let shortest = 0.05 * self.fineness.min(1.0) * after.time;
                // Where a rate turns, it changes little and bends much.
                let longest = 0.3 * self.fineness * after.time.max(SLOW_START);
                length = (aim.min(2.0) * (after.time - before.time)).min(longest).max(shortest);
            }
        }
        let mut life = stepper.finish();
        // Only a fading that it hides is worth a warning: held stress has one of its own.
        if !model.counted.fading || age_of(&life, Cause::Fading).is_some() {
            life.warnings.retain(|warning| warning.code() != "far_past_wear_out");
        }
        Ok(life)
    }

    /// How far a life must be followed, given what has happened in it so far.
    fn last_age(&self, model: &Model, life: &Life, needed: f64) -> f64 {
        let Reach::WithinHorizon { needs_l70 } = self.reach else {
            return overrun(model, life, needed);
        };
        let is_plain = model.ends_at_first_limit() && model.array.is_empty() && !model.wanders();
        let is_awaited = |&cause: &Cause| !cause.ends_life() && age_of(life, cause).is_none();
        match life.end() {
            _ if needs_l70 && (life.l70.is_none() || life.causes.iter().any(is_awaited)) => {
                model.horizon
            }
            Some(_) if is_plain => 0.0,
            _ => overrun(model, life, needed).min(model.horizon),
        }
    }

    /// How far the light and the rates of damage moved in one step.
    fn change(&self, before: &Step, after: &Step) -> f64 {
        let probes = (0..self.probes.len()).filter_map(|risk| self.probe(risk));
        let ratios = probes.map(|probe| after.rates[probe] / before.rates[probe]);
        let moves = ratios.filter(|ratio| ratio.is_normal()).map(|ratio| ratio.ln().abs());
        moves.fold((after.maintenance - before.maintenance).abs(), f64::max)
    }

    /// The lamp at one operating point, with the rate of each mechanism.
    pub fn evaluate(
        coupler: &mut Coupler<'_>,
        time: f64,
        state: &State,
    ) -> Result<(Point, Vec<f64>)> {
        InService.evaluate(coupler, time, state)
    }
}

/// Whether every lamp like this one has failed and faded. Its further history then counts only in
/// figures that leave out the cause of that.
fn is_over(model: &Model, life: &Life) -> bool {
    let ends_all = |cause| model.counted.includes(cause) && model.life_spread.of(cause) == 0.0;
    let has_faded = !model.counted.fading || age_of(life, Cause::Fading).is_some();
    life.events.iter().any(|event| ends_all(event.cause)) && has_faded && !model.wanders()
}

/// The age up to which lamps like this one can still be in service.
fn overrun(model: &Model, life: &Life, needed: f64) -> f64 {
    let ends = |cause: Cause| model.counted.includes(cause) || cause.is_driver_failure();
    let Some(end) = life.events.iter().find(|event| ends(event.cause)) else { return FURTHEST };
    let fading = if model.counted.fading { age_of(life, Cause::Fading) } else { Some(0.0) };
    let wanted = fading.map_or(model.horizon, |age| age.max(needed).min(model.horizon));
    let spread_limits = model.limits().into_iter().filter_map(|cause| {
        let notable = end.time * (SPREAD_REACH * model.life_spread.of(cause)).exp();
        forecast(life, cause).filter(|&age| age_of(life, cause).is_none() && age < notable)
    });
    let overrun = if life.last().point.junction > MELTING { 1.0 } else { OVERRUN };
    spread_limits.fold((overrun * end.time).max(wanted), f64::max).min(FURTHEST)
}

/// When a life would reach a limit if it went on at the pace of its last step.
pub(super) fn forecast(life: &Life, cause: Cause) -> Option<f64> {
    let index = life.causes.iter().position(|&own| own == cause)?;
    let [.., before, last] = &life.steps[..] else { return None };
    let pace = (last.used[index] - before.used[index]) / (last.time - before.time);
    (pace > 0.0).then(|| last.time + (1.0 - last.used[index]) / pace)
}

/// When a life reaches a limit, in seconds.
pub(super) fn age_of(life: &Life, cause: Cause) -> Option<f64> {
    life.events.iter().find(|event| event.cause == cause).map(|event| event.time)
}

/// The duty of a lamp whose light keeps a number of standard deviations from the mean.
struct Scattered {
    spread: Option<LumenSpread>,
    score: f64,
}

impl Duty for Scattered {
    fn evaluate(
        &mut self,
        coupler: &mut Coupler<'_>,
        time: f64,
        state: &State,
    ) -> Result<(Point, Vec<f64>)> {
        let state = scattered(state.clone(), self.spread, self.score, time);
        let (point, mut rates) = Watched::evaluate(coupler, time, &state)?;
        if let Some(spread) = self.spread {
            for (rate, mechanism) in rates.iter_mut().zip(&coupler.lamp.mechanisms) {
                *rate *= spread.rate_factor(self.score, mechanism);
            }
        }
        Ok((point, rates))
    }
}

pub(super) fn scattered(
    mut state: State,
    spread: Option<LumenSpread>,
    score: f64,
    time: f64,
) -> State {
    let offset = spread.map_or(0.0, |spread| spread.offset(score, time));
    state.damage.iter_mut().for_each(|damage| damage.maintenance_offset = offset);
    state
}

/// Each risk's exposure along a life. Only a model with no lamp has none.
pub(super) fn exposures(model: &Model, lived: Option<(&Watched, &Life)>) -> Vec<Exposure> {
    let steps = lived.map_or(&[][..], |(_, life)| &life.steps);
    let times: Arc<[f64]> = steps.iter().map(|step| step.time).collect();
    let each = model.risks.iter().enumerate().map(|(index, risk)| match (risk.place, lived) {
        (Place::Stated { stress, rise }, _) => {
            let rate = |offset| match &model.profile {
                Some(profile) => mean_rate(risk, profile, stress, rise, offset),
                None => exposure::rate(&risk.hazard, stress, offset),
            };
            let rates = exposure::offsets(&risk.hazard).map(rate).collect();
            Exposure::new(risk.hazard, stress.temperature, [0.0].into(), rates)
        }
        (Place::Simulated(site), Some((watched, life))) => {
            let rates = steps.iter().flat_map(|step| &step.rates[watched.probes[index].clone()]);
            let temperature = watched.lamp.stress(site, &life.new.point).temperature;
            Exposure::new(risk.hazard, temperature, Arc::clone(&times), rates.copied().collect())
        }
        (Place::Simulated(_), None) => unreachable!("a simulated place belongs to a lamp"),
    });
    each.collect()
}

/// The damage per burning second of a part that is not simulated, in a mission's air.
fn mean_rate(risk: &Risk, profile: &Profile, stated: Stress, rise: f64, offset: f64) -> f64 {
    let felt = profile.intervals().filter(|interval| interval.is_lit() || risk.when_off);
    let damage = felt.map(|interval| {
        let (temperature, humidity) = (interval.conditions.ambient, interval.conditions.humidity);
        let stress = match interval.is_lit() {
            true => Stress { temperature: temperature + rise, humidity, ..stated },
            false => Stress { temperature, humidity, current: 0.0, voltage: 0.0, flux: 0.0 },
        };
        interval.duration * exposure::rate(&risk.hazard, stress, offset)
    });
    damage.sum::<f64>() / profile.burning
}
