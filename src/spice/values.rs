//! The table of every number in a netlist, and the formulas that derive some from others.

use super::formula::{Formula, Slot};
use super::table::Rating;
use crate::error::{Error, Location, Result};

/// Marks a field that its card does not state.
pub(super) const NOT_GIVEN: f64 = f64::NAN;

#[derive(Debug, Default)]
pub(super) struct Values {
    /// As the netlist has them.
    pub nominal: Vec<f64>,
    /// Each rating that a card states, with the first slot of that card.
    pub ratings: Vec<(Slot, Rating, f64)>,
    /// Each comes after those it reads.
    derived: Vec<(Slot, Formula, Location)>,
}

impl Values {
    /// Makes room for `count` values, and gives the first one's slot.
    pub fn reserve(&mut self, count: usize) -> Slot {
        self.nominal.resize(self.nominal.len() + count, NOT_GIVEN);
        self.nominal.len() - count
    }

    pub fn define(&mut self, slot: Slot, formula: Formula, location: Location) -> Result<()> {
        let value = finite(formula.value(&self.nominal), &location)?;
        // A field that is stated twice keeps the later value.
        if !self.nominal[slot].is_nan() {
            self.derived.retain(|(derived, ..)| *derived != slot);
        }
        self.nominal[slot] = value;
        if !matches!(formula, Formula::Constant(_)) {
            self.derived.push((slot, formula, location));
        }
        Ok(())
    }

    pub fn push(&mut self, formula: Formula, location: Location) -> Result<Slot> {
        let slot = self.reserve(1);
        self.define(slot, formula, location).map(|()| slot)
    }

    /// The table with some values changed, and those that depend on them worked out again.
    ///
    /// A value that is replaced stays in proportion to its formula, so it still follows the heat
    /// and the factors on whatever the formula reads. Replacements must come before the factors.
    pub fn with(&self, changes: &[(Slot, Change)]) -> Result<Vec<f64>> {
        let is_set = |(_, change): &&(Slot, Change)| matches!(change, Change::Set(_));
        let mut values = self.nominal.clone();
        // What multiplies each derived value, and whether it is replaced.
        let mut factors = vec![(1.0, None); values.len()];
        for &(slot, change) in changes {
            match change {
                Change::Scale { factor, .. } => factors[slot].0 *= factor,
                Change::Set(_) | Change::Heat(_) => factors[slot].1 = Some(change),
            }
            values[slot] = change.applied_to(values[slot])?;
        }
        let is_replaced =
            |(slot, ..): &(Slot, _, _)| matches!(factors[*slot].1, Some(Change::Set(_)));
        let stated = (!changes.iter().all(|it| is_set(&it))
            && self.derived.iter().any(is_replaced))
        .then(|| self.with(&changes.iter().filter(is_set).copied().collect::<Vec<_>>()))
        .transpose()?;
        for (slot, formula, location) in &self.derived {
            let own = match (factors[*slot].1, &stated) {
                (None, _) => formula.value(&values),
                (Some(Change::Set(value)), Some(stated)) => {
                    in_proportion(value, formula.value(stated), formula.value(&values))
                }
                _ => continue,
            };
            values[*slot] = finite(factors[*slot].0 * own, location)?;
        }
        Ok(values)
    }
}

/// `value`, changed as what it replaces has changed `from` one value `to` another.
pub(super) fn in_proportion(value: f64, from: f64, to: f64) -> f64 {
    if from == to || !from.is_finite() {
        value
    } else if from == 0.0 {
        value + to
    } else {
        value * (to / from)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Change {
    Set(f64),
    /// An element's own temperature, which follows nothing.
    Heat(f64),
    /// `default` stands for a field that its card does not state.
    Scale {
        factor: f64,
        default: f64,
    },
}

impl Change {
    pub fn applied_to(self, value: f64) -> Result<f64> {
        let changed = match self {
            Self::Set(value) | Self::Heat(value) => value,
            Self::Scale { factor, default } => {
                factor * if value.is_nan() { default } else { value }
            }
        };
        if changed.is_finite() {
            return Ok(changed);
        }
        Err(Error::input(format!("a value of the netlist becomes {changed}"))
            .help("keep it finite"))
    }
}

pub(super) fn finite(value: f64, location: &Location) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(not_finite(location)) }
}

pub(super) fn not_finite(location: &Location) -> Error {
    Error::input("this does not come to a finite number")
        .at(location)
        .help("look for a division by zero, or a root or logarithm of a negative number")
}
