//! How the probability of failure moves when inputs are nudged, or taken from another study.

use std::path::Path;

use rayon::prelude::*;

use super::Assessed;
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Document, Input, Range, Setting};
use crate::reliability::{Glance, TEMPERATURE_CHANGE, glance};
use crate::report::plot::{Axis, Bars, Tornado};
use crate::report::{Report, Table, Unit};
use crate::study::Study;
use crate::study::reliability::Case;
use crate::units::{self, Dimension};

const MAX_VARIATIONS: usize = 500;
/// A change in the probability of failure, relative to itself, that may be only numerical.
const NO_EFFECT: f64 = 1e-4;

/// New SI values for inputs that change together.
type Changes = Vec<(Input, f64)>;

pub(super) struct Nudge {
    label: String,
    /// Lowered, then raised.
    sides: [Changes; 2],
    was_asked_for: bool,
}

pub(super) struct Swaps {
    other: String,
    /// The last takes every number that differs.
    rows: Vec<(String, Changes)>,
}

fn label(inputs: &[Input]) -> String {
    inputs.iter().map(|input| input.key.as_str()).collect::<Vec<_>>().join(" + ")
}

/// The inputs of each `--inputs`. A key may be cut to any ending that no other has.
fn groups(document: &Document, arguments: &[String]) -> Result<Vec<Vec<Input>>> {
    let find = |key: &str| {
        let ending = format!(".{}", key.trim());
        let mut ending_so =
            document.inputs().into_iter().filter(|input| input.key.ends_with(&ending));
        match (ending_so.next(), ending_so.next()) {
            (Some(only), None) => Ok(only),
            (Some(one), Some(other)) if document.input(key.trim()).is_err() => {
                Err(Error::input(format!("in --inputs: `{key}` is the end of several keys"))
                    .help(format!("write more of it, as in `{}` or `{}`", one.key, other.key)))
            }
            _ => document.input(key.trim()).map_err(|error| error.context("in --inputs")),
        }
    };
    arguments.iter().map(|keys| keys.split(',').map(find).collect()).collect()
}

/// Whether an input describes the lamp, as against a law's reference point or a setting.
fn is_physical(input: &Input) -> bool {
    const SETTINGS: [&str; 4] =
        ["simulation.", "tolerances.", "requirements.", "reliability.cases."];
    let last = input.key.rsplit('.').next().unwrap_or_default();
    !(SETTINGS.iter().any(|start| input.key.starts_with(start))
        || input.key.contains(".valid_")
        || last.starts_with("at_")
        || ["at", "after", "trial_survival"].contains(&last))
}

fn limited<T>(rows: Vec<T>) -> Result<Vec<T>> {
    if rows.len() > MAX_VARIATIONS {
        return Err(Error::input(format!(
            "{} inputs are past the limit of {MAX_VARIATIONS}",
            rows.len()
        ))
        .help("choose some with --inputs"));
    }
    Ok(rows)
}

pub(super) fn nudges(case: &Case, arguments: &[String], step: &str) -> Result<Vec<Nudge>> {
    let share =
        units::parse(step, Dimension::FRACTION).map_err(|error| error.context("in --step"))?;
    Range::FRACTION.without_low().without_high().check("--step", share, Dimension::FRACTION)?;
    let document = case.study.document();
    let mut groups = groups(document, arguments)?;
    if groups.is_empty() {
        // A phase's share cannot move alone.
        let moves = |input: &Input| {
            !input.is_integer && input.value != 0.0 && !input.key.ends_with(".share")
        };
        groups.extend(
            document
                .inputs()
                .into_iter()
                .filter(is_physical)
                .filter(moves)
                .map(|input| vec![input]),
        );
    }
    let moved = |input: &Input, sign: f64| match input.dimension {
        Dimension::TEMPERATURE => input.value + sign * TEMPERATURE_CHANGE,
        _ if input.is_integer => input.value + sign * (share * input.value).round().max(1.0),
        _ => input.value * (1.0 + sign * share),
    };
    let each = groups.iter().map(|inputs| Nudge {
        label: label(inputs),
        sides: [-1.0, 1.0]
            .map(|sign| inputs.iter().map(|input| (input.clone(), moved(input, sign))).collect()),
        was_asked_for: !arguments.is_empty(),
    });
    limited(each.collect())
}

/// `overrides` apply to the other study too, so that they are no difference between the two.
pub(super) fn swaps(
    case: &Case,
    path: &Path,
    overrides: &[String],
    arguments: &[String],
) -> Result<Swaps> {
    let settings = overrides.iter().map(|argument| Setting::parse("--set", argument));
    let other = Study::read(path, &settings.collect::<Result<Vec<_>>>()?)?;
    let cases = other.cases()?;
    let theirs = cases
        .iter()
        .find(|own| own.name == case.name)
        .unwrap_or(&cases[0])
        .study
        .document()
        .inputs();
    let swapped = |input: &Input| {
        let other = theirs
            .iter()
            .find(|other| other.key == input.key && other.dimension == input.dimension)?;
        (other.value != input.value).then(|| (input.clone(), other.value))
    };
    let document = case.study.document();
    let all: Changes = document
        .inputs()
        .iter()
        .filter(|input| !input.key.starts_with("reliability.at"))
        .filter_map(swapped)
        .collect();
    if all.is_empty() {
        return Err(Error::input(format!(
            "{} differs in none of this study's numbers",
            path.display()
        ))
        .help("give the LEDs and parts of both studies the same names"));
    }
    let mut groups = groups(document, arguments)?;
    if groups.is_empty() {
        groups.extend(all.iter().map(|(input, _)| vec![input.clone()]));
    }
    let each =
        groups.iter().map(|inputs| (label(inputs), inputs.iter().filter_map(swapped).collect()));
    let mut rows: Vec<_> = each.collect();
    rows.push(("all".into(), all));
    Ok(Swaps { other: other.name(), rows: limited(rows)? })
}

fn changed(case: &Case, changes: &Changes, at: f64) -> Result<Glance> {
    let mut document = case.study.document().clone();
    changes.iter().try_for_each(|(input, value)| document.set(input, *value))?;
    glance(&case.rebuilt(document)?.model()?.0, at)
}

/// A result, or a warning that says why there is none.
fn or_warn(report: &mut Report, label: &str, result: Result<Glance>) -> Option<Glance> {
    let warn = |error: Error| {
        let cause = error.diagnostics()[0].message();
        report.warn(Diagnostic::warning(
            "unsolved_step",
            format!("there is no result with `{label}` changed: {cause}"),
        ));
    };
    result.map_err(warn).ok()
}

fn failure_axis(at: f64) -> Axis {
    Axis::linear(format!("Failed by {}", Unit::Life.show(at)), Unit::Percent)
}

fn with_last_string(table: Table, key: &str, lights: Vec<Option<f64>>) -> Table {
    let has_any = lights.iter().any(Option::is_some);
    let table = table.column(key, "Light of last string", Unit::Percent, lights);
    if has_any { table } else { table.data_only() }
}

pub(super) fn report_sensitivity(report: &mut Report, base: &Assessed, nudges: &[Nudge], at: f64) {
    let (case, failed) = (&base.case, 1.0 - base.outcome.survival);
    // A value at the end of its range, such as 100 %, moves one way only.
    let side = |changes: &Changes| {
        changes
            .iter()
            .all(|(input, value)| input.range.contains(*value))
            .then(|| changed(case, changes, at))
    };
    let results: Vec<_> = nudges.par_iter().map(|nudge| nudge.sides.each_ref().map(side)).collect();
    let mut rows = Vec::new();
    for (nudge, sides) in nudges.iter().zip(results) {
        let sides = sides.map(|side| or_warn(report, &nudge.label, side?));
        let ends = sides.map(|side| side.map(|glance| 1.0 - glance.survival));
        let swing = ends.iter().flatten().map(|end| (end - failed).abs()).fold(0.0, f64::max);
        if nudge.was_asked_for || swing > NO_EFFECT * failed.min(1.0 - failed) {
            rows.push((
                nudge.label.clone(),
                ends,
                swing,
                sides[1].and_then(|side| side.last_string_light),
            ));
        }
    }
    rows.sort_by(|a, b| b.2.total_cmp(&a.2));
    let (when, share) = (Unit::Life.show(at), Unit::Percent.show(failed));
    let table = Table::new(
        "sensitivity",
        format!("Failed by {when} with each input moved, against {share}"),
    )
    .text("key", "Input", rows.iter().map(|row| &row.0))
    .column(
        "failure_probability_lowered",
        "Lowered",
        Unit::Percent,
        rows.iter().map(|row| row.1[0]),
    )
    .column(
        "failure_probability_raised",
        "Raised",
        Unit::Percent,
        rows.iter().map(|row| row.1[1]),
    );
    let lights = rows.iter().map(|row| row.3).collect();
    report.json_table(with_last_string(table, "last_string_light_raised", lights).first_rows(25));
    if !rows.is_empty() {
        report.plot("sensitivity", "Which input matters most", || Tornado {
            axis: failure_axis(at),
            base: failed,
            sides: ["Input lowered".into(), "Input raised".into()],
            bars: rows
                .iter()
                .map(|row| (row.0.clone(), row.1.map(|end| end.unwrap_or(f64::NAN))))
                .collect(),
        });
    }
}

pub(super) fn report_swaps(
    report: &mut Report,
    base: &Assessed,
    swaps: &Swaps,
    at: f64,
) -> Result<()> {
    let (case, failed) = (&base.case, 1.0 - base.outcome.survival);
    let results: Vec<_> = swaps.rows.par_iter().map(|row| changed(case, &row.1, at)).collect();
    let whole = base.outcome.survival - results[results.len() - 1].clone()?.survival;
    let each = swaps
        .rows
        .iter()
        .zip(results)
        .map(|(row, result)| (&row.0, or_warn(report, &row.0, result)));
    let rows: Vec<_> = each.collect();
    let failure = |glance: Option<Glance>| glance.map(|glance| 1.0 - glance.survival);
    let explained =
        |glance| failure(glance).filter(|_| whole != 0.0).map(|own| (own - failed) / whole);
    let (when, share) = (Unit::Life.show(at), Unit::Percent.show(failed));
    let table = Table::new(
        "swaps",
        format!("Failed by {when} with values from {}, against {share}", swaps.other),
    )
    .text("key", "Input", rows.iter().map(|row| row.0))
    .column("failure_probability", "Failed", Unit::Percent, rows.iter().map(|row| failure(row.1)))
    .column(
        "share",
        "Share of the difference",
        Unit::Percent,
        rows.iter().map(|row| explained(row.1)),
    );
    let lights = rows.iter().map(|row| row.1?.last_string_light).collect();
    report.json_table(with_last_string(table, "last_string_light", lights));
    report.plot("swaps", &format!("With values from {}", swaps.other), || Bars {
        axis: failure_axis(at),
        bars: rows
            .iter()
            .filter_map(|row| Some((row.0.clone(), failure(row.1)?)))
            .chain([("none".into(), failed)])
            .collect(),
    });
    Ok(())
}
