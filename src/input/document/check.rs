//! Checks a tree against its schema, converting to SI and gathering every fault.
//!
//! A checked tree passes again unchanged, so overrides can be applied to it and checked anew.

use super::load::{Loader, loose_value, resolve};
use super::schema::{Key, Presence, Range, Shape, Variants, flatten};
use super::value::{Data, Entry, Mark, Value};
use crate::error::{Diagnostic, Error, Location, MAX_FAULTS, Result, nearest};
use crate::units::Dimension;

/// The deepest nesting of tables and lists, through all files.
const MAX_DEPTH: usize = 200;

/// The checked form of `root`, or all of its faults after those in `faults`.
pub(super) fn check(
    root: &Value,
    shape: &'static Shape,
    loader: &mut Loader,
    faults: Vec<Diagnostic>,
) -> Result<Value> {
    let mut checker = Checker { loader, faults, depth: 0 };
    let checked = checker.value(root, shape, "the file");
    checker.faults.truncate(MAX_FAULTS);
    Error::unless_empty(checker.faults).map(|()| checked)
}

/// The checked form of `root` whatever its faults, with a [`stand_in`] for each value that has one.
pub(super) fn check_leniently(root: &Value, shape: &'static Shape, loader: &mut Loader) -> Value {
    Checker { loader, faults: Vec::new(), depth: 0 }.value(root, shape, "the file")
}

/// A remedy that offers the nearest of `known`, or else lists them.
pub(crate) fn suggest(typed: &str, known: &[&str]) -> String {
    const MOST_LISTED: usize = 24;
    match nearest(typed, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "remove it".into(),
        None if known.len() > MOST_LISTED => {
            format!("use one of: {}, ...", known[..MOST_LISTED].join(", "))
        }
        None => format!("use one of: {}", known.join(", ")),
    }
}

/// Whether `value` names a file that a [`Shape::File`] reads in place.
pub(super) fn names_toml(value: &Value) -> bool {
    value.as_text().is_some_and(|name| name.to_ascii_lowercase().ends_with(".toml"))
}

struct Checker<'a> {
    loader: &'a mut Loader,
    faults: Vec<Diagnostic>,
    depth: usize,
}

impl Checker<'_> {
    fn fault(&mut self, location: &Location, message: String, remedy: String) {
        self.faults.push(Diagnostic::new(message).at(location).help(remedy));
    }

    /// Records any fault and returns a stand-in or the value as it was, so that checking goes on.
    fn value(&mut self, value: &Value, shape: &'static Shape, name: &str) -> Value {
        self.depth += 1;
        let checked = self.convert(value, shape, name);
        self.depth -= 1;
        checked.unwrap_or_else(|error| {
            self.faults.extend(error.at(&value.location).into_diagnostics());
            stand_in(shape, &value.location).unwrap_or_else(|| value.clone())
        })
    }

    fn convert(&mut self, value: &Value, shape: &'static Shape, name: &str) -> Result<Value> {
        if self.depth > MAX_DEPTH {
            return Err(Error::input(format!("the nesting is past the limit of {MAX_DEPTH}"))
                .help("flatten it"));
        }
        if !admits(shape, value) {
            let (wanted, found) = (describe(shape), value.kind());
            return Err(
                Error::input(format!("`{name}` cannot be {found}")).help(format!("write {wanted}"))
            );
        }
        let at = &value.location;
        Ok(match shape {
            Shape::Quantity(dimension, range) => {
                let si = value.quantity_as(*dimension)?;
                let unbounded_temperature =
                    *dimension == Dimension::TEMPERATURE && range.low <= 0.0;
                let mut range = *range;
                if unbounded_temperature {
                    range.low = 0.0;
                    range = range.without_low();
                }
                range.check(name, si, *dimension)?;
                Value::new(Data::Quantity(si, *dimension, range), at)
            }
            Shape::Integer(low, high) => {
                let range = Range::between(*low as f64, *high as f64);
                let number =
                    value.as_number().map_or_else(|| value.quantity_as(Dimension::NUMBER), Ok)?;
                Value::new(integer(name, number, range)?, at)
            }
            Shape::Text => match value.data {
                Data::Bare(number) => Value::new(Data::Text(number.to_string().into()), at),
                _ => value.clone(),
            },
            Shape::Choice(words) => {
                let word = value.text();
                let known = words.iter().find(|known| known.eq_ignore_ascii_case(word));
                let known = known.ok_or_else(|| {
                    Error::input(format!("`{name}` cannot be \"{word}\""))
                        .help(suggest(word, words))
                })?;
                Value::new(Data::Text((*known).into()), at)
            }
            Shape::List(item) => Value::list(
                value.items().iter().map(|each| self.value(each, item, name)).collect(),
                at,
            ),
            Shape::Tuple(shapes) => {
                let items = value.items().iter().zip(*shapes);
                Value::list(items.map(|(item, shape)| self.value(item, shape, name)).collect(), at)
            }
            Shape::Map(item) => {
                let entries = value.fields().iter().map(|entry| Entry {
                    value: self.value(&entry.value, item, &entry.name),
                    ..entry.clone()
                });
                Value::table(entries.collect(), at)
            }
            Shape::Table(keys) => self.table(value, &flatten(keys), None),
            Shape::Variants(variants) => self.variant(value, variants)?,
            Shape::Either(shapes) => self.either(value, shapes, name),
            Shape::File(inner) if value.is_table() => self.value(value, inner, name),
            Shape::File(inner) if names_toml(value) => {
                let file = self.loader.open(value)?;
                self.value(&file, inner, name)
            }
            Shape::Path | Shape::File(_) => match resolve(value) {
                Some(path) => Value::new(Data::Path(path.into()), at),
                None => value.clone(),
            },
            Shape::Deferred if value.as_number().is_some_and(|number| !number.is_finite()) => {
                return Err(Error::input(format!("`{name}` is not finite")).help("write a number"));
            }
            Shape::Deferred | Shape::Boolean | Shape::Settings => value.clone(),
        })
    }

    fn table(&mut self, value: &Value, keys: &[&'static Key], tag: Option<Entry>) -> Value {
        let names: Vec<_> = keys.iter().map(|key| key.name).collect();
        let given = || value.fields().iter().filter(|entry| entry.given);
        let is_tag = |entry: &Entry| tag.as_ref().is_some_and(|tag| tag.name == entry.name);
        let mut misspelt = Vec::new();
        for entry in given().filter(|entry| !names.contains(&&*entry.name) && !is_tag(entry)) {
            let within =
                tag.as_ref().map(|tag| format!(" for {} \"{}\"", tag.name, tag.value.text()));
            let message = format!("unknown key `{}`{}", entry.name, within.unwrap_or_default());
            self.fault(&entry.name_location, message, suggest(&entry.name, &names));
            misspelt.extend(nearest(&entry.name, names.iter().copied()));
        }
        let mut entries: Vec<_> = tag.iter().cloned().collect();
        for key in keys {
            let needs = || format!("write {}. {}", describe(&key.shape), key.doc);
            match (given().find(|entry| &*entry.name == key.name), key.presence) {
                (Some(entry), presence) => {
                    if presence == Presence::Required && entry.value.items().is_empty() {
                        self.fault(
                            &entry.value.location,
                            format!("`{}` is empty", key.name),
                            needs(),
                        );
                        continue;
                    }
                    let value = self.value(&entry.value, &key.shape, key.name);
                    entries.push(Entry { value, read: Some(Mark::default()), ..entry.clone() });
                }
                (None, Presence::Default(text)) => {
                    let value =
                        self.value(&loose_value(text, &value.location), &key.shape, key.name);
                    entries.push(Entry {
                        given: false,
                        read: Some(Mark::default()),
                        ..Entry::new(key.name, value)
                    });
                }
                (None, Presence::Required) => {
                    if !misspelt.contains(&key.name) {
                        self.fault(&value.location, format!("`{}` is missing", key.name), needs());
                    }
                    let stand_in = stand_in(&key.shape, &value.location);
                    entries.extend(stand_in.map(|value| Entry::new(key.name, value)));
                }
                (None, Presence::Optional) => {}
            }
        }
        Value::table(entries, &value.location)
    }

    fn variant(&mut self, value: &Value, variants: &Variants) -> Result<Value> {
        let tag = variants.tag;
        let names: Vec<_> = variants.variants.iter().map(|variant| variant.name).collect();
        let written = value.get(tag);
        let at = written.map_or(&value.location, Value::location);
        let name = written.map(|tag| tag.as_text().unwrap_or_default()).or(variants.default);
        let name = name.ok_or_else(|| {
            Error::input(format!("`{tag}` is missing"))
                .help(format!("add {tag} = one of: {}", names.join(", ")))
        })?;
        let variant = variants.named(name).ok_or_else(|| {
            Error::input(format!("unknown {tag} \"{name}\"")).at(at).help(suggest(name, &names))
        })?;
        let tag = Entry::new(tag, Value::new(Data::Text(variant.name.into()), at));
        Ok(self.table(value, &variants.keys_of(variant), Some(tag)))
    }

    /// The first alternative that fits; failing that, the faults of the one with the fewest.
    fn either(&mut self, value: &Value, shapes: &'static [Shape], name: &str) -> Value {
        let before = self.faults.len();
        let mut attempts = Vec::new();
        for shape in shapes.iter().filter(|shape| admits(shape, value)) {
            let checked = self.value(value, shape, name);
            if self.faults.len() == before {
                return checked;
            }
            attempts.push(self.faults.split_off(before));
        }
        self.faults.extend(attempts.into_iter().min_by_key(Vec::len).unwrap_or_default());
        value.clone()
    }
}

pub(super) fn integer(name: &str, number: f64, range: Range) -> Result<Data> {
    range.check(name, number, Dimension::NUMBER)?;
    if number.fract() != 0.0 {
        return Err(Error::input(format!("`{name}` must be a whole number, but is {number}"))
            .help("round it"));
    }
    Ok(Data::Integer(number as i64, range))
}

/// Whether `value` is the right sort of thing for `shape`, whatever its contents.
pub(super) fn admits(shape: &Shape, value: &Value) -> bool {
    let text = value.as_text().is_some();
    match shape {
        Shape::Quantity(..) | Shape::Deferred | Shape::Integer(..) => {
            text || value.as_number().is_some()
        }
        Shape::Boolean => matches!(value.data, Data::Boolean(_)),
        Shape::Text => text || matches!(value.data, Data::Bare(_)),
        Shape::Choice(_) => text,
        Shape::Path => text || value.as_path().is_some(),
        Shape::List(item) => matches!(value.data, Data::List(_)) || admits(item, value),
        Shape::Tuple(shapes) => value.items().len() == shapes.len(),
        Shape::Map(_) | Shape::Table(_) | Shape::Variants(_) | Shape::Settings => value.is_table(),
        Shape::Either(shapes) => shapes.iter().any(|shape| admits(shape, value)),
        Shape::File(_) => value.is_table() || admits(&Shape::Path, value),
    }
}

fn describe(shape: &Shape) -> String {
    match shape {
        Shape::Quantity(dimension, _) if dimension.is_pure_number() => "a number".into(),
        Shape::Quantity(dimension, _) => {
            format!(
                "the {} in quotes, with a unit such as {}",
                dimension.name, dimension.shown_unit
            )
        }
        Shape::Deferred => "a value in quotes, with its unit".into(),
        Shape::Integer(..) => "a whole number".into(),
        Shape::Boolean => "true or false, without quotes".into(),
        Shape::Text => "text in quotes".into(),
        Shape::Path | Shape::File(_) => "a file's path in quotes".into(),
        Shape::Choice(words) => format!("one of \"{}\"", words.join("\", \"")),
        Shape::List(item) => format!("a list, each item {}", describe(item)),
        Shape::Tuple(shapes) => format!("a list of {} items in [brackets]", shapes.len()),
        Shape::Variants(variants) => format!(
            "a table such as {{ {} = \"{}\", ... }}",
            variants.tag, variants.variants[0].name
        ),
        Shape::Map(_) | Shape::Table(_) | Shape::Settings => "a table of `key = value`".into(),
        Shape::Either(shapes) => {
            let plain = shapes.iter().map(|shape| match shape {
                Shape::List(_) => "a list".into(),
                other => describe(other),
            });
            plain.collect::<Vec<_>>().join(", or ")
        }
    }
}

/// Some value that `shape` allows, where that is a number or a word.
fn stand_in(shape: &Shape, at: &Location) -> Option<Value> {
    let data = match *shape {
        Shape::Quantity(dimension, range) => {
            let trials = [f64::midpoint(range.low, range.high), 1.0, range.low, range.high];
            Data::Quantity(trials.into_iter().find(|&si| range.contains(si))?, dimension, range)
        }
        Shape::Integer(low, _) => Data::Bare(low as f64),
        Shape::Boolean => Data::Boolean(false),
        Shape::Choice(words) => Data::Text((*words.first()?).into()),
        _ => return None,
    };
    Some(Value::new(data, at))
}
