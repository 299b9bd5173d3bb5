//! `thermal fit`: a model calibrated to measured temperatures.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::bench::{Bench, ThermalValidateOptions};
use super::comparison::{Comparison, OutputErrors, SensorErrors, kelvin};
use super::export::write_calibrated;
use crate::analysis::detail::Detail;
use crate::analysis::options::file_name;
use crate::analysis::{Answer, Notes};
use crate::error::{Diagnostic, Result};
use crate::fit::thermal::calibration::{Calibration, HeldOut};
use crate::input::table::TableOptions;
use crate::study::thermal::Calibrated;
use crate::study::tuning::Tuning;
use crate::thermal::schedule::Start;
use crate::units::number::counted;
use crate::{Context, Study};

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
    /// With a study: the relative error allowed to its input power and light, if not 3 % of the
    /// power, 5 % of the flux and 2 % of the lumen maintenance.
    pub output_tolerance: Option<String>,
    /// How to read the table.
    pub table: TableOptions,
    /// The links, nodes, keys or SPICE elements to fit. Without any, every resistance is fitted,
    /// and for a log every capacity; in a study, also what its measured power and flux show.
    pub fit: Vec<String>,
    /// Another table on which to validate the result, in place of rows held out.
    pub check: Option<PathBuf>,
    /// Files to write the calibrated model or study to, in the form that it was read in.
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
            output_tolerance,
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
            output_tolerance,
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
    /// With a study: the errors of the input power and the light that were measured.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<OutputErrors>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub comparison: Comparison,
    /// The table that was held out whole.
    pub check: Option<PathBuf>,
    /// How many times wider the intervals are than for independent readings.
    pub widening: f64,
    pub calibrated: Calibrated,
    pub exported: Vec<PathBuf>,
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
    /// How far the sensors' stated uncertainty can move it either way, at 95 % confidence. The
    /// interval above is from the scatter of the readings alone.
    pub sensor_margin: Option<f64>,
}

/// Fits the values of a thermal model or a study to a table of steady points or a time log.
pub fn thermal_fit(
    model: impl AsRef<Path>,
    data: impl AsRef<Path>,
    options: &ThermalFitOptions,
    context: &Context,
) -> Result<Answer<ThermalFitResult>> {
    let measured = options.of_validation();
    Answer::of(context, |notes| {
        fit(&Bench::open(model.as_ref(), &measured, notes)?, data.as_ref(), options, notes, context)
    })
}

/// As [`thermal_fit`], for a study that is open already. The heat comes from its coupled lamp.
pub fn thermal_fit_study(
    study: &Study,
    data: impl AsRef<Path>,
    options: &ThermalFitOptions,
    context: &Context,
) -> Result<Answer<ThermalFitResult>> {
    let measured = options.of_validation();
    Answer::of(context, |notes| {
        fit(&Bench::of_study(&study.0, &measured, notes)?, data.as_ref(), options, notes, context)
    })
}

fn fit(
    bench: &Bench<'_>,
    path: &Path,
    options: &ThermalFitOptions,
    notes: &mut Notes,
    context: &Context,
) -> Result<ThermalFitResult> {
    let task = context.task("trial solutions", None);
    let readings = bench.read(path, notes)?;
    notes.warn_all(bench.unused(&readings, true));
    let other = options.check.as_deref().map(|path| bench.read(path, notes)).transpose()?;
    let tuning = bench.tuning(&readings, &options.fit)?;
    let (before, _) = bench.validate(&readings, None, &task)?.overall(&|_| true);
    let (calibration, mut held_out) =
        bench.calibrate(&readings, &tuning, other.is_none(), &task)?;
    let values = calibration.values();
    let validation = bench.validate(&readings, Some((&tuning, &values)), &task)?;
    if let Some(other) = other {
        let checked = bench.validate(&other, Some((&tuning, &values)), &task)?;
        let (rms, largest) = checked.overall(&|_| true);
        let compared = bench.compare(other, checked)?;
        compared.misses().iter().for_each(|miss| notes.fail(format!("on the other table, {miss}")));
        held_out = Some(HeldOut { rows: compared.rows, rms, largest });
    }
    let ((rms, largest), late_warnings) =
        (validation.overall(&|_| true), validation.warnings.clone());
    let has_stated_heat = bench.has_stated_heat(&readings);
    let comparison = bench.compare(readings, validation)?;
    notes.summary(summary(&calibration, &comparison, [before, rms], held_out.as_ref()));
    let name = |&index: &usize| tuning.tunables[index].name.clone();
    let groups = calibration.undetermined.iter().map(|group| group.iter().map(name).collect());
    let indistinguishable: Vec<Vec<String>> = groups.collect();
    warn(notes, &comparison, held_out.is_some(), &indistinguishable);
    notes.warn_all(late_warnings.into_iter().chain(comparison.pace_warning()));
    if has_stated_heat {
        let cause = "the fit rests on the heat that the model states, and a study replaces that with its lamp's";
        notes.warn(
            Diagnostic::warning("heat_not_measured", cause)
                .help("to calibrate a study, give the study in place of its thermal model"),
        );
    }
    let source = file_name(path);
    let error = if comparison.sensors.is_empty() {
        String::new()
    } else {
        format!(", to an RMS error of {}", kelvin(rms))
    };
    let calibrated = tuning.calibrated(
        &calibration,
        &source,
        &format!("Calibrated by lampwear on {source}{error}."),
    )?;
    write_calibrated(&calibrated, &options.export, notes.files())?;
    Ok(ThermalFitResult {
        rms_error_k: rms,
        max_error_k: largest,
        initial_rms_error_k: before,
        held_out_rms_error_k: held_out.as_ref().map(|held_out| held_out.rms),
        held_out_max_error_k: held_out.as_ref().map(|held_out| held_out.largest),
        indistinguishable,
        parameters: parameters(&tuning, &calibration),
        sensors: comparison.sensor_errors(),
        outputs: comparison.output_errors(),
        detail: Detail::new(Workings {
            comparison,
            check: options.check.clone(),
            widening: calibration.widening,
            calibrated,
            exported: options.export.clone(),
        }),
    })
}

fn summary(
    calibration: &Calibration,
    comparison: &Comparison,
    errors: [f64; 2],
    held_out: Option<&HeldOut>,
) -> String {
    let ([before, after], values) =
        (errors.map(kelvin), counted(calibration.estimates.len(), "value"));
    let mut summary = match comparison.sensors.len() {
        0 => format!("The fit changes {values}"),
        _ => format!("Fitting {values} takes the RMS error from {before} to {after}"),
    };
    if let Some(HeldOut { rows, rms, .. }) = held_out.filter(|_| !comparison.sensors.is_empty()) {
        summary += &format!("; on {} held out it is {}", counted(*rows, "row"), kelvin(*rms));
    }
    summary += &format!(".{}", comparison.outputs_in_words());
    match calibration.undetermined.iter().map(Vec::len).sum::<usize>() {
        0 => summary,
        loose => format!("{summary} The data do not determine {loose} of the values."),
    }
}

fn warn(notes: &mut Notes, comparison: &Comparison, has_held_out: bool, groups: &[Vec<String>]) {
    for miss in comparison.misses() {
        notes.warn(
            Diagnostic::warning("fit_misses_readings", format!("after the fit, {miss}")).help(
                "fit more of the model with ‹fit›, or add the path or capacity that it lacks",
            ),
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

fn parameters(tuning: &Tuning, calibration: &Calibration) -> Vec<CalibratedValue> {
    let pairs = tuning.tunables.iter().zip(&calibration.estimates).enumerate();
    let rows = pairs.map(|(index, (tunable, estimate))| CalibratedValue {
        name: tunable.name.clone(),
        initial: tunable.value,
        value: estimate.value,
        low: estimate.interval.map(|ends| ends.0),
        high: estimate.interval.map(|ends| ends.1),
        standard_error: estimate.standard_error,
        unit: tunable.dimension.si_unit.into(),
        determined: calibration.is_determined(index),
        sensor_margin: calibration.sensor_margins[index],
    });
    rows.collect()
}
