//! The reduced model of a driver: it interpolates between a few full solves of the circuit.
//!
//! A job, such as a life, is run on the model, which notes the points that results rest on and
//! estimates its error at each. The circuit is solved in full at the worst of them, and the job is
//! run again, until every one is within tolerance. So the solves land where the lamp goes, and
//! crowd where the circuit changes mode. Each is checked against what the others predict, and
//! those checks scale the estimates.
//!
//! Passes do not converge at a jump, and are not worth repeating for one lamp of a lot. There each
//! point in doubt is solved as it is met. If that fails too, the job is solved in full.

mod axes;
mod gauge;
mod knowledge;
mod kriging;
mod pass;
mod response;
mod table;
mod training;

use std::sync::Arc;

use super::stepper::new_point;
use super::{Coupler, Lamp, WarmDriver};
use crate::context::{Context, Task};
use crate::error::Result;
use knowledge::{Knowledge, Question};
use pass::{Mode, Pass};
pub(crate) use training::Pilot;

/// The most times that a job is repeated.
const MAX_PASSES: usize = 40;
/// The most solves that one job adds: beyond them, fitting costs as much as solving.
const MAX_NODES_ADDED: usize = 120;
/// A point that is this many tolerances out is solved without waiting to see what another shows.
const SURELY_NEEDED: f64 = 2.0;
/// Where the circuit has a knee, this share of the tolerance is a doubt: the error there reaches
/// its estimate, and those of two ages no longer cancel.
const DOUBT_AT_A_KNEE: f64 = 0.5;
/// After a solve that was mispredicted by this much, the job goes elsewhere, so it is run again
/// before more are chosen. The second is for a quick circuit, whose solves cost less than that.
const LARGE_MISS: [f64; 2] = [2e-3, 2e-2];
/// A circuit is quick if a solve takes no more Newton iterations than this: about a millisecond.
const QUICK_SOLVE: u64 = 2_000;

/// Clones are cheap, and learn apart. A result depends only on the model that it starts from.
#[derive(Debug, Clone, Default)]
pub(crate) struct ReducedModel {
    knowledge: Knowledge,
    /// The part temperatures that each job starts from.
    start: Option<Arc<[f64]>>,
    /// Of the last job: `None` if it was solved in full.
    error: Option<f64>,
}

/// How the circuit of the last job was solved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Accuracy {
    /// Since the model was made.
    pub full_solves: usize,
    /// The largest estimated relative error in light or current, and that allowed.
    pub error: f64,
    pub tolerance: f64,
    /// The same in kelvin.
    pub temperature_error: f64,
    /// How far the model was from the last full solve, before it had that solve.
    pub last_miss: Option<f64>,
}

/// What a [`ReducedModel`] runs. It may be run several times, so it must have no other effect.
type Job<'j, T> = dyn FnMut(&mut Coupler<'_>) -> Result<T> + 'j;

impl ReducedModel {
    /// Finds the new lamp roughly. Every job then starts from it.
    pub fn of(lamp: &Lamp, context: &Context) -> Result<Self> {
        let (mut model, task) = (Self::default(), task(context));
        let Some(fixed) = model.knowledge.adopt(lamp) else { return Ok(model) };
        model.knowledge.warm = Arc::new(WarmDriver::within(context));
        let mode = if lamp.settings.solves_in_full { Mode::Full } else { Mode::Trial };
        let mut pass = Pass::new(&mut model.knowledge, lamp, &fixed, mode);
        let new = new_point(&mut Coupler::with_driver(lamp, &mut pass).within(&task));
        let Pass { solver, has_interpolated, .. } = pass;
        model.knowledge.warm = solver.map_or(model.knowledge.warm, Arc::new);
        match new {
            Ok(new) => model.start = Some(new.part_temperatures.into()),
            // The first job finds out whether the circuit itself fails so.
            Err(_) if has_interpolated => task.advance(0)?,
            Err(error) => return Err(error),
        }
        Ok(model)
    }

    /// Runs `job` on a lamp, with every answer of the driver that it relies on within tolerance.
    /// It may be run several times, so it must have no other effect.
    pub fn follow<T>(
        &mut self,
        lamp: &Lamp,
        context: &Context,
        mut job: impl FnMut(&mut Coupler<'_>) -> Result<T>,
    ) -> Result<T> {
        self.run(lamp, &task(context), 0, &mut job)
    }

    /// A second opinion on [`Self::follow`]: all in full if the circuit is quick or has a knee, and
    /// otherwise with full solves at the two points that the model knows least, however well it
    /// knows them.
    pub fn check<T>(
        &mut self,
        lamp: &Lamp,
        context: &Context,
        mut job: impl FnMut(&mut Coupler<'_>) -> Result<T>,
    ) -> Result<T> {
        if self.is_quick() || self.knowledge.is_rough() {
            return self.in_full(lamp, context, job);
        }
        self.run(lamp, &task(context), 2, &mut job)
    }

    /// Runs `job` once, with every circuit solved.
    pub fn in_full<T>(
        &mut self,
        lamp: &Lamp,
        context: &Context,
        mut job: impl FnMut(&mut Coupler<'_>) -> Result<T>,
    ) -> Result<T> {
        self.once_in_full(lamp, &task(context), &mut job)
    }

    /// `None` if the last job was solved in full.
    pub fn accuracy(&self, lamp: &Lamp) -> Option<Accuracy> {
        self.error.map(|error| Accuracy {
            full_solves: self.knowledge.solves,
            error,
            tolerance: table::TOLERANCE * lamp.settings.tolerance_scale,
            temperature_error: error / gauge::PER_KELVIN,
            last_miss: self.knowledge.last_miss,
        })
    }

    /// How often the driver has been solved in full since the model was made.
    pub fn full_solves(&self) -> usize {
        self.knowledge.solves
    }

    /// Whether a life in full costs no more than a few passes on the model.
    fn is_quick(&self) -> bool {
        self.knowledge.effort <= QUICK_SOLVE * self.knowledge.solves as u64
    }

    /// The excess above which a point is in doubt.
    fn threshold(&self) -> f64 {
        if self.knowledge.is_rough() { DOUBT_AT_A_KNEE } else { 1.0 }
    }

    /// `forced` is how many solves it adds even if there is no doubt.
    fn run<T>(
        &mut self,
        lamp: &Lamp,
        task: &Task,
        mut forced: usize,
        job: &mut Job<'_, T>,
    ) -> Result<T> {
        let fixed = (!lamp.settings.solves_in_full).then(|| self.knowledge.adopt(lamp)).flatten();
        let Some(fixed) = fixed else { return self.once_in_full(lamp, task, job) };
        let most_nodes = self.knowledge.node_count() + MAX_NODES_ADDED;
        let mut is_eager = self.knowledge.is_of_lot;
        for _ in 0..MAX_PASSES {
            let (nodes, threshold) = (self.knowledge.node_count(), self.threshold());
            let mode = match nodes {
                0 => Mode::Trial,
                _ if forced == 0 && (is_eager || self.knowledge.is_rough()) => Mode::Eager,
                _ => Mode::Learning,
            };
            let mut pass = Pass::new(&mut self.knowledge, lamp, &fixed, mode);
            (pass.threshold, pass.most_nodes) =
                (if forced > 0 { 0.0 } else { threshold }, most_nodes);
            let result = job(&mut coupler(lamp, &mut pass, self.start.as_deref(), task));
            task.advance(0)?;
            let Pass { mode, doubts, error, has_interpolated, has_learnt, .. } = pass;
            tracing::info!(?mode, nodes, doubts = doubts.len(), error, "pass on the reduced model");
            if mode == Mode::Abandoned {
                break;
            }
            if !has_interpolated || doubts.is_empty() && !has_learnt {
                self.error = has_interpolated.then_some(error);
                return result;
            }
            is_eager |= mode == Mode::Eager;
            if self.resolve(lamp, doubts, std::mem::take(&mut forced), task).is_err()
                || self.knowledge.node_count() > most_nodes
            {
                break;
            }
        }
        self.once_in_full(lamp, task, job)
    }

    /// Solves the circuit at the worst of `doubts`, until none is left or the job must be rerun.
    fn resolve(
        &mut self,
        lamp: &Lamp,
        mut doubts: Vec<Question>,
        mut forced: usize,
        task: &Task,
    ) -> Result<()> {
        for _ in 0..MAX_NODES_ADDED {
            task.advance(0)?;
            let Some(first) =
                self.knowledge.worst(lamp, &mut doubts).filter(|it| it.excess > 1.0 || forced > 0)
            else {
                break;
            };
            // A second is solved beside it, if that would be needed even were the first as predicted.
            let second = self
                .knowledge
                .as_if_solved(lamp, &first)
                .and_then(|it| it.worst(lamp, &mut doubts));
            let second = second.filter(|it| it.excess > SURELY_NEEDED || forced > 1);
            let batch: Vec<_> = [&first].into_iter().chain(&second).map(|it| (lamp, it)).collect();
            let (miss, outcome) = self.knowledge.learn(&batch);
            outcome?;
            forced = forced.saturating_sub(batch.len());
            if miss > LARGE_MISS[usize::from(self.is_quick())]
                || self.knowledge.is_rough() && forced == 0
            {
                break;
            }
        }
        Ok(())
    }

    fn once_in_full<T>(&mut self, lamp: &Lamp, task: &Task, job: &mut Job<'_, T>) -> Result<T> {
        self.error = None;
        let mut pass = Pass::new(&mut self.knowledge, lamp, &[], Mode::Full);
        let result = job(&mut coupler(lamp, &mut pass, self.start.as_deref(), task));
        task.advance(0).and(result)
    }
}

fn task(context: &Context) -> Task {
    context.task("operating points", None)
}

fn coupler<'a>(
    lamp: &'a Lamp,
    pass: &'a mut Pass<'_>,
    start: Option<&[f64]>,
    task: &'a Task,
) -> Coupler<'a> {
    let mut coupler = Coupler::with_driver(lamp, pass).within(task);
    let start = start.filter(|start| start.len() == lamp.parts.len());
    coupler.start_from(start.unwrap_or_default().iter().copied());
    coupler
}
