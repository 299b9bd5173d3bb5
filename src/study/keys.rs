//! The kinds of key and the checks that all tables of a study share.

use crate::error::{Error, Result};
use crate::input::document::{Key, Range, Value};
use crate::units::Dimension;

pub(super) const fn positive(name: &'static str, dimension: Dimension, doc: &'static str) -> Key {
    Key::quantity(name, dimension, Range::POSITIVE, doc)
}

/// The number at an optional key.
pub(super) fn number_at(table: &Value, key: &str) -> Option<f64> {
    table.get(key).and_then(Value::as_number)
}

/// Refuses any of `keys` that the user wrote, since they have no meaning in `case`.
pub(super) fn refuse(table: &Value, keys: &[&str], case: &str) -> Result<()> {
    match keys.iter().find(|key| table.is_given(key)) {
        Some(key) => {
            Err(table[key].error(format!("`{key}` has no meaning {case}")).help("remove it"))
        }
        None => Ok(()),
    }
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
pub(super) fn exactly_one<'v>(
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
pub(super) fn needed<'v>(table: &'v Value, key: &str, reason: &str) -> Result<&'v Value> {
    table.get(key).ok_or_else(|| {
        table.error(format!("`{reason}` needs `{key}` beside it")).help(format!("add `{key}`"))
    })
}

/// Refuses a list at its first item past a limit.
pub(super) fn at_most(items: &[Value], limit: usize, what: &str) -> Result<()> {
    items.get(limit).map_or(Ok(()), |item| Err(too_many(limit, what).at(item.location())))
}

pub(super) fn too_many(limit: usize, what: &str) -> Error {
    Error::input(format!("this is past the limit of {limit} {what}"))
        .help("merge some, or split the study")
}

/// Refuses two tables of one name.
pub(super) fn distinct(tables: &[Value], what: &str) -> Result<()> {
    for (index, name) in tables.iter().map(|table| &table["name"]).enumerate() {
        if tables[..index]
            .iter()
            .any(|other| other["name"].text().eq_ignore_ascii_case(name.text()))
        {
            return Err(name
                .error(format!("there is already a {what} `{}`", name.text()))
                .help("rename one"));
        }
    }
    Ok(())
}

/// Ends a match on a variant's tag. The test of every key has a study of each variant, so it finds
/// one that its reader has forgotten.
pub(super) fn unread_variant(name: &str) -> ! {
    unreachable!("the schema has `{name}`, but no reader builds it")
}
