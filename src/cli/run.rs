//! The `run` and `compare` commands.

use super::command::{Command, StudyArgs};
use super::progress;
use crate::analysis::{self, CompareOptions, RunOptions};
use crate::error::Result;
use crate::report::Report;
use crate::study::COUPLED;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    lampwear run studies/buck_boost_lamp.toml --set \"ambient.temperature=40 degC\" --out results")]
pub(super) struct RunArgs {
    #[command(flatten)]
    study: StudyArgs,
    /// What ages: led, driver, both, uncoupled, or one of the study's own scenarios
    #[arg(long, value_name = "NAME", default_value = COUPLED)]
    scenario: String,
    /// Solve every circuit in full, without the reduced driver model
    #[arg(long)]
    no_surface: bool,
    /// Repeat the life by other means, and exit with 1 if the two differ by more than 0.5 %
    #[arg(long)]
    verify: bool,
}

impl Command for RunArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { study, scenario, no_surface, verify } = self;
        let options = RunOptions { scenario: Some(scenario), no_surface, verify };
        report.show(&analysis::run(&study.open()?, &options, &progress::context())?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear compare studies/buck_boost_lamp.toml --out results")]
pub(super) struct CompareArgs {
    #[command(flatten)]
    study: StudyArgs,
    /// Run only this scenario; may be repeated
    #[arg(long, value_name = "NAME")]
    scenario: Vec<String>,
    /// Solve every circuit in full, without the reduced driver model
    #[arg(long)]
    no_surface: bool,
}

impl Command for CompareArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let options = CompareOptions { scenario: self.scenario, no_surface: self.no_surface };
        report.show(&analysis::compare(&self.study.open()?, &options, &progress::context())?)
    }
}
