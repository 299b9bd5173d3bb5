//! The `completions` command.

use clap_complete::Shell;

use super::{Command, interface};
use crate::error::Result;
use crate::report::Report;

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

impl Command for CompletionsArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut interface(), "lampwear", &mut script);
        let script = String::from_utf8_lossy(&script).into_owned();
        report.title(format!("Completions for {}", self.shell));
        report.json("script", script.as_str());
        report.file(format!("lampwear.{}", self.shell), script.as_str());
        if !report.prints_json() {
            report.print_only(script);
        }
        Ok(())
    }
}
