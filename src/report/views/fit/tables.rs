//! The tables and listings that the views of fits share.

use crate::analysis::{FittedParameter, HeldOutFit};
use crate::report::{Cell, Report, Table, Unit};
use crate::units::HOUR;

/// The most rows of a table by time that the terminal shows.
pub(super) const TERMINAL_ROWS: usize = 24;

/// Tables take their times in seconds.
pub(super) fn seconds(hours: impl Into<Option<f64>>) -> Option<f64> {
    hours.into().map(|hours| hours * HOUR)
}

pub(super) fn per_second(per_hour: impl Into<Option<f64>>) -> Option<f64> {
    per_hour.into().map(|rate| rate / HOUR)
}

/// A number that is shown to its own figures, in a column that mixes sizes.
pub(super) fn own(value: impl Into<Option<f64>>) -> Option<Cell> {
    value.into().map(|value| Cell::Quantity(value, Unit::Number))
}

/// A confidence interval of a lifetime in hours, whose upper end may be open.
pub(super) fn life_interval(low: f64, high: Option<f64>) -> String {
    let show = |hours: f64| Unit::Life.show(hours * HOUR);
    high.map_or_else(
        || format!("{} or more", show(low)),
        |high| format!("{} to {}", show(low), show(high)),
    )
}

/// The name of each row's test, which people see unless no test has one.
pub(super) fn with_names<'a>(
    table: Table,
    names: impl Iterator<Item = &'a String> + Clone,
) -> Table {
    let is_named = names.clone().any(|name| name != "the test");
    let table = table.text("condition", "Test", names);
    if is_named { table } else { table.data_only() }
}

/// The columns that say which test a row is of: its name, kelvin and amperes.
pub(super) fn with_conditions<'a>(
    table: Table,
    tests: impl Iterator<Item = (&'a String, Option<f64>, Option<f64>)> + Clone,
) -> Table {
    with_names(table, tests.clone().map(|test| test.0))
        .column("temperature_k", "", Unit::Temperature, tests.clone().map(|test| test.1))
        .data_only()
        .column("current_a", "", Unit::Si("A"), tests.map(|test| test.2))
        .data_only()
}

pub(super) fn parameters(parameters: &[FittedParameter], condition: &str) -> Table {
    let rows = || parameters.iter();
    let table = Table::new("parameters", "Fitted values, with 95 % confidence intervals")
        .text("condition", condition, rows().map(|row| &row.condition))
        .absent("all");
    let table = if rows().any(|row| row.condition.is_some()) { table } else { table.data_only() };
    table
        .text("model", "Model", rows().map(|row| &row.model))
        .text("name", "Name", rows().map(|row| &row.name))
        .text("value", "Value", rows().map(|row| own(row.value)))
        .text("low", "From", rows().map(|row| own(row.low)))
        .text("high", "To", rows().map(|row| own(row.high)))
        .text("standard_error", "", rows().map(|row| own(row.standard_error)))
        .data_only()
        .text("unit", "Unit", rows().map(|row| &row.unit))
        .first_rows(40)
}

pub(super) fn held_out(report: &mut Report, fits: &[HeldOutFit], unit: Unit) {
    if fits.is_empty() {
        return;
    }
    let each = || fits.iter();
    let table = Table::new("held_out", "Later readings, predicted from the earlier ones");
    let table = with_names(table, each().map(|fit| &fit.condition))
        .column("after_h", "Fitted to", Unit::Life, each().map(|fit| seconds(fit.after_h)))
        .column("rms_error", "RMS error", unit, each().map(|fit| fit.rms_error))
        .digits(2)
        .column("max_error", "Largest", unit, each().map(|fit| fit.max_error))
        .digits(2)
        .column(
            "early_life_h",
            "Lifetime then",
            Unit::Life,
            each().map(|fit| seconds(fit.early_life_h)),
        )
        .column("life_h", "From all readings", Unit::Life, each().map(|fit| seconds(fit.life_h)));
    report.table(table);
    let rows = || each().flat_map(|fit| fit.readings.iter().map(move |row| (&fit.condition, row)));
    let table =
        with_names(Table::new("held_out_readings", "The later readings"), rows().map(|row| row.0))
            .column("time_h", "Time", Unit::Life, rows().map(|row| seconds(row.1.time_h)))
            .column("measured", "Measured", unit, rows().map(|row| row.1.measured))
            .column("predicted", "Predicted", unit, rows().map(|row| row.1.predicted));
    report.table(table.first_rows(0));
}

/// Shows a block, and saves it with the page.
pub(super) fn block(report: &mut Report, name: &str, text: Option<&String>) {
    if let Some(text) = text {
        report.listing(format!("For a study: {name} (saved by ‹out›)"), text);
        report.file(name, text);
    }
}
