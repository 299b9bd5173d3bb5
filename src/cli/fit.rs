//! The `lm80` and `fit` commands.

use std::path::PathBuf;

use super::command::Command;
use super::progress;
use super::table::{TableFlags, choices};
use crate::analysis::{
    self, DriftLaw, DriftValues, FitDriftOptions, FitJointOptions, FitLedOptions, FitLumenOptions,
    Lm80Options, LossScale, TrendShape, Values, VoltageLaw,
};
use crate::error::Result;
use crate::report::Report;
use crate::units::{self, Dimension};

const HEADING: &str = "What the table leaves unsaid";

choices!(DriftLaw: LinearDrift = "linear_drift", ExponentialDrift = "exponential_drift", PowerDrift = "power_drift");
choices!(
    DriftValues: Absolute = "absolute", Percent = "percent", Fraction = "fraction",
    PercentChange = "percent-change", FractionChange = "fraction-change", PpmChange = "ppm-change",
    PercentLoss = "percent-loss", FractionLoss = "fraction-loss"
);
choices!(LossScale: Linear = "linear", Log = "log");
choices!(TrendShape: Linear = "linear", LogLinear = "log-linear");
choices!(VoltageLaw: Linear = "linear", Diode = "diode", Empirical = "empirical");

/// Reads `70` or `70%`.
fn percent(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches(['%', ' ']).parse().or(Err("give a percentage, such as 70"))
}

fn share(text: &str) -> Result<f64, &'static str> {
    units::parse(text, Dimension::FRACTION).or(Err("give a number between 0 and 1"))
}

#[derive(clap::Args)]
struct ReadingArgs {
    /// Predict the readings after this age, or in this last share of each test, from the earlier ones
    #[arg(long, value_name = "AGE|SHARE")]
    hold_out: Option<String>,
    /// The case temperature of the test, as in "85 degC"
    #[arg(long, value_name = "TEMPERATURE", allow_hyphen_values = true, help_heading = HEADING)]
    test_temperature: Option<String>,
    /// The drive current of the test, as in "700 mA"
    #[arg(long, value_name = "CURRENT", help_heading = HEADING)]
    test_current: Option<String>,
    /// How many units a table of means stands for
    #[arg(long, value_name = "N", help_heading = HEADING)]
    test_units: Option<usize>,
    /// What the readings of light are
    #[arg(long, help_heading = HEADING)]
    values: Option<Values>,
    #[command(flatten)]
    table: TableFlags,
}

/// The options of a command that has [`ReadingArgs`]: those, and its own `fields`.
macro_rules! with_readings {
    ($arguments:ident, $options:ident: $($field:ident),+) => {
        $options {
            $($field: $arguments.$field,)+
            test_temperature: $arguments.reading.test_temperature,
            test_current: $arguments.reading.test_current,
            test_units: $arguments.reading.test_units,
            values: $arguments.reading.values,
            hold_out: $arguments.reading.hold_out,
            table: $arguments.reading.table.options(),
        }
    };
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    lampwear lm80 data/synthetic_lm80.csv --percent 80 --temperature \"95 degC\" --current \"500 mA\"")]
pub(super) struct Lm80Args {
    /// The report's table (CSV, TSV or xlsx): each unit or the means, at one or many conditions
    data: PathBuf,
    /// The share of the first light at which life ends
    #[arg(long, default_value = "70", value_parser = percent)]
    percent: f64,
    /// The edition of TM-21: 2021 or 2011
    #[arg(long, default_value = "2021")]
    edition: u32,
    /// The case temperature in the luminaire, as in "95 degC"
    #[arg(long, allow_hyphen_values = true)]
    temperature: Option<String>,
    /// The current of one LED in the luminaire, as in "850 mA"
    #[arg(long)]
    current: Option<String>,
    /// The LED's rated power; up to 0.6 W, tested currents may be only 1.5:1 apart, not 2:1
    #[arg(long, value_name = "POWER")]
    package_power: Option<String>,
    /// The study's thermal node that is the LEDs' case, for decay.toml
    #[arg(long, default_value = "board")]
    node: String,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Command for Lm80Args {
    fn execute(self, report: &mut Report) -> Result<()> {
        let options = with_readings!(self, Lm80Options: percent, edition, temperature, current, package_power, node);
        report.show(&analysis::lm80(&self.data, &options, &progress::context())?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear fit led data/synthetic_led.csv --out led")]
pub(super) struct FitArgs {
    #[command(subcommand)]
    model: Model,
}

#[derive(clap::Subcommand)]
enum Model {
    /// Forward voltage and droop, from points of current, temperature, voltage and light
    Led(LedArgs),
    /// Lumen decay, its acceleration and its scatter, from an ageing test
    Lumen(LumenArgs),
    /// Lumen decay and colour shift together, by the covariance method
    Joint(JointArgs),
    /// The drift of a part's value, from a table of aged parts
    Drift(DriftArgs),
}

impl Command for FitArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        match self.model {
            Model::Led(arguments) => arguments.execute(report),
            Model::Lumen(arguments) => arguments.execute(report),
            Model::Joint(arguments) => arguments.execute(report),
            Model::Drift(arguments) => arguments.execute(report),
        }
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lampwear fit led data/synthetic_led.csv --out led")]
struct LedArgs {
    /// The table (CSV, TSV or xlsx) of current, junction temperature, voltage, and flux or radiant power
    data: PathBuf,
    /// The law of forward voltage for led.toml [default: the diode, unless another fits far better]
    #[arg(long, value_name = "LAW")]
    voltage_law: Option<VoltageLaw>,
    /// The flux that 100 % stands for in a column of relative flux, as in "150 lm"
    #[arg(long, value_name = "FLUX")]
    rated_flux: Option<String>,
    #[command(flatten)]
    table: TableFlags,
}

impl Command for LedArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let options = FitLedOptions {
            voltage_law: self.voltage_law,
            rated_flux: self.rated_flux,
            table: self.table.options(),
        };
        report.show(&analysis::fit_led(&self.data, &options, &progress::context())?)
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lampwear fit lumen data/synthetic_lm80.csv --node board --out decay"
)]
struct LumenArgs {
    /// The table of readings (CSV, TSV or xlsx), at one or many conditions
    data: PathBuf,
    /// The share of the first light at which life ends
    #[arg(long, default_value = "70", value_parser = percent)]
    percent: f64,
    /// Hold the exponential to 100 % at 0 h, even if the data start with a step
    #[arg(long)]
    through_start: bool,
    /// The loss that the Wiener and gamma processes describe: 1 − Φ, or −ln Φ
    #[arg(long, default_value = "linear")]
    loss: LossScale,
    /// Take this activation energy and do not fit one, as in "0.4 eV"
    #[arg(long, value_name = "ENERGY")]
    activation_energy: Option<String>,
    /// The study's thermal node that the test temperatures refer to, for decay.toml [default: the junction]
    #[arg(long)]
    node: Option<String>,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Command for LumenArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let options = with_readings!(self, FitLumenOptions: percent, through_start, loss, activation_energy, node);
        report.show(&analysis::fit_lumen(&self.data, &options, &progress::context())?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    lampwear fit joint data/white_led_lumen.csv data/white_led_colour_shift.csv --reliability 0.9")]
struct JointArgs {
    /// The table of each unit's lumen maintenance (CSV, TSV or xlsx)
    lumen: PathBuf,
    /// The table of the same units' colour shift Δu′v′; it may be the same file
    colour: PathBuf,
    /// The share of units that still work at the end of life
    #[arg(long, default_value = "0.5", value_parser = share)]
    reliability: f64,
    /// The share of the first light under which a unit has failed
    #[arg(long, default_value = "70", value_parser = percent)]
    percent: f64,
    /// The Δu′v′ from which a unit has failed
    #[arg(long, default_value = "0.007", value_parser = share, value_name = "SHIFT")]
    colour_limit: f64,
    /// How the means and covariances move with time: as a + b·t, or as exp(a + b·t)
    #[arg(long, default_value = "linear")]
    trend: TrendShape,
    /// Give the reliability at this age too, as in 20000h
    #[arg(long, value_name = "TIME")]
    at: Option<String>,
    /// Which test of the tables to fit, from 1 [default: the one with the shortest life]
    #[arg(long, value_name = "N")]
    test: Option<usize>,
    /// The Δu′v′ that 1 stands for in the colour table, such as 1e-4
    #[arg(long, value_parser = share, value_name = "SHIFT")]
    colour_scale: Option<f64>,
    /// How heat speeds up the colour shift, for colour_shift.toml, as in "0.4 eV"
    #[arg(long, value_name = "ENERGY")]
    activation_energy: Option<String>,
    /// The study's thermal node that the test temperature refers to [default: the junction]
    #[arg(long)]
    node: Option<String>,
    #[command(flatten)]
    reading: ReadingArgs,
}

impl Command for JointArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let options = with_readings!(self, FitJointOptions: reliability, percent, colour_limit, trend, at, test, colour_scale, activation_energy, node);
        report.show(&analysis::fit_joint(
            &self.lumen,
            &self.colour,
            &options,
            &progress::context(),
        )?)
    }
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    lampwear fit drift data/synthetic_resistors.csv --part Rref --limit \"5 %\" --out drift")]
struct DriftArgs {
    /// The table of aged parts (CSV, TSV or xlsx), at one or many conditions
    data: PathBuf,
    /// The law for ageing.toml [default: the one that fits best]
    #[arg(long)]
    law: Option<DriftLaw>,
    /// The change at which a part has failed; repeat it for each column [default: 20 % of a capacitance, 100 % of an ESR]
    #[arg(long, value_name = "SHARE")]
    limit: Vec<String>,
    /// The study's part that ages, for ageing.toml
    #[arg(long)]
    part: Option<String>,
    /// Which of its values drifts [default: its main one; Rser for a column of ESR]
    #[arg(long, value_name = "NAME")]
    parameter: Option<String>,
    /// The study's thermal node that the test temperatures refer to [default: the part itself]
    #[arg(long)]
    node: Option<String>,
    /// Take this activation energy and do not fit one, as in "0.7 eV"
    #[arg(long, value_name = "ENERGY")]
    activation_energy: Option<String>,
    /// Predict the readings after this age, or in this last share of the test, from the earlier ones
    #[arg(long, value_name = "AGE|SHARE")]
    hold_out: Option<String>,
    /// The temperature of the test, as in "105 degC"
    #[arg(long, value_name = "TEMPERATURE", allow_hyphen_values = true, help_heading = HEADING)]
    test_temperature: Option<String>,
    /// What the readings are
    #[arg(long, help_heading = HEADING)]
    values: Option<DriftValues>,
    #[command(flatten)]
    table: TableFlags,
}

impl Command for DriftArgs {
    fn execute(self, report: &mut Report) -> Result<()> {
        let options = FitDriftOptions {
            law: self.law,
            limit: self.limit,
            part: self.part,
            parameter: self.parameter,
            node: self.node,
            activation_energy: self.activation_energy,
            test_temperature: self.test_temperature,
            values: self.values,
            hold_out: self.hold_out,
            table: self.table.options(),
        };
        report.show(&analysis::fit_drift(&self.data, &options, &progress::context())?)
    }
}
