//! A study's requirements, judged in a report.

use crate::analysis::scale::{Scale, life_text};
use crate::cosim::Life;
use crate::error::Result;
use crate::explore::Figures;
use crate::report::{Cell, Report, Table};
use crate::study::Study;
use crate::study::requirement::{Measure, Requirement};

/// Judges one lamp. Requirements on the lot are left to `montecarlo`.
pub(in crate::cli) fn judge_life(report: &mut Report, study: &Study, life: &Life) -> Result<()> {
    let (figures, mut requirements) = (Figures::of(life), study.requirements()?);
    requirements.retain(|requirement| !requirement.measure.is_of_lot());
    if !requirements.is_empty() {
        let found: Vec<_> = requirements.iter().map(|it| figures.measure(it.measure)).collect();
        let table = judge(report, &requirements, &found);
        report.json_table(table);
    }
    Ok(())
}

/// Fails the report for each requirement that is missed, and gives the table of all.
pub(super) fn judge(
    report: &mut Report,
    requirements: &[Requirement],
    found: &[Option<f64>],
) -> Table {
    let each = || requirements.iter().zip(found.iter().copied());
    for (requirement, found) in each().filter(|(it, found)| !it.is_met_by(*found)) {
        let (name, found) = (requirement.measure.name(), show(requirement.measure, found));
        report.fail(format!("{name} is {found}, but must be {}", bound_text(requirement)));
    }
    let cell =
        |it: &Requirement, value| Cell::Quantity(value, Scale::of(it.measure.dimension()).unit);
    let unit = |it: &Requirement| match it.measure.dimension().si_unit {
        "s" => "h",
        other => other,
    };
    Table::new("requirements", "Requirements")
        .text("key", "", requirements.iter().map(|it| it.measure.key()))
        .data_only()
        .text("description", "Requirement", requirements.iter().map(|it| wording(it.measure)))
        .text("required", "Required", requirements.iter().map(|it| cell(it, it.bound)))
        .text("found", "Found", each().map(|(it, found)| found.map(|value| cell(it, value))))
        .absent("not reached")
        .text("unit", "Unit", requirements.iter().map(unit))
        .data_only()
        .text("met", "Met", each().map(|(it, found)| it.is_met_by(found)))
}

/// Such as "at least 25,000 h".
pub(super) fn bound_text(requirement: &Requirement) -> String {
    let measure = requirement.measure;
    format!("{} {}", side(measure), show(measure, Some(requirement.bound)))
}

fn wording(measure: Measure) -> String {
    format!("{}, {}", measure.name(), side(measure))
}

fn side(measure: Measure) -> &'static str {
    if measure.has_ceiling() { "at most" } else { "at least" }
}

fn show(measure: Measure, value: Option<f64>) -> String {
    value.map_or_else(|| life_text(None), |value| Scale::of(measure.dimension()).show(value))
}
