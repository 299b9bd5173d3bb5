//! The `thermal` commands, and the arguments that they share.

pub(crate) mod figures;
mod fit;
mod reduce;
mod solve;
mod validate;
mod zth;

use std::path::PathBuf;

use super::Command;
use super::flags::quantity;
use crate::error::{Error, Result};
use crate::input::document::Setting;
use crate::output;
use crate::report::{Report, Unit};
use crate::study::thermal::ModelFile;
use crate::study::thermal::export::Format;
use crate::thermal::{AMBIENT, Network, Place, Solver};
use crate::units::{self, Dimension};

const KELVIN: Unit = Unit::Plain("K");
const KELVIN_PER_WATT: Unit = Unit::Plain("K/W");
const WATTS: Unit = Unit::Si("W");
const SECONDS: Unit = Unit::Si("s");
const JOULES_PER_KELVIN: Unit = Unit::Si("J/K");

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
    Solve(solve::SolveArgs),
    /// Compare a model with measured temperatures
    Validate(validate::ValidateArgs),
    /// Fit a model's resistances and capacities to measured temperatures
    Fit(fit::FitArgs),
    /// Turn a heating or cooling curve into thermal impedance, Foster and Cauer models
    Zth(zth::ZthArgs),
    /// Turn a meshed or large model into a small network
    Reduce(reduce::ReduceArgs),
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
    /// A thermal model, as TOML or as a SPICE network (1 V is 1 °C, and 1 A is 1 W)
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

/// What the command line puts in place of a model's own loads.
struct Overrides {
    ambient: Option<f64>,
    heat: Vec<(Place, f64)>,
}

impl ModelArgs {
    fn read(&self, report: &mut Report) -> Result<(ModelFile, Overrides)> {
        let settings: Result<Vec<_>> =
            self.set.iter().map(|each| Setting::parse("--set", each)).collect();
        let mut file = ModelFile::read(&self.model, &settings?, report.files_read())?;
        report.title(&file.name);
        report.warn_all(file.model.warnings.clone());
        let network = file.model.network();
        let heat = self.heat.iter().map(|argument| {
            let (place, power) = placed("--heat", argument, "4 W", network)?;
            if network.is_fixed(place) {
                return Err(Error::input(format!(
                    "--heat: `{}` is held at a temperature",
                    network.name(place)
                ))
                .help("put the heat into a free node"));
            }
            Ok((
                place,
                units::parse(power, Dimension::POWER).map_err(|error| error.context("--heat"))?,
            ))
        });
        let heat: Vec<(Place, f64)> = heat.collect::<Result<_>>()?;
        let ambient = quantity("--ambient", &self.ambient, Dimension::TEMPERATURE)?;
        if ambient.is_some() && !network.feels_ambient() {
            return Err(Error::input("--ambient: nothing in this model is linked to the ambient")
                .help("name the node that stands for the room `ambient`"));
        }
        file.mapping.knows_ambient |= ambient.is_some();
        let is_replaced = |place: Place| {
            heat.iter().any(|heat| heat.0 == place)
                || (ambient.is_some() && place == Place::Node(AMBIENT))
        };
        file.mapping.loads.retain(|load| !is_replaced(load.place));
        Ok((file, Overrides { ambient, heat }))
    }
}

impl Overrides {
    fn apply(&self, mut solver: Solver) -> Solver {
        solver.set_ambient(self.ambient.unwrap_or(solver.ambient()));
        self.heat.iter().for_each(|&(place, watts)| solver.set_heat(place, watts));
        solver
    }
}

/// The place that `NODE=VALUE` names, and its value.
fn placed<'a>(
    flag: &str,
    argument: &'a str,
    example: &str,
    network: &Network,
) -> Result<(Place, &'a str)> {
    let (name, value) = argument.split_once('=').ok_or_else(|| {
        Error::input(format!("{flag} needs a node, `=` and a value"))
            .help(format!("as in {flag} \"junction={example}\""))
    })?;
    Ok((network.place(name.trim()).map_err(|error| error.context(flag))?, value.trim()))
}

/// Puts each form of a model into the output folder, and writes the files of `--export`.
fn export(
    stem: &str,
    forms: &[(Format, String)],
    paths: &[PathBuf],
    report: &mut Report,
) -> Result<()> {
    let mut staged = Vec::new();
    for path in paths {
        let (_, text) = forms.iter().find(|form| form.0 == Format::of(path)).ok_or_else(|| {
            Error::input(format!("this model cannot be written as {}", path.display()))
                .help(format!("give the file's name the ending .{}", forms[0].0.extension()))
        })?;
        staged.push(output::stage(path, text.as_bytes(), report.files_read())?);
    }
    staged.into_iter().try_for_each(output::StagedFile::commit)?;
    for (format, text) in forms {
        report.file(format!("{stem}.{}", format.extension()), text);
    }
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    if !names.is_empty() {
        report.paragraph(format!("The model is written to {}.", names.join(" and ")));
    } else if report.out().is_none() {
        report
            .paragraph(format!("Save the model with --export {stem}.{}.", forms[0].0.extension()));
    }
    Ok(())
}
