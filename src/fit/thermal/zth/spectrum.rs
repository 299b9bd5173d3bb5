//! The spectrum of time constants behind an impedance curve, and its structure function.

use nalgebra::{DMatrix, DVector};

use super::Curve;
use crate::error::Result;
use crate::fit::thermal::non_negative;
use crate::thermal::ladder::{Foster, Term};

const BINS_PER_DECADE: f64 = 50.0;
const TERMS_PER_DECADE: f64 = 14.0;
/// A curve is followed over at most so many decades of time, back from its end.
const MAX_DECADES: f64 = 12.0;

/// The mean of samples that lie close together on a logarithmic clock.
pub(super) struct Bin {
    pub time: f64,
    pub impedance: f64,
    /// The root of their number.
    pub weight: f64,
}

pub(super) fn bins(curve: &Curve) -> Vec<Bin> {
    let slot =
        |time: f64| (BINS_PER_DECADE * (time / curve.end().0).log10().max(-MAX_DECADES)).floor();
    let bin = |run: &[(f64, f64)]| {
        let count = run.len() as f64;
        let (time, impedance) =
            run.iter().fold((0.0, 0.0), |sum, point| (sum.0 + point.0, sum.1 + point.1));
        Bin { time: time / count, impedance: impedance / count, weight: count.sqrt() }
    };
    curve.points.chunk_by(|a, b| slot(a.0) == slot(b.0)).map(bin).collect()
}

/// The fastest and slowest time constants that these bins can show.
pub(super) fn reach(bins: &[Bin]) -> [f64; 2] {
    [0.2 * bins[0].time, 2.0 * bins[bins.len() - 1].time]
}

/// The best Foster sum on a fine grid of time constants. A `ridge` spreads it over more of them.
pub(super) fn spectrum(bins: &[Bin], ridge: f64) -> Foster {
    let [fastest, slowest] = reach(bins);
    let count = (TERMS_PER_DECADE * (slowest / fastest).log10().min(MAX_DECADES + 4.0)).ceil();
    let grid: Vec<f64> = (0..=count as u32)
        .map(|index| fastest * (slowest / fastest).powf(f64::from(index) / count))
        .collect();
    let response =
        |row: usize, column: usize| -bins[row].weight * (-bins[row].time / grid[column]).exp_m1();
    let matrix = DMatrix::from_fn(bins.len(), grid.len(), response);
    let target = DVector::from_fn(bins.len(), |row, _| bins[row].weight * bins[row].impedance);
    let terms = non_negative::solve(&matrix, &target, ridge).into_iter().zip(grid);
    let terms = terms.map(|(resistance, time_constant)| Term { resistance, time_constant });
    Foster(terms.filter(|term| term.resistance > 0.0).collect())
}

/// A spectrum with no more detail than `noise` (K/W) allows, which follows √t before the window.
pub(crate) fn smooth(curve: &Curve, noise: f64) -> Foster {
    /// Of the whole resistance: the size expected of one term of the grid.
    const TERM_SHARE: f64 = 0.02;
    let extended = curve.window.iter().flat_map(|window| {
        let times = (1..=20).rev().map(|step| window.from * 10_f64.powf(-f64::from(step) / 10.0));
        times.map(|time| Bin { time, impedance: window.slope * time.sqrt(), weight: 1.0 })
    });
    let bins: Vec<Bin> = extended.chain(bins(curve)).collect();
    spectrum(&bins, (noise / (TERM_SHARE * curve.end().1)).powi(2))
}

/// The cumulative structure function: along the ladder, the resistance passed and the capacity met.
pub(crate) fn structure_function(foster: &Foster) -> Result<Vec<(f64, f64)>> {
    // Past this the capacity soars with no resistance left, which is the heat sink.
    let end = 0.999 * foster.resistance();
    let (mut points, mut resistance, mut capacity) = (Vec::new(), 0.0, 0.0);
    for rung in foster.to_cauer()?.0 {
        capacity += rung.capacity;
        resistance += rung.resistance;
        points.push((resistance, capacity));
        if resistance >= end {
            break;
        }
    }
    Ok(points)
}
