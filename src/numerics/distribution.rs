//! Distributions of one value, each as a rising function of a standard normal score.

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};
use statrs::function::erf::{erfc, erfc_inv};

/// How a value is spread.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Distribution {
    /// Cut off at `low` and `high`, where given.
    Normal {
        mean: f64,
        deviation: f64,
        low: Option<f64>,
        high: Option<f64>,
    },
    /// `deviation` is that of the logarithm.
    Lognormal {
        median: f64,
        deviation: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Triangular {
        low: f64,
        mode: f64,
        high: f64,
    },
    Weibull {
        scale: f64,
        shape: f64,
    },
    /// Rising values, each with the probability of it or less.
    Discrete(Vec<(f64, f64)>),
}

impl Distribution {
    /// The value that is as likely to be exceeded as a standard normal is to exceed `score`.
    pub fn at_score(&self, score: f64) -> f64 {
        match *self {
            Self::Normal { mean, deviation, low: None, high: None } => mean + deviation * score,
            Self::Normal { mean, deviation, low, high } => {
                let (low, high) = (low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY));
                let [from, to] = [low, high].map(|end| normal_below((end - mean) / deviation));
                let cut_score = normal_score(from + (to - from) * normal_below(score));
                (mean + deviation * cut_score).max(low).min(high)
            }
            Self::Lognormal { median, deviation } => median * (deviation * score).exp(),
            Self::Uniform { low, high } => low + (high - low) * normal_below(score),
            Self::Triangular { low, mode, high } => {
                let reach = normal_below(score) * (high - low);
                if reach < mode - low {
                    low + (reach * (mode - low)).sqrt()
                } else {
                    high - (normal_below(-score) * (high - low) * (high - mode)).sqrt()
                }
            }
            Self::Weibull { scale, shape } => {
                scale * (-normal_below(-score).ln()).powf(1.0 / shape)
            }
            Self::Discrete(ref steps) => {
                let probability = normal_below(score);
                let step = steps.partition_point(|&(_, upto)| upto < probability);
                steps.get(step).or(steps.last()).map_or(f64::NAN, |&(value, _)| value)
            }
        }
    }
}

/// The probability that a standard normal lies below `score`.
pub(crate) fn normal_below(score: f64) -> f64 {
    0.5 * erfc(-score / SQRT_2)
}

/// The score below which a standard normal lies with this `probability`.
pub(crate) fn normal_score(probability: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * probability)
}

#[cfg(test)]
mod tests {
    use super::{Distribution::*, *};

    #[test]
    fn means_and_variances_match_their_closed_forms() {
        use std::f64::consts::PI;
        let half_normal = Normal { mean: 0.0, deviation: 1.0, low: Some(0.0), high: None };
        let quarter = 0.25f64.exp();
        let cases = [
            (Normal { mean: 3.0, deviation: 2.0, low: None, high: None }, 3.0, 4.0),
            (half_normal, (2.0 / PI).sqrt(), 1.0 - 2.0 / PI),
            (Lognormal { median: 1.0, deviation: 0.5 }, quarter.sqrt(), (quarter - 1.0) * quarter),
            (Uniform { low: 1.0, high: 4.0 }, 2.5, 0.75),
            (Triangular { low: 0.0, mode: 1.0, high: 4.0 }, 5.0 / 3.0, 13.0 / 18.0),
            (Weibull { scale: 2.0, shape: 2.0 }, PI.sqrt(), 4.0 - PI),
            (Discrete(vec![(1.0, 0.25), (5.0, 1.0)]), 4.0, 3.0),
        ];
        for (distribution, mean, variance) in cases {
            let scores = (0..20_000).map(|i| normal_score((f64::from(i) + 0.5) / 2e4));
            let values: Vec<_> = scores.map(|score| distribution.at_score(score)).collect();
            let moment = |n| values.iter().map(|v| (v - mean).powi(n)).sum::<f64>() / 2e4;
            assert!(moment(1).abs() < 1e-4, "{distribution:?}");
            assert!((moment(2) / variance - 1.0).abs() < 2e-3, "{distribution:?}");
        }
    }
}
