//! Fits values of a whole lamp to its measurements.
//!
//! Solving the driver is slow, so each round fits a stand-in: the thermal model under the last
//! round's heat, with the other values' effects taken as linear. The rounds end when the coupled
//! lamp predicts what the stand-in did.

use super::readings::LampReadings;
use crate::context::Task;
use crate::cosim::Lamp;
use crate::error::{Error, Result};
use crate::fit::thermal::calibration::{Calibration, HeldOut, Meter, Problem};
use crate::fit::thermal::validation::Predictions;
use crate::thermal::Solver;

const MOST_ROUNDS: usize = 30;
/// In kelvin, between the stand-in and the lamp: what is sought, and what will do after the last
/// round, when only the circuit solver's own error is left.
const AGREEMENT: [f64; 2] = [0.01, 0.08];
/// Of a value's logarithm: large enough to step over the circuit solver's error, and downwards,
/// since an efficiency may be at its top.
const DIFFERENCE_STEP: f64 = -0.02;
/// The factor by which one round may change a value whose effect is taken as linear.
const LONGEST_STEP: f64 = 2.0;

/// Where the heat takes back more than this share of a round's change, as under thermal foldback,
/// the effects of the thermal model's values are taken from the coupled lamp too.
const STRONG_FEEDBACK: f64 = 0.15;

/// The values to fit.
pub(crate) struct LampUnknowns<'a> {
    pub starts: &'a [f64],
    /// Whether each belongs to the thermal model.
    pub is_thermal: Vec<bool>,
    pub lamp: &'a dyn Fn(&[f64]) -> Result<Lamp>,
    /// The thermal model alone.
    pub solver: &'a dyn Fn(&[f64]) -> Result<Solver>,
}

/// `weights` are the kelvin that a relative error of one counts as, for each series. Power and
/// light count only if a value outside the thermal model is fitted.
pub(crate) fn calibrate_lamp(
    readings: &LampReadings,
    unknowns: &LampUnknowns<'_>,
    weights: &[f64],
    holds_out: bool,
    task: &Task,
) -> Result<(Calibration, Option<HeldOut>)> {
    let count = unknowns.starts.len();
    let mut linear: Vec<usize> = (0..count).filter(|&index| !unknowns.is_thermal[index]).collect();
    let meters = readings.series.iter().zip(weights).map(|(series, &weight)| Meter {
        readings: &series.readings,
        weight: if linear.is_empty() || series.is_derived { 0.0 } else { weight },
    });
    let meters: Vec<Meter<'_>> = meters.collect();
    let load = |values: &[f64]| readings.loading((unknowns.lamp)(values)?, task);
    let replay =
        |values: &[f64], loading: &_| readings.replay((unknowns.solver)(values)?, loading, task);
    let mut values = unknowns.starts.to_vec();
    let mut loading = load(&values)?;
    for round in 1..=MOST_ROUNDS {
        let base = replay(&values, &loading)?;
        let nudge = |&index: &usize| {
            let mut moved = values.clone();
            moved[index] *= DIFFERENCE_STEP.exp();
            replay(&moved, &load(&moved)?)
        };
        let nudged: Vec<Predictions> = linear.iter().map(nudge).collect::<Result<_>>()?;
        let stand_in = |trial: &[f64]| {
            task.advance(1)?;
            let mut held = trial.to_vec();
            linear.iter().for_each(|&index| held[index] = values[index]);
            let mut predictions = replay(&held, &loading)?;
            for (&index, nudged) in linear.iter().zip(&nudged) {
                predictions.extrapolate(
                    &base,
                    nudged,
                    (trial[index] / values[index]).ln() / DIFFERENCE_STEP,
                );
            }
            Ok(predictions)
        };
        let problem = Problem::new(
            &readings.data,
            &meters,
            &stand_in,
            unknowns.starts,
            &(unknowns.solver)(&values)?,
        )?;
        let calibration = problem.solve()?;
        let (fitted, mut next) = (calibration.values(), calibration.values());
        for &index in &linear {
            next[index] =
                next[index].clamp(values[index] / LONGEST_STEP, values[index] * LONGEST_STEP);
        }
        let next_loading = load(&next).map_err(|error| {
            error
                .context("with the values that the readings call for")
                .unsolved()
                .help("look for another cause of the difference, and name it with ‹fit›")
        })?;
        let gap = problem.distance(&stand_in(&next)?, &replay(&next, &next_loading)?);
        if next == fitted && gap < AGREEMENT[usize::from(round == MOST_ROUNDS)] {
            return Ok((calibration, holds_out.then(|| problem.hold_out()).flatten()));
        }
        let step = problem.distance(&base, &stand_in(&next)?);
        // The differences' own error would lead the search astray along values that act as one.
        if gap > STRONG_FEEDBACK * step && calibration.undetermined.is_empty() {
            linear = (0..count).collect();
        }
        (values, loading) = (next, next_loading);
    }
    Err(Error::no_solution(format!("the fit and the coupled lamp did not agree in {MOST_ROUNDS} rounds"))
        .help("choose values that the readings determine with ‹fit›, or start from values nearer the data"))
}
