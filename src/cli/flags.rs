//! Flags whose values are quantities.

use crate::error::Result;
use crate::input::document::Range;
use crate::units::{self, Dimension};

/// The SI value of a flag, if it is given.
pub(super) fn quantity(
    flag: &str,
    text: &Option<String>,
    dimension: Dimension,
) -> Result<Option<f64>> {
    text.as_ref()
        .map(|text| units::parse(text, dimension).map_err(|error| error.context(flag)))
        .transpose()
}

/// As [`quantity`], and above zero.
pub(super) fn positive(
    flag: &str,
    text: &Option<String>,
    dimension: Dimension,
) -> Result<Option<f64>> {
    let value = quantity(flag, text, dimension)?;
    value.iter().try_for_each(|&value| Range::POSITIVE.check(flag, value, dimension))?;
    Ok(value)
}
