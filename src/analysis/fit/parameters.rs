//! The table of fitted values that every `fit` analysis gives.

use serde::Serialize;

use crate::numerics::Estimate;

/// One value of a fitted model.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FittedParameter {
    /// The test or column that it belongs to, or `None` if it holds for all.
    pub condition: Option<String>,
    /// The model, such as `exponential`.
    pub model: String,
    /// Its name in that model.
    pub name: String,
    /// The estimate, in `unit`.
    pub value: f64,
    /// The lower end of its 95 % confidence interval, if the data give one.
    pub low: Option<f64>,
    /// The upper end.
    pub high: Option<f64>,
    /// Its standard error.
    pub standard_error: Option<f64>,
    /// Empty for a pure number.
    pub unit: String,
}

#[derive(Default)]
pub(super) struct Parameters {
    pub rows: Vec<FittedParameter>,
    /// The test that the next rows are of.
    pub condition: Option<String>,
}

impl Parameters {
    /// `estimate` is in `unit`.
    pub fn add(&mut self, model: &str, name: &str, unit: &str, estimate: Estimate) {
        let (low, high) = estimate.interval.unzip();
        self.rows.push(FittedParameter {
            condition: self.condition.clone(),
            model: model.into(),
            name: name.into(),
            value: estimate.value,
            low,
            high,
            standard_error: estimate.standard_error,
            unit: unit.into(),
        });
    }
}
