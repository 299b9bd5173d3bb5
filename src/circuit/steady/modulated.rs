//! A circuit that switches within the period of a slow source.

use super::average::{Blocks, Unstable, average};
use super::cycle::Effort;
use super::digest::Observer;
use super::envelope::{Ending, Envelope, Trail, switching_frequency};
use super::monodromy::State;
use super::schedule::CommonPeriod;
use super::search::Searcher;
use super::shoot::{PeriodMap, Search, shoot};
use super::stability::Mode;
use super::state::{SteadyState, VISIBLE};
use super::warnings;
use crate::circuit::fault::Fault;
use crate::circuit::settings::envelope::{LONG_MEMORY, PHASED_ATTEMPTS, PHASED_REUSE};

impl Searcher {
    /// Returns `None` if the circuit turns out to be of another kind.
    pub(super) fn modulated(
        &mut self,
        observer: &mut Observer,
        slow: CommonPeriod,
    ) -> Result<Option<SteadyState>, Fault> {
        let (clock, scale) = (self.schedule.clock, self.options.tolerance_scale);
        let on_tick = |time: f64, origin: f64| {
            clock.map_or(time, |clock| origin + (time / clock.period).ceil() * clock.period)
        };
        let sources = &self.equations().sources;
        let quiet = slow.quiet_time(sources).filter(|_| self.schedule.line_frequency.is_some());
        let (origin, typical) = match (quiet, self.schedule.origin) {
            // The mains has its RMS value 75° before the quiet time.
            (Some(quiet), origin) => {
                let lead = 75.0 / 360.0 / self.schedule.line_frequency.unwrap_or(1.0);
                (on_tick(quiet, origin), on_tick(quiet + slow.period - lead, origin))
            }
            (None, origin) => (origin, on_tick(slow.typical_time(sources), origin)),
        };
        let (capacities, times) = (self.cycler.capacities(), (slow, origin));
        let mut has_long_memory = false;
        if !self.is_warm {
            self.cycler.loosen_parasitics();
            self.trail = Trail::default();
            if clock.is_some() {
                self.time = typical;
            } else if self.time <= origin {
                self.time += slow.period;
            }
            // The lead-in need not cover a half wave that is the next one mirrored.
            if let Some(mirror) = self.mirror.as_ref().filter(|mirror| mirror.spans(slow))
                && self.time <= origin + 0.5 * slow.period
            {
                self.time += 0.5 * slow.period;
                mirror.charges(self.state.as_mut_slice());
            }
            // Where no cycle can be skipped, a guess would cost as much as it saves.
            if !Envelope::new(&mut self.cycler, observer, &mut self.trail, times, scale).is_phased()
            {
                let Some(slowest) = self.guess_typical_cycle()? else { return Ok(None) };
                has_long_memory = slowest > LONG_MEMORY * slow.period;
            }
        }
        let tick = clock.map(|clock| self.cycler.division * clock.shortest);
        let is_visible = self.cycler.period * VISIBLE >= 1.0;
        let mut envelope = Envelope::new(&mut self.cycler, observer, &mut self.trail, times, scale);
        if is_visible {
            // Such cycles are part of the flicker, whose spectrum needs them all.
            envelope.widest = 0.0;
        }
        if !self.is_warm {
            let careful =
                origin + slow.period * if has_long_memory { 2.0 } else { 1.0 - LONG_MEMORY };
            self.state = envelope.lead_in((self.time, careful), self.state.clone())?;
        }
        if let Some(mirror) = self.mirror.as_ref().filter(|mirror| mirror.spans(slow)) {
            envelope.ending = Ending::HalfPeriod(mirror);
        }
        let mut search = Search::envelope(scale, self.is_warm);
        // The corner cuts a cycle at any phase, so what a controller samples there jumps, and the
        // period map may have no fixed point. From an earlier answer that shows soon.
        let is_phased = envelope.is_phased();
        let is_near = is_phased && self.is_warm;
        if is_phased {
            search.keeps_monodromy = PHASED_REUSE;
        }
        if is_near {
            search.attempts = PHASED_ATTEMPTS;
        }
        let first = if has_long_memory { Effort::Trial } else { Effort::Full };
        let mut orbit =
            shoot(&mut envelope, self.state.clone(), &capacities, Search { first, ..search })?;
        if !orbit.is_closed && !is_near {
            let cautious = Search { pseudo_step: 2.0, ..search };
            orbit = shoot(&mut envelope, orbit.mapped.end, &capacities, cautious)?;
        }
        self.state.clone_from(&orbit.mapped.end);
        let mut growing = None;
        if orbit.is_closed {
            let mut state = envelope.summarise(tick);
            orbit.confess(&mut state);
            // Broyden's updates can leave a stable loop looking unstable, so a fresh matrix decides.
            if Mode::growing_over_envelope(&orbit).is_some() {
                let fresh = envelope.apply(&orbit.start, Effort::Trial)?.monodromy;
                orbit.monodromy = fresh.unwrap_or(orbit.monodromy);
                growing = Mode::growing_over_envelope(&orbit);
            }
            if growing.is_none() {
                return Ok(Some(state));
            }
        }
        // A transient of the envelope, averaged over its last periods.
        envelope.ending = Ending::Period;
        let mut elapsed = 0.0;
        let is_jumpy = is_phased && growing.is_none();
        let (effort, blocks) = match is_jumpy {
            true => (Effort::Plain, Blocks::PHASED_PERIODS),
            false => (Effort::Full, Blocks::SLOW_PERIODS),
        };
        let significance = orbit.mapped.significance(&capacities, &orbit.monodromy);
        let mut next = |state: &State, _| {
            let mut mapped = envelope.apply(state, effort)?;
            if is_jumpy {
                // The jumps of a state that holds no energy and soon forgets are no drift.
                mapped.peaks.component_div_assign(&significance);
            }
            elapsed += slow.period;
            let each = envelope.take_digests().into_iter();
            Ok((mapped, each.map(|(digest, share)| (digest.delayed(elapsed), share)).collect()))
        };
        let near = growing
            .as_ref()
            .map(|mode| Unstable { orbit: &orbit, multiplier: Some(mode.multiplier()) });
        let start = (self.state.clone(), &capacities);
        let found = average(&mut next, start, near, blocks, scale)?;
        let Some(found) = found.filter(|found| found.unsettled.is_none()) else {
            return Err(self.unsettled(orbit.worst));
        };
        let consequence = warnings::averaged(found.periods, "slow periods", found.uncertainty);
        let warning = match growing {
            Some(mode) => warnings::unstable_loop(mode.growth(), &consequence),
            None => warnings::no_orbit(&consequence),
        };
        let switching_frequency = switching_frequency(&found.digests, &found.weights, tick);
        self.state = found.end;
        Ok(Some(SteadyState {
            period: Some(found.periods as f64 * slow.period),
            switching_frequency,
            slow_frequency: Some(1.0 / slow.period),
            uncertainty: found.uncertainty,
            warnings: vec![warning],
            ..SteadyState::of(found.digests, &found.weights)
        }))
    }

    /// One cycle repeated, with the slow source held, is a cheap first guess. Returns the longest
    /// time constant that it shows, or `None` if it shows that the clock is none.
    fn guess_typical_cycle(&mut self) -> Result<Option<f64>, Fault> {
        let start = self.state.clone();
        let guess = match self.leave_rest() {
            Ok(false) => return Ok(None),
            Ok(true) => self.shoot_cycle(Search::guess()),
            Err(fault) => Err(fault),
        };
        match guess {
            Ok(orbit) if orbit.mapped.is_whole => {
                let slowest = Mode::least_damped(&orbit.monodromy, orbit.mapped.duration);
                return Ok(Some(slowest.map_or(0.0, |mode| mode.growth().0.abs().recip())));
            }
            Ok(_) | Err(Fault::Stalled(..)) => self.state = start,
            Err(fault) => return Err(fault),
        }
        Ok(Some(f64::INFINITY))
    }
}
