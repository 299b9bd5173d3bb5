//! Transport delays. Each keeps its input as a few cubics, and plays them back as a source.
//!
//! A step may be longer than the delay: it continues the last cubic, and is taken again if the input
//! then turns out otherwise. What is in flight outlives each cycle of a steady-state search, as the
//! discrete states do, and has to repeat before the search ends.

use std::collections::VecDeque;

use super::accuracy::Extent;
use crate::circuit::equations::Delay;
use crate::circuit::newton::System;
use crate::circuit::signal::{Curve, SAMPLE_POINTS};
use crate::circuit::waveform::Piece;

/// The error allowed in a delayed signal, as shares of its swing and of its peak.
const TOLERANCE: (f64, f64) = (1e-4, 1e-7);
/// A break of this many tolerances between two cubics is a corner, after which rates are found afresh.
const CORNER: f64 = 10.0;
/// What is in flight repeats if it is within this many tolerances, on average over a cycle.
const REPEATS: f64 = 5.0;
/// A step that is sure to need no guess, as a share of the delay. A step may be stretched by a tenth.
const SAFE_STEP: f64 = 0.9;

/// A stretch of the input. Times are those at which it comes out.
#[derive(Debug, Clone, Copy)]
struct Segment {
    start: f64,
    length: f64,
    curve: Curve,
    /// What merging has cost it so far.
    error: f64,
    starts_at_corner: bool,
}

impl Segment {
    fn end(&self) -> f64 {
        self.start + self.length
    }

    fn at(&self, time: f64) -> f64 {
        self.curve.at((time - self.start) / self.length)
    }

    /// One cubic for it and the `next`.
    fn merged(&self, next: &Self) -> Self {
        let length = next.end() - self.start;
        let exact = |time: f64| if time < next.start { self.at(time) } else { next.at(time) };
        let curve = Curve(SAMPLE_POINTS.map(|point| exact(self.start + point * length)));
        let merged = Self { length, curve, ..*self };
        let misses = [self, next].into_iter().flat_map(|part| {
            let times = [0.0, 0.2, 0.5, 0.8, 1.0].map(|point| part.start + point * part.length);
            times.map(|time| (merged.at(time) - part.at(time)).abs())
        });
        Self { error: self.error + misses.fold(0.0, f64::max), ..merged }
    }
}

/// Where in `segments` a time lies. The first and the last run on beyond their ends.
fn place(segments: &VecDeque<Segment>, time: f64) -> usize {
    segments.partition_point(|segment| segment.start <= time).saturating_sub(1)
}

#[derive(Debug, Clone, Default)]
struct Line {
    segments: VecDeque<Segment>,
    /// Those at the start of the cycle.
    at_opening: VecDeque<Segment>,
    /// Of the input, in this cycle and in the last.
    extents: [Extent; 2],
}

impl Line {
    fn tolerance(&self) -> f64 {
        let each = self.extents.map(|of| TOLERANCE.0 * of.swing() + TOLERANCE.1 * of.peak());
        each[0].max(each[1]).max(1e-12)
    }

    fn value(&self, time: f64) -> f64 {
        self.segments[place(&self.segments, time)].at(time)
    }

    fn record(&mut self, step: Segment, share: f64) {
        step.curve.0.into_iter().for_each(|value| self.extents[0].include(value));
        let allowed = share * self.tolerance();
        let Some(last) = self.segments.back_mut() else { return };
        // The instant in which rates were found afresh belongs to the step that follows it.
        let (start, length) = (last.end(), step.end() - last.end());
        if length <= 0.0 {
            return;
        }
        let gap = (start - step.start) / step.length;
        let curve = if gap > -1.0 { step.curve.between(gap, 1.0) } else { step.curve };
        let next = Segment { start, length, curve, ..step };
        let merged = last.merged(&next);
        if merged.error <= allowed {
            *last = merged;
        } else {
            let reach = 0.1 * length.min(last.length);
            let breaks = |time: f64| (next.at(time) - last.at(time)).abs() > CORNER * allowed;
            let starts_at_corner = breaks(start) || breaks(start + reach);
            self.segments.push_back(Segment { starts_at_corner, ..next });
        }
    }
}

/// What each delay of a circuit holds.
#[derive(Debug, Clone, Default)]
pub(super) struct Delays {
    lines: Vec<Line>,
    /// When the cycle began.
    opening: f64,
}

impl Delays {
    /// Starts a cycle at `to`, with what was in flight at `from`.
    pub fn carry_over(&mut self, system: &mut System, from: f64, to: f64) {
        self.lines.resize(system.equations.delays.len(), Line::default());
        self.opening = to;
        for (line, delay) in self.lines.iter_mut().zip(&mut system.equations.delays) {
            line.segments.iter_mut().for_each(|segment| segment.start += to - from);
            if let Some(level) = delay.rests_at.take() {
                let (length, curve) = (delay.seconds, Curve([level; 5]));
                let rest =
                    Segment { start: to, length, curve, error: 0.0, starts_at_corner: false };
                (line.segments, line.extents) = ([rest].into(), [Extent::at(level); 2]);
            }
            // The delay itself may have changed since.
            if let Some(last) = line.segments.back_mut() {
                let late = last.end() - (to + delay.seconds);
                line.segments.iter_mut().for_each(|segment| segment.start -= late);
            }
            line.at_opening.clone_from(&line.segments);
            if line.extents[0].swing() > 0.0 {
                line.extents = [Extent::at(line.value(to + delay.seconds)), line.extents[0]];
            }
        }
    }

    /// Sets each delay's source to what comes out at `time`. Returns a delay that has come to a
    /// corner.
    pub fn play(&mut self, system: &mut System, time: f64) -> Option<usize> {
        let mut corner = None;
        for (index, (line, delay)) in
            self.lines.iter_mut().zip(&system.equations.delays).enumerate()
        {
            while line.segments.get(1).is_some_and(|next| next.start <= time) {
                line.segments.pop_front();
                corner = corner.or(line.segments[0].starts_at_corner.then_some(index));
            }
            let Segment { start, length, curve, .. } = line.segments[0];
            let end = line.segments.get(1).map_or(f64::INFINITY, |next| next.start);
            system.pieces[delay.source] = Piece::cubic((start, end), length, curve.cubic());
        }
        corner
    }

    /// Takes in a step, whose input to a delay is given by `input`. `share` multiplies the tolerance.
    pub fn record(
        &mut self,
        delays: &[Delay],
        (start, length): (f64, f64),
        input: impl Fn(usize) -> Curve,
        share: f64,
    ) {
        for (line, delay) in self.lines.iter_mut().zip(delays).filter(|_| length > 0.0) {
            let (start, curve) = (start + delay.seconds, input(delay.input));
            line.record(
                Segment { start, length, curve, error: 0.0, starts_at_corner: false },
                share,
            );
        }
    }

    /// If a step longer than a delay guessed its input wrongly: that delay, and a step to try.
    pub fn misjudged(
        &self,
        delays: &[Delay],
        (start, length): (f64, f64),
        input: impl Fn(usize) -> Curve,
        share: f64,
    ) -> Option<(usize, f64)> {
        let shorter = self.lines.iter().zip(delays).filter(|(_, delay)| delay.seconds < length);
        let retries = shorter.filter_map(|(line, delay)| {
            let (curve, guessed) = (input(delay.input), length - delay.seconds);
            let miss = |point: f64| {
                let guess = line.value(start + delay.seconds + point * guessed);
                (guess - curve.at(point * guessed / length)).abs()
            };
            let error = SAMPLE_POINTS.map(miss).into_iter().fold(0.0, f64::max)
                / (share * line.tolerance());
            let retry = (0.7 * length / error.sqrt()).max(SAFE_STEP * delay.seconds);
            (error > 1.0).then_some((delay.source, retry))
        });
        retries.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether what is in flight at `time` is what was in flight when the cycle began.
    pub fn repeat(&self, delays: &[Delay], time: f64) -> bool {
        let cycle = time - self.opening;
        self.lines.iter().zip(delays).all(|(line, delay)| {
            let earlier = line.at_opening.iter().map(|segment| segment.start - self.opening);
            let later = line.segments.iter().map(|segment| segment.start - time);
            let mut ages: Vec<f64> = earlier.chain(later).chain([0.0, delay.seconds]).collect();
            ages.retain(|age| (0.0..=delay.seconds).contains(age));
            ages.sort_by(f64::total_cmp);
            let differences = ages.windows(2).flat_map(|ends| {
                [0.2, 0.8].map(|point| {
                    let age = ends[0] + point * (ends[1] - ends[0]);
                    let then = line.at_opening[place(&line.at_opening, self.opening + age)];
                    0.5 * (ends[1] - ends[0])
                        * (then.at(self.opening + age) - line.value(time + age)).abs()
                })
            });
            differences.sum::<f64>() <= REPEATS * line.tolerance() * cycle
        })
    }
}

impl System {
    /// Silences each delay for an operating point, at which a leak passes its input straight on.
    pub(in crate::circuit) fn silence_delays(&mut self) {
        for delay in &self.equations.delays {
            self.pieces[delay.source] = Piece::level(0.0, 0.0, f64::INFINITY);
        }
    }

    /// Fills each delay with its input at an operating point.
    pub(in crate::circuit) fn fill_delays(&mut self, unknowns: &[f64]) {
        self.equations
            .delays
            .iter_mut()
            .for_each(|delay| delay.rests_at = Some(unknowns[delay.input]));
    }
}
