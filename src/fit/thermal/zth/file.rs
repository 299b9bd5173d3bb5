//! Reads a transient or an RC chain: from a tester's file, or from a plain table.

use std::path::Path;

use super::instruments;
use super::record::{Contents, File, Form, Givens, Record, Signal};
use crate::error::{Diagnostic, Error, Files, Result};
use crate::fit::thermal::clock::{TIME, onset, times};
use crate::input::table::{Column, Role, Screen, Table, Text, Timeline};
use crate::input::vocabulary::english;
use crate::thermal::ladder::{Cauer, Foster, MAX_TERMS, Rung, Term, check_total};
use crate::units::number::counted;
use crate::units::{self, Dimension};

/// In °C or in kelvin, since only changes matter.
const TEMPERATURES: Screen = Screen { usual: [-90.0, 880.0], rejects_outliers: true };
/// In volts or watts.
const ELECTRICAL: Screen = Screen { usual: [-90.0, 880.0], rejects_outliers: false };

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

pub(crate) fn read(path: &Path, givens: &Givens, files: &Files) -> Result<File> {
    let text = Text::read(path, &givens.table, files)?;
    if let Some(file) = instruments::read(&text.source, givens)? {
        return Ok(file);
    }
    let has = |table: &Table, role: &Role| table.find(role).is_ok_and(|found| found.is_some());
    let is_chain = |table: &Table| {
        has(table, &RESISTANCE) && (has(table, &TIME_CONSTANT) || has(table, &CAPACITY))
    };
    let table = text.table_across().filter(is_chain).map_or_else(|| text.table(), Ok)?;
    let contents = from_table(&table, &text.source.text, givens)?;
    Ok(File { contents, account: table.account(), warnings: table.warnings() })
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
            .help("say which, with ‹form=foster› or ‹form=cauer›"));
        }
        (None, _, None) => None,
    };
    if let Some((column, form)) = stages {
        let capacity = table.find(&CAPACITY)?.filter(|other| other.index != column.index);
        for spare in
            capacity.into_iter().chain(table.find(&TIME_CONSTANT)?.filter(|_| form.is_some()))
        {
            table.release(spare);
            table.dismiss(spare);
        }
        // The stages of a chain may be numbered in any way.
        table.column("i").into_iter().chain(table.column("n")).for_each(|it| table.dismiss(it));
        let total = givens.total.or_else(|| stated_total(table, text));
        return stage_table(table, column, form, total).map(Contents::Foster);
    }
    let is_time = |column: &Column| !column.measures(Dimension::TEMPERATURE) && column.name != "T";
    let timed =
        || table.columns().iter().find(|it| table.is_clock(it) || it.measures(Dimension::TIME));
    let clock = table.find_among(&TIME, &is_time)?.or_else(timed).unwrap_or(&table.columns()[0]);
    table.claim(clock, TIME.name);
    let (signal, column) = signal_column(table, clock, givens)?;
    let mut reading = format!("the column `{}` against `{}`", column.header, clock.header);
    let mut values = match signal {
        Signal::Impedance => table.values(column, Dimension::THERMAL_RESISTANCE, Some("K/W"))?,
        Signal::Temperature => {
            table.readings(column, Dimension::TEMPERATURE_DIFFERENCE, Some("K"), TEMPERATURES)?
        }
        Signal::Sensed => {
            let sensitivity = instruments::sensitivity(table, givens)?;
            reading += &format!(", at {}", units::format(sensitivity, Dimension::VOLTS_PER_KELVIN));
            let volts = table.readings(column, Dimension::VOLTAGE, Some("V"), ELECTRICAL)?;
            volts.into_iter().map(|volts| Some(volts? / sensitivity)).collect()
        }
    };
    table.despike(column, &mut values);
    let timeline = times(table, clock)?;
    let times = &timeline.seconds;
    let (mut rows, mut switched, mut power) =
        (0..table.len(), None, instruments::stated_power(table)?);
    if let Some(column) = table.find_among(&POWER, &|other| other.index != column.index)? {
        let step;
        (rows, step) =
            power_step(&table.readings(column, Dimension::POWER, Some("W"), ELECTRICAL)?);
        switched = times[rows.clone()].iter().flatten().next().copied().filter(|_| rows.start > 0);
        power = power.or(Some(step).filter(|&watts| watts > 0.0));
        if rows.end < table.len() {
            table.leave_out(format!(
                "{} after the second step of the power",
                counted(table.len() - rows.end, "row")
            ));
        }
    }
    let mut samples: Vec<(f64, f64)> =
        (0..rows.end).filter_map(|row| Some((times[row]?, values[row]?))).collect();
    let origin = match (&givens.step_at, switched) {
        (Some(text), _) => timeline.moment(text).map_err(|error| error.context("‹step_at›"))?,
        (None, Some(time)) => time,
        (None, None) if signal == Signal::Impedance => 0.0,
        (None, None) => find_step(table, &timeline, &samples),
    };
    samples.iter_mut().for_each(|sample| sample.0 -= origin);
    Ok(Contents::Transient(Record { samples, signal, power: givens.power.or(power), reading }))
}

/// Time zero, unless the readings show that the step came later, or the times count from far away.
fn find_step(table: &Table, timeline: &Timeline, samples: &[(f64, f64)]) -> f64 {
    let [(first, _), .., (last, _)] = *samples else { return 0.0 };
    let shown = |time: f64| units::format_to(time, Dimension::SHORT_TIME, 6);
    let (step, message) = match onset(samples).filter(|_| first >= 0.0) {
        Some(step) => (
            step,
            format!(
                "the readings are level until {}, so the step is taken to be then",
                shown(step)
            ),
        ),
        None if first > last - first => (
            first,
            format!(
                "the times start at {}, so the step is taken to be at the first row",
                shown(first)
            ),
        ),
        None => {
            table.assume(if timeline.start.is_some() {
                "the step is at the first row"
            } else {
                "the step is at 0 s"
            });
            return 0.0;
        }
    };
    table
        .guess(Diagnostic::warning("step_assumed", message).help("give the moment with ‹step_at›"));
    step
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
        let names = [&column.header].into_iter().chain(&column.alias);
        column.index != clock.index
            && names.into_iter().all(|name| !english(name).to_lowercase().contains("amb"))
    };
    for (signal, role, dimension) in kinds {
        let mut by_unit =
            table.columns().iter().filter(|column| is_other(column) && column.measures(dimension));
        let only = by_unit.next().filter(|_| by_unit.next().is_none());
        if let Some(column) = table.find_among(&role, &is_other)?.or(only) {
            table.claim(column, role.name);
            return Ok((signal, column));
        }
    }
    let other = table
        .unclaimed()
        .find(|it| is_other(it) && table.is_numeric(it) && !table.is_bookkeeping(it));
    let header = table.likeliest("temperature").or(other).map_or("HEADER", |column| &column.header);
    Err(Error::input(
        "no column of the table is known to be an impedance, a temperature or a voltage",
    )
    .at(&table.header_location(clock))
    .help(format!(
        "say which it has: ‹column=\"temperature={header}\"›, or likewise `impedance` or `voltage`"
    )))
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
    table.claim(resistances, RESISTANCE.name);
    let seconds = match form {
        None => table.values(second, Dimension::TIME, Some("s"))?,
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
