//! Interpolation between scattered points, with an estimate of its error.
//!
//! This is Gaussian-process regression: Rasmussen and Williams 2006, sections 2.2 and 5.4.2. The
//! covariance is a constant, a linear trend, a smooth part and a rough part that behaves as a cubic
//! spline. It is scaled for a circuit in logarithms, where a unit is a factor of e in a value.

use nalgebra::{DMatrix, DVector};

/// The size of a circuit's departure from a power law over one unit.
const SMOOTH: f64 = 0.2;
/// The same for the part that no polynomial follows, before [`Prior::roughness`].
const ROUGH: f64 = 0.04;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Prior {
    /// Multiplies [`ROUGH`].
    pub roughness: f64,
    /// Multiplies each point's own scatter.
    pub scatter: f64,
}

impl Prior {
    pub const SMOOTHEST: Self = Self { roughness: 1.0, scatter: 1.0 };

    /// All but the linear trend, for points whose squared distance is given.
    fn covariance(self, squared: f64) -> f64 {
        let (distance, rough) = (squared.sqrt(), ROUGH * self.roughness);
        1.0 + SMOOTH * SMOOTH / (1.0 + 0.5 * squared)
            + rough * rough * (1.0 + distance) * (-distance).exp()
    }
}

pub(super) struct Sample<'a> {
    /// Those that are left out at the end are zero.
    pub coordinates: &'a [f64],
    pub values: &'a [f64],
    /// The standard deviation of its own error.
    pub scatter: f64,
}

#[derive(Debug)]
pub(super) struct Kriging {
    pub prior: Prior,
    /// The first sample's coordinates and values. Working from them keeps a constant exact.
    origin: Vec<f64>,
    base: Vec<f64>,
    /// The coordinates in which the samples differ, and a column of those for each sample.
    varying: Vec<usize>,
    points: DMatrix<f64>,
    /// The inverse of the covariance's Cholesky factor, transposed.
    whitening: DMatrix<f64>,
    /// The diagonal of the covariance's inverse.
    precisions: Vec<f64>,
    /// A column of values for each sample.
    coefficients: DMatrix<f64>,
}

/// A point, as the samples see it.
pub(super) struct Query {
    point: DVector<f64>,
    /// The square of its offset in the coordinates that no sample varies.
    outside: f64,
    covariances: DVector<f64>,
    pub nearest: usize,
    /// To the nearest sample.
    pub distance: f64,
}

/// How well the samples fix the values at a point.
pub(super) struct Spread {
    /// The standard deviation that the prior gives.
    pub deviation: f64,
    /// The part of it that comes from slopes which no samples have measured.
    pub unmeasured: f64,
    /// Of each sample in the interpolation.
    pub weights: DVector<f64>,
}

fn at(coordinates: &[f64], index: usize) -> f64 {
    coordinates.get(index).copied().unwrap_or(0.0)
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    (0..a.len().max(b.len())).map(|index| (at(a, index) - at(b, index)).powi(2)).sum::<f64>().sqrt()
}

/// The squared distance and the scalar product.
fn relate(a: &[f64], b: &[f64]) -> (f64, f64) {
    a.iter().zip(b).fold((0.0, 0.0), |sum, (a, b)| (sum.0 + (a - b) * (a - b), sum.1 + a * b))
}

impl Kriging {
    /// `samples` is not empty. `None` if they lie too close together for the arithmetic.
    pub fn fit(samples: &[Sample<'_>], prior: Prior) -> Option<Self> {
        let (origin, base, count) = (samples[0].coordinates, samples[0].values, samples.len());
        let offset = |sample: usize, axis| at(samples[sample].coordinates, axis) - at(origin, axis);
        let axes = samples.iter().map(|sample| sample.coordinates.len()).max().unwrap_or(0);
        let varying: Vec<usize> =
            (0..axes).filter(|&axis| (0..count).any(|it| offset(it, axis) != 0.0)).collect();
        let points = DMatrix::from_fn(varying.len(), count, |axis, it| offset(it, varying[axis]));
        let column = |it: usize| &points.as_slice()[it * varying.len()..][..varying.len()];
        let covariance = DMatrix::from_fn(count, count, |i, j| {
            if i < j {
                return 0.0;
            }
            let (squared, product) = relate(column(i), column(j));
            let scatter = if i == j { prior.scatter * samples[i].scatter } else { 0.0 };
            prior.covariance(squared) + product + scatter * scatter
        });
        let factor = covariance.cholesky()?.unpack();
        let inverse = factor.solve_lower_triangular(&DMatrix::identity(count, count))?;
        let whitening = inverse.transpose();
        let values = DMatrix::from_fn(base.len(), count, |j, it| samples[it].values[j] - base[j]);
        Some(Self {
            prior,
            origin: origin.to_vec(),
            base: base.to_vec(),
            precisions: inverse.column_iter().map(|column| column.norm_squared()).collect(),
            coefficients: values * &whitening * inverse,
            varying,
            points,
            whitening,
        })
    }

    pub fn query(&self, coordinates: &[f64]) -> Query {
        let offset = |axis: usize| at(coordinates, axis) - at(&self.origin, axis);
        let (size, count) = self.points.shape();
        let point = DVector::from_iterator(size, self.varying.iter().map(|&axis| offset(axis)));
        let outside = (distance(coordinates, &self.origin).powi(2) - point.norm_squared()).max(0.0);
        let mut nearest = (0, f64::INFINITY);
        let covariances = DVector::from_fn(count, |sample, _| {
            let own = &self.points.as_slice()[sample * size..][..size];
            let (squared, product) = relate(own, point.as_slice());
            nearest = if squared < nearest.1 { (sample, squared) } else { nearest };
            self.prior.covariance(squared + outside) + product
        });
        Query {
            point,
            outside,
            covariances,
            nearest: nearest.0,
            distance: (nearest.1 + outside).sqrt(),
        }
    }

    pub fn values(&self, query: &Query) -> Vec<f64> {
        let mut values = self.base.clone();
        let columns = self.coefficients.as_slice().chunks_exact(values.len());
        for (covariance, column) in query.covariances.iter().zip(columns) {
            values.iter_mut().zip(column).for_each(|(value, own)| *value += covariance * own);
        }
        values
    }

    pub fn spread(&self, query: &Query) -> Spread {
        let count = query.covariances.len();
        let (mut weights, mut explained) = (DVector::zeros(count), 0.0);
        for (sample, column) in self.whitening.column_iter().enumerate() {
            let column = column.rows(0, sample + 1);
            let white = column.dot(&query.covariances.rows(0, sample + 1));
            weights.rows_mut(0, sample + 1).axpy(white, &column, 1.0);
            explained += white * white;
        }
        let variance = self.prior.covariance(0.0) + query.point.norm_squared() + query.outside;
        let unmeasured = (&self.points * &weights - &query.point).norm_squared() + query.outside;
        let deviation = (variance - explained).max(0.0).sqrt();
        Spread { deviation, unmeasured: unmeasured.sqrt(), weights }
    }

    /// What the others predict for one sample, whose `values` are given, and the standard
    /// deviation that the prior gives that prediction.
    pub fn left_out(&self, sample: usize, values: &[f64]) -> (Vec<f64>, f64) {
        let (precision, own) = (self.precisions[sample], self.coefficients.column(sample));
        let predicted = values.iter().zip(own.iter()).map(|(value, own)| value - own / precision);
        (predicted.collect(), precision.sqrt().recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaving_a_sample_out_equals_a_fit_without_it_and_the_spread_covers_the_error() {
        let truth = |x: &[f64]| [x[0] - 0.1 * x[0] * x[1] + 0.05 * (2.0 * x[1]).sin()];
        let points: Vec<_> =
            (0..16).map(|i| [0.1 * f64::from(i % 4), 0.1 * f64::from(i / 4)]).collect();
        let values: Vec<_> = points.iter().map(|point| truth(point)).collect();
        let fit = |count: usize| {
            let each = points.iter().zip(&values).take(count);
            let sample =
                each.map(|(coordinates, values)| Sample { coordinates, values, scatter: 1e-5 });
            Kriging::fit(&sample.collect::<Vec<_>>(), Prior::SMOOTHEST).unwrap()
        };
        let (all, fewer) = (fit(16), fit(15));
        let ((predicted, deviation), query) =
            (all.left_out(15, &values[15]), fewer.query(&points[15]));
        assert!((predicted[0] - fewer.values(&query)[0]).abs() < 1e-8);
        assert!((deviation / fewer.spread(&query).deviation - 1.0).abs() < 1e-2);
        let query = all.query(&[0.15, 0.25]);
        let error = (all.values(&query)[0] - truth(&[0.15, 0.25])[0]).abs();
        assert!(error < all.spread(&query).deviation && all.spread(&query).deviation < 1e-3);
        let unmeasured = all.spread(&all.query(&[0.15, 0.25, 0.02])).unmeasured;
        assert!((unmeasured - 0.02).abs() < 1e-4);
    }
}
