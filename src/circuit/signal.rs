//! What the solver hands out: signals over each time step, to be measured, averaged or stored.

use crate::spice::expr::Expr;
use crate::spice::netlist::ElementId;

/// Where in a step each [`Curve`] is known, as fractions of its length.
pub(crate) const SAMPLE_POINTS: [f64; 5] = [0.0, 0.332, 0.62, 0.85, 1.0];

/// The integrator's own quadrature, under which charge and energy balance exactly.
pub(super) const SAMPLE_WEIGHTS: [f64; 5] =
    [82889.0 / 524892.0, 15625.0 / 83664.0, 69875.0 / 102672.0, -2260.0 / 8211.0, 0.25];

/// A signal to follow.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Probe {
    /// Any function of voltages, element currents and time.
    Expression(Expr),
    /// The power an element absorbs, over all its terminals.
    Power(ElementId),
}

/// The index of `signal` among `probes`, to which it is added if it is new.
pub(crate) fn probe_index(probes: &mut Vec<Probe>, signal: Expr) -> usize {
    let probe = Probe::Expression(signal);
    probes.iter().position(|known| *known == probe).unwrap_or_else(|| {
        probes.push(probe);
        probes.len() - 1
    })
}

/// One signal over one step, at the [`SAMPLE_POINTS`]. It may jump between steps.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Curve(pub [f64; 5]);

impl Curve {
    #[inline]
    pub fn mean(&self) -> f64 {
        self.0.iter().zip(SAMPLE_WEIGHTS).map(|(value, weight)| value * weight).sum()
    }

    pub fn map(&self, law: impl Fn(f64) -> f64) -> Self {
        Self(self.0.map(law))
    }

    pub fn zip(&self, other: &Self, law: impl Fn(f64, f64) -> f64) -> Self {
        Self(std::array::from_fn(|i| law(self.0[i], other.0[i])))
    }

    /// Coefficients, in rising powers of the step fraction, of the cubic through the samples.
    #[inline]
    pub(super) fn cubic(&self) -> [f64; 4] {
        const A: f64 = SAMPLE_POINTS[1];
        const B: f64 = SAMPLE_POINTS[2];
        let [y0, y1, y2, _, y3] = self.0;
        let slopes =
            [(y1 - y0) * (1.0 / A), (y2 - y1) * (1.0 / (B - A)), (y3 - y2) * (1.0 / (1.0 - B))];
        let bends =
            [(slopes[1] - slopes[0]) * (1.0 / B), (slopes[2] - slopes[1]) * (1.0 / (1.0 - A))];
        let third = bends[1] - bends[0];
        [y0, slopes[0] - A * bends[0] + A * B * third, bends[0] - (A + B) * third, third]
    }

    /// The value at a fraction of the step.
    pub fn at(&self, fraction: f64) -> f64 {
        self.cubic().iter().rev().fold(0.0, |sum, coefficient| sum * fraction + coefficient)
    }

    /// The same signal between two fractions of the step.
    pub fn between(&self, from: f64, to: f64) -> Self {
        Self(SAMPLE_POINTS.map(|point| self.at(from + point * (to - from))))
    }

    /// The lowest and highest value.
    pub fn range(&self) -> (f64, f64) {
        let [y0, y1, y2, check, y3] = self.0;
        let (mut low, mut high) = (y0.min(y1).min(y2).min(y3), y0.max(y1).max(y2).max(y3));
        let [_, b, c, d] = self.cubic();
        if b * (b + 2.0 * c + 3.0 * d) >= 0.0
            && (y1 - y0) * (y2 - y1) >= 0.0
            && (y2 - y1) * (y3 - y2) >= 0.0
        {
            return (low, high);
        }
        // A cubic overshoots an edge. The spare sample shows how far it can be trusted.
        let doubt = 1.5 * (self.at(SAMPLE_POINTS[3]) - check).abs();
        let q = -(c + (c * c - 3.0 * b * d).max(0.0).sqrt().copysign(c));
        for turn in [q / (3.0 * d), b / q].into_iter().filter(|turn| (0.0..1.0).contains(turn)) {
            let value = self.at(turn);
            if doubt < 0.05 * (high - low) || value < low - doubt || value > high + doubt {
                (low, high) = (low.min(value), high.max(value));
            }
        }
        (low, high)
    }

    /// Each fraction of the step at which the signal passes `level`, and whether it is rising.
    pub fn crossings(&self, level: f64) -> impl Iterator<Item = (f64, bool)> {
        [(0, 1), (1, 2), (2, 4)].into_iter().filter_map(move |(before, after)| {
            let rising = self.0[after] > level;
            if rising == (self.0[before] > level) {
                return None;
            }
            let (mut early, mut late) = (SAMPLE_POINTS[before], SAMPLE_POINTS[after]);
            for _ in 0..32 {
                let middle = 0.5 * (early + late);
                *(if (self.at(middle) > level) == rising { &mut late } else { &mut early }) =
                    middle;
            }
            Some((late, rising))
        })
    }
}

/// One step: its start, its length, and the unknowns at each of the sample points.
#[derive(Clone, Copy)]
pub(super) struct Span<'a> {
    pub start: f64,
    pub length: f64,
    pub samples: [&'a [f64]; 5],
}

/// One time step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step<'a> {
    pub start: f64,
    pub length: f64,
    /// One for each probe, in the order asked.
    pub curves: &'a [Curve],
}

/// Consecutive steps, kept in memory.
#[derive(Debug, Clone, Default)]
pub(crate) struct Recording {
    /// Start and length of each step.
    times: Vec<(f64, f64)>,
    curves: Vec<Curve>,
}

impl Recording {
    pub fn push(&mut self, step: Step<'_>) {
        self.times.push((step.start, step.length));
        self.curves.extend_from_slice(step.curves);
    }

    pub(super) fn delay(&mut self, seconds: f64) {
        self.times.iter_mut().for_each(|time| time.0 += seconds);
    }

    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> {
        let probes = self.curves.len() / self.times.len().max(1);
        self.times.iter().enumerate().map(move |(index, &(start, length))| Step {
            start,
            length,
            curves: &self.curves[index * probes..(index + 1) * probes],
        })
    }

    pub fn duration(&self) -> f64 {
        self.times.iter().map(|(_, length)| length).sum()
    }

    /// The time average of a signal made from the probes.
    pub fn mean(&self, signal: impl Fn(&[Curve]) -> Curve) -> f64 {
        let integral: f64 = self.steps().map(|step| step.length * signal(step.curves).mean()).sum();
        integral / self.duration()
    }
}
