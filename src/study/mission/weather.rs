//! A year of ambient temperature and humidity from an EPW or TMY3 file, or from a dated table.

use std::path::Path;

use super::calendar::{Site, clock_time};
use super::climate;
use super::dated::Year;
use super::layer::{Change, Layer};
use crate::error::{Diagnostic, Error, Files, Location, Result, Source};
use crate::input::table::{Column, Role, Table, TableAccount, TableOptions, Text};
use crate::units::number::counted;
use crate::units::{DAY, Dimension, HOUR, ZERO_CELSIUS};

/// The lines searched for the marks of either format.
const HEAD_LINES: usize = 40;
/// The hour, the dry bulb and the humidity of an EPW file, from 0.
const EPW_FIELDS: [usize; 3] = [3, 6, 8];
/// The longest run of missing readings that is bridged, in seconds.
const LONGEST_GAP: f64 = 3.0 * DAY;

const TIME: Role = Role { name: "time", synonyms: &["*time"] };
const DRY_BULB: Role = Role { name: "dry-bulb", synonyms: &[] };
const HUMIDITY: Role = Role { name: "rhum", synonyms: &[] };

#[derive(Debug)]
pub(super) struct Weather {
    pub layer: Layer,
    pub site: Option<Site>,
    pub warnings: Vec<Diagnostic>,
    pub account: TableAccount,
}

/// One quantity of a weather file, in the file's own unit.
struct Field {
    name: &'static str,
    /// The numbers that EPW and TMY3 write for a missing reading.
    marks: &'static [f64],
    allowed: [f64; 2],
    unit: &'static str,
}

const AIR: Field = Field {
    name: "temperature",
    marks: &[99.9, 999.0, 999.9, 9999.0, -9900.0, -9999.0, -999.0],
    allowed: [-90.0, 70.0],
    unit: "°C",
};
/// EPW allows 110 %.
const DAMP: Field = Field {
    name: "humidity",
    marks: &[999.0, 9999.0, -9900.0, -9999.0, -999.0],
    allowed: [0.0, 110.0],
    unit: "%",
};

impl Weather {
    pub fn read(path: &Path, options: &TableOptions, files: &Files) -> Result<Self> {
        let text = Text::read(path, options, files)?;
        let source = &text.source;
        if let Some(last) = find_line(source, ends_epw_header) {
            let table = text.table_after(last + 1, Some(0))?;
            let place = find_line(source, |line| line.starts_with("location"));
            let site = place.and_then(|line| site(source, line, [0, 1, 2]));
            let [Some(hour), Some(air), Some(damp)] = EPW_FIELDS.map(|at| table.columns().get(at))
            else {
                return Err(Error::input("this row of an EPW file has fewer than nine fields")
                    .at(&table.location(0, &table.columns()[0]))
                    .help("the dry bulb is the seventh field and the humidity the ninth"));
            };
            Self::from_columns(&table, hour, air, Some(damp), site)
        } else if let Some(header) = find_line(source, is_tmy3_header) {
            let table = text.table_after(header, None)?;
            let site = (0..header).rev().find_map(|line| site(source, line, [1, 2, 0]));
            let (hour, air) = (table.require(&TIME)?, table.require(&DRY_BULB)?);
            Self::from_columns(&table, hour, air, table.find(&HUMIDITY)?, site)
        } else {
            let table = text
                .table()
                .ok()
                .filter(|it| it.columns().iter().any(|column| it.is_clock(column)));
            let first = source.text.lines().next().map_or(0, str::len);
            Self::from_table(&table.ok_or_else(|| {
                Error::input(format!("{} is neither an EPW nor a TMY3 file, nor a table with dates", path.display()))
                    .at(&Location::new(source, 0..first))
                    .help("EPW has a line `DATA PERIODS` and TMY3 a column `Dry-bulb (C)`; give a table without dates as `mission.table`")
            })?)
        }
    }

    fn from_table(table: &Table) -> Result<Self> {
        let year = Year::of(table, climate::time_column(table)?)?;
        let damp = climate::find(table, &climate::HUMIDITY)?;
        let air = climate::find(table, &climate::TEMPERATURE)?;
        let air = air.ok_or_else(|| table.lacks(&climate::TEMPERATURE))?;
        let read = |column, dimension, convert: fn(f64) -> f64| -> Result<Readings<'_>> {
            let values = climate::readings(table, column, dimension)?;
            Ok((column, values.into_iter().map(|value| value.map(convert)).collect()))
        };
        let air = read(air, Dimension::TEMPERATURE, |kelvin| kelvin - ZERO_CELSIUS)?;
        let damp = damp.map(|damp| read(damp, Dimension::FRACTION, |share| 100.0 * share));
        Self::from_year(table, &year, &air, damp.transpose()?.as_ref())
    }

    fn from_columns(
        table: &Table,
        hour: &Column,
        air: &Column,
        damp: Option<&Column>,
        site: Option<Site>,
    ) -> Result<Self> {
        table.claim(hour, "time");
        let rows = (0..table.len()).map(Some).collect();
        let year = Year { start: 0.0, step: step(table, hour)?, rows, site };
        if air.unit.is_some() && !air.unit.as_ref().is_some_and(|unit| unit.ends_with(['C', 'c'])) {
            return Err(Error::input("the dry bulb of a TMY3 file is in °C")
                .at(&table.header_location(air))
                .help("convert it, or give the file as `mission.table`"));
        }
        let damp = damp.map(|damp| DAMP.read(table, damp)).transpose()?;
        Self::from_year(table, &year, &AIR.read(table, air)?, damp.as_ref())
    }

    fn from_year(
        table: &Table,
        year: &Year,
        air: &Readings<'_>,
        damp: Option<&Readings<'_>>,
    ) -> Result<Self> {
        let temperatures = AIR.bridge(table, year, air)?.ok_or_else(|| {
            table.fault(0, air.0, "is missing, as is every temperature").help("use another file")
        })?;
        let humidities = damp.map(|damp| DAMP.bridge(table, year, damp)).transpose()?.flatten();
        if humidities.is_none() {
            let message = format!("{} has no humidity", table.path().display());
            table.warn(
                Diagnostic::warning("no_humidity", message)
                    .help("`ambient.humidity` is used all year"),
            );
        }
        let piece = |(row, celsius): (usize, &f64)| {
            let humidity = humidities.as_ref().map(|percent| (percent[row] / 100.0).min(1.0));
            (
                year.step,
                Change { ambient: Some(celsius + ZERO_CELSIUS), humidity, ..Change::default() },
            )
        };
        let pieces: Vec<_> = temperatures.iter().enumerate().map(piece).collect();
        // Sun and wind are expected here, and cannot part the rows.
        table.columns().iter().for_each(|column| table.dismiss(column));
        let layer = Layer::sequence(year.start, &pieces);
        Ok(Self { layer, site: year.site, warnings: table.warnings(), account: table.account() })
    }
}

/// A column, and its value in each row in the unit of its [`Field`].
type Readings<'t> = (&'t Column, Vec<Option<f64>>);

impl Field {
    fn read<'t>(&self, table: &Table, column: &'t Column) -> Result<Readings<'t>> {
        table.claim(column, self.name);
        table.read_in(column, self.unit);
        let value = |row| {
            Ok(table.number(row, column)?.map(|it| it.0).filter(|it| !self.marks.contains(it)))
        };
        Ok((column, (0..table.len()).map(value).collect::<Result<_>>()?))
    }

    /// Every step's value, with gaps bridged by straight lines. `None` if all are missing.
    fn bridge(
        &self,
        table: &Table,
        year: &Year,
        (column, readings): &Readings<'_>,
    ) -> Result<Option<Vec<f64>>> {
        let (rows, step, [low, high], name) = (year.rows.len(), year.step, self.allowed, self.name);
        let mut known = Vec::with_capacity(rows);
        for (slot, row) in
            year.rows.iter().enumerate().filter_map(|(slot, row)| Some((slot, (*row)?)))
        {
            match readings[row] {
                Some(value) if (low..=high).contains(&value) => known.push((slot, value)),
                Some(_) => {
                    let complaint = format!("is not a {name} from {low} to {high} {}", self.unit);
                    let remedy = format!("correct it, or write {} for missing", self.marks[0]);
                    return Err(table.fault(row, column, &complaint).help(remedy));
                }
                None => {}
            }
        }
        let Some(&(first, value)) = known.first() else { return Ok(None) };
        let (missing, mut first_gap) = (rows - known.len(), None);
        known.push((first + rows, value));
        let mut values = vec![0.0; rows];
        for pair in known.windows(2) {
            let ((from, before), (to, after)) = (pair[0], pair[1]);
            let place = || {
                table
                    .location(year.rows[(from + 1) % rows].or(year.rows[from]).unwrap_or(0), column)
            };
            let gap = (to - from - 1) as f64 * step;
            if gap > LONGEST_GAP {
                let hours = gap / HOUR;
                return Err(Error::input(format!(
                    "the {name} is missing for {hours:.0} h from here"
                ))
                .at(&place())
                .help("gaps of up to three days are bridged; fill it, or use another file"));
            } else if gap > 0.0 {
                first_gap.get_or_insert_with(place);
            }
            for row in from..to {
                values[row % rows] =
                    before + (after - before) * (row - from) as f64 / (to - from) as f64;
            }
        }
        if let Some(place) = first_gap {
            let message = format!("the {name} is missing in {missing} of {rows} rows");
            table.leave_out(counted(missing, &format!("missing {name} reading")));
            let warning = Diagnostic::warning("missing_readings", message).at(&place);
            table.warn(warning.help("each gap is bridged by a straight line"));
        }
        Ok(Some(values))
    }
}

/// The seconds from one row to the next, once the rows prove to be every hour of a year in order.
fn step(table: &Table, column: &Column) -> Result<f64> {
    let hour = |row: usize| {
        let text = table.text(row, column);
        // A spreadsheet turns 24:00 into 00:00, or into a date with that time.
        let clock = clock_time(text).or_else(|| clock_time(text.rsplit(' ').next()?));
        let hours = clock.map(|time| time / HOUR).or_else(|| Some(table.number_in(text)?.0));
        hours.filter(|hours| (0.0..=24.0).contains(hours)).map(|hours| hours.ceil() as usize % 24)
    };
    let each_hour = (0..table.len().min(60)).take_while(|&row| hour(row) == hour(0)).count();
    let first = usize::from(hour(0) != Some(0));
    for row in 0..table.len() {
        let expected = (first + row / each_hour) % 24;
        if hour(row) != Some(expected) {
            let expected = if expected == 0 { 24 } else { expected };
            return Err(table.fault(row, column, &format!("should be the hour {expected}")).help(
                "a row is missing or repeated here; a weather file has every hour in order",
            ));
        }
    }
    if ![365, 366].iter().any(|days| days * 24 * each_hour == table.len()) {
        let hours = table.len() / each_hour;
        return Err(Error::input(format!("the weather ends after {hours} hours"))
            .at(&table.location(table.len() - 1, column))
            .help(
                "a year has 8760, or 8784 with a leap day; give any other span as `mission.table`",
            ));
    }
    Ok(HOUR / each_hour as f64)
}

/// The first line whose letters, in lower case, pass `test`.
fn find_line(source: &Source, test: fn(&str) -> bool) -> Option<usize> {
    let letters = |line: &str| line.chars().filter(char::is_ascii_alphabetic).collect::<String>();
    source.text.lines().take(HEAD_LINES).position(|line| test(&letters(line).to_lowercase()))
}

fn ends_epw_header(letters: &str) -> bool {
    letters.starts_with("dataperiods")
}

fn is_tmy3_header(letters: &str) -> bool {
    letters.starts_with("date") && letters.contains("drybulb")
}

/// Whether a text looks like an EPW or a TMY3 file.
pub(crate) fn is_weather(source: &Source) -> bool {
    find_line(source, ends_epw_header).or(find_line(source, is_tmy3_header)).is_some()
}

/// Reads a weather file for its faults, and gives its warnings.
pub(crate) fn check_weather(
    path: &Path,
    options: &TableOptions,
    files: &Files,
) -> Result<Vec<Diagnostic>> {
    Weather::read(path, options, files).map(|weather| weather.warnings)
}

/// The site on a line that ends in four numbers. `order` places the latitude, the longitude and
/// the time zone among them.
fn site(source: &Source, line: usize, order: [usize; 3]) -> Option<Site> {
    let line = source.text.lines().nth(line)?;
    let separator = ['\t', ';', '|'].into_iter().find(|&mark| line.matches(mark).count() > 3);
    let cells = line.split(separator.unwrap_or(',')).map(|cell| cell.trim_matches([' ', '"']));
    let cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
    let last = cells.last_chunk::<4>()?;
    let [latitude, longitude, zone] =
        order.map(|at| last[at].replace(',', ".").parse::<f64>().ok());
    Site::at(latitude?, longitude?, zone?)
}
