//! Choosing the next cycle of an envelope, and solving it.

use nalgebra::DMatrix;

use super::{Envelope, Knot, extrapolate};
use crate::circuit::fault::Fault;
use crate::circuit::steady::cycle::{Effort, Mapped};
use crate::circuit::steady::monodromy::{Monodromy, State};
use crate::numerics::lagrange;

pub(super) const HIGHEST_ORDER: usize = 3;
/// A higher order can keep a filter ringing, so skips under this share of the widest use this one.
const STABLE_ORDER: usize = 2;
const SHORT_SKIP: f64 = 0.25;
/// Cycles solved in each period of the fastest slow source, at the least.
const FEWEST_CYCLES: f64 = 48.0;
/// The energy by which a solved cycle may be off, as a share of the largest cycle's throughput.
const CYCLE_TOLERANCE: f64 = 8e-3;
/// The error in the start of a reactive element that forgets it, as a share of its ripple. Such a
/// reactive element is held by a source, which turns a small error into a large current.
const LARGEST_JOLT: f64 = 0.06;
/// A disturbance that grows by more than this in a cycle forbids skipping.
const RESTLESS: f64 = 1.05;

/// A solved cycle.
pub(super) struct Stride {
    pub start: State,
    pub mapped: Mapped,
    pub knot: Knot,
    pub multiplier: Option<f64>,
}

/// A cycle solved earlier at the same point of the slow period. It stands in for a first attempt.
#[derive(Debug, Clone)]
pub(super) struct Precedent {
    pub time: f64,
    pub start: State,
    pub end: State,
    pub duration: f64,
    pub monodromy: Monodromy,
}

/// By how much a skip was too long, as a multiple of the tolerance.
struct TooFar(f64);

impl Envelope<'_> {
    /// The next cycle of the last pass; or, if the state `repeats_halfway`, of this one's first
    /// half.
    pub(super) fn precedent(&self, repeats_halfway: bool, room: f64) -> Option<Precedent> {
        let (trail, period) = (&*self.trail, self.cycler.period);
        let (precedents, delay) = match &*trail.earlier {
            [] if repeats_halfway => (trail.solved.as_slice(), 0.5 * self.slow.period),
            earlier => (earlier, 0.0),
        };
        let now = trail.knots[0].time;
        let next = precedents
            .get(precedents.partition_point(|cycle| cycle.time + delay < now - 0.5 * period))?;
        let time = next.time + delay;
        let is_near = time + period - now < room.min(1.3 * self.widest()) + 0.01 * period;
        (is_near && trail.knots.len() > 1 && trail.weights.is_some())
            .then(|| Precedent { time, ..next.clone() })
    }

    /// Seconds between solved cycles, at the most.
    fn widest(&self) -> f64 {
        self.slow.shortest / FEWEST_CYCLES * self.tolerance_scale.powf(0.25).min(2.0)
    }

    /// Solves the furthest cycle that accuracy allows and that ends within `room` seconds.
    pub(super) fn stride(
        &mut self,
        mut precedent: Option<Precedent>,
        (room, longest): (f64, f64),
        is_accurate: bool,
    ) -> Result<Stride, Fault> {
        let states = self.cycler.integrator.system.states.clone();
        let (order, mut cycles) = self.plan(room);
        if let Some(precedent) = &precedent {
            cycles =
                1.0 + ((precedent.time - self.trail.knots[0].time) / self.cycler.period).round();
        }
        while cycles >= 2.0 {
            match self.skip((order, cycles), precedent.take(), longest, is_accurate) {
                Ok(Ok(stride)) => return Ok(stride),
                Ok(Err(TooFar(error))) => {
                    cycles = (cycles * (0.8 * error.powf(-0.4)).clamp(0.2, 0.6)).floor()
                }
                Err(Fault::Stalled(..)) => cycles = (0.25 * cycles).floor(),
                Err(fault) => return Err(fault),
            }
            self.cycler.integrator.system.states.clone_from(&states);
        }
        let last = &self.trail.knots[0];
        let effort = match &precedent {
            Some(_) => Effort::Plain,
            None if is_accurate => Effort::Full,
            None => Effort::Rough,
        };
        let mut mapped = self.cycler.run(last.time, &last.state, effort, longest)?;
        mapped.monodromy = mapped.monodromy.or(precedent.map(|cycle| cycle.monodromy));
        let monodromy = mapped.monodromy.as_ref().expect("a Jacobian was asked for");
        let multiplier =
            monodromy.instability().filter(|&multiplier| multiplier > RESTLESS && mapped.is_whole);
        let averaged = multiplier.and_then(|_| monodromy.averaged());
        let derivative = averaged.as_ref().unwrap_or(monodromy).times(&last.derivative);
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
        is_accurate: bool,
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
        let efforts = [Effort::Rough, Effort::Plain, Effort::Plain, Effort::Full, Effort::Plain];
        for &effort in &efforts[usize::from(kept.is_some())..] {
            let mut mapped = self.cycler.run(time, &start, effort, longest)?;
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
            if error > 2.0 || error.is_nan() || cycles > 4.0 && self.trail.is_clamping(&monodromy) {
                return Ok(Err(TooFar(error.max(2.0))));
            }
            let imbalance = mapped.energy_share(&capacities, &self.cycler.firm(&effect - &step))
                * mapped.throughput
                / self.trail.throughput;
            let is_settled = imbalance < CYCLE_TOLERANCE * self.tolerance_scale
                && step.component_mul(&jolts).amax() < 0.5
                && step.component_mul(weights).amax() < 1.0;
            if !is_accurate || effort != Effort::Rough && is_settled {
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
