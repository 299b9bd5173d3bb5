//! `fit lumen`: decay, acceleration and scatter.

use std::path::PathBuf;

use super::ageing::{self, ReadingArgs, TERMINAL_ROWS, thinned};
use super::block::Block;
use super::lumen_plots;
use super::parameters::Parameters;
use crate::error::{Diagnostic, Result};
use crate::fit::optical::lumen::{Accelerated, Loss, LumenFit, LumenOptions, TestFit};
use crate::fit::optical::{Quantity, Readings, Round, Test};
use crate::numerics::{Estimate, shapiro_wilk};
use crate::report::{Report, Table, Unit};
use crate::units::number::{counted, significant};
use crate::units::{ELECTRON_VOLT, HOUR, ZERO_CELSIUS};

/// A law that ignores temperature errs on the safe side down to here, in kelvin.
pub(super) const COLDEST: f64 = ZERO_CELSIUS - 40.0;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lampwear fit lumen data/synthetic_lm80.csv --node board --out decay"
)]
pub(super) struct LumenArgs {
    /// The table of readings (CSV, TSV or xlsx), at one or many conditions
    data: PathBuf,
    /// The share of the first light at which life ends
    #[arg(long, default_value = "70", value_parser = ageing::level)]
    percent: f64,
    /// Hold the exponential to 100 % at 0 h, even if the data start with a step
    #[arg(long)]
    through_start: bool,
    /// The loss that the Wiener and gamma processes describe
    #[arg(long, default_value = "linear")]
    loss: Loss,
    /// Take this activation energy and do not fit one, as in "0.4 eV"
    #[arg(long, value_name = "ENERGY")]
    activation_energy: Option<String>,
    /// The study's thermal node that the test temperatures refer to, for decay.toml [default: the junction]
    #[arg(long)]
    node: Option<String>,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl LumenArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let activation_energy = ageing::activation_energy(&self.activation_energy)?;
        let options =
            LumenOptions { through_start: self.through_start, loss: self.loss, activation_energy };
        let Readings { tests, warnings } = Readings::read(
            &self.data,
            Quantity::Lumen,
            &self.reading.options()?,
            report.files_read(),
        )?;
        report.warn_all(warnings);
        let fit = LumenFit::new(&tests, options)?;
        report.warn_all(fit.warnings.clone());
        let (level, file) = (self.percent, ageing::file_name(&self.data));
        report.title(format!("Lumen decay of {file}"));
        report.headline(headline(&tests, &fit, level));
        report.json("lumen_maintenance", level);
        if let Some(law) = fit.law.as_ref().filter(|_| tests.len() > 1) {
            report.value("at_k", "Temperature of the law's rate", Unit::Temperature, law.at);
            report.value(
                "at_current_a",
                "Current of the law's rate",
                Unit::Si("A"),
                law.at_current,
            );
        }
        parameters(&tests, &fit).add_to(report);
        report.json_table(lives(&tests, &fit, level, self.loss));
        explain(report, &tests, &fit);
        report.json_table(by_time(&tests, &fit));
        lumen_plots::plot(report, &tests, &fit, level, self.loss);
        if let Some(law) = &fit.law {
            decay_block(report, &tests, law, &file, self.node.as_deref());
        }
        spread_block(report, &tests, &fit, &file);
        report.source("Mean", "Φ = initial·exp(−rate·t), with rate ∝ exp(−Ea/kT)·Iⁿ across tests");
        report.source("Linear spread", "Sun et al. 2018, doi:10.1016/j.ress.2018.06.001");
        report.source(
            "Wiener and gamma processes",
            "Maximum likelihood on the steps between readings",
        );
        Ok(())
    }
}

/// The test that loses light fastest.
pub(super) fn fastest(fit: &LumenFit) -> usize {
    let rate = |index: &usize| fit.tests[*index].exponential.rate.value;
    (0..fit.tests.len()).max_by(|a, b| rate(a).total_cmp(&rate(b))).unwrap_or(0)
}

fn headline(tests: &[Test], fit: &LumenFit, level: f64) -> String {
    let Some(law) = &fit.law else {
        return "The light does not fall, so there is no life to give.".into();
    };
    let (test, curve) = (&tests[fastest(fit)], &fit.tests[fastest(fit)].exponential);
    let place = match test.temperature {
        _ if tests.len() > 1 => format!(" in the worst of {} tests ({})", tests.len(), test.name()),
        Some(_) => format!(" at {}", test.name()),
        None => String::new(),
    };
    let level_name = ageing::level_name(level);
    let life = match (test.crossing(level), curve.life(level)) {
        (Some(time), _) => format!("; its mean passed {level_name} at {}", Unit::Life.show(time)),
        (None, Some(time)) => format!(", which reaches {level_name} at {}", Unit::Life.show(time)),
        (None, None) => String::new(),
    };
    let energy = law.activation_energy.map(|energy| significant(energy.value / ELECTRON_VOLT, 3));
    let energy =
        energy.map_or(String::new(), |energy| format!(" The activation energy is {energy} eV."));
    format!("The light decays at {}{place}{life}.{energy}", Unit::PerHour.show(curve.rate.value))
}

fn parameters(tests: &[Test], fit: &LumenFit) -> Parameters {
    let per_hour = |estimate: Estimate| estimate.affine(HOUR, 0.0);
    let mut table = Parameters::default();
    if let Some(law) = fit.law.as_ref().filter(|_| tests.len() > 1) {
        let energy = law.activation_energy.map(|energy| energy.affine(ELECTRON_VOLT.recip(), 0.0));
        let values = [
            ("rate", "/h", Some(per_hour(law.rate))),
            ("activation_energy", "eV", energy),
            ("prefactor", "/h", law.prefactor.map(per_hour)),
            ("current_exponent", "", law.current_exponent),
        ];
        for (name, unit, estimate) in values {
            estimate
                .into_iter()
                .for_each(|estimate| table.add("acceleration", name, unit, estimate));
        }
    }
    for (test, TestFit { exponential, spread, wiener, gamma }) in tests.iter().zip(&fit.tests) {
        table.condition = (tests.len() > 1).then(|| test.name());
        table.add("exponential", "rate", "/h", per_hour(exponential.rate));
        if exponential.initial.standard_error.is_some() {
            table.add("exponential", "initial", "", exponential.initial);
        }
        if let Some(spread) = spread {
            table.add("linear_spread", "spread", "/h", per_hour(spread.rate));
        }
        // A loss that the table gives in percent stays in percent.
        let (whole, units) = if test.is_percent_loss {
            (100.0, ["%/h", "%/sqrt(h)", "%"])
        } else {
            (1.0, ["/h", "/sqrt(h)", ""])
        };
        if let Some(wiener) = wiener {
            table.add("wiener", "drift", units[0], wiener.drift.affine(whole * HOUR, 0.0));
            table.add("wiener", "sigma", units[1], wiener.sigma.affine(whole * HOUR.sqrt(), 0.0));
        }
        if let Some(gamma) = gamma {
            table.add("gamma", "shape", "/h", per_hour(gamma.shape));
            table.add("gamma", "scale", units[2], gamma.scale.affine(whole, 0.0));
        }
    }
    table
}

fn lives(tests: &[Test], fit: &LumenFit, level: f64, loss: Loss) -> Table {
    let (limit, mut rows) = (loss.of(level), Vec::new());
    for (test, TestFit { exponential, spread, wiener, gamma }) in tests.iter().zip(&fit.tests) {
        let mut add = |model, values: [Option<f64>; 4]| rows.push((test, model, values));
        let median = exponential.life(level);
        if let Some(time) = test.crossing(level) {
            add("observed", [None, Some(time), None, None]);
        }
        add("exponential", [None, median, None, None]);
        if let Some(spread) = spread {
            add("linear_spread", [spread.life(level, 0.1), median, None, None]);
        }
        if let Some(w) = wiener {
            add(
                "wiener",
                [
                    w.life(limit, 0.1),
                    w.life(limit, 0.5),
                    w.mean_life(limit),
                    Some(w.log_likelihood),
                ],
            );
        }
        if let Some(g) = gamma {
            add(
                "gamma",
                [g.life(limit, 0.1), g.life(limit, 0.5), g.mean_life(limit), g.log_likelihood],
            );
        }
    }
    let column = |index: usize| rows.iter().map(move |row| row.2[index]);
    let table = Table::new("lives", format!("Time to {}", ageing::level_name(level)));
    ageing::with_conditions(table, &rows.iter().map(|row| row.0).collect::<Vec<_>>())
        .text("model", "Model", rows.iter().map(|row| row.1))
        .column("b10_h", "10 % of units", Unit::Life, column(0))
        .column("b50_h", "Half", Unit::Life, column(1))
        .column("mean_h", "Mean", Unit::Life, column(2))
        .column("log_likelihood", "Log-likelihood", Unit::Number, column(3))
        .first_rows(40)
}

fn explain(report: &mut Report, tests: &[Test], fit: &LumenFit) {
    let count = |has: fn(&TestFit) -> bool| fit.tests.iter().filter(|test| has(test)).count();
    let lacking = count(|test| test.wiener.is_some() && test.gamma.is_none());
    let joined: usize = fit.tests.iter().filter_map(|test| Some(test.gamma?.joined)).sum();
    if tests.iter().any(|test| test.is_mean) {
        report.paragraph("Means say nothing of scatter: the spread, Wiener and gamma models need each unit's readings.");
    }
    if lacking > 0 {
        report.paragraph(format!(
            "No gamma process fits {}: it only ever loses light, and more than a tenth of the steps \
             gain some or lose none.",
            counted(lacking, "test")
        ));
    }
    if joined > 0 {
        let steps = counted(joined, "step");
        report.paragraph(format!(
            "For the gamma process, {steps} that lost no light were joined to their neighbours."
        ));
    }
    let longest = tests.iter().map(Test::duration).fold(0.0, f64::max);
    report.paragraph(format!(
        "These lives are not capped. TM-21 would report none past {}, six times the test.",
        Unit::Life.show(6.0 * longest)
    ));
}

fn by_time(tests: &[Test], fit: &LumenFit) -> Table {
    let mut rows: Vec<(&Test, &Round, f64)> = Vec::new();
    for (test, fit) in tests.iter().zip(&fit.tests) {
        rows.extend(
            thinned(&test.rounds[1..]).map(|round| (test, round, fit.exponential.at(round.time))),
        );
    }
    let values = |round: &Round| round.values.iter().map(|value| value.1).collect::<Vec<_>>();
    let normality: Vec<_> = rows.iter().map(|row| shapiro_wilk(&values(row.1))).collect();
    let table = Table::new("times", "At each time, with the Shapiro–Wilk test of normality");
    ageing::with_names(table, &rows.iter().map(|row| row.0).collect::<Vec<_>>())
        .column("time_h", "Time", Unit::Life, rows.iter().map(|row| row.1.time))
        .column("units", "", Unit::Count, rows.iter().map(|row| row.1.values.len()))
        .data_only()
        .column("mean", "Mean", Unit::Percent, rows.iter().map(|row| row.1.mean()))
        .digits(4)
        .column("residual", "Residual", Unit::Percent, rows.iter().map(|row| row.1.mean() - row.2))
        .digits(2)
        .column("deviation", "Deviation", Unit::Percent, rows.iter().map(|row| row.1.deviation()))
        .column(
            "shapiro_w",
            "W",
            Unit::Number,
            normality.iter().map(|test| test.map(|test| test.w)),
        )
        .column(
            "shapiro_p",
            "p",
            Unit::Number,
            normality.iter().map(|test| test.map(|test| test.p_value)),
        )
        .digits(3)
        .spaced_rows(TERMINAL_ROWS)
}

/// Writes how a rate depends on temperature. An unknown activation energy is written as none.
pub(super) fn write_heating(
    report: &mut Report,
    block: &mut Block,
    at: Option<f64>,
    energy: Option<f64>,
    node: Option<&str>,
) {
    if let Some(kelvin) = at {
        block.temperature("at", kelvin);
    }
    if energy.is_none() {
        block.comment(
            "The data do not show how heat speeds this up, so it holds only as hot as the test.",
        );
        report.warn(
            Diagnostic::warning("no_activation_energy", "the data give no activation energy, so the block's rate does not change with temperature")
                .help(if at.is_some() { "give one with --activation-energy" } else { "give --test-temperature and --activation-energy" }),
        );
    }
    block.number("activation_energy", energy.unwrap_or(0.0) / ELECTRON_VOLT, "eV");
    match node {
        Some(node) => block.text("node", node),
        None if at.is_some() => block.comment(
            "This follows the junction. If the test gave case temperatures, add: node = \"board\"",
        ),
        None => {}
    }
}

fn decay_block(
    report: &mut Report,
    tests: &[Test],
    law: &Accelerated,
    file: &str,
    node: Option<&str>,
) {
    let energy = law.activation_energy.map(|energy| energy.value);
    let exponent = law.current_exponent.map(|exponent| exponent.value);
    if energy.is_some_and(|energy| !(0.0..=5.0 * ELECTRON_VOLT).contains(&energy))
        || exponent.is_some_and(|exponent| exponent.abs() > 50.0)
        || !(0.71..=1.3).contains(&law.initial)
    {
        report.warn(
            Diagnostic::warning("no_block_written", "no block is written: the fitted law is not one that LEDs follow")
                .help("give --activation-energy or --through-start, or name the table as the study's `lm80` decay law"),
        );
        return;
    }
    let mut block = Block::new("decay.toml", &format!("Lumen decay fitted to {file}."), "[[leds]]");
    block.table("decay");
    block.text("law", "exponential");
    block.number("rate", law.rate.value * HOUR, "/h");
    if law.initial != 1.0 {
        block.number("initial", 100.0 * law.initial, "%");
    }
    write_heating(report, &mut block, law.at, energy, node);
    let mut temperatures: Vec<f64> = tests.iter().filter_map(|test| test.temperature).collect();
    let mut currents: Vec<f64> = tests.iter().filter_map(|test| test.current).collect();
    // Where the law ignores a stress, less of it is on the safe side.
    temperatures.extend(law.at.filter(|_| energy.is_none()).map(|_| COLDEST));
    match exponent.zip(law.at_current) {
        Some((exponent, amperes)) => {
            block.number("current_exponent", exponent, "");
            block.number("at_current", 1000.0 * amperes, "mA");
        }
        None => currents.extend(law.at_current.map(|_| 0.0)),
    }
    block.valid(&temperatures, &currents);
    block.add_to(report, "block");
}

/// The scatter of the test that decays fastest, by whichever law follows its deviations better.
fn spread_block(report: &mut Report, tests: &[Test], fit: &LumenFit, file: &str) {
    let (test, fit) = (&tests[fastest(fit)], &fit.tests[fastest(fit)]);
    let (Some(spread), Some(wiener)) = (fit.spread, fit.wiener) else { return };
    let miss = |deviation: &dyn Fn(f64) -> f64| -> f64 {
        let each =
            test.rounds.iter().filter_map(|round| Some(round.deviation()? - deviation(round.time)));
        each.map(|miss| miss * miss).sum()
    };
    let origin = format!("The scatter of light between units in {file}, for {}.", test.name());
    let mut block = Block::new("spread.toml", &origin, "[reliability]");
    block.table("lumen_spread");
    if miss(&|time| spread.rate.value * time) <= miss(&|time| wiener.sigma.value * time.sqrt()) {
        block.text("law", "linear_spread");
        block.number("rate", spread.rate.value * HOUR, "/h");
    } else {
        block.text("law", "wiener");
        block.number("deviation", 100.0 * wiener.sigma.value * test.duration().sqrt(), "%");
        block.number("after", test.duration() / HOUR, "h");
    }
    block.add_to(report, "spread_block");
}
