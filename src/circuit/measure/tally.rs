//! Running sums and extremes of one signal.

use crate::circuit::signal::{Curve, Step};
use crate::spice::measurement::Statistic;

/// Where in a step an extreme is looked for, when its time is wanted.
const SEARCH_POINTS: u8 = 64;

#[derive(Debug, Clone, Copy)]
pub(super) struct Tally {
    statistic: Statistic,
    pub duration: f64,
    /// Of the signal, or for an RMS value of its square.
    integral: f64,
    /// The lowest and the highest value, each with its time.
    extremes: [(f64, f64); 2],
}

impl Tally {
    pub fn new(statistic: Statistic) -> Self {
        let extremes = [(f64::INFINITY, f64::NAN), (f64::NEG_INFINITY, f64::NAN)];
        Self { statistic, duration: 0.0, integral: 0.0, extremes }
    }

    /// Adds the part of a step between two fractions of it. Its time counts `weight` times.
    pub fn add(&mut self, step: Step<'_>, probe: usize, (from, to): (f64, f64), weight: f64) {
        let whole = &step.curves[probe];
        let curve = if (from, to) == (0.0, 1.0) { *whole } else { whole.between(from, to) };
        let (start, length) = (step.start + from * step.length, (to - from) * step.length);
        if length <= 0.0 {
            return;
        }
        self.duration += weight * length;
        match self.statistic {
            Statistic::Mean | Statistic::Integral => {
                self.integral += weight * length * curve.mean()
            }
            Statistic::Rms => self.integral += weight * length * curve.map(|x| x * x).mean(),
            _ => {
                // An extreme ignores NaN, which the integral keeps.
                self.integral += curve.mean();
                let (low, high) = curve.range();
                if low < self.extremes[0].0 {
                    self.extremes[0] = (low, start + length * self.place_of(&curve, low));
                }
                if high > self.extremes[1].0 {
                    self.extremes[1] = (high, start + length * self.place_of(&curve, high));
                }
            }
        }
    }

    fn place_of(&self, curve: &Curve, extreme: f64) -> f64 {
        if !matches!(self.statistic, Statistic::TimeOfLeast | Statistic::TimeOfGreatest) {
            return 0.0;
        }
        let fractions =
            (0..=SEARCH_POINTS).map(|point| f64::from(point) / f64::from(SEARCH_POINTS));
        let miss = |fraction: &f64| (curve.at(*fraction) - extreme).abs();
        fractions.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or_default()
    }

    pub fn value(&self) -> f64 {
        let [(least, time_of_least), (greatest, time_of_greatest)] = self.extremes;
        match self.statistic {
            _ if self.integral.is_nan() => f64::NAN,
            Statistic::Mean => self.integral / self.duration,
            Statistic::Rms => (self.integral / self.duration).max(0.0).sqrt(),
            Statistic::Integral => self.integral,
            Statistic::Least => least,
            Statistic::Greatest => greatest,
            Statistic::PeakToPeak => greatest - least,
            Statistic::TimeOfLeast => time_of_least,
            Statistic::TimeOfGreatest => time_of_greatest,
        }
    }
}
