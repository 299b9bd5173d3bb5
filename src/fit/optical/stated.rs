//! Test conditions as titles, headers and sheet names state them, and as columns give them.

use crate::error::{Diagnostic, Result};
use crate::input::table::{Column, Role, Screen, Table};
use crate::input::vocabulary::english;
pub(super) use crate::input::vocabulary::has_word;
use crate::units::{self, Dimension, ZERO_CELSIUS};

/// Two temperatures in one line that are this close, in kelvin, are a nominal and an actual one.
const NOMINAL_SLACK: f64 = 5.0;
/// A current without a unit is in milliamperes from this number up.
const MILLIAMPERES_FROM: f64 = 10.0;
/// A temperature without a unit is in kelvin from this number up.
const KELVIN_FROM: f64 = 230.0;
/// No white light has a lower colour temperature, in kelvin.
const WARMEST_COLOUR: f64 = 1000.0;
/// The temperatures, in kelvin, and the currents, in amperes, at which LEDs are tested.
const TEMPERATURES: [f64; 2] = [70.0, ZERO_CELSIUS + 300.0];
const CURRENTS: [f64; 2] = [-1.0, 60.0];

/// What some text says of a test, in SI units.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Stated {
    pub temperature: Option<f64>,
    pub current: Option<f64>,
    pub units: Option<f64>,
    pub failures: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Fact {
    Temperature,
    /// Of the air or the junction: it stands in when no other is given.
    OtherTemperature,
    Current,
    Units,
    Failures,
}

impl Stated {
    /// Reads lines such as `Ts = 85 °C, 700 mA` and `Drive current (mA);700`. Later lines win.
    pub fn in_lines<'a>(lines: impl IntoIterator<Item = &'a str>) -> Self {
        let (mut stated, mut other) = (Self::default(), None);
        for line in lines {
            let facts = facts(line);
            // A line that lists several values is a title over several tests.
            let only = |kind: Fact, slack: f64| {
                let mut values = facts.iter().filter(|fact| fact.0 == kind).map(|fact| fact.1);
                values.next_back().filter(|last| values.all(|value| (value - last).abs() <= slack))
            };
            other = only(Fact::OtherTemperature, NOMINAL_SLACK).or(other);
            stated = Self {
                temperature: only(Fact::Temperature, NOMINAL_SLACK),
                current: only(Fact::Current, 0.0),
                units: only(Fact::Units, 0.0),
                failures: only(Fact::Failures, 0.0),
            }
            .or(stated);
        }
        Self { temperature: stated.temperature.or(other), ..stated }
    }

    pub fn or(self, fallback: Self) -> Self {
        Self {
            temperature: self.temperature.or(fallback.temperature),
            current: self.current.or(fallback.current),
            units: self.units.or(fallback.units),
            failures: self.failures.or(fallback.failures),
        }
    }

    pub fn has_stress(&self) -> bool {
        self.temperature.is_some() || self.current.is_some()
    }
}

/// The first number of `text`: what stands before it, its value, and what follows.
///
/// Three digits after a comma are thousands. After a point they are if `counts_hours` says so.
pub(super) fn split_at_number(text: &str, counts_hours: bool) -> Option<(&str, f64, &str)> {
    let start = text.find(|c: char| c.is_ascii_digit())?;
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let (whole, mut rest) = text[start..].split_at(digits(&text[start..]));
    let mut number = whole.to_owned();
    while let Some(mark) = rest.chars().next().filter(|mark| ".,' \u{a0}\u{202f}".contains(*mark)) {
        let after = &rest[mark.len_utf8()..];
        let (group, tail) = after.split_at(digits(after));
        let in_amperes = tail.trim_start().starts_with('A');
        let may_group = match mark {
            ',' => !in_amperes,
            _ => counts_hours,
        };
        if group.len() == 3 && whole.len() <= 3 && !whole.starts_with('0') && may_group {
            (number, rest) = (number + group, tail);
            continue;
        }
        if !group.is_empty() && ".,".contains(mark) {
            (number, rest) = (format!("{number}.{group}"), tail);
        }
        break;
    }
    Some((&text[..start], number.parse().ok()?, rest))
}

fn facts(line: &str) -> Vec<(Fact, f64)> {
    let line = &*english(line);
    let (mut facts, mut label, mut rest) = (Vec::new(), String::new(), line);
    while let Some((before, number, after)) = split_at_number(rest, false) {
        label = format!("{label} {before}");
        label.drain(..label.floor_char_boundary(label.len().saturating_sub(60)));
        let (unit, after_unit) = leading_unit(after);
        rest = after_unit;
        if before.trim_end().ends_with('±') || before.trim_end().ends_with("+/-") {
            continue;
        }
        let head = before.strip_suffix(['-', '−']);
        let is_negative = head.is_some_and(|head| {
            head.ends_with([' ', '=', ':', '(']) || line.starts_with(before) && head.is_empty()
        });
        // `55 ± 2 °C` has its unit after the tolerance.
        let tolerance =
            after.trim_start().strip_prefix('±').and_then(|t| split_at_number(t, false));
        let unit = tolerance.map_or(unit, |(_, _, after)| leading_unit(after).0);
        let has_stress = facts.iter().any(|fact: &(Fact, f64)| fact.0 == Fact::Temperature);
        let fact = fact(&label, if is_negative { -number } else { number }, unit, has_stress);
        if !has_word(&label, "max maximum min minimum rated situ cct colo* storage") {
            facts.extend(fact);
        }
        if fact.is_some() || !unit.is_empty() {
            label.clear();
        }
    }
    facts
}

/// The unit that `text` starts with, in one spelling, and the rest.
fn leading_unit(text: &str) -> (&'static str, &str) {
    let is_mark = |c: char| "°º˚\u{fffd}".contains(c);
    let word = text.trim_start_matches([' ', '\u{a0}', '\t', ',', ';', '_']);
    let is_adjacent = !text[..text.len() - word.len()].contains(['\t', ',', ';']);
    let has_mark = word.starts_with(is_mark) || word.to_lowercase().starts_with("deg");
    let mut word = word.trim_start_matches(is_mark).trim_start();
    for prefix in ["degrees", "deg", "DEGREES", "DEG", "Deg"] {
        word = word.strip_prefix(prefix).unwrap_or(word).trim_start();
    }
    let end = word.find(|c: char| !c.is_alphabetic() && !"℃%".contains(c)).unwrap_or(word.len());
    let unit = match word[..end].to_lowercase().as_str() {
        "c" | "oc" | "℃" | "celsius" => "c",
        "f" if has_mark => "f",
        "k" => "k",
        "ma" => "ma",
        "a" => "a",
        "units" | "samples" | "leds" | "pcs" | "devices" | "duts" if is_adjacent => "units",
        "failures" | "failed" if is_adjacent => "failures",
        "h" | "hr" | "hrs" | "hours" | "%" | "v" | "w" | "lm" | "nm" | "ms" | "s" => "other",
        _ => return ("", text),
    };
    (unit, &word[end..])
}

fn fact(label: &str, number: f64, unit: &str, follows_temperature: bool) -> Option<(Fact, f64)> {
    let has = |words| has_word(label, words);
    let is_case = has("case ts tc tsp tcase tmp solder");
    let is_other = !is_case && has("ambient air ta tair junction tj room");
    let names_temperature = is_case || is_other || has("temp* t");
    let names_current = has("current if i");
    let is_plain = unit.is_empty() && !label.trim_end().ends_with(['-', '#']);
    // A photometer's own conditions are not the test's.
    if !is_case && has("measurement photometr* pulse*") {
        return None;
    }
    let kelvin = match unit {
        "c" if names_temperature || number.abs() >= 20.0 => Some(number + ZERO_CELSIUS),
        "f" => Some((number - 32.0) / 1.8 + ZERO_CELSIUS),
        "k" => Some(number),
        _ if !is_plain || !names_temperature || names_current || number < 20.0 => None,
        _ if has("f degf") => Some((number - 32.0) / 1.8 + ZERO_CELSIUS),
        _ => Some(if number < KELVIN_FROM { number + ZERO_CELSIUS } else { number }),
    };
    if let Some(kelvin) = kelvin {
        let kind = if is_other { Fact::OtherTemperature } else { Fact::Temperature };
        return (200.0..500.0).contains(&kelvin).then_some((kind, kelvin));
    }
    let in_milliamperes = has("ma") || (number >= MILLIAMPERES_FROM && !has("a"));
    let is_count = is_plain && number.fract() == 0.0 && number >= 0.0;
    match unit {
        "ma" if number > 0.0 => Some((Fact::Current, number / 1000.0)),
        "a" if number > 0.0 && (names_current || follows_temperature) => {
            Some((Fact::Current, number))
        }
        "" if is_plain && names_current && number > 0.0 => {
            Some((Fact::Current, if in_milliamperes { number / 1000.0 } else { number }))
        }
        "units" => Some((Fact::Units, number)),
        "failures" => Some((Fact::Failures, number)),
        _ if is_count && has("fail*") => Some((Fact::Failures, number)),
        _ if is_count && has("units samples size n qty quantity duts") => {
            Some((Fact::Units, number))
        }
        _ => None,
    }
}

/// What each column's header states, or else the merged cell over it if those differ.
pub(super) fn by_column(table: &Table) -> Vec<Stated> {
    let each = |text: fn(&Column) -> &str| {
        table.columns().iter().map(move |column| Stated::in_lines([text(column)]))
    };
    let groups: Vec<Stated> = each(|column| &column.group).collect();
    let differ = |value: fn(&Stated) -> Option<f64>| {
        let mut values = groups.iter().filter_map(value);
        values.next().is_some_and(|first| values.any(|other| other != first))
    };
    let is_grouped = differ(|group| group.temperature) || differ(|group| group.current);
    let pairs = each(|column| &column.header).zip(&groups);
    pairs.map(|(own, group)| if is_grouped { own.or(*group) } else { own }).collect()
}

/// Whether a header such as `I` or `N` is only one of the units A, B, C and so on.
pub(super) fn is_lettered(table: &Table, column: &Column) -> bool {
    let has = |letter: &str| {
        table.columns().iter().any(|other| other.header.eq_ignore_ascii_case(letter))
    };
    column.header.len() == 1 && has("b") && has("c") && has("d")
}

pub(super) const CURRENT: Role = Role {
    name: "current",
    synonyms: &["drive current", "forward current", "if", "i", "iled", "*current"],
};

/// The column of temperatures: by `role`, or else the only one in a unit of temperature.
pub(super) fn temperature_column<'a>(table: &'a Table, role: &Role) -> Result<Option<&'a Column>> {
    let eligible = |column: &Column| {
        !column.measures(Dimension::TIME)
            && !has_word(&column.header, "cct colo* time hours")
            && Stated::in_lines([column.header.as_str()]).temperature.is_none()
            && !is_colour_temperature(table, column)
    };
    column_of(table, role, Dimension::TEMPERATURE, &eligible)
}

/// `Tc (K)` may be a case temperature or a correlated colour temperature; the numbers tell.
fn is_colour_temperature(table: &Table, column: &Column) -> bool {
    let numbers =
        (0..table.len().min(20)).filter_map(|row| table.number_in(table.text(row, column)));
    numbers.map(|(number, _)| number).reduce(f64::min).is_some_and(|least| least > WARMEST_COLOUR)
}

pub(super) fn current_column(table: &Table) -> Result<Option<&Column>> {
    let eligible = |column: &Column| {
        !column.measures(Dimension::FRACTION)
            && !has_word(&column.header, "measurement increase")
            && Stated::in_lines([column.header.as_str()]).current.is_none()
    };
    column_of(table, &CURRENT, Dimension::CURRENT, &eligible)
}

/// The column that has the role's name, or else the only eligible one in a unit of `dimension`.
pub(super) fn column_of<'a>(
    table: &'a Table,
    role: &Role,
    dimension: Dimension,
    eligible: &dyn Fn(&Column) -> bool,
) -> Result<Option<&'a Column>> {
    let eligible = |column: &Column| eligible(column) && !is_lettered(table, column);
    let has_unit = |column: &&Column| {
        // The last letter of `LED A` or `Sample C` is part of a name.
        let is_name = has_word(&column.header, "led sample unit dut lamp lot");
        eligible(column) && column.measures(dimension) && !is_name
    };
    let mut measuring = table.columns().iter().filter(has_unit);
    let only = measuring.next().filter(|_| measuring.next().is_none());
    Ok(table.find_among(role, &eligible)?.or(only).inspect(|column| table.claim(column, role.name)))
}

/// A column of temperatures or currents. Where the file gives no unit, the size of the numbers
/// tells which is meant, and a warning says so.
pub(crate) fn stress_values(
    table: &Table,
    column: &Column,
    dimension: Dimension,
) -> Result<Vec<Option<f64>>> {
    let is_temperature = dimension == Dimension::TEMPERATURE;
    let [low, high] = if is_temperature { TEMPERATURES } else { CURRENTS };
    let usual = if is_temperature { [ZERO_CELSIUS - 90.0, high] } else { [low, high] };
    let read =
        |unit| table.readings(column, dimension, unit, Screen { usual, rejects_outliers: false });
    let header = &column.header;
    let values = match read(None) {
        Err(error) if error.has_code("no_unit") => {
            let numbers =
                (0..table.len()).filter_map(|row| table.number_in(table.text(row, column)));
            let largest = numbers.map(|(number, _)| number).fold(0.0, f64::max);
            let unit = match is_temperature {
                true if largest < KELVIN_FROM => "degC",
                true => "K",
                false if largest < MILLIAMPERES_FROM => "A",
                false => "mA",
            };
            let message = format!("the column `{header}` has no unit, and is read in {unit}");
            let remedy =
                format!("write the unit in the header, or give ‹unit=\"{header}={unit}\"›");
            table.guess(Diagnostic::warning("unit_assumed", message).help(remedy));
            read(Some(unit))?
        }
        values => values?,
    };
    match values.iter().position(|value| value.is_some_and(|value| value < low || value > high)) {
        None => Ok(values),
        Some(row) => {
            let [low, high] = [low.max(0.0), high].map(|end| units::format_to(end, dimension, 3));
            let complaint =
                format!("is not an LED's {}, which lies between {low} and {high}", dimension.name);
            let remedy = format!(
                "check its unit; if the column holds something else, give ‹ignore=\"{header}\"›"
            );
            Err(table.fault(row, column, &complaint).code("implausible_value").help(remedy))
        }
    }
}

/// Fills the gaps in a column of conditions. Merged cells leave most of it empty, and then each
/// gap repeats the value above. Otherwise a gap is filled only where its neighbours agree.
pub(crate) fn fill_gaps(values: &mut [Option<f64>]) {
    let known: Vec<usize> = (0..values.len()).filter(|&row| values[row].is_some()).collect();
    let is_merged = 2 * known.len() <= values.len();
    for (order, &row) in known.iter().enumerate() {
        let (value, next) = (values[row], known.get(order + 1).copied());
        if is_merged || next.is_none_or(|next| values[next] == value) {
            let (from, to) = (if order == 0 { 0 } else { row }, next.unwrap_or(values.len()));
            values[from..to].fill(value);
        }
    }
}

/// What the titles of `table` state from each row on, starting from `inherited`.
pub(crate) fn titles(table: &Table, inherited: Stated) -> Vec<(usize, Stated)> {
    let notes: Vec<(usize, &str)> = table.notes().filter(|note| note.0 < table.len()).collect();
    let corner = table.columns()[0].header.as_str();
    let first = table.sheet().into_iter().chain([corner]);
    let mut changes = vec![(0, Stated::in_lines(first).or(inherited))];
    for group in notes.chunk_by(|a, b| a.0 == b.0) {
        let before = changes[changes.len() - 1].1;
        changes.push((group[0].0, Stated::in_lines(group.iter().map(|note| note.1)).or(before)));
    }
    changes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_give_their_conditions() {
        let lines = [
            "Ts = 85 °C, If = 700 mA",
            "85C_700mA",
            "Data set 2 - 85℃, 0.7A",
            "LM-80 test, Ta=83°C, Ts=85°C, 0,700 A",
            "Case temperature (°C);85,0;Drive current [mA];700",
            "Case temperature 2: 85 ± 2 deg C\nDrive current,700,mA\nMeasurement current 350 mA",
            "Tests at 55 °C, 85 °C and 105 °C, CCT 3000 K\nRated current 1,500 mA\n358.15 K 700 MA",
        ];
        for text in lines {
            let stated = Stated::in_lines(text.lines());
            assert!((stated.temperature.expect(text) - 358.15).abs() < 1e-9, "{text}");
            assert_eq!(stated.current, Some(0.7), "{text}");
        }
        let counts = Stated::in_lines(["Sample size: 25, failures: 1"]);
        assert_eq!((counts.units, counts.failures), (Some(25.0), Some(1.0)));
    }

    #[test]
    fn names_and_dates_state_nothing() {
        for text in ["Table 2a", "IES LM-80-15, TM-21", "XP3535C lot 1C", "2024-03-01", "1000 h"] {
            assert_eq!(Stated::in_lines([text]), Stated::default(), "{text}");
        }
    }
}
