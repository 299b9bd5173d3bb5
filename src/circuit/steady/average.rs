//! The time average of a circuit whose periods never repeat.

use std::f64::consts::PI;

use super::cycle::Mapped;
use super::digest::{Digest, mean_stored, mean_stress};
use super::monodromy::State;
use super::shoot::Orbit;
use crate::circuit::fault::Fault;
use crate::circuit::settings::search::{AGREEMENT, GROWTH_TIME, NUDGE};

/// Periods in the first block and in the longest, and the most blocks.
#[derive(Debug, Clone, Copy)]
pub(super) struct Blocks {
    first: usize,
    longest: usize,
    most: usize,
}

impl Blocks {
    /// Every short pattern of cycles fits a whole number of times.
    pub const CYCLES: Self = Self { first: 120, longest: 3840, most: 10 };
    /// Each period is hundreds of cycles, whose records must fit in memory.
    pub const SLOW_PERIODS: Self = Self { first: 6, longest: 24, most: 6 };
    /// Periods that differ only in the phase at which a corner cuts the last cycle.
    pub const PHASED_PERIODS: Self = Self { first: 4, longest: 8, most: 8 };

    /// For a pattern that nearly repeats after so many `cycles`, short blocks agree by more than chance.
    pub fn of_pattern(cycles: usize) -> Self {
        Self { first: cycles * 12_usize.div_ceil(cycles).max(2), most: 14, ..Self::CYCLES }
    }
}

pub(super) struct Average {
    pub digests: Vec<Digest>,
    pub weights: Vec<f64>,
    pub periods: usize,
    /// The relative change between the last two blocks.
    pub uncertainty: f64,
    /// The largest change in a period, as a share of the reactive elements' throughput.
    pub unrest: f64,
    /// The reactive element that drifts most, if the blocks never agreed.
    pub unsettled: Option<usize>,
    pub end: State,
}

/// An unstable orbit near the motion to be averaged.
pub(super) struct Unstable<'a> {
    pub orbit: &'a Orbit,
    /// Its Floquet multiplier, if the motion still has to grow from it.
    pub multiplier: Option<f64>,
}

/// Runs the next period from a state. If asked to, it gives digests with their shares of it.
pub(super) type Next<'a> =
    dyn FnMut(&State, bool) -> Result<(Mapped, Vec<(Digest, f64)>), Fault> + 'a;

/// Averages over ever longer blocks of periods until two agree. Returns `None` if a trigger stops.
pub(super) fn average(
    next: &mut Next<'_>,
    (mut state, capacities): (State, &State),
    near: Option<Unstable<'_>>,
    blocks: Blocks,
    tolerance_scale: f64,
) -> Result<Option<Average>, Fault> {
    let mut lead_in = blocks.first / 2;
    if let Some(Unstable { orbit, multiplier: Some(multiplier) }) = near {
        state += NUDGE * &orbit.mapped.swings;
        lead_in += ((GROWTH_TIME / multiplier.ln()) as usize).min(blocks.longest);
    }
    let (mut length, mut earlier, mut last_change) = (blocks.first, None, f64::INFINITY);
    for block in 1..=blocks.most {
        let (mut digests, mut weights) = (Vec::new(), Vec::new());
        let (mut drift, mut peaks) = (State::zeros(state.len()), State::zeros(state.len()));
        let mut unrest = 0.0;
        for period in 0..lead_in + length {
            let (mapped, seen) = next(&state, period >= lead_in)?;
            if !mapped.is_whole {
                return Ok(None);
            }
            if let Some(place) = period.checked_sub(lead_in) {
                // A tapered window cancels a pattern of any period far better than a plain mean.
                let taper = 2.0 * (PI * (place as f64 + 0.5) / length as f64).sin().powi(2);
                let change = &mapped.end - &state;
                unrest = mapped.energy_share(capacities, &change).max(unrest);
                drift += change * (taper / length as f64);
                peaks = peaks.sup(&mapped.peaks);
                weights.extend(seen.iter().map(|(_, share)| taper * mapped.duration * share));
                digests.extend(seen.into_iter().map(|(digest, _)| digest));
            }
            state = mapped.end;
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        // The orbit's monodromy matrix knows the slow modes, and so where their drift is heading.
        let ahead = 30.0 * length as f64;
        let resolvent =
            near.as_ref().and_then(|it| it.orbit.monodromy.resolvent(ahead / (1.0 + ahead)));
        let drift = match resolvent.filter(|resolvent| resolvent.is_forward) {
            Some(resolvent) => {
                let step = resolvent.apply(&drift);
                state += &step;
                step
            }
            None => drift * length as f64,
        }
        .component_div(&peaks);
        let parts = mean_losses(&digests, &weights);
        let change =
            earlier.as_deref().map_or(f64::INFINITY, |earlier| disagreement(&parts, earlier));
        let uncertainty = change.max(0.3 * drift.amax());
        tracing::debug!(length, change, uncertainty, "averaged a block of periods");
        if uncertainty < AGREEMENT[0] * tolerance_scale.min(3.0)
            || length == blocks.longest && uncertainty < AGREEMENT[1]
            || block == blocks.most
        {
            let worst = if drift.is_empty() { 0 } else { drift.iamax() };
            let unsettled = if uncertainty < AGREEMENT[2] { None } else { Some(worst) };
            // Blocks that grew so long are chaotic, and two of them can agree by chance.
            let is_chaotic = length == blocks.longest && last_change.is_finite();
            let uncertainty = uncertainty.max(if is_chaotic { 0.7 * last_change } else { 0.0 });
            let (periods, end) = (length, state);
            return Ok(Some(Average {
                digests,
                weights,
                periods,
                uncertainty,
                unrest,
                unsettled,
                end,
            }));
        }
        last_change = change;
        (earlier, length, lead_in) =
            (Some(parts), (2 * length).min(blocks.longest), blocks.first / 4);
    }
    Ok(None)
}

/// Each part's power, less what it stores. That is the sampling's error, and goes back to the supply.
fn mean_losses(digests: &[Digest], weights: &[f64]) -> Vec<f64> {
    let mut powers: Vec<f64> = mean_stress(digests, weights).iter().map(|it| it.power).collect();
    let supply = (0..powers.len()).min_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
    for (element, watts) in mean_stored(digests, weights) {
        powers[element] -= watts;
        powers[supply] += watts;
    }
    powers
}

/// The largest change in a part's power, against that power or a tenth of the largest.
fn disagreement(powers: &[f64], earlier: &[f64]) -> f64 {
    let largest = powers.iter().fold(f64::MIN_POSITIVE, |most, power| most.max(power.abs()));
    let change =
        |(power, earlier): (&f64, &f64)| (power - earlier).abs() / power.abs().max(0.1 * largest);
    powers.iter().zip(earlier).map(change).fold(0.0, f64::max)
}
