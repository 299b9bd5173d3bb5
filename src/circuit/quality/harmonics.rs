//! The harmonics of a signal over a period of the slow source.

use std::f64::consts::TAU;

use crate::circuit::SteadyState;
use crate::circuit::signal::Curve;

/// Equal parts of the period, over each of which the signal is averaged.
const BINS: usize = 512;

/// The middle time and the mean of each cycle.
fn cycle_means(state: &SteadyState, signal: &dyn Fn(&[Curve]) -> Curve) -> Vec<(f64, f64)> {
    let means = state.cycles.iter().filter_map(|cycle| {
        let start = cycle.recording.steps().next()?.start;
        Some((start + 0.5 * cycle.recording.duration(), cycle.recording.mean(signal)))
    });
    means.collect()
}

/// The amplitudes of harmonics 1 to `count` of `frequency`.
pub(super) fn amplitudes(
    state: &SteadyState,
    signal: &dyn Fn(&[Curve]) -> Curve,
    frequency: f64,
    count: usize,
) -> Vec<f64> {
    let bins = if state.has_two_time_scales() {
        interpolated(cycle_means(state, signal), frequency)
    } else {
        averaged(state, signal, frequency)
    };
    let amplitude = |harmonic: usize| {
        // Goertzel's recurrence, corrected for the averaging over a bin.
        let angle = TAU * harmonic as f64 / BINS as f64;
        let gain = 2.0 * angle.cos();
        let (a, b) = bins.iter().fold((0.0, 0.0), |(a, b), value| (value + gain * a - b, a));
        let magnitude = f64::max(a * a + b * b - gain * a * b, 0.0).sqrt();
        magnitude * angle / (0.5 * angle).sin() / BINS as f64
    };
    (1..=count).map(amplitude).collect()
}

fn interpolated(mut means: Vec<(f64, f64)>, frequency: f64) -> [f64; BINS] {
    means.iter_mut().for_each(|mean| mean.0 = (mean.0 * frequency).rem_euclid(1.0));
    means.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (Some(&first), Some(&last)) = (means.first(), means.last()) else { return [0.0; BINS] };
    means.insert(0, (last.0 - 1.0, last.1));
    means.push((first.0 + 1.0, first.1));
    std::array::from_fn(|bin| {
        let phase = (bin as f64 + 0.5) / BINS as f64;
        let after = means.partition_point(|mean| mean.0 < phase).clamp(1, means.len() - 1);
        let ((t0, y0), (t1, y1)) = (means[after - 1], means[after]);
        y0 + (y1 - y0) * (phase - t0) / (t1 - t0)
    })
}

fn averaged(
    state: &SteadyState,
    signal: &dyn Fn(&[Curve]) -> Curve,
    frequency: f64,
) -> [f64; BINS] {
    let mut bins = [0.0; BINS];
    let bins_a_second = frequency * BINS as f64;
    for cycle in &state.cycles {
        let weight = cycle.weight / (cycle.recording.duration() * frequency);
        for step in cycle.recording.steps() {
            let curve = signal(step.curves);
            let (start, length) = (step.start * bins_a_second, step.length * bins_a_second);
            for bin in start.floor() as i64..(start + length).ceil() as i64 {
                let [from, to] =
                    [bin, bin + 1].map(|edge| ((edge as f64 - start) / length).clamp(0.0, 1.0));
                let mean = if (from, to) == (0.0, 1.0) {
                    curve.mean()
                } else {
                    curve.between(from, to).mean()
                };
                bins[bin.rem_euclid(BINS as i64) as usize] += weight * (to - from) * length * mean;
            }
        }
    }
    bins
}
