//! The cells of every table, as one list of readings that each know their unit and condition.

use std::collections::{BTreeSet, HashMap};

use super::layout::{COLOUR_WORDS, Conditions, LUMEN_WORDS, Layout, OTHER_WORDS, Series, TIME};
use super::test::{Quantity, ReadingOptions};
use crate::error::{Diagnostic, Error, Result};
use crate::fit::optical::stated::{self, Stated, has_word};
use crate::input::table::{Column, Statistic, Table, is_error_code};
use crate::units::number::counted;
use crate::units::{Dimension, HOUR};

/// No ageing test is longer, in seconds.
const LONGEST_TEST: f64 = 500_000.0 * HOUR;
/// The index of the empty name, which a mean has.
pub(super) const NAMELESS: u32 = 0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    /// Indices into [`Gathered::settings`] and [`Gathered::names`].
    pub setting: u32,
    pub unit: u32,
    pub time: f64,
    /// As written.
    pub value: f64,
    pub table: u32,
    pub row: u32,
    pub column: u32,
}

/// The condition of some readings. Settings that differ only by a logger's noise make one test.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Setting {
    pub stated: Stated,
    pub label: u32,
}

pub(super) struct Gathered<'a> {
    pub tables: &'a [Table],
    /// The tables that gave readings.
    pub read: Vec<usize>,
    /// For each table, the columns that could part its units, but do not.
    pub spare: Vec<Vec<usize>>,
    pub readings: Vec<Reading>,
    pub settings: Vec<Setting>,
    pub names: Vec<String>,
    /// Whether the times are dates, so that each test starts at its own first reading.
    pub has_dates: bool,
    pub warnings: Vec<Diagnostic>,
    name_indices: HashMap<String, u32>,
    setting_indices: HashMap<([Option<u64>; 4], u32), u32>,
}

pub(super) fn gather<'a>(
    tables: &'a [Table],
    quantity: Quantity,
    options: &ReadingOptions,
) -> Result<Gathered<'a>> {
    let mut gathered = Gathered {
        tables,
        read: Vec::new(),
        spare: vec![Vec::new(); tables.len()],
        readings: Vec::new(),
        settings: Vec::new(),
        names: Vec::new(),
        has_dates: false,
        warnings: Vec::new(),
        name_indices: HashMap::new(),
        setting_indices: HashMap::new(),
    };
    gathered.name("");
    let mut inherited = Stated {
        temperature: options.test_temperature,
        current: options.test_current,
        units: options.units.map(|units| units as f64),
        failures: None,
    };
    let subjects: Vec<Subject> = tables.iter().map(Subject::of).collect();
    let is_wanted = |subject: Subject| match quantity {
        Quantity::Lumen => subject == Subject::Light,
        Quantity::Colour => subject == Subject::Colour,
    };
    let has_wanted = subjects.iter().any(|&subject| is_wanted(subject));
    for (index, (table, subject)) in tables.iter().zip(subjects).enumerate() {
        let titles = stated::titles(table, inherited);
        inherited = titles[titles.len() - 1].1;
        if has_wanted && !is_wanted(subject) {
            table.leave_out(match subject {
                Subject::Light => "all of it, since it is of light",
                Subject::Colour => "all of it, since it is of colour",
                Subject::Other => "all of it, since it is of neither light nor colour",
            });
            continue;
        }
        match Layout::of(table, quantity)? {
            Some(layout) => {
                layout.claim(table, quantity);
                gathered.add(index, &layout, &titles)?;
            }
            None if table.len() == 1 => {
                let conditions = Conditions::of(table, None)?;
                inherited = gathered.row_conditions(table, &conditions)?[0]
                    .unwrap_or_default()
                    .or(inherited);
                gathered.read.push(index);
            }
            None => gathered.warnings.push(
                Diagnostic::warning("table_ignored", "this table has no times, and is ignored")
                    .at(&table.header_location(&table.columns()[0])),
            ),
        }
    }
    if gathered.readings.is_empty() {
        let largest = tables.iter().max_by_key(|table| table.len()).unwrap_or(&tables[0]);
        return Err(match Layout::of(largest, quantity)? {
            Some(_) => Error::input(format!("{} has no readings", largest.path().display()))
                .help("give a value for each unit at each time"),
            None => largest.lacks(&TIME),
        });
    }
    Ok(gathered)
}

/// What one of several tables is about.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Light,
    Colour,
    Other,
}

impl Subject {
    /// By the nearest title that names one subject, or else by the size of the numbers.
    fn of(table: &Table) -> Self {
        let notes = table.notes().filter(|note| note.0 == 0).map(|note| note.1);
        let titles: Vec<&str> = table.sheet().into_iter().chain(notes).collect();
        let named = titles.iter().rev().find_map(|title| {
            // `Forward voltage: 3.1 V` and `Colour: white` describe the LED, not the table.
            let is_stated = |(label, _): (&str, &str)| {
                !has_word(label, "ts tc ta tj if case current temperature")
            };
            let is_detail = title.split_once([':', '=']).is_some_and(is_stated)
                || has_word(title, "nominal k v");
            let is_colour = has_word(title, COLOUR_WORDS) && !has_word(title, "temperature");
            let is_light = has_word(&title.to_lowercase().replace("lm-80", ""), LUMEN_WORDS);
            let is_other =
                has_word(title, OTHER_WORDS) && !has_word(title, "ambient air humidity rh");
            match (is_light, is_colour, is_other) {
                (true, false, _) => Some(Self::Light),
                (false, true, _) if !is_detail || has_word(title, "shift") => Some(Self::Colour),
                (false, false, true) if !is_detail || title.contains("(V)") => Some(Self::Other),
                _ => None,
            }
        });
        let last = &table.columns()[table.columns().len() - 1];
        let mut numbers =
            (0..table.len().min(100)).filter_map(|row| table.number(row, last).ok()?);
        let is_small = numbers.clone().any(|(number, _)| number != 0.0)
            && numbers.all(|(number, _)| number.abs() < 0.05);
        let is_long = table.columns().iter().any(|column| has_word(&column.header, LUMEN_WORDS));
        named.unwrap_or(if is_small && !is_long { Self::Colour } else { Self::Light })
    }
}

impl Gathered<'_> {
    fn name(&mut self, name: &str) -> u32 {
        if let Some(&index) = self.name_indices.get(name) {
            return index;
        }
        self.names.push(name.to_owned());
        *self.name_indices.entry(name.to_owned()).or_insert(self.names.len() as u32 - 1)
    }

    fn setting(&mut self, setting: Setting) -> u32 {
        let Stated { temperature, current, units, failures } = setting.stated;
        let bits = [temperature, current, units, failures].map(|value| value.map(f64::to_bits));
        *self.setting_indices.entry((bits, setting.label)).or_insert_with(|| {
            self.settings.push(setting);
            self.settings.len() as u32 - 1
        })
    }

    /// An error at the cell of `reading`.
    pub fn fault(&self, reading: &Reading, complaint: &str) -> Error {
        let table = &self.tables[reading.table as usize];
        table.fault(reading.row as usize, &table.columns()[reading.column as usize], complaint)
    }

    /// What each row's own cells say; `None` for a row whose temperature or current is missing.
    fn row_conditions(
        &self,
        table: &Table,
        columns: &Conditions<'_>,
    ) -> Result<Vec<Option<Stated>>> {
        let read = |column: Option<&Column>, dimension: Dimension| -> Result<Vec<Option<f64>>> {
            let mut values = match column {
                None => Vec::new(),
                Some(column) if dimension.is_pure_number() => {
                    table.values(column, dimension, None)?
                }
                Some(column) => stated::stress_values(table, column, dimension)?,
            };
            stated::fill_gaps(&mut values);
            Ok(if values.iter().any(Option::is_some) { values } else { Vec::new() })
        };
        let temperatures = read(columns.temperature, Dimension::TEMPERATURE)?;
        let currents = read(columns.current, Dimension::CURRENT)?;
        let counts = read(columns.count, Dimension::NUMBER)?;
        let failures = read(columns.failures, Dimension::NUMBER)?;
        let off = currents.iter().position(|current| current.is_some_and(|amperes| amperes <= 0.0));
        if let Some((row, column)) = off.zip(columns.current) {
            return Err(table
                .fault(row, column, "is not above zero")
                .help("give the drive current"));
        }
        let row = |row: usize| {
            let cell = |values: &[Option<f64>]| values.get(row).copied().flatten();
            let has_gap =
                [&temperatures, &currents].iter().any(|values| values.get(row) == Some(&None));
            (!has_gap).then(|| Stated {
                temperature: cell(&temperatures),
                current: cell(&currents),
                units: cell(&counts),
                failures: cell(&failures),
            })
        };
        Ok((0..table.len()).map(row).collect())
    }

    fn times(&mut self, table: &Table, column: &Column) -> Result<Vec<Option<f64>>> {
        let times = table.times(column, "h")?;
        self.has_dates |= table.is_clock(column);
        let is_absurd = |time: &Option<f64>| {
            time.is_some_and(|time| time > LONGEST_TEST || (time < 0.0 && !table.is_clock(column)))
        };
        match times.iter().position(is_absurd) {
            None => Ok(times),
            Some(row) => {
                Err(table.fault(row, column, "is not between 0 and 500,000 h").help(format!(
                    "correct it; if the times are not in hours, say so, as in ‹unit=\"{}=s\"›",
                    column.name
                )))
            }
        }
    }

    fn add(&mut self, index: usize, layout: &Layout<'_>, titles: &[(usize, Stated)]) -> Result<()> {
        let table = &self.tables[index];
        let conditions = self.row_conditions(table, &layout.conditions)?;
        let clock = |series: &Series<'_>| series.clock.or(layout.time).map(|column| column.index);
        let mut times = vec![Vec::new(); table.columns().len()];
        for index in layout.series.iter().filter_map(clock) {
            if times[index].is_empty() {
                times[index] = self.times(table, &table.columns()[index])?;
            }
        }
        let roles = row_roles(table, layout);
        let summaries = roles.iter().filter(|&&role| role == RowRole::Summary).count();
        if summaries > 0 {
            table.leave_out(format!("{} of statistics", counted(summaries, "row")));
        }
        let first = self.readings.len();
        let (mut label, mut unit_name, mut untimed) = ("", "", 0);
        let (mut labelled, mut inserted) = (Stated::default(), Stated::default());
        let (mut last, mut strays) = (None::<(Setting, u32)>, BTreeSet::new());
        for row in 0..table.len() {
            if let Some(text) = layout.conditions.label.map(|column| table.text(row, column))
                && !text.is_empty()
                && text != label
            {
                (label, labelled) = (text, Stated::in_lines([text]));
            }
            if roles[row] == RowRole::Title {
                let cells: Vec<&str> = table.columns().iter().map(|c| table.text(row, c)).collect();
                inserted = Stated::in_lines([cells.join(";").as_str()]).or(inserted);
            }
            let title = titles[titles.partition_point(|title| title.0 <= row) - 1].1;
            let own = conditions[row].unwrap_or_default();
            let stated = own.or(labelled).or(inserted).or(title);
            let is_told_apart = labelled.has_stress() || own.temperature.is_some();
            let label = if is_told_apart { NAMELESS } else { self.name(label) };
            let written = layout.unit.map_or("", |column| table.text(row, column));
            unit_name =
                if written.is_empty() && layout.time.is_some() { unit_name } else { written };
            let unit = match roles[row] {
                RowRole::Title | RowRole::Summary => continue,
                RowRole::Stray => {
                    strays.insert(unit_name);
                    continue;
                }
                RowRole::Mean => NAMELESS,
                RowRole::Unit => self.name(unit_name),
            };
            for series in &layout.series {
                let Some(value) = reading(table, row, series.column)? else { continue };
                let time = series.time.or_else(|| times[clock(series)?][row]);
                let Some(time) = time.filter(|_| conditions[row].is_some()) else {
                    untimed += 1;
                    continue;
                };
                let setting = Setting { stated: series.stated.or(stated), label };
                let setting = match last {
                    Some((known, index)) if known == setting => index,
                    _ => last.insert((setting, self.setting(setting))).1,
                };
                let is_own_unit = layout.is_by_column && !series.stated.has_stress();
                let unit = if is_own_unit { self.name(&series.column.header) } else { unit };
                let (table, row, column) = (index as u32, row as u32, series.column.index as u32);
                self.readings.push(Reading { setting, unit, time, value, table, row, column });
            }
        }
        if untimed > 0 {
            let (count, file) = (counted(untimed, "reading"), table.path().display());
            self.warnings.push(Diagnostic::warning(
                "readings_left_out",
                format!("{file}: {count} left out for want of a time or a condition"),
            ));
        }
        for name in strays.into_iter().take(10) {
            self.warnings.push(
                Diagnostic::warning(
                    "row_left_out",
                    format!("the row `{name}` is not numbered like the units, and is left out"),
                )
                .help("if it is a unit, give it a number"),
            );
        }
        self.reject_error_codes(table, first);
        self.read.push(index);
        let spare = table.unclaimed().chain(layout.conditions.label);
        self.spare[index] = spare.map(|column| column.index).collect();
        Ok(())
    }

    /// Of the readings from `first` on, leaves out the codes that are far from all the others.
    fn reject_error_codes(&mut self, table: &Table, first: usize) {
        let others =
            self.readings[first..].iter().map(|it| it.value).filter(|&it| !is_error_code(it));
        let largest = others.fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let is_code = |it: &mut Reading| {
            is_error_code(it.value)
                && largest > 0.0
                && (it.value < -largest || it.value > 2.0 * largest.max(100.0))
        };
        for code in self.readings.extract_if(first.., is_code) {
            table.reject(
                code.row as usize,
                &table.columns()[code.column as usize],
                "is an error code",
            );
        }
    }
}

fn reading(table: &Table, row: usize, column: &Column) -> Result<Option<f64>> {
    match table.number(row, column)? {
        Some((_, unit))
            if !unit.is_empty() && !has_word(unit, "lm w mw") && !"%*".contains(unit) =>
        {
            Err(table.fault(row, column, "is not a reading").help("correct it, or empty the cell"))
        }
        number => Ok(number.map(|(value, _)| value)),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum RowRole {
    Unit,
    Mean,
    /// A median, a minimum, or a mean beside its units.
    Summary,
    /// A word among numbered units, such as `Limit`.
    Stray,
    /// A line such as `Case temperature, 85` between the rows.
    Title,
}

fn row_roles(table: &Table, layout: &Layout<'_>) -> Vec<RowRole> {
    let Some(column) = layout.unit else { return vec![RowRole::Unit; table.len()] };
    let is_number = |row: &usize| table.text(*row, column).contains(char::is_numeric);
    let are_numbered = 2 * (0..table.len()).filter(is_number).count() > table.len();
    // Among codes such as `7A3F` and `8B21`, one like `CAFE` may have no digit.
    let is_mixed = |row: usize| {
        let name = table.text(row, column);
        name.trim_start_matches(|c: char| !c.is_numeric()).contains(char::is_alphabetic)
            && !name.contains(' ')
    };
    let are_codes = 4 * (0..table.len()).filter(|&row| is_mixed(row)).count() > table.len();
    let is_code = |name: &str| are_codes && !has_word(name, "limit* spec* target nominal");
    let role = |row: usize| {
        let name = table.text(row, column);
        if name.starts_with(|c: char| c.is_ascii_digit()) && !name.contains(' ') {
            return RowRole::Unit;
        }
        let filled = || table.columns().iter().filter(|c| !table.is_missing(row, c)).count();
        // `Mean + 3σ` is a summary, and `MAX01` a name.
        let is_name = name.ends_with(|c: char| c.is_ascii_digit());
        match Statistic::named(&name.replace(char::is_numeric, " ")).filter(|_| !is_name) {
            Some(Statistic::Mean) => RowRole::Mean,
            Some(_) => RowRole::Summary,
            None if layout.time.is_none() && layout.series.len() > 2 && filled() <= 2 => {
                RowRole::Title
            }
            None if are_numbered && name.eq_ignore_ascii_case("n") => RowRole::Summary,
            None if are_numbered
                && !name.is_empty()
                && !name.contains(char::is_numeric)
                && !is_code(name) =>
            {
                RowRole::Stray
            }
            None => RowRole::Unit,
        }
    };
    let mut roles: Vec<RowRole> = Vec::with_capacity(table.len());
    for row in 0..table.len() {
        let repeats = layout.time.is_some()
            && row > 0
            && ["", table.text(row - 1, column)].contains(&table.text(row, column));
        roles.push(if repeats { roles[row - 1] } else { role(row) });
    }
    if roles.contains(&RowRole::Unit) {
        roles.iter_mut().filter(|role| **role == RowRole::Mean).for_each(|r| *r = RowRole::Summary);
    }
    roles
}
