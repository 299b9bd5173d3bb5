//! Following the envelope of the switching cycles through the period of a slow source.
//!
//! The state at the start of each cycle changes smoothly, so most cycles can be skipped: a cycle is
//! solved such that its start and its end both lie on a polynomial through the earlier ends. For a
//! long skip that is a backward differentiation formula, and for none it is the next cycle.

use nalgebra::DMatrix;

use super::cycle::{Cycler, Effort, Image, Rhythm};
use super::jacobian::{Jacobian, State};
use super::quadrature::lagrange;
use super::schedule::{Beat, next_slow_corner};
use super::shoot::Map;
use crate::circuit::fault::Fault;
use crate::circuit::observe::{Digest, Meter};

const HIGHEST_ORDER: usize = 3;
/// Cycles solved in each period of the fastest slow source, at the least.
const FEWEST_CYCLES: f64 = 48.0;
/// How far a cycle may start from its prediction, as a share of each store's swing.
const PREDICTION_TOLERANCE: f64 = 7e-3;
/// The energy by which a solved cycle may be off, as a share of the largest cycle's throughput.
const CYCLE_TOLERANCE: f64 = 3e-3;
/// The most that such an error may add to a store's change in the cycle, as a share of its swing.
const LARGEST_JOLT: f64 = 0.02;
/// With fewer cycles than this between corners, a free-running circuit's phase at each one matters.
const FEW_CYCLES: f64 = 400.0;

/// The end of a solved cycle.
#[derive(Debug, Clone)]
struct Knot {
    time: f64,
    state: State,
    /// By the state at the start of the slow period.
    derivative: DMatrix<f64>,
}

/// What one pass hands to the next.
#[derive(Debug, Clone, Default)]
pub(super) struct Trail {
    /// The latest first, back to the last corner.
    knots: Vec<Knot>,
    /// Turns a change of each store into a share of the tolerance.
    weights: Option<State>,
    swings: Option<State>,
    throughput: f64,
}

pub(super) struct Envelope<'a> {
    pub cycler: &'a mut Cycler,
    pub meter: &'a mut Meter,
    pub trail: &'a mut Trail,
    pub slow: Beat,
    pub origin: f64,
    pub tolerance_scale: f64,
    /// The latest pass's cycles, with whether each was whole.
    pub digests: Vec<(Digest, bool)>,
    /// The growth of a disturbance in its most unstable cycle, and the time spent in such cycles.
    pub instability: Option<(f64, f64)>,
}

/// A solved cycle.
struct Stride {
    image: Image,
    knot: Knot,
    growth: Option<f64>,
}

impl Envelope<'_> {
    /// Walks from `state` at `from` to the end of the slow period, for the state there.
    pub fn lead_in(&mut self, from: f64, state: State) -> Result<State, Fault> {
        let derivative = DMatrix::zeros(state.len(), 0);
        *self.trail =
            Trail { knots: vec![Knot { time: from, state, derivative }], ..Trail::default() };
        Ok(self.walk(false)?.end)
    }

    fn walk(&mut self, is_recorded: bool) -> Result<Image, Fault> {
        let (end, capacities) = (self.origin + self.slow.period, self.cycler.capacities());
        let first = self.trail.knots[0].clone();
        let (mut lows, mut highs, mut peaks) =
            (first.state.clone(), first.state.clone(), first.state.abs());
        let (mut throughput, mut is_steady) = (0.0, true);
        loop {
            let now = self.trail.knots[0].time;
            let sources = &self.cycler.integrator.equations().sources;
            let corner = next_slow_corner(sources, now + 1e-6 * self.cycler.period);
            let is_phased = self.cycler.rhythm != Rhythm::Clock
                && corner.is_finite()
                && self.slow.shortest < FEW_CYCLES * self.cycler.period;
            if end - now < self.cycler.period * if is_phased { 1e-6 } else { 0.5 } {
                break;
            }
            let room = if is_steady && !is_phased {
                (corner - self.cycler.period).min(end) - now
            } else {
                0.0
            };
            let idle = (self.slow.shortest / 256.0).max(3.0 * self.cycler.period);
            let longest = if is_phased {
                idle.min(end - now)
            } else {
                idle.min(end - now + self.cycler.period)
            };
            let Stride { image, knot, growth } = self.stride(room, longest, is_recorded)?;
            if is_recorded {
                self.digests.push((self.cycler.digest(self.meter), image.is_whole));
                if let Some(growth) = growth {
                    let (worst, time) = self.instability.unwrap_or_default();
                    self.instability = Some((worst.max(growth), time + image.duration));
                }
            }
            (lows, highs, peaks) =
                (lows.inf(&knot.state), highs.sup(&knot.state), peaks.sup(&image.peaks));
            throughput += image.throughput * (knot.time - now) / image.duration;
            let trail = &mut *self.trail;
            trail.throughput = trail.throughput.max(image.throughput);
            let swings = (&highs - &lows).sup(&image.swings).sup(&(1e-4 * &peaks));
            let swings = trail.swings.take().map_or(swings.clone(), |earlier| earlier.sup(&swings));
            if let Some(jacobian) = &image.jacobian {
                let busiest = Image { throughput: trail.throughput, ..image.clone() };
                let significance = busiest.significance(&capacities, jacobian);
                let tolerance = PREDICTION_TOLERANCE * self.tolerance_scale;
                trail.weights =
                    Some(self.cycler.firm(significance.component_div(&swings) / tolerance));
            }
            trail.swings = Some(swings);
            let is_smooth = image.is_whole && is_steady && knot.time < corner;
            trail.knots.truncate(if is_smooth { HIGHEST_ORDER + 1 } else { 0 });
            trail.knots.insert(0, knot);
            is_steady = image.is_whole && growth.is_none();
        }
        let knots = &self.trail.knots;
        let jacobian = Jacobian {
            tracked: self.cycler.trackable.clone(),
            matrix: knots[0].derivative.clone(),
        };
        let (end, swings) = (extrapolate(&knots[..knots.len().min(3)], end), highs - lows);
        self.trail.swings = Some(swings.clone());
        let duration = self.slow.period;
        Ok(Image {
            end,
            jacobian: Some(jacobian),
            peaks,
            swings,
            throughput,
            duration,
            is_whole: true,
        })
    }

    /// Solves the furthest cycle that accuracy allows and that ends within `room` seconds.
    fn stride(&mut self, room: f64, longest: f64, is_accurate: bool) -> Result<Stride, Fault> {
        let states = self.cycler.integrator.system.states.clone();
        let (order, mut cycles) = self.plan(room);
        while cycles >= 2.0 {
            match self.skip((order, cycles), longest, is_accurate) {
                Ok(Ok(stride)) => return Ok(stride),
                Ok(Err(error)) => {
                    cycles = (cycles * (0.8 * error.powf(-0.4)).clamp(0.2, 0.6)).floor()
                }
                Err(Fault::Stalled(..)) => cycles = (0.25 * cycles).floor(),
                Err(fault) => return Err(fault),
            }
            self.cycler.integrator.system.states.clone_from(&states);
        }
        let last = &self.trail.knots[0];
        let image = self.cycler.run(
            last.time,
            &last.state,
            if is_accurate { Effort::Full } else { Effort::Rough },
            longest,
        )?;
        let jacobian = image.jacobian.as_ref().expect("a Jacobian was asked for");
        let growth = jacobian.instability().filter(|&growth| growth > 1.05 && image.is_whole);
        let averaged = growth.and_then(|_| jacobian.averaged());
        let derivative = averaged.as_ref().unwrap_or(jacobian).times(&last.derivative);
        let knot = Knot { time: last.time + image.duration, state: image.end.clone(), derivative };
        Ok(Stride { image, knot, growth })
    }

    /// The order that can go furthest, and the cycles that it can advance.
    fn plan(&self, room: f64) -> (usize, f64) {
        let (knots, period) = (&self.trail.knots, self.cycler.period);
        let (Some(weights), [latest, before, ..]) = (&self.trail.weights, &knots[..]) else {
            return (1, 1.0);
        };
        let widest = self.slow.shortest / FEWEST_CYCLES * self.tolerance_scale.powf(0.25).min(2.0);
        let limit = widest.min(3.0 * (latest.time - before.time));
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

    /// Solves the last of the next `cycles`. The inner error says by how much that was too far.
    fn skip(
        &mut self,
        (order, cycles): (usize, f64),
        longest: f64,
        is_accurate: bool,
    ) -> Result<Result<Stride, f64>, Fault> {
        let (knots, capacities) = (&self.trail.knots, self.cycler.capacities());
        let time = knots[0].time + (cycles - 1.0) * self.cycler.period;
        let predicted = extrapolate(&knots[..=order], time);
        let (mut start, mut kept) = (predicted.clone(), None);
        self.cycler.settle(time, &mut start, &knots[0].state);
        for (attempt, effort) in
            [Effort::Rough, Effort::Plain, Effort::Full, Effort::Plain].into_iter().enumerate()
        {
            let mut image = self.cycler.run(time, &start, effort, longest)?;
            let jacobian: Jacobian =
                image.jacobian.take().or(kept.take()).expect("the first has one");
            let times = std::iter::once(time + image.duration)
                .chain(knots[..order].iter().map(|knot| knot.time));
            let shares = lagrange(&times.collect::<Vec<_>>(), time);
            let is_stable = jacobian.instability().is_none_or(|growth| growth <= 1.05);
            let Some(resolvent) = jacobian
                .resolvent(shares[0])
                .filter(|r| r.is_forward && is_stable && image.is_whole)
            else {
                break;
            };
            let earlier = || knots.iter().zip(&shares[1..]);
            let on_curve = earlier()
                .fold(shares[0] * &image.end, |sum, (knot, &share)| sum + share * &knot.state);
            let step = self.cycler.firm(resolvent.apply(&(on_curve - &start)));
            let effect = jacobian.apply(&step);
            start += &step;
            let weights = self.trail.weights.as_ref().expect("the plan had them");
            let error = (&start - &predicted).component_mul(weights).amax();
            tracing::trace!(time, cycles, order, attempt, error, "skipping cycles");
            if error > 2.0 || error.is_nan() {
                return Ok(Err(error.max(2.0)));
            }
            let imbalance = image.energy_share(&capacities, &(&effect - &step)) * image.throughput
                / self.trail.throughput;
            // A capacitor that a source holds turns a small error into a large current.
            let jolt = (&effect - &step)
                .component_div(&image.swings)
                .component_mul(&image.significance(&capacities, &jacobian));
            let is_settled = imbalance < CYCLE_TOLERANCE * self.tolerance_scale
                && self.cycler.firm(jolt).amax() < LARGEST_JOLT;
            if !is_accurate || attempt > 0 && is_settled {
                let zero = DMatrix::zeros(start.len(), knots[0].derivative.ncols());
                let inherited =
                    earlier().fold(zero, |sum, (knot, &share)| sum + share * &knot.derivative);
                let derivative = jacobian.times(&resolvent.times(inherited));
                let knot =
                    Knot { time: time + image.duration, state: &image.end + effect, derivative };
                return Ok(Ok(Stride {
                    image: Image { jacobian: Some(jacobian), ..image },
                    knot,
                    growth: None,
                }));
            }
            self.cycler.settle(time, &mut start, &image.end);
            kept = Some(jacobian);
        }
        Ok(Err(8.0))
    }
}

impl Map for Envelope<'_> {
    fn apply(&mut self, start: &State, _: Effort) -> Result<Image, Fault> {
        let identity = Jacobian::identity(&self.cycler.trackable, start.len()).matrix;
        let knots = &mut self.trail.knots;
        if knots.is_empty() {
            knots.push(Knot {
                time: self.origin,
                state: start.clone(),
                derivative: identity.clone(),
            });
        }
        // The last pass ran into this one's start, and so gives it a slope.
        let (delay, offset) = (self.origin - knots[0].time, start - &knots[0].state);
        for knot in knots {
            *knot = Knot {
                time: knot.time + delay,
                state: &knot.state + &offset,
                derivative: identity.clone(),
            };
        }
        self.digests.clear();
        self.instability = None;
        self.walk(true).inspect_err(|_| self.trail.knots.clear())
    }
}

fn extrapolate(knots: &[Knot], time: f64) -> State {
    let shares = lagrange(&knots.iter().map(|knot| knot.time).collect::<Vec<_>>(), time);
    let zero = State::zeros(knots[0].state.len());
    knots.iter().zip(shares).fold(zero, |sum, (knot, share)| sum + share * &knot.state)
}
