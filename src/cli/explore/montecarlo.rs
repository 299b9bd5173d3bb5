//! The `montecarlo` and `merge` commands.

use std::path::PathBuf;

use super::slurm::JobArray;
use super::{Randomness, Subject, between, lot};
use crate::cli::Command;
use crate::cli::console::{note, shell_word};
use crate::error::{Diagnostic, Error, Result};
use crate::explore::lot::MAX_SAMPLES;
use crate::explore::montecarlo::MonteCarlo;
use crate::explore::{MAX_SHARDS, Shard, merge};
use crate::report::Report;
use crate::study::Study;
use crate::study::tolerance::Tolerances;
use crate::units::number::{count, counted};

const SCRIPT_NAME: &str = "lot.sbatch";

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear montecarlo studies/production_lot.toml --samples 10000 --seed 1 --out lot

With --out each lamp is saved as it finishes, and the same command resumes an interrupted run.")]
pub(in crate::cli) struct MonteCarloArgs {
    #[command(flatten)]
    subject: Subject,
    /// How many lamps the lot has, over all its shards
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = between(1, MAX_SAMPLES))]
    samples: usize,
    #[command(flatten)]
    randomness: Randomness,
    /// Solve only part I of N, counted from 1; `merge` joins their --out folders
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Discard the lamps that an earlier run left in --out
    #[arg(long)]
    restart: bool,
    /// Solve nothing, and write to --out a script for a Slurm job array of this many shards
    #[arg(long, value_name = "SHARDS", value_parser = between(1, MAX_SHARDS), conflicts_with_all = ["shard", "restart"])]
    slurm: Option<usize>,
}

impl Command for MonteCarloArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        if self.slurm.unwrap_or(shard.count) > self.samples {
            return Err(Error::input("there are more shards than samples")
                .help("--samples counts the lamps of all shards together"));
        }
        let (study, workers) = self.subject.read(report)?;
        if let Some(first) = study.root()["hazards"].items().first() {
            let message = "the hazards are not sampled here: no lamp of this lot fails suddenly";
            let remedy = "`lampwear reliability` gives the B10 and B50 with sudden failures";
            report.warn(
                Diagnostic::warning("hazards_not_sampled", message)
                    .at(first.location())
                    .help(remedy),
            );
        }
        if let Some(shards) = self.slurm {
            return self.write_script(report, study, shards);
        }
        let sampling = self.randomness.sampling(self.samples);
        let mut run = MonteCarlo::prepare(&study, &sampling, shard, &workers)?;
        report.warn_all(run.nominal_warnings().iter().cloned());
        if let Some(folder) = report.out() {
            let kept = run.keep_journal(folder, self.restart)?;
            if kept > 0 {
                note(&format!("Resuming with {} from {}", counted(kept, "lamp"), folder.display()));
            }
        } else if shard.count > 1 {
            let warning = Diagnostic::warning(
                "shard_not_saved",
                "this shard is not saved, so it cannot be merged",
            );
            report.warn(warning.help("give each shard its own --out folder"));
        }
        lot::describe(report, &run.solve(&workers)?)
    }
}

impl MonteCarloArgs {
    fn write_script(&self, report: &mut Report, mut study: Study, shards: usize) -> Result<()> {
        let out = report.out().map(PathBuf::from).ok_or_else(|| {
            Error::input("--slurm needs --out").help("name a folder that every node can write to")
        })?;
        // A mistake is better found here than after a wait in the queue.
        Tolerances::read(&mut study)?;
        study.requirements()?;
        let lost = |cause| Error::input(format!("cannot find this program or its folder: {cause}"));
        let Subject { study: file, scenario, threads } = &self.subject;
        let mut arguments = vec!["montecarlo".to_owned(), file.path.to_string_lossy().into()];
        arguments.extend(file.set.iter().map(|setting| format!("--set={setting}")));
        arguments.push(format!("--scenario={scenario}"));
        arguments.push(format!("--samples={}", self.samples));
        arguments.push(format!("--seed={}", self.randomness.seed));
        arguments.extend(self.randomness.no_surface.then(|| "--no-surface".into()));
        let script = JobArray {
            program: &std::env::current_exe().map_err(lost)?,
            directory: &std::env::current_dir().map_err(lost)?,
            arguments: &arguments,
            out: &out,
            shards,
            threads: threads.unwrap_or(1),
        };
        report.file(SCRIPT_NAME, script.script());
        let path = out.join(SCRIPT_NAME).display().to_string();
        let (lamps, tasks) = (count(self.samples), counted(shards, "task"));
        report.headline(format!("{path} runs {lamps} lamps as a Slurm job array of {tasks}."));
        let (script, out) = (shell_word(&path), shell_word(&out.to_string_lossy()));
        let commands =
            format!("sbatch --wait {script}\nlampwear merge {out}/shard-* --out {out}\n");
        report.listing("Submit it, then join the shards", commands);
        report.json("script", path);
        report.json("shards", shards);
        Ok(())
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear merge lot/shard-1 lot/shard-2 --out lot")]
pub(in crate::cli) struct MergeArgs {
    /// The --out folder of every shard
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
}

impl Command for MergeArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let lot = merge(&self.folders)?;
        report.title(&lot.plan.name);
        report.input("Scenario", &lot.plan.scenario);
        report.warn_all(
            lot.plan.warnings.iter().map(|message| Diagnostic::warning("warning_in_lot", message)),
        );
        lot::describe(report, &lot)
    }
}
