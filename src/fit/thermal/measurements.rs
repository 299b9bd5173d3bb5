//! A table of steady points or a time log, as the loads on a network and its sensors' readings.

use super::clock::{TIME, times};
use super::mapping::{Assigned, Mapping, Meaning};
use super::replay::Opening;
use crate::error::{Diagnostic, Error, Result};
use crate::input::table::{Column, Table};
use crate::thermal::schedule::Schedule;
use crate::thermal::{AMBIENT, Network, Place, Solver};
use crate::units::Dimension;

/// No lamp is as cold as this in kelvin, and few are as hot in °C throughout.
const LOWEST_KELVIN: f64 = 220.0;
/// Loggers mark an open thermocouple with numbers such as 9999 and 9.9e37.
const HIGHEST_READING: f64 = 5000.0;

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
    pub opening: Opening,
    pub loads: Vec<Load>,
    /// The loads that the model itself changes over a log, where no column replaces them.
    pub schedule: Option<Schedule>,
    pub sensors: Vec<Sensor>,
    pub warnings: Vec<Diagnostic>,
}

impl Measurements {
    pub fn read(table: &Table, mapping: &Mapping, solver: &Solver) -> Result<Self> {
        let network = solver.network();
        let mut this = Self {
            rows: table.len(),
            times: None,
            opening: Opening::Ambient,
            loads: Vec::new(),
            schedule: None,
            sensors: Vec::new(),
            warnings: Vec::new(),
        };
        let assigned = mapping.resolve(table, network, &mut this.warnings)?;
        let is_free = |column: &Column| assigned.iter().all(|each| each.0.index != column.index);
        let clock = time_column(table, &is_free)?;
        // A row of a log that has no time is passed over.
        let mut kept: Vec<usize> = (0..table.len()).collect();
        if let Some(clock) = clock.filter(|_| !mapping.is_steady) {
            if network.stores_heat() {
                let times = times(table, clock)?;
                kept.retain(|&row| times[row].is_some());
                this.rows = kept.len();
                this.times = Some(times.into_iter().flatten().collect());
            } else {
                this.warnings.push(
                    Diagnostic::warning(
                        "no_heat_capacity",
                        "the model has no heat capacities, so each row is taken as a steady state",
                    )
                    .help("give its nodes a `capacity` to follow a log, or confirm with --steady"),
                );
            }
        }
        for each in &assigned {
            this.add(table, &kept, each, mapping, network)?;
        }
        for empty in
            this.sensors.extract_if(.., |sensor| sensor.readings.iter().all(Option::is_none))
        {
            this.warnings.push(Diagnostic::warning(
                "empty_column",
                format!("the column `{}` holds no readings", empty.column),
            ));
        }
        if this.sensors.is_empty() {
            return Err(no_sensor(table, network));
        }
        let is_unused = |column: &&Column| {
            is_free(column) && clock.is_none_or(|clock| clock.index != column.index)
        };
        let unused: Vec<&Column> = table.columns().iter().filter(is_unused).collect();
        this.note_unused(table, &unused, mapping, solver)?;
        this.follow_model(mapping, solver)?;
        this.open(mapping, solver);
        this.warnings.extend(table.warnings());
        Ok(this)
    }

    fn add(
        &mut self,
        table: &Table,
        kept: &[usize],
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
            .help("rename the column, or assign it with --sensor or --heater")
        };
        let of_kept =
            |values: Vec<Option<f64>>| kept.iter().map(|&row| values[row]).collect::<Vec<_>>();
        let values = match &assigned.2 {
            Meaning::Heat { .. } if is_fixed => return Err(misplaced("would heat it")),
            Meaning::Heat { scale: None } => table.values(column, Dimension::POWER, Some("W"))?,
            Meaning::Heat { scale: Some(scale) } => (0..table.len())
                .map(|row| Ok(table.number(row, column)?.map(|(number, _)| number * scale)))
                .collect::<Result<_>>()?,
            Meaning::Temperature { relative_to: Some(_), .. } if is_fixed => {
                return Err(misplaced("gives only its rise"));
            }
            &Meaning::Temperature { ref unit, uncertainty, relative_to } => {
                let unit = unit.as_deref();
                let readings = match relative_to {
                    Some(_) => table.values(
                        column,
                        Dimension::TEMPERATURE_DIFFERENCE,
                        unit.or(Some("K")),
                    )?,
                    None => self.temperatures(table, column, unit)?,
                };
                if let Some(row) = readings
                    .iter()
                    .position(|value| value.is_some_and(|value| value.abs() > HIGHEST_READING))
                {
                    return Err(table
                        .fault(row, column, "is no temperature that a sensor can read")
                        .help("leave the cell empty if it marks an open or overloaded channel"));
                }
                if !is_fixed {
                    let readings = of_kept(readings);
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
        let values = self.filled(table, column, &of_kept(values))?;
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

    /// A column with no unit is in °C or in kelvin, whichever makes sense, and a warning says so.
    fn temperatures(
        &mut self,
        table: &Table,
        column: &Column,
        unit: Option<&str>,
    ) -> Result<Vec<Option<f64>>> {
        let stated = table.values(column, Dimension::TEMPERATURE, unit);
        if stated.is_ok() || unit.is_some() {
            return stated;
        }
        let mut numbers = (0..table.len()).filter_map(|row| table.number(row, column).ok()?);
        let unit = if numbers.all(|(number, _)| number >= LOWEST_KELVIN) { "K" } else { "°C" };
        let values = table.values(column, Dimension::TEMPERATURE, Some(unit))?;
        let name = &column.header;
        self.warnings.push(
            Diagnostic::warning(
                "unit_assumed",
                format!("the column `{name}` has no unit, and is read as {unit}"),
            )
            .at(&table.header_location(column))
            .help(format!("write `{name} ({unit})`, or give --unit \"{name}={unit}\"")),
        );
        Ok(values)
    }

    /// In a log, a load keeps its last value over a gap.
    fn filled(&self, table: &Table, column: &Column, values: &[Option<f64>]) -> Result<Vec<f64>> {
        let is_log = self.times.is_some();
        let mut last = values.iter().flatten().next().copied().filter(|_| is_log);
        let fill = |(row, value): (usize, &Option<f64>)| {
            last = value.or(last.filter(|_| is_log));
            last.ok_or_else(|| {
                table
                    .fault(row, column, "leaves this point's conditions unknown")
                    .help("fill it in, or remove the row")
            })
        };
        values.iter().enumerate().map(fill).collect()
    }

    /// A column of watts that is passed over would make every prediction wrong.
    fn note_unused(
        &mut self,
        table: &Table,
        unused: &[&Column],
        mapping: &Mapping,
        solver: &Solver,
    ) -> Result<()> {
        let is_heated = self.loads.iter().any(|load| !solver.network().is_fixed(load.place));
        for column in unused.iter().filter(|column| table.is_numeric(column)) {
            let is_power = column.measures(Dimension::POWER);
            let header = &column.header;
            let (flag, kind) =
                if is_power { ("--heater", "heat") } else { ("--sensor", "a temperature") };
            let note = Diagnostic::warning(
                "unused_column",
                format!("the column `{header}` names no node, and is not used"),
            )
            .at(&table.header_location(column))
            .help(format!("if it is {kind} of the model, give {flag} \"NODE={header}\""));
            if is_power && !is_heated && solver.heat_in() == 0.0 && mapping.loads.is_empty() {
                return Err(note.into());
            }
            if is_power || mapping.assignments.is_empty() {
                self.warnings.push(note);
            }
        }
        Ok(())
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

    /// Settles the ambient of a log that has none, and the state at its first row.
    fn open(&mut self, mapping: &Mapping, solver: &Solver) {
        let Some(times) = &self.times else { return };
        let ambient = Place::Node(AMBIENT);
        let first = |sensor: &Sensor| sensor.readings.iter().flatten().next().copied();
        let absolute = self.sensors.iter().filter(|sensor| sensor.relative_to.is_none());
        let firsts: Vec<f64> = absolute.clone().filter_map(first).collect();
        let is_given = mapping.knows_ambient || self.loads.iter().any(|load| load.place == ambient);
        if !is_given && !firsts.is_empty() {
            let mean = firsts.iter().sum::<f64>() / firsts.len() as f64;
            let lowest = absolute
                .flat_map(|sensor| sensor.readings.iter().flatten())
                .fold(mean, |a, &b| a.min(b));
            if mean - lowest < 2.0
                && mapping.start.is_none_or(|start| Opening::from(start) == Opening::Ambient)
            {
                let origin = "the first readings".to_owned();
                self.loads.push(Load { place: ambient, origin, values: vec![mean; times.len()] });
            } else {
                self.warnings.push(
                    Diagnostic::warning(
                        "warm_start",
                        "the log does not start cold, and nothing gives its ambient temperature",
                    )
                    .help("give --ambient, or add a column `ambient`"),
                );
            }
        }
        self.opening = mapping.start.map_or_else(|| self.judge_opening(solver), Opening::from);
        if self.opening == Opening::Readings {
            self.warnings.push(
                Diagnostic::warning("unsettled_start", "the log starts neither at the ambient nor settled, so it is started from the steady state nearest its first readings")
                    .help("check the ambient, or choose with --start ambient or --start steady"),
            );
        }
    }
}

fn time_column<'t>(
    table: &'t Table,
    is_free: &dyn Fn(&Column) -> bool,
) -> Result<Option<&'t Column>> {
    let is_timed = |column: &Column| column.measures(Dimension::TIME) || table.is_clock(column);
    let is_eligible = |column: &Column| {
        is_free(column)
            && !column.measures(Dimension::TEMPERATURE)
            && (column.name != "T" || is_timed(column))
    };
    let named = table.find_among(&TIME, &is_eligible)?;
    Ok(named.or_else(|| table.columns().iter().find(|column| is_free(column) && is_timed(column))))
}

fn no_sensor(table: &Table, network: &Network) -> Error {
    let free = network.named_places().filter(|(_, place)| !network.is_fixed(*place));
    let nodes: Vec<&str> = free.map(|(name, _)| name).take(12).collect();
    let (node, last) =
        (nodes.first().unwrap_or(&"NODE"), &table.columns()[table.columns().len() - 1]);
    Error::input("no column of the table holds the temperature of a node")
        .at(&table.header_location(last))
        .help(format!(
            "name a column after one of {}; or give --sensor \"{node}={}\"",
            nodes.join(", "),
            last.header
        ))
}
