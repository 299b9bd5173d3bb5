//! Foreseeing where a diode or a steep function turns a corner, so that a step can end there
//! instead of finding it by trial.

use super::Integrator;
use super::restart::Cause;
use super::tableau::{SAMPLED, STAGES};
use crate::circuit::equations::Kink;
use crate::circuit::newton::Point;
use crate::circuit::signal::Curve;

/// A kink nearer than this share of the step that will follow it has been reached.
const REACHED: f64 = 0.05;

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

impl Integrator {
    /// Looks ahead from the step of `length` that is being accepted.
    pub(super) fn foresee_kink(&mut self, length: f64) {
        // A ringing heads for a kink once a period, and turns back.
        if self.accuracy.damps_any(&self.system.equations) {
            self.kink = None;
            return;
        }
        let aimed = self.kink.take().filter(|kink| kink.1 == length).map(|kink| kink.0);
        let next = next(&self.equations().kinks, &self.stages, 2.0 * self.natural_step / length);
        let mut reached = aimed.filter(|&aimed| next.is_none_or(|next| next.0 != aimed));
        if let Some((kink, lengths)) = next {
            let beyond = self.first_step(Cause::Kink(kink)).unwrap_or(0.2 * length);
            if lengths * length < REACHED * beyond {
                reached = Some(kink);
            } else {
                // A long approach stops short, since to overshoot it by a little is to miss by a lot.
                let shortfall = if lengths * length > 3.0 * beyond { 0.01 } else { 0.0 };
                self.kink = Some((kink, (1.0 - shortfall) * lengths * length));
            }
        }
        if let Some(kink) = reached {
            self.recall_first_step(Cause::Kink(kink));
        }
    }
}

/// The kink expected first within `reach` step lengths of the end of a step, and how soon.
fn next(kinks: &[Kink], stages: &[Point; STAGES], mut reach: f64) -> Option<(usize, f64)> {
    let mut first = None;
    for (index, kink) in kinks.iter().enumerate() {
        let gap = |stage: usize| kink.gap.read(&stages[stage].slots);
        let last = gap(SAMPLED[4]);
        if last <= kink.negligible || (gap(SAMPLED[2]) - last) * 6.0 * reach < last {
            continue;
        }
        let [_, b, c, d] = Curve(SAMPLED.map(gap)).cubic();
        let time = time_to_close(last, -(b + 2.0 * c + 3.0 * d), -(c + 3.0 * d));
        if time < reach {
            (first, reach) = (Some((index, time)), time);
        }
    }
    first
}
