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
    /// Replacements must come before the factors.
    pub fn with(&self, changes: impl Iterator<Item = (Slot, Change)>) -> Result<Vec<f64>> {
        let mut values = self.nominal.clone();
        // What multiplies each derived value; NaN once it is replaced.
        let mut factors = vec![1.0; values.len()];
        for (slot, change) in changes {
            factors[slot] *= match change {
                Change::Set(_) => f64::NAN,
                Change::Scale { factor, .. } => factor,
            };
            values[slot] = change.applied_to(values[slot])?;
        }
        for (slot, formula, location) in &self.derived {
            if !factors[*slot].is_nan() {
                values[*slot] = finite(factors[*slot] * formula.value(&values), location)?;
            }
        }
        Ok(values)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Change {
    Set(f64),
    /// `default` stands for a field that its card does not state.
    Scale {
        factor: f64,
        default: f64,
    },
}

impl Change {
    pub fn applied_to(self, value: f64) -> Result<f64> {
        let changed = match self {
            Self::Set(value) => value,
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
