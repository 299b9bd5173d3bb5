//! A document's values as a flat list, and quick changes to its numbers.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::check::{integer, suggest};
use super::setting::{find_item, split_key};
use super::value::{Data, Value};
use super::{Document, Range};
use crate::error::{Error, Location, Result};
use crate::units::{self, Dimension};

/// One number in a [`Document`], and the way to it.
#[derive(Debug, Clone)]
pub(crate) struct Input {
    /// As an override takes it.
    pub key: String,
    /// SI.
    pub value: f64,
    pub dimension: Dimension,
    pub range: Range,
    pub is_integer: bool,
    pub location: Location,
    route: Vec<usize>,
}

/// Sees each plain value with its key and route.
type Visitor<'a, 'v> = &'a mut dyn FnMut(&str, &[usize], &'v Value);

impl Document {
    /// Every number, defaults included.
    pub fn inputs(&self) -> Vec<Input> {
        let mut inputs = Vec::new();
        walk(&self.root, "", &mut Vec::new(), &mut |key, route, value| {
            let (dimension, range, is_integer) = match value.data {
                Data::Quantity(_, dimension, range) => (dimension, range, false),
                Data::Integer(_, range) => (Dimension::NUMBER, range, true),
                _ => return,
            };
            inputs.push(Input {
                key: key.into(),
                value: value.number(),
                dimension,
                range,
                is_integer,
                location: value.location.clone(),
                route: route.to_vec(),
            });
        });
        inputs
    }

    /// The number at `key`, however that is spelt.
    pub fn input(&self, key: &str) -> Result<Input> {
        let route = route_to(&self.root, &split_key(key));
        let mut inputs = self.inputs();
        match inputs.iter().position(|input| Some(&input.route) == route.as_ref()) {
            Some(index) => Ok(inputs.swap_remove(index)),
            None => {
                let keys: Vec<_> = inputs.iter().map(|input| input.key.as_str()).collect();
                Err(Error::input(format!("there is no number at `{key}`"))
                    .help(suggest(key, &keys)))
            }
        }
    }

    /// Changes one number in about a microsecond, copying only the tables above it. `input`
    /// must come from this document or a clone of it.
    pub fn set(&mut self, input: &Input, si: f64) -> Result<()> {
        let data = if input.is_integer {
            integer(&input.key, si, input.range)
        } else {
            let checked = input.range.check(&input.key, si, input.dimension);
            checked.map(|()| Data::Quantity(si, input.dimension, input.range))
        };
        let data = data.map_err(|error| error.at(&input.location))?;
        let mut value = &mut self.root;
        for &index in &input.route {
            value = match &mut value.data {
                Data::List(items) => &mut Arc::make_mut(items)[index],
                Data::Table(entries) => {
                    let entry = &mut Arc::make_mut(entries)[index];
                    entry.given = true;
                    &mut entry.value
                }
                _ => unreachable!("a route passes only through lists and tables"),
            };
        }
        value.data = data;
        Ok(())
    }

    /// Every key with its value as people read it, defaults included. A list of plain values has
    /// one row.
    pub fn listing(&self) -> Vec<(String, String)> {
        let mut rows: Vec<(String, String)> = Vec::new();
        walk(&self.root, "", &mut Vec::new(), &mut |key, _, value| {
            let shown = match &value.data {
                Data::Quantity(si, dimension, _) => units::format(*si, *dimension),
                Data::Text(text) => text.to_string(),
                Data::Path(path) => path.display().to_string(),
                Data::Boolean(boolean) => boolean.to_string(),
                _ => value.number().to_string(),
            };
            match (key.rsplit_once('.'), rows.last_mut()) {
                (Some((list, "1")), _) => rows.push((list.to_owned(), shown)),
                (Some((list, item)), Some(row))
                    if row.0 == list && item.parse::<usize>().is_ok() =>
                {
                    row.1.extend([", ", &shown]);
                }
                _ => rows.push((key.to_owned(), shown)),
            }
        });
        rows
    }

    /// Every key with its value to the last bit, in order of the keys. `file` stands for a path.
    pub fn exact_values(&self, file: &dyn Fn(&Path) -> String) -> BTreeMap<String, String> {
        let mut values = BTreeMap::new();
        walk(&self.root, "", &mut Vec::new(), &mut |key, _, value| {
            let exact = match &value.data {
                Data::Path(path) => file(path),
                Data::Text(text) => text.to_string(),
                Data::Boolean(boolean) => boolean.to_string(),
                _ => format!("{:e}", value.number()),
            };
            values.insert(key.to_owned(), exact);
        });
        values
    }
}

fn walk<'v>(value: &'v Value, key: &str, route: &mut Vec<usize>, visit: Visitor<'_, 'v>) {
    let Some(children) = children(value, key) else { return visit(key, route, value) };
    for (index, (key, child)) in children.into_iter().enumerate() {
        route.push(index);
        walk(child, &key, route, visit);
        route.pop();
    }
}

/// What the table or list at `key` holds, each with its own key.
pub(super) fn children<'v>(value: &'v Value, key: &str) -> Option<Vec<(String, &'v Value)>> {
    let below = |name: &str| {
        let quote = if name.contains(['.', '[', ']']) { "\"" } else { "" };
        let dot = if key.is_empty() { "" } else { "." };
        format!("{key}{dot}{quote}{name}{quote}")
    };
    Some(match &value.data {
        Data::Table(_) => value.entries().map(|(name, value)| (below(name), value)).collect(),
        // A lone table with no name of its own needs none in its key.
        Data::List(items) if items.len() == 1 && items[0].is_table() && !items[0].is_named() => {
            vec![(key.to_owned(), &items[0])]
        }
        Data::List(items) => {
            item_names(items).iter().map(|name| below(name)).zip(items.iter()).collect()
        }
        _ => return None,
    })
}

/// Each item's name where that picks it out, else its number.
fn item_names(items: &[Value]) -> Vec<String> {
    let labels: Vec<_> = items.iter().map(Value::label).collect();
    let mut uses: HashMap<String, usize> = HashMap::new();
    for label in labels.iter().flatten() {
        *uses.entry(label.to_ascii_lowercase()).or_default() += 1;
    }
    let usable = |label: &String| {
        uses[&label.to_ascii_lowercase()] == 1
            && label.parse::<usize>().is_err()
            && !label.contains(['"', '='])
            && !label.is_empty()
    };
    let named = labels.into_iter().zip(1usize..);
    named
        .map(|(label, number)| label.filter(usable).unwrap_or_else(|| number.to_string()))
        .collect()
}

fn route_to(mut value: &Value, mut parts: &[&str]) -> Option<Vec<usize>> {
    let mut route = Vec::new();
    while let Some((part, rest)) = parts.split_first() {
        let index;
        if let Data::List(items) = &value.data {
            (index, parts) = match find_item(items, part) {
                Some(index) => (index, rest),
                None if items.len() == 1 => (0, parts),
                None => return None,
            };
            value = &items[index];
        } else {
            let named =
                |name: &str| value.entries().position(|(own, _)| own.eq_ignore_ascii_case(name));
            // A name with dots, such as `Cout.Rser`, may stand beside `Cout`.
            (index, parts) = (named(&parts.join(".")).map(|index| (index, &[][..])))
                .or_else(|| Some((named(part)?, rest)))?;
            value = &value.fields()[index].value;
        }
        route.push(index);
    }
    Some(route)
}
