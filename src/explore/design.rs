//! A case of a study as a population: its tolerances, spreads, hazards and mission together.
//!
//! Chance is integrated for lamps that share their values. The tolerances, which have no closed
//! form, are sampled.

use std::sync::Arc;

use super::sampler::Sampler;
use super::solver::Solver;
use super::warned::Warnings;
use super::{Workers, lattice};
use crate::ageing::Tm21;
use crate::cosim::{Kinetics, Source};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::input::document::Input;
use crate::reliability::{Cohort, Course, LumenSpread, Model, Population, Role};
use crate::study::reliability::Case;
use crate::study::tolerance::Tolerances;
use crate::units::number::counted;

/// The most lamps that a population is drawn from. Each keeps the history of every hazard.
pub(crate) const MAX_MEMBERS: usize = 100_000;
/// The usual number, on an ideal source and with a netlist.
const MEMBERS: [usize; 2] = [1024, 512];
/// The same for a sketch, of which there are two for each input.
const SKETCHED: [usize; 2] = [64, 16];
/// The usual number is cut, but to no less than an eighth, so that one point of the curve costs no
/// more than this many simple hazards.
const MAX_WORK: usize = 50_000;
/// Arrays and wandering light that are drawn, over all members.
const DRAWS: usize = 1 << 14;
const SKETCH_DRAWS: usize = 1 << 12;

/// How the LM-80 laws of a design differ from their reports.
#[derive(Debug, Clone, Default)]
pub(super) struct Retested {
    /// Each law, and the one that takes its place.
    pub laws: Vec<(Arc<Tm21>, Arc<Tm21>)>,
    /// The logarithm of the factor on the scatter of their units.
    pub log_scatter: f64,
}

#[derive(Clone)]
pub(crate) struct Design {
    /// With the study's own values.
    pub model: Model,
    pub warnings: Vec<Diagnostic>,
    pub(super) case: Case,
    pub(super) inputs: Vec<Input>,
    pub(super) sampler: Sampler,
    retested: Retested,
}

impl Design {
    /// This finds every fault that needs no simulation.
    pub fn new(case: Case, seed: u64) -> Result<Self> {
        Self::retested(case, seed, Retested::default())
    }

    pub(super) fn retested(mut case: Case, seed: u64, retested: Retested) -> Result<Self> {
        let tolerances = Tolerances::read(&mut case.study)?;
        let sampler = Sampler::new(&tolerances, seed);
        let inputs = tolerances.spreads.into_iter().map(|spread| spread.input).collect();
        let (model, warnings) = case.model()?;
        Ok(Self { model: retested.apply(model), warnings, case, inputs, sampler, retested })
    }

    pub fn case(&self) -> &Case {
        &self.case
    }

    /// Its warnings, with one for each tolerance that can change nothing. That costs a lamp each.
    pub fn reviewed(&self) -> Vec<Diagnostic> {
        let lamp = self.model.lamp.iter();
        let futile = lamp.flat_map(|lamp| self.case.study.futile_tolerances(&self.inputs, lamp));
        futile.chain(self.warnings.iter().cloned()).collect()
    }

    pub fn has_tolerances(&self) -> bool {
        !self.inputs.is_empty()
    }

    /// The model with an SI value for each tolerance.
    pub(super) fn model_at(&self, values: &[f64]) -> Result<Model> {
        let (model, _) = self.case.of(self.case.study.varied(&self.inputs, values)?).model()?;
        if !model.fails_as(&self.model) {
            return Err(Error::input("these values change which parts can fail")
                .help("give each such design a case of its own"));
        }
        Ok(self.retested.apply(model))
    }

    fn usual(&self, counts: [usize; 2]) -> usize {
        let lamp = self.model.lamp.as_ref();
        let has_circuit = lamp.is_some_and(|lamp| matches!(lamp.source, Source::Netlist(_)));
        let share = MAX_WORK as f64 / (MEMBERS[0] * self.model.work().max(1)) as f64;
        let count = counts[usize::from(has_circuit)];
        ((share * counts[0] as f64) as usize).clamp(counts[0] / 8, count)
    }

    /// Lamps with the study's own values. An array's states are given `at` so many seconds.
    pub fn nominal(&self, at: f64, solver: &Solver) -> Result<Population> {
        let course = Course::new(self.model.clone(), Role::Whole { at }, 0.0);
        Population::of(self.model.clone(), solver.clone().cohort(&course)?)
    }

    /// The whole population, and what some of its lamps warn of. `members` are drawn if it has
    /// tolerances. The solver is left trained for designs near this one.
    pub fn whole(
        &self,
        at: f64,
        members: Option<usize>,
        workers: &Workers,
    ) -> Result<(Population, Vec<Diagnostic>, Solver)> {
        let mut middle = self.model.clone();
        if self.has_tolerances() {
            middle.score.get_or_insert(0.0);
        }
        let course = Course::new(middle, Role::Whole { at }, 0.0);
        let mut solver = Solver::new(course.lamp(), workers)?;
        let lives = course.lamp().map(|lamp| solver.learn(lamp, &|it| course.follow(it), workers));
        let nominal = course.cohort(lives.transpose()?.unwrap_or_default(), &workers.context)?;
        if !self.has_tolerances() {
            return Ok((Population::of(self.model.clone(), nominal)?, Vec::new(), solver));
        }
        let count = members.unwrap_or_else(|| self.usual(MEMBERS));
        let points = self.points(count);
        solver.expect_members();
        let known = nominal.typical.as_ref().map_or(&[][..], |life| &life.warnings);
        if let Some(lamp) = course.lamp() {
            solver.train(lamp, (count, &|index| self.member(&points, index, DRAWS)), workers)?;
        }
        let found = workers.map("lamps", count, &|index| {
            let mut cohort = solver.clone().cohort(&self.member(&points, index, DRAWS)?)?;
            let warnings = cohort.typical.take().map(|life| life.warnings).unwrap_or_default();
            Ok((cohort, warnings))
        })?;
        let mut warned = Warnings::default();
        let cohorts = found.into_iter().enumerate().map(|(index, found): (_, Result<_>)| {
            let (cohort, warnings) = found?;
            let (messages, kinds) = Warnings::beyond(known, &warnings);
            warned.add(index, &messages, &kinds);
            Ok(cohort)
        });
        let (cohorts, unsolved) = solved(cohorts)?;
        let warnings = warned.of_lamps().chain(unsolved).collect();
        Ok((
            Population::mixed(self.model.clone(), Some(nominal), cohorts, count)?,
            warnings,
            solver,
        ))
    }

    /// A rough population, whose errors are nearly those of another design's sketch. So the change
    /// between two sketches is far more accurate than either. `scale` multiplies its lamps.
    pub fn sketch(&self, scale: usize, solver: &Solver) -> Result<Population> {
        let varies = self.has_tolerances() || self.model.lumen_spread.is_some();
        let count = if varies { scale * self.usual(SKETCHED) } else { 1 };
        let (points, mut solver) = (self.points(count), solver.clone());
        let cohorts = (0..count).map(|index| {
            let mut cohort = solver.cohort(&self.member(&points, index, SKETCH_DRAWS)?)?;
            cohort.typical = None;
            Ok(cohort)
        });
        Population::mixed(self.model.clone(), None, solved(cohorts)?.0, count)
    }

    /// For each member, the score of its brightness and then of each tolerance.
    fn points(&self, count: usize) -> Vec<Vec<f64>> {
        lattice::normal_scores(count, 1 + self.inputs.len(), self.sampler.seed)
    }

    fn member(&self, points: &[Vec<f64>], index: usize, draws: usize) -> Result<Course> {
        let model = self.model_at(&self.sampler.values(&points[index][1..]))?;
        let seed = self.sampler.seed.rotate_left(32) ^ index as u64;
        let role = Role::Member { draws: draws.div_ceil(points.len()), seed };
        Ok(Course::new(model, role, points[index][0]))
    }
}

impl Retested {
    fn apply(&self, mut model: Model) -> Model {
        for mechanism in model.lamp.iter_mut().flat_map(|lamp| &mut lamp.mechanisms) {
            if let Kinetics::Lm80(law) = &mut mechanism.kinetics
                && let Some((_, other)) = self.laws.iter().find(|(own, _)| Arc::ptr_eq(own, law))
            {
                *law = Arc::clone(other);
            }
        }
        if let Some(LumenSpread::Tested { scale }) = &mut model.lumen_spread {
            *scale *= self.log_scatter.exp();
        }
        model
    }
}

/// The members that have a solution, and a warning of the rest. It is an error if none has.
fn solved(
    members: impl Iterator<Item = Result<Cohort>>,
) -> Result<(Vec<Cohort>, Option<Diagnostic>)> {
    let (mut cohorts, mut errors) = (Vec::new(), Vec::new());
    for member in members {
        match member {
            Ok(cohort) => cohorts.push(cohort),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => errors.push(error),
        }
    }
    let Some(first) = errors.first() else { return Ok((cohorts, None)) };
    if cohorts.is_empty() {
        return Err(first.clone().context("no lamp can be solved"));
    }
    let message = format!(
        "{} of {} could not be solved, and count as failed when new: {}",
        errors.len(),
        counted(errors.len() + cohorts.len(), "lamp"),
        first.diagnostics()[0].message()
    );
    let remedy = "`lampwear montecarlo` shows such lamps with their inputs";
    Ok((cohorts, Some(Diagnostic::warning("unsolved_lamps", message).help(remedy))))
}
