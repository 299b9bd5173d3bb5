//! Fourier series of evenly spaced samples, by the radix-2 transform.

use std::f64::consts::TAU;

pub(crate) type Complex = nalgebra::Complex<f64>;

/// The coefficients c of samples xₙ = Σ cₖ·exp(2πi·kn/N). N must be a power of two.
pub(crate) fn fourier_series(samples: &[f64]) -> Vec<Complex> {
    let share = (samples.len() as f64).recip();
    transform(samples.iter().map(|&sample| Complex::from(share * sample)).collect(), -1.0)
}

/// The real samples that have these coefficients: the inverse of [`fourier_series`].
pub(crate) fn fourier_sum(coefficients: Vec<Complex>) -> Vec<f64> {
    transform(coefficients, 1.0).into_iter().map(|sample| sample.re).collect()
}

fn transform(mut values: Vec<Complex>, sign: f64) -> Vec<Complex> {
    let count = values.len();
    assert!(count >= 2 && count.is_power_of_two(), "{count} samples");
    for index in 0..count {
        let mirrored = index.reverse_bits() >> (usize::BITS - count.ilog2());
        if index < mirrored {
            values.swap(index, mirrored);
        }
    }
    let root = |index: usize| {
        let (sine, cosine) = (sign * TAU * index as f64 / count as f64).sin_cos();
        Complex::new(cosine, sine)
    };
    let roots: Vec<Complex> = (0..count / 2).map(root).collect();
    for half in (0..count.ilog2()).map(|stage| 1 << stage) {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            let turns = roots.iter().step_by(count / (2 * half));
            for ((low, high), turn) in low.iter_mut().zip(high).zip(turns) {
                let turned = *high * turn;
                (*low, *high) = (*low + turned, *low - turned);
            }
        }
    }
    values
}
