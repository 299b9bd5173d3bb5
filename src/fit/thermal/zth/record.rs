//! A transient as it was recorded, from a file of any kind; and the reader of plain tables.

use std::path::Path;

use super::instruments;
use crate::error::{Diagnostic, Error, Files, Result};
use crate::fit::thermal::clock::{TIME, times};
use crate::input::table::{Column, Role, Table, TableOptions};
use crate::input::text;
use crate::thermal::ladder::{Cauer, Foster, MAX_TERMS, Rung, Term, check_total};
use crate::units::{self, Dimension};

const IMPEDANCE: Role =
    Role { name: "impedance", synonyms: &["zth", "z", "*zth", "*impedance", "rth"] };
const TEMPERATURE: Role =
    Role { name: "temperature", synonyms: &["tj", "t", "dt", "*temp", "*junction", "*rise"] };
const VOLTAGE: Role = Role { name: "voltage", synonyms: &["vf", "v", "u", "usens", "*volt"] };
const POWER: Role = Role { name: "power", synonyms: &["p", "heat", "*power"] };
const RESISTANCE: Role = Role { name: "resistance", synonyms: &["r", "ri", "rth", "rthi"] };
const TIME_CONSTANT: Role = Role { name: "tau", synonyms: &["τ", "taui", "τi", "timeconstant"] };
const CAPACITY: Role =
    Role { name: "capacity", synonyms: &["c", "ci", "cth", "cthi", "capacitance"] };

/// What a table of resistances and capacities is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// A chain of parallel RC pairs.
    Foster,
    /// A ladder, with each capacity to the ambient.
    Cauer,
}

/// What the user states. Each replaces what a file says.
#[derive(Debug, Clone, Default)]
pub(crate) struct Givens {
    /// The electrical power step, in watts.
    pub power: Option<f64>,
    /// V/K; its sign does not matter.
    pub sensitivity: Option<f64>,
    /// The stated sum of a Foster table.
    pub total: Option<f64>,
    /// What a table of resistances and capacities is.
    pub form: Option<Form>,
    pub table: TableOptions,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Signal {
    /// Kelvin, worked out from a junction's voltage, so the first of it is electrical.
    Sensed,
    Temperature,
    /// K/W already.
    Impedance,
}

pub(crate) struct Record {
    /// Seconds from the step, in rising order, and the signal then.
    pub(super) samples: Vec<(f64, f64)>,
    pub(super) signal: Signal,
    /// The electrical power step, in watts.
    pub power: Option<f64>,
    /// How the file was read, for people.
    pub reading: String,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) enum Contents {
    Transient(Record),
    /// A datasheet's Foster or Cauer table.
    Foster(Foster),
}

pub(crate) fn read(path: &Path, givens: &Givens, files: &Files) -> Result<Contents> {
    // A workbook is no text, and the table reader has the better message for a file that is neither.
    let Ok(source) = text::from_bytes(path, text::read_bytes(path, files)?, files) else {
        return from_table(&Table::read(path, &givens.table, files)?, "", givens);
    };
    match instruments::read(&source, givens)? {
        Some(record) => Ok(Contents::Transient(record)),
        None => {
            from_table(&Table::from_source(source.clone(), &givens.table)?, &source.text, givens)
        }
    }
}

fn from_table(table: &Table, text: &str, givens: &Givens) -> Result<Contents> {
    let stages = match (table.find(&TIME_CONSTANT)?, table.find(&CAPACITY)?, givens.form) {
        (Some(column), _, None | Some(Form::Foster)) => Some((column, None)),
        (_, Some(column), Some(form)) => Some((column, Some(form))),
        (_, None, Some(_)) => return Err(table.lacks(&CAPACITY)),
        (None, Some(column), None) if table.find(&RESISTANCE)?.is_some() => {
            return Err(Error::input(
                "resistances and capacities may be a Foster chain or a Cauer ladder",
            )
            .at(&table.header_location(column))
            .help("say which, with --form foster or --form cauer"));
        }
        (None, _, None) => None,
    };
    if let Some((column, form)) = stages {
        let total = givens.total.or_else(|| stated_total(table, text));
        return stage_table(table, column, form, total).map(Contents::Foster);
    }
    let is_time = |column: &Column| !column.measures(Dimension::TEMPERATURE) && column.name != "T";
    let clock = table.find_among(&TIME, &is_time)?.unwrap_or(&table.columns()[0]);
    let (signal, column) = signal_column(table, clock, givens)?;
    let mut reading = format!("the column `{}` against `{}`", column.header, clock.header);
    let values = match signal {
        Signal::Impedance => table.values(column, Dimension::THERMAL_RESISTANCE, Some("K/W"))?,
        // Only changes matter, so °C and kelvin need not be told apart.
        Signal::Temperature => {
            table.values(column, Dimension::TEMPERATURE_DIFFERENCE, Some("K"))?
        }
        Signal::Sensed => {
            let sensitivity = instruments::sensitivity(table, givens)?;
            reading += &format!(", at {}", units::format(sensitivity, Dimension::VOLTS_PER_KELVIN));
            let volts = table.values(column, Dimension::VOLTAGE, Some("V"))?;
            volts.into_iter().map(|volts| Some(volts? / sensitivity)).collect()
        }
    };
    let times = times(table, clock)?;
    let (mut rows, mut origin, mut power) =
        (0..table.len(), 0.0, instruments::stated_power(table)?);
    if let Some(column) = table.find_among(&POWER, &|other| other.index != column.index)? {
        let step;
        (rows, step) = power_step(&table.values(column, Dimension::POWER, Some("W"))?);
        origin = times[rows.clone()]
            .iter()
            .flatten()
            .next()
            .copied()
            .filter(|_| rows.start > 0)
            .unwrap_or(0.0);
        power = power.or(Some(step).filter(|&watts| watts > 0.0));
    }
    let samples =
        (0..rows.end).filter_map(|row| Some((times[row]? - origin, values[row]?))).collect();
    let power = givens.power.or(power);
    Ok(Contents::Transient(Record { samples, signal, power, reading, warnings: table.warnings() }))
}

fn signal_column<'t>(
    table: &'t Table,
    clock: &Column,
    givens: &Givens,
) -> Result<(Signal, &'t Column)> {
    let mut kinds = [
        (Signal::Impedance, IMPEDANCE, Dimension::THERMAL_RESISTANCE),
        (Signal::Temperature, TEMPERATURE, Dimension::TEMPERATURE),
        (Signal::Sensed, VOLTAGE, Dimension::VOLTAGE),
    ];
    kinds.sort_by_key(|(_, role, _)| givens.table.column.iter().all(|(name, _)| name != role.name));
    let is_other = |column: &Column| {
        column.index != clock.index && !column.header.to_lowercase().contains("amb")
    };
    for (signal, role, dimension) in kinds {
        let mut by_unit =
            table.columns().iter().filter(|column| is_other(column) && column.measures(dimension));
        let only = by_unit.next().filter(|_| by_unit.next().is_none());
        if let Some(column) = table.find_among(&role, &is_other)?.or(only) {
            return Ok((signal, column));
        }
    }
    Err(Error::input(
        "no column of the table is known to be an impedance, a temperature or a voltage",
    )
    .at(&table.header_location(clock))
    .help("say which it has: --column impedance=2, --column temperature=2 or --column voltage=2"))
}

/// The rows from the first switching of the power to the next, and the size of that step.
fn power_step(powers: &[Option<f64>]) -> (std::ops::Range<usize>, f64) {
    let known = || powers.iter().enumerate().filter_map(|(row, watts)| Some((row, (*watts)?)));
    let (low, high) = known().fold((f64::INFINITY, 0.0_f64), |(low, high), (_, watts)| {
        (low.min(watts), high.max(watts))
    });
    let mean = |rows: std::ops::Range<usize>| {
        let values: Vec<f64> = powers[rows].iter().flatten().copied().collect();
        values.iter().sum::<f64>() / values.len().max(1) as f64
    };
    let is_high = |watts: f64| watts > low.midpoint(high);
    let sides: Vec<(usize, bool)> = known().map(|(row, watts)| (row, is_high(watts))).collect();
    let mut switches = sides.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| pair[1].0);
    match switches.next().filter(|_| high - low > 0.2 * high) {
        None => (0..powers.len(), mean(0..powers.len())),
        Some(first) => {
            let rows = first..switches.next().unwrap_or(powers.len());
            (rows.clone(), (mean(rows) - mean(0..first)).abs())
        }
    }
}

/// Resistances with their time constants or their capacities.
fn stage_table(
    table: &Table,
    second: &Column,
    form: Option<Form>,
    total: Option<f64>,
) -> Result<Foster> {
    let by_unit =
        table.columns().iter().find(|column| column.measures(Dimension::THERMAL_RESISTANCE));
    let resistances =
        table.find(&RESISTANCE)?.or(by_unit).ok_or_else(|| table.lacks(&RESISTANCE))?;
    let seconds = match form {
        None => table.times(second, "s")?,
        Some(_) => table.values(second, Dimension::HEAT_CAPACITY, Some("J/K"))?,
    };
    let pairs = table.values(resistances, Dimension::THERMAL_RESISTANCE, Some("K/W"))?;
    let (mut stages, mut total) = (Vec::new(), total);
    let is_usable = |value: f64| (1e-30..1e30).contains(&value);
    for (row, pair) in pairs.into_iter().zip(seconds).enumerate() {
        match pair {
            (Some(sum), None) if row + 1 == table.len() && row > 0 => total = total.or(Some(sum)),
            (Some(a), Some(b)) if is_usable(a) && is_usable(b) && row < MAX_TERMS => {
                stages.push((a, b))
            }
            _ => {
                let remedy =
                    format!("each of at most {MAX_TERMS} rows needs two values above zero");
                return Err(table
                    .fault(row, resistances, "is no stage of an RC chain")
                    .help(remedy));
            }
        }
    }
    if let Some(total) = total {
        check_total(stages.iter().map(|stage| stage.0).sum(), total)
            .map_err(|error| error.at(&table.header_location(resistances)))?;
    }
    let rung = |&(resistance, capacity): &(f64, f64)| Rung { resistance, capacity };
    let term = |&(resistance, second): &(f64, f64)| Term {
        resistance,
        time_constant: if form.is_some() { resistance * second } else { second },
    };
    Ok(match form {
        Some(Form::Cauer) => Cauer(stages.iter().map(rung).collect()).to_foster(),
        _ => Foster(stages.iter().map(term).collect()),
    })
}

/// The number on a line such as `Total, 1.25` or `# Rth = 1.25 K/W`, which the table leaves out.
fn stated_total(table: &Table, text: &str) -> Option<f64> {
    text.lines().find_map(|line| {
        let lower = line.to_lowercase();
        let label = lower.split(|c: char| c.is_ascii_digit()).next()?;
        let has = |word: &str| label.split(|c: char| !c.is_alphabetic()).any(|own| own == word);
        let is_total =
            has("total") || has("sum") || (label.contains("rth") && label.contains(['=', ':']));
        let number =
            lower[label.len()..].split([';', '\t', '"']).next()?.trim_end_matches([',', ' ']);
        let (value, unit) = table.number_in(number).filter(|_| is_total)?;
        ["", "k/w", "°c/w"].contains(&unit).then_some(value)
    })
}
