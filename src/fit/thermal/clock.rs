//! The time column of a log or a transient.

use crate::error::Result;
use crate::input::table::{Column, Role, Table};

pub(super) const TIME: Role =
    Role { name: "time", synonyms: &["t", "elapsed", "timestamp", "zeit", "*time", "*elapsed"] };

/// Seconds, in rising order; a time may repeat, or be missing.
pub(super) fn times(table: &Table, column: &Column) -> Result<Vec<Option<f64>>> {
    let times = table.times(column, "s")?;
    let mut last = f64::NEG_INFINITY;
    for (row, time) in times.iter().enumerate().filter_map(|(row, time)| Some((row, (*time)?))) {
        if time < last {
            return Err(table
                .fault(row, column, "is earlier than the row before")
                .help("sort the rows, or give each run a file of its own"));
        }
        last = time;
    }
    Ok(times)
}
