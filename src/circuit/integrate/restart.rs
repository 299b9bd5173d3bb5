//! Finding the rates afresh after a corner or an event, by a very short backward Euler step.

use super::cause::Cause;
use super::integrator::{Integrator, Sink};
use super::tableau::LAST;
use crate::circuit::fault::Fault;
use crate::circuit::settings::stepping::{
    EULER_ITERATIONS, LARGEST_MOVE, RESTART_STEP, SETTLING_STEP,
};
use crate::circuit::signal::Span;

/// Corners of one source that have their own memory of the first step.
const CORNERS: usize = 6;

impl Integrator {
    /// Lets the `loose` reactive elements settle against the others for an instant, with time
    /// standing still.
    pub fn settle(&mut self, time: f64, charges: &mut [f64], loose: &[usize]) {
        self.move_to(time);
        self.system.set_rate(1.0 / (SETTLING_STEP * self.pace));
        for _ in 0..2 {
            self.system.rewind();
            if self
                .system
                .solve((time, 0.0), charges, EULER_ITERATIONS, &mut self.stages[LAST])
                .is_ok()
            {
                loose
                    .iter()
                    .for_each(|&reactive| charges[reactive] = self.stages[LAST].charges[reactive]);
                self.system.begin_step();
            }
        }
    }

    /// Moves the opening charges to the nearest that the sources and each other allow.
    pub(super) fn make_consistent(&mut self) -> Result<(), Fault> {
        self.instant_step(self.instant() * 10.0)?;
        self.accept(0.0, f64::INFINITY);
        self.accuracy.turn_window(&self.system.equations, &self.stages[0], false);
        Ok(())
    }

    /// Solves a step of about `length`. Rounding can make the shortest singular, and a longer one
    /// can have two solutions, so both are tried.
    fn instant_step(&mut self, length: f64) -> Result<f64, Fault> {
        for factor in [1.0, 100.0, 0.03, 1e4] {
            self.system.rewind();
            match self.euler(factor * length) {
                Ok(()) => return Ok(factor * length),
                Err(culprit) => self.culprit = culprit,
            }
            self.system.work.rejected_steps += 1;
        }
        Err(Fault::Stalled(self.time, self.culprit))
    }

    pub(super) fn find_rates(
        &mut self,
        cause: Cause,
        stop: f64,
        sink: &mut Sink<'_>,
    ) -> Result<(), Fault> {
        let shortest = self.shortest_step();
        let mut wanted = (RESTART_STEP * self.window()).min(0.5 * (stop - self.time)).max(shortest);
        let (length, moved) = loop {
            self.events.flip(&mut self.system.states, self.time, self.pace);
            let length = self.instant_step(wanted)?;
            let (before, after) = (&self.stages[0].charges, &self.stages[LAST].charges);
            let moved =
                self.accuracy.largest(before, after.iter().zip(before).map(|(a, b)| a - b)).error;
            if moved > LARGEST_MOVE
                && wanted > shortest
                && length == wanted
                && self.minimum_step() == 0.0
            {
                wanted = (0.3 * wanted * LARGEST_MOVE / moved).max(shortest);
            } else {
                self.events.find_contradicted(&mut self.system, &self.stages, self.time);
                if self.events.due.is_empty() {
                    break (length, moved);
                }
            }
            self.system.work.rejected_steps += 1;
        };
        sink(Span {
            start: self.time,
            length,
            samples: [self.stages[LAST].unknowns.as_slice(); 5],
        })?;
        self.accept(length, stop);
        self.system.rewind();
        if moved > 30.0 * LARGEST_MOVE && self.minimum_step() == 0.0 {
            // That was an impulse, whose rates say nothing of what follows.
            self.restart = Some(cause);
        }
        self.accuracy.ringing.note_switching();
        self.choose_first_step(cause, length);
        Ok(())
    }

    fn choose_first_step(&mut self, cause: Cause, shortest: f64) {
        (self.natural_step, self.has_bent) = (f64::INFINITY, true);
        let is_known = self.recall_first_step(cause);
        let present = &self.stages[0];
        let speed = self.accuracy.largest(&present.charges, present.rates.iter().copied()).error;
        let step = if is_known {
            self.natural_step.min(4.0 / speed)
        } else {
            (0.7 / speed).min(0.1 * self.window())
        };
        self.natural_step = step.max(10.0 * shortest);
        (self.breakpoint, self.until_event, self.wary_until) = (None, f64::INFINITY, self.time);
    }

    /// The step that last suited what follows `cause`.
    pub(super) fn first_step(&self, cause: Cause) -> Option<f64> {
        self.first_steps.get(self.key(cause)).copied().filter(|&step| step > 0.0)
    }

    /// Keeps the next step to that, and returns whether there was one.
    pub(super) fn recall_first_step(&mut self, cause: Cause) -> bool {
        let (key, remembered) = (self.key(cause), self.first_step(cause));
        self.first_steps.resize(self.first_steps.len().max(key + 1), 0.0);
        (self.following, self.smoothness) = (Some(key), f64::INFINITY);
        self.natural_step = self.natural_step.min(remembered.unwrap_or(f64::INFINITY));
        remembered.is_some()
    }

    fn key(&self, cause: Cause) -> usize {
        let (corners, soft_breakpoints) =
            (CORNERS * self.system.pieces.len(), self.equations().soft_breakpoints.len());
        match cause {
            Cause::Opening => 0,
            Cause::Corner { source, number } => 1 + CORNERS * source + number % CORNERS,
            Cause::SoftBreakpoint(breakpoint) => 1 + corners + breakpoint,
            Cause::Flip { guard, was_on } => {
                1 + corners + soft_breakpoints + 2 * guard + usize::from(was_on)
            }
        }
    }
}
