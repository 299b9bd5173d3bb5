//! Continuous-time Markov chains whose rates vary in time and may differ by any factor.
//!
//! The method is Hairer and Wanner's L-stable SDIRK of order 4. Its linear systems are solved
//! without a subtraction (Grassmann, Taksar and Heyman), so a slow leak is not rounded away beside
//! a fast exchange.

use super::curve::Curve;
use crate::error::{Error, Result};

/// The most steps that one chain may take.
const MAX_CHAIN_STEPS: usize = 200_000;

/// The probability that one step may misplace.
const TOLERANCE: f64 = 1e-8;
/// Smaller probabilities are dropped, since subnormal arithmetic is slow.
const NEGLIGIBLE: f64 = 1e-60;
const FIRST_STEP: f64 = 1e-3;

const DIAGONAL: f64 = 0.25;
const STAGE_TIMES: [f64; 5] = [0.25, 0.75, 0.55, 0.5, 1.0];
const STAGE_WEIGHTS: [&[f64]; 5] = [
    &[],
    &[0.5],
    &[17.0 / 50.0, -1.0 / 25.0],
    &[371.0 / 1360.0, -137.0 / 2720.0, 15.0 / 544.0],
    &[25.0 / 24.0, -49.0 / 48.0, 125.0 / 16.0, -85.0 / 12.0],
];
const ERROR_WEIGHTS: [f64; 5] = [-3.0 / 16.0, -27.0 / 32.0, 25.0 / 32.0, 0.0, 0.25];

/// Fills in each transition's rate, in /s, at a time.
pub(super) type Rates<'a> = &'a dyn Fn(f64, &mut [f64]);

/// Sees a time, each state's probability and each one's slope.
type Observer<'a> = &'a mut dyn FnMut(f64, &[f64], &[f64]);

#[derive(Debug, Clone)]
pub(super) struct Chain {
    /// Each state's probability at time zero.
    start: Vec<f64>,
    /// From and to.
    transitions: Vec<(usize, usize)>,
    /// Transitions are listed by their source and lead to later states: one pass solves a stage.
    forward: bool,
    /// The rising times at which a rate may jump or bend.
    breaks: Vec<f64>,
}

impl Chain {
    pub fn new(start: Vec<f64>, transitions: Vec<(usize, usize)>) -> Self {
        let forward = transitions.iter().all(|(from, to)| from < to)
            && transitions.is_sorted_by_key(|(from, _)| from);
        Self { start, transitions, forward, breaks: Vec::new() }
    }

    /// Ends a step at each of `times`, between which the rates are smooth. No stage lies in a
    /// step's first quarter, so the error estimate could not see a jump there.
    pub fn breaking_at(self, times: &[f64]) -> Self {
        Self { breaks: times.to_vec(), ..self }
    }

    /// Each state's probability at `time`.
    pub fn distribution(&self, rates: Rates<'_>, time: f64) -> Result<Vec<f64>> {
        let found = self.evolve(rates, time, &mut |_, _, _| ())?;
        Ok(found.into_iter().map(|probability| probability.clamp(0.0, 1.0)).collect())
    }

    /// The probability of being in each of `sets` of states, up to time `until`.
    pub fn curves(&self, rates: Rates<'_>, sets: &[Vec<usize>], until: f64) -> Result<Vec<Curve>> {
        let mut curves = vec![Curve::default(); sets.len()];
        self.evolve(rates, until, &mut |time, probabilities, slopes| {
            for (curve, set) in curves.iter_mut().zip(sets) {
                let total = |values: &[f64]| set.iter().map(|&state| values[state]).sum();
                curve.push_with_slope(time, total(probabilities), total(slopes));
            }
        })?;
        Ok(curves)
    }

    /// Calls `observe` at time zero and after each step.
    fn evolve(&self, rates_at: Rates<'_>, until: f64, observe: Observer<'_>) -> Result<Vec<f64>> {
        let mut now = self.start.clone();
        let mut next = now.clone();
        let mut slopes = [(); 5].map(|()| vec![0.0; now.len()]);
        let mut rates = vec![0.0; self.transitions.len()];
        let (mut time, mut step) = (0.0, FIRST_STEP);
        for _ in 0..MAX_CHAIN_STEPS {
            if time >= until {
                return Ok(now);
            }
            let ahead = self.breaks.get(self.breaks.partition_point(|&known| known <= time));
            let stop = ahead.map_or(until, |ahead| ahead.min(until));
            step = step.min(stop - time);
            for (stage, weights) in STAGE_WEIGHTS.into_iter().enumerate() {
                next.copy_from_slice(&now);
                for (weight, slope) in weights.iter().zip(&slopes) {
                    next.iter_mut().zip(slope).for_each(|(p, slope)| *p += step * weight * slope);
                }
                slopes[stage].copy_from_slice(&next);
                rates_at(time + STAGE_TIMES[stage] * step, &mut rates);
                self.implicit_step(&rates, DIAGONAL * step, &mut next);
                let per_time = (DIAGONAL * step).recip();
                slopes[stage].iter_mut().zip(&next).for_each(|(k, p)| *k = (p - *k) * per_time);
            }
            let misplaced = |state: usize| {
                ERROR_WEIGHTS.iter().zip(&slopes).map(|(w, k)| w * k[state]).sum::<f64>().abs()
            };
            let error = step * (0..now.len()).map(misplaced).sum::<f64>();
            // No step is shorter than time can resolve.
            let shortest = 1e-14 * time;
            if error <= TOLERANCE || step <= shortest {
                if time == 0.0 {
                    observe(0.0, &now, &slopes[0]);
                }
                time = if step < stop - time { time + step } else { stop };
                now.copy_from_slice(&next);
                observe(time, &now, &slopes[4]);
            }
            step *= (0.9 * (TOLERANCE / error).powf(0.25)).clamp(0.1, 4.0);
            step = step.clamp(shortest, time + FIRST_STEP);
        }
        Err(Error::no_solution(format!("the Markov chain needs over {MAX_CHAIN_STEPS} steps"))
            .help("look for a long cycle of very fast transitions"))
    }

    /// Replaces b by the p for which p = b + `length`·p·Q.
    fn implicit_step(&self, rates: &[f64], length: f64, p: &mut [f64]) {
        if self.forward {
            let mut rest = rates;
            for leaving in self.transitions.chunk_by(|a, b| a.0 == b.0) {
                let (rates, later) = rest.split_at(leaving.len());
                rest = later;
                let from = leaving[0].0;
                if p[from].abs() < NEGLIGIBLE {
                    p[from] = 0.0;
                    continue;
                }
                p[from] /= 1.0 + length * rates.iter().sum::<f64>();
                for (&(_, to), rate) in leaving.iter().zip(rates) {
                    p[to] += length * rate * p[from];
                }
            }
        } else {
            self.eliminate(rates, length, p);
        }
    }

    /// Gaussian elimination in which each pivot is the sum of what leaves its state.
    fn eliminate(&self, rates: &[f64], length: f64, p: &mut [f64]) {
        let states = p.len();
        let mut flow = vec![0.0; states * states];
        for (&(from, to), rate) in self.transitions.iter().zip(rates) {
            flow[from * states + to] += length * rate;
        }
        let (mut leak, mut pivots) = (vec![1.0; states], vec![0.0; states]);
        for gone in 0..states {
            let (done, later) = flow.split_at_mut((gone + 1) * states);
            let onward = &done[gone * states + gone + 1..];
            pivots[gone] = leak[gone] + onward.iter().sum::<f64>();
            for ((state, row), out) in (gone + 1..).zip(later.chunks_mut(states)).zip(onward) {
                p[state] += out / pivots[gone] * p[gone];
                let passed = row[gone] / pivots[gone];
                if passed > 0.0 {
                    leak[state] += passed * leak[gone];
                    row[gone + 1..].iter_mut().zip(onward).for_each(|(f, out)| *f += passed * out);
                }
            }
        }
        for state in (0..states).rev() {
            let back = (state + 1..states).map(|from| flow[from * states + state] * p[from]);
            p[state] = (p[state] + back.sum::<f64>()) / pivots[state];
        }
    }
}

#[cfg(test)]
mod tests {
    use ode_solvers::{Dopri5, OutputType, System, Vector3};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn from_first(states: usize, transitions: &[(usize, usize)]) -> Chain {
        let start = (0..states).map(|state| f64::from(state == 0)).collect();
        Chain::new(start, transitions.to_vec())
    }

    #[test]
    fn a_run_of_equal_stages_is_poisson() {
        let chain = from_first(6, &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)]);
        let curves = chain.curves(&|_, rates| rates.fill(2.0), &[vec![3]], 1e12).unwrap();
        for time in [0.0_f64, 0.013, 0.7, 1.9, 8.0, 1e9] {
            let poisson = (2.0 * time).powi(3) / 6.0 * (-2.0 * time).exp();
            assert!((curves[0].at(time) - poisson).abs() < 1e-7, "at {time}");
        }
    }

    #[test]
    fn a_leak_twenty_orders_slower_than_an_exchange_is_kept() {
        let chain = from_first(3, &[(0, 1), (1, 0), (1, 2)]);
        let rates = |_, rates: &mut [f64]| rates.copy_from_slice(&[1e10, 3e10, 4e-10]);
        let found = chain.distribution(&rates, 1e10).unwrap();
        // A quarter of the time is spent in the leaking state.
        let left = (-1.0_f64).exp();
        for (found, expected) in found.iter().zip([0.75 * left, 0.25 * left, 1.0 - left]) {
            assert!((found - expected).abs() < 1e-7, "{found} against {expected}");
        }
    }

    #[test]
    fn rates_that_are_infinite_at_zero_or_jump_are_followed() {
        let chain = from_first(2, &[(0, 1)]);
        let early = chain.distribution(&|time, rates| rates[0] = 0.5 / time.sqrt(), 4.0).unwrap();
        assert!((early[0] - (-2.0_f64).exp()).abs() < 1e-6);
        let jump = |time: f64, rates: &mut [f64]| rates[0] = f64::from(time > 3.0);
        let chain = chain.breaking_at(&[3.0]);
        assert!((chain.distribution(&jump, 4.0).unwrap()[0] - (-1.0_f64).exp()).abs() < 1e-6);
    }

    /// A part that wears ever faster, is repaired in waves, and breaks only when worn.
    struct Wearing;

    impl Wearing {
        fn rates(time: f64) -> [f64; 3] {
            [time * time, 1.0 + (3.0 * time).sin(), 0.4]
        }
    }

    impl System<f64, Vector3<f64>> for Wearing {
        fn system(&self, time: f64, p: &Vector3<f64>, slope: &mut Vector3<f64>) {
            let [wear, repair, breakage] = Self::rates(time);
            let (worn, broken) = (wear * p[0] - repair * p[1], breakage * p[1]);
            *slope = Vector3::new(-worn, worn - broken, broken);
        }
    }

    #[test]
    fn a_chain_with_varying_rates_equals_dormand_and_prince() {
        let (end, start) = (3.0, Vector3::new(1.0, 0.0, 0.0));
        // The step control is the crate's default. Sparse output ends on a computed point.
        let mut peer = Dopri5::from_param(
            Wearing,
            0.0,
            end,
            end,
            start,
            1e-10,
            1e-12,
            0.9,
            0.04,
            0.2,
            10.0,
            end,
            0.0,
            100_000,
            1000,
            OutputType::Sparse,
        );
        peer.integrate().unwrap();
        let rates = |time: f64, rates: &mut [f64]| rates.copy_from_slice(&Wearing::rates(time));
        let found = from_first(3, &[(0, 1), (1, 0), (1, 2)]).distribution(&rates, end).unwrap();
        for (found, expected) in found.iter().zip(peer.y_out().last().unwrap().iter()) {
            assert!((found - expected).abs() < 1e-6, "{found} against {expected}");
        }
    }

    #[test]
    fn random_chains_with_varying_rates_equal_a_direct_simulation() {
        const WALKS: u32 = 20_000;
        const STATES: usize = 5;
        let mut random = ChaCha8Rng::seed_from_u64(2);
        for _ in 0..4 {
            let pairs = (0..STATES * STATES).map(|pair| (pair / STATES, pair % STATES));
            let transitions: Vec<_> =
                pairs.filter(|(from, to)| from != to && random.random_bool(0.6)).collect();
            let peaks: Vec<f64> =
                transitions.iter().map(|_| 2.0 * random.random::<f64>()).collect();
            let share = |index: usize, time: f64| 0.5 + 0.5 * (time * index as f64).sin();
            let rates = |time: f64, rates: &mut [f64]| {
                for (index, rate) in rates.iter_mut().enumerate() {
                    *rate = peaks[index] * share(index, time);
                }
            };
            let exact = from_first(STATES, &transitions).distribution(&rates, 1.5).unwrap();

            // Thinning: every transition is tried at a rate of 2, and kept by its own rate.
            let mut counts = [0.0; STATES];
            for _ in 0..WALKS {
                let (mut state, mut time) = (0, 0.0);
                loop {
                    time -= random.random::<f64>().ln() / (2.0 * transitions.len() as f64);
                    if time > 1.5 {
                        break;
                    }
                    let tried = random.random_range(0..transitions.len());
                    let kept = random.random_bool(0.5 * peaks[tried] * share(tried, time));
                    if kept && transitions[tried].0 == state {
                        state = transitions[tried].1;
                    }
                }
                counts[state] += 1.0 / f64::from(WALKS);
            }
            for (exact, walked) in exact.iter().zip(counts) {
                let error = (exact * (1.0 - exact) / f64::from(WALKS)).sqrt();
                assert!((exact - walked).abs() <= 4.0 * error + 1e-9, "{exact} against {walked}");
            }
        }
    }
}
