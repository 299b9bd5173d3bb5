//! One law for the decay rates of all tests: Arrhenius in temperature, a power of the current.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::Exponential;
use crate::ageing::arrhenius;
use crate::error::Diagnostic;
use crate::fit::optical::Test;
use crate::fit::optical::readings::Levels;
use crate::numerics::{Covariance, Estimate, Line};
use crate::units::{BOLTZMANN, ELECTRON_VOLT};

/// The tests depart from the law when chance would leave such residuals less often than this.
const DEPARTURE: f64 = 0.01;
/// No rate is weighted as if it were known better than this, relatively.
const BEST_PRECISION: f64 = 1e-4;

/// rate(T, I) = rate·exp(−(Ea/k)(1/T − 1/at))·(I/at_current)ⁿ, fitted to the logarithms of the
/// tests' rates, each weighted by its precision.
#[derive(Debug, Clone)]
pub(crate) struct Accelerated {
    /// Per second, at the middle of the tested conditions.
    pub rate: Estimate,
    pub at: Option<f64>,
    pub at_current: Option<f64>,
    /// In joules; `None` where the tests cannot tell.
    pub activation_energy: Option<Estimate>,
    /// The rate at infinite temperature and `at_current`.
    pub prefactor: Option<Estimate>,
    pub current_exponent: Option<Estimate>,
    /// The mean of the curves' values at time zero.
    pub initial: f64,
    /// Of the rate, then of the activation energy in eV and of the exponent where those were
    /// fitted, and last of `initial`.
    pub covariance: Covariance,
}

/// Weighted linear least squares on values that come with their own variances.
struct Weighted {
    /// Turns the values into the coefficients.
    solver: DMatrix<f64>,
    values: DVector<f64>,
    variances: Vec<f64>,
    freedoms: Vec<f64>,
    /// Whether the variances were taken from the residuals, and so share their degrees of freedom.
    is_pooled: bool,
}

impl Weighted {
    fn new(design: &DMatrix<f64>, values: DVector<f64>, errors: &[(f64, f64)]) -> Option<Self> {
        let solver = |weights: &[f64]| {
            let weighted = design.transpose().map_with_location(|_, row, x| x * weights[row]);
            Some((&weighted * design).try_inverse()? * weighted)
        };
        let (variances, freedoms): (Vec<f64>, Vec<f64>) = errors.iter().copied().unzip();
        let weights: Vec<f64> =
            variances.iter().map(|v| v.max(BEST_PRECISION.powi(2)).recip()).collect();
        let spare = (design.nrows() - design.ncols()) as f64;
        let own = solver(&weights)?;
        let residuals = &values - design * (&own * &values);
        let misfit: f64 = residuals.iter().zip(&weights).map(|(r, weight)| r * r * weight).sum();
        let least_freedom = freedoms.iter().copied().fold(f64::INFINITY, f64::min);
        let is_chance = FisherSnedecor::new(spare, least_freedom)
            .is_ok_and(|chance| chance.sf(misfit / spare) > DEPARTURE);
        if spare == 0.0 || is_chance {
            return Some(Self { solver: own, values, variances, freedoms, is_pooled: false });
        }
        let solver = solver(&vec![1.0; weights.len()])?;
        let variance = (&values - design * (&solver * &values)).norm_squared() / spare;
        let (variances, freedoms) = (vec![variance; weights.len()], vec![spare; weights.len()]);
        Some(Self { solver, values, variances, freedoms, is_pooled: true })
    }

    /// A weighted sum of the coefficients.
    fn estimate(&self, terms: &[(usize, f64)]) -> Estimate {
        let (value, variance, freedom) = self.sum(terms);
        Estimate::with_error(value, variance.sqrt(), freedom)
    }

    /// Its value, its variance, and Satterthwaite's degrees of freedom.
    fn sum(&self, terms: &[(usize, f64)]) -> (f64, f64, f64) {
        let (mut value, mut variance, mut uncertainty) = (0.0, 0.0, 0.0);
        for (row, freedom) in self.freedoms.iter().enumerate() {
            let share: f64 =
                terms.iter().map(|&(term, weight)| weight * self.solver[(term, row)]).sum();
            value += share * self.values[row];
            variance += share * share * self.variances[row];
            uncertainty += (share * share * self.variances[row]).powi(2) / freedom;
        }
        let freedom =
            if self.is_pooled { self.freedoms[0] } else { variance * variance / uncertainty };
        (value, variance, if freedom.is_nan() { 0.0 } else { freedom + 1e-9 })
    }

    /// Of the coefficients and of the mean of the curves' initial values, which errs with their rates.
    fn covariance(&self, curves: &[&Exponential]) -> Covariance {
        let (terms, count) = self.solver.shape();
        // Each test has two independent errors: its rate's, and the rest of its initial value's.
        let root = DMatrix::from_fn(terms + 1, 2 * count, |row, column| {
            let (test, is_of_rate) = (column / 2, column % 2 == 0);
            let Exponential { initial, correlation, .. } = *curves[test];
            let of_initial = initial.standard_error.unwrap_or(0.0) / count as f64;
            match (row < terms, is_of_rate) {
                (true, true) => self.solver[(row, test)] * self.variances[test].sqrt(),
                (true, false) => 0.0,
                (false, true) => of_initial * correlation,
                (false, false) => of_initial * (1.0 - correlation * correlation).max(0.0).sqrt(),
            }
        });
        let freedoms = (0..terms).map(|term| self.sum(&[(term, 1.0)]).2);
        Covariance {
            matrix: &root * root.transpose(),
            is_logarithmic: (0..=terms).map(|row| row == 0).collect(),
            degrees_of_freedom: freedoms.fold(f64::INFINITY, f64::min),
        }
    }
}

impl Accelerated {
    pub(super) fn fit(
        tests: &[Test],
        curves: &[Exponential],
        given_energy: Option<f64>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let (tests, curves): (Vec<&Test>, Vec<&Exponential>) =
            tests.iter().zip(curves).filter(|(_, curve)| curve.rate.value > 0.0).unzip();
        let count = Some(tests.len() as f64).filter(|&count| count > 0.0)?;
        let temperatures: Option<Vec<f64>> = tests.iter().map(|test| test.temperature).collect();
        let currents: Option<Vec<f64>> = tests.iter().map(|test| test.current).collect();
        let middle = |values: &Vec<f64>| {
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            sorted[sorted.len() / 2]
        };
        let (at, at_current) = (temperatures.as_ref().map(middle), currents.as_ref().map(middle));
        let given_energy = given_energy.filter(|_| at.is_some());
        // The terms whose coefficients are the activation energy in eV and the exponent.
        let heat = |kelvin: f64, at: f64| ELECTRON_VOLT / BOLTZMANN * (at.recip() - kelvin.recip());
        let heats: Option<Vec<f64>> = temperatures.zip(at).and_then(|(all, at)| {
            let varies = Levels::of_temperatures(all.iter().copied()).len() > 1;
            (varies && given_energy.is_none())
                .then(|| all.iter().map(|&kelvin| heat(kelvin, at)).collect())
        });
        let mut drives = currents.zip(at_current).and_then(|(all, at)| {
            let varies = Levels::of_currents(all.iter().copied()).len() > 1;
            varies.then(|| all.iter().map(|amperes| (amperes / at).ln()).collect::<Vec<_>>())
        });
        if heats.as_deref().zip(drives.as_deref()).is_some_and(move_together) {
            warnings.push(
                Diagnostic::warning("stresses_confounded", "temperature and current rise together in these tests, so all the acceleration is put down to temperature")
                    .help("add a test that changes only one of them, or give ‹activation_energy›"),
            );
            drives = None;
        }
        let columns: Vec<&Vec<f64>> = heats.iter().chain(&drives).collect();
        let design = DMatrix::from_fn(tests.len(), 1 + columns.len(), |row, column| {
            if column == 0 { 1.0 } else { columns[column - 1][row] }
        });
        let known = |test: &Test| match (given_energy, test.temperature, at) {
            (Some(energy), Some(kelvin), Some(at)) => arrhenius(energy, kelvin, at),
            _ => 1.0,
        };
        let values = DVector::from_fn(tests.len(), |row, _| {
            (curves[row].rate.value / known(tests[row])).ln()
        });
        let error = |curve: &&Exponential| {
            let relative = curve.rate.standard_error.map_or(0.0, |error| error / curve.rate.value);
            (relative * relative, curve.degrees_of_freedom)
        };
        let fit = Weighted::new(&design, values, &curves.iter().map(error).collect::<Vec<_>>())?;
        if fit.is_pooled {
            warnings.push(Diagnostic::warning("rates_depart_from_law", 
                "the tests' rates depart from one law by more than their own errors; the intervals allow for that",
            ));
        }
        let fitted_energy = heats.is_some().then(|| fit.estimate(&[(1, ELECTRON_VOLT)]));
        let prefactor = at
            .filter(|_| heats.is_some())
            .map(|at| fit.estimate(&[(0, 1.0), (1, heat(f64::INFINITY, at))]).exp());
        Some(Self {
            rate: fit.estimate(&[(0, 1.0)]).exp(),
            at,
            at_current,
            activation_energy: fitted_energy.or(given_energy.map(Estimate::bare)),
            prefactor,
            current_exponent: drives.is_some().then(|| fit.estimate(&[(columns.len(), 1.0)])),
            initial: curves.iter().map(|curve| curve.initial.value).sum::<f64>() / count,
            covariance: fit.covariance(&curves),
        })
    }

    /// Per second. A condition that is unknown, or that the law ignores, has no effect.
    pub fn rate_at(&self, temperature: Option<f64>, current: Option<f64>) -> f64 {
        let heat = self.activation_energy.zip(temperature.zip(self.at));
        let drive = self.current_exponent.zip(current.zip(self.at_current));
        self.rate.value
            * heat.map_or(1.0, |(energy, (kelvin, at))| arrhenius(energy.value, kelvin, at))
            * drive.map_or(1.0, |(exponent, (amperes, at))| (amperes / at).powf(exponent.value))
    }
}

/// Whether one term is so nearly a straight line of the other that their effects cannot be parted.
fn move_together((heats, drives): (&[f64], &[f64])) -> bool {
    let points: Vec<(f64, f64)> = heats.iter().copied().zip(drives.iter().copied()).collect();
    Line::fit(&points).is_none_or(|line| line.r_squared > 0.98)
}
