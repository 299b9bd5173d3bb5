//! An array that does not age, as a Markov chain over every pattern that it can reach.

use std::collections::BTreeMap;

use super::{Array, Pattern};
use crate::error::Result;
use crate::reliability::curve::Curve;
use crate::reliability::markov::Chain;
use crate::reliability::survival::MAX_TIME;

/// An array that can reach more patterns than this is sampled instead.
const MAX_PATTERNS: usize = 12_000;

/// One state of an array.
#[derive(Debug, Clone)]
pub(crate) struct ArrayState {
    pub open_strings: usize,
    /// In the strings that still conduct.
    pub shorted_leds: usize,
    /// Amperes and kelvin in the LED that has most. `None` if the array is dark.
    pub hardest: Option<(f64, f64)>,
    /// Over that of the new lamp.
    pub light: f64,
    /// The rate of the next failure, per second. `None` once the array has failed.
    pub hazard: Option<f64>,
    /// At the time asked.
    pub probability: f64,
}

/// Every failure opens a string or shorts an LED, so it leads to a later key.
type Key = (usize, usize, Pattern);

pub(in crate::reliability) struct Solution {
    /// The probability of being too dim, and that of being dark.
    pub dim: Curve,
    pub dark: Curve,
    pub states: Vec<ArrayState>,
}

impl Array<'_> {
    /// `None` if the array is no Markov chain or too large a one. `initial` is the undamaged
    /// lamp's light, and the array has failed when it gives less than `limit`.
    pub fn as_chain(&mut self, initial: f64, limit: f64, at: f64) -> Result<Option<Solution>> {
        let layout = self.layout;
        if !layout.is_memoryless() {
            return Ok(None);
        }
        let whole = self.operating(&layout.intact, 0)?.flux;
        // Each pattern that is yet to be solved, with the states and rates that lead to it.
        let mut pending: BTreeMap<Key, Vec<(usize, f64)>> = BTreeMap::new();
        pending.insert((0, 0, layout.intact.clone()), Vec::new());
        let (mut states, mut transitions) = (Vec::new(), Vec::new());
        while let Some(((open_strings, shorted_leds, pattern), inflows)) = pending.pop_first() {
            let index = states.len();
            if index + pending.len() >= MAX_PATTERNS || self.is_spent() {
                return Ok(None);
            }
            transitions.extend(inflows.into_iter().map(|(from, rate)| (from, index, rate)));
            let operating = self.operating(&pattern, 0)?;
            let light = initial * operating.flux / whole;
            let mut hazard = (light > 0.0 && light >= limit).then_some(0.0);
            for (route, rate) in layout.routes.iter().zip(&operating.rates) {
                let Some(hazard) = &mut hazard else { break };
                let class = layout.classes[route.class];
                let rate = rate * f64::from(pattern[route.class]) * class.leds as f64;
                *hazard += rate;
                let short = route.risk.short_share;
                for (shorts, rate) in [(false, rate * (1.0 - short)), (true, rate * short)] {
                    if rate > 0.0 {
                        let mut next = pattern.clone();
                        next[route.class] -= 1;
                        let key = if shorts {
                            next[route.class + 1] += 1;
                            (open_strings, shorted_leds + 1, next)
                        } else {
                            (open_strings + 1, shorted_leds - class.shorts, next)
                        };
                        pending.entry(key).or_default().push((index, rate));
                    }
                }
            }
            let hardest = operating.hardest;
            states.push(ArrayState {
                open_strings,
                shorted_leds,
                hardest,
                light,
                hazard,
                probability: 0.0,
            });
        }
        solve(states, transitions, at).map(Some)
    }
}

fn solve(
    mut states: Vec<ArrayState>,
    mut transitions: Vec<(usize, usize, f64)>,
    at: f64,
) -> Result<Solution> {
    transitions.sort_by_key(|&(from, ..)| from);
    let start = (0..states.len()).map(|state| f64::from(state == 0)).collect();
    let chain = Chain::new(start, transitions.iter().map(|&(from, to, _)| (from, to)).collect());
    let constant: Vec<f64> = transitions.iter().map(|&(.., rate)| rate).collect();
    let rates = |_, rates: &mut [f64]| rates.copy_from_slice(&constant);
    let failed = (0..states.len()).filter(|&state| states[state].hazard.is_none());
    let (dim, dark) = failed.partition(|&state| states[state].light > 0.0);
    let mut curves = chain.curves(&rates, &[dim, dark], MAX_TIME)?;
    for (state, probability) in states.iter_mut().zip(chain.distribution(&rates, at)?) {
        state.probability = probability;
    }
    Ok(Solution { dark: curves.remove(1), dim: curves.remove(0), states })
}
