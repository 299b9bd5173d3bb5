//! A quadratic in many variables with many outputs, fitted by least squares.

use nalgebra::{DMatrix, DVector};

/// A relative spread below this is rounding.
const CONSTANT_SPREAD: f64 = 1e-12;
/// A direction along which standardised points spread less than this does not vary.
const FLAT_SPREAD: f64 = 1e-6;
/// How far beyond the furthest fitted point, in distance from the centre, the fit is trusted.
const REACH: f64 = 1.05;

/// Coordinates in which a set of points has unit spread in each direction that it varies in.
pub(super) struct Frame {
    centre: Vec<f64>,
    /// Each variable that varies, with its standard deviation and whether its logarithm is used.
    varying: Vec<(usize, f64, bool)>,
    constant: Vec<usize>,
    /// Rows that give the coordinates, and rows along which the points are flat.
    axes: DMatrix<f64>,
    flat: DMatrix<f64>,
}

impl Frame {
    /// `points` is not empty, and its rows are of one length.
    pub fn around(points: &[&[f64]]) -> Self {
        let count = points.len() as f64;
        let (mut centre, mut varying, mut constant) = (points[0].to_vec(), Vec::new(), Vec::new());
        for (index, centre) in centre.iter_mut().enumerate() {
            let column = || points.iter().map(|point| point[index]);
            if column().all(|value| is_same(value, *centre)) {
                constant.push(index);
                continue;
            }
            // Circuits are nearer to power laws than to straight lines.
            let by_log = column().all(|value| value > 0.0);
            let column = || column().map(|value| if by_log { value.ln() } else { value });
            *centre = column().sum::<f64>() / count;
            let variance = column().map(|value| (value - *centre).powi(2)).sum::<f64>() / count;
            varying.push((index, variance.sqrt(), by_log));
        }
        let size = varying.len();
        let none = || DMatrix::zeros(0, size);
        let mut frame = Self { centre, varying, constant, axes: none(), flat: none() };
        if size > 0 {
            let columns: Vec<_> = points.iter().map(|point| frame.standardised(point)).collect();
            let scores = DMatrix::from_columns(&columns);
            let eigen = (&scores * scores.transpose() / count).symmetric_eigen();
            let spread = |axis: usize| eigen.eigenvalues[axis].max(0.0).sqrt();
            let (kept, flat): (Vec<_>, Vec<_>) =
                (0..size).partition(|&axis| spread(axis) > FLAT_SPREAD);
            let entry = |variable, axis| eigen.eigenvectors[(variable, axis)];
            frame.axes =
                DMatrix::from_fn(kept.len(), size, |i, j| entry(j, kept[i]) / spread(kept[i]));
            frame.flat = DMatrix::from_fn(flat.len(), size, |i, j| entry(j, flat[i]));
        }
        frame
    }

    /// How many coefficients a quadratic in this frame has.
    pub fn term_count(&self) -> usize {
        term_count(self.axes.nrows())
    }

    fn standardised(&self, point: &[f64]) -> DVector<f64> {
        let score = |&(index, deviation, by_log): &(usize, f64, bool)| {
            let value: f64 = point[index];
            (if by_log { value.ln() } else { value } - self.centre[index]) / deviation
        };
        DVector::from_iterator(self.varying.len(), self.varying.iter().map(score))
    }

    /// `None` for a point that differs from the set in a way that the set never does.
    fn coordinates(&self, point: &[f64]) -> Option<DVector<f64>> {
        if point.len() != self.centre.len()
            || !self.constant.iter().all(|&index| is_same(point[index], self.centre[index]))
        {
            return None;
        }
        let scores = self.standardised(point);
        ((&self.flat * &scores).norm() < 1e3 * FLAT_SPREAD).then(|| &self.axes * scores)
    }
}

/// How many coefficients a quadratic in so many variables has.
pub(super) fn term_count(variables: usize) -> usize {
    (variables + 1) * (variables + 2) / 2
}

fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() <= CONSTANT_SPREAD * b.abs()
}

fn terms(coordinates: &[f64]) -> impl Iterator<Item = f64> {
    let products = coordinates.iter().enumerate().flat_map(move |(index, &a)| {
        std::iter::once(a).chain(coordinates[..=index].iter().map(move |b| a * b))
    });
    std::iter::once(1.0).chain(products)
}

pub(super) struct Quadratic {
    frame: Frame,
    radius: f64,
    /// The first point's outputs. Fitting departures from them keeps a constant output exact.
    base: Vec<f64>,
    /// A row for each output.
    coefficients: DMatrix<f64>,
}

impl Quadratic {
    /// `frame` is that around `points`. `None` if the points cannot fix the coefficients.
    pub fn fit(frame: Frame, points: &[&[f64]], outputs: &[&[f64]]) -> Option<Self> {
        let coordinates: Vec<_> =
            points.iter().map(|point| frame.coordinates(point)).collect::<Option<_>>()?;
        let radius = REACH * coordinates.iter().map(DVector::norm).fold(0.0, f64::max);
        let all_terms = coordinates.iter().flat_map(|point| terms(point.as_slice()));
        let design = DMatrix::from_iterator(frame.term_count(), points.len(), all_terms);
        let base = outputs[0].to_vec();
        let departures = DMatrix::from_fn(points.len(), base.len(), |i, j| outputs[i][j] - base[j]);
        let mut normal = &design * design.transpose();
        // A variable with only two levels makes its square redundant; a slight ridge settles that.
        normal.set_diagonal(&normal.diagonal().add_scalar(1e-9 * points.len() as f64));
        let coefficients = normal.cholesky()?.solve(&(design * departures)).transpose();
        let is_finite = coefficients.iter().all(|value| value.is_finite());
        is_finite.then_some(Self { frame, radius, base, coefficients })
    }

    /// The outputs at `point`, or `None` outside the region that was fitted.
    pub fn at(&self, point: &[f64]) -> Option<Vec<f64>> {
        let coordinates = self.frame.coordinates(point).filter(|at| at.norm() <= self.radius)?;
        let mut outputs = self.base.clone();
        let columns = self.coefficients.as_slice().chunks_exact(outputs.len());
        for (term, column) in terms(coordinates.as_slice()).zip(columns) {
            outputs.iter_mut().zip(column).for_each(|(output, weight)| *output += term * weight);
        }
        Some(outputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::sampler::uniforms;

    #[test]
    fn a_quadratic_is_recovered_inside_its_region_and_refused_outside() {
        // Two free variables, a copy of one, and a constant.
        let point = |x: f64, y: f64| vec![x, y, x, 7.0];
        let truth = |p: &[f64]| vec![1.0 + p[0] * p[1].ln() - 3.0 * p[0] * p[0], 0.1];
        let mut random = uniforms(1, 0);
        let mut next = || random.next().unwrap();
        let points: Vec<_> = (0..40).map(|_| point(next() - 0.5, 1.0 + next())).collect();
        let outputs: Vec<_> = points.iter().map(|point| truth(point)).collect();
        let [points, outputs] =
            [&points, &outputs].map(|rows| rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let fit = Quadratic::fit(Frame::around(&points), &points, &outputs).unwrap();
        assert_eq!(fit.frame.term_count(), 6);
        let found = fit.at(&point(0.2, 1.3)).unwrap();
        assert!((found[0] - truth(&point(0.2, 1.3))[0]).abs() < 1e-7 && found[1] == 0.1);
        for outside in
            [point(3.0, 1.3), point(0.2, -1.0), vec![0.2, 1.3, 0.1, 7.0], vec![0.2, 1.3, 0.2, 8.0]]
        {
            assert!(fit.at(&outside).is_none(), "{outside:?}");
        }
    }
}
