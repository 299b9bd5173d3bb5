//! The `limit` command.

use serde_json::Value;

use super::requirements::{bound_text, judge};
use super::{Randomness, Subject, between, no_tolerances};
use crate::analysis::scale::Scale;
use crate::cli::Command;
use crate::cli::console::shell_word;
use crate::error::{Error, Result};
use crate::explore::limit::{Limit, Search};
use crate::explore::lot::MAX_SAMPLES;
use crate::explore::sweep::read_range;
use crate::input::document::Setting;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::study::Study;
use crate::study::requirement::{Measure, Requirement};
use crate::study::tolerance::{Tolerances, describes_lamp};
use crate::units;

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear limit studies/buck_boost_lamp.toml --vary ambient.temperature --life 25000h

With none of --life, --l70 and --b10, the target is all of the study's [requirements].")]
pub(in crate::cli) struct LimitArgs {
    #[command(flatten)]
    subject: Subject,
    /// The key to solve for, and where to look if not around the study's own value
    #[arg(long, value_name = "KEY[=FROM..TO]")]
    vary: String,
    /// The shortest life
    #[arg(long, value_name = "TIME")]
    life: Option<String>,
    /// The shortest L70
    #[arg(long, value_name = "TIME")]
    l70: Option<String>,
    /// The shortest life of 90 % of a lot
    #[arg(long, value_name = "TIME")]
    b10: Option<String>,
    /// Lamps in each lot, for a target on B10 or B50
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = between(10, MAX_SAMPLES))]
    samples: usize,
    #[command(flatten)]
    randomness: Randomness,
}

impl Command for LimitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let (mut study, workers) = self.subject.read(report)?;
        let requirements = self.targets(&study)?;
        let (input, range) = match self.vary.split_once('=') {
            Some((key, range)) => {
                read_range(&mut study, key.trim(), range).map(|it| (it.0, Some(it.1)))
            }
            None => study.input(self.vary.trim()).map(|input| (input, None)),
        }?;
        if !describes_lamp(&input.key) {
            return Err(Error::input(format!("`{}` is not a property of the lamp", input.key))
                .help("`lampwear sensitivity` lists the keys that the life depends on"));
        }
        if requirements.iter().any(|requirement| requirement.measure.is_of_lot()) {
            if Tolerances::read(&mut study.clone())?.spreads.is_empty() {
                report.warn(no_tolerances());
            }
            report.input(
                "Each lot",
                format!("{} lamps, seed {}", self.samples, self.randomness.seed),
            );
        }
        let sampling = &self.randomness.sampling(self.samples);
        let (study, input, requirements, workers) = (&study, &input, &requirements, &workers);
        let mut search =
            Search { study, input, requirements, sampling, workers, trials: Vec::new() };
        let limit = search.find(range)?;
        search.trials.sort_by(|a, b| a.value.total_cmp(&b.value));
        report.json("key", input.key.as_str());
        report.json("unit", input.dimension.si_unit);
        match &limit {
            Some(limit) => describe(report, &search, limit),
            None => describe_none(report, &search),
        }
        trials(report, &search, limit.as_ref());
        Ok(())
    }
}

impl LimitArgs {
    fn targets(&self, study: &Study) -> Result<Vec<Requirement>> {
        let flags = [
            ("--life", Measure::Life, &self.life),
            ("--l70", Measure::L70, &self.l70),
            ("--b10", Measure::B10, &self.b10),
        ];
        let (mut measures, mut settings) = (Vec::new(), Vec::new());
        for (flag, measure, text) in flags {
            if let Some(text) = text {
                settings
                    .push(Setting::parse(flag, &format!("requirements.{}={text}", measure.key()))?);
                measures.push(measure);
            }
        }
        let mut requirements = study.with(&settings)?.requirements()?;
        requirements.retain(|it| measures.is_empty() || measures.contains(&it.measure));
        if requirements.is_empty() {
            return Err(Error::input("there is no target to meet")
                .help("add --life 25000h, say, or give the study [requirements]"));
        }
        Ok(requirements)
    }
}

fn target_text(requirements: &[Requirement]) -> String {
    let each = requirements.iter().map(|it| format!("{} {}", it.measure.name(), bound_text(it)));
    each.collect::<Vec<_>>().join(" and ")
}

fn describe(report: &mut Report, search: &Search<'_>, Limit { inside, outside }: &Limit) {
    let (key, dimension) = (&search.input.key, search.input.dimension);
    let [value, own] = [inside.value, search.input.value].map(|si| units::format(si, dimension));
    let side = if outside.value > inside.value { "highest" } else { "lowest" };
    let target = target_text(search.requirements);
    report
        .headline(format!("The {side} {key} that keeps {target} is {value}. The study has {own}."));
    report.json("value", inside.value);
    report.json("side", side);
    report.json("setting", format!("{key}={value}"));
    report.fact("To use it", format!("--set {}", shell_word(&format!("{key}={value}"))));
    if let Err(error) = &outside.found {
        report.fact("Beyond it", format!("no solution: {}", error.diagnostics()[0].message()));
    }
    let figures = inside.figures.as_ref();
    report.value("l70_h", "L70 there", Unit::Life, figures.and_then(|figures| figures.l70));
    report.value("life_h", "Life there", Unit::Life, figures.and_then(|figures| figures.life));
    report.warn_all(inside.warnings.iter().cloned());
    let table = judge(report, search.requirements, inside.found.as_deref().unwrap_or_default());
    report.json_table(table);
}

fn describe_none(report: &mut Report, search: &Search<'_>) {
    let (first, last) = (&search.trials[0], &search.trials[search.trials.len() - 1]);
    let [from, to] = [first, last].map(|it| units::format_to(it.value, search.input.dimension, 4));
    let (key, target) = (&search.input.key, target_text(search.requirements));
    if first.is_met() {
        report.headline(format!("Every {key} tried, from {from} to {to}, keeps {target}."));
    } else {
        report.headline(format!("No {key} tried, from {from} to {to}, keeps {target}."));
        report.fail("no value meets the target");
    }
    for key in ["value", "side", "setting", "l70_h", "life_h"] {
        report.json(key, Value::Null);
    }
}

fn trials(report: &mut Report, search: &Search<'_>, limit: Option<&Limit>) {
    let (trials, scale) = (&search.trials, Scale::of(search.input.dimension));
    let found = |index: usize| trials.iter().map(move |trial| trial.found.as_ref().ok()?[index]);
    let table = Table::new("trials", "Values tried");
    let mut table = scale.column(table, &search.input.key, trials.iter().map(|trial| trial.value));
    for (index, requirement) in search.requirements.iter().enumerate() {
        let (measure, y_scale) = (requirement.measure, Scale::of(requirement.measure.dimension()));
        let name = &measure.key()["min_".len()..];
        table = y_scale.column(table, name, found(index).map(|value| value.unwrap_or(f64::NAN)));
        let points = trials.iter().zip(found(index));
        let points: Vec<_> =
            points.filter_map(|(it, y)| Some((scale.value(it.value), y?))).collect();
        if points.is_empty() {
            continue;
        }
        report.plot(name, &format!("Values tried, against the {}", measure.name()), || {
            let is_wide = points[0].0 > 0.0 && points[points.len() - 1].0 > 30.0 * points[0].0;
            let mut chart = Chart::new(
                scale.axis(&search.input.key, is_wide),
                Axis::linear(measure.name(), y_scale.unit),
            )
            .with(Series::line("", points.clone()).colour(0))
            .with(Series::points("", points).colour(0))
            .horizontal_line("required", requirement.bound);
            if let Some(limit) = limit {
                chart = chart.vertical_line("limit", scale.value(limit.inside.value));
            }
            chart
        });
    }
    report.table(table.text("met", "Met", trials.iter().map(|trial| trial.is_met())).first_rows(0));
}
