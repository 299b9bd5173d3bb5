//! Which parameters of a fit the data determine, from the singular values of its Jacobian.

use nalgebra::DMatrix;

/// A direction whose singular value is below this, with columns of unit length, has no effect.
const NULL_SINGULAR_VALUE: f64 = 1e-6;
/// A column this much shorter than the longest is rounding noise.
const NULL_COLUMN: f64 = 1e-9;
/// The share of a parameter in the directions without effect from which it counts as lost.
const NULL_SHARE: f64 = 1e-4;
/// A variance in search coordinates: a 95 % interval of a factor of seven either way.
const LOOSE_VARIANCE: f64 = 1.0;
const CONFOUNDING_CORRELATION: f64 = 0.95;
const MAX_SVD_ITERATIONS: usize = 10_000;

pub(super) struct Sensitivity {
    pub rank: usize,
    /// The pseudo-inverse of JᵀJ.
    pub unit_covariance: DMatrix<f64>,
    /// Projects onto the changes of parameters that leave the residuals as they are.
    null_projector: DMatrix<f64>,
}

impl Sensitivity {
    pub fn new(mut jacobian: DMatrix<f64>) -> Option<Self> {
        let (rows, count) = jacobian.shape();
        let mut lengths: Vec<f64> = jacobian.column_iter().map(|column| column.norm()).collect();
        if !lengths.iter().all(|length| length.is_finite()) {
            return None;
        }
        let longest = lengths.iter().copied().fold(0.0, f64::max);
        for (mut column, length) in jacobian.column_iter_mut().zip(&mut lengths) {
            if *length <= NULL_COLUMN * longest {
                *length = f64::INFINITY;
            }
            column /= *length;
        }
        // With fewer rows than columns the decomposition would leave out null directions.
        let padded = jacobian.resize_vertically(rows.max(count), 0.0);
        let svd = padded.try_svd_unordered(false, true, f64::EPSILON, MAX_SVD_ITERATIONS)?;
        let directions = svd.v_t?;
        let zeros = DMatrix::zeros(count, count);
        let mut this = Self { rank: 0, unit_covariance: zeros.clone(), null_projector: zeros };
        for (k, &singular) in svd.singular_values.iter().enumerate() {
            let outer =
                DMatrix::from_fn(count, count, |i, j| directions[(k, i)] * directions[(k, j)]);
            if singular > NULL_SINGULAR_VALUE {
                this.rank += 1;
                this.unit_covariance += outer.map_with_location(|i, j, x| {
                    x / (singular * singular * lengths[i] * lengths[j])
                });
            } else {
                this.null_projector += outer;
            }
        }
        Some(this)
    }

    pub fn is_determined(&self, index: usize) -> bool {
        self.null_projector[(index, index)] < NULL_SHARE
    }

    /// Parameters with no effect of their own, or one lost in the noise, grouped with their partners.
    pub fn undetermined_groups(&self, covariance: &DMatrix<f64>) -> Vec<Vec<usize>> {
        let correlation = |matrix: &DMatrix<f64>, i: usize, j: usize| {
            matrix[(i, j)].abs() / (matrix[(i, i)] * matrix[(j, j)]).sqrt()
        };
        let loose = |i: usize| covariance[(i, i)] > LOOSE_VARIANCE;
        let linked = |i: usize, j: usize| match (self.is_determined(i), self.is_determined(j)) {
            (false, false) => correlation(&self.null_projector, i, j) > 0.01,
            (true, true) => {
                (loose(i) || loose(j)) && correlation(covariance, i, j) > CONFOUNDING_CORRELATION
            }
            _ => false,
        };
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in 0..covariance.nrows() {
            let partners = groups.extract_if(.., |group| group.iter().any(|&j| linked(index, j)));
            let mut group: Vec<usize> = partners.flatten().chain([index]).collect();
            group.sort_unstable();
            groups.push(group);
        }
        groups.retain(|group| group.iter().any(|&i| loose(i) || !self.is_determined(i)));
        groups.sort();
        groups
    }
}
