//! The numbered lamps of one run, each on the reduced model or in full.

use std::sync::OnceLock;

use super::design::Design;
use super::figures::Figures;
use super::lot::{Fate, Method, Record, Sample};
use super::sampler::{Luck, Sampler};
use super::solver::{Solver, Verdict, Way};
use super::warned::Warnings;
use super::workers::Workers;
use crate::cosim::{Coupler, Extent, Lamp, Life, Pilot, follow_life};
use crate::error::Result;
use crate::reliability::{Course, Drawn, Failure, Lottery, Role};
use crate::study::Study;
use crate::study::requirement::{Measure, Requirement};

/// The first lamp of each block is checked. If the check fails, the block is solved in full. A
/// shard that starts inside a block repeats that check, and so makes the same choice.
const BLOCK: usize = 100;
/// What tolerances are multiplied by when the difference between two lives is wanted.
pub(super) const TIGHTENING: f64 = 0.1;

/// The values and the luck of any lamp, from its index.
pub(super) type Draws<'a> = &'a (dyn Fn(usize) -> (Vec<f64>, Luck) + Sync);

pub(super) struct Simulator {
    pub design: Design,
    pub requirements: Vec<Requirement>,
    /// Of a lamp with the study's own values, in which nothing is left to chance.
    pub nominal: Life,
    pub verdict: Verdict,
    extent: Extent,
    /// If lamps with the same values differ.
    lottery: Option<Lottery>,
    solver: Solver,
    /// The first lamp of each block.
    checks: Vec<OnceLock<Record>>,
}

/// One lamp, ready to be aged.
enum Subject {
    Certain(Box<Lamp>, Extent),
    Chancy(Box<Course>),
}

impl Pilot for Subject {
    fn lamp(&self) -> &Lamp {
        match self {
            Self::Certain(lamp, _) => lamp,
            Self::Chancy(course) => course.lamp().expect("a lot is of lamps"),
        }
    }

    fn try_out(&self, coupler: &mut Coupler<'_>) -> Result<()> {
        self.follow(coupler).map(drop)
    }
}

impl Subject {
    /// The life of each of its ranks of brightness.
    fn follow(&self, coupler: &mut Coupler<'_>) -> Result<Vec<Life>> {
        match self {
            Self::Certain(_, extent) => follow_life(coupler, *extent).map(|life| vec![life]),
            Self::Chancy(course) => course.follow(coupler),
        }
    }
}

impl Simulator {
    /// Solves the nominal lamp. All others are solved in full, until [`Self::train`].
    pub fn new(study: &Study, seed: u64, workers: &Workers) -> Result<Self> {
        let (design, requirements) = (Design::new(study.as_given(), seed)?, study.requirements()?);
        let needs_l70 =
            requirements.iter().any(|each| matches!(each.measure, Measure::L70 | Measure::Lp(_)));
        let extent = if needs_l70 { Extent::L70 } else { Extent::EndOfLife };
        let lamp = design.case.study.lamp()?;
        let mut solver = Solver::new(Some(&lamp), workers)?;
        let nominal = solver.learn(&lamp, &|coupler| follow_life(coupler, extent), workers)?;
        let lottery =
            (!design.model.is_certain()).then(|| Lottery::new(&design.model)).transpose()?;
        let verdict = Verdict::Unused("it is switched off".into());
        Ok(Self {
            design,
            requirements,
            nominal,
            verdict,
            extent,
            lottery,
            solver,
            checks: Vec::new(),
        })
    }

    pub fn sampler(&self) -> &Sampler {
        &self.design.sampler
    }

    /// For a run whose indices, over all its shards, are below `lamps`.
    pub fn train(&mut self, lamps: usize, draws: Draws<'_>, workers: &Workers) -> Result<()> {
        let values: Vec<f64> = self.design.inputs.iter().map(|input| input.value).collect();
        let (nominal, mut solver) = (self.subject(&values, 0, 0.0)?, self.solver.clone());
        if self.lottery.is_some() {
            solver.learn(nominal.lamp(), &|it| nominal.follow(it), workers)?;
        }
        let pilot = |index| self.drawn(&mut draws(index));
        self.verdict = solver.train(nominal.lamp(), (lamps, &pilot), workers)?;
        self.solver = solver;
        if self.verdict.is_used() {
            self.checks = vec![OnceLock::new(); lamps.div_ceil(BLOCK)];
        }
        Ok(())
    }

    fn subject(&self, values: &[f64], seed: u64, brightness: f64) -> Result<Subject> {
        if self.lottery.is_none() {
            let lamp = self.design.case.study.varied(&self.design.inputs, values)?.lamp()?;
            return Ok(Subject::Certain(lamp.into(), self.extent));
        }
        let role = Role::Lamp { seed, needs_l70: self.extent == Extent::L70 };
        Ok(Subject::Chancy(Course::new(self.design.model_at(values)?, role, brightness).into()))
    }

    fn drawn(&self, (values, luck): &mut (Vec<f64>, Luck)) -> Result<Subject> {
        let (seed, brightness) =
            if self.lottery.is_some() { (luck.seed(), luck.score()) } else { (0, 0.0) };
        self.subject(values, seed, brightness)
    }

    pub fn lamp(&self, index: usize, draws: Draws<'_>) -> Record {
        let Verdict::Used { tolerance, .. } = self.verdict else {
            return self.record(index, draws, Way::Full);
        };
        let first = index - index % BLOCK;
        let check =
            self.checks[index / BLOCK].get_or_init(|| self.record(first, draws, Way::Checked));
        match check.sample.method.error() {
            _ if index == first => check.clone(),
            Some(error) if error > tolerance => self.record(index, draws, Way::Full),
            _ => self.record(index, draws, Way::Reduced),
        }
    }

    fn record(&self, index: usize, draws: Draws<'_>, way: Way) -> Record {
        let (mut drawn, mut method) = (draws(index), Method::Full);
        let solved = self.drawn(&mut drawn).and_then(|subject| {
            let found = self.solver.run(subject.lamp(), way, &|it| subject.follow(it));
            method = match (way, &found) {
                (Way::Checked, _) => Method::Checked(self.error(&subject, &found)),
                (_, Ok((_, true))) => Method::Surface,
                _ => Method::Full,
            };
            self.outcome(index, &subject, found?.0, drawn.1, method)
        });
        solved.unwrap_or_else(|error| Record {
            index,
            sample: Sample::unsolved(method),
            note: error.diagnostics()[0].message().into(),
            warnings: Vec::new(),
            warning_kinds: Vec::new(),
        })
    }

    /// The reduced model's largest relative error in a lamp whose check gave `checked`. A miss may
    /// be the full solver's own scatter, so a tighter solve settles it.
    fn error(&self, subject: &Subject, checked: &Result<(Vec<Life>, bool)>) -> f64 {
        let run = |lamp: &Lamp, way| self.solver.run(lamp, way, &|it| subject.follow(it));
        let own = run(subject.lamp(), Way::Reduced);
        let error = largest_gap(&own, checked);
        if matches!(self.verdict, Verdict::Used { tolerance, .. } if error <= tolerance) {
            return error;
        }
        let mut lamp = subject.lamp().clone();
        lamp.settings.tolerance_scale *= TIGHTENING;
        let tighter = run(&lamp, Way::Checked);
        if tighter.is_ok() { largest_gap(&own, &tighter) } else { error }
    }

    fn outcome(
        &self,
        index: usize,
        subject: &Subject,
        lives: Vec<Life>,
        mut luck: Luck,
        method: Method,
    ) -> Result<Record> {
        let (nominal, lamp, life) = (&self.design.model, subject.lamp(), &lives[lives.len() / 2]);
        let (warnings, warning_kinds) = Warnings::beyond(&self.nominal.warnings, &life.warnings);
        let (mut figures, mut worn_s) = (Figures::of(life), None);
        let mut failure = life.end().map(|end| Failure::at_limit(end.cause, Some(lamp)));
        if let (Subject::Chancy(course), Some(lottery)) = (subject, &self.lottery) {
            let cohort = course.cohort(lives, self.solver.context())?;
            let Drawn { end, worn } =
                lottery.draw(course.model(), &cohort, luck.frailty, &mut || luck.uniform());
            (figures.life, failure) = end.unzip();
            (figures.age, worn_s) = (figures.life.unwrap_or(nominal.horizon), worn);
        }
        let burning_share = lamp.mission.as_ref().map(|mission| mission.profile.burning_share());
        let misses = |it: &Requirement| !it.is_met_by(figures.found(it, burning_share));
        let sample = Sample {
            fate: if figures.life.is_some() { Fate::Ended } else { Fate::Survived },
            time_s: figures.age,
            flux_lm: figures.flux,
            junction_k: figures.junction,
            missed: self.requirements.iter().rfold(0, |bits, it| bits << 1 | u64::from(misses(it))),
            method,
            worn_s,
            calendar_ratio: lamp.calendar(1.0).filter(|_| burning_share != nominal.burning_share()),
        };
        let note = failure.map(|failure| failure.to_string()).unwrap_or_default();
        Ok(Record { index, sample, note, warnings, warning_kinds })
    }
}

/// It is 1 if only one of the two has a solution.
fn largest_gap(a: &Result<(Vec<Life>, bool)>, b: &Result<(Vec<Life>, bool)>) -> f64 {
    let figures = |(lives, _): &(Vec<Life>, bool)| {
        let Figures { age, flux, junction, driver, .. } = Figures::of(&lives[lives.len() / 2]);
        [age, flux, junction, driver]
    };
    let gap = |(a, b): (f64, f64)| if a == b { 0.0 } else { (a - b).abs() / a.abs().max(b.abs()) };
    match (a.as_ref().map(figures), b.as_ref().map(figures)) {
        (Ok(a), Ok(b)) => a.into_iter().zip(b).map(gap).fold(0.0, f64::max),
        (Err(_), Err(_)) => 0.0,
        _ => 1.0,
    }
}
