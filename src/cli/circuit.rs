//! The `circuit` command.

use super::Command;
use crate::error::{Error, Result};
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear circuit")]
pub(super) struct CircuitArgs {}

impl Command for CircuitArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}
