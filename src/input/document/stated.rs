//! What a user has stated, and whether any reader has looked at it.

use super::inputs::children;
use super::value::Mark;
use super::{Document, Value};

/// A key that the user wrote, or an item of a list of tables.
pub(crate) struct Stated<'d> {
    /// As an override takes it.
    pub key: String,
    pub value: &'d Value,
    /// Whether no reader has looked up its value or, of a table, any value in it.
    pub is_unread: bool,
}

impl Document {
    /// In the schema's order, each table before its keys. What has been read is recorded from the
    /// last override on, in this document and its clones together.
    pub fn stated(&self) -> Vec<Stated<'_>> {
        let mut stated = Vec::new();
        gather(&self.root, "", &mut stated);
        stated
    }
}

/// Gives whether any plain value in a table or a list of tables has been read, if that is recorded.
fn gather<'d>(holder: &'d Value, key: &str, stated: &mut Vec<Stated<'d>>) -> Option<bool> {
    let mut any_read = None;
    for (index, (key, value)) in children(holder, key)?.into_iter().enumerate() {
        let (entry, place) = (holder.fields().get(index), stated.len());
        stated.push(Stated { key: key.clone(), value, is_unread: false });
        let within = value.items().iter().any(Value::is_table).then(|| gather(value, &key, stated));
        let is_read = within.flatten().or_else(|| entry?.read.as_ref().map(Mark::is_set));
        stated[place].is_unread = is_read == Some(false);
        if entry.is_some_and(|entry| !entry.given) || value.items().is_empty() {
            stated.truncate(place);
        }
        any_read = any_read.max(is_read);
    }
    any_read
}
