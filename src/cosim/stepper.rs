//! Time stepping through life, by a variable-step Adams method of up to fourth order.
//!
//! Each step predicts the ageing states from the last three rates, solves one operating point
//! there, and corrects the states with the new rate. The gap between the two is the step's error.
//! So a step costs one operating point, where a Runge–Kutta step would cost four or more.

use super::checks::{self, hours_text};
use super::life::apart;
use super::polynomial::{MAX_NODES, Polynomial};
use super::{
    Cause, Coupler, Domain, Event, Kinetics, Life, Need, Point, State, Step, Stop, StopReason,
};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::numerics::find_root;
use crate::units::HOUR;

/// The most steps in one life.
pub(crate) const MAX_STEPS: usize = 20_000;
/// The most operating points spent on placing one event.
const MAX_REFINEMENTS: usize = 40;
/// The predictor's error in one step, as a share of the state that would end the life. The
/// corrected state, which is the one carried on, is about ten times closer.
const STEP_TOLERANCE: f64 = 2e-3;
/// The share of its age to which an event is placed.
const EVENT_TOLERANCE: f64 = 5e-4;
/// The share of its age to which the loss of a solution is placed, and the shortest step.
const FAILURE_RESOLUTION: f64 = 2e-3;
/// The multiple of [`STEP_TOLERANCE`] past which a fixed step is too long to trust.
const COARSE_STEP: f64 = 25.0;
/// The most by which one step exceeds the last.
const MAX_GROWTH: f64 = 4.0;
/// The multiple of its limit past which a part's law of ageing says nothing.
const FAR_PAST_WEAR_OUT: f64 = 3.0;
/// About how many evenly spaced steps a report has within the life.
const REPORT_STEPS: f64 = 5.0;

/// How a lamp is used.
pub(crate) trait Duty {
    /// The operating point at the rating conditions, and the mean rate of each ageing state.
    fn evaluate(
        &mut self,
        coupler: &mut Coupler<'_>,
        time: f64,
        state: &State,
    ) -> Result<(Point, Vec<f64>)>;
}

/// On the lamp's mission, or else burning without a break at the rating conditions.
pub(crate) struct InService;

impl Duty for InService {
    fn evaluate(
        &mut self,
        coupler: &mut Coupler<'_>,
        time: f64,
        state: &State,
    ) -> Result<(Point, Vec<f64>)> {
        let lamp = coupler.lamp;
        let point = coupler.solve(&lamp.conditions, state)?;
        let rates = coupler.mean_rates(time, state, &point)?;
        Ok((point, rates))
    }
}

/// How far a life is followed. Each stops at the lamp's horizon.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// To the first limit reached.
    EndOfLife,
    /// To that and to L70.
    L70,
    /// To those, to the driver's failure and to the colour limit, with steps at round ages.
    Report,
}

/// Ages a lamp. Losing the solution is an error, unless the lamp's life has already ended.
pub(crate) fn follow_life(coupler: &mut Coupler<'_>, extent: Extent) -> Result<Life> {
    let mut duty = InService;
    let settings = &coupler.lamp.settings;
    let horizon = settings.horizon;
    let mut stepper = Stepper::start(coupler, &mut duty)?;
    stepper.round_ages = extent == Extent::Report;
    while stepper.time() < horizon && !stepper.has_reached(extent) && !stepper.stop_if_far_gone() {
        let asked =
            settings.report_at.iter().filter(|&&age| stepper.round_ages && age > stepper.time());
        let latest = asked.fold(horizon, |first, &age| first.min(age));
        if let Err(error) = stepper.advance(latest) {
            stepper.stop_for(error)?;
            break;
        }
    }
    Ok(stepper.finish())
}

/// The new lamp at its rating conditions.
pub(super) fn new_point(coupler: &mut Coupler<'_>) -> Result<Point> {
    let lamp = coupler.lamp;
    coupler.solve(&lamp.conditions, &lamp.new_state()).map_err(|error| at_age(error, 0.0))
}

/// A life in progress.
pub(crate) struct Stepper<'m, 'a> {
    pub life: Life,
    coupler: &'m mut Coupler<'a>,
    duty: &'m mut dyn Duty,
    /// The corrected states at the last step.
    ageing: Vec<f64>,
    /// The size of each state against which its error is measured.
    scales: Vec<f64>,
    /// The life in seconds if the rates stayed as they began.
    rough_life: f64,
    /// The step that the error allows next, in seconds.
    allowed: f64,
    round_ages: bool,
}

impl<'m, 'a> Stepper<'m, 'a> {
    /// Solves the new lamp.
    pub fn start(coupler: &'m mut Coupler<'a>, duty: &'m mut dyn Duty) -> Result<Self> {
        let lamp = coupler.lamp;
        coupler.coupled.need = Need::Life;
        let (mut state, causes) = (lamp.new_state(), lamp.causes());
        let (point, rates) = tracing::info_span!("step", time_h = 0.0)
            .in_scope(|| duty.evaluate(coupler, 0.0, &state))
            .map_err(|error| at_age(error, 0.0))?;
        checks::gives_light(&point)?;
        let used = causes.iter().map(|&cause| lamp.used(cause, &point, &state, &point)).collect();
        let new = Step { time: 0.0, state: state.clone(), point, rates, maintenance: 1.0, used };
        for (state, mechanism) in state.ageing.iter_mut().zip(&lamp.mechanisms) {
            *state = mechanism.burn_in(&lamp.stress(mechanism.site, &new.point));
        }
        let scales: Vec<f64> =
            lamp.mechanisms.iter().map(|each| lamp.telling_state(each)).collect();
        let lives = scales.iter().zip(&new.rates).map(|(scale, rate)| scale / rate);
        let rough_life = lives.fold(lamp.settings.horizon, f64::min).max(1.0);
        let life = Life {
            new,
            steps: Vec::new(),
            causes,
            events: Vec::new(),
            l70: None,
            stopped: None,
            warnings: Vec::new(),
            driver_solves: 0,
        };
        let allowed = 0.1 * rough_life * lamp.settings.tolerance_scale.sqrt();
        let ageing = state.ageing.clone();
        let mut stepper =
            Self { life, coupler, duty, ageing, scales, rough_life, allowed, round_ages: false };
        let first = if state.is_new() {
            stepper.life.new.clone()
        } else {
            stepper.evaluate(0.0, state.ageing)?
        };
        for (&cause, _) in
            stepper.life.causes.clone().iter().zip(&first.used).filter(|(_, used)| **used >= 1.0)
        {
            stepper.record(cause, first.clone());
        }
        stepper.life.steps.push(first);
        Ok(stepper)
    }

    /// The age reached, in seconds.
    pub fn time(&self) -> f64 {
        self.life.last().time
    }

    /// Follows the rest of the life ten times less exactly.
    pub fn relax(&mut self) {
        self.coupler.coupled.need = Need::Rough;
    }

    /// Takes one step, to no later than `latest`, and places every limit that it passes. It places
    /// none after a part is far past its wear-out: see [`Self::stop_if_far_gone`].
    pub fn advance(&mut self, latest: f64) -> Result<()> {
        let (settings, latest) = (&self.coupler.lamp.settings, latest.min(self.next_far_gone()));
        let scale = self.coupler.coupled.need.leniency() * settings.tolerance_scale;
        let (now, tolerance) = (self.time(), STEP_TOLERANCE * scale);
        if self.life.steps.len() >= MAX_STEPS {
            return Err(at_age(
                Error::no_solution(format!("the life needs over {MAX_STEPS} steps")),
                now,
            )
            .code("too_many_steps")
            .help("lengthen `simulation.step`, or raise `simulation.tolerance_scale`"));
        }
        let shortest = FAILURE_RESOLUTION
            * settings.tolerance_scale.min(1.0)
            * now.max(0.01 * self.rough_life);
        let mut length = settings.fixed_step.unwrap_or(self.allowed.max(shortest));
        loop {
            let time = self.landing(length).min(latest);
            length = time - now;
            let predicted = integrate(&self.ageing, self.recent(MAX_NODES - 1, length), now, time);
            let step = match self.evaluate(time, predicted) {
                Ok(step) => step,
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                Err(error) if length <= shortest => return Err(at_age(error, time)),
                Err(error) => {
                    tracing::info!(
                        time_h = time / HOUR,
                        "no solution: {}",
                        error.diagnostics()[0].message()
                    );
                    length *= 0.5;
                    continue;
                }
            };
            let with_step = std::iter::once(&step).chain(self.recent(MAX_NODES - 1, length));
            let corrected = integrate(&self.ageing, with_step, now, time);
            let gaps = corrected.iter().zip(&step.state.ageing).zip(&self.scales);
            let error = gaps
                .map(|((corrected, predicted), scale)| {
                    (corrected - predicted).abs() / scale.max(*corrected)
                })
                .fold(0.0, f64::max)
                / tolerance;
            let order = self.recent(MAX_NODES - 1, length).count();
            let change = 0.9 * error.powf(-1.0 / (order + 1) as f64);
            let accepted = error <= 1.0 || length <= shortest || settings.fixed_step.is_some();
            tracing::info!(time_h = time / HOUR, step_h = length / HOUR, error, accepted);
            if !accepted {
                length *= change.max(0.2);
                continue;
            }
            match settings.fixed_step {
                Some(_) if error * settings.tolerance_scale > COARSE_STEP => {
                    self.warn_once(checks::coarse_step());
                }
                None if error > 1.0 => self.warn_once(checks::forced_step(time, error)),
                Some(_) | None => {}
            }
            // The next step is of higher order at first, and so can be longer than this error says.
            let change = if order < MAX_NODES - 1 { 1.5 * change } else { change };
            self.allowed = (change * length).min(MAX_GROWTH * length.max(self.allowed));
            let before = std::mem::replace(&mut self.ageing, corrected);
            self.life.steps.push(step);
            return self.place_events(&before, now);
        }
    }

    /// Ends the history, with a warning, if a part is so far past its wear-out that the lamp's
    /// later ageing has no meaning.
    pub fn stop_if_far_gone(&mut self) -> bool {
        let Some((time, mechanism)) = self.far_gone() else { return false };
        self.life.stopped = Some(Stop { time, reason: StopReason::FarPastWearOut(mechanism) });
        let name = &self.coupler.lamp.mechanisms[mechanism].name;
        self.warn_once(checks::far_past_wear_out(name, FAR_PAST_WEAR_OUT, time, &self.life));
        true
    }

    /// Ends the history for the error of a step. It stays an error if the lamp had not yet failed.
    pub fn stop_for(&mut self, error: Error) -> Result<()> {
        if self.life.end().is_none() || error.kind() == ErrorKind::Cancelled {
            return Err(error);
        }
        let is_runaway = Coupler::is_runaway(&error);
        let reason = if is_runaway { StopReason::Runaway } else { StopReason::NoSolution };
        self.life.stopped = Some(Stop { time: self.time(), reason });
        let stop = error.context("the lamp had already failed, and is followed no further");
        self.life.warnings.extend(stop.into_diagnostics());
        Ok(())
    }

    /// Adds the warnings that the whole history calls for.
    pub fn finish(mut self) -> Life {
        let Coupler { lamp, coupled, averager } = self.coupler;
        let mut warnings: Vec<Diagnostic> = checks::review(lamp, &self.life);
        warnings.extend(coupled.thermal.warnings());
        warnings.extend(averager.review(lamp, &self.life, &warnings));
        self.life.warnings.extend(warnings);
        self.life.driver_solves = coupled.driver.full_solves();
        self.life
    }

    fn warn_once(&mut self, warning: Diagnostic) {
        if self.life.warnings.iter().all(|given| given.code() != warning.code()) {
            self.life.warnings.push(warning);
        }
    }

    /// Each part that wears out with time: its place among the causes, and its mechanism. A
    /// joint's count of cycles changes no value, so no later result rests on it.
    fn wearing(&self) -> impl Iterator<Item = (usize, usize)> {
        let mechanisms = &self.coupler.lamp.mechanisms;
        self.life.causes.iter().enumerate().filter_map(|(index, cause)| match *cause {
            Cause::WearOut(at) if !matches!(mechanisms[at].kinetics, Kinetics::Cycling(_)) => {
                Some((index, at))
            }
            _ => None,
        })
    }

    /// The first age so far at which a part was far past its wear-out, and its mechanism.
    fn far_gone(&self) -> Option<(f64, usize)> {
        let passed = |(cause, mechanism): (usize, usize)| {
            let steps = &self.life.steps;
            let after = steps.partition_point(|step| step.used[cause] < FAR_PAST_WEAR_OUT);
            let (early, late) = (&steps[after.saturating_sub(1)], steps.get(after)?);
            let share =
                (FAR_PAST_WEAR_OUT - early.used[cause]) / (late.used[cause] - early.used[cause]);
            Some((early.time + share.clamp(0.0, 1.0) * (late.time - early.time), mechanism))
        };
        self.wearing().filter_map(passed).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Just after the age at which that will next happen, at the present rates.
    fn next_far_gone(&self) -> f64 {
        let (last, settings) = (self.life.last(), &self.coupler.lamp.settings);
        let nearing = self.wearing().filter(|&(cause, _)| {
            last.used[cause] < FAR_PAST_WEAR_OUT && settings.fixed_step.is_none()
        });
        let ages = nearing.map(|(cause, mechanism)| {
            let left = (FAR_PAST_WEAR_OUT - last.used[cause]) * self.scales[mechanism];
            1.01 * (last.time + left / last.rates[mechanism].abs())
        });
        ages.fold(f64::INFINITY, f64::min)
    }

    /// Where a step of at most `length` should end.
    fn landing(&self, length: f64) -> f64 {
        let now = self.time();
        let next_multiple = |spacing: f64| ((now / spacing + 1e-6).floor() + 1.0) * spacing;
        if let Some(step) = self.coupler.lamp.settings.fixed_step {
            return next_multiple(step).min(now + length * (1.0 + 1e-9));
        }
        let span = self.rough_life.max(now);
        if !self.round_ages {
            // A limit could be passed and left again inside a longer step.
            return now + length.min(0.4 * span);
        }
        let row = next_multiple(round_below(1.5 * span / REPORT_STEPS));
        if row <= now + length { row } else { next_multiple(round_below(length)).min(row) }
    }

    /// The last steps, newest first, for a polynomial that must `reach` so many seconds.
    fn recent(&self, count: usize, reach: f64) -> impl Iterator<Item = &Step> + Clone {
        apart(&self.life.steps, reach).take(count)
    }

    /// Solves one point, starting from temperatures that follow the trend of the last steps.
    fn evaluate(&mut self, time: f64, ageing: Vec<f64>) -> Result<Step> {
        let _span = tracing::info_span!("step", time_h = time / HOUR).entered();
        let lamp = self.coupler.lamp;
        if let Some(last) = self.life.steps.last() {
            let known = apart(&self.life.steps, (time - last.time).abs()).take(MAX_NODES - 1);
            let trend = Polynomial::through(known.clone().map(|step| step.time)).at(time);
            self.coupler.start_from((0..last.point.part_temperatures.len()).map(|part| {
                trend.apply(known.clone().map(|step| step.point.part_temperatures[part]))
            }));
        }
        let state = State { ageing, damage: self.life.new.state.damage.clone() };
        let (point, rates) = self.duty.evaluate(self.coupler, time, &state)?;
        checks::rates_are_finite(lamp, &rates)?;
        let new = &self.life.new.point;
        let used = self.life.causes.iter().map(|&cause| lamp.used(cause, new, &state, &point));
        let (used, maintenance) = (used.collect(), point.flux / new.flux);
        Ok(Step { time, state, point, rates, maintenance, used })
    }

    /// Places each limit first passed in the last step, which began at `start` with `ageing`.
    fn place_events(&mut self, ageing: &[f64], start: f64) -> Result<()> {
        for index in 0..self.life.causes.len() {
            let cause = self.life.causes[index];
            let known_until = self.far_gone().map_or(f64::INFINITY, |(time, _)| time);
            if self.life.last().used[index] >= 1.0 && !self.has(cause) && start < known_until {
                let usual = self.coupler.coupled.need;
                let change = self.coupler.lamp.change_at(cause).filter(|_| usual != Need::Rough);
                self.coupler.coupled.need = change.map_or(usual, Need::Limit);
                let step = self.locate(index, ageing, start);
                self.coupler.coupled.need = usual;
                let step = step.map_err(|error| at_age(error, start))?;
                if step.time > known_until {
                    continue;
                }
                tracing::info!(time_h = step.time / HOUR, cause = cause.key(), "limit reached");
                if let Some(change) = change {
                    let Step { point, state, .. } = &self.life.new;
                    self.coupler.coupled.insist_on(point, state, Need::Limit(change))?;
                }
                self.record(cause, step);
            }
        }
        Ok(())
    }

    /// Finds where the interpolated allowance runs out, solves a point there, and corrects the
    /// time by what that point shows. Bisects where the allowance jumps.
    fn locate(&mut self, cause: usize, ageing: &[f64], start: f64) -> Result<Step> {
        let tolerance = EVENT_TOLERANCE * self.coupler.lamp.settings.tolerance_scale;
        let (mut early, mut late) = (start, self.time());
        // The steps' own states are predictions, so the limit may lie just outside them.
        let length = late - early;
        let slack = 0.05 * length;
        (early, late) = ((early - slack).max(0.0), late + slack);
        let crossing = |life: &Life, offset: f64, early: f64, late: f64| {
            let known = apart(&life.steps, length).take(MAX_NODES);
            let curve = Polynomial::through(known.clone().map(|step| step.time));
            let mut excess = |time| {
                Ok(curve.at(time).apply(known.clone().map(|step| step.used[cause])) + offset - 1.0)
            };
            find_root(&mut excess, early, late, 1e-9 * late).ok()
        };
        let mut offset = 0.0;
        let mut time = crossing(&self.life, offset, early, late).unwrap_or(0.5 * (early + late));
        let mut refinements = 0;
        loop {
            let state = integrate(ageing, self.recent(MAX_NODES, length), start, time);
            let mut step = self.evaluate(time, state)?;
            *(if step.used[cause] < 1.0 { &mut early } else { &mut late }) = time;
            offset += step.used[cause] - 1.0;
            refinements += 1;
            let better = crossing(&self.life, offset, 0.999_999 * early, 1.000_001 * late)
                .filter(|_| refinements < 5);
            let next = better.unwrap_or(0.5 * (early + late));
            if (next - time).abs() <= tolerance * time || refinements == MAX_REFINEMENTS {
                step.time = next;
                return Ok(step);
            }
            time = next;
        }
    }

    fn record(&mut self, cause: Cause, step: Step) {
        let is_driver_failure = self.coupler.lamp.is_driver_failure(cause);
        let event = Event { time: step.time, cause, is_driver_failure, step };
        if event.cause == self.coupler.lamp.l70_cause() {
            self.life.l70 = Some(event.time);
        }
        let place = self.life.events.partition_point(|other| other.time <= event.time);
        self.life.events.insert(place, event);
    }

    fn has(&self, cause: Cause) -> bool {
        self.life.events.iter().any(|event| event.cause == cause)
    }

    fn has_reached(&self, extent: Extent) -> bool {
        let (life, lamp) = (&self.life, self.coupler.lamp);
        let active = || lamp.mechanisms.iter().filter(|mechanism| mechanism.active);
        let has_each_lp = life.causes.iter().all(|&cause| cause.ends_life() || self.has(cause));
        match extent {
            Extent::EndOfLife => life.end().is_some(),
            Extent::L70 => life.end().is_some() && life.l70.is_some() && has_each_lp,
            Extent::Report => {
                let driver_may_fail =
                    life.causes.iter().any(|&cause| lamp.is_driver_failure(cause))
                        && active().any(|mechanism| mechanism.domain == Domain::Driver);
                let colour_may_shift = lamp.limits.colour_shift.is_some()
                    && active().any(|mechanism| mechanism.shifts_colour());
                self.has(Cause::Fading)
                    && life.l70.is_some()
                    && has_each_lp
                    && (!driver_may_fail || life.driver_failure().is_some())
                    && (!colour_may_shift || self.has(Cause::ColourShift))
                    && lamp.settings.report_at.iter().all(|&age| age <= self.time())
            }
        }
    }
}

/// The states at `to`, from those at `from` and the polynomial through the rates of `steps`.
fn integrate<'s>(
    ageing: &[f64],
    steps: impl Iterator<Item = &'s Step> + Clone,
    from: f64,
    to: f64,
) -> Vec<f64> {
    let weights = Polynomial::through(steps.clone().map(|step| step.time)).integral(from, to);
    let gain = |index: usize| weights.apply(steps.clone().map(|step| step.rates[index]));
    // A polynomial through falling rates can dip below zero, but nothing grows younger.
    let forwards = |gain: f64| if to >= from { gain.max(0.0) } else { gain };
    ageing.iter().enumerate().map(|(index, state)| state + forwards(gain(index))).collect()
}

/// The longest of 1, 2, 2.5 and 5 times a power of ten hours that fits in `seconds`.
fn round_below(seconds: f64) -> f64 {
    let decade = 10f64.powf((seconds / HOUR * (1.0 + 1e-9)).log10().floor()) * HOUR;
    let fits = |factor: &f64| factor * decade <= seconds * (1.0 + 1e-9);
    [5.0, 2.5, 2.0].into_iter().find(fits).unwrap_or(1.0) * decade
}

/// Says when a solution was lost. A fault in the new lamp's input needs no age.
fn at_age(error: Error, time: f64) -> Error {
    if time == 0.0 && error.kind() == ErrorKind::Input {
        error
    } else {
        error.context(format!("at {}", hours_text(time)))
    }
}
