//! The laws of transistors, as pure functions of voltage at one temperature.

mod bipolar;
mod dual;
mod planar;
pub(super) mod silicon;
#[cfg(test)]
mod tests;
mod vertical;

use crate::spice::models::{BipolarModel, DiodeModel, MosfetFamily, MosfetModel};
use bipolar::GummelPoon;
use dual::Dual;
use planar::ShichmanHodges;
use vertical::Vdmos;

/// Two nodes of a transistor. The first four are its terminals in SPICE's order, and the next
/// three lie behind the series resistances of the first three.
pub(super) type Pair = (usize, usize);

pub(super) const INNER: [usize; 3] = [4, 5, 6];

/// A transistor as plain branches around a nonlinear core. It is laid out as an n-type: a p-type
/// is the same with every pair of nodes reversed.
#[derive(Debug, Clone)]
pub(super) struct Transistor {
    pub is_reversed: bool,
    /// From each of the first three terminals to its inner node, in ohms.
    pub resistances: [f64; 3],
    /// Across its main path, in siemens.
    pub shunt_conductance: f64,
    pub capacitors: Vec<(Pair, f64)>,
    /// Anode and cathode.
    pub junctions: Vec<(Pair, DiodeModel)>,
    pub core: Core,
    /// The voltages that the core reads.
    pub inputs: Vec<Pair>,
    /// The value of the first of them at which it begins to conduct.
    pub threshold: f64,
    /// Where the core's currents flow.
    pub currents: Vec<Pair>,
    /// Where its charges lie, each with a typical capacitance.
    pub charges: Vec<(Pair, f64)>,
}

#[derive(Debug, Clone)]
pub(super) enum Core {
    Planar(ShichmanHodges),
    Vertical(Vdmos),
    Bipolar(GummelPoon),
}

impl Transistor {
    pub fn mosfet(model: &MosfetModel, temperature: f64) -> Self {
        match &model.family {
            MosfetFamily::Planar(planar) => planar::transistor(model, planar, temperature),
            MosfetFamily::Vertical(vertical) => vertical::transistor(model, vertical, temperature),
        }
    }

    pub fn bipolar(model: &BipolarModel, temperature: f64) -> Self {
        bipolar::transistor(model, temperature)
    }
}

impl Core {
    /// Writes the currents and then the charges at `inputs`, and for each a row of derivatives.
    pub fn evaluate(&self, inputs: &[f64], values: &mut [f64], slopes: &mut [f64]) {
        let voltages =
            [0, 1, 2].map(|lane| Dual::variable(inputs.get(lane).copied().unwrap_or(0.0), lane));
        let mut rows = values.iter_mut().zip(slopes.chunks_exact_mut(inputs.len()));
        let mut emit = |output: Dual| {
            if let Some((value, row)) = rows.next() {
                *value = output.value;
                row.iter_mut().zip(output.slopes).for_each(|(to, slope)| *to = slope);
            }
        };
        match self {
            Self::Planar(law) => law.evaluate(voltages, &mut emit),
            Self::Vertical(law) => law.evaluate(voltages, &mut emit),
            Self::Bipolar(law) => law.evaluate(voltages, &mut emit),
        }
    }

    /// How far one Newton iteration may take an input that it would move `from` one value `to`
    /// another.
    pub fn limited(&self, input: usize, from: f64, to: f64) -> f64 {
        match self {
            Self::Bipolar(law) => law.limited(input, from, to),
            Self::Planar(_) | Self::Vertical(_) => to,
        }
    }
}

/// The factor 1 + linear·ΔT + quadratic·ΔT², kept above zero.
fn drift([linear, quadratic]: [f64; 2], rise: f64) -> f64 {
    (1.0 + rise * (linear + rise * quadratic)).max(0.01)
}
