//! Linear forms over the unknowns of a solution.

use crate::circuit::sparse::add_scaled;

/// A pair of unknowns. As a reading it is the first less the second; as a destination it takes a
/// current out of the first one's equation and into the second's. Slot 0 is ground.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(in crate::circuit) struct Port(pub usize, pub usize);

impl Port {
    #[inline(always)]
    pub fn read(self, unknowns: &[f64]) -> f64 {
        unknowns[self.0] - unknowns[self.1]
    }

    #[inline(always)]
    pub fn read_lanes<const N: usize>(self, unknowns: &[[f64; N]]) -> [f64; N] {
        let mut difference = unknowns[self.0];
        add_scaled(&mut difference, -1.0, &unknowns[self.1]);
        difference
    }

    /// Moves a known current, `factor` times `current`, to the right-hand side.
    #[inline(always)]
    pub fn carry<const N: usize>(self, factor: f64, current: &[f64; N], right: &mut [[f64; N]]) {
        add_scaled(&mut right[self.0], -factor, current);
        add_scaled(&mut right[self.1], factor, current);
    }
}

/// A constant plus a weighted sum of unknowns.
#[derive(Debug, Clone, PartialEq, Default)]
pub(in crate::circuit) struct Linear {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Linear {
    pub fn constant(constant: f64) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub fn unknown(unknown: usize) -> Self {
        Self::port(Port(unknown, 0), 1.0)
    }

    pub fn port(port: Port, gain: f64) -> Self {
        let terms = [(port.0, gain), (port.1, -gain)].into_iter().filter(|term| term.0 != 0);
        Self { constant: 0.0, terms: terms.collect() }
    }

    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.constant += factor * other.constant;
        self.terms.extend(other.terms.iter().map(|&(unknown, gain)| (unknown, factor * gain)));
        self
    }

    /// The same form with one term for each unknown, and none for an unknown whose terms cancel.
    pub fn merged(mut self) -> Self {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|term, kept| {
            if term.0 == kept.0 {
                let sum = kept.1 + term.1;
                kept.1 = if sum.abs() < 1e-12 * term.1.abs() { 0.0 } else { sum };
            }
            term.0 == kept.0
        });
        self.terms.retain(|term| term.1 != 0.0);
        self
    }

    pub fn times(&self, factor: f64) -> Self {
        Self::default().plus(factor, self)
    }

    #[inline]
    pub fn read(&self, unknowns: &[f64]) -> f64 {
        self.terms
            .iter()
            .fold(self.constant, |sum, &(unknown, gain)| sum + gain * unknowns[unknown])
    }

    #[inline(always)]
    pub fn read_lanes<const N: usize>(&self, unknowns: &[[f64; N]]) -> [f64; N] {
        self.change(unknowns).map(|change| change + self.constant)
    }

    /// The change for given changes of the unknowns, in which the constant has no part.
    #[inline(always)]
    pub fn change<const N: usize>(&self, unknowns: &[[f64; N]]) -> [f64; N] {
        let mut sum = [0.0; N];
        for &(unknown, gain) in &self.terms {
            add_scaled(&mut sum, gain, &unknowns[unknown]);
        }
        sum
    }
}
