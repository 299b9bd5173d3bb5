//! What the analyses of many lamps do first: take a study, and check the options they share.

use std::ops::RangeInclusive;

use super::Notes;
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::{MAX_THREADS, Workers};
use crate::reliability::Age;
use crate::study::Study;
use crate::study::reliability::AGES;
use crate::units::{self, Dimension};

/// What a view says of the study behind a result.
#[derive(Debug, Clone)]
pub(crate) struct Subject {
    pub scenario: String,
    /// Of the time, on a mission.
    pub burning_share: Option<f64>,
}

impl Subject {
    pub fn of(study: &Study) -> Self {
        Self { scenario: study.scenario_name().into(), burning_share: study.burning_share() }
    }
}

/// The study of a lamp, under the scenario asked for.
pub(super) fn lamp_study(
    study: &crate::Study,
    scenario: &Option<String>,
    notes: &mut Notes,
) -> Result<Study> {
    notes.study(&study.0);
    let study =
        scenario.as_ref().map_or_else(|| Ok(study.0.clone()), |name| study.0.scenario(name))?;
    study.lamp().map(|_| study)
}

pub(super) fn workers(threads: Option<usize>, context: &Context) -> Result<Workers> {
    threads.iter().try_for_each(|&threads| within("threads", threads, 1..=MAX_THREADS))?;
    Workers::new(threads, context)
}

/// Refuses a count outside its range.
pub(crate) fn within(option: &str, value: usize, range: RangeInclusive<usize>) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(Error::input(format!("‹{option}› must be from {least} to {most}, but is {value}"))
        .help("choose a number in that range"))
}

/// The seconds of the option `at`.
pub(super) fn seconds_at(text: &str) -> Result<f64> {
    units::parse(text, Dimension::TIME)
        .and_then(|at| AGES.check("‹at›", at, Dimension::TIME).map(|()| at))
        .map_err(|error| error.context("in ‹at›"))
}

/// The age at which survival is reported.
pub(super) fn age(study: &Study, at: &Option<String>) -> Result<Age> {
    match at {
        Some(text) => Ok(study.clock_of(text).at(seconds_at(text)?)),
        None => Ok(study.age(&study.root()["reliability"]["at"])),
    }
}

pub(super) fn no_tolerances() -> Diagnostic {
    let message = "the study has no tolerances, so every lamp of its lot is the same";
    Diagnostic::warning("no_tolerances", message)
        .help("add [[tolerances]] with key = \"ambient.temperature\" and within = \"5 K\", say")
}
