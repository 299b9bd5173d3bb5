//! Options whose values are quantities, written with their units.

use std::path::Path;

use crate::error::Result;
use crate::input::document::Range;
use crate::units::{self, Dimension};

/// The SI value of the option `name`, if it is given.
pub(crate) fn quantity(
    name: &str,
    text: &Option<String>,
    dimension: Dimension,
) -> Result<Option<f64>> {
    let parse = |text: &String| {
        units::parse(text, dimension).map_err(|error| error.context(format!("‹{name}›")))
    };
    text.as_ref().map(parse).transpose()
}

/// As [`quantity`], and above zero.
pub(crate) fn positive(
    name: &str,
    text: &Option<String>,
    dimension: Dimension,
) -> Result<Option<f64>> {
    let value = quantity(name, text, dimension)?;
    let check = |&value: &f64| Range::POSITIVE.check(&format!("‹{name}›"), value, dimension);
    value.iter().try_for_each(check)?;
    Ok(value)
}

/// What reports call a file.
pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
