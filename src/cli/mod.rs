//! The command line: arguments in, a report and an exit code out.

mod check;
mod circuit;
mod command;
mod completions;
mod console;
mod explore;
mod fit;
mod init;
mod progress;
mod reliability;
mod run;
mod schema;
mod table;
mod thermal;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgAction, ArgMatches, Args, FromArgMatches};

use crate::analysis::TitleBlock;
use crate::error::{Error, ErrorKind, Result};
use crate::report::Report;
use command::Command;

const EXIT_FAILED_CHECK: u8 = 1;
const EXIT_BAD_INPUT: u8 = 2;
const EXIT_NO_SOLUTION: u8 = 3;

const AFTER_HELP: &str = "\
Example:
  lampwear init buck_boost_lamp
  lampwear run studies/buck_boost_lamp.toml --out results

Exit codes: 0 done, 1 a validation or requirement failed, 2 bad input, 3 no solution.";

struct Entry {
    name: &'static str,
    about: &'static str,
    arguments: fn(clap::Command) -> clap::Command,
    execute: fn(&ArgMatches, &mut Report) -> Result<()>,
}

const fn entry<C: Command>(name: &'static str, about: &'static str) -> Entry {
    let execute = |matches: &ArgMatches, report: &mut Report| {
        C::from_arg_matches(matches).map_err(|e| Error::input(e.to_string()))?.execute(report)
    };
    Entry { name, about, arguments: C::augment_args, execute }
}

const COMMANDS: &[Entry] = &[
    entry::<init::InitArgs>("init", "Copy an example, or draft a study from a netlist"),
    entry::<check::CheckArgs>("check", "Find the mistakes in files, without simulating"),
    entry::<run::RunArgs>("run", "Age a lamp to the end of its life"),
    entry::<run::CompareArgs>("compare", "Run every scenario of a study, side by side"),
    entry::<circuit::CircuitArgs>("circuit", "Simulate a SPICE netlist"),
    entry::<thermal::ThermalArgs>("thermal", "Solve, validate, fit or reduce a thermal model"),
    entry::<fit::Lm80Args>("lm80", "Project LM-80 data by the TM-21 method"),
    entry::<fit::FitArgs>("fit", "Fit LED, lumen, colour and drift laws to measurements"),
    entry::<reliability::ReliabilityArgs>("reliability", "Predict survival and sudden failures"),
    entry::<explore::SweepArgs>("sweep", "Run a study over a range of values"),
    entry::<explore::MonteCarloArgs>("montecarlo", "Sample a production lot from its tolerances"),
    entry::<explore::MergeArgs>("merge", "Join the shards of a Monte Carlo run"),
    entry::<explore::SensitivityArgs>("sensitivity", "Rank the inputs by their effect on life"),
    entry::<explore::LimitArgs>("limit", "Find the value of one key that just meets a target"),
    entry::<schema::SchemaArgs>("schema", "Print a JSON Schema for editors"),
    entry::<completions::CompletionsArgs>("completions", "Print a shell's completion script"),
];

impl Command for completions::CompletionsArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        self.complete(interface(), report)
    }
}

// The options of every command. A doc comment here would replace the program's description.
#[derive(Args)]
struct Globals {
    /// Print one JSON object in place of the text
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
    /// Write report.html, result.json, CSV tables and SVG plots to this folder
    #[arg(long, global = true, value_name = "DIR", help_heading = "Output")]
    out: Option<PathBuf>,
    /// The author, for the head of report.html
    #[arg(long, global = true, value_name = "TEXT", requires = "out", help_heading = "Output")]
    author: Option<String>,
    /// The revision, likewise
    #[arg(long, global = true, value_name = "TEXT", requires = "out", help_heading = "Output")]
    revision: Option<String>,
    /// The date, likewise
    #[arg(long, global = true, value_name = "TEXT", requires = "out", help_heading = "Output")]
    date: Option<String>,
    /// Trace the solvers on standard error; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Output")]
    verbose: u8,
}

/// Only the command that is called has its arguments built, which shortens the start.
fn interface() -> clap::Command {
    let commands = COMMANDS
        .iter()
        .map(|entry| clap::Command::new(entry.name).about(entry.about).defer(entry.arguments));
    Globals::augment_args(clap::Command::new("lampwear"))
        .version(env!("CARGO_PKG_VERSION"))
        .about("Predicts when an LED lamp fades to L70, what in it fails first, and why")
        .after_help(AFTER_HELP)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands)
}

/// Runs the `lampwear` command with the process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(run(&std::env::args_os().collect::<Vec<_>>(), None))
}

/// Runs the command, and returns its exit code. The first argument is the program's name;
/// `program` is the file that starts it, if that is not this process's own.
pub fn run(arguments: &[OsString], program: Option<PathBuf>) -> u8 {
    let matches = interface().get_matches_from(arguments);
    let Globals { json, out, author, revision, date, verbose } =
        Globals::from_arg_matches(&matches).unwrap_or_else(|usage| usage.exit());
    console::trace(verbose);
    let mut report = Report::new(json, out, TitleBlock { author, revision, date });
    report.program = program;
    let outcome = execute(&matches, &mut report);
    console::warn(report.warnings());
    match outcome.and_then(|()| deliver(&report, arguments)) {
        Ok(()) if report.has_failed() => EXIT_FAILED_CHECK,
        Ok(()) => 0,
        Err(error) => {
            console::warn(error.warnings());
            console::complain(&error);
            match error.kind() {
                ErrorKind::Input => EXIT_BAD_INPUT,
                ErrorKind::NoSolution | ErrorKind::Cancelled => EXIT_NO_SOLUTION,
            }
        }
    }
}

fn execute(matches: &ArgMatches, report: &mut Report) -> Result<()> {
    let called = |entry: &'static Entry| Some((entry, matches.subcommand_matches(entry.name)?));
    let (entry, arguments) =
        COMMANDS.iter().find_map(called).ok_or_else(|| Error::input("no command was given"))?;
    (entry.execute)(arguments, report)
}

/// The files come first, so that a closed pipe cannot cost them; a full disk still gets its answer.
fn deliver(report: &Report, arguments: &[OsString]) -> Result<()> {
    let saved = report.out().map(|folder| report.save(folder, &console::command_line(arguments)));
    let colour = console::has_colour(&std::io::stdout());
    console::print(&report.to_output(colour))?;
    if let (Some(()), Some(folder)) = (saved.transpose()?, report.out()) {
        console::note(&format!("Wrote {}", folder.join("report.html").display()));
    }
    Ok(())
}
