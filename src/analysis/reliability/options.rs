//! What `reliability` is asked.

use std::path::PathBuf;

use serde::Deserialize;

/// The options of [`reliability`](super::reliability).
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReliabilityOptions {
    /// The age at which survival is reported, such as `20000 h`. On a mission, `5 years` is by the
    /// calendar. By default, the study's `reliability.at`.
    pub at: Option<String>,
    /// The cases to compute. By default, all.
    pub case: Vec<String>,
    /// Lowers and raises each input of the first case in turn, and ranks them.
    pub sensitivity: bool,
    /// How far that moves an input. A temperature moves by 10 K. The default is `20%`.
    pub step: String,
    /// Another study, whose numbers are put into the first case in turn.
    pub swap: Option<PathBuf>,
    /// Overrides of that study, each as `KEY=VALUE`.
    pub swap_set: Vec<String>,
    /// Keys to vary in place of each input. Those joined by commas vary together.
    pub inputs: Vec<String>,
    /// The lamps drawn from the tolerances. By default 1,024, or fewer if each costs much.
    pub samples: Option<usize>,
    /// Picks the lamps: the same seed gives the same ones. The default is 1.
    pub seed: u64,
    /// How many threads to use. By default, one for each core.
    pub threads: Option<usize>,
    /// Solves every circuit in full, with no reduced model of the driver.
    pub no_surface: bool,
}

impl Default for ReliabilityOptions {
    fn default() -> Self {
        Self {
            at: None,
            case: Vec::new(),
            sensitivity: false,
            step: "20%".into(),
            swap: None,
            swap_set: Vec::new(),
            inputs: Vec::new(),
            samples: None,
            seed: 1,
            threads: None,
            no_surface: false,
        }
    }
}
