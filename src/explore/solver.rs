//! The co-simulation of many lamps of one design, on a reduced model of their driver.

use serde::{Deserialize, Serialize};

use super::Workers;
use crate::context::Context;
use crate::cosim::{Coupler, KnownLag, Lamp, Pilot, ReducedModel, Trust};
use crate::error::Result;
use crate::reliability::{Cohort, Course};

/// The largest relative error that the reduced model may make in a lamp's life, light or
/// temperatures.
const TOLERANCE: f64 = 2e-3;

/// Whether a lot has a reduced model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    /// Why not, in words that follow "not used:".
    Unused(String),
    Used {
        pilot_lamps: usize,
        /// The largest error found before the lot was solved, and the largest allowed.
        test_error: f64,
        tolerance: f64,
    },
}

impl Verdict {
    pub fn is_used(&self) -> bool {
        matches!(self, Self::Used { .. })
    }
}

/// How a lamp's circuit is to be solved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Way {
    Reduced,
    /// With enough full solves to be a second opinion on the reduced model.
    Checked,
    Full,
}

/// What is done with a lamp. It may be done several times, so it has no other effect.
pub(super) type Job<'a, T> = &'a (dyn Fn(&mut Coupler<'_>) -> Result<T> + Sync);

/// Every lamp starts from what the nominal and pilot lamps have left, and never from another lamp,
/// so that its result does not depend on which lamps a thread has solved before.
#[derive(Clone)]
pub(crate) struct Solver {
    model: ReducedModel,
    lag: Option<KnownLag>,
    context: Context,
}

impl Solver {
    /// `nominal` is `None` for a structure that has no lamp.
    pub fn new(nominal: Option<&Lamp>, workers: &Workers) -> Result<Self> {
        let model =
            nominal.map(|lamp| workers.install(|| ReducedModel::of(lamp, &workers.context)));
        Ok(Self {
            model: model.transpose()?.unwrap_or_default(),
            lag: None,
            context: workers.context.quiet(),
        })
    }

    /// It stops with the analysis, and reports no progress.
    pub(super) fn context(&self) -> &Context {
        &self.context
    }

    /// Runs a job on the nominal lamp, and keeps its solves for all others.
    pub(super) fn learn<T: Send>(
        &mut self,
        lamp: &Lamp,
        job: Job<'_, T>,
        workers: &Workers,
    ) -> Result<T> {
        let job = |coupler: &mut Coupler<'_>| Ok((job(coupler)?, coupler.known_lag()));
        let (result, lag) = workers.install(|| self.model.follow(lamp, &workers.context, job))?;
        self.lag = lag;
        Ok(result)
    }

    /// Says that the lamps to come count only as members of a population.
    pub(super) fn expect_members(&mut self) {
        self.lag.iter_mut().for_each(|lag| lag.trust = Trust::Bias);
    }

    /// Adds the solves that nearly all of `count` lamps need.
    pub(super) fn train<P: Pilot>(
        &mut self,
        nominal: &Lamp,
        pilots: (usize, &(dyn Fn(usize) -> Result<P> + Sync)),
        workers: &Workers,
    ) -> Result<Verdict> {
        let mut lag = self.lag.clone();
        lag.iter_mut().for_each(|lag| lag.trust = Trust::Factors);
        let trained =
            workers.install(|| self.model.train(nominal, pilots, lag.as_ref(), &workers.context));
        let tolerance = TOLERANCE * nominal.settings.tolerance_scale.min(1.0);
        Ok(match trained? {
            Ok(pilot_lamps) => Verdict::Used { pilot_lamps, test_error: 0.0, tolerance },
            Err(reason) => Verdict::Unused(reason.into()),
        })
    }

    /// The result of a job, and whether any of its circuits was interpolated.
    pub(super) fn run<T>(&self, lamp: &Lamp, way: Way, job: Job<'_, T>) -> Result<(T, bool)> {
        let mut model = self.model.clone();
        let job = |coupler: &mut Coupler<'_>| job(coupler.assume_lag(self.lag.as_ref()));
        let result = match way {
            Way::Reduced => model.follow(lamp, &self.context, job),
            Way::Checked => model.check(lamp, &self.context, job),
            Way::Full => model.in_full(lamp, &self.context, job),
        };
        Ok((result?, model.accuracy(lamp).is_some()))
    }

    /// Runs a job, and keeps its solves for the next. For lamps that are solved in a fixed order.
    pub(super) fn follow<T>(&mut self, lamp: &Lamp, job: Job<'_, T>) -> Result<T> {
        self.model.follow(lamp, &self.context, |it| job(it.assume_lag(self.lag.as_ref())))
    }

    /// Likewise.
    pub(super) fn cohort(&mut self, course: &Course) -> Result<Cohort> {
        let lives = course.lamp().map(|lamp| self.follow(lamp, &|it| course.follow(it)));
        course.cohort(lives.transpose()?.unwrap_or_default(), &self.context)
    }

    /// Whether any circuit of the last job was interpolated.
    pub(super) fn has_interpolated(&self, lamp: &Lamp) -> bool {
        self.model.accuracy(lamp).is_some()
    }
}

impl Pilot for Course {
    fn lamp(&self) -> &Lamp {
        Course::lamp(self).expect("only lamps are tried")
    }

    fn try_out(&self, coupler: &mut Coupler<'_>) -> Result<()> {
        self.follow(coupler).map(drop)
    }
}
