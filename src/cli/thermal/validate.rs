//! `thermal validate`: a model against measured temperatures.

use std::path::{Path, PathBuf};

use super::{KELVIN, ModelArgs, Overrides, WATTS, placed};
use crate::cli::flags::{positive, quantity};
use crate::cli::table::TableFlags;
use crate::error::Result;
use crate::fit::thermal::validation::Validation;
use crate::fit::thermal::{Assignment, Meaning, Measurements, Opening};
use crate::input::document::Range;
use crate::input::table;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::study::thermal::ModelFile;
use crate::thermal::schedule::Start;
use crate::thermal::{AMBIENT, Place, Solver};
use crate::units::Dimension;
use crate::units::number::counted;

const MAX_CURVES: usize = 8;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lampwear thermal validate thermal_models/sun2018_lamp.toml thermal_models/sun2018_lamp_measured.csv
  lampwear thermal validate bulb.toml log.csv --sensor board=CH1 --heater junction=Power

Exits with 1 if a sensor is further from the model than the tolerance plus its uncertainty.")]
pub(super) struct ValidateArgs {
    #[command(flatten)]
    measured: MeasuredArgs,
}

#[derive(clap::Args)]
pub(super) struct MeasuredArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A table of steady points or a time log, whose columns are named after nodes
    #[arg(value_name = "DATA")]
    pub data: PathBuf,
    /// The column that holds a node's temperature, as in "board=CH1"; may be repeated
    #[arg(long, value_name = "NODE=COLUMN")]
    sensor: Vec<String>,
    /// The column that holds a node's heat, as in "junction=Power" or "heater=Duty*0.03 W"; may be repeated
    #[arg(long, value_name = "NODE=COLUMN")]
    heater: Vec<String>,
    /// The error allowed to the model [default: the model's, else 2 K]
    #[arg(long, value_name = "DIFFERENCE")]
    tolerance: Option<String>,
    /// The uncertainty of sensors that state none [default: the model's, else 0 K]
    #[arg(long, value_name = "DIFFERENCE")]
    uncertainty: Option<String>,
    /// The state at a log's first row [default: judged from the readings]
    #[arg(long)]
    start: Option<Start>,
    /// Take each row as a steady state, although it has a time
    #[arg(long, conflicts_with = "start")]
    steady: bool,
    #[command(flatten)]
    table: TableFlags,
}

impl MeasuredArgs {
    /// The model, with the command line worked into its mapping.
    pub(super) fn read_model(&self, report: &mut Report) -> Result<(ModelFile, Overrides)> {
        let (mut file, overrides) = self.model.read(report)?;
        let (network, mapping) = (file.model.solver.network(), &mut file.mapping);
        let mut given = Vec::new();
        for argument in &self.sensor {
            let (place, column) = placed("--sensor", argument, "CH1", network)?;
            given.push(Assignment {
                place,
                column: column.to_owned(),
                meaning: Meaning::READING,
                location: None,
            });
        }
        for argument in &self.heater {
            let (place, column) = placed("--heater", argument, "Power", network)?;
            let (column, scale) = column
                .rsplit_once('*')
                .map_or((column, None), |(name, scale)| (name, Some(scale.to_owned())));
            let meaning = Meaning::Heat { scale: positive("--heater", &scale, Dimension::POWER)? };
            given.push(Assignment {
                place,
                column: column.trim().to_owned(),
                meaning,
                location: None,
            });
        }
        mapping.assignments.retain(|own| {
            let replaces = |other: &Assignment| {
                other.place == own.place && other.meaning.is_heat() == own.meaning.is_heat()
            };
            !given.iter().any(|other| replaces(other) || other.column == own.column)
        });
        mapping.assignments.extend(given);
        let difference = Dimension::TEMPERATURE_DIFFERENCE;
        mapping.tolerance =
            positive("--tolerance", &self.tolerance, difference)?.unwrap_or(mapping.tolerance);
        mapping.uncertainty = quantity("--uncertainty", &self.uncertainty, difference)?
            .unwrap_or(mapping.uncertainty);
        Range::NON_NEGATIVE.check("--uncertainty", mapping.uncertainty, difference)?;
        mapping.start = self.start.or(mapping.start);
        mapping.is_steady = self.steady;
        Ok((file, overrides))
    }

    pub(super) fn read_data(
        &self,
        path: &Path,
        file: &ModelFile,
        solver: &Solver,
        report: &mut Report,
    ) -> Result<Measurements> {
        let mut data = Measurements::read(
            &table::Table::read(path, &self.table.options(), report.files_read())?,
            &file.mapping,
            solver,
        )?;
        report.warn_all(std::mem::take(&mut data.warnings));
        Ok(data)
    }
}

impl ValidateArgs {
    pub fn execute(self, report: &mut Report) -> Result<()> {
        let (file, overrides) = self.measured.read_model(report)?;
        let solver = overrides.apply(file.model.solver.clone());
        let data = self.measured.read_data(&self.measured.data, &file, &solver, report)?;
        let validation = Validation::of(solver.clone(), &data, file.mapping.tolerance)?;
        let (rms, largest) = validation.overall(&|_| true);
        let misses = misses(&data, &validation);
        let errors =
            format!("its RMS error is {} and its largest {}", kelvin(rms), kelvin(largest));
        report.headline(match misses.len() {
            0 => format!("The model passes: {errors}."),
            count => format!(
                "The model fails at {count} of {}: {errors}.",
                counted(data.sensors.len(), "sensor")
            ),
        });
        misses.into_iter().for_each(|miss| report.fail(miss));
        report.json("passed", validation.passed());
        report.json("rms_error_k", rms);
        report.json("max_error_k", largest);
        report.value("tolerance_k", "Tolerance", KELVIN, file.mapping.tolerance);
        conditions(&data, &solver, report);
        comparison(&data, &validation, report);
        Ok(())
    }
}

pub(super) fn kelvin(difference: f64) -> String {
    KELVIN.show_to((difference * 1e4).round() / 1e4, 3)
}

/// A sentence for each sensor that fails.
pub(super) fn misses(data: &Measurements, validation: &Validation) -> Vec<String> {
    let failed =
        data.sensors.iter().zip(&validation.sensors).filter(|(_, errors)| !errors.passed());
    let sentences = failed.map(|(sensor, errors)| {
        format!(
            "{} is up to {} from its readings; {} is allowed",
            sensor.name,
            kelvin(errors.largest),
            kelvin(errors.allowed)
        )
    });
    sentences.collect()
}

/// What the model was driven with, and where each load came from.
pub(super) fn conditions(data: &Measurements, solver: &Solver, report: &mut Report) {
    let (network, ambient) = (solver.network(), Place::Node(AMBIENT));
    let start = match data.opening {
        Opening::Ambient => "from the ambient temperature",
        Opening::Steady => "from the steady state",
        Opening::Readings => "from its first readings",
    };
    report.fact(
        "Data",
        match data.times {
            Some(_) => format!("a log of {}, {start}", counted(data.rows, "row")),
            None => counted(data.rows, "steady point"),
        },
    );
    let changing: Vec<Place> =
        data.schedule.iter().flat_map(|own| &own.loads).map(|load| load.place).collect();
    changing.iter().for_each(|&place| {
        report.fact(format!("Load at {}", network.name(place)), "over time, as stated")
    });
    let is_measured = |place: Place| {
        changing.contains(&place) || data.loads.iter().any(|load| load.place == place)
    };
    if !is_measured(ambient) && network.feels_ambient() {
        report.fact("Ambient", format!("{}, as stated", Unit::Temperature.show(solver.ambient())));
    }
    for load in &data.loads {
        let (label, unit) = match load.place {
            place if place == ambient => ("Ambient".to_owned(), Unit::Temperature),
            place if network.is_fixed(place) => {
                (format!("Temperature of {}", network.name(place)), Unit::Temperature)
            }
            place => (format!("Heat at {}", network.name(place)), WATTS),
        };
        let mut ends = [f64::min, f64::max]
            .map(|end| unit.show(load.values.iter().copied().fold(load.values[0], end)))
            .to_vec();
        ends.dedup();
        report.fact(label, format!("{}, from {}", ends.join(" to "), load.origin));
    }
    for place in solver.heated_places().into_iter().filter(|&place| !is_measured(place)).take(20) {
        report.fact(
            format!("Heat at {}", network.name(place)),
            format!("{}, as stated", WATTS.show(solver.heat(place))),
        );
    }
}

/// Each sensor's statistics, every residual, and their plots.
pub(super) fn comparison(data: &Measurements, validation: &Validation, report: &mut Report) {
    report.warn_all(validation.warnings.clone());
    let (sensors, errors) = (data.sensors.iter(), validation.sensors.iter());
    let table = Table::new("sensors", "Sensors (predicted less measured)")
        .text("node", "Node", sensors.clone().map(|sensor| &sensor.name))
        .text("column", "Column", sensors.clone().map(|sensor| &sensor.column))
        .text("readings", "Readings", errors.clone().map(|errors| errors.residuals.len()))
        .column("bias_k", "Bias", KELVIN, errors.clone().map(|errors| errors.bias))
        .digits(2)
        .column("rms_error_k", "RMS", KELVIN, errors.clone().map(|errors| errors.rms))
        .digits(3)
        .column("max_error_k", "Largest", KELVIN, errors.clone().map(|errors| errors.largest))
        .digits(3)
        .column("uncertainty_k", "Uncertainty", KELVIN, sensors.map(|sensor| sensor.uncertainty))
        .data_only()
        .column("allowed_k", "Allowed", KELVIN, errors.clone().map(|errors| errors.allowed))
        .digits(2)
        .column("r_squared", "R²", Unit::Number, errors.clone().map(|errors| errors.r_squared))
        .text("passed", "Passed", errors.map(|errors| errors.passed()));
    report.json_table(table);
    residuals(data, validation, report);
    let is_rise = data.sensors.iter().all(|sensor| sensor.relative_to.is_some());
    let (label, unit) = if is_rise { ("rise", KELVIN) } else { ("temperature", Unit::Temperature) };
    let mut shown: Vec<_> = data.sensors.iter().zip(&validation.sensors).collect();
    shown.sort_by(|a, b| b.1.largest.total_cmp(&a.1.largest));
    shown.truncate(MAX_CURVES);
    let place = |row: usize| data.times.as_ref().map_or(row as f64 + 1.0, |times| times[row]);
    let along = if data.times.is_some() {
        Axis::linear("Time", Unit::Plain("s"))
    } else {
        Axis::linear("Point", Unit::Count)
    };
    report.plot("measured_and_predicted", "Measured and predicted", || {
        let measured = Axis::linear(format!("Measured {label}"), unit);
        let mut chart = match data.times {
            Some(_) => Chart::new(
                along.clone(),
                Axis::linear(if is_rise { "Rise" } else { "Temperature" }, unit),
            ),
            None => Chart::new(measured, Axis::linear(format!("Predicted {label}"), unit)),
        };
        let mut ends = (f64::INFINITY, f64::NEG_INFINITY);
        for (index, (sensor, errors)) in
            shown.iter().enumerate().filter(|(_, each)| each.0.relative_to.is_some() == is_rise)
        {
            let readings = sensor
                .readings
                .iter()
                .enumerate()
                .filter_map(|(row, reading)| Some((row, (*reading)?)));
            ends = readings
                .clone()
                .fold(ends, |(low, high), (_, value)| (low.min(value), high.max(value)));
            chart = if data.times.is_some() {
                let predicted =
                    errors.predictions.iter().enumerate().map(|(row, value)| (place(row), *value));
                chart
                    .with(
                        Series::points(
                            format!("{}, measured", sensor.name),
                            readings.map(|(row, value)| (place(row), value)),
                        )
                        .colour(2 * index),
                    )
                    .with(
                        Series::line(format!("{}, model", sensor.name), predicted)
                            .colour(2 * index + 1),
                    )
            } else {
                chart.with(Series::points(
                    &sensor.name,
                    readings.map(|(row, value)| (value, errors.predictions[row])),
                ))
            };
        }
        let equal = [ends.0 - 1.0, ends.1 + 1.0].map(|value| (value, value));
        chart.with_all(data.times.is_none().then(|| Series::dashed("equal", equal)))
    });
    report.plot("residuals", "Residuals", || {
        let allowed = shown.iter().map(|each| each.1.allowed).fold(f64::INFINITY, f64::min);
        let series = shown.iter().map(|(sensor, errors)| {
            Series::points(
                &sensor.name,
                errors.residuals.iter().map(|&(row, error)| (place(row), error)),
            )
        });
        Chart::new(along.clone(), Axis::linear("Predicted less measured", KELVIN))
            .with_all(series)
            .horizontal_line("allowed", allowed)
            .horizontal_line("", -allowed)
    });
    report.caption("Scatter about zero is noise. A trend means that the model lacks something.");
}

fn residuals(data: &Measurements, validation: &Validation, report: &mut Report) {
    let mut table = Table::new("residuals", "Each reading");
    table = match &data.times {
        Some(times) => table.column("time_s", "Time", Unit::Plain("s"), times).spaced_rows(0),
        None => table.text("point", "Point", 1..=data.rows).first_rows(20),
    };
    for (sensor, errors) in data.sensors.iter().zip(&validation.sensors) {
        let (name, unit) =
            (&sensor.name, if sensor.relative_to.is_some() { KELVIN } else { Unit::Temperature });
        let residuals = sensor
            .readings
            .iter()
            .zip(&errors.predictions)
            .map(|(reading, value)| Some(value - (*reading)?));
        table = table
            .column(&format!("{} measured_k", sensor.column), name, unit, &sensor.readings)
            .column(
                &format!("{} predicted_k", sensor.column),
                "predicted",
                unit,
                &errors.predictions,
            )
            .data_only()
            .column(&format!("{} residual_k", sensor.column), "residual", KELVIN, residuals)
            .digits(2);
    }
    report.table(table);
}
