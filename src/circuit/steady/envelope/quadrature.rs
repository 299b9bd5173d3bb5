//! The share of a slow period that each solved cycle stands for.

use crate::numerics::lagrange;

/// Each cycle, given by its start and length, counts for itself. A gap is filled by the cubic
/// through the four nearest, or by a line where they are too unevenly spaced to trust.
pub(super) fn shares(cycles: &[(f64, f64)], period: f64) -> Vec<f64> {
    const GAUSS: f64 = 0.288_675_134_594_812_9;
    let count = cycles.len() as isize;
    let cycle = |index: isize| {
        let (start, length) = cycles[index.rem_euclid(count) as usize];
        (start + period * index.div_euclid(count) as f64, length)
    };
    let middle = |index: isize| cycle(index).0 + 0.5 * cycle(index).1;
    let mut shares: Vec<f64> = cycles.iter().map(|cycle| cycle.1).collect();
    for index in 0..count {
        let from = cycle(index).0 + cycle(index).1;
        let gap = cycle(index + 1).0 - from;
        let is_even = |other: isize| middle(other + 1) - middle(other) > 0.3 * gap;
        let nearest =
            index - isize::from(is_even(index - 1))..=index + 1 + isize::from(is_even(index + 1));
        let knots: Vec<f64> = nearest.clone().map(middle).collect();
        for point in [0.5 - GAUSS, 0.5 + GAUSS] {
            for (other, weight) in nearest.clone().zip(lagrange(&knots, from + point * gap)) {
                shares[other.rem_euclid(count) as usize] += 0.5 * gap * weight;
            }
        }
    }
    shares.iter().map(|share| share / period).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unevenly_sampled_cycles_give_the_mean_of_a_smooth_wave() {
        let tau = std::f64::consts::TAU;
        let start =
            |index: u32| f64::from(index) / 40.0 + 0.1 * (tau * f64::from(index) / 40.0).sin();
        let cycles: Vec<(f64, f64)> = (0..40).map(|index| (start(index), 1e-3)).collect();
        let shares = shares(&cycles, 1.0);
        let wave = |time: f64| 1.0 + (tau * (time + 5e-4)).cos();
        let mean: f64 =
            cycles.iter().zip(&shares).map(|(cycle, share)| share * wave(cycle.0)).sum();
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        assert!((mean - 1.0).abs() < 5e-5, "{mean}");
    }
}
