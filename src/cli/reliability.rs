//! The `reliability` command.

use std::path::PathBuf;

use super::command::{Command, StudyArgs};
use super::explore::Effort;
use super::progress;
use crate::analysis::{self, ReliabilityOptions};
use crate::error::Result;
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lampwear reliability studies/sun2018_driver.toml --at 20000h
  lampwear reliability studies/sun2019_array_a.toml --sensitivity --swap studies/sun2019_array_b.toml")]
pub(super) struct ReliabilityArgs {
    #[command(flatten)]
    study: StudyArgs,
    /// The age at which to report survival, as in 20000h; 5years is by the calendar [default: the study's `reliability.at`]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    at: Option<String>,
    /// Compute only this case; may be repeated. The first case is shown in detail
    #[arg(long, value_name = "NAME")]
    case: Vec<String>,
    /// Lower and raise each input of the first case in turn, and rank them
    #[arg(long)]
    sensitivity: bool,
    /// How far --sensitivity moves an input. A temperature moves by 10 K
    #[arg(long, value_name = "SHARE", default_value = "20%", requires = "sensitivity")]
    step: String,
    /// Put each number in which another study differs into the first case, in turn
    #[arg(long, value_name = "OTHER")]
    swap: Option<PathBuf>,
    /// Vary these keys, joined by commas, together, in place of each input; may be repeated
    #[arg(long, value_name = "KEYS")]
    inputs: Vec<String>,
    /// Lamps drawn from the tolerances [default: 1024, or fewer if each costs much]
    #[arg(long, value_name = "N")]
    samples: Option<usize>,
    /// Picks those lamps: the same seed gives the same ones
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    effort: Effort,
}

impl Command for ReliabilityArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { study, at, case, sensitivity, step, swap, inputs, samples, seed, effort } = self;
        let (Effort { threads, no_surface }, swap_set) = (effort, study.set.clone());
        let options = ReliabilityOptions {
            at,
            case,
            sensitivity,
            step,
            swap,
            swap_set,
            inputs,
            samples,
            seed,
            threads,
            no_surface,
        };
        report.show(&analysis::reliability(&study.open()?, &options, &progress::context())?)
    }
}
