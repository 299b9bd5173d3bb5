//! The date and time of each row, from text, from a count since an epoch, or from several columns.

use super::column::Column;
use super::grid::Table;
use super::stamp::{Clock, Date, Day, Stamp};
use crate::error::{Diagnostic, Result};
use crate::input::vocabulary::has_word;
use crate::units::{Converter, DAY, Dimension, HOUR};

const EXCEL_EPOCH: Day = Day { year: 1899, month: 12, day: 30 };
const UNIX_EPOCH: Day = Day { year: 1970, month: 1, day: 1 };
/// From 1990 to 2100.
const EXCEL_DAYS: std::ops::Range<f64> = 32_874.0..73_051.0;
const UNIX_SECONDS: std::ops::Range<f64> = 6.3e8..4.1e9;
/// Stands in where a table has months and days but no years.
pub(super) const COMMON_YEAR: u16 = 2001;
pub(super) const LEAP_YEAR: u16 = 2000;
/// Each part of a date and a time: its headers, and its largest value.
const PARTS: [(&[&str], f64); 7] = [
    (&["year", "yr", "yyyy", "jahr", "年", "년"], 9999.0),
    (&["month", "mo", "mon", "monat", "月", "월"], 12.0),
    (&["day", "dy", "tag", "日", "일"], 31.0),
    (&["hour", "hr", "hh", "stunde", "时", "時", "시"], 24.0),
    (&["minute", "min", "mi", "分", "분"], 59.0),
    (&["second", "sec", "ss", "sekunde", "秒", "초"], 60.999),
    (&["ms", "msec", "millisecond"], 999.0),
];

/// How a column gives the time.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Written,
    /// `202401312359`.
    Compact,
    /// A spreadsheet's day number. It is a guess unless the header speaks of a date.
    Excel {
        is_guess: bool,
    },
    /// With the seconds in one count.
    Unix(f64),
    /// One of several columns such as `Year`, `Month` and `Day`.
    Part,
}

impl Table {
    /// Whether a column holds dates or clock times, or a part of them.
    pub fn is_clock(&self, column: &Column) -> bool {
        self.form(column).is_some()
    }

    fn first_rows(&self, column: &Column) -> impl Iterator<Item = &str> {
        let rows = (0..self.len()).filter(move |&row| !self.is_missing(row, column));
        rows.map(move |row| self.text(row, column))
    }

    fn form(&self, column: &Column) -> Option<Form> {
        self.own_form(column)
            .or_else(|| self.parts().contains(&Some(column.index)).then_some(Form::Part))
    }

    fn own_form(&self, column: &Column) -> Option<Form> {
        let first = self.first_rows(column).next()?;
        if Stamp::read(first).is_some() {
            return Some(Form::Written);
        }
        let (number, "") = self.number_in(first).filter(|number| number.0 >= EXCEL_DAYS.start)?
        else {
            return None;
        };
        let is_dated = has_word(&column.header, "date* excel serialdate");
        let is_chosen = self.options.column.get("time").and_then(|name| self.column(name));
        let is_timed = has_word(&column.header, "time* t ts stamp epoch unix* utc")
            || is_chosen.is_some_and(|chosen| chosen.index == column.index);
        if !is_dated && !is_timed {
            return None;
        }
        let unit = self.stated_unit(column);
        let unit = unit.and_then(|unit| Converter::parse_any_case(unit, Dimension::TIME).ok());
        let scales = unit.map_or(vec![1.0, 1e-3, 1e-6, 1e-9], |unit| vec![unit.to_si(1.0)]);
        if unit.is_none()
            && self.first_rows(column).take(100).all(|it| Stamp::compact(it).is_some())
        {
            Some(Form::Compact)
        } else if let Some(scale) =
            scales.into_iter().find(|s| UNIX_SECONDS.contains(&(number * s)))
        {
            Some(Form::Unix(scale))
        } else {
            let is_excel = unit.is_none() && EXCEL_DAYS.contains(&number);
            (is_excel && (is_dated || self.steps_like_days(column)))
                .then_some(Form::Excel { is_guess: !is_dated })
        }
    }

    /// Seconds since midnight are as large as day numbers, but step by more, or by round decimals.
    fn steps_like_days(&self, column: &Column) -> bool {
        let numbers = self.first_rows(column).take(20).filter_map(|cell| self.number_in(cell));
        let numbers: Vec<f64> = numbers.map(|number| number.0).collect();
        let is_round = |number: &f64| (1000.0 * number - (1000.0 * number).round()).abs() < 1e-4;
        let step = (numbers[numbers.len() - 1] - numbers[0]).abs() / (numbers.len() - 1) as f64;
        !numbers.iter().all(is_round) && step < 1.01 * HOUR / DAY
    }

    /// The columns of [`PARTS`]. A part counts only beside the larger ones.
    fn parts(&self) -> &[Option<usize>; 7] {
        self.date_parts.get_or_init(|| {
            let mut parts = PARTS.map(|(names, largest)| {
                let is_part = |column: &&Column| {
                    let is_within =
                        |cell| self.number_in(cell).is_some_and(|n| (0.0..=largest).contains(&n.0));
                    names.iter().any(|name| column.header.to_lowercase() == *name)
                        && self.first_rows(column).all(is_within)
                };
                self.columns.iter().find(is_part).map(|column| column.index)
            });
            if parts[1].is_none() || parts[2].is_none() {
                parts[..3].fill(None);
            }
            if parts.iter().any(Option::is_some) {
                let stamps = || self.columns.iter().filter_map(|column| self.first_stamp(column));
                let has_date = parts[2].is_some() || stamps().any(|stamp| stamp.date.is_some());
                let clock = stamps().find_map(|stamp| stamp.clock);
                let has_hours =
                    has_date && parts[3].is_some() && (clock.is_none() || parts[2].is_some());
                if !has_hours {
                    parts[3..6].fill(None);
                }
                if !has_hours && clock.is_none() {
                    parts[6] = None;
                }
            }
            parts
        })
    }

    fn first_stamp(&self, column: &Column) -> Option<Stamp> {
        self.stamp(self.first_rows(column).next()?, self.own_form(column)?)
    }

    fn stamp(&self, cell: &str, form: Form) -> Option<Stamp> {
        let number = || self.number_in(cell).map(|number| number.0);
        match form {
            Form::Written => Stamp::read(cell),
            Form::Compact => Stamp::compact(cell),
            Form::Excel { .. } => {
                let days = number().filter(|days| EXCEL_DAYS.contains(days))?;
                let stamp = Stamp::after(EXCEL_EPOCH, days * DAY);
                Some(Stamp { clock: stamp.clock.filter(|_| days.fract() != 0.0), ..stamp })
            }
            Form::Unix(scale) => {
                let seconds = number().map(|n| n * scale).filter(|s| UNIX_SECONDS.contains(s))?;
                let whole = Stamp::after(UNIX_EPOCH, seconds.floor());
                let clock = whole.clock.map(|clock| Clock::at(clock.seconds + seconds.fract()));
                Some(Stamp { clock, ..whole })
            }
            Form::Part => None,
        }
    }

    /// Each row's stamp, completed from the other columns that hold a date, a time or a part.
    pub(super) fn stamps(&self, column: &Column) -> Result<Vec<Option<Stamp>>> {
        let is_part = self.form(column) == Some(Form::Part);
        let mut stamps = match is_part {
            true => vec![Some(Stamp::default()); self.len()],
            false => self.own_stamps(column)?,
        };
        let has = |stamps: &[Option<Stamp>]| {
            let known = || stamps.iter().flatten();
            (known().any(|stamp| stamp.date.is_some()), known().any(|stamp| stamp.clock.is_some()))
        };
        let own = has(&stamps);
        self.add_parts(&mut stamps, own)?;
        let (has_date, has_clock) = has(&stamps);
        let is_partner = |other: &&Column| {
            let parts = self.first_stamp(other).map(|it| (it.date.is_some(), it.clock.is_some()));
            parts == Some((!has_date, !has_clock))
        };
        if let Some(partner) =
            self.columns.iter().filter(|_| has_date != has_clock).find(is_partner)
        {
            let mut other = None;
            for (stamp, next) in stamps.iter_mut().zip(self.own_stamps(partner)?) {
                other = next.or(other);
                if let (Some(stamp), Some(other)) = (stamp, other) {
                    stamp.date = stamp.date.or(other.date);
                    stamp.clock = stamp.clock.or(other.clock);
                }
            }
        }
        if let Some(index) = self.parts()[6] {
            let clocks = || stamps.iter().flatten().filter_map(|stamp| stamp.clock);
            if clocks().all(|clock| clock.seconds.fract() == 0.0) {
                for (stamp, milli) in stamps.iter_mut().zip(self.part(index)?) {
                    let clock = stamp.as_mut().and_then(|stamp| stamp.clock.as_mut());
                    clock.into_iter().for_each(|it| it.seconds += milli.unwrap_or(0.0) / 1000.0);
                }
            }
        }
        Ok(stamps)
    }

    fn part(&self, index: usize) -> Result<Vec<Option<f64>>> {
        let column = &self.columns[index];
        self.claim(column, "time");
        (0..self.len()).map(|row| Ok(self.number(row, column)?.map(|number| number.0))).collect()
    }

    fn add_parts(
        &self,
        stamps: &mut [Option<Stamp>],
        (has_date, has_clock): (bool, bool),
    ) -> Result<()> {
        let read = |part: usize, is_needed: bool| {
            self.parts()[part].filter(|_| is_needed).map(|index| self.part(index)).transpose()
        };
        if let (years, Some(months), Some(days)) =
            (read(0, !has_date)?, read(1, !has_date)?, read(2, !has_date)?)
        {
            let has_leap_day =
                months.iter().zip(&days).any(|date| date == (&Some(2.0), &Some(29.0)));
            let usual = f64::from(if has_leap_day { LEAP_YEAR } else { COMMON_YEAR });
            for (row, stamp) in stamps.iter_mut().enumerate() {
                *stamp = stamp.and_then(|stamp| {
                    let year = years.as_ref().map_or(Some(usual), |years| years[row])? as u16;
                    let day = Day { year, month: months[row]? as u16, day: days[row]? as u16 };
                    Some(Stamp { date: Some(Date::of(day)), ..stamp })
                });
            }
        }
        for (part, length) in [(3, HOUR), (4, 60.0), (5, 1.0)] {
            for (stamp, count) in stamps.iter_mut().zip(read(part, !has_clock)?.unwrap_or_default())
            {
                *stamp = stamp.zip(count).map(|(stamp, count)| {
                    let before = stamp.clock.map_or(0.0, |clock| clock.seconds);
                    Stamp { clock: Some(Clock::at(before + count * length)), ..stamp }
                });
            }
        }
        Ok(())
    }

    fn own_stamps(&self, column: &Column) -> Result<Vec<Option<Stamp>>> {
        let form = self.own_form(column).unwrap_or(Form::Written);
        let stamps: Vec<_> =
            (0..self.len()).map(|row| self.stamp(self.text(row, column), form)).collect();
        let is_faulty = |row: &usize| stamps[*row].is_none() && !self.is_missing(*row, column);
        let faulty: Vec<usize> = (0..self.len()).filter(is_faulty).collect();
        let cause = "is not a date or a clock time";
        if !self.tolerates(faulty.len()) {
            let fault = self.fault(faulty[0], column, cause);
            return Err(fault.help("write it like the rows above, or as 2024-01-31 23:59:00"));
        }
        faulty.into_iter().for_each(|row| self.reject(row, column, cause));
        if !self.is_claimed(column) {
            self.claim(column, "time");
        }
        let name = &column.header;
        match form {
            Form::Excel { is_guess } => {
                self.read_in(column, "Excel day numbers");
                if is_guess {
                    let message = format!("the column `{name}` is read as Excel day numbers");
                    let warning = Diagnostic::warning("unit_assumed", message)
                        .at(&self.header_location(column));
                    self.guess(
                        warning.help(format!("if it counts seconds, give ‹unit=\"{name}=s\"›")),
                    );
                }
            }
            Form::Unix(1.0) => self.read_in(column, "Unix seconds"),
            Form::Unix(1e-3) => self.read_in(column, "Unix milliseconds"),
            Form::Unix(scale) => self.read_in(column, format!("Unix counts of {scale:e} s")),
            Form::Written | Form::Compact | Form::Part => {}
        }
        Ok(stamps)
    }
}
