//! The smallest Foster model that follows an impedance curve to within its noise.

use nalgebra::DMatrix;

use super::Curve;
use super::spectrum::{Bin, bins, reach, spectrum};
use crate::error::{Diagnostic, Error, Result};
use crate::numerics::{Parameter, least_squares, root_mean_square};
use crate::thermal::ladder::{Foster, Term};

pub(crate) const MAX_FITTED_TERMS: usize = 20;
/// An RMS error up to this many times the noise has reached it.
const NEAR_NOISE: f64 = 1.05;
/// Of the whole resistance: less noise than this is not chased with more terms.
const LEAST_NOISE: f64 = 5e-5;

pub(crate) struct FosterFit {
    /// From the fastest term.
    pub foster: Foster,
    /// Over every sample from the window on, in K/W.
    pub rms: f64,
    /// What is left when any number of terms is allowed.
    pub noise: f64,
    pub warnings: Vec<Diagnostic>,
}

impl FosterFit {
    /// With so many `terms`, or else the fewest that reach the noise.
    pub fn of(curve: &Curve, terms: Option<usize>) -> Result<Self> {
        let bins = bins(curve);
        let finest = spectrum(&bins, 0.0);
        if finest.0.is_empty() {
            return Err(Error::no_solution("no Foster model follows this curve")
                .help("check the columns and any ‹window›"));
        }
        let rms = |foster: &Foster| {
            let errors: Vec<f64> =
                curve.points.iter().map(|&(time, value)| foster.impedance(time) - value).collect();
            root_mean_square(&errors)
        };
        let samples = curve.points.len();
        let deviation = |rms: f64, fitted: usize| {
            rms * (samples as f64 / samples.saturating_sub(fitted).max(1) as f64).sqrt()
        };
        let total = finest.resistance();
        let noise = deviation(rms(&finest), finest.0.len());
        let enough = (NEAR_NOISE * noise).max(LEAST_NOISE * total);
        // Even sampling leaves the first decades too few rows to show in the RMS.
        let follows_throughout = |foster: &Foster| {
            let gap = |bin: &Bin| (foster.impedance(bin.time) - finest.impedance(bin.time)).abs();
            bins.iter().all(|bin| gap(bin) <= 3.0 * noise + 2e-3 * total)
        };
        let most = finest.0.len().min(MAX_FITTED_TERMS).min(samples / 2);
        let mut count = terms.unwrap_or(1).min(most);
        loop {
            let foster = refined(&merged(&finest, count), &bins);
            let rms = rms(&foster);
            let own = deviation(rms, 2 * count);
            if terms.is_some() || count == most || (own <= enough && follows_throughout(&foster)) {
                return Ok(Self {
                    warnings: doubts(curve, &foster, rms),
                    foster,
                    rms,
                    noise: noise.min(own),
                });
            }
            count += 1;
        }
    }
}

fn doubts(curve: &Curve, foster: &Foster, rms: f64) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let unseen = 1.0 - foster.impedance(curve.end().0) / foster.resistance();
    if unseen > 0.01 {
        let cause = format!(
            "the curve has not settled: {:.0} % of this resistance lies beyond its end, and there may be more",
            100.0 * unseen
        );
        warnings.push(Diagnostic::warning("curve_not_settled", cause).help("measure for longer"));
    }
    if rms > 0.02 * foster.resistance() {
        let cause = format!(
            "the model misses the curve by {:.0} % of its resistance",
            100.0 * rms / foster.resistance()
        );
        warnings.push(Diagnostic::warning("poor_foster_fit", cause).help(
            "check that the power made one step at time zero, and that the sensor is at the source",
        ));
    }
    warnings
}

/// Joins neighbours, the cheapest first by Ward's measure on ln τ, until `count` are left.
fn merged(foster: &Foster, count: usize) -> Foster {
    let mut terms = foster.0.clone();
    while terms.len() > count {
        let cost = |&index: &usize| {
            let (a, b) = (terms[index], terms[index + 1]);
            a.resistance * b.resistance / (a.resistance + b.resistance)
                * (b.time_constant / a.time_constant).ln().powi(2)
        };
        let index = (0..terms.len() - 1).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
        let (slower, faster) = (terms.remove(index + 1), &mut terms[index]);
        faster.resistance += slower.resistance;
        faster.time_constant *= (slower.time_constant / faster.time_constant)
            .powf(slower.resistance / faster.resistance);
    }
    Foster(terms)
}

/// Least squares on every R and τ. With ln τ = middle + half·tanh(x), none leaves the curve's reach.
fn refined(start: &Foster, bins: &[Bin]) -> Foster {
    let [low, high] = reach(bins).map(f64::ln);
    let (middle, half) = (low.midpoint(high), 0.5 * (high - low));
    let parameters = start.0.iter().flat_map(|term| {
        let start = ((term.time_constant.ln() - middle) / half).clamp(-0.98, 0.98).atanh();
        [Parameter::Positive(term.resistance), Parameter::Free { start, scale: half.recip() }]
    });
    let foster = |values: &[f64]| {
        let term = |pair: &[f64]| Term {
            resistance: pair[0],
            time_constant: (middle + half * pair[1].tanh()).exp(),
        };
        Foster(values.chunks(2).map(term).collect())
    };
    let residuals = |values: &[f64]| {
        let foster = foster(values);
        Ok(bins
            .iter()
            .map(|bin| bin.weight * (foster.impedance(bin.time) - bin.impedance))
            .collect())
    };
    let jacobian = |values: &[f64]| {
        let mut matrix = DMatrix::zeros(bins.len(), values.len());
        for (index, term) in foster(values).0.iter().enumerate() {
            let stretch = half * (1.0 - values[2 * index + 1].tanh().powi(2));
            for (row, bin) in bins.iter().enumerate() {
                let age = bin.time / term.time_constant;
                let left = (-age).exp();
                matrix[(row, 2 * index)] = bin.weight * (1.0 - left);
                matrix[(row, 2 * index + 1)] = -bin.weight * term.resistance * age * left * stretch;
            }
        }
        matrix
    };
    let fit = least_squares(&residuals, Some(&jacobian), &parameters.collect::<Vec<_>>());
    let mut best = fit.map_or_else(|_| start.clone(), |fit| foster(&fit.values()));
    best.0.sort_by(|a, b| a.time_constant.total_cmp(&b.time_constant));
    best
}
