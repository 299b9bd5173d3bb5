//! A table of aged parts: a row for each reading, or a column for each time or each part.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::values::DriftValues;
use crate::error::{Diagnostic, Error, Files, Result};
use crate::fit::optical::{Levels, stated};
use crate::input::table::{Column, Role, Table, TableAccount, TableOptions};
use crate::input::vocabulary::has_word;
use crate::units::display::Unit;
use crate::units::number::counted;
use crate::units::{Converter, Dimension, HOUR};

/// A value that has grown by more than this many times its size has failed, and drifts no longer.
const MOST_RISE: f64 = 100.0;

const TIME: Role = Role {
    name: "time",
    synonyms: &[
        "hours",
        "hour",
        "hrs",
        "h",
        "age",
        "t",
        "*hours",
        "*time",
        "*elapsed",
        "*duration",
    ],
};
const PART: Role = Role {
    name: "part",
    synonyms: &[
        "unit",
        "sample",
        "id",
        "no",
        "sn",
        "serial",
        "dut",
        "device",
        "specimen",
        "component",
        "resistor",
        "capacitor",
        "*sample",
        "*serial",
        "*unitid",
        "*partid",
    ],
};
const VALUE: Role = Role { name: "value", synonyms: &[] };
const TEMPERATURE: Role = Role {
    name: "temperature",
    synonyms: &["celsius", "temp", "T", "ta", "tc", "*temp", "*oven", "*ambient", "kelvin"],
};
/// After the temperature, in the order of [`Condition::levels`]: each with its unit if none is stated.
const OTHER_STRESSES: [(Role, Dimension, Option<&str>); 3] = [
    (Role { name: "current", synonyms: &["*current"] }, Dimension::CURRENT, None),
    (Role { name: "voltage", synonyms: &["*voltage", "bias"] }, Dimension::VOLTAGE, Some("V")),
    (Role { name: "humidity", synonyms: &["rh", "*humidity"] }, Dimension::FRACTION, Some("%")),
];

/// The stresses of a test, in SI, where they are known.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Condition {
    pub temperature: Option<f64>,
    pub current: Option<f64>,
    pub voltage: Option<f64>,
    pub humidity: Option<f64>,
}

impl Condition {
    pub fn of([temperature, current, voltage, humidity]: [Option<f64>; 4]) -> Self {
        Self { temperature, current, voltage, humidity }
    }

    pub fn levels(&self) -> [Option<f64>; 4] {
        [self.temperature, self.current, self.voltage, self.humidity]
    }

    pub fn key(&self) -> [Option<u64>; 4] {
        self.levels().map(|level| level.map(f64::to_bits))
    }

    /// Such as `85.0 °C, 35 V`.
    pub fn name(&self) -> String {
        let units = [Unit::Temperature, Unit::Si("A"), Unit::Si("V"), Unit::Percent];
        let shown = self
            .levels()
            .into_iter()
            .zip(units)
            .filter_map(|(level, unit)| Some(unit.show(level?)));
        Some(shown.collect::<Vec<_>>().join(", "))
            .filter(|name| !name.is_empty())
            .unwrap_or("the test".into())
    }
}

/// A reading after 0 h.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DriftReading {
    pub part: usize,
    pub condition: Condition,
    /// Seconds.
    pub time: f64,
    /// The value over that when new, less one.
    pub change: f64,
}

/// One quantity of the aged parts, such as their capacitance.
#[derive(Debug, Clone)]
pub(crate) struct AgedValue {
    /// Its column's header.
    pub name: String,
    pub values: DriftValues,
    /// How many parts there are.
    pub parts: usize,
    /// One at least.
    pub readings: Vec<DriftReading>,
}

/// What a table may leave unsaid.
pub(crate) struct DriftTable<'a> {
    /// Kelvin.
    pub temperature: Option<f64>,
    pub values: Option<DriftValues>,
    pub table: &'a TableOptions,
}

pub(crate) struct AgedParts {
    /// One at least.
    pub values: Vec<AgedValue>,
    pub warnings: Vec<Diagnostic>,
    pub account: TableAccount,
}

/// What each row says beside its readings.
struct Rows<'t> {
    table: &'t Table,
    names: Vec<&'t str>,
    conditions: Vec<Condition>,
}

/// A column of readings, with the seconds of each row.
type Source<'t, 'a> = (&'t Column, &'a dyn Fn(usize) -> Option<f64>);

impl AgedParts {
    pub fn read(path: &Path, given: &DriftTable<'_>, files: &Files) -> Result<Self> {
        let table = &Table::read(path, given.table, files)?;
        let chosen = table.find_among(&VALUE, &|_| false)?;
        let by_time: Vec<(&Column, f64)> = table
            .unclaimed()
            .filter_map(|column| Some((column, headed_time(table, column)?)))
            .collect();
        let values = if by_time.len() > 1 && chosen.is_none() {
            by_time.iter().for_each(|(column, _)| table.claim(column, "readings"));
            let rows = Rows::read(table, given, false)?;
            let times: Vec<_> =
                by_time.iter().map(|&(_, time)| move |_: usize| Some(time)).collect();
            let sources: Vec<Source<'_, '_>> =
                by_time.iter().zip(&times).map(|(each, time)| (each.0, time as _)).collect();
            let titles: Vec<&str> =
                table.notes().map(|note| note.1).chain([by_time[0].0.group.as_str()]).collect();
            let part = |row: usize, _| (row.to_string(), 0);
            vec![rows.value("value", &titles.join(" "), &sources, &part, given)?]
        } else {
            let is_time = |column: &Column| {
                !table.is_claimed(column)
                    && !column.measures(Dimension::TEMPERATURE)
                    && column.name != "T"
            };
            let timed = || {
                table
                    .unclaimed()
                    .find(|column| column.measures(Dimension::TIME) || table.is_clock(column))
            };
            let clock = table
                .find_among(&TIME, &is_time)?
                .or_else(timed)
                .ok_or_else(|| table.lacks(&TIME))?;
            table.claim(clock, TIME.name);
            let times = table.times(clock, "h")?;
            if let Some(row) = times
                .iter()
                .position(|time| time.is_some_and(|time| !(0.0..1e8 * HOUR).contains(&time)))
            {
                return Err(table.fault(row, clock, "is no age of a part").help("check its unit"));
            }
            let rows = Rows::read(table, given, true)?;
            let columns = chosen.map_or_else(|| rows.value_columns(&times), |column| vec![column]);
            let Some(first) = columns.first() else { return Err(table.lacks(&VALUE)) };
            columns.iter().for_each(|column| table.claim(column, "readings"));
            let time = |row: usize| times[row];
            let sources: Vec<Source<'_, '_>> =
                columns.iter().map(|&column| (column, &time as _)).collect();
            let part = |row: usize, source: usize| (rows.names[row].to_owned(), source);
            let stem = |column: &Column| column.header.replace(|c: char| c.is_ascii_digit(), "");
            if columns.len() > 1 && columns.iter().all(|column| stem(column) == stem(first)) {
                table.assume("each column of readings is one part");
                let titles: Vec<&str> = table
                    .notes()
                    .map(|note| note.1)
                    .chain([&*first.header, &*first.group])
                    .collect();
                vec![rows.value("value", &titles.join(" "), &sources, &part, given)?]
            } else {
                let each = sources
                    .chunks(1)
                    .map(|one| rows.value(&one[0].0.header, &one[0].0.header, one, &part, given));
                each.collect::<Result<_>>()?
            }
        };
        Ok(Self { values, warnings: table.warnings(), account: table.account() })
    }
}

/// The seconds in a header such as `1000 h`, or in a bare `1000`.
fn headed_time(table: &Table, column: &Column) -> Option<f64> {
    let (number, unit) = table
        .number_in(&column.header)
        .filter(|_| column.header != (column.index + 1).to_string())?;
    let unit = Converter::parse_any_case(if unit.is_empty() { "h" } else { unit }, Dimension::TIME);
    Some(unit.ok()?.to_si(number)).filter(|time| (0.0..1e8 * HOUR).contains(time))
}

impl<'t> Rows<'t> {
    /// In a table that has a row for each time, a stress repeats and a drifting value does not.
    fn read(table: &'t Table, given: &DriftTable<'_>, is_long: bool) -> Result<Self> {
        let is_free = |column: &Column| {
            !table.is_claimed(column)
                && !has_word(&column.header, "rise loss change drift shift leakage")
        };
        let repeats = |column: &Column| {
            !is_long
                || 2 * (0..table.len())
                    .map(|row| table.text(row, column))
                    .collect::<HashSet<_>>()
                    .len()
                    <= table.len()
        };
        let mut levels = [const { Vec::new() }; 4];
        let measured = || {
            table.unclaimed().find(|column| {
                is_free(column) && column.measures(Dimension::TEMPERATURE) && repeats(column)
            })
        };
        let oven = table.find_among(&TEMPERATURE, &is_free)?.or_else(measured);
        if let Some(column) = oven {
            table.claim(column, TEMPERATURE.name);
            if given.temperature.is_some() {
                table.warn(Diagnostic::warning(
                    "option_has_no_effect",
                    format!(
                        "‹test_temperature› has no effect beside the column `{}`",
                        column.header
                    ),
                ));
            }
            let unit = has_word(&column.header, "celsius").then_some("degC");
            let kelvin = match table.values(column, Dimension::TEMPERATURE, unit) {
                Err(error) if error.has_code("no_unit") => {
                    stated::stress_values(table, column, Dimension::TEMPERATURE)?
                }
                kelvin => kelvin?,
            };
            let kelvin = filled(table, column, kelvin)?;
            let ovens = Levels::of_temperatures(kelvin.iter().copied());
            levels[0] = kelvin.into_iter().map(|kelvin| ovens.mean(kelvin)).collect();
        } else {
            let titles = stated::titles(table, stated::Stated::default());
            let titled = |row: usize| titles.iter().rfind(|title| title.0 <= row)?.1.temperature;
            levels[0] = (0..table.len())
                .map(|row| given.temperature.or(titled(row)))
                .collect::<Option<_>>()
                .unwrap_or_default();
        }
        for ((role, dimension, unit), levels) in OTHER_STRESSES.iter().zip(&mut levels[1..]) {
            let Some(column) =
                table.find_among(role, &|column| is_free(column) && repeats(column))?
            else {
                continue;
            };
            *levels = filled(table, column, table.values(column, *dimension, *unit)?)?;
        }
        let is_name = |column: &Column| {
            !table.is_claimed(column)
                && (column.unit.is_none() || !table.is_numeric(column))
                && repeats(column)
        };
        let part = table.find_among(&PART, &is_name)?;
        // A merged cell names the rows under it.
        let name = |last: &mut &'t str, row: usize| {
            *last = part
                .map(|column| table.text(row, column))
                .filter(|text| !text.is_empty())
                .unwrap_or(last);
            Some(*last)
        };
        let condition =
            |row: usize| Condition::of(levels.each_ref().map(|levels| levels.get(row).copied()));
        Ok(Self {
            table,
            names: (0..table.len()).scan("", name).collect(),
            conditions: (0..table.len()).map(condition).collect(),
        })
    }

    /// The numbers that change as a part ages. The rest stay unused, and are named in a warning.
    fn value_columns(&self, times: &[Option<f64>]) -> Vec<&'t Column> {
        let table = self.table;
        let changes = |column: &&Column| {
            let same_part = |row: &usize| {
                self.names[*row] == self.names[row - 1]
                    && self.conditions[*row] == self.conditions[row - 1]
                    && times[*row] > times[row - 1]
            };
            let mut steps = (1..table.len()).filter(same_part).peekable();
            steps.peek().is_none()
                || steps.any(|row| table.text(row, column) != table.text(row - 1, column))
        };
        let is_reading = |column: &&Column| {
            table.is_numeric(column)
                && !table.is_clock(column)
                && !table.is_bookkeeping(column)
                && !has_word(&column.header, "mean average avg median min* max* std* sd sigma")
        };
        table.unclaimed().filter(is_reading).filter(changes).collect()
    }

    /// `title` is the text that may say what the numbers are. `part` tells the parts of one
    /// condition apart, by row and source.
    fn value(
        &self,
        name: &str,
        title: &str,
        sources: &[Source<'_, '_>],
        part: &dyn Fn(usize, usize) -> (String, usize),
        given: &DriftTable<'_>,
    ) -> Result<AgedValue> {
        let (table, mut title) = (self.table, title.to_owned());
        let (mut parts, mut cells, mut units) = (HashMap::new(), Vec::new(), HashSet::new());
        for (source, &(column, time)) in sources.iter().enumerate() {
            title.extend(table.stated_unit(column).into_iter().flat_map(|unit| [" ", unit]));
            for row in 0..table.len() {
                let Some(((number, unit), time)) = table.number(row, column)?.zip(time(row)) else {
                    continue;
                };
                if !unit.is_empty() && units.insert(unit) && units.len() > 1 {
                    return Err(table
                        .fault(row, column, "has another unit than the cells before it")
                        .help("give them all one unit"));
                }
                let next = parts.len();
                let part =
                    *parts.entry((part(row, source), self.conditions[row].key())).or_insert(next);
                cells.push((part, row, column, time, number));
            }
        }
        title.extend(units.into_iter().flat_map(|unit| [" ", unit]));
        let pairs: Vec<(f64, f64)> = cells.iter().map(|cell| (cell.3, cell.4)).collect();
        let values = given.values.or_else(|| DriftValues::guess(&title, &pairs)).ok_or_else(|| {
            Error::input(format!("the table does not show what the numbers of `{name}` are")).at(&table.header_location(sources[0].0))
                .help("add each part's reading at 0 h; or say so, as in ‹values=percent-change›; or ‹ignore› the column")
        })?;
        table.assume(format!("`{name}` holds {}", values.description()));
        let mut new = vec![(0.0, 0.0); parts.len()];
        for &(part, .., number) in cells.iter().filter(|cell| cell.3 == 0.0) {
            new[part] = (new[part].0 + number, new[part].1 + 1.0);
        }
        let (mut readings, mut numbers, mut without_start) =
            (Vec::new(), HashMap::new(), HashSet::new());
        for (part, row, column, time, number) in cells.into_iter().filter(|cell| cell.3 > 0.0) {
            match values.change(number, (new[part].1 > 0.0).then(|| new[part].0 / new[part].1)) {
                None => drop(without_start.insert(part)),
                Some(change) if change <= -1.0 || change > MOST_RISE => {
                    table.reject(row, column, "is that of a failed part, or in another unit")
                }
                Some(change) => {
                    let next = numbers.len();
                    readings.push(DriftReading {
                        part: *numbers.entry(part).or_insert(next),
                        condition: self.conditions[row],
                        time,
                        change,
                    });
                }
            }
        }
        if readings.is_empty() {
            return Err(Error::input(format!(
                "`{name}` has no readings after 0 h that are {}",
                values.description()
            ))
            .help("check the table, and ‹values›"));
        }
        if !without_start.is_empty() {
            let what = format!(
                "{} without a reading of `{name}` at 0 h",
                counted(without_start.len(), "part")
            );
            table.warn(Diagnostic::warning("no_initial_reading", format!("{what} left out")));
            table.leave_out(what);
        }
        Ok(AgedValue { name: name.into(), values, parts: numbers.len(), readings })
    }
}

/// A stress in every row.
fn filled(table: &Table, column: &Column, mut values: Vec<Option<f64>>) -> Result<Vec<f64>> {
    stated::fill_gaps(&mut values);
    let level = |(row, value): (usize, Option<f64>)| {
        value.filter(|&level| level > 0.0).ok_or_else(|| {
            table
                .fault(row, column, "is no stress that a law can scale from")
                .help("give a value above zero, or ‹ignore› the column")
        })
    };
    values.into_iter().enumerate().map(level).collect()
}
