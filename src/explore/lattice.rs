//! Points that fill the unit cube more evenly than random ones: a shifted rank-1 lattice rule.
//!
//! Every axis has one point in each of its equal strata, as in a Latin hypercube. The generator is
//! chosen one component at a time, by the rule's worst-case error.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::numerics::normal_score;

/// How many generators are tried for each axis.
const CANDIDATES: usize = 128;
/// How much the interactions of the axes count in the error.
const WEIGHT: f64 = 0.1;
/// A lattice has one useful axis for about this many points. Further axes are shuffled at random.
const POINTS_PER_AXIS: usize = 16;
const MAX_AXES: usize = 32;

/// For each of `count` points, a standard normal score on each axis.
pub(super) fn normal_scores(count: usize, axes: usize, seed: u64) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let middle = |stratum: usize| (stratum as f64 + 0.5) / count as f64;
    let kernel = |point: usize, generator: usize| {
        let x = (point as u64 * generator as u64 % count as u64) as f64 / count as f64;
        1.0 + WEIGHT * 2.0 * std::f64::consts::PI.powi(2) * (x * x - x + 1.0 / 6.0)
    };
    let mut generators: Vec<usize> = (1..=count / 2).filter(|&it| is_coprime(it, count)).collect();
    generators.shuffle(&mut random);
    generators.truncate(CANDIDATES);
    let (mut points, mut products) = (vec![Vec::new(); count], vec![1.0; count]);
    for axis in 0..axes {
        let error = |&generator: &usize| {
            let each = products.iter().enumerate();
            (
                each.map(|(point, product)| product * kernel(point, generator)).sum::<f64>(),
                generator,
            )
        };
        let mut strata: Vec<usize> = (0..count).collect();
        let is_useful = axis < MAX_AXES.min(count / POINTS_PER_AXIS);
        let candidates = generators.iter().filter(|_| is_useful);
        if let Some((_, best)) = candidates.map(error).min_by(|a, b| a.0.total_cmp(&b.0)) {
            let shift = random.random_range(0..count as u64);
            for (point, (stratum, product)) in strata.iter_mut().zip(&mut products).enumerate() {
                *stratum = ((point as u64 * best as u64 + shift) % count as u64) as usize;
                *product *= kernel(point, best);
            }
        } else {
            strata.shuffle(&mut random);
        }
        points.iter_mut().zip(strata).for_each(|(point, it)| point.push(normal_score(middle(it))));
    }
    points
}

fn is_coprime(a: usize, b: usize) -> bool {
    if b == 0 { a == 1 } else { is_coprime(b, a % b) }
}
