//! From a record to the impedance Z(t) = |T(t) − T(0)| / P, with T(0) found past the electrical start.

use super::record::{Record, Signal};
use crate::error::{Diagnostic, Error, Result};
use crate::fit::thermal::clock::noise;
use crate::numerics::Line;
use crate::units::{self, Dimension};

/// Seconds: the usual window runs from here to twice this.
const USUAL_START: f64 = 0.5e-3;
/// How many times the usual window may be halved.
const MAX_HALVINGS: usize = 3;
const MIN_WINDOW_SAMPLES: usize = 5;
const MIN_SAMPLES: usize = 8;
/// A curve that changes by fewer standard deviations of its noise than this shows nothing.
const LEAST_SIGNAL: f64 = 10.0;

/// The share of the change that may be extrapolated, or be still under way before the step.
const MOST_UNSEEN: f64 = 0.03;

type Sample = (f64, f64);

pub(crate) struct Curve {
    /// Time and impedance, from the start of the window on.
    pub points: Vec<Sample>,
    /// The same before the window, where the signal is not trusted.
    pub skipped: Vec<Sample>,
    pub window: Option<Window>,
    /// The heating power: electrical less optical.
    pub power: Option<f64>,
    pub warnings: Vec<Diagnostic>,
}

/// The times between which Z = `slope`·√t was fitted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub from: f64,
    pub to: f64,
    pub slope: f64,
}

impl Curve {
    pub fn of(
        record: Record,
        optical_power: Option<f64>,
        window: Option<[f64; 2]>,
    ) -> Result<Self> {
        let (before, after) =
            record.samples.split_at(record.samples.partition_point(|sample| sample.0 <= 0.0));
        if after.len() < MIN_SAMPLES {
            return Err(Error::input(format!(
                "the curve has {} samples after the step",
                after.len()
            ))
            .help(format!("it needs {MIN_SAMPLES} or more, with time counted from the step")));
        }
        let power = heating_power(&record, optical_power)?;
        check_range(&record.samples, power)?;
        let noise = noise(after);
        let is_thermal = record.signal == Signal::Temperature && is_one_way(after, noise);
        let (start, fitted) = match window {
            Some([from, to]) => fit(between(after, from, to)?),
            None if record.signal == Signal::Impedance => (0.0, None),
            None if is_thermal => (first_temperature(before, after), None),
            None => fit(usual_window(after, noise)),
        };
        let first = fitted.map_or(0, |(from, ..)| after.partition_point(|sample| sample.0 < from));
        let change = after[after.len() - 1].1 - start;
        if !change.is_finite()
            || change.abs() <= LEAST_SIGNAL * noise
            || after.len() - first < MIN_SAMPLES
        {
            return Err(Error::input("the curve shows no heating or cooling above its noise")
                .help("check the columns, the unit of time and any ‹window›"));
        }
        let optical_share =
            record.power.zip(power).map_or(1.0, |(electrical, heating)| heating / electrical);
        let scale = change.signum()
            / if record.signal == Signal::Impedance { optical_share } else { power.unwrap_or(1.0) };
        let mut skipped: Vec<Sample> =
            after.iter().map(|(time, value)| (*time, scale * (value - start))).collect();
        let window = fitted.map(|(from, to, slope)| Window { from, to, slope: scale * slope });
        check_range(&skipped, window.map(|window| window.slope))?;
        let points = skipped.split_off(first);
        let mut curve = Self { points, skipped, window, power, warnings: Vec::new() };
        if is_thermal && window.is_none() {
            curve.warnings.extend(doubtful_start(before, after, start));
        }
        curve.check_shape(noise * scale.abs(), record.signal)?;
        Ok(curve)
    }

    pub fn end(&self) -> Sample {
        self.points[self.points.len() - 1]
    }

    fn check_shape(&mut self, noise: f64, signal: Signal) -> Result<()> {
        let (end, highest) =
            (self.end().1, self.points.iter().map(|point| point.1).fold(0.0, f64::max));
        let lowest = self.points.iter().map(|point| point.1).fold(highest, f64::min);
        if highest - lowest <= LEAST_SIGNAL * noise
            || end - self.points[0].1 < 0.5 * (highest - lowest)
        {
            return Err(Error::input(
                "the curve does not run one way, as the response to one step of power does",
            )
            .help("keep only the heating or only the cooling, or give the start of the last with ‹step_at›"));
        }
        let early = self.skipped.first().map_or(0.0, |point| -point.1);
        if signal != Signal::Impedance
            && early > 0.05 * end
            && is_one_way(&self.skipped, noise)
            && self.skipped.len() >= MIN_SAMPLES
        {
            self.warnings.push(
                Diagnostic::warning("electrical_transient", format!("a change of {early:.3} K/W before the window is taken as electrical, and left out"))
                    .help("if it is thermal, give an earlier ‹window›"),
            );
        }
        Ok(())
    }
}

/// A log that starts well after its step, or that had not settled before it.
fn doubtful_start(before: &[Sample], after: &[Sample], start: f64) -> Option<Diagnostic> {
    let share = |kelvin: f64| (kelvin / (after[after.len() - 1].1 - start)).abs();
    if before.is_empty() {
        let (time, unseen) = (after[0].0, share(after[0].1 - start));
        let time_shown = units::format_to(time, Dimension::SHORT_TIME, 4);
        let message = format!(
            "the log starts {time_shown} after the step, so {:.0} % of the change is extrapolated",
            100.0 * unseen
        );
        let remedy =
            "log from before the step; if the step was at the first row, say so with ‹step_at›";
        let is_late = unseen > MOST_UNSEEN;
        return is_late.then(|| Diagnostic::warning("late_start", message).help(remedy));
    }
    let last = &before[before.len() - before.len() / 4..];
    let drift = against(last, |time| time)?.slope.value * (last[last.len() - 1].0 - last[0].0);
    (last.len() >= MIN_WINDOW_SAMPLES && share(drift) > MOST_UNSEEN).then(|| {
        let message = format!("the temperature still moves by {:.1} K just before the step, so the resistance is in doubt", drift.abs());
        Diagnostic::warning("unsettled_start", message).help("let the part settle before the power is switched")
    })
}

/// Finite readings overflow when they are divided by a tiny sensitivity or power.
fn check_range(samples: &[Sample], other: Option<f64>) -> Result<()> {
    let mut numbers = samples.iter().flat_map(|&(time, value)| [time, value]).chain(other);
    if numbers.all(f64::is_finite) {
        return Ok(());
    }
    Err(Error::input("the curve has a number that is too large to work with")
        .help("check the exponents of the readings, the power and the sensitivity"))
}

fn heating_power(record: &Record, optical: Option<f64>) -> Result<Option<f64>> {
    match (record.power.map(f64::abs), optical) {
        (None, None) if record.signal == Signal::Impedance => Ok(None),
        (None, _) => Err(Error::input("nothing states the power that was switched")
            .help("give the electrical power, as in ‹power=\"1.5 W\"›; a T3Ster has it in the `.pwr` file beside the `.raw`")),
        (Some(electrical), optical) if electrical > optical.unwrap_or(0.0) => Ok(Some(electrical - optical.unwrap_or(0.0))),
        (Some(electrical), _) => Err(Error::input(format!(
            "no heat is left of an electrical power of {}",
            units::format(electrical, Dimension::POWER)
        ))
        .help("the optical power must be less than the electrical")),
    }
}

/// Whether the signal never turns back by more than its noise and a hundredth of its change.
fn is_one_way(samples: &[Sample], noise: f64) -> bool {
    let (Some(first), Some(last)) = (samples.first(), samples.last()) else { return true };
    let (sign, allowed) =
        ((last.1 - first.1).signum(), 10.0 * noise + 0.01 * (last.1 - first.1).abs());
    let mut furthest = f64::NEG_INFINITY;
    let early = samples.iter().take_while(|sample| sample.0 <= USUAL_START);
    early.map(|sample| sign * sample.1).all(|value| {
        furthest = furthest.max(value);
        furthest - value <= allowed
    })
}

fn against(samples: &[Sample], clock: fn(f64) -> f64) -> Option<Line> {
    Line::fit(&samples.iter().map(|&(time, value)| (clock(time), value)).collect::<Vec<_>>())
}

/// The last readings before the step; else the first ones, extended back along what fits them.
fn first_temperature(before: &[Sample], after: &[Sample]) -> f64 {
    let last = &before[before.len().saturating_sub(10)..];
    if !last.is_empty() {
        return last.iter().map(|sample| sample.1).sum::<f64>() / last.len() as f64;
    }
    let window = octave(after, after[0].0);
    let lines = [f64::sqrt, |time| time].map(|clock| against(window, clock));
    let best = best_line(lines.into_iter().flatten());
    // A lumped part has bent by the time that a late log starts, and then only looks like √t.
    let is_closer = |curve: &Line| {
        best.as_ref().is_none_or(|line| 1.0 - curve.r_squared < 0.5 * (1.0 - line.r_squared))
    };
    let curve = exponential(window).filter(is_closer);
    curve.or(best).map_or(after[0].1, |line| line.at(0.0))
}

fn best_line(lines: impl Iterator<Item = Line>) -> Option<Line> {
    lines.max_by(|a, b| a.r_squared.total_cmp(&b.r_squared))
}

/// The best line against 1 − exp(−t/τ), for τ from half the first time to a hundred times it.
fn exponential(window: &[Sample]) -> Option<Line> {
    const MOST_SAMPLES: usize = 200;
    let line = |step: i32| {
        let tau = 0.5 * window[0].0 * 1.05_f64.powi(step);
        let thinned = window.iter().step_by(window.len().div_ceil(MOST_SAMPLES));
        Line::fit(
            &thinned.map(|&(time, value)| (-(-time / tau).exp_m1(), value)).collect::<Vec<_>>(),
        )
    };
    best_line((0..110).filter_map(line))
}

/// The signal at time zero, and the window's ends and slope.
fn fit(window: &[Sample]) -> (f64, Option<(f64, f64, f64)>) {
    let (first, last) = (window[0], window[window.len() - 1]);
    let (start, slope) =
        against(window, f64::sqrt).map_or((first.1, 0.0), |line| (line.at(0.0), line.slope.value));
    (start, Some((first.0, last.0, slope)))
}

fn between(samples: &[Sample], from: f64, to: f64) -> Result<&[Sample]> {
    let [first, end] = [from * (1.0 - 1e-9), to * (1.0 + 1e-9)]
        .map(|time| samples.partition_point(|sample| sample.0 < time));
    samples.get(first..end).filter(|window| window.len() >= 3).ok_or_else(|| {
        let [first, last] = [0, samples.len() - 1]
            .map(|index| units::format(samples[index].0, Dimension::SHORT_TIME));
        Error::input("the window holds fewer than three samples")
            .help(format!("widen it; the curve runs from {first} to {last}"))
    })
}

/// The samples from `from` to twice that, or further if those are too few.
fn octave(samples: &[Sample], from: f64) -> &[Sample] {
    let first = samples
        .partition_point(|sample| sample.0 < from * (1.0 - 1e-9))
        .min(samples.len() - MIN_WINDOW_SAMPLES);
    let end = samples.partition_point(|sample| sample.0 <= 2.0 * from * (1.0 + 1e-9));
    &samples[first..end.max(first + MIN_WINDOW_SAMPLES)]
}

/// The usual window, moved earlier while the curve there still rises like t rather than √t. A
/// lumped part does that, and a √t line through it would overshoot the first temperature.
fn usual_window(samples: &[Sample], noise: f64) -> &[Sample] {
    let mut from = USUAL_START.max(samples[0].0);
    for _ in 0..MAX_HALVINGS {
        let [earlier, later] = [0.5 * from, from].map(|from| octave(samples, from));
        let (Some(first), Some(second)) = (against(earlier, f64::sqrt), against(later, f64::sqrt))
        else {
            break;
        };
        // A window of one octave spreads √t by 0.12·√from.
        let doubt =
            noise / (0.12 * (0.5 * from * earlier.len() as f64).sqrt() * first.slope.value.abs());
        if !(1.05 + 2.0 * doubt..=1.5 + doubt).contains(&(second.slope.value / first.slope.value)) {
            break;
        }
        from *= 0.5;
    }
    octave(samples, from)
}
