//! A curve read off a datasheet.

use crate::error::{Diagnostic, Location};
use crate::numerics::piecewise_linear;
use crate::units::{self, Dimension};

/// A use this share of the curve's span beyond an end is rounding.
const SLACK: f64 = 1e-6;

/// Two or more points, in strictly rising order of their first value.
#[derive(Debug, Clone)]
pub(crate) struct DataCurve {
    /// Its key, for messages.
    pub name: &'static str,
    pub points: Vec<(f64, f64)>,
    /// Of the first values.
    pub dimension: Dimension,
    pub location: Location,
}

impl DataCurve {
    /// Straight between the points, and level outside them.
    pub fn at(&self, x: f64) -> f64 {
        piecewise_linear(&self.points, x).0
    }

    /// Straight on logarithmic axes, and level outside the points.
    pub fn at_log_log(&self, x: f64) -> f64 {
        let [(x0, y0), (x1, y1)] = self.segment(x);
        y0 * (y1 / y0).powf(((x / x0).ln() / (x1 / x0).ln()).clamp(0.0, 1.0))
    }

    /// A life against temperature: its logarithm is straight between the points. Neither end
    /// promises more than the maker does: it is level below the first point, and goes on falling
    /// past the last.
    pub fn life_at(&self, temperature: f64) -> f64 {
        let [(x0, y0), (x1, y1)] = self.segment(temperature);
        let life = y0 * (y1 / y0).powf(((temperature - x0) / (x1 - x0)).max(0.0));
        if temperature > x1 { life.min(y1) } else { life }
    }

    pub fn first(&self) -> (f64, f64) {
        self.points[0]
    }

    pub fn last(&self) -> (f64, f64) {
        self.points[self.points.len() - 1]
    }

    /// How far `x` is outside the points, as a share of their span; zero within them.
    pub fn excess(&self, x: f64) -> f64 {
        let (low, high) = (self.first().0, self.last().0);
        Some((low - x).max(x - high) / (high - low)).filter(|&by| by > SLACK).unwrap_or(0.0)
    }

    /// The warning for a use at `x`, outside the points. `taken` says what is assumed there.
    pub fn used_outside(&self, x: f64, taken: &str) -> Diagnostic {
        let [low, high, x] = [self.first().0, self.last().0, x]
            .map(|value| units::format_to(value, self.dimension, 3));
        let name = self.name;
        let message = format!("the curve `{name}` runs from {low} to {high}, but is used at {x}");
        Diagnostic::warning("outside_curve", message)
            .at(&self.location)
            .help(format!("{taken}; add a point that covers it"))
    }

    fn segment(&self, x: f64) -> [(f64, f64); 2] {
        let next = self.points.partition_point(|point| point.0 <= x);
        let next = next.clamp(1, self.points.len() - 1);
        [self.points[next - 1], self.points[next]]
    }
}
