//! The survival of a population of lamps, under every cause of failure.

mod case;
mod options;
mod result;
mod variations;

use super::requirements::{judge, unjudged};
use super::subject::{self, within};
use super::{Answer, JudgedRequirement, Notes};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::explore::confidence::Doubts;
use crate::explore::design::{Design, MAX_MEMBERS};
use crate::input::document::suggest;
use crate::reliability::{Population, assess};
use crate::study::reliability::Case;
use crate::study::requirement::Measure;
use crate::units::HOUR;
pub use options::ReliabilityOptions;
pub(crate) use result::Assessed;
pub use result::{
    ArrayPattern, CaseResult, ChainState, FailureCause, PartReliability, PhaseReliability,
    ReliabilityResult, SurvivalPoint, UncertainMeasurement,
};
use variations::Variations;
pub use variations::{MovedInput, SwappedInput};

/// The share of lamps that still work at each age, with its confidence band.
///
/// Tolerances, the spread of decay, sudden failures and the mission all count. The scatter between
/// lamps gives the curve, and the uncertainty of the study's values gives the band around it.
pub fn reliability(
    study: &crate::Study,
    options: &ReliabilityOptions,
    context: &Context,
) -> Result<Answer<ReliabilityResult>> {
    Answer::of(context, |notes| {
        if !options.inputs.is_empty() && !options.sensitivity && options.swap.is_none() {
            return Err(
                Error::input("‹inputs› has nothing to vary").help("add ‹sensitivity› or ‹swap›")
            );
        }
        options.samples.iter().try_for_each(|&count| within("samples", count, 10..=MAX_MEMBERS))?;
        let study = &study.0.solved_in_full(options.no_surface);
        notes.study(study);
        notes.warn_all(study.unused_by(crate::study::Question::Survival));
        let workers = subject::workers(options.threads, context)?;
        let at = subject::age(study, &options.at)?;
        // Every fault of the input shows before any simulation starts.
        let cases = chosen(study.cases()?, &options.case)?.into_iter();
        let designs =
            cases.map(|case| Design::new(case, options.seed)).collect::<Result<Vec<_>>>()?;
        let doubts = designs.iter().map(Doubts::of).collect::<Result<Vec<_>>>()?;
        let variations = Variations::read(&designs[0], options, notes)?;
        designs[0].case().study.requirements()?;

        let task = (designs.len() > 1).then(|| context.task("cases", Some(designs.len() as u64)));
        let (mut cases, mut first) = (Vec::new(), None);
        for (design, doubts) in designs.iter().zip(&doubts) {
            let name = &design.case().name;
            let _span = tracing::info_span!("case", name).entered();
            notes.warn_all(design.reviewed().into_iter().chain(design.case().lack_of_hazards()));
            let burning = at.burning(design.model.burning_share().unwrap_or(1.0));
            let mut assessed = || {
                let (lamps, warnings, solver) = design.whole(burning, options.samples, &workers)?;
                let outcome = workers.install(|| assess(&lamps, at, context))?;
                notes.warn_all(outcome.warnings.iter().cloned().chain(warnings));
                let latest = burning.max(lamps.model.horizon);
                let confidence = doubts.confidence(&lamps, latest, &solver, &workers)?;
                notes.warn_all(confidence.iter().flat_map(|it| it.warnings.iter().cloned()));
                cases.push(
                    workers
                        .install(|| case::result(name, &lamps, outcome, confidence.as_ref(), at)),
                );
                Ok((lamps, solver))
            };
            let (lamps, solver) = assessed().map_err(|error: Error| match designs.len() {
                1 => error,
                _ => error.context(format!("in case `{name}`")),
            })?;
            if first.is_none() {
                first = Some((requirements(design.case(), &lamps, notes)?, solver));
            }
            task.iter().try_for_each(|task| task.advance(1))?;
        }
        drop(task);
        let (requirements, solver) = first.expect("a study has a case");
        let varied = variations.run(at, cases[0].survival, &solver, &workers, notes)?;
        notes.summary(case::summary(&cases, at));
        Ok(ReliabilityResult {
            at_h: at.burning(designs[0].model.burning_share().unwrap_or(1.0)) / HOUR,
            cases,
            requirements,
            sensitivity: varied.moved,
            swaps: varied.swapped,
            at,
            other: varied.other,
        })
    })
}

fn chosen(all: Vec<Case>, wanted: &[String]) -> Result<Vec<Case>> {
    if wanted.is_empty() {
        return Ok(all);
    }
    let each = wanted.iter().map(|name| {
        all.iter().find(|case| case.name.eq_ignore_ascii_case(name)).cloned().ok_or_else(|| {
            let names: Vec<&str> = all.iter().map(|case| case.name.as_str()).collect();
            Error::input(format!("the study has no case `{name}`")).help(suggest(name, &names))
        })
    });
    each.collect()
}

/// Judges the B-lives. The other requirements are on the nominal lamp.
fn requirements(
    case: &Case,
    lamps: &Population,
    notes: &mut Notes,
) -> Result<Vec<JudgedRequirement>> {
    let (of_lot, of_lamp): (Vec<_>, Vec<_>) =
        case.study.requirements()?.into_iter().partition(|it| it.measure.is_of_lot());
    let remedy = "`lampwear run` and `lampwear montecarlo` judge it";
    unjudged(&case.study, &of_lamp, "it is on the nominal lamp", remedy, notes);
    let judged = of_lot.iter().map(|requirement| {
        let share = if requirement.measure == Measure::B10 { 0.1 } else { 0.5 };
        let share_of_lamps = Some(lamps.survival(requirement.clock.at(requirement.bound)));
        let found = lamps.life(requirement.clock, share);
        JudgedRequirement { share_of_lamps, ..judge(requirement, found, notes) }
    });
    Ok(judged.collect())
}
