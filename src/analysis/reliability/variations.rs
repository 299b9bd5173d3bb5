//! How the probability of failure moves when inputs are nudged, or taken from another study.

use std::path::Path;

use serde::Serialize;

use super::options::ReliabilityOptions;
use crate::analysis::Notes;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::design::Design;
use crate::explore::{Solver, Workers};
use crate::input::document::{Document, Input, Range, Setting};
use crate::reliability::{Age, TEMPERATURE_CHANGE};
use crate::study::Study;
use crate::study::reliability::Case;
use crate::units::{self, Dimension};

const MAX_VARIATIONS: usize = 500;
/// A change in the probability of failure, relative to itself, that may be only numerical.
const NO_EFFECT: f64 = 1e-4;

/// Multiplies the lamps of a sketch, since a share failed is coarser than a B-life.
const SKETCH_SCALE: usize = 4;

/// The share failed by the age asked, with one input moved either way.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MovedInput {
    /// Its key, or those that move together.
    pub key: String,
    /// With it lowered, if that is in range and has a solution.
    pub failure_probability_lowered: Option<f64>,
    /// With it raised, likewise.
    pub failure_probability_raised: Option<f64>,
    /// With it raised: the light of an array that is down to one string, over that when whole.
    pub last_string_light_raised: Option<f64>,
}

/// The share failed by the age asked, with a number of another study.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SwappedInput {
    /// Its key, those that move together, or `all`.
    pub key: String,
    /// That share, if it has a solution.
    pub failure_probability: Option<f64>,
    /// Its change, over the change with all of the other's numbers.
    pub share: Option<f64>,
    /// The light of an array that is down to one string, over that when whole.
    pub last_string_light: Option<f64>,
}

/// The changes to a design that are asked for.
pub(super) struct Variations<'d> {
    design: &'d Design,
    seed: u64,
    nudges: Option<Vec<Nudge>>,
    swaps: Option<Swaps>,
}

#[derive(Default)]
pub(super) struct Varied {
    pub moved: Option<Vec<MovedInput>>,
    pub swapped: Option<Vec<SwappedInput>>,
    /// The name of the study that numbers were taken from.
    pub other: String,
}

/// The least that tells two designs apart.
#[derive(Clone, Copy)]
struct Glance {
    failed: f64,
    last_string_light: Option<f64>,
}

/// New SI values for inputs that change together.
type Changes = Vec<(Input, f64)>;

struct Nudge {
    label: String,
    /// Lowered, then raised.
    sides: [Changes; 2],
    was_asked_for: bool,
}

struct Swaps {
    other: String,
    /// The last takes every number that differs.
    rows: Vec<(String, Changes)>,
}

fn label(inputs: &[Input]) -> String {
    inputs.iter().map(|input| input.key.as_str()).collect::<Vec<_>>().join(" + ")
}

/// The inputs of each `inputs`. A key may be cut to any ending that no other has.
fn groups(document: &Document, arguments: &[String]) -> Result<Vec<Vec<Input>>> {
    let find = |key: &str| {
        let ending = format!(".{}", key.trim());
        let mut ending_so =
            document.inputs().into_iter().filter(|input| input.key.ends_with(&ending));
        match (ending_so.next(), ending_so.next()) {
            (Some(only), None) => Ok(only),
            (Some(one), Some(other)) if document.input(key.trim()).is_err() => {
                Err(Error::input(format!("in ‹inputs›: `{key}` is the end of several keys"))
                    .help(format!("write more of it, as in `{}` or `{}`", one.key, other.key)))
            }
            _ => document.input(key.trim()).map_err(|error| error.context("in ‹inputs›")),
        }
    };
    arguments.iter().map(|keys| keys.split(',').map(find).collect()).collect()
}

/// Whether an input describes the lamp, as against a law's reference point or a setting.
fn is_physical(input: &Input) -> bool {
    const SETTINGS: [&str; 5] =
        ["simulation.", "tolerances.", "correlations.", "requirements.", "reliability.cases."];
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
        .help("choose some with ‹inputs›"));
    }
    Ok(rows)
}

fn nudges(case: &Case, arguments: &[String], step: &str) -> Result<Vec<Nudge>> {
    let share =
        units::parse(step, Dimension::FRACTION).map_err(|error| error.context("in ‹step›"))?;
    Range::FRACTION.without_low().without_high().check("‹step›", share, Dimension::FRACTION)?;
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
fn swaps(
    case: &Case,
    path: &Path,
    overrides: &[String],
    arguments: &[String],
    notes: &Notes,
) -> Result<Swaps> {
    let settings = overrides.iter().map(|argument| Setting::parse("‹set›", argument));
    let other = Study::read(path, &settings.collect::<Result<Vec<_>>>()?)?;
    notes.files().extend(other.document().paths_read());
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

impl<'d> Variations<'d> {
    /// This finds every fault that needs no simulation.
    pub fn read(design: &'d Design, options: &ReliabilityOptions, notes: &Notes) -> Result<Self> {
        let (case, inputs) = (design.case(), &options.inputs);
        let nudges =
            options.sensitivity.then(|| nudges(case, inputs, &options.step)).transpose()?;
        let swaps =
            options.swap.as_ref().map(|path| swaps(case, path, &options.swap_set, inputs, notes));
        Ok(Self { design, seed: options.seed, nudges, swaps: swaps.transpose()? })
    }

    fn glance(&self, changes: &Changes, at: Age, solver: &Solver) -> Result<Glance> {
        let (case, (inputs, values)): (_, (Vec<_>, Vec<_>)) =
            (self.design.case(), changes.iter().cloned().unzip());
        let design = Design::new(case.of(case.study.varied(&inputs, &values)?), self.seed)?;
        let lamps = match design.has_tolerances() {
            true => design.sketch(SKETCH_SCALE, solver)?,
            false => {
                design.nominal(at.burning(design.model.burning_share().unwrap_or(1.0)), solver)?
            }
        };
        Ok(Glance { failed: 1.0 - lamps.survival(at), last_string_light: lamps.last_string_light })
    }

    /// `survival` is that of the design as it is.
    pub fn run(
        &self,
        at: Age,
        survival: f64,
        solver: &Solver,
        workers: &Workers,
        notes: &mut Notes,
    ) -> Result<Varied> {
        let (mut varied, failed) = (Varied::default(), 1.0 - survival);
        let is_sketched =
            self.design.has_tolerances() && (self.nudges.is_some() || self.swaps.is_some());
        let bias =
            if is_sketched { self.glance(&Vec::new(), at, solver)?.failed - failed } else { 0.0 };
        let changed = |changes: &Changes| {
            let glance = self.glance(changes, at, solver)?;
            Ok(Glance { failed: (glance.failed - bias).clamp(0.0, 1.0), ..glance })
        };
        if let Some(nudges) = &self.nudges {
            // A value at the end of its range, such as 100 %, moves one way only.
            let side = |changes: &Changes| {
                changes
                    .iter()
                    .all(|(input, value)| input.range.contains(*value))
                    .then(|| changed(changes))
            };
            let results = workers
                .map("inputs", nudges.len(), &|index| nudges[index].sides.each_ref().map(side))?;
            varied.moved = Some(ranked(nudges, results, failed, notes));
        }
        if let Some(Swaps { other, rows }) = &self.swaps {
            let results = workers.map("inputs", rows.len(), &|index| changed(&rows[index].1))?;
            let whole = results[results.len() - 1].clone()?.failed - failed;
            let each = rows.iter().zip(results).map(|((key, _), result)| {
                let glance = or_warn(notes, key, result);
                SwappedInput {
                    key: key.clone(),
                    failure_probability: glance.map(|it| it.failed),
                    share: glance.filter(|_| whole != 0.0).map(|it| (it.failed - failed) / whole),
                    last_string_light: glance.and_then(|it| it.last_string_light),
                }
            });
            (varied.swapped, varied.other) = (Some(each.collect()), other.clone());
        }
        Ok(varied)
    }
}

/// A result, or a warning that says why there is none.
fn or_warn(notes: &mut Notes, label: &str, result: Result<Glance>) -> Option<Glance> {
    let warn = |error: Error| {
        let cause = error.diagnostics()[0].message();
        let message = format!("there is no result with `{label}` changed: {cause}");
        notes.warn(Diagnostic::warning("unsolved_step", message));
    };
    result.map_err(warn).ok()
}

fn ranked(
    nudges: &[Nudge],
    results: Vec<[Option<Result<Glance>>; 2]>,
    failed: f64,
    notes: &mut Notes,
) -> Vec<MovedInput> {
    let mut rows = Vec::new();
    for (nudge, sides) in nudges.iter().zip(results) {
        let sides = sides.map(|side| or_warn(notes, &nudge.label, side?));
        let swing = sides.iter().flatten().map(|it| (it.failed - failed).abs()).fold(0.0, f64::max);
        if nudge.was_asked_for || swing > NO_EFFECT * failed.min(1.0 - failed) {
            let row = MovedInput {
                key: nudge.label.clone(),
                failure_probability_lowered: sides[0].map(|side| side.failed),
                failure_probability_raised: sides[1].map(|side| side.failed),
                last_string_light_raised: sides[1].and_then(|side| side.last_string_light),
            };
            rows.push((swing, row));
        }
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    rows.into_iter().map(|(_, row)| row).collect()
}
