//! The `schema` command.

use super::Command;
use crate::analysis::{self, Answer, SchemaKind};
use crate::context::Context;
use crate::error::Result;
use crate::report::{Report, View};

/// The schema is a file of its own, and no key of the result.
#[derive(serde::Serialize)]
struct Written {}

impl View for Written {}

const KINDS: [(&str, SchemaKind); 2] =
    [("study", SchemaKind::Study), ("thermal", SchemaKind::Thermal)];

/// Print the JSON Schema with which an editor completes and explains the keys of a TOML file
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lampwear schema > study.schema.json

Editors that use Taplo find it from a first line `#:schema ./study.schema.json`.")]
pub(super) struct SchemaArgs {
    /// The kind of file
    #[arg(value_name = "KIND", default_value = "study", value_parser = super::one_of(KINDS))]
    kind: SchemaKind,
}

impl Command for SchemaArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let name = KINDS.iter().find(|(_, kind)| *kind == self.kind).map_or("", |(name, _)| name);
        let (file, schema) = (format!("{name}_schema.json"), analysis::schema(self.kind));
        report.show(&Answer::of(&Context::new(), |notes| {
            notes.title(format!("JSON Schema: {name}"));
            notes.summary(format!("The schema is in {file}."));
            Ok(Written {})
        })?)?;
        report.file(file, schema.as_str());
        report.print_only(schema);
        Ok(())
    }
}
