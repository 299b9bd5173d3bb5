//! The `run`, `compare` command.

use super::{Command, StudyArgs};
use crate::error::{Error, Result};
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear run")]
pub(super) struct RunArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for RunArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear compare")]
pub(super) struct CompareArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for CompareArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}
