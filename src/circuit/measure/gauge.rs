//! One measurement in progress.

use super::tally::Tally;
use super::watch::{ROUNDING, Watch};
use crate::circuit::SteadyState;
use crate::circuit::signal::{Probe, Step, probe_index};
use crate::spice::formula::Formula;
use crate::spice::measurement::{Instant, Quantity, Statistic};

/// The most steps of a steady state that are replayed in search of an event.
const MAX_REPLAYED_STEPS: usize = 5_000_000;
/// Half the share of a step over which a slope is taken.
const SLOPE_SPAN: f64 = 1e-4;

const NEVER: &str = "its time or crossing does not occur";

#[derive(Debug, Clone)]
pub(super) struct Gauge {
    reading: Reading,
    from: Watch,
    /// The same as `from` for a reading at one instant.
    to: Watch,
    /// The length of its window as written, if that is between fixed times.
    stated_length: Option<f64>,
    /// Whether its window reaches outside the simulated time.
    pub is_clipped: bool,
    result: Option<f64>,
}

#[derive(Debug, Clone)]
enum Reading {
    Over { statistic: Statistic, probe: usize, tally: Tally },
    Value(usize),
    Slope(usize),
    Time,
    Interval,
}

impl Gauge {
    /// `None` for a quantity that reads no signal.
    pub fn new(
        quantity: &Quantity,
        values: &[f64],
        span: (f64, f64),
        probes: &mut Vec<Probe>,
    ) -> Option<Self> {
        let mut probe = |signal: &Formula| probe_index(probes, signal.bind(values));
        let (reading, from, to) = match quantity {
            Quantity::Over { statistic, signal, from, to } => {
                let (statistic, tally) = (*statistic, Tally::new(*statistic));
                (Reading::Over { statistic, probe: probe(signal), tally }, from, to)
            }
            Quantity::Find(signal, at) => (Reading::Value(probe(signal)), at, at),
            Quantity::Slope(signal, at) => (Reading::Slope(probe(signal)), at, at),
            Quantity::When(at) => (Reading::Time, at, at),
            Quantity::Interval(from, to) => (Reading::Interval, from, to),
            Quantity::Derived(_) => return None,
        };
        let is_stated = matches!((from, to), (Instant::At(_), Instant::At(_)));
        let [mut from, mut to] =
            [from, to].map(|instant| Watch::new(instant, values, span, probes));
        let stated_length = is_stated.then_some(to.time - from.time);
        let mut is_clipped = false;
        if let Reading::Over { .. } = reading {
            is_clipped =
                from.time < span.0 * (1.0 - ROUNDING) || to.time > span.1 * (1.0 + ROUNDING);
            (from.time, to.time) = (from.time.max(span.0), to.time.min(span.1));
        }
        Some(Self { reading, from, to, stated_length, is_clipped, result: None })
    }

    pub fn earliest(&self) -> f64 {
        self.from.time.min(self.to.time)
    }

    fn is_settled(&self) -> bool {
        self.from.is_settled() && self.to.is_settled()
    }

    pub fn feed(&mut self, step: Step<'_>) {
        if self.is_settled() {
            return;
        }
        let (from, to) = (self.from.look(step), self.to.look(step));
        match (&mut self.reading, to) {
            (Reading::Over { statistic, probe, tally }, _) if self.from.seen.is_some() => {
                if from.is_some() {
                    (*tally, self.result) = (Tally::new(*statistic), None);
                }
                let from = from.unwrap_or(0.0);
                if let Some(to) = to {
                    let mut closed = *tally;
                    closed.add(step, *probe, (from, to), 1.0);
                    self.result = (closed.duration > 0.0).then(|| closed.value());
                }
                tally.add(step, *probe, (from, 1.0), 1.0);
            }
            (Reading::Value(probe), Some(at)) => self.result = Some(step.curves[*probe].at(at)),
            (Reading::Slope(probe), Some(at)) => {
                let rise = step.curves[*probe].at(at + SLOPE_SPAN)
                    - step.curves[*probe].at(at - SLOPE_SPAN);
                self.result = Some(rise / (2.0 * SLOPE_SPAN * step.length));
            }
            (Reading::Time, _) => self.result = self.to.seen,
            (Reading::Interval, _) => {
                self.result = self.to.seen.zip(self.from.seen).map(|(to, from)| to - from)
            }
            _ => {}
        }
    }

    pub fn result(&self) -> Result<f64, &'static str> {
        let is_window = matches!(self.reading, Reading::Over { .. })
            && self.from.is_fixed()
            && self.to.is_fixed();
        self.result.ok_or(if is_window {
            "its window holds none of the simulated time"
        } else {
            NEVER
        })
    }

    /// Its result where each probe holds one value for ever.
    pub fn of_constants(&self, readings: &[f64]) -> Result<f64, &'static str> {
        use Statistic::{Greatest, Integral, Least, Mean, PeakToPeak, Rms};
        match (&self.reading, self.stated_length) {
            (Reading::Value(probe), _) if self.to.is_fixed() => Ok(readings[*probe]),
            (Reading::Over { statistic: Mean | Least | Greatest, probe, .. }, _) => {
                Ok(readings[*probe])
            }
            (Reading::Over { statistic: Rms, probe, .. }, _) => Ok(readings[*probe].abs()),
            (Reading::Over { statistic: Integral, probe, .. }, Some(length)) => {
                Ok(readings[*probe] * length)
            }
            (Reading::Over { statistic: PeakToPeak, .. } | Reading::Slope(_), _) => Ok(0.0),
            _ => Err("nothing changes with time"),
        }
    }

    pub fn of_steady_state(self, state: &SteadyState) -> Result<f64, &'static str> {
        let Some(period) = state.period else {
            let first = state.cycles.first().and_then(|cycle| cycle.recording.steps().next());
            let count = first.map_or(0, |step| step.curves.len());
            let means: Vec<_> =
                (0..count).map(|probe| state.mean(|curves| curves[probe])).collect();
            return self.of_constants(&means);
        };
        let Reading::Over { statistic, probe, mut tally } = self.reading else {
            return self.replay(state, period);
        };
        let length = self.stated_length.unwrap_or(period);
        let total = if statistic == Statistic::Integral { length } else { 1.0 };
        for cycle in &state.cycles {
            let weight = total * cycle.weight / cycle.recording.duration();
            cycle.recording.steps().for_each(|step| tally.add(step, probe, (0.0, 1.0), weight));
        }
        Ok(tally.value())
    }

    /// Plays the steady state again and again, as if it had held from the start.
    fn replay(mut self, state: &SteadyState, period: f64) -> Result<f64, &'static str> {
        let steps = || state.cycles.iter().flat_map(|cycle| cycle.recording.steps());
        let covered: f64 = steps().map(|step| step.length).sum();
        let (Some(first), Some(last)) = (steps().next(), steps().last()) else { return Err(NEVER) };
        if (last.start + last.length - first.start - covered).abs() > 1e-6 * period {
            return Err("‹steady› samples this circuit's cycles, so events need a `.tran`");
        }
        let earliest_turn = ((self.earliest() - first.start) / covered).floor();
        let waited = (self.from.time - self.to.time).abs() / covered;
        let turns = (waited + self.from.count().max(self.to.count())) as usize;
        for turn in 0..turns.saturating_add(3).min(MAX_REPLAYED_STEPS / steps().count()) {
            let shift = (earliest_turn + turn as f64) * covered;
            steps().for_each(|step| self.feed(Step { start: step.start + shift, ..step }));
            if self.is_settled() {
                break;
            }
        }
        self.result.ok_or("its crossing does not occur in the steady state")
    }
}
