//! The studies of `tests/cases/keys`, and the keys that they and the schema have.
//!
//! Each top-level table of a file there is a study. `shared.toml` says how they are put together.

use std::collections::BTreeSet;
use std::fs;

use lampwear::Study;
use lampwear::analysis::{self, SchemaKind};
use serde_json::Value as Schema;
use toml::{Table, Value};

use crate::support::{Scratch, root};

/// Before a key that has no meaning where it stands.
const REJECTED: char = '!';
/// The keys, in order of choice, by which an override picks a table out of a list.
const NAMING: [&[&str]; 5] = [&["name"], &["key"], &["part"], &["between"], &["from", "to"]];

/// One plain value of a study.
pub struct Leaf {
    /// Its place in the schema, such as `leds.decay[lm80].edition`.
    pub place: String,
    /// As an override takes it.
    pub key: String,
    pub value: Value,
    /// What the schema lets it be, if that is a few words.
    pub choices: Vec<Value>,
    pub is_tag: bool,
    pub is_rejected: bool,
}

pub struct Sample {
    pub name: String,
    pub study: Study,
    pub has_lamp: bool,
    /// Whether its lamps differ, or it says what a lot must meet.
    pub has_spread: bool,
    /// Those that it adds to its base.
    pub leaves: Vec<Leaf>,
    /// Every name in it.
    pub words: BTreeSet<String>,
}

pub fn read(file: &str, scratch: &Scratch) -> Table {
    let folder = root().join("tests/cases/keys").display().to_string();
    let text = fs::read_to_string(format!("{folder}/{file}.toml")).unwrap();
    let opening = |path: String| format!("\"{}", path.replace('\\', "/"));
    let text = text.replace("\"./", &opening(folder + "/"));
    text.replace("\"weather.csv", &opening(scratch.path("weather.csv"))).parse().unwrap()
}

pub fn schema() -> Schema {
    serde_json::from_str(&analysis::schema(SchemaKind::Study)).unwrap()
}

/// A year of synthetic weather in steps of three hours, which differs from day to day.
fn weather() -> String {
    let days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let mut text = "Stamp;Air;Dew;Damp;Wind\n".to_owned();
    for (month, days) in (1..).zip(days) {
        for (day, hour) in (1..=days).flat_map(|day| (0..8).map(move |step| (day, 3 * step))) {
            let air = 15 + month + hour / 6;
            text += &format!("{day:02}/{month:02}/2023 {hour:02}:00;{air},5;{};60;3\n", air - 9);
        }
    }
    text
}

pub fn samples(file: &str, scratch: &Scratch) -> Vec<Sample> {
    let (shared, schema) = (read("shared", scratch), schema());
    scratch.write("weather.csv", weather());
    let sample = |(name, mut own): (String, Value)| {
        let base = own.as_table_mut().unwrap().remove("base");
        expand(&mut own, &shared);
        let mut whole = own.clone();
        for base in base.iter().flat_map(items) {
            let mut base = shared[base.as_str().unwrap()].clone();
            expand(&mut base, &shared);
            fill(&mut whole, &base);
        }
        let (mut leaves, mut words) = (Vec::new(), BTreeSet::new());
        gather(&schema, &whole, Some(&own), ["", ""], &mut leaves);
        settle(&mut whole, &mut words);
        let text = format!("format = 1\n{}", whole.as_table().unwrap());
        let study = Study::open(scratch.write(&format!("{name}.toml"), text));
        let study = study.unwrap_or_else(|error| panic!("{name}: {error}"));
        let has_spread = ["hazards", "tolerances", "reliability", "requirements", "uncertainties"]
            .iter()
            .any(|key| whole.get(key).is_some());
        Sample { study, has_spread, has_lamp: whole.get("leds").is_some(), leaves, words, name }
    };
    read(file, scratch).into_iter().map(sample).collect()
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

/// Fills each table in from those that it is `like`.
fn expand(value: &mut Value, shared: &Table) {
    let likes = value.as_table_mut().and_then(|table| table.remove("like"));
    for name in likes.iter().flat_map(items) {
        let mut other = shared[name.as_str().unwrap()].clone();
        expand(&mut other, shared);
        fill(value, &other);
    }
    match value {
        Value::Table(table) => table.iter_mut().for_each(|(_, it)| expand(it, shared)),
        Value::Array(items) => items.iter_mut().for_each(|it| expand(it, shared)),
        _ => {}
    }
}

fn fill(own: &mut Value, base: &Value) {
    let (Some(own), Some(base)) = (own.as_table_mut(), base.as_table()) else { return };
    if own.get("law").zip(base.get("law")).is_some_and(|(a, b)| a != b) {
        return;
    }
    for (key, value) in base {
        if !own.contains_key(&format!("{REJECTED}{key}")) {
            fill(own.entry(key).or_insert_with(|| value.clone()), value);
        }
    }
}

/// Takes the rejected keys out, and collects the names.
fn settle(value: &mut Value, words: &mut BTreeSet<String>) {
    match value {
        Value::Table(table) => {
            table.retain(|key, _| !key.starts_with(REJECTED));
            for (key, value) in table.iter_mut() {
                let named = value.as_table().filter(|_| ["nodes", "states"].contains(&&**key));
                words.extend(named.into_iter().flat_map(Table::keys).cloned());
                if key != "law" {
                    settle(value, words);
                }
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|it| settle(it, words)),
        Value::String(word) if !word.contains([' ', '/']) => drop(words.insert(word.clone())),
        _ => {}
    }
}

/// The forms that a value may take, each with no alternatives of its own.
fn forms(schema: &Schema) -> Vec<&Schema> {
    match schema["anyOf"].as_array().filter(|_| schema.get("properties").is_none()) {
        Some(all) => all.iter().flat_map(forms).collect(),
        None => vec![schema],
    }
}

/// The key and the name of a variant.
fn tag(form: &Schema) -> Option<(&str, &str)> {
    let keys = form["properties"].as_object()?;
    keys.iter().find_map(|(key, it)| Some((key.as_str(), it["const"].as_str()?)))
}

fn below(outer: &str, name: &str) -> String {
    format!("{outer}.{name}").trim_start_matches('.').to_owned()
}

fn place_of(form: &Schema, place: &str) -> String {
    tag(form).map_or(place.into(), |(_, variant)| format!("{place}[{variant}]"))
}

/// The place of every plain value that the schema allows. The reader itself handles two keys.
pub fn places(schema: &Schema, place: &str, found: &mut BTreeSet<String>) {
    for form in forms(schema) {
        if let Some(inner) = form.get("items") {
            let each = inner.as_array().map_or(std::slice::from_ref(inner), Vec::as_slice);
            each.iter().for_each(|item| places(item, place, found));
        } else if form["additionalProperties"].is_object() {
            places(&form["additionalProperties"], &below(place, "*"), found);
        } else if let Some(keys) = form["properties"].as_object() {
            for (key, it) in
                keys.iter().filter(|(key, _)| !["include", "format"].contains(&&***key))
            {
                places(it, &below(&place_of(form, place), key), found);
            }
        } else if form.as_object().is_some_and(|it| !it.is_empty()) {
            // An empty form is a block within a block, whose keys are listed further out.
            found.insert(place.into());
        }
    }
}

fn label(table: &Value) -> Option<String> {
    NAMING.iter().find_map(|keys| {
        let values: Vec<_> = keys.iter().map(|key| table.get(key)).collect::<Option<_>>()?;
        let words = values.into_iter().flat_map(items).map(Value::as_str);
        Some(words.collect::<Option<Vec<_>>>()?.join("-"))
    })
}

fn quoted(name: &str) -> String {
    if name.contains('.') { format!("\"{name}\"") } else { name.into() }
}

/// The leaves of `value` that `own` has too.
fn gather(
    schema: &Schema,
    value: &Value,
    own: Option<&Value>,
    [place, key]: [&str; 2],
    found: &mut Vec<Leaf>,
) {
    let (Some(own), forms) = (own, forms(schema)) else { return };
    let list = forms.iter().find_map(|form| form.get("items"));
    match (value, list) {
        // Only the whole of a matrix can change and stay symmetric.
        (Value::Array(all), _) if !key.ends_with(".correlation") => {
            for (index, item) in all.iter().enumerate() {
                let name = label(item).or_else(|| Some(item.get("node")?.as_str()?.into()));
                let name = name.map_or((index + 1).to_string(), |name| quoted(&name));
                let is_lone = all.len() == 1 && item.is_table() && label(item).is_none();
                let key = if is_lone { key.into() } else { below(key, &name) };
                let inner = list.map_or(schema, |list| list.get(index).unwrap_or(list));
                gather(inner, item, Some(item), [place, &key], found);
            }
        }
        (Value::Table(table), _) => {
            let key = match list.and(label(value)) {
                Some(name) => below(key, &quoted(&name)),
                None => key.into(),
            };
            let is_meant = |form: &&&Schema| match tag(form) {
                Some((key, name)) => table.get(key).is_some_and(|it| it.as_str() == Some(name)),
                None => form["type"] == "object",
            };
            let form = forms.iter().find(is_meant).map_or(&Schema::Null, |form| form);
            for (written, child) in table {
                let (name, first) = (written.trim_start_matches(REJECTED), found.len());
                let (inner, place) = match form["properties"].get(name) {
                    Some(inner) => (inner, below(&place_of(form, place), name)),
                    None if form["additionalProperties"].is_object() => {
                        (&form["additionalProperties"], below(place, "*"))
                    }
                    None => (&Schema::Null, place.into()),
                };
                gather(
                    inner,
                    child,
                    own.get(written),
                    [&place, &below(&key, &quoted(name))],
                    found,
                );
                let is_tag = tag(form).is_some_and(|(key, _)| key == name);
                for leaf in &mut found[first..] {
                    leaf.is_rejected |= name != written;
                    if is_tag {
                        let all = forms.iter().filter_map(|form| Some(tag(form)?.1.into()));
                        (leaf.is_tag, leaf.choices) = (true, all.collect());
                    }
                }
            }
        }
        _ => {
            let words = forms.iter().filter_map(|form| form["enum"].as_array()).flatten();
            found.push(Leaf {
                place: place.into(),
                key: key.into(),
                value: value.clone(),
                choices: words.filter_map(|word| Some(word.as_str()?.into())).collect(),
                is_tag: false,
                is_rejected: false,
            });
        }
    }
}
