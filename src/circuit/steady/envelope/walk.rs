//! One pass along an envelope, as a period map.

use nalgebra::DMatrix;

use super::follower::{Ending, Envelope};
use super::trail::{Knot, Precedent, Stride, extrapolate};
use crate::circuit::fault::Fault;
use crate::circuit::settings::envelope::{
    FEWEST_CYCLES, HIGHEST_ORDER, IDLE_ENERGY, IDLE_STRETCHES, LONGEST_RETURN, LOOK_EVERY,
    NOTABLE_UNREST, PHASED_CYCLES, PREDICTION_TOLERANCE, RELAXED_PREDICTION,
};
use crate::circuit::steady::cycle::{Effort, Mapped, Section};
use crate::circuit::steady::digest::Digest;
use crate::circuit::steady::monodromy::{Monodromy, State};
use crate::circuit::steady::shoot::PeriodMap;
use crate::circuit::steady::stability::Mode;

impl Envelope<'_> {
    /// Walks from `state` at `from` to the end of the slow period, for the state there.
    /// Its cycles are accurate from the time `careful` on.
    pub fn lead_in(&mut self, (from, careful): (f64, f64), state: State) -> Result<State, Fault> {
        let derivative = DMatrix::zeros(state.len(), 0);
        self.trail.knots.push(Knot { time: from, state, derivative });
        let is_phased = self.is_phased();
        let effort_at = |time: f64| match time < careful {
            _ if is_phased => Effort::Plain,
            true => Effort::Rough,
            false => Effort::Trial,
        };
        let end = self.walk(effort_at, false)?.end;
        let (cycles, seconds) = self.pass.switching;
        let share = (self.origin + self.slow.period - from) / self.slow.period;
        let is_few = share > 0.5 && cycles < 0.5 * PHASED_CYCLES * share;
        let is_slow = self.slow.shortest * cycles < PHASED_CYCLES * seconds;
        self.trail.has_few_cycles = (cycles > 0.0).then_some(is_few || is_slow);
        Ok(end)
    }

    /// Whether every cycle has to be solved, because its phase at a corner matters.
    pub fn is_phased(&self) -> bool {
        let guess = self.slow.shortest < PHASED_CYCLES * self.cycler.period;
        self.cycler.section != Section::Clock
            && self.has_corners
            && self.trail.has_few_cycles.unwrap_or(guess)
    }

    /// One pass, with the effort that `effort_at` gives for each time.
    fn walk(
        &mut self,
        effort_at: impl Fn(f64) -> Effort,
        is_recorded: bool,
    ) -> Result<Mapped, Fault> {
        let periods = match self.ending {
            Ending::Period => 1.0,
            Ending::HalfPeriod(_) => 0.5,
            Ending::Crossing { .. } => LONGEST_RETURN,
        };
        let end = self.origin + periods * self.slow.period;
        let (first, mut is_differentiated) = (self.trail.knots[0].state.clone(), true);
        let (mut lows, mut highs, mut peaks) = (first.clone(), first.clone(), first.abs());
        let mut travel = State::zeros(first.len());
        let (mut throughput, mut is_steady, mut crossing) = (0.0, true, None);
        let tolerance = PREDICTION_TOLERANCE * self.tolerance_scale;
        let is_phased = self.is_phased();
        for count in 0.. {
            let (now, cycle) = (self.trail.knots[0].time, self.cycler.period);
            let sources = &self.cycler.integrator.equations().sources;
            let corner = self.slow.next_corner(sources, now + 1e-6 * cycle);
            // A pause is cut at the very end, where an edge may begin the switching again.
            let is_exact = is_phased || self.has_corners && self.trail.is_mid_cycle;
            if crossing.is_some() || end - now < cycle * if is_exact { 1e-6 } else { 0.5 } {
                break;
            }
            let room = if is_steady && !is_phased { (corner - cycle).min(end) - now } else { 0.0 };
            let idle = (self.slow.shortest / IDLE_STRETCHES).max(3.0 * cycle);
            let longest = idle.min(end - now + if is_exact { 0.0 } else { cycle });
            let share = f64::from(self.has_corners) * IDLE_ENERGY * self.tolerance_scale.min(1.0);
            self.cycler.integrator.set_idle_energy(share * self.trail.inductor_throughput);
            let precedent = self.precedent(room);
            let effort = effort_at(now);
            // Where every cycle is solved, only shooting needs their monodromy matrices.
            is_differentiated &= effort != Effort::Plain || !is_phased;
            let stride = match is_differentiated {
                true => self.stride(precedent, (room, longest), effort)?,
                false => self.next_cycle(None, longest, Effort::Plain)?,
            };
            if is_recorded {
                self.record(&stride, periods, effort != Effort::Trial);
            }
            let Stride { mapped, knot, multiplier, .. } = stride;
            (lows, highs, peaks) =
                (lows.inf(&knot.state), highs.sup(&knot.state), peaks.sup(&mapped.peaks));
            let cycles = (knot.time - now) / mapped.duration;
            if mapped.is_whole {
                let (count, seconds) = self.pass.switching;
                self.pass.switching = (count + cycles, seconds + knot.time - now);
            }
            throughput += mapped.throughput * cycles;
            travel.axpy(cycles, &mapped.swings, 1.0);
            if count % LOOK_EVERY == 0 {
                self.trail.growing = growing_period(&mapped).filter(|&it| it < self.slow.period);
            }
            let trail = &mut *self.trail;
            let is_clamping = mapped.monodromy.as_ref().is_some_and(|it| trail.is_clamping(it));
            let allowed =
                if effort.is_relaxed() { tolerance.max(RELAXED_PREDICTION) } else { tolerance };
            trail.learn(self.cycler, &mapped, (&highs - &lows, &peaks), allowed);
            let is_smooth = mapped.is_whole && is_steady && knot.time < corner && !is_clamping;
            let before = trail.knots[0].clone();
            trail.knots.truncate(if is_smooth { HIGHEST_ORDER + 1 } else { 0 });
            trail.knots.insert(0, knot);
            is_steady = mapped.is_whole && multiplier.is_none();
            crossing = self.crossing(&before);
        }
        self.cycler.integrator.set_idle_energy(0.0);
        let is_whole = crossing.is_some() || !matches!(self.ending, Ending::Crossing { .. });
        let (duration, end, matrix) = self.finish(crossing.unwrap_or(end));
        let monodromy =
            is_differentiated.then(|| Monodromy { tracked: self.cycler.trackable.clone(), matrix });
        let swings = highs - lows;
        self.trail.swings = Some(swings.clone());
        Ok(Mapped {
            end,
            monodromy,
            peaks,
            swings,
            throughput,
            duration,
            is_whole,
            delays_repeat: true,
            travel: Some(travel),
        })
    }

    /// Keeps the cycle just solved, in a pass of so many `periods`.
    fn record(&mut self, stride: &Stride, periods: f64, is_result: bool) {
        let Stride { start, mapped, knot, multiplier } = stride;
        let &Mapped { duration, is_whole, .. } = mapped;
        if let Some(monodromy) =
            mapped.monodromy.clone().filter(|_| is_whole && multiplier.is_none())
        {
            let (time, start, end) = (knot.time - duration, start.clone(), mapped.end.clone());
            self.trail.solved.push(Precedent { time, start, end, duration, monodromy });
        }
        self.note_instability(stride, periods);
        if !is_result {
            return;
        }
        self.pass.digests.push(Digest { is_whole, ..self.cycler.digest(self.observer) });
        if let Ending::HalfPeriod(mirror) = self.ending {
            let (delay, clock) =
                (0.5 * self.slow.period, self.cycler.integrator.equations().time_unknown);
            self.cycler.trace.transform(delay, |unknowns| {
                mirror.solution(unknowns);
                unknowns[clock] += delay;
            });
            self.pass.digests.push(Digest { is_whole, ..self.cycler.digest(self.observer) });
        }
    }

    fn note_instability(&mut self, stride: &Stride, periods: f64) {
        let Stride { start, mapped, multiplier, .. } = stride;
        let change = &mapped.end - start;
        let before = self.pass.change.replace(change.clone());
        let unrest =
            |before: State| mapped.energy_share(&self.cycler.capacities(), &(&change - before));
        if let Some(multiplier) = multiplier
            && before.is_some_and(|it| unrest(it) > NOTABLE_UNREST)
        {
            let (worst, share) = self.pass.instability;
            let more = mapped.duration / (periods.min(1.0) * self.slow.period);
            self.pass.instability = (worst.max(*multiplier), share + more);
        }
    }

    /// When the envelope came back to its section, if it has since the knot `before`.
    fn crossing(&self, before: &Knot) -> Option<f64> {
        let Ending::Crossing { reactive, level } = self.ending else { return None };
        let knots = &self.trail.knots[..self.trail.knots.len().min(3)];
        let [from, to] = [before, &knots[0]].map(|knot| knot.state[reactive] - level);
        if from >= 0.0 || to < 0.0 || before.time - self.origin < 0.3 * self.slow.period {
            return None;
        }
        let pace = (knots[0].time - before.time) / (to - from);
        let closer = |time: f64| time - pace * (extrapolate(knots, time)[reactive] - level);
        Some(closer(closer(closer(knots[0].time))).clamp(before.time, knots[0].time))
    }

    /// Ends a pass at `time`. Returns its length, the state there, and that state's derivative.
    fn finish(&mut self, time: f64) -> (f64, State, DMatrix<f64>) {
        let knots = &mut self.trail.knots;
        if let Ending::HalfPeriod(mirror) = self.ending {
            for knot in knots.iter_mut() {
                mirror.charges(knot.state.as_mut_slice());
                let columns = knot.derivative.as_mut_slice().chunks_mut(knot.state.len().max(1));
                columns.for_each(|column| mirror.charges(column));
            }
        }
        let (end, mut matrix) =
            (extrapolate(&knots[..knots.len().min(3)], time), knots[0].derivative.clone());
        self.pass.period = self.slow.period;
        if let (Ending::Crossing { reactive, .. }, [latest, before, ..]) = (self.ending, &knots[..])
        {
            // A disturbed run meets the section sooner or later, not beside it.
            let motion = &latest.state - &before.state;
            matrix -= (&motion / motion[reactive]) * matrix.row(reactive).into_owned();
            self.pass.period = time - self.origin;
            self.pass.digests.pop_if(|last| last.start + 0.5 * last.duration > time);
        }
        (time - self.origin, end, matrix)
    }
}

/// The period of a slow oscillation that grows in this cycle. Long strides would damp it.
fn growing_period(mapped: &Mapped) -> Option<f64> {
    let mode = Mode::least_damped(mapped.monodromy.as_ref()?, mapped.duration)?;
    let period = 1.0 / mode.frequency();
    (mode.multiplier() > 1.0 && period > FEWEST_CYCLES * mapped.duration).then_some(period)
}

impl PeriodMap for Envelope<'_> {
    fn apply(&mut self, start: &State, effort: Effort) -> Result<Mapped, Fault> {
        let identity = Monodromy::identity(&self.cycler.trackable, start.len()).matrix;
        let knots = &mut self.trail.knots;
        if knots.is_empty() {
            self.trail.is_mid_cycle = self.has_corners && self.cycler.section != Section::Clock;
            knots.push(Knot {
                time: self.origin,
                state: start.clone(),
                derivative: identity.clone(),
            });
        }
        // The last pass ran into this one's start, and so gives it a slope.
        let (delay, offset) = (self.origin - knots[0].time, start - &knots[0].state);
        for knot in knots {
            knot.time += delay;
            knot.state += &offset;
            knot.derivative.clone_from(&identity);
        }
        let solved = std::mem::take(&mut self.trail.solved);
        // After a long step, or on a limit cycle of another size, other cycles have to be chosen.
        let is_stale = effort == Effort::Trial
            || effort == Effort::Full && matches!(self.ending, Ending::Crossing { .. });
        self.trail.earlier = if is_stale { Vec::new() } else { solved };
        let instability = std::mem::take(&mut self.pass).instability;
        let mapped = self.walk(|_| effort, true).inspect_err(|_| self.trail.knots.clear())?;
        if mapped.monodromy.is_none() {
            self.pass.instability = instability;
        }
        Ok(mapped)
    }
}
