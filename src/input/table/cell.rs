//! What one cell holds: a number in any country's spelling, a statistic's name, or nothing.

use super::options::Decimal;
use super::stamp::Stamp;
use crate::input::vocabulary::english;

const MISSING: &[&str] = &[
    "", "-", "--", "---", "–", "—", "/", "?", "n/a", "na", "n.a.", "nan", "null", "none",
    "missing", "fail", "failed", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?",
    "#null!",
];

/// What loggers write for a channel that is out of range or open, with or without a sign.
const OVERLOAD_MARKS: &[&str] = &[
    "ol",
    "o.l",
    "o.l.",
    "ovl",
    "ovld",
    "over",
    "overload",
    "overflow",
    "overrange",
    "over range",
    "under",
    "underrange",
    "under range",
    "burnout",
    "burn out",
    "open",
    "open tc",
    "err",
    "error",
    "inf",
    "infinity",
];

/// Whether a cell is such a word, or a row of signs such as `+++++++`.
pub(super) fn is_overload_mark(cell: &str) -> bool {
    let word = cell.trim_start_matches(['+', '-']);
    OVERLOAD_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(word))
        || (cell.len() > 3 && cell.bytes().all(|byte| b"+-*#".contains(&byte)))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Missing,
    /// A number, with or without a unit, or a date or clock time.
    Value,
    Text,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        if Numeral::read(cell).is_some() {
            Self::Value
        } else if MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
            || is_overload_mark(cell)
        {
            Self::Missing
        } else if Stamp::read(cell).is_some() {
            Self::Value
        } else {
            Self::Text
        }
    }
}

/// A number as it is written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Numeral<'a> {
    /// Its value if a point is the decimal mark, and its value if a comma is; one at least.
    pub with_point: Option<f64>,
    pub with_comma: Option<f64>,
    pub unit: &'a str,
}

impl<'a> Numeral<'a> {
    pub fn read(cell: &'a str) -> Option<Self> {
        if cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.' || byte == b'-') {
            let with_comma = if cell.contains('.') { value(cell, Decimal::Comma) } else { None };
            let with_point = cell.parse().ok().filter(|value: &f64| value.is_finite());
            return with_point.or(with_comma).map(|_| Self {
                with_point,
                with_comma: if cell.contains('.') { with_comma } else { with_point },
                unit: "",
            });
        }
        let (number, unit) = cell.split_at(number_length(cell));
        let unit = unit.trim_start();
        if unit.len() > 12 || unit.contains(|c: char| c.is_ascii_digit() || ":,;\t".contains(c)) {
            return None;
        }
        let mut number: String = number.trim_end().chars().map(plain).collect();
        // Loggers pad between the sign and the digits.
        while number.starts_with("+ ") || number.starts_with("- ") {
            number.remove(1);
        }
        let (with_point, with_comma) =
            (value(&number, Decimal::Point), value(&number, Decimal::Comma));
        with_point.or(with_comma).map(|_| Self { with_point, with_comma, unit })
    }

    /// The decimal mark that this spelling proves.
    pub fn proves(&self) -> Option<Decimal> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }

    /// Its value, unless that depends on the decimal mark, as for `1,234`.
    pub fn certain(&self) -> Option<f64> {
        match (self.with_point, self.with_comma) {
            (Some(a), Some(b)) if a != b => None,
            (a, b) => a.or(b),
        }
    }
}

/// Typographic minus signs and the marks between thousands, in ASCII.
fn plain(character: char) -> char {
    match character {
        '−' | '–' => '-',
        '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’' => ' ',
        other => other,
    }
}

fn number_length(cell: &str) -> usize {
    let ends = |&(at, character): &(usize, char)| match plain(character) {
        '0'..='9' | '.' | ',' | '+' | '-' | ' ' => false,
        'e' | 'E' => {
            !cell[at + 1..].trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit())
        }
        _ => true,
    };
    cell.char_indices().find(ends).map_or(cell.len(), |(at, _)| at)
}

/// The value under one convention; `None` if the thousands are then not in threes.
fn value(number: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = number.split_once(mark).unwrap_or((number, ""));
    let mut groups = whole.trim_start_matches(['+', '-']).split([other, ' ']);
    let first = groups.next()?;
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    if !groups.all(|group| leads && group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit())) {
        return None;
    }
    let mut digits = whole.replace([other, ' '], "");
    if !fraction.is_empty() {
        digits.push('.');
        digits.push_str(fraction);
    }
    digits.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A row or column that sums up the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Statistic {
    Mean,
    Count,
    Other,
}

impl Statistic {
    /// The statistic that a label such as `Avg.` or `St. dev. (%)` names.
    pub fn named(label: &str) -> Option<Self> {
        if label.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let label = english(label).to_lowercase();
        let words = || label.split(|c: char| !c.is_alphabetic());
        let has = |names: &str| words().any(|word| names.split(' ').any(|name| name == word));
        if has("median med min minimum max maximum std stdev stddev dev deviation sd σ sigma")
            || has("variance range total sum cv")
        {
            Some(Self::Other)
        } else if has("mean average avg ave moyenne") {
            Some(Self::Mean)
        } else {
            has("count").then_some(Self::Count)
        }
    }
}

/// Which decimal marks the numbers of a column prove.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Marks {
    pub point: bool,
    pub comma: bool,
    /// Whether some number has neither mark.
    pub whole: bool,
}

impl Marks {
    pub fn only(self) -> Option<Decimal> {
        (self.point != self.comma).then_some(if self.point {
            Decimal::Point
        } else {
            Decimal::Comma
        })
    }
}
