//! A deck with values replaced, scaled and heated. All of these apply, however the values are related.

use super::build::Builder;
use super::compiled::Knob;
use super::deck::Deck;
use super::formula::Slot;
use super::netlist::{ElementId, Netlist};
use super::values::{Change, in_proportion};
use crate::error::Result;
use crate::units::ZERO_CELSIUS;

type Changes<'a> = &'a [(Knob, f64)];

impl Deck {
    /// The changes that only the element `only` sees, or with `None` those that all see.
    pub(super) fn changes(
        &self,
        set: Changes<'_>,
        scaled: Changes<'_>,
        only: Option<ElementId>,
    ) -> impl Iterator<Item = (Slot, Change)> {
        let is_seen = move |(knob, _): &&(Knob, f64)| knob.only == only;
        let set = set.iter().filter(is_seen).map(|&(knob, value)| (knob.slot, Change::Set(value)));
        set.chain(scaled.iter().filter(is_seen).map(|&(knob, factor)| {
            (knob.slot, Change::Scale { factor, default: self.nominal(knob) })
        }))
    }

    pub(super) fn build(
        &self,
        set: Changes<'_>,
        scaled: Changes<'_>,
        temperatures: Option<&[f64]>,
    ) -> Result<Netlist> {
        let heat = self.parts.iter().zip(temperatures.unwrap_or_default());
        let heat = heat.filter_map(|(part, kelvin)| {
            Some((part.temperature?, Change::Heat(kelvin - ZERO_CELSIUS)))
        });
        let shared: Vec<_> = heat.chain(self.changes(set, scaled, None)).collect();
        let values = self.values.with(&shared)?;
        let mut netlist = Builder { deck: self, values: &values }.netlist(temperatures)?;
        let has_own = set.iter().any(|(knob, _)| knob.only.is_some());
        let stated = if has_own { self.values(set)? } else { Vec::new() };
        for element in set.iter().chain(scaled).filter_map(|(knob, _)| knob.only) {
            let mut own = values.clone();
            for &(knob, _) in set.iter().chain(scaled).filter(|it| it.0.only == Some(element)) {
                own[knob.slot] = self.own_value(knob, set, scaled, &stated, &values)?;
            }
            let (part, temperature) = (&self.parts[element], temperatures.map(|all| all[element]));
            netlist.elements[element] =
                Builder { deck: self, values: &own }.element(part, temperature)?;
        }
        Ok(netlist)
    }

    /// What each of `knobs` comes to with some values set, and some then multiplied.
    pub fn values_of(
        &self,
        knobs: &[Knob],
        set: Changes<'_>,
        scaled: Changes<'_>,
    ) -> Result<Vec<f64>> {
        let values = self.values.with(&self.changes(set, scaled, None).collect::<Vec<_>>())?;
        let stated = self.values(set)?;
        knobs.iter().map(|&knob| self.own_value(knob, set, scaled, &stated, &values)).collect()
    }

    /// A value as its one element sees it, from the shared table before and after the factors. Like
    /// any that is replaced, it stays in proportion to the model's.
    fn own_value(
        &self,
        knob: Knob,
        set: Changes<'_>,
        scaled: Changes<'_>,
        stated: &[f64],
        values: &[f64],
    ) -> Result<f64> {
        let shared = |table: &[f64]| Some(table[knob.slot]).filter(|it| !it.is_nan());
        let shared = |table: &[f64]| shared(table).unwrap_or_else(|| self.nominal(knob));
        let is_own = |(known, _): &&(Knob, f64)| knob.only.is_some() && *known == knob;
        let value = match set.iter().rfind(is_own) {
            Some(&(_, value)) => in_proportion(value, shared(stated), shared(values)),
            None => shared(values),
        };
        let factor = scaled.iter().filter(is_own).map(|(_, factor)| factor).product();
        Change::Scale { factor, default: value }.applied_to(value)
    }
}
