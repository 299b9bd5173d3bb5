//! `thermal validate`: a model or a study against measurements.

use std::path::Path;

use serde::Serialize;

use super::bench::{Bench, ThermalValidateOptions};
use super::comparison::{Comparison, OutputErrors, SensorErrors, kelvin};
use crate::analysis::detail::Detail;
use crate::analysis::{Answer, Notes};
use crate::error::Result;
use crate::units::number::counted;
use crate::{Context, Study};

/// How far a model is from its measurements.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ThermalValidateResult {
    /// Whether every sensor and output passes.
    pub passed: bool,
    /// The RMS error of all temperatures.
    pub rms_error_k: f64,
    /// The largest error in size.
    pub max_error_k: f64,
    /// The error allowed to the model.
    pub tolerance_k: f64,
    /// The errors of each sensor.
    pub sensors: Vec<SensorErrors>,
    /// With a study: the errors of the input power and the light that were measured.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<OutputErrors>,
    #[serde(skip)]
    pub(crate) detail: Detail<Comparison>,
}

/// Compares a thermal model or a study with a table of steady points or a time log.
pub fn thermal_validate(
    model: impl AsRef<Path>,
    data: impl AsRef<Path>,
    options: &ThermalValidateOptions,
    context: &Context,
) -> Result<Answer<ThermalValidateResult>> {
    Answer::of(context, |notes| {
        validate(&Bench::open(model.as_ref(), options, notes)?, data.as_ref(), notes, context)
    })
}

/// As [`thermal_validate`], for a study that is open already. The heat comes from its coupled lamp.
pub fn thermal_validate_study(
    study: &Study,
    data: impl AsRef<Path>,
    options: &ThermalValidateOptions,
    context: &Context,
) -> Result<Answer<ThermalValidateResult>> {
    Answer::of(context, |notes| {
        validate(&Bench::of_study(&study.0, options, notes)?, data.as_ref(), notes, context)
    })
}

fn validate(
    bench: &Bench<'_>,
    path: &Path,
    notes: &mut Notes,
    context: &Context,
) -> Result<ThermalValidateResult> {
    let task = context.task("solutions", None);
    let readings = bench.read(path, notes)?;
    notes.warn_all(bench.unused(&readings, false));
    let validation = bench.validate(&readings, None, &task)?;
    notes.warn_all(validation.warnings.clone());
    let (rms, largest) = validation.overall(&|_| true);
    let comparison = bench.compare(readings, validation)?;
    notes.warn_all(comparison.pace_warning());
    let (sensors, outputs, misses) =
        (comparison.sensor_errors(), comparison.output_errors(), comparison.misses());
    let subject = if bench.is_study() { "study" } else { "model" };
    let verdict = match misses.len() {
        0 => format!("The {subject} passes"),
        count => {
            let noun = if outputs.is_empty() { "sensor" } else { "measurement" };
            format!(
                "The {subject} fails at {count} of {}",
                counted(sensors.len() + outputs.len(), noun)
            )
        }
    };
    let errors = if sensors.is_empty() {
        String::new()
    } else {
        format!(": its RMS error is {} and its largest {}", kelvin(rms), kelvin(largest))
    };
    notes.summary(format!("{verdict}{errors}.{}", comparison.outputs_in_words()));
    misses.iter().for_each(|miss| notes.fail(miss));
    Ok(ThermalValidateResult {
        passed: misses.is_empty(),
        rms_error_k: rms,
        max_error_k: largest,
        tolerance_k: bench.tolerance,
        sensors,
        outputs,
        detail: Detail::new(comparison),
    })
}
