//! Degradation as a random walk with independent steps: the Wiener and the gamma process, each
//! by maximum likelihood, with the time at which a unit first passes a limit.

use std::f64::consts::TAU;

use statrs::function::gamma::{digamma, gamma_ur, ln_gamma};

use super::quantile::quantile;
use crate::fit::optical::Test;
use crate::numerics::{Estimate, find_root, normal_below};

/// With more steps than this share that lose no light, the data are not a gamma process.
const MOST_RISES: f64 = 0.1;

/// The measure of lost light that takes the steps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LossScale {
    /// 1 − Φ, so that the mean light falls in a straight line
    #[default]
    Linear,
    /// −ln Φ, so that it falls exponentially
    Log,
}

impl LossScale {
    pub(crate) fn of(self, maintenance: f64) -> f64 {
        if self == Self::Linear { 1.0 - maintenance } else { -maintenance.ln() }
    }

    pub(crate) fn maintenance(self, loss: f64) -> f64 {
        if self == Self::Linear { 1.0 - loss } else { (-loss).exp() }
    }

    /// The seconds and the loss from each reading of a unit to its next.
    fn steps(self, readings: &[(f64, f64)]) -> impl Iterator<Item = (f64, f64)> {
        readings
            .windows(2)
            .map(move |pair| (pair[1].0 - pair[0].0, self.of(pair[1].1) - self.of(pair[0].1)))
    }
}

fn totals(steps: &[(f64, f64)]) -> (f64, f64) {
    steps.iter().fold((0.0, 0.0), |sums, step| (sums.0 + step.0, sums.1 + step.1))
}

/// Loss = drift·t + sigma·W(t), so its variance is sigma²·t.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wiener {
    /// Per second.
    pub drift: Estimate,
    /// Per root second.
    pub sigma: Estimate,
    pub log_likelihood: f64,
}

impl Wiener {
    pub(super) fn fit(test: &Test, loss: LossScale) -> Option<Self> {
        let steps: Vec<_> = test.units.iter().flat_map(|unit| loss.steps(&unit.readings)).collect();
        let ((time, lost), count) = (totals(&steps), steps.len() as f64);
        let drift = lost / time;
        let squares: f64 = steps.iter().map(|(dt, dx)| (dx - drift * dt).powi(2) / dt).sum();
        if test.is_mean || steps.len() < 2 || squares <= 0.0 {
            return None;
        }
        let (variance, unbiased) = (squares / count, squares / (count - 1.0));
        let spreads: f64 = steps.iter().map(|(dt, _)| (TAU * variance * dt).ln()).sum();
        Some(Self {
            drift: Estimate::with_error(drift, (unbiased / time).sqrt(), count - 1.0),
            sigma: Estimate {
                value: variance.sqrt(),
                ..Estimate::deviation(unbiased.sqrt(), count - 1.0)
            },
            log_likelihood: -0.5 * (spreads + count),
        })
    }

    pub fn mean_life(&self, limit: f64) -> Option<f64> {
        (self.drift.value > 0.0).then(|| limit / self.drift.value)
    }

    /// The share of units that have passed `limit` by `time`: the inverse Gaussian distribution.
    pub fn failed(&self, limit: f64, time: f64) -> f64 {
        let (spread, mean) = (self.sigma.value * time.sqrt(), self.drift.value * time);
        let (near, far) = ((mean - limit) / spread, (mean + limit) / spread);
        // Those that passed and came back. Far out, Mills' ratio avoids infinity times zero.
        let returned = if far < 30.0 {
            (0.5 * (far * far - near * near)).exp() * normal_below(-far)
        } else {
            (-0.5 * near * near).exp() / (TAU.sqrt() * (far + far.recip()))
        };
        normal_below(near) + returned
    }

    pub fn life(&self, limit: f64, share: f64) -> Option<f64> {
        quantile(&|time| self.failed(limit, time), share, self.mean_life(limit)?)
    }
}

/// The loss over a time t has a gamma distribution of shape `shape`·t and scale `scale`.
///
/// It only ever grows. A step that gains light is joined to the next, or at the end to the last.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Gamma {
    /// Per second.
    pub shape: Estimate,
    pub scale: Estimate,
    /// `None` if steps were joined, since it could then not be compared with another model's.
    pub log_likelihood: Option<f64>,
    pub joined: usize,
}

impl Gamma {
    pub(super) fn fit(test: &Test, loss: LossScale) -> Option<Self> {
        let (mut steps, mut all) = (Vec::<(f64, f64)>::new(), 0);
        for unit in &test.units {
            let (first, mut open) = (steps.len(), (0.0, 0.0));
            for step in loss.steps(&unit.readings) {
                open = totals(&[open, step]);
                if open.1 > 0.0 {
                    steps.push(std::mem::take(&mut open));
                }
                all += 1;
            }
            while open.0 > 0.0 && steps.len() > first {
                open = totals(&[open, steps.pop()?]);
                if open.1 > 0.0 {
                    steps.push(std::mem::take(&mut open));
                }
            }
        }
        let joined = all - steps.len();
        if test.is_mean || steps.len() < 3 || joined as f64 > MOST_RISES * all as f64 {
            return None;
        }
        Self::of_steps(steps, joined)
    }

    fn of_steps(mut steps: Vec<(f64, f64)>, joined: usize) -> Option<Self> {
        let ((time, lost), count) = (totals(&steps), steps.len() as f64);
        let logarithms: f64 = steps.iter().map(|(_, dx)| dx.ln()).sum();
        let weighted: f64 = steps.iter().map(|(dt, dx)| dt * dx.ln()).sum();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let lengths: Vec<(f64, f64)> =
            steps.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.len() as f64)).collect();
        let sum = |term: &dyn Fn(f64) -> f64| -> f64 {
            lengths.iter().map(|&(dt, n)| n * term(dt)).sum()
        };
        // At the best scale for each shape, the likelihood's slope along the shape.
        let slope = |shape: f64| {
            weighted - time * (lost / (shape * time)).ln() - sum(&|dt| dt * digamma(shape * dt))
        };
        let shape_at = |ln_per_step: f64| ln_per_step.exp() * count / time;
        let shape = shape_at(find_root(&mut |x| Ok(slope(shape_at(x))), -10.0, 12.0, 1e-9).ok()?);
        let scale = lost / (shape * time);
        let curvature = shape * (slope(0.999 * shape) - slope(1.001 * shape)) / 0.002;
        let estimate = |value: f64, variance: f64| {
            Estimate::with_error(value.ln(), variance.sqrt(), count - 1.0).exp()
        };
        let log_likelihood = shape * (weighted - time * (1.0 + scale.ln()))
            - logarithms
            - sum(&|dt| ln_gamma(shape * dt));
        Some(Self {
            shape: estimate(shape, curvature.recip()),
            scale: estimate(scale, curvature.recip() + (shape * time).recip()),
            log_likelihood: (joined == 0).then_some(log_likelihood),
            joined,
        })
    }

    /// The share of units that have passed `limit` by `time`.
    pub fn failed(&self, limit: f64, time: f64) -> f64 {
        let (shape, reach) = (self.shape.value * time, limit / self.scale.value);
        if shape > 0.0 && shape.is_finite() { gamma_ur(shape, reach) } else { 0.0 }
    }

    /// The mean loss per second.
    pub fn drift(&self) -> f64 {
        self.shape.value * self.scale.value
    }

    pub fn life(&self, limit: f64, share: f64) -> Option<f64> {
        quantile(&|time| self.failed(limit, time), share, limit / self.drift())
    }

    /// The integral of the share that has not yet passed `limit`.
    pub fn mean_life(&self, limit: f64) -> Option<f64> {
        const SLICES: u32 = 400;
        let (from, to) = (self.life(limit, 1e-7).unwrap_or(0.0), self.life(limit, 1.0 - 1e-7)?);
        let width = (to - from) / f64::from(SLICES);
        let left = |slice| 1.0 - self.failed(limit, from + width * (f64::from(slice) + 0.5));
        Some(from + width * (0..SLICES).map(left).sum::<f64>())
    }
}
