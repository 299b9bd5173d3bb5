//! A model beside its measurements, as `thermal validate` and `thermal fit` both give it.

use serde::Serialize;

use crate::error::Diagnostic;
use crate::fit::thermal::Opening;
use crate::fit::thermal::lamp::{LampReadings, Output, Series};
use crate::fit::thermal::validation::{Errors, Validation};
use crate::thermal::{AMBIENT, Place, Solver};
use crate::units::display::Unit;
use crate::units::number::{counted, significant};

/// An aged lamp's loss of light is at odds with the study's if the two differ by this factor, and
/// by more than this share of the light, which is about what a sphere repeats to.
const OTHER_PACE: f64 = 1.25;
const LEAST_DIFFERENCE: f64 = 0.005;

/// One sensor's errors, each the prediction less the reading.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SensorErrors {
    /// The node or part that it measures.
    pub node: String,
    /// Its column of the table.
    pub column: String,
    /// How many readings it has.
    pub readings: usize,
    /// The mean error.
    pub bias_k: f64,
    /// The RMS error.
    pub rms_error_k: f64,
    /// The largest error in size.
    pub max_error_k: f64,
    /// The sensor's own uncertainty.
    pub uncertainty_k: f64,
    /// The tolerance plus that uncertainty.
    pub allowed_k: f64,
    /// The coefficient of determination, if the readings vary.
    pub r_squared: Option<f64>,
    /// Whether no error is more than is allowed.
    pub passed: bool,
}

/// The errors of a lamp's input power or light, each the prediction over the reading, less one.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct OutputErrors {
    /// `input_power`, `flux` or `lumen_maintenance`.
    pub quantity: String,
    /// Its column of the table.
    pub column: String,
    /// How many readings it has.
    pub readings: usize,
    /// The mean error.
    pub bias_fraction: f64,
    /// The largest error in size.
    pub max_error_fraction: f64,
    /// The error allowed.
    pub allowed_fraction: f64,
    /// Whether no error is more than that.
    pub passed: bool,
}

/// Every reading and prediction.
pub(crate) struct Comparison {
    pub rows: usize,
    /// Of a log.
    pub times: Option<Vec<f64>>,
    /// Of an aged lamp, in seconds.
    pub ages: Option<Vec<f64>>,
    pub sensors: Vec<Trace>,
    pub outputs: Vec<OutputTrace>,
    /// What the model was driven with, and where each load came from.
    pub conditions: Vec<(String, String)>,
}

pub(crate) struct Trace {
    pub name: String,
    pub column: String,
    pub is_rise: bool,
    uncertainty: f64,
    pub readings: Vec<Option<f64>>,
    pub errors: Errors,
}

pub(crate) struct OutputTrace {
    pub series: Series,
    pub predictions: Vec<f64>,
    allowed: f64,
}

impl OutputTrace {
    /// Each row that has a reading, that reading and its prediction.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let rows = self.series.readings.iter().zip(&self.predictions).enumerate();
        rows.filter_map(|(row, (reading, &predicted))| Some((row, (*reading)?, predicted)))
    }

    fn errors(&self) -> OutputErrors {
        let errors: Vec<f64> =
            self.pairs().map(|(_, reading, predicted)| predicted / reading - 1.0).collect();
        let largest = errors.iter().map(|error| error.abs()).fold(0.0, f64::max);
        OutputErrors {
            quantity: self.series.output.key().into(),
            column: self.series.column.clone(),
            readings: errors.len(),
            bias_fraction: errors.iter().sum::<f64>() / errors.len() as f64,
            max_error_fraction: largest,
            allowed_fraction: self.allowed,
            passed: largest <= self.allowed,
        }
    }
}

impl Comparison {
    /// `allowed` is the relative error of each series.
    pub(super) fn new(
        readings: LampReadings,
        validation: Validation,
        allowed: Vec<f64>,
        conditions: Vec<(String, String)>,
    ) -> Self {
        let LampReadings { data, series, ages, .. } = readings;
        let sensors =
            data.sensors.into_iter().zip(validation.sensors).map(|(sensor, errors)| Trace {
                name: sensor.name,
                column: sensor.column,
                is_rise: sensor.relative_to.is_some(),
                uncertainty: sensor.uncertainty,
                readings: sensor.readings,
                errors,
            });
        let outputs = series.into_iter().zip(validation.outputs).zip(allowed);
        let outputs = outputs.map(|((series, predictions), allowed)| OutputTrace {
            series,
            predictions,
            allowed,
        });
        Self {
            rows: data.rows,
            times: data.times,
            ages,
            sensors: sensors.collect(),
            outputs: outputs.collect(),
            conditions,
        }
    }

    pub(super) fn sensor_errors(&self) -> Vec<SensorErrors> {
        let row = |Trace { name, column, uncertainty, errors, .. }: &Trace| SensorErrors {
            node: name.clone(),
            column: column.clone(),
            readings: errors.residuals.len(),
            bias_k: errors.bias,
            rms_error_k: errors.rms,
            max_error_k: errors.largest,
            uncertainty_k: *uncertainty,
            allowed_k: errors.allowed,
            r_squared: errors.r_squared,
            passed: errors.passed(),
        };
        self.sensors.iter().map(row).collect()
    }

    pub(super) fn output_errors(&self) -> Vec<OutputErrors> {
        self.outputs.iter().map(OutputTrace::errors).collect()
    }

    /// A sentence for each sensor and output that fails.
    pub(super) fn misses(&self) -> Vec<String> {
        let sensors = self.sensors.iter().filter(|sensor| !sensor.errors.passed());
        let sensors = sensors.map(|Trace { name, errors, .. }| {
            (name.clone(), [errors.largest, errors.allowed].map(kelvin))
        });
        let outputs = self
            .outputs
            .iter()
            .map(|trace| (trace.series.output, trace.errors()))
            .filter(|each| !each.1.passed);
        let outputs = outputs.map(|(output, errors)| {
            (
                format!("the {}", output.label()),
                [errors.max_error_fraction, errors.allowed_fraction].map(percent),
            )
        });
        sensors
            .chain(outputs)
            .map(|(name, [largest, allowed])| {
                format!("{name} is up to {largest} from its readings; {allowed} is allowed")
            })
            .collect()
    }

    /// A sentence to follow another, or nothing.
    pub(super) fn outputs_in_words(&self) -> String {
        let each = self.outputs.iter().map(|trace| {
            format!(
                "{} in {}",
                percent(trace.errors().max_error_fraction),
                trace.series.output.label()
            )
        });
        let list = each.collect::<Vec<_>>().join(", ");
        if list.is_empty() { list } else { format!(" It is off by up to {list}.") }
    }

    /// The greatest age with a lumen maintenance, and the measured and predicted loss of light then.
    pub fn last_loss(&self) -> Option<(f64, [f64; 2])> {
        let (ages, trace) = (
            self.ages.as_ref()?,
            self.outputs.iter().find(|trace| trace.series.output == Output::LumenMaintenance)?,
        );
        let age =
            trace.pairs().map(|pair| ages[pair.0]).reduce(f64::max).filter(|&age| age > 0.0)?;
        let last = || trace.pairs().filter(|pair| ages[pair.0] == age);
        let loss = |light: fn((usize, f64, f64)) -> f64| {
            1.0 - last().map(light).sum::<f64>() / last().count() as f64
        };
        Some((age, [loss(|pair| pair.1), loss(|pair| pair.2)]))
    }

    /// Early in a life, a lifetime can be far off while the light is still within its tolerance.
    pub(super) fn pace_warning(&self) -> Option<Diagnostic> {
        let (age, [measured, predicted]) = self.last_loss()?;
        let (ratio, age) = (measured / predicted, Unit::Life.show(age));
        if (measured - predicted).abs() < LEAST_DIFFERENCE
            || (OTHER_PACE.recip()..OTHER_PACE).contains(&ratio)
        {
            return None;
        }
        let way = if measured > predicted { "long" } else { "short" };
        let cause = format!(
            "by {age} the lamp has lost {} of its light and the study {}, so the study's lifetime is likely too {way}",
            percent(measured),
            percent(predicted)
        );
        Some(
            Diagnostic::warning("ages_at_other_pace", cause).help(
                "check the ageing laws, or fit one, as with `thermal fit` and ‹fit=decay.rate›",
            ),
        )
    }
}

fn percent(share: f64) -> String {
    format!("{} %", significant((share * 1e5).round() / 1e3, 2))
}

pub(crate) fn kelvin(difference: f64) -> String {
    Unit::Plain("K").show_to((difference * 1e4).round() / 1e4, 3)
}

pub(super) fn conditions(readings: &LampReadings, solver: &Solver) -> Vec<(String, String)> {
    let data = &readings.data;
    let mut facts = Vec::new();
    let mut fact = |label: String, value: String| facts.push((label, value));
    let (network, ambient) = (solver.network(), Place::Node(AMBIENT));
    let start = match data.opening {
        Opening::Ambient => "from the ambient temperature",
        Opening::Steady => "from the steady state",
        Opening::Readings => "from its first readings",
    };
    fact(
        "Data".into(),
        match data.times {
            Some(_) => format!("a log of {}, {start}", counted(data.rows, "row")),
            None => counted(data.rows, "steady point"),
        },
    );
    if let Some(oldest) = readings.ages.iter().flatten().copied().reduce(f64::max) {
        fact(
            "Age".into(),
            format!("up to {}, in service as the study says", Unit::Life.show(oldest)),
        );
    }
    if !readings.heated.is_empty() {
        let places: Vec<String> =
            readings.heated.iter().map(|&place| network.name(place)).collect();
        fact("Heat".into(), format!("from the coupled lamp, at {}", places.join(", ")));
    }
    let changing: Vec<Place> =
        data.schedule.iter().flat_map(|own| &own.loads).map(|load| load.place).collect();
    changing.iter().for_each(|&place| {
        fact(format!("Load at {}", network.name(place)), "over time, as stated".into())
    });
    let is_measured = |place: Place| {
        changing.contains(&place)
            || readings.heated.contains(&place)
            || data.loads.iter().any(|load| load.place == place)
    };
    if !is_measured(ambient) && network.feels_ambient() {
        fact("Ambient".into(), format!("{}, as stated", Unit::Temperature.show(solver.ambient())));
    }
    for load in &data.loads {
        let (label, unit) = match load.place {
            place if place == ambient => ("Ambient".to_owned(), Unit::Temperature),
            place if network.is_fixed(place) => {
                (format!("Temperature of {}", network.name(place)), Unit::Temperature)
            }
            place => (format!("Heat at {}", network.name(place)), Unit::Si("W")),
        };
        let mut ends = [f64::min, f64::max]
            .map(|end| unit.show(load.values.iter().copied().fold(load.values[0], end)))
            .to_vec();
        ends.dedup();
        fact(label, format!("{}, from {}", ends.join(" to "), load.origin));
    }
    for place in solver.heated_places().into_iter().filter(|&place| !is_measured(place)).take(20) {
        fact(
            format!("Heat at {}", network.name(place)),
            format!("{}, as stated", Unit::Si("W").show(solver.heat(place))),
        );
    }
    facts
}
