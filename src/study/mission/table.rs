//! A table of conditions over time, as a spreadsheet or a logger saves it.

use super::calendar::{Calendar, clock_time};
use super::layer::{Change, Layer};
use super::schema::{AIR, DURATION};
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Range, Value};
use crate::input::table::{Column, Role, Table, TableOptions};
use crate::study::schema::number_at;
use crate::units::{DAY, Dimension, YEAR};

const DURATION_ROLE: Role = Role { name: "duration", synonyms: &["*duration", "dwell", "length"] };
const TIME: Role = Role {
    name: "time",
    synonyms: &["timestamp", "datetime", "start", "from", "*time", "hour", "hours", "date", "day"],
};
const TEMPERATURE: Role = Role {
    name: "temperature",
    synonyms: &["ambient", "*ambient", "tamb", "ta", "*drybulb", "*temp", "t"],
};
const HUMIDITY: Role = Role { name: "humidity", synonyms: &["*humid", "rh", "rhum"] };
const SUPPLY: Role =
    Role { name: "supply_voltage", synonyms: &["*supply", "*voltage", "mains", "vin"] };
const DIMMING: Role = Role { name: "dimming", synonyms: &["*dimm", "dim", "*level", "brightness"] };
const ON: Role = Role { name: "on", synonyms: &["onoff", "state", "lit", "switch", "lampon"] };

/// A table with more rows than this is a log, whose last row is like the others. One with fewer
/// is a schedule, whose last row lasts until it repeats.
const SCHEDULE_ROWS: usize = 48;
/// A row this long after the first closes the period.
const ROUND_PERIODS: [f64; 4] = [DAY, 7.0 * DAY, YEAR, YEAR + DAY];

#[derive(Debug)]
pub(super) struct Tabulated {
    pub layer: Layer,
    /// Whether it has dates that do not place it in the year.
    pub is_adrift: bool,
    pub warnings: Vec<Diagnostic>,
}

impl Tabulated {
    pub fn read(mission: &Value) -> Result<Self> {
        let named = mission["columns"].entries();
        let column = named.map(|(role, header)| (role.into(), header.text().into())).collect();
        let options = TableOptions { column, ..TableOptions::default() };
        let table = Table::read(mission["table"].path(), &options, mission["table"].files())?;
        let mut reader = Reader { table: &table, used: Vec::new(), warnings: Vec::new() };
        let (durations, start) = reader.durations(mission)?;
        let changes = reader.changes()?;
        let unused = table.columns().iter().filter(|column| {
            let is_read = reader.used.contains(&column.index) || table.is_clock(column);
            !is_read && table.is_numeric(column)
        });
        reader.warnings.extend(unused.map(|column| {
            Diagnostic::warning(
                "unused_column",
                format!("the column `{}` is not used", column.header),
            )
            .at(&table.header_location(column))
            .help("if it is one of the conditions, name it in `mission.columns`")
        }));
        let pieces: Vec<_> = durations.into_iter().zip(changes).collect();
        let layer = Layer::sequence(start.time, &pieces);
        Ok(Self { layer, is_adrift: start.is_adrift, warnings: reader.warnings })
    }
}

/// Where the first row stands in the year.
#[derive(Default)]
struct Start {
    time: f64,
    is_dated: bool,
    is_adrift: bool,
}

struct Reader<'t> {
    table: &'t Table,
    used: Vec<usize>,
    warnings: Vec<Diagnostic>,
}

impl<'t> Reader<'t> {
    fn find(&mut self, role: &Role) -> Result<Option<&'t Column>> {
        let column = self.table.find_among(role, &|column| !self.used.contains(&column.index))?;
        self.used.extend(column.map(|column| column.index));
        Ok(column)
    }

    /// How long each row lasts. A row that only closes the period is left off.
    fn durations(&mut self, mission: &Value) -> Result<(Vec<f64>, Start)> {
        let table = self.table;
        if let Some(column) = self.find(&DURATION_ROLE)? {
            crate::study::schema::refuse(mission, &["period"], "for a table of durations")?;
            let durations = self.whole(column, table.values(column, Dimension::TIME, None)?)?;
            self.check(column, &durations, DURATION, Dimension::TIME)?;
            return Ok((durations, Start::default()));
        }
        let column = self.find(&TIME)?.ok_or_else(|| table.lacks(&TIME))?;
        let is_clock = table.is_clock(column);
        let times = match is_clock {
            true => table.times(column, "h")?,
            false => table.values(column, Dimension::TIME, None)?,
        };
        let times = self.whole(column, times)?;
        let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if let Some(row) = steps.iter().position(|&step| !DURATION.contains(step)) {
            return Err(table
                .fault(row + 1, column, "does not follow the time in the row above")
                .help("sort the rows by time, give each time once, and use no daylight saving"));
        }
        let start =
            if is_clock { self.start() } else { Start { time: times[0], ..Start::default() } };
        let span = times[times.len() - 1] - times[0];
        let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-9 * b;
        let last = steps.last().copied().unwrap_or(DAY);
        let is_log = table.len() > SCHEDULE_ROWS;
        let period = match number_at(mission, "period") {
            Some(period) if period < span && !is_near(span, period) => {
                let fault = mission["period"].error("the table is longer than this period");
                return Err(fault.help("lengthen it, or leave it out"));
            }
            Some(period) => period,
            None if ROUND_PERIODS.iter().any(|&period| is_near(span, period)) && last < DAY => span,
            None if is_clock && !start.is_dated && span < DAY && !is_log => DAY,
            None if is_log || steps.iter().all(|&step| is_near(step, last)) => span + last,
            None => {
                return Err(table
                    .fault(table.len() - 1, column, "starts a row that has no end")
                    .help("say when the table repeats with `mission.period`, such as \"24 h\""));
            }
        };
        steps.extend((!is_near(span, period)).then_some(period - span));
        Ok((steps, start))
    }

    /// From the dates and clock times of the first row.
    fn start(&self) -> Start {
        let (table, mut start) = (self.table, Start::default());
        let stamps = table.columns().iter().filter(|column| table.is_clock(column));
        for stamp in stamps.take(2).map(|column| table.text(0, column)) {
            let digits = |text: &'t str| text.trim_end_matches(|c: char| c.is_ascii_digit()).len();
            let (date, clock) = stamp
                .split_at(stamp.find(':').map_or(stamp.len(), |colon| digits(&stamp[..colon])));
            let plain = clock.split(['Z', '+', '-', '.', ',']).next();
            start.time += plain.and_then(clock_time).unwrap_or(0.0);
            let fields = date.split(|c: char| !c.is_ascii_digit());
            let fields: Vec<usize> = fields.filter_map(|field| field.parse().ok()).collect();
            start.is_dated |= !date.is_empty();
            match fields[..] {
                [year @ 1000..=9999, month @ 1..=12, day @ 1..=31] => {
                    let days = 365 + usize::from(year.is_multiple_of(4));
                    let first = Calendar { days, site: None }.first_of(month - 1);
                    start.time += (first + day - 1) as f64 * DAY;
                }
                [] | [1, 1, _] => {}
                _ => start.is_adrift = true,
            }
        }
        start
    }

    fn changes(&mut self) -> Result<Vec<Change>> {
        let table = self.table;
        let taken = self.used.len();
        let humidity = self.quantity(&HUMIDITY, Dimension::FRACTION, Range::FRACTION)?;
        let ambient = self.quantity(&TEMPERATURE, Dimension::TEMPERATURE, AIR)?;
        let supply = self.quantity(&SUPPLY, Dimension::VOLTAGE, Range::NON_NEGATIVE)?;
        let dimming = self.quantity(&DIMMING, Dimension::FRACTION, Range::FRACTION)?;
        let on = self.switch()?;
        if self.used.len() == taken {
            return Err(Error::input("the table has none of the conditions")
                .at(&table.header_location(&table.columns()[0]))
                .help("head a column temperature, humidity, supply_voltage, dimming or on, or name it in `mission.columns`"));
        }
        let change = |row: usize| {
            let [ambient, humidity, supply, dimming, on] =
                [&ambient, &humidity, &supply, &dimming, &on].map(|all| all.get(row).copied());
            // No supply is a power cut.
            let is_off = on == Some(0.0) || supply == Some(0.0);
            let supply = supply.filter(|&volts| volts > 0.0);
            Change { ambient, humidity, supply, dimming, is_off, warming: 0.0 }
        };
        Ok((0..table.len()).map(change).collect())
    }

    /// Every row's value in SI; nothing if the table has no such column.
    fn quantity(&mut self, role: &Role, dimension: Dimension, range: Range) -> Result<Vec<f64>> {
        let Some(column) = self.find(role)? else { return Ok(Vec::new()) };
        let table = self.table;
        let unit = (dimension == Dimension::VOLTAGE).then_some("V");
        let mut values = table.values(column, dimension, unit)?;
        // Bare numbers such as 40 and 100 can only be percentages.
        if dimension == Dimension::FRACTION && values.iter().flatten().any(|&value| value > 2.0) {
            values = table.values(column, dimension, Some("%"))?;
        }
        let values = self.held(column, values)?;
        self.check(column, &values, range, dimension)?;
        Ok(values)
    }

    /// One for on and zero for off.
    fn switch(&mut self) -> Result<Vec<f64>> {
        let Some(column) = self.find(&ON)? else { return Ok(Vec::new()) };
        let table = self.table;
        let state = |row: usize| {
            let text = table.text(row, column).to_lowercase();
            match (text.as_str(), table.number_in(&text)) {
                ("on" | "true" | "yes", _) | (_, Some((1.0, ""))) => Ok(Some(1.0)),
                ("off" | "false" | "no", _) | (_, Some((0.0, ""))) => Ok(Some(0.0)),
                _ if table.is_missing(row, column) => Ok(None),
                _ => Err(table.fault(row, column, "is neither on nor off").help("write 1 or 0")),
            }
        };
        let states = (0..table.len()).map(state).collect::<Result<_>>()?;
        self.held(column, states)
    }

    /// Fills each missing cell from the row above, and the first from the last.
    fn held(&mut self, column: &Column, values: Vec<Option<f64>>) -> Result<Vec<f64>> {
        let Some(mut last) = values.iter().flatten().next_back().copied() else {
            let fault = self.table.fault(0, column, "has no value, nor has any below it");
            return Err(fault.help("fill the column, or delete it"));
        };
        if let Some(row) = values.iter().position(Option::is_none) {
            let (missing, rows) =
                (values.iter().filter(|cell| cell.is_none()).count(), values.len());
            let message = format!("`{}` is missing in {missing} of {rows} rows", column.header);
            let warning = Diagnostic::warning("missing_readings", message)
                .at(&self.table.location(row, column));
            self.warnings.push(warning.help("the value in the row above is held"));
        }
        let hold = |value: Option<f64>| {
            last = value.unwrap_or(last);
            last
        };
        Ok(values.into_iter().map(hold).collect())
    }

    /// Refuses a missing cell.
    fn whole(&self, column: &Column, values: Vec<Option<f64>>) -> Result<Vec<f64>> {
        let fault =
            |row| self.table.fault(row, column, "is no time").help("fill or delete the row");
        values.into_iter().enumerate().map(|(row, value)| value.ok_or_else(|| fault(row))).collect()
    }

    fn check(&self, column: &Column, values: &[f64], range: Range, kind: Dimension) -> Result<()> {
        values.iter().enumerate().try_for_each(|(row, &value)| {
            let checked = range.check(&column.name, value, kind);
            checked.map_err(|error| error.at(&self.table.location(row, column)))
        })
    }
}

/// The table reader's remedies name flags, which a study does not have.
pub(super) fn without_flags(error: Error) -> Error {
    const REMEDIES: [(&str, &str); 4] = [
        ("--column", "name the column in the study, as in `mission.columns.time = \"Elapsed\"`"),
        ("--unit", "write the unit in the header, as in `time (h)` or `temperature (degC)`"),
        ("--decimal", "write the numbers with no mark between thousands"),
        ("--date-order", "write the dates as 2024-01-31"),
    ];
    let reworded = |fault: &Diagnostic| {
        let Some(remedy) = fault.remedy() else { return fault.clone() };
        let own = REMEDIES.iter().find(|(flag, _)| remedy.contains(flag));
        let plain: Vec<&str> = remedy.split("; ").filter(|part| !part.contains("--")).collect();
        fault.clone().help(own.map_or_else(|| plain.join("; "), |(_, text)| (*text).into()))
    };
    Error::unless_empty(error.diagnostics().iter().map(reworded).collect()).err().unwrap_or(error)
}
