//! The `reliability` command.

use super::{Command, StudyArgs};
use crate::error::{Error, Result};
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear reliability")]
pub(super) struct ReliabilityArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for ReliabilityArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}
