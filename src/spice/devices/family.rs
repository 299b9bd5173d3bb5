//! What a family of devices registers, and what it builds each one from.

use std::sync::Arc;

use crate::error::{Location, Result};
use crate::spice::expr::{Expr, NodeId};
use crate::spice::netlist::Kind;
use crate::spice::network::Network;
use crate::spice::simulator::Dialect;
use crate::spice::table::{Table, View};

/// Stands for a resistance of zero in a switch or a clamp, in ohms.
pub(super) const LEAST_RESISTANCE: f64 = 1e-6;
/// Siemens across an output that would otherwise float.
pub(super) const LEAST_CONDUCTANCE: f64 = 1e-12;

#[derive(Debug)]
pub(in crate::spice) struct Family {
    /// The first letter of its elements' names.
    pub letter: u8,
    pub terminals: usize,
    /// The types of its `.model` cards. With no `model`, the element's own card names one.
    pub types: &'static [&'static str],
    pub model: Option<&'static Table>,
    pub element: &'static Table,
    pub build: fn(&Cards<'_>) -> Result<Kind>,
}

/// What one device is built from.
pub(in crate::spice) struct Cards<'v> {
    pub name: &'v str,
    pub location: &'v Location,
    /// Which of its family's types it is.
    pub kind: &'static str,
    /// The element's own fields, if it has no model.
    pub model: View<'v>,
    pub element: View<'v>,
    pub nodes: &'v [NodeId],
    /// The expression on its card, such as a switch's control; zero if it has none.
    pub law: Expr,
    /// The device's temperature, and that at which its parameters were measured, in kelvin.
    pub temperature: f64,
    pub nominal_temperature: f64,
    pub dialect: Dialect,
}

impl Cards<'_> {
    pub(super) fn pair(&self, names: [&str; 2]) -> [f64; 2] {
        names.map(|name| self.model.get(name))
    }

    /// A field of the element, or else of its model.
    pub(super) fn either(&self, name: &str) -> f64 {
        self.element.given(name).unwrap_or(self.model.get(name))
    }

    /// T/Tnom
    pub(super) fn temperature_ratio(&self) -> f64 {
        self.temperature / self.nominal_temperature
    }

    /// T − Tnom
    pub(super) fn temperature_rise(&self) -> f64 {
        self.temperature - self.nominal_temperature
    }

    /// The factor 1 + linear·ΔT + quadratic·ΔT² of two coefficients, kept above zero.
    pub(super) fn drift(&self, names: [&str; 2]) -> f64 {
        let ([linear, quadratic], rise) = (self.pair(names), self.temperature_rise());
        (1.0 + rise * (linear + rise * quadratic)).max(0.01)
    }
}

impl From<Network> for Kind {
    fn from(network: Network) -> Self {
        Self::Network(Arc::new(network))
    }
}
