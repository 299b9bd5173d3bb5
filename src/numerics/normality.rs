//! The Shapiro–Wilk test, by Royston's approximations (Applied Statistics 44, 1995, AS R94).

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::{normal_below, normal_score};

/// The approximations hold up to this size; of a larger sample, evenly spaced values are tested.
const LARGEST_SAMPLE: usize = 5000;

/// How normal a sample looks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Normality {
    /// One for a perfect match.
    pub w: f64,
    /// The probability of so low a `w` from a normal population.
    pub p_value: f64,
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The weights of the largest value, the next largest, and so on to the middle.
fn weights(count: usize) -> Vec<f64> {
    if count == 3 {
        return vec![FRAC_1_SQRT_2];
    }
    let n = count as f64;
    let score = |rank: usize| -normal_score((rank as f64 + 0.625) / (n + 0.25));
    let scores: Vec<f64> = (0..count / 2).map(score).collect();
    let squares = |values: &[f64]| 2.0 * values.iter().map(|value| value * value).sum::<f64>();
    let corrections = [
        [0.0, 0.221_157, -0.147_981, -2.071_19, 4.434_685, -2.706_056],
        [0.0, 0.042_981, -0.293_762, -1.752_461, 5.682_633, -3.582_633],
    ];
    let outer = corrections.iter().zip(&scores).take(if count > 5 { 2 } else { 1 });
    let length = squares(&scores).sqrt();
    let mut weights: Vec<f64> =
        outer.map(|(terms, score)| score / length + polynomial(terms, n.sqrt().recip())).collect();
    let inner = &scores[weights.len()..];
    let scale = ((1.0 - squares(&weights)) / squares(inner)).sqrt();
    weights.extend(inner.iter().map(|score| score * scale));
    weights
}

/// `None` for fewer than three values, or if all are equal.
pub(crate) fn shapiro_wilk(sample: &[f64]) -> Option<Normality> {
    let stride = sample.len().div_ceil(LARGEST_SAMPLE).max(1);
    let mut sorted: Vec<f64> = sample.iter().step_by(stride).copied().collect();
    sorted.sort_by(f64::total_cmp);
    let (count, n) = (sorted.len(), sorted.len() as f64);
    if count < 3 || sorted[0] == sorted[count - 1] {
        return None;
    }
    let mean = sorted.iter().sum::<f64>() / n;
    let squares: f64 = sorted.iter().map(|value| (value - mean).powi(2)).sum();
    let ranges = sorted.iter().rev().zip(&sorted).map(|(high, low)| high - low);
    let slope: f64 = weights(count).iter().zip(ranges).map(|(weight, range)| weight * range).sum();
    let w = (slope * slope / squares).min(1.0);
    let gap = (1.0 - w).ln();
    let above = |value: f64, mean: [f64; 4], ln_deviation: [f64; 4], x: f64| {
        normal_below((polynomial(&mean, x) - value) / polynomial(&ln_deviation, x).exp())
    };
    let p_value = match count {
        3 => (6.0 / PI * w.sqrt().asin() - 2.0).clamp(0.0, 1.0),
        4..=11 => above(
            -(0.459 * n - 2.273 - gap).max(0.0).ln(),
            [0.544, -0.399_78, 0.025_054, -6.714e-4],
            [1.3822, -0.778_57, 0.062_767, -0.002_032_2],
            n,
        ),
        _ => above(
            gap,
            [-1.5861, -0.310_82, -0.083_751, 0.003_891_5],
            [-0.4803, -0.082_676, 0.003_030_2, 0.0],
            n.ln(),
        ),
    };
    Some(Normality { w, p_value })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// SciPy's `shapiro`, on a sample of each size for which the p-value has its own formula.
    #[test]
    fn small_samples_match_an_independent_implementation() {
        let weights = [148., 154., 158., 160., 161., 162., 166., 170., 182., 195., 236.];
        let cases: [(&[f64], f64, f64); 3] = [
            (&[1.0, 2.0, 4.0], 0.964_286, 0.636_887),
            (&[2.0, 3.0, 3.5, 4.0, 9.0], 0.803_679, 0.086_796),
            (&weights, 0.788_815, 0.006_704),
        ];
        for (sample, w, p_value) in cases {
            let test = shapiro_wilk(sample).unwrap();
            assert!((test.w - w).abs() < 1e-6 && (test.p_value - p_value).abs() < 1e-6, "{test:?}");
        }
        assert!(shapiro_wilk(&[1.0; 5]).is_none());
    }
}
