//! The joint uncertainty of the values of one fit.

use nalgebra::DMatrix;

/// The covariance of a fit's errors. A value that must stay positive enters as its logarithm.
#[derive(Debug, Clone)]
pub(crate) struct Covariance {
    pub matrix: DMatrix<f64>,
    /// For each value, whether its row and column are those of its logarithm.
    pub is_logarithmic: Vec<bool>,
    /// Of Student's t; infinite if the size of the errors is known, and zero if nothing shows it.
    pub degrees_of_freedom: f64,
}

impl Covariance {
    /// Of a sample's standard deviation, whose logarithm is nearly normal.
    pub fn of_deviation(degrees_of_freedom: f64) -> Self {
        let matrix = DMatrix::from_element(1, 1, 0.5 / degrees_of_freedom);
        Self { matrix, is_logarithmic: vec![true], degrees_of_freedom: f64::INFINITY }
    }

    pub fn deviation(&self, index: usize) -> f64 {
        self.matrix[(index, index)].sqrt()
    }

    pub fn correlation(&self, row: usize, column: usize) -> f64 {
        let scale = self.deviation(row) * self.deviation(column);
        if row == column { 1.0 } else { (self.matrix[(row, column)] / scale).clamp(-1.0, 1.0) }
    }
}
