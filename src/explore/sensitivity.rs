//! Which inputs matter to the life: each moved on its own, and all over their spreads together.

use super::lot::{Fate, MAX_SAMPLES, Method};
use super::model::{Model, TIGHTENING};
use super::montecarlo::Sampling;
use super::simulator::Simulator;
use super::sobol::{self, Indices};
use super::surface::Verdict;
use super::{Figures, Workers};
use crate::cosim::Extent;
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Input, Setting};
use crate::study::Study;
use crate::study::tolerance::describes_lamp;
use crate::units::Dimension;

/// A temperature has no natural size; it moves by the step's share of this many kelvin.
pub(crate) const TEMPERATURE_SPAN: f64 = 100.0;
/// The most inputs that are ranked.
const MAX_INPUTS: usize = 20_000;

/// What one input does on its own.
pub(crate) struct Effect {
    pub input: Input,
    /// Lowered, then raised. A side that the input's range or the solver rules out is `None`.
    pub sides: [Option<Side>; 2],
    /// Why a side has no solution.
    pub failure: Option<String>,
}

#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub value: f64,
    /// Seconds: the life, or the horizon if the lamp outlasts that.
    pub age: f64,
    pub has_ended: bool,
}

pub(crate) struct Ranking {
    pub nominal: Figures,
    pub warnings: Vec<Diagnostic>,
    /// The strongest first.
    pub effects: Vec<Effect>,
    /// The keys whose value is zero, which no percentage moves.
    pub zeros: Vec<String>,
}

impl Effect {
    /// The relative change in life when the input is raised by one step, as the mean slope over
    /// the sides that have a solution.
    pub fn change(&self, nominal: f64) -> Option<f64> {
        let [low, high] = self.sides.map(|side| side.map_or(nominal, |side| side.age));
        let sides = self.sides.iter().flatten().count();
        (sides > 0).then(|| (high - low) / nominal / sides as f64)
    }

    /// The furthest that either side moves the life. One with no solution loses all of it.
    pub fn reach(&self, nominal: f64) -> f64 {
        let moves = self.sides.iter().flatten().map(|side| (side.age / nominal - 1.0).abs());
        moves.fold(if self.failure.is_some() { 1.0 } else { 0.0 }, f64::max)
    }
}

/// Moves every number of the lamp, netlist values included, by the share `step` either way.
pub(crate) fn rank(study: &Study, step: f64, workers: &Workers) -> Result<Ranking> {
    let scale = &study.root()["simulation"]["tolerance_scale"];
    let (key, tighter) = ("simulation.tolerance_scale", scale.number().min(TIGHTENING));
    let study =
        study.with(&[Setting::quantity(key, tighter, Dimension::NUMBER, scale.location())])?;
    let model = Model::new(study.clone(), Vec::new(), Extent::EndOfLife)?;
    // By the same path as the others, so that an input with no effect shows exactly none.
    let nominal = Figures::of(&model.full_life(&[])?);
    if nominal.life.is_none_or(|life| life == 0.0) {
        return Err(Error::input(
            "the lamp outlasts the horizon or fails at once, so it has no life to compare",
        )
        .help("lengthen `simulation.horizon`, or check the limits in `[end_of_life]`"));
    }
    let mut keys = study.input_keys();
    // Moving what the lamp is judged by does not make it better.
    let is_criterion = |key: &str| key.starts_with("end_of_life.") || key.contains(".valid_");
    keys.retain(|key| describes_lamp(key) && !is_criterion(key));
    if keys.len() > MAX_INPUTS {
        return Err(Error::input(format!(
            "the lamp has more than the limit of {MAX_INPUTS} inputs"
        ))
        .help("`lampwear thermal reduce` makes a large thermal network small"));
    }
    let effects =
        workers.map("inputs", keys.len(), &|index| effect(&model, &study, &keys[index], step));
    let effects = effects.into_iter().collect::<Result<Vec<_>>>()?.into_iter();
    let (zeros, mut effects): (Vec<_>, Vec<_>) = effects.partition(|it| it.input.value == 0.0);
    effects.sort_by(|a, b| b.reach(nominal.age).total_cmp(&a.reach(nominal.age)));
    let zeros = zeros.into_iter().map(|effect| effect.input.key).collect();
    Ok(Ranking { nominal, warnings: model.nominal_life.warnings, effects, zeros })
}

fn effect(model: &Model, study: &Study, key: &str, step: f64) -> Result<Effect> {
    let mut study = study.clone();
    let (input, mut failure) = (study.input(key)?, None);
    let sides = [-1.0, 1.0].map(|direction| {
        let value = input.value + direction * stride(&input, step);
        let varied = study.varied(std::slice::from_ref(&input), &[value]).ok();
        let lamp = varied.filter(|_| value != input.value)?.lamp().ok()?;
        let life = model.life(&lamp, &mut model.driver());
        let life = life.map_err(|error| failure = Some(error.diagnostics()[0].message().into()));
        let figures = Figures::of(&life.ok()?);
        Some(Side { value, age: figures.age, has_ended: figures.life.is_some() })
    });
    Ok(Effect { input, sides, failure })
}

fn stride(input: &Input, step: f64) -> f64 {
    match input.dimension {
        Dimension::TEMPERATURE => step * TEMPERATURE_SPAN,
        _ if input.is_integer => (step * input.value.abs()).round().max(1.0),
        _ => step * input.value.abs(),
    }
}

/// How the variance of a lot's life divides among its tolerances.
pub(crate) struct Shares {
    /// The keys that vary together, and their indices; the largest total first. Empty if the life
    /// does not vary.
    pub groups: Vec<(Vec<String>, Indices)>,
    pub lamps: usize,
    pub unsolved: usize,
    pub survivors: usize,
    pub surface: Verdict,
    pub by_surface: usize,
    pub surface_errors: Vec<f64>,
}

/// Correlated inputs are swapped as one group, since no share belongs to one of them alone.
pub(crate) fn shares(study: &Study, sampling: &Sampling, workers: &Workers) -> Result<Shares> {
    let mut simulator = Simulator::new(study.clone(), sampling.seed)?;
    let groups = simulator.sampler.groups();
    let width = groups.len() + 2;
    let lamps = sampling.samples * width;
    if lamps > MAX_SAMPLES {
        return Err(Error::input(format!(
            "this needs {lamps} lamps, past the limit of {MAX_SAMPLES}"
        ))
        .help("give fewer --samples"));
    }
    if sampling.allows_surface {
        simulator.fit_surface(lamps, workers);
    }
    let sampler = &simulator.sampler;
    let values_of = |index: usize| {
        let (row, column) = ((index / width) as u64, index % width);
        let [mut a, b] = [2 * row, 2 * row + 1].map(|stream| sampler.scores(stream));
        match column {
            0 => {}
            1 => a = b,
            _ => groups[column - 2].iter().for_each(|&member| a[member] = b[member]),
        }
        sampler.values(&a)
    };
    let samples = workers.map("lamps", lamps, &|index| simulator.lamp(index, &values_of).sample);
    // A lamp with no solution has the time zero, as it has in a lot's B10.
    let rows: Vec<Vec<f64>> =
        samples.chunks(width).map(|row| row.iter().map(|sample| sample.time_s).collect()).collect();
    let keys =
        |group: &Vec<usize>| group.iter().map(|&i| sampler.variables[i].key.clone()).collect();
    let mut groups: Vec<_> =
        groups.iter().map(keys).zip(sobol::indices(&rows).unwrap_or_default()).collect();
    groups.sort_by(|a, b| b.1.total.value.total_cmp(&a.1.total.value));
    let count = |fate| samples.iter().filter(|sample| sample.fate == fate).count();
    Ok(Shares {
        groups,
        lamps,
        unsolved: count(Fate::Unsolved),
        survivors: count(Fate::Survived),
        surface: simulator.verdict.clone(),
        by_surface: samples.iter().filter(|sample| sample.method == Method::Surface).count(),
        surface_errors: samples.iter().filter_map(|sample| sample.method.error()).collect(),
    })
}
