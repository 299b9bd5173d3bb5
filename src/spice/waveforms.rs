//! Fills in what a source's card leaves out, as the simulator that wrote it would.

use super::compiled::{Corners, Entry};
use super::dialect::Dialect;
use super::fields::{View, brief};
use super::netlist::Waveform;
use super::{MAX_POINTS, MAX_TOTAL_POINTS};
use crate::error::{Error, Result};

/// The share of a period that an edge takes where SPICE would jump.
const SHARP_EDGE: f64 = 1e-5;

/// What `.tran` says, on which SPICE's defaults depend.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub step: Option<f64>,
    pub stop: Option<f64>,
    pub dialect: Dialect,
    /// Whether LTspice's defaults apply.
    pub is_ltspice: bool,
}

fn positive(fields: View<'_>, name: &str) -> Option<f64> {
    fields.given(name).filter(|&value| value > 0.0)
}

/// The length of a pulse with its edges, if that is more than its period.
pub(super) fn overlong_pulse(fields: View<'_>) -> Option<f64> {
    let length: f64 = ["rise", "width", "fall"].iter().filter_map(|name| fields.given(name)).sum();
    (length > positive(fields, "period")? * (1.0 + 1e-9)).then_some(length)
}

/// LTspice makes room for such a pulse, and is the only one to take a count of cycles.
pub(super) fn lengthens_period(fields: View<'_>, dialect: Dialect) -> bool {
    dialect == Dialect::Ltspice || positive(fields, "cycles").is_some()
}

pub(super) fn pulse(fields: View<'_>, scale: f64, timing: Timing) -> Waveform {
    let [initial, pulsed] = ["initial", "pulsed"].map(|name| scale * fields.get(name));
    // Vendors add such a source to shorten another simulator's steps. It is no clock.
    if initial == pulsed {
        return Waveform::Dc(initial);
    }
    let period = match overlong_pulse(fields) {
        Some(length) if lengthens_period(fields, timing.dialect) => length,
        _ => positive(fields, "period").unwrap_or(f64::INFINITY),
    };
    let width = fields.given("width").unwrap_or(f64::INFINITY).min(period);
    let delay = fields.get("delay");
    let span = [period, width, timing.stop.unwrap_or(1e-4)].into_iter();
    let sharp =
        SHARP_EDGE * span.into_iter().find(|span| span.is_finite() && *span > 0.0).unwrap_or(1e-4);
    // An edge of no length takes ngspice's print step, and a tenth of the shorter level in LTspice.
    let tenth = 0.1 * width.min(period - width);
    let unstated = match timing.step {
        _ if timing.is_ltspice && tenth > 0.0 && tenth.is_finite() => tenth,
        Some(step) if !timing.is_ltspice => step,
        _ => sharp,
    };
    let [mut rise, mut fall] =
        ["rise", "fall"].map(|name| positive(fields, name).unwrap_or(unstated));
    let (mut top, mut width) = (pulsed, width);
    // The next period cuts short a pulse that is longer than its own.
    if rise + width + fall > period * (1.0 + 1e-9) {
        let cut = period - sharp;
        if rise + width < cut && fall > 1e-3 * period {
            let last = pulsed + (initial - pulsed) * (cut - rise - width) / fall;
            let mut points = vec![
                (0.0, initial),
                (rise, pulsed),
                (rise + width, pulsed),
                (cut, last),
                (period, initial),
            ];
            points.dedup();
            let points = points.into_iter().map(|(time, value)| (delay + time, value)).collect();
            return Waveform::PiecewiseLinear { points, repeat_from: Some(delay) };
        }
        top = initial + (pulsed - initial) * (cut / rise).min(1.0);
        rise = rise.min(cut);
        width = width.min(cut - rise);
        fall = period - rise - width;
    }
    let cycles = positive(fields, "cycles");
    Waveform::Pulse { initial, pulsed: top, delay, rise, fall, width, period, cycles }
}

pub(super) fn sine(fields: View<'_>, scale: f64, timing: Timing) -> Result<Waveform> {
    let frequency = positive(fields, "frequency").or(timing.stop.map(f64::recip));
    Ok(Waveform::Sine {
        offset: scale * fields.get("offset"),
        amplitude: scale * fields.get("amplitude"),
        frequency: frequency.ok_or_else(|| {
            Error::input("this sine has no frequency").help("write it like `SIN(0 325 50)`")
        })?,
        delay: fields.get("delay"),
        damping: fields.get("damping"),
        phase: fields.get("phase").to_radians(),
        cycles: positive(fields, "cycles"),
    })
}

pub(super) fn exponential(fields: View<'_>, scale: f64, timing: Timing) -> Waveform {
    let step = timing.step.unwrap_or(SHARP_EDGE * timing.stop.unwrap_or(1e-4));
    let rise_delay = fields.get("rise_delay");
    // Without a second delay LTspice's source never falls back.
    let unstated_fall = if timing.is_ltspice { f64::INFINITY } else { rise_delay + step };
    Waveform::Exponential {
        initial: scale * fields.get("initial"),
        pulsed: scale * fields.get("pulsed"),
        rise_delay,
        rise_time_constant: positive(fields, "rise_time").unwrap_or(step),
        fall_delay: positive(fields, "fall_delay").unwrap_or(unstated_fall),
        fall_time_constant: positive(fields, "fall_time").unwrap_or(step),
    }
}

pub(super) fn piecewise_linear(corners: &Corners, values: &[f64]) -> Result<Waveform> {
    let mut points: Vec<(f64, f64)> = Vec::new();
    let mut repeat_from = corners.repeat_from.as_ref().map(|from| from.value(values));
    // Each repeat that is open: the index of its first point, its origin in time, and its count.
    let mut open: Vec<(usize, f64, Option<f64>)> = Vec::new();
    for entry in &corners.entries {
        let latest = points.last().map_or(0.0, |point| point.0);
        match entry {
            Entry::Corner { time, is_relative, value } => {
                let origin =
                    if *is_relative { latest } else { open.last().map_or(0.0, |open| open.1) };
                points.push((origin + time.value(values), value.value(values)));
            }
            Entry::Repeat(count) => {
                open.push((points.len(), latest, count.as_ref().map(|count| count.value(values))));
            }
            Entry::End => match open.pop() {
                Some((first, origin, Some(count))) if count >= 0.0 => {
                    repeat(&mut points, first, latest - origin, count)?;
                }
                endless => {
                    open.extend(endless);
                    break;
                }
            },
        }
    }
    repeat_from = open.last().map(|open| open.1).or(repeat_from.filter(|&from| from >= 0.0));
    let mut points = in_rising_time(points)?;
    if let Some(from) = repeat_from {
        close_loop(&mut points, from)?;
    }
    let delay = corners.delay.as_ref().map_or(0.0, |delay| delay.value(values));
    let [stretch, gain] =
        corners.scales.each_ref().map(|scale| scale.as_ref().map_or(1.0, |by| by.value(values)));
    if stretch.is_nan() || stretch <= 0.0 {
        let error = Error::input(format!("the `time_scale_factor` is {}", brief(stretch)));
        return Err(error.help("give it a value above zero"));
    }
    let moved = |time: f64| stretch * time + delay;
    let points = points.into_iter().map(|(time, value)| (moved(time), gain * value)).collect();
    Ok(Waveform::PiecewiseLinear { points, repeat_from: repeat_from.map(moved) })
}

/// Adds a waveform's corners to `total`: a short line can ask for millions, and so can the next.
pub(super) fn count_points(waveform: &Waveform, total: &mut usize) -> Result<()> {
    if let Waveform::PiecewiseLinear { points, .. } = waveform {
        *total += points.len();
    }
    if *total > MAX_TOTAL_POINTS {
        return Err(Error::input(format!(
            "the `PWL` sources together pass the limit of {MAX_TOTAL_POINTS} points"
        ))
        .help("use `repeat forever`, or a `PULSE`"));
    }
    Ok(())
}

fn repeat(points: &mut Vec<(f64, f64)>, first: usize, period: f64, count: f64) -> Result<()> {
    let once = first..points.len();
    if count * once.len().max(1) as f64 + first as f64 > MAX_POINTS as f64 {
        return Err(Error::input(format!(
            "this `PWL` expands past the limit of {MAX_POINTS} points"
        ))
        .help("use `repeat forever`, or a `PULSE`"));
    }
    for turn in 1..count as usize {
        for index in once.clone() {
            points.push((points[index].0 + turn as f64 * period, points[index].1));
        }
    }
    Ok(())
}

/// Two corners at one time are a jump, which is given a slight slope.
fn in_rising_time(written: Vec<(f64, f64)>) -> Result<Vec<(f64, f64)>> {
    let mut points: Vec<(f64, f64)> = Vec::with_capacity(written.len());
    for (index, &(time, value)) in written.iter().enumerate() {
        let before = index.checked_sub(1).map_or(f64::NEG_INFINITY, |index| written[index].0);
        if !(time.is_finite() && value.is_finite()) || time < before - 1e-12 * time.abs() {
            return Err(Error::input(format!(
                "the times of this `PWL` do not rise at {} s",
                brief(time)
            ))
            .help("list finite points in order of time"));
        }
        match points.last() {
            Some(&(latest, held)) if time <= latest + 1e-12 * time.abs() => {
                let next =
                    written[index..].iter().take(8).find(|point| point.0 > latest * (1.0 + 1e-9));
                let room = next.map_or(latest.abs().max(1e-6), |next| next.0 - latest);
                points.extend((value != held).then_some((latest + SHARP_EDGE * room, value)));
            }
            _ => points.push((time, value)),
        }
    }
    if points.is_empty() {
        return Err(Error::input("this `PWL` has no points").help("put them before `endrepeat`"));
    }
    Ok(points)
}

/// Makes a waveform that repeats from the time `from` end on the value that it restarts with.
fn close_loop(points: &mut Vec<(f64, f64)>, from: f64) -> Result<()> {
    let (end, last) = points[points.len() - 1];
    if from >= end {
        return Err(Error::input("this `PWL` repeats a stretch of no length")
            .help("repeat it from a time before its last point"));
    }
    if from < points[0].0 {
        points.insert(0, (from, points[0].1));
    }
    let restart = points[points.partition_point(|point| point.0 < from)].1;
    if restart != last {
        let [.., before, final_point] = &mut points[..] else { return Ok(()) };
        final_point.0 -= SHARP_EDGE * (end - before.0);
        points.push((end, restart));
    }
    Ok(())
}
