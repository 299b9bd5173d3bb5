//! The driver of one pass through a job: it answers from the model, and notes what is in doubt.

use super::knowledge::{Knowledge, Question, unfit};
use crate::cosim::{Driver, DriverInput, Electrical, Need, WarmDriver};
use crate::error::Result;

/// A point whose relative error may exceed this is solved at once. Otherwise the pass could stray
/// to states that the lamp never reaches, and ask for solves there.
const STRAY: f64 = 0.2;
/// A circuit is solved in full until one solve, or all in the job, have taken so many Newton
/// iterations. Below that, repeating the job would cost more than it saves.
const COSTLY_SOLVE: u64 = 3_000;
const COSTLY_JOB: u64 = 60_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Every circuit is solved.
    Full,
    /// The same, until that proves costly.
    Trial,
    /// It interpolates, and solves where it might stray.
    Learning,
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
    /// The largest estimated error at the points that the life rests on.
    pub error: f64,
    pub has_interpolated: bool,
    /// Whether the model changed, so that earlier estimates are out of date.
    pub has_learnt: bool,
    /// For the solves that add no node.
    pub solver: Option<WarmDriver>,
    knowledge: &'a mut Knowledge,
    fixed: &'a [f64],
    effort: u64,
}

impl<'a> Pass<'a> {
    /// `fixed` is the lamp's place in `knowledge`.
    pub fn new(knowledge: &'a mut Knowledge, fixed: &'a [f64], mode: Mode) -> Self {
        Self {
            mode,
            doubts: Vec::new(),
            threshold: 1.0,
            error: 0.0,
            has_interpolated: false,
            has_learnt: false,
            solver: None,
            knowledge,
            fixed,
            effort: 0,
        }
    }

    fn in_full(&mut self, input: &DriverInput<'_>) -> Result<Electrical> {
        let solver = self.solver.get_or_insert_with(|| WarmDriver::clone(&self.knowledge.warm));
        let electrical = solver.solve(input)?;
        let effort = electrical.waveforms.as_ref().map_or(0, |it| it.work.newton_iterations);
        self.effort += effort;
        if self.mode == Mode::Trial && (effort > COSTLY_SOLVE || self.effort > COSTLY_JOB) {
            let solver = solver.clone();
            self.mode = Mode::Learning;
            self.add(input, &electrical, solver);
        } else {
            self.knowledge.count(&electrical);
        }
        Ok(electrical)
    }

    fn learn(&mut self, input: &DriverInput<'_>, coordinates: &[f64]) -> Result<Electrical> {
        let mut solver = self.knowledge.solver_near(input, coordinates);
        let electrical = solver.solve(input).inspect_err(|_| self.give_up())?;
        self.add(input, &electrical, solver);
        Ok(electrical)
    }

    fn add(&mut self, input: &DriverInput<'_>, electrical: &Electrical, solver: WarmDriver) {
        let coordinates = self.knowledge.coordinates(input, self.fixed);
        let node = self.knowledge.node(input, coordinates, electrical, solver);
        self.has_learnt = true;
        if self.knowledge.add(vec![(*input, node)]).is_err() {
            self.give_up();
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
        match self.mode {
            Mode::Full | Mode::Trial => return self.in_full(input),
            Mode::Abandoned => return Err(unfit()),
            Mode::Learning | Mode::Frozen => {}
        }
        let coordinates = self.knowledge.coordinates(input, self.fixed);
        let answer = self.knowledge.table(input).and_then(|table| {
            let query = table.query(&coordinates);
            let may_stray = self.mode == Mode::Learning && table.may_be_off_by(&query, STRAY);
            (!may_stray).then(|| table.answer(&query))
        });
        match answer {
            Some(electrical) => {
                self.has_interpolated = true;
                Ok(electrical)
            }
            None if self.mode == Mode::Frozen => Err(unfit()),
            None => self.learn(input, &coordinates),
        }
    }

    fn rely_on(&mut self, input: &DriverInput<'_>, need: Need) {
        if !matches!(self.mode, Mode::Learning | Mode::Frozen) {
            return;
        }
        let coordinates = self.knowledge.coordinates(input, self.fixed);
        let estimate = self.knowledge.estimate(input, &coordinates, need);
        if need == Need::Life {
            self.error = self.error.max(estimate.error);
        }
        if estimate.excess > self.threshold {
            self.doubts.push(Question::new(input, coordinates, need, estimate.excess));
        }
    }

    fn full_solves(&self) -> usize {
        self.knowledge.solves
    }
}
