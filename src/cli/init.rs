//! The `init` command.

use std::path::PathBuf;

use super::command::Command;
use super::progress;
use crate::analysis::{self, InitOptions};
use crate::error::Result;
use crate::report::Report;

/// List the examples, copy one with the files it needs, or draft a study of your own lamp
///
/// No file is ever overwritten.
#[derive(clap::Args)]
#[command(
    override_usage = "lampwear init [EXAMPLE] [DIR]\n       lampwear init --from <NETLIST> [DIR]\n       \
                      lampwear init --current <CURRENT> [DIR]",
    after_help = "\
Examples:
  lampwear init
  lampwear init buck_boost_lamp my_lamp
  lampwear init --from netlists/buck_boost_dc.cir
  lampwear init --current 700mA --voltage 48V"
)]
pub(super) struct InitArgs {
    /// The example to copy, or `all`
    example: Option<PathBuf>,
    /// The folder to write to [default: the current one]
    #[arg(conflicts_with_all = ["from", "current"])]
    dir: Option<PathBuf>,
    /// Draft a study and a thermal model for this SPICE netlist
    #[arg(long, value_name = "NETLIST")]
    from: Option<PathBuf>,
    /// A folder to search for that netlist's libraries; may be repeated
    #[arg(long, value_name = "DIR", requires = "from")]
    lib_path: Vec<PathBuf>,
    /// Draft a study with no netlist, for a bought-in driver of this output current
    #[arg(long, conflicts_with = "from")]
    current: Option<String>,
    /// The voltage of the LEDs on that driver [default: 36 V]
    #[arg(long, requires = "current")]
    voltage: Option<String>,
}

impl Command for InitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { example, dir, from, lib_path, current, voltage } = self;
        let is_draft = from.is_some() || current.is_some();
        // With no example to name, the first word is the folder.
        let (example, dir) = if is_draft { (None, example) } else { (example, dir) };
        let example = example.map(|name| name.to_string_lossy().into_owned());
        if example.is_none() && !is_draft {
            return report.show(&analysis::examples(&progress::context())?);
        }
        let options = InitOptions { example, from, lib_path, current, voltage };
        report.show(&analysis::init(dir.unwrap_or_default(), &options, &progress::context())?)
    }
}
