//! A list of readings, sorted into tests, units and rounds.

use std::collections::HashMap;

use super::gather::{Gathered, NAMELESS, Reading};
use super::test::{Quantity, ReadingOptions, Round, Test, Unit};
use super::{scale, splits};
use crate::error::{Diagnostic, Error, Result};
use crate::units::HOUR;
use crate::units::display::Unit as Shown;
use crate::units::number::counted;

/// The most conditions in one file.
const MAX_TESTS: usize = 1000;
/// Units read within this many seconds of each other are read in one round.
const ROUND_SLACK: f64 = 48.0 * HOUR;

/// Temperatures or currents, grouped so that those too close to tell apart count as one.
pub(crate) struct Levels {
    /// Each group's highest value and its mean, in rising order.
    groups: Vec<(f64, f64)>,
}

impl Levels {
    /// Kelvin, less than 1.5 K apart.
    pub fn of_temperatures(values: impl Iterator<Item = f64>) -> Self {
        Self::new(values.collect(), |_| 1.5)
    }

    /// Amperes, less than 5 mA apart; or a tenth, for the smallest LEDs.
    pub fn of_currents(values: impl Iterator<Item = f64>) -> Self {
        Self::new(values.collect(), |current| (0.1 * current).min(0.005))
    }

    fn new(mut values: Vec<f64>, gap: fn(f64) -> f64) -> Self {
        values.sort_by(f64::total_cmp);
        let groups = values.chunk_by(|a, b| b - a < gap(*b) - 1e-9).map(|group| {
            let offset =
                group.iter().map(|value| value - group[0]).sum::<f64>() / group.len() as f64;
            (group[group.len() - 1], group[0] + offset)
        });
        Self { groups: groups.collect() }
    }

    pub fn len(&self) -> usize {
        self.groups.len()
    }

    /// The mean of the group that one of the values belongs to.
    pub fn mean(&self, value: f64) -> f64 {
        self.groups[self.groups.partition_point(|group| group.0 < value)].1
    }
}

pub(super) fn assemble(
    gathered: &mut Gathered<'_>,
    quantity: Quantity,
    options: &ReadingOptions,
) -> Result<Vec<Test>> {
    let mut groups = group(gathered, false)?;
    // Tables that repeat each other's units and times are separate tests, whatever they state.
    let is_by_table = groups.iter().any(|readings| {
        readings
            .windows(2)
            .any(|pair| clashes(&pair[0], &pair[1]) && pair[0].table != pair[1].table)
    });
    if is_by_table {
        groups = group(gathered, true)?;
    }
    gathered.readings = Vec::new();
    if is_by_table && gathered.settings.iter().any(|setting| setting.stated.has_stress()) {
        let message = "tables repeat each other's conditions, units and times, and are read as separate tests";
        let remedy = "if one holds another quantity, say so in its title, as in `Forward voltage`";
        gathered.warnings.push(Diagnostic::warning("repeated_tests", message).help(remedy));
    }
    let (mut tests, has_several) = (Vec::new(), groups.len() > 1);
    for mut readings in groups {
        let mut test = describe(gathered, &readings, is_by_table);
        let mut warnings = Vec::new();
        if gathered.has_dates {
            let start = readings.iter().map(|reading| reading.time).fold(f64::INFINITY, f64::min);
            readings.iter_mut().for_each(|reading| reading.time -= start);
        }
        let readings = average_repeats(gathered, readings, &mut warnings);
        let mut units = split_units(gathered, &readings)?;
        drop(readings);
        test.is_mean =
            units.len() == 1 && (units[0][0].unit == NAMELESS || test.survivors > Some(1));
        test.is_percent_loss =
            scale::rescale(gathered, &mut units, quantity, options, &mut warnings)?;
        let start = if quantity == Quantity::Lumen { 1.0 } else { 0.0 };
        let unit = |(index, readings): (usize, &Vec<Reading>)| Unit {
            name: match readings[0].unit {
                NAMELESS => (index + 1).to_string(),
                name => gathered.names[name as usize].clone(),
            },
            readings: Some((0.0, start))
                .filter(|_| readings[0].time > 0.0)
                .into_iter()
                .chain(readings.iter().map(|reading| (reading.time, reading.value)))
                .collect(),
        };
        test.units = units.iter().enumerate().map(unit).collect();
        test.rounds = rounds(&test.units);
        if test.rounds.len() < 2 {
            let file = gathered.tables[0].path().display();
            return Err(Error::input(format!("{file}: {} has no readings after 0 h", test.name()))
                .help("give readings at two times at least"));
        }
        if !test.is_mean {
            test.survivors = Some(test.rounds[test.rounds.len() - 1].values.len());
        }
        warnings.extend(gaps(&test));
        warnings.extend(splits::check(gathered, &test, &units, quantity == Quantity::Lumen)?);
        if test.temperature.is_none() {
            gathered.tables[units[0][0].table as usize].assume("no test temperature is stated");
        }
        let name = Some(test.name()).filter(|_| has_several);
        let named = warnings
            .into_iter()
            .map(|warning| name.iter().fold(Error::from(warning), Error::context));
        gathered.warnings.extend(named.flat_map(Error::into_diagnostics));
        tests.push(test);
    }
    Ok(tests)
}

fn clashes(a: &Reading, b: &Reading) -> bool {
    a.unit == b.unit && a.time == b.time && a.value != b.value
}

/// The readings of each test, in order of unit and time.
fn group(gathered: &Gathered<'_>, is_by_table: bool) -> Result<Vec<Vec<Reading>>> {
    let stated = || gathered.settings.iter().map(|setting| setting.stated);
    let temperatures = Levels::of_temperatures(stated().filter_map(|stated| stated.temperature));
    let currents = Levels::of_currents(stated().filter_map(|stated| stated.current));
    let (mut groups, mut indices) = (Vec::<Vec<Reading>>::new(), HashMap::new());
    for run in gathered.readings.chunk_by(|a, b| a.setting == b.setting && a.table == b.table) {
        let setting = gathered.settings[run[0].setting as usize];
        let key = (
            setting.stated.temperature.map(|kelvin| temperatures.mean(kelvin).to_bits()),
            setting.stated.current.map(|amperes| currents.mean(amperes).to_bits()),
            setting.label,
            is_by_table.then_some(run[0].table),
        );
        let index = *indices.entry(key).or_insert(groups.len());
        if index >= MAX_TESTS {
            let complaint = format!("belongs to a test past the limit of {MAX_TESTS} conditions");
            return Err(gathered.fault(&run[0], &complaint).help("give each test one condition"));
        }
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].extend_from_slice(run);
    }
    for readings in &mut groups {
        readings.sort_by(|a, b| a.unit.cmp(&b.unit).then(a.time.total_cmp(&b.time)));
    }
    Ok(groups)
}

/// A test with its condition, and no readings yet.
fn describe(gathered: &Gathered<'_>, readings: &[Reading], is_by_table: bool) -> Test {
    let setting = |reading: &Reading| gathered.settings[reading.setting as usize];
    let (first, last) = (setting(&readings[0]), setting(&readings[readings.len() - 1]));
    let mean = |origin: f64, value: &dyn Fn(&Reading) -> Option<f64>| {
        let offsets = readings.iter().filter_map(value).map(|value| value - origin);
        origin + offsets.sum::<f64>() / readings.len() as f64
    };
    let table = &gathered.tables[readings[0].table as usize];
    let title = table.notes().take_while(|note| note.0 == 0).last().map(|note| note.1);
    let label = match table.sheet().or(title) {
        _ if !is_by_table => gathered.names[first.label as usize].clone(),
        Some(title) => format!("{title} (table {})", readings[0].table + 1),
        None => format!("table {}", readings[0].table + 1),
    };
    let failures = last.stated.failures.unwrap_or(0.0);
    Test {
        label,
        temperature: first.stated.temperature.map(|k| mean(k, &|r| setting(r).stated.temperature)),
        current: first.stated.current.map(|i| mean(i, &|r| setting(r).stated.current)),
        is_mean: false,
        survivors: last.stated.units.map(|units| (units - failures) as usize),
        is_percent_loss: false,
        units: Vec::new(),
        rounds: Vec::new(),
    }
}

/// A single series that has a few of its times twice is still one series: each pair is averaged.
fn average_repeats(
    gathered: &Gathered<'_>,
    readings: Vec<Reading>,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Reading> {
    let rounds = || readings.chunk_by(|a, b| a.time == b.time);
    let is_series =
        readings.iter().all(|it| it.unit == NAMELESS && it.column == readings[0].column);
    let repeat = readings.windows(2).find(|pair| clashes(&pair[0], &pair[1]));
    let Some(repeat) = repeat.filter(|_| is_series && 2 * readings.len() < 3 * rounds().count())
    else {
        return readings;
    };
    let fault =
        gathered.fault(&repeat[1], "repeats a time, and is averaged with the reading before");
    warnings.extend(fault.code("repeated_time").help("remove the wrong one").into_diagnostics());
    let mean = |same: &[Reading]| Reading {
        value: same.iter().map(|reading| reading.value).sum::<f64>() / same.len() as f64,
        ..same[0]
    };
    rounds().map(mean).collect()
}

/// Readings without a name belong to one unit for each row of a wide table, and else by their order.
fn split_units(gathered: &Gathered<'_>, readings: &[Reading]) -> Result<Vec<Vec<Reading>>> {
    let (nameless, named) = readings.split_at(readings.partition_point(|r| r.unit == NAMELESS));
    let mut units: Vec<Vec<Reading>> = Vec::new();
    let is_repeated = nameless.windows(2).any(|pair| clashes(&pair[0], &pair[1]));
    let is_wide =
        nameless.iter().any(|r| r.column != nameless[0].column && r.time != nameless[0].time);
    let shares_column =
        |pair: &[Reading]| pair[0].time == pair[1].time && pair[0].column == pair[1].column;
    let is_by_row = nameless.windows(2).any(shares_column);
    let mut indices = HashMap::new();
    for round in nameless.chunk_by(|a, b| a.time == b.time) {
        for (order, reading) in
            round.iter().enumerate().take(if is_repeated { usize::MAX } else { 1 })
        {
            let key = match (is_repeated, is_wide, is_by_row) {
                (true, true, true) => reading.row as usize,
                (true, true, false) => reading.column as usize,
                _ => order,
            };
            let index = *indices.entry(key).or_insert(units.len());
            units.resize_with(units.len().max(index + 1), Vec::new);
            if units[index].last().is_some_and(|last| last.time == reading.time) {
                return Err(gathered
                    .fault(reading, "is a second reading of its unit at that time")
                    .help("give each row or column a time of its own"));
            }
            units[index].push(*reading);
        }
    }
    for unit in named.chunk_by(|a, b| a.unit == b.unit) {
        if let Some(pair) = unit.windows(2).find(|pair| clashes(&pair[0], &pair[1])) {
            let (name, time) =
                (&gathered.names[pair[1].unit as usize], Shown::Life.show(pair[1].time));
            let complaint = format!("is a second reading of the unit `{name}` at {time}");
            let table = &gathered.tables[pair[1].table as usize];
            let cell = |reading: &Reading, column| table.text(reading.row as usize, column);
            let differs = |column: &_| {
                pair[0].table == pair[1].table && cell(&pair[0], *column) != cell(&pair[1], *column)
            };
            let (role, header) =
                table.unclaimed().find(differs).map_or(("condition", "HEADER"), |column| {
                    let role = table
                        .role_for(column)
                        .filter(|role| ["temperature", "current"].contains(role));
                    (role.unwrap_or("condition"), &column.header)
                });
            return Err(gathered.fault(&pair[1], &complaint).help(format!(
                "remove one; or if it belongs to another test, name the column that says so, as in \
                 ‹column=\"{role}={header}\"›"
            )));
        }
        units.push(unit.chunk_by(|a, b| a.time == b.time).map(|same| same[0]).collect());
    }
    Ok(units)
}

/// Units that went through the photometer one after another make one round, at their mean time.
fn rounds(units: &[Unit]) -> Vec<Round> {
    let mut all: Vec<(f64, usize, f64)> = Vec::new();
    for (index, unit) in units.iter().enumerate() {
        all.extend(unit.readings.iter().map(|&(time, value)| (time, index, value)));
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut rounds, mut opened) = (Vec::<Round>::new(), 0.0);
    let mut last_round = vec![0; units.len()];
    for same in all.chunk_by(|a, b| a.0 == b.0) {
        let time = same[0].0;
        let is_late = time - opened > ROUND_SLACK.min(0.1 * opened);
        if is_late || same.iter().any(|reading| last_round[reading.1] == rounds.len()) {
            rounds.push(Round { time, values: Vec::with_capacity(same.len()) });
            opened = time;
        }
        let count = rounds.len();
        let round = &mut rounds[count - 1];
        round.values.extend(same.iter().map(|reading| (reading.1, reading.2)));
        round.time += (time - round.time) * same.len() as f64 / round.values.len() as f64;
        same.iter().for_each(|reading| last_round[reading.1] = count);
    }
    rounds
}

fn gaps(test: &Test) -> Option<Diagnostic> {
    let missing: usize =
        test.rounds.iter().map(|round| test.units.len() - round.values.len()).sum();
    let first = test.rounds.iter().find(|round| round.values.len() < test.units.len())?;
    let (missing, time) = (counted(missing, "reading"), Shown::Life.show(first.time));
    Some(Diagnostic::warning(
        "missing_readings",
        format!(
            "{missing} missing, the first at {time}; each mean is over the units that were read"
        ),
    ))
}
