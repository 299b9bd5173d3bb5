//! A response surface that stands in for the circuit solver throughout one lot.
//!
//! It is a quadratic from the sampled values, part temperatures and drifted values to every
//! part's stress and every LED's light. The thermal model and the ageing are still solved for each
//! lamp. Pilot lamps depend on the seed alone, so every shard fits the same surface.

mod quadratic;
mod stand_in;
mod training;

use serde::{Deserialize, Serialize};

use super::Figures;
use super::model::{Model, TIGHTENING};
use crate::cosim::Life;
use crate::error::Result;
use quadratic::Quadratic;
use stand_in::StandIn;
pub(super) use training::train;

/// The largest relative error that the surface may make in a lamp's life, light or temperatures.
/// A life that ends on 10 % drift magnifies an error in current tenfold, so that full solves of it
/// scatter by about 0.1 % themselves.
const TOLERANCE: f64 = 5e-3;
/// The same for the currents, light and input power of one solve.
const SOLVE_TOLERANCE: f64 = 2e-3;

/// Whether a run has a surface.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    /// Why not, in words that follow "not used:".
    Unused(String),
    Used {
        pilot_lamps: usize,
        /// The largest error in test lamps that the fit had not seen, and the largest allowed.
        test_error: f64,
        tolerance: f64,
    },
}

impl Verdict {
    pub fn is_used(&self) -> bool {
        matches!(self, Self::Used { .. })
    }
}

pub(super) struct Surface {
    quadratic: Quadratic,
    /// The model's inputs that the circuit feels.
    felt: Vec<usize>,
    pub tolerance: f64,
}

impl Surface {
    /// A lamp's life, and whether the surface had any part in it: a point outside the fitted
    /// region is solved in full.
    pub fn life(&self, model: &Model, values: &[f64]) -> Result<(Life, bool)> {
        let mut stand_in = StandIn::new(&self.quadratic, model, pick(values, &self.felt));
        let life = model.life(&model.lamp(values)?, &mut stand_in)?;
        Ok((life, stand_in.has_served))
    }

    /// The largest relative error for a lamp whose full solve gave `full`. A miss may be the full
    /// solve's own scatter, so a tighter one settles it.
    pub fn error(&self, model: &Model, values: &[f64], full: &Result<Life>) -> f64 {
        let own = self.life(model, values).map(|(life, _)| life);
        let error = largest_gap(&own, full);
        if error <= self.tolerance {
            return error;
        }
        let tighter = model.lamp(values).and_then(|mut lamp| {
            lamp.settings.tolerance_scale *= TIGHTENING;
            model.life(&lamp, &mut model.driver())
        });
        if tighter.is_ok() { largest_gap(&own, &tighter) } else { error }
    }
}

/// It is 1 if only one of the two has a solution.
fn largest_gap(a: &Result<Life>, b: &Result<Life>) -> f64 {
    let figures = |life| {
        let Figures { age, flux, junction, driver, .. } = Figures::of(life);
        [age, flux, junction, driver]
    };
    match (a.as_ref().map(figures), b.as_ref().map(figures)) {
        (Ok(a), Ok(b)) => a.into_iter().zip(b).map(|(a, b)| relative_gap(a, b)).fold(0.0, f64::max),
        (Err(_), Err(_)) => 0.0,
        _ => 1.0,
    }
}

fn relative_gap(a: f64, b: f64) -> f64 {
    if a == b { 0.0 } else { (a - b).abs() / a.abs().max(b.abs()) }
}

fn pick(values: &[f64], indices: &[usize]) -> Vec<f64> {
    indices.iter().map(|&index| values[index]).collect()
}
