//! A transient as it was recorded, in a file of any kind.

use crate::error::Diagnostic;
use crate::input::table::{TableAccount, TableOptions};
use crate::thermal::ladder::Foster;

/// What a table of resistances and capacities is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// A chain of parallel RC pairs.
    Foster,
    /// A ladder, with each capacity to the ambient.
    Cauer,
}

/// What the user states. Each replaces what a file says.
#[derive(Debug, Clone, Default)]
pub(crate) struct Givens {
    /// The electrical power step, in watts.
    pub power: Option<f64>,
    /// V/K; its sign does not matter.
    pub sensitivity: Option<f64>,
    /// The stated sum of a Foster table.
    pub total: Option<f64>,
    /// What a table of resistances and capacities is.
    pub form: Option<Form>,
    /// When the power was switched, as a time of the record or a clock time.
    pub step_at: Option<String>,
    pub table: TableOptions,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Signal {
    /// Kelvin, worked out from a junction's voltage, so the first of it is electrical.
    Sensed,
    Temperature,
    /// K/W already.
    Impedance,
}

pub(crate) struct Record {
    /// Seconds from the step, in rising order, and the signal then.
    pub(super) samples: Vec<(f64, f64)>,
    pub(super) signal: Signal,
    /// The electrical power step, in watts.
    pub power: Option<f64>,
    /// How the file was read, for people.
    pub reading: String,
}

pub(crate) enum Contents {
    Transient(Record),
    /// A datasheet's Foster or Cauer table.
    Foster(Foster),
}

/// What a file holds, and how it was read.
pub(crate) struct File {
    pub contents: Contents,
    pub account: TableAccount,
    pub warnings: Vec<Diagnostic>,
}
