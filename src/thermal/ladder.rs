//! Foster sums and Cauer ladders, and conversion between them that loses no digits.
//!
//! A ladder's matrix C^−½·G·C^−½ is fixed by the rates q = 1/(Rₖ·Cₖ) and e = 1/(Rₖ·Cₖ₊₁). Its
//! eigenvalues are the Foster terms' 1/τ. Both conversions work on q and e with differential
//! quotient-difference recurrences, which keep every value's relative accuracy.

use super::network::{Group, Law, Link, LinkGroup, Network, Node, NodeId, Place};
use crate::error::{Error, Location, Result};
use crate::units::{self, Dimension};

/// The most terms in a Foster sum or rungs in a ladder.
pub(crate) const MAX_TERMS: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Term {
    pub resistance: f64,
    pub time_constant: f64,
}

/// Z(t) = Σ R·(1 − exp(−t/τ)). Its inner nodes are not places, so it joins a network as a ladder.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Foster(pub Vec<Term>);

/// A capacity, and the resistance from it to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rung {
    pub resistance: f64,
    pub capacity: f64,
}

/// From the heated end outwards.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cauer(pub Vec<Rung>);

impl Foster {
    pub fn resistance(&self) -> f64 {
        self.0.iter().map(|term| term.resistance).sum()
    }

    /// The rise per watt, `time` seconds after the heat is switched on.
    pub fn impedance(&self, time: f64) -> f64 {
        self.0.iter().map(|term| -term.resistance * (-time / term.time_constant).exp_m1()).sum()
    }

    /// Takes the terms from the fastest: each joins with a rate of zero, and then all the rates are
    /// raised by the gap to the next. Neither step subtracts.
    pub fn to_cauer(&self) -> Result<Cauer> {
        let poles = self.distinct_poles();
        let mut rates: Vec<(f64, f64)> = Vec::with_capacity(poles.len());
        let mut total = 0.0;
        for (index, &(rate, weight)) in poles.iter().enumerate() {
            let (mut kept, mut moved) = (total / (total + weight), weight / (total + weight));
            total += weight;
            for (q, e) in &mut rates {
                let (passed, sum) = (*q * moved, *e + *q * moved);
                *q *= kept;
                (kept, moved, *e) = (*e / sum, passed / sum, sum);
            }
            rates.push((0.0, 0.0));
            let gap = rate - poles.get(index + 1).map_or(0.0, |next| next.0);
            let mut carried = gap;
            for (q, e) in &mut rates {
                let raised = *q + carried;
                (carried, *e, *q) = (carried * (*e / raised) + gap, *e * (*q / raised), raised);
            }
        }
        let mut capacity = total.recip();
        let rungs = rates.iter().map(|(q, e)| {
            let rung = Rung { resistance: (q * capacity).recip(), capacity };
            capacity *= q / e;
            rung
        });
        let rungs: Vec<Rung> = rungs.collect();
        if rungs.iter().all(|rung| rung.resistance.is_normal() && rung.capacity.is_normal()) {
            return Ok(Cauer(rungs));
        }
        Err(Error::input("these Foster terms have no Cauer ladder within the range of numbers")
            .help("merge the terms whose time constants are nearly equal"))
    }

    /// (1/τ, R/τ) from the fastest, with equal time constants merged.
    fn distinct_poles(&self) -> Vec<(f64, f64)> {
        let pole = |term: &Term| (term.time_constant.recip(), term.resistance / term.time_constant);
        let mut poles: Vec<(f64, f64)> = self.0.iter().map(pole).collect();
        poles.sort_by(|a, b| b.0.total_cmp(&a.0));
        poles.dedup_by(|next, kept| {
            let equal = next.0 >= kept.0 * (1.0 - 1e-12);
            if equal {
                kept.1 += next.1;
            }
            equal
        });
        poles
    }
}

impl Cauer {
    pub fn resistance(&self) -> f64 {
        self.0.iter().map(|rung| rung.resistance).sum()
    }

    /// From the fastest term. Rates come from bisection, weights from a twisted factorisation.
    pub fn to_foster(&self) -> Foster {
        let rates: Vec<(f64, f64)> = (self.0.iter().enumerate())
            .map(|(index, rung)| {
                let next = self.0.get(index + 1).map_or(f64::INFINITY, |next| next.capacity);
                ((rung.resistance * rung.capacity).recip(), (rung.resistance * next).recip())
            })
            .collect();
        let ceiling = 2.0 * rates.iter().map(|(q, e)| q + e).sum::<f64>();
        let terms = (0..rates.len()).rev().map(|slower| {
            let (mut low, mut high) = (1e-100, ceiling);
            for _ in 0..64 {
                let middle: f64 = (low * high).sqrt();
                let below = pivots(&rates, middle).filter(|(pivot, _)| *pivot < 0.0).count();
                *(if below > slower { &mut high } else { &mut low }) = middle;
            }
            let weight = first_share(&rates, low) / self.0[0].capacity;
            Term { resistance: weight / low, time_constant: low.recip() }
        });
        Foster(terms.collect())
    }

    /// Adds the ladder between two places as one link group. Its first capacity sits on `from`.
    pub fn attach(
        &self,
        network: &mut Network,
        name: &str,
        (from, to): (NodeId, Place),
        location: Option<&Location>,
    ) -> LinkGroup {
        let whole = Some((Place::Node(from), to, Law::Conductance(self.resistance().recip())));
        let group =
            network.add_group(Group { name: name.into(), whole, location: location.cloned() });
        let mut node = from;
        for (index, rung) in self.0.iter().enumerate() {
            network.nodes[node].capacity += rung.capacity;
            let law = Law::Conductance(rung.resistance.recip());
            if index + 1 == self.0.len() {
                network.spread(group, (Place::Node(node), to), &law);
            } else {
                let next =
                    network.add_node(Node { location: location.cloned(), ..Node::default() });
                network.links.push(Link { from: node, to: next, law, group });
                node = next;
            }
        }
        group
    }
}

/// Refuses a table whose resistances do not add up to the total stated with it.
pub(crate) fn check_total(sum: f64, stated: f64) -> Result<()> {
    /// Covers a total that is printed to two figures.
    const ROUNDING: f64 = 0.02;
    if (sum / stated - 1.0).abs() <= ROUNDING {
        return Ok(());
    }
    let [sum, stated] =
        [sum, stated].map(|value| units::format_to(value, Dimension::THERMAL_RESISTANCE, 4));
    Err(Error::input(format!("the table's resistances sum to {sum}, but its stated total is {stated}"))
        .help("look for a missing or misprinted row, or a table normalised to 1; without a total it is used as it is"))
}

fn nonzero(pivot: f64, scale: f64) -> f64 {
    if pivot == 0.0 { f64::EPSILON * scale } else { pivot }
}

/// The pivots of the matrix less `rate`, from the top, each with its excess over q.
fn pivots(rates: &[(f64, f64)], rate: f64) -> impl Iterator<Item = (f64, f64)> {
    rates.iter().scan(-rate, move |excess, &(q, e)| {
        let here = (nonzero(q + *excess, q), *excess);
        *excess = *excess * (e / here.0) - rate;
        Some(here)
    })
}

/// The square of the first entry of the unit eigenvector at `rate`.
fn first_share(rates: &[(f64, f64)], rate: f64) -> f64 {
    let down: Vec<(f64, f64)> = pivots(rates, rate).collect();
    let last = rates.len() - 1;
    let mut up = vec![0.0; last];
    let mut excess = rates[last].0 - rate;
    let mut twist = (last, (down[last].1 + excess + rate).abs());
    for (k, &(q, e)) in rates[..last].iter().enumerate().rev() {
        up[k] = nonzero(e + excess, e);
        excess = excess * (q / up[k]) - rate;
        let mismatch = (down[k].1 + excess + rate).abs();
        if mismatch < twist.1 {
            twist = (k, mismatch);
        }
    }
    let ratio = |k: usize, pivot: f64| (rates[k].0 / pivot) * (rates[k].1 / pivot);
    let (mut norm, mut first, mut later) = (1.0, 1.0, 1.0);
    for k in (0..twist.0).rev() {
        first *= ratio(k, down[k].0);
        norm += first;
    }
    for (k, &pivot) in up.iter().enumerate().skip(twist.0) {
        later *= ratio(k, pivot);
        norm += later;
    }
    first / norm
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[track_caller]
    fn assert_same(got: f64, expected: f64) {
        assert!((got / expected - 1.0).abs() < 1e-8, "{got:e} is not {expected:e}");
    }

    #[test]
    fn two_hundred_foster_terms_survive_the_round_trip() {
        let mut random = ChaCha8Rng::seed_from_u64(3);
        for decades in [3.0, 10.0, 16.0] {
            let term = |index: u8| Term {
                resistance: 10_f64.powf(random.random_range(-4.0..0.0)),
                time_constant: 1e-7 * 10_f64.powf(decades * f64::from(index) / 200.0),
            };
            let foster = Foster((0..200).map(term).collect());
            let cauer = foster.to_cauer().unwrap();
            for s in [0.0, 1e-2, 1e2, 1e6] {
                let rungs = cauer.0.iter().rev();
                let ladder = rungs
                    .fold(0.0, |z, rung| 1.0 / (s * rung.capacity + 1.0 / (rung.resistance + z)));
                assert_same(
                    ladder,
                    foster.0.iter().map(|t| t.resistance / (1.0 + s * t.time_constant)).sum(),
                );
            }
            for (back, term) in cauer.to_foster().0.iter().zip(&foster.0) {
                assert_same(back.resistance, term.resistance);
                assert_same(back.time_constant, term.time_constant);
            }
        }
    }

    #[test]
    fn two_hundred_rungs_survive_the_round_trip() {
        let mut random = ChaCha8Rng::seed_from_u64(4);
        for (scatter, growth) in [(0.0, 1.0), (0.5, 1.1_f64)] {
            let rung = |index: i32| Rung {
                resistance: 0.05 + 0.05 * scatter * random.random::<f64>(),
                capacity: 1e-5 * growth.powi(index),
            };
            let cauer = Cauer((0..200).map(rung).collect());
            let back = cauer.to_foster().to_cauer().unwrap();
            assert_eq!(back.0.len(), 200);
            for (back, rung) in back.0.iter().zip(&cauer.0) {
                assert_same(back.resistance, rung.resistance);
                assert_same(back.capacity, rung.capacity);
            }
        }
    }

    #[test]
    fn terms_with_one_time_constant_are_one_rung() {
        let term = |resistance| Term { resistance, time_constant: 6.0 };
        let cauer = Foster(vec![term(1.0), term(2.0)]).to_cauer().unwrap();
        assert_eq!(cauer.0.len(), 1);
        assert_same(cauer.0[0].resistance, 3.0);
        assert_same(cauer.0[0].capacity, 2.0);
    }
}
