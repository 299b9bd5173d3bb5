//! What has been done with a table so far.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Diagnostic;

/// Columns go by their index.
#[derive(Default)]
pub(super) struct Ledger {
    /// Each role that was looked for, and whether a column has it.
    pub asked: BTreeMap<&'static str, bool>,
    pub roles: BTreeMap<usize, String>,
    pub units: BTreeMap<usize, String>,
    /// Unused columns that need no warning.
    pub dismissed: BTreeSet<usize>,
    /// The headers of the columns that the user left out.
    pub ignored: BTreeMap<usize, String>,
    /// The rows whose cells were rejected, by column and cause.
    pub rejected: BTreeMap<(usize, &'static str), BTreeSet<usize>>,
    /// Whether a column has been read as dates.
    pub has_dates: bool,
    pub left_out: Vec<String>,
    pub assumptions: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

/// Adds `text` unless it is there: a column may be read more than once.
pub(super) fn add_once(list: &mut Vec<String>, text: String) {
    if !list.contains(&text) {
        list.push(text);
    }
}
