//! Which columns of a table hold the times, the units, the conditions and the readings.

use super::beside;
use super::test::Quantity;
use crate::error::{Diagnostic, Result};
use crate::fit::optical::stated::{self, Stated, has_word, split_at_number};
use crate::input::table::{Column, Role, Statistic, Table};
use crate::units::{Converter, Dimension, HOUR};

pub(super) const TIME: Role = Role {
    name: "time",
    synonyms: &[
        "hours",
        "hour",
        "hrs",
        "hr",
        "h",
        "elapsed time",
        "test time",
        "*hours",
        "*elapsed",
        "t",
        "age",
        "*time",
        "duration",
        "days",
        "date",
    ],
};
const TEMPERATURE: Role = Role {
    name: "temperature",
    synonyms: &[
        "case temperature",
        "ts",
        "tc",
        "tsp",
        "tcase",
        "*case",
        "temp",
        "T",
        "tj",
        "*temp",
    ],
};
const UNIT: Role = Role {
    name: "unit",
    synonyms: &[
        "unit id",
        "sample",
        "sample id",
        "id",
        "led",
        "dut",
        "device",
        "serial",
        "sn",
        "specimen",
        "lamp",
        "units",
        "samples",
        "no",
        "nr",
        "#",
        "number",
        "item",
        "name",
        "*sample",
        "*unit",
        "*serial",
        "led id",
        "led no",
        "dut id",
        "dut no",
        "device id",
        "part",
        "statistic",
    ],
};
const COUNT: Role = Role {
    name: "units",
    synonyms: &["sample size", "samples", "n", "count", "qty", "quantity", "*units", "*samples"],
};
const FAILURES: Role = Role { name: "failures", synonyms: &["*fail"] };
const CONDITION: Role =
    Role { name: "condition", synonyms: &["*condition", "test", "group", "data set", "stress"] };
const INITIAL: Role = Role { name: "initial", synonyms: &["*initial"] };
const LUMEN: Role = Role {
    name: "value",
    synonyms: &[
        "*maintenance",
        "lm",
        "*relative",
        "*normali",
        "flux",
        "*mean",
        "*average",
        "*flux",
        "*lumen",
        "*lumin",
        "*output",
        "*light",
        "*radiant",
        "reading",
    ],
};
const COLOUR: Role =
    Role { name: "value", synonyms: &["*duv", "*δuv", "*deltauv", "*shift", "*colo", "*chroma"] };

pub(super) const LUMEN_WORDS: &str = "lumen* lumin* flux maintenance lm output light";
pub(super) const COLOUR_WORDS: &str = "colo* chroma* duv du δu δuv shift";
/// What else a report tabulates against time.
pub(super) const OTHER_WORDS: &str =
    "voltage vf cct cri ra humidity rh wavelength efficacy ambient air";

/// A column of readings.
pub(super) struct Series<'a> {
    pub column: &'a Column,
    /// The time that its header gives, in seconds.
    pub time: Option<f64>,
    /// Its own column of times, where tests stand side by side.
    pub clock: Option<&'a Column>,
    pub stated: Stated,
}

pub(super) struct Layout<'a> {
    /// `None` for a table with a column for each time.
    pub time: Option<&'a Column>,
    pub series: Vec<Series<'a>>,
    /// Whether each of `series` is a unit or a condition of its own.
    pub is_by_column: bool,
    pub unit: Option<&'a Column>,
    pub conditions: Conditions<'a>,
}

pub(super) struct Conditions<'a> {
    pub temperature: Option<&'a Column>,
    pub current: Option<&'a Column>,
    pub count: Option<&'a Column>,
    pub failures: Option<&'a Column>,
    /// Text such as `85 °C, 700 mA` or `Lot B`.
    pub label: Option<&'a Column>,
}

impl<'a> Conditions<'a> {
    pub fn of(table: &'a Table, time: Option<&Column>) -> Result<Self> {
        let temperature = stated::temperature_column(table, &TEMPERATURE)?;
        let is_count = |column: &Column| {
            table.is_numeric(column)
                && !stated::is_lettered(table, column)
                && !numbers_units(table, column)
        };
        let failures = table.find_among(&FAILURES, &|column| table.is_numeric(column))?;
        let states_stress = |column: &&Column| {
            let first = table.text(0, column);
            (first.contains(['°', '℃']) || has_word(first, "ma degc"))
                && Stated::in_lines([first]).has_stress()
        };
        let current = stated::current_column(table)?;
        let mut unnamed = table.columns().iter().filter(|c| !is_among(c, &[temperature, current]));
        Ok(Self {
            temperature: temperature.filter(|column| !is_among(column, &[time])),
            current,
            count: table.find_among(&COUNT, &|c| is_count(c) && !is_among(c, &[failures]))?,
            failures,
            label: table.find(&CONDITION)?.or_else(|| unnamed.find(states_stress)),
        })
    }

    fn includes(&self, column: &Column) -> bool {
        is_among(column, &[self.temperature, self.current, self.count, self.failures, self.label])
    }
}

fn is_among(column: &Column, others: &[Option<&Column>]) -> bool {
    others.iter().flatten().any(|other| other.index == column.index)
}

/// Whether a column counts 1, 2, 3 like the names of units.
fn numbers_units(table: &Table, column: &Column) -> bool {
    ["1", "2"].iter().all(|number| (0..table.len()).any(|row| table.text(row, column) == *number))
}

impl<'a> Layout<'a> {
    /// `None` if the table has no times.
    pub fn of(table: &'a Table, quantity: Quantity) -> Result<Option<Self>> {
        let timed = timed_columns(table, quantity);
        let has_rows_of_times = |column: &Column| {
            let is_long = |row| matches!(table.number(row, column), Ok(Some((n, _))) if n >= 100.0);
            table.is_numeric(column)
                && !column.measures(Dimension::TEMPERATURE)
                && (timed.is_empty() || (0..table.len().min(1000)).any(is_long))
                && !timed.iter().any(|series| series.column.index == column.index)
        };
        let has_units =
            timed.iter().any(|series| series.column.header.contains(char::is_alphabetic));
        let is_first_of_name = |column: &Column| {
            table.columns()[..column.index].iter().all(|other| other.header != column.header)
        };
        let eligible =
            |column: &Column| !has_units && has_rows_of_times(column) && is_first_of_name(column);
        let time = stated::column_of(table, &TIME, Dimension::TIME, &eligible)?;
        if time.is_none() && timed.is_empty() {
            return Ok(None);
        }
        let conditions = Conditions::of(table, time)?;
        let is_free = |column: &Column| !conditions.includes(column) && !is_among(column, &[time]);
        let may_name_units = |column: &Column| {
            let is_lettered = column.header.rsplit([' ', '_']).next().is_some_and(|w| w.len() == 1);
            is_free(column)
                && !column.header.contains(char::is_numeric)
                && !(is_lettered && column.header.len() > 4 && !column.header.ends_with('#'))
        };
        let mut unit = table.find_among(&UNIT, &may_name_units)?;
        let mut free = table.columns().iter().filter(|column| is_free(column));
        let mut layout = if let Some(first) = time {
            unit = unit.or_else(|| free.find(|column| names_units(table, column)));
            let others = |column: &Column| is_free(column) && !is_among(column, &[unit]);
            let (series, is_by_column) =
                value_columns(table, quantity, first, unit.is_some(), &others)?;
            Self { time, series, is_by_column, unit, conditions }
        } else {
            let is_label = |column: &&Column| {
                column.index < timed[0].column.index
                    && !has_word(&column.header, "initial")
                    && (column.index == 0 || !table.is_numeric(column))
            };
            unit =
                unit.or_else(|| free.find(is_label).inspect(|column| doubt_names(table, column)));
            Self { time, series: timed, is_by_column: false, unit, conditions }
        };
        layout.add_initial(table, quantity)?;
        Ok(Some(layout))
    }

    /// Records the roles in the table's account, and spares a report's other quantities a warning.
    pub fn claim(&self, table: &Table, quantity: Quantity) {
        let what = if quantity == Quantity::Lumen { "light" } else { "colour shift" };
        for series in &self.series {
            table.claim(
                series.column,
                if series.time.is_some() {
                    format!("{what} at each time")
                } else {
                    what.to_owned()
                },
            );
            series.clock.into_iter().for_each(|clock| table.claim(clock, TIME.name));
        }
        self.unit.into_iter().for_each(|column| table.claim(column, "unit's name"));
        self.conditions.label.into_iter().for_each(|column| table.claim(column, CONDITION.name));
        for column in table.unclaimed() {
            let is_other =
                is_foreign(&column.header, quantity) || is_foreign(&column.group, quantity);
            let is_air = has_word(&column.header, "ambient air");
            if (is_other && !(is_air && self.conditions.temperature.is_none()))
                || Statistic::named(&column.header).is_some()
                || has_word(&column.header, "u v x y initial")
            {
                table.dismiss(column);
            }
        }
    }

    /// Reports often give each unit's first flux a column of its own, with no time in its header.
    fn add_initial(&mut self, table: &'a Table, quantity: Quantity) -> Result<()> {
        let has_zero = self.series.iter().any(|series| series.time == Some(0.0));
        let is_flux = |column: &Column| {
            table.is_numeric(column)
                && !is_foreign(&column.header, quantity)
                && !has_word(&column.header, "u v x y")
        };
        if quantity == Quantity::Lumen
            && !has_zero
            && !self.is_by_column
            && let Some(column) = table.find_among(&INITIAL, &is_flux)?
        {
            self.series.insert(
                0,
                Series { column, time: Some(0.0), clock: None, stated: Stated::default() },
            );
        }
        Ok(())
    }
}

/// A first column of numbers such as 55, 85 and 105 is more likely a condition than names.
fn doubt_names(table: &Table, column: &Column) {
    let numbers = (0..table.len()).filter_map(|row| table.number_in(table.text(row, column)));
    let numbers: Vec<f64> = numbers.map(|number| number.0).collect();
    let is_serial = numbers.windows(2).any(|pair| pair[1] - pair[0] == 1.0);
    if numbers.len() == table.len()
        && !is_serial
        && numbers.iter().all(|n| (20.0..=5000.0).contains(n))
    {
        let header = &column.header;
        let message = format!("the column `{header}` is taken for the names of units of one test");
        let remedy = format!(
            "if it is their condition, give ‹column=\"temperature={header}\"›, or likewise `current`"
        );
        let place = table.header_location(column);
        table.guess(Diagnostic::warning("role_assumed", message).at(&place).help(remedy));
    }
}

/// Whether a column without a telling header holds names: text that changes and comes again.
fn names_units(table: &Table, column: &Column) -> bool {
    let cells = || (0..table.len()).map(|row| table.text(row, column));
    let first = table.text(0, column);
    !table.is_numeric(column)
        && !has_word(&column.header, "note* remark* comment* operator status result")
        && cells().all(|cell| !cell.is_empty())
        && cells().any(|cell| cell != first)
        && cells().skip(1).any(|cell| cell == first)
}

/// Whether a header names something other than `quantity`.
pub(super) fn is_foreign(header: &str, quantity: Quantity) -> bool {
    let rival = if quantity == Quantity::Lumen { COLOUR_WORDS } else { LUMEN_WORDS };
    has_word(header, rival) || has_word(header, OTHER_WORDS)
}

/// The readings of a table with a row for each time, and whether there is a column for each unit.
fn value_columns<'a>(
    table: &'a Table,
    quantity: Quantity,
    time: &Column,
    has_unit_column: bool,
    is_free: &dyn Fn(&Column) -> bool,
) -> Result<(Vec<Series<'a>>, bool)> {
    let role = if quantity == Quantity::Lumen { &LUMEN } else { &COLOUR };
    let conditions = stated::by_column(table);
    let clocks: Vec<&Column> =
        table.columns().iter().filter(|column| column.header == time.header).collect();
    let beside = beside::conditions(table, &clocks);
    let stated = |column: &Column| {
        let block = clocks.iter().rposition(|clock| clock.index < column.index);
        conditions[column.index].or(block.map(|block| beside[block]).unwrap_or_default())
    };
    let series = |column: &'a Column| {
        let clock = clocks.iter().copied().rfind(|clock| clock.index < column.index);
        Series { column, time: None, clock, stated: stated(column) }
    };
    if let Some(chosen) = table.find_among(role, &|_| false)? {
        return Ok((vec![series(chosen)], false));
    }
    let statistic = |column: &Column| Statistic::named(&column.header);
    let is_candidate = |column: &Column| {
        is_free(column)
            && table.is_numeric(column)
            && column.header != time.header
            && !table.is_clock(column)
            && !is_foreign(&column.header, quantity)
            && !has_word(&column.header, "initial index unnamed")
            && !(column.index == 0 && column.header == "1")
            && statistic(column).is_none_or(|statistic| statistic == Statistic::Mean)
    };
    let candidates: Vec<&Column> = table.columns().iter().filter(|c| is_candidate(c)).collect();
    let is_numbered = |column: &&Column| {
        let last_word = column.header.rsplit([' ', '_', '-']).next().unwrap_or_default();
        let is_letter = last_word.len() == 1 && last_word.chars().all(char::is_alphabetic);
        is_letter
            || clocks.len() > 1
            || conditions[column.index].has_stress()
            || column.header.contains(char::is_numeric)
    };
    let numbered: Vec<&Column> = candidates.iter().copied().filter(is_numbered).collect();
    let has_conditions = numbered.iter().all(|column| stated(column).has_stress());
    if numbered.len() >= 2 && (has_conditions || !has_unit_column) {
        return Ok((numbered.into_iter().map(series).collect(), !has_unit_column));
    }
    let only = if let [only] = candidates[..] { Some(only) } else { None };
    let column = table.find_among(role, &is_candidate)?.or(only);
    Ok((vec![series(column.ok_or_else(|| table.lacks(role))?)], false))
}

/// The columns whose headers are times, such as `1008h`, `LM 2,000 hrs` or plain `3000`.
fn timed_columns(table: &Table, quantity: Quantity) -> Vec<Series<'_>> {
    let corner = table.columns()[0].unit.as_deref();
    let corner = corner.and_then(|unit| Converter::parse_any_case(unit, Dimension::TIME).ok());
    let columns = table.columns().iter().filter(|column| !is_foreign(&column.header, quantity));
    let mut found: Vec<(&Column, HeaderTime)> =
        columns.filter_map(|column| Some((column, HeaderTime::read(column)?))).collect();
    if found.iter().any(|(column, _)| !is_foreign(&column.group, quantity)) {
        found.retain(|(column, _)| !is_foreign(&column.group, quantity));
    }
    // A column without a header goes by its number.
    found.retain(|(column, _)| column.header != (column.index + 1).to_string());
    if found.iter().filter(|(_, time)| time.unit.is_some()).count() >= 2 {
        found.retain(|(_, time)| time.unit.is_some() || time.stem.is_empty());
    }
    let later = || found.iter().map(|(_, time)| time).filter(|time| time.number > 0.0);
    let Some(stem) = later().next_back().map(|time| time.stem.clone()) else { return Vec::new() };
    let has_plain_zero = found.iter().any(|(_, time)| time.number == 0.0 && time.stem == stem);
    found.retain(|(column, time)| {
        let is_start = time.number == 0.0 && !has_plain_zero;
        time.stem == stem || (is_start && !has_word(&column.header, "u v x y"))
    });
    let largest = found.iter().map(|(_, time)| time.number).fold(0.0, f64::max);
    let least = found.iter().map(|(_, time)| time.number).fold(largest, f64::min);
    // Beside a column of times, `LED0` and `LED1` are names of units.
    let has_unit =
        (corner.is_some() && stem.is_empty()) || found.iter().any(|(_, time)| time.unit.is_some());
    let is_alone = found.iter().filter(|(_, time)| 20.0 * time.number > largest).count() < 2;
    let are_spread = largest >= 100.0
        && (!is_alone || least == 0.0)
        && largest - least >= 10.0 * found.len() as f64;
    let has_zero = least == 0.0;
    if found.len() < 2 || !(are_spread || (has_unit && (has_zero || corner.is_none()))) {
        return Vec::new();
    }
    let shared = found.iter().find_map(|(_, time)| time.unit).or(corner);
    let conditions = stated::by_column(table);
    let series = found.into_iter().map(|(column, time)| {
        let seconds = time.unit.or(shared).map_or(time.number * HOUR, |u| u.to_si(time.number));
        Series { column, time: Some(seconds), clock: None, stated: conditions[column.index] }
    });
    series.collect()
}

struct HeaderTime {
    number: f64,
    unit: Option<Converter>,
    /// The rest of the header's letters, which columns of one quantity share.
    stem: String,
}

impl HeaderTime {
    fn read(column: &Column) -> Option<Self> {
        let header = column.header.as_str();
        let in_thousands = has_word(header, "k kh khr khrs");
        let (before, number, after) = split_at_number(header, !in_thousands)?;
        if after.contains(|c: char| c.is_ascii_digit()) || Stated::in_lines([header]).has_stress() {
            return None;
        }
        let words = format!("{before} {after}");
        let (mut unit, mut stem) = (None, String::new());
        for word in words.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
            let spelling = if word.eq_ignore_ascii_case("k") { "kh" } else { word };
            // `S1` and `D1` are names of units.
            let may_be_unit = word.len() > 1 || after.contains(word) || has_word(word, "h");
            match Converter::parse_any_case(spelling, Dimension::TIME) {
                Ok(found) if may_be_unit => unit = unit.or(Some(found)),
                _ if has_word(word, "t time at after initial x") => {}
                _ => stem.push_str(&word.to_lowercase()),
            }
        }
        let below =
            column.unit.as_ref().and_then(|u| Converter::parse_any_case(u, Dimension::TIME).ok());
        Some(Self { number, unit: unit.or(below), stem })
    }
}
