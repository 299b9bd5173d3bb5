//! `fit joint`: lumen decay and colour shift together.

use std::path::PathBuf;

use super::ageing::{self, ReadingArgs, TERMINAL_ROWS, curve, over_time, thinned};
use super::block::Block;
use super::lumen::{COLDEST, write_heating};
use crate::cli::flags::positive;
use crate::error::{Diagnostic, Error, Result};
use crate::fit::optical::joint::{
    COLOUR_MEAN, HORIZON, Joint, LUMEN_MEAN, Limits, Sample, Shape, Survival,
};
use crate::fit::optical::{Quantity, ReadingOptions, Readings, Test};
use crate::numerics::{Line, shapiro_wilk};
use crate::report::plot::Series;
use crate::report::{Cell, Report, Table, Unit};
use crate::units::{Dimension, HOUR};

/// The key and the label of each of the moments.
const MOMENTS: [(&str, &str); 5] = [
    ("lumen_mean", "Light"),
    ("colour_mean", "Δu′v′"),
    ("lumen_variance", "Var. light"),
    ("colour_variance", "Var. Δu′v′"),
    ("covariance", "Covariance"),
];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    lampwear fit joint data/white_led_lumen.csv data/white_led_colour_shift.csv --reliability 0.9")]
pub(super) struct JointArgs {
    /// The table of each unit's lumen maintenance (CSV, TSV or xlsx)
    lumen: PathBuf,
    /// The table of the same units' colour shift Δu′v′; it may be the same file
    colour: PathBuf,
    /// The share of units that still work at the end of life
    #[arg(long, default_value = "0.5", value_parser = share)]
    reliability: f64,
    /// The share of the first light under which a unit has failed
    #[arg(long, default_value = "70", value_parser = ageing::level)]
    percent: f64,
    /// The Δu′v′ from which a unit has failed
    #[arg(long, default_value = "0.007", value_parser = share, value_name = "SHIFT")]
    colour_limit: f64,
    /// How the means and covariances move with time
    #[arg(long, default_value = "linear")]
    trend: Shape,
    /// Give the reliability at this age too, as in 20000h
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
    /// Which test of the tables to fit, from 1 [default: the one with the shortest life]
    #[arg(long, value_name = "N")]
    test: Option<usize>,
    /// The Δu′v′ that 1 stands for in the colour table, such as 1e-4
    #[arg(long, value_parser = share, value_name = "SHIFT")]
    colour_scale: Option<f64>,
    /// How heat speeds up the colour shift, for colour_shift.toml, as in "0.4 eV"
    #[arg(long, value_name = "ENERGY")]
    activation_energy: Option<String>,
    /// The study's thermal node that the test temperature refers to [default: the junction]
    #[arg(long)]
    node: Option<String>,
    #[command(flatten)]
    reading: ReadingArgs,
}

fn share(text: &str) -> Result<f64, String> {
    let value = crate::units::parse(text, Dimension::FRACTION).ok();
    value.filter(|value| *value > 0.0 && *value < 1.0).ok_or("give a number between 0 and 1".into())
}

struct Fitted<'a> {
    test: &'a Test,
    joint: Joint,
    life: Option<f64>,
}

impl JointArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let asked = positive("--at", &self.at, Dimension::TIME)?;
        let energy = ageing::activation_energy(&self.activation_energy)?;
        let options = ReadingOptions { colour_scale: self.colour_scale, ..self.reading.options()? };
        let lumen = Readings::read(&self.lumen, Quantity::Lumen, &options, report.files_read())?;
        let colour = Readings::read(&self.colour, Quantity::Colour, &options, report.files_read())?;
        report.warn_all(lumen.warnings.iter().chain(&colour.warnings).cloned());
        let limits = Limits { lumen: self.percent, colour: self.colour_limit };
        let mut fits = Vec::new();
        for test in chosen(&lumen.tests, self.test)? {
            let fitted = partner(test, &lumen.tests, &colour.tests).and_then(|shifts| {
                let joint = Joint::fit(test, shifts, self.trend, limits)?;
                Ok(Fitted { test, life: joint.life(self.reliability)?, joint })
            });
            fits.push(fitted.map_err(|error| {
                if lumen.tests.len() > 1 { error.context(test.name()) } else { error }
            })?);
        }
        let seconds = |fit: &&Fitted<'_>| fit.life.unwrap_or(f64::INFINITY);
        let shortest =
            fits.iter().min_by(|a, b| seconds(a).total_cmp(&seconds(b))).unwrap_or(&fits[0]);
        let Fitted { test, joint, life } = shortest;
        report.warn_all(joint.warnings.clone());

        let file = ageing::file_name(&self.colour);
        report.title(format!("Light and colour of {} and {file}", ageing::file_name(&self.lumen)));
        summarise(report, shortest, self.reliability, lumen.tests.len() > 1)?;
        if let Some(time) = asked {
            let label = format!("Reliability at {}", Unit::Life.show(time));
            report.json("at_h", Unit::Life.stored(time));
            report.value("reliability_at", &label, Unit::Percent, joint.survival_at(time)?.both);
        }
        let all = ageing::with_conditions(
            Table::new("conditions", "Each test"),
            &fits.iter().map(|fit| fit.test).collect::<Vec<_>>(),
        );
        let all = all
            .column("life_h", "Life", Unit::Life, fits.iter().map(|fit| fit.life))
            .absent("not reached");
        report.json_table(all.first_rows(if fits.len() > 1 { fits.len() } else { 0 }));
        report.json_table(by_time(joint));
        report.json_table(trends(joint));
        let end = life.map_or(6.0 * test.duration(), |life| 1.4 * life);
        report.json_table(reliability(joint, end));
        report.paragraph(
            "The method counts light above 100 % as out of limits, so the share may rise at first.",
        );
        plot(report, joint, *life, self.reliability, end);
        write_block(report, shortest, &file, energy, self.node.as_deref());
        report.source("Covariance method", "Wang, Qu and Zhu 2024, doi:10.3233/ATDE241305");
        Ok(())
    }
}

fn chosen(tests: &[Test], number: Option<usize>) -> Result<&[Test]> {
    let Some(number) = number else { return Ok(tests) };
    tests.get(number.wrapping_sub(1)..number).ok_or_else(|| {
        let names: Vec<String> =
            tests.iter().zip(1..).map(|(test, n)| format!("{n} ({})", test.name())).collect();
        Error::input(format!("there is no test {number}"))
            .help(format!("choose from {}", names.join(", ")))
    })
}

/// The colour test of the same condition. A condition that one table leaves out agrees with any.
fn partner<'a>(test: &Test, lumen: &[Test], colour: &'a [Test]) -> Result<&'a Test> {
    let agree = |a: Option<f64>, b: Option<f64>, slack: f64| {
        a.zip(b).is_none_or(|(a, b)| (a - b).abs() < slack)
    };
    let mut found: Vec<&Test> = colour
        .iter()
        .filter(|other| {
            agree(test.temperature, other.temperature, 1.5)
                && agree(test.current, other.current, 0.005)
        })
        .collect();
    if found.len() > 1 || (lumen.len() > 1 && colour.len() == 1) {
        found.retain(|other| other.name() == test.name());
    }
    found.pop().ok_or_else(|| {
        Error::input(format!("the colour table has no readings for {}", test.name()))
            .help("state the same conditions in both tables, or choose one test with --test")
    })
}

fn summarise(
    report: &mut Report,
    fit: &Fitted<'_>,
    reliability: f64,
    is_one_of_many: bool,
) -> Result<()> {
    let at_end = fit.life.map(|life| fit.joint.survival_at(life)).transpose()?;
    let cause =
        at_end.map(
            |shares| {
                if shares.colour < shares.lumen { "colour_shift" } else { "lumen_maintenance" }
            },
        );
    let place = if is_one_of_many { format!(" at {}", fit.test.name()) } else { String::new() };
    let share = Unit::Percent.show(reliability);
    report.headline(match fit.life.zip(cause) {
        None => format!(
            "More than {share} of units are still within limits{place} after {}.",
            Unit::Life.show(HORIZON)
        ),
        Some((life, cause)) => format!(
            "{share} of units are still within limits after {}{place}. {} ends their life.",
            Unit::Life.show(life),
            if cause == "colour_shift" {
                "Colour shift, not light,"
            } else {
                "Light, not colour shift,"
            }
        ),
    });
    report.value("life_h", "Life", Unit::Life, fit.life);
    report.json("reliability", reliability);
    report.json("limited_by", cause);
    report.value(
        "lumen_reliability",
        "Units within the limit of light then",
        Unit::Percent,
        at_end.map(|s| s.lumen),
    );
    report.value(
        "colour_reliability",
        "Units within the limit of colour then",
        Unit::Percent,
        at_end.map(|s| s.colour),
    );
    let Some(life) = fit.life else { return Ok(()) };
    if life > 6.0 * fit.test.duration() {
        report.warn(Diagnostic::warning(
            "long_extrapolation",
            "the life is more than six times the test, further than TM-21 lets a trend be carried",
        ));
    }
    let (light, limits) = (fit.joint.trends[LUMEN_MEAN].at(life), fit.joint.limits);
    if cause == Some("lumen_maintenance") && light > 0.5 * (1.0 + limits.lumen) {
        report.warn(Diagnostic::warning("life_set_by_rise", "this life is set by units that rise above 100 %, which the method counts as failed")
            .help("for light that does not fall, use `lampwear lm80`"));
    }
    Ok(())
}

fn by_time(joint: &Joint) -> Table {
    let samples: Vec<&Sample> = thinned(&joint.samples).collect();
    let each = || samples.iter();
    let mut table = Table::new("times", "At each time, with the Shapiro–Wilk test of normality")
        .column("time_h", "Time", Unit::Life, each().map(|sample| sample.time))
        .column("units", "", Unit::Count, each().map(|sample| sample.lumen.len()))
        .data_only();
    for (entry, (key, label)) in MOMENTS.into_iter().enumerate() {
        let unit = if entry == LUMEN_MEAN { Unit::Percent } else { Unit::Number };
        let residuals =
            each().map(|sample| sample.moments[entry] - joint.trends[entry].at(sample.time));
        table =
            table.column(key, label, unit, each().map(|sample| sample.moments[entry])).digits(4);
        table = table.column(&format!("{key}_residual"), "", unit, residuals).data_only();
    }
    let lumen: Vec<_> = each().map(|sample| shapiro_wilk(&sample.lumen)).collect();
    let colour: Vec<_> = each().map(|sample| shapiro_wilk(&sample.colour)).collect();
    for (key, label, tests) in [("lumen", "p, light", lumen), ("colour", "p, Δu′v′", colour)] {
        table = table
            .column(
                &format!("{key}_shapiro_w"),
                "",
                Unit::Number,
                tests.iter().map(|test| test.map(|t| t.w)),
            )
            .data_only()
            .column(
                &format!("{key}_shapiro_p"),
                label,
                Unit::Number,
                tests.iter().map(|test| test.map(|t| t.p_value)),
            )
            .digits(2);
    }
    table.spaced_rows(TERMINAL_ROWS)
}

fn trends(joint: &Joint) -> Table {
    let column = |value: &dyn Fn(&Line) -> Option<f64>| -> Vec<Option<Cell>> {
        joint
            .trends
            .iter()
            .map(|trend| value(&trend.line).map(|x| Cell::Quantity(x, Unit::Number)))
            .collect()
    };
    let shapes = joint
        .trends
        .iter()
        .map(|trend| if trend.log_sign.is_some() { "log-linear" } else { "linear" });
    Table::new("trends", "Trends, with the 95 % confidence interval and the p-value of each slope")
        .text("name", "Of", MOMENTS.map(|moment| moment.0))
        .text("trend", "Trend", shapes)
        .text("intercept", "At 0 h", column(&|line| Some(line.intercept.value)))
        .text("slope_per_h", "Per hour", column(&|line| Some(line.slope.value * HOUR)))
        .text("slope_low_per_h", "From", column(&|line| Some(line.slope.interval?.0 * HOUR)))
        .text("slope_high_per_h", "To", column(&|line| Some(line.slope.interval?.1 * HOUR)))
        .text("p_value", "p", column(&|line| line.p_value))
        .digits(2)
        .text("r_squared", "R²", column(&|line| Some(line.r_squared)))
        .digits(3)
}

fn reliability(joint: &Joint, end: f64) -> Table {
    // One, two or five times a power of ten hours, so that the ages are round.
    let decade = 10f64.powf((end / HOUR / 100.0).log10().floor()) * HOUR;
    let step = [1.0, 2.0, 5.0]
        .map(|m| m * decade)
        .into_iter()
        .find(|step| end / step <= 100.0)
        .unwrap_or(10.0 * decade);
    let times: Vec<f64> =
        (1..=(end / step).ceil() as u32).map(|index| f64::from(index) * step).collect();
    let shares: Vec<Option<Survival>> = times.iter().map(|&time| joint.survival(time)).collect();
    let column =
        |share: fn(Survival) -> f64| shares.iter().map(move |survival| survival.map(share));
    Table::new("survival", "Units within the limits")
        .column("time_h", "Time", Unit::Life, &times)
        .column("reliability", "Both", Unit::Percent, column(|survival| survival.both))
        .column("lumen_reliability", "Light", Unit::Percent, column(|survival| survival.lumen))
        .column("colour_reliability", "Colour", Unit::Percent, column(|survival| survival.colour))
        .spaced_rows(10)
}

fn plot(report: &mut Report, joint: &Joint, life: Option<f64>, reliability: f64, end: f64) {
    report.plot("reliability", "Units within the limits", || {
        let line = |name, share: fn(Survival) -> f64| {
            Series::line(
                name,
                curve(0.0, end, &|time| joint.survival(time).map_or(f64::NAN, share)),
            )
        };
        let chart = over_time("Share of units", Unit::Percent).with_all([
            line("Both", |survival| survival.both),
            line("Light alone", |survival| survival.lumen),
            line("Colour alone", |survival| survival.colour),
        ]);
        life.into_iter()
            .fold(chart, |chart, life| chart.marker(Unit::Life.show(life), life, reliability))
    });
    let last = joint.samples[joint.samples.len() - 1].time;
    for (entry, (key, _)) in MOMENTS.into_iter().enumerate() {
        let (label, unit, limit) = match entry {
            LUMEN_MEAN => ("Lumen maintenance", Unit::Percent, Some(joint.limits.lumen)),
            COLOUR_MEAN => ("Colour shift Δu′v′", Unit::Number, Some(joint.limits.colour)),
            _ => (
                ["Variance of the light", "Variance of the colour shift", "Covariance"][entry - 2],
                Unit::Number,
                None,
            ),
        };
        report.plot(key, &format!("{label} and its trend"), || {
            let (trend, reach) =
                (&joint.trends[entry], if limit.is_some() { end.max(last) } else { last });
            let chart = over_time(label, unit)
                .with(Series::points(
                    "Measured",
                    thinned(&joint.samples).map(|s| (s.time, s.moments[entry])),
                ))
                .with(Series::line("Trend", curve(0.0, reach, &|time| trend.at(time))).colour(0));
            limit.into_iter().fold(chart, |chart, limit| chart.horizontal_line("Limit", limit))
        });
    }
}

/// A study's colour shift is a straight line, whatever trend was asked for.
fn write_block(
    report: &mut Report,
    fit: &Fitted<'_>,
    file: &str,
    energy: Option<f64>,
    node: Option<&str>,
) {
    let means: Vec<_> =
        fit.joint.samples.iter().map(|sample| (sample.time, sample.moments[COLOUR_MEAN])).collect();
    let Some(line) = Line::fit(&means).filter(|line| line.slope.value >= 0.0) else {
        return report.warn(Diagnostic::warning(
            "no_block_written",
            "no block is written: the colour shift does not grow",
        ));
    };
    let mut block =
        Block::new("colour_shift.toml", &format!("The mean colour shift in {file}."), "[[leds]]");
    block.comment(&format!(
        "To end life with it, write under [end_of_life]: colour_shift = {}",
        fit.joint.limits.colour
    ));
    block.table("colour_shift");
    block.number("initial", line.intercept.value, "");
    block.number("rate", line.slope.value * HOUR, "/h");
    let (temperature, current) = (fit.test.temperature, fit.test.current);
    write_heating(report, &mut block, temperature, energy.filter(|_| temperature.is_some()), node);
    let temperatures =
        temperature.filter(|_| energy.is_none()).map_or(Vec::new(), |kelvin| vec![COLDEST, kelvin]);
    block.valid(&temperatures, &current.map_or(Vec::new(), |amperes| vec![0.0, amperes]));
    block.add_to(report, "block");
}
