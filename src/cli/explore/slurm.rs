//! The `sbatch` script that runs a lot as a Slurm job array.

use std::path::Path;

use serde::Serialize;

use crate::analysis::lot::prepare_lot;
use crate::analysis::subject::within;
use crate::analysis::{Answer, MonteCarloOptions};
use crate::cli::command::StudyArgs;
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::{MAX_SHARDS, MAX_THREADS};
use crate::output::shell_word;
use crate::report::{Report, View};
use crate::units::number::{count, counted};

const SCRIPT_NAME: &str = "lot.sbatch";
/// The highest index of an array under Slurm's default `MaxArraySize` of 1,001.
const USUAL_MOST_TASKS: usize = 1000;

#[derive(Serialize)]
pub(super) struct Submission {
    script: String,
    shards: usize,
    #[serde(skip)]
    text: String,
    #[serde(skip)]
    out: String,
}

impl View for Submission {
    fn show(&self, report: &mut Report) -> Result<()> {
        report.file(SCRIPT_NAME, &self.text);
        let (script, out) = (shell_word(&self.script), shell_word(&self.out));
        let commands =
            format!("sbatch --wait {script}\nlampwear merge {out}/shard-* --out {out}\n");
        report.listing("Submit it, then join the shards", commands);
        Ok(())
    }
}

pub(super) fn job_array(
    study: &StudyArgs,
    lot: &MonteCarloOptions,
    shards: usize,
    program: Option<std::path::PathBuf>,
) -> Result<Answer<Submission>> {
    Answer::of(&Context::new(), |notes| {
        let threads = lot.threads.unwrap_or(1);
        within("slurm", shards, 1..=MAX_SHARDS).and(within("threads", threads, 1..=MAX_THREADS))?;
        // A mistake is better found here than after a wait in the queue.
        prepare_lot(&study.open()?, lot, shards, notes)?;
        let out = lot.out.as_deref().ok_or_else(|| {
            Error::input("--slurm needs --out").help("name a folder that every node can write to")
        })?;
        if shards > USUAL_MOST_TASKS {
            let message = format!(
                "Slurm's usual MaxArraySize of 1001 rejects an array of {} tasks",
                count(shards)
            );
            let remedy = "use at most 1000 shards, or check the limit with `scontrol show config`";
            notes.warn(Diagnostic::warning("large_job_array", message).help(remedy));
        }
        let lost = |cause| Error::input(format!("cannot find this program or its folder: {cause}"));
        let mut arguments = vec!["montecarlo".to_owned(), study.path.to_string_lossy().into()];
        arguments.extend(study.set.iter().map(|setting| format!("--set={setting}")));
        arguments.extend(lot.scenario.iter().map(|scenario| format!("--scenario={scenario}")));
        arguments.extend([format!("--samples={}", lot.samples), format!("--seed={}", lot.seed)]);
        arguments.extend(lot.at.iter().map(|at| format!("--at={at}")));
        arguments.extend(lot.no_surface.then(|| "--no-surface".into()));
        let program = &program.map_or_else(std::env::current_exe, Ok).map_err(lost)?;
        let directory = &std::env::current_dir().map_err(lost)?;
        let text =
            JobArray { program, directory, arguments: &arguments, out, shards, threads }.script();
        let script = out.join(SCRIPT_NAME).display().to_string();
        let (lamps, tasks) = (count(lot.samples), counted(shards, "task"));
        notes.summary(format!("{script} runs {lamps} lamps as a Slurm job array of {tasks}."));
        Ok(Submission { script, shards, text, out: out.to_string_lossy().into() })
    })
}

/// A job array with a task for each shard.
struct JobArray<'a> {
    program: &'a Path,
    /// Where the command was given, since its paths are relative to that.
    directory: &'a Path,
    /// The arguments that all shards share.
    arguments: &'a [String],
    out: &'a Path,
    shards: usize,
    threads: usize,
}

impl JobArray<'_> {
    /// Users' text appears only inside shell quotes, never in a directive or a comment.
    fn script(&self) -> String {
        let path = |path: &Path| shell_word(&path.to_string_lossy());
        let arguments: Vec<_> =
            self.arguments.iter().map(|argument| shell_word(argument)).collect();
        format!(
            r#"#!/bin/sh
#SBATCH --job-name=lampwear
#SBATCH --array=1-{shards}
#SBATCH --cpus-per-task={threads}
#SBATCH --requeue
# Give the partition, account and time limit to sbatch. A task that is stopped goes on from its
# last finished lamp when it is requeued or submitted again.
set -eu
cd {directory}
exec {program} {arguments} \
    --threads "${{SLURM_CPUS_PER_TASK:-1}}" \
    --shard "$SLURM_ARRAY_TASK_ID/{shards}" \
    --out={out}/shard-"$SLURM_ARRAY_TASK_ID"
"#,
            shards = self.shards,
            threads = self.threads,
            directory = path(self.directory),
            program = path(self.program),
            arguments = arguments.join(" "),
            out = path(self.out),
        )
    }
}
