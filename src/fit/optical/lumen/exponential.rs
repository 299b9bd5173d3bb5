//! The mean light of one test as an exponential, and a spread that grows in step with time.

use nalgebra::{Matrix2, Vector2};

use super::quantile::quantile;
use crate::error::{Error, Result};
use crate::fit::optical::{Round, Test};
use crate::numerics::{Estimate, normal_below};

const MAX_STEPS: usize = 200;
/// A step at the start is fitted when it is this many 95 % half-widths from none (p ≈ 0.001)...
const STEP_EVIDENCE: f64 = 1.7;
/// ...and at least this share of the light.
const SMALLEST_STEP: f64 = 1e-3;

/// Φ = initial·exp(−rate·t), by least squares on all readings after time zero.
///
/// A unit's readings are not independent, so the errors come from the scatter between units.
/// For a table of means they come from the residuals.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exponential {
    /// Per second.
    pub rate: Estimate,
    pub initial: Estimate,
    /// Of the errors of the two.
    pub correlation: f64,
    pub degrees_of_freedom: f64,
    /// Of the residuals of the means.
    pub rms: f64,
}

/// Fits every test, all through 100 % unless together they show a step at the start.
pub(super) fn fit_all(tests: &[Test], through_start: bool) -> Result<Vec<Exponential>> {
    let fit = |has_step: bool| -> Result<Vec<Exponential>> {
        tests.iter().map(|test| Exponential::fit(test, has_step)).collect()
    };
    if through_start || tests.iter().any(|test| test.rounds.len() < 4) {
        return fit(false);
    }
    let stepped = fit(true)?;
    let count = stepped.len() as f64;
    let step = stepped.iter().map(|curve| curve.initial.value - 1.0).sum::<f64>() / count;
    let errors = stepped.iter().filter_map(|curve| curve.initial.standard_error);
    let error = errors.map(|error| error * error).sum::<f64>().sqrt() / count;
    let freedom = stepped.iter().map(|curve| curve.degrees_of_freedom).sum();
    let margin =
        Estimate::with_error(0.0, error, freedom).interval.map_or(f64::INFINITY, |ends| ends.1);
    if step.abs() > SMALLEST_STEP.max(STEP_EVIDENCE * margin) { Ok(stepped) } else { fit(false) }
}

impl Exponential {
    fn fit(test: &Test, has_step: bool) -> Result<Self> {
        let (rounds, duration) = (&test.rounds[1..], test.duration());
        let means: Vec<f64> = rounds.iter().map(Round::mean).collect();
        // The unknowns are the decay over the whole test and ln(initial).
        let curve = |unknowns: &Vector2<f64>, round: &Round| {
            let value = (unknowns.y - unknowns.x * round.time / duration).exp();
            (value, value * Vector2::new(-round.time / duration, f64::from(u8::from(has_step))))
        };
        let failed = || Error::no_solution(format!("no exponential fits {}", test.name()));
        let mut unknowns = Vector2::new(-means[means.len() - 1].ln(), 0.0);
        for _ in 0..MAX_STEPS {
            let mut normal = Matrix2::new(0.0, 0.0, 0.0, f64::from(u8::from(!has_step)));
            let (mut pull, mut squares) = (Vector2::zeros(), 0.0);
            for (round, mean) in rounds.iter().zip(&means) {
                let ((value, slope), count) = (curve(&unknowns, round), round.values.len() as f64);
                normal += count * slope * slope.transpose();
                pull += count * (mean - value) * slope;
                squares += (mean - value).powi(2);
            }
            let inverse = normal.try_inverse().ok_or_else(failed)?;
            let step = inverse * pull;
            unknowns += step / step.norm().max(1.0);
            if step.norm() > 1e-11 {
                continue;
            }
            let (covariance, freedom) = if test.units.len() > 1 {
                let mut pulls = vec![Vector2::zeros(); test.units.len()];
                for round in rounds {
                    let (value, slope) = curve(&unknowns, round);
                    round.values.iter().for_each(|&(unit, y)| pulls[unit] += (y - value) * slope);
                }
                let scatter: Matrix2<f64> = pulls.iter().map(|pull| pull * pull.transpose()).sum();
                let count = pulls.len() as f64;
                (inverse * scatter * inverse * (count / (count - 1.0)), count - 1.0)
            } else {
                let freedom = rounds.len() as f64 - 1.0 - f64::from(u8::from(has_step));
                (inverse * (squares / freedom), freedom)
            };
            let estimate =
                |i: usize| Estimate::with_error(unknowns[i], covariance[(i, i)].sqrt(), freedom);
            return Ok(Self {
                rate: estimate(0).affine(duration.recip(), 0.0),
                initial: if has_step { estimate(1).exp() } else { Estimate::bare(1.0) },
                correlation: Some(covariance.m12 / (covariance.m11 * covariance.m22).sqrt())
                    .filter(|correlation| has_step && correlation.is_finite())
                    .unwrap_or(0.0),
                degrees_of_freedom: freedom,
                rms: (squares / rounds.len() as f64).sqrt(),
            });
        }
        Err(failed())
    }

    pub fn at(&self, time: f64) -> f64 {
        self.initial.value * (-self.rate.value * time).exp()
    }

    /// When the curve falls to `level`; `None` if it starts under it or does not fall.
    pub fn life(&self, level: f64) -> Option<f64> {
        let fall = (self.initial.value / level).ln();
        (fall > 0.0 && self.rate.value > 0.0).then(|| fall / self.rate.value)
    }
}

/// Light is normal about the exponential, with a standard deviation of rate·t.
///
/// Sun et al. 2018, doi:10.1016/j.ress.2018.06.001. The rate is the slope, through the origin, of
/// the sample deviations. Its interval is exact if each unit keeps its place in the distribution.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LinearSpread {
    /// Per second.
    pub rate: Estimate,
    mean: Exponential,
}

impl LinearSpread {
    pub(super) fn fit(test: &Test, mean: &Exponential) -> Option<Self> {
        let deviations =
            test.rounds.iter().filter_map(|round| Some((round.time, round.deviation()?)));
        let (moment, squares) = deviations
            .fold((0.0, 0.0), |sums, (t, deviation)| (sums.0 + t * deviation, sums.1 + t * t));
        let rate = Estimate::deviation(moment / squares, test.units.len() as f64 - 1.0);
        (moment > 0.0).then_some(Self { rate, mean: *mean })
    }

    /// When `share` of the units, up to a half, are under `level`.
    pub fn life(&self, level: f64, share: f64) -> Option<f64> {
        let failed = |t: f64| normal_below((level - self.mean.at(t)) / (self.rate.value * t));
        let median = self.mean.life(level)?;
        quantile(&|time| failed(time.min(1.01 * median)), share, median)
    }
}
