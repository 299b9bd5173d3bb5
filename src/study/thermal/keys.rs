//! The keys and checks that the tables of a thermal model share.

use crate::error::{Error, MAX_FAULTS, Result};
use crate::input::document::{Key, Range, Value};
use crate::study::keys::positive;
use crate::thermal::{Network, Place};
use crate::units::Dimension;

pub(super) const HEAT: Key = Key::quantity(
    "heat",
    Dimension::POWER,
    Range::ANY,
    "Heat put in here. A study or a measurement that heats the same place replaces it.",
)
.or("0 W");

pub(super) const fn temperature(name: &'static str, doc: &'static str) -> Key {
    positive(name, Dimension::TEMPERATURE, doc)
}

/// The place that a text value names.
pub(super) fn place(network: &Network, name: &Value) -> Result<Place> {
    network.place(name.text()).map_err(|error| error.at(name.location()))
}

/// Every result, or all of their faults at once.
pub(super) fn all<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut faults) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(error) => faults.extend(error.into_diagnostics()),
        }
        if faults.len() >= MAX_FAULTS {
            break;
        }
    }
    Error::unless_empty(faults).map(|()| values)
}
