//! A constant-current driver known from its datasheet, in place of a netlist.

use std::f64::consts::{PI, TAU};

use super::{Drive, DriverInput, Efficiency, Electrical, IdealSource, Point, Quality, Ripple};
use crate::circuit::PartStress;
use crate::circuit::quality::Sampled;
use crate::error::Result;
use crate::led::Characteristic;
use crate::numerics::{find_root, piecewise_linear};

/// The share of a voltage or current to which unequal parallel strings are balanced.
const SHARING_TOLERANCE: f64 = 1e-12;
/// The parts of half a period of the ripple, at whose ends the LEDs are solved.
const RIPPLE_STEPS: usize = 12;
const LIGHT_SAMPLES: usize = 512;

/// The surviving strings of one emitter.
struct Strings {
    emitter: usize,
    curve: Characteristic,
    series: f64,
    parallel: f64,
}

impl Strings {
    fn voltage(&self, total_current: f64) -> f64 {
        self.series * self.curve.voltage(total_current / self.parallel)
    }

    /// The current, up to `most`, that all the strings take at a voltage.
    fn current(&self, voltage: f64, most: f64) -> Result<f64> {
        if self.voltage(0.0) >= voltage {
            Ok(0.0)
        } else if self.voltage(most) <= voltage {
            Ok(most)
        } else {
            let mut excess = |current| Ok(self.voltage(current) - voltage);
            find_root(&mut excess, 0.0, most, SHARING_TOLERANCE * most)
        }
    }
}

/// Divides a current between parallel emitters so that they have one voltage.
fn share(stage: &[Strings], total: f64) -> Result<Vec<f64>> {
    let highest = stage.iter().map(|strings| strings.voltage(total)).fold(f64::INFINITY, f64::min);
    let at = |voltage: f64| -> Result<Vec<f64>> {
        stage.iter().map(|strings| strings.current(voltage, total)).collect()
    };
    let resolution = SHARING_TOLERANCE * highest.max(1.0);
    let mut excess = |voltage| Ok(at(voltage)?.iter().sum::<f64>() - total);
    let voltage = find_root(&mut excess, 0.0, highest + 8.0 * resolution, resolution)?;
    // Strings with no resistance jump from nothing to everything, so blend the two sides.
    let (below, above) = (at(voltage - 8.0 * resolution)?, at(voltage + 8.0 * resolution)?);
    let (least, most) = (below.iter().sum::<f64>(), above.iter().sum::<f64>());
    let blend = if most > least { (total - least) / (most - least) } else { 0.0 };
    Ok(below.iter().zip(above).map(|(below, above)| below + blend * (above - below)).collect())
}

impl IdealSource {
    pub(super) fn solve(&self, input: &DriverInput<'_>) -> Result<Electrical> {
        let [current, sense, efficiency, ripple] = std::array::from_fn(|at| input.factors[at]);
        let level = self.level(input.conditions.dimming, input.temperatures[0]);
        let total = self.current * level * current / sense;
        let mut electrical = match self.ripple {
            Some(own) => {
                rippling(input, total, Ripple { depth: (own.depth * ripple).min(1.0), ..own })?
            }
            None => feed(input, total)?,
        };
        let output = electrical.input_power;
        let when_new = match &self.efficiency {
            Efficiency::Constant(share) => *share,
            Efficiency::ByLoad { curve, .. } => curve.at(self.load(level, output)),
        };
        electrical.input_power = output / (when_new * efficiency).min(1.0);
        electrical.parts[0].power = electrical.input_power - output;
        Ok(electrical)
    }

    /// The load at which the efficiency is read for an operating point.
    pub(super) fn load_at(&self, point: &Point) -> f64 {
        self.load(self.level(point.conditions.dimming, point.part_temperatures[0]), point.led_power)
    }

    /// The share of its full current that it gives with its case at a temperature.
    fn level(&self, dimming: f64, case: f64) -> f64 {
        dimming * self.foldback.as_ref().map_or(1.0, |curve| curve.at(case))
    }

    fn load(&self, level: f64, output: f64) -> f64 {
        match self.efficiency {
            Efficiency::ByLoad { rated_power: Some(rated), .. } => output / rated,
            _ => level,
        }
    }
}

/// The LEDs on a steady `total` current from a source with no loss, which is the first part.
pub(super) fn feed(input: &DriverInput<'_>, total: f64) -> Result<Electrical> {
    let lamp = input.lamp;
    let mut electrical = Electrical::off(lamp);
    if total <= 0.0 {
        return Ok(electrical);
    }
    let mut output_voltage = 0.0;
    let mut stage = Vec::new();
    for number in 0..lamp.emitters.iter().map(|emitter| emitter.stage + 1).max().unwrap_or(0) {
        stage.clear();
        for (index, emitter) in lamp.emitters.iter().enumerate() {
            let (series, parallel) = emitter.surviving(&input.damage[index]);
            if let (true, Some(law)) =
                (emitter.stage == number && parallel > 0.0, &emitter.led.forward_voltage)
            {
                let curve = law.at(input.temperatures[emitter.part])?;
                stage.push(Strings { emitter: index, curve, series, parallel });
            }
        }
        let currents = match stage.len() {
            0 => return Ok(Electrical::off(lamp)),
            1 => &[total][..],
            _ => &share(&stage, total)?,
        };
        for (strings, &current) in stage.iter().zip(currents) {
            let emitter = &lamp.emitters[strings.emitter];
            let (voltage, each) = (strings.voltage(current), current / strings.parallel);
            electrical.parts[emitter.part] = steady(voltage * current, current, voltage);
            electrical.drives[strings.emitter] =
                Drive { current: each, flux: emitter.led.flux(each, voltage * current) };
            output_voltage += voltage * current / total;
        }
    }
    electrical.input_power = output_voltage * total;
    electrical.parts[0] = steady(0.0, total, output_voltage);
    Ok(electrical)
}

/// The same, averaged over a ripple on the current.
fn rippling(input: &DriverInput<'_>, total: f64, ripple: Ripple) -> Result<Electrical> {
    let lamp = input.lamp;
    let (mut mean, mut lights) = (Electrical::off(lamp), Vec::new());
    for step in 0..=RIPPLE_STEPS {
        let swing = -(PI * step as f64 / RIPPLE_STEPS as f64).cos();
        let share = if step % RIPPLE_STEPS == 0 { 0.5 } else { 1.0 } / RIPPLE_STEPS as f64;
        let now = feed(input, total * (1.0 + ripple.depth * swing))?;
        mean.input_power += share * now.input_power;
        for (sum, part) in mean.parts.iter_mut().zip(&now.parts) {
            sum.power += share * part.power;
            sum.mean_current += share * part.mean_current;
            sum.rms_current = sum.rms_current.hypot(share.sqrt() * part.rms_current);
            sum.mean_voltage += share * part.mean_voltage;
            sum.peak_voltage = sum.peak_voltage.max(part.peak_voltage);
        }
        let mut light = 0.0;
        for (index, (sum, drive)) in mean.drives.iter_mut().zip(&now.drives).enumerate() {
            sum.current += share * drive.current;
            sum.flux += share * drive.flux;
            let emitter = &lamp.emitters[index];
            let hot = emitter.led.hot_factor(input.temperatures[emitter.part]);
            light += hot * input.maintenance[index] * drive.flux;
        }
        lights.push((swing, light));
    }
    if lamp.needs_quality() {
        let swings = (0..LIGHT_SAMPLES).map(|at| (TAU * at as f64 / LIGHT_SAMPLES as f64).cos());
        let values = swings.map(|swing| piecewise_linear(&lights, swing).0).collect();
        let light = Sampled { values, duration: ripple.frequency.recip(), repeats: true };
        mean.quality = Some(Quality::of_light(&light));
    }
    Ok(mean)
}

fn steady(power: f64, current: f64, voltage: f64) -> PartStress {
    PartStress {
        power,
        mean_current: current,
        rms_current: current,
        mean_voltage: voltage,
        peak_voltage: voltage,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn strings(series: f64, resistance: f64, parallel: f64) -> Strings {
        let curve = Characteristic::Linear { threshold: 2.5, resistance };
        Strings { emitter: 0, curve, series, parallel }
    }

    #[test]
    fn a_short_string_takes_more_by_ohms_law() {
        // 9·(2.5 + 2a) = 10·(2.5 + 2b) and a + 2b = 1.
        let currents = share(&[strings(9.0, 2.0, 1.0), strings(10.0, 2.0, 2.0)], 1.0).unwrap();
        assert!((currents[0] - 12.5 / 28.0).abs() < 1e-9);
        assert!((currents[1] - 15.5 / 28.0).abs() < 1e-9);
    }

    #[test]
    fn with_no_resistance_or_no_leds_the_shortest_string_takes_everything() {
        for first in [strings(9.0, 0.0, 1.0), strings(0.0, 2.0, 1.0)] {
            assert_eq!(share(&[first, strings(10.0, 0.0, 2.0)], 1.0).unwrap(), [1.0, 0.0]);
        }
    }
}
