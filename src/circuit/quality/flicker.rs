//! Percent flicker, flicker index and the risk classes of IEEE 1789.

use super::sampled::Sampled;
use crate::circuit::SteadyState;
use crate::circuit::signal::{Curve, Recording};

/// A component of this share of the largest is the flicker's frequency, if no lower one is.
const NOTICEABLE: f64 = 0.5;
/// In light that never repeats, a component under this share of its range is not what makes it
/// flicker: the cycles themselves do.
const LEAST_COMPONENT: f64 = 0.05;
/// Seconds. The light is never averaged over more, however slow the switching.
const LONGEST_WINDOW: f64 = 1e-6;
/// Light is averaged over this share of a switching period, so that the nanosecond spike of a
/// switching edge is no flicker.
const RESOLUTION: f64 = 0.005;
/// The parts that a step is cut into where the light passes its mean.
const PIECES: u8 = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Flicker {
    /// 100·(max − min)/(max + min).
    pub percent: f64,
    /// The area above the mean over the whole area.
    pub index: f64,
    /// In hertz; `None` for steady light.
    pub frequency: Option<f64>,
    pub class: FlickerClass,
}

/// The recommended practices of IEEE 1789-2015, from the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FlickerClass {
    NoEffect,
    LowRisk,
    AboveLowRisk,
}

impl FlickerClass {
    /// No effect: percent < 0.01·f below 90 Hz, and < 0.0333·f up to 3 kHz. Low risk: percent
    /// < 0.025·f below 90 Hz, and < 0.08·f up to 1,250 Hz. Faster flicker is not limited.
    pub fn of(percent: f64, hertz: f64) -> Self {
        let (no_effect, low_risk) = if hertz < 90.0 { (0.01, 0.025) } else { (0.0333, 0.08) };
        if hertz > 3000.0 || percent < no_effect * hertz {
            Self::NoEffect
        } else if hertz > 1250.0 || percent < low_risk * hertz {
            Self::LowRisk
        } else {
            Self::AboveLowRisk
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::NoEffect => "no observable effect",
            Self::LowRisk => "low risk",
            Self::AboveLowRisk => "above the low-risk limit",
        }
    }
}

impl Flicker {
    /// The flicker of `light`, a signal made from the probes. Beside a slow source, such as the
    /// mains, the ripple of fast switching is averaged out, since no eye follows it.
    pub fn of(state: &SteadyState, light: impl Fn(&[Curve]) -> Curve) -> Self {
        Self::of_signal(state, &|curves| light(curves).map(|light| light.max(0.0)))
    }

    fn of_signal(state: &SteadyState, light: &dyn Fn(&[Curve]) -> Curve) -> Self {
        let mean = state.mean(light);
        let (mut least, mut greatest, mut above) = (f64::INFINITY, 0.0_f64, 0.0);
        let mut add = |curve: Curve, share: f64| {
            let (low, high) = curve.range();
            (least, greatest) = (least.min(low.max(0.0)), greatest.max(high));
            above += share * excess(&curve, (low, high), mean);
        };
        for cycle in &state.cycles {
            if state.has_two_time_scales() {
                add(Curve([cycle.recording.mean(light); 5]), cycle.weight);
            } else {
                let weight = cycle.weight / cycle.recording.duration();
                let window = RESOLUTION * state.switching_frequency.map_or(0.0, f64::recip);
                let window = window.min(LONGEST_WINDOW);
                smoothed(&cycle.recording, light, window, &mut |curve, length| {
                    add(curve, weight * length)
                });
            }
        }
        let frequency = frequency(state, light, greatest - least);
        let Some(hertz) = frequency.filter(|_| mean > 0.0) else {
            return Self {
                percent: 0.0,
                index: 0.0,
                frequency: None,
                class: FlickerClass::NoEffect,
            };
        };
        let percent = 100.0 * (greatest - least) / (greatest + least);
        Self { percent, index: above / mean, frequency, class: FlickerClass::of(percent, hertz) }
    }
}

/// The lowest of the strongest components in the spectrum of a light that has this `range`.
fn frequency(state: &SteadyState, light: &dyn Fn(&[Curve]) -> Curve, range: f64) -> Option<f64> {
    let sampled = Sampled::of(state, light)?;
    let lines = sampled.lines();
    let largest = lines.iter().fold(0.0, |most, line| line.1.max(most));
    let least = if sampled.repeats { 0.0 } else { LEAST_COMPONENT * range };
    let lowest = lines.iter().find(|line| line.1 >= NOTICEABLE * largest && largest > least);
    lowest.map(|line| line.0).or(state.period.map(f64::recip))
}

/// Hands on a signal with its lengths of time, pooling steps shorter than `window` into their mean.
fn smoothed(
    recording: &Recording,
    signal: &dyn Fn(&[Curve]) -> Curve,
    window: f64,
    take: &mut dyn FnMut(Curve, f64),
) {
    let (mut integral, mut pooled) = (0.0, 0.0);
    for step in recording.steps() {
        let (mut curve, mut length) = (signal(step.curves), step.length);
        if pooled > 0.0 || length < window {
            // A step that is long enough for the rest to stand alone gives only its start.
            let share = if length > 2.0 * window { window / length } else { 1.0 };
            integral += share * length * curve.between(0.0, share).mean();
            pooled += share * length;
            (curve, length) = (curve.between(share, 1.0), (1.0 - share) * length);
        }
        if pooled > 0.0 && pooled >= 0.999 * window {
            take(Curve([integral / pooled; 5]), pooled);
            (integral, pooled) = (0.0, 0.0);
        }
        if length > 0.0 {
            take(curve, length);
        }
    }
}

/// The mean over a step of what a curve with the given range has above `level`.
fn excess(curve: &Curve, (low, high): (f64, f64), level: f64) -> f64 {
    if high <= level || low >= level {
        return (curve.mean() - level).max(0.0);
    }
    let middles = (0..PIECES).map(|piece| (f64::from(piece) + 0.5) / f64::from(PIECES));
    middles.map(|fraction| (curve.at(fraction) - level).max(0.0)).sum::<f64>() / f64::from(PIECES)
}
