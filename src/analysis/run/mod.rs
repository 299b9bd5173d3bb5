//! `run` and `compare`: the nominal lamp, aged to the end of its life.

mod case;
mod derating;
mod life;
mod mission;
mod rows;
mod verification;
pub(crate) mod words;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use case::Case;
pub use derating::Derating;
pub use life::{Life, LimitReached, LostLight, PlainProjection, Stopped, SurfaceAccuracy};
pub use mission::{MissionRate, MissionSummary};
pub use rows::{PartState, Step};
pub use verification::{TransientCheck, Verification};

use super::Answer;
use super::requirements::{JudgedRequirement, judge_life};
use crate::api::Study;
use crate::context::Context;
use crate::cosim::ReducedModel;
use crate::error::{Error, Result};
use crate::study::{COUPLED, Question};

/// The options of [`run`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RunOptions {
    /// What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own scenarios.
    /// `None` keeps the scenario that the study is under, which is `both` when it is opened.
    pub scenario: Option<String>,
    /// Solves every circuit in full, without the reduced driver model.
    pub no_surface: bool,
    /// Repeats the life by other means, and fails a check if the two differ by more than 0.5 %.
    pub verify: bool,
}

/// The options of [`compare`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The scenarios to run, in order. If there are none, all are run.
    pub scenario: Vec<String>,
    /// Solves every circuit in full, without the reduced driver model.
    pub no_surface: bool,
}

/// What [`run`] finds.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The study's requirements on one lamp.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<JudgedRequirement>,
    /// One life. It is a list, as in a comparison.
    pub scenarios: Vec<Life>,
    #[serde(skip)]
    pub(crate) case: Case,
}

/// What [`compare`] finds.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CompareResult {
    /// The study's requirements on one lamp, judged under `both`, or else under the first scenario.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<JudgedRequirement>,
    /// The life under each scenario.
    pub scenarios: Vec<Life>,
    #[serde(skip)]
    pub(crate) cases: Vec<Case>,
    /// The index of the scenario that is judged.
    #[serde(skip)]
    pub(crate) main: usize,
}

impl Study {
    /// Ages the lamp to the end of its life. [`run`] has options, and judges the requirements.
    pub fn run(&self) -> Result<Life> {
        Case::run(self.0.clone(), None, &Context::new()).map(|case| Life::of(&case))
    }
}

/// Ages a lamp to the end of its life.
pub fn run(study: &Study, options: &RunOptions, context: &Context) -> Result<Answer<RunResult>> {
    Answer::of(context, |notes| {
        notes.study(&study.0);
        let mut study = study.0.solved_in_full(options.no_surface);
        if let Some(name) = &options.scenario {
            study = study.scenario(name)?;
        }
        notes.warn_all(study.unused_by(Question::Life));
        let case = Case::run(study, None, context)?;
        let mut life = Life::of(&case);
        notes.warn_all(life.warnings.iter().cloned());
        notes.summary(words::headline(&case));
        let requirements = judge_life(&case.study, &case.outcome.life, notes)?;
        if options.verify {
            life.verification = Some(Verification::of(&case.outcome, notes, context)?);
        }
        Ok(RunResult { requirements, scenarios: vec![life], case })
    })
}

/// Runs a study's scenarios side by side. Each life is the one that [`run`] gives.
pub fn compare(
    study: &Study,
    options: &CompareOptions,
    context: &Context,
) -> Result<Answer<CompareResult>> {
    Answer::of(context, |notes| {
        notes.study(&study.0);
        let study = study.0.solved_in_full(options.no_surface);
        notes.warn_all(study.unused_by(Question::Scenarios));
        let cases = run_scenarios(&study, &options.scenario, context)?;
        let coupled = cases.iter().position(|case| case.name() == COUPLED);
        let main = &cases[coupled.unwrap_or(0)];
        notes.warn_all(words::merged_warnings(&cases, main));
        let mut scenarios = Vec::new();
        for case in &cases {
            notes.warn_all(case.study.warnings());
            let [l70_difference, life_difference] =
                coupled.map_or([None; 2], |_| case.differences(main));
            scenarios.push(Life { l70_difference, life_difference, ..Life::of(case) });
        }
        notes.summary(words::comparison(&cases, main));
        let requirements = judge_life(&main.study, &main.outcome.life, notes)?;
        Ok(CompareResult { requirements, scenarios, cases, main: coupled.unwrap_or(0) })
    })
}

/// Scenarios that override no value have the same new lamp, which is solved once.
fn run_scenarios(
    study: &crate::study::Study,
    asked: &[String],
    context: &Context,
) -> Result<Vec<Case>> {
    let lamp = case::reported_lamp(study)?;
    let within = |name: &str, error: Error| error.context(format!("in the scenario `{name}`"));
    let mut studies: Vec<crate::study::Study> = Vec::new();
    for name in asked {
        let scenario = study.scenario(name)?;
        if studies.iter().all(|known| known.scenario_name() != scenario.scenario_name()) {
            studies.push(scenario);
        }
    }
    for name in study.scenario_names()?.into_iter().filter(|_| asked.is_empty()) {
        studies.push(study.scenario(name).map_err(|error| within(name, error))?);
    }
    let (plain, changed): (Vec<_>, Vec<_>) =
        studies.into_iter().enumerate().partition(|(_, it)| !it.scenario_sets_values());
    let run_all = |studies: Vec<(usize, crate::study::Study)>, new: Option<&ReducedModel>| {
        let each = studies.into_par_iter().with_max_len(1).map(|(place, study)| {
            let name = study.scenario_name().to_owned();
            (place, Case::run(study, new, context).map_err(|error| within(&name, error)))
        });
        each.collect::<Vec<_>>()
    };
    let run_plain = || match plain.first().map(|(place, it)| (*place, it.scenario_name())) {
        None => Vec::new(),
        Some((place, name)) => match ReducedModel::of(&lamp, context) {
            Ok(new) => run_all(plain.clone(), Some(&new)),
            Err(error) => vec![(place, Err(within(name, error)))],
        },
    };
    let (mut cases, others) = rayon::join(run_plain, || run_all(changed, None));
    cases.extend(others);
    cases.sort_by_key(|(place, _)| *place);
    cases.into_iter().map(|(_, case)| case).collect()
}
