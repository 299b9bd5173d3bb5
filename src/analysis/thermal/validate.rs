//! `thermal validate`: a model against measured temperatures.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::comparison::{Comparison, SensorErrors, conditions, kelvin};
use super::model::{self, Overrides, placed};
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::{positive, quantity};
use crate::analysis::{Answer, Notes};
use crate::error::{Error, Result};
use crate::fit::thermal::validation::Validation;
use crate::fit::thermal::{Assignment, Mapping, Meaning, Measurements};
use crate::input::document::Range;
use crate::input::table::{Table, TableOptions};
use crate::study::thermal::ModelFile;
use crate::thermal::schedule::Start;
use crate::thermal::{Network, Solver};
use crate::units::Dimension;
use crate::units::number::counted;

/// The options of [`thermal_validate`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ThermalValidateOptions {
    /// Overrides of a TOML file's values, each such as `links.sink-ambient.resistance=8 K/W`.
    pub set: Vec<String>,
    /// The ambient temperature, such as `40 degC`.
    pub ambient: Option<String>,
    /// Replaces the heat at nodes or regions, each such as `junction=4 W`.
    pub heat: Vec<String>,
    /// The columns that hold nodes' temperatures, each such as `board=CH1`.
    pub sensor: Vec<String>,
    /// The columns that hold nodes' heat, each such as `junction=Power` or `heater=Duty*0.03 W`.
    pub heater: Vec<String>,
    /// The error allowed to the model, if not the model's own or else 2 K.
    pub tolerance: Option<String>,
    /// The uncertainty of sensors that state none, if not the model's own or else 0 K.
    pub uncertainty: Option<String>,
    /// The state at a log's first row. It is judged from the readings unless given.
    pub start: Option<Start>,
    /// When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is judged from the
    /// readings unless given.
    pub step_at: Option<String>,
    /// Takes each row as a steady state, although it has a time.
    pub steady: bool,
    /// How to read the table.
    pub table: TableOptions,
}

/// How far a model is from its measurements.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalValidateResult {
    /// Whether every sensor passes.
    pub passed: bool,
    /// The RMS error of all readings.
    pub rms_error_k: f64,
    /// The largest error in size.
    pub max_error_k: f64,
    /// The error allowed to the model.
    pub tolerance_k: f64,
    /// The errors of each sensor.
    pub sensors: Vec<SensorErrors>,
    #[serde(skip)]
    pub(crate) detail: Detail<Comparison>,
}

/// Compares a thermal model with a table of steady points or a time log.
pub fn thermal_validate(
    model: impl AsRef<Path>,
    data: impl AsRef<Path>,
    options: &ThermalValidateOptions,
    context: &Context,
) -> Result<Answer<ThermalValidateResult>> {
    Answer::of(context, |notes| {
        let task = context.task("reading and solving", None);
        let (file, overrides) = options.read_model(model.as_ref(), notes)?;
        let solver = overrides.apply(file.model.solver.clone());
        let data = options.read_data(data.as_ref(), &file.mapping, &solver, notes)?;
        task.advance(1)?;
        let validation = Validation::of(solver.clone(), &data, file.mapping.tolerance)?;
        notes.warn_all(validation.warnings.clone());
        let (rms, largest) = validation.overall(&|_| true);
        let sensors = SensorErrors::all(&data, &validation);
        let misses: Vec<String> = sensors.iter().filter_map(SensorErrors::miss).collect();
        let errors =
            format!("its RMS error is {} and its largest {}", kelvin(rms), kelvin(largest));
        notes.summary(match misses.len() {
            0 => format!("The model passes: {errors}."),
            count => format!(
                "The model fails at {count} of {}: {errors}.",
                counted(sensors.len(), "sensor")
            ),
        });
        let (passed, conditions) = (misses.is_empty(), conditions(&data, &solver));
        misses.into_iter().for_each(|miss| notes.fail(miss));
        Ok(ThermalValidateResult {
            passed,
            rms_error_k: rms,
            max_error_k: largest,
            tolerance_k: file.mapping.tolerance,
            sensors,
            detail: Detail::new(Comparison::new(data, validation, conditions)),
        })
    })
}

impl ThermalValidateOptions {
    /// The model, with these options worked into its mapping.
    pub(super) fn read_model(
        &self,
        path: &Path,
        notes: &mut Notes,
    ) -> Result<(ModelFile, Overrides)> {
        let (mut file, overrides) = model::read(path, &self.set, &self.ambient, &self.heat, notes)?;
        self.assign(&mut file.mapping, file.model.solver.network())?;
        Ok((file, overrides))
    }

    fn assign(&self, mapping: &mut Mapping, network: &Network) -> Result<()> {
        if self.steady && self.start.is_some() {
            return Err(Error::input("‹steady› cannot be used with ‹start›").help("leave one out"));
        }
        let mut given = Vec::new();
        for argument in &self.sensor {
            let (place, column) = placed("sensor", argument, "CH1", network)?;
            given.push(Assignment {
                place,
                column: column.to_owned(),
                meaning: Meaning::READING,
                location: None,
            });
        }
        for argument in &self.heater {
            let (place, column) = placed("heater", argument, "Power", network)?;
            let (column, scale) = column
                .rsplit_once('*')
                .map_or((column, None), |(name, scale)| (name, Some(scale.to_owned())));
            let meaning = Meaning::Heat { scale: positive("heater", &scale, Dimension::POWER)? };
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
            positive("tolerance", &self.tolerance, difference)?.unwrap_or(mapping.tolerance);
        mapping.uncertainty =
            quantity("uncertainty", &self.uncertainty, difference)?.unwrap_or(mapping.uncertainty);
        Range::NON_NEGATIVE.check("‹uncertainty›", mapping.uncertainty, difference)?;
        mapping.start = self.start.or(mapping.start);
        mapping.step_at = self.step_at.clone().or(mapping.step_at.take());
        mapping.is_steady = self.steady;
        Ok(())
    }

    pub(super) fn read_data(
        &self,
        path: &Path,
        mapping: &Mapping,
        solver: &Solver,
        notes: &mut Notes,
    ) -> Result<Measurements> {
        let table = Table::read(path, &self.table, notes.files())?;
        let mut data = Measurements::read(&table, mapping, solver)?;
        notes.read([data.account.clone()]);
        notes.warn_all(std::mem::take(&mut data.warnings));
        Ok(data)
    }
}
