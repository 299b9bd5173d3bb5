//! A table of steady points or a time log, as the loads on a network and its sensors' readings.

use super::clock::{TIME, times};
use super::mapping::{Assigned, Mapping, Meaning};
use crate::error::{Diagnostic, Error, Result};
use crate::input::table::{Column, Screen, Table, TableAccount, is_error_code};
use crate::thermal::schedule::{Schedule, Start};
use crate::thermal::{AMBIENT, Network, Place, Solver};
use crate::units::number::counted;
use crate::units::{Dimension, ZERO_CELSIUS};

/// No lamp is as cold as this in kelvin, and few are as hot in °C throughout.
const LOWEST_KELVIN: f64 = 220.0;
/// No sensor reads more kelvin.
const HIGHEST_READING: f64 = 5000.0;
const TEMPERATURES: Screen =
    Screen { usual: [ZERO_CELSIUS - 90.0, ZERO_CELSIUS + 800.0], rejects_outliers: true };
const RISES: Screen = Screen { usual: [-90.0, 800.0], rejects_outliers: true };
/// In watts. A cooler draws heat, and an oven takes more than a lamp.
const HEATS: Screen = Screen { usual: [-90.0, 900.0], rejects_outliers: false };

/// The state at a log's first row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opening {
    Ambient,
    /// Settled under the first row's loads.
    Steady,
    /// Settled under as much heat as best gives the first readings, as before a cooling curve.
    Readings,
}

impl From<Start> for Opening {
    fn from(start: Start) -> Self {
        if start == Start::Steady { Self::Steady } else { Self::Ambient }
    }
}

/// The heat at a place, or the temperature of a fixed one, in every row.
pub(crate) struct Load {
    pub place: Place,
    /// Where the values came from, for people.
    pub origin: String,
    pub values: Vec<f64>,
}

pub(crate) struct Sensor {
    pub name: String,
    pub column: String,
    pub place: Place,
    /// The readings are rises over this place.
    pub relative_to: Option<Place>,
    pub uncertainty: f64,
    pub readings: Vec<Option<f64>>,
}

pub(crate) struct Measurements {
    pub rows: usize,
    /// Of a log; none if each row is a steady state.
    pub times: Option<Vec<f64>>,
    /// The table's row for each of them.
    pub kept: Vec<usize>,
    pub opening: Opening,
    /// The seconds for which the first row's loads acted before it.
    pub lead_in: f64,
    /// The share of each row for which the model's own heat is on, if that is switched.
    pub duty: Option<Vec<f64>>,
    pub loads: Vec<Load>,
    /// The loads that the model itself changes over a log, where no column replaces them.
    pub schedule: Option<Schedule>,
    pub sensors: Vec<Sensor>,
    pub warnings: Vec<Diagnostic>,
    pub account: TableAccount,
}

impl Measurements {
    pub fn read(table: &Table, mapping: &Mapping, solver: &Solver) -> Result<Self> {
        let network = solver.network();
        let mut this = Self {
            rows: table.len(),
            times: None,
            kept: (0..table.len()).collect(),
            opening: Opening::Ambient,
            lead_in: 0.0,
            duty: None,
            account: TableAccount::default(),
            loads: Vec::new(),
            schedule: None,
            sensors: Vec::new(),
            warnings: Vec::new(),
        };
        let assigned = mapping.resolve(table, network, &mut this.warnings)?;
        for (column, place, meaning) in &assigned {
            let name = network.name(*place);
            table.claim(
                column,
                match meaning {
                    Meaning::Heat { .. } => format!("heat at {name}"),
                    Meaning::Temperature { relative_to: Some(_), .. } => format!("rise of {name}"),
                    Meaning::Temperature { .. } => format!("temperature of {name}"),
                },
            );
        }
        let (clock, mut timeline) = (time_column(table)?, None);
        if let Some(clock) = clock.filter(|_| !mapping.is_steady) {
            if network.stores_heat() {
                let times = &timeline.insert(times(table, clock)?).seconds;
                this.kept.retain(|&row| times[row].is_some());
                this.rows = this.kept.len();
                this.times = Some(times.iter().flatten().copied().collect());
                if this.rows < table.len() {
                    table.leave_out(format!(
                        "{} without a time",
                        counted(table.len() - this.rows, "row")
                    ));
                }
            } else {
                this.warnings.push(
                    Diagnostic::warning(
                        "no_heat_capacity",
                        "the model has no heat capacities, so each row is taken as a steady state",
                    )
                    .help("give its nodes a `capacity` to follow a log, or confirm with ‹steady›"),
                );
            }
        }
        if let Some(clock) = clock.filter(|_| timeline.is_none()) {
            table.release(clock);
            table.dismiss(clock);
            table.assume("each row is a steady state");
        }
        for each in &assigned {
            this.add(table, each, mapping, network)?;
        }
        for empty in
            this.sensors.extract_if(.., |sensor| sensor.readings.iter().all(Option::is_none))
        {
            this.warnings.push(Diagnostic::warning(
                "empty_column",
                format!("the column `{}` holds no readings", empty.column),
            ));
        }
        if this.sensors.is_empty() && mapping.needs_sensor {
            return Err(no_sensor(table, network));
        }
        this.note_unused(table, mapping, solver)?;
        this.follow_model(mapping, solver)?;
        match &timeline {
            Some(timeline) => this.open(table, timeline, mapping, solver)?,
            None if mapping.step_at.is_some() => table.warn(
                Diagnostic::warning(
                    "option_has_no_effect",
                    "‹step_at› has no effect on steady points",
                )
                .help("leave it out"),
            ),
            None => {}
        }
        this.note_unmeasured(table, mapping, solver);
        this.warnings.extend(table.warnings());
        this.account = table.account();
        Ok(this)
    }

    pub(super) fn load(&self, row: usize, solver: &mut Solver) {
        self.loads.iter().for_each(|load| solver.set_load(load.place, load.values[row]));
    }

    fn add(
        &mut self,
        table: &Table,
        assigned: &Assigned<'_>,
        mapping: &Mapping,
        network: &Network,
    ) -> Result<()> {
        let (column, place) = (assigned.0, assigned.1);
        let (is_fixed, name) = (network.is_fixed(place), network.name(place));
        let misplaced = |cause: &str| {
            Error::input(format!(
                "`{name}` is held at a temperature, and the column `{}` {cause}",
                column.header
            ))
            .at(&table.header_location(column))
            .help("rename the column, or assign it with ‹sensor› or ‹heater›")
        };
        let of_kept = |kept: &[usize], values: Vec<Option<f64>>| {
            kept.iter().map(|&row| values[row]).collect::<Vec<_>>()
        };
        let values = match &assigned.2 {
            Meaning::Heat { .. } if is_fixed => return Err(misplaced("would heat it")),
            Meaning::Heat { scale: None } => {
                table.readings(column, Dimension::POWER, Some("W"), HEATS)?
            }
            Meaning::Heat { scale: Some(scale) } => (0..table.len())
                .map(|row| Ok(table.number(row, column)?.map(|(number, _)| number * scale)))
                .collect::<Result<_>>()?,
            Meaning::Temperature { relative_to: Some(_), .. } if is_fixed => {
                return Err(misplaced("gives only its rise"));
            }
            &Meaning::Temperature { ref unit, uncertainty, relative_to } => {
                let unit = unit.as_deref();
                let mut readings = match relative_to {
                    Some(_) => table.readings(
                        column,
                        Dimension::TEMPERATURE_DIFFERENCE,
                        unit.or(Some("K")),
                        RISES,
                    )?,
                    None => temperatures(table, column, unit)?,
                };
                if self.times.is_some() {
                    table.despike(column, &mut readings);
                }
                if let Some(row) = readings
                    .iter()
                    .position(|value| value.is_some_and(|value| value.abs() > HIGHEST_READING))
                {
                    return Err(table
                        .fault(row, column, "is no temperature that a sensor can read")
                        .help("leave the cell empty if it marks an open or overloaded channel"));
                }
                if !is_fixed {
                    let readings = of_kept(&self.kept, readings);
                    let (column, uncertainty) =
                        (column.header.clone(), uncertainty.unwrap_or(mapping.uncertainty));
                    self.sensors.push(Sensor {
                        name,
                        column,
                        place,
                        relative_to,
                        uncertainty,
                        readings,
                    });
                    return Ok(());
                }
                readings
            }
        };
        let values = self.filled(table, column, &of_kept(&self.kept, values))?;
        match self.loads.iter_mut().find(|load| load.place == place) {
            Some(_) if is_fixed => return Err(misplaced("is the second to give it")),
            Some(load) => {
                load.origin += &format!(" and `{}`", column.header);
                load.values.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
            None => self.loads.push(Load {
                place,
                origin: format!("column `{}`", column.header),
                values,
            }),
        }
        Ok(())
    }

    /// In a log, a load keeps its last value over a gap.
    pub(super) fn filled(
        &self,
        table: &Table,
        column: &Column,
        values: &[Option<f64>],
    ) -> Result<Vec<f64>> {
        let is_log = self.times.is_some();
        let mut last = values.iter().flatten().next().copied().filter(|_| is_log);
        let fill = |(row, value): (usize, &Option<f64>)| {
            last = value.or(last.filter(|_| is_log));
            last.ok_or_else(|| {
                table
                    .fault(self.kept[row], column, "leaves this point's conditions unknown")
                    .help("fill it in, or remove the row")
            })
        };
        values.iter().enumerate().map(fill).collect()
    }

    /// A column of watts that is ignored would make every prediction wrong. Where the user chose
    /// the columns, the others are only listed.
    fn note_unused(&self, table: &Table, mapping: &Mapping, solver: &Solver) -> Result<()> {
        let is_heated = self.loads.iter().any(|load| !solver.network().is_fixed(load.place));
        for column in table.overlooked().into_iter().filter(|column| table.is_numeric(column)) {
            table.dismiss(column);
            let is_power = column.measures(Dimension::POWER);
            let header = &column.header;
            let (option, kind) =
                if is_power { ("heater", "heat") } else { ("sensor", "a temperature") };
            let note = Diagnostic::warning("unused_column", format!("the column `{header}` names no node, and is not used"))
                .at(&table.header_location(column))
                .help(format!("if it is {kind} of the model, give ‹{option}=\"NODE={header}\"›; if not, ‹ignore=\"{header}\"›"));
            if is_power && !is_heated && solver.heat_in() == 0.0 && mapping.loads.is_empty() {
                return Err(note.into());
            }
            if is_power || mapping.assignments.is_empty() {
                table.warn(note);
            }
        }
        Ok(())
    }

    /// States the loads that no column gives.
    fn note_unmeasured(&self, table: &Table, mapping: &Mapping, solver: &Solver) {
        let is_open = |place: &Place| {
            let scheduled = self.schedule.iter().flat_map(|schedule| &schedule.loads);
            self.loads
                .iter()
                .map(|load| load.place)
                .chain(scheduled.map(|load| load.place))
                .all(|it| it != *place)
        };
        if !mapping.has_lamp && solver.heated_places().iter().any(is_open) {
            table.assume("heat that has no column is the model's");
        }
        if is_open(&Place::Node(AMBIENT)) {
            let owner = if mapping.has_lamp { "study" } else { "model" };
            table.assume(format!("the ambient is the {owner}'s"));
        }
    }

    fn follow_model(&mut self, mapping: &Mapping, solver: &Solver) -> Result<()> {
        let mut loads = mapping.loads.clone();
        loads.retain(|own| self.loads.iter().all(|load| load.place != own.place));
        if let Some(&end) = self.times.iter().flatten().last().filter(|_| !loads.is_empty()) {
            self.schedule
                .insert(Schedule { loads, ..Schedule::constant(end) })
                .check_work(solver)?;
        } else if !loads.is_empty() {
            self.warnings.push(
                Diagnostic::warning(
                    "loads_not_followed",
                    "steady points do not follow the model's loads over time",
                )
                .help("give each load a column"),
            );
        }
        Ok(())
    }
}

/// A column with no unit is in °C or in kelvin, whichever makes sense, and a warning says so.
fn temperatures(table: &Table, column: &Column, unit: Option<&str>) -> Result<Vec<Option<f64>>> {
    let stated = table.readings(column, Dimension::TEMPERATURE, unit, TEMPERATURES);
    if !stated.as_ref().is_err_and(|error| error.has_code("no_unit")) || unit.is_some() {
        return stated;
    }
    let numbers = (0..table.len()).filter_map(|row| table.number_in(table.text(row, column)));
    let mut numbers = numbers.filter(|(number, _)| !is_error_code(*number));
    let is_kelvin = numbers.all(|(number, _)| number >= LOWEST_KELVIN);
    let (name, unit) = (&column.header, if is_kelvin { "K" } else { "°C" });
    let values = table.readings(column, Dimension::TEMPERATURE, Some(unit), TEMPERATURES)?;
    table.guess(
        Diagnostic::warning(
            "unit_assumed",
            format!("the column `{name}` has no unit, and is read as {unit}"),
        )
        .at(&table.header_location(column))
        .help(format!("write `{name} ({unit})`, or give ‹unit=\"{name}={unit}\"›")),
    );
    Ok(values)
}

fn time_column(table: &Table) -> Result<Option<&Column>> {
    let is_timed = |column: &Column| column.measures(Dimension::TIME) || table.is_clock(column);
    let is_eligible = |column: &Column| {
        !table.is_claimed(column)
            && !column.measures(Dimension::TEMPERATURE)
            && (column.name != "T" || is_timed(column))
    };
    let named = table.find_among(&TIME, &is_eligible)?;
    Ok(named.or_else(|| table.unclaimed().find(|column| is_timed(column))))
}

fn no_sensor(table: &Table, network: &Network) -> Error {
    let free = network.named_places().filter(|(_, place)| !network.is_fixed(*place));
    let nodes: Vec<&str> = free.map(|(name, _)| name).take(12).collect();
    let node = nodes.first().unwrap_or(&"NODE");
    let likeliest = table.likeliest("temperature");
    let last = likeliest.unwrap_or(&table.columns()[table.columns().len() - 1]);
    Error::input("no column of the table holds the temperature of a node")
        .at(&table.header_location(last))
        .help(format!(
            "name a column after one of {}; or give ‹sensor=\"{node}={}\"›",
            nodes.join(", "),
            likeliest.map_or("HEADER", |column| &column.header)
        ))
}
