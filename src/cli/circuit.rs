//! The `circuit` command.

use std::path::PathBuf;

use super::command::Command;
use super::progress;
use crate::analysis::{self, CircuitOptions};
use crate::error::Result;
use crate::report::Report;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lampwear circuit netlists/buck_boost_dc.cir
  lampwear circuit netlists/qr_buck.cir --steady --set Rref=1.2 --out results")]
pub(super) struct CircuitArgs {
    /// The netlist, from LTspice, KiCad, ngspice or PSpice
    #[arg(value_name = "NETLIST")]
    path: PathBuf,
    /// Find the periodic steady state, in place of the netlist's .op or .tran
    #[arg(long)]
    steady: bool,
    /// Change a parameter, an element or a field, as in vref=0.25, Rref=0R47 or white.rs=0.8
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// The switch whose closing starts each cycle of a circuit with no clock
    #[arg(long, value_name = "ELEMENT", requires = "steady")]
    trigger: Option<String>,
    /// An element that takes the output power; may be repeated [default: the LEDs]
    #[arg(long, value_name = "ELEMENT")]
    load: Vec<String>,
    /// A signal to write and plot, as in "v(out,in)"; may be repeated [default: every node]
    #[arg(long, value_name = "SIGNAL")]
    probe: Vec<String>,
    /// A folder to search for libraries; may be repeated
    #[arg(long, value_name = "DIR")]
    lib_path: Vec<PathBuf>,
    /// Multiply the solver's tolerances: 0.1 is ten times tighter
    #[arg(long, value_name = "FACTOR", default_value = "1")]
    tolerance_scale: f64,
}

impl Command for CircuitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let Self { path, steady, set, trigger, load, probe, lib_path, tolerance_scale } = self;
        set.iter().for_each(|setting| report.input("--set", setting));
        let out = report.out().map(PathBuf::from);
        let options =
            CircuitOptions { steady, set, trigger, load, probe, lib_path, tolerance_scale, out };
        report.show(&analysis::circuit(path, &options, &progress::context())?)
    }
}
