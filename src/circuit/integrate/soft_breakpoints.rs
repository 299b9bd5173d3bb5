//! Foreseeing where a diode or a steep function turns a corner, so that a step can end there
//! instead of finding it by trial.

use super::cause::Cause;
use super::events::time_to_close;
use super::integrator::Integrator;
use super::tableau::{SAMPLED, STAGES};
use crate::circuit::equations::SoftBreakpoint;
use crate::circuit::newton::Point;
use crate::circuit::settings::stepping::REACHED;
use crate::circuit::signal::Curve;

impl Integrator {
    /// Looks ahead from the step of `length` that is being accepted.
    pub(super) fn forecast_breakpoint(&mut self, length: f64) {
        // A ringing heads for a soft breakpoint once a period, and turns back.
        if self.accuracy.damps_any(&self.system.equations) {
            self.breakpoint = None;
            return;
        }
        let aimed = self
            .breakpoint
            .take()
            .filter(|breakpoint| breakpoint.1 == length)
            .map(|breakpoint| breakpoint.0);
        let next = next(
            &self.equations().soft_breakpoints,
            &self.stages,
            2.0 * self.natural_step / length,
        );
        let mut reached = aimed.filter(|&aimed| next.is_none_or(|next| next.0 != aimed));
        if let Some((breakpoint, lengths)) = next {
            let beyond = self.first_step(Cause::SoftBreakpoint(breakpoint)).unwrap_or(0.2 * length);
            if lengths * length < REACHED * beyond {
                reached = Some(breakpoint);
            } else {
                // A long approach stops short, since to overshoot it by a little is to miss by a
                // lot.
                let shortfall = if lengths * length > 3.0 * beyond { 0.01 } else { 0.0 };
                self.breakpoint = Some((breakpoint, (1.0 - shortfall) * lengths * length));
            }
        }
        if let Some(breakpoint) = reached {
            self.recall_first_step(Cause::SoftBreakpoint(breakpoint));
        }
    }
}

/// The soft breakpoint expected first within `reach` step lengths of the end of a step, and how
/// soon.
fn next(
    soft_breakpoints: &[SoftBreakpoint],
    stages: &[Point; STAGES],
    mut reach: f64,
) -> Option<(usize, f64)> {
    let mut first = None;
    for (index, breakpoint) in soft_breakpoints.iter().enumerate() {
        let gap = |stage: usize| breakpoint.gap.read(&stages[stage].unknowns);
        let last = gap(SAMPLED[4]);
        if last <= breakpoint.negligible || (gap(SAMPLED[2]) - last) * 6.0 * reach < last {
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
