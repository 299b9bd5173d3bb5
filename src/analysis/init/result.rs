//! What `init` has written.

use serde::Serialize;

/// What was written.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct InitResult {
    /// For a draft from a netlist.
    #[serde(flatten)]
    pub found: Option<DraftedParts>,
    /// The new files; the example or the drafted study is first.
    pub files: Vec<String>,
}

/// What a draft has recognised in a netlist.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DraftedParts {
    /// The diodes taken for LEDs.
    pub leds: Vec<String>,
    /// The source taken for the supply.
    pub supply: Option<String>,
    /// The capacitors large enough to be electrolytic.
    pub capacitors: Vec<String>,
}
