//! A thermal model or a study, set up to be compared with tables.

use std::path::Path;

use serde::Deserialize;

use super::comparison::{Comparison, conditions};
use super::model::{self, Overrides, placed, split};
use crate::analysis::Notes;
use crate::analysis::options::{positive, quantity};
use crate::context::Task;
use crate::cosim::Lamp;
use crate::error::{Diagnostic, Error, Result};
use crate::fit::thermal::calibration::{Calibration, HeldOut, Problem};
use crate::fit::thermal::lamp::{LampReadings, LampUnknowns, Output, Series, calibrate_lamp};
use crate::fit::thermal::validation::{Predictions, Validation};
use crate::fit::thermal::{Assignment, Mapping, Meaning, Measurements};
use crate::input::document::Range;
use crate::input::table::{Table, TableOptions};
use crate::study::thermal::{ModelFile, is_study};
use crate::study::tuning::{Tuning, Wanted};
use crate::study::{Question, Study};
use crate::thermal::schedule::Start;
use crate::thermal::{Network, Solver};
use crate::units::Dimension;

/// The options of [`thermal_validate`](super::thermal_validate).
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
    /// Takes each row as a steady state, although it has a time.
    pub steady: bool,
    /// With a study: the relative error allowed to its input power and light, if not 3 % of the
    /// power, 5 % of the flux and 2 % of the lumen maintenance.
    pub output_tolerance: Option<String>,
    /// When the heat was switched, such as `120 s`, `-20 s` or `11:52:00`. It is judged from the
    /// readings unless given.
    pub step_at: Option<String>,
    /// How to read the table.
    pub table: TableOptions,
}

enum Subject {
    Model(Box<ModelFile>, Overrides),
    /// With the ambient that replaces its own.
    Study(Study, Option<f64>),
}

pub(super) struct Bench<'o> {
    subject: Subject,
    options: &'o ThermalValidateOptions,
    /// In kelvin.
    pub tolerance: f64,
    output_tolerance: Option<f64>,
}

/// A fit's choice of values, and one for each.
pub(super) type Tuned<'a> = Option<(&'a Tuning, &'a [f64])>;

impl<'o> Bench<'o> {
    pub fn open(
        path: &Path,
        options: &'o ThermalValidateOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        if is_study(path) {
            let study = Study::read(path, &model::settings(&options.set)?)?;
            return Self::of_whole_study(study, options, notes);
        }
        if options.output_tolerance.is_some() {
            return Err(Error::input(
                "‹output_tolerance› is for a lamp's power and light, and this is a thermal model",
            )
            .help("give its study, or leave the option out"));
        }
        let (mut file, overrides) =
            model::read(path, &options.set, &options.ambient, &options.heat, notes)?;
        options.assign(&mut file.mapping, file.model.solver.network())?;
        let tolerance = file.mapping.tolerance;
        Ok(Self {
            subject: Subject::Model(Box::new(file), overrides),
            options,
            tolerance,
            output_tolerance: None,
        })
    }

    pub fn of_study(
        study: &Study,
        options: &'o ThermalValidateOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        Self::of_whole_study(study.with(&model::settings(&options.set)?)?, options, notes)
    }

    fn of_whole_study(
        study: Study,
        options: &'o ThermalValidateOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        notes.study(&study);
        if !options.heat.is_empty() {
            return Err(Error::input(
                "‹heat› is for a thermal model; a study's heat comes from its lamp",
            )
            .help("change the lamp with ‹set›"));
        }
        let own = study.mapping(study.lamp()?.thermal.network())?.tolerance;
        let tolerance =
            positive("tolerance", &options.tolerance, Dimension::TEMPERATURE_DIFFERENCE)?;
        let output_tolerance =
            positive("output_tolerance", &options.output_tolerance, Dimension::FRACTION)?;
        if output_tolerance.is_some_and(|share| share >= 1.0) {
            return Err(Error::input("‹output_tolerance› would let any lamp pass")
                .help("write a percentage, as in \"3 %\""));
        }
        let subject =
            Subject::Study(study, quantity("ambient", &options.ambient, Dimension::TEMPERATURE)?);
        Ok(Self { subject, options, tolerance: tolerance.unwrap_or(own), output_tolerance })
    }

    pub fn is_study(&self) -> bool {
        matches!(self.subject, Subject::Study(..))
    }

    fn lamp(study: &Study, ambient: Option<f64>, tuned: Tuned<'_>) -> Result<Lamp> {
        let mut lamp =
            tuned.map_or_else(|| study.lamp(), |(tuning, values)| tuning.lamp(values))?;
        lamp.conditions.ambient = ambient.unwrap_or(lamp.conditions.ambient);
        Ok(lamp)
    }

    fn solver(file: &ModelFile, overrides: &Overrides, tuned: Tuned<'_>) -> Result<Solver> {
        let solver = tuned.map(|(tuning, values)| tuning.solver(values)).transpose()?;
        Ok(overrides.apply(solver.unwrap_or_else(|| file.model.solver.clone())))
    }

    pub fn read(&self, path: &Path, notes: &mut Notes) -> Result<LampReadings> {
        let table = Table::read(path, &self.options.table, notes.files())?;
        let mut readings = match &self.subject {
            Subject::Model(file, overrides) => {
                Measurements::read(&table, &file.mapping, &Self::solver(file, overrides, None)?)?
                    .into()
            }
            Subject::Study(study, ambient) => {
                let named =
                    self.options.sensor.iter().map(|each| Ok(split("sensor", each, "CH1")?.0));
                let mapping = |network: &Network| {
                    let mut mapping =
                        Mapping { knows_ambient: ambient.is_some(), ..study.mapping(network)? };
                    self.options.assign(&mut mapping, network).map(|()| mapping)
                };
                let lamp = Self::lamp(study, *ambient, None)?;
                LampReadings::read(&table, &lamp, &named.collect::<Result<Vec<_>>>()?, &mapping)?
            }
        };
        notes.read([readings.data.account.clone()]);
        notes.warn_all(std::mem::take(&mut readings.data.warnings));
        Ok(readings)
    }

    /// What a study states that has no bearing on these readings.
    pub fn unused(&self, readings: &LampReadings, fits: bool) -> Vec<Diagnostic> {
        let Subject::Study(study, _) = &self.subject else { return Vec::new() };
        let (has_ages, is_log) = (readings.ages.is_some(), readings.data.times.is_some());
        study.unused_by(Question::Readings { has_ages, is_log, fits })
    }

    fn predict(
        &self,
        readings: &LampReadings,
        tuned: Tuned<'_>,
        task: &Task,
    ) -> Result<Predictions> {
        task.advance(1)?;
        match &self.subject {
            Subject::Model(file, overrides) => readings
                .data
                .replay(Self::solver(file, overrides, tuned)?, &mut |_, _| task.check()),
            Subject::Study(study, ambient) => {
                readings.predict(Self::lamp(study, *ambient, tuned)?, task)
            }
        }
    }

    pub fn validate(
        &self,
        readings: &LampReadings,
        tuned: Tuned<'_>,
        task: &Task,
    ) -> Result<Validation> {
        Ok(Validation::of(self.predict(readings, tuned, task)?, &readings.data, self.tolerance))
    }

    fn allowed(&self, series: &Series) -> f64 {
        self.output_tolerance.unwrap_or(series.output.usual_tolerance())
    }

    pub fn compare(&self, readings: LampReadings, validation: Validation) -> Result<Comparison> {
        let facts = match &self.subject {
            Subject::Model(file, overrides) => {
                conditions(&readings, &Self::solver(file, overrides, None)?)
            }
            Subject::Study(study, ambient) => {
                let lamp = Self::lamp(study, *ambient, None)?;
                let mut solver = Solver::clone(&lamp.thermal);
                solver.set_ambient(lamp.conditions.ambient);
                conditions(&readings, &solver)
            }
        };
        let allowed = readings.series.iter().map(|series| self.allowed(series)).collect();
        Ok(Comparison::new(readings, validation, allowed, facts))
    }

    /// Whether some heat of a thermal model alone is stated, and not measured.
    pub fn has_stated_heat(&self, readings: &LampReadings) -> bool {
        let Subject::Model(file, overrides) = &self.subject else { return false };
        let (data, solver) = (&readings.data, overrides.apply(file.model.solver.clone()));
        let is_given = |place| {
            data.loads.iter().any(|load| load.place == place)
                || overrides.heat.iter().any(|heat| heat.0 == place)
        };
        data.duty.is_some() || solver.heated_places().into_iter().any(|place| !is_given(place))
    }

    pub fn tuning(&self, readings: &LampReadings, names: &[String]) -> Result<Tuning> {
        let has = |output: Output| readings.series.iter().any(|series| series.output == output);
        let wanted = Wanted {
            names,
            has_temperatures: !readings.data.sensors.is_empty(),
            is_log: readings.data.times.is_some(),
            has_input_power: has(Output::InputPower),
            has_flux: has(Output::Flux),
            parts: Vec::new(),
        };
        match &self.subject {
            Subject::Model(file, _) => Tuning::of_model(file, &wanted),
            Subject::Study(study, _) => {
                let lamp = study.lamp()?;
                let name = |&part: &usize| {
                    lamp.emitter_of(part).is_none().then(|| &*lamp.parts[part].name)
                };
                Tuning::of_study(
                    study,
                    &Wanted {
                        parts: readings.parts.iter().flatten().map(name).collect(),
                        ..wanted
                    },
                )
            }
        }
    }

    pub fn calibrate(
        &self,
        readings: &LampReadings,
        tuning: &Tuning,
        holds_out: bool,
        task: &Task,
    ) -> Result<(Calibration, Option<HeldOut>)> {
        let starts = tuning.starts();
        match &self.subject {
            Subject::Model(file, _) => {
                let predict = |values: &[f64]| self.predict(readings, Some((tuning, values)), task);
                let problem =
                    Problem::new(&readings.data, &[], &predict, &starts, &file.model.solver)?;
                Ok((problem.solve()?, holds_out.then(|| problem.hold_out()).flatten()))
            }
            Subject::Study(study, ambient) => {
                let unknowns = LampUnknowns {
                    starts: &starts,
                    is_thermal: tuning.tunables.iter().map(|tunable| tunable.is_thermal).collect(),
                    lamp: &|values| Self::lamp(study, *ambient, Some((tuning, values))),
                    solver: &|values| tuning.solver(values),
                };
                // An output at its tolerance counts as much as a temperature at its own.
                let weights =
                    readings.series.iter().map(|series| self.tolerance / self.allowed(series));
                calibrate_lamp(readings, &unknowns, &weights.collect::<Vec<_>>(), holds_out, task)
            }
        }
    }
}

impl ThermalValidateOptions {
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
        mapping.is_steady = self.steady;
        mapping.step_at = self.step_at.clone().or(mapping.step_at.take());
        Ok(())
    }
}
