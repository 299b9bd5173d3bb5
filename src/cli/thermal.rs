//! The `thermal` command.

use super::Command;
use crate::error::{Error, Result};
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear thermal")]
pub(super) struct ThermalArgs {}

impl Command for ThermalArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}
