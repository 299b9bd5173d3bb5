//! The operating points of an LED, as a table gives them.

use std::collections::BTreeMap;
use std::path::Path;

use super::REFERENCE;
use crate::error::{Diagnostic, Error, Files, Result};
use crate::fit::optical::readings::Levels;
use crate::fit::optical::stated::{self, CURRENT, Stated, has_word};
use crate::input::table::{Column, Role, Screen, Table, TableAccount, TableOptions};
use crate::numerics::Line;
use crate::units::Dimension;
use crate::units::number::{count, counted};

/// More points than this are averaged in cells of 2 % in current and 1 K.
const MOST_POINTS: usize = 20_000;
/// No LED or module drops more volts.
const HIGHEST_VOLTAGE: f64 = 1000.0;
/// Under this share of the largest current only leakage flows. Under the second it may: there, a
/// low voltage or no light shows it.
const LEAKAGE: f64 = 1e-6;
const TURN_ON: f64 = 1e-3;
/// What else a photometer reports.
const OTHER_WORDS: &str = "cct cri ra x y wavelength peak dominant duv min max power wpe eqe";

const TEMPERATURE: Role = Role {
    name: "temperature",
    synonyms: &["tj", "*junction", "temp", "T", "tc", "ts", "tsp", "*case", "*temp", "ta"],
};
const VOLTAGE: Role =
    Role { name: "voltage", synonyms: &["vf", "v", "uf", "u", "*voltage", "*vf"] };
const FLUX: Role = Role {
    name: "flux",
    synonyms: &[
        "luminous flux",
        "lumens",
        "lm",
        "phi",
        "φ",
        "φv",
        "*flux",
        "*lumen",
        "*lumin",
        "*light",
        "*output",
    ],
};
const RADIANT: Role = Role {
    name: "radiant",
    synonyms: &["*radiant", "*optical", "popt", "prad", "φe", "*flux", "*light", "*output", "po"],
};
const EFFICACY: Role = Role { name: "efficacy", synonyms: &["*efficacy"] };

/// Amperes and kelvin, and whatever was measured there.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Point {
    pub current: f64,
    pub temperature: f64,
    pub voltage: Option<f64>,
    /// Lumens.
    pub flux: Option<f64>,
    /// Watts of light.
    pub radiant: Option<f64>,
    /// A share of the flux at some rated point.
    pub relative: Option<f64>,
    /// Lumens per watt.
    pub efficacy: Option<f64>,
}

/// What a column measures, its dimension and its unit where the header has none.
struct Measure {
    role: &'static Role,
    dimension: Dimension,
    unit: &'static str,
    field: fn(&mut Point) -> &mut Option<f64>,
    fits: fn(&Column) -> bool,
}

fn is_relative(column: &Column) -> bool {
    column.measures(Dimension::FRACTION) || has_word(&column.header, "rel relative norm*")
}

fn is_radiant(column: &Column) -> bool {
    column.measures(Dimension::POWER) || has_word(&column.header, "radiant optical popt prad")
}

const MEASURES: [Measure; 5] = [
    Measure {
        role: &VOLTAGE,
        dimension: Dimension::VOLTAGE,
        unit: "V",
        field: |point| &mut point.voltage,
        fits: |column| !has_word(&column.header, "min max delta δvf relative"),
    },
    Measure {
        role: &FLUX,
        dimension: Dimension::LUMINOUS_FLUX,
        unit: "lm",
        field: |point| &mut point.flux,
        fits: |column| {
            !is_relative(column)
                && !is_radiant(column)
                && !column.measures(Dimension::EFFICACY)
                && !has_word(&column.header, "min max effic*")
        },
    },
    Measure {
        role: &RADIANT,
        dimension: Dimension::POWER,
        unit: "W",
        field: |point| &mut point.radiant,
        fits: |column| {
            is_radiant(column)
                && !is_relative(column)
                && !has_word(&column.header, "electric* input pel pin effic*")
                && has_word(&column.header, "radi* opt* popt prad φe flux light output po")
        },
    },
    Measure {
        role: &Role { name: "relative", ..FLUX },
        dimension: Dimension::FRACTION,
        unit: "",
        field: |point| &mut point.relative,
        fits: |column| {
            is_relative(column) && !has_word(&column.header, "effic* wpe eqe humidity rh volt* vf")
        },
    },
    Measure {
        role: &EFFICACY,
        dimension: Dimension::EFFICACY,
        unit: "lm/W",
        field: |point| &mut point.efficacy,
        fits: |column| !is_relative(column),
    },
];

/// At least one point, each with a current above zero.
#[derive(Debug, Clone)]
pub(crate) struct Points {
    pub points: Vec<Point>,
    pub warnings: Vec<Diagnostic>,
    pub accounts: Vec<TableAccount>,
}

impl Points {
    pub fn read(path: &Path, options: &TableOptions, files: &Files) -> Result<Self> {
        let mut this = Self { points: Vec::new(), warnings: Vec::new(), accounts: Vec::new() };
        let (mut inherited, mut refusal) = (Stated::default(), None);
        for table in Table::read_blocks(path, options, files)? {
            let titles = stated::titles(&table, inherited);
            inherited = titles[titles.len() - 1].1;
            if let Some(lack) = this.add(&table, &titles)? {
                this.warnings.extend(
                    lack.clone().code("table_ignored").context("ignored").into_diagnostics(),
                );
                refusal.get_or_insert(lack);
                table.leave_out("all of it, since it lacks a current or a reading");
            } else {
                this.warnings.extend(table.warnings());
            }
            this.accounts.push(table.account());
        }
        if this.points.is_empty() {
            let empty =
                Error::input(format!("{} has no readings at a current above zero", path.display()));
            return Err(
                refusal.unwrap_or(empty.help("give a row for each current and temperature"))
            );
        }
        if this.points.len() > MOST_POINTS {
            this.thin();
        }
        Ok(this)
    }

    /// Adds the points of a table, or says which column it lacks.
    fn add(&mut self, table: &Table, titles: &[(usize, Stated)]) -> Result<Option<Error>> {
        let read = |column: Option<&Column>, dimension| match column {
            Some(column) => stated::stress_values(table, column, dimension).map(|mut values| {
                stated::fill_gaps(&mut values);
                values
            }),
            None => Ok(vec![None; table.len()]),
        };
        let current_columns = current_columns(table)?;
        let currents = current_columns.iter().map(|&column| read(Some(column), Dimension::CURRENT));
        let currents: Vec<_> = currents.collect::<Result<_>>()?;
        let temperatures =
            read(stated::temperature_column(table, &TEMPERATURE)?, Dimension::TEMPERATURE)?;
        let (mut columns, conditions) = (Vec::new(), stated::by_column(table));
        for measure in &MEASURES {
            for column in measure.columns(table, &conditions)? {
                table.claim(column, measure.role.name);
                let shares_condition =
                    |current: &&Column| conditions[current.index] == conditions[column.index];
                let own = current_columns.iter().position(shares_condition);
                let Some(own) = own.or((current_columns.len() < 2).then_some(0)) else {
                    return Ok(Some(table.lacks(&CURRENT)));
                };
                columns.push((
                    measure,
                    column,
                    conditions[column.index],
                    currents.get(own),
                    measure.values(table, column)?,
                ));
            }
        }
        if columns.is_empty() {
            return Ok(Some(table.lacks(&VOLTAGE)));
        }
        let has_temperatures = temperatures.iter().any(Option::is_some);
        let largest = currents.iter().flatten().flatten().fold(0.0, |a: f64, &b| a.max(b));
        let voltages = columns.iter().filter(|it| it.0.dimension == Dimension::VOLTAGE);
        let highest =
            voltages.flat_map(|it| it.4.iter().flatten()).fold(0.0, |a: f64, &b| a.max(b));
        let (mut dark, mut is_assumed) = (0, false);
        for row in 0..table.len() {
            let title = titles[titles.partition_point(|title| title.0 <= row) - 1].1;
            let first = self.points.len();
            for (measure, column, stated, currents, values) in &columns {
                let Some(value) = values[row] else { continue };
                let current = currents.and_then(|currents| currents[row]);
                let own = Stated { temperature: temperatures[row], current, ..Stated::default() };
                let Stated { temperature, current, .. } = stated.or(own).or(title);
                let is_unknown = temperature.is_none() && has_temperatures;
                let Some(current) = current.filter(|_| !is_unknown) else {
                    if current_columns.is_empty() && current.is_none() {
                        return Ok(Some(table.lacks(&CURRENT)));
                    }
                    table.reject(row, column, "has no current or temperature");
                    continue;
                };
                let is_voltage = measure.dimension == Dimension::VOLTAGE;
                let is_unlit = value <= if is_voltage { 0.5 * highest } else { 0.0 };
                if current <= LEAKAGE * largest || (is_unlit && current < TURN_ON * largest) {
                    dark += 1;
                    continue;
                } else if value <= 0.0 || (is_voltage && value > HIGHEST_VOLTAGE) {
                    return Err(table
                        .fault(row, column, "is not that of a lit LED")
                        .help("correct it or its unit, or empty the cell"));
                }
                is_assumed |= temperature.is_none();
                let temperature = temperature.unwrap_or(REFERENCE);
                let is_same = |point: &Point| {
                    point.current == current && point.temperature.total_cmp(&temperature).is_eq()
                };
                let index = self.points[first..]
                    .iter()
                    .position(is_same)
                    .map_or(self.points.len(), |at| first + at);
                if index == self.points.len() {
                    self.points.push(Point { current, temperature, ..Point::default() });
                }
                *(measure.field)(&mut self.points[index]) = Some(value);
            }
        }
        if dark > 0 {
            table.leave_out(format!(
                "{} below turn-on, where only leakage flows",
                counted(dark, "reading")
            ));
        }
        if is_assumed {
            let message =
                "the table states no temperature, so its readings are taken to be at 25 °C";
            let warning = Diagnostic::warning("temperature_assumed", message);
            table.guess(warning.help("add a column of junction temperatures"));
        }
        let is_other = |column: &&Column| has_word(&column.header, OTHER_WORDS);
        table.unclaimed().filter(is_other).for_each(|column| table.dismiss(column));
        Ok(None)
    }

    fn thin(&mut self) {
        let before = self.points.len();
        let mut cells: BTreeMap<_, (Point, f64)> = BTreeMap::new();
        for mut point in std::mem::take(&mut self.points) {
            let measured = MEASURES.each_ref().map(|measure| (measure.field)(&mut point).is_some());
            let place =
                ((point.current.ln() / 0.02).round() as i64, point.temperature.round() as i64);
            let (mean, seen) = cells.entry((place, measured)).or_insert((point, 0.0));
            *seen += 1.0;
            mean.current += (point.current - mean.current) / *seen;
            mean.temperature += (point.temperature - mean.temperature) / *seen;
            for measure in &MEASURES {
                if let (Some(mean), Some(value)) =
                    ((measure.field)(mean), *(measure.field)(&mut point))
                {
                    *mean += (value - *mean) / *seen;
                }
            }
        }
        self.points = cells.into_values().map(|(mean, _)| mean).collect();
        let (before, after) = (count(before), count(self.points.len()));
        self.warnings.push(Diagnostic::warning(
            "readings_averaged",
            format!("{before} readings are averaged to {after} points for the fit"),
        ));
    }
}

/// One column, or one for each temperature that their headers state, such as `If at 85 °C (mA)`.
fn current_columns(table: &Table) -> Result<Vec<&Column>> {
    let conditions = stated::by_column(table);
    let is_own = |column: &&Column| {
        column.measures(Dimension::CURRENT)
            && conditions[column.index].temperature.is_some()
            && conditions[column.index].current.is_none()
    };
    let family: Vec<&Column> = table.columns().iter().filter(is_own).collect();
    if family.len() > 1 && table.find_among(&CURRENT, &|_| false)?.is_none() {
        return Ok(family);
    }
    Ok(stated::current_column(table)?.into_iter().collect())
}

/// What a set of points can tell.
#[derive(Clone, Copy)]
pub(super) struct Coverage {
    /// How many different ones there are.
    pub currents: usize,
    pub temperatures: usize,
    /// Whether the effect of heat can be parted from that of current. It cannot on a bench where
    /// the junction only warms with the current.
    pub tells_heat: bool,
}

impl Coverage {
    pub fn of(points: &[Point]) -> Self {
        let mut cells: Vec<i64> =
            points.iter().map(|p| (p.current.ln() / 0.02).round() as i64).collect();
        cells.sort_unstable();
        cells.dedup_by(|next, kept| *next - *kept <= 1);
        let kelvin = || points.iter().map(|point| point.temperature);
        // A slow sweep has no gaps between its temperatures.
        let span = kelvin().fold(0.0, f64::max) - kelvin().fold(f64::INFINITY, f64::min);
        let distinct = Levels::of_temperatures(kelvin()).len();
        let temperatures = if distinct == 1 { (span / 5.0) as usize + 1 } else { distinct };
        let pairs: Vec<_> = points.iter().map(|point| (point.current, point.temperature)).collect();
        let move_together =
            cells.len() > 1 && Line::fit(&pairs).is_some_and(|line| line.r_squared > 0.98);
        Self { currents: cells.len(), temperatures, tells_heat: temperatures > 1 && !move_together }
    }
}

impl Measure {
    /// One column, or one for each condition that their headers state, such as `Vf at 85 °C (V)`.
    fn columns<'a>(&self, table: &'a Table, conditions: &[Stated]) -> Result<Vec<&'a Column>> {
        let is_own = |column: &Column| {
            let names = self.role.synonyms.iter().map(|name| name.trim_start_matches('*'));
            let is_named = names.clone().any(|name| has_word(&column.header, name));
            (self.fits)(column) && (is_named || column.measures(self.dimension))
        };
        let states_stress = |column: &Column| conditions[column.index].has_stress();
        let family: Vec<&Column> =
            table.columns().iter().filter(|c| is_own(c) && states_stress(c)).collect();
        if !family.is_empty() && table.find_among(self.role, &|_| false)?.is_none() {
            return Ok(family);
        }
        if self.dimension == Dimension::FRACTION {
            return Ok(table.find_among(self.role, &self.fits)?.into_iter().collect());
        }
        Ok(stated::column_of(table, self.role, self.dimension, &self.fits)?.into_iter().collect())
    }

    fn values(&self, table: &Table, column: &Column) -> Result<Vec<Option<f64>>> {
        let highest =
            if self.dimension == Dimension::VOLTAGE { 0.9 * HIGHEST_VOLTAGE } else { f64::MAX };
        let screen = Screen { usual: [-90.0, highest], rejects_outliers: false };
        let mut values = table.readings(column, self.dimension, Some(self.unit), screen)?;
        // A relative flux without a unit is in percent if it runs past ten.
        if self.dimension == Dimension::FRACTION
            && values.iter().flatten().any(|&value| value > 10.0)
        {
            values.iter_mut().flatten().for_each(|value| *value /= 100.0);
            table.read_in(column, "%");
        }
        Ok(values)
    }
}
