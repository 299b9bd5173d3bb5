//! A table of dated weather, as PVGIS, the NSRDB and Open-Meteo give it: its year and its site.

use super::calendar::Site;
use super::climate::since_new_year;
use crate::error::{Diagnostic, Error, Result};
use crate::input::table::{Column, Table};
use crate::units::{DAY, HOUR};

/// Rows further apart than this, in seconds, miss the warmth of the day.
const LONGEST_STEP: f64 = 3.0 * HOUR;
const SHORTEST_STEP: f64 = 60.0;
/// A year may lack this many seconds at its end, to be bridged like a gap.
const SLACK: f64 = DAY;

/// A year in even steps.
pub(super) struct Year {
    /// Where the first step stands in the year, in seconds.
    pub start: f64,
    pub step: f64,
    /// The row of each step.
    pub rows: Vec<Option<usize>>,
    pub site: Option<Site>,
}

impl Year {
    /// The first twelve months of a table.
    pub fn of(table: &Table, column: &Column) -> Result<Self> {
        let timeline = table.log_times(column, Some("h"))?;
        let other_span = "give any other span as `mission.table`";
        let start = timeline.start.unwrap_or_default();
        let Some(day) = start.day else {
            let fault = table.fault(0, column, "does not place the weather in the year");
            return Err(fault.help("give each row a date; if its order is open, give ‹date_order›"));
        };
        let times: Vec<(usize, f64)> = timeline
            .seconds
            .iter()
            .enumerate()
            .filter_map(|(row, time)| Some((row, (*time)?)))
            .collect();
        let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1].1 - pair[0].1).collect();
        steps.sort_by(f64::total_cmp);
        let step = steps.get(steps.len() / 2).map_or(0.0, |step| step.round());
        if !(SHORTEST_STEP..=LONGEST_STEP).contains(&step) || DAY % step != 0.0 {
            return Err(Error::input(
                "the rows of weather must rise in even steps of 1 min to 3 h",
            )
            .at(&table.header_location(column))
            .help("sort them, or give the file as `mission.table`"));
        }
        let february = day.year + u16::from(day.month > 2);
        let days = 365 + usize::from(february.is_multiple_of(4));
        let (length, (last, end)) = (days as f64 * DAY, times[times.len() - 1]);
        if end + step < length - SLACK {
            let hours = ((end + step) / HOUR).round();
            return Err(Error::input(format!("the weather ends after {hours} hours"))
                .at(&table.location(last, column))
                .help(format!("a year has 8760, or 8784 with a leap day; {other_span}")));
        } else if end > length + SLACK {
            let message = format!(
                "only the first year of the weather is used, from {}-{:02}-{:02}",
                day.year, day.month, day.day
            );
            let remedy = "to use all of it, give the file as `mission.table`";
            table.guess(Diagnostic::warning("rows_left_out", message).help(remedy));
        }
        let mut rows = vec![None; (length / step) as usize];
        for &(row, time) in times.iter().filter(|(_, time)| *time >= 0.0) {
            match rows.get_mut((time / step).round() as usize) {
                Some(Some(_)) => table.reject(row, column, "repeats the time of an earlier row"),
                Some(slot) => *slot = Some(row),
                None => {}
            }
        }
        let (site, shift) = site(table, column);
        // A stamp within a step, such as 00:30 for the first hour, stands for all of it.
        let start = since_new_year(day, days) + (start.clock / step).floor() * step + shift;
        Ok(Self { start: start.rem_euclid(length), step, rows, site })
    }
}

/// The site that the lines above the table state, and the seconds to add for its local time.
fn site(table: &Table, time: &Column) -> (Option<Site>, f64) {
    let (Some(latitude), Some(longitude)) = (detail(table, "latitude"), detail(table, "longitude"))
    else {
        return (None, 0.0);
    };
    let offset = detail(table, "utc_offset_seconds").map(|seconds| seconds / HOUR);
    let in_utc = time.header.to_lowercase().contains("utc") || table.column("T2m").is_some();
    let written = detail(table, "time zone").or(offset).or(in_utc.then_some(0.0));
    let by_sun = (longitude / 15.0).round();
    let local = match written {
        Some(0.0) => detail(table, "local time zone").unwrap_or(by_sun),
        written => written.unwrap_or(by_sun),
    };
    let Some(site) = Site::at(latitude, longitude, local) else { return (None, 0.0) };
    let shift = local - written.unwrap_or(local);
    if shift != 0.0 {
        table.assume(format!("the times are in UTC, and the lamp's clock is at UTC{local:+}"));
    }
    (Some(site), shift * HOUR)
}

/// The number after `Name (unit):`, or under `name` in a row of names.
fn detail(table: &Table, name: &str) -> Option<f64> {
    let rows: Vec<Vec<&str>> = table.preamble().collect();
    let number = |text: &str| text.trim().replace(',', ".").parse().ok();
    rows.iter().enumerate().find_map(|(line, row)| {
        let below = || {
            rows.get(line + 1)?.get(row.iter().position(|cell| cell.eq_ignore_ascii_case(name))?)
        };
        let beside = || {
            let (label, value) = row[0].split_once(':')?;
            let value = if value.trim().is_empty() { row.get(1)? } else { value };
            number(value).filter(|_| label.to_lowercase().starts_with(name))
        };
        below().and_then(|cell| number(cell)).or_else(beside)
    })
}
