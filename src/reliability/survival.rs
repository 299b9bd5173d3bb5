//! Figures of any survival function: its curve, its mean and the times at which it passes a level.

use crate::units::HOUR;

/// The latest time, in seconds, to which any life is followed.
pub(super) const MAX_TIME: f64 = 1e12 * HOUR;

/// Survival is negligible when it, times the time, is this part of the mean life so far.
const NEGLIGIBLE_TAIL: f64 = 1e-7;
/// The most survival that may be lost between two points of the curve, but for a jump.
const LARGEST_DROP: f64 = 0.02;
/// Jumps are located to this part of their time.
const RESOLUTION: f64 = 1e-9;

/// A survival function, sampled more finely where it bends.
#[derive(Debug, Clone)]
pub(super) struct Survival {
    /// Time and survival, from time zero.
    pub points: Vec<(f64, f64)>,
    /// The integral up to each point.
    areas: Vec<f64>,
    /// The integral to infinity, or `None` if some survive at [`MAX_TIME`].
    pub mean: Option<f64>,
}

impl Survival {
    /// Straight lines between the points are within `tolerance` of the function.
    pub fn trace(survival: &dyn Fn(f64) -> f64, tolerance: f64) -> Self {
        let (mut points, mut areas) = (vec![(0.0, survival(0.0))], vec![0.0]);
        let (mut area, mut end) = (0.0, 1.0);
        while end <= MAX_TIME {
            let mut pending = vec![(end, survival(end))];
            while let Some(&(to, after)) = pending.last() {
                let (from, before) = points[points.len() - 1];
                let time = 0.5 * (from + to);
                let middle = if before == after { after } else { survival(time) };
                let bend = middle - 0.5 * (before + after);
                // A long, low tail can hold much of the area.
                let allowed = tolerance * (area / to).clamp(1e-6, 1.0);
                let rough = bend.abs() > allowed || before - after > LARGEST_DROP;
                if rough && to - from > RESOLUTION * end {
                    pending.push((time, middle));
                } else {
                    area += (to - from) * (middle - bend / 3.0);
                    points.push((to, after.min(before)));
                    areas.push(area);
                    pending.pop();
                }
            }
            if points[points.len() - 1].1 * end <= NEGLIGIBLE_TAIL * area {
                return Self { points, areas, mean: Some(area) };
            }
            end *= 2.0;
        }
        Self { points, areas, mean: None }
    }

    /// The integral up to `time`, where survival is `left`.
    pub fn area_until(&self, time: f64, left: f64) -> f64 {
        let last = self.points.partition_point(|point| point.0 <= time) - 1;
        let (from, before) = self.points[last];
        // Past the last point of a life with a mean, what is left is negligible.
        let is_over = last + 1 == self.points.len() && self.mean.is_some();
        self.areas[last] + if is_over { 0.0 } else { 0.5 * (before + left) * (time - from) }
    }
}

/// The first time up to `until` by which `failed` of all have failed.
pub(super) fn life(survival: &dyn Fn(f64) -> f64, failed: f64, until: f64) -> Option<f64> {
    let passed = |time: f64| survival(time) <= 1.0 - failed;
    if passed(0.0) {
        return Some(0.0);
    }
    // Bisection, as the function may be a staircase.
    let (mut early, mut late) = (0.0, passed(until).then_some(until)?);
    while late - early > RESOLUTION * late.max(1.0) {
        let middle = if early > 0.0 { 0.5 * (early + late) } else { late / 16.0 };
        *(if passed(middle) { &mut late } else { &mut early }) = middle;
    }
    Some(late)
}

/// The hazard −R′/R in /s, over the part `window` of the time either side. `None` if none survive.
pub(super) fn hazard(survival: &dyn Fn(f64) -> f64, time: f64, window: f64) -> Option<f64> {
    let reach = (window * time).max(1.0);
    let (from, to) = ((time - reach).max(0.0), time + reach);
    let (before, after) = (survival(from), survival(to));
    (after > 1e-12).then(|| (before / after).ln().max(0.0) / (to - from))
}

#[cfg(test)]
mod tests {
    use statrs::function::gamma::gamma;

    use super::*;

    #[test]
    fn weibull_figures_equal_their_closed_forms() {
        for (scale, shape) in [(3e7, 1.0), (1e4, 8.0), (1e9, 0.4)] {
            let survival = |time: f64| (-(time / scale).powf(shape)).exp();
            let mean = Survival::trace(&survival, 1e-4).mean.unwrap();
            assert!((mean / (scale * gamma(1.0 + 1.0 / shape)) - 1.0).abs() < 1e-5, "{shape}");
            let b10 = life(&survival, 0.1, MAX_TIME).unwrap();
            assert!((b10 / (scale * (-(0.9_f64.ln())).powf(1.0 / shape)) - 1.0).abs() < 1e-8);
            let at_scale = hazard(&survival, scale, 1e-4).unwrap();
            assert!((at_scale * scale / shape - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn a_jump_is_located_and_a_floor_has_no_mean() {
        let jump = |time: f64| f64::from(time < 12_345.678);
        assert!((Survival::trace(&jump, 1e-4).mean.unwrap() - 12_345.678).abs() < 1e-4);
        assert!((life(&jump, 0.5, 1e9).unwrap() - 12_345.678).abs() < 1e-4);
        let floor = |time: f64| 0.6 + 0.4 * (-time).exp();
        assert_eq!(Survival::trace(&floor, 1e-4).mean, None);
        assert_eq!(life(&floor, 0.5, MAX_TIME), None);
    }
}
