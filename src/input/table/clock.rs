//! A column of times as seconds, and where its first row lies in the day and the year.

use super::column::Column;
use super::grid::Table;
use super::options::DateOrder::{self, Dmy, Mdy, Ymd};
use super::stamp::{Day, Stamp};
use super::stamps::{COMMON_YEAR, LEAP_YEAR};
use crate::error::{Error, Result};
use crate::units::{self, DAY, Dimension, HOUR, YEAR};

/// A clock without a date that steps back by more than this has passed midnight.
const MIDNIGHT_STEP: f64 = 2.0 * HOUR;
/// Taking the day for the year stretches a log by more than this.
const STRETCH: f64 = 8.0;

pub(crate) struct Timeline {
    /// Numbers as they stand; dates and clock times from the first row.
    pub seconds: Vec<Option<f64>>,
    /// None for a column of plain numbers.
    pub start: Option<Start>,
}

/// The moment of the first row.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Start {
    /// Seconds since midnight, as the logger's clock shows them.
    pub clock: f64,
    pub is_dated: bool,
    /// None if there is no date, or it may be read in several ways.
    pub day: Option<Day>,
}

impl Timeline {
    /// The place on this line of a moment that the user states: a time such as `30 s`, or, where
    /// the log has clock times, one such as `11:52:00`.
    pub fn moment(&self, text: &str) -> Result<f64> {
        let Some(Stamp { date, clock: Some(clock) }) = Stamp::read(text.trim()) else {
            return units::parse(text, Dimension::SHORT_TIME);
        };
        let Some(start) = self.start else {
            return Err(Error::input(format!("`{text}` is a clock time, and the log has none"))
                .help("give a time such as \"30 s\""));
        };
        let later = clock.seconds - start.clock;
        if let Some((day, first)) = date.and_then(|date| date.day(Ymd)).zip(start.day) {
            return Ok(later + (day.count() - first.count()) as f64 * DAY);
        }
        let (after, last) = (later.rem_euclid(DAY), self.seconds.iter().flatten().next_back());
        Ok(if last.is_some_and(|&last| after > last) { after - DAY } else { after })
    }
}

impl Table {
    /// A column of times in seconds: numbers as they stand, clock times from the first row.
    pub fn times(&self, column: &Column, default_unit: &str) -> Result<Vec<Option<f64>>> {
        self.timeline(column, Some(default_unit)).map(|timeline| timeline.seconds)
    }

    pub fn timeline(&self, column: &Column, default_unit: Option<&str>) -> Result<Timeline> {
        if let Some(step) =
            column.step.filter(|step| (0.0..YEAR).contains(step) && self.is_missing(0, column))
        {
            self.assume(format!("the rows are {step} s apart, as `Delta_X` says"));
            let seconds = (0..self.len()).map(|row| Some(row as f64 * step)).collect();
            return Ok(Timeline { seconds, start: None });
        } else if !self.is_clock(column) {
            let seconds = self
                .converted(column, Dimension::TIME, default_unit, &|count| self.tolerates(count))?;
            return Ok(Timeline { seconds, start: None });
        }
        let stamps = self.stamps(column)?;
        let first = stamps.iter().flatten().next().and_then(|stamp| stamp.clock);
        let mut start =
            Start { clock: first.map_or(0.0, |clock| clock.seconds), ..Start::default() };
        start.is_dated = stamps.iter().flatten().any(|stamp| stamp.date.is_some());
        let seconds = if start.is_dated {
            let seconds;
            (seconds, start.day) = self.since_first_date(column, &stamps)?;
            seconds
        } else {
            self.since_first_time(column, &stamps, default_unit == Some("s"))?
        };
        Ok(Timeline { seconds, start: Some(start) })
    }

    /// `is_brief` if the log may well be too short to count hours.
    fn since_first_time(
        &self,
        column: &Column,
        stamps: &[Option<Stamp>],
        is_brief: bool,
    ) -> Result<Vec<Option<f64>>> {
        let mut times: Vec<_> = stamps.iter().map(|stamp| Some(in_utc(stamp.as_ref()?))).collect();
        let short = stamps.iter().flatten().all(|s| s.clock.is_some_and(|clock| clock.is_short));
        let unit = self.stated_unit(column).unwrap_or_default().to_lowercase();
        let mut period = DAY;
        if short && unit.starts_with('m') {
            times.iter_mut().flatten().for_each(|time| *time /= 60.0);
            period = HOUR;
            self.read_in(column, "minutes and seconds");
        } else if short && is_brief && !unit.starts_with('h') && times.first() == Some(&Some(0.0)) {
            let name = &column.name;
            return Err(self
                .fault(
                    1.min(self.len() - 1),
                    column,
                    "may be hours and minutes, or minutes and seconds",
                )
                .code("ambiguous_time")
                .help(format!("say which: ‹unit=\"{name}=hh:mm\"› or ‹unit=\"{name}=mm:ss\"›")));
        } else if short {
            self.read_in(column, "hours and minutes");
        }
        unwrap_midnight(&mut times, period);
        Ok(from_first(times))
    }

    /// Each row's seconds and the first row's day, with the dates read in one order.
    fn in_order(
        &self,
        column: &Column,
        stamps: &[Option<Stamp>],
        order: DateOrder,
    ) -> Result<Reading> {
        let day = |(row, stamp): (usize, &Option<Stamp>)| {
            let Some(stamp) = stamp else { return Ok(None) };
            stamp.date.and_then(|date| date.day(order)).map(Some).ok_or(row)
        };
        let days: Result<Vec<Option<Day>>, usize> = stamps.iter().enumerate().map(day).collect();
        let mut days = days.map_err(|row| {
            let fault = self.fault(row, column, "has no valid date");
            fault.help("correct it, or give the order with ‹date_order›")
        })?;
        let is_typical = join_typical_year(&mut days);
        let first = days.iter().flatten().next().copied();
        let origin = first.map_or(0, Day::count);
        let time = |(day, stamp): (&Option<Day>, &Option<Stamp>)| {
            Some((day.as_ref()?.count() - origin) as f64 * DAY + in_utc(stamp.as_ref()?))
        };
        let seconds = from_first(days.iter().zip(stamps).map(time).collect());
        Ok(Reading { order, seconds, first, is_typical })
    }

    fn since_first_date(
        &self,
        column: &Column,
        stamps: &[Option<Stamp>],
    ) -> Result<(Vec<Option<f64>>, Option<Day>)> {
        self.ledger.borrow_mut().has_dates = true;
        let open =
            stamps.iter().flatten().filter_map(|stamp| stamp.date).find(|date| date.is_open());
        let orders = match (self.options.date_order, open) {
            (Some(order), _) => vec![order],
            (None, None) => vec![Ymd],
            (None, Some(_)) => vec![Dmy, Mdy, Ymd],
        };
        let tried: Vec<_> =
            orders.into_iter().map(|order| self.in_order(column, stamps, order)).collect();
        // The order that holds longest points at the true fault.
        let fault = tried
            .iter()
            .filter_map(|it| it.as_ref().err())
            .max_by_key(|it| it.diagnostics()[0].line())
            .cloned();
        let mut readings: Vec<Reading> = tried.into_iter().flatten().collect();
        if let Some(fault) = fault.filter(|_| readings.is_empty()) {
            return Err(fault);
        }
        let shortest = readings.iter().map(Reading::span).fold(f64::INFINITY, f64::min);
        let is_dotted = open.is_some_and(|date| date.is_dotted);
        let preferences: [&dyn Fn(&Reading) -> bool; 4] = [
            // A log that runs through midnight shows which number is the day.
            &|reading| reading.steps().all(|step| (0.0..DAY).contains(&step)),
            &|reading| reading.span() < YEAR.max(STRETCH * shortest),
            &|reading| reading.steps().all(|step| step >= 0.0),
            &|reading| is_dotted && reading.order == Dmy,
        ];
        for is_preferred in preferences {
            if readings.iter().any(is_preferred) {
                readings.retain(is_preferred);
            }
        }
        let mut others = readings.split_off(1);
        let chosen = readings.remove(0);
        let differs =
            |other: &Reading| chosen.seconds.iter().zip(&other.seconds).position(|(a, b)| a != b);
        if let Some(row) = others.iter().find_map(differs) {
            let orders = [&chosen].into_iter().chain(&others);
            let choices: Vec<_> =
                orders.map(|it| format!("‹date_order={}›", names(it.order).0)).collect();
            return Err(self
                .fault(row, column, "may have its day, month and year in several orders")
                .code("ambiguous_date")
                .help(format!("say which: {}", choices.join(" or "))));
        }
        others.retain(|other| other.first != chosen.first);
        if open.is_some() && others.is_empty() {
            self.read_in(column, format!("the order {}", names(chosen.order).1));
        }
        if chosen.is_typical {
            self.assume("the months make one typical year");
        }
        Ok((chosen.seconds, chosen.first.filter(|_| others.is_empty())))
    }
}

/// A column of dates under one order.
struct Reading {
    order: DateOrder,
    seconds: Vec<Option<f64>>,
    first: Option<Day>,
    is_typical: bool,
}

impl Reading {
    fn steps(&self) -> impl Iterator<Item = f64> {
        let known = || self.seconds.iter().flatten();
        known().zip(known().skip(1)).map(|(a, b)| b - a)
    }

    fn span(&self) -> f64 {
        self.seconds.iter().flatten().fold(0.0, |span, time| time.abs().max(span))
    }
}

fn names(order: DateOrder) -> (&'static str, &'static str) {
    match order {
        Dmy => ("dmy", "day, month, year"),
        Mdy => ("mdy", "month, day, year"),
        Ymd => ("ymd", "year, month, day"),
    }
}

fn in_utc(stamp: &Stamp) -> f64 {
    stamp.clock.map_or(0.0, |clock| clock.seconds - f64::from(clock.zone))
}

/// A typical year takes each month from another year, and a leap year may come without its leap
/// day. Gives either one year, and says whether it did.
fn join_typical_year(days: &mut [Option<Day>]) -> bool {
    let known = || days.iter().flatten();
    let pairs = || known().zip(known().skip(1));
    let is_within_a_year = pairs().all(|(a, b)| {
        (a.year, a.month) == (b.year, b.month)
            || (b.month == a.month + 1 && a.day >= 28 && b.day == 1)
    });
    let is_joined = pairs().any(|(a, b)| {
        let skips_leap_day = (a.month, b.month, a.day) == (2, 3, 28) && b.count() - a.count() == 2;
        a.year != b.year || (skips_leap_day && days.len().is_multiple_of(365 * 24))
    });
    if is_within_a_year && is_joined {
        let has_leap_day = known().any(|day| (day.month, day.day) == (2, 29));
        let year = if has_leap_day { LEAP_YEAR } else { COMMON_YEAR };
        days.iter_mut().flatten().for_each(|day| day.year = year);
    }
    is_within_a_year && is_joined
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
