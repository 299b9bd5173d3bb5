//! The commands that run many lamps: `sweep`, `montecarlo`, `merge`, `sensitivity` and `limit`.

mod limit;
mod lot;
mod lot_plots;
mod montecarlo;
pub(super) mod requirements;
mod samples;
mod sensitivity;
mod slurm;
mod surface;
mod sweep;

use clap::builder::RangedU64ValueParser;

pub(super) use limit::LimitArgs;
pub(super) use montecarlo::{MergeArgs, MonteCarloArgs};
pub(super) use sensitivity::SensitivityArgs;
pub(super) use sweep::SweepArgs;

use super::StudyArgs;
use crate::error::{Diagnostic, Result};
use crate::explore::montecarlo::Sampling;
use crate::explore::{MAX_THREADS, Workers};
use crate::report::Report;
use crate::study::{COUPLED, Study};

// What every command that explores a study takes.
#[derive(clap::Args)]
struct Subject {
    #[command(flatten)]
    study: StudyArgs,
    /// What ages: led, driver, both, uncoupled, or one of the study's own
    #[arg(long, value_name = "NAME", default_value = COUPLED)]
    scenario: String,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "T", value_parser = between(1, MAX_THREADS))]
    threads: Option<usize>,
}

impl Subject {
    fn read(&self, report: &mut Report) -> Result<(Study, Workers)> {
        let study = self.study.read(report)?.scenario(&self.scenario)?;
        super::run::note_hours(report, &study);
        study.lamp()?;
        report.input("Scenario", study.scenario_name());
        Ok((study, Workers::new(self.threads)?))
    }
}

// What every command that samples tolerances takes, beside its own `--samples`.
#[derive(clap::Args)]
struct Randomness {
    /// Picks the lamps: the same seed gives the same ones
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Solve every circuit in full, with no response surface
    #[arg(long)]
    no_surface: bool,
}

impl Randomness {
    fn sampling(&self, samples: usize) -> Sampling {
        Sampling { samples, seed: self.seed, allows_surface: !self.no_surface }
    }
}

fn no_tolerances() -> Diagnostic {
    Diagnostic::warning(
        "no_tolerances",
        "the study has no tolerances, so every lamp of its lot is the same",
    )
    .help("add [[tolerances]] with key = \"ambient.temperature\" and within = \"5 K\", say")
}

fn between(least: usize, most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(least as u64..=most as u64)
}
