//! The rows of the tables of `fit joint`.

use serde::Serialize;

use super::ageing::thinned;
use crate::fit::optical::Test;
use crate::fit::optical::joint::{Joint, Sample, Trend};
use crate::numerics::shapiro_wilk;
use crate::units::HOUR;

/// The key of each of the moments.
pub(crate) const MOMENTS: [&str; 5] =
    ["lumen_mean", "colour_mean", "lumen_variance", "colour_variance", "covariance"];

/// The lifetime in one test.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct JointCondition {
    /// The test's name.
    pub condition: String,
    /// Its temperature.
    pub temperature_k: Option<f64>,
    /// Its drive current.
    pub current_a: Option<f64>,
    /// `None` past 1,000,000 h.
    pub life_h: Option<f64>,
}

/// The units that were measured in both ways at one time.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct JointSample {
    /// The age.
    pub time_h: f64,
    /// How many there are.
    pub units: usize,
    /// The mean lumen maintenance.
    pub lumen_mean: f64,
    /// That less its trend.
    pub lumen_mean_residual: f64,
    /// The mean Δu′v′.
    pub colour_mean: f64,
    /// That less its trend.
    pub colour_mean_residual: f64,
    /// The variance of lumen maintenance.
    pub lumen_variance: f64,
    /// That less its trend.
    pub lumen_variance_residual: f64,
    /// The variance of Δu′v′.
    pub colour_variance: f64,
    /// That less its trend.
    pub colour_variance_residual: f64,
    /// The covariance of the two.
    pub covariance: f64,
    /// That less its trend.
    pub covariance_residual: f64,
    /// The Shapiro–Wilk statistic of normality, for lumen maintenance.
    pub lumen_shapiro_w: Option<f64>,
    /// Its p-value.
    pub lumen_shapiro_p: Option<f64>,
    /// The Shapiro–Wilk statistic of normality, for Δu′v′.
    pub colour_shapiro_w: Option<f64>,
    /// Its p-value.
    pub colour_shapiro_p: Option<f64>,
}

/// The line that one moment, or its logarithm, follows with time.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct JointTrend {
    /// The moment, such as `lumen_mean`.
    pub name: String,
    /// `linear` or `log-linear`.
    pub trend: String,
    /// The line's value at 0 h.
    pub intercept: f64,
    /// Its slope.
    pub slope_per_h: f64,
    /// The lower end of the slope's 95 % confidence interval.
    pub slope_low_per_h: Option<f64>,
    /// The upper end.
    pub slope_high_per_h: Option<f64>,
    /// The probability of so steep a slope if the true one were zero.
    pub p_value: Option<f64>,
    /// The coefficient of determination.
    pub r_squared: f64,
}

/// The shares of units within the limits at one age; `None` where the trends have no meaning.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct JointSurvival {
    /// The age.
    pub time_h: f64,
    /// Within both limits.
    pub reliability: Option<f64>,
    /// Within that of light.
    pub lumen_reliability: Option<f64>,
    /// Within that of colour.
    pub colour_reliability: Option<f64>,
}

pub(super) fn condition(test: &Test, life: Option<f64>) -> JointCondition {
    JointCondition {
        condition: test.name(),
        temperature_k: test.temperature,
        current_a: test.current,
        life_h: life.map(|life| life / HOUR),
    }
}

pub(super) fn samples(joint: &Joint) -> Vec<JointSample> {
    let row = |sample: &Sample| {
        let residual = |entry: usize| sample.moments[entry] - joint.trends[entry].at(sample.time);
        let (lumen, colour) = (shapiro_wilk(&sample.lumen), shapiro_wilk(&sample.colour));
        JointSample {
            time_h: sample.time / HOUR,
            units: sample.lumen.len(),
            lumen_mean: sample.moments[0],
            lumen_mean_residual: residual(0),
            colour_mean: sample.moments[1],
            colour_mean_residual: residual(1),
            lumen_variance: sample.moments[2],
            lumen_variance_residual: residual(2),
            colour_variance: sample.moments[3],
            colour_variance_residual: residual(3),
            covariance: sample.moments[4],
            covariance_residual: residual(4),
            lumen_shapiro_w: lumen.map(|test| test.w),
            lumen_shapiro_p: lumen.map(|test| test.p_value),
            colour_shapiro_w: colour.map(|test| test.w),
            colour_shapiro_p: colour.map(|test| test.p_value),
        }
    };
    thinned(&joint.samples).map(row).collect()
}

pub(super) fn trends(joint: &Joint) -> Vec<JointTrend> {
    let row = |(Trend { line, log_sign }, name): (&Trend, &str)| {
        let slope = line.slope.affine(HOUR, 0.0);
        let (slope_low_per_h, slope_high_per_h) = slope.interval.unzip();
        JointTrend {
            name: name.into(),
            trend: if log_sign.is_some() { "log-linear" } else { "linear" }.into(),
            intercept: line.intercept.value,
            slope_per_h: slope.value,
            slope_low_per_h,
            slope_high_per_h,
            p_value: line.p_value,
            r_squared: line.r_squared,
        }
    };
    joint.trends.iter().zip(MOMENTS).map(row).collect()
}

pub(super) fn survival(joint: &Joint, end: f64) -> Vec<JointSurvival> {
    // One, two or five times a power of ten hours, so that the ages are round.
    let decade = 10f64.powf((end / HOUR / 100.0).log10().floor()) * HOUR;
    let step = [1.0, 2.0, 5.0]
        .map(|m| m * decade)
        .into_iter()
        .find(|step| end / step <= 100.0)
        .unwrap_or(10.0 * decade);
    let row = |index: u32| {
        let time = f64::from(index) * step;
        let shares = joint.survival(time);
        JointSurvival {
            time_h: time / HOUR,
            reliability: shares.map(|shares| shares.both),
            lumen_reliability: shares.map(|shares| shares.lumen),
            colour_reliability: shares.map(|shares| shares.colour),
        }
    };
    (1..=(end / step).ceil() as u32).map(row).collect()
}
