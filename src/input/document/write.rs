//! A document as TOML again, with its includes and settings worked in.

use std::path::Path;

use super::load::resolve;
use super::value::{Data, Value};
use super::{Document, FORMAT};
use crate::units::{self, Dimension};

/// Keeps all that was typed, and drops the rounding of unit conversions.
const FIGURES: usize = 10;
/// A table that fits in so many characters is written on its key's line.
const LONGEST_INLINE: usize = 80;
/// The key of a table of overrides, in which a path is still text.
const OVERRIDES: &str = "set";

/// What is changed in a document as it is written.
pub(crate) struct Rewriting<'a> {
    /// The text for a path, which is given as it was opened.
    pub path: &'a dyn Fn(&Path) -> String,
    /// The comment, from its `#`, that a plain value keeps.
    pub comment: &'a dyn Fn(&Value) -> Option<String>,
    /// Whether an item of the list under this key is left out.
    pub omits: &'a dyn Fn(&str, &Value) -> bool,
}

impl Document {
    /// Every value that was given. Other comments are lost.
    pub fn to_toml(&self, rewriting: &Rewriting<'_>) -> String {
        let mut text = format!("format = {FORMAT}\n");
        rewriting.table(&self.root, "", &mut text);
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

impl Rewriting<'_> {
    fn items<'v>(&self, name: &str, list: &'v Value) -> Vec<&'v Value> {
        list.items().iter().filter(|item| !(self.omits)(name, item)).collect()
    }

    fn entries<'v>(&self, table: &'v Value) -> Vec<(&'v str, &'v Value)> {
        let is_kept = |(name, value): &(&str, &Value)| {
            value.items().is_empty() || !self.items(name, value).is_empty()
        };
        table.given().filter(is_kept).collect()
    }

    /// That of each plain value in `value`.
    fn comments(&self, value: &Value) -> Vec<Option<String>> {
        match &value.data {
            Data::List(items) => items.iter().flat_map(|item| self.comments(item)).collect(),
            Data::Table(_) => value.given().flat_map(|(_, value)| self.comments(value)).collect(),
            _ => vec![(self.comment)(value)],
        }
    }

    fn table(&self, table: &Value, path: &str, text: &mut String) {
        let mut sections = String::new();
        for (name, value) in self.entries(table) {
            let is_override = path.split('.').any(|part| part == OVERRIDES);
            let (key, line) = (toml_key(name), self.entry(name, value, is_override));
            let holds_tables = value.items().first().is_some_and(Value::is_table);
            let comments = self.comments(value);
            // A comment belongs to every value on its line.
            let is_one_line =
                line.len() <= LONGEST_INLINE && comments.iter().all(|each| *each == comments[0]);
            if !holds_tables || (!path.is_empty() && is_one_line) {
                let comment =
                    comments.into_iter().flatten().next().map(|comment| format!("  {comment}"));
                *text += &format!("{key} = {line}{}\n", comment.unwrap_or_default());
                continue;
            }
            let (open, close) = if value.is_table() { ("[", "]") } else { ("[[", "]]") };
            for item in self.items(name, value) {
                sections += &format!("\n{open}{path}{key}{close}\n");
                self.table(item, &format!("{path}{key}."), &mut sections);
            }
        }
        *text += &sections;
    }

    fn entry(&self, name: &str, value: &Value, is_override: bool) -> String {
        let is_override = is_override || name == OVERRIDES;
        match value.data {
            Data::List(_) => self.list(self.items(name, value), is_override),
            _ => self.inline(value, is_override),
        }
    }

    fn list(&self, items: Vec<&Value>, is_override: bool) -> String {
        let items: Vec<String> =
            items.into_iter().map(|item| self.inline(item, is_override)).collect();
        format!("[{}]", items.join(", "))
    }

    fn inline(&self, value: &Value, is_override: bool) -> String {
        match &value.data {
            Data::Bare(number) => units::format_exact(*number, Dimension::NUMBER),
            Data::Quantity(si, dimension, _) => toml_quantity(*si, *dimension),
            Data::Integer(integer, _) => integer.to_string(),
            Data::Boolean(boolean) => boolean.to_string(),
            Data::Text(text) => match resolve(value).filter(|path| is_override && path.is_file()) {
                Some(path) => toml_text(&(self.path)(&path)),
                None => toml_text(text),
            },
            Data::Path(path) => toml_text(&(self.path)(path)),
            Data::List(items) => self.list(items.iter().collect(), is_override),
            Data::Table(_) => {
                let pair = |(name, value)| {
                    format!(" {} = {}", toml_key(name), self.entry(name, value, is_override))
                };
                format!(
                    "{{{} }}",
                    self.entries(value).into_iter().map(pair).collect::<Vec<_>>().join(",")
                )
            }
        }
    }
}
