//! Nonlinear least squares by Levenberg-Marquardt.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt, TerminationReason};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use super::identifiability::Sensitivity;
use super::{Covariance, Estimate, Parameter};
use crate::error::{Error, Result};

/// Evaluations of the residuals allowed for each parameter.
const MAX_EVALUATIONS_PER_PARAMETER: usize = 300;
/// In search coordinates. Wide enough to step over the noise of a model that is itself solved.
const DIFFERENCE_STEP: f64 = 1e-4;
/// Stands for every residual where the model fails, so that the search steps back.
const FAILED_RESIDUAL: f64 = 1e100;

/// Parameter values to residuals, always as many.
pub(crate) type Residuals<'a> = &'a dyn Fn(&[f64]) -> Result<Vec<f64>>;
/// Parameter values to derivatives: a row for each residual, a column for each parameter.
pub(crate) type Jacobian<'a> = &'a dyn Fn(&[f64]) -> DMatrix<f64>;

/// The result of [`least_squares`].
#[derive(Debug, Clone)]
pub(crate) struct LeastSquaresFit {
    /// The intervals take the residuals as independent and of one variance.
    pub estimates: Vec<Estimate>,
    pub covariance: Covariance,
    /// The covariance for residuals of unit variance.
    pub unit_covariance: DMatrix<f64>,
    pub residuals: Vec<f64>,
    /// Groups of parameters that the data cannot tell apart. A group of one has no visible effect.
    pub undetermined: Vec<Vec<usize>>,
}

impl LeastSquaresFit {
    pub fn values(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.value).collect()
    }

    pub fn rms(&self) -> f64 {
        root_mean_square(&self.residuals)
    }
}

pub(crate) fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len().max(1) as f64).sqrt()
}

/// Minimises the sum of squared `residuals`. Without a `jacobian` it takes central differences.
///
/// An error from `residuals` at the first guess is passed on; later ones only turn the search back.
pub(crate) fn least_squares(
    residuals: Residuals<'_>,
    jacobian: Option<Jacobian<'_>>,
    parameters: &[Parameter],
) -> Result<LeastSquaresFit> {
    let coordinates = DVector::zeros(parameters.len());
    let first = residuals(&Parameter::values_at(parameters, coordinates.as_slice()))?;
    if first.is_empty() || parameters.is_empty() {
        return Err(Error::input("a fit needs at least one reading and one parameter"));
    }
    if !first.iter().all(|residual| residual.is_finite()) {
        return Err(Error::no_solution("the model has no finite value at the fit's first guess"));
    }
    let search = Search { residuals, jacobian, parameters, coordinates, count: first.len() };
    let (search, report) = LevenbergMarquardt::new()
        .with_ftol(1e-10)
        .with_xtol(1e-10)
        .with_scale_diag(false)
        .with_stepbound(1.0)
        .with_patience(MAX_EVALUATIONS_PER_PARAMETER)
        .minimize(search);
    let settled = report.termination.was_successful()
        || matches!(report.termination, TerminationReason::NoImprovementPossible(_));
    settled.then(|| search.finish()).flatten().ok_or_else(|| {
        Error::no_solution("the fit did not converge")
            .help("fit fewer parameters, or start from values nearer the data")
    })
}

struct Search<'a> {
    residuals: Residuals<'a>,
    jacobian: Option<Jacobian<'a>>,
    parameters: &'a [Parameter],
    coordinates: DVector<f64>,
    count: usize,
}

impl Search<'_> {
    fn residuals_at(&self, coordinates: &DVector<f64>) -> Option<DVector<f64>> {
        let values = Parameter::values_at(self.parameters, coordinates.as_slice());
        let residuals = (self.residuals)(&values).ok()?;
        let usable = residuals.len() == self.count
            && residuals.iter().all(|residual| residual.abs() < FAILED_RESIDUAL);
        usable.then(|| DVector::from_vec(residuals))
    }

    /// One-sided where the model fails on the other side.
    fn difference(&self, index: usize) -> Option<DVector<f64>> {
        let moved = |step: f64| {
            let mut coordinates = self.coordinates.clone();
            coordinates[index] += step;
            self.residuals_at(&coordinates)
        };
        let change = match (moved(DIFFERENCE_STEP), moved(-DIFFERENCE_STEP)) {
            (Some(up), Some(down)) => (up - down) / 2.0,
            (Some(up), None) => up - moved(0.0)?,
            (None, down) => moved(0.0)? - down?,
        };
        Some(change / DIFFERENCE_STEP)
    }

    fn slope(&self, index: usize) -> f64 {
        self.parameters[index].slope_at(self.coordinates[index])
    }

    fn finish(&self) -> Option<LeastSquaresFit> {
        let residuals = self.residuals_at(&self.coordinates)?;
        let sensitivity = Sensitivity::new(LeastSquaresProblem::jacobian(self)?)?;
        let freedom = self.count.saturating_sub(sensitivity.rank) as f64;
        let variance = if freedom > 0.0 { residuals.norm_squared() / freedom } else { 0.0 };
        let covariance = &sensitivity.unit_covariance * variance;
        let estimates = self.parameters.iter().enumerate().map(|(index, parameter)| {
            let coordinate = self.coordinates[index];
            parameter.estimate_from(if sensitivity.is_determined(index) {
                Estimate::with_error(coordinate, covariance[(index, index)].sqrt(), freedom)
            } else {
                Estimate::bare(coordinate)
            })
        });
        let is_logarithmic: Vec<bool> =
            self.parameters.iter().map(|each| matches!(each, Parameter::Positive(_))).collect();
        let scale = |index: usize| if is_logarithmic[index] { 1.0 } else { self.slope(index) };
        let unit_covariance =
            sensitivity.unit_covariance.map_with_location(|i, j, x| x * scale(i) * scale(j));
        let matrix = &unit_covariance * variance;
        Some(LeastSquaresFit {
            estimates: estimates.collect(),
            covariance: Covariance { matrix, is_logarithmic, degrees_of_freedom: freedom },
            unit_covariance,
            residuals: residuals.as_slice().to_vec(),
            undetermined: sensitivity.undetermined_groups(&covariance),
        })
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Search<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, coordinates: &DVector<f64>) {
        self.coordinates.copy_from(coordinates);
    }

    fn params(&self) -> DVector<f64> {
        self.coordinates.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let failed = || DVector::from_element(self.count, FAILED_RESIDUAL);
        Some(self.residuals_at(&self.coordinates).unwrap_or_else(failed))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        if let Some(jacobian) = self.jacobian {
            let values = Parameter::values_at(self.parameters, self.coordinates.as_slice());
            let mut matrix = jacobian(&values);
            for (index, mut column) in matrix.column_iter_mut().enumerate() {
                column *= self.slope(index);
            }
            return Some(matrix);
        }
        let mut matrix = DMatrix::zeros(self.count, self.parameters.len());
        for index in 0..self.parameters.len() {
            matrix.set_column(index, &self.difference(index)?);
        }
        Some(matrix)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::Parameter::{Free, Positive};

    /// NIST Statistical Reference Datasets, BoxBOD, from its harder starting point.
    #[test]
    fn matches_certified_values_and_errors() {
        let data = [(1., 109.), (2., 149.), (3., 149.), (5., 191.), (7., 213.), (10., 224.)];
        let residuals = |b: &[f64]| {
            Ok(data.iter().map(|(x, y)| b[0] * (1.0 - (-b[1] * x).exp()) - y).collect())
        };
        let jacobian = |b: &[f64]| {
            DMatrix::from_fn(6, 2, |row, column| {
                let (x, fall) = (data[row].0, (-b[1] * data[row].0).exp());
                if column == 0 { 1.0 - fall } else { b[0] * x * fall }
            })
        };
        for jacobian in [None, Some(&jacobian as Jacobian<'_>)] {
            let fit = least_squares(&residuals, jacobian, &[Positive(1.0), Positive(1.0)]).unwrap();
            let certified = [(213.809_408_89, 12.354_515_176), (0.547_237_485, 0.104_559_932)];
            for (index, (value, error)) in certified.into_iter().enumerate() {
                assert!((fit.estimates[index].value / value - 1.0).abs() < 1e-5);
                assert!((fit.estimates[index].standard_error.unwrap() / error - 1.0).abs() < 1e-4);
            }
            assert!(fit.undetermined.is_empty());
        }
    }

    #[test]
    fn names_parameters_that_only_act_as_a_sum_or_not_at_all() {
        let data = [(1.0, 6.1), (2.0, 10.9), (3.0, 16.1), (4.0, 20.9), (5.0, 26.0), (6.0, 31.0)];
        let residuals =
            |p: &[f64]| Ok(data.iter().map(|(x, y)| (p[0] + p[2]) * x + p[1] - y).collect());
        let offset = Free { start: 0.0, scale: 1.0 };
        let parameters = [Positive(1.0), offset, Positive(2.0), Positive(3.0)];
        let fit = least_squares(&residuals, None, &parameters).unwrap();
        assert_eq!(fit.undetermined, [vec![0, 2], vec![3]]);
        assert!((fit.values()[0] + fit.values()[2] - 4.9886).abs() < 1e-3);
        assert!(fit.estimates[0].interval.is_none() && fit.estimates[1].interval.is_some());
    }

    #[test]
    fn steps_back_from_where_the_model_fails() {
        let residuals = |p: &[f64]| {
            if p[0] > 2.1 {
                Err(Error::no_solution("runaway"))
            } else {
                Ok(vec![p[0].powi(4) - 16.0])
            }
        };
        let fit = least_squares(&residuals, None, &[Positive(1.0)]).unwrap();
        assert!((fit.values()[0] - 2.0).abs() < 1e-8);
        assert!(least_squares(&residuals, None, &[Positive(3.0)]).is_err());
    }
}
