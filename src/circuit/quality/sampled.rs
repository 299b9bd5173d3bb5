//! A signal of a steady state as evenly spaced samples, and its spectrum.

use std::f64::consts::PI;

use crate::circuit::SteadyState;
use crate::circuit::signal::{Curve, Recording};
use crate::numerics::{Complex, fourier_series, piecewise_linear};

/// Samples a second at the least: eight in a period of the 2 kHz up to which SVM counts.
const LEAST_RATE: f64 = 16e3;
const FEWEST_SAMPLES: usize = 512;
const MOST_SAMPLES: usize = 1 << 20;

/// The means of a signal over equal parts of a stretch of time. Their number is a power of two.
#[derive(Debug, Clone)]
pub(crate) struct Sampled {
    pub values: Vec<f64>,
    /// Seconds.
    pub duration: f64,
    /// Whether the stretch is one period. If not, it is a long record of a signal that has none.
    pub repeats: bool,
}

impl Sampled {
    /// `None` for DC. Beside a slow source, the ripple of fast switching is averaged out.
    pub fn of(state: &SteadyState, signal: &dyn Fn(&[Curve]) -> Curve) -> Option<Self> {
        let period = state.period?;
        let recordings = || state.cycles.iter().map(|cycle| &cycle.recording);
        let recorded: f64 = recordings().map(Recording::duration).sum();
        let repeats = recorded < 1.5 * period;
        let duration = if repeats { period } else { recorded };
        let count = ((duration * LEAST_RATE) as usize).clamp(FEWEST_SAMPLES, MOST_SAMPLES);
        let count = count.next_power_of_two();
        let values = if repeats && state.has_two_time_scales() {
            envelope(recordings(), signal, period, count)
        } else {
            bin_means(recordings(), signal, count)
        };
        Some(Self { values, duration, repeats })
    }

    /// One recording, taken as a period.
    pub fn of_cycle(cycle: &Recording, signal: &dyn Fn(&[Curve]) -> Curve, count: usize) -> Self {
        let values = bin_means(std::iter::once(cycle), signal, count);
        Self { values, duration: cycle.duration(), repeats: true }
    }

    pub fn mean(&self) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }

    /// A copy that rises from its mean over the first `samples`, and returns to it over the last.
    pub fn faded(&self, samples: usize) -> Self {
        let (mut faded, mean, count) = (self.clone(), self.mean(), self.values.len());
        for sample in 0..samples {
            let share = (0.5 * PI * sample as f64 / samples as f64).sin().powi(2);
            for at in [sample, count - 1 - sample] {
                faded.values[at] = mean + share * (faded.values[at] - mean);
            }
        }
        faded
    }

    /// The Fourier coefficients from DC to below half the sampling rate, corrected for the
    /// averaging over each sample. Coefficient k lies at k/duration.
    pub fn coefficients(&self) -> Vec<Complex> {
        let count = self.values.len();
        let mut coefficients = fourier_series(&self.values);
        coefficients.truncate(count / 2);
        for (order, coefficient) in coefficients.iter_mut().enumerate().skip(1) {
            let angle = PI * order as f64 / count as f64;
            *coefficient *= angle / angle.sin();
        }
        coefficients
    }

    /// The frequency in hertz and the amplitude of each component but DC, in rising frequency.
    pub fn lines(&self) -> Vec<(f64, f64)> {
        let mut coefficients = self.coefficients();
        let hertz = |order: usize| order as f64 / self.duration;
        if self.repeats {
            let each = coefficients.iter().enumerate().skip(1);
            return each.map(|(order, c)| (hertz(order), 2.0 * c.norm_sqr().sqrt())).collect();
        }
        // A tone between two orders is gathered from the five that Hann's window spreads it over.
        coefficients[0] = Complex::from(0.0);
        let windowed = coefficients.windows(3).map(|c| (c[1] - (c[0] + c[2]) * 0.5).norm_sqr());
        let powers: Vec<f64> = [0.0; 2].into_iter().chain(windowed).collect();
        let peaks = powers.windows(5).enumerate().filter(|(_, p)| p[2] > p[1] && p[2] >= p[3]);
        peaks.map(|(at, p)| (hertz(at + 1), 2.0 * (p.iter().sum::<f64>() / 1.5).sqrt())).collect()
    }
}

/// Straight lines through the means of the switching cycles that were solved.
fn envelope<'a>(
    cycles: impl Iterator<Item = &'a Recording>,
    signal: &dyn Fn(&[Curve]) -> Curve,
    period: f64,
    count: usize,
) -> Vec<f64> {
    let point = |cycle: &Recording| {
        let middle = cycle.steps().next()?.start + 0.5 * cycle.duration();
        Some(((middle / period).rem_euclid(1.0), cycle.mean(signal)))
    };
    let mut points: Vec<(f64, f64)> = cycles.filter_map(point).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (Some(&first), Some(&last)) = (points.first(), points.last()) else {
        return vec![0.0; count];
    };
    points.insert(0, (last.0 - 1.0, last.1));
    points.push((first.0 + 1.0, first.1));
    (0..count).map(|bin| piecewise_linear(&points, (bin as f64 + 0.5) / count as f64).0).collect()
}

/// The means over `count` equal parts of recordings that follow one another.
fn bin_means<'a>(
    recordings: impl Iterator<Item = &'a Recording> + Clone,
    signal: &dyn Fn(&[Curve]) -> Curve,
    count: usize,
) -> Vec<f64> {
    let rate = count as f64 / recordings.clone().map(Recording::duration).sum::<f64>();
    let (mut bins, mut start) = (vec![0.0; count], 0.0_f64);
    for step in recordings.flat_map(Recording::steps) {
        let (curve, length) = (signal(step.curves), step.length * rate);
        let reached = ((start + length).ceil() as usize).min(count);
        for (bin, sum) in bins.iter_mut().enumerate().take(reached).skip(start as usize) {
            let [from, to] =
                [bin, bin + 1].map(|edge| ((edge as f64 - start) / length).clamp(0.0, 1.0));
            if to > from {
                let part = if to - from == 1.0 { curve } else { curve.between(from, to) };
                *sum += (to - from) * length * part.mean();
            }
        }
        start += length;
    }
    bins
}
