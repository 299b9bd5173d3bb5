//! Universal generating functions that remember which part each term came from.
//!
//! A u-function Σ pⱼ·z^gⱼ lists the probability pⱼ of each performance gⱼ, and two are composed
//! by multiplying term by term. That is wrong when both hold the same part, for its states are
//! then drawn twice. Here a function keeps its probabilities as symbols, in nested form:
//! u = (1 − qᵢ)·u₀ + qᵢ·u₁ for its first variable i. Composition expands both sides about the same
//! variable, so qᵢ·qᵢ = qᵢ and qᵢ·(1 − qᵢ) = 0. Like terms are stored once, which makes the whole
//! an ordered decision diagram.

use std::collections::HashMap;

use crate::error::{Error, Result};

/// The most terms that may be formed while composing one structure.
const MAX_TERMS: usize = 1_000_000;

/// A function held by an [`Algebra`].
pub(super) type Id = u32;

/// How the performances of two blocks combine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Least,
    Greatest,
    Sum,
    /// 1 if the first is at least the second, else 0.
    Meets,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Term {
    /// The bits of a performance, which is not negative.
    Performance(u64),
    Split {
        variable: u32,
        low: Id,
        high: Id,
    },
}

#[derive(Debug, Default)]
pub(super) struct Algebra {
    terms: Vec<Term>,
    known: HashMap<Term, Id>,
    composed: HashMap<(Id, Id), Id>,
    formed: usize,
}

impl Algebra {
    /// z^`performance`.
    pub fn certain(&mut self, performance: f64) -> Id {
        // Sums that differ only by rounding are like terms: 0.1 + 0.2 meets a demand of 0.3.
        let scale = 10f64.powf(11.0 - performance.log10().floor());
        let rounded =
            if scale.is_finite() { (performance * scale).round() / scale } else { performance };
        self.intern(Term::Performance(f64::to_bits(rounded + 0.0)))
    }

    /// A part with these rising `levels`. Variable `first` + j is the probability that it is above
    /// level j, given that it is not below it.
    pub fn part(&mut self, first: usize, levels: &[f64]) -> Id {
        let mut above = self.certain(levels[levels.len() - 1]);
        for (index, &level) in levels.iter().enumerate().rev().skip(1) {
            let low = self.certain(level);
            above = self.split((first + index) as u32, low, above);
        }
        above
    }

    pub fn compose(&mut self, operator: Operator, a: Id, b: Id) -> Result<Id> {
        self.composed = HashMap::new();
        self.expand(operator, a, b)
    }

    fn expand(&mut self, operator: Operator, a: Id, b: Id) -> Result<Id> {
        let (first, second) = (self.terms[a as usize], self.terms[b as usize]);
        const NOTHING: Term = Term::Performance(0);
        match (operator, first, second) {
            (Operator::Least | Operator::Greatest, ..) if a == b => return Ok(a),
            (Operator::Least, NOTHING, _) | (Operator::Greatest | Operator::Sum, _, NOTHING) => {
                return Ok(a);
            }
            (Operator::Least, _, NOTHING) | (Operator::Greatest | Operator::Sum, NOTHING, _) => {
                return Ok(b);
            }
            _ => {}
        }
        if let Some(&known) = self.composed.get(&(a, b)) {
            return Ok(known);
        }
        self.formed += 1;
        if self.formed > MAX_TERMS {
            return Err(Error::input(format!("the structure needs over {MAX_TERMS} terms")).help(
                "write parts that work together next to each other, or use fewer distinct \
                 performances",
            ));
        }
        let result = if let (Term::Performance(x), Term::Performance(y)) = (first, second) {
            // The bits of numbers that are not negative sort as the numbers do.
            match operator {
                Operator::Least => self.intern(Term::Performance(x.min(y))),
                Operator::Greatest => self.intern(Term::Performance(x.max(y))),
                Operator::Sum => self.certain(f64::from_bits(x) + f64::from_bits(y)),
                Operator::Meets => self.certain(f64::from(x >= y)),
            }
        } else {
            let variable = first.variable().min(second.variable());
            let ((a_low, a_high), (b_low, b_high)) =
                (first.given(variable, a), second.given(variable, b));
            let low = self.expand(operator, a_low, b_low)?;
            let high = self.expand(operator, a_high, b_high)?;
            self.split(variable, low, high)
        };
        self.composed.insert((a, b), result);
        Ok(result)
    }

    fn split(&mut self, variable: u32, low: Id, high: Id) -> Id {
        if low == high { low } else { self.intern(Term::Split { variable, low, high }) }
    }

    fn intern(&mut self, term: Term) -> Id {
        *self.known.entry(term).or_insert_with(|| {
            self.terms.push(term);
            (self.terms.len() - 1) as Id
        })
    }

    /// One function alone, ready to evaluate.
    pub fn extract(&self, root: Id) -> GeneratingFunction {
        let mut used = vec![false; root as usize + 1];
        used[root as usize] = true;
        for id in (0..used.len()).rev() {
            if let (true, Term::Split { low, high, .. }) = (used[id], self.terms[id]) {
                (used[low as usize], used[high as usize]) = (true, true);
            }
        }
        let mut renumbered = vec![0; used.len()];
        let mut terms = Vec::new();
        for id in (0..used.len()).filter(|&id| used[id]) {
            renumbered[id] = terms.len() as Id;
            terms.push(match self.terms[id] {
                Term::Split { variable, low, high } => Term::Split {
                    variable,
                    low: renumbered[low as usize],
                    high: renumbered[high as usize],
                },
                performance => performance,
            });
        }
        GeneratingFunction { terms }
    }
}

impl Term {
    fn variable(self) -> u32 {
        if let Self::Split { variable, .. } = self { variable } else { u32::MAX }
    }

    /// What the term `id` becomes when `wanted` is false, and when it is true.
    fn given(self, wanted: u32, id: Id) -> (Id, Id) {
        match self {
            Self::Split { variable, low, high } if variable == wanted => (low, high),
            _ => (id, id),
        }
    }
}

/// Each term comes after those it splits into, and the last is the whole function.
#[derive(Debug, Clone)]
pub(super) struct GeneratingFunction {
    terms: Vec<Term>,
}

impl GeneratingFunction {
    /// The mean performance U′(1), given each variable's probability. Of a function that is 1 when
    /// a system works and 0 when it has failed, this is the reliability.
    pub fn mean(&self, variables: &[f64]) -> f64 {
        self.means(variables)[self.terms.len() - 1]
    }

    /// The slope of the mean with each variable: Birnbaum's importance.
    pub fn slopes(&self, variables: &[f64]) -> Vec<f64> {
        let means = self.means(variables);
        let mut slopes = vec![0.0; variables.len()];
        for (term, weight) in self.terms.iter().zip(self.weights(variables)) {
            if let &Term::Split { variable, low, high } = term {
                slopes[variable as usize] += weight * (means[high as usize] - means[low as usize]);
            }
        }
        slopes
    }

    /// Each performance gⱼ with its probability pⱼ, from the lowest.
    pub fn coefficients(&self, variables: &[f64]) -> Vec<(f64, f64)> {
        let mut found: Vec<(f64, f64)> = Vec::new();
        for (term, weight) in self.terms.iter().zip(self.weights(variables)) {
            if let &Term::Performance(bits) = term {
                found.push((f64::from_bits(bits), weight.min(1.0)));
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found
    }

    fn means(&self, variables: &[f64]) -> Vec<f64> {
        let mut means: Vec<f64> = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            means.push(match *term {
                Term::Performance(bits) => f64::from_bits(bits),
                Term::Split { variable, low, high } => {
                    let (low, high) = (means[low as usize], means[high as usize]);
                    low + variables[variable as usize] * (high - low)
                }
            });
        }
        means
    }

    /// The probability that multiplies each term in the whole function.
    fn weights(&self, variables: &[f64]) -> Vec<f64> {
        let mut weights = vec![0.0; self.terms.len()];
        weights[self.terms.len() - 1] = 1.0;
        for (id, term) in self.terms.iter().enumerate().rev() {
            if let &Term::Split { variable, low, high } = term {
                let (weight, probability) = (weights[id], variables[variable as usize]);
                weights[low as usize] += weight * (1.0 - probability);
                weights[high as usize] += weight * probability;
            }
        }
        weights
    }
}
