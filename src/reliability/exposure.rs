//! The damage that one hazard does along a history of stress, and the survival that follows.

use std::sync::Arc;

use crate::ageing::Stress;
use crate::ageing::hazard::{Hazard, Lifetime};
use crate::numerics::normal_below;

/// How much hotter and cooler, in kelvin, the parts are made to show their sensitivity.
pub(crate) const TEMPERATURE_CHANGE: f64 = 10.0;

/// The temperatures, as kelvin above the part's own, at which a hazard's rate is followed.
/// They rise, and the middle one is zero.
pub(super) fn offsets(hazard: &Hazard) -> impl Iterator<Item = f64> + use<> {
    let (reach, spacing) = match hazard.lifetime {
        Lifetime::Sampled { temperature_spread, .. } if temperature_spread > 0.0 => {
            (6, temperature_spread)
        }
        _ => (1, TEMPERATURE_CHANGE),
    };
    (-reach..=reach).map(move |index| f64::from(index) * spacing)
}

/// The rate of damage at one of the hazard's [`offsets`].
pub(super) fn rate(hazard: &Hazard, stress: Stress, offset: f64) -> f64 {
    hazard.damage_rate(&Stress { temperature: warmed(stress.temperature, offset), ..stress })
}

/// A wide spread of temperature must not reach absolute zero.
fn warmed(temperature: f64, offset: f64) -> f64 {
    (temperature + offset).max(1.0)
}

/// For a rate that varies exponentially between two values: its value a `fraction` of the way, and
/// its mean until then.
fn between(from: f64, to: f64, fraction: f64) -> (f64, f64) {
    let ratio = to / from;
    let growth = if ratio.is_normal() { fraction * ratio.ln() } else { 0.0 };
    if growth.abs() > 1e-6 {
        let rate = from * growth.exp();
        (rate, (rate - from) / growth)
    } else {
        let rate = from + fraction * (to - from);
        (rate, 0.5 * (from + rate))
    }
}

/// A change to a part, to see how much it matters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Change {
    /// Kelvin.
    pub hotter: f64,
    /// Multiplies every rate of damage.
    pub pace: f64,
}

impl Change {
    pub const NONE: Self = Self { hotter: 0.0, pace: 1.0 };
}

/// One hazard along one history. After the history's end its last rate holds.
#[derive(Debug, Clone)]
pub(super) struct Exposure {
    hazard: Hazard,
    /// The part's temperature when new. The logarithm of damage is nearly straight in the inverse
    /// of this plus an offset, and exactly so under constant stress.
    temperature: f64,
    /// That inverse for each offset.
    coldness: Vec<f64>,
    times: Arc<[f64]>,
    /// By time, then by offset.
    rates: Vec<f64>,
    damage: Vec<f64>,
}

impl Exposure {
    /// `rates` holds the [`rate`] at each offset, for each of `times` in turn, from time zero.
    pub fn new(hazard: Hazard, temperature: f64, times: Arc<[f64]>, rates: Vec<f64>) -> Self {
        let coldness: Vec<f64> =
            offsets(&hazard).map(|offset| warmed(temperature, offset).recip()).collect();
        let width = coldness.len();
        let mut damage = vec![0.0; rates.len()];
        for index in width..rates.len() {
            let length = times[index / width] - times[index / width - 1];
            damage[index] =
                damage[index - width] + length * between(rates[index - width], rates[index], 1.0).1;
        }
        Self { hazard, temperature, coldness, times, rates, damage }
    }

    /// The rate and the damage at one offset.
    fn at(&self, time: f64, offset: usize) -> (f64, f64) {
        let row = self.times.partition_point(|&known| known <= time).saturating_sub(1);
        let index = row * self.coldness.len() + offset;
        let (start, elapsed) = (self.rates[index], time - self.times[row]);
        let (rate, mean) = self.times.get(row + 1).map_or((start, start), |next| {
            let end = self.rates[index + self.coldness.len()];
            between(start, end, elapsed / (next - self.times[row]))
        });
        (rate, self.damage[index] + elapsed * mean)
    }

    /// The same for a changed part whose law has no spread of temperature.
    fn changed(&self, time: f64, change: Change) -> (f64, f64) {
        let offset = (change.hotter / TEMPERATURE_CHANGE).round() + 1.0;
        let (rate, damage) = self.at(time, offset as usize);
        (change.pace * rate, change.pace * damage)
    }

    /// The times between which its rate is smooth.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Damage per second.
    pub fn rate(&self, time: f64) -> f64 {
        self.at(time, self.coldness.len() / 2).0
    }

    /// The hazard of a Weibull life, in /s, at a time after zero.
    pub fn hazard(&self, time: f64, change: Change) -> f64 {
        let (rate, damage) = self.changed(time, change);
        match self.hazard.lifetime {
            Lifetime::Weibull { shape } if shape != 1.0 && damage > 0.0 => {
                (shape * rate * damage.powf(shape - 1.0)).min(1e100)
            }
            _ => rate,
        }
    }

    pub fn survival(&self, time: f64, change: Change) -> f64 {
        match self.hazard.lifetime {
            Lifetime::Weibull { shape: 1.0 } => (-self.changed(time, change).1).exp(),
            Lifetime::Weibull { shape } => (-self.changed(time, change).1.powf(shape)).exp(),
            Lifetime::Sampled { rate_spread, temperature_spread: 0.0 } => {
                slow_enough(self.changed(time, change).1, rate_spread)
            }
            Lifetime::Sampled { rate_spread, temperature_spread } => {
                self.sampled_survival(time, change, rate_spread, temperature_spread)
            }
        }
    }

    /// Integrates over both spreads: the wider in closed form, so that the other's integrand is
    /// smooth.
    fn sampled_survival(&self, time: f64, change: Change, rate: f64, temperature: f64) -> f64 {
        let log_damage: Vec<f64> = (0..self.coldness.len())
            .map(|offset| (change.pace * self.at(time, offset).1).max(f64::MIN_POSITIVE).ln())
            .collect();
        if log_damage[log_damage.len() - 1] <= f64::MIN_POSITIVE.ln() {
            return 1.0;
        }
        let mean = self.temperature + change.hotter;
        let middle = log_damage.len() / 2;
        if log_damage[middle + 1] - log_damage[middle] > rate.max(1e-9) {
            normal_mean(|z| {
                if rate * z <= -1.0 {
                    return 1.0;
                }
                let fatal = -(1.0 + rate * z).ln();
                let next = log_damage.partition_point(|&known| known < fatal);
                let coldness = along(&log_damage, &self.coldness, next, fatal);
                if coldness > 0.0 {
                    normal_below((coldness.recip() - mean) / temperature)
                } else {
                    1.0
                }
            })
        } else {
            normal_mean(|z| {
                let coldness = warmed(mean, temperature * z).recip();
                let next = self.coldness.partition_point(|&known| known > coldness);
                slow_enough(along(&self.coldness, &log_damage, next, coldness).exp(), rate)
            })
        }
    }
}

/// The mean of a smooth function of a standard normal value. The trapezoid rule converges
/// exponentially under this weight.
fn normal_mean(function: impl Fn(f64) -> f64) -> f64 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for z in (-12..=12).map(|half| 0.5 * f64::from(half)) {
        let weight = (-0.5 * z * z).exp();
        sum += weight * function(z);
        weights += weight;
    }
    sum / weights
}

/// The share of parts whose rate is low enough to outlast the mean part's `damage`.
fn slow_enough(damage: f64, rate_spread: f64) -> f64 {
    if rate_spread > 0.0 {
        normal_below((damage.recip() - 1.0) / rate_spread)
    } else {
        f64::from(damage < 1.0)
    }
}

/// The line through the points either side of index `next`, or the nearest two, at `x`.
fn along(xs: &[f64], ys: &[f64], next: usize, x: f64) -> f64 {
    let next = next.clamp(1, xs.len() - 1);
    let run = xs[next] - xs[next - 1];
    let fraction = if run == 0.0 { 0.0 } else { (x - xs[next - 1]) / run };
    ys[next - 1] + fraction * (ys[next] - ys[next - 1])
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::ageing::{Heating, Rate};
    use crate::units::ELECTRON_VOLT;

    fn hazard(electron_volts: f64, lifetime: Lifetime) -> Hazard {
        let activation_energy = electron_volts * ELECTRON_VOLT;
        let rate = Rate::thermal(1.0, Heating::Arrhenius { activation_energy, at: 330.0 });
        Hazard { rate, breakdown: None, lifetime }
    }

    /// The part warms from 320 K by 20 K in each unit of time.
    fn stress(time: f64, offset: f64) -> Stress {
        Stress {
            temperature: 320.0 + 20.0 * time + offset,
            humidity: 0.5,
            current: 0.0,
            voltage: 0.0,
            flux: 0.0,
        }
    }

    fn warming(hazard: Hazard) -> Exposure {
        let times: Arc<[f64]> = (0..=40).map(|step| f64::from(step) / 20.0).collect();
        let row = |time| offsets(&hazard).map(move |by| rate(&hazard, stress(time, 0.0), by));
        let rates = times.iter().copied().flat_map(row).collect();
        Exposure::new(hazard, 320.0, times, rates)
    }

    fn damage(hazard: &Hazard, time: f64, offset: f64) -> f64 {
        let rate =
            |step| hazard.damage_rate(&stress(time * (f64::from(step) + 0.5) / 50.0, offset));
        (0..50).map(rate).sum::<f64>() * time / 50.0
    }

    #[test]
    fn weibull_survival_follows_the_damage_and_its_hazard_is_its_slope() {
        let hazard = hazard(0.7, Lifetime::Weibull { shape: 2.5 });
        let exposure = warming(hazard);
        for hotter in [-10.0, 0.0, 10.0] {
            let change = Change { hotter, pace: 0.5 };
            let log_survival = |time| -exposure.survival(time, change).ln();
            let expected = (0.5 * damage(&hazard, 0.93, hotter)).powf(2.5);
            assert!((log_survival(0.93) / expected - 1.0).abs() < 1e-3);
            let slope = (log_survival(0.931) - log_survival(0.929)) / 0.002;
            assert!((exposure.hazard(0.93, change) / slope - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn a_sampled_life_equals_drawing_parts_one_by_one() {
        const PARTS: u32 = 20_000;
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let mut z = || crate::numerics::normal_score(random.random());
        for (rate_spread, temperature_spread) in [(0.01, 20.0), (0.15, 1.0), (0.1, 0.0), (0.0, 5.0)]
        {
            let hazard = hazard(1.2, Lifetime::Sampled { rate_spread, temperature_spread });
            let exposure = warming(hazard);
            let survives = |_: &u32| {
                (1.0 + rate_spread * z()) * damage(&hazard, 0.9, temperature_spread * z()) < 1.0
            };
            let drawn = (0..PARTS).filter(survives).count() as f64 / f64::from(PARTS);
            let error = (drawn * (1.0 - drawn) / f64::from(PARTS)).sqrt();
            let found = exposure.survival(0.9, Change::NONE);
            assert!((found - drawn).abs() < 4.0 * error, "{found} against {drawn}");
            assert_eq!(exposure.survival(0.0, Change::NONE), 1.0);
            assert!((0.0..1e-6).contains(&exposure.survival(1e15, Change::NONE)));
        }
    }
}
