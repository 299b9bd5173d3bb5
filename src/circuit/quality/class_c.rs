//! The limits that IEC 61000-3-2 sets on the harmonics of a lamp's mains current: class C.
//!
//! They follow the 2018 edition with its amendment of 2020, from summaries and not from its text.

use std::f64::consts::{PI, SQRT_2};

use super::Sampled;

const HIGHEST_ORDER: usize = 40;
/// Watts: there are no limits below the first, and a choice of three rules up to the second.
const POWERS: (f64, f64) = (5.0, 25.0);
/// A harmonic under this share of the input current, or under this many amperes, is disregarded.
const NEGLIGIBLE: (f64, f64) = (0.006, 0.005);
/// Degrees from the voltage's zero: the latest start and peak of the current, and its earliest end.
const ANGLES: [f64; 3] = [60.0, 65.0, 90.0];
/// The share of its peak at which the current counts as flowing.
const FLOWING: f64 = 0.05;
const HIGHEST_DISTORTION: f64 = 0.7;

/// One set of limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum HarmonicRule {
    Exempt,
    PerWatt,
    Waveform,
    Distortion,
    Above25Watts,
}

impl HarmonicRule {
    /// Its name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Exempt => "below_5_w",
            Self::PerWatt => "per_watt",
            Self::Waveform => "waveform",
            Self::Distortion => "distortion",
            Self::Above25Watts => "above_25_w",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Exempt => "no limits below 5 W",
            Self::PerWatt => "the limits per watt",
            Self::Waveform => "the limits on the 3rd, the 5th and the waveform",
            Self::Distortion => "the limits for a THD up to 70 %",
            Self::Above25Watts => "the limits above 25 W",
        }
    }

    /// RMS amperes, for a lamp that takes `power` watts with `fundamental` amperes.
    fn limit(self, order: usize, power: f64, fundamental: f64) -> Option<f64> {
        let is_odd = order % 2 == 1;
        let (percent, milliamperes_per_watt) = (0.01 * fundamental, 1e-3 * power);
        Some(match (self, order) {
            (Self::PerWatt, 3) => 3.4 * milliamperes_per_watt,
            (Self::PerWatt, 5) => 1.9 * milliamperes_per_watt,
            (Self::PerWatt, 7) => 1.0 * milliamperes_per_watt,
            (Self::PerWatt, 9) => 0.5 * milliamperes_per_watt,
            (Self::PerWatt, 11) => 0.35 * milliamperes_per_watt,
            (Self::PerWatt, 13..) if is_odd => 3.85 / order as f64 * milliamperes_per_watt,
            (Self::Waveform, 3) => 86.0 * percent,
            (Self::Waveform, 5) => 61.0 * percent,
            (Self::Distortion, 2) => 5.0 * percent,
            (Self::Distortion, 3) => 35.0 * percent,
            (Self::Distortion, 5) => 25.0 * percent,
            (Self::Distortion, 7) => 30.0 * percent,
            (Self::Distortion, 9 | 11) => 20.0 * percent,
            (Self::Above25Watts, 2) => 2.0 * percent,
            (Self::Above25Watts, 3) => 27.0 * percent,
            (Self::Above25Watts, 5) => 10.0 * percent,
            (Self::Above25Watts, 7) => 7.0 * percent,
            (Self::Above25Watts, 9) => 5.0 * percent,
            (Self::Above25Watts, 11..) if is_odd => 3.0 * percent,
            _ => return None,
        })
    }
}

/// RMS amperes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Harmonic {
    pub order: usize,
    pub current: f64,
    pub limit: Option<f64>,
    pub passes: bool,
}

/// A mains current under the rule that suits it best.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ClassC {
    pub rule: HarmonicRule,
    /// The largest ratio of a figure to its limit: 1 or less passes.
    pub usage: f64,
    /// From the fundamental to the 40th.
    pub harmonics: Vec<Harmonic>,
    /// Degrees from the voltage's zero at which the current starts, peaks and ends.
    pub angles: [f64; 3],
}

impl ClassC {
    pub fn passes(&self) -> bool {
        self.usage <= 1.0
    }

    /// For a lamp that takes `power` watts at a line `frequency` in hertz.
    pub fn of(voltage: &Sampled, current: &Sampled, frequency: f64, power: f64) -> Self {
        let periods = (current.duration * frequency).round().max(1.0) as usize;
        let coefficients = current.coefficients();
        let rms = |order: usize| {
            coefficients.get(order * periods).map_or(0.0, |c| SQRT_2 * c.norm_sqr().sqrt())
        };
        let currents: Vec<f64> = (1..=HIGHEST_ORDER).map(rms).collect();
        let angles = angles(voltage, current, periods);
        let under = |rule| Self::under(rule, &currents, angles, power);
        if power < POWERS.0 {
            return under(HarmonicRule::Exempt);
        } else if power > POWERS.1 {
            return under(HarmonicRule::Above25Watts);
        }
        let others = [HarmonicRule::Waveform, HarmonicRule::Distortion].map(under);
        let better = |best: Self, next: Self| if next.usage < best.usage { next } else { best };
        others.into_iter().fold(under(HarmonicRule::PerWatt), better)
    }

    fn under(rule: HarmonicRule, currents: &[f64], angles: [f64; 3], power: f64) -> Self {
        let total = |currents: &[f64]| currents.iter().map(|rms| rms * rms).sum::<f64>().sqrt();
        let negligible = NEGLIGIBLE.1.max(NEGLIGIBLE.0 * total(currents));
        let mut usage = match rule {
            HarmonicRule::Waveform => (angles[0] / ANGLES[0])
                .max(angles[1] / ANGLES[1])
                .max(ANGLES[2] / angles[2].max(1.0)),
            HarmonicRule::Distortion => total(&currents[1..]) / currents[0] / HIGHEST_DISTORTION,
            HarmonicRule::Exempt | HarmonicRule::PerWatt | HarmonicRule::Above25Watts => 0.0,
        };
        let judge = |(order, &current): (usize, &f64)| {
            let limit = rule.limit(order, power, currents[0]);
            let own = limit.map_or(0.0, |limit| current / limit.max(negligible));
            usage = usage.max(own);
            Harmonic { order, current, limit, passes: own <= 1.0 }
        };
        let harmonics = (1..).zip(currents).map(judge).collect();
        Self { rule, usage, harmonics, angles }
    }
}

/// Where the current starts, peaks and ends in the half cycle that holds its highest peak.
fn angles(voltage: &Sampled, current: &Sampled, periods: usize) -> [f64; 3] {
    let count = current.values.len();
    let size = |sample: usize| current.values[sample % count].abs();
    let peak = (0..count).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0) + count;
    let step = 360.0 * periods as f64 / count as f64;
    // A cosine is a quarter of a period past its zero.
    let phase = voltage.coefficients().get(periods).map_or(0.0, |c| c.im.atan2(c.re));
    let at_peak = (peak as f64 * step + phase * 180.0 / PI + 90.0).rem_euclid(180.0);
    let flows = |sample: usize| size(sample) >= FLOWING * size(peak);
    let samples = |degrees: f64| 1..=(degrees / step) as usize;
    let before = samples(at_peak).filter(|back| flows(peak - back)).max().unwrap_or(0);
    let after = samples(180.0 - at_peak).take_while(|on| flows(peak + on)).count();
    [at_peak - before as f64 * step, at_peak, at_peak + after as f64 * step]
}
