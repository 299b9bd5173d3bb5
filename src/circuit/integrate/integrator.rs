//! The integrator's state, and its loop over steps, corners and events.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::accuracy::{Accuracy, Extent, Relaxation};
use super::cause::Cause;
use super::delay::Delays;
use super::events::{Events, Watch};
use super::tableau::STAGES;
use super::tangent::Tangent;
use crate::circuit::equations::{Equations, Guard};
use crate::circuit::fault::{Culprit, Fault};
use crate::circuit::newton::{Point, System};
use crate::circuit::signal::Span;
use crate::circuit::waveform;
use crate::context::Task;
use crate::error::{Diagnostic, Result};
use crate::spice::netlist::Netlist;

/// Steps between reports of progress: about ten milliseconds.
const REPORT_EVERY: u64 = 4096;

pub(in crate::circuit) type Sink<'a> = dyn FnMut(Span<'_>) -> Result<()> + 'a;

#[derive(Debug, Clone)]
pub(in crate::circuit) struct Integrator {
    pub system: System,
    pub time: f64,
    /// The shortest period of any source, or a like time. The smallest steps are shares of it.
    pub pace: f64,
    pub longest_step: f64,
    /// No step is shorter. A model that differentiates twice or more turns shorter ones into noise.
    pub resolution: f64,
    pub step_limit: u64,
    /// When the whole run ends, if that is known, so that a hopeless one can be stopped early.
    pub deadline: Option<f64>,
    /// Counts the steps, and stops them when it is cancelled.
    pub task: Option<Arc<Task>>,
    /// Each reactive element's extent since [`Self::open`].
    pub extents: Vec<Extent>,
    /// The first is the present.
    pub(super) stages: [Point; STAGES],
    pub(super) history: Vec<f64>,
    pub(super) accuracy: Accuracy,
    pub(super) events: Events,
    pub(super) delays: Delays,
    pub(super) tangent: Tangent,
    /// The step that accuracy allows, and the time until an event is expected.
    pub(super) natural_step: f64,
    pub(super) until_event: f64,
    /// The next soft breakpoint, and the time until it.
    pub(super) breakpoint: Option<(usize, f64)>,
    /// The last step's length over the fourth root of its error.
    pub(super) smoothness: f64,
    /// A rejected step showed that something happens before this time.
    pub(super) wary_until: f64,
    /// Whether the last step was anything but smooth.
    pub(super) has_bent: bool,
    /// Why the rates have to be found afresh before the next step.
    pub(super) restart: Option<Cause>,
    /// The first step that suited each cause last time, and the cause now being followed.
    pub(super) first_steps: Vec<f64>,
    pub(super) following: Option<usize>,
    /// What last limited a step.
    pub(super) culprit: Culprit,
}

impl Integrator {
    pub fn new(system: System, pace: f64, tolerance_scale: f64) -> Self {
        let point = system.point();
        Self {
            time: 0.0,
            pace,
            longest_step: f64::INFINITY,
            resolution: system.equations.shortest_step,
            step_limit: u64::MAX,
            deadline: None,
            task: None,
            extents: Vec::new(),
            history: point.charges.clone(),
            stages: std::array::from_fn(|_| point.clone()),
            accuracy: Accuracy::new(&system.equations, tolerance_scale),
            events: Events::default(),
            delays: Delays::default(),
            tangent: Tangent::default(),
            natural_step: pace,
            until_event: f64::INFINITY,
            breakpoint: None,
            smoothness: 0.0,
            wary_until: f64::NEG_INFINITY,
            has_bent: true,
            restart: None,
            first_steps: Vec::new(),
            following: None,
            culprit: Culprit::Unknown(0),
            system,
        }
    }

    pub fn equations(&self) -> &Equations {
        &self.system.equations
    }

    pub fn present(&self) -> &Point {
        &self.stages[0]
    }

    pub fn watches(&self) -> &[Watch] {
        &self.events.watches
    }

    pub fn set_relaxation(&mut self, relaxation: Relaxation) {
        self.accuracy.relaxation = relaxation;
    }

    /// Has a ringing of under `joules` damped while no inductor passes on more than that.
    pub fn set_idle_energy(&mut self, joules: f64) {
        self.accuracy.idle_energy = joules;
    }

    /// The closings, since they were last forgotten, of the switch that has closed most, and the seconds
    /// between its last two. In a circuit with no ideal switch, a comparison stands for one.
    pub fn busiest_switch(&self) -> Option<(f64, f64)> {
        let switches = &self.equations().switches;
        let is_switch = |guard| switches.is_empty() || switches.iter().any(|it| it.guard == guard);
        let watches = self.watches().iter().enumerate();
        let steady = watches.filter(|(guard, watch)| {
            watch.closings > 1 && !watch.has_chattered && is_switch(*guard)
        });
        let (_, busiest) = steady.max_by_key(|(_, watch)| watch.closings)?;
        Some((busiest.closings as f64, busiest.period))
    }

    /// Whether no state variable would move by a thousandth of its size in `seconds` at its present rate.
    pub fn is_at_rest(&self, seconds: f64) -> bool {
        let mut each =
            self.present().rates.iter().zip(&self.extents).zip(&self.equations().reactives);
        each.all(|((rate, extent), reactive)| {
            rate.abs() * seconds < 1e-3 * extent.peak() + reactive.smallest_swing()
        })
    }

    /// What the user should know of a run that succeeded.
    pub fn warnings(&self, netlist: &Netlist) -> Vec<Diagnostic> {
        let guards = self.equations().guards.iter().zip(self.watches());
        let chattering = guards.filter(|(_, watch)| watch.has_chattered).map(|(guard, _)| {
        let element = &netlist.elements[guard.element];
        Diagnostic::warning("chatter", format!(
            "`{}` chatters: each flip undoes its own cause, so its rate was limited and its switching losses mean nothing",
            element.name
        ))
        .at(&element.location)
        .help("give it hysteresis or a delay, as the real part has")
    });
        chattering.collect()
    }

    pub fn forget_closings(&mut self) {
        self.events.watches.iter_mut().for_each(|watch| watch.closings = 0);
    }

    /// Adds a guard that only marks time, or `replaces` the last one added.
    pub fn set_section_guard(&mut self, replaces: bool, section_guard: Guard) {
        if replaces {
            self.remove_section_guard();
        }
        self.system.states.push(section_guard.initially_on);
        self.system.equations.guards.push(section_guard);
        self.events.resize(self.system.states.len());
        self.restart = Some(Cause::Opening);
    }

    pub fn remove_section_guard(&mut self) {
        self.system.states.pop();
        self.system.equations.guards.pop();
        self.events.resize(self.system.states.len());
    }

    /// Whether each delay holds what it held at [`Self::open`].
    pub fn delays_repeat(&self) -> bool {
        self.delays.repeat(&self.equations().delays, self.time)
    }

    pub fn has_reached(&self, time: f64) -> bool {
        time - self.time <= self.instant()
    }

    /// The derivative of every present charge by the opening charge of each disturbed reactive
    /// element.
    pub fn sensitivity(&self) -> DMatrix<f64> {
        self.tangent.matrix(self.history.len())
    }

    /// Starts at `time` from `charges`, and follows the effect of changing those of `disturbed`.
    pub fn open(&mut self, time: f64, charges: &[f64], disturbed: &[usize]) -> Result<(), Fault> {
        let is_whole = self.accuracy.window_length() > 0.9 * self.window();
        self.move_to(time);
        self.stages[0].charges.copy_from_slice(charges);
        self.accuracy.turn_window(&self.system.equations, &self.stages[0], is_whole);
        self.events.open(self.system.states.len());
        self.tangent.open(&self.system.equations, disturbed);

        self.extents.clear();
        self.make_consistent()?;
        self.extents.extend(self.stages[0].charges.iter().map(|&charge| Extent::at(charge)));
        self.restart = Some(Cause::Opening);
        Ok(())
    }

    /// Runs to `until`, or until the guard `trigger` has turned on, and returns whether it did.
    pub fn advance(
        &mut self,
        until: f64,
        trigger: Option<usize>,
        sink: &mut Sink<'_>,
    ) -> Result<bool, Fault> {
        loop {
            if self.has_reached(until) {
                self.tangent.align(&self.stages[0].rates);
                return Ok(false);
            }
            if self.advance_once(until, trigger, sink)? {
                return Ok(true);
            }
        }
    }

    /// Takes one step of [`Self::advance`].
    pub fn advance_once(
        &mut self,
        until: f64,
        trigger: Option<usize>,
        sink: &mut Sink<'_>,
    ) -> Result<bool, Fault> {
        let spent = self.system.work.steps + self.system.work.rejected_steps;
        let is_hopeless =
            |deadline: f64| spent as f64 * deadline > 10.0 * self.step_limit as f64 * self.time;
        if spent > self.step_limit
            || spent > self.step_limit / 200 && self.deadline.is_some_and(is_hopeless)
        {
            return Err(Fault::Overworked(self.step_limit, self.culprit));
        }
        if self.system.work.steps % REPORT_EVERY == REPORT_EVERY - 1
            && let Some(task) = &self.task
        {
            task.advance(REPORT_EVERY)?;
        }
        let soon = self.time + self.instant();
        if let Some(delay) = self.delays.play(&mut self.system, soon) {
            self.tangent.meet_delayed_corner(delay, soon, &self.stages[0].rates);
            let corner = Cause::Corner { source: self.equations().delays[delay].source, number: 0 };
            self.restart = self.restart.or(Some(corner));
        }
        if let Some(corner) = self.pass_corners() {
            self.tangent.align(&self.stages[0].rates);
            self.restart = self.restart.or(Some(corner).filter(|_| self.minimum_step() == 0.0));
        }
        let pieces = &self.system.pieces;
        let stop = pieces.iter().fold(until, |stop, piece| stop.min(piece.end));
        if let Some(cause) = self.restart.take() {
            let was_off = trigger.filter(|&guard| !self.system.states[guard]);
            self.find_rates(cause, stop, sink)?;
            return Ok(was_off.is_some_and(|guard| self.system.states[guard]));
        }
        let release = self.events.next_release(self.time);
        self.step(stop.min(release), sink)?;
        if self.time >= release {
            self.restart = self.restart.or(Some(Cause::Opening));
        }
        Ok(false)
    }

    pub(super) fn move_to(&mut self, time: f64) {
        self.delays.carry_over(&mut self.system, self.time, time);
        self.time = time;
        self.system.pieces.iter_mut().for_each(|piece| piece.end = f64::NEG_INFINITY);
        let soon = time + self.instant();
        self.delays.play(&mut self.system, soon);
        self.pass_corners();
    }

    /// A relaxed cycle does not resolve what is briefer than this many seconds. Zero in any other.
    pub(super) fn minimum_step(&self) -> f64 {
        self.accuracy.relaxation.minimum_step * self.window()
    }

    /// Times closer than this count as one.
    pub(super) fn instant(&self) -> f64 {
        (1e-9 * self.pace).max(64.0 * f64::EPSILON * self.time.abs()).max(0.1 * self.resolution)
    }

    /// Short enough for a milliohm to discharge a junction in several steps.
    pub(super) fn shortest_step(&self) -> f64 {
        (2e-11 * self.pace).max(8.0 * f64::EPSILON * self.time.abs()).max(self.resolution)
    }

    /// The time over which swings are remembered: about one switching cycle.
    pub(super) fn window(&self) -> f64 {
        self.events.cycle.clamp(1e-4 * self.pace, self.pace)
    }

    /// Moves each source whose piece has ended on to the next.
    fn pass_corners(&mut self) -> Option<Cause> {
        let soon = self.time + self.instant();
        let System { equations, pieces, .. } = &mut self.system;
        let mut corner = None;
        for (index, (source, piece)) in equations.sources.iter().zip(pieces).enumerate() {
            if piece.end <= soon {
                *piece = waveform::piece(&source.waveform, soon);
                corner = Some(Cause::Corner { source: index, number: piece.number });
            }
        }
        corner
    }
}
