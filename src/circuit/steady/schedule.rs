//! The periods that a circuit's sources impose.

use std::f64::consts::TAU;

use crate::circuit::equations::Source;
use crate::circuit::settings::search::{
    FEW_CYCLES, HIGHEST_LINE_FREQUENCY, LONGEST_PATTERN, PERIOD_ROUNDING, SEPARATION,
};
use crate::circuit::waveform;
use crate::spice::netlist::{ElementId, Waveform};

/// The common period of a group of sources.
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
    /// Hertz.
    pub line_frequency: Option<f64>,
    /// When a cycle of the clock begins: just before an edge, where the circuit is at its quietest.
    pub origin: f64,
}

impl Schedule {
    /// The fastest sources are the clock, unless they include the mains or the circuit
    /// `is_self_timed`: it switches faster than any of them.
    pub fn of(sources: &[Source], is_self_timed: bool) -> Self {
        let period = |source: &Source| waveform::period(&source.waveform);
        let mut periods: Vec<f64> = sources.iter().filter_map(period).collect();
        periods.sort_by(f64::total_cmp);
        let (mut fast, mut slow) = split_at_gap(&periods);
        let sines =
            sources.iter().filter(|source| matches!(source.waveform, Waveform::Sine { .. }));
        let line = sines.filter_map(period).reduce(f64::max);
        let line = line.filter(|period| period * HIGHEST_LINE_FREQUENCY >= 1.0);
        if is_self_timed || line.is_some_and(|line| fast.contains(&line)) {
            (fast, slow) = (&[], &periods);
        }
        let (clock, mut slow) = (CommonPeriod::of(fast), CommonPeriod::of(slow));
        if let (Some(clock), Some(slow)) = (clock, &mut slow) {
            let both = CommonPeriod::of(&[clock.period, slow.period])
                .filter(|both| both.is_exact || slow.period < FEW_CYCLES * clock.period);
            slow.period = both.map_or(slow.period, |both| both.period);
        }
        let leader =
            sources.iter().find(|source| clock.is_some_and(|c| period(source) == Some(c.shortest)));
        let origin = leader.map_or(0.0, |source| waveform::first_edge(&source.waveform));
        Self { clock, slow, line_frequency: line.map(f64::recip), origin }
    }
}

/// Gives sources far slower than the mains or the dimming a common period with it, by changing their
/// frequency by at most 1/[`LONGEST_PATTERN`]. Over so many periods their relative phase takes every
/// value, so no beat is lost. Returns those moved by more than rounding, each with its new period.
pub(super) fn retime(sources: &mut [Source]) -> Vec<(ElementId, f64)> {
    let Some(slow) = Schedule::of(sources, false).slow else { return Vec::new() };
    let period = |source: &Source| waveform::period(&source.waveform);
    let mut periods: Vec<f64> = slow.sources(sources).filter_map(period).collect();
    periods.sort_by(f64::total_cmp);
    let (faster, slower) = split_at_gap(&periods);
    let exact = |periods| CommonPeriod::of(periods).filter(|common| common.is_exact);
    let (Some(faster), Some(slower)) = (exact(faster), exact(slower)) else { return Vec::new() };
    let ratio = slower.period / faster.period;
    let most = (LONGEST_PATTERN * faster.shortest / slower.period).max(1.0) as u32;
    let factors = (1..=most).map(|count| f64::from(count) * ratio).map(|it| it.round() / it);
    let shift = |factor: &f64| (factor - 1.0).abs();
    let nearest = factors.min_by(|a, b| shift(a).total_cmp(&shift(b)));
    let Some(factor) = nearest.filter(|factor| shift(factor) * LONGEST_PATTERN <= 1.0) else {
        return Vec::new();
    };
    let mut moved = Vec::new();
    for source in sources {
        let Some(own) = period(source).filter(|&own| own >= slower.shortest) else { continue };
        waveform::stretch(&mut source.waveform, factor);
        moved.extend((shift(&factor) > PERIOD_ROUNDING).then_some((source.element, own * factor)));
    }
    moved
}

/// Splits rising periods where one first modulates those before it.
fn split_at_gap(periods: &[f64]) -> (&[f64], &[f64]) {
    let gap = periods.windows(2).position(|pair| pair[1] > SEPARATION * pair[0]);
    periods.split_at(gap.map_or(periods.len(), |gap| gap + 1))
}

impl CommonPeriod {
    /// The sources of this group, if it is the slowest.
    pub fn sources(self, sources: &[Source]) -> impl Iterator<Item = &Source> {
        let is_member = move |period: f64| period >= self.shortest;
        sources.iter().filter(move |it| waveform::period(&it.waveform).is_some_and(is_member))
    }

    /// Their next corner after `time`.
    pub fn next_corner(self, sources: &[Source], time: f64) -> f64 {
        let corners = self.sources(sources).map(|it| waveform::piece(&it.waveform, time).end);
        corners.fold(f64::INFINITY, f64::min)
    }

    /// When a pass along the envelope begins. On the mains that is 30° past a crest: clear of the
    /// zero crossing and of a reservoir's charging pulse, where the envelope has corners.
    pub fn quiet_time(self, sources: &[Source]) -> Option<f64> {
        let phase = self.sources(sources).find_map(|source| match source.waveform {
            Waveform::Sine { frequency, delay, phase, .. } => {
                Some((frequency, phase / TAU - delay * frequency))
            }
            _ => None,
        });
        phase.map(|(frequency, turns)| (1.0 / 3.0 - turns).rem_euclid(0.5) / frequency.abs())
    }

    /// A time, late in the period, at which the circuit is likely to be switching: each pulse is
    /// high, and each other source is near its RMS value.
    pub fn typical_time(self, sources: &[Source]) -> f64 {
        const SAMPLES: usize = 32;
        let time = |sample: usize| self.period * sample as f64 / SAMPLES as f64;
        let Some(Source { waveform, .. }) = self.sources(sources).next() else { return 0.0 };
        if let Waveform::Pulse { initial, pulsed, rise, width, fall, period, .. } = *waveform {
            let high = if pulsed > initial { rise } else { rise + width + fall };
            let start = (waveform::first_edge(waveform) + high).rem_euclid(period);
            return self.period - period + start;
        }
        let square = |sample| waveform::piece(waveform, time(sample)).value(time(sample)).powi(2);
        let mean = (0..SAMPLES).map(square).sum::<f64>() / SAMPLES as f64;
        let distance = |sample: &usize| (square(*sample) - mean).abs();
        let candidates = SAMPLES / 2..=SAMPLES * 3 / 4;
        time(candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0))
    }

    fn of(periods: &[f64]) -> Option<Self> {
        let shortest = periods.iter().copied().reduce(f64::min)?;
        let longest = periods.iter().copied().fold(shortest, f64::max);
        let mut best = (f64::INFINITY, longest);
        for multiple in 1..=(LONGEST_PATTERN * shortest / longest).max(1.0) as u32 {
            let period = f64::from(multiple) * longest;
            let misfit = |each: &f64| ((period / each).round() * each - period).abs() / longest;
            let misfit = periods.iter().map(misfit).fold(0.0, f64::max);
            if misfit < PERIOD_ROUNDING {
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
