//! The `fit` command, and what it shares with `lm80`.

pub(super) mod ageing;
pub(super) mod block;
mod joint;
mod led;
mod lumen;
mod lumen_plots;
mod parameters;

use super::Command;
use crate::error::Result;
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear fit led data/synthetic_led.csv --out led")]
pub(super) struct FitArgs {
    #[command(subcommand)]
    model: Model,
}

#[derive(clap::Subcommand)]
enum Model {
    /// Forward voltage and droop, from points of current, temperature, voltage and light
    Led(led::LedArgs),
    /// Lumen decay, its acceleration and its scatter, from an ageing test
    Lumen(lumen::LumenArgs),
    /// Lumen decay and colour shift together, by the covariance method
    Joint(joint::JointArgs),
}

impl Command for FitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        match self.model {
            Model::Led(arguments) => arguments.execute(report),
            Model::Lumen(arguments) => arguments.execute(report),
            Model::Joint(arguments) => arguments.execute(report),
        }
    }
}
