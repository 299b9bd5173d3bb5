//! From the power that each element absorbs to the heat that stays in each part.

use super::{Lamp, NetlistSource};
use crate::circuit::PartStress;
use crate::circuit::account::Account;
use crate::spice::netlist::{Kind, Netlist};

/// The circuit's account of power, with each capacitor's loss where its core is.
pub(super) fn of(
    lamp: &Lamp,
    source: &NetlistSource,
    netlist: &Netlist,
    stresses: &[PartStress],
) -> Account {
    let mut stresses = stresses.to_vec();
    for ((element, stress), part) in netlist.elements.iter().zip(&mut stresses).zip(&lamp.parts) {
        // What it absorbs includes the solver's error in its stored energy. In the driver's total
        // that keeps the balance, but on a core of its own it can exceed the loss.
        if let Kind::Capacitor(capacitor) = &element.kind
            && (part.resistance > 0.0 || part.node != lamp.driver_node)
            && capacitor.parallel_conductance + capacitor.parallel_capacitance == 0.0
        {
            stress.power = stress.rms_current.powi(2) * capacitor.series_resistance;
        }
    }
    for &(resistor, capacitor) in &source.inside {
        stresses[capacitor].power += std::mem::take(&mut stresses[resistor].power);
    }
    Account::new(netlist, &source.board, &stresses)
}
