//! The keys that say how a table is read: a study's twins of the table options.

use serde::de::DeserializeOwned;
use serde::de::value::{self, StrDeserializer};

use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Key, Shape, Value};
use crate::input::table::TableOptions;

pub(super) const READING: Shape = Shape::Table(&[
    Key::new("column", Shape::Map(&Shape::Text), "The header of each role, such as time.")
        .optional(),
    Key::new("unit", Shape::Map(&Shape::Text), "The unit of each header.").optional(),
    Key::new("ignore", Shape::List(&Shape::Text), "The columns to leave out.").optional(),
    Key::new("header_row", Shape::Integer(0, 1_000_000), "The header's line; 0 if there is none.")
        .optional(),
    Key::new(
        "separator",
        Shape::Choice(&["tab", "semicolon", "bar", "comma", "space"]),
        "What separates the cells.",
    )
    .optional(),
    Key::new("decimal", Shape::Choice(&["point", "comma"]), "The decimal mark.").optional(),
    Key::new("date_order", Shape::Choice(&["dmy", "mdy", "ymd"]), "The order within dates.")
        .optional(),
    Key::new("sheet", Shape::List(&Shape::Text), "The sheets of a workbook.").optional(),
    Key::new("encoding", Shape::Text, "Such as gbk, big5, shift-jis or cp949.").optional(),
]);

/// The options that stand beside `reading` in a study, and not in it.
const SIBLINGS: [&str; 4] = ["values", "test_temperature", "test_current", "test_units"];

/// The variant that a key of [`Shape::Choice`] names.
pub(super) fn choice<T: DeserializeOwned>(table: &Value, key: &str) -> Option<T> {
    T::deserialize(StrDeserializer::<value::Error>::new(table.get(key)?.text())).ok()
}

pub(super) fn options(reading: Option<&Value>) -> TableOptions {
    let Some(reading) = reading else { return TableOptions::default() };
    let map = |key: &str| {
        let entries = reading.get(key).into_iter().flat_map(Value::entries);
        entries.map(|(name, value)| (name.to_owned(), value.text().to_owned())).collect()
    };
    let list = |key: &str| {
        reading.get(key).into_iter().flat_map(Value::items).map(|it| it.text().to_owned()).collect()
    };
    TableOptions {
        column: map("column"),
        unit: map("unit"),
        ignore: list("ignore"),
        header_row: reading.get("header_row").map(Value::count),
        separator: choice(reading, "separator"),
        decimal: choice(reading, "decimal"),
        date_order: choice(reading, "date_order"),
        sheet: list("sheet"),
        encoding: reading.get("encoding").map(|name| name.text().to_owned()),
    }
}

/// Writes the options that messages name as keys of the table `reading`, such as `mission.reading`.
pub(super) fn with_keys(diagnostics: Vec<Diagnostic>, reading: &str) -> Vec<Diagnostic> {
    let respelled = |old: Diagnostic| {
        let mut new = Diagnostic::warning(old.code(), spelled(old.message(), reading));
        new = old.location().into_iter().fold(new, Diagnostic::at);
        old.remedy().map(|remedy| spelled(remedy, reading)).into_iter().fold(new, Diagnostic::help)
    };
    diagnostics.into_iter().map(respelled).collect()
}

/// As [`with_keys`], for the error of reading a file.
pub(super) fn error_with_keys(error: Error, reading: &str) -> Error {
    let faults: Result<()> = Error::unless_empty(with_keys(error.diagnostics().to_vec(), reading));
    faults.err().unwrap_or(error)
}

fn spelled(text: &str, reading: &str) -> String {
    let key = |option: &str| {
        let (name, value) = option.split_once('=').unwrap_or((option, ""));
        let parent = match reading.rsplit_once('.') {
            Some((parent, _)) if SIBLINGS.contains(&name) => parent,
            _ => reading,
        };
        match (name, value.trim_matches('"'), value.trim_matches('"').split_once('=')) {
            (_, "", _) => format!("`{parent}.{name}`"),
            ("column" | "unit", _, Some((left, right))) => {
                format!("`{parent}.{name} = {{ {left:?} = {right:?} }}`")
            }
            (_, value, _) => format!("`{parent}.{name} = {value:?}`"),
        }
    };
    let mut pieces = text.split('‹');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |all, piece| match piece.split_once('›') {
        Some((option, rest)) => all + &key(option) + rest,
        None => all + "‹" + piece,
    })
}
