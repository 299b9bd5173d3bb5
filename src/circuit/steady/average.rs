//! The time average of a circuit whose cycles never repeat.

use std::f64::consts::PI;

use super::cycle::{Cycler, Effort, Section};
use super::monodromy::{Monodromy, State};
use crate::circuit::PartStress;
use crate::circuit::fault::Fault;
use crate::circuit::observe::{Digest, Meter, mean_stress};

/// Cycles in the first block and in the longest. Every short pattern fits a whole number of times.
const BLOCK: (usize, usize) = (120, 3840);
const MOST_BLOCKS: usize = 10;
/// The change between blocks that is aimed for, and the most that is reported instead of refused.
const AGREEMENT: (f64, f64) = (1e-3, 1e-2);
/// The nudge off an unstable orbit, as a share of each reactive element's swing.
const NUDGE: f64 = 0.03;

pub(super) struct Average {
    pub digests: Vec<Digest>,
    pub weights: Vec<f64>,
    /// The relative change between the last two blocks.
    pub uncertainty: f64,
    /// The largest change in a cycle, as a share of the energy that passes through the reactive
    /// elements.
    pub unrest: f64,
    pub end: State,
}

/// An unstable orbit near the motion to be averaged.
pub(super) struct Unstable<'a> {
    pub monodromy: &'a Monodromy,
    pub multiplier: f64,
    pub swings: &'a State,
}

/// Averages over ever longer blocks of cycles until two agree. Returns `None` if a trigger stops.
pub(super) fn average(
    cycler: &mut Cycler,
    meter: &mut Meter,
    (mut time, mut state): (f64, State),
    orbit: Option<Unstable<'_>>,
    tolerance_scale: f64,
) -> Result<Option<Average>, Fault> {
    let mut lead_in = BLOCK.0 / 2;
    if let Some(orbit) = &orbit {
        state += NUDGE * orbit.swings;
        lead_in += (8.0 / orbit.multiplier.ln()).min(4000.0) as usize;
    }
    let (mut length, mut earlier, capacities) = (BLOCK.0, None, cycler.capacities());
    for block in 1..=MOST_BLOCKS {
        let (mut digests, mut weights) = (Vec::new(), Vec::new());
        let (mut drift, mut peaks) = (State::zeros(state.len()), State::zeros(state.len()));
        let mut unrest = 0.0;
        for cycle in 0..lead_in + length {
            let mapped = cycler.run(time, &state, Effort::Plain, cycler.patience())?;
            if !mapped.is_whole {
                return Ok(None);
            }
            if let Some(place) = cycle.checked_sub(lead_in) {
                // A tapered window cancels a pattern of any period far better than a plain mean.
                let taper = 2.0 * (PI * (place as f64 + 0.5) / length as f64).sin().powi(2);
                let change = &mapped.end - &state;
                unrest = mapped.energy_share(&capacities, &change).max(unrest);
                drift += change * (taper / length as f64);
                peaks = peaks.sup(&mapped.peaks);
                weights.push(taper * mapped.duration);
                digests.push(cycler.digest(meter));
            }
            time += if cycler.section == Section::Clock { cycler.period } else { mapped.duration };
            state = mapped.end;
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        // The orbit's monodromy matrix knows the slow modes, and so where their drift is heading.
        let pseudo_step = 30.0 * length as f64;
        let resolvent = orbit
            .as_ref()
            .and_then(|orbit| orbit.monodromy.resolvent(pseudo_step / (1.0 + pseudo_step)));
        let unsettled = match resolvent.filter(|resolvent| resolvent.is_forward) {
            Some(resolvent) => {
                let step = resolvent.apply(&drift);
                state += &step;
                step
            }
            None => drift * length as f64,
        }
        .component_div(&peaks);
        let parts = mean_stress(&digests, &weights);
        let change =
            earlier.as_deref().map_or(f64::INFINITY, |earlier| disagreement(&parts, earlier));
        let uncertainty = change.max(0.3 * unsettled.amax());
        tracing::debug!(length, change, uncertainty, "averaged a block of cycles");
        let is_long = length == BLOCK.1 && uncertainty < 3.0 * AGREEMENT.0;
        if uncertainty < AGREEMENT.0 * tolerance_scale
            || is_long
            || block == MOST_BLOCKS && uncertainty < AGREEMENT.1
        {
            return Ok(Some(Average { digests, weights, uncertainty, unrest, end: state }));
        }
        if block == MOST_BLOCKS {
            let reactives = &cycler.integrator.equations().reactives;
            let worst = if unsettled.is_empty() { 0 } else { reactives[unsettled.iamax()].element };
            return Err(Fault::Unsettled(worst));
        }
        (earlier, length, lead_in) = (Some(parts), (2 * length).min(BLOCK.1), BLOCK.0 / 4);
    }
    Ok(None)
}

/// The largest change in a part's power, against that power or a tenth of the largest.
fn disagreement(parts: &[PartStress], earlier: &[PartStress]) -> f64 {
    let largest = parts.iter().fold(f64::MIN_POSITIVE, |most, part| most.max(part.power.abs()));
    let changes = parts.iter().zip(earlier).map(|(part, earlier)| {
        (part.power - earlier.power).abs() / part.power.abs().max(0.1 * largest)
    });
    changes.fold(0.0, f64::max)
}
