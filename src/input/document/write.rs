//! A document as TOML again, with its includes and settings worked in.

use super::value::{Data, Entry, Value};
use super::{Document, FORMAT};
use crate::units::{self, Dimension};

/// Keeps all that was typed, and drops the rounding of unit conversions.
const FIGURES: usize = 10;
/// A table that fits in so many characters is written on its key's line.
const LONGEST_INLINE: usize = 80;

impl Document {
    /// Every value that was given. Paths are written as they were opened, and comments are lost.
    pub fn to_toml(&self) -> String {
        let mut text = format!("format = {FORMAT}\n");
        write_table(&self.root, "", &mut text);
        text
    }
}

pub(crate) fn toml_text(text: &str) -> String {
    // JSON's escapes are TOML's, but for the delete character.
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

pub(crate) fn toml_key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare && !name.is_empty() { name.to_owned() } else { toml_text(name) }
}

pub(crate) fn toml_quantity(si: f64, dimension: Dimension) -> String {
    let text = units::format_to(si, dimension, FIGURES);
    if dimension.shown_unit.is_empty() { text } else { toml_text(&text) }
}

fn given(table: &Value) -> impl Iterator<Item = &Entry> {
    table.fields().iter().filter(|entry| entry.given)
}

fn write_table(table: &Value, path: &str, text: &mut String) {
    let mut sections = String::new();
    for entry in given(table) {
        let (key, value, line) = (toml_key(&entry.name), &entry.value, inline(&entry.value));
        let holds_tables = value.items().first().is_some_and(Value::is_table);
        if !holds_tables || (!path.is_empty() && line.len() <= LONGEST_INLINE) {
            *text += &format!("{key} = {line}\n");
            continue;
        }
        let (open, close) = if value.is_table() { ("[", "]") } else { ("[[", "]]") };
        for item in value.items() {
            sections += &format!("\n{open}{path}{key}{close}\n");
            write_table(item, &format!("{path}{key}."), &mut sections);
        }
    }
    *text += &sections;
}

fn inline(value: &Value) -> String {
    match &value.data {
        Data::Bare(number) => units::format_exact(*number, Dimension::NUMBER),
        Data::Quantity(si, dimension, _) => toml_quantity(*si, *dimension),
        Data::Integer(integer, _) => integer.to_string(),
        Data::Boolean(boolean) => boolean.to_string(),
        Data::Text(text) => toml_text(text),
        Data::Path(path) => toml_text(&path.to_string_lossy()),
        Data::List(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Data::Table(_) => {
            let pair =
                |entry: &Entry| format!(" {} = {}", toml_key(&entry.name), inline(&entry.value));
            format!("{{{} }}", given(value).map(pair).collect::<Vec<_>>().join(","))
        }
    }
}
