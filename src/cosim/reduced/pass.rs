//! The driver of one pass through a job: it answers from the model, and notes what is in doubt.

use super::knowledge::{Knowledge, Question, unfit};
use super::response::Detail;
use crate::cosim::{Driver, DriverInput, Electrical, Lamp, Need, Reliance, WarmDriver};
use crate::error::Result;

/// A point whose relative error may exceed this is solved at once. Otherwise the pass could stray
/// to states that the lamp never reaches, and ask for solves there.
const STRAY: f64 = 0.4;
/// The same after one solve, which has shown no slope. So every scenario shares a solve of the warm lamp.
const FIRST_STRAY: f64 = 0.2;
/// A circuit is solved in full until one solve, or all in the job, have taken so many Newton
/// iterations. Below that, repeating the job would cost more than it saves.
const COSTLY_SOLVE: u64 = 3_000;
const COSTLY_JOB: u64 = 150_000;
/// A circuit that turns costly after so many quick solves has changed mode.
const SETTLED_IN: usize = 8;
/// In a smooth lot, an error grows at most as the square of the distance from the nearest solve. So
/// a point within tolerance vouches for others, up to this multiple of that distance away.
const FURTHEST_VOUCHED: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Every circuit is solved.
    Full,
    /// The same, until that proves costly.
    Trial,
    /// It interpolates, and solves where it might stray.
    Learning,
    /// It also solves each operating point in doubt at once, in full, so that one pass is enough.
    Eager,
    /// It only interpolates.
    Frozen,
    /// A solve has failed, so that this pass is of no use.
    Abandoned,
}

pub(super) struct Pass<'a> {
    pub mode: Mode,
    /// The points that results rest on, and whose excess is above `threshold`.
    pub doubts: Vec<Question>,
    pub threshold: f64,
    /// An eager pass adds no node beyond so many.
    pub most_nodes: usize,
    /// The largest estimated error at the points that the life rests on.
    pub error: f64,
    /// How many points results rest on.
    pub points: usize,
    pub has_interpolated: bool,
    /// Whether the model changed, so that the job must be run again.
    pub has_learnt: bool,
    /// For the solves that add no node.
    pub solver: Option<WarmDriver>,
    knowledge: &'a mut Knowledge,
    fixed: &'a [f64],
    detail: Detail,
    /// The solves that added no node, and their Newton iterations.
    effort: (usize, u64),
    /// While an eager pass solves an operating point in full: the solves that it has taken so far.
    exact: Option<usize>,
    /// Whether it solved its first point, the new lamp, so.
    is_new_exact: bool,
    /// Each point that vouches for others, with its reach and the need that it met.
    vouchers: Vec<(Vec<f64>, f64, Need)>,
}

impl<'a> Pass<'a> {
    /// `fixed` is the lamp's place in `knowledge`.
    pub fn new(knowledge: &'a mut Knowledge, lamp: &Lamp, fixed: &'a [f64], mode: Mode) -> Self {
        Self {
            mode,
            doubts: Vec::new(),
            threshold: 1.0,
            most_nodes: usize::MAX,
            error: 0.0,
            points: 0,
            has_interpolated: false,
            has_learnt: false,
            solver: None,
            knowledge,
            fixed,
            detail: Detail::of(lamp),
            effort: (0, 0),
            exact: None,
            is_new_exact: false,
            vouchers: Vec::new(),
        }
    }

    fn in_full(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        let solver = self.solver.get_or_insert_with(|| WarmDriver::clone(&self.knowledge.warm));
        let electrical = solver.solve(input)?;
        let effort = electrical.waveforms.as_ref().map_or(0, |it| it.work.newton_iterations);
        self.effort = (self.effort.0 + 1, self.effort.1 + effort);
        let (is_trial, is_costly) = (self.mode == Mode::Trial, effort > COSTLY_SOLVE);
        if is_trial && is_costly && self.effort.0 > SETTLED_IN && input.lamp.mission.is_none() {
            // No model joins the two modes, and which one the lamp is in may depend on its past.
            self.mode = Mode::Full;
        } else if is_trial && (is_costly || self.effort.1 > COSTLY_JOB) {
            let (solver, coordinates) =
                (solver.clone(), self.knowledge.coordinates(input, self.fixed));
            self.mode = Mode::Learning;
            self.add(input, coordinates, &electrical, solver);
            return Ok(electrical);
        }
        self.knowledge.count(&electrical);
        Ok(electrical)
    }

    fn learn(&mut self, input: &DriverInput<'_>, coordinates: Vec<f64>) -> Result<Electrical> {
        let input = &DriverInput { is_exacting: true, ..*input };
        let mut solver = self.knowledge.solver_near(input, &coordinates);
        let electrical = solver.solve(input).inspect_err(|_| self.give_up())?;
        if self.mode == Mode::Eager {
            self.solver = Some(solver.clone());
        }
        self.add(input, coordinates, &electrical, solver);
        Ok(electrical)
    }

    fn add(&mut self, input: &DriverInput<'_>, at: Vec<f64>, solved: &Electrical, by: WarmDriver) {
        self.has_learnt |= self.mode == Mode::Learning;
        self.vouchers.clear();
        match self.knowledge.add_solve(input, at, solved, by) {
            Err(_) => self.give_up(),
            // One lamp's solves say little more of a whole lot, and checking all would cost most.
            Ok(()) if self.knowledge.is_of_lot => {}
            Ok(()) => self.knowledge.refit(),
        }
    }

    /// The excess at a point, unless another vouches for it.
    fn excess(&mut self, input: &DriverInput<'_>, coordinates: &[f64], need: Need) -> f64 {
        let table = self
            .knowledge
            .table(input)
            .filter(|it| !self.knowledge.is_beyond(it, coordinates, need));
        let is_near = |(other, reach, met): &(Vec<f64>, f64, Need)| {
            (need == Need::Rough || *met != Need::Rough)
                && table.is_some_and(|table| table.distance(coordinates, other) < *reach)
        };
        if !matches!(need, Need::Limit(_)) && self.vouchers.iter().rev().any(is_near) {
            return 0.0;
        }
        let (estimate, gap) = self.knowledge.estimate(input, coordinates, need);
        let is_sure = estimate.excess <= self.threshold;
        if need != Need::Rough && (is_sure || self.mode != Mode::Eager) {
            self.error = self.error.max(estimate.error);
        }
        let is_plain = self.knowledge.is_of_lot && !self.knowledge.is_rough();
        if is_plain && is_sure {
            let reach = ((self.threshold / estimate.excess).sqrt() - 1.0).min(FURTHEST_VOUCHED);
            self.vouchers.push((coordinates.to_vec(), reach * gap, need));
        }
        estimate.excess
    }

    /// For this operating point. A lamp that has come near a knee is solved in full from then on,
    /// since the knee may hide between two solves; but a mission averages over too many points.
    fn stop_interpolating(&mut self, input: &DriverInput<'_>) {
        if self.knowledge.is_rough() && self.points > 0 && input.lamp.mission.is_none() {
            self.mode = Mode::Full;
        } else {
            self.exact = Some(0);
        }
    }

    /// Only the circuit itself can show where it has no solution. A pass that has not yet
    /// interpolated is already the one in full.
    fn give_up(&mut self) {
        self.mode = if self.has_interpolated { Mode::Abandoned } else { Mode::Full };
    }
}

impl Driver for Pass<'_> {
    fn solve(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        // Near a knee, a loop that has gone round on the model is further off than its first guess.
        // And every limit rests on the new lamp: a doubt of it found later would cost another pass.
        if self.mode == Mode::Eager && self.exact.is_none() && self.knowledge.is_rough() {
            let coordinates = self.knowledge.coordinates(input, self.fixed);
            let excess = || self.knowledge.estimate(input, &coordinates, Need::Life).0.excess;
            if self.points == 0 || excess() > self.threshold {
                self.stop_interpolating(input);
            }
        }
        match self.mode {
            Mode::Full | Mode::Trial => return self.in_full(input),
            Mode::Abandoned => return Err(unfit()),
            Mode::Learning | Mode::Eager | Mode::Frozen => {}
        }
        let coordinates = self.knowledge.coordinates(input, self.fixed);
        if let Some(solves) = self.exact {
            self.exact = Some(solves + 1);
            let is_node = solves == 0 && self.knowledge.node_count() < self.most_nodes;
            return if is_node { self.learn(input, coordinates) } else { self.in_full(input) };
        }
        let answer = self.knowledge.table(input).and_then(|table| {
            let query = table.query(&coordinates);
            let stray = if table.nodes.len() > 1 { STRAY } else { FIRST_STRAY };
            let may_stray = self.mode != Mode::Frozen && table.may_be_off_by(&query, stray);
            (!may_stray).then(|| table.answer(&query, &self.detail))
        });
        match answer {
            Some(electrical) => {
                self.has_interpolated = true;
                Ok(electrical)
            }
            None if self.mode == Mode::Frozen => Err(unfit()),
            None => self.learn(input, coordinates),
        }
    }

    fn rely_on(&mut self, input: &DriverInput<'_>, need: Need) -> Reliance {
        if !matches!(self.mode, Mode::Learning | Mode::Eager | Mode::Frozen) {
            return Reliance::Stands;
        }
        if self.exact.take().is_some() {
            self.is_new_exact |= self.points == 0;
            self.points += 1;
            return Reliance::Stands;
        }
        let coordinates = self.knowledge.coordinates(input, self.fixed);
        // A knee between two solves can hide from the estimate, and a limit would magnify that.
        let is_risky =
            self.mode == Mode::Eager && matches!(need, Need::Limit(_)) && self.knowledge.is_rough();
        let excess = if is_risky { f64::INFINITY } else { self.excess(input, &coordinates, need) };
        if excess > self.threshold && self.mode == Mode::Eager {
            self.stop_interpolating(input);
            return Reliance::Revised;
        }
        self.points += 1;
        if excess > self.threshold {
            self.doubts.push(Question::new(input, coordinates, need, excess));
        }
        Reliance::Stands
    }

    fn insist_on(&mut self, input: &DriverInput<'_>, need: Need) {
        if !self.is_new_exact && self.rely_on(input, need) == Reliance::Revised {
            // A failure abandons the pass.
            let _ = self.learn(input, self.knowledge.coordinates(input, self.fixed));
            (self.exact, self.has_learnt) = (None, true);
        }
    }

    fn full_solves(&self) -> usize {
        self.knowledge.solves
    }
}
