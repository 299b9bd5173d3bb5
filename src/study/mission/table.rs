//! A table of conditions over time, as a spreadsheet or a logger saves it.

use super::climate::{self, HUMIDITY, TEMPERATURE, find, since_new_year};
use super::layer::{Change, Layer};
use super::schema::{AIR, DURATION};
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Range, Value};
use crate::input::table::{Column, Role, Table, TableAccount, TableOptions};
use crate::study::keys::number_at;
use crate::units::display::Unit;
use crate::units::number::counted;
use crate::units::{DAY, Dimension, YEAR};

const DURATION_ROLE: Role = Role { name: "duration", synonyms: &["*duration", "dwell", "length"] };
const SUPPLY: Role =
    Role { name: "supply_voltage", synonyms: &["*supply", "*voltage", "mains", "vin"] };
const DIMMING: Role = Role { name: "dimming", synonyms: &["*dimm", "dim", "*level", "brightness"] };
const ON: Role = Role { name: "on", synonyms: &["onoff", "state", "lit", "switch", "lampon"] };

/// A table with more rows than this is a log, whose last row is like the others. One with fewer
/// is a schedule, whose last row lasts until it repeats.
const SCHEDULE_ROWS: usize = 48;
/// A row this long after the first closes the period.
const ROUND_PERIODS: [f64; 4] = [DAY, 7.0 * DAY, YEAR, YEAR + DAY];
/// A step of a log is a gap from this many usual steps, and this share of the period.
const GAP_IN_STEPS: f64 = 10.0;
const GAP_IN_PERIOD: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Tabulated {
    pub layer: Layer,
    /// Whether it has dates that do not place it in the year.
    pub is_adrift: bool,
    pub warnings: Vec<Diagnostic>,
    pub account: TableAccount,
}

impl Tabulated {
    pub fn read(mission: &Value, options: &TableOptions) -> Result<Self> {
        let table = Table::read(mission["table"].path(), options, mission["table"].files())?;
        let duration = find(&table, &DURATION_ROLE)?;
        let time = duration.map_or_else(|| climate::time_column(&table), Ok)?;
        let mut conditions = [None; 5];
        for (column, role) in
            conditions.iter_mut().zip([HUMIDITY, TEMPERATURE, SUPPLY, DIMMING, ON])
        {
            *column = find(&table, &role)?;
        }
        if conditions.iter().all(Option::is_none) {
            return Err(no_conditions(&table));
        }
        let mut reader = Reader { table: &table, rows: (0..table.len()).collect() };
        let (durations, start) = match duration {
            Some(column) => (reader.durations(mission, column)?, Start::default()),
            None => {
                reader.skip_events(&conditions);
                reader.steps(mission, time)?
            }
        };
        let pieces: Vec<_> = durations.into_iter().zip(reader.changes(conditions)?).collect();
        let layer = Layer::sequence(start.time, &pieces);
        table.assume(format!("the table repeats after {}", Unit::Life.show(layer.period)));
        Ok(Self {
            layer,
            is_adrift: start.is_adrift,
            warnings: table.warnings(),
            account: table.account(),
        })
    }
}

fn no_conditions(table: &Table) -> Error {
    let remedy = match table.likeliest(TEMPERATURE.name).filter(|it| it.measures(Dimension::TEMPERATURE)) {
        Some(column) => format!("if `{0}` is the ambient, give ‹column=\"temperature={0}\"›", column.header),
        None => "head a column temperature, humidity, supply_voltage, dimming or on, or name it in `mission.columns`".to_owned(),
    };
    Error::input("the table has none of the conditions")
        .at(&table.header_location(&table.columns()[0]))
        .help(remedy)
}

/// Where the first row stands in the year.
#[derive(Default)]
struct Start {
    time: f64,
    is_adrift: bool,
}

struct Reader<'t> {
    table: &'t Table,
    /// Those that are used.
    rows: Vec<usize>,
}

impl Reader<'_> {
    fn is_log(&self) -> bool {
        self.table.len() > SCHEDULE_ROWS
    }

    /// A logger writes a row without readings when it is started, read out or stopped.
    fn skip_events(&mut self, conditions: &[Option<&Column>]) {
        let table = self.table;
        let has_reading =
            |row: &usize| conditions.iter().flatten().any(|it| !table.text(*row, it).is_empty());
        let has_remark =
            |row: &usize| table.columns().iter().any(|it| table.text(*row, it) == "Logged");
        let kept: Vec<usize> =
            (0..table.len()).filter(|row| has_reading(row) || !has_remark(row)).collect();
        if (1..table.len()).contains(&kept.len()) {
            table.leave_out(format!(
                "{} of the logger's events",
                counted(table.len() - kept.len(), "row")
            ));
            self.rows = kept;
        }
    }

    fn durations(&self, mission: &Value, column: &Column) -> Result<Vec<f64>> {
        crate::study::keys::refuse(mission, &["period"], "for a table of durations")?;
        let durations = self.whole(column, &self.table.values(column, Dimension::TIME, None)?)?;
        self.check(column, &durations, DURATION, Dimension::TIME)?;
        Ok(durations)
    }

    /// Leaves out the rows of a log that have no time, or repeat one, as when summer time ends.
    fn skip_strays(&mut self, column: &Column, times: &[Option<f64>]) {
        let mut latest = f64::NEG_INFINITY;
        let (kept, strays): (Vec<usize>, Vec<usize>) = self.rows.iter().partition(|&&row| {
            times[row].filter(|&time| time > latest).inspect(|&time| latest = time).is_some()
        });
        if self.table.tolerates(strays.len()) && !kept.is_empty() {
            for row in strays
                .into_iter()
                .filter(|&row| times[row].is_some() || self.table.is_missing(row, column))
            {
                self.table.reject(row, column, "does not follow the times above it");
            }
            self.rows = kept;
        }
    }

    /// How long each row lasts. A row that only closes the period is left off.
    fn steps(&mut self, mission: &Value, column: &Column) -> Result<(Vec<f64>, Start)> {
        let table = self.table;
        let timeline = table.log_times(column, table.is_clock(column).then_some("h"))?;
        self.skip_strays(column, &timeline.seconds);
        let times = self.whole(column, &timeline.seconds)?;
        let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if let Some(at) = steps.iter().position(|&step| !DURATION.contains(step)) {
            return Err(table
                .fault(self.rows[at + 1], column, "does not follow the time in the row above")
                .help("sort the rows by time, give each time once, and use no daylight saving"));
        }
        let first = timeline.start.unwrap_or_default();
        let day =
            first.day.map(|day| since_new_year(day, 365 + usize::from(day.year.is_multiple_of(4))));
        let start = Start {
            time: times[0] + first.clock + day.unwrap_or(0.0),
            is_adrift: first.is_dated && day.is_none(),
        };
        let is_daily = timeline.start.is_some_and(|start| !start.is_dated);
        let span = times[times.len() - 1] - times[0];
        let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-9 * b;
        let last = steps.last().copied().unwrap_or(DAY);
        let is_log = self.is_log();
        let period = match number_at(mission, "period") {
            Some(period) if period < span && !is_near(span, period) => {
                let fault = mission["period"].error("the table is longer than this period");
                return Err(fault.help("lengthen it, or leave it out"));
            }
            Some(period) => period,
            None if ROUND_PERIODS.iter().any(|&period| is_near(span, period)) && last < DAY => span,
            None if is_daily && span < DAY && !is_log => DAY,
            None if is_log || steps.iter().all(|&step| is_near(step, last)) => span + last,
            None => {
                return Err(table
                    .fault(self.rows[steps.len()], column, "starts a row that has no end")
                    .help("say when the table repeats with `mission.period`, such as \"24 h\""));
            }
        };
        self.note_gap(column, &steps, period);
        steps.extend((!is_near(span, period)).then_some(period - span));
        Ok((steps, start))
    }

    fn note_gap(&self, column: &Column, steps: &[f64], period: f64) {
        let mut sorted = steps.to_vec();
        sorted.sort_by(f64::total_cmp);
        let Some(usual) = sorted.get(sorted.len() / 2).filter(|_| self.is_log()) else { return };
        let least = (GAP_IN_STEPS * usual).max(GAP_IN_PERIOD * period);
        if let Some(at) = steps.iter().position(|&step| step > least) {
            let message = format!(
                "the log has no rows for {} from here, and this row is held that long",
                Unit::Life.show(steps[at])
            );
            let warning = Diagnostic::warning("gap_in_log", message)
                .at(&self.table.location(self.rows[at], column));
            self.table
                .guess(warning.help("if the logger was off, fill the gap or cut the log there"));
        }
    }

    fn changes(
        &self,
        [humidity, ambient, supply, dimming, on]: [Option<&Column>; 5],
    ) -> Result<Vec<Change>> {
        let humidity = self.quantity(humidity, Dimension::FRACTION, Range::FRACTION)?;
        let ambient = self.quantity(ambient, Dimension::TEMPERATURE, AIR)?;
        let supply = self.quantity(supply, Dimension::VOLTAGE, Range::NON_NEGATIVE)?;
        let dimming = self.quantity(dimming, Dimension::FRACTION, Range::FRACTION)?;
        let on = self.switch(on)?;
        let change = |row: usize| {
            let [ambient, humidity, supply, dimming, on] =
                [&ambient, &humidity, &supply, &dimming, &on].map(|all| all.get(row).copied());
            // No supply is a power cut.
            let is_off = on == Some(0.0) || supply == Some(0.0);
            let supply = supply.filter(|&volts| volts > 0.0);
            Change { ambient, humidity, supply, dimming, is_off, warming: 0.0 }
        };
        Ok((0..self.rows.len()).map(change).collect())
    }

    /// Every row's value in SI; nothing if the table has no such column.
    fn quantity(
        &self,
        column: Option<&Column>,
        dimension: Dimension,
        range: Range,
    ) -> Result<Vec<f64>> {
        let Some(column) = column else { return Ok(Vec::new()) };
        let values = self.held(column, &climate::readings(self.table, column, dimension)?)?;
        self.check(column, &values, range, dimension)?;
        Ok(values)
    }

    /// One for on and zero for off.
    fn switch(&self, column: Option<&Column>) -> Result<Vec<f64>> {
        let Some(column) = column else { return Ok(Vec::new()) };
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
        self.held(column, &(0..table.len()).map(state).collect::<Result<Vec<_>>>()?)
    }

    /// Fills each missing cell from the row above, and the first from the last.
    fn held(&self, column: &Column, values: &[Option<f64>]) -> Result<Vec<f64>> {
        let values: Vec<Option<f64>> = self.rows.iter().map(|&row| values[row]).collect();
        let Some(mut last) = values.iter().flatten().next_back().copied() else {
            let fault = self.table.fault(0, column, "has no value, nor has any below it");
            return Err(fault.help("fill the column, or delete it"));
        };
        if let Some(row) = values.iter().position(Option::is_none) {
            let (missing, rows) =
                (values.iter().filter(|cell| cell.is_none()).count(), values.len());
            let message = format!("`{}` is missing in {missing} of {rows} rows", column.header);
            let warning = Diagnostic::warning("missing_readings", message)
                .at(&self.table.location(self.rows[row], column));
            self.table.warn(warning.help("the value in the row above is held"));
        }
        let hold = |value: Option<f64>| {
            last = value.unwrap_or(last);
            last
        };
        Ok(values.into_iter().map(hold).collect())
    }

    /// Refuses a missing cell.
    fn whole(&self, column: &Column, values: &[Option<f64>]) -> Result<Vec<f64>> {
        let fault =
            |row| self.table.fault(row, column, "is no time").help("fill or delete the row");
        self.rows.iter().map(|&row| values[row].ok_or_else(|| fault(row))).collect()
    }

    fn check(&self, column: &Column, values: &[f64], range: Range, kind: Dimension) -> Result<()> {
        self.rows.iter().zip(values).try_for_each(|(&row, &value)| {
            let checked = range.check(&column.name, value, kind);
            checked.map_err(|error| error.at(&self.table.location(row, column)))
        })
    }
}
