//! What the commands share.

use std::path::PathBuf;

use clap::Args;

use super::console;
use crate::error::Result;
use crate::input::document::Setting;
use crate::report::Report;
use crate::study::Study;

/// The arguments of one command, and what it does with them.
pub(super) trait Command: Args {
    /// Calls the analysis with [`super::progress::context`], and gives its answer to [`Report::show`].
    fn execute(self, report: &mut Report) -> Result<()>;
}

// Flattened into every command that takes a study.
#[derive(Args)]
pub(super) struct StudyArgs {
    /// The study file (TOML)
    #[arg(value_name = "STUDY")]
    pub path: PathBuf,
    /// Override a value of the study, as in "ambient.temperature=40 degC"; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl StudyArgs {
    pub fn open(&self) -> Result<crate::Study> {
        let settings = self.set.iter().map(|argument| Setting::parse("--set", argument));
        let study = Study::read(&self.path, &settings.collect::<Result<Vec<_>>>()?)?;
        // The analysis's warnings come only after the wait.
        console::warn(study.slow_mission_notice().as_slice());
        Ok(crate::Study(study))
    }
}
