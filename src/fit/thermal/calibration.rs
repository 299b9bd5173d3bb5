//! Fits chosen values of a network to measurements, and tries the result on rows held out.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Measurements;
use super::validation::Validation;
use crate::error::{Error, Result};
use crate::numerics::{Estimate, LeastSquaresFit, Parameter, least_squares, root_mean_square};
use crate::thermal::Solver;

const MAX_PARAMETERS: usize = 60;
/// Nodes times rows times parameters; time steps count tenfold.
const MAX_WORK: f64 = 5e7;
/// Under this much work, other starting points are tried too.
const SMALL_WORK: f64 = 3e5;
const RESTARTS: usize = 4;
/// The share of a log, at its end, that is held out.
const HELD_OUT_SHARE: f64 = 0.3;

/// The network for a set of values.
pub(crate) type Build<'a> = &'a dyn Fn(&[f64]) -> Result<Solver>;

pub(crate) struct Calibration {
    pub estimates: Vec<Estimate>,
    /// Groups of values that the data cannot tell apart. A group of one has no visible effect.
    pub undetermined: Vec<Vec<usize>>,
    /// How many times wider the intervals are made, because neighbouring residuals are alike.
    pub widening: f64,
}

/// The errors on rows that a second fit never saw.
pub(crate) struct HeldOut {
    pub rows: usize,
    pub rms: f64,
    pub largest: f64,
}

pub(crate) struct Problem<'a> {
    data: &'a Measurements,
    build: Build<'a>,
    starts: &'a [f64],
    work: f64,
}

impl<'a> Problem<'a> {
    pub fn new(data: &'a Measurements, build: Build<'a>, starts: &'a [f64]) -> Result<Self> {
        let solver = build(starts)?;
        let effort = if data.times.is_some() && !solver.is_small_and_linear() { 10 } else { 1 };
        let (nodes, rows, count) = (solver.network().nodes.len(), data.rows, starts.len());
        let work = (effort * nodes) as f64 * rows as f64 * count as f64;
        if count > MAX_PARAMETERS {
            return Err(Error::input(format!(
                "{count} values would be fitted; the limit is {MAX_PARAMETERS}"
            ))
            .help("choose the ones in doubt with ‹fit›"));
        } else if work > MAX_WORK {
            return Err(Error::input(format!("fitting {count} values of {nodes} nodes to {rows} rows is past the limit of work"))
                .help("choose fewer with ‹fit›, thin out the rows, or fit the model that `thermal reduce` gives"));
        }
        Ok(Self { data, build, starts, work })
    }

    pub fn solve(&self) -> Result<Calibration> {
        let mut fit = self.search(&|_| true)?;
        let mut values = fit.values();
        if let Some(nearest) = self.nearest_equal(&fit) {
            // At the far end of a valley, where the search may have stopped, a loose value can look firm.
            fit = self.descend(&nearest, &|_| true).unwrap_or(fit);
            values = nearest;
        }
        let widening = if self.data.times.is_some() { self.widening(&fit.residuals) } else { 1.0 };
        let widened = |(estimate, value): (&Estimate, f64)| {
            let stretch = |end: f64| value * (end / estimate.value).powf(widening);
            let interval = estimate.interval.map(|(low, high)| (stretch(low), stretch(high)));
            Estimate {
                value,
                standard_error: estimate.standard_error.map(|error| error * widening),
                interval: interval.filter(|(_, high)| high.is_finite()),
            }
        };
        Ok(Calibration {
            estimates: fit.estimates.iter().zip(values).map(widened).collect(),
            undetermined: fit.undetermined,
            widening,
        })
    }

    /// Fits again, without the end of a log or every third steady point. None with too few rows.
    pub fn hold_out(&self) -> Option<HeldOut> {
        let rows = self.data.rows;
        let is_held = |row: usize| match self.data.times {
            Some(_) => row as f64 >= (1.0 - HELD_OUT_SHARE) * rows as f64,
            None => row % 3 == 2,
        };
        let readings = |held: bool| {
            let all =
                self.data.sensors.iter().flat_map(|sensor| sensor.readings.iter().enumerate());
            all.filter(|(row, reading)| reading.is_some() && is_held(*row) == held).count()
        };
        if readings(true) == 0 || readings(false) < self.starts.len() {
            return None;
        }
        let values = self.search(&|row| !is_held(row)).ok()?.values();
        let (rms, largest) =
            Validation::of((self.build)(&values).ok()?, self.data, 0.0).ok()?.overall(&is_held);
        Some(HeldOut { rows: (0..rows).filter(|&row| is_held(row)).count(), rms, largest })
    }

    /// The fit from the model's own values, unless one from elsewhere is clearly better.
    fn search(&self, counts: &dyn Fn(usize) -> bool) -> Result<LeastSquaresFit> {
        let from = |starts: &[f64]| self.descend(starts, counts);
        self.residuals(self.starts, counts)?;
        let mut best = from(self.starts);
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for _ in 0..if self.work < SMALL_WORK || best.is_err() { RESTARTS } else { 0 } {
            let moved =
                self.starts.iter().map(|start| start * random.random_range(-1.5..1.5_f64).exp());
            if let Ok(other) = from(&moved.collect::<Vec<_>>())
                && best.as_ref().map_or(true, |best| other.rms() < 0.98 * best.rms() - 1e-6)
            {
                best = Ok(other);
            }
        }
        best
    }

    fn descend(&self, starts: &[f64], counts: &dyn Fn(usize) -> bool) -> Result<LeastSquaresFit> {
        let parameters: Vec<_> = starts.iter().map(|&start| Parameter::Positive(start)).collect();
        least_squares(&|values| self.residuals(values, counts), None, &parameters)
    }

    /// Where many sets of values fit equally, the one nearest the model's own. The search alone
    /// would stop anywhere among them.
    fn nearest_equal(&self, fit: &LeastSquaresFit) -> Option<Vec<f64>> {
        let loose = fit.undetermined.concat();
        loose.first()?;
        let pull = (0.003 * fit.rms() + 1e-6) * (fit.residuals.len() as f64).sqrt();
        let residuals = |values: &[f64]| {
            let mut residuals = self.residuals(values, &|_| true)?;
            residuals.extend(
                values.iter().zip(self.starts).map(|(value, start)| pull * (value / start).ln()),
            );
            Ok(residuals)
        };
        let mut reset = fit.values();
        loose.iter().for_each(|&index| reset[index] = self.starts[index]);
        let tries = [reset, fit.values()].into_iter().filter_map(|starts| {
            let parameters: Vec<_> = starts.into_iter().map(Parameter::Positive).collect();
            least_squares(&residuals, None, &parameters).ok()
        });
        let is_equal = |near: &LeastSquaresFit| {
            root_mean_square(&near.residuals[..fit.residuals.len()]) <= 1.001 * fit.rms() + 1e-5
        };
        tries.filter(is_equal).min_by(|a, b| a.rms().total_cmp(&b.rms())).map(|near| near.values())
    }

    /// Sensor after sensor, each weighted by its uncertainty if all have one.
    fn residuals(&self, values: &[f64], counts: &dyn Fn(usize) -> bool) -> Result<Vec<f64>> {
        let (predictions, _) = self.data.replay((self.build)(values)?)?;
        let finest =
            self.data.sensors.iter().map(|sensor| sensor.uncertainty).fold(f64::INFINITY, f64::min);
        let mut residuals = Vec::with_capacity(self.data.rows * predictions.len());
        for (sensor, predictions) in self.data.sensors.iter().zip(predictions) {
            let weight = if finest > 0.0 { finest / sensor.uncertainty } else { 1.0 };
            let rows = (0..self.data.rows).filter(|&row| counts(row));
            residuals.extend(
                rows.filter_map(|row| Some(weight * (predictions[row] - sensor.readings[row]?))),
            );
        }
        Ok(residuals)
    }

    /// The root of the residuals' correlation time in rows: 1 + 2·Σρ, up to the first ρ below zero.
    fn widening(&self, residuals: &[f64]) -> f64 {
        const MOST_LAGS: usize = 500;
        let product =
            |lag: usize| residuals.iter().zip(&residuals[lag..]).map(|(a, b)| a * b).sum::<f64>();
        let (total, longest) = (product(0), residuals.len().min(self.data.rows) / 4);
        let stride = longest / MOST_LAGS + 1;
        let correlations = (stride..longest).step_by(stride).map(|lag| product(lag) / total);
        let sum: f64 = correlations.take_while(|&correlation| correlation > 0.0).sum();
        (1.0 + 2.0 * stride as f64 * sum).sqrt()
    }
}
