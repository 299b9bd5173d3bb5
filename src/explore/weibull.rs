//! A two-parameter Weibull fit by maximum likelihood, with right-censored lives.

use crate::numerics::{Estimate, find_root};

/// A steeper fit than this means that the lives have no spread.
const MAX_SHAPE: f64 = 1e6;

/// F(t) = 1 − exp(−(t/scale)^shape). The intervals come from the observed information.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weibull {
    pub shape: Estimate,
    pub scale: Estimate,
}

impl Weibull {
    /// `survivors` are the ages of lamps still working. `None` unless three lives ended, and differ.
    pub fn fit(ended: &[f64], survivors: &[f64]) -> Option<Self> {
        let logs = |times: &[f64]| -> Vec<f64> {
            times.iter().filter(|&&time| time > 0.0).map(|time| time.ln()).collect()
        };
        let mut all = logs(ended);
        if all.len() < 3 {
            return None;
        }
        let failures = all.len() as f64;
        let mean_ended = all.iter().sum::<f64>() / failures;
        all.extend(logs(survivors));
        // Taken from the longest time, no power overflows.
        let top = all.iter().copied().fold(f64::MIN, f64::max);
        let sums = |origin: f64, shape: f64| {
            all.iter().fold([0.0; 3], |[a, b, c], log| {
                let z = shape * (log - origin);
                let weight = z.exp();
                [a + weight, b + weight * z, c + weight * z * z]
            })
        };
        let mut score = |log_shape: f64| {
            let [weight, moment, _] = sums(top, log_shape.exp());
            Ok(moment / weight - 1.0 + log_shape.exp() * (top - mean_ended))
        };
        let log_shape = find_root(&mut score, -7.0, MAX_SHAPE.ln(), 1e-10).ok()?;
        let shape = log_shape.exp();
        let log_scale = top + (sums(top, shape)[0] / failures).ln() / shape;

        let [_, first, second] = sums(log_scale, shape);
        let determinant = failures * (failures + second) - first * first;
        let estimate =
            |log, variance: f64| Estimate::with_error(log, variance.sqrt(), f64::INFINITY).exp();
        Some(Self {
            shape: estimate(log_shape, failures / determinant),
            scale: estimate(log_scale, (failures + second) / determinant / (shape * shape)),
        })
    }

    /// When `share` has ended.
    pub fn time_of(&self, share: f64) -> f64 {
        self.scale.value * (-(-share).ln_1p()).powf(1.0 / self.shape.value)
    }

    /// The share that has ended by `time`.
    pub fn share_by(&self, time: f64) -> f64 {
        -(-(time / self.scale.value).powf(self.shape.value)).exp_m1()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::sampler::uniforms;

    #[test]
    fn intervals_cover_the_truth_when_half_the_lives_are_censored() {
        let (shape, scale, horizon) = (2.5, 3e7, 2.6e7);
        let mut covered = [0; 2];
        for trial in 0..400 {
            let lives = uniforms(7, trial).take(300).map(|u| scale * (-u.ln()).powf(1.0 / shape));
            let ended: Vec<_> = lives.filter(|&life| life < horizon).collect();
            let fit = Weibull::fit(&ended, &vec![horizon; 300 - ended.len()]).unwrap();
            for (count, (estimate, truth)) in
                covered.iter_mut().zip([(fit.shape, shape), (fit.scale, scale)])
            {
                let (low, high) = estimate.interval.unwrap();
                *count += usize::from((low..high).contains(&truth));
            }
        }
        assert!(covered.iter().all(|count| (368..=392).contains(count)), "{covered:?} of 400");
    }

    #[test]
    fn equal_or_too_few_lives_have_no_fit() {
        assert!(Weibull::fit(&[5.0; 10], &[]).is_none());
        assert!(Weibull::fit(&[5.0, 6.0], &[9.0; 10]).is_none());
    }
}
