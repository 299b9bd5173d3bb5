//! One error-controlled step.

use super::accuracy::LocalError;
use super::cause::Cause;
use super::integrator::{Integrator, Sink};
use super::tableau::{DIAGONAL, LAST, SAMPLED, STAGES, TIMES, WEIGHTS, interpolation};
use crate::circuit::fault::{Culprit, Fault};
use crate::circuit::newton::{Point, System};
use crate::circuit::settings::stepping::{
    EULER_ITERATIONS, JUMP_WIDTH, MAX_GROWTH, MAX_TREND, MOST_ATTEMPTS, OVERSHOOT, RINGING_GROWTH,
    SAFETY, SHORT_STEP, STAGE_ITERATIONS,
};
use crate::circuit::signal::Curve;
use crate::circuit::signal::Span;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Method {
    Main,
    /// Backward Euler, for a step too short to need more.
    Short,
    /// Backward Euler, to pass a jump without ringing. The rates at its start are not trusted.
    Damped,
}

impl Integrator {
    /// Takes one step that ends at or before `stop`.
    pub(super) fn step(&mut self, stop: f64, sink: &mut Sink<'_>) -> Result<(), Fault> {
        let pieces = self.system.pieces.iter().map(|piece| piece.longest_step(self.time));
        let longest = pieces.fold(self.longest_step, f64::min);
        self.natural_step = self.natural_step.min(longest);
        let (shortest, minimum_step) = (self.shortest_step(), self.minimum_step());
        self.breakpoint = self.breakpoint.filter(|breakpoint| breakpoint.1 > minimum_step);
        let (mut damped, mut is_first_try): (Option<f64>, bool) = (None, true);
        for _ in 0..MOST_ATTEMPTS {
            let wanted = damped.unwrap_or(self.natural_step.max(minimum_step));
            let length = self.fitted(wanted, stop).max(shortest);
            let method = match damped {
                Some(_) => Method::Damped,
                None if length < (SHORT_STEP * wanted).max(1.5 * minimum_step) => Method::Short,
                None => Method::Main,
            };
            match self.attempt(method, length, length <= (2.0 * shortest).max(1.5 * minimum_step)) {
                Ok(local) => match self.events.scan(&mut self.system, &self.stages, self.time) {
                    Some(fraction)
                        if method == Method::Main
                            && fraction < 1.0 - OVERSHOOT
                            && length > 100.0 * shortest =>
                    {
                        self.events.cancel();
                        self.until_event = (fraction * length).max(0.001 * length);
                        self.natural_step = self.natural_step.min(length);
                    }
                    event => {
                        self.learn(method, length, local, is_first_try);
                        return self.finish(method, (length, stop), event, sink);
                    }
                },
                Err(_) if length <= 2.0 * shortest && method != Method::Main => {
                    return Err(Fault::Stalled(self.time, self.culprit));
                }
                // What was rough is then no jump, but something that shorter steps can follow.
                Err(Rejection::Inaccurate(_)) if method == Method::Damped => {
                    (damped, self.natural_step) =
                        (None, self.natural_step.min(0.4 * length.max(self.natural_step)));
                }
                Err(Rejection::Inaccurate(error)) => {
                    self.natural_step = length * (0.8 / error.cbrt()).clamp(0.05, 0.7);
                }
                Err(Rejection::Misjudged(retry)) => (damped, self.natural_step) = (None, retry),
                Err(Rejection::Rough) => {
                    damped = Some(length.min(JUMP_WIDTH * self.window()));
                    self.natural_step = damped.unwrap_or(length).max(0.4 * length);
                }
                Err(Rejection::Diverged) => {
                    self.natural_step = 0.25 * length;
                    let is_short = length < JUMP_WIDTH * self.window();
                    damped = (is_short || method != Method::Main).then_some(0.25 * length);
                }
            }
            if self.natural_step <= 2.0 * shortest {
                (self.natural_step, damped) = (4.0 * shortest, Some(shortest));
            }
            (self.wary_until, self.has_bent) = (self.time + length, true);
            self.system.work.rejected_steps += 1;
            self.system.rewind();
            is_first_try = false;
        }
        Err(Fault::Stalled(self.time, self.culprit))
    }

    /// The step to try in place of `wanted`, so as to land on `stop` or just past an event.
    fn fitted(&self, wanted: f64, stop: f64) -> f64 {
        let is_near = self.until_event < 0.5 * SHORT_STEP * wanted;
        let past_event = self.until_event * if is_near { 1.9 } else { 1.0 + 0.4 * OVERSHOOT };
        let left = (stop - self.time)
            .min(past_event)
            .min(self.breakpoint.map_or(f64::INFINITY, |breakpoint| breakpoint.1));
        if left <= 1.1 * wanted { left } else { wanted.min(0.6 * left) }
    }

    /// Solves a step, and returns its error as a share of the allowed one.
    fn attempt(
        &mut self,
        method: Method,
        length: f64,
        is_forced: bool,
    ) -> Result<LocalError, Rejection> {
        let tolerance_factor = self.accuracy.tolerance_factor(length);
        self.system.tolerance_factor = tolerance_factor;
        let iterations = self.system.work.newton_iterations;
        let solved =
            if method == Method::Main { self.main_stages(length) } else { self.euler(length) };
        if let Err(culprit) = solved {
            self.culprit = culprit;
            return Err(Rejection::Diverged);
        }
        // A node jumps only where a device bends, and zigzags only in the step after.
        let has_bent = self.system.work.newton_iterations - iterations != LAST as u64;
        let may_be_rough = std::mem::replace(&mut self.has_bent, has_bent) || has_bent;
        let local = match method {
            Method::Short | Method::Damped if is_forced => LocalError { error: 0.0, reactive: 0 },
            _ => self.accuracy.local_error(
                &self.system,
                &self.stages,
                length,
                method != Method::Main,
            ),
        };
        tracing::trace!(
            self.time,
            length,
            ?method,
            local.error,
            local.reactive,
            self.system.work.newton_iterations,
            "step"
        );
        if local.error > 1.0 {
            self.culprit = Culprit::Element(self.equations().reactives[local.reactive].element);
            return Err(Rejection::Inaccurate(local.error));
        }
        if method != Method::Main {
            self.fill_samples(|fraction| {
                let mut weights = [0.0; STAGES];
                (weights[0], weights[LAST]) = (1.0 - fraction, fraction);
                weights
            });
        } else if may_be_rough
            && let Some(node) =
                self.accuracy.rough_node(self.equations(), &self.stages, tolerance_factor)
        {
            self.culprit = Culprit::Unknown(node);
            return Err(Rejection::Rough);
        }
        let (delays, share) = (&self.equations().delays, self.accuracy.delay_tolerance());
        let input =
            |unknown: usize| Curve(SAMPLED.map(|stage| self.stages[stage].unknowns[unknown]));
        if !is_forced
            && let Some((source, retry)) =
                self.delays.misjudged(delays, (self.time, length), input, share)
        {
            self.culprit = Culprit::Element(self.equations().sources[source].element);
            return Err(Rejection::Misjudged(retry));
        }
        Ok(local)
    }

    fn main_stages(&mut self, length: f64) -> Result<(), Culprit> {
        let rate = 1.0 / (DIAGONAL * length);
        self.system.set_rate(rate);
        for (stage, weights) in WEIGHTS.into_iter().enumerate().skip(1) {
            self.solve_stage(stage, weights, (length, rate), STAGE_ITERATIONS)?;
        }
        Ok(())
    }

    /// Solves a backward Euler step into the last stage.
    pub(super) fn euler(&mut self, length: f64) -> Result<(), Culprit> {
        self.system.set_rate(1.0 / length);
        self.solve_stage(LAST, &[], (length, 1.0 / length), EULER_ITERATIONS)
    }

    fn solve_stage(
        &mut self,
        stage: usize,
        weights: &[f64],
        (length, rate): (f64, f64),
        iterations: usize,
    ) -> Result<(), Culprit> {
        self.history.copy_from_slice(&self.stages[0].charges);
        for (weight, earlier) in weights.iter().zip(&self.stages) {
            for (sum, rate) in self.history.iter_mut().zip(&earlier.rates) {
                *sum += weight * length * rate;
            }
        }
        let (ahead, point) = (TIMES[stage] * length, &mut self.stages[stage]);
        self.system.solve((self.time, ahead), &self.history, iterations, point)?;
        if stage == LAST
            && let Some(unknown) =
                point.unknowns.iter().position(|value| value.is_nan() || value.abs() > 1e30)
        {
            return Err(Culprit::Unknown(unknown));
        }
        let inverse_ahead = 1.0 / ahead;
        self.system
            .equations
            .junctions
            .iter_mut()
            .for_each(|junction| junction.follow(inverse_ahead));
        self.tangent.stage(&self.system, stage, weights, (self.time + ahead, length, rate));
        Ok(())
    }

    /// Replaces each sample after the first with a blend of the stages, weighted by its fraction.
    fn fill_samples(&mut self, weights: impl Fn(f64) -> [f64; STAGES]) {
        let weights = [2, 3, 4, LAST].map(|stage| weights(TIMES[stage]));
        let fields: [fn(&mut Point) -> &mut Vec<f64>; 3] =
            [|point| &mut point.unknowns, |point| &mut point.charges, |point| &mut point.rates];
        let [first, _, a, b, c, last] = &mut self.stages;
        for field in fields {
            let [first, a, b, c, last] = [&mut *first, a, b, c, last].map(field);
            for index in 0..first.len() {
                let [y0, y2, y3, y5] = [first[index], a[index], b[index], last[index]];
                [a[index], b[index], c[index], last[index]] =
                    weights.map(|w| y5 + w[0] * (y0 - y5) + w[2] * (y2 - y5) + w[3] * (y3 - y5));
            }
        }
    }

    /// Chooses the next step from the error of this one.
    fn learn(&mut self, method: Method, length: f64, local: LocalError, is_first_try: bool) {
        if method != Method::Main {
            if self.minimum_step() > 0.0 {
                (self.natural_step, self.following) = (self.natural_step.max(2.0 * length), None);
            }
            return;
        }
        let mut smoothness = length / local.error.max(1e-12).sqrt().sqrt();
        // The error of a ringing passes through zero twice a period, and is no smaller for that.
        let is_ringing =
            self.accuracy.ringing.lasts(local.reactive) && !self.accuracy.relaxation.damps_ringing;
        if is_ringing {
            smoothness = smoothness.min(RINGING_GROWTH * self.smoothness);
        }
        // In a dying transient each step can be longer than the last one's error suggests.
        let trend = (smoothness / std::mem::replace(&mut self.smoothness, smoothness))
            .clamp(1.0, if is_ringing { 1.0 } else { MAX_TREND });
        let is_wary = self.time + length < self.wary_until || !is_first_try;
        let allowed = SAFETY * smoothness;
        self.natural_step = if is_wary {
            allowed.min(self.natural_step.max(length))
        } else {
            (allowed * trend).min((MAX_GROWTH * length).max(self.natural_step))
        };
        if let Some(cause) = self.following.take() {
            let remembered = &mut self.first_steps[cause];
            *remembered = if is_first_try {
                allowed.min(remembered.max(MAX_GROWTH * length))
            } else {
                length
            };
        }
    }

    /// Accepts the step, as far as the `event` in it if there is one.
    fn finish(
        &mut self,
        method: Method,
        (length, stop): (f64, f64),
        event: Option<f64>,
        sink: &mut Sink<'_>,
    ) -> Result<(), Fault> {
        let fraction = event.filter(|_| method != Method::Damped).unwrap_or(1.0);
        if fraction < 1.0 {
            self.fill_samples(|point| interpolation(point * fraction));
        }
        let sampled = if method == Method::Damped { [LAST; 5] } else { SAMPLED };
        let samples = sampled.map(|stage| self.stages[stage].unknowns.as_slice());
        sink(Span { start: self.time, length: fraction * length, samples })?;
        let input = |unknown: usize| Curve(samples.map(|sample| sample[unknown]));
        let (delays, share) = (&self.system.equations.delays, self.accuracy.delay_tolerance());
        self.delays.record(delays, (self.time, fraction * length), input, share);
        self.tangent.record_delayed(&self.system.equations, self.time);
        if event.is_none() {
            self.forecast_breakpoint(length);
        }
        self.accept(fraction * length, stop);
        self.until_event =
            if event.is_none() { self.events.forecast() * length } else { f64::INFINITY };
        if event.is_some() {
            let guard = self.events.due[0];
            self.restart = Some(Cause::Flip { guard, was_on: self.system.states[guard] });
            self.meet_event(guard, self.events.leading_slope() / length);
        }
        Ok(())
    }

    /// Makes the last stage the present.
    pub(super) fn accept(&mut self, length: f64, stop: f64) {
        self.time += length;
        if stop - self.time <= self.instant() {
            self.time = stop;
        }
        self.stages.swap(0, LAST);
        self.tangent.accept();
        self.system.begin_step();
        self.system.work.steps += 1;
        let present = &self.stages[0];
        self.extents.iter_mut().zip(&present.charges).for_each(|(extent, &q)| extent.include(q));
        self.accuracy.note(&self.system.equations, present, length);
        if self.accuracy.window_length() > 1.5 * self.window() {
            self.accuracy.turn_window(&self.system.equations, present, true);
        }
    }

    fn meet_event(&mut self, guard: usize, margin_slope: f64) {
        if !self.tangent.is_open() || margin_slope <= 0.0 {
            return;
        }
        let (System { equations, states, .. }, present) = (&mut self.system, &self.stages[0]);
        let gradient =
            equations.guards[guard].signal.gradient_by_unknown(&present.unknowns, states);
        let slope = if states[guard] { -margin_slope } else { margin_slope };
        self.tangent.meet_event(equations, &gradient, slope, &present.rates);
    }
}

enum Rejection {
    Inaccurate(f64),
    /// A delay's input was guessed wrongly, and a step of so many seconds may do.
    Misjudged(f64),
    Rough,
    Diverged,
}
