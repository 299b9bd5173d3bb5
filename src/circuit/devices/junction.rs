//! A diode in the equations. Its series resistance is folded in here, which spares a node.

use super::STALE_SLOPE;
use super::diode_law::{Bias, DiodeLaw, Exponential};
use crate::circuit::equations::linear::Port;
use crate::circuit::sparse::{DISCARDED, Matrix, add_scaled};
use crate::spice::models::DiodeModel;
use crate::spice::netlist::ElementId;

/// An error in a junction's current that never matters, in amperes.
const CURRENT_FLOOR: f64 = 1e-10;

/// A junction keeps its linearisation over this share of the voltage in which its law bends.
const NEGLIGIBLE_MOVE: f64 = 0.008;

#[derive(Debug, Clone)]
pub(in crate::circuit) struct Junction {
    law: DiodeLaw,
    pub port: Port,
    /// The matrix entries that take +G, −G, −G and +G.
    pub entries: [usize; 4],
    pub current_unknown: usize,
    pub reactive: Option<usize>,
    pub element: ElementId,
    /// Where it is linearised.
    bias: Bias,
    /// The conductance and capacitance behind the matrix, which may be those of a point nearby.
    slopes: (f64, f64),
    /// The share of a change in the terminal voltage that reaches the junction.
    share: f64,
    /// The linearised terminal current is `conductance`·V + `offset`.
    conductance: f64,
    offset: f64,
    /// The junction voltage in the latest solution, at the start of the step, and its trend.
    latest: f64,
    at_start: f64,
    trend: f64,
}

impl Junction {
    pub fn new(model: &DiodeModel, temperature: f64, count: f64, element: ElementId) -> Self {
        let law = DiodeLaw::new(model, temperature, count);
        Self {
            bias: law.at(0.0),
            law,
            port: Port::default(),
            entries: [0; 4],
            current_unknown: 0,
            reactive: None,
            element,
            slopes: (0.0, 0.0),
            share: 1.0,
            conductance: 0.0,
            offset: 0.0,
            latest: 0.0,
            at_start: 0.0,
            trend: 0.0,
        }
    }

    /// A capacitance typical of its stored charge; zero if it stores none.
    pub fn typical_capacitance(&self) -> f64 {
        // Diffusion charge counts at a tenth of a milliampere.
        self.law.zero_bias_capacitance
            + self.law.transit_time * 1e-4 * self.law.forward.inverse_slope
    }

    /// The charge at a terminal voltage that a user stated, which may be far up the exponential.
    pub fn charge_at(&self, voltage: f64) -> f64 {
        self.law.at(self.limited(0.0, voltage)).charge
    }

    /// Moves to where the junction is expected, `ahead` seconds into the step.
    #[inline]
    pub fn predict(&mut self, ahead: f64) {
        let (from, mut expected) = (self.at_start, self.at_start + self.trend * ahead);
        let forward = &self.law.forward;
        expected = expected.min(from.max(forward.onset) + 2.0 * forward.slope);
        if let Some(breakdown) = &self.law.breakdown {
            expected = expected.max(from.min(-breakdown.onset) - 2.0 * breakdown.slope);
        }
        let moved = (expected - self.bias.voltage).abs();
        let is_blocked = self.bias.forward == 0.0 && self.bias.breakdown == 0.0 && expected < 0.0;
        if moved
            > NEGLIGIBLE_MOVE
                * if is_blocked { self.bias.reach.min(-expected) } else { forward.slope }
        {
            self.bias = self.law.at(expected);
        }
    }

    /// Learns the trend from a solution found `1/inverse_ahead` seconds into the step.
    #[inline]
    pub fn follow(&mut self, inverse_ahead: f64) {
        self.trend = (self.latest - self.at_start) * inverse_ahead;
    }

    pub fn begin_step(&mut self) {
        self.at_start = self.latest;
    }

    /// Takes up where the same junction stood in an earlier set of equations.
    pub fn resume(&mut self, earlier: &Self) {
        self.at_start =
            self.limited(0.0, earlier.at_start).max(earlier.at_start.min(self.ceiling()));
    }

    /// A voltage that carries some milliamperes.
    pub fn knee(&self) -> f64 {
        self.law.forward.onset + 6.0 * self.law.forward.slope
    }

    /// A voltage that carries some amperes.
    fn ceiling(&self) -> f64 {
        self.law.forward.onset + 13.0 * self.law.forward.slope
    }

    /// Whether the slopes behind the matrix will still do.
    #[inline]
    pub fn suits_matrix(&self, rate: f64) -> bool {
        let stamped = self.slopes.0 + rate * self.slopes.1;
        (self.bias.conductance + rate * self.bias.capacitance - stamped).abs()
            <= STALE_SLOPE * stamped
    }

    /// Takes up the present slopes, for a stage in which dq/dt = `rate`·(q − history).
    #[inline]
    pub fn refresh(&mut self, rate: f64) {
        self.slopes = (self.bias.conductance, self.bias.capacitance);
        let inner = self.slopes.0 + rate * self.slopes.1;
        self.share = 1.0 / (1.0 + inner * self.law.series_resistance);
        self.conductance = self.share * inner;
    }

    /// Adds the constant part of its linear model to the right-hand side.
    #[inline]
    pub fn linearise(&mut self, rate: f64, history: &[f64], right: &mut [[f64; 1]]) {
        let bias = &self.bias;
        let stored = self.reactive.map_or(0.0, |reactive| bias.charge - history[reactive]);
        self.offset = self.share * (bias.current + rate * stored) - self.conductance * bias.voltage;
        self.port.carry(1.0, &[self.offset], right);
    }

    #[inline]
    pub fn stamp(&self, matrix: &mut Matrix<'_>) {
        let [a, b, c, d] = self.entries;
        matrix.add(a, self.conductance);
        matrix.add(d, self.conductance);
        if b != DISCARDED {
            matrix.add(b, -self.conductance);
            matrix.add(c, -self.conductance);
        }
    }

    /// Reads a solution, and returns whether the linear model holds there within `tolerance`.
    #[inline]
    pub fn absorb(&mut self, tolerance: f64, unknowns: &mut [f64], charges: &mut [f64]) -> bool {
        let terminal = self.port.read(unknowns);
        let current = self.conductance * terminal + self.offset;
        self.latest = terminal - self.law.series_resistance * current;
        unknowns[self.current_unknown] = current;
        let bias = &self.bias;
        let moved = self.latest - bias.voltage;
        let mut miss = shortfall(&self.law.forward, bias.forward, self.latest, moved);
        if let Some(breakdown) = &self.law.breakdown {
            miss += shortfall(breakdown, bias.breakdown, -self.latest, -moved);
        }
        let stale = ((bias.conductance - self.slopes.0) * moved).abs();
        let mut holds = (miss + stale) * self.share <= tolerance * current.abs() + CURRENT_FLOOR;
        if let Some(reactive) = self.reactive {
            charges[reactive] = bias.charge + self.slopes.1 * moved;
            let size = charges[reactive].abs() + bias.capacitance * self.law.forward.slope;
            let stale = ((bias.capacitance - self.slopes.1) * moved).abs();
            let miss = 0.5 * bias.bend * moved * moved + self.law.transit_time * miss + stale;
            holds &= moved.abs() < 0.3 * bias.reach && miss <= tolerance * size;
        }
        holds
    }

    /// Moves the linearisation towards the latest solution.
    #[inline]
    pub fn iterate(&mut self) {
        self.bias = self.law.at(self.limited(self.bias.voltage, self.latest));
    }

    #[inline]
    fn limited(&self, from: f64, to: f64) -> f64 {
        match &self.law.breakdown {
            Some(breakdown) if -to > breakdown.onset => -along_current(breakdown, -from, -to),
            _ => along_current(&self.law.forward, from, to),
        }
    }

    /// Adds the effect of a change in its charge's history to the right-hand side.
    #[inline]
    pub fn disturb<const N: usize>(&self, rate: f64, history: &[[f64; N]], right: &mut [[f64; N]]) {
        if let Some(reactive) = self.reactive {
            self.port.carry(-rate * self.share, &history[reactive], right);
        }
    }

    /// The change of its charge that goes with a change of the solution.
    #[inline]
    pub fn respond<const N: usize>(
        &self,
        rate: f64,
        history: &[[f64; N]],
        unknowns: &[[f64; N]],
        charges: &mut [[f64; N]],
    ) {
        if let Some(reactive) = self.reactive {
            let mut inner = self.port.read_lanes(unknowns);
            add_scaled(&mut inner, rate * self.law.series_resistance, &history[reactive]);
            charges[reactive] = inner.map(|voltage| voltage * self.share * self.slopes.1);
        }
    }
}

/// A bound on how far an exponential, worth `current` where it was linearised, lies above its
/// tangent after a move to `voltage`.
#[inline]
fn shortfall(law: &Exponential, current: f64, voltage: f64, moved: f64) -> f64 {
    let slopes = moved * law.inverse_slope;
    if slopes <= 0.25 {
        current * (0.55 * slopes * slopes).min(slopes.abs())
    } else if voltage < law.onset {
        law.at(voltage) + current * slopes
    } else {
        f64::INFINITY
    }
}

/// The voltage at which an exponential carries the current that its tangent predicted. A circuit
/// mostly forces a conducting junction's current, so this lands at once where a plain Newton step
/// would overflow or creep.
#[inline]
fn along_current(law: &Exponential, from: f64, to: f64) -> f64 {
    let base = from.max(law.onset);
    let slopes = (to - base) * law.inverse_slope;
    if to > law.onset && slopes > -0.98 { base + law.slope * (1.0 + slopes).ln() } else { to }
}
