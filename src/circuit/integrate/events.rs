//! Finding the instants at which switches and comparisons flip.

use super::tableau::{LAST, SAMPLED, STAGES};
use crate::circuit::newton::{Point, System};
use crate::circuit::settings::stepping::{CHATTER, DWELL, REGULAR, SLACK, TOGETHER};
use crate::circuit::signal::{Curve, SAMPLE_POINTS};

/// Step lengths until a signal closes a `gap`, by the parabola with its `slope` and half its
/// second derivative.
pub(super) fn time_to_close(gap: f64, slope: f64, bend: f64) -> f64 {
    let square = slope * slope + 4.0 * bend * gap;
    if slope > 0.0 && gap > 0.0 && square > 0.0 {
        2.0 * gap / (slope + square.sqrt())
    } else {
        f64::INFINITY
    }
}

#[derive(Debug, Clone, Default)]
pub(in crate::circuit) struct Watch {
    /// The margin over the latest step, as a cubic in the step's fraction.
    cubic: [f64; 4],
    /// Keeps the error of locating a flip from undoing it.
    slack: f64,
    held_until: f64,
    last_flip: f64,
    rapid_flips: u32,
    pub has_chattered: bool,
    pub closings: u64,
    /// The time between its last two closings.
    pub period: f64,
    /// The closings in a row that came at about that interval.
    pub regular_closings: u64,
    first_closing: f64,
    last_closing: f64,
}

impl Watch {
    /// The mean time between its closings, if it has had two.
    pub fn mean_period(&self) -> f64 {
        (self.last_closing - self.first_closing) / (self.closings as f64 - 1.0)
    }

    fn forget_times(&mut self) {
        self.held_until = f64::NEG_INFINITY;
        (self.last_flip, self.last_closing) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
    }

    fn margin(&self, fraction: f64) -> f64 {
        let [a, b, c, d] = self.cubic;
        a + fraction * (b + fraction * (c + fraction * d))
    }

    fn slope(&self, fraction: f64) -> f64 {
        let [_, b, c, d] = self.cubic;
        b + fraction * (2.0 * c + fraction * 3.0 * d)
    }

    /// Where the margin passes zero between two fractions: Newton's method, kept in the bracket.
    fn root(&self, mut early: f64, mut late: f64) -> f64 {
        let mut fraction = late;
        for _ in 0..40 {
            let margin = self.margin(fraction);
            *(if margin > 0.0 { &mut late } else { &mut early }) = fraction;
            let next = fraction - margin / self.slope(fraction);
            if (next - fraction).abs() < 1e-9 {
                break;
            }
            fraction = if next > early && next < late { next } else { 0.5 * (early + late) };
        }
        fraction
    }

    /// Step lengths past the end of the step until the margin reaches zero, by a parabola.
    fn forecast(&self) -> f64 {
        time_to_close(-self.margin(1.0), self.slope(1.0), self.cubic[2] + 3.0 * self.cubic[3])
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Events {
    pub watches: Vec<Watch>,
    /// The guards that flip next; the first sets the time.
    pub due: Vec<usize>,
    /// The time between two closings of one guard, of late.
    pub cycle: f64,
}

impl Events {
    /// Forgets when each guard last flipped, as time is about to jump.
    pub fn open(&mut self, guards: usize) {
        self.resize(guards);
        self.watches.iter_mut().for_each(Watch::forget_times);
        self.due.clear();
        self.cycle = f64::INFINITY;
    }

    /// Adds or drops the last guards.
    pub fn resize(&mut self, guards: usize) {
        let mut new = Watch::default();
        new.forget_times();
        self.watches.resize(guards, new);
        self.due.retain(|&guard| guard < guards);
    }

    /// The fraction of a step from `time` at which the first guard flips. Fills `due`.
    pub fn scan(
        &mut self,
        system: &mut System,
        stages: &[Point; STAGES],
        time: f64,
    ) -> Option<f64> {
        let System { equations, states, .. } = system;
        let mut first: Option<(f64, usize)> = None;
        for (index, (guard, watch)) in
            equations.guards.iter_mut().zip(&mut self.watches).enumerate()
        {
            if time < watch.held_until {
                watch.cubic = [-1.0, 0.0, 0.0, 0.0];
                continue;
            }
            let is_constant = guard.signal.inputs.is_empty();
            let mut margin =
                |stage: usize| guard.margin(states[index], &stages[stage].unknowns, states);
            // A gate of other discrete states holds its value until one of them flips.
            let mut margins = if is_constant { [margin(LAST); 5] } else { SAMPLED.map(margin) };
            if margins[0] <= -watch.slack {
                watch.slack = 0.0;
            }
            margins.iter_mut().for_each(|margin| *margin -= watch.slack);
            watch.cubic = Curve(margins).cubic();
            let bracket =
                [(0, 1), (1, 2), (2, 4)].into_iter().find(|&(_, late)| margins[late] > 0.0);
            if let Some((early, late)) = bracket {
                let fraction = watch.root(SAMPLE_POINTS[early], SAMPLE_POINTS[late]);
                first = first.filter(|first| first.0 <= fraction).or(Some((fraction, index)));
            }
        }
        self.due.clear();
        let (fraction, leader) = first?;
        let follows = |&(index, watch): &(usize, &Watch)| {
            index != leader
                && watch.margin(fraction + TOGETHER) > 0.0
                && watch.slope(fraction) > 0.0
        };
        self.due.push(leader);
        self.due.extend(self.watches.iter().enumerate().filter(follows).map(|(index, _)| index));
        for &index in &self.due {
            let watch = &self.watches[index];
            self.watches[index].slack = SLACK * (watch.margin(1.0) - watch.margin(0.0)).abs();
        }
        Some(fraction)
    }

    /// Drops the flips of a step that is to be taken again.
    pub fn cancel(&mut self) {
        self.due.drain(..).for_each(|index| self.watches[index].slack = 0.0);
    }

    /// How fast the leading guard's margin rises at the end of the step, per step length.
    pub fn leading_slope(&self) -> f64 {
        // The cubic through a jump may end flat, which would make the event's time infinitely sensitive.
        let watch = &self.watches[self.due[0]];
        watch.slope(1.0).max(0.25 * (watch.margin(1.0) - watch.margin(0.0)))
    }

    /// Step lengths past the end of the latest step until a guard is expected to flip.
    pub fn forecast(&self) -> f64 {
        self.watches.iter().map(Watch::forecast).fold(f64::INFINITY, f64::min)
    }

    /// The next time at which a held guard is free again.
    pub fn next_release(&self, time: f64) -> f64 {
        let releases = self.watches.iter().map(|watch| watch.held_until);
        releases.filter(|&release| release > time).fold(f64::INFINITY, f64::min)
    }

    /// Fills `due` with the guards whose states contradict the last stage.
    pub fn find_contradicted(&mut self, system: &mut System, stages: &[Point; STAGES], time: f64) {
        let System { equations, states, .. } = system;
        for (index, (guard, watch)) in equations.guards.iter_mut().zip(&self.watches).enumerate() {
            let margin = guard.margin(states[index], &stages[LAST].unknowns, states);
            if time >= watch.held_until && margin > watch.slack {
                self.due.push(index);
            }
        }
    }

    /// Flips the guards that are due.
    pub fn flip(&mut self, states: &mut [bool], time: f64, pace: f64) {
        for index in self.due.drain(..) {
            let watch = &mut self.watches[index];
            states[index] ^= true;
            let interval = time - std::mem::replace(&mut watch.last_flip, time);
            let was_held = watch.rapid_flips >= CHATTER.0;
            let is_rapid = interval < pace * if was_held { 3.0 * DWELL } else { CHATTER.1 };
            watch.rapid_flips = if is_rapid { watch.rapid_flips.saturating_add(1) } else { 0 };
            if watch.rapid_flips >= CHATTER.0 {
                watch.held_until = time + DWELL * pace;
                watch.has_chattered |= watch.rapid_flips > 4 * CHATTER.0;
            } else if states[index] {
                let cycle = time - std::mem::replace(&mut watch.last_closing, time);
                if cycle.is_finite() && !is_rapid {
                    self.cycle = cycle.max(0.8 * self.cycle.min(pace));
                }
                if watch.closings == 0 {
                    watch.first_closing = time;
                }
                let is_regular = cycle.max(watch.period) < REGULAR * cycle.min(watch.period);
                watch.regular_closings = if is_regular { watch.regular_closings + 1 } else { 0 };
                (watch.closings, watch.period) = (watch.closings + 1, cycle);
            }
        }
    }
}
