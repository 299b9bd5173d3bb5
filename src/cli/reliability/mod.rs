//! The `reliability` command.

mod plots;
mod tables;
mod variations;
mod words;

use std::path::PathBuf;

use serde_json::Value;

use super::{Command, StudyArgs};
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::suggest;
use crate::reliability::{Model, Outcome, assess};
use crate::report::{Report, Unit};
use crate::study::reliability::{AGES, Case};
use crate::units::{self, Dimension};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lampwear reliability studies/sun2018_driver.toml --at 20000h
  lampwear reliability studies/sun2019_array_a.toml --sensitivity --swap studies/sun2019_array_b.toml")]
pub(super) struct ReliabilityArgs {
    #[command(flatten)]
    study: StudyArgs,
    /// The age at which to report survival, as in 20000h [default: the study's `reliability.at`]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    at: Option<String>,
    /// Compute only this case; may be repeated. The first case is shown in detail
    #[arg(long, value_name = "NAME")]
    case: Vec<String>,
    /// Lower and raise each input of the first case in turn, and rank them
    #[arg(long)]
    sensitivity: bool,
    /// How far --sensitivity moves an input. A temperature moves by 10 K
    #[arg(long, value_name = "SHARE", default_value = "20%", requires = "sensitivity")]
    step: String,
    /// Put each number in which another study differs into the first case, in turn
    #[arg(long, value_name = "OTHER")]
    swap: Option<PathBuf>,
    /// Vary these keys, joined by commas, together, in place of each input; may be repeated
    #[arg(long, value_name = "KEYS")]
    inputs: Vec<String>,
}

/// One case and how it came out.
struct Assessed {
    case: Case,
    model: Model,
    outcome: Outcome,
}

impl Assessed {
    /// The calendar time in which a lamp on a mission burns for so long.
    fn calendar(&self, burning: f64) -> Option<f64> {
        self.model.lamp.as_ref()?.calendar(burning)
    }
}

impl Command for ReliabilityArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        if !self.inputs.is_empty() && !self.sensitivity && self.swap.is_none() {
            return Err(
                Error::input("--inputs has nothing to vary").help("add --sensitivity or --swap")
            );
        }
        let study = self.study.read(report)?;
        super::run::note_hours(report, &study);
        if let Some(first) = study.root()["tolerances"].items().first() {
            let message =
                "the tolerances are not sampled here: these figures are for nominal lamps";
            let remedy = "`lampwear montecarlo` gives the B10 and B50 of the lot";
            report.warn(
                Diagnostic::warning("tolerances_not_sampled", message)
                    .at(first.location())
                    .help(remedy),
            );
        }
        let at = match &self.at {
            Some(text) => units::parse(text, Dimension::TIME)
                .and_then(|at| AGES.check("--at", at, Dimension::TIME).map(|()| at))
                .map_err(|error| error.context("in --at"))?,
            None => study.root()["reliability"]["at"].number(),
        };
        let cases = chosen(study.cases()?, &self.case)?;
        // Every fault of the input shows before any simulation starts.
        let models = cases.iter().map(Case::model).collect::<Result<Vec<_>>>()?;
        let sensitivity =
            self.sensitivity.then(|| variations::nudges(&cases[0], &self.inputs, &self.step));
        let swaps = self
            .swap
            .as_ref()
            .map(|other| variations::swaps(&cases[0], other, &self.study.set, &self.inputs));
        let (sensitivity, swaps) = (sensitivity.transpose()?, swaps.transpose()?);

        let is_alone = cases.len() == 1;
        let mut assessed = Vec::new();
        for (case, (model, warnings)) in cases.into_iter().zip(models) {
            let _span = tracing::info_span!("case", name = case.name).entered();
            report.warn_all(warnings);
            let in_case = |error: Error| {
                if is_alone { error } else { error.context(format!("in case `{}`", case.name)) }
            };
            let outcome = assess(&model, at).map_err(in_case)?;
            report.warn_all(outcome.warnings.iter().cloned());
            assessed.push(Assessed { case, model, outcome });
        }
        describe(report, &assessed, at);
        if let Some(nudges) = sensitivity {
            variations::report_sensitivity(report, &assessed[0], &nudges, at);
        }
        if let Some(swaps) = swaps {
            variations::report_swaps(report, &assessed[0], &swaps, at)?;
        }
        Ok(())
    }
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

fn describe(report: &mut Report, assessed: &[Assessed], at: f64) {
    let first = &assessed[0];
    report.headline(words::headline(assessed, at));
    let is_alone = assessed.len() == 1;
    let suffix = if is_alone { String::new() } else { format!(" (case {})", first.case.name) };
    words::facts(report, first, at, &suffix);
    words::sources(report, &first.model);
    let summary = tables::cases(assessed, at);
    if report.wants_json() {
        let mut cases = summary.to_json();
        for (case, each) in cases.as_array_mut().into_iter().flatten().zip(assessed) {
            for (key, table, _) in tables::details(each, at, "") {
                case[key] = table.to_json();
            }
            case["curve"] = tables::curves(std::slice::from_ref(each), false).to_json();
        }
        report.json("at_h", Value::from(Unit::Life.stored(at)));
        report.json("cases", cases);
    }
    report.table(if is_alone { summary.first_rows(0) } else { summary });
    for (_, table, rows) in tables::details(first, at, &suffix) {
        if rows > 0 {
            report.table(table);
        }
    }
    report.table(tables::curves(assessed, true).first_rows(0));
    plots::add(report, assessed, at, &suffix);
}
