//! The `run` and `compare` commands.

use super::{Command, StudyArgs, console, progress};
use crate::analysis::{self, CompareOptions, RunOptions};
use crate::error::Result;
use crate::input::document::Setting;
use crate::report::{Report, Unit};
use crate::study::{COUPLED, Study};
use crate::units::YEAR;

impl StudyArgs {
    /// Reads the study with its overrides, and gives the report its title, inputs and warnings.
    pub(super) fn read(&self, report: &mut Report) -> Result<Study> {
        let settings = self.set.iter().map(|argument| Setting::parse("--set", argument));
        let study = Study::read(&self.path, &settings.collect::<Result<Vec<_>>>()?)?;
        report.files_read().extend(study.document().paths_read());
        report.title(study.name());
        report.warn_all(study.warnings());
        // The report's warnings come only after the wait.
        console::warn(study.slow_mission_notice().as_slice());
        if report.out().is_some() {
            let listing = study.document().listing().into_iter();
            listing.for_each(|(key, value)| report.input(key, value));
        }
        Ok(study)
    }
}

/// For a report whose ages are all in hours.
pub(super) fn note_hours(report: &mut Report, study: &Study) {
    if let Some(share) = study.burning_share() {
        let year = Unit::Life.show(share * YEAR);
        report.fact("Ages", format!("in burning hours; the study's mission burns {year} a year"));
    }
}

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
