//! A second opinion on a life, by other means than those that gave it.
//!
//! The ageing states are integrated by the Dormand–Prince method of `ode_solvers`, not by the
//! Adams method. No circuit is interpolated, and every tolerance is ten times tighter.

use std::cell::RefCell;

use ode_solvers::dop_shared::OutputType;
use ode_solvers::{DVector, Dopri5, System};

use super::{Cause, Coupler, Duty, InService, Lamp, Life, State, Step, Stepper, WarmDriver};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::numerics::find_root;

/// What the study's tolerances are multiplied by, down to the least that a study may ask for.
const TIGHTENING: f64 = 0.1;
const TIGHTEST_SCALE: f64 = 1e-3;
/// The loop's kelvin are tightened less, since the circuit's own scatter is not far below them.
const TEMPERATURE_TIGHTENING: f64 = 0.3;
/// The error of one step, as a share of the state that would end the life.
const STEP_TOLERANCE: f64 = 1e-4;
/// The share of its age to which a limit is placed.
const EVENT_TOLERANCE: f64 = 1e-4;
/// It integrates to this share beyond each age that the first opinion found, and then to four
/// times as far beyond each time that it has yet to meet the limit.
const FIRST_OVERRUN: f64 = 0.005;
const MAX_STEPS: u32 = 2_000;

/// Ages are in seconds, and `None` if not reached.
#[derive(Debug, Clone)]
pub(crate) struct SecondOpinion {
    pub new: Step,
    pub end: Option<(f64, Cause)>,
    /// Sought only if the first opinion has one.
    pub l70: Option<f64>,
    /// The lumen maintenance at the first opinion's last step, if that reached no limit.
    pub last_maintenance: Option<f64>,
}

impl SecondOpinion {
    /// `first` is the life of `lamp`. It says only how far to integrate.
    pub fn of(lamp: &Lamp, first: &Life, context: &Context) -> Result<Self> {
        let (mut lamp, task) = (lamp.clone(), context.task("points of the second opinion", None));
        let settings = &mut lamp.settings;
        settings.tolerance_scale =
            (TIGHTENING * settings.tolerance_scale.min(1.0)).max(TIGHTEST_SCALE);
        settings.temperature_tolerance =
            settings.temperature_tolerance.min(0.1) * TEMPERATURE_TIGHTENING / TIGHTENING;
        settings.reports_quality = false;
        let mut driver = WarmDriver::within(context);
        let mut coupler = Coupler::with_driver(&lamp, &mut driver).within(&task);
        let start = Stepper::start(&mut coupler, &mut InService)?.life;
        let steps = start.steps.clone();
        let mut path = Path { coupler, start, steps, latest: None, failure: None };

        let (horizon, l70_cause) = (lamp.settings.horizon, lamp.l70_cause());
        let end =
            path.seek(first.end().map_or(first.last().time, |end| end.time), &Cause::ends_life)?;
        let l70 = match first.l70 {
            Some(_) if end.is_some_and(|(_, cause)| cause == l70_cause) => end,
            Some(age) => path.seek(age, &|cause| cause == l70_cause)?,
            None => None,
        };
        let last = path.last();
        let is_at_horizon = first.end().is_none() && last.time >= horizon;
        Ok(Self {
            last_maintenance: is_at_horizon.then_some(last.maintenance),
            new: path.start.new,
            end,
            l70: l70.map(|(age, _)| age),
        })
    }
}

/// A lamp's history, step by step.
struct Path<'a> {
    coupler: Coupler<'a>,
    /// Holds the new lamp and the limits that it is watched for.
    start: Life,
    steps: Vec<Step>,
    /// The last stage evaluated. That of an accepted step lies at the step's end.
    latest: Option<Step>,
    failure: Option<Error>,
}

impl Path<'_> {
    fn last(&self) -> &Step {
        self.steps.last().unwrap_or(&self.start.new)
    }

    fn evaluate(&mut self, time: f64, ageing: Vec<f64>) -> Result<Step> {
        let (lamp, new) = (self.coupler.lamp, &self.start.new);
        let state = State { ageing, damage: new.state.damage.clone() };
        let (point, rates) = InService.evaluate(&mut self.coupler, time, &state)?;
        let used = self.start.causes.iter().map(|&it| lamp.used(it, &new.point, &state, &point));
        let (used, maintenance) = (used.collect(), point.flux / new.point.flux);
        Ok(Step { time, state, point, rates, maintenance, used })
    }

    /// Of the `wanted` limits, the one that is nearest or furthest past, and its share used.
    fn worst(&self, step: &Step, wanted: &dyn Fn(Cause) -> bool) -> (Cause, f64) {
        let each = self.start.causes.iter().copied().zip(step.used.iter().copied());
        let worst = each.filter(|(cause, _)| wanted(*cause)).max_by(|a, b| a.1.total_cmp(&b.1));
        worst.unwrap_or((Cause::Fading, 0.0))
    }

    /// The first age at which a `wanted` limit is reached, which is `expected` to be near an age.
    fn seek(
        &mut self,
        expected: f64,
        wanted: &dyn Fn(Cause) -> bool,
    ) -> Result<Option<(f64, Cause)>> {
        let (horizon, mut overrun) = (self.coupler.lamp.settings.horizon, FIRST_OVERRUN);
        loop {
            if let Some(past) = self.steps.iter().position(|it| self.worst(it, wanted).1 >= 1.0) {
                // The cubic is exact only near a step's ends, so a step is first made to end there.
                let (rough, _) = self.locate(past, wanted)?;
                if past > 0 && rough > self.steps[past - 1].time {
                    let later = self.steps.split_off(past);
                    self.integrate(rough, wanted)?;
                    let reached = self.last().time;
                    self.steps.extend(later.into_iter().filter(|step| step.time > reached));
                }
                let past = self.steps.iter().position(|it| self.worst(it, wanted).1 >= 1.0);
                let found = past.map(|past| self.locate(past, wanted)).transpose()?;
                return Ok(found.or_else(|| Some((rough, self.worst(self.last(), wanted).0))));
            }
            if self.last().time >= horizon {
                return Ok(None);
            }
            let age = (expected.max(1.0) * (1.0 + overrun)).min(horizon);
            if age > self.last().time {
                self.integrate(age, wanted)?;
            }
            overrun *= 4.0;
        }
    }

    /// Adds steps up to `age`, or to the first that is past a `wanted` limit.
    fn integrate(&mut self, age: f64, wanted: &dyn Fn(Cause) -> bool) -> Result<()> {
        let (lamp, from) = (self.coupler.lamp, self.last().time);
        // A state that changes nothing and ends nothing has no scale of its own.
        let scale = |it| Some(lamp.telling_state(it)).filter(|it| it.is_finite()).unwrap_or(1.0);
        let scales: Vec<f64> = lamp.mechanisms.iter().map(scale).collect();
        let states =
            self.last().state.ageing.iter().zip(&scales).map(|(state, scale)| state / scale);
        // The age itself is the last state, so that a lamp in which nothing ages has one.
        let states = DVector::from_iterator(scales.len() + 1, states.chain([from / age]));
        let system = Scaled { path: RefCell::new(&mut *self), scales, age, wanted };
        let (start, tolerance) = (from / age, STEP_TOLERANCE);
        // The controller has Hairer's defaults. No step exceeds half the span, lest it leap a limit.
        let (safety, beta, shrink, grow, longest) = (0.9, 0.04, 0.2, 10.0, 0.5_f64);
        let outcome = Dopri5::from_param(
            system,
            start,
            1.0,
            0.0,
            states,
            tolerance,
            tolerance,
            safety,
            beta,
            shrink,
            grow,
            longest,
            longest.min(1.0 - start),
            MAX_STEPS,
            MAX_STEPS,
            OutputType::Sparse,
        )
        .integrate();
        self.failure.take().map_or(Ok(()), Err)?;
        outcome.map_err(|cause| Error::no_solution(format!("the integration failed: {cause}")))?;
        // The scaled time may round to just short of the end.
        if let Some(last) = self.steps.last_mut().filter(|last| last.time > (1.0 - 1e-9) * age) {
            last.time = age;
        }
        Ok(())
    }

    /// Places a limit within the step that ends at `past`, on the cubic through its two ends.
    fn locate(&mut self, past: usize, wanted: &dyn Fn(Cause) -> bool) -> Result<(f64, Cause)> {
        let (early, late) = (self.steps[past.saturating_sub(1)].clone(), self.steps[past].clone());
        let mut cause = self.worst(&late, wanted).0;
        if past == 0 {
            return Ok((0.0, cause));
        }
        let mut excess = |time: f64| {
            let (nearest, used) = match [&early, &late].into_iter().find(|end| end.time == time) {
                Some(end) => self.worst(end, wanted),
                None => {
                    let step = self.evaluate(time, hermite(&early, &late, time))?;
                    self.worst(&step, wanted)
                }
            };
            cause = if time == early.time { cause } else { nearest };
            Ok(used - 1.0)
        };
        let age = find_root(&mut excess, early.time, late.time, EVENT_TOLERANCE * late.time)?;
        Ok((age, cause))
    }
}

/// The states at a time between two steps, from their values and rates.
fn hermite(early: &Step, late: &Step, time: f64) -> Vec<f64> {
    let length = late.time - early.time;
    let (s, r) = ((time - early.time) / length, (late.time - time) / length);
    let state = |index: usize| {
        r * r * ((1.0 + 2.0 * s) * early.state.ageing[index] + s * length * early.rates[index])
            + s * s * ((1.0 + 2.0 * r) * late.state.ageing[index] - r * length * late.rates[index])
    };
    (0..early.rates.len()).map(state).collect()
}

/// The ageing, with time in units of `age` and each state in units of its scale.
struct Scaled<'p, 'a> {
    path: RefCell<&'p mut Path<'a>>,
    scales: Vec<f64>,
    age: f64,
    wanted: &'p dyn Fn(Cause) -> bool,
}

impl System<f64, DVector<f64>> for Scaled<'_, '_> {
    fn system(&self, time: f64, states: &DVector<f64>, rates: &mut DVector<f64>) {
        let path = &mut **self.path.borrow_mut();
        rates.fill(1.0);
        if path.failure.is_some() {
            return;
        }
        let ageing = states.iter().zip(&self.scales).map(|(state, scale)| state * scale);
        match path.evaluate(time * self.age, ageing.collect()) {
            Ok(step) => {
                for ((rate, own), scale) in rates.iter_mut().zip(&step.rates).zip(&self.scales) {
                    *rate = own * self.age / scale;
                }
                path.latest = Some(step);
            }
            Err(error) => path.failure = Some(error),
        }
    }

    /// Called after each accepted step; true ends the integration.
    fn solout(&mut self, _: f64, _: &DVector<f64>, _: &DVector<f64>) -> bool {
        let path = &mut **self.path.borrow_mut();
        path.steps.extend(path.latest.take());
        path.failure.is_some() || path.worst(path.last(), self.wanted).1 >= 1.0
    }
}
