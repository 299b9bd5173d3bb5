//! The tree of values. Each keeps its place in its file.

use std::collections::BTreeSet;
use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Range;
use crate::error::{Error, Location, Result};
use crate::units::{self, Dimension};

/// The keys, in order of choice, whose values name a table in a list.
const NAMING_KEYS: [&[&str]; 5] = [&["name"], &["key"], &["part"], &["between"], &["from", "to"]];

/// A value that has been checked against its [`Shape`](super::Shape).
///
/// The plain accessors and `value["key"]` rely on that check: they panic if asked for something
/// the schema does not promise. For an optional key use [`get`](Self::get).
#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub(super) data: Data,
    pub(super) location: Location,
}

#[derive(Debug, Clone)]
pub(super) enum Data {
    /// A number as written, with no unit. After the check, only a deferred quantity is one.
    Bare(f64),
    Quantity(f64, Dimension, Range),
    /// With its allowed range.
    Integer(i64, Range),
    Boolean(bool),
    Text(Arc<str>),
    Path(Arc<Path>),
    List(Arc<Vec<Value>>),
    Table(Arc<Vec<Entry>>),
}

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub name: Arc<str>,
    pub name_location: Location,
    pub value: Value,
    /// False for a default.
    pub given: bool,
    /// Whether a reader has looked it up. `None` for one that is not looked up by name: a
    /// variant's tag, or a plain value of a map.
    pub read: Option<Mark>,
}

/// Clones of a document share their entries, and so these.
#[derive(Debug, Default)]
pub(super) struct Mark(AtomicBool);

impl Mark {
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    fn set(&self) {
        // Every lamp of a lot reads the same entries, and threads would contend for a write.
        if !self.is_set() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}

impl Clone for Mark {
    fn clone(&self) -> Self {
        Self(self.is_set().into())
    }
}

impl Entry {
    pub fn new(name: &str, value: Value) -> Self {
        Self {
            name: name.into(),
            name_location: value.location.clone(),
            value,
            given: true,
            read: None,
        }
    }
}

impl Value {
    pub(super) fn new(data: Data, location: &Location) -> Self {
        Self { data, location: location.clone() }
    }

    pub(super) fn table(entries: Vec<Entry>, location: &Location) -> Self {
        Self::new(Data::Table(Arc::new(entries)), location)
    }

    pub(super) fn list(items: Vec<Value>, location: &Location) -> Self {
        Self::new(Data::List(Arc::new(items)), location)
    }

    pub(super) fn fields(&self) -> &[Entry] {
        if let Data::Table(entries) = &self.data { entries } else { &[] }
    }

    /// Where the value was written; for a default, where its table was.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// Where a file that this value names is recorded as read.
    pub fn files(&self) -> &crate::error::Files {
        &self.location.source.files
    }

    /// An input error at this value.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.location)
    }

    /// This records the key as read: see [`Document::stated`](super::Document::stated).
    pub fn get(&self, key: &str) -> Option<&Value> {
        let entry = self.entry(key)?;
        entry.read.iter().for_each(Mark::set);
        Some(&entry.value)
    }

    fn entry(&self, key: &str) -> Option<&Entry> {
        self.fields().iter().find(|entry| &*entry.name == key)
    }

    /// Adds the files that have been read through the paths in it.
    pub(super) fn add_paths_read(&self, paths: &mut BTreeSet<PathBuf>) {
        match &self.data {
            Data::Path(_) => paths.extend(self.files().paths()),
            Data::List(items) => items.iter().for_each(|item| item.add_paths_read(paths)),
            _ => self.entries().for_each(|(_, value)| value.add_paths_read(paths)),
        }
    }

    /// Whether the user wrote `key`, as against leaving it to its default.
    pub fn is_given(&self, key: &str) -> bool {
        self.entry(key).is_some_and(|entry| entry.given)
    }

    /// The entries that the user wrote.
    pub fn given(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.fields().iter().filter(|entry| entry.given).map(|entry| (&*entry.name, &entry.value))
    }

    /// A table's or map's entries. A map's are in the file's order.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.fields().iter().map(|entry| (&*entry.name, &entry.value))
    }

    /// A list's items; anything else is a list of one.
    pub fn items(&self) -> &[Value] {
        if let Data::List(items) = &self.data { items } else { std::slice::from_ref(self) }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.data, Data::Table(_))
    }

    /// Whether both are one table, which neither has changed since a document was cloned.
    pub fn is_same_table(&self, other: &Self) -> bool {
        matches!((&self.data, &other.data), (Data::Table(a), Data::Table(b)) if Arc::ptr_eq(a, b))
    }

    /// The same, but for a change to the table's value under `key`.
    pub fn is_same_but_for(&self, other: &Self, key: &str) -> bool {
        let is_same = |(a, b): (&Entry, &Entry)| match (&a.value.data, &b.value.data) {
            _ if a.name != b.name => false,
            _ if &*a.name == key => true,
            (Data::Table(a), Data::Table(b)) => Arc::ptr_eq(a, b),
            (Data::List(a), Data::List(b)) => Arc::ptr_eq(a, b),
            (Data::Text(a), Data::Text(b)) => a == b,
            (Data::Path(a), Data::Path(b)) => a == b,
            (Data::Boolean(a), Data::Boolean(b)) => a == b,
            _ => a.value.as_number().is_some_and(|own| Some(own) == b.value.as_number()),
        };
        self.fields().len() == other.fields().len()
            && self.fields().iter().zip(other.fields()).all(is_same)
    }

    pub fn as_number(&self) -> Option<f64> {
        match self.data {
            Data::Bare(number) | Data::Quantity(number, ..) => Some(number),
            Data::Integer(number, _) => Some(number as f64),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Data::Text(text) = &self.data { Some(text) } else { None }
    }

    pub fn as_path(&self) -> Option<&Path> {
        if let Data::Path(path) = &self.data { Some(path) } else { None }
    }

    /// A quantity in SI, or an integer.
    pub fn number(&self) -> f64 {
        self.as_number().expect("the schema makes this a number")
    }

    /// An integer that the schema keeps from being negative.
    pub fn count(&self) -> usize {
        self.number() as usize
    }

    /// Text, a choice or a variant's tag.
    pub fn text(&self) -> &str {
        self.as_text().expect("the schema makes this text")
    }

    /// Ready to open.
    pub fn path(&self) -> &Path {
        self.as_path().expect("the schema makes this a path")
    }

    pub fn boolean(&self) -> bool {
        matches!(self.data, Data::Boolean(true))
    }

    /// A deferred quantity in SI, now that its dimension is known.
    pub fn quantity_as(&self, dimension: Dimension) -> Result<f64> {
        match &self.data {
            Data::Quantity(si, own, _) if *own == dimension => Ok(*si),
            Data::Quantity(si, own, _) => units::parse(&units::format_exact(*si, *own), dimension),
            Data::Bare(number) => {
                units::parse(&units::format_exact(*number, Dimension::NUMBER), dimension)
            }
            Data::Text(text) => units::parse(text, dimension),
            _ => Err(Error::input(format!("expected a {}, found {}", dimension.name, self.kind()))
                .help(format!(
                    "write it as in \"{}\"",
                    format!("1.5 {}", dimension.shown_unit).trim_end()
                ))),
        }
        .map_err(|error| error.at(&self.location))
    }

    /// What messages call this sort of value.
    pub(super) fn kind(&self) -> &'static str {
        match self.data {
            Data::Bare(_) | Data::Quantity(..) | Data::Integer(..) => "a number",
            Data::Boolean(_) => "true or false",
            Data::Text(_) | Data::Path(_) => "text",
            Data::List(_) => "a list",
            Data::Table(_) => "a table",
        }
    }

    /// Whether it has a label other than that of the node it sits on.
    pub(super) fn is_named(&self) -> bool {
        self.label_from(&NAMING_KEYS).is_some()
    }

    /// The name by which a key can pick this table out of a list.
    pub(super) fn label(&self) -> Option<String> {
        self.label_from(&NAMING_KEYS).or_else(|| self.label_from(&[&["node"]]))
    }

    fn label_from(&self, choices: &[&[&str]]) -> Option<String> {
        choices.iter().find_map(|keys| {
            let values: Vec<_> =
                keys.iter().map(|key| Some(&self.entry(key)?.value)).collect::<Option<_>>()?;
            let words = values.into_iter().flat_map(Value::items).map(Value::as_text);
            Some(words.collect::<Option<Vec<_>>>()?.join("-"))
        })
    }
}

impl Index<&str> for Value {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        self.get(key).unwrap_or_else(|| panic!("the schema does not promise `{key}`"))
    }
}
