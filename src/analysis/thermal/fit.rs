//! `thermal fit`: a model calibrated to measured temperatures.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::comparison::{Comparison, SensorErrors, conditions, kelvin};
use super::export::Exported;
use super::validate::ThermalValidateOptions;
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::file_name;
use crate::analysis::{Answer, Notes};
use crate::error::{Diagnostic, Result};
use crate::fit::thermal::calibration::{Calibration, HeldOut, Problem};
use crate::fit::thermal::validation::Validation;
use crate::input::table::TableOptions;
use crate::study::thermal::Tuning;
use crate::thermal::schedule::Start;
use crate::units::number::counted;

/// The options of [`thermal_fit`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ThermalFitOptions {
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
    /// The links, nodes, keys or SPICE elements to fit. Without any, every resistance is fitted,
    /// and for a log every capacity.
    pub fit: Vec<String>,
    /// Another table on which to validate the result, in place of rows held out.
    pub check: Option<PathBuf>,
    /// Files to write the calibrated model to, in the form that it was read in.
    pub export: Vec<PathBuf>,
}

impl ThermalFitOptions {
    fn of_validation(&self) -> ThermalValidateOptions {
        let Self {
            set,
            ambient,
            heat,
            sensor,
            heater,
            tolerance,
            uncertainty,
            start,
            step_at,
            steady,
            table,
            ..
        } = self.clone();
        ThermalValidateOptions {
            set,
            ambient,
            heat,
            sensor,
            heater,
            tolerance,
            uncertainty,
            start,
            step_at,
            steady,
            table,
        }
    }
}

/// A calibrated model, and how far it is from its measurements.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalFitResult {
    /// The RMS error of all readings.
    pub rms_error_k: f64,
    /// The largest error in size.
    pub max_error_k: f64,
    /// The RMS error before the fit.
    pub initial_rms_error_k: f64,
    /// The RMS error on rows that a fit did not see, if there are any.
    pub held_out_rms_error_k: Option<f64>,
    /// The largest error on those.
    pub held_out_max_error_k: Option<f64>,
    /// Groups of values that the data cannot tell apart. A group of one has no visible effect.
    pub indistinguishable: Vec<Vec<String>>,
    /// The fitted values.
    pub parameters: Vec<CalibratedValue>,
    /// The errors of each sensor.
    pub sensors: Vec<SensorErrors>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub comparison: Comparison,
    /// The table that was held out whole.
    pub check: Option<PathBuf>,
    /// How many times wider the intervals are than for independent readings.
    pub widening: f64,
    pub exported: Exported,
}

/// One fitted value of a model.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct CalibratedValue {
    /// Its key, or its SPICE element.
    pub name: String,
    /// Its value before the fit, in `unit`.
    pub initial: f64,
    /// The fitted value.
    pub value: f64,
    /// The lower end of its 95 % confidence interval, if the data give one.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
    /// Its standard error.
    pub standard_error: Option<f64>,
    /// An SI unit.
    pub unit: String,
    /// Whether the data tell it apart from the others.
    pub determined: bool,
}

/// Fits a thermal model's values to a table of steady points or a time log.
pub fn thermal_fit(
    model: impl AsRef<Path>,
    data: impl AsRef<Path>,
    options: &ThermalFitOptions,
    context: &Context,
) -> Result<Answer<ThermalFitResult>> {
    let path = data.as_ref();
    Answer::of(context, |notes| {
        let measured = options.of_validation();
        let task = context.task("trial solutions", None);
        let (file, overrides) = measured.read_model(model.as_ref(), notes)?;
        let (solver, tolerance) =
            (overrides.apply(file.model.solver.clone()), file.mapping.tolerance);
        let mut read = |path: &Path| measured.read_data(path, &file.mapping, &solver, notes);
        let (data, other) = (read(path)?, options.check.as_deref().map(read).transpose()?);
        let tuning = Tuning::choose(&file, &options.fit, data.times.is_some())?;
        let starts: Vec<f64> = tuning.tunables.iter().map(|tunable| tunable.value).collect();
        let build = |values: &[f64]| {
            task.advance(1)?;
            Ok(overrides.apply(tuning.solver(values)?))
        };
        let problem = Problem::new(&data, &build, &starts)?;
        let (before, _) = Validation::of(solver.clone(), &data, tolerance)?.overall(&|_| true);
        let calibration = problem.solve()?;
        let values: Vec<f64> =
            calibration.estimates.iter().map(|estimate| estimate.value).collect();
        let validation = Validation::of(build(&values)?, &data, tolerance)?;
        let (rms, largest) = validation.overall(&|_| true);
        let held_out = match &other {
            None => problem.hold_out(),
            Some(other) => {
                let checked = Validation::of(build(&values)?, other, tolerance)?;
                for miss in SensorErrors::all(other, &checked).iter().filter_map(SensorErrors::miss)
                {
                    notes.fail(format!("on the other table, {miss}"));
                }
                let (rms, largest) = checked.overall(&|_| true);
                Some(HeldOut { rows: other.rows, rms, largest })
            }
        };
        context.check()?;
        notes.summary(summary(&calibration, [before, rms], held_out.as_ref()));
        let sensors = SensorErrors::all(&data, &validation);
        let name = |&index: &usize| tuning.tunables[index].name.clone();
        let groups = calibration.undetermined.iter().map(|group| group.iter().map(name).collect());
        let indistinguishable: Vec<Vec<String>> = groups.collect();
        warn(
            notes,
            sensors.iter().filter_map(SensorErrors::miss),
            held_out.is_some(),
            &indistinguishable,
        );
        notes.warn_all(validation.warnings.clone());
        let remark = format!(
            "Calibrated by lampwear on {}, to an RMS error of {}.",
            file_name(path),
            kelvin(rms)
        );
        let forms = vec![tuning.written(&values, &remark)?];
        let conditions = conditions(&data, &solver);
        Ok(ThermalFitResult {
            rms_error_k: rms,
            max_error_k: largest,
            initial_rms_error_k: before,
            held_out_rms_error_k: held_out.as_ref().map(|held_out| held_out.rms),
            held_out_max_error_k: held_out.as_ref().map(|held_out| held_out.largest),
            indistinguishable,
            parameters: parameters(&tuning, &calibration),
            sensors,
            detail: Detail::new(Workings {
                comparison: Comparison::new(data, validation, conditions),
                check: options.check.clone(),
                widening: calibration.widening,
                exported: Exported::write(forms, &options.export, notes.files())?,
            }),
        })
    })
}

fn summary(calibration: &Calibration, errors: [f64; 2], held_out: Option<&HeldOut>) -> String {
    let ([before, after], values) =
        (errors.map(kelvin), counted(calibration.estimates.len(), "value"));
    let mut summary = format!("Fitting {values} takes the RMS error from {before} to {after}");
    if let Some(HeldOut { rows, rms, .. }) = held_out {
        summary += &format!("; on {} held out it is {}", counted(*rows, "row"), kelvin(*rms));
    }
    match calibration.undetermined.iter().map(Vec::len).sum::<usize>() {
        0 => summary + ".",
        loose => format!("{summary}. The data do not determine {loose} of the values."),
    }
}

fn warn(
    notes: &mut Notes,
    misses: impl Iterator<Item = String>,
    has_held_out: bool,
    groups: &[Vec<String>],
) {
    for miss in misses {
        notes.warn(
            Diagnostic::warning("fit_misses_readings", format!("after the fit, {miss}"))
                .help("fit more of the model, or add the path or capacity that it lacks"),
        );
    }
    if !has_held_out {
        let cause =
            "no rows could be held out, so nothing shows how well the fitted model predicts";
        notes.warn(
            Diagnostic::warning("nothing_held_out", cause)
                .help("measure at more powers, or give another table with ‹check›"),
        );
    }
    for (last, others) in groups.iter().filter_map(|group| group.split_last()) {
        notes.warn(if others.is_empty() {
            let cause = format!("the data say next to nothing about `{last}`");
            Diagnostic::warning("parameter_undetermined", cause).help("add a sensor that it affects, or leave it out with ‹fit›")
        } else {
            let others = others.join("`, `");
            let cause = format!("the data cannot tell `{others}` and `{last}` apart: other values of them fit as well");
            Diagnostic::warning("parameters_confounded", cause).help("trust only what they give together at the sensors; add a sensor between them, or fit fewer with ‹fit›")
        });
    }
}

fn parameters(tuning: &Tuning<'_>, calibration: &Calibration) -> Vec<CalibratedValue> {
    let pairs = tuning.tunables.iter().zip(&calibration.estimates).enumerate();
    let rows = pairs.map(|(index, (tunable, estimate))| CalibratedValue {
        name: tunable.name.clone(),
        initial: tunable.value,
        value: estimate.value,
        low: estimate.interval.map(|ends| ends.0),
        high: estimate.interval.map(|ends| ends.1),
        standard_error: estimate.standard_error,
        unit: tunable.dimension.si_unit.into(),
        determined: calibration.undetermined.iter().all(|group| !group.contains(&index)),
    });
    rows.collect()
}
