//! The keys and checks that the tables of a thermal model share.

use crate::error::{Error, MAX_FAULTS, Result};
use crate::input::document::{Key, Range, Value};
use crate::study::schema::positive;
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

/// Whichever of `keys` the table has, if any; two are an error.
pub(super) fn one_of<'v>(
    table: &'v Value,
    keys: &[&'static str],
) -> Result<Option<(&'static str, &'v Value)>> {
    let mut given = keys.iter().filter_map(|&key| Some((key, table.get(key)?)));
    match (given.next(), given.next()) {
        (Some((first, _)), Some((second, value))) => Err(value
            .error(format!("`{first}` and `{second}` cannot both be given here"))
            .help("keep one of them")),
        (first, _) => Ok(first),
    }
}

/// As [`one_of`], where the table must have one.
pub(in crate::study) fn exactly_one<'v>(
    table: &'v Value,
    keys: &[&'static str],
) -> Result<(&'static str, &'v Value)> {
    one_of(table, keys)?.ok_or_else(|| {
        table
            .error(format!("this needs one of `{}`", keys.join("`, `")))
            .help("add the one that you know")
    })
}

/// An optional key that `reason`, another key, makes necessary.
pub(in crate::study) fn needed<'v>(table: &'v Value, key: &str, reason: &str) -> Result<&'v Value> {
    table.get(key).ok_or_else(|| {
        table.error(format!("`{reason}` needs `{key}` beside it")).help(format!("add `{key}`"))
    })
}
