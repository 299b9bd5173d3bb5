//! Runs lampwear beside its peers as whole processes, checks that the answers agree, and prints
//! the ratios. `cargo bench -- NAME` runs the groups whose name contains NAME.

mod circuits;
mod fits;
mod harness;
mod lamps;
mod lives;
mod lots;
mod perturbed;
mod reliability;
mod thermal;

use std::process::ExitCode;

use harness::Table;

type Group = (&'static str, fn(&mut Table));

const GROUPS: [Group; 8] = [
    ("circuits", circuits::run),
    ("lamps", lamps::run),
    ("lives", lives::run),
    ("lots", lots::run),
    ("thermal", thermal::run),
    ("fits", fits::run),
    ("reliability", reliability::run),
    ("perturbed", perturbed::run),
];

fn main() -> ExitCode {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with("--"));
    let mut table = Table::default();
    for (name, run) in GROUPS {
        if filter.as_ref().is_none_or(|filter| name.contains(filter)) {
            println!("\n{name}");
            run(&mut table);
        }
    }
    if table.all_met() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
