//! The `check` command.

use std::path::PathBuf;

use super::command::Command;
use super::progress;
use super::table::{TableFlags, choices};
use crate::analysis::{self, CheckOptions, FileKind};
use crate::error::Result;
use crate::report::Report;

choices!(
    FileKind: Study = "study", Block = "block", Thermal = "thermal", Netlist = "netlist",
    Library = "library", Table = "table", Lm80 = "lm80", Zth = "zth", Weather = "weather",
    Result = "result"
);

/// Find the mistakes in files, without simulating
///
/// A study is checked with its scenarios, its cases and every file that it names.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lampwear check studies/buck_boost_lamp.toml netlists/qr_buck.cir
  lampwear check report.xlsx --as lm80

Exits with 2 if any file has an error. Warnings alone do not change the exit code.")]
pub(super) struct CheckArgs {
    /// A study, block, thermal model, netlist, library, table, weather file, result.json or --out folder
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// What the files are [default: judged from each one's name and contents]
    #[arg(long = "as", visible_alias = "kind", value_name = "KIND")]
    kind: Option<FileKind>,
    /// A folder to search for a netlist's libraries; may be repeated
    #[arg(long, value_name = "DIR")]
    lib_path: Vec<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

impl Command for CheckArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { files, kind, lib_path, table } = self;
        let options = CheckOptions { kind, lib_path, table: table.options() };
        report.show(&analysis::check(&files, &options, &progress::context())?)
    }
}
