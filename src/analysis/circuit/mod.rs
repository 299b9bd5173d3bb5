//! Simulates a netlist by itself.

mod class_c;
mod job;
mod results;
mod signals;
mod sketch;
mod summary;
mod waveforms;

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Answer, Notes};
use crate::circuit::{self, Options};
use crate::context::Context;
use crate::error::{Error, Files, Result};
use crate::output::StagedFile;
use crate::spice::{Deck, Knob, parse_number};
pub use class_c::{ClassCResult, CurrentHarmonic};
use job::Job;
pub use results::{CircuitPart, CircuitResult, CircuitSteadyState, CircuitStep, SolverWork};
use signals::Signal;
pub(crate) use sketch::Sketch;

/// The range of `tolerance_scale`.
const TOLERANCE_SCALES: std::ops::RangeInclusive<f64> = 1e-4..=100.0;

/// The options of [`circuit`].
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CircuitOptions {
    /// Find the periodic steady state, in place of the netlist's `.op` or `.tran`.
    pub steady: bool,
    /// Changes to parameters, elements or fields, as in `Rref=0R47` or `white.rs=0.8`.
    pub set: Vec<String>,
    /// The switch whose closing starts each cycle of a circuit with no clock.
    pub trigger: Option<String>,
    /// The elements that take the output power. By default they are the LEDs.
    pub load: Vec<String>,
    /// The signals to write and plot, as in `v(out,in)`. By default every node's voltage is written.
    pub probe: Vec<String>,
    /// Folders to search for libraries.
    pub lib_path: Vec<PathBuf>,
    /// Multiplies the solver's tolerances: 0.1 is ten times tighter.
    pub tolerance_scale: f64,
    /// A folder for `waveforms.csv` and `waveforms.raw`. Without it no waveform is kept or plotted.
    pub out: Option<PathBuf>,
}

impl Default for CircuitOptions {
    fn default() -> Self {
        Self {
            steady: false,
            set: Vec::new(),
            trigger: None,
            load: Vec::new(),
            probe: Vec::new(),
            lib_path: Vec::new(),
            tolerance_scale: 1.0,
            out: None,
        }
    }
}

/// Simulates a SPICE netlist: its `.op` or `.tran`, or its periodic steady state, at every `.step`.
pub fn circuit(
    netlist: impl AsRef<Path>,
    options: &CircuitOptions,
    context: &Context,
) -> Result<Answer<CircuitResult>> {
    Answer::of(context, |notes| options.simulate(netlist.as_ref(), context, notes))
}

impl CircuitOptions {
    fn simulate(&self, path: &Path, context: &Context, notes: &mut Notes) -> Result<CircuitResult> {
        if let Some(missing) = self.lib_path.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::input(format!("‹lib_path›: {} is not a folder", missing.display()))
                .help("name the folder that holds the library"));
        }
        let deck = Deck::read(path, &self.lib_path, notes.files())?;
        notes.warn_all(deck.warnings().iter().cloned());
        notes.warn_all(circuit::loose_ends(deck.netlist()));
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        notes.title(if deck.title().is_empty() { &name } else { deck.title() });
        let settings = self.set.iter().map(|setting| read_setting(&deck, setting));
        let settings = settings.collect::<Result<Vec<_>>>()?;
        let job = self.job(path, &deck, notes.files().clone(), context)?;
        let points = step_points(&deck, &settings);
        let is_stepped = points.len() > 1;
        let task = is_stepped.then(|| context.task("steps", Some(points.len() as u64)));
        let mut runs = Vec::with_capacity(points.len());
        for (point, number) in points.iter().zip(1..) {
            let stem = if is_stepped { format!("waveforms_{number}") } else { "waveforms".into() };
            let files = self.out.as_ref().map(|folder| folder.join(stem));
            let mut run = match job.run(&[&settings, &point[..]].concat(), files.as_deref()) {
                Err(error) if is_stepped => Err(error.context(summary::of_step(&deck, point))),
                run => run,
            }?;
            notes.warn_all(std::mem::take(&mut run.warnings));
            // Only the first step is plotted.
            if number > 1 {
                run.sketches.clear();
            }
            runs.push(run);
            task.iter().try_for_each(|task| task.advance(1))?;
        }
        notes.summary(summary::of_runs(&job, &points, &runs[0]));
        let result = CircuitResult::of(&job, &points, &mut runs);
        runs.into_iter().flat_map(|run| run.files).try_for_each(StagedFile::commit)?;
        Ok(result)
    }

    fn job<'d>(
        &self,
        path: &Path,
        deck: &'d Deck,
        inputs: Files,
        context: &'d Context,
    ) -> Result<Job<'d>> {
        if self.trigger.is_some() && !self.steady {
            return Err(Error::input("‹trigger› has no effect without ‹steady›").help("give both"));
        }
        if !TOLERANCE_SCALES.contains(&self.tolerance_scale) {
            let (tightest, loosest) = TOLERANCE_SCALES.into_inner();
            return Err(Error::input(format!("‹tolerance_scale› is {}", self.tolerance_scale))
                .help(format!("give a factor from {tightest} to {loosest}")));
        }
        let cards = deck.measurements();
        if !self.steady && !deck.has_operating_point() && deck.transient(&[])?.is_none() {
            circuit::check(deck.netlist())?;
            return Err(Error::input(format!("{} has no `.tran` or `.op`", path.display()))
                .help("add one, as in `.tran 10m`, or use ‹steady›"));
        }
        let element =
            |flag: &str, name: &str| deck.element(name).map_err(|error| error.context(flag));
        let trigger = self.trigger.as_deref().map(|name| element("‹trigger›", name)).transpose()?;
        let mut load =
            self.load.iter().map(|name| element("‹load›", name)).collect::<Result<Vec<_>>>()?;
        load.sort_unstable();
        load.dedup();
        let chosen = self.probe.iter().map(|text| Signal::read(deck, text));
        let chosen = chosen.collect::<Result<Vec<_>>>()?;
        let signals = match self.out {
            None => Vec::new(),
            Some(_) if chosen.is_empty() => signals::usual(deck, cards),
            Some(_) => chosen,
        };
        let options = Options { tolerance_scale: self.tolerance_scale, trigger };
        Ok(Job { deck, cards, is_steady: self.steady, options, load, signals, inputs, context })
    }
}

fn read_setting(deck: &Deck, setting: &str) -> Result<(Knob, f64)> {
    let remedy = "write a name and a SPICE number, as in ‹set=Rref=0.47› or ‹set=temp=85›";
    let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
    // A space may stand before the unit, as it does in a study.
    let Some(value) = parse_number(&value.replace(' ', "")) else {
        return Err(Error::input(format!("‹set› {setting} gives no number")).help(remedy));
    };
    if name.trim().eq_ignore_ascii_case("temp")
        && setting.trim_end().ends_with(['K', 'k', 'F', 'f'])
    {
        return Err(Error::input(format!("‹set› {setting} is not in °C")).help(remedy));
    }
    Ok((deck.knob(name).map_err(|error| error.context("‹set›"))?, value))
}

/// Every combination of the `.step`s, the first changing fastest. A setting takes the place of a step.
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
