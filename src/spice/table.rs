//! The `name=value` fields that each kind of card has, and their values.

use super::formula::Slot;
use crate::error::{Error, Location, Result};
use crate::units::ZERO_CELSIUS;

/// The values that a field may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Range {
    Any,
    Positive,
    NotNegative,
    /// From -1 to 1.
    WithinOne,
    Celsius,
    /// A word that may stand alone, and then means 1.
    Flag,
}

/// The fields of one kind of card. The lists of names are separated by spaces.
#[derive(Debug)]
pub(super) struct Table {
    /// Name, default and range. A default of NaN is worked out from other fields.
    pub fields: &'static [(&'static str, f64, Range)],
    /// Other spellings, each as `spelling=field`.
    pub aliases: &'static str,
    /// Catalogue data, noise and the like, which change no result.
    pub harmless: &'static str,
    /// Small effects that are left out, with a warning.
    pub neglected: &'static str,
    /// Effects that are not modelled, as `name=value|value` where those values are allowed.
    pub unsupported: &'static str,
    pub disputes: &'static [Dispute],
}

/// Something in a model that simulators read differently, which is named if the dialect is unknown.
#[derive(Debug)]
pub(super) struct Dispute {
    pub arises: fn(View<'_>) -> bool,
    pub topic: &'static str,
    pub choice: &'static str,
}

impl Table {
    pub const EMPTY: Self = Self {
        fields: &[],
        aliases: "",
        harmless: "",
        neglected: "",
        unsupported: "",
        disputes: &[],
    };

    fn index(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.0 == name)
    }
}

/// What follows `name=` in a list of a [`Table`]; empty if `name` stands there alone.
pub(super) fn listed(list: &'static str, name: &str) -> Option<&'static str> {
    let mut entries = list.split_ascii_whitespace();
    entries.find_map(|entry| match entry.strip_prefix(name)? {
        "" => Some(""),
        rest => rest.strip_prefix('='),
    })
}

/// A limit that a maker states for a part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rating {
    Voltage,
    MeanCurrent,
    RmsCurrent,
    PeakCurrent,
    Power,
}

impl Rating {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "v" | "vpk" | "vds" | "vceo" | "vds_max" | "vce_max" | "bv_max" => Self::Voltage,
            "iave" | "icrating" | "id_max" | "ic_max" => Self::MeanCurrent,
            "irms" => Self::RmsCurrent,
            "ipk" | "isat" => Self::PeakCurrent,
            "pwr" | "diss" | "pd_max" => Self::Power,
            _ => return None,
        })
    }
}

/// The fields of one card, in consecutive slots.
#[derive(Debug, Clone, Copy)]
pub(super) struct Block {
    pub table: &'static Table,
    pub first: Slot,
}

impl Block {
    pub fn slot(&self, name: &str) -> Option<Slot> {
        let table = self.table;
        let index = table.index(name).or_else(|| table.index(listed(table.aliases, name)?));
        index.map(|index| self.first + index)
    }

    pub fn is_flag(&self, name: &str) -> bool {
        self.table.index(name).is_some_and(|index| self.table.fields[index].2 == Range::Flag)
    }

    pub fn view<'v>(&self, values: &'v [f64]) -> View<'v> {
        View { table: self.table, values: &values[self.first..][..self.table.fields.len()] }
    }
}

/// The values of a [`Block`].
#[derive(Debug, Clone, Copy)]
pub(super) struct View<'v> {
    table: &'static Table,
    values: &'v [f64],
}

impl View<'_> {
    /// The field's value if the card states it.
    pub fn given(&self, name: &str) -> Option<f64> {
        self.table.index(name).map(|index| self.values[index]).filter(|value| !value.is_nan())
    }

    /// The field's value or its default; NaN if this kind of card has neither.
    pub fn get(&self, name: &str) -> f64 {
        self.table.index(name).map_or(f64::NAN, |index| match self.values[index] {
            missing if missing.is_nan() => self.table.fields[index].1,
            value => value,
        })
    }

    /// Whether a flag is on.
    pub fn is_set(&self, name: &str) -> bool {
        self.get(name) >= 0.5
    }

    /// For a field where SPICE takes zero to mean infinity.
    pub fn or_infinite(&self, name: &str) -> f64 {
        self.given(name).filter(|&value| value != 0.0).unwrap_or(f64::INFINITY)
    }

    /// Refuses a value outside its field's range. `owner` is the element or model.
    pub fn check(&self, owner: &str, location: &Location) -> Result<()> {
        for (&(name, _, range), &value) in self.table.fields.iter().zip(self.values) {
            let allowed = match range {
                Range::Positive if value <= 0.0 => "above zero",
                Range::NotNegative if value < 0.0 => "of zero or more",
                Range::WithinOne if value.abs() > 1.0 => "from -1 to 1",
                Range::Celsius if value <= -ZERO_CELSIUS => "in °C, above absolute zero",
                _ => continue,
            };
            let field = if name == "value" { "the value".into() } else { format!("`{name}`") };
            return Err(Error::input(format!("{field} of {owner} is {}", brief(value)))
                .at(location)
                .help(format!("give it a value {allowed}")));
        }
        Ok(())
    }
}

/// A number for a message.
pub(super) fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
