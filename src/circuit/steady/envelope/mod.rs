//! Following the envelope of the switching cycles through the period of a slow source.
//!
//! The state at the start of each cycle changes smoothly, so most cycles can be skipped: a cycle is
//! solved such that its start and its end both lie on a polynomial through the earlier ends. For a
//! long skip that is a backward differentiation formula, and for none it is the next cycle.

mod quadrature;
mod stride;

use std::sync::Arc;

use nalgebra::DMatrix;

use super::cycle::{Cycler, Effort, Mapped, Section};
use super::monodromy::{Monodromy, State};
use super::schedule::{CommonPeriod, next_slow_corner};
use super::shoot::PeriodMap;
use crate::circuit::fault::Fault;
use crate::circuit::observe::{Digest, Meter};
use crate::numerics::lagrange;
pub(super) use quadrature::shares;
use stride::{HIGHEST_ORDER, Precedent, Stride};

/// How far a cycle may start from its prediction, as a share of each reactive element's swing.
const PREDICTION_TOLERANCE: f64 = 1e-2;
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
    /// Turns a change of each reactive element into a share of the tolerance.
    weights: Option<State>,
    /// Each reactive element's swing over the slow period, and its largest within a cycle.
    swings: Option<State>,
    ripples: Option<State>,
    /// The memory of each reactive element that matters, in the latest cycle.
    memory: Option<State>,
    throughput: f64,
    /// The cycles solved so far in this pass, and all those of the last.
    solved: Vec<Precedent>,
    earlier: Arc<[Precedent]>,
}

impl Trail {
    /// Whether a reactive element has suddenly stopped remembering, as a capacitor does when a
    /// rectifier begins to conduct. The envelope has a corner there, though its prediction may hold
    /// by chance.
    fn is_clamping(&self, monodromy: &Monodromy) -> bool {
        let now = monodromy.memory();
        self.memory.iter().flatten().zip(&now).any(|(&before, &now)| before > 0.3 && now < 0.01)
    }
}

pub(super) struct Envelope<'a> {
    pub cycler: &'a mut Cycler,
    pub meter: &'a mut Meter,
    pub trail: &'a mut Trail,
    pub slow: CommonPeriod,
    pub origin: f64,
    pub tolerance_scale: f64,
    /// The latest pass's cycles, with whether each was whole.
    pub digests: Vec<(Digest, bool)>,
    /// The growth of a disturbance in its most unstable cycle, and the time spent in such cycles.
    pub instability: Option<(f64, f64)>,
}

impl Envelope<'_> {
    /// Walks from `state` at `from` to the end of the slow period, for the state there.
    pub fn lead_in(&mut self, from: f64, state: State) -> Result<State, Fault> {
        let derivative = DMatrix::zeros(state.len(), 0);
        *self.trail =
            Trail { knots: vec![Knot { time: from, state, derivative }], ..Trail::default() };
        Ok(self.walk(false)?.end)
    }

    fn walk(&mut self, is_recorded: bool) -> Result<Mapped, Fault> {
        let (end, capacities) = (self.origin + self.slow.period, self.cycler.capacities());
        let first = self.trail.knots[0].clone();
        let (mut lows, mut highs, mut peaks) =
            (first.state.clone(), first.state.clone(), first.state.abs());
        let (mut throughput, mut is_steady) = (0.0, true);
        // Whether the state repeats after half the period, as it does behind a bridge.
        let mut halfway = None;
        loop {
            let now = self.trail.knots[0].time;
            let sources = &self.cycler.integrator.equations().sources;
            let corner = next_slow_corner(sources, now + 1e-6 * self.cycler.period);
            let is_phased = self.cycler.section != Section::Clock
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
            if halfway.is_none() && now - self.origin > 0.5 * self.slow.period - self.cycler.period
            {
                let weights = self.trail.weights.as_ref().filter(|_| is_recorded);
                halfway = Some(weights.is_some_and(|weights| {
                    (&self.trail.knots[0].state - &first.state).component_mul(weights).amax() < 15.0
                }));
            }
            let precedent = self.precedent(halfway == Some(true), room);
            let Stride { start, mapped, knot, multiplier } =
                self.stride(precedent, (room, longest), is_recorded)?;
            if is_recorded {
                if let Some(monodromy) =
                    mapped.monodromy.clone().filter(|_| mapped.is_whole && multiplier.is_none())
                {
                    let time = knot.time - mapped.duration;
                    self.trail.solved.push(Precedent {
                        time,
                        start,
                        end: mapped.end.clone(),
                        duration: mapped.duration,
                        monodromy,
                    });
                }
                self.digests.push((self.cycler.digest(self.meter), mapped.is_whole));
                if let Some(multiplier) = multiplier {
                    let (worst, time) = self.instability.unwrap_or_default();
                    self.instability = Some((worst.max(multiplier), time + mapped.duration));
                }
            }
            (lows, highs, peaks) =
                (lows.inf(&knot.state), highs.sup(&knot.state), peaks.sup(&mapped.peaks));
            throughput += mapped.throughput * (knot.time - now) / mapped.duration;
            let trail = &mut *self.trail;
            let is_clamping =
                mapped.monodromy.as_ref().is_some_and(|monodromy| trail.is_clamping(monodromy));
            trail.throughput = trail.throughput.max(mapped.throughput);
            let swings = (&highs - &lows).sup(&mapped.swings).sup(&(1e-4 * &peaks));
            let swings = trail.swings.take().map_or(swings.clone(), |earlier| earlier.sup(&swings));
            if let Some(monodromy) = &mapped.monodromy {
                let busiest = Mapped { throughput: trail.throughput, ..mapped.clone() };
                let energies = capacities.component_mul(&peaks).component_mul(&peaks);
                trail.memory = Some(monodromy.memory().zip_map(&energies, |memory, energy| {
                    if energy > trail.throughput { memory } else { 0.0 }
                }));
                // Errors add up only in a reactive element that remembers them.
                let lasting = monodromy.memory().map(|memory| 0.35 + 0.65 * memory.powi(8));
                let significance =
                    busiest.significance(&capacities, monodromy).component_mul(&lasting);
                let tolerance = PREDICTION_TOLERANCE
                    * self.tolerance_scale
                    * if is_recorded { 1.0 } else { 1.5 };
                trail.weights =
                    Some(self.cycler.firm(significance.component_div(&swings) / tolerance));
            }
            trail.swings = Some(swings);
            trail.ripples = Some(
                trail
                    .ripples
                    .as_ref()
                    .map_or(mapped.swings.clone(), |most| most.sup(&mapped.swings)),
            );
            let is_smooth = mapped.is_whole && is_steady && knot.time < corner && !is_clamping;
            trail.knots.truncate(if is_smooth { HIGHEST_ORDER + 1 } else { 0 });
            trail.knots.insert(0, knot);
            is_steady = mapped.is_whole && multiplier.is_none();
        }
        let knots = &self.trail.knots;
        let monodromy = Monodromy {
            tracked: self.cycler.trackable.clone(),
            matrix: knots[0].derivative.clone(),
        };
        let (end, swings) = (extrapolate(&knots[..knots.len().min(3)], end), highs - lows);
        self.trail.swings = Some(swings.clone());
        let duration = self.slow.period;
        Ok(Mapped {
            end,
            monodromy: Some(monodromy),
            peaks,
            swings,
            throughput,
            duration,
            is_whole: true,
        })
    }
}

impl PeriodMap for Envelope<'_> {
    fn apply(&mut self, start: &State, _: Effort) -> Result<Mapped, Fault> {
        let identity = Monodromy::identity(&self.cycler.trackable, start.len()).matrix;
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
        self.trail.earlier = std::mem::take(&mut self.trail.solved).into();
        self.digests.clear();
        self.instability = None;
        self.walk(true).inspect_err(|_| self.trail.knots.clear())
    }
}

fn extrapolate(knots: &[Knot], time: f64) -> State {
    let times: Vec<f64> = knots.iter().map(|knot| knot.time).collect();
    let shares = lagrange(&times, time);
    let zero = State::zeros(knots[0].state.len());
    knots.iter().zip(shares).fold(zero, |sum, (knot, share)| sum + share * &knot.state)
}
