//! Independent sources over time: their values, corners and long-run behaviour.

use std::f64::consts::TAU;

use crate::spice::netlist::Waveform;

/// Steps per period of a sine, at the least, so that no narrow conduction peak is stepped over.
const STEPS_PER_SINE: f64 = 64.0;
/// Seconds. A single pulse this long outlasts any simulation, and is how models write a step.
const LASTING_PULSE: f64 = 1.0;

/// A source between two corners, where it is smooth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub start: f64,
    pub end: f64,
    /// Tells the corners of one period apart.
    pub number: usize,
    level: f64,
    shape: Shape,
}

#[derive(Debug, Clone, Copy)]
enum Shape {
    Ramp {
        slope: f64,
    },
    Sine {
        amplitude: f64,
        angular_frequency: f64,
        phase: f64,
        damping: f64,
    },
    /// Amplitudes at the start, and time constants.
    Decays([(f64, f64); 2]),
    /// Coefficients of the first three powers of the age.
    Cubic([f64; 3]),
}

impl Piece {
    pub const fn level(level: f64, start: f64, end: f64) -> Self {
        Self { start, end, number: 0, level, shape: Shape::Ramp { slope: 0.0 } }
    }

    /// A cubic in the share of `length` seconds that has passed.
    pub fn cubic((start, end): (f64, f64), length: f64, [level, b, c, d]: [f64; 4]) -> Self {
        let shape = Shape::Cubic([b / length, c / length.powi(2), d / length.powi(3)]);
        Self { start, end, number: 0, level, shape }
    }

    fn ramp(number: usize, from: (f64, f64), to: (f64, f64)) -> Self {
        let slope = if to.1 == from.1 { 0.0 } else { (to.1 - from.1) / (to.0 - from.0) };
        Self { start: from.0, end: to.0, number, level: from.1, shape: Shape::Ramp { slope } }
    }

    #[inline]
    pub fn value(&self, time: f64) -> f64 {
        let age = time - self.start;
        match self.shape {
            Shape::Ramp { slope } => self.level + slope * age,
            Shape::Cubic([b, c, d]) => self.level + age * (b + age * (c + age * d)),
            Shape::Sine { amplitude, angular_frequency, phase, damping } => {
                let envelope = if damping == 0.0 { 1.0 } else { (-damping * age).exp() };
                self.level + amplitude * envelope * (angular_frequency * age + phase).sin()
            }
            Shape::Decays(terms) => {
                self.level + terms.iter().map(|(size, tau)| size * (-age / tau).exp()).sum::<f64>()
            }
        }
    }

    pub fn slope(&self, time: f64) -> f64 {
        let age = time - self.start;
        match self.shape {
            Shape::Ramp { slope } => slope,
            Shape::Cubic([b, c, d]) => b + age * (2.0 * c + age * 3.0 * d),
            Shape::Sine { amplitude, angular_frequency, phase, damping } => {
                let (sin, cos) = (angular_frequency * age + phase).sin_cos();
                amplitude * (-damping * age).exp() * (angular_frequency * cos - damping * sin)
            }
            Shape::Decays(terms) => {
                terms.iter().map(|(size, tau)| -size / tau * (-age / tau).exp()).sum()
            }
        }
    }

    /// The longest step from `time` that still follows the source.
    pub fn longest_step(&self, time: f64) -> f64 {
        let age = time - self.start;
        match self.shape {
            Shape::Ramp { .. } | Shape::Cubic(_) => f64::INFINITY,
            Shape::Sine { damping, .. } if damping * age > 40.0 => f64::INFINITY,
            Shape::Sine { angular_frequency, .. } => TAU / angular_frequency.abs() / STEPS_PER_SINE,
            Shape::Decays([(_, first), (_, second)]) => 0.25 * (first.min(second) + age),
        }
    }
}

/// The piece that holds `time`; at a corner, the one that follows.
pub(crate) fn piece(waveform: &Waveform, time: f64) -> Piece {
    match *waveform {
        Waveform::Dc(level) => Piece::level(level, 0.0, f64::INFINITY),
        Waveform::Pulse { initial, pulsed, delay, rise, fall, width, period, cycles } => {
            if time < delay {
                return Piece::level(initial, 0.0, delay);
            }
            let (done, start) = repetition(time, delay, period);
            if cycles.is_some_and(|cycles| done >= cycles) {
                return Piece::level(initial, start, f64::INFINITY);
            }
            let corners = [
                (0.0, initial),
                (rise, pulsed),
                (rise + width, pulsed),
                (rise + width + fall, initial),
                (f64::INFINITY, initial),
            ];
            let found = segment(&corners, start, time);
            Piece { end: found.end.min(start + period), ..found }
        }
        Waveform::Sine { offset, amplitude, frequency, delay, damping, phase, cycles } => {
            let end = cycles.map_or(f64::INFINITY, |cycles| delay + cycles / frequency);
            let shape =
                Shape::Sine { amplitude, angular_frequency: TAU * frequency, phase, damping };
            let running = Piece { start: delay, end, number: 1, level: offset, shape };
            if time < delay {
                Piece::level(running.value(delay), 0.0, delay)
            } else if time < end {
                running
            } else {
                Piece::level(running.value(end), end, f64::INFINITY)
            }
        }
        Waveform::Exponential {
            initial,
            pulsed,
            rise_delay,
            rise_time_constant: rise,
            fall_delay,
            fall_time_constant: fall,
        } => {
            let height = pulsed - initial;
            if time < rise_delay {
                Piece::level(initial, 0.0, rise_delay)
            } else if time < fall_delay {
                let shape = Shape::Decays([(-height, rise), (0.0, rise)]);
                Piece { start: rise_delay, end: fall_delay, number: 1, level: pulsed, shape }
            } else {
                let unrisen = height * (-(fall_delay - rise_delay).max(0.0) / rise).exp();
                let shape = Shape::Decays([(-unrisen, rise), (height, fall)]);
                Piece { start: fall_delay, end: f64::INFINITY, number: 2, level: initial, shape }
            }
        }
        Waveform::PiecewiseLinear { ref points, repeat_from } => {
            let (first, last) = (points[0], points[points.len() - 1]);
            match repeat_from.filter(|&from| from < last.0) {
                _ if time < first.0 => Piece::level(first.1, 0.0, first.0),
                _ if time < last.0 => segment(points, 0.0, time),
                Some(from) if points.len() > 1 => {
                    segment(points, repetition(time, from, last.0 - from).1 - from, time)
                }
                _ => Piece::level(last.1, last.0, f64::INFINITY),
            }
        }
    }
}

/// How many whole periods lie between `origin` and `time`, and when the last of them ended.
fn repetition(time: f64, origin: f64, period: f64) -> (f64, f64) {
    let done = ((time - origin) / period).floor();
    (done, if done == 0.0 { origin } else { origin + done * period })
}

fn segment(points: &[(f64, f64)], offset: f64, time: f64) -> Piece {
    let next = points.partition_point(|point| offset + point.0 <= time).clamp(1, points.len() - 1);
    let shifted = |index: usize| (offset + points[index].0, points[index].1);
    Piece::ramp(next, shifted(next - 1), shifted(next))
}

/// The period with which a source repeats for ever, if it does.
pub(crate) fn period(waveform: &Waveform) -> Option<f64> {
    let period = match *waveform {
        Waveform::Pulse { initial, pulsed, period, cycles: None, .. } if initial != pulsed => {
            period
        }
        Waveform::Sine { amplitude, frequency, damping: 0.0, cycles: None, .. }
            if amplitude != 0.0 =>
        {
            1.0 / frequency.abs()
        }
        Waveform::PiecewiseLinear { ref points, repeat_from: Some(from) } => {
            points[points.len() - 1].0 - from
        }
        _ => return None,
    };
    (period > 0.0 && period.is_finite()).then_some(period)
}

/// The first time at which a repeating source begins a pulse.
pub(super) fn first_edge(waveform: &Waveform) -> f64 {
    match *waveform {
        Waveform::Pulse { delay, period, .. } => delay.rem_euclid(period),
        _ => 0.0,
    }
}

/// When a source that does not repeat has made its last change.
fn settling_time(waveform: &Waveform) -> f64 {
    const TIME_CONSTANTS: f64 = 20.0;
    let finite = |time: f64| if time.is_finite() { time } else { 0.0 };
    match *waveform {
        _ if period(waveform).is_some() => 0.0,
        Waveform::Dc(_) => 0.0,
        Waveform::Pulse { delay, rise, fall, width, period, cycles, .. } => {
            delay + rise + finite(width + fall).max(finite(period * cycles.unwrap_or(0.0)))
        }
        Waveform::Sine { frequency, delay, damping, cycles, .. } => {
            delay + finite(cycles.map_or(TIME_CONSTANTS / damping, |cycles| cycles / frequency))
        }
        Waveform::Exponential {
            rise_delay,
            rise_time_constant,
            fall_delay,
            fall_time_constant,
            ..
        } => {
            let slowest = rise_time_constant.max(finite(fall_time_constant));
            rise_delay.max(finite(fall_delay)) + TIME_CONSTANTS * slowest
        }
        Waveform::PiecewiseLinear { ref points, .. } => points[points.len() - 1].0,
    }
}

/// What a source does long after it was switched on, with its phase kept.
pub(super) fn long_run(waveform: &Waveform) -> Waveform {
    let Some(period) = period(waveform) else {
        if let Waveform::Pulse { pulsed, width: LASTING_PULSE.., .. } = *waveform {
            return Waveform::Dc(pulsed);
        }
        let late = 2.0 * settling_time(waveform);
        return Waveform::Dc(piece(waveform, late).value(late));
    };
    // Whole periods early, so that it is already running well before time zero.
    let early = |time: f64| time.rem_euclid(period) - 2.0 * period;
    let mut running = waveform.clone();
    match &mut running {
        Waveform::Pulse { delay, .. } | Waveform::Sine { delay, .. } => *delay = early(*delay),
        Waveform::PiecewiseLinear { points, repeat_from: Some(from) } => {
            let shift = early(*from) - *from;
            *points = points.iter().map(|&(time, value)| (time + shift, value)).collect();
            *from += shift;
        }
        _ => {}
    }
    running
}

/// Makes a repeating source slower by `factor`, with the same shape and duty.
pub(super) fn stretch(waveform: &mut Waveform, factor: f64) {
    match waveform {
        Waveform::Pulse { delay, rise, fall, width, period, .. } => {
            [delay, rise, fall, width, period].into_iter().for_each(|time| *time *= factor);
        }
        Waveform::Sine { frequency, delay, .. } => {
            (*frequency, *delay) = (*frequency / factor, *delay * factor);
        }
        Waveform::PiecewiseLinear { points, repeat_from } => {
            *points = points.iter().map(|&(time, value)| (time * factor, value)).collect();
            *repeat_from = repeat_from.map(|from| from * factor);
        }
        Waveform::Dc(_) | Waveform::Exponential { .. } => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pulse() -> Waveform {
        let (rise, fall, width, period) = (1.0, 2.0, 3.0, 10.0);
        Waveform::Pulse {
            initial: 1.0,
            pulsed: 5.0,
            delay: 27.0,
            rise,
            fall,
            width,
            period,
            cycles: None,
        }
    }

    #[test]
    fn a_pulse_follows_its_corners_in_every_period() {
        for (time, value, end) in [
            (5.0, 1.0, 27.0),
            (27.5, 3.0, 28.0),
            (39.0, 5.0, 41.0),
            (52.5, 2.0, 53.0),
            (55.0, 1.0, 57.0),
        ] {
            let found = piece(&pulse(), time);
            assert_eq!((found.value(time), found.end), (value, end), "at {time}");
        }
    }

    #[test]
    fn the_long_run_keeps_the_phase_and_slopes_match_differences() {
        let sine = Waveform::Sine {
            offset: 1.0,
            amplitude: 2.0,
            frequency: 0.1,
            delay: 13.0,
            damping: 0.0,
            phase: 0.4,
            cycles: None,
        };
        let points = [(0.0, 0.0), (4.0, 2.0), (7.0, -1.0), (14.0, 2.0)].into();
        for waveform in
            [pulse(), sine, Waveform::PiecewiseLinear { points, repeat_from: Some(4.0) }]
        {
            for time in (0..40).map(|tenth| 0.13 + 0.25 * f64::from(tenth)) {
                let (early, late) = (piece(&long_run(&waveform), time), time + 100.0);
                assert!((early.value(time) - piece(&waveform, late).value(late)).abs() < 1e-9);
                let difference = (early.value(time + 1e-6) - early.value(time - 1e-6)) / 2e-6;
                assert!((early.slope(time) - difference).abs() < 1e-6);
            }
        }
    }
}
