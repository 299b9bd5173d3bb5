//! Which inputs matter to the life: each moved on its own, and all over their spreads together.

use super::design::Design;
use super::lot::{Fate, MAX_SAMPLES, Method};
use super::montecarlo::Sampling;
use super::simulator::{Simulator, TIGHTENING};
use super::sobol::{self, Indices};
use super::solver::Verdict;
use super::{Figures, Solver, Workers};
use crate::cosim::{Coupler, Extent, follow_life};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::input::document::{Input, Setting};
use crate::reliability::{Clock, LumenSpread, Population};
use crate::study::Study;
use crate::study::role::Role;
use crate::units::Dimension;

/// What stands for sudden failures and spreads among the shares of variance.
const CHANCE: &str = "chance";
/// A temperature has no natural size; it moves by the step's share of this many kelvin.
pub(crate) const TEMPERATURE_SPAN: f64 = 100.0;
/// The most inputs that are ranked.
const MAX_INPUTS: usize = 20_000;
/// An input that moves the life by less than this share is ranked after all that move it more.
const SLIGHT: f64 = 1e-3;
/// The coupled loop's tolerance when the difference between two lives is wanted.
const FINE_KELVIN: f64 = 0.01;

/// What one input does on its own.
#[derive(Debug)]
pub(crate) struct Effect {
    pub input: Input,
    pub role: Role,
    /// Lowered, then raised. A side that the input's range or the solver rules out is `None`.
    pub sides: [Option<Side>; 2],
    /// Why a side has no solution.
    pub failure: Option<String>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Side {
    pub value: f64,
    /// Seconds: the life, or the horizon if the lamp outlasts that.
    pub age: f64,
    pub has_ended: bool,
}

#[derive(Debug)]
pub(crate) struct Ranking {
    /// Seconds: the nominal lamp's life, or the population's B10 if chance has a part in lives.
    pub life: f64,
    pub is_b10: bool,
    /// The nominal lamp's life, if it has one.
    pub wear_out: Option<f64>,
    pub warnings: Vec<Diagnostic>,
    /// What a designer can change and then the rest, the strongest of each first.
    pub effects: Vec<Effect>,
    /// The points at which laws are stated, the strongest first.
    pub references: Vec<Effect>,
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

    /// The furthest that a side with a solution moves the life.
    pub fn reach(&self, nominal: f64) -> f64 {
        self.sides.iter().flatten().map(|side| (side.age / nominal - 1.0).abs()).fold(0.0, f64::max)
    }
}

/// A study's life in seconds, or else the horizon, and whether it ends within that.
type LifeOf<'a> = &'a (dyn Fn(&Study, &mut Solver) -> Result<(f64, bool)> + Sync);

/// Moves every number of the lamp, netlist values included, by the share `step` either way.
pub(crate) fn rank(study: &Study, step: f64, seed: u64, workers: &Workers) -> Result<Ranking> {
    let job = |coupler: &mut Coupler<'_>| follow_life(coupler, Extent::EndOfLife);
    let start = |key: &str, tighter: f64, dimension| -> Result<_> {
        let own = &study.root()["simulation"][key];
        let key = format!("simulation.{key}");
        let study = study.with(&[Setting::quantity(
            &key,
            own.number().min(tighter),
            dimension,
            own.location(),
        )])?;
        let lamp = study.lamp()?;
        let mut solver = Solver::new(Some(&lamp), workers)?;
        let warnings = solver.learn(&lamp, &job, workers)?.warnings;
        Ok((solver.has_interpolated(&lamp), study, solver, warnings))
    };
    // Lives on one reduced model share its errors, which cancel. Those solved in full do not.
    let (_, study, solver, mut warnings) =
        match start("temperature_tolerance", FINE_KELVIN, Dimension::TEMPERATURE_DIFFERENCE)? {
            reduced @ (true, ..) => reduced,
            _ => start("tolerance_scale", TIGHTENING, Dimension::NUMBER)?,
        };
    let of_lamp = |study: &Study, solver: &mut Solver| {
        let figures = Figures::of(&solver.follow(&study.lamp()?, &job)?);
        Ok((figures.age, figures.life.is_some()))
    };
    // By the same path as the others, so that an input with no effect shows exactly none.
    let (life, has_ended) = of_lamp(&study, &mut solver.clone())?;
    let wear_out = has_ended.then_some(life);

    let design = Design::new(study.as_given(), seed)?;
    warnings.extend(design.reviewed());
    let mut stated = design.model.clone();
    // The scatter of LM-80 units multiplies every life alike, so it changes no rank.
    stated.lumen_spread.take_if(|spread| matches!(spread, LumenSpread::Tested { .. }));
    let is_b10 = !stated.is_certain();
    let (life, effects) = if is_b10 {
        let (lamps, more, solver) = design.whole(0.0, None, workers)?;
        warnings.extend(more);
        let b10 = |lamps: &Population| lamps.life(Clock::Burning, 0.1);
        let sketched = |study: &Study| Design::new(study.as_given(), seed)?.sketch(1, &solver);
        let (life, rough) = (comparable(b10(&lamps))?, comparable(b10(&sketched(&study)?))?);
        let of_lot = |study: &Study, _: &mut Solver| {
            let found = b10(&sketched(study)?);
            Ok((life * (found.unwrap_or(design.model.horizon) / rough), found.is_some()))
        };
        (life, effects(&study, step, (&of_lot, &solver), true, workers)?)
    } else {
        (comparable(wear_out)?, effects(&study, step, (&of_lamp, &solver), false, workers)?)
    };

    let (zeros, mut effects): (Vec<_>, Vec<_>) =
        effects.into_iter().partition(|it| it.input.value == 0.0);
    effects.sort_by(|a, b| b.reach(life).total_cmp(&a.reach(life)));
    let (references, mut effects): (Vec<_>, Vec<_>) =
        effects.into_iter().partition(|it| it.role == Role::Reference);
    effects
        .sort_by_key(|it| (it.reach(life) < SLIGHT, it.role == Role::Law || it.failure.is_some()));
    let zeros = zeros.into_iter().map(|effect| effect.input.key).collect();
    Ok(Ranking { life, is_b10, wear_out, warnings, effects, references, zeros })
}

fn comparable(life: Option<f64>) -> Result<f64> {
    life.filter(|&life| life > 0.0).ok_or_else(|| {
        Error::input("the lamp outlasts the horizon or fails at once, so it has no life to compare")
            .help("lengthen `simulation.horizon`, or check the limits in `[end_of_life]`")
    })
}

fn effects(
    study: &Study,
    step: f64,
    (life, solver): (LifeOf<'_>, &Solver),
    counts_chance: bool,
    workers: &Workers,
) -> Result<Vec<Effect>> {
    let keys = study.input_keys().into_iter();
    let keys = keys.filter(|key| counts_chance || !key.starts_with("reliability."));
    let keys: Vec<_> = keys.filter_map(|key| Some((study.role_of(&key)?, key))).collect();
    if keys.len() > MAX_INPUTS {
        return Err(Error::input(format!(
            "the lamp has more than the limit of {MAX_INPUTS} inputs"
        ))
        .help("`lampwear thermal reduce` makes a large thermal network small"));
    }
    let effect = |index: usize| {
        let ((role, key), mut study) = (&keys[index], study.clone());
        let (input, mut failure) = (study.input(key)?, None);
        // What is solved for one side serves the other.
        let mut solver = solver.clone();
        let sides = [-1.0, 1.0].map(|direction| {
            let value = input.value + direction * stride(&input, step);
            let varied = study.varied(std::slice::from_ref(&input), &[value]).ok();
            let varied = varied.filter(|varied| value != input.value && varied.lamp().is_ok())?;
            let found = life(&varied, &mut solver).inspect_err(|error| {
                // A value that its own tolerance rules out is out of range, as others are.
                if error.kind() != ErrorKind::Input || !counts_chance {
                    failure = Some(error.diagnostics()[0].message().into());
                }
            });
            found.ok().map(|(age, has_ended)| Side { value, age, has_ended })
        });
        Ok(Effect { input, role: *role, sides, failure })
    };
    workers.map("inputs", keys.len(), &effect)?.into_iter().collect()
}

fn stride(input: &Input, step: f64) -> f64 {
    match input.dimension {
        Dimension::TEMPERATURE => step * TEMPERATURE_SPAN,
        _ if input.is_integer => (step * input.value.abs()).round().max(1.0),
        _ => step * input.value.abs(),
    }
}

/// How the variance of a lot's life divides among its tolerances.
#[derive(Debug)]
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
    let mut simulator = Simulator::new(study, sampling.seed, workers)?;
    let mut groups = simulator.sampler().groups();
    // A group with no values stands for chance.
    groups.extend((!simulator.design.model.is_certain()).then(Vec::new));
    let width = groups.len() + 2;
    let lamps = sampling.samples * width;
    if lamps > MAX_SAMPLES {
        return Err(Error::input(format!(
            "this needs {lamps} lamps, past the limit of {MAX_SAMPLES}"
        ))
        .help("give fewer ‹samples›"));
    }
    let sampler = simulator.sampler().clone();
    let draws = |index: usize| {
        let (row, column) = ((index / width) as u64, index % width);
        let [mut a, b] = [2 * row, 2 * row + 1].map(|stream| sampler.scores(stream));
        match column {
            0 => {}
            1 => a = b,
            _ => groups[column - 2].iter().for_each(|&member| a[member] = b[member]),
        }
        let has_luck_of_b = column == 1 || column > 1 && groups[column - 2].is_empty();
        (sampler.values(&a), sampler.luck(2 * row + u64::from(has_luck_of_b)))
    };
    simulator.train(lamps, &draws, workers)?;
    let samples = workers.map("lamps", lamps, &|index| simulator.lamp(index, &draws).sample)?;
    // A lamp with no solution has the time zero, as it has in a lot's B10.
    let rows: Vec<Vec<f64>> =
        samples.chunks(width).map(|row| row.iter().map(|sample| sample.time_s).collect()).collect();
    let keys = |group: &Vec<usize>| match group.is_empty() {
        true => vec![CHANCE.into()],
        false => group.iter().map(|&i| sampler.variables[i].key.clone()).collect(),
    };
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
