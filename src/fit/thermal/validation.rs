//! How far a network's predictions are from the readings.

use super::Measurements;
use crate::error::{Diagnostic, Result};
use crate::numerics::root_mean_square;
use crate::thermal::Solver;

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
    pub warnings: Vec<Diagnostic>,
}

impl Validation {
    pub fn of(solver: Solver, data: &Measurements, tolerance: f64) -> Result<Self> {
        let (predictions, solver) = data.replay(solver)?;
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
        Ok(Self { sensors: sensors.collect(), warnings: solver.warnings() })
    }

    pub fn passed(&self) -> bool {
        self.sensors.iter().all(Errors::passed)
    }

    /// The RMS and the largest error of all sensors, over the rows that count.
    pub fn overall(&self, counts: &dyn Fn(usize) -> bool) -> (f64, f64) {
        let residuals = self.sensors.iter().flat_map(|sensor| &sensor.residuals);
        let errors: Vec<f64> =
            residuals.filter(|(row, _)| counts(*row)).map(|error| error.1.abs()).collect();
        (root_mean_square(&errors), errors.iter().copied().fold(0.0, f64::max))
    }
}
