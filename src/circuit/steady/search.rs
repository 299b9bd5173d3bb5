//! Choosing the method that suits a circuit.

use super::average::Blocks;
use super::cycle::{Cycler, Effort, Section};
use super::digest::Observer;
use super::envelope::Trail;
use super::monodromy::State;
use super::oscillation::{Detection, detect_oscillation};
use super::schedule::{CommonPeriod, Schedule};
use super::shoot::{OneCycle, Orbit, Search, shoot};
use super::state::SteadyState;
use super::symmetry::Mirror;
use crate::circuit::dc;
use crate::circuit::equations::{Equations, Guard};
use crate::circuit::fault::Fault;
use crate::circuit::integrate::{Integrator, Relaxation};
use crate::circuit::newton::System;
use crate::circuit::settings::Options;
use crate::circuit::settings::search::{
    LONG_AFTER, MOST_REGIMES, SELF_TIMED, STEP_LIMIT, STRETCHES, TYPICAL_PERIOD, UNLIKELY_CLOCK,
    WATCHING,
};
use crate::circuit::signal::Span;
use crate::circuit::work::Work;
use crate::spice::netlist::Netlist;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Regime {
    Unknown,
    Rest,
    /// Each cycle of the cycler is the whole period.
    Periodic,
    /// The same, but with no cycle to shoot for.
    Irregular,
    /// Cycles within a slow period.
    Modulated(CommonPeriod),
}

/// What an unstable cycle last gave way to.
#[derive(Debug, Clone)]
pub(super) struct Attractor {
    /// A point of it, as an offset from the unstable orbit.
    pub offset: State,
    /// The cycles after which it repeats, or nearly so.
    pub cycles: Option<usize>,
    pub is_closed: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Searcher {
    pub options: Options,
    /// See [`super::SteadySolver::closeness`].
    pub closeness: f64,
    pub schedule: Schedule,
    pub cycler: Cycler,
    pub regime: Regime,
    /// The best guess at the state at `time`.
    pub state: State,
    pub time: f64,
    /// Whether that guess is an earlier answer.
    pub is_warm: bool,
    pub trail: Trail,
    pub mirror: Option<Mirror>,
    /// Where the last slow oscillation began, as an offset from the unstable orbit.
    pub limit_cycle: Option<State>,
    pub attractor: Option<Attractor>,
    /// Whether the circuit has switched far more often than its clock.
    pub outruns_clock: bool,
    is_self_timed: bool,
    section_guard: Option<Guard>,
}

impl Searcher {
    pub fn new(netlist: &Netlist, equations: Equations, options: Options) -> Self {
        let schedule = Schedule::of(&equations.sources, false);
        let mirror = Mirror::find(netlist, &equations, &schedule);
        let pace =
            schedule.clock.or(schedule.slow).map_or(TYPICAL_PERIOD, |common| common.shortest);
        let mut system = System::new(equations, options.tolerance_scale);
        system.epoch = LONG_AFTER;
        let charges = dc::stated_charges(&mut system);
        let cycler = Cycler::new(Integrator::new(system, pace, options.tolerance_scale));
        Self {
            options,
            closeness: 1.0,
            schedule,
            regime: Regime::Unknown,
            state: cycler.state_of(&charges),
            cycler,
            time: 0.0,
            is_warm: false,
            trail: Trail::default(),
            mirror,
            limit_cycle: None,
            attractor: None,
            outruns_clock: false,
            is_self_timed: false,
            section_guard: None,
        }
    }

    pub fn equations(&self) -> &Equations {
        self.cycler.integrator.equations()
    }

    /// The unknowns over the last cycle of the latest answer.
    pub fn latest_solutions(&self) -> impl Iterator<Item = &[f64]> {
        self.cycler.trace.spans().map(|span| span.samples[4])
    }

    pub fn start_from_operating_point(&mut self) -> Result<(), Fault> {
        let point = dc::operating_point(&mut self.cycler.integrator.system, true)?;
        self.state = self.cycler.state_of(&point.charges);
        Ok(())
    }

    /// Takes on the same circuit with other values. Returns false if it is too different.
    pub fn adopt(&mut self, netlist: &Netlist, mut equations: Equations) -> bool {
        equations.guards.extend(self.section_guard.clone());
        let schedule = Schedule::of(&equations.sources, self.is_self_timed);
        let kinds = |of: &Schedule| [of.clock, of.slow].map(|group| group.map(|it| it.is_exact));
        if !equations.has_shape_of(self.equations()) || kinds(&schedule) != kinds(&self.schedule) {
            return false;
        }
        self.mirror = Mirror::find(netlist, &equations, &schedule);
        let integrator = &mut self.cycler.integrator;
        integrator.system.replace(equations);
        (integrator.system.work, self.schedule) = (Work::default(), schedule);
        if self.regime != Regime::Rest && self.cycler.section == Section::Clock {
            self.follow_sources();
        } else if let (Regime::Modulated(_), Some(slow)) = (self.regime, schedule.slow) {
            self.regime = Regime::Modulated(slow);
        }
        true
    }

    pub fn find(&mut self, observer: &mut Observer) -> Result<SteadyState, Fault> {
        let size = (self.equations().unknowns as u64).div_ceil(STEP_LIMIT.1).min(10);
        self.cycler.integrator.step_limit = STEP_LIMIT.0 / size / 100_000 * 100_000;
        for _ in 0..MOST_REGIMES {
            if self.regime == Regime::Unknown {
                self.classify()?;
            }
            let found = match self.regime {
                Regime::Unknown | Regime::Rest => self.rest(observer)?,
                Regime::Periodic => self.periodic(observer)?,
                Regime::Irregular => self.irregular(observer, None, Blocks::CYCLES)?,
                Regime::Modulated(slow) => self.modulated(observer, slow)?,
            };
            self.is_warm = found.is_some();
            let Some(state) = found else {
                self.regime = Regime::Unknown;
                continue;
            };
            if state.parts.iter().any(|part| !part.power.is_finite()) {
                break;
            }
            return Ok(SteadyState { line_frequency: self.schedule.line_frequency, ..state });
        }
        Err(self.unsettled(0))
    }

    pub fn unsettled(&self, reactive: usize) -> Fault {
        Fault::Unsettled(self.equations().reactives.get(reactive).map_or(0, |it| it.element))
    }

    /// Lets the sources set the cycle, if there are any.
    fn follow_sources(&mut self) {
        let Schedule { clock, slow, origin, .. } = self.schedule;
        let Some(common) = clock.or(slow) else { return };
        self.cycler.keep_time(Section::Clock, self.cycler.division * common.period);
        self.cycler.integrator.pace = common.shortest;
        self.cycler.integrator.longest_step =
            if clock.is_none() { common.shortest / STRETCHES } else { f64::INFINITY };
        self.time = origin;
        self.regime = match clock.and(slow) {
            Some(slow) => Regime::Modulated(slow),
            None if common.is_exact => Regime::Periodic,
            None => Regime::Irregular,
        };
    }

    fn classify(&mut self) -> Result<(), Fault> {
        if self.section_guard.take().is_some() {
            self.cycler.integrator.remove_section_guard();
        }
        self.cycler.division = 1.0;
        let sources = &self.equations().sources;
        let [clocked, self_timed] = [false, true].map(|own_time| Schedule::of(sources, own_time));
        (self.schedule, self.is_self_timed) = (clocked, false);
        let is_worth_watching = self_timed.slow.is_none_or(|slow| {
            let is_suspect = slow.shortest > UNLIKELY_CLOCK || self.outruns_clock;
            is_suspect && self.equations().can_oscillate()
        });
        if !is_worth_watching {
            self.follow_sources();
            return Ok(());
        }
        let slow = self_timed.slow;
        let start = slow.map_or(0.0, |slow| slow.typical_time(&self.equations().sources));
        let limits = slow.map_or((f64::INFINITY, LONG_AFTER), |slow| {
            (slow.shortest / SELF_TIMED, start + 1.2 * slow.period)
        });
        let integrator = &mut self.cycler.integrator;
        integrator.longest_step = f64::INFINITY;
        integrator.set_relaxation(Relaxation { tolerance_factor: WATCHING, ..Relaxation::NONE });
        self.cycler.open(start, &self.state, false)?;
        self.cycler.integrator.forget_closings();
        let detection = detect_oscillation(&mut self.cycler, self.options.trigger, limits)?;
        let integrator = &self.cycler.integrator;
        self.state = self.cycler.state_of(&integrator.present().charges);
        self.time = slow.map_or(0.0, |slow| integrator.time % slow.period);
        match detection {
            Detection::Oscillation { section_guard } => {
                (self.schedule, self.is_self_timed) = (self_timed, true);
                self.section_guard = section_guard;
                self.regime = slow.map_or(Regime::Periodic, Regime::Modulated);
            }
            _ if slow.is_some() => self.follow_sources(),
            Detection::Chatter => {
                self.cycler.keep_time(Section::Clock, self.cycler.integrator.pace);
                self.regime = Regime::Irregular;
            }
            Detection::Silence => self.regime = Regime::Rest,
        }
        Ok(())
    }

    fn rest(&mut self, observer: &mut Observer) -> Result<Option<SteadyState>, Fault> {
        let integrator = &mut self.cycler.integrator;
        let states = integrator.system.states.clone();
        let point = match dc::operating_point(&mut integrator.system, false) {
            Ok(point) => point,
            // Newton's method can fail on a macro-model whose start-up has come to rest.
            Err(_) if !self.is_warm && integrator.is_at_rest(LONG_AFTER) => {
                integrator.present().clone()
            }
            Err(fault) => return Err(fault),
        };
        if self.is_warm && states != integrator.system.states {
            return Ok(None);
        }
        self.state = self.cycler.state_of(&point.charges);
        let span = Span { start: 0.0, length: 1.0, samples: [point.unknowns.as_slice(); 5] };
        self.cycler.trace.clear();
        self.cycler.trace.push(span);
        Ok(Some(SteadyState::of(vec![self.cycler.digest(observer)], &[1.0])))
    }

    /// Runs the first cycle from rest, which is unlike any other. Returns false if it shows that
    /// the clock is none.
    pub fn leave_rest(&mut self) -> Result<bool, Fault> {
        if self.cycler.section == Section::Clock {
            self.state = self.cycler.run(self.time, &self.state, Effort::Glance, 0.0)?.end;
            if !self.keeps_to_clock() {
                return Ok(false);
            }
        }
        self.state = self.cycler.find_division(self.time, self.state.clone())?;
        Ok(true)
    }

    /// False the first time that the latest cycle shows the circuit keeping its own time.
    pub fn keeps_to_clock(&mut self) -> bool {
        let Cycler { section, period, integrator, .. } = &self.cycler;
        let is_faster = *section == Section::Clock
            && integrator
                .busiest_switch()
                .is_some_and(|(closings, _)| closings * integrator.pace >= SELF_TIMED * period);
        !is_faster || std::mem::replace(&mut self.outruns_clock, true)
    }

    /// Shoots over one cycle from the present guess, and moves the guess on.
    pub fn shoot_cycle(&mut self, search: Search) -> Result<Orbit, Fault> {
        let capacities = self.cycler.capacities();
        let map = &mut OneCycle { cycler: &mut self.cycler, time: self.time };
        let orbit = shoot(map, self.state.clone(), &capacities, search)?;
        self.state.clone_from(&orbit.mapped.end);
        Ok(orbit)
    }
}
