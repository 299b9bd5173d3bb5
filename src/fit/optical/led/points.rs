//! The operating points of an LED, as a table gives them.

use std::collections::BTreeMap;
use std::path::Path;

use super::REFERENCE;
use crate::error::{Diagnostic, Error, Files, Result};
use crate::fit::optical::readings::Levels;
use crate::fit::optical::stated::{self, CURRENT, Stated, has_word};
use crate::input::table::{Column, Role, Table, TableOptions};
use crate::numerics::Line;
use crate::units::Dimension;
use crate::units::number::count;

/// More points than this are averaged in cells of 2 % in current and 1 K.
const MOST_POINTS: usize = 20_000;
/// No LED or module drops more volts.
const HIGHEST_VOLTAGE: f64 = 1000.0;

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
}

impl Points {
    pub fn read(path: &Path, options: &TableOptions, files: &Files) -> Result<Self> {
        let mut this = Self { points: Vec::new(), warnings: Vec::new() };
        let (mut inherited, mut refusal) = (Stated::default(), None);
        for table in Table::read_blocks(path, options, files)? {
            let titles = stated::titles(&table, inherited);
            inherited = titles[titles.len() - 1].1;
            if let Some(lack) = this.add(&table, &titles)? {
                this.warnings.extend(lack.clone().context("passed over").into_diagnostics());
                refusal.get_or_insert(lack);
            }
            this.warnings.extend(table.warnings());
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
        let mut read = |column: Option<&Column>, dimension| match column {
            Some(column) => stated::stress_values(table, column, dimension, &mut self.warnings)
                .map(|mut values| {
                    stated::fill_gaps(&mut values);
                    values
                }),
            None => Ok(vec![None; table.len()]),
        };
        let current_column = stated::current_column(table)?;
        let currents = read(current_column, Dimension::CURRENT)?;
        let temperatures =
            read(stated::temperature_column(table, &TEMPERATURE)?, Dimension::TEMPERATURE)?;
        let (mut columns, conditions) = (Vec::new(), stated::by_column(table));
        for measure in &MEASURES {
            for column in measure.columns(table, &conditions)? {
                columns.push((
                    measure,
                    column,
                    conditions[column.index],
                    measure.values(table, column)?,
                ));
            }
        }
        if columns.is_empty() {
            return Ok(Some(table.lacks(&VOLTAGE)));
        }
        let has_temperatures = temperatures.iter().any(Option::is_some);
        for row in 0..table.len() {
            let own = Stated {
                temperature: temperatures[row],
                current: currents[row],
                ..Stated::default()
            };
            let title = titles[titles.partition_point(|title| title.0 <= row) - 1].1;
            let first = self.points.len();
            for (measure, column, stated, values) in &columns {
                let Some(value) = values[row] else { continue };
                let Stated { temperature, current, .. } = stated.or(own).or(title);
                let is_unknown = temperature.is_none() && has_temperatures;
                let Some(current) = current.filter(|_| !is_unknown) else {
                    if current_column.is_none() && current.is_none() {
                        return Ok(Some(table.lacks(&CURRENT)));
                    }
                    let fault =
                        table.fault(row, column, "has no current or temperature, and is left out");
                    self.warnings.extend(
                        fault
                            .into_diagnostics()
                            .into_iter()
                            .take(usize::from(self.warnings.len() < 20)),
                    );
                    continue;
                };
                if current <= 0.0 {
                    continue;
                } else if value <= 0.0
                    || (measure.dimension == Dimension::VOLTAGE && value > HIGHEST_VOLTAGE)
                {
                    return Err(table
                        .fault(row, column, "is not that of a lit LED")
                        .help("correct it or its unit, or empty the cell"));
                }
                let temperature = temperature.unwrap_or(f64::NAN);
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
        if self.points.iter().any(|point| point.temperature.is_nan()) {
            self.points
                .iter_mut()
                .filter(|p| p.temperature.is_nan())
                .for_each(|p| p.temperature = REFERENCE);
            self.warnings.push(
                Diagnostic::warning(
                    "temperature_assumed",
                    "the table states no temperature, so its readings are taken to be at 25 °C",
                )
                .help("add a column of junction temperatures"),
            );
        }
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
        let mut values = table.values(column, self.dimension, Some(self.unit))?;
        // A relative flux without a unit is in percent if it runs past ten.
        if self.dimension == Dimension::FRACTION
            && values.iter().flatten().any(|&value| value > 10.0)
        {
            values.iter_mut().flatten().for_each(|value| *value /= 100.0);
        }
        Ok(values)
    }
}
