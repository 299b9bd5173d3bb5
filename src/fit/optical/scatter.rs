//! How the units of an ageing test differ, and how well their mean decay is known.
//!
//! Each unit's ln Φ, or its Δu′v′, is taken as a straight line of its own, with independent noise on its readings.

use nalgebra::{Matrix2, Vector2};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::{Quantity, Round, Test};
use crate::numerics::Line;

/// The means scatter more than their units' noise explains if chance would do so less often.
const SIGNIFICANCE: f64 = 0.05;
/// The weights of the tests depend on the pooled scatter, and settle in a few passes.
const POOLING_PASSES: usize = 5;

/// What goes as a straight line with time, and its derivative by the reading.
fn straightened(quantity: Quantity, reading: f64) -> (f64, f64) {
    match quantity {
        Quantity::Lumen => (reading.ln(), reading.recip()),
        Quantity::Colour => (reading, 1.0),
    }
}

/// Each unit's own line, from some age on.
struct UnitLines {
    /// Per second.
    rates: Vec<f64>,
    /// The variance of one straightened reading about its unit's line.
    noise: f64,
    noise_freedom: f64,
    /// The variance that this noise gives a unit's rate.
    rate_noise: f64,
}

impl UnitLines {
    /// `None` without two units that have three readings from `from` seconds on.
    fn of(test: &Test, quantity: Quantity, from: f64) -> Option<Self> {
        let (mut rates, mut squares, mut noise_freedom, mut leverage) = (Vec::new(), 0.0, 0.0, 0.0);
        for unit in test.units.iter().filter(|_| !test.is_mean) {
            let later = unit.readings.iter().filter(|reading| reading.0 >= from);
            let points: Vec<(f64, f64)> =
                later.map(|&(time, value)| (time, straightened(quantity, value).0)).collect();
            let Some(line) = Line::fit(&points).filter(|_| points.len() > 2) else { continue };
            let middle = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
            rates.push(-line.slope.value);
            squares += points.iter().map(|&(t, y)| (y - line.at(t)).powi(2)).sum::<f64>();
            noise_freedom += points.len() as f64 - 2.0;
            leverage += points.iter().map(|point| (point.0 - middle).powi(2)).sum::<f64>().recip();
        }
        let noise = squares / noise_freedom;
        let rate_noise = noise * leverage / rates.len() as f64;
        (rates.len() > 1).then_some(Self { rates, noise, noise_freedom, rate_noise })
    }
}

/// How the decay rate differs between units under one stress.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RateScatter {
    /// The standard deviation of ln(rate).
    pub deviation: f64,
    /// Those of a sample deviation that would be known as well.
    pub degrees_of_freedom: f64,
}

impl RateScatter {
    /// The variance of the units' rates over their squared mean, less the share of the readings'
    /// noise, pooled over the tests by precision. `None` if no test has units that lose light.
    ///
    /// All readings after 0 h count, with an intercept for each unit: the error of its first
    /// reading, by which the others are divided, then does not pass for a rate.
    pub fn pooled<'t>(tests: impl IntoIterator<Item = &'t Test>) -> Option<Self> {
        let relative = |test: &Test| {
            let lines = UnitLines::of(test, Quantity::Lumen, f64::MIN_POSITIVE)?;
            let count = lines.rates.len() as f64;
            let mean = Some(lines.rates.iter().sum::<f64>() / count).filter(|&mean| mean > 0.0)?;
            let squares: f64 = lines.rates.iter().map(|rate| (rate / mean - 1.0).powi(2)).sum();
            Some((squares / (count - 1.0), lines.rate_noise / (mean * mean), count - 1.0))
        };
        let each: Vec<(f64, f64, f64)> = tests.into_iter().filter_map(relative).collect();
        each.first()?;
        let (mut variance, mut precision) = (0.0, 0.0);
        for _ in 0..POOLING_PASSES {
            let weight = |&(_, noise, freedom): &(f64, f64, f64)| {
                freedom / f64::max(variance + noise, f64::EPSILON).powi(2)
            };
            precision = each.iter().map(weight).sum();
            let sum: f64 = each.iter().map(|test| weight(test) * (test.0 - test.1)).sum();
            variance = (sum / precision).max(0.0);
        }
        let degrees_of_freedom = (variance * variance * precision).max(1.0);
        Some(Self { deviation: variance.ln_1p().sqrt(), degrees_of_freedom })
    }
}

/// The covariance of (α, ln B) in ln(mean Φ) = ln B − αt, fitted from `from` seconds on, and its
/// degrees of freedom. `None` for two means, which show no error. For colour, the mean Δu′v′
/// takes the place of that logarithm.
///
/// With single units it is the sandwich estimate over units (Liang and Zeger 1986,
/// doi:10.1093/biomet/73.1.13). An error that all units share at one time, as from a sphere's
/// calibration, is added where the means show one. A table of means has only its residuals.
pub(super) fn line_covariance(
    test: &Test,
    quantity: Quantity,
    from: f64,
    line: &Line,
) -> Option<(Matrix2<f64>, f64)> {
    let rounds = &test.rounds[test.rounds.partition_point(|round| round.time < from)..];
    let (duration, count) = (test.duration(), rounds.len() as f64);
    let terms = |round: &Round| Vector2::new(-round.time / duration, 1.0);
    let normal: Matrix2<f64> = rounds.iter().map(|r| terms(r) * terms(r).transpose()).sum();
    let inverse = Matrix2::new(duration.recip(), 0.0, 0.0, 1.0) * normal.try_inverse()?;
    let of_means = inverse * normal * inverse.transpose();
    let spare = count - 2.0;
    let misses = rounds
        .iter()
        .map(|round| (straightened(quantity, round.mean()).0 - line.at(round.time)).powi(2));
    let residual = misses.sum::<f64>() / spare;
    let mut pulls = vec![Vector2::zeros(); test.units.len()];
    for round in rounds {
        let (mean, units) = (round.mean(), round.values.len() as f64);
        for &(unit, value) in &round.values {
            pulls[unit] += (value - mean) * straightened(quantity, mean).1 / units * terms(round);
        }
    }
    let units = rounds.iter().map(|round| round.values.len()).max()? as f64;
    if test.is_mean || units < 2.0 {
        return (spare > 0.0).then(|| (residual * of_means, spare));
    }
    let scatter: Matrix2<f64> = pulls.iter().map(|pull| pull * pull.transpose()).sum();
    let between = inverse * scatter * inverse.transpose() * (units / (units - 1.0));
    let shared = UnitLines::of(test, quantity, from).and_then(|lines| {
        let expected = lines.noise / units;
        let chance = FisherSnedecor::new(spare, lines.noise_freedom).ok()?;
        let ratio = Some(residual / expected).filter(|ratio| !ratio.is_nan())?;
        (chance.sf(ratio) < SIGNIFICANCE).then(|| (residual - expected) * of_means)
    });
    let Some(shared) = shared else { return Some((between, units - 1.0)) };
    // Satterthwaite's rule, for α.
    let (own, common) = (between.m11, shared.m11);
    let freedom = (own + common).powi(2) / (own * own / (units - 1.0) + common * common / spare);
    Some((between + shared, freedom))
}
