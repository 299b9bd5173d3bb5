//! Maximum-likelihood estimates by the Nelder-Mead search, with intervals from the curvature.

use argmin::core::{CostFunction, IterState, Problem, Solver, State};
use argmin::solver::neldermead::NelderMead;
use nalgebra::DMatrix;

use super::{Estimate, Parameter};
use crate::error::{Error, Result};

const MAX_SIMPLEX_ITERATIONS: usize = 20_000;
/// In search coordinates.
const CURVATURE_STEP: f64 = 1e-3;

/// The result of [`maximum_likelihood`].
#[derive(Debug, Clone)]
pub(crate) struct LikelihoodFit {
    /// Without intervals where the likelihood has no peak.
    pub estimates: Vec<Estimate>,
    pub log_likelihood: f64,
}

#[derive(Clone, Copy)]
struct Surface<'a> {
    log_likelihood: &'a dyn Fn(&[f64]) -> f64,
    parameters: &'a [Parameter],
}

impl Surface<'_> {
    fn depth(&self, coordinates: &[f64]) -> f64 {
        let value = (self.log_likelihood)(&Parameter::values_at(self.parameters, coordinates));
        if value.is_finite() { -value } else { f64::MAX }
    }

    fn descend(self, from: &[f64], size: f64) -> Option<Vec<f64>> {
        let corner = |moved: usize| {
            from.iter().enumerate().map(|(i, x)| if i == moved { x + size } else { *x }).collect()
        };
        let mut solver: NelderMead<Vec<f64>, f64> =
            NelderMead::new((0..=from.len()).map(corner).collect())
                .with_sd_tolerance(1e-13 * self.depth(from).abs().max(1.0))
                .ok()?;
        let mut problem = Problem::new(self);
        let (mut state, _) = solver.init(&mut problem, IterState::new()).ok()?;
        for _ in 0..MAX_SIMPLEX_ITERATIONS {
            (state, _) = solver.next_iter(&mut problem, state).ok()?;
            if Solver::<Self, _>::terminate(&mut solver, &state).terminated() {
                return state.param;
            }
        }
        None
    }

    fn curvature(&self, at: &[f64]) -> DMatrix<f64> {
        DMatrix::from_fn(at.len(), at.len(), |i, j| {
            let corner = |along_i: f64, along_j: f64| {
                let mut point = at.to_vec();
                point[i] += along_i * CURVATURE_STEP;
                point[j] += along_j * CURVATURE_STEP;
                along_i * along_j * self.depth(&point)
            };
            (corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0))
                / (2.0 * CURVATURE_STEP).powi(2)
        })
    }
}

impl CostFunction for Surface<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, coordinates: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.depth(coordinates))
    }
}

/// Maximises a log-likelihood of a few parameters. Where it is not finite, the search turns back.
pub(crate) fn maximum_likelihood(
    log_likelihood: &dyn Fn(&[f64]) -> f64,
    parameters: &[Parameter],
) -> Result<LikelihoodFit> {
    let surface = Surface { log_likelihood, parameters };
    // A simplex can collapse before the peak; a second one starts with its full shape.
    let peak = surface
        .descend(&vec![0.0; parameters.len()], 0.5)
        .and_then(|near| surface.descend(&near, 0.01))
        .filter(|peak| surface.depth(peak) < f64::MAX)
        .ok_or_else(|| Error::no_solution("the likelihood has no maximum that could be found"))?;
    let covariance = surface.curvature(&peak).cholesky().map(|factors| factors.inverse());
    let estimates = parameters.iter().enumerate().map(|(i, parameter)| {
        let error = covariance.as_ref().map_or(f64::NAN, |matrix| matrix[(i, i)].sqrt());
        parameter.estimate_from(Estimate::with_error(peak[i], error, f64::INFINITY))
    });
    Ok(LikelihoodFit { estimates: estimates.collect(), log_likelihood: -surface.depth(&peak) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_normal_sample_gives_its_closed_form_estimates() {
        let sample = [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0];
        let log_likelihood = |p: &[f64]| {
            sample.iter().map(|x| -p[1].ln() - 0.5 * ((x - p[0]) / p[1]).powi(2)).sum::<f64>()
        };
        let parameters = [Parameter::Free { start: 0.0, scale: 1.0 }, Parameter::Positive(10.0)];
        let fit = maximum_likelihood(&log_likelihood, &parameters).unwrap();
        for (estimate, (value, error)) in
            fit.estimates.iter().zip([(5.0, 0.5f64.sqrt()), (2.0, 0.5)])
        {
            assert!((estimate.value - value).abs() < 1e-5);
            assert!((estimate.standard_error.unwrap() - error).abs() < 1e-4);
        }
    }
}
