//! Lumen maintenance and colour shift together, by the covariance method of Wang, Qu and Zhu 2024,
//! doi:10.3233/ATDE241305: the two are jointly normal at each time, and their means and covariances
//! follow fitted trends.

use std::collections::HashMap;

use nalgebra::dmatrix;

use super::scatter::line_covariance;
use super::{Quantity, Round, Test};
use crate::error::{Diagnostic, Error, Result};
use crate::numerics::{Covariance, Line, bivariate_normal_below, find_root, normal_below};
use crate::units::HOUR;
use crate::units::display::Unit;
use crate::units::number::counted;

/// No life is looked for past this many seconds.
pub(crate) const HORIZON: f64 = 1e6 * HOUR;
/// The ratio of one time to the last in the search for the life.
const SEARCH_STEP: f64 = 1.02;
/// The two tables' readings are of one round if they are this many seconds apart, or less.
const SAME_ROUND: f64 = 48.0 * HOUR;

/// The mean of the lumen maintenance and of the colour shift, then their variances and covariance.
pub(crate) type Moments = [f64; 5];
pub(crate) const LUMEN_MEAN: usize = 0;
pub(crate) const COLOUR_MEAN: usize = 1;
pub(crate) const LUMEN_VARIANCE: usize = 2;
pub(crate) const COLOUR_VARIANCE: usize = 3;
pub(crate) const COVARIANCE: usize = 4;

/// How a mean or a covariance moves with time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TrendShape {
    /// a + b·t
    Linear,
    /// exp(a + b·t), through the values that are not zero
    LogLinear,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Trend {
    pub line: Line,
    /// The sign of the values, if `line` is that of the logarithm of their size.
    pub log_sign: Option<f64>,
}

impl Trend {
    /// Values of both signs have no logarithm, and get a straight line.
    fn fit(points: &[(f64, f64)], shape: TrendShape) -> Option<Self> {
        let nonzero = || points.iter().filter(|point| point.1 != 0.0);
        let sign = nonzero().next().map(|point| point.1.signum());
        let sign = sign
            .filter(|&sign| shape == TrendShape::LogLinear && nonzero().all(|p| p.1 * sign > 0.0));
        let logarithms: Vec<_> = nonzero().map(|&(time, value)| (time, value.abs().ln())).collect();
        Some(Self {
            line: Line::fit(if sign.is_some() { &logarithms } else { points })?,
            log_sign: sign,
        })
    }

    pub fn at(&self, time: f64) -> f64 {
        self.log_sign.map_or(self.line.at(time), |sign| sign * self.line.at(time).exp())
    }
}

/// The units that were measured in both ways at one time.
#[derive(Debug, Clone)]
pub(crate) struct Sample {
    pub time: f64,
    pub lumen: Vec<f64>,
    pub colour: Vec<f64>,
    /// The index of each in the colour test.
    units: Vec<usize>,
    pub moments: Moments,
}

impl Sample {
    fn new(time: f64, lumen: Vec<f64>, colour: Vec<f64>, units: Vec<usize>) -> Self {
        let count = lumen.len() as f64;
        let mean = |values: &[f64]| values.iter().sum::<f64>() / count;
        let covariance = |a: &[f64], b: &[f64]| {
            let (mean_a, mean_b) = (mean(a), mean(b));
            a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f64>() / (count - 1.0)
        };
        let (x, y) = (&lumen[..], &colour[..]);
        let moments = [mean(x), mean(y), covariance(x, x), covariance(y, y), covariance(x, y)];
        Self { time, lumen, colour, units, moments }
    }
}

/// A unit works while `lumen` < maintenance ≤ 1 and 0 ≤ Δu′v′ < `colour`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub lumen: f64,
    pub colour: f64,
}

/// The shares of units that work at one time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Survival {
    pub both: f64,
    pub lumen: f64,
    pub colour: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Joint {
    pub samples: Vec<Sample>,
    /// In the order of [`Moments`].
    pub trends: Vec<Trend>,
    pub limits: Limits,
    pub warnings: Vec<Diagnostic>,
}

/// For each unit of `colour`, its index in `lumen`: by name, or by order if no names agree.
fn pair_units(lumen: &Test, colour: &Test, warnings: &mut Vec<Diagnostic>) -> Vec<Option<usize>> {
    let indices: HashMap<String, usize> = lumen
        .units
        .iter()
        .enumerate()
        .map(|(index, unit)| (unit.name.to_lowercase(), index))
        .collect();
    let pairs: Vec<_> =
        colour.units.iter().map(|unit| indices.get(&unit.name.to_lowercase()).copied()).collect();
    let paired = pairs.iter().flatten().count();
    if paired == 0 && lumen.units.len() == colour.units.len() {
        warnings.push(Diagnostic::warning(
            "unit_names_differ",
            "the two tables name their units differently, so they are paired in order",
        ));
        return (0..pairs.len()).map(Some).collect();
    }
    let alone = (lumen.units.len() + colour.units.len()).saturating_sub(2 * paired);
    if alone > 0 {
        warnings.push(Diagnostic::warning(
            "unpaired_units",
            format!("{} in only one of the tables left out", counted(alone, "unit")),
        ));
    }
    pairs
}

impl Joint {
    pub fn fit(lumen: &Test, colour: &Test, shape: TrendShape, limits: Limits) -> Result<Self> {
        let mut warnings = Vec::new();
        let pairs = pair_units(lumen, colour, &mut warnings);
        let sample = |round: &Round| {
            let slack = SAME_ROUND.min(0.1 * round.time);
            let after = colour.rounds.partition_point(|other| other.time < round.time);
            let distance = |other: &&Round| (other.time - round.time).abs();
            let near = colour.rounds.iter().skip(after.saturating_sub(1)).take(2);
            let shifts = near
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .filter(|r| distance(r) <= slack)?;
            let light: HashMap<usize, f64> = round.values.iter().copied().collect();
            let both = shifts
                .values
                .iter()
                .filter_map(|&(unit, shift)| Some((*light.get(&pairs[unit]?)?, shift, unit)));
            let (x, y, units): (Vec<f64>, Vec<f64>, Vec<usize>) = both.collect();
            (x.len() >= 3).then(|| Sample::new(round.time, x, y, units))
        };
        let samples: Vec<Sample> = lumen.rounds.iter().filter_map(sample).collect();
        let trend = |entry: usize| {
            Trend::fit(
                &samples.iter().map(|s| (s.time, s.moments[entry])).collect::<Vec<_>>(),
                shape,
            )
        };
        let trends = (0..5).map(trend).collect::<Option<Vec<_>>>().filter(|_| samples.len() >= 3);
        let trends = trends.ok_or_else(|| {
            Error::input("the two tables share fewer than three times with three units or more")
                .help("the covariance needs each unit's own readings, under the same names and times in both")
        })?;
        let unshared = lumen.rounds.len().max(colour.rounds.len()) - samples.len();
        if unshared > 0 {
            let times = counted(unshared, "time");
            warnings.push(Diagnostic::warning(
                "too_few_units",
                format!("{times} without three units in both tables left out"),
            ));
        }
        Ok(Self { samples, trends, limits, warnings })
    }

    /// The covariance of the slope per hour and the intercept of `line`, which is fitted to the
    /// samples' mean shifts. `colour` is the test that they came from.
    pub fn colour_covariance(&self, colour: &Test, line: &Line) -> Option<Covariance> {
        let mut paired = Test { rounds: Vec::new(), ..colour.clone() };
        paired.units.iter_mut().for_each(|unit| unit.readings.clear());
        for &Sample { time, ref units, ref colour, .. } in &self.samples {
            let values: Vec<_> = units.iter().copied().zip(colour.iter().copied()).collect();
            for &(unit, shift) in &values {
                paired.units[unit].readings.push((time, shift));
            }
            paired.rounds.push(Round { time, values });
        }
        let (of_fall, degrees_of_freedom) = line_covariance(&paired, Quantity::Colour, 0.0, line)?;
        let shared = -of_fall.m12 * HOUR;
        let matrix = dmatrix![of_fall.m11 * HOUR * HOUR, shared; shared, of_fall.m22];
        Some(Covariance { matrix, is_logarithmic: vec![false; 2], degrees_of_freedom })
    }

    /// `None` where the fitted covariance is not positive definite.
    pub fn survival(&self, time: f64) -> Option<Survival> {
        let moments: Moments = std::array::from_fn(|entry| self.trends[entry].at(time));
        let deviations = [moments[LUMEN_VARIANCE].sqrt(), moments[COLOUR_VARIANCE].sqrt()];
        let correlation = Some(moments[COVARIANCE] / (deviations[0] * deviations[1]))
            .filter(|r| r.abs() < 1.0)?;
        let score = |entry: usize, value: f64| {
            ((value - moments[entry]) / deviations[entry]).clamp(-40.0, 40.0)
        };
        let (dim, full) = (score(LUMEN_MEAN, self.limits.lumen), score(LUMEN_MEAN, 1.0));
        let (none, shifted) = (score(COLOUR_MEAN, 0.0), score(COLOUR_MEAN, self.limits.colour));
        let below = |h: f64, k: f64| bivariate_normal_below(h, k, correlation);
        let both =
            below(full, shifted) - below(dim, shifted) - below(full, none) + below(dim, none);
        both.is_finite().then(|| Survival {
            both: both.clamp(0.0, 1.0),
            lumen: normal_below(full) - normal_below(dim),
            colour: normal_below(shifted) - normal_below(none),
        })
    }

    pub fn survival_at(&self, time: f64) -> Result<Survival> {
        self.survival(time).ok_or_else(|| {
            let time = Unit::Life.show(time);
            Error::no_solution(format!("the fitted covariance is not positive definite at {time}"))
                .help("the trends do not hold there: try the other ‹trend›, or a longer test")
        })
    }

    /// When the share of working units falls to `reliability`; `None` past the [`HORIZON`].
    ///
    /// Early on, the trends put some units above 100 % or below no shift, so the share first rises.
    pub fn life(&self, reliability: f64) -> Result<Option<f64>> {
        let first = 0.01 * self.samples[1].time;
        let times = std::iter::successors(Some(first), |&t| {
            (t < HORIZON).then(|| (t * SEARCH_STEP).min(HORIZON))
        });
        let (mut met, mut best) = (None, None::<f64>);
        for time in times {
            let survival = match met {
                Some(_) => Some(self.survival_at(time)?),
                None => self.survival(time),
            };
            let Some(share) = survival.map(|survival| survival.both) else { continue };
            best = Some(best.map_or(share, |best| best.max(share)));
            match met {
                _ if share >= reliability => met = Some(time),
                Some(before) => {
                    let mut miss = |time| Ok(self.survival_at(time)?.both - reliability);
                    return find_root(&mut miss, before, time, 1e-3).map(Some);
                }
                None => {}
            }
        }
        match (met, best) {
            (Some(_), _) => Ok(None),
            (None, None) => self.survival_at(self.samples[self.samples.len() - 1].time).map(|_| None),
            (None, Some(best)) => Err(Error::no_solution(format!(
                "the share of units within the limits never reaches {}: at best it is {}",
                Unit::Percent.show(reliability),
                Unit::Percent.show(best)
            ))
            .help("the method counts light above 100 % as out of limits; for rising light use `lampwear lm80`")),
        }
    }
}
