//! What is plotted of a waveform of any length, in a fixed amount of memory.

use std::collections::VecDeque;

use super::signals::Signal;
use crate::circuit::SteadyState;
use crate::circuit::signal::{Curve, Step};
use crate::units::display::Unit;

/// Equal parts of the run, for each of which the range and the mean are kept.
const BINS: usize = 200;
/// The last steps of a run, which are kept whole.
const KEPT_STEPS: usize = 300;
/// The points drawn in each of them.
const POINTS_A_STEP: u8 = 6;

/// What is kept of one signal.
#[derive(Debug, Clone)]
pub(crate) struct Sketch {
    probe: usize,
    pub name: String,
    pub unit: Unit,
    span: (f64, f64),
    bins: Vec<Bin>,
    /// The start, length and curve of the last steps.
    closing: VecDeque<(f64, f64, Curve)>,
    is_whole: bool,
}

#[derive(Debug, Clone, Copy)]
struct Bin {
    time: f64,
    low: f64,
    high: f64,
    integral: f64,
    duration: f64,
}

impl Bin {
    fn at(time: f64) -> Self {
        Self { time, low: f64::INFINITY, high: f64::NEG_INFINITY, integral: 0.0, duration: 0.0 }
    }

    fn add(&mut self, curve: &Curve, duration: f64) {
        let (low, high) = curve.range();
        (self.low, self.high) = (self.low.min(low), self.high.max(high));
        self.integral += duration * curve.mean();
        self.duration += duration;
    }
}

impl Sketch {
    pub(super) fn new(signal: &Signal, probe: usize, span: (f64, f64)) -> Self {
        let width = (span.1 - span.0) / BINS as f64;
        let bins = (0..BINS).map(|index| Bin::at(span.0 + (index as f64 + 0.5) * width)).collect();
        let (name, unit) = (signal.name.clone(), signal.unit);
        Self { probe, name, unit, span, bins, closing: VecDeque::new(), is_whole: true }
    }

    /// Gives each sampled cycle a bin of its own, with times counted from `origin`.
    pub fn trace_cycles(&mut self, state: &SteadyState, origin: f64) {
        let bins = state.cycles.iter().filter_map(|cycle| {
            let start = cycle.recording.steps().next()?.start - origin;
            let mut bin = Bin::at(start + 0.5 * cycle.recording.duration());
            cycle.recording.steps().for_each(|step| bin.add(&step.curves[self.probe], step.length));
            Some(bin)
        });
        self.bins = bins.collect();
    }

    pub fn is_flat(&self) -> bool {
        let low = self.bins.iter().map(|bin| bin.low).fold(f64::INFINITY, f64::min);
        self.bins.iter().all(|bin| bin.high - low <= 1e-9 * low.abs())
    }

    pub fn add(&mut self, step: Step<'_>) {
        let curve = step.curves[self.probe];
        let bins_a_second = BINS as f64 / (self.span.1 - self.span.0);
        let (start, length) =
            ((step.start - self.span.0) * bins_a_second, step.length * bins_a_second);
        for index in start as usize..((start + length).ceil() as usize).min(BINS) {
            let [from, to] =
                [index, index + 1].map(|edge| ((edge as f64 - start) / length).clamp(0.0, 1.0));
            let piece = if (from, to) == (0.0, 1.0) { curve } else { curve.between(from, to) };
            self.bins[index].add(&piece, (to - from) * length);
        }
        // A steady state with a slow source has gaps between the cycles that it samples.
        let follows = |last: &(f64, f64, Curve)| step.start - last.0 - last.1 < 1e-6 * step.start;
        if !self.closing.back().is_none_or(follows) {
            self.closing.clear();
            self.is_whole = false;
        } else if self.closing.len() == KEPT_STEPS {
            self.closing.pop_front();
            self.is_whole = false;
        }
        self.closing.push_back((step.start, step.length, curve));
    }

    /// Whether [`Sketch::closing`] covers the whole run.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// The time, least, mean and greatest value of each bin.
    pub fn envelope(&self) -> impl Iterator<Item = [f64; 4]> + Clone {
        let bins = self.bins.iter().filter(|bin| bin.duration > 0.0);
        bins.map(|bin| [bin.time, bin.low, bin.integral / bin.duration, bin.high])
    }

    /// The last steps: the time from which they are counted, and their points.
    pub fn closing(&self) -> (f64, impl Iterator<Item = (f64, f64)>) {
        let origin =
            if self.is_whole { 0.0 } else { self.closing.front().map_or(0.0, |step| step.0) };
        let points = self.closing.iter().flat_map(move |&(start, length, curve)| {
            let (low, high) = curve.range();
            let fractions =
                (0..=POINTS_A_STEP).map(|point| f64::from(point) / f64::from(POINTS_A_STEP));
            fractions.map(move |at| (start + at * length - origin, curve.at(at).max(low).min(high)))
        });
        (origin, points)
    }
}
