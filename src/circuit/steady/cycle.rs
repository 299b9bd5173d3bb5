//! One cycle of a circuit, as a map from its state at the start to its state at the end.

use std::sync::Arc;

use super::digest::{Digest, Observer};
use super::monodromy::{Monodromy, State};
use crate::circuit::fault::Fault;
use crate::circuit::integrate::{Extent, Integrator, Relaxation};
use crate::circuit::settings::envelope::{FALSE_ALARMS, RESTLESS};
use crate::circuit::settings::shooting::{
    BOUNCE, FEW_REACTIVES, LARGEST_DIVISION, PATIENCE, SMALL_CAPACITANCE,
};
use crate::circuit::signal::Span;
use crate::circuit::trace::Trace;

/// How carefully a cycle is run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// At very relaxed tolerances, with no monodromy matrix.
    Glance,
    /// At very relaxed tolerances, with one.
    Coarse,
    /// At relaxed tolerances, with one.
    Rough,
    /// Accurately, with none.
    Plain,
    /// Accurately, with one.
    Full,
    /// The same, but only to prepare for the next: no result is taken from it.
    Trial,
    /// Ten times more accurately, with one.
    Fine,
}

impl Effort {
    pub fn is_relaxed(self) -> bool {
        !matches!(self, Self::Plain | Self::Full | Self::Trial | Self::Fine)
    }

    fn relaxation(self, section: Section) -> Relaxation {
        match (self, section) {
            (Self::Plain | Self::Full | Self::Trial, _) => Relaxation::NONE,
            (Self::Fine, _) => Relaxation { tolerance_factor: 0.1, ..Relaxation::NONE },
            // With no clock, a ringing or a brief pulse may be what starts the next cycle.
            (_, Section::Trigger(_)) => {
                Relaxation { tolerance_factor: 15.0, minimum_step: 1e-3, damps_ringing: false }
            }
            (Self::Rough, _) => {
                Relaxation { tolerance_factor: 15.0, minimum_step: 1e-3, damps_ringing: true }
            }
            _ => Relaxation { tolerance_factor: 60.0, minimum_step: 0.012, damps_ringing: true },
        }
    }
}

/// What ends a cycle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Section {
    Clock,
    /// This guard turning on.
    Trigger(usize),
}

/// What became of a state over a cycle.
#[derive(Debug, Clone)]
pub(super) struct Mapped {
    pub end: State,
    pub monodromy: Option<Monodromy>,
    /// Each reactive element's peak and swing, in the units of the state.
    pub peaks: State,
    pub swings: State,
    /// Joules that passed through the reactive elements.
    pub throughput: f64,
    pub duration: f64,
    /// Whether the section ended it, and not a deadline.
    pub is_whole: bool,
    /// Whether each transport delay and flip-flop holds at the end what it held at the start.
    pub delays_repeat: bool,
    /// Over a slow period: the sum of each state variable's swings in all its cycles.
    pub travel: Option<State>,
}

#[derive(Debug, Clone)]
pub(super) struct Cycler {
    pub integrator: Integrator,
    pub section: Section,
    /// The clock's period, or the length of the latest triggered cycle.
    pub period: f64,
    /// The periods of the clock in one cycle: more than one behind a counter.
    pub division: f64,
    /// The reactive elements that may have a column in the monodromy matrix, and those that will
    /// have one next.
    pub trackable: Arc<[usize]>,
    tracked: Arc<[usize]>,
    forgets: Vec<bool>,
    loose: Vec<usize>,
    /// How often a relaxed cycle has shown an instability that an accurate one did not.
    false_alarms: usize,
    /// The latest cycle, unless it was relaxed.
    pub trace: Trace,
}

impl Cycler {
    pub fn new(integrator: Integrator) -> Self {
        let reactives = &integrator.equations().reactives;
        let is_tracked = |&reactive: &usize| {
            reactives.len() <= FEW_REACTIVES || !reactives[reactive].is_parasitic
        };
        let tracked: Arc<[usize]> = (0..reactives.len()).filter(is_tracked).collect();
        Self {
            section: Section::Clock,
            period: integrator.pace,
            division: 1.0,
            trackable: Arc::clone(&tracked),
            tracked,
            forgets: vec![false; reactives.len()],
            loose: Vec::new(),
            false_alarms: 0,
            trace: Trace::default(),
            integrator,
        }
    }

    pub fn keep_time(&mut self, section: Section, period: f64) {
        (self.section, self.period) = (section, period);
    }

    /// Gives no column to the small capacitances inside semiconductors. Where cycles are skipped
    /// their charges cannot be predicted, and they hold too little to matter.
    pub fn loosen_parasitics(&mut self) {
        let reactives = &self.integrator.equations().reactives;
        let is_loose = |&reactive: &usize| {
            reactives[reactive].is_parasitic && reactives[reactive].capacity < SMALL_CAPACITANCE
        };
        self.loose = (0..reactives.len()).filter(is_loose).collect();
        self.trackable =
            self.trackable.iter().copied().filter(|reactive| !is_loose(reactive)).collect();
        self.tracked = Arc::clone(&self.trackable);
    }

    /// Gives the loose reactive elements of `state` the values that they settle to from those in
    /// `guess`.
    pub fn settle(&mut self, time: f64, state: &mut State, guess: &State) {
        if self.loose.is_empty() {
            return;
        }
        self.loose.iter().for_each(|&reactive| state[reactive] = guess[reactive]);
        let mut charges = state.component_mul(&self.capacities());
        self.integrator.settle(time, charges.as_mut_slice(), &self.loose);
        *state = self.state_of(charges.as_slice());
    }

    /// Clears the part of a change that lies in loose reactive elements.
    pub fn firm(&self, mut change: State) -> State {
        self.loose.iter().for_each(|&reactive| change[reactive] = 0.0);
        change
    }

    pub fn capacities(&self) -> State {
        let reactives = &self.integrator.equations().reactives;
        State::from_iterator(reactives.len(), reactives.iter().map(|reactive| reactive.capacity))
    }

    pub fn state_of(&self, charges: &[f64]) -> State {
        State::from_column_slice(charges).component_div(&self.capacities())
    }

    pub fn open(&mut self, time: f64, state: &State, differentiate: bool) -> Result<(), Fault> {
        let charges = state.component_mul(&self.capacities());
        self.integrator.open(
            time,
            charges.as_slice(),
            if differentiate { &self.tracked } else { &[] },
        )
    }

    /// How long to wait for the trigger.
    pub fn patience(&self) -> f64 {
        PATIENCE * self.period
    }

    /// Runs a cycle of an envelope. Relaxed steps through a regenerative edge can give a monodromy
    /// matrix that is noise, so an instability is confirmed by an accurate cycle. After
    /// [`FALSE_ALARMS`] no cycle is relaxed.
    pub fn run_checked(
        &mut self,
        time: f64,
        start: &State,
        effort: Effort,
        longest: f64,
    ) -> Result<Mapped, Fault> {
        if effort != Effort::Rough || !self.may_relax() {
            let effort = if effort == Effort::Rough { Effort::Full } else { effort };
            return self.run(time, start, effort, longest);
        }
        let before = (self.integrator.system.states.clone(), self.period);
        let relaxed = self.run(time, start, effort, longest)?;
        if relaxed.instability().is_none() || self.section == Section::Clock {
            return Ok(relaxed);
        }
        (self.integrator.system.states, self.period) = before;
        let accurate = self.run(time, start, Effort::Full, longest)?;
        self.false_alarms += usize::from(accurate.instability().is_none());
        Ok(accurate)
    }

    pub fn may_relax(&self) -> bool {
        self.false_alarms < FALSE_ALARMS
    }

    /// Runs a cycle from `time`. A triggered one is cut off after `longest` seconds.
    pub fn run(
        &mut self,
        time: f64,
        start: &State,
        effort: Effort,
        longest: f64,
    ) -> Result<Mapped, Fault> {
        let differentiate = effort != Effort::Plain && effort != Effort::Glance;
        self.integrator.set_relaxation(effort.relaxation(self.section));
        self.open(time, start, differentiate)?;
        let (flip_flops, mut firings) = (self.flip_flops(), 0.0);
        let Self { integrator, trace, .. } = self;
        integrator.system.work.cycles += 1;
        integrator.forget_closings();
        trace.clear();
        let mut record = |span: Span<'_>| {
            if !effort.is_relaxed() {
                trace.push(span);
            }
            Ok(())
        };
        let (tick, mut last_closing) = (self.period / self.division, time);
        let is_whole = match self.section {
            Section::Clock => !integrator.advance(time + self.period, None, &mut record)?,
            Section::Trigger(guard) => loop {
                // A corrected state may begin just short of the event that it stands for.
                let has_fired = integrator.advance(time + longest, Some(guard), &mut record)?;
                let [elapsed, quiet] =
                    [time, last_closing].map(|since| (integrator.time - since) / tick);
                firings += f64::from(elapsed > BOUNCE.1 || elapsed.min(quiet) > BOUNCE.0);
                last_closing = integrator.time;
                if !has_fired || firings >= self.division {
                    break has_fired;
                }
            },
        };
        let duration = integrator.time - time;
        if is_whole && self.section != Section::Clock {
            self.period = duration;
        }
        let mut mapped = self.mapped(differentiate, duration, is_whole);
        mapped.delays_repeat &= flip_flops == self.flip_flops();
        self.retrack(&mapped);
        let (steps, columns) = (self.integrator.system.work.steps, self.tracked.len());
        tracing::trace!(time, duration, ?effort, is_whole, steps, columns, "cycle");
        Ok(mapped)
    }

    fn mapped(&self, differentiate: bool, duration: f64, is_whole: bool) -> Mapped {
        let (integrator, capacities) = (&self.integrator, self.capacities());
        let reactives = &integrator.equations().reactives;
        let each = |measure: fn(Extent) -> f64, floor: f64| {
            State::from_fn(reactives.len(), |reactive, _| {
                (measure(integrator.extents[reactive])
                    + floor * reactives[reactive].smallest_swing())
                    / capacities[reactive]
            })
        };
        let (peaks, swings) = (each(Extent::peak, 1.0), each(Extent::swing, 1e-3));
        let monodromy = differentiate.then(|| {
            let mut matrix = integrator.sensitivity();
            for (mut column, &reactive) in matrix.column_iter_mut().zip(self.tracked.iter()) {
                column.zip_apply(&capacities, |entry, capacity| {
                    *entry *= capacities[reactive] / capacity
                });
            }
            Monodromy { tracked: Arc::clone(&self.tracked), matrix }
        });
        let throughput = capacities.component_mul(&peaks).dot(&(&swings + 1e-7 * &peaks));
        let end = self.state_of(&integrator.present().charges);
        let delays_repeat = integrator.delays_repeat();
        Mapped {
            end,
            monodromy,
            peaks,
            swings,
            throughput,
            duration,
            is_whole,
            delays_repeat,
            travel: None,
        }
    }

    /// Spares the columns of small reactive elements that are recharged every cycle and were seen
    /// to forget.
    fn retrack(&mut self, mapped: &Mapped) {
        let reactives = &self.integrator.equations().reactives;
        if let Some(monodromy) = &mapped.monodromy {
            let memory = monodromy.memory();
            monodromy
                .tracked
                .iter()
                .for_each(|&reactive| self.forgets[reactive] = memory[reactive] < 1e-3);
        }
        let is_spared = |reactive: usize| {
            let (peak, swing) = (mapped.peaks[reactive], mapped.swings[reactive]);
            self.forgets[reactive]
                && swing > 0.5 * peak
                && reactives[reactive].capacity * peak * peak < 0.02 * mapped.throughput
        };
        let tracked = self.trackable.iter().copied().filter(|&reactive| !is_spared(reactive));
        if !tracked.clone().eq(self.tracked.iter().copied()) {
            self.tracked = tracked.collect();
        }
    }

    pub fn digest(&self, observer: &mut Observer) -> Digest {
        observer.digest(self.integrator.equations(), self.trace.spans())
    }

    fn flip_flops(&self) -> Vec<bool> {
        let each = self.integrator.equations().guards.iter().zip(&self.integrator.system.states);
        each.filter(|(guard, _)| guard.divides).map(|(_, &is_on)| is_on).collect()
    }

    /// Lengthens the cycle to the clock periods or triggers after which every flip-flop repeats, and returns the
    /// state after those that it took to find that out.
    pub fn find_division(&mut self, time: f64, mut state: State) -> Result<State, Fault> {
        let mut seen: Vec<Vec<bool>> = Vec::new();
        while !self.flip_flops().is_empty() && seen.len() <= LARGEST_DIVISION {
            state = self.run(time, &state, Effort::Plain, self.patience())?.end;
            let now = self.flip_flops();
            if let Some(back) = seen.iter().rev().position(|earlier| *earlier == now) {
                self.division *= (back + 1) as f64;
                self.period *= (back + 1) as f64;
                break;
            }
            seen.push(now);
        }
        Ok(state)
    }
}

impl Mapped {
    /// The largest Floquet multiplier of a whole cycle that is too unstable for any to be skipped.
    pub fn instability(&self) -> Option<f64> {
        let monodromy = self.monodromy.as_ref().filter(|_| self.is_whole)?;
        monodromy.instability().filter(|&multiplier| multiplier > RESTLESS)
    }

    /// The energy that a change of state stands for, as a share of the throughput.
    pub fn energy_share(&self, capacities: &State, change: &State) -> f64 {
        capacities.component_mul(&self.peaks).dot(&change.abs())
            / self.throughput.max(f64::MIN_POSITIVE)
    }

    /// How much each reactive element matters to later cycles, from 0 to 1: by the energy that it
    /// holds, or by how long it remembers. A snubber's ringing does neither, and is too erratic to
    /// steer by.
    pub fn significance(&self, capacities: &State, monodromy: &Monodromy) -> State {
        self.significance_among(self.throughput, capacities, monodromy)
    }

    /// The same, among cycles whose largest throughput is given.
    pub fn significance_among(
        &self,
        throughput: f64,
        capacities: &State,
        monodromy: &Monodromy,
    ) -> State {
        let mut significance = monodromy.memory();
        for (reactive, weight) in significance.iter_mut().enumerate() {
            let energy = capacities[reactive] * self.peaks[reactive].powi(2) / throughput;
            *weight = weight.powi(4).max(energy).clamp(0.003, 1.0);
        }
        significance
    }
}
