//! A netlist that has been read: its parts, its commands, and the values that may be changed.

use std::sync::Arc;

use super::commands::Commands;
use super::compiled::{Knob, ModelCard, Part};
use super::dialect::Dialect;
use super::fields::Block;
use super::measurement::Measurement;
use super::names::Names;
use super::netlist::{ElementId, Kind, Netlist, Transient, Waveform};
use super::values::Values;
use crate::error::{Diagnostic, Result};

/// A netlist, ready to be flattened with any of its values changed.
#[derive(Debug)]
pub(crate) struct Deck {
    pub(super) title: String,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) nominal: Netlist,
    pub(super) measurements: Vec<Measurement>,
    pub(super) sweeps: Vec<Sweep>,
    pub(super) dialect: Dialect,
    pub(super) names: Names,
    pub(super) nodes: Arc<[String]>,
    pub(super) values: Values,
    pub(super) globals: Block,
    pub(super) parts: Vec<Part>,
    pub(super) models: Vec<ModelCard>,
    pub(super) commands: Commands,
}

/// The values that a `.step` gives one knob.
#[derive(Debug)]
pub(crate) struct Sweep {
    pub name: String,
    pub knob: Knob,
    pub values: Vec<f64>,
}

impl Deck {
    /// The netlist's first line.
    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The circuit as it is written.
    pub fn netlist(&self) -> &Netlist {
        &self.nominal
    }

    pub fn element(&self, name: &str) -> Result<ElementId> {
        self.names.element(&name.to_ascii_lowercase())
    }

    /// A name as its card writes it, after the path of its subcircuit. The subcircuit instances are
    /// numbered after the elements.
    pub fn written_name(&self, index: usize) -> String {
        let Some(Part { name, location, .. }) = self.parts.get(index) else {
            return self.nominal.instances[index - self.parts.len()].name.to_string();
        };
        let card = location.source.text.get(location.span.clone()).unwrap_or_default();
        let own = card.split([' ', '\t', '\n', ',']).next().unwrap_or_default().replace('§', "");
        match name.strip_suffix(&own.to_ascii_lowercase()) {
            Some(path) => path.to_ascii_uppercase() + &own,
            None => name.to_string(),
        }
    }

    /// The table of values with some set, which the formulas of measurements read.
    pub fn values(&self, set: &[(Knob, f64)]) -> Result<Vec<f64>> {
        self.values.with(&self.changes(set, &[], None).collect::<Vec<_>>())
    }

    /// The circuit with some values set, and all that depends on them worked out again.
    pub fn flatten(&self, set: &[(Knob, f64)]) -> Result<Netlist> {
        if set.is_empty() { Ok(self.nominal.clone()) } else { self.build(set, &[], None) }
    }

    /// The circuit for `.op`, where a source that states a DC value beside its waveform holds that.
    pub fn flatten_at_rest(&self, set: &[(Knob, f64)]) -> Result<Netlist> {
        let (mut netlist, values) = (self.flatten(set)?, self.values(set)?);
        for (part, element) in self.parts.iter().zip(&mut netlist.elements) {
            let fields = part.block.view(&values);
            if let Kind::VoltageSource { waveform, .. } | Kind::CurrentSource { waveform } =
                &mut element.kind
                && let Some(level) =
                    fields.given("value").filter(|_| self.dialect != Dialect::Ltspice)
            {
                *waveform = Waveform::Dc(level * fields.given("m").unwrap_or(1.0));
            }
        }
        Ok(netlist)
    }

    /// As [`Self::flatten`], with some values then multiplied by a factor, and each element at its
    /// own temperature in kelvin. That is also what `temp` means in the element's expressions.
    pub fn flatten_heated(
        &self,
        set: &[(Knob, f64)],
        scaled: &[(Knob, f64)],
        temperatures: &[f64],
    ) -> Result<Netlist> {
        self.build(set, scaled, Some(temperatures))
    }

    /// The netlist's `.tran`, if it has one.
    pub fn transient(&self, changes: &[(Knob, f64)]) -> Result<Option<Transient>> {
        let card = self.commands.transient.as_ref();
        card.map(|card| card.analysis(&self.values(changes)?)).transpose()
    }

    pub fn has_operating_point(&self) -> bool {
        self.commands.has_operating_point
    }

    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }

    /// Each `.step`, in the order written.
    pub fn sweeps(&self) -> &[Sweep] {
        &self.sweeps
    }
}
