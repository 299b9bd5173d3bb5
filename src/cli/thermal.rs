//! The `thermal` commands.

use std::path::PathBuf;

use super::command::Command;
use super::progress;
use super::table::{TableFlags, choices};
use crate::analysis::{
    self, Form, Start, ThermalFitOptions, ThermalReduceOptions, ThermalSolveOptions,
    ThermalValidateOptions, ThermalZthOptions,
};
use crate::error::Result;
use crate::report::Report;

choices!(Start: Ambient = "ambient", Steady = "steady");

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lampwear thermal solve thermal_models/a60_bulb.toml --out results"
)]
pub(super) struct ThermalArgs {
    #[command(subcommand)]
    job: Job,
}

#[derive(clap::Subcommand)]
enum Job {
    /// Find a model's temperatures, in the steady state or over time
    Solve(SolveArgs),
    /// Compare a model or a study with measured temperatures, power and light
    Validate(ValidateArgs),
    /// Calibrate a model or a study on measured temperatures, power and light
    Fit(FitArgs),
    /// Turn a heating or cooling curve into thermal impedance, Foster and Cauer models
    Zth(ZthArgs),
    /// Turn a meshed or large model into a small network
    Reduce(ReduceArgs),
}

impl Command for ThermalArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        match self.job {
            Job::Solve(arguments) => arguments.execute(report),
            Job::Validate(arguments) => arguments.execute(report),
            Job::Fit(arguments) => arguments.execute(report),
            Job::Zth(arguments) => arguments.execute(report),
            Job::Reduce(arguments) => arguments.execute(report),
        }
    }
}

#[derive(clap::Args)]
struct ModelArgs {
    /// A thermal model, as TOML or as a SPICE network (1 V is 1 °C, and 1 A is 1 W); to validate or fit, also a study
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// Override a value of a TOML model, as in "links.sink-ambient.resistance=8 K/W"; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The ambient temperature, as in "40 degC"
    #[arg(long, value_name = "TEMPERATURE", allow_hyphen_values = true)]
    ambient: Option<String>,
    /// Replace the heat at a node or region, as in "junction=4 W"; may be repeated
    #[arg(long, value_name = "NODE=POWER")]
    heat: Vec<String>,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lampwear thermal solve thermal_models/bulb.toml --heat \"junction=4 W\" --ambient \"40 degC\"
  lampwear thermal solve thermal_models/a60_bulb.toml --duration 1h --out results")]
struct SolveArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Follow the temperatures for this long, as in "10 min"
    #[arg(long, value_name = "TIME")]
    duration: Option<String>,
    /// Where the transient starts; `steady` is under the model's own heat, before --heat
    #[arg(long)]
    start: Option<Start>,
    /// Record the transient at this time too; may be repeated
    #[arg(long, value_name = "TIME")]
    at: Vec<String>,
    /// Record only this node or region over time; may be repeated
    #[arg(long, value_name = "NODE")]
    watch: Vec<String>,
    /// Give the steady state, although the model asks for a transient
    #[arg(long, conflicts_with_all = ["duration", "start", "at", "watch"])]
    steady: bool,
}

impl Command for SolveArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let model = self.model;
        let options = ThermalSolveOptions {
            set: model.set,
            ambient: model.ambient,
            heat: model.heat,
            duration: self.duration,
            start: self.start,
            at: self.at,
            watch: self.watch,
            steady: self.steady,
        };
        let answer = analysis::thermal_solve(&model.model, &options, &progress::context())?;
        // Freeing a large netlist piece by piece would take a tenth of the run.
        report.show(&std::mem::ManuallyDrop::new(answer))
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lampwear thermal validate thermal_models/sun2018_lamp.toml thermal_models/sun2018_lamp_measured.csv
  lampwear thermal validate bulb.toml log.csv --sensor board=CH1 --heater junction=Power

Exits with 1 if a sensor is further from the model than the tolerance plus its uncertainty.")]
struct ValidateArgs {
    #[command(flatten)]
    measured: MeasuredArgs,
}

#[derive(clap::Args)]
struct MeasuredArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A table of steady points or a time log, whose columns are named after nodes
    #[arg(value_name = "DATA")]
    data: PathBuf,
    /// The column that holds a node's temperature, as in "board=CH1"; may be repeated
    #[arg(long, value_name = "NODE=COLUMN")]
    sensor: Vec<String>,
    /// The column that holds a node's heat, as in "junction=Power" or "heater=Duty*0.03 W"; may be repeated
    #[arg(long, value_name = "NODE=COLUMN")]
    heater: Vec<String>,
    /// The error allowed to the model [default: the model's, else 2 K]
    #[arg(long, value_name = "DIFFERENCE")]
    tolerance: Option<String>,
    /// With a study: the error allowed to its power and light [default: 3 % of power, 5 % of flux, 2 % of lumen maintenance]
    #[arg(long, value_name = "SHARE")]
    output_tolerance: Option<String>,
    /// The uncertainty of sensors that state none [default: the model's, else 0 K]
    #[arg(long, value_name = "DIFFERENCE")]
    uncertainty: Option<String>,
    /// The state at a log's first row [default: judged from the readings]
    #[arg(long)]
    start: Option<Start>,
    /// When the heat was switched, as in "120 s", "-20 s" or "11:52:00" [default: judged from the readings]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    step_at: Option<String>,
    /// Take each row as a steady state, although it has a time
    #[arg(long, conflicts_with = "start")]
    steady: bool,
    #[command(flatten)]
    table: TableFlags,
}

impl Command for ValidateArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let measured = self.measured;
        let model = measured.model;
        let options = ThermalValidateOptions {
            set: model.set,
            ambient: model.ambient,
            heat: model.heat,
            sensor: measured.sensor,
            heater: measured.heater,
            tolerance: measured.tolerance,
            output_tolerance: measured.output_tolerance,
            uncertainty: measured.uncertainty,
            start: measured.start,
            step_at: measured.step_at,
            steady: measured.steady,
            table: measured.table.options(),
        };
        report.show(&analysis::thermal_validate(
            &model.model,
            &measured.data,
            &options,
            &progress::context(),
        )?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lampwear thermal fit studies/sun2017_bulb.toml istmt.csv --export calibrated.toml
  lampwear thermal fit bulb.toml log.csv --fit sink-ambient --fit sink.capacity --export calibrated.toml")]
struct FitArgs {
    #[command(flatten)]
    measured: MeasuredArgs,
    /// A link, node, key or SPICE element to fit; may be repeated [default: every resistance, and for a log every capacity]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    fit: Vec<String>,
    /// Validate the result on this other table; exits with 1 if it fails [default: hold out part of DATA]
    #[arg(long, value_name = "DATA")]
    check: Option<PathBuf>,
    /// Write the calibrated model or study, in the form that it was read in
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
}

impl Command for FitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let measured = self.measured;
        let model = measured.model;
        let options = ThermalFitOptions {
            set: model.set,
            ambient: model.ambient,
            heat: model.heat,
            sensor: measured.sensor,
            heater: measured.heater,
            tolerance: measured.tolerance,
            output_tolerance: measured.output_tolerance,
            uncertainty: measured.uncertainty,
            start: measured.start,
            step_at: measured.step_at,
            steady: measured.steady,
            table: measured.table.options(),
            fit: self.fit,
            check: self.check,
            export: self.export,
        };
        report.show(&analysis::thermal_fit(
            &model.model,
            &measured.data,
            &options,
            &progress::context(),
        )?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lampwear thermal zth led.raw --optical-power \"0.6 W\" --export led.toml
  lampwear thermal zth greased.txt dry.txt --power \"20 W\" --sensitivity \"-2.3 mV/K\"")]
struct ZthArgs {
    /// A T3Ster .raw file, JESD51-14 data, a table of a transient, or a Foster or Cauer table
    file: PathBuf,
    /// The same part on another interface, for its junction-to-case resistance
    second: Option<PathBuf>,
    /// The electrical power step; repeat it if the second file has another [default: the file's]
    #[arg(long, value_name = "POWER")]
    power: Vec<String>,
    /// The light that the LED gave off, which did not heat it
    #[arg(long, value_name = "POWER")]
    optical_power: Option<String>,
    /// The change of the voltage with temperature, as in "-2 mV/K" [default: the file's]
    #[arg(long, value_name = "SLOPE", allow_hyphen_values = true)]
    sensitivity: Option<String>,
    /// Where to fit √t and extend it back to time zero [default: "0.5 ms..1 ms", or earlier if the curve asks]
    #[arg(long, value_name = "FROM..TO")]
    window: Option<String>,
    /// When the heat was switched, as in "120 s", "-20 s" or "11:52:00" [default: judged from the readings]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    step_at: Option<String>,
    /// The number of Foster terms [default: the fewest that reach the noise]
    #[arg(long, value_name = "N")]
    terms: Option<usize>,
    /// The resistance that a Foster table should sum to
    #[arg(long, value_name = "RESISTANCE")]
    total: Option<String>,
    /// What a table of resistances and capacities is
    #[arg(long)]
    form: Option<Form>,
    /// Write the model: as TOML if the name ends in .toml, else as SPICE subcircuits; may be repeated
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

impl Command for ZthArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let options = ThermalZthOptions {
            second: self.second,
            power: self.power,
            optical_power: self.optical_power,
            sensitivity: self.sensitivity,
            window: self.window,
            step_at: self.step_at,
            terms: self.terms,
            total: self.total,
            form: self.form,
            export: self.export,
            table: self.table.options(),
        };
        report.show(&analysis::thermal_zth(&self.file, &options, &progress::context())?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:
  lampwear thermal reduce thermal_models/a60_bulb.toml --keep board --export small_bulb.toml

Exits with 1 if a source or a kept place is further off than the tolerance.")]
struct ReduceArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Keep this place too, besides the heat sources; "driver.max" keeps a hottest point; may be repeated
    #[arg(long, value_name = "NODE", value_delimiter = ',')]
    keep: Vec<String>,
    /// The error allowed, as a share of the temperature rise [default: 2 %]
    #[arg(long, value_name = "SHARE")]
    tolerance: Option<String>,
    /// Write the small network: as TOML if the name ends in .toml, else as SPICE
    #[arg(long, value_name = "FILE")]
    export: Vec<PathBuf>,
}

impl Command for ReduceArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let model = self.model;
        let options = ThermalReduceOptions {
            set: model.set,
            ambient: model.ambient,
            heat: model.heat,
            keep: self.keep,
            tolerance: self.tolerance,
            export: self.export,
        };
        report.show(&analysis::thermal_reduce(&model.model, &options, &progress::context())?)
    }
}
