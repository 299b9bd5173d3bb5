//! The inputs of each lamp of a lot. They depend on the seed and the lamp's index alone.

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use crate::numerics::{Distribution, normal_score};
use crate::study::tolerance::Tolerances;
use crate::units;

/// Sets the streams of chance apart from those of the tolerances.
const CHANCE: u64 = 0x6c75_636b << 32;
/// 2⁶⁴ over the golden ratio, whose multiples spread more evenly than those of any other number.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

fn generator(seed: u64, stream: u64) -> ChaCha8Rng {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(stream);
    generator
}

/// Between 0 and 1, ends excluded.
fn uniform(bits: u64) -> f64 {
    ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// Numbers spread evenly between 0 and 1: one of the seed's independent streams.
pub(super) fn uniforms(seed: u64, stream: u64) -> impl Iterator<Item = f64> {
    let mut generator = generator(seed, stream);
    std::iter::repeat_with(move || uniform(generator.next_u64()))
}

/// All that chance decides of one lamp, beside its values.
pub(super) struct Luck {
    /// The share of lamps like it that fail outright before it does.
    pub frailty: f64,
    generator: ChaCha8Rng,
}

impl Luck {
    pub fn seed(&mut self) -> u64 {
        self.generator.next_u64()
    }

    pub fn uniform(&mut self) -> f64 {
        uniform(self.seed())
    }

    pub fn score(&mut self) -> f64 {
        normal_score(self.uniform())
    }
}

/// One input that varies.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Variable {
    pub key: String,
    /// The SI unit of its values.
    pub unit: String,
    /// Its distribution, for people.
    pub description: String,
    distribution: Distribution,
    is_integer: bool,
}

impl Variable {
    fn at_score(&self, score: f64) -> f64 {
        let value = self.distribution.at_score(score);
        if self.is_integer { value.round() } else { value }
    }
}

/// A Gaussian copula: independent normal scores are mixed, then mapped to each distribution.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sampler {
    pub seed: u64,
    pub variables: Vec<Variable>,
    /// For each variable, the weights of the independent scores in its own.
    mixing: Vec<Vec<(usize, f64)>>,
}

impl Sampler {
    pub fn new(tolerances: &Tolerances, seed: u64) -> Self {
        let variables = tolerances.spreads.iter().map(|spread| {
            let show = |score| {
                units::format_to(spread.distribution.at_score(score), spread.input.dimension, 4)
            };
            let reach = normal_score(0.975);
            Variable {
                key: spread.input.key.clone(),
                unit: spread.input.dimension.si_unit.into(),
                description: format!(
                    "{}, 95 % from {} to {}",
                    spread.law,
                    show(-reach),
                    show(reach)
                ),
                distribution: spread.distribution.clone(),
                is_integer: spread.input.is_integer,
            }
        });
        Self { seed, variables: variables.collect(), mixing: tolerances.mixing.clone() }
    }

    /// The SI value of each variable in lamp `index`.
    pub fn lamp(&self, index: usize) -> Vec<f64> {
        self.values(&self.scores(index as u64))
    }

    /// Independent of that of any other stream.
    pub(super) fn luck(&self, stream: u64) -> Luck {
        let mut generator = generator(self.seed ^ CHANCE, stream);
        Luck { frailty: uniform(generator.next_u64()), generator }
    }

    /// The values and luck of lamp `index`. Any run of lamps has evenly spread frailties, which takes most of the
    /// sampling error out of its sudden failures.
    pub(super) fn draw(&self, index: usize) -> (Vec<f64>, Luck) {
        let start = generator(self.seed ^ CHANCE, u64::MAX).next_u64();
        let frailty = uniform(start.wrapping_add(GOLDEN.wrapping_mul(index as u64)));
        (self.lamp(index), Luck { frailty, ..self.luck(index as u64) })
    }

    /// An independent standard normal score for each variable.
    pub(super) fn scores(&self, stream: u64) -> Vec<f64> {
        uniforms(self.seed, stream).take(self.variables.len()).map(normal_score).collect()
    }

    pub(super) fn values(&self, scores: &[f64]) -> Vec<f64> {
        let value = |(variable, weights): (&Variable, &Vec<(usize, f64)>)| {
            variable.at_score(weights.iter().map(|&(index, weight)| weight * scores[index]).sum())
        };
        self.variables.iter().zip(&self.mixing).map(value).collect()
    }

    /// The sets of variables that are correlated with each other and with nothing else.
    pub(super) fn groups(&self) -> Vec<Vec<usize>> {
        let members =
            |weights: &Vec<(usize, f64)>| weights.iter().map(|&(index, _)| index).collect();
        let mut groups: Vec<Vec<usize>> = self.mixing.iter().map(members).collect();
        groups.sort();
        groups.dedup();
        groups
    }
}
