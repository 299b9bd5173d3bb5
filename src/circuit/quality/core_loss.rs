//! The loss in a magnetic core, from the voltage on one of its windings.

use std::f64::consts::TAU;

use statrs::function::beta::beta;

use crate::circuit::SteadyState;
use crate::circuit::signal::{Curve, Recording};

/// The parts into which a time step is cut, each with a steady rate of change.
const PIECES: [(f64, f64); 4] = [(0.0, 0.25), (0.25, 0.5), (0.5, 0.75), (0.75, 1.0)];

/// A material that loses k·f^α·B^β W/m³ under a sine of f hertz and B tesla at its peak.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Steinmetz {
    pub k: f64,
    pub alpha: f64,
    pub beta: f64,
}

/// A stretch over which the flux density moves one way.
#[derive(Debug, Clone, Copy)]
struct Run {
    /// Tesla, with its sign.
    change: f64,
    /// ∫|dB/dt|^α dt, less that of the minor loops within it.
    weight: f64,
}

impl Steinmetz {
    /// W/m³ in a steady state, where `rate` gives dB/dt in T/s from the probes.
    pub fn loss_density(&self, state: &SteadyState, rate: &dyn Fn(&[Curve]) -> Curve) -> f64 {
        let segments = |recording: &Recording| -> Vec<(f64, f64)> {
            let each = recording.steps().flat_map(|step| {
                let curve = rate(step.curves);
                // The pieces keep the step's own mean, under which the flux balances.
                let means = PIECES.map(|(from, to)| curve.between(from, to).mean());
                let offset = curve.mean() - 0.25 * means.iter().sum::<f64>();
                means.map(|mean| (0.25 * step.length, mean + offset))
            });
            each.collect()
        };
        let cycles = state.cycles.iter();
        if state.period.is_none() {
            0.0
        } else if state.has_two_time_scales() {
            cycles.map(|cycle| cycle.weight * self.igse(&segments(&cycle.recording))).sum()
        } else {
            self.igse(&cycles.flat_map(|cycle| segments(&cycle.recording)).collect::<Vec<_>>())
        }
    }

    /// The improved generalised Steinmetz equation, in W/m³, for a period made of segments, each
    /// with its seconds and its dB/dt:
    ///
    /// P = mean(kᵢ·|dB/dt|^α·ΔB^(β−α)), with kᵢ = k / ((2π)^(α−1)·2^(β−α)·∫|cos θ|^α dθ).
    ///
    /// ΔB is the swing of the loop, major or minor, that a moment belongs to. It holds over the
    /// range that k, α and β were fitted to, and leaves out DC bias and relaxation. Venkatachalam,
    /// Sullivan, Abdallah and Tacca, COMPEL 2002, by way of Guillod's open implementation.
    pub fn igse(&self, segments: &[(f64, f64)]) -> f64 {
        let period: f64 = segments.iter().map(|segment| segment.0).sum();
        let drift = segments.iter().map(|(length, rate)| length * rate).sum::<f64>() / period;
        // From the lowest point on, every loop closes.
        let (mut level, mut lowest) = (0.0, (0.0, 0));
        for (index, (length, rate)) in segments.iter().enumerate() {
            level += length * (rate - drift);
            lowest = if level < lowest.0 { (level, index + 1) } else { lowest };
        }
        let of_loop = |weight: f64, swing: f64| weight * swing.abs().powf(self.beta - self.alpha);
        let (mut open, mut energy) = (Vec::<Run>::new(), 0.0);
        for &(length, rate) in segments[lowest.1..].iter().chain(&segments[..lowest.1]) {
            let rate = rate - drift;
            let weight_per_tesla = rate.abs().powf(self.alpha - 1.0);
            let mut left = (length * rate).abs();
            while left > 0.0 {
                let mut run = open
                    .pop_if(|run| run.change.is_sign_positive() == rate.is_sign_positive())
                    .unwrap_or(Run { change: 0.0, weight: 0.0 });
                let room = open.last().map_or(f64::INFINITY, |out| (out.change + run.change).abs());
                let taken = left.min(room);
                run.change += taken.copysign(rate);
                run.weight += taken * weight_per_tesla;
                left -= taken;
                match open.pop_if(|_| taken == room) {
                    Some(out) => energy += of_loop(out.weight + run.weight, out.change),
                    None => open.push(run),
                }
            }
        }
        energy += open.iter().map(|run| of_loop(run.weight, run.change)).sum::<f64>();
        self.coefficient() * energy / period
    }

    /// kᵢ.
    fn coefficient(&self) -> f64 {
        let cosine_integral = 2.0 * beta(0.5 * (self.alpha + 1.0), 0.5);
        self.k / (TAU.powf(self.alpha - 1.0) * (self.beta - self.alpha).exp2() * cosine_integral)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};

    const FERRITE: Steinmetz = Steinmetz { k: 1.0, alpha: 1.46, beta: 2.75 };

    fn triangle(law: &Steinmetz, hertz: f64, duty: f64, swing: f64) -> f64 {
        let rise = (duty / hertz, swing * hertz / duty);
        law.igse(&[rise, ((1.0 - duty) / hertz, -swing * hertz / (1.0 - duty))])
    }

    #[test]
    fn a_triangle_loses_the_tabulated_share_of_a_sine() {
        let sine = 1e5_f64.powf(1.46) * 0.1_f64.powf(2.75);
        for (duty, share) in [(0.5, 0.9207), (0.2, 1.0725), (0.1, 1.3164)] {
            assert!((triangle(&FERRITE, 1e5, duty, 0.2) / sine - share).abs() < 1e-4, "{duty}");
        }
    }

    #[test]
    fn a_minor_loop_counts_with_its_own_swing() {
        // At 1 T/s throughout: up 0.6, back 0.2, up 0.6 and down 1, begun inside the minor loop.
        let found = FERRITE.igse(&[(0.1, -1.0), (0.6, 1.0), (1.0, -1.0), (0.6, 1.0), (0.1, -1.0)]);
        let expected = 0.049_747 * (2.0 + 0.4 * 0.2_f64.powf(1.29)) / 2.4;
        assert!((found / expected - 1.0).abs() < 1e-4, "{found} against {expected}");
    }

    /// N87 at 25 °C, measured for MagNet (Guillod et al., APEC 2023).
    #[test]
    #[ignore = "needs LAMPWEAR_PUBLIC_DATA"]
    fn fitted_on_symmetric_triangles_it_predicts_asymmetric_ones() {
        let rows = |name: &str| -> Vec<Vec<f64>> {
            let folder = std::env::var("LAMPWEAR_PUBLIC_DATA").expect("LAMPWEAR_PUBLIC_DATA");
            let text = std::fs::read_to_string(format!("{folder}/n87_25c_{name}.csv")).unwrap();
            let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
            text.lines().skip(1).map(row).collect()
        };
        let known = rows("symmetric");
        let logs = DMatrix::from_fn(known.len(), 3, |row, column| match column {
            0 => 1.0,
            _ => known[row][column - 1].ln(),
        });
        let losses = DVector::from_iterator(known.len(), known.iter().map(|row| row[2].ln()));
        let fit = logs.svd(true, true).solve(&losses, 1e-12).unwrap();
        let unit = Steinmetz { k: 1.0, alpha: fit[1], beta: fit[2] };
        let law = Steinmetz { k: fit[0].exp() / triangle(&unit, 1.0, 0.5, 1.0), ..unit };
        let others = rows("asymmetric");
        let miss = |row: &Vec<f64>| (triangle(&law, row[0], row[1], row[2]) / row[3] - 1.0).abs();
        let mean = others.iter().map(miss).sum::<f64>() / others.len() as f64;
        println!("{law:?} misses {} points by {mean:.4} on average", others.len());
        assert!(mean < 0.10);
    }
}
