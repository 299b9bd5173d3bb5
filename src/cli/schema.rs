//! The `schema` command.

use super::Command;
use crate::error::Result;
use crate::input::document::json_schema;
use crate::report::Report;
use crate::study::STUDY;
use crate::study::thermal::MODEL;

#[derive(Clone, Copy, clap::ValueEnum)]
enum File {
    Study,
    Thermal,
}

/// Print the JSON Schema with which an editor completes and explains the keys of a TOML file
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lampwear schema > study.schema.json

Editors that use Taplo find it from a first line `#:schema ./study.schema.json`.")]
pub(super) struct SchemaArgs {
    /// The kind of file
    #[arg(value_name = "KIND", default_value = "study")]
    file: File,
}

impl Command for SchemaArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let (name, title, shape) = match self.file {
            File::Study => ("study", "lampwear study", &STUDY),
            File::Thermal => ("thermal", "lampwear thermal model", &MODEL),
        };
        let (file, schema) = (format!("{name}_schema.json"), json_schema(title, shape));
        let schema = format!("{schema:#}\n");
        report.title(format!("JSON Schema of a {title}"));
        report.headline(format!("The schema is in {file}."));
        report.file(file, schema.as_str());
        report.print_only(schema);
        Ok(())
    }
}
