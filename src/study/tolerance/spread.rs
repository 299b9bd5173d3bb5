//! The values that a tolerance names.

use crate::cosim::fits;
use crate::error::Result;
use crate::input::document::{Input, Value};
use crate::numerics::Distribution;
use crate::study::Study;

/// One value that varies.
#[derive(Debug, Clone)]
pub(crate) struct Spread {
    pub input: Input,
    /// The distribution's name in the file.
    pub law: String,
    pub distribution: Distribution,
}

/// The numbers that a key names, which may be a pattern.
pub(super) fn inputs_named(study: &mut Study, key: &Value) -> Result<Vec<Input>> {
    let mut keys = vec![key.text().to_owned()];
    if key.text().contains(['*', '?']) {
        let pattern = key.text().replace('"', "");
        keys = study.input_keys();
        keys.retain(|each| fits(pattern.as_bytes(), each.replace('"', "").as_bytes()));
    }
    if keys.is_empty() {
        return Err(key
            .error(format!("no number matches `{}`", key.text()))
            .help("`lampwear sensitivity` lists the keys"));
    }
    keys.iter()
        .map(|each| study.scattered_input(each).map_err(|error| error.at(key.location())))
        .collect()
}
