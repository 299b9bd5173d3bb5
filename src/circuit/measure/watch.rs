//! Spots the instants that bound a measurement as the steps go by.

use crate::circuit::signal::{Probe, Step, probe_index};
use crate::spice::measurement::Instant;

/// Times that differ by this share are one, since steps add up with rounding.
pub(super) const ROUNDING: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) struct Watch {
    /// The instant itself, or the time from which crossings count.
    pub time: f64,
    crossing: Option<Crossing>,
    /// When it was last seen.
    pub seen: Option<f64>,
}

#[derive(Debug, Clone)]
struct Crossing {
    probe: usize,
    rising: Option<bool>,
    /// How many are still to come; `None` if the last is wanted.
    remaining: Option<f64>,
    before: f64,
    /// Whether the signal was above zero at the end of the step before.
    was_above: Option<bool>,
}

impl Watch {
    pub fn new(
        instant: &Instant,
        values: &[f64],
        (start, stop): (f64, f64),
        probes: &mut Vec<Probe>,
    ) -> Self {
        let (time, crossing) = match instant {
            Instant::Start => (start, None),
            Instant::End => (stop, None),
            Instant::At(time) => (time.value(values), None),
            Instant::Crossing(card) => {
                let crossing = Crossing {
                    probe: probe_index(probes, card.signal.bind(values)),
                    rising: card.rising,
                    // ngspice takes a negative count for the last.
                    remaining: card
                        .count
                        .as_ref()
                        .map(|count| count.value(values))
                        .filter(|&count| count >= 0.0),
                    before: card.before.value(values),
                    was_above: None,
                };
                (card.after.value(values).max(start), Some(crossing))
            }
        };
        Self { time, crossing, seen: None }
    }

    pub fn is_fixed(&self) -> bool {
        self.crossing.is_none()
    }

    /// How many crossings it waits for.
    pub fn count(&self) -> f64 {
        self.crossing.as_ref().and_then(|crossing| crossing.remaining).unwrap_or(1.0)
    }

    /// Whether no later step can change it.
    pub fn is_settled(&self) -> bool {
        self.seen.is_some()
            && self.crossing.as_ref().is_none_or(|crossing| crossing.remaining.is_some())
    }

    /// The fraction of `step` at which the instant falls, if it does.
    pub fn look(&mut self, step: Step<'_>) -> Option<f64> {
        let slack = (ROUNDING * self.time.abs()).min(1e-3 * step.length);
        if self.is_settled() || step.start + step.length < self.time - slack {
            return None;
        }
        let fraction = match &mut self.crossing {
            None if step.start > self.time + slack && step.start > self.time * (1.0 + ROUNDING) => {
                return None;
            }
            None => ((self.time - step.start) / step.length).clamp(0.0, 1.0),
            Some(crossing) => crossing.look(step, self.time)?,
        };
        self.seen = Some(step.start + fraction * step.length);
        Some(fraction)
    }
}

impl Crossing {
    fn look(&mut self, step: Step<'_>, after: f64) -> Option<f64> {
        let curve = &step.curves[self.probe];
        let [first, .., last] = curve.0;
        let has_jumped = self.was_above.replace(last > 0.0) == Some(first <= 0.0);
        let jump = has_jumped.then_some((0.0, first > 0.0));
        let mut found = None;
        for (fraction, rising) in jump.into_iter().chain(curve.crossings(0.0)) {
            let time = step.start + fraction * step.length;
            if time < after
                || time > self.before
                || self.rising.is_some_and(|wanted| wanted != rising)
            {
                continue;
            }
            match &mut self.remaining {
                None => found = Some(fraction),
                Some(remaining) if *remaining < 1.5 => return Some(fraction),
                Some(remaining) => *remaining -= 1.0,
            }
        }
        found
    }
}
