//! A study's requirements, judged; and what an analysis of single lamps leaves unjudged.

use serde::Serialize;

use super::Notes;
use super::scale::{Scale, life_text};
use crate::cosim::Life;
use crate::error::{Diagnostic, Result};
use crate::explore::Figures;
use crate::study::Study;
use crate::study::requirement::Requirement;
use crate::units::display::Unit;

/// One of a study's `[requirements]`, and what was found.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct JudgedRequirement {
    /// Its key, such as `min_life`.
    pub key: String,
    /// The same in words.
    pub description: String,
    /// Its bound, in `unit`.
    pub required: f64,
    /// In `unit`. `None` for an age that was not reached.
    pub found: Option<f64>,
    /// `h` for burning hours, `years` for calendar years, or else an SI unit.
    pub unit: String,
    /// Whether it is met.
    pub met: bool,
    /// In a lot: the share of lamps that reach the bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_of_lamps: Option<f64>,
    /// `required` and `found` in SI, and the unit that shows them.
    #[serde(skip)]
    pub(crate) shown: (f64, Option<f64>, Unit),
}

/// Judges one lamp, and warns of what it takes a population to judge.
pub(crate) fn judge_life(
    study: &Study,
    life: &Life,
    notes: &mut Notes,
) -> Result<Vec<JudgedRequirement>> {
    let figures = Figures::of(life);
    let requirements = of_one_lamp(study, notes)?;
    Ok(requirements
        .iter()
        .map(|it| judge(it, figures.found(it, study.burning_share()), notes))
        .collect())
}

/// The requirements that the nominal lamp can be judged by. The rest get a warning, as hazards do.
pub(super) fn of_one_lamp(study: &Study, notes: &mut Notes) -> Result<Vec<Requirement>> {
    warn_of_hazards(study, notes);
    let (of_lot, own): (Vec<_>, _) =
        study.requirements()?.into_iter().partition(|it| it.measure.is_of_lot());
    let remedy = "`lampwear reliability` and `lampwear montecarlo` judge it";
    unjudged(study, &of_lot, "it takes a population, not one lamp", remedy, notes);
    Ok(own)
}

/// For a figure that is the life of one lamp.
pub(super) fn warn_of_hazards(study: &Study, notes: &mut Notes) {
    let root = study.root();
    let (chains, hazards) = (root["reliability"]["chains"].items(), root["hazards"].items());
    if let Some(first) = hazards.iter().chain(chains).next() {
        let message = "the study has hazards, and this life counts no sudden failure";
        let remedy = "`lampwear reliability` gives the survival under every cause";
        notes.warn(
            Diagnostic::warning("hazards_not_judged", message).at(first.location()).help(remedy),
        );
    }
}

pub(super) fn unjudged(
    study: &Study,
    all: &[Requirement],
    why: &str,
    remedy: &str,
    notes: &mut Notes,
) {
    for key in all.iter().map(|requirement| requirement.measure.key()) {
        let message = format!("`{key}` is not judged here: {why}");
        let place = study.root()["requirements"][key].location();
        notes.warn(Diagnostic::warning("requirement_not_judged", message).at(place).help(remedy));
    }
}

/// Fails the analysis if what is `found`, in SI and by the requirement's clock, misses it.
pub(super) fn judge(
    requirement: &Requirement,
    found: Option<f64>,
    notes: &mut Notes,
) -> JudgedRequirement {
    let (measure, unit) = (requirement.measure, Scale::of_requirement(requirement).unit);
    let met = requirement.is_met_by(found);
    if !met {
        let found = found.map_or_else(|| life_text(None), |found| unit.show(found));
        notes.fail(format!(
            "{} is {found}, but must be {}",
            measure.name(),
            bound_text(requirement)
        ));
    }
    JudgedRequirement {
        key: measure.whole_key(),
        description: format!("{}, {}", measure.name(), side(requirement)),
        required: unit.stored(requirement.bound),
        found: found.map(|found| unit.stored(found)),
        unit: match unit {
            Unit::Life => "h",
            Unit::Years => "years",
            _ => measure.dimension().si_unit,
        }
        .into(),
        met,
        share_of_lamps: None,
        shown: (requirement.bound, found, unit),
    }
}

/// Such as "at least 25,000 h".
pub(crate) fn bound_text(requirement: &Requirement) -> String {
    format!(
        "{} {}",
        side(requirement),
        Scale::of_requirement(requirement).unit.show(requirement.bound)
    )
}

fn side(requirement: &Requirement) -> &'static str {
    if requirement.measure.has_ceiling() { "at most" } else { "at least" }
}
