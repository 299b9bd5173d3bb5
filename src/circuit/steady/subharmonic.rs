//! An unstable cycle that gives way to a pattern of several, as after a period doubling.

use super::average::{Blocks, Unstable};
use super::cycle::{Effort, Section};
use super::digest::Observer;
use super::monodromy::State;
use super::search::{Attractor, Searcher};
use super::shoot::{Orbit, Search};
use super::stability::{Mode, Stability, assess};
use super::state::SteadyState;
use super::warnings;
use crate::circuit::fault::Fault;
use crate::circuit::settings::search::{
    GROWTH_TIME, LONGEST_GROWTH, LONGEST_SUBHARMONIC, NEAR_RETURN, NUDGE, PATTERN_ATTEMPTS,
    PATTERN_WAIT,
};

impl Searcher {
    /// Shoots over the pattern that the unstable `orbit` grows into. If there is no stable one, as in
    /// chaos, it takes a time average.
    pub(super) fn subharmonic(
        &mut self,
        observer: &mut Observer,
        orbit: &Orbit,
        mode: &Mode,
    ) -> Result<Option<SteadyState>, Fault> {
        let earlier = self.attractor.take();
        let nudge = || NUDGE * &orbit.mapped.swings;
        let start = &orbit.start + earlier.as_ref().map_or_else(nudge, |it| it.offset.clone());
        if let Some(Attractor { cycles: Some(cycles), is_closed: true, .. }) = earlier
            && let Some(found) = self.close_pattern(observer, (cycles, &start), orbit, mode)?
        {
            return Ok(Some(found));
        }
        let growing = if earlier.is_some() { 0.0 } else { GROWTH_TIME / mode.multiplier().ln() };
        let (start, cycles) = self.await_pattern(start, growing as usize, orbit)?;
        let has_failed = earlier.is_some_and(|it| !it.is_closed && it.cycles == cycles);
        if let Some(cycles) = cycles.filter(|_| !has_failed)
            && let Some(found) = self.close_pattern(observer, (cycles, &start), orbit, mode)?
        {
            return Ok(Some(found));
        }
        self.state = start;
        let blocks = cycles.map_or(Blocks::CYCLES, Blocks::of_pattern);
        let unstable = Unstable { orbit, multiplier: None };
        let found = self.irregular(observer, Some((unstable, mode)), blocks)?;
        let offset = &self.state - &orbit.start;
        self.attractor = Some(Attractor { offset, cycles, is_closed: false });
        Ok(found)
    }

    /// Runs a transient for `growing` cycles, and on until it nearly repeats. Returns the state, and
    /// the cycles after which it does.
    fn await_pattern(
        &mut self,
        mut state: State,
        growing: usize,
        orbit: &Orbit,
    ) -> Result<(State, Option<usize>), Fault> {
        let significance = orbit.mapped.significance(&self.cycler.capacities(), &orbit.monodromy);
        let weights = significance.component_div(&orbit.mapped.swings);
        let mut seen = Vec::new();
        for count in 0..growing.min(LONGEST_GROWTH) + PATTERN_WAIT {
            let mapped =
                self.cycler.run(self.time, &state, Effort::Plain, self.cycler.patience())?;
            if !mapped.is_whole {
                break;
            }
            state = mapped.end;
            seen.extend((count >= growing).then(|| state.clone()));
            if let Some(cycles) = nearest_return(&seen, &weights) {
                return Ok((state, Some(cycles)));
            }
        }
        Ok((state, None))
    }

    /// Shoots over `count` cycles from `start`.
    fn close_pattern(
        &mut self,
        observer: &mut Observer,
        (count, start): (usize, &State),
        unstable: &Orbit,
        mode: &Mode,
    ) -> Result<Option<SteadyState>, Fault> {
        let one = (self.cycler.division, self.cycler.period);
        (self.cycler.division, self.cycler.period) = (count as f64 * one.0, count as f64 * one.1);
        let found = self.stable_orbit(observer, start);
        (self.cycler.division, self.cycler.period) = one;
        let (orbit, state) = match found {
            Ok(Some(found)) => found,
            Ok(None) | Err(Fault::Stalled(..)) => return Ok(None),
            Err(fault) => return Err(fault),
        };
        let offset = &orbit.start - &unstable.start;
        self.attractor = Some(Attractor { offset, cycles: Some(count), is_closed: true });
        let length = orbit.mapped.duration;
        let mut state = self.timed(state, length / count as f64);
        state.period = Some(length);
        if self.cycler.section == Section::Clock {
            let tick = self.schedule.clock.map(|clock| one.0 * clock.shortest);
            state.switching_frequency = tick.map(f64::recip);
        }
        orbit.confess(&mut state);
        state.warnings.push(warnings::unstable_cycle(mode.multiplier(), &warnings::pattern(count)));
        Ok(Some(state))
    }

    fn stable_orbit(
        &mut self,
        observer: &mut Observer,
        start: &State,
    ) -> Result<Option<(Orbit, SteadyState)>, Fault> {
        self.state.clone_from(start);
        let warm = Search::warm(self.options.tolerance_scale);
        let orbit = self.shoot_cycle(Search { attempts: PATTERN_ATTEMPTS, ..warm })?;
        if !orbit.is_closed {
            return Ok(None);
        }
        let state = SteadyState::of(vec![self.cycler.digest(observer)], &[1.0]);
        let stability = assess(&mut self.cycler, self.time, &orbit)?;
        Ok(matches!(stability, Stability::Stable).then_some((orbit, state)))
    }
}

/// The fewest cycles after which the latest states have all nearly come back.
fn nearest_return(states: &[State], weights: &State) -> Option<usize> {
    let distance = |back: usize, lag: usize| {
        let later = states.len() - 1 - back;
        (&states[later] - &states[later - lag]).component_mul(weights).amax()
    };
    (2..=LONGEST_SUBHARMONIC.min(states.len() / 2)).find(|&count| {
        let furthest = |lag| (0..count).map(|back| distance(back, lag)).fold(0.0, f64::max);
        furthest(count) < NEAR_RETURN * furthest(1)
    })
}
