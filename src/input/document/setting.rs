//! Overrides, written `KEY=VALUE`, and the keys that address a value.
//!
//! A key is a dotted path. A list's item goes by its name or its number from 1 (`leds.1` or
//! `leds[1]`), which a list of one may leave out. Quotes keep a name with dots together.

use std::sync::Arc;

use super::check::{admits, names_toml, suggest};
use super::load::{Loader, loose_value};
use super::schema::{Range, Shape, flatten};
use super::value::{Data, Entry, Value};
use crate::error::{Error, Location, Result};
use crate::input::text;
use crate::units::Dimension;

/// The most parts in a key.
const MAX_KEY_PARTS: usize = 64;

/// A new value for one key.
#[derive(Debug, Clone)]
pub(crate) struct Setting {
    pub key: String,
    pub value: Value,
}

impl Setting {
    /// Reads `KEY=VALUE`. `option` stands for it in messages, and paths are relative to the
    /// working directory.
    pub fn parse(option: &str, argument: &str) -> Result<Self> {
        let source = text::from_string(option, argument);
        let location = Location::new(&source, 0..argument.len());
        let (key, value) = argument.split_once('=').ok_or_else(|| {
            Error::input(format!("{option} needs KEY=VALUE"))
                .at(&location)
                .help(format!("for example {option} \"ambient.temperature=40 degC\""))
        })?;
        Ok(Self { key: key.trim().into(), value: loose_value(value, &location) })
    }

    /// Sets `key` to an SI value, blaming `location` if that is wrong.
    pub fn quantity(key: &str, si: f64, dimension: Dimension, location: &Location) -> Self {
        let value = Value::new(Data::Quantity(si, dimension, Range::ANY), location);
        Self { key: key.into(), value }
    }

    /// Puts the value in place, unchecked.
    pub(super) fn apply(
        &self,
        root: &mut Value,
        shape: &'static Shape,
        loader: &mut Loader,
    ) -> Result<()> {
        let parts = split_key(&self.key);
        let applied = if parts.is_empty() || parts.len() > MAX_KEY_PARTS {
            Err(Error::input(format!("`{}` is not a key", self.key))
                .help("write a dotted key such as ambient.temperature"))
        } else {
            self.descend(root, Some(shape), &parts, loader)
        };
        applied.map_err(|error| error.at(&self.value.location))
    }

    /// `shape` is `None` below an unknown key, which the check then reports.
    fn descend(
        &self,
        value: &mut Value,
        shape: Option<&'static Shape>,
        parts: &[&str],
        loader: &mut Loader,
    ) -> Result<()> {
        let Some((&part, rest)) = parts.split_first() else {
            *value = self.value.clone();
            return loader.include(value);
        };
        match shape {
            Some(Shape::Either(shapes)) => {
                let shape = shapes.iter().find(|shape| admits(shape, value));
                return self.descend(value, shape, parts, loader);
            }
            Some(Shape::File(inner)) => {
                if names_toml(value) {
                    *value = loader.open(value)?;
                }
                return self.descend(value, Some(inner), parts, loader);
            }
            Some(Shape::List(_)) if !matches!(value.data, Data::List(_)) => {
                *value = Value::list(vec![value.clone()], &value.location);
            }
            _ => {}
        }
        let inner = shape.and_then(|shape| shape_of(part, value, shape));
        match &mut value.data {
            Data::List(items) => {
                let (index, rest) = match find_item(items, part) {
                    Some(index) => (index, rest),
                    None if items.len() == 1 && part.parse::<usize>().is_err() => (0, parts),
                    None => return Err(no_such_item(items, part)),
                };
                let inner = match shape {
                    Some(Shape::Tuple(shapes)) => shapes.get(index),
                    _ => inner,
                };
                self.descend(&mut Arc::make_mut(items)[index], inner, rest, loader)
            }
            Data::Table(entries) => {
                // A map of plain values has nothing below it, so any further dots are the name's.
                let plain = matches!(
                    shape,
                    Some(Shape::Map(Shape::Deferred | Shape::Quantity(..) | Shape::Text))
                );
                let (name, rest) =
                    if plain { (parts.join("."), &[][..]) } else { (part.into(), rest) };
                let entries = Arc::make_mut(entries);
                let found = entries.iter().position(|entry| *entry.name == name).or_else(|| {
                    entries.iter().position(|entry| entry.name.eq_ignore_ascii_case(&name))
                });
                let index = found.unwrap_or_else(|| {
                    entries.push(Entry::new(&name, Value::table(Vec::new(), &self.value.location)));
                    entries.len() - 1
                });
                entries[index].given = true;
                self.descend(&mut entries[index].value, inner, rest, loader)
            }
            _ => Err(Error::input(format!("`{}` goes on past a plain value", self.key))
                .help(format!("end the key before `{part}`"))),
        }
    }
}

impl Value {
    /// The overrides in a [`Shape::Settings`] table. A quoted dotted key replaces its whole
    /// value; bare keys reach down to single values.
    pub fn settings(&self) -> Vec<Setting> {
        let mut settings = Vec::new();
        for (key, value) in self.entries() {
            if value.is_table() && !key.contains('.') {
                let below = value.settings().into_iter();
                settings.extend(
                    below.map(|each| Setting { key: format!("{key}.{}", each.key), ..each }),
                );
            } else {
                settings.push(Setting { key: key.into(), value: value.clone() });
            }
        }
        settings
    }
}

/// The shape of what `value` holds under `name`.
fn shape_of(name: &str, value: &Value, shape: &'static Shape) -> Option<&'static Shape> {
    let keys = match shape {
        Shape::List(item) | Shape::Map(item) => return Some(item),
        Shape::Table(keys) => flatten(keys),
        Shape::Variants(variants) => {
            let tag = value.get(variants.tag).and_then(Value::as_text).or(variants.default)?;
            variants.keys_of(variants.named(tag)?)
        }
        _ => return None,
    };
    keys.into_iter().find(|key| key.name == name).map(|key| &key.shape)
}

pub(crate) fn split_key(key: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for (index, stretch) in key.split('"').enumerate() {
        if index % 2 == 1 {
            parts.push(stretch);
        } else {
            parts.extend(
                stretch.split(['.', '[', ']']).map(str::trim).filter(|part| !part.is_empty()),
            );
        }
    }
    parts
}

/// The item with this number, or the only one with this name.
pub(super) fn find_item(items: &[Value], part: &str) -> Option<usize> {
    if let Ok(number) = part.parse::<usize>() {
        return number.checked_sub(1).filter(|&index| index < items.len());
    }
    let is_named =
        |index: &usize| items[*index].label().is_some_and(|label| label.eq_ignore_ascii_case(part));
    let mut named = (0..items.len()).filter(is_named);
    named.next().filter(|_| named.next().is_none())
}

fn no_such_item(items: &[Value], part: &str) -> Error {
    let labels: Vec<_> = items.iter().filter_map(Value::label).collect();
    let labels: Vec<_> = labels.iter().map(String::as_str).collect();
    let by_name =
        !labels.is_empty() && !labels.iter().any(|label| label.eq_ignore_ascii_case(part));
    Error::input(format!("`{part}` does not pick one item of this list")).help(match items.len() {
        0 => "the list is empty: add the item to the file".into(),
        count if by_name => {
            format!("items are numbered from 1 to {count}, or named; {}", suggest(part, &labels))
        }
        count => format!("items are numbered from 1 to {count}"),
    })
}
