//! The `lm80` command: a TM-21 projection of an LM-80 report.

use std::fmt::Write;
use std::path::PathBuf;

use serde_json::Value;

use super::Command;
use super::fit::ageing::{self, ReadingArgs, TERMINAL_ROWS, curve, over_time, thinned};
use super::fit::block::Block;
use super::flags::positive;
use crate::ageing::{Edition, Projection};
use crate::error::{Diagnostic, Result};
use crate::fit::optical::{Life, Lm80, Projected, Test};
use crate::report::plot::{Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::units::number::{counted, exact};
use crate::units::{Dimension, HOUR};

const CAVEAT: &str = "These rules come from public summaries of IES TM-21 and a public calculator, \
                      not from the standard's text. This is no certified report.";
/// The means of each test, as the block's data.
const DATA_FILE: &str = "decay_data.csv";

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    lampwear lm80 data/synthetic_lm80.csv --percent 80 --temperature \"95 degC\" --current \"500 mA\"")]
pub(super) struct Lm80Args {
    /// The report's table (CSV, TSV or xlsx): each unit or the means, at one or many conditions
    data: PathBuf,
    /// The share of the first light at which life ends
    #[arg(long, default_value = "70", value_parser = ageing::level)]
    percent: f64,
    /// The edition of TM-21
    #[arg(long, default_value = "2021", value_parser = ["2021", "2011"])]
    edition: String,
    /// The case temperature in the luminaire, as in "95 degC"
    #[arg(long, allow_hyphen_values = true)]
    temperature: Option<String>,
    /// The current of one LED in the luminaire, as in "850 mA"
    #[arg(long)]
    current: Option<String>,
    /// The LED's rated power; up to 0.6 W, tested currents may be only 1.5:1 apart, not 2:1
    #[arg(long, value_name = "POWER")]
    package_power: Option<String>,
    /// The study's thermal node that is the LEDs' case, for decay.toml
    #[arg(long, default_value = "board")]
    node: String,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Command for Lm80Args {
    fn execute(self, report: &mut Report) -> Result<()> {
        let temperature = positive("--temperature", &self.temperature, Dimension::TEMPERATURE)?;
        let current = positive("--current", &self.current, Dimension::CURRENT)?;
        let edition = if self.edition == "2011" { Edition::Y2011 } else { Edition::Y2021 };
        let (level, file) = (self.percent, ageing::file_name(&self.data));
        let mut data =
            Lm80::read(&self.data, &self.reading.options()?, edition, report.files_read())?;
        data.package_power = positive("--package-power", &self.package_power, Dimension::POWER)?;
        report.warn_all(data.warnings.clone());
        if current.is_some() && data.tests.iter().all(|test| test.test.current.is_none()) {
            report.warn(
                Diagnostic::warning(
                    "option_has_no_effect",
                    "the table states no drive current, so --current has no effect",
                )
                .help("give the test's own with --test-current"),
            );
        }
        let is_asked = temperature.or(current).is_some();
        let in_situ = is_asked.then(|| data.in_situ(temperature, current, level)).transpose()?;
        let lives: Vec<Life> = data.tests.iter().map(|test| test.life(level)).collect();
        let place = [
            temperature.map(|k| Unit::Temperature.show(k)),
            current.map(|i| Unit::Si("A").show(i)),
        ];
        let place = place.into_iter().flatten().collect::<Vec<_>>().join(" and ");

        report.title(format!("TM-21 projection of {file}"));
        report.headline(headline(
            &data,
            &lives,
            in_situ.as_ref().map(|life| (life, place.as_str())),
        ));
        report.json("edition", self.edition.parse::<u32>().unwrap_or_default());
        report.json("lumen_maintenance", level);
        report.json("in_situ", Value::Null);
        if let Some(life) = &in_situ {
            let table = Table::new("in_situ", "In situ")
                .column("temperature_k", "Case", Unit::Temperature, [temperature])
                .column("current_a", "Current", Unit::Si("A"), [current]);
            let table = with_lives(table, std::slice::from_ref(life), level);
            report.json("in_situ", table.to_json()[0].take());
            report.table(table);
        }
        report.json_table(conditions(&data, &lives, level));
        explain(report, &data, &lives);
        report.json_table(residuals(&data));
        plot(report, &data, &lives, level, in_situ.as_ref().map(|life| (life, place.as_str())));
        report.paragraph(CAVEAT);
        report.source(
            format!("TM-21, {} rules", self.edition),
            "ln(mean flux) = ln B − αt; Lp = ln(B/p)/α",
        );
        match data.law() {
            Ok(_) => write_block(report, &data, &file, &self.edition, &self.node),
            Err(_) => report.paragraph(
                "A study can use this report once each test has its own case temperature: add it \
                 to the table, or give --test-temperature.",
            ),
        }
        Ok(())
    }
}

fn headline(data: &Lm80, lives: &[Life], in_situ: Option<(&Life, &str)>) -> String {
    let seconds = |index: &usize| lives[*index].seconds.unwrap_or(f64::INFINITY);
    let shortest = (0..lives.len()).min_by(|a, b| seconds(a).total_cmp(&seconds(b))).unwrap_or(0);
    let (life, test) =
        (in_situ.map_or(&lives[shortest], |given| given.0), &data.tests[shortest].test);
    let place = match in_situ {
        Some((_, place)) => format!(" at {place}"),
        None if lives.len() > 1 => {
            format!(" in the worst of {} tests ({})", lives.len(), test.name())
        }
        None if test.temperature.is_some() => format!(" at {}", test.name()),
        None => String::new(),
    };
    let remark = match (life.seconds, life.projection.cap) {
        (None, _) => " The light does not fall.".to_owned(),
        (Some(_), Some(_)) if life.is_observed => {
            " That is from the readings, not the curve.".to_owned()
        }
        (Some(time), Some(cap)) if time <= cap => String::new(),
        (Some(time), _) => {
            format!(" The projection is {}, which may not be reported.", Unit::Life.show(time))
        }
    };
    format!("{}{place}.{remark}", life.reported)
}

fn with_lives(table: Table, lives: &[Life], level: f64) -> Table {
    let each =
        |value: fn(&Projection) -> f64| lives.iter().map(move |life| value(&life.projection));
    table
        .column("alpha_per_h", "α", Unit::PerHour, each(|projection| projection.alpha))
        .column("b", "B", Unit::Number, each(|projection| projection.b))
        .digits(5)
        .column(
            "lp_h",
            &ageing::level_name(level),
            Unit::Life,
            lives.iter().map(|life| life.seconds),
        )
        .absent("never")
        .text("reported", "Reported", lives.iter().map(|life| &life.reported))
        .column("cap_h", "", Unit::Life, lives.iter().map(|life| life.projection.cap))
        .data_only()
        .text("valid", "", lives.iter().map(|life| life.projection.cap.is_some()))
        .data_only()
        .text("observed", "", lives.iter().map(|life| life.is_observed))
        .data_only()
}

fn conditions(data: &Lm80, lives: &[Life], level: f64) -> Table {
    let tests: Vec<&Test> = data.tests.iter().map(|test| &test.test).collect();
    let each = || data.tests.iter();
    let table = ageing::with_conditions(Table::new("conditions", "Each test"), &tests)
        .column("units", "Units", Unit::Count, tests.iter().map(|test| test.survivors))
        .column("duration_h", "Tested", Unit::Life, tests.iter().map(|test| test.duration()))
        .column("fitted_from_h", "", Unit::Life, each().map(|test| test.projection.settled))
        .data_only();
    with_lives(table, lives, level)
        .text("least_alpha", "", each().map(|test| test.is_floored))
        .data_only()
        .text("fault", "", each().map(|test| test.fault.clone()))
        .data_only()
}

fn fitted(test: &Projected, time: f64) -> Option<f64> {
    (time >= test.projection.settled).then(|| test.line.at(time).exp())
}

/// Says where a rule stood in for the fit, and gives the fits themselves.
fn explain(report: &mut Report, data: &Lm80, lives: &[Life]) {
    let floored = data.tests.iter().filter(|test| test.is_floored).count();
    if floored > 0 {
        report.paragraph(format!(
            "In {} the light rises, or falls by less than 2e-6 /h. The rule then takes α = 2e-6 /h, \
             and a curve through the last reading.",
            counted(floored, "test")
        ));
    }
    for (test, life) in data.tests.iter().zip(lives).filter(|(_, life)| life.is_observed) {
        let (name, time) = (test.test.name(), Unit::Life.show(life.seconds.unwrap_or_default()));
        report.paragraph(format!("For {name} the life is the observed crossing, at {time}: the fitted curve does not hold there."));
    }
    let alphas = || data.tests.iter().map(|test| test.line.slope.affine(-1.0, 0.0));
    let bs = || data.tests.iter().map(|test| test.line.intercept.exp());
    let table = Table::new("fits", "The fitted lines, with 95 % confidence intervals");
    let table =
        ageing::with_names(table, &data.tests.iter().map(|test| &test.test).collect::<Vec<_>>())
            .column("alpha_per_h", "α", Unit::PerHour, alphas().map(|alpha| alpha.value))
            .column("alpha_low_per_h", "From", Unit::PerHour, alphas().map(|a| Some(a.interval?.0)))
            .column("alpha_high_per_h", "To", Unit::PerHour, alphas().map(|a| Some(a.interval?.1)))
            .column("b", "B", Unit::Number, bs().map(|b| b.value))
            .column("b_low", "From", Unit::Number, bs().map(|b| Some(b.interval?.0)))
            .column("b_high", "To", Unit::Number, bs().map(|b| Some(b.interval?.1)))
            .column(
                "r_squared",
                "R²",
                Unit::Number,
                data.tests.iter().map(|test| test.line.r_squared),
            )
            .digits(3);
    report.json_table(table);
}

fn residuals(data: &Lm80) -> Table {
    let mut rows = Vec::new();
    for test in &data.tests {
        let within =
            thinned(&test.test.rounds).filter_map(|round| Some((round, fitted(test, round.time)?)));
        rows.extend(within.map(|(round, fit)| (&test.test, round.time, round.mean(), fit)));
    }
    let shown = if rows.len() > TERMINAL_ROWS { 0 } else { TERMINAL_ROWS };
    let table = Table::new("residuals", "The readings that were fitted");
    ageing::with_names(table, &rows.iter().map(|row| row.0).collect::<Vec<_>>())
        .column("time_h", "Time", Unit::Life, rows.iter().map(|row| row.1))
        .column("mean", "Mean", Unit::Percent, rows.iter().map(|row| row.2))
        .digits(4)
        .column("fitted", "Fitted", Unit::Percent, rows.iter().map(|row| row.3))
        .digits(4)
        .column("residual", "Residual", Unit::Percent, rows.iter().map(|row| row.2 - row.3))
        .digits(2)
        .first_rows(shown)
}

/// Draws a projection solid as far as it may be reported, and dashed a little beyond.
fn with_projection(chart: Chart, name: &str, life: &Life, colour: usize) -> Chart {
    let Projection { alpha, b, settled, duration, cap } = life.projection;
    let light = |time: f64| b * (-alpha * time).exp();
    let reach = cap.unwrap_or(duration);
    let end = life.seconds.map_or(reach, |time| (1.1 * time).max(duration)).min(1.3 * reach);
    let chart =
        chart.with(Series::line(name, curve(settled, end.min(reach), &light)).colour(colour));
    if end > reach {
        chart.with(Series::dashed("", curve(reach, end, &light)).colour(colour))
    } else {
        chart
    }
}

/// Marks the cap and the level where the curves come near them.
fn with_limits(mut chart: Chart, lives: &[&Life], level: f64) -> Chart {
    let passes = |life: &Life, cap: f64| life.seconds.is_none_or(|time| 1.1 * time > cap);
    let caps = lives.iter().filter_map(|life| life.projection.cap.filter(|&cap| passes(life, cap)));
    if let Some(cap) = caps.reduce(f64::min) {
        chart = chart.vertical_line(format!("Cap, {}", Unit::Life.show(cap)), cap);
    }
    chart.horizontal_line(ageing::level_name(level), level)
}

fn plot(
    report: &mut Report,
    data: &Lm80,
    lives: &[Life],
    level: f64,
    in_situ: Option<(&Life, &str)>,
) {
    let empty = || over_time("Lumen maintenance", Unit::Percent);
    if let Some((life, place)) = in_situ.filter(|(life, _)| !life.is_observed) {
        report.plot("in_situ", &format!("Projection at {place}"), || {
            let chart = with_limits(with_projection(empty(), "", life, 0), &[life], level);
            match life.seconds.filter(|&time| life.projection.cap.is_some_and(|cap| time <= cap)) {
                Some(time) => chart.marker(&life.reported, time, level),
                None => chart,
            }
        });
        report.caption("The curve starts at the first reading that was fitted: TM-21 says nothing of earlier ages.");
    }
    let tests: Vec<&Test> = data.tests.iter().map(|test| &test.test).collect();
    for (suffix, members) in ageing::panels(&tests) {
        report.plot("projection", &format!("Readings and projection{suffix}"), || {
            let chart = members.iter().enumerate().fold(empty(), |chart, (colour, &index)| {
                let name = if tests.len() > 1 {
                    tests[index].name()
                } else {
                    "Mean of the readings".to_owned()
                };
                let points = Series::points(name, ageing::mean_points(tests[index])).colour(colour);
                with_projection(chart.with(points), "", &lives[index], colour)
            });
            with_limits(
                chart,
                &members.iter().map(|&index| &lives[index]).collect::<Vec<_>>(),
                level,
            )
        });
        report.caption("A line is dashed where TM-21 no longer lets it be reported.");
    }
    ageing::plot_residuals(report, &tests, &|index, time| fitted(&data.tests[index], time));
}

/// The block names a clean table of the means, so that it needs none of this run's flags.
fn write_block(report: &mut Report, data: &Lm80, file: &str, edition: &str, node: &str) {
    let mut block = Block::new("decay.toml", &format!("The LM-80 report {file}."), "[[leds]]");
    block.table("decay");
    block.text("law", "lm80");
    block.text("data", DATA_FILE);
    block.number("edition", edition.parse().unwrap_or_default(), "");
    block
        .comment("The thermal node at the LEDs' case, where the report's temperatures were taken.");
    block.text("node", node);
    block.add_to(report, "block");
    if report.out().is_none() {
        return;
    }
    let first = &data.tests[0].test;
    let has_units = data.tests.iter().all(|test| test.test.survivors.is_some());
    let mut csv =
        format!("# Means of an LM-80 report, format {}\n", crate::input::document::FORMAT);
    csv += "case_temperature_k,";
    csv += if first.current.is_some() { "current_a," } else { "" };
    csv += if has_units { "units," } else { "" };
    csv += "time_h,lumen_maintenance\n";
    for Projected { test, .. } in &data.tests {
        let units = test.survivors.filter(|_| has_units).map(|units| units as f64);
        let condition = [test.temperature, test.current, units].into_iter().flatten();
        let condition: String = condition.map(|value| exact(value) + ",").collect();
        for (time, mean) in test.means() {
            let _ = writeln!(csv, "{condition}{},{}", exact(time / HOUR), exact(mean));
        }
    }
    report.file(DATA_FILE, csv);
}
