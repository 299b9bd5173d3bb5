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
use super::model::Model;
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

    /// The largest relative error for a lamp whose true result is `full`. It is 1 if only one of
    /// the two ways has a solution.
    pub fn error(&self, model: &Model, values: &[f64], full: Option<&Figures>) -> f64 {
        let own = self.life(model, values).ok().map(|(life, _)| Figures::of(&life));
        let figures = |it: &Figures| [it.age, it.flux, it.junction, it.driver];
        match (own.as_ref().map(figures), full.map(figures)) {
            (Some(own), Some(full)) => {
                own.into_iter().zip(full).map(|(a, b)| relative_gap(a, b)).fold(0.0, f64::max)
            }
            (None, None) => 0.0,
            _ => 1.0,
        }
    }
}

fn relative_gap(a: f64, b: f64) -> f64 {
    if a == b { 0.0 } else { (a - b).abs() / a.abs().max(b.abs()) }
}

fn pick(values: &[f64], indices: &[usize]) -> Vec<f64> {
    indices.iter().map(|&index| values[index]).collect()
}
