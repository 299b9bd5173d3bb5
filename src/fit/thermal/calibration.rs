//! Fits chosen values of a network to measurements, and tries the result on rows held out.

use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::measurements::Measurements;
use super::validation::{Predictions, Validation};
use crate::error::{Error, Result};
use crate::numerics::{
    Covariance, Estimate, LeastSquaresFit, NORMAL_95, Parameter, least_squares, root_mean_square,
    student_95,
};
use crate::thermal::Solver;

const MAX_PARAMETERS: usize = 60;
/// Nodes times rows times parameters; time steps count tenfold.
const MAX_WORK: f64 = 5e7;
/// Under this much work, other starting points are tried too.
const SMALL_WORK: f64 = 3e5;
/// Of a value's logarithm.
const DIFFERENCE_STEP: f64 = 1e-4;
const RESTARTS: usize = 4;
/// The share of a log, at its end, that is held out.
const HELD_OUT_SHARE: f64 = 0.3;

/// The predictions for a set of values.
pub(crate) type Predict<'a> = &'a dyn Fn(&[f64]) -> Result<Predictions>;

/// Readings of a lamp's power or light, whose errors are relative.
pub(crate) struct Meter<'a> {
    pub readings: &'a [Option<f64>],
    /// The kelvin that a relative error of one counts as; zero leaves them out.
    pub weight: f64,
}

pub(crate) struct Calibration {
    pub estimates: Vec<Estimate>,
    /// Groups of values that the data cannot tell apart. A group of one has no visible effect.
    pub undetermined: Vec<Vec<usize>>,
    /// How many times wider the intervals are made, because neighbouring residuals are alike.
    pub widening: f64,
    /// For each value, the half-width of the 95 % interval that the sensors' uncertainty adds.
    pub sensor_margins: Vec<Option<f64>>,
    /// From the residuals and the sensors' uncertainty together.
    pub covariance: Covariance,
}

impl Calibration {
    pub fn values(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.value).collect()
    }

    pub fn is_determined(&self, index: usize) -> bool {
        self.undetermined.iter().all(|group| !group.contains(&index))
    }
}

/// The errors on rows that a second fit never saw.
pub(crate) struct HeldOut {
    pub rows: usize,
    pub rms: f64,
    pub largest: f64,
}

pub(crate) struct Problem<'a> {
    data: &'a Measurements,
    meters: &'a [Meter<'a>],
    predict: Predict<'a>,
    starts: &'a [f64],
    work: f64,
}

impl<'a> Problem<'a> {
    /// `solver` is the thermal model, by whose size the work is judged.
    pub fn new(
        data: &'a Measurements,
        meters: &'a [Meter<'a>],
        predict: Predict<'a>,
        starts: &'a [f64],
        solver: &Solver,
    ) -> Result<Self> {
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
        Ok(Self { data, meters, predict, starts, work })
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
        let offsets = self.offset_covariance(&values, &fit.unit_covariance)?;
        let margin = |(index, value): (usize, &f64)| {
            let is_determined = fit.undetermined.iter().all(|group| !group.contains(&index));
            Some(
                NORMAL_95
                    * value
                    * offsets.as_ref().filter(|_| is_determined)?[(index, index)].sqrt(),
            )
        };
        let sensor_margins = values.iter().enumerate().map(margin).collect();
        let mut covariance = fit.covariance;
        covariance.matrix *= widening.powi(2);
        if let Some(offsets) = offsets {
            let freedom = std::mem::replace(&mut covariance.degrees_of_freedom, f64::INFINITY);
            covariance.matrix *= (student_95(freedom.max(1.0)) / NORMAL_95).powi(2);
            covariance.matrix += offsets;
        }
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
            sensor_margins,
            covariance,
        })
    }

    /// The covariance that the sensors' stated uncertainties give the values' logarithms, if any
    /// is stated. Each is the end of a 95 % interval for one offset on all of a sensor's readings,
    /// which no number of them averages away. A meter's is the finest sensor's, by its weight.
    fn offset_covariance(
        &self,
        values: &[f64],
        unit: &DMatrix<f64>,
    ) -> Result<Option<DMatrix<f64>>> {
        if self.data.sensors.iter().all(|sensor| sensor.uncertainty == 0.0) {
            return Ok(None);
        }
        let count = |readings: &[Option<f64>]| readings.iter().flatten().count();
        let finest = self.finest();
        let sensors = self.data.sensors.iter().map(|sensor| {
            (count(&sensor.readings), if finest > 0.0 { finest } else { sensor.uncertainty })
        });
        let meters = self.meters.iter().filter(|meter| meter.weight > 0.0);
        let channels: Vec<(usize, f64)> =
            sensors.chain(meters.map(|meter| (count(meter.readings), finest))).collect();
        let (base, mut pulls) =
            (self.residuals(values, &|_| true)?, DMatrix::zeros(values.len(), channels.len()));
        for index in 0..values.len() {
            let mut moved = values.to_vec();
            moved[index] *= (-DIFFERENCE_STEP).exp();
            let mut slopes = base
                .iter()
                .zip(self.residuals(&moved, &|_| true)?)
                .map(|(at, below)| (at - below) / DIFFERENCE_STEP);
            for (channel, &(readings, offset)) in channels.iter().enumerate() {
                pulls[(index, channel)] =
                    slopes.by_ref().take(readings).sum::<f64>() * offset / NORMAL_95;
            }
        }
        let shifts = unit * pulls;
        Ok(Some(&shifts * shifts.transpose()))
    }

    fn finest(&self) -> f64 {
        self.data.sensors.iter().map(|sensor| sensor.uncertainty).fold(f64::INFINITY, f64::min)
    }

    /// The largest difference between two predictions at any reading, in kelvin or as if so.
    pub fn distance(&self, one: &Predictions, other: &Predictions) -> f64 {
        let [one, other] = [one, other].map(|each| self.misses(each, &|_| true));
        one.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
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
            Validation::of((self.predict)(&values).ok()?, self.data, 0.0).overall(&is_held);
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

    fn residuals(&self, values: &[f64], counts: &dyn Fn(usize) -> bool) -> Result<Vec<f64>> {
        Ok(self.misses(&(self.predict)(values)?, counts))
    }

    /// Sensor after sensor, each weighted by its uncertainty if all have one; then the meters.
    fn misses(&self, predictions: &Predictions, counts: &dyn Fn(usize) -> bool) -> Vec<f64> {
        let (finest, rows) = (self.finest(), || (0..self.data.rows).filter(|&row| counts(row)));
        let mut residuals = Vec::with_capacity(self.data.rows * predictions.sensors.len());
        for (sensor, values) in self.data.sensors.iter().zip(&predictions.sensors) {
            let weight = if finest > 0.0 { finest / sensor.uncertainty } else { 1.0 };
            residuals.extend(
                rows().filter_map(|row| Some(weight * (values[row] - sensor.readings[row]?))),
            );
        }
        let meters =
            self.meters.iter().zip(&predictions.outputs).filter(|each| each.0.weight > 0.0);
        for (Meter { readings, weight }, values) in meters {
            residuals.extend(
                rows().filter_map(|row| Some(weight * (values[row] / readings[row]?).ln())),
            );
        }
        residuals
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
