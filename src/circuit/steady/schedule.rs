//! The periods that a circuit's sources impose.

use crate::circuit::equations::Source;
use crate::circuit::waveform;

/// Sources at or under this many hertz are the mains or dimming, whose effect is seen as flicker.
const SLOW_FREQUENCY: f64 = 3001.0;
/// The most periods of the fastest source that a common period may hold.
const LONGEST_PATTERN: f64 = 400.0;
/// Periods that fit each other this closely were rounded when they were written.
const ROUNDING: f64 = 1e-4;

/// A group of sources.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct CommonPeriod {
    /// The time after which all of them repeat, or come nearest to it.
    pub period: f64,
    pub is_exact: bool,
    pub shortest: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Schedule {
    pub clock: Option<CommonPeriod>,
    pub slow: Option<CommonPeriod>,
    /// When a cycle of the clock begins: just before an edge, where the circuit is at its quietest.
    pub origin: f64,
}

impl Schedule {
    pub fn of(sources: &[Source]) -> Self {
        let period = |source: &Source| waveform::period(&source.waveform);
        let (slow, fast): (Vec<f64>, Vec<f64>) =
            sources.iter().filter_map(period).partition(|&period| is_slow(period));
        let (clock, mut slow) = (CommonPeriod::of(&fast), CommonPeriod::of(&slow));
        if let (Some(clock), Some(slow)) = (clock, &mut slow) {
            // Among few cycles, the odd fraction of one would show.
            let both = CommonPeriod::of(&[clock.period, slow.period]).filter(|both| both.is_exact);
            slow.period = both.map_or(slow.period, |both| both.period);
        }
        let leader =
            sources.iter().find(|source| clock.is_some_and(|c| period(source) == Some(c.shortest)));
        let origin = leader.map_or(0.0, |source| waveform::first_edge(&source.waveform));
        Self { clock, slow, origin }
    }
}

fn is_slow(period: f64) -> bool {
    period * SLOW_FREQUENCY > 1.0
}

/// The next corner of a slow source after `time`.
pub(super) fn next_slow_corner(sources: &[Source], time: f64) -> f64 {
    let slow =
        sources.iter().filter(|source| waveform::period(&source.waveform).is_some_and(is_slow));
    slow.map(|source| waveform::piece(&source.waveform, time).end).fold(f64::INFINITY, f64::min)
}

/// A time in the last half of the slow period at which the first slow source has its RMS value.
pub(super) fn typical_time(sources: &[Source], period: f64) -> f64 {
    const SAMPLES: usize = 32;
    let source =
        sources.iter().find(|source| waveform::period(&source.waveform).is_some_and(is_slow));
    let time = |sample: usize| period * sample as f64 / SAMPLES as f64;
    let square = |sample: usize| {
        source.map_or(0.0, |source| {
            waveform::piece(&source.waveform, time(sample)).value(time(sample)).powi(2)
        })
    };
    let mean = (0..SAMPLES).map(square).sum::<f64>() / SAMPLES as f64;
    let distance = |sample: &usize| (square(*sample) - mean).abs();
    let candidates = SAMPLES / 2..=SAMPLES * 3 / 4;
    time(candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0))
}

impl CommonPeriod {
    fn of(periods: &[f64]) -> Option<Self> {
        let shortest = periods.iter().copied().reduce(f64::min)?;
        let longest = periods.iter().copied().fold(shortest, f64::max);
        let mut best = (f64::INFINITY, longest);
        for multiple in 1..=(LONGEST_PATTERN * shortest / longest).max(1.0) as u32 {
            let period = f64::from(multiple) * longest;
            let misfit = |each: &f64| ((period / each).round() * each - period).abs() / longest;
            let misfit = periods.iter().map(misfit).fold(0.0, f64::max);
            if misfit < ROUNDING {
                return Some(Self { period, is_exact: true, shortest });
            }
            if misfit < 0.5 * best.0 && multiple <= 12 {
                best = (misfit, period);
            }
        }
        Some(Self { period: best.1, is_exact: false, shortest })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_period_is_the_least_common_multiple() {
        let common = |periods: &[f64]| {
            CommonPeriod::of(periods).filter(|common| common.is_exact).map(|common| common.period)
        };
        assert_eq!(common(&[4.0, 6.0]), Some(12.0));
        assert_eq!(common(&[6.6667, 13.333]), Some(13.333));
        assert_eq!(common(&[1.0 / 60.0, 1e-3]), Some(0.05));
        assert_eq!(common(&[1.0, std::f64::consts::SQRT_2]), None);
    }
}
