//! The value of one key at which a study just meets a target.

use serde::{Deserialize, Serialize};

use super::requirements::{bound_text, judge, warn_of_hazards};
use super::scale::hours;
use super::subject::{self, Subject, no_tolerances, within};
use super::{Answer, JudgedRequirement, Notes};
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::design::Design;
use crate::explore::limit::{Limit, Search, Trial};
use crate::explore::lot::MAX_SAMPLES;
use crate::explore::montecarlo::Sampling;
use crate::explore::sweep::read_range;
use crate::input::document::{Input, Setting};
use crate::study::Question;
use crate::study::Study;
use crate::study::requirement::{Measure, Requirement};
use crate::study::tolerance::describes_lamp;
use crate::units;

/// The options of [`limit`]. With none of `life`, `l70` and `b10`, the target is all of the
/// study's requirements. On a mission, an age in years is by the calendar.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LimitOptions {
    /// The key to solve for, or `KEY=FROM..TO` to say where to look.
    pub vary: String,
    /// The shortest life of the nominal lamp, such as `25000 h`.
    pub life: Option<String>,
    /// Its shortest L70.
    pub l70: Option<String>,
    /// The shortest life of 90 % of a lot, under every cause of failure.
    pub b10: Option<String>,
    /// The lamps in each lot, for a target on B10 or B50. The default is 2,000.
    pub samples: usize,
    /// Picks the lamps: the same seed gives the same ones. The default is 1.
    pub seed: u64,
    /// What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own scenarios. By
    /// default, the one that the study is under.
    pub scenario: Option<String>,
    /// How many threads to use. By default, one for each core.
    pub threads: Option<usize>,
    /// Solves every circuit in full, with no reduced model of the driver.
    pub no_surface: bool,
}

impl Default for LimitOptions {
    fn default() -> Self {
        Self {
            vary: String::new(),
            life: None,
            l70: None,
            b10: None,
            samples: 2000,
            seed: 1,
            scenario: None,
            threads: None,
            no_surface: false,
        }
    }
}

/// How far one key can go.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LimitResult {
    /// The key.
    pub key: String,
    /// The SI unit of its values.
    pub unit: String,
    /// The limit, rounded to the safe side. `None` if every value tried meets the target, or none.
    pub value: Option<f64>,
    /// Whether it is the `highest` value that meets the target, or the `lowest`.
    pub side: Option<String>,
    /// The limit as `KEY=VALUE`.
    pub setting: Option<String>,
    /// The nominal lamp's L70 there.
    pub l70_h: Option<f64>,
    /// Its life there.
    pub life_h: Option<f64>,
    /// The target, judged there.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<JudgedRequirement>,
    #[serde(skip)]
    pub(crate) search: Searched,
}

#[derive(Debug, Clone)]
pub(crate) struct Searched {
    pub subject: Subject,
    pub input: Input,
    pub requirements: Vec<Requirement>,
    /// If the target is on a lot.
    pub sampling: Option<Sampling>,
    /// In rising order.
    pub trials: Vec<Trial>,
    /// Why there is no solution just past the limit, if there is none.
    pub beyond: Option<String>,
}

/// Finds the value of one key, nearest to the study's own, that just meets a target.
pub fn limit(
    study: &crate::Study,
    options: &LimitOptions,
    context: &Context,
) -> Result<Answer<LimitResult>> {
    Answer::of(context, |notes| {
        let &LimitOptions { samples, seed, no_surface, .. } = options;
        within("samples", samples, 10..=MAX_SAMPLES)?;
        let mut study =
            subject::lamp_study(study, &options.scenario, notes)?.solved_in_full(no_surface);
        let workers = &subject::workers(options.threads, context)?;
        let requirements = targets(options, &study)?;
        let (input, range) = match options.vary.split_once('=') {
            Some((key, range)) => {
                read_range(&mut study, key.trim(), range).map(|it| (it.0, Some(it.1)))
            }
            None => study.input(options.vary.trim()).map(|input| (input, None)),
        }?;
        let stated = &study.root()["requirements"];
        let has_own_target =
            options.life.is_some() || options.l70.is_some() || options.b10.is_some();
        if has_own_target && stated.given().next().is_some() {
            let message =
                "this analysis does not use `requirements`, since it has a target of its own";
            let remedy = "leave out ‹life›, ‹l70› and ‹b10› to meet them all";
            notes.warn(
                Diagnostic::warning("keys_not_used", message).at(stated.location()).help(remedy),
            );
        }
        let is_of_lot = requirements.iter().any(|requirement| requirement.measure.is_of_lot());
        notes.warn_all(study.unused_by(if is_of_lot {
            Question::Population
        } else {
            Question::Variation
        }));
        notes.warn_all(study.futile_to_vary(&input));
        let bears_on_lot = is_of_lot && study.role_of(&input.key).is_some();
        if !(describes_lamp(&input.key) || bears_on_lot) {
            return Err(Error::input(format!("`{}` is not a property of the lamp", input.key))
                .help("`lampwear sensitivity` lists the keys that the life depends on"));
        }
        if is_of_lot {
            let design = Design::new(study.as_given(), seed)?;
            study.check_tolerance_follows(&input)?;
            notes.warn_all(
                (!design.has_tolerances() && design.model.is_certain()).then(no_tolerances),
            );
            notes.warn_all(design.reviewed());
        } else {
            warn_of_hazards(&study, notes);
        }
        let sampling = Sampling { samples, seed, at: None };
        let mut search = Search {
            study: &study,
            input: &input,
            requirements: &requirements,
            sampling: &sampling,
            workers,
            task: context.task("values tried", None),
            trials: Vec::new(),
        };
        let limit = search.find(range)?;
        let mut trials = search.trials;
        trials.sort_by(|a, b| a.value.total_cmp(&b.value));
        let beyond = limit.as_ref().and_then(|limit| limit.outside.found.as_ref().err());
        let search = Searched {
            subject: Subject::of(&study),
            beyond: beyond.map(|error| error.diagnostics()[0].message().into()),
            sampling: is_of_lot.then_some(sampling),
            input,
            requirements,
            trials,
        };
        Ok(result(search, limit, notes))
    })
}

fn targets(options: &LimitOptions, study: &Study) -> Result<Vec<Requirement>> {
    let given = [
        ("‹life›", Measure::Life, &options.life),
        ("‹l70›", Measure::L70, &options.l70),
        ("‹b10›", Measure::B10, &options.b10),
    ];
    let (mut measures, mut settings) = (Vec::new(), Vec::new());
    for (option, measure, text) in given {
        if let Some(text) = text {
            settings
                .push(Setting::parse(option, &format!("requirements.{}={text}", measure.key()))?);
            measures.push(measure);
        }
    }
    let mut requirements = study.with(&settings)?.requirements()?;
    requirements.retain(|it| measures.is_empty() || measures.contains(&it.measure));
    if requirements.is_empty() {
        return Err(Error::input("there is no target to meet")
            .help("add ‹life=25000h›, say, or give the study [requirements]"));
    }
    Ok(requirements)
}

fn result(search: Searched, limit: Option<Limit>, notes: &mut Notes) -> LimitResult {
    let (key, dimension) = (search.input.key.clone(), search.input.dimension);
    let each =
        search.requirements.iter().map(|it| format!("{} {}", it.measure.name(), bound_text(it)));
    let target = each.collect::<Vec<_>>().join(" and ");
    let none = LimitResult {
        key: key.clone(),
        unit: dimension.si_unit.into(),
        value: None,
        side: None,
        setting: None,
        l70_h: None,
        life_h: None,
        requirements: Vec::new(),
        search,
    };
    let Some(Limit { inside, outside }) = limit else {
        let trials = &none.search.trials;
        let ends = [&trials[0], &trials[trials.len() - 1]];
        let [from, to] = ends.map(|it| units::format_to(it.value, dimension, 4));
        let which = if ends[0].is_met() { "Every" } else { "No" };
        notes.summary(format!("{which} {key} tried, from {from} to {to}, keeps {target}."));
        // Such as that a law does not hold so far out.
        notes.warn_all(ends.iter().flat_map(|end| end.warnings.iter().cloned()));
        if !ends[0].is_met() {
            notes.fail("no value meets the target");
        }
        return none;
    };
    let [value, own] =
        [inside.value, none.search.input.value].map(|si| units::format(si, dimension));
    let side = if outside.value > inside.value { "highest" } else { "lowest" };
    notes.summary(format!("The {side} {key} that keeps {target} is {value}. The study has {own}."));
    notes.warn_all(inside.warnings);
    let judged = none.search.requirements.iter().zip(inside.found.unwrap_or_default());
    LimitResult {
        value: Some(inside.value),
        side: Some(side.into()),
        setting: Some(format!("{key}={value}")),
        l70_h: hours(inside.figures.as_ref().and_then(|figures| figures.l70)),
        life_h: hours(inside.figures.as_ref().and_then(|figures| figures.life)),
        requirements: judged.map(|(requirement, found)| judge(requirement, found, notes)).collect(),
        ..none
    }
}
