//! The `completions` command.

use clap_complete::Shell;

use crate::analysis::Answer;
use crate::context::Context;
use crate::error::Result;
use crate::report::{Report, View};

#[derive(serde::Serialize)]
struct Script {
    script: String,
}

impl View for Script {}

/// Print the script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lampwear completions bash

To install it, save what it prints:
  bash  ~/.local/share/bash-completion/completions/lampwear
  zsh   _lampwear, in a folder of $fpath
  fish  ~/.config/fish/completions/lampwear.fish")]
pub(super) struct CompletionsArgs {
    /// The shell to write for
    shell: Shell,
}

impl CompletionsArgs {
    pub fn complete(self, mut interface: clap::Command, report: &mut Report) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut interface, "lampwear", &mut script);
        let script = String::from_utf8_lossy(&script).into_owned();
        report.show(&Answer::of(&Context::new(), |notes| {
            notes.title(format!("Completions for {}", self.shell));
            Ok(Script { script: script.clone() })
        })?)?;
        report.file(format!("lampwear.{}", self.shell), script.as_str());
        if !report.prints_json() {
            report.print_only(script);
        }
        Ok(())
    }
}
