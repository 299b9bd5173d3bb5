//! A model beside its measurements, as `thermal validate` and `thermal fit` both give it.

use serde::Serialize;

use crate::fit::thermal::validation::{Errors, Validation};
use crate::fit::thermal::{Measurements, Opening};
use crate::thermal::{AMBIENT, Place, Solver};
use crate::units::display::Unit;
use crate::units::number::counted;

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

impl SensorErrors {
    pub(super) fn all(data: &Measurements, validation: &Validation) -> Vec<Self> {
        let pairs = data.sensors.iter().zip(&validation.sensors);
        let rows = pairs.map(|(sensor, errors)| Self {
            node: sensor.name.clone(),
            column: sensor.column.clone(),
            readings: errors.residuals.len(),
            bias_k: errors.bias,
            rms_error_k: errors.rms,
            max_error_k: errors.largest,
            uncertainty_k: sensor.uncertainty,
            allowed_k: errors.allowed,
            r_squared: errors.r_squared,
            passed: errors.passed(),
        });
        rows.collect()
    }

    /// A sentence, if it fails.
    pub(super) fn miss(&self) -> Option<String> {
        let (node, largest, allowed) =
            (&self.node, kelvin(self.max_error_k), kelvin(self.allowed_k));
        (!self.passed)
            .then(|| format!("{node} is up to {largest} from its readings; {allowed} is allowed"))
    }
}

/// Every reading and prediction, for tables and plots.
pub(crate) struct Comparison {
    pub rows: usize,
    /// Of a log.
    pub times: Option<Vec<f64>>,
    pub sensors: Vec<Trace>,
    /// What the model was driven with, and where each load came from.
    pub conditions: Vec<(String, String)>,
}

pub(crate) struct Trace {
    pub name: String,
    pub column: String,
    pub is_rise: bool,
    pub readings: Vec<Option<f64>>,
    pub errors: Errors,
}

impl Comparison {
    pub(super) fn new(
        data: Measurements,
        validation: Validation,
        conditions: Vec<(String, String)>,
    ) -> Self {
        let sensors =
            data.sensors.into_iter().zip(validation.sensors).map(|(sensor, errors)| Trace {
                name: sensor.name,
                column: sensor.column,
                is_rise: sensor.relative_to.is_some(),
                readings: sensor.readings,
                errors,
            });
        Self { rows: data.rows, times: data.times, sensors: sensors.collect(), conditions }
    }
}

pub(crate) fn kelvin(difference: f64) -> String {
    Unit::Plain("K").show_to((difference * 1e4).round() / 1e4, 3)
}

pub(super) fn conditions(data: &Measurements, solver: &Solver) -> Vec<(String, String)> {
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
    let changing: Vec<Place> =
        data.schedule.iter().flat_map(|own| &own.loads).map(|load| load.place).collect();
    changing.iter().for_each(|&place| {
        fact(format!("Load at {}", network.name(place)), "over time, as stated".into())
    });
    let is_measured = |place: Place| {
        changing.contains(&place) || data.loads.iter().any(|load| load.place == place)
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
