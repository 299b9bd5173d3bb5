//! The `circuit` command.

mod analysis;
mod plots;
mod results;
mod signals;
mod waveforms;

use std::path::PathBuf;

use super::Command;
use crate::circuit::{self, Options};
use crate::error::{Error, Result};
use crate::output::StagedFile;
use crate::report::Report;
use crate::spice::{Deck, Knob, parse_number};
use analysis::{Job, Run};
use signals::Signal;

/// The range of --tolerance-scale.
const TOLERANCE_SCALES: std::ops::RangeInclusive<f64> = 1e-4..=100.0;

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
        if let Some(missing) = self.lib_path.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::input(format!("--lib-path: {} is not a folder", missing.display()))
                .help("name the folder that holds the library"));
        }
        let deck = Deck::read(&self.path, &self.lib_path, report.files_read())?;
        report.warn_all(deck.warnings().iter().cloned());
        report.warn_all(circuit::loose_ends(deck.netlist()));
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        report.title(if deck.title().is_empty() { &name } else { deck.title() });
        let settings = self.set.iter().map(|setting| read_setting(&deck, setting));
        let settings = settings.collect::<Result<Vec<_>>>()?;
        self.set.iter().for_each(|setting| report.input("--set", setting));
        let job = self.job(&deck, report)?;
        let points = step_points(&deck, &settings);
        let mut runs = Vec::with_capacity(points.len());
        for (index, point) in points.iter().enumerate() {
            let stem = if points.len() > 1 {
                format!("waveforms_{}", index + 1)
            } else {
                "waveforms".into()
            };
            let files = report.out().map(|folder| folder.join(stem));
            let run = job.run(&[&settings, &point[..]].concat(), files.as_deref());
            let mut run = match run {
                Err(error) if points.len() > 1 => {
                    Err(error.context(results::describe_step(&deck, point)))
                }
                run => run,
            }?;
            report.warn_all(std::mem::take(&mut run.warnings));
            if index == 0 {
                results::fill(report, &job, &run);
                plots::draw(report, &job, &run);
            }
            runs.push(Run { sketches: Vec::new(), ..run });
        }
        if points.len() > 1 {
            results::fill_steps(report, &job, &points, &runs);
        }
        runs.into_iter().flat_map(|run| run.files).try_for_each(StagedFile::commit)
    }
}

impl CircuitArgs {
    fn job<'d>(&self, deck: &'d Deck, report: &Report) -> Result<Job<'d>> {
        if !TOLERANCE_SCALES.contains(&self.tolerance_scale) {
            let (tightest, loosest) = TOLERANCE_SCALES.into_inner();
            return Err(Error::input(format!("--tolerance-scale is {}", self.tolerance_scale))
                .help(format!("give a factor from {tightest} to {loosest}")));
        }
        let cards = deck.measurements()?;
        if !self.steady && !deck.has_operating_point() && deck.transient(&[])?.is_none() {
            circuit::check(deck.netlist())?;
            return Err(Error::input(format!("{} has no `.tran` or `.op`", self.path.display()))
                .help("add one, as in `.tran 10m`, or use --steady"));
        }
        let element =
            |flag: &str, name: &str| deck.element(name).map_err(|error| error.context(flag));
        let trigger = self.trigger.as_deref().map(|name| element("--trigger", name)).transpose()?;
        let mut load =
            self.load.iter().map(|name| element("--load", name)).collect::<Result<Vec<_>>>()?;
        load.sort_unstable();
        load.dedup();
        let chosen = self.probe.iter().map(|text| Signal::read(deck, text));
        let chosen = chosen.collect::<Result<Vec<_>>>()?;
        let signals = match report.out() {
            None => Vec::new(),
            Some(_) if chosen.is_empty() => signals::usual(deck, cards),
            Some(_) => chosen,
        };
        let options = Options { tolerance_scale: self.tolerance_scale, trigger };
        Ok(Job { deck, cards, is_steady: self.steady, options, load, signals })
    }
}

fn read_setting(deck: &Deck, setting: &str) -> Result<(Knob, f64)> {
    let remedy = "write a name and a SPICE number, as in --set Rref=0.47 or --set temp=85";
    let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
    // A space may stand before the unit, as it does in a study.
    let Some(value) = parse_number(&value.replace(' ', "")) else {
        return Err(Error::input(format!("--set {setting} gives no number")).help(remedy));
    };
    if name.trim().eq_ignore_ascii_case("temp")
        && setting.trim_end().ends_with(['K', 'k', 'F', 'f'])
    {
        return Err(Error::input(format!("--set {setting} is not in °C")).help(remedy));
    }
    Ok((deck.knob(name).map_err(|error| error.context("--set"))?, value))
}

/// Every combination of the `.step`s, the first changing fastest. --set takes the place of a step.
fn step_points(deck: &Deck, settings: &[(Knob, f64)]) -> Vec<Vec<(Knob, f64)>> {
    let mut points = vec![Vec::new()];
    for sweep in deck.sweeps().iter().filter(|sweep| settings.iter().all(|set| set.0 != sweep.knob))
    {
        let with = |&value: &f64| {
            points.iter().map(move |point| [point, &[(sweep.knob, value)][..]].concat())
        };
        points = sweep.values.iter().flat_map(with).collect();
    }
    points
}
