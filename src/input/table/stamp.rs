//! One date or clock time, in any common spelling.

use super::options::DateOrder::{self, Dmy, Mdy, Ymd};
use crate::units::{DAY, HOUR};

/// In English, and in German where that differs.
const MONTHS: [&str; 12] = [
    "jan",
    "feb",
    "mar mär mrz",
    "apr",
    "may mai",
    "jun",
    "jul",
    "aug",
    "sep",
    "oct okt",
    "nov",
    "dec dez",
];
const HALVES: [(&str, [&str; 5]); 2] = [
    ("am", ["上午", "午前", "오전", "vorm.", "dop."]),
    ("pm", ["下午", "午後", "오후", "nachm.", "odp."]),
];
/// Two-digit years from this one on are of the 20th century.
const FIRST_OLD_YEAR: u16 = 70;

/// A day of the Gregorian calendar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Day {
    pub year: u16,
    pub month: u16,
    pub day: u16,
}

impl Day {
    /// Days since a fixed day.
    pub(super) fn count(self) -> i64 {
        let (year, month) = (i64::from(self.year), i64::from(self.month));
        // Counting from March puts the leap day last.
        let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
        let leap_days = year / 4 - year / 100 + year / 400;
        365 * year + leap_days + (153 * month + 2) / 5 + i64::from(self.day) - 1
    }

    /// The day that is `days` later.
    pub(super) fn plus(self, days: i64) -> Self {
        let count = self.count() + days;
        let guess = (count as f64 / 365.2425) as u16;
        let firsts = (guess.saturating_sub(1)..=guess + 1)
            .rev()
            .flat_map(|year| (1..=12).rev().map(move |month| Self { year, month, day: 1 }));
        let first = firsts.into_iter().find(|first| first.count() <= count).unwrap_or(self);
        Self { day: (count - first.count() + 1) as u16, ..first }
    }

    fn exists(self) -> bool {
        let next = || Self { month: self.month + 1, day: 1, ..self };
        (1..=12).contains(&self.month) && self.day >= 1 && self.count() < next().count()
    }
}

/// A date's three numbers as written.
#[derive(Debug, Clone, Copy)]
pub(super) struct Date {
    fields: [u16; 3],
    /// Whether its spelling allows each order, by the order's discriminant.
    allows: [bool; 3],
    /// As `31.01.2024`, which nearly always has the day first.
    pub is_dotted: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    /// Since midnight, as the clock shows it.
    pub seconds: f64,
    /// How far the clock is ahead of UTC, in seconds, if it says so.
    pub zone: f32,
    /// Written as `12:30`, which may also be minutes and seconds.
    pub is_short: bool,
}

/// A date, a clock time, or both.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Stamp {
    pub date: Option<Date>,
    pub clock: Option<Clock>,
}

impl Stamp {
    pub fn read(cell: &str) -> Option<Self> {
        if cell.len() > 64 || !cell.contains(|c: char| c.is_ascii_digit()) {
            None
        } else if cell.is_ascii() && !cell.ends_with('.') {
            Self::read_western(cell)
        } else {
            Self::read_western(&western(cell))
        }
    }

    fn read_western(cell: &str) -> Option<Self> {
        if cell.len() > 12 && b":T _-".contains(&cell.as_bytes()[8]) {
            let (date, time) = (cell.get(..8)?, cell[9..].trim_end_matches('Z'));
            if let Some(stamp) = Self::compact(date) {
                let clock = Self::compact(&format!("{date}{time}")).and_then(|all| all.clock);
                return Some(Self { clock: Some(clock.or_else(|| Clock::read(time))?), ..stamp });
            }
        }
        let Some(colon) = cell.find(':') else {
            return Some(Self { date: Some(Date::read(cell, false)?), clock: None });
        };
        let before = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let date = match before.trim_end_matches([' ', 'T', ',', '_']) {
            "" => None,
            date => Some(Date::read(date, true)?),
        };
        Some(Self { date, clock: Some(Clock::read(&cell[before.len()..])?) })
    }

    /// `20240131`, perhaps followed by the hour, the minute and the second.
    pub fn compact(digits: &str) -> Option<Self> {
        if !matches!(digits.len(), 8 | 10 | 12 | 14) || !digits.bytes().all(|b| b.is_ascii_digit())
        {
            return None;
        }
        let field = |from: usize, length: usize| {
            digits.get(from..from + length).and_then(|field| field.parse().ok()).unwrap_or(0_u16)
        };
        let day = Day { year: field(0, 4), month: field(4, 2), day: field(6, 2) };
        let [hours, minutes, seconds] = [8, 10, 12].map(|from| f64::from(field(from, 2)));
        let is_valid = (1900..2100).contains(&day.year) && day.exists() && hours <= 24.0;
        let clock = (digits.len() > 8).then(|| Clock::at(hours * HOUR + minutes * 60.0 + seconds));
        (is_valid && minutes < 60.0).then(|| Self { date: Some(Date::of(day)), clock })
    }

    /// The moment that is `seconds` after the start of `epoch`, to the millisecond.
    pub fn after(epoch: Day, seconds: f64) -> Self {
        let seconds = (1000.0 * seconds).round() / 1000.0;
        let date = Date::of(epoch.plus(seconds.div_euclid(DAY) as i64));
        Self { date: Some(date), clock: Some(Clock::at(seconds.rem_euclid(DAY))) }
    }
}

/// `2024年1月31日 下午3时05分` as `2024-1-31 3:05 pm`.
fn western(cell: &str) -> String {
    let (mut text, mut half) = (cell.to_owned(), "");
    for (english, words) in HALVES {
        if let Some(word) = words.iter().find(|word| text.contains(**word)) {
            (text, half) = (text.replace(word, " "), english);
        }
    }
    for (marks, usual) in [("年년月월", "-"), ("日일秒초\u{a0}\u{202f}", " "), ("时時시分분", ":")]
    {
        text = text.replace(|c| marks.contains(c), usual);
    }
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ").replace(": ", ":");
    format!("{} {half}", text.trim_end_matches(':')).trim_end().to_owned()
}

impl Date {
    pub fn of(day: Day) -> Self {
        Self::allowing([day.year, day.month, day.day], &[Ymd], false)
    }

    fn allowing(fields: [u16; 3], orders: &[DateOrder], is_dotted: bool) -> Self {
        Self { fields, allows: [Dmy, Mdy, Ymd].map(|order| orders.contains(&order)), is_dotted }
    }

    fn read(text: &str, has_clock: bool) -> Option<Self> {
        let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
        let fields = [parts.next()?, parts.next()?, parts.next()?];
        let month = |field: &str| {
            let name = field.starts_with(char::is_alphabetic).then(|| field.to_lowercase())?;
            let index = MONTHS.iter().position(|all| all.split(' ').any(|it| name.starts_with(it)));
            index.map(|index| index as u16 + 1)
        };
        let is_named = fields.map(|field| month(field).is_some());
        let orders: &[DateOrder] = match (fields.map(str::len), is_named) {
            _ if parts.next().is_some() || text.contains("  ") => return None,
            ([_, _, 2 | 4], [true, false, false]) => &[Mdy],
            ([4, _, _], [false, _, false]) => &[Ymd],
            ([_, _, 4] | [1, _, 2], [false, true, false]) => &[Dmy],
            ([2, _, 2], [false, true, false]) => &[Dmy, Ymd],
            ([_, _, 4] | [1, _, 2], [false, false, false]) => &[Dmy, Mdy],
            ([2, _, 2], [false, false, false]) => &[Dmy, Mdy, Ymd],
            // Without a clock time, `10.2.3` is more likely a version.
            ([2, _, 1], [false, _, false]) if has_clock => &[Ymd],
            _ => return None,
        };
        let number = |field: &str| field.parse().ok().or_else(|| month(field));
        let numbers = [number(fields[0])?, number(fields[1])?, number(fields[2])?];
        Some(Self::allowing(numbers, orders, text.contains('.') && fields[2].len() == 4))
    }

    /// Whether the spelling leaves a choice of orders.
    pub fn is_open(self) -> bool {
        self.allows.iter().filter(|&&allowed| allowed).count() > 1
    }

    /// The day under `order`, or under the only order that the spelling allows; `None` if there is
    /// no such day.
    pub fn day(self, order: DateOrder) -> Option<Day> {
        let mut allowed = [Dmy, Mdy, Ymd].into_iter().filter(|&each| self.allows[each as usize]);
        let order = if self.is_open() { allowed.find(|&it| it == order) } else { allowed.next() }?;
        let [a, b, c] = self.fields;
        let (year, month, day) = match order {
            Dmy => (c, b, a),
            Mdy => (c, a, b),
            Ymd => (a, b, c),
        };
        let year = match year {
            ..FIRST_OLD_YEAR => year + 2000,
            FIRST_OLD_YEAR..100 => year + 1900,
            _ => year,
        };
        Some(Day { year, month, day }).filter(|day| day.exists())
    }
}

impl Clock {
    pub fn at(seconds: f64) -> Self {
        Self { seconds, zone: 0.0, is_short: false }
    }

    fn read(text: &str) -> Option<Self> {
        let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c));
        let (digits, suffix) = text.split_at(end.unwrap_or(text.len()));
        let number =
            |field: &str| field.parse().or_else(|_| field.replace(',', ".").parse::<f64>()).ok();
        let fields: Vec<&str> = digits.split(':').collect();
        let (mut hours, minutes, seconds) = match fields[..] {
            [m, s] if s.contains(['.', ',']) => (0.0, number(m)?, number(s)?),
            [h, m] if m.len() == 2 => (number(h)?, number(m)?, 0.0),
            [h, m, s] => (number(h)?, number(m)?, number(s)?),
            [h, m, s, milli] => (number(h)?, number(m)?, number(s)? + number(milli)? / 1000.0),
            _ => return None,
        };
        let mut zone = 0.0;
        for word in suffix.to_ascii_lowercase().replace(['.', ':'], "").split_whitespace() {
            match word.trim_start_matches("utc").trim_start_matches("gmt") {
                "" | "z" | "uhr" => {}
                "am" => hours %= 12.0,
                "pm" => hours = hours % 12.0 + 12.0,
                offset if offset.starts_with(['+', '-']) => {
                    let number = f32::from(offset.parse::<i16>().ok()?);
                    let number = if offset.len() > 3 { number } else { 100.0 * number };
                    zone = 3600.0 * (number / 100.0).trunc() + 60.0 * (number % 100.0);
                }
                _ => return None,
            }
        }
        let total = hours * HOUR + minutes * 60.0 + seconds;
        let is_short =
            fields.len() == 2 && suffix.trim().is_empty() && !digits.contains(['.', ',']);
        (total.is_finite() && seconds < 61.0).then_some(Self { seconds: total, zone, is_short })
    }
}
