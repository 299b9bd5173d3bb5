//! A controlled source that is linear between flips of the discrete states: a gate, a comparator,
//! a switched current. It is evaluated only after a flip, and takes no part in Newton's method.

use crate::circuit::equations::linear::{Linear, Port};
use crate::circuit::equations::program::Program;
use crate::circuit::sparse::Pattern;

#[derive(Debug, Clone)]
pub(in crate::circuit) struct Logic {
    program: Program,
    rows: Port,
    /// Takes its value.
    unknown: usize,
    /// For each term of each input, the matrix entries in its two rows.
    entries: Vec<[usize; 2]>,
    /// The law for the present states, and the entries of its terms.
    law: Linear,
    stamps: Vec<[usize; 2]>,
}

impl Logic {
    pub fn new(program: Program, rows: Port, unknown: usize, pattern: &mut Pattern) -> Self {
        let terms = program.inputs.iter().flat_map(|input| &input.terms);
        let entries = terms.map(|term| [rows.0, rows.1].map(|row| pattern.entry(row, term.0)));
        let entries = entries.collect();
        Self { program, rows, unknown, entries, law: Linear::default(), stamps: Vec::new() }
    }

    /// Takes up the law for these `states`.
    pub fn select(&mut self, states: &[bool]) {
        let Self { program, entries, law, stamps, .. } = self;
        law.terms.clear();
        stamps.clear();
        let mut entries = entries.iter();
        law.constant = program.expand(states, &mut |input, slope| {
            for (&(unknown, gain), entry) in input.terms.iter().zip(entries.by_ref()) {
                if slope != 0.0 {
                    law.terms.push((unknown, slope * gain));
                    stamps.push(*entry);
                }
            }
        });
    }

    #[inline]
    pub fn stamp(&self, matrix: &mut [f64]) {
        for (&(_, gain), &[first, second]) in self.law.terms.iter().zip(&self.stamps) {
            matrix[first] += gain;
            matrix[second] -= gain;
        }
    }

    /// Adds its constant part to the right-hand side.
    #[inline]
    pub fn carry(&self, right: &mut [[f64; 1]]) {
        self.rows.carry(1.0, &[self.law.constant], right);
    }

    #[inline]
    pub fn write(&self, unknowns: &mut [f64]) {
        unknowns[self.unknown] = self.law.read(unknowns);
    }
}
