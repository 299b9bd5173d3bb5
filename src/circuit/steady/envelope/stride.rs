//! Choosing the next cycle of an envelope, and solving it.

use nalgebra::DMatrix;

use super::follower::Envelope;
use super::trail::{Knot, Precedent, Stride, extrapolate};
use crate::circuit::fault::Fault;
use crate::circuit::settings::envelope::{
    FEWEST_CYCLES, HIGHEST_ORDER, LARGEST_ERROR, LARGEST_JOLT, RESTLESS, SHORT_SKIP, SLOW_RIPPLE,
    STABLE_ORDER, UNSEEN_CHANGE,
};
use crate::circuit::settings::stepping::REGULAR;
use crate::circuit::steady::cycle::{Effort, Mapped, Section};
use crate::circuit::steady::monodromy::{Monodromy, State};
use crate::numerics::lagrange;

/// By how much a skip was too long, as a multiple of the tolerance.
struct TooFar(f64);

impl Envelope<'_> {
    /// The next cycle of the last pass.
    pub(super) fn precedent(&self, room: f64) -> Option<Precedent> {
        let (trail, period) = (&*self.trail, self.cycler.period);
        let (earlier, now) = (&trail.earlier, trail.knots[0].time);
        let next = earlier.get(earlier.partition_point(|cycle| cycle.time < now - 0.5 * period))?;
        let is_near = next.time + period - now < room.min(1.3 * self.widest()) + 0.01 * period;
        (is_near && trail.knots.len() > 1 && trail.weights.is_some()).then(|| next.clone())
    }

    /// Seconds between solved cycles, at the most.
    fn widest(&self) -> f64 {
        self.trail.growing.map_or(self.widest, |period| self.widest.min(period / FEWEST_CYCLES))
    }

    /// Solves the furthest cycle that accuracy allows and that ends within `room` seconds.
    pub(super) fn stride(
        &mut self,
        mut precedent: Option<Precedent>,
        (room, longest): (f64, f64),
        effort: Effort,
    ) -> Result<Stride, Fault> {
        let states = self.cycler.integrator.system.states.clone();
        let (order, mut cycles) = self.plan(room);
        if let Some(precedent) = &precedent {
            let skipped = (precedent.time - self.trail.knots[0].time) / self.cycler.period;
            // With no clock or corner to keep time with, the very same times keep the pass smooth.
            let is_free =
                self.cycler.section != Section::Clock && !self.has_corners && skipped >= 0.5;
            cycles = 1.0 + if is_free { skipped } else { skipped.round() };
        }
        while cycles >= 1.5 {
            match self.skip((order, cycles), precedent.take(), longest, effort) {
                Ok(Ok(stride)) => return Ok(stride),
                Ok(Err(TooFar(error))) => {
                    cycles = (cycles * (0.8 * error.powf(-0.4)).clamp(0.2, 0.6)).floor()
                }
                Err(Fault::Stalled(..)) => cycles = (0.25 * cycles).floor(),
                Err(fault) => return Err(fault),
            }
            self.cycler.integrator.system.states.clone_from(&states);
        }
        let effort = match (effort, &precedent) {
            _ if effort.is_relaxed() => Effort::Rough,
            (_, Some(_)) => Effort::Plain,
            (_, None) => Effort::Full,
        };
        self.next_cycle(precedent, longest, effort)
    }

    /// Solves the cycle that follows the latest knot.
    pub(super) fn next_cycle(
        &mut self,
        precedent: Option<Precedent>,
        longest: f64,
        effort: Effort,
    ) -> Result<Stride, Fault> {
        let last = &self.trail.knots[0];
        let period = self.cycler.period;
        let mut mapped = self.cycler.run_checked(last.time, &last.state, effort, longest)?;
        if std::mem::replace(&mut self.trail.is_mid_cycle, !mapped.is_whole) && mapped.is_whole {
            // That was the end of a pause, or of a cycle longer than was waited for.
            (mapped.is_whole, self.cycler.period) = (false, mapped.duration.max(1.2 * period));
        }
        mapped.monodromy = mapped.monodromy.or(precedent.map(|cycle| cycle.monodromy));
        let monodromy = mapped.monodromy.as_ref();
        let multiplier = mapped.instability();
        let averaged = monodromy.filter(|_| multiplier.is_some()).and_then(Monodromy::averaged);
        let derivative = match averaged.as_ref().or(monodromy) {
            Some(monodromy) => monodromy.times(&last.derivative),
            None => last.derivative.clone(),
        };
        let knot =
            Knot { time: last.time + mapped.duration, state: mapped.end.clone(), derivative };
        Ok(Stride { start: last.state.clone(), mapped, knot, multiplier })
    }

    /// The order that can go furthest, and the cycles that it can advance.
    fn plan(&self, room: f64) -> (usize, f64) {
        let (knots, period) = (&self.trail.knots, self.cycler.period);
        let (Some(weights), [latest, before, ..]) = (&self.trail.weights, &knots[..]) else {
            return (1, 1.0);
        };
        let limit = self.widest().min(3.0 * (latest.time - before.time));
        let mut best = (1, 1.0);
        for order in 1..=HIGHEST_ORDER.min(knots.len().saturating_sub(2)) {
            let product = |time: f64, knots: &[Knot]| {
                knots.iter().map(|knot| time - knot.time).product::<f64>()
            };
            let older = &knots[1..order + 2];
            let miss =
                (&latest.state - extrapolate(older, latest.time)).component_mul(weights).amax();
            let roughness = miss / product(latest.time, older);
            let mut cycles = (limit / period + 0.01).floor();
            while cycles > 1.0
                && roughness * product(latest.time + (cycles - 1.0) * period, &knots[..=order])
                    > 0.6
            {
                cycles = (0.85 * cycles).floor();
            }
            if cycles >= best.1 {
                best = (order, cycles);
            }
        }
        let left = (room / period + 1e-3).floor();
        (best.0, if left <= 1.2 * best.1 { left } else { best.1.min((0.5 * left).ceil()) })
    }

    /// The weights, on its own end and then on the last `order` knots, that put the start of a
    /// cycle on their polynomial; and the part of that start which the knots give.
    fn curve(&self, order: usize, time: f64, duration: f64) -> (Vec<f64>, State) {
        let knots = &self.trail.knots[..order];
        let times = std::iter::once(time + duration).chain(knots.iter().map(|knot| knot.time));
        let shares: Vec<f64> = lagrange(&times.collect::<Vec<_>>(), time).collect();
        let mut known = State::zeros(knots[0].state.len());
        knots
            .iter()
            .zip(&shares[1..])
            .for_each(|(knot, &share)| known.axpy(share, &knot.state, 1.0));
        (shares, known)
    }

    /// Solves the last of the next `cycles`.
    fn skip(
        &mut self,
        (order, cycles): (usize, f64),
        precedent: Option<Precedent>,
        longest: f64,
        effort: Effort,
    ) -> Result<Result<Stride, TooFar>, Fault> {
        let capacities = self.cycler.capacities();
        let time = self.trail.knots[0].time + (cycles - 1.0) * self.cycler.period;
        let predicted = extrapolate(&self.trail.knots[..=order], time);
        // At the predictor's own order, the errors in a reservoir share a sign and add up.
        let is_long = cycles * self.cycler.period > SHORT_SKIP * self.widest();
        let corrector = if is_long { order + 1 } else { STABLE_ORDER };
        let (mut start, mut kept) = (predicted.clone(), None);
        if let Some(cycle) = precedent {
            let (shares, known) = self.curve(corrector, time, cycle.duration);
            if let Some(resolvent) = cycle.monodromy.resolvent(shares[0]) {
                start =
                    resolvent.apply(&(shares[0] * &cycle.end + known - &cycle.start)) + cycle.start;
                kept = Some(cycle.monodromy);
            }
        }
        self.cycler.settle(time, &mut start, &self.trail.knots[0].state);
        let is_result = matches!(effort, Effort::Plain | Effort::Full);
        let efforts: &[Effort] = match (effort, &kept) {
            (Effort::Trial, _) => &[Effort::Full],
            _ if !is_result => &[Effort::Rough],
            (_, Some(_)) => &[Effort::Plain, Effort::Plain, Effort::Full, Effort::Plain],
            (_, None) if !self.cycler.may_relax() => {
                &[Effort::Full, Effort::Plain, Effort::Plain, Effort::Full, Effort::Plain]
            }
            (_, None) => {
                &[Effort::Rough, Effort::Plain, Effort::Plain, Effort::Full, Effort::Plain]
            }
        };
        let largest_error = if kept.is_some() { LARGEST_ERROR.1 } else { LARGEST_ERROR.0 };
        let states = self.cycler.integrator.system.states.clone();
        let expected = self.cycler.period;
        for &effort in efforts {
            let mut mapped = self.cycler.run_checked(time, &start, effort, longest)?;
            // A latch must flip in a solved cycle, and not because a start was predicted badly.
            // And a cycle of another length stands for none of those skipped.
            let is_alike = mapped.duration.max(expected) < REGULAR * mapped.duration.min(expected);
            if cycles > 2.5 && self.cycler.integrator.system.states != states || !is_alike {
                self.cycler.period = expected;
                return Ok(Err(TooFar(LARGEST_ERROR.1)));
            }
            let monodromy: Monodromy =
                mapped.monodromy.take().or(kept.take()).expect("the first has one");
            let (shares, known) = self.curve(corrector, time, mapped.duration);
            let is_calm = mapped.is_whole
                && monodromy.instability().is_none_or(|multiplier| multiplier <= RESTLESS);
            let Some(resolvent) =
                monodromy.resolvent(shares[0]).filter(|r| r.is_forward && is_calm)
            else {
                break;
            };
            let step =
                self.cycler.firm(resolvent.apply(&(shares[0] * &mapped.end + known - &start)));
            let effect = monodromy.apply(&step);
            let forgotten = monodromy.memory().map(|memory| (1.0 - memory).powi(4));
            let jolts = mapped
                .significance(&capacities, &monodromy)
                .component_mul(&forgotten)
                .component_div(self.trail.ripples.as_ref().unwrap_or(&mapped.swings))
                / LARGEST_JOLT;
            let miss = self.cycler.firm(&start + &step - &predicted);
            let weights = self.trail.weights.as_ref().expect("the plan had them");
            let error = miss
                .component_mul(weights)
                .amax()
                .max(miss.component_mul(&jolts).amax() / (cycles + 1.0));
            tracing::trace!(time, cycles, order, ?effort, error, "skipping cycles");
            if error > largest_error
                || error.is_nan()
                || cycles > 4.0 && self.trail.is_clamping(&monodromy)
            {
                return Ok(Err(TooFar(error.max(2.0))));
            }
            // What the monodromy matrix adds to a slow state variable's change is seen by no cycle. Its
            // error would shift an integrator for good, so it has to be small whatever the matrix says.
            let ripples = self.trail.ripples.as_ref().unwrap_or(&mapped.swings);
            let unseen =
                (&effect - &step).zip_zip_map(ripples, &mapped.peaks, |change, ripple, peak| {
                    if ripple < SLOW_RIPPLE * peak { change / (ripple + 1e-6 * peak) } else { 0.0 }
                });
            let is_settled = step.component_mul(&jolts).amax() < 0.5
                && step.component_mul(weights).amax() < 1.0
                && self.cycler.firm(unseen).amax() < UNSEEN_CHANGE * self.tolerance_scale;
            if !is_result || effort != Effort::Rough && is_settled {
                let knots = &self.trail.knots;
                let zero = DMatrix::zeros(start.len(), knots[0].derivative.ncols());
                let inherited = knots
                    .iter()
                    .zip(&shares[1..])
                    .fold(zero, |sum, (knot, &share)| sum + share * &knot.derivative);
                let derivative = monodromy.times(&resolvent.times(inherited));
                let knot =
                    Knot { time: time + mapped.duration, state: &mapped.end + effect, derivative };
                let mapped = Mapped { monodromy: Some(monodromy), ..mapped };
                return Ok(Ok(Stride { start, mapped, knot, multiplier: None }));
            }
            start += step;
            self.cycler.settle(time, &mut start, &mapped.end);
            kept = Some(monodromy);
        }
        Ok(Err(TooFar(8.0)))
    }
}
