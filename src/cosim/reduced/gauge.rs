//! How much a difference between two answers of a circuit matters to the lamp's life.

use std::f64::consts::LN_2;

use super::axes::Axes;
use super::response::Detail;
use crate::ageing::Stress;
use crate::cosim::{DriverInput, Electrical, Lamp, Mechanism};
use crate::error::Result;
use crate::thermal::Solver;

/// The relative error in light or current that counts as much as a kelvin: it moves a life by
/// about as much, 3 %, at the activation energies of LEDs. A steeper law makes a kelvin count more.
pub(super) const PER_KELVIN: f64 = 0.01;
/// A relative error in a rate or a limited figure moves a life by as much; one in the light,
/// by about three times as much.
const PER_RATE: f64 = 1.0 / 3.0;
/// An emitter with less than this share of the largest current is judged as if it had that.
const FAINT: f64 = 0.01;
/// An SVM or a PstLM below this is judged as if it were this.
const INVISIBLE: f64 = 0.1;

/// Relative errors, or what counts as much.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Miss {
    /// That of the current or the light.
    pub drive: f64,
    /// That, or that of the temperatures or the stresses, whichever is worst.
    pub overall: f64,
}

#[derive(Debug)]
pub(super) struct Gauge {
    /// What it compares.
    pub detail: Detail,
    /// For each part, its node.
    nodes: Vec<usize>,
    /// K/W: for the heat into each node, the rise of every node.
    responses: Vec<Vec<f64>>,
    /// Each part with a temperature of its own: its K/W to its node, and the error that a kelvin
    /// in it counts as.
    mountings: Vec<(usize, f64, f64)>,
    /// Each part that ages by its current or its voltage, with the exponent of each.
    stressed: Vec<(usize, [f64; 2])>,
    is_limited_by_quality: bool,
}

impl Gauge {
    /// Linearises the thermal model and the laws of ageing at one solve.
    pub fn new(axes: &Axes, input: &DriverInput<'_>, electrical: &Electrical) -> Result<Self> {
        let lamp = input.lamp;
        let heat: Vec<f64> = electrical.parts.iter().map(|part| part.power).collect();
        let mut mountings: Vec<f64> = lamp.parts.iter().map(|part| part.resistance).collect();
        for emitter in &lamp.emitters {
            mountings[emitter.part] /= (emitter.series * emitter.parallel).max(1) as f64;
        }
        let (mut stressed, mut per_kelvin) = (Vec::new(), vec![PER_KELVIN; lamp.parts.len()]);
        for mechanism in &lamp.mechanisms {
            let (part, law) =
                (mechanism.site.part, Mechanism { active: true, ..mechanism.clone() });
            let stress = Stress {
                temperature: input.temperatures[part],
                humidity: input.conditions.humidity,
                current: electrical.heating_current(part),
                voltage: electrical.parts[part].peak_voltage,
                flux: 0.0,
            };
            let moved = [
                Stress { current: 2.0 * stress.current, ..stress },
                Stress { voltage: 2.0 * stress.voltage, ..stress },
                Stress { temperature: stress.temperature + 1.0, ..stress },
            ];
            let doublings = moved.map(|it| (law.rate(&it) / law.rate(&stress)).log2().abs());
            let [by_current, by_voltage, by_heat] =
                doublings.map(|it| if it.is_finite() { it } else { 0.0 });
            if by_current + by_voltage > 0.0 {
                stressed.push((part, [by_current, by_voltage]));
            }
            per_kelvin[part] = per_kelvin[part].max(PER_RATE * LN_2 * by_heat);
        }
        let mut heated: Vec<_> =
            axes.heated_parts().map(|part| (part, mountings[part], PER_KELVIN)).collect();
        let steep = per_kelvin.into_iter().enumerate().filter(|(_, error)| *error > PER_KELVIN);
        heated.extend(
            steep
                .map(|(part, error)| (lamp.holder(part), error))
                .map(|(part, error)| (part, mountings[part], error)),
        );
        Ok(Self {
            detail: Detail::of(lamp),
            nodes: lamp.parts.iter().map(|part| part.node).collect(),
            responses: responses(lamp, input.conditions.ambient, &heat)?,
            mountings: heated,
            stressed,
            is_limited_by_quality: lamp.is_limited_by_quality(),
        })
    }

    pub fn miss(&self, estimate: &Electrical, solved: &Electrical) -> Miss {
        let drives = || estimate.drives.iter().zip(&solved.drives);
        let largest = solved.drives.iter().map(|drive| drive.current).fold(0.0, f64::max);
        let currents = drives().map(|(a, b)| gap(a.current, b.current, FAINT * largest));
        let light = |of: &Electrical| of.drives.iter().map(|drive| drive.flux).sum::<f64>();
        let drive = currents.fold(gap(light(estimate), light(solved), 0.0), f64::max);
        let stresses = self.stressed.iter().map(|&(part, [by_current, by_voltage])| {
            let (a, b) = (&estimate.parts[part], &solved.parts[part]);
            by_current * gap(estimate.heating_current(part), solved.heating_current(part), 0.0)
                + by_voltage * gap(a.peak_voltage, b.peak_voltage, 0.0)
        });
        let qualities = estimate.quality.as_ref().zip(solved.quality.as_ref());
        let flicker = qualities.filter(|_| self.is_limited_by_quality).map_or(0.0, |(a, b)| {
            let (a, b, percent) =
                (a.visibility, b.visibility, gap(a.flicker.percent, b.flicker.percent, 1.0));
            percent.max(gap(a.svm, b.svm, INVISIBLE)).max(gap(a.pst_lm, b.pst_lm, INVISIBLE))
        });
        let others =
            [self.heat(estimate, solved), PER_RATE * stresses.fold(0.0, f64::max), flicker];
        Miss { drive, overall: others.into_iter().fold(drive, f64::max) }
    }

    /// The most that the difference in any part's temperature counts as.
    fn heat(&self, estimate: &Electrical, solved: &Electrical) -> f64 {
        let extra = |part: usize| estimate.parts[part].power - solved.parts[part].power;
        let mut heat = vec![0.0; self.responses.len()];
        self.nodes.iter().enumerate().for_each(|(part, &node)| heat[node] += extra(part));
        let rises = self.mountings.iter().map(|&(part, resistance, per_kelvin)| {
            let each = heat.iter().zip(&self.responses);
            let of_node: f64 = each.map(|(watts, rises)| watts * rises[self.nodes[part]]).sum();
            per_kelvin * (of_node + resistance * extra(part)).abs()
        });
        rises.fold(0.0, f64::max)
    }
}

/// For more heat into each node, the K/W by which every node warms. `heat` is each part's.
fn responses(lamp: &Lamp, ambient: f64, heat: &[f64]) -> Result<Vec<Vec<f64>>> {
    let mut thermal = Solver::clone(&lamp.thermal);
    thermal.set_ambient(ambient);
    let (before, _) = lamp.conduct(&mut thermal, heat)?;
    let more = 0.01 * heat.iter().sum::<f64>().max(0.01);
    let rises = |node: usize| {
        let mut heat = heat.to_vec();
        lamp.parts.iter().position(|it| it.node == node).iter().for_each(|&it| heat[it] += more);
        let (after, _) = lamp.conduct(&mut thermal, &heat)?;
        Ok(after.iter().zip(&before).map(|(after, before)| (after - before) / more).collect())
    };
    (0..lamp.nodes.len()).map(rises).collect()
}

/// The difference as a share of the larger, or of `least`.
fn gap(a: f64, b: f64, least: f64) -> f64 {
    if a == b { 0.0 } else { (a - b).abs() / a.abs().max(b.abs()).max(least) }
}
