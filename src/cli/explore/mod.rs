//! The commands that run many lamps: `sweep`, `montecarlo`, `merge`, `sensitivity` and `limit`.

mod slurm;

use std::path::PathBuf;

use super::command::{Command, StudyArgs};
use super::console::note;
use super::progress;
use crate::analysis::{
    self, LimitOptions, MergeOptions, MonteCarloOptions, SensitivityOptions, SweepOptions,
};
use crate::error::Result;
use crate::report::Report;
use crate::study::COUPLED;
use crate::units::number::counted;

// What every command that ages many lamps takes.
#[derive(clap::Args)]
pub(super) struct Effort {
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// Solve every circuit in full, with no reduced model of the driver
    #[arg(long)]
    pub no_surface: bool,
}

#[derive(clap::Args)]
struct Subject {
    #[command(flatten)]
    study: StudyArgs,
    /// What ages: led, driver, both, uncoupled, or one of the study's own
    #[arg(long, value_name = "NAME", default_value = COUPLED)]
    scenario: Option<String>,
    #[command(flatten)]
    effort: Effort,
}

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear sweep studies/buck_boost_lamp.toml --vary \"ambient.temperature=10 degC..55 degC:10\"
  lampwear sweep studies/buck_boost_lamp.toml --vary \"ambient.temperature=25,40 degC\" \\
      --vary \"driver.values.Rref=0.33..0.56 ohm:6:log\" --out map")]
pub(super) struct SweepArgs {
    #[command(flatten)]
    subject: Subject,
    /// A key and its values: FROM..TO:COUNT, with :log for equal ratios, or A,B,C. Repeat it for a grid
    #[arg(long, value_name = "KEY=FROM..TO:COUNT", required = true)]
    vary: Vec<String>,
}

impl Command for SweepArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Subject { study, scenario, effort: Effort { threads, no_surface } } = self.subject;
        let options = SweepOptions { vary: self.vary, scenario, threads, no_surface };
        report.show(&analysis::sweep(&study.open()?, &options, &progress::context())?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear montecarlo studies/production_lot.toml --samples 10000 --seed 1 --out lot

With --out each lamp is saved as it finishes, and the same command resumes an interrupted run.")]
pub(super) struct MonteCarloArgs {
    #[command(flatten)]
    subject: Subject,
    /// How many lamps the lot has, over all its shards
    #[arg(long, value_name = "N", default_value_t = 1000)]
    samples: usize,
    /// Picks the lamps: the same seed gives the same ones
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The age at which to report survival, as in 20000h; 5years is by the calendar [default: the study's `reliability.at`]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    at: Option<String>,
    /// Solve only part I of N, counted from 1; `merge` joins their --out folders
    #[arg(long, value_name = "I/N")]
    shard: Option<String>,
    /// Discard the lamps that an earlier run left in --out
    #[arg(long)]
    restart: bool,
    /// Solve nothing, and write to --out a script for a Slurm job array of this many shards
    #[arg(long, value_name = "SHARDS", conflicts_with_all = ["shard", "restart"])]
    slurm: Option<usize>,
}

impl Command for MonteCarloArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { subject, samples, seed, at, shard, restart, slurm } = self;
        let Subject { study, scenario, effort: Effort { threads, no_surface } } = subject;
        let out = report.out().map(PathBuf::from);
        let options = MonteCarloOptions {
            scenario,
            samples,
            seed,
            at,
            shard,
            out,
            restart,
            threads,
            no_surface,
        };
        if let Some(shards) = slurm {
            let program = report.program.clone();
            return report.show(&slurm::job_array(&study, &options, shards, program)?);
        }
        let lot = analysis::montecarlo(&study.open()?, &options, &progress::context())?;
        if let Some(folder) = options.out.filter(|_| lot.resumed_lamps() > 0) {
            note(&format!(
                "Resuming with {} from {}",
                counted(lot.resumed_lamps(), "lamp"),
                folder.display()
            ));
        }
        report.show(&lot)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear merge lot/shard-1 lot/shard-2 --out lot")]
pub(super) struct MergeArgs {
    /// The --out folder of every shard
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The age at which to report survival [default: that of the first shard]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    at: Option<String>,
}

impl Command for MergeArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        report.show(&analysis::merge(
            &self.folders,
            &MergeOptions { at: self.at },
            &progress::context(),
        )?)
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lampwear sensitivity studies/production_lot.toml --out ranking"
)]
pub(super) struct SensitivityArgs {
    #[command(flatten)]
    subject: Subject,
    /// How far each input moves either way; a temperature moves 1 K for each percent
    #[arg(long, value_name = "SHARE", default_value = "5%")]
    step: String,
    /// Lamps for each tolerance, for the shares of variance; 0 leaves those out
    #[arg(long, value_name = "N", default_value_t = 1000)]
    samples: usize,
    /// Picks the lamps: the same seed gives the same ones
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
}

impl Command for SensitivityArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { subject, step, samples, seed } = self;
        let Subject { study, scenario, effort: Effort { threads, no_surface } } = subject;
        let options = SensitivityOptions { step, samples, seed, scenario, threads, no_surface };
        report.show(&analysis::sensitivity(&study.open()?, &options, &progress::context())?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear limit studies/buck_boost_lamp.toml --vary ambient.temperature --life 25000h

With none of --life, --l70 and --b10, the target is all of the study's [requirements].")]
pub(super) struct LimitArgs {
    #[command(flatten)]
    subject: Subject,
    /// The key to solve for, and where to look if not around the study's own value
    #[arg(long, value_name = "KEY[=FROM..TO]")]
    vary: String,
    /// The shortest life of the nominal lamp
    #[arg(long, value_name = "TIME")]
    life: Option<String>,
    /// Its shortest L70
    #[arg(long, value_name = "TIME")]
    l70: Option<String>,
    /// The shortest life of 90 % of a lot, under every cause of failure
    #[arg(long, value_name = "TIME")]
    b10: Option<String>,
    /// Lamps in each lot, for a target on B10 or B50
    #[arg(long, value_name = "N", default_value_t = 2000)]
    samples: usize,
    /// Picks the lamps: the same seed gives the same ones
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
}

impl Command for LimitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { subject, vary, life, l70, b10, samples, seed } = self;
        let Subject { study, scenario, effort: Effort { threads, no_surface } } = subject;
        let options =
            LimitOptions { vary, life, l70, b10, samples, seed, scenario, threads, no_surface };
        report.show(&analysis::limit(&study.open()?, &options, &progress::context())?)
    }
}
