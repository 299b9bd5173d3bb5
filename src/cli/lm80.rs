//! The `lm80` command.

use super::Command;
use crate::error::{Error, Result};
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear lm80")]
pub(super) struct Lm80Args {}

impl Command for Lm80Args {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}
