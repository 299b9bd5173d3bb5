//! The `fit` command.

use super::Command;
use crate::error::{Error, Result};
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear fit")]
pub(super) struct FitArgs {}

impl Command for FitArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}
