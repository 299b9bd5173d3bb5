//! A circuit whose switching cycle is its whole period, unless that cycle is unstable.

use super::average::{Blocks, Unstable, average};
use super::cycle::{Effort, Section};
use super::digest::Observer;
use super::envelope::{Ending, Envelope, Trail};
use super::schedule::CommonPeriod;
use super::search::Searcher;
use super::shoot::{Orbit, Search, shoot};
use super::stability::{Mode, Stability, assess};
use super::state::SteadyState;
use super::warnings;
use crate::circuit::fault::Fault;
use crate::circuit::settings::search::STRETCHES;
use crate::circuit::settings::shooting::{
    LIMIT_CYCLE_STRIDES, OWN_FREQUENCY, SETTLING, SHEER_RINGING,
};

impl Searcher {
    /// Returns `None` if the circuit turns out to be of another kind.
    pub(super) fn periodic(
        &mut self,
        observer: &mut Observer,
    ) -> Result<Option<SteadyState>, Fault> {
        let Some(orbit) = self.close_orbit()? else { return Ok(None) };
        if !orbit.is_closed {
            return self.irregular(observer, None, Blocks::CYCLES);
        }
        let digests = match self.schedule.slow {
            Some(slow) => {
                let length = 0.7 * slow.shortest / STRETCHES;
                observer.stretches(self.equations(), &self.cycler.trace, length)
            }
            None => vec![self.cycler.digest(observer)],
        };
        let total: f64 = digests.iter().map(|digest| digest.duration).sum();
        let weights: Vec<f64> = digests.iter().map(|digest| digest.duration / total).collect();
        let mut state = self.timed(SteadyState::of(digests, &weights), orbit.mapped.duration);
        orbit.confess(&mut state);
        match assess(&mut self.cycler, self.time, &orbit)? {
            Stability::Stable => {}
            Stability::Marginal(mode) => {
                state.warnings.push(warnings::marginal(mode.frequency(), mode.growth().1));
            }
            Stability::Unstable(mode) => {
                let found = self.beyond(observer, &orbit, &mode)?;
                self.state = orbit.start;
                return Ok(found);
            }
        }
        Ok(Some(state))
    }

    /// The motion that an unstable orbit gives way to.
    fn beyond(
        &mut self,
        observer: &mut Observer,
        orbit: &Orbit,
        mode: &Mode,
    ) -> Result<Option<SteadyState>, Fault> {
        if self.schedule.slow.is_none() {
            if !mode.is_slow() {
                return self.subharmonic(observer, orbit, mode);
            } else if let Some(state) = self.limit_cycle(observer, orbit, mode)? {
                return Ok(Some(state));
            }
        }
        let unstable = Unstable { orbit, multiplier: Some(mode.multiplier()) };
        self.irregular(observer, Some((unstable, mode)), Blocks::CYCLES)
    }

    /// Shoots, and wherever that fails lets a plain transient come nearer first.
    fn close_orbit(&mut self) -> Result<Option<Orbit>, Fault> {
        let (scale, start) = (self.options.tolerance_scale, self.state.clone());
        let first = if self.is_warm {
            self.shoot_cycle(Search::warm(scale).closer(self.closeness))
        } else {
            match self.leave_rest() {
                Ok(false) => return Ok(None),
                Ok(true) => self.shoot_cycle(Search::cold(scale).closer(self.closeness)),
                Err(fault) => Err(fault),
            }
        };
        let mut found = match first {
            // Relaxed cycles and long pseudo-steps can lead where the circuit would never go.
            Err(Fault::Stalled(..)) if !self.is_warm => {
                self.state = start;
                None
            }
            outcome => Some(outcome?),
        };
        for cycles in SETTLING {
            if !self.keeps_to_clock() {
                return Ok(None);
            }
            if found.as_ref().is_some_and(|orbit| orbit.is_closed || !orbit.mapped.is_whole) {
                break;
            }
            // A slow period is hundreds of steps, and its start-up is short.
            for _ in 0..if self.schedule.slow.is_some() { cycles / 20 } else { cycles } {
                let patience = self.cycler.patience();
                self.state = self.cycler.run(self.time, &self.state, Effort::Plain, patience)?.end;
            }
            found = Some(self.shoot_cycle(Search::cautious(scale))?);
        }
        Ok(found.filter(|orbit| orbit.mapped.is_whole))
    }

    /// Shoots over one period of the slow oscillation that an unstable mode grows into.
    fn limit_cycle(
        &mut self,
        observer: &mut Observer,
        orbit: &Orbit,
        mode: &Mode,
    ) -> Result<Option<SteadyState>, Fault> {
        let Some((reactive, nudge)) = mode.section(orbit) else { return Ok(None) };
        let mut start = &orbit.start + self.limit_cycle.take().unwrap_or(nudge);
        start[reactive] = orbit.start[reactive];
        let (period, scale) = (1.0 / mode.frequency(), self.options.tolerance_scale);
        let slow = CommonPeriod { period, is_exact: true, shortest: period };
        let tick = self.schedule.clock.map(|clock| self.cycler.division * clock.shortest);
        let (capacities, mut trail) = (self.cycler.capacities(), Trail::default());
        let mut envelope =
            Envelope::new(&mut self.cycler, observer, &mut trail, (slow, self.time), scale);
        envelope.ending = Ending::Crossing { reactive, level: start[reactive] };
        envelope.widest = envelope.widest.min(period / LIMIT_CYCLE_STRIDES);
        let cycle = match shoot(&mut envelope, start, &capacities, Search::limit_cycle(scale)) {
            Err(Fault::Stalled(..)) => return Ok(None),
            outcome => outcome?,
        };
        if !cycle.is_closed {
            return Ok(None);
        }
        let mut state = envelope.summarise(tick);
        cycle.confess(&mut state);
        let consequence = warnings::limit_cycle(1.0 / cycle.mapped.duration);
        state.warnings.push(warnings::unstable_loop(mode.growth(), &consequence));
        self.limit_cycle = Some(cycle.start - &orbit.start);
        Ok(Some(state))
    }

    /// A time average over a transient, which starts beside the `unstable` orbit if there is one.
    pub(super) fn irregular(
        &mut self,
        observer: &mut Observer,
        unstable: Option<(Unstable<'_>, &Mode)>,
        blocks: Blocks,
    ) -> Result<Option<SteadyState>, Fault> {
        let (capacities, cycler, mut time) =
            (self.cycler.capacities(), &mut self.cycler, self.time);
        let mut next = |state: &_, is_kept: bool| {
            let mapped = cycler.run(time, state, Effort::Plain, cycler.patience())?;
            time += if cycler.section == Section::Clock { cycler.period } else { mapped.duration };
            let digest = is_kept.then(|| (cycler.digest(observer), 1.0));
            Ok((mapped, digest.into_iter().collect()))
        };
        let (near, mode) = unstable.unzip();
        let start = (self.state.clone(), &capacities);
        let found = average(&mut next, start, near, blocks, self.options.tolerance_scale)?;
        let Some(found) = found else {
            self.state = self.cycler.state_of(&self.cycler.integrator.present().charges);
            return Ok(None);
        };
        if let Some(reactive) = found.unsettled {
            return Err(self.unsettled(reactive));
        }
        self.state = found.end;
        let cycles = found.digests.iter().zip(&found.weights);
        let frequency: f64 = cycles.map(|(digest, weight)| weight / digest.duration).sum();
        let consequence = warnings::averaged(found.digests.len(), "cycles", found.uncertainty);
        let mut state = self.timed(SteadyState::of(found.digests, &found.weights), 1.0 / frequency);
        state.uncertainty = found.uncertainty;
        state.warnings.push(match mode.map(|mode| (mode, mode.multiplier())) {
            Some((_, growth)) if growth > SHEER_RINGING.0 && found.unrest < SHEER_RINGING.1 => {
                warnings::lasting_ringing(&consequence)
            }
            Some((mode, _)) if mode.is_slow() => {
                warnings::unstable_loop(mode.growth(), &consequence)
            }
            Some((_, growth)) => warnings::unstable_cycle(growth, &consequence),
            None => warnings::no_orbit(&consequence),
        });
        Ok(Some(state))
    }

    /// Fills in the times, given the mean length of a cycle.
    pub(super) fn timed(&self, state: SteadyState, length: f64) -> SteadyState {
        let (cycler, slow) = (&self.cycler, self.schedule.slow);
        let period = if cycler.section == Section::Clock { cycler.period } else { length };
        let tick = self
            .schedule
            .clock
            .map_or(length / cycler.division, |clock| cycler.division * clock.shortest);
        let own = cycler.integrator.busiest_switch().filter(|(closings, _)| {
            self.schedule.clock.is_some() && closings * tick > OWN_FREQUENCY * period
        });
        SteadyState {
            period: Some(period),
            switching_frequency: slow.is_none().then(|| 1.0 / own.map_or(tick, |own| own.1)),
            slow_frequency: slow.map(|slow| 1.0 / slow.period),
            ..state
        }
    }
}
