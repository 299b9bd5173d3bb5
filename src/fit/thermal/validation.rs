//! How far a network's predictions are from the readings.

use super::measurements::Measurements;
use crate::error::Diagnostic;
use crate::numerics::root_mean_square;

/// What a model gives for every row of a table.
pub(crate) struct Predictions {
    /// Kelvin, for each sensor.
    pub sensors: Vec<Vec<f64>>,
    /// For each series of a whole lamp's power or light.
    pub outputs: Vec<Vec<f64>>,
    pub warnings: Vec<Diagnostic>,
}

impl Predictions {
    /// Moves on by `steps` times the change from `from` to `to`, which for outputs is a ratio.
    pub fn extrapolate(&mut self, from: &Self, to: &Self, steps: f64) {
        let ends = from.sensors.iter().flatten().zip(to.sensors.iter().flatten());
        for (value, (from, to)) in self.sensors.iter_mut().flatten().zip(ends) {
            *value += steps * (to - from);
        }
        let ends = from.outputs.iter().flatten().zip(to.outputs.iter().flatten());
        for (value, (from, to)) in self.outputs.iter_mut().flatten().zip(ends) {
            *value *= (to / from).powf(steps);
        }
    }
}

/// One sensor's errors, each the prediction less the reading, in kelvin.
pub(crate) struct Errors {
    pub predictions: Vec<f64>,
    /// With the row of each.
    pub residuals: Vec<(usize, f64)>,
    pub bias: f64,
    pub rms: f64,
    pub largest: f64,
    /// None if the readings do not vary.
    pub r_squared: Option<f64>,
    /// The tolerance plus the sensor's uncertainty.
    pub allowed: f64,
}

impl Errors {
    pub fn passed(&self) -> bool {
        self.largest <= self.allowed
    }
}

pub(crate) struct Validation {
    pub sensors: Vec<Errors>,
    /// As in [`Predictions`].
    pub outputs: Vec<Vec<f64>>,
    pub warnings: Vec<Diagnostic>,
}

impl Validation {
    pub fn of(predicted: Predictions, data: &Measurements, tolerance: f64) -> Self {
        let Predictions { sensors: predictions, outputs, warnings } = predicted;
        let sensors = data.sensors.iter().zip(predictions).map(|(sensor, predictions)| {
            let rows = sensor.readings.iter().enumerate();
            let readings: Vec<(usize, f64)> =
                rows.filter_map(|(row, reading)| Some((row, (*reading)?))).collect();
            let residuals: Vec<_> =
                readings.iter().map(|&(row, value)| (row, predictions[row] - value)).collect();
            let mean = |values: &[(usize, f64)], term: &dyn Fn(f64) -> f64| {
                values.iter().map(|value| term(value.1)).sum::<f64>() / values.len() as f64
            };
            let centre = mean(&readings, &|value| value);
            let variance = mean(&readings, &|value| (value - centre).powi(2));
            let square = mean(&residuals, &|error| error * error);
            Errors {
                bias: mean(&residuals, &|error| error),
                rms: square.sqrt(),
                largest: residuals.iter().map(|error| error.1.abs()).fold(0.0, f64::max),
                r_squared: (variance > 1e-18).then(|| 1.0 - square / variance),
                allowed: tolerance + sensor.uncertainty,
                predictions,
                residuals,
            }
        });
        Self { sensors: sensors.collect(), outputs, warnings }
    }

    /// The RMS and the largest error of all sensors, over the rows that count.
    pub fn overall(&self, counts: &dyn Fn(usize) -> bool) -> (f64, f64) {
        let residuals = self.sensors.iter().flat_map(|sensor| &sensor.residuals);
        let errors: Vec<f64> =
            residuals.filter(|(row, _)| counts(*row)).map(|error| error.1.abs()).collect();
        (root_mean_square(&errors), errors.iter().copied().fold(0.0, f64::max))
    }
}
