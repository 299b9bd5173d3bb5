//! Tells a circuit's load from its losses.

use crate::circuit::PartStress;
use crate::circuit::account::{Account, Board, Roles, largest_consumer};
use crate::spice::netlist::{ElementId, Netlist};

/// Where the power goes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PowerFlow {
    pub load: Vec<ElementId>,
    /// Watts that the supplies deliver.
    pub input: f64,
    /// Watts that the load absorbs.
    pub output: f64,
}

impl PowerFlow {
    /// With no `load` given, it is the resistor or source that absorbs the most.
    pub fn new(netlist: &Netlist, parts: &[PartStress], mut load: Vec<ElementId>) -> Self {
        if load.is_empty() {
            load.extend(largest_consumer(netlist, parts));
        }
        let supply = super::Supply::find(netlist).map(|supply| supply.element);
        let roles = Roles { load, supply, ..Roles::default() };
        let account = Account::new(netlist, &Board::new(netlist, &roles), parts);
        Self { input: account.input, output: account.output, load: roles.load }
    }

    pub fn efficiency(&self) -> Option<f64> {
        (self.input > 0.0 && !self.load.is_empty()).then(|| self.output / self.input)
    }
}
