//! Interpolation between scattered points, with an estimate of its error.
//!
//! This is Gaussian-process regression: Rasmussen and Williams 2006, sections 2.2 and 5.4.2. The
//! covariance is a constant, a linear trend, a smooth part and a rough part that behaves as a cubic
//! spline. It is scaled for a circuit in logarithms, where a unit is a factor of e in a value.
//!
//! Samples are added one at a time, each as a further row of the Cholesky factor. So one more costs
//! about as much as one estimate of the error.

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
    ///
    /// The rough part is Wendland's (1 + r)·(1 − r/32)³², which is a covariance in up to 59
    /// dimensions. It is close to Matérn's (1 + r)·exp(−r), at a fraction of the cost.
    fn covariance(self, squared: f64) -> f64 {
        let (distance, rough) = (squared.sqrt(), ROUGH * self.roughness);
        let decay = (0..5).fold((1.0 - distance / 32.0).max(0.0), |power, _| power * power);
        1.0 + SMOOTH * SMOOTH / (1.0 + 0.5 * squared) + rough * rough * (1.0 + distance) * decay
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    /// Those that are left out at the end are zero.
    pub coordinates: &'a [f64],
    pub values: &'a [f64],
    /// The standard deviation of its own error.
    pub scatter: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Kriging {
    pub prior: Prior,
    /// Multiplies each coordinate. Those that are left out at the end are one.
    pub scales: Vec<f64>,
    /// The first sample's coordinates and values. Working from them keeps a constant exact.
    origin: Vec<f64>,
    base: Vec<f64>,
    /// For each axis, each sample's offset from the origin; nothing if all are zero.
    offsets: Vec<Vec<f64>>,
    /// The square of each sample's distance from the origin.
    norms: Vec<f64>,
    /// The covariance's Cholesky factor, row after row, with the inverse of its diagonal.
    factor: Vec<f64>,
    /// The diagonal of the covariance's inverse.
    precisions: Vec<f64>,
    /// For each value, its coefficient for each sample; nothing if it is constant.
    coefficients: Vec<Vec<f64>>,
}

/// A point, as the samples see it.
pub(super) struct Query {
    /// From the origin, and the square of that distance.
    offset: Vec<f64>,
    norm: f64,
    covariances: Vec<f64>,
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
    pub weights: Vec<f64>,
}

pub(super) fn at(coordinates: &[f64], index: usize) -> f64 {
    coordinates.get(index).copied().unwrap_or(0.0)
}

/// Over the shorter of the two. Separate sums let the processor work on several terms at once.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..count].as_chunks::<8>(), b[..count].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let pair = |lane: usize| (sums[lane] + sums[lane + 4]) + (sums[lane + 2] + sums[lane + 6]);
    a_rest.iter().zip(b_rest).fold(pair(0) + pair(1), |sum, (a, b)| sum + a * b)
}

fn add_scaled(sums: &mut [f64], scale: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += scale * term);
}

/// Appends to a list that holds nothing while its `count` entries are all zero.
fn append(list: &mut Vec<f64>, count: usize, entry: f64) {
    if entry != 0.0 || !list.is_empty() {
        list.resize(count, 0.0);
        list.push(entry);
    }
}

impl Kriging {
    /// `None` if there are no samples.
    pub fn fit<'a>(
        samples: impl Iterator<Item = Sample<'a>>,
        prior: Prior,
        scales: &[f64],
    ) -> Option<Self> {
        let mut samples = samples.peekable();
        let first = samples.peek()?;
        let mut kriging = Self {
            prior,
            scales: scales.to_vec(),
            origin: first.coordinates.to_vec(),
            base: first.values.to_vec(),
            offsets: Vec::new(),
            norms: Vec::new(),
            factor: Vec::new(),
            precisions: Vec::new(),
            coefficients: vec![Vec::new(); first.values.len()],
        };
        samples.for_each(|sample| kriging.add(sample));
        Some(kriging)
    }

    /// It must have as many values as the others.
    pub fn add(&mut self, sample: Sample<'_>) {
        let (query, count) = (self.query(sample.coordinates), self.norms.len());
        let (row, variance) = self.whiten(&query);
        let precision = (variance + (self.prior.scatter * sample.scatter).powi(2)).recip();
        let weights = self.weights(row.clone());
        for (index, value) in sample.values.iter().enumerate() {
            let coefficient = precision * (value - self.value(&query, index));
            append(&mut self.coefficients[index], count, coefficient);
            add_scaled(&mut self.coefficients[index], -coefficient, &weights);
        }
        let others = self.precisions.iter_mut().zip(&weights);
        others.for_each(|(own, weight)| *own += precision * weight * weight);
        self.precisions.push(precision);
        self.factor.extend(row.into_iter().chain([precision.sqrt()]));
        self.offsets.resize(query.offset.len(), Vec::new());
        let axes = self.offsets.iter_mut().zip(query.offset);
        axes.for_each(|(axis, offset)| append(axis, count, offset));
        self.norms.push(query.norm);
    }

    pub fn query(&self, coordinates: &[f64]) -> Query {
        let axes = 0..coordinates.len().max(self.origin.len()).max(self.offsets.len());
        let offset: Vec<f64> = axes.map(|axis| self.gap(coordinates, &self.origin, axis)).collect();
        let (norm, mut products) = (dot(&offset, &offset), vec![0.0; self.norms.len()]);
        offset
            .iter()
            .zip(&self.offsets)
            .for_each(|(&own, all)| add_scaled(&mut products, own, all));
        let squared = |product: f64, own: f64| (norm + own - 2.0 * product).max(0.0);
        let mut nearest = (0, f64::INFINITY);
        for (sample, (&product, &own)) in products.iter().zip(&self.norms).enumerate() {
            if own - 2.0 * product < nearest.1 {
                nearest = (sample, own - 2.0 * product);
            }
        }
        let prior = self.prior;
        let each = products.iter_mut().zip(&self.norms);
        each.for_each(|(product, &own)| *product += prior.covariance(squared(*product, own)));
        let distance = (norm + nearest.1).max(0.0).sqrt();
        Query { offset, norm, covariances: products, nearest: nearest.0, distance }
    }

    /// In the scaled coordinates, as [`Query::distance`] is.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        (0..a.len().max(b.len())).map(|axis| self.gap(a, b, axis).powi(2)).sum::<f64>().sqrt()
    }

    fn gap(&self, a: &[f64], b: &[f64], axis: usize) -> f64 {
        (at(a, axis) - at(b, axis)) * self.scales.get(axis).unwrap_or(&1.0)
    }

    pub fn value(&self, query: &Query, index: usize) -> f64 {
        self.base[index] + dot(&self.coefficients[index], &query.covariances)
    }

    pub fn spread(&self, query: &Query) -> Spread {
        let (white, variance) = self.whiten(query);
        let weights = self.weights(white);
        let unmeasured = query.offset.iter().enumerate().map(|(axis, own)| {
            (self.offsets.get(axis).map_or(0.0, |all| dot(all, &weights)) - own).powi(2)
        });
        Spread { deviation: variance.sqrt(), unmeasured: unmeasured.sum::<f64>().sqrt(), weights }
    }

    /// How far one value of a sample is above what the other samples predict for it.
    pub fn residual(&self, sample: usize, index: usize) -> f64 {
        at(&self.coefficients[index], sample) / self.precisions[sample]
    }

    /// The standard deviation that the prior gives that.
    pub fn residual_deviation(&self, sample: usize) -> f64 {
        self.precisions[sample].sqrt().recip()
    }

    /// A row of the factor, and the inverse of its diagonal entry.
    fn row(&self, sample: usize) -> (&[f64], f64) {
        let row = &self.factor[sample * (sample + 1) / 2..];
        (&row[..sample], row[sample])
    }

    /// Forward substitution. It also gives the variance that the samples leave at the point.
    fn whiten(&self, query: &Query) -> (Vec<f64>, f64) {
        let mut white = query.covariances.clone();
        for sample in 0..white.len() {
            let (row, inverse) = self.row(sample);
            white[sample] = (white[sample] - dot(row, &white)) * inverse;
        }
        let variance = self.prior.covariance(0.0) + query.norm - dot(&white, &white);
        (white, variance.max(0.0))
    }

    /// Back substitution.
    fn weights(&self, mut white: Vec<f64>) -> Vec<f64> {
        for sample in (0..white.len()).rev() {
            let (row, inverse) = self.row(sample);
            let weight = white[sample] * inverse;
            white[sample] = weight;
            add_scaled(&mut white, -weight, row);
        }
        white
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaving_a_sample_out_equals_a_fit_without_it_and_the_spread_covers_the_error() {
        let truth = |x: &[f64]| [x[0] - 0.1 * x[0] * x[1] + 0.05 * (2.0 * x[1]).sin(), 7.0];
        let points: Vec<_> =
            (0..16).map(|i| [0.1 * f64::from(i % 4), 0.1 * f64::from(i / 4)]).collect();
        let values: Vec<_> = points.iter().map(|point| truth(point)).collect();
        let without = |left_out: usize| {
            let each = (0..16).filter(|&index| index != left_out).map(|index| Sample {
                coordinates: &points[index],
                values: &values[index],
                scatter: 1e-5,
            });
            Kriging::fit(each, Prior::SMOOTHEST, &[]).unwrap()
        };
        let all = without(16);
        for sample in [6, 15] {
            let fewer = without(sample);
            let query = fewer.query(&points[sample]);
            let residual = values[sample][0] - fewer.value(&query, 0);
            assert!((all.residual(sample, 0) - residual).abs() < 1e-8);
            let deviation = fewer.spread(&query).deviation.hypot(1e-5);
            assert!((all.residual_deviation(sample) / deviation - 1.0).abs() < 1e-3);
        }
        let query = all.query(&[0.15, 0.25]);
        let error = (all.value(&query, 0) - truth(&[0.15, 0.25])[0]).abs();
        assert!(error < all.spread(&query).deviation && all.spread(&query).deviation < 1e-3);
        assert_eq!(all.value(&query, 1), 7.0);
        let unmeasured = all.spread(&all.query(&[0.15, 0.25, 0.02])).unmeasured;
        assert!((unmeasured - 0.02).abs() < 1e-4);
    }
}
