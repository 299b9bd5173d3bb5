//! The solver's settings: those that a user can choose, and the fixed ones, each with its reason.

pub(super) mod envelope;
pub(super) mod search;
pub(super) mod shooting;
pub(super) mod stepping;

use crate::spice::netlist::ElementId;

/// What a user can choose.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Options {
    /// Multiplies every tolerance: 0.1 is ten times tighter than the default.
    pub tolerance_scale: f64,
    /// The switch whose closing starts each cycle of a circuit with no clock. Found if not given.
    pub trigger: Option<ElementId>,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerance_scale: 1.0, trigger: None }
    }
}
