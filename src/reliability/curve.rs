//! A probability known at some times, and interpolated between them.

/// Constant before its first point and after its last. Two points at one time make a step.
#[derive(Debug, Clone, Default)]
pub(super) struct Curve {
    times: Vec<f64>,
    values: Vec<f64>,
    /// With a slope for each point the pieces are cubic; with none they are straight.
    slopes: Vec<f64>,
}

impl Curve {
    pub fn push(&mut self, time: f64, value: f64) {
        self.times.push(time);
        self.values.push(value);
    }

    pub fn push_with_slope(&mut self, time: f64, value: f64, slope: f64) {
        self.push(time, value);
        self.slopes.push(slope);
    }

    /// The time of its first point.
    pub fn start(&self) -> Option<f64> {
        self.times.first().copied()
    }

    pub fn scale(&mut self, factor: f64) {
        self.values.iter_mut().chain(&mut self.slopes).for_each(|value| *value *= factor);
    }

    /// The value at `time`, after any step there. An empty curve is zero.
    pub fn at(&self, time: f64) -> f64 {
        let next = self.times.partition_point(|&known| known <= time);
        if next == 0 || next == self.times.len() {
            return self.values.get(next.saturating_sub(1)).map_or(0.0, |end| end.clamp(0.0, 1.0));
        }
        let length = self.times[next] - self.times[next - 1];
        let done = (time - self.times[next - 1]) / length;
        let rise = self.values[next] - self.values[next - 1];
        let bend = self.slopes.get(next - 1..=next).map_or(0.0, |slopes| {
            (1.0 - done) * (slopes[0] * length - rise) - done * (slopes[1] * length - rise)
        });
        (self.values[next - 1] + done * (rise + (1.0 - done) * bend)).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_has_two_sides() {
        let mut step = Curve::default();
        assert_eq!(step.at(1e9), 0.0);
        step.push(2.0, 0.0);
        step.push(2.0, 1.0);
        assert_eq!([step.at(1.999), step.at(2.0)], [0.0, 1.0]);
    }

    #[test]
    fn slopes_make_a_cubic_exact() {
        let mut cube = Curve::default();
        for time in [0.1_f64, 0.9] {
            cube.push_with_slope(time, time.powi(3), 3.0 * time * time);
        }
        assert!((cube.at(0.3) - 0.027).abs() < 1e-15);
    }
}
