//! The flags, tables and plots of every command that reads an ageing test.

use std::path::Path;

use crate::cli::flags::positive;
use crate::cli::table::TableFlags;
use crate::error::{Error, Result};
use crate::fit::optical::{ReadingOptions, Round, Test, Values};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::units::{Dimension, ELECTRON_VOLT};

/// The most rounds of one test that a table or a plot shows.
const MOST_ROUNDS: usize = 500;
/// The most tests in one plot, and the most plots of one kind.
const TESTS_IN_PANEL: usize = 5;
const MOST_PANELS: usize = 8;
/// The most rows of a table by time that the terminal shows.
pub(in crate::cli) const TERMINAL_ROWS: usize = 24;
const HEADING: &str = "What the table leaves unsaid";

#[derive(clap::Args)]
pub(in crate::cli) struct ReadingArgs {
    /// The case temperature of the test, as in "85 degC"
    #[arg(long, value_name = "TEMPERATURE", allow_hyphen_values = true, help_heading = HEADING)]
    test_temperature: Option<String>,
    /// The drive current of the test, as in "700 mA"
    #[arg(long, value_name = "CURRENT", help_heading = HEADING)]
    test_current: Option<String>,
    /// How many units a table of means stands for
    #[arg(long, value_name = "N", help_heading = HEADING)]
    test_units: Option<usize>,
    /// What the readings of light are
    #[arg(long, help_heading = HEADING)]
    values: Option<Values>,
    #[command(flatten)]
    table: TableFlags,
}

impl ReadingArgs {
    pub fn options(self) -> Result<ReadingOptions> {
        Ok(ReadingOptions {
            test_temperature: positive(
                "--test-temperature",
                &self.test_temperature,
                Dimension::TEMPERATURE,
            )?,
            test_current: positive("--test-current", &self.test_current, Dimension::CURRENT)?,
            units: self.test_units,
            values: self.values,
            colour_scale: None,
            table: self.table.options(),
        })
    }
}

pub(super) fn activation_energy(text: &Option<String>) -> Result<Option<f64>> {
    match positive("--activation-energy", text, Dimension::ENERGY)? {
        Some(energy) if energy > 5.0 * ELECTRON_VOLT => {
            Err(Error::input("--activation-energy is above 5 eV").help("give it as in \"0.4 eV\""))
        }
        energy => Ok(energy),
    }
}

/// Reads `--percent`, such as `70` or `70%`, as a fraction.
pub(in crate::cli) fn level(text: &str) -> Result<f64, String> {
    let percent = text.trim_end_matches(['%', ' ']).parse::<f64>().ok();
    let percent = percent.filter(|percent| (1.0..100.0).contains(percent));
    percent
        .map(|percent| percent / 100.0)
        .ok_or("give a percentage from 1 to under 100, such as 70".into())
}

/// Such as `L70`.
pub(in crate::cli) fn level_name(level: f64) -> String {
    format!("L{}", Unit::Number.show(100.0 * level))
}

pub(in crate::cli) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// The name of each row's test, which people see unless it has none.
pub(in crate::cli) fn with_names(table: Table, tests: &[&Test]) -> Table {
    let table = table.text("condition", "Test", tests.iter().map(|test| test.name()));
    let is_named =
        |test: &&Test| !test.label.is_empty() || test.temperature.or(test.current).is_some();
    if tests.iter().any(is_named) { table } else { table.data_only() }
}

/// The columns that say which test a row is of.
pub(in crate::cli) fn with_conditions(table: Table, tests: &[&Test]) -> Table {
    with_names(table, tests)
        .column("temperature_k", "", Unit::Temperature, tests.iter().map(|test| test.temperature))
        .data_only()
        .column("current_a", "", Unit::Si("A"), tests.iter().map(|test| test.current))
        .data_only()
}

/// Evenly spaced items, with the last, if there are too many to show.
pub(in crate::cli) fn thinned<T>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().rev().step_by(items.len().div_ceil(MOST_ROUNDS).max(1)).rev()
}

pub(in crate::cli) fn mean_points(test: &Test) -> impl Iterator<Item = (f64, f64)> {
    thinned(&test.rounds).map(|round: &Round| (round.time, round.mean()))
}

pub(in crate::cli) fn curve(from: f64, to: f64, value: &dyn Fn(f64) -> f64) -> Vec<(f64, f64)> {
    (0..=100)
        .map(|step| from + (to - from) * f64::from(step) / 100.0)
        .map(|x| (x, value(x)))
        .collect()
}

pub(in crate::cli) fn over_time(label: &str, unit: Unit) -> Chart {
    Chart::new(Axis::linear("Time", Unit::Life).including(0.0), Axis::linear(label, unit))
}

/// The indices of the tests, in groups that fit one plot and share a current, each with the end
/// of its plot's title.
pub(in crate::cli) fn panels(tests: &[&Test]) -> Vec<(String, Vec<usize>)> {
    let mut order: Vec<usize> = (0..tests.len()).collect();
    if tests.len() <= TESTS_IN_PANEL {
        return vec![(String::new(), order)];
    }
    let current = |index: &usize| tests[*index].current.unwrap_or_default();
    order.sort_by(|a, b| current(a).total_cmp(&current(b)));
    let groups = order.chunk_by(|a, b| current(b) <= 1.02 * current(a));
    let named = groups.flat_map(|group| group.chunks(TESTS_IN_PANEL)).map(|group| {
        let suffix =
            tests[group[0]].current.map(|amperes| format!(" at {}", Unit::Si("A").show(amperes)));
        (suffix.unwrap_or_default(), group.to_vec())
    });
    named.take(MOST_PANELS).collect()
}

/// Plots each test's mean less `fitted`, which is `None` where the fit does not reach.
pub(in crate::cli) fn plot_residuals(
    report: &mut Report,
    tests: &[&Test],
    fitted: &dyn Fn(usize, f64) -> Option<f64>,
) {
    report.plot("residuals", "Residuals of the means", || {
        let is_crowded = tests.len() > TESTS_IN_PANEL;
        let series = tests.iter().enumerate().map(|(index, test)| {
            let residuals =
                mean_points(test).filter_map(|(t, mean)| Some((t, mean - fitted(index, t)?)));
            let is_named = !is_crowded && tests.len() > 1;
            Series::points(if is_named { test.name() } else { String::new() }, residuals)
                .colour(if is_crowded { 0 } else { index })
        });
        over_time("Measured less fitted", Unit::Percent).with_all(series).horizontal_line("", 0.0)
    });
    report.caption("A pattern in the residuals means that the curve has the wrong shape.");
}
