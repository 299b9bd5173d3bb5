//! The implicit half of Kennedy and Carpenter's ARK4(3)6L[2]SA (doi:10.1016/S0168-9274(02)00138-1):
//! fourth order, L-stable and stiffly accurate, with one matrix diagonal for all its stages.

use crate::circuit::signal::{SAMPLE_POINTS, SAMPLE_WEIGHTS};

pub(super) const STAGES: usize = 6;
pub(super) const LAST: usize = STAGES - 1;
pub(super) const DIAGONAL: f64 = 0.25;

/// Where each stage lies in the step.
pub(super) const TIMES: [f64; STAGES] =
    [0.0, 0.5, SAMPLE_POINTS[1], SAMPLE_POINTS[2], SAMPLE_POINTS[3], 1.0];

/// The stages that serve as a curve's samples.
pub(super) const SAMPLED: [usize; 5] = [0, 2, 3, 4, LAST];

/// Each stage's weights on the rates of the stages before it.
pub(super) const WEIGHTS: [&[f64]; STAGES] = [
    &[],
    &[0.25],
    &[8611.0 / 62500.0, -1743.0 / 31250.0],
    &[5012029.0 / 34652500.0, -654441.0 / 2922500.0, 174375.0 / 388108.0],
    &[
        15267082809.0 / 155376265600.0,
        -71443401.0 / 120774400.0,
        730878875.0 / 902184768.0,
        2285395.0 / 8070912.0,
    ],
    &[SAMPLE_WEIGHTS[0], 0.0, SAMPLE_WEIGHTS[1], SAMPLE_WEIGHTS[2], SAMPLE_WEIGHTS[3]],
];

/// The weights of the cubic through the samples at 0, 0.332, 0.62 and 1, at a fraction of the step.
pub(super) const fn interpolation(fraction: f64) -> [f64; STAGES] {
    const KNOTS: [usize; 4] = [0, 2, 3, LAST];
    let mut weights = [0.0; STAGES];
    let mut index = 0;
    while index < KNOTS.len() * KNOTS.len() {
        let (knot, other) = (KNOTS[index / 4], KNOTS[index % 4]);
        if index % 4 == 0 {
            weights[knot] = 1.0;
        }
        if knot != other {
            weights[knot] *= (fraction - TIMES[other]) / (TIMES[knot] - TIMES[other]);
        }
        index += 1;
    }
    weights
}

/// Two estimates of a step's error, as weights on the rates. The first is the published one. It is
/// nearly blind to a soft breakpoint or a fast decay, which the second, a third difference, sees.
pub(super) const ERROR: [[f64; 2]; STAGES] = {
    const fn third(knot: usize, [a, b, c]: [usize; 3]) -> f64 {
        0.025 / ((TIMES[knot] - TIMES[a]) * (TIMES[knot] - TIMES[b]) * (TIMES[knot] - TIMES[c]))
    }
    [
        [SAMPLE_WEIGHTS[0] - 4586570599.0 / 29645900160.0, third(0, [2, 3, LAST])],
        [0.0, 0.0],
        [SAMPLE_WEIGHTS[1] - 178811875.0 / 945068544.0, third(2, [0, 3, LAST])],
        [SAMPLE_WEIGHTS[2] - 814220225.0 / 1159782912.0, third(3, [0, 2, LAST])],
        [SAMPLE_WEIGHTS[3] + 3700637.0 / 11593932.0, 0.0],
        [SAMPLE_WEIGHTS[4] - 61727.0 / 225920.0, third(LAST, [0, 2, 3])],
    ]
};

#[cfg(test)]
mod tests {
    use super::*;

    /// One step of y' = z·y from 1.
    fn growth(z: f64) -> f64 {
        let mut stages = vec![1.0];
        for weights in &WEIGHTS[1..] {
            let history: f64 = weights.iter().zip(&stages).map(|(weight, y)| weight * z * y).sum();
            stages.push((1.0 + history) / (1.0 - DIAGONAL * z));
        }
        stages[LAST]
    }

    #[test]
    fn the_method_is_of_fourth_order_and_damps_stiff_decays() {
        let error = |z: f64| (growth(z) - z.exp()).abs();
        assert!(((error(-0.04) / error(-0.02)).log2() - 5.0).abs() < 0.1);
        assert!(growth(-1e6).abs() < 1e-4);
        for stage in 1..STAGES {
            assert!((WEIGHTS[stage].iter().sum::<f64>() + DIAGONAL - TIMES[stage]).abs() < 1e-12);
        }
    }

    #[test]
    fn both_estimates_vanish_on_a_quadratic_rate() {
        for (lane, power) in [0, 1].into_iter().flat_map(|lane| [0, 1, 2].map(|p| (lane, p))) {
            let sum: f64 =
                ERROR.iter().zip(TIMES).map(|(w, time)| w[lane] * time.powi(power)).sum();
            assert!(sum.abs() < 1e-12, "lane {lane}, power {power}: {sum}");
        }
    }
}
