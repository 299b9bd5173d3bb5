//! The one account of power: what the supplies give, what the load takes, and each part's loss.
//!
//! A part is what is soldered to the board. Parts are numbered as the netlist's elements, and then
//! its subcircuit instances. By Tellegen's theorem the power at an instance's pins, with ground
//! and global nodes as pins, is the sum of what its elements absorb, so a macro-model's arithmetic
//! cancels. The losses always sum to the input less the load.

mod board;
mod recognise;
mod unsupplied;

use super::PartStress;
use crate::error::Diagnostic;
use crate::spice::netlist::{ElementId, Kind, Netlist};
use crate::units::display::Unit;
pub(crate) use board::{Board, Roles};
pub(crate) use recognise::{can_be_supply, is_in_macro_model, largest_consumer, leds};

/// A model that delivers less than this share of the input power is not worth a warning.
const NOTABLE_SHARE: f64 = 1e-4;
/// Ohms. Shares a transformer's loss among windings that have no resistance.
const LEAST_WINDING_RESISTANCE: f64 = 1e-12;

#[derive(Debug, Clone, Default)]
pub(crate) struct Account {
    /// Watts that the supplies deliver.
    pub input: f64,
    /// Watts that the load absorbs.
    pub output: f64,
    /// For each element, then each instance. `power` is what stays in it: nothing for a supply or
    /// for what lies inside another part, and for a winding its share of the transformer's loss.
    pub parts: Vec<PartStress>,
    /// Each supply, with the watts that it delivers.
    pub supplies: Vec<(usize, f64)>,
    /// Each model that delivers more than it draws, with the watts by which it does.
    unsupplied: Vec<(usize, f64)>,
}

impl Account {
    /// `stresses` are the solver's: one for each element, then one for each pin.
    pub fn new(netlist: &Netlist, board: &Board, stresses: &[PartStress]) -> Self {
        let mut parts = stresses[..netlist.elements.len()].to_vec();
        for windings in transformers(netlist) {
            share_winding_loss(netlist, &windings, &mut parts);
        }
        parts.extend(netlist.instances.iter().map(|instance| {
            let pins = &stresses[instance.first_pin..][..instance.pins.len()];
            at_pins(if pins.len() == 2 { &pins[..1] } else { pins })
        }));
        for element in 0..netlist.elements.len() {
            let power = std::mem::take(&mut parts[element].power);
            parts[board.holder(element)].power += power;
        }
        let output = board.load().iter().map(|&element| parts[element].power).sum();
        let mut account = Self { output, parts, ..Self::default() };
        account.settle(netlist, board);
        account
    }

    /// Watts lost outside the load.
    pub fn loss(&self) -> f64 {
        self.input - self.output
    }

    /// Names each model that delivers more than it draws.
    pub fn warnings(&self, netlist: &Netlist) -> impl Iterator<Item = Diagnostic> {
        let notable =
            self.unsupplied.iter().filter(|(_, watts)| *watts > NOTABLE_SHARE * self.input);
        notable.map(|&(part, watts)| {
            let (name, location) = match part.checked_sub(netlist.elements.len()) {
                Some(index) => (&netlist.instances[index].name, &netlist.instances[index].location),
                None => (&netlist.elements[part].name, &netlist.elements[part].location),
            };
            let consequence = if self.supplies.iter().any(|supply| supply.0 == part) {
                "the load depends on it, so it counts as a supply"
            } else {
                "it heats nothing, and that power counts as neither input nor loss"
            };
            let message = format!(
                "the model `{name}` delivers {} more than it draws: {consequence}",
                Unit::Si("W").show(watts)
            );
            let remedy = "the real part draws that from its supply pin; give it a `loss` in the \
                          study's [[parts]]";
            Diagnostic::warning("model_delivers_power", message).at(location).help(remedy)
        })
    }
}

/// An instance endures the current of its busiest pin, and the highest voltage of any.
fn at_pins(pins: &[PartStress]) -> PartStress {
    let busiest = pins.iter().max_by(|a, b| a.rms_current.total_cmp(&b.rms_current));
    let highest = pins.iter().max_by(|a, b| a.peak_voltage.total_cmp(&b.peak_voltage));
    let [busiest, highest] = [busiest, highest].map(|pin| pin.copied().unwrap_or_default());
    PartStress {
        power: 0.0,
        mean_current: busiest.mean_current,
        rms_current: busiest.rms_current,
        ..highest
    }
}

/// Each set of windings that couplings join.
fn transformers(netlist: &Netlist) -> Vec<Vec<ElementId>> {
    let mut cores: Vec<Vec<ElementId>> = Vec::new();
    for element in &netlist.elements {
        if let Kind::Coupling { inductors, .. } = &element.kind {
            let joined = cores.extract_if(.., |core| core.iter().any(|id| inductors.contains(id)));
            let mut core: Vec<_> = joined.flatten().chain(inductors.iter().copied()).collect();
            core.sort_unstable();
            core.dedup();
            cores.push(core);
        }
    }
    cores
}

/// What passes through a transformer is not loss. What it keeps is shared by each winding's I²R.
fn share_winding_loss(netlist: &Netlist, windings: &[ElementId], parts: &mut [PartStress]) {
    let weight = |&id: &ElementId| match &netlist.elements[id].kind {
        Kind::Inductor(winding) => {
            parts[id].rms_current.powi(2) * winding.series_resistance.max(LEAST_WINDING_RESISTANCE)
        }
        _ => 0.0,
    };
    let weights: Vec<f64> = windings.iter().map(weight).collect();
    let kept: f64 = windings.iter().map(|&id| parts[id].power).sum();
    let total: f64 = weights.iter().sum();
    for (&id, weight) in windings.iter().zip(weights) {
        parts[id].power = if total > 0.0 { kept * weight / total } else { 0.0 };
    }
}
