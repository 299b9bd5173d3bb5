//! The `schema` command.

use clap::ValueEnum;

use super::command::Command;
use super::table::choices;
use crate::analysis::{self, Answer, SchemaKind};
use crate::context::Context;
use crate::error::Result;
use crate::report::{Report, View};

/// The schema is a file of its own, and no key of the result.
#[derive(serde::Serialize)]
struct Written {}

impl View for Written {}

choices!(SchemaKind: Study = "study", Thermal = "thermal");

/// Print the JSON Schema with which an editor completes and explains the keys of a TOML file
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lampwear schema > study.schema.json

Editors that use Taplo find it from a first line `#:schema ./study.schema.json`.")]
pub(super) struct SchemaArgs {
    /// The kind of file
    #[arg(value_name = "KIND", default_value = "study")]
    kind: SchemaKind,
}

impl Command for SchemaArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let choice = self.kind.to_possible_value().expect("every kind has a name");
        let name = choice.get_name();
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
