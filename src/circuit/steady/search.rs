//! Choosing the method that suits a circuit, and falling back on a surer one when it fails.

use super::SteadyState;
use super::average::{Unstable, average};
use super::cycle::{Cycler, Effort, Mapped, Section};
use super::envelope::{Envelope, Trail, shares};
use super::monodromy::State;
use super::oscillation::{Detection, detect_oscillation};
use super::schedule::{CommonPeriod, Schedule, typical_time};
use super::shoot::{FOR_EVER, Orbit, PeriodMap, Search, shoot};
use crate::circuit::equations::{Equations, Guard};
use crate::circuit::fault::Fault;
use crate::circuit::integrate::{Integrator, Relaxation, Span};
use crate::circuit::newton::System;
use crate::circuit::observe::{Digest, Meter, into_cycles, mean_stress};
use crate::circuit::{Options, Work, dc};
use crate::error::Diagnostic;

/// Time steps allowed in one search: some tens of seconds of work on a driver.
const STEP_LIMIT: u64 = 10_000_000;
/// Seconds by which every start-up is over.
pub(super) const LONG_AFTER: f64 = 10.0;
/// Seconds; the first guess at the period of a circuit that has no source to go by.
const TYPICAL_PERIOD: f64 = 1e-4;
/// Volts or amperes that only a reactive element which grows without end comes to.
const RUNAWAY: f64 = 1e6;
/// Periods that a cold start leaps at first.
const FIRST_PSEUDO_STEP: f64 = 30.0;
/// Plain cycles run before each further attempt at shooting.
const SETTLING: [usize; 2] = [100, 600];
/// A disturbance that grows by the first factor in a cycle, yet never moves the second share of
/// the energy, lies in the phase of a parasitic ringing.
const SHEER_RINGING: (f64, f64) = (1.1, 0.01);
/// A slow period with no switching is reported in this many stretches.
const STRETCHES: f64 = 256.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Regime {
    Unknown,
    Rest,
    /// Each cycle of the cycler is the whole period.
    Periodic,
    /// The same, but with no cycle to shoot for.
    Irregular,
    /// Cycles within a slow period.
    Modulated(CommonPeriod),
}

#[derive(Debug, Clone)]
pub(super) struct Searcher {
    options: Options,
    schedule: Schedule,
    cycler: Cycler,
    section_guard: Option<Guard>,
    regime: Regime,
    /// The best guess at the state at `time`.
    state: State,
    time: f64,
    /// Whether that guess is an earlier answer.
    is_warm: bool,
    trail: Trail,
}

impl Searcher {
    pub fn new(equations: Equations, options: Options) -> Self {
        let schedule = Schedule::of(&equations.sources);
        let pace =
            schedule.clock.or(schedule.slow).map_or(TYPICAL_PERIOD, |common| common.shortest);
        let mut system = System::new(equations, options.tolerance_scale);
        system.epoch = LONG_AFTER;
        let charges = dc::stated_charges(&mut system);
        let cycler = Cycler::new(Integrator::new(system, pace, options.tolerance_scale));
        let (state, trail) = (cycler.state_of(&charges), Trail::default());
        Self {
            options,
            schedule,
            cycler,
            section_guard: None,
            regime: Regime::Unknown,
            state,
            time: 0.0,
            is_warm: false,
            trail,
        }
    }

    pub fn integrator(&self) -> &Integrator {
        &self.cycler.integrator
    }

    /// Takes on the same circuit with other values. Returns false if it is too different.
    pub fn adopt(&mut self, mut equations: Equations) -> bool {
        equations.guards.extend(self.section_guard.clone());
        let schedule = Schedule::of(&equations.sources);
        let kinds =
            |of: &Schedule| [of.clock, of.slow].map(|common| common.map(|common| common.is_exact));
        if !equations.has_shape_of(self.integrator().equations())
            || kinds(&schedule) != kinds(&self.schedule)
        {
            return false;
        }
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

    pub fn find(&mut self, meter: &mut Meter) -> Result<SteadyState, Fault> {
        self.cycler.integrator.step_limit = STEP_LIMIT;
        // A circuit can start or stop oscillating on its way to the steady state.
        for _ in 0..12 {
            if self.regime == Regime::Unknown {
                self.classify()?;
            }
            let found = match self.regime {
                Regime::Unknown | Regime::Rest => self.rest(meter)?,
                Regime::Periodic => self.periodic(meter)?,
                Regime::Irregular => self.irregular(meter, None)?,
                Regime::Modulated(slow) => Some(self.modulated(meter, slow)?),
            };
            self.is_warm = found.is_some();
            match found {
                Some(_) if self.state.iter().any(|value| value.abs() > RUNAWAY) => {
                    return Err(self.unsettled(self.state.iamax()));
                }
                Some(state) => return Ok(state),
                None => self.regime = Regime::Unknown,
            }
        }
        Err(self.unsettled(0))
    }

    fn unsettled(&self, reactive: usize) -> Fault {
        Fault::Unsettled(
            self.integrator()
                .equations()
                .reactives
                .get(reactive)
                .map_or(0, |reactive| reactive.element),
        )
    }

    /// Lets the sources set the cycle, if there are any.
    fn follow_sources(&mut self) {
        let Schedule { clock, slow, origin } = self.schedule;
        let Some(common) = clock.or(slow) else { return };
        self.cycler.keep_time(Section::Clock, common.period);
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
        let Schedule { clock, slow, .. } = self.schedule;
        if clock.is_some() || slow.is_some() && !self.integrator().equations().can_oscillate() {
            self.follow_sources();
            return Ok(());
        }
        let sources = &self.integrator().equations().sources;
        let start = slow.map_or(0.0, |slow| typical_time(sources, slow.period));
        let limits = slow.map_or((f64::INFINITY, LONG_AFTER), |slow| {
            (slow.shortest / 16.0, start + 1.2 * slow.period)
        });
        self.cycler.integrator.longest_step = f64::INFINITY;
        self.cycler
            .integrator
            .set_relaxation(Relaxation { tolerance_factor: 3.0, ..Relaxation::NONE });
        self.cycler.open(start, &self.state, false)?;
        self.cycler.integrator.forget_closings();
        let detection = detect_oscillation(&mut self.cycler, self.options.trigger, limits)?;
        self.state = self.cycler.state_of(&self.integrator().present().charges);
        self.time = slow.map_or(0.0, |slow| self.integrator().time % slow.period);
        match detection {
            Detection::Oscillation { section_guard } => {
                (self.section_guard, self.regime) =
                    (section_guard, slow.map_or(Regime::Periodic, Regime::Modulated));
            }
            _ if slow.is_some() => self.follow_sources(),
            Detection::Chatter => {
                self.cycler.keep_time(Section::Clock, self.integrator().pace);
                self.regime = Regime::Irregular;
            }
            Detection::Silence => self.regime = Regime::Rest,
        }
        Ok(())
    }

    fn rest(&mut self, meter: &mut Meter) -> Result<Option<SteadyState>, Fault> {
        let system = &mut self.cycler.integrator.system;
        let states = system.states.clone();
        let point = dc::operating_point(system, false)?;
        if self.is_warm && states != system.states {
            return Ok(None);
        }
        self.state = self.cycler.state_of(&point.charges);
        let span = Span { start: 0.0, length: 1.0, samples: [point.unknowns.as_slice(); 5] };
        let digest = Digest::new(self.integrator().equations(), meter, [span].into_iter());
        Ok(Some(summarise(vec![digest], &[1.0])))
    }

    fn search(&self, pseudo_step: f64, attempts: usize, tolerance_factor: f64) -> Search {
        Search {
            first: if pseudo_step == FIRST_PSEUDO_STEP { Effort::Coarse } else { Effort::Full },
            pseudo_step,
            attempts,
            tolerance_scale: tolerance_factor * self.options.tolerance_scale,
        }
    }

    fn shoot_cycle(&mut self, search: Search) -> Result<Orbit, Fault> {
        let capacities = self.cycler.capacities();
        if search.first.is_relaxed() && self.cycler.section == Section::Clock {
            // The first cycle from rest is unlike any other.
            self.state = self.cycler.run(self.time, &self.state, Effort::Glance, 0.0)?.end;
        }
        let map = &mut OneCycle { cycler: &mut self.cycler, time: self.time };
        let orbit = shoot(map, self.state.clone(), &capacities, search)?;
        self.state.clone_from(&orbit.mapped.end);
        Ok(orbit)
    }

    fn periodic(&mut self, meter: &mut Meter) -> Result<Option<SteadyState>, Fault> {
        let pseudo_step = if self.is_warm { FOR_EVER } else { FIRST_PSEUDO_STEP };
        let mut orbit = self.shoot_cycle(self.search(pseudo_step, 60, 1.0))?;
        for cycles in SETTLING {
            if orbit.is_closed || !orbit.mapped.is_whole {
                break;
            }
            // A slow period is hundreds of steps, and its start-up is short.
            for _ in 0..if self.schedule.slow.is_some() { cycles / 20 } else { cycles } {
                self.state = self
                    .cycler
                    .run(self.time, &self.state, Effort::Plain, self.cycler.patience())?
                    .end;
            }
            orbit = self.shoot_cycle(self.search(2.0, 60, 1.0))?;
        }
        if !orbit.mapped.is_whole {
            return Ok(None);
        }
        if !orbit.is_closed {
            return self.irregular(meter, None);
        }
        if let Some(multiplier) = orbit.monodromy.instability() {
            let unstable =
                Unstable { monodromy: &orbit.monodromy, multiplier, swings: &orbit.mapped.swings };
            let found = self.irregular(meter, Some(unstable));
            self.state = orbit.start;
            return found;
        }
        let (equations, period) = (self.integrator().equations(), orbit.mapped.duration);
        let digests = match self.schedule.slow {
            Some(slow) => {
                self.cycler.trace.stretches(equations, meter, 0.7 * slow.shortest / STRETCHES)
            }
            None => vec![self.cycler.digest(meter)],
        };
        let total: f64 = digests.iter().map(|digest| digest.duration).sum();
        let weights: Vec<f64> = digests.iter().map(|digest| digest.duration / total).collect();
        Ok(Some(self.timed(summarise(digests, &weights), period)))
    }

    fn irregular(
        &mut self,
        meter: &mut Meter,
        orbit: Option<Unstable<'_>>,
    ) -> Result<Option<SteadyState>, Fault> {
        let multiplier = orbit.as_ref().map(|orbit| orbit.multiplier);
        let start = (self.time, self.state.clone());
        let Some(found) =
            average(&mut self.cycler, meter, start, orbit, self.options.tolerance_scale)?
        else {
            self.state = self.cycler.state_of(&self.integrator().present().charges);
            return Ok(None);
        };
        self.state = found.end;
        let cycles = found.digests.iter().zip(&found.weights);
        let frequency: f64 = cycles.map(|(digest, weight)| weight / digest.duration).sum();
        let averaged = format!(
            "the results are time averages over {} cycles, good to about {:.1} %",
            found.digests.len(),
            (100.0 * found.uncertainty).max(0.1)
        );
        let mut state = self.timed(summarise(found.digests, &found.weights), 1.0 / frequency);
        state.warnings.push(match multiplier {
            Some(multiplier) if multiplier > SHEER_RINGING.0 && found.unrest < SHEER_RINGING.1 => Diagnostic::warning("lasting_ringing", format!(
                "the cycles differ slightly, as they do when a ringing lasts until the next edge, so {averaged}"
            ))
            .help("a snubber or a loss across the windings, as the real circuit has, makes them repeat"),
            Some(multiplier) => unstable(multiplier, &format!("so {averaged}")),
            None => Diagnostic::warning("no_periodic_orbit", format!("the circuit has no cycle that repeats exactly, so {averaged}"))
                .help("it may be unstable, skip cycles, or have sources with no common period; a `.tran` run shows which"),
        });
        Ok(Some(state))
    }

    /// Fills in the times of a circuit whose cycle is its whole period.
    fn timed(&self, state: SteadyState, period: f64) -> SteadyState {
        let Schedule { clock, slow, .. } = self.schedule;
        let exact = if self.cycler.section == Section::Clock { self.cycler.period } else { period };
        SteadyState {
            period: Some(exact),
            switching_frequency: slow
                .is_none()
                .then(|| 1.0 / clock.map_or(period, |clock| clock.shortest)),
            line_frequency: slow.map(|slow| 1.0 / slow.period),
            ..state
        }
    }

    fn modulated(&mut self, meter: &mut Meter, slow: CommonPeriod) -> Result<SteadyState, Fault> {
        let Schedule { clock, origin, .. } = self.schedule;
        if !self.is_warm {
            self.cycler.loosen_parasitics();
            if let Some(clock) = clock {
                let typical = typical_time(&self.integrator().equations().sources, slow.period);
                self.time = origin + (typical / clock.period).floor() * clock.period;
            }
            // One cycle repeated, with the slow source held, is a cheap first guess.
            let start = self.state.clone();
            if !self
                .shoot_cycle(self.search(FIRST_PSEUDO_STEP, 25, 100.0))
                .is_ok_and(|orbit| orbit.mapped.is_whole)
            {
                self.state = start;
            }
        }
        let capacities = self.cycler.capacities();
        let searches = [
            self.search(1e3, 8, if self.is_warm { 1.0 } else { 3.0 }),
            self.search(3.0, 12, 10.0),
            self.search(1.0, 20, 30.0),
        ];
        let mut envelope = Envelope {
            cycler: &mut self.cycler,
            meter,
            trail: &mut self.trail,
            slow,
            origin,
            tolerance_scale: self.options.tolerance_scale,
            digests: Vec::new(),
            instability: None,
        };
        if !self.is_warm {
            self.state = envelope.lead_in(self.time, self.state.clone())?;
        }
        let mut worst = 0;
        for search in searches {
            let orbit = shoot(&mut envelope, self.state.clone(), &capacities, search)?;
            (self.state, worst) = (orbit.mapped.end, orbit.worst);
            if orbit.is_closed
                && orbit.monodromy.instability().is_none_or(|multiplier| multiplier < 1.05)
            {
                return Ok(summarise_envelope(envelope, clock));
            }
        }
        Err(self.unsettled(worst))
    }
}

/// One cycle, always from the same time.
struct OneCycle<'a> {
    cycler: &'a mut Cycler,
    time: f64,
}

impl PeriodMap for OneCycle<'_> {
    fn apply(&mut self, start: &State, effort: Effort) -> Result<Mapped, Fault> {
        match self.cycler.run(self.time, start, effort, self.cycler.patience())? {
            // A relaxed tolerance may have hidden the pulse that keeps it going.
            mapped if effort.is_relaxed() && !mapped.is_whole => self.apply(start, Effort::Full),
            mapped => Ok(mapped),
        }
    }
}

fn unstable(multiplier: f64, consequence: &str) -> Diagnostic {
    Diagnostic::warning("unstable_cycle", format!(
        "the switching cycle is unstable (a disturbance grows {multiplier:.2} times in a cycle: \
         subharmonic or chaotic oscillation), {consequence}"
    ))
    .help(
        "peak-current control above half duty needs slope compensation; a feedback loop, less gain",
    )
}

fn summarise(digests: Vec<Digest>, weights: &[f64]) -> SteadyState {
    SteadyState {
        period: None,
        switching_frequency: None,
        line_frequency: None,
        parts: mean_stress(&digests, weights),
        cycles: into_cycles(digests, weights),
        warnings: Vec::new(),
        work: Work::default(),
    }
}

fn summarise_envelope(envelope: Envelope<'_>, clock: Option<CommonPeriod>) -> SteadyState {
    let Envelope { digests, slow, instability, .. } = envelope;
    let times: Vec<(f64, f64)> =
        digests.iter().map(|(digest, _)| (digest.start, digest.duration)).collect();
    let weights = shares(&times, slow.period);
    let whole = digests.iter().zip(&weights).filter(|((_, is_whole), _)| *is_whole);
    let (cycles, time) = whole.fold((0.0, 0.0), |sum, ((digest, _), weight)| {
        (sum.0 + weight / digest.duration, sum.1 + weight)
    });
    let state = summarise(digests.into_iter().map(|(digest, _)| digest).collect(), &weights);
    let warning =
        instability.filter(|(_, time)| *time > 0.05 * slow.period).map(|(multiplier, time)| {
            let share = 100.0 * time / slow.period;
            unstable(
                multiplier,
                &format!("for {share:.0} % of the time, where every cycle was solved and averaged"),
            )
        });
    SteadyState {
        period: Some(slow.period),
        switching_frequency: clock
            .map(|clock| 1.0 / clock.shortest)
            .or((time > 0.0).then(|| cycles / time)),
        line_frequency: Some(1.0 / slow.period),
        warnings: warning.into_iter().collect(),
        ..state
    }
}
