//! The JSON Schemas of the TOML files.

use serde::Deserialize;

use crate::input::document::json_schema;
use crate::study::STUDY;
use crate::study::thermal::MODEL;

/// A kind of TOML file that has a schema.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SchemaKind {
    /// A study.
    Study,
    /// A thermal model.
    Thermal,
}

/// The JSON Schema with which an editor completes and explains the keys of a TOML file.
pub fn schema(kind: SchemaKind) -> String {
    let schema = match kind {
        SchemaKind::Study => json_schema("lampwear study", &STUDY),
        SchemaKind::Thermal => json_schema("lampwear thermal model", &MODEL),
    };
    format!("{schema:#}\n")
}
