//! The loss and stress of every part over a stretch of time.

use super::equations::{Equations, Reading};
use super::peak::Filter;
use super::signal::{Curve, SAMPLE_WEIGHTS, Span};

/// What one element endures. Current enters at its first terminal; voltage is across its main
/// path (drain to source, collector to emitter).
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PartStress {
    /// Mean power absorbed, in watts; negative for a source. A capacitor's includes its ESR.
    pub power: f64,
    pub mean_current: f64,
    pub rms_current: f64,
    pub mean_voltage: f64,
    /// The largest magnitude, within the bandwidth of [`Filter`].
    pub peak_voltage: f64,
}

pub(super) struct StressMeter<'a> {
    readings: &'a [Reading],
    /// Integrals over time, with the square of the current in place of its RMS value.
    sums: Vec<PartStress>,
    /// Each voltage behind the filter of its peak.
    filtered: Vec<f64>,
    duration: f64,
    /// The samples of each unknown in the latest step.
    unknowns: Vec<[f64; 5]>,
}

impl<'a> StressMeter<'a> {
    pub fn new(equations: &'a Equations) -> Self {
        Self {
            readings: &equations.readings,
            sums: vec![PartStress::default(); equations.readings.len()],
            filtered: vec![0.0; equations.readings.len()],
            duration: 0.0,
            unknowns: vec![[0.0; 5]; equations.unknowns],
        }
    }

    pub fn feed(&mut self, span: Span<'_>) {
        self.load(span);
        self.add(span.length);
    }

    /// Counts only the part of `span` that lies between two times.
    pub fn feed_within(&mut self, span: Span<'_>, window: (f64, f64)) {
        let [from, to] =
            [window.0, window.1].map(|time| ((time - span.start) / span.length).clamp(0.0, 1.0));
        if from >= to {
            return;
        }
        self.load(span);
        if (from, to) != (0.0, 1.0) {
            self.unknowns
                .iter_mut()
                .for_each(|unknown| *unknown = Curve(*unknown).between(from, to).0);
        }
        self.add((to - from) * span.length);
    }

    /// One for each element, then one for each pin of each subcircuit instance.
    pub fn parts(mut self) -> Vec<PartStress> {
        for sum in &mut self.sums {
            sum.power /= self.duration;
            sum.mean_current /= self.duration;
            sum.rms_current = (sum.rms_current / self.duration).max(0.0).sqrt();
            sum.mean_voltage /= self.duration;
        }
        self.sums
    }

    /// The samples of each unknown in the latest step.
    pub fn latest(&self) -> &[[f64; 5]] {
        &self.unknowns
    }

    fn load(&mut self, span: Span<'_>) {
        for (lane, sample) in span.samples.into_iter().enumerate() {
            self.unknowns.iter_mut().zip(sample).for_each(|(lanes, value)| lanes[lane] = *value);
        }
    }

    fn add(&mut self, length: f64) {
        self.duration += length;
        let (unknowns, times) = (&self.unknowns, SAMPLE_WEIGHTS.map(|weight| weight * length));
        let over_time = |values: &[f64; 5]| std::array::from_fn(|at| times[at] * values[at]);
        let filter = Filter::over(length);
        for ((reading, sum), filtered) in
            self.readings.iter().zip(&mut self.sums).zip(&mut self.filtered)
        {
            let voltage = Curve(reading.voltage.read_lanes(unknowns));
            let current = reading.current.read_lanes(unknowns);
            let charges = over_time(&current);
            sum.mean_current += dot(&charges, &[1.0; 5]);
            sum.rms_current += dot(&charges, &current);
            sum.mean_voltage += dot(&times, &voltage.0);
            if reading.branches.is_empty() {
                sum.power += dot(&charges, &voltage.0);
            }
            for (port, current) in &reading.branches {
                sum.power +=
                    dot(&over_time(&current.read_lanes(unknowns)), &port.read_lanes(unknowns));
            }
            filter.follow(&voltage, filtered, &mut sum.peak_voltage);
        }
    }
}

#[inline(always)]
fn dot(a: &[f64; 5], b: &[f64; 5]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4]
}

/// The stress on each part over several stretches, each with the share of time that it stands for.
pub(super) fn blend<'a>(
    stretches: impl Iterator<Item = (&'a [PartStress], f64)>,
) -> Vec<PartStress> {
    let mut sums = Vec::new();
    for (parts, share) in stretches {
        sums.resize(parts.len(), PartStress::default());
        for (sum, part) in sums.iter_mut().zip(parts) {
            sum.power += share * part.power;
            sum.mean_current += share * part.mean_current;
            sum.rms_current += share * part.rms_current * part.rms_current;
            sum.mean_voltage += share * part.mean_voltage;
            sum.peak_voltage = sum.peak_voltage.max(part.peak_voltage);
        }
    }
    sums.iter_mut().for_each(|sum| sum.rms_current = sum.rms_current.max(0.0).sqrt());
    sums
}
