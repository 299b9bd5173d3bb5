//! The conditions written over tests that stand side by side.

use crate::error::Diagnostic;
use crate::fit::optical::stated::Stated;
use crate::input::table::{Column, Table};
use crate::units::ZERO_CELSIUS;

/// The case temperatures, in °C, and the currents, in mA, that bare numbers are believed to be.
const CELSIUS: std::ops::RangeInclusive<f64> = 20.0..=200.0;
const MILLIAMPERES: std::ops::RangeInclusive<f64> = 5.0..=20_000.0;
/// The last of three numbers counts failures if it is less than this: the current is then left out.
const FEWEST_UNITS: f64 = 5.0;

/// For each of `clocks`, what the cells above it and the columns up to the next one state.
pub(super) fn conditions(table: &Table, clocks: &[&Column]) -> Vec<Stated> {
    let rows: Vec<Vec<&str>> = table.preamble().collect();
    let of_block = |(order, clock): (usize, &&Column)| {
        // The last test is as wide as the first.
        let width =
            clocks.get(1).map_or(table.columns().len(), |second| second.index - clocks[0].index);
        let end = clocks.get(order + 1).map_or(clock.index + width, |next| next.index);
        let (mut lines, mut bare) = (Vec::new(), Vec::new());
        for row in &rows {
            let own = row.iter().take(end).skip(clock.index).filter(|cell| !cell.is_empty());
            let own: Vec<&str> = own.copied().collect();
            // One label at the left may serve the numbers of all the tests.
            let label = Some(row[0]).filter(|label| table.number_in(label).is_none());
            match (&own[..], own.first().and_then(|cell| table.number_in(cell)), label) {
                ([_], Some((number, "")), None | Some("")) => bare.push(number),
                (_, Some(_), Some(label)) => lines.push(format!("{label};{}", own.join(";"))),
                _ => lines.push(own.join(";")),
            }
        }
        let labelled = Stated::in_lines(lines.iter().map(String::as_str));
        if labelled.has_stress() {
            // Over a single test, these are the table's titles.
            return if clocks.len() > 1 { labelled } else { Stated::default() };
        }
        by_position(table, clock, &bare).unwrap_or_default()
    };
    clocks.iter().enumerate().map(of_block).collect()
}

/// TM-21 workbooks give the temperature, the current, the units and the failures without labels.
fn by_position(table: &Table, clock: &Column, numbers: &[f64]) -> Option<Stated> {
    let place = table.header_location(clock);
    let remedy = "write them with their units or names, as in `85 °C`, `700 mA` and `25 units`";
    let (celsius, milliamperes, counts) = match *numbers {
        [] => return None,
        [celsius, _, failures] if failures < FEWEST_UNITS => (celsius, None, &numbers[1..]),
        [celsius, milliamperes, ref counts @ ..] => (celsius, Some(milliamperes), counts),
        [_] => (f64::NAN, None, numbers),
    };
    let is_plausible = CELSIUS.contains(&celsius)
        && milliamperes.is_none_or(|current| MILLIAMPERES.contains(&current))
        && counts.len() <= 2
        && counts.iter().all(|count| count.fract() == 0.0 && *count >= 0.0)
        && counts.is_sorted_by(|units, failures| failures < units);
    if !is_plausible {
        let numbers: Vec<String> = numbers.iter().take(6).map(f64::to_string).collect();
        let message = format!("the bare numbers above a test are not used: {}", numbers.join(", "));
        table.warn(Diagnostic::warning("conditions_ignored", message).at(&place).help(remedy));
        return None;
    }
    let mut names = vec!["case temperature in °C"];
    names.extend(milliamperes.map(|_| "current in mA"));
    names.extend(&["units", "failures"][..counts.len()]);
    let message = format!("the bare numbers above each test are read as its {}", names.join(", "));
    table.guess(Diagnostic::warning("conditions_assumed", message).at(&place).help(remedy));
    Some(Stated {
        temperature: Some(celsius + ZERO_CELSIUS),
        current: milliamperes.map(|current| current / 1000.0),
        units: counts.first().copied(),
        failures: counts.get(1).copied(),
    })
}
