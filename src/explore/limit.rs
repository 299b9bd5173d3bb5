//! The value of one key at which a study just meets its requirements.

use super::montecarlo::{MonteCarlo, Sampling};
use super::{Figures, Shard, Workers};
use crate::context::Task;
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::Input;
use crate::numerics::find_root;
use crate::study::Study;
use crate::study::requirement::Requirement;
use crate::units::{self, Converter, Dimension};

/// How many times the search doubles its distance from the study's value.
const DOUBLINGS: i32 = 7;
/// Its first distances: in kelvin for a temperature, else as the logarithm of a ratio. The last
/// are 128 K and a ratio of about 600.
const FIRST_TEMPERATURE_STRIDE: f64 = 2.0;
const FIRST_LOG_STRIDE: f64 = 0.1;
/// How many equal parts a stated range is examined in.
const RANGE_PARTS: usize = 8;
/// The significant figures of the answer, and the resolution of a temperature in kelvin.
const FIGURES: f64 = 4.0;
const TEMPERATURE_RESOLUTION: f64 = 0.01;

/// The study at one value.
#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub value: f64,
    /// For each requirement, what was found; or why there is no solution.
    pub found: Result<Vec<Option<f64>>>,
    pub figures: Option<Figures>,
    pub warnings: Vec<Diagnostic>,
    /// The least of the requirements' margins, and -1 with no solution.
    pub margin: f64,
}

impl Trial {
    pub fn is_met(&self) -> bool {
        self.margin >= 0.0
    }
}

pub(crate) struct Limit {
    /// Meets the requirements, at a value that [`units::format`] gives exactly.
    pub inside: Trial,
    /// The nearest value tried that does not.
    pub outside: Trial,
}

pub(crate) struct Search<'a> {
    pub study: &'a Study,
    pub input: &'a Input,
    pub requirements: &'a [Requirement],
    /// For requirements on the lot. Every trial has the same seed, so B10 moves smoothly.
    pub sampling: &'a Sampling,
    pub workers: &'a Workers,
    /// Counts the trials.
    pub task: Task,
    /// All so far.
    pub trials: Vec<Trial>,
}

impl Search<'_> {
    /// The limit nearest to the study's own value; `None` if every trial gave the same verdict.
    pub fn find(&mut self, range: Option<[f64; 2]>) -> Result<Option<Limit>> {
        let bracket = match range {
            Some(range) => self.bracket_within(range),
            None => self.bracket_around()?,
        };
        let Some([a, b]) = bracket else {
            return match self.trials.iter().find(|trial| trial.found.is_ok()) {
                Some(_) => Ok(None),
                None => self.trials[0].found.clone().map(|_| None),
            };
        };
        let (mut inside, mut outside) = if a.is_met() { (a, b) } else { (b, a) };
        // The resolution follows the answer, which may be decades from where the search began.
        for _ in 0..3 {
            let (from, to) = (inside.value, outside.value);
            let tolerance = 0.25 * self.resolution(from.abs().max(to.abs()));
            if (to - from).abs() <= 4.0 * tolerance {
                break;
            }
            let mut margin = |value| {
                let trial = self.trial(value);
                let margin = trial.margin;
                if (trial.value - inside.value) * (trial.value - outside.value) < 0.0 {
                    let end = if trial.is_met() { &mut inside } else { &mut outside };
                    *end = trial;
                }
                // A margin of exactly zero still counts as met.
                Ok(if margin == 0.0 { f64::MIN_POSITIVE } else { margin })
            };
            find_root(&mut margin, from, to, tolerance)?;
        }
        Ok(Some(Limit { inside: self.rounded(inside, &outside)?, outside }))
    }

    /// The bracket nearest to the study's value, among equal parts of `range`.
    fn bracket_within(&mut self, [from, to]: [f64; 2]) -> Option<[Trial; 2]> {
        let by_ratio = from * to > 0.0 && self.input.dimension != Dimension::TEMPERATURE;
        let value = |part: usize| match part as f64 / RANGE_PARTS as f64 {
            _ if part == RANGE_PARTS => to,
            share if by_ratio => from * (to / from).powf(share),
            share => from + (to - from) * share,
        };
        let trials: Vec<_> = (0..=RANGE_PARTS).map(|part| self.trial(value(part))).collect();
        let distance =
            |pair: &&[Trial]| (pair[0].value + pair[1].value - 2.0 * self.input.value).abs();
        let brackets = trials.windows(2).filter(|pair| pair[0].is_met() != pair[1].is_met());
        let nearest = brackets.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some([nearest[0].clone(), nearest[1].clone()])
    }

    /// Walks outward both ways in growing strides.
    fn bracket_around(&mut self) -> Result<Option<[Trial; 2]>> {
        let Input { value: nominal, dimension, range, is_integer, ref key, .. } = *self.input;
        if nominal == 0.0 {
            return Err(Error::input(format!("`{key}` is zero, which gives the search no scale"))
                .help(format!("say where to look: give ‹vary› as \"{key}=FROM..TO\"")));
        }
        let start = self.trial(nominal);
        let mut fronts = [start.clone(), start];
        for doubling in 0..DOUBLINGS {
            for (front, direction) in fronts.iter_mut().zip([1.0, -1.0]) {
                let stride = direction * 2f64.powi(doubling);
                let mut value = match dimension {
                    Dimension::TEMPERATURE => nominal + FIRST_TEMPERATURE_STRIDE * stride,
                    _ => nominal * (FIRST_LOG_STRIDE * stride).exp(),
                };
                value = if is_integer { value.round() } else { value }.clamp(range.low, range.high);
                if !range.contains(value) {
                    value += 0.01 * (front.value - value);
                }
                let next = self.trial(value);
                if next.is_met() != front.is_met() {
                    return Ok(Some([front.clone(), next]));
                }
                *front = next;
            }
        }
        Ok(None)
    }

    /// The smallest difference in SI that the answer shows, near `value`.
    fn resolution(&self, value: f64) -> f64 {
        let unit = Converter::shown(self.input.dimension);
        match self.input.dimension {
            Dimension::TEMPERATURE => TEMPERATURE_RESOLUTION,
            _ if self.input.is_integer => 1.0,
            _ => unit.to_si(10f64.powf(unit.express(value).abs().log10().floor() + 1.0 - FIGURES)),
        }
    }

    /// Rounds to the safe side, and tries the very number that the user will feed back.
    fn rounded(&mut self, inside: Trial, outside: &Trial) -> Result<Trial> {
        let (dimension, unit) = (self.input.dimension, Converter::shown(self.input.dimension));
        let resolution = self.resolution(inside.value.abs().max(outside.value.abs()));
        let step =
            (unit.express(resolution) - unit.express(0.0)).copysign(inside.value - outside.value);
        let first = (unit.express(inside.value) / step - 1e-6).ceil();
        // The solver's own small errors can make the first few miss.
        for further in [0.0, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0] {
            let shown = (first + further) * step;
            let value = units::parse(&units::format(unit.to_si(shown), dimension), dimension)?;
            let trial = self.trial(if shown == 0.0 { unit.to_si(0.0) } else { value });
            if trial.is_met() {
                return Ok(trial);
            }
        }
        let near = units::format(inside.value, dimension);
        Err(Error::no_solution(format!("the requirements are met and missed by turns near {near}"))
            .help("look at that stretch with `lampwear sweep`"))
    }

    fn trial(&mut self, value: f64) -> Trial {
        let value = if self.input.is_integer { value.round() } else { value };
        if let Some(known) = self.trials.iter().find(|trial| trial.value == value) {
            return known.clone();
        }
        let (found, figures, warnings) = match self.measure(value) {
            Ok((found, figures, warnings)) => (Ok(found), Some(figures), warnings),
            Err(error) => (Err(error), None, Vec::new()),
        };
        let margin = found.as_ref().map_or(-1.0, |found| {
            let margins = self.requirements.iter().zip(found).map(|(it, &found)| it.margin(found));
            margins.fold(f64::INFINITY, f64::min)
        });
        tracing::info!(value, margin, "trial");
        let trial = Trial { value, found, figures, warnings, margin };
        self.trials.push(trial.clone());
        trial
    }

    fn measure(&self, value: f64) -> Result<(Vec<Option<f64>>, Figures, Vec<Diagnostic>)> {
        self.task.advance(1)?;
        let study = self.study.varied(std::slice::from_ref(self.input), &[value])?;
        let (figures, warnings) =
            self.workers.install(|| Figures::of_run(&study, &self.workers.context))?;
        let found = if self.requirements.iter().any(|it| it.measure.is_of_lot()) {
            let lot = MonteCarlo::prepare(&study, self.sampling, Shard::WHOLE, self.workers)?;
            let lot = lot.solve(self.workers)?;
            let of = |it: &Requirement| match it.measure.is_of_lot() {
                true => lot.found(it),
                false => figures.found(it, study.burning_share()),
            };
            self.requirements.iter().map(of).collect()
        } else {
            self.requirements.iter().map(|it| figures.found(it, study.burning_share())).collect()
        };
        Ok((found, figures, warnings))
    }
}
