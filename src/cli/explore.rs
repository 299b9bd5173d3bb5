//! The `sweep`, `montecarlo`, `merge`, `sensitivity`, `limit` command.

use super::{Command, StudyArgs};
use crate::error::{Error, Result};
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear sweep")]
pub(super) struct SweepArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for SweepArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear montecarlo")]
pub(super) struct MonteCarloArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for MonteCarloArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear merge")]
pub(super) struct MergeArgs {}

impl Command for MergeArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear sensitivity")]
pub(super) struct SensitivityArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for SensitivityArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear limit")]
pub(super) struct LimitArgs {
    #[command(flatten)]
    study: StudyArgs,
}

impl Command for LimitArgs {
    fn execute(self, _report: &mut Report) -> Result<()> {
        Err(Error::input("this command is not built yet"))
    }
}
