//! Dates and clock times, as loggers write them, to elapsed seconds.

use super::{Column, DateOrder, Table};
use crate::error::{Error, Result};
use crate::units::{DAY, HOUR};

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/// A clock without a date that steps back by more than this has passed midnight.
const MIDNIGHT_STEP: f64 = 2.0 * HOUR;

/// A date's three numbers as written, and their order if the spelling shows it.
#[derive(Debug, Clone, Copy)]
struct Date([u16; 3], Option<DateOrder>);

#[derive(Debug, Clone, Copy)]
struct Clock {
    /// Since midnight, in UTC if a zone is given.
    seconds: f64,
    /// Written as `12:30`, which may also be minutes and seconds.
    is_short: bool,
}

/// A date, a clock time, or both.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stamp {
    date: Option<Date>,
    clock: Option<Clock>,
}

impl Stamp {
    pub fn read(cell: &str) -> Option<Self> {
        let Some(colon) = cell.find(':') else {
            return Some(Self { date: Some(Date::read(cell)?), clock: None });
        };
        let before = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let date = if before.is_empty() {
            None
        } else {
            Some(Date::read(before.trim_end_matches([' ', 'T', ',', '_']))?)
        };
        Some(Self { date, clock: Some(Clock::read(&cell[before.len()..])?) })
    }
}

impl Date {
    fn read(text: &str) -> Option<Self> {
        let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
        let fields = [parts.next()?, parts.next()?, parts.next()?];
        let month = |field: &str| {
            let name = field.get(..3)?;
            MONTHS.iter().position(|month| month.eq_ignore_ascii_case(name)).map(|i| i as u16 + 1)
        };
        let order = match fields {
            _ if parts.next().is_some() => return None,
            [first, ..] if month(first).is_some() => Some(DateOrder::Mdy),
            [first, ..] if first.len() == 4 => Some(DateOrder::Ymd),
            [_, second, _] if month(second).is_some() || text.contains('.') => Some(DateOrder::Dmy),
            _ => None,
        };
        let number = |field: &str| field.parse().ok().or_else(|| month(field));
        let date = Self([number(fields[0])?, number(fields[1])?, number(fields[2])?], order);
        let plausible = order == Some(DateOrder::Ymd) || matches!(fields[2].len(), 2 | 4);
        (plausible && !text.contains("  ")).then_some(date)
    }

    /// Days since a fixed day; `None` if there is no such date.
    fn days(self, order: DateOrder) -> Option<f64> {
        let [a, b, c] = self.0.map(i64::from);
        let (year, month, day) = match self.1.unwrap_or(order) {
            DateOrder::Dmy => (c, b, a),
            DateOrder::Mdy => (c, a, b),
            DateOrder::Ymd => (a, b, c),
        };
        let first_of = |month: i64| {
            // Counting from March puts the leap day last.
            let year = if year < 100 { year + 2000 } else { year } - i64::from(month < 3);
            let month = if month < 3 { month + 9 } else { month - 3 };
            365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5
        };
        let days = first_of(month) + day - 1;
        ((1..=12).contains(&month) && day >= 1 && days < first_of(month + 1)).then_some(days as f64)
    }
}

impl Clock {
    fn read(text: &str) -> Option<Self> {
        let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c));
        let (digits, suffix) = text.split_at(end.unwrap_or(text.len()));
        let number = |field: &str| field.replace(',', ".").parse::<f64>().ok();
        let fields: Vec<&str> = digits.split(':').collect();
        let (hours, minutes, seconds) = match fields[..] {
            [m, s] if s.contains(['.', ',']) => (0.0, number(m)?, number(s)?),
            [h, m] if m.len() == 2 => (number(h)?, number(m)?, 0.0),
            [h, m, s] => (number(h)?, number(m)?, number(s)?),
            [h, m, s, milli] => (number(h)?, number(m)?, number(s)? + number(milli)? / 1000.0),
            _ => return None,
        };
        let suffix = suffix.trim().to_ascii_lowercase().replace(['.', ':'], "");
        let hours = match suffix.as_str() {
            "" | "z" | "utc" | "gmt" => hours,
            "am" => hours % 12.0,
            "pm" => hours % 12.0 + 12.0,
            zone if zone.starts_with(['+', '-']) => {
                let offset = f64::from(zone.parse::<i16>().ok()?);
                let offset = if zone.len() > 3 { offset } else { 100.0 * offset };
                hours - (offset / 100.0).trunc() - offset % 100.0 / 60.0
            }
            _ => return None,
        };
        let total = hours * HOUR + minutes * 60.0 + seconds;
        (total.is_finite() && seconds < 61.0).then_some(Self {
            seconds: total,
            is_short: fields.len() == 2 && suffix.is_empty() && !digits.contains(['.', ',']),
        })
    }
}

impl Table {
    fn first_stamp(&self, column: &Column) -> Option<Stamp> {
        Stamp::read(self.text((0..self.len()).find(|&row| !self.is_missing(row, column))?, column))
    }

    /// Whether a column holds dates or clock times.
    pub fn is_clock(&self, column: &Column) -> bool {
        self.first_stamp(column).is_some()
    }

    /// Seconds since the first row. The date and the time of day may be in two columns.
    pub(super) fn elapsed(&self, column: &Column, brief: bool) -> Result<Vec<Option<f64>>> {
        let mut stamps = self.stamps(column)?;
        let parts =
            |column| self.first_stamp(column).map(|s| (s.date.is_some(), s.clock.is_some()));
        let lacking = parts(column).map(|(date, clock)| (!date, !clock));
        if let Some(partner) = self.columns.iter().find(|other| parts(other) == lacking) {
            let mut other = None;
            for (stamp, next) in stamps.iter_mut().zip(self.stamps(partner)?) {
                other = next.or(other);
                if let (Some(stamp), Some(other)) = (stamp, other) {
                    stamp.date = stamp.date.or(other.date);
                    stamp.clock = stamp.clock.or(other.clock);
                }
            }
        }
        if stamps.iter().flatten().any(|stamp| stamp.date.is_some()) {
            return self.since_first_date(column, &stamps);
        }
        let mut times: Vec<_> =
            stamps.iter().map(|stamp| Some(stamp.as_ref()?.clock?.seconds)).collect();
        let short = stamps.iter().flatten().all(|s| s.clock.is_some_and(|clock| clock.is_short));
        let unit = self.stated_unit(column).unwrap_or_default().to_lowercase();
        let mut period = DAY;
        if short && unit.starts_with('m') {
            times.iter_mut().flatten().for_each(|time| *time /= 60.0);
            period = HOUR;
        } else if short && brief && !unit.starts_with('h') && times.first() == Some(&Some(0.0)) {
            let name = &column.name;
            return Err(self
                .fault(
                    1.min(self.len() - 1),
                    column,
                    "may be hours and minutes, or minutes and seconds",
                )
                .help(format!("say which: --unit \"{name}=hh:mm\" or --unit \"{name}=mm:ss\"")));
        }
        unwrap_midnight(&mut times, period);
        Ok(from_first(times))
    }

    fn stamps(&self, column: &Column) -> Result<Vec<Option<Stamp>>> {
        let stamp = |row| match Stamp::read(self.text(row, column)) {
            None if !self.is_missing(row, column) => Err(self
                .fault(row, column, "is not a date or a clock time")
                .help("write it like the rows above, or as 2024-01-31 23:59:00")),
            stamp => Ok(stamp),
        };
        (0..self.len()).map(stamp).collect()
    }

    fn since_first_date(
        &self,
        column: &Column,
        stamps: &[Option<Stamp>],
    ) -> Result<Vec<Option<f64>>> {
        let read = |order: DateOrder| -> Result<Vec<Option<f64>>> {
            let mut origin = None;
            let time = |(row, stamp): (usize, &Option<Stamp>)| {
                let Some(stamp) = stamp else { return Ok(None) };
                let days = stamp.date.and_then(|date| date.days(order)).ok_or_else(|| {
                    self.fault(row, column, "has no valid date")
                        .help("correct it, or give the order with --date-order")
                })?;
                let seconds = stamp.clock.map_or(0.0, |clock| clock.seconds);
                Ok(Some((days - *origin.get_or_insert(days)) * DAY + seconds))
            };
            stamps.iter().enumerate().map(time).collect::<Result<_>>().map(from_first)
        };
        if let Some(order) = self.options.date_order {
            return read(order);
        }
        let (day_first, month_first) = match (read(DateOrder::Dmy), read(DateOrder::Mdy)) {
            (Ok(day_first), Ok(month_first)) => (day_first, month_first),
            (day_first, month_first) => return day_first.or(month_first),
        };
        let Some(row) = day_first.iter().zip(&month_first).position(|(a, b)| a != b) else {
            return Ok(day_first);
        };
        // A log that runs through midnight shows which number is the day.
        let runs_on = |times: &[Option<f64>]| {
            let known = || times.iter().flatten();
            known().zip(known().skip(1)).all(|(a, b)| (0.0..DAY).contains(&(b - a)))
        };
        [day_first, month_first].into_iter().find(|times| runs_on(times)).ok_or_else(|| -> Error {
            self.fault(row, column, "may have the day or the month first")
                .help("say which: --date-order dmy or --date-order mdy")
        })
    }
}

fn unwrap_midnight(times: &mut [Option<f64>], period: f64) {
    let twelve_hour = times.iter().flatten().all(|time| (HOUR..13.0 * HOUR).contains(time));
    let (mut previous, mut passed) = (f64::NEG_INFINITY, 0.0);
    for time in times.iter_mut().flatten() {
        if previous - *time > MIDNIGHT_STEP * period / DAY {
            let past_twelve = twelve_hour && previous >= 12.0 * HOUR && *time < 2.0 * HOUR;
            passed += if past_twelve { DAY / 2.0 } else { period };
        }
        previous = *time;
        *time += passed;
    }
}

fn from_first(mut times: Vec<Option<f64>>) -> Vec<Option<f64>> {
    let first = times.iter().flatten().next().copied().unwrap_or(0.0);
    times.iter_mut().flatten().for_each(|time| *time -= first);
    times
}
