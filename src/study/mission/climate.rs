//! The columns of time, temperature and humidity that mission tables and weather tables share.

use super::calendar::Calendar;
use crate::error::Result;
use crate::input::table::{Column, Day, Role, Screen, Table};
use crate::input::vocabulary::has_word;
use crate::units::{DAY, Dimension, ZERO_CELSIUS};

pub(super) const TIME: Role = Role {
    name: "time",
    synonyms: &["timestamp", "datetime", "start", "from", "*time", "hour", "hours", "date", "day"],
};
pub(super) const TEMPERATURE: Role = Role {
    name: "temperature",
    synonyms: &[
        "ambient",
        "*ambient",
        "tamb",
        "ta",
        "*drybulb",
        "temperature_2m",
        "t2m",
        "*airtemp",
        "*tempair",
        "*temp",
        "t",
    ],
};
pub(super) const HUMIDITY: Role =
    Role { name: "humidity", synonyms: &["*relativehumid", "*humid", "rh", "rhum", "rh2m"] };

/// What weather services and loggers record beside the conditions of a lamp.
const FOREIGN_WORDS: &str = "dew* wet* apparent feels soil water sea sunshine daylight pressure batt* specific absolute cct colo*";

pub(super) fn find<'t>(table: &'t Table, role: &Role) -> Result<Option<&'t Column>> {
    table.find_among(role, &|column| {
        !table.is_claimed(column) && !has_word(&column.header, FOREIGN_WORDS)
    })
}

/// By its header, or else the first that holds dates or clock times.
pub(super) fn time_column(table: &Table) -> Result<&Column> {
    let column =
        find(table, &TIME)?.or_else(|| table.columns().iter().find(|it| table.is_clock(it)));
    let column = column.ok_or_else(|| table.lacks(&TIME))?;
    table.claim(column, TIME.name);
    Ok(column)
}

/// A column of conditions in SI, without a sensor's error codes.
pub(super) fn readings(
    table: &Table,
    column: &Column,
    dimension: Dimension,
) -> Result<Vec<Option<f64>>> {
    let read = |unit, usual| {
        table.readings(column, dimension, unit, Screen { usual, rejects_outliers: false })
    };
    match dimension {
        Dimension::TEMPERATURE => read(None, [ZERO_CELSIUS - 90.0, ZERO_CELSIUS + 99.5]),
        Dimension::VOLTAGE => read(Some("V"), [0.0, 800.0]),
        _ => {
            // Bare numbers such as 40 and 100 can only be percentages.
            let mut numbers =
                (0..table.len()).filter_map(|row| table.number_in(table.text(row, column)));
            read(
                numbers.any(|(number, _)| number > 2.0 && number < 900.0).then_some("%"),
                [0.0, 1.1],
            )
        }
    }
}

/// The seconds from the start of a year of so many `days` to that of `day`.
pub(super) fn since_new_year(day: Day, days: usize) -> f64 {
    let first = Calendar { days, site: None }.first_of(usize::from(day.month) - 1);
    (first + usize::from(day.day) - 1) as f64 * DAY
}
