//! The `sbatch` script that runs a lot as a Slurm job array.

use std::path::Path;

use crate::cli::console::shell_word;

/// A job array with a task for each shard.
pub(super) struct JobArray<'a> {
    pub program: &'a Path,
    /// Where the command was given, since its paths are relative to that.
    pub directory: &'a Path,
    /// The arguments that all shards share.
    pub arguments: &'a [String],
    pub out: &'a Path,
    pub shards: usize,
    pub threads: usize,
}

impl JobArray<'_> {
    /// Users' text appears only inside shell quotes, never in a directive or a comment.
    pub fn script(&self) -> String {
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
