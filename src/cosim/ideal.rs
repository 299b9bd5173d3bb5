//! A constant-current source with an efficiency, in place of a netlist.

use super::{Drive, DriverInput, Electrical};
use crate::circuit::PartStress;
use crate::error::Result;
use crate::led::Characteristic;
use crate::numerics::find_root;

/// The share of a voltage or current to which unequal parallel strings are balanced.
const SHARING_TOLERANCE: f64 = 1e-12;

/// Its loss falls on the lamp's first part.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct IdealSource {
    /// Amperes, over all strings.
    pub current: f64,
    /// Output power over input power.
    pub efficiency: f64,
}

impl IdealSource {
    /// The values that can drift. The current is a reference voltage over the sense resistance.
    pub const VALUES: [&str; 3] = ["current", "sense_resistance", "efficiency"];
}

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
        let lamp = input.lamp;
        let [current, sense, efficiency] = std::array::from_fn(|value| input.factors[value]);
        let total = self.current * input.conditions.dimming * current / sense;
        let mut electrical = Electrical::off(lamp);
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
        let output = output_voltage * total;
        electrical.input_power = output / (self.efficiency * efficiency).min(1.0);
        electrical.parts[0] = steady(electrical.input_power - output, total, output_voltage);
        Ok(electrical)
    }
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
