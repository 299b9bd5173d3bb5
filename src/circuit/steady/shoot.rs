//! Newton's method on the map over one period, reached by way of ever longer implicit steps along
//! the start-up, so that it ends on the orbit that the circuit itself would settle on.

use super::cycle::{Effort, Mapped};
use super::monodromy::{Monodromy, State};
use crate::circuit::fault::Fault;

/// The error left in a reactive element, as a share of its peak.
const STATE_TOLERANCE: f64 = 1e-4;
/// The energy that the reactive elements may still gain or lose in a period, as a share of their
/// throughput.
const ENERGY_TOLERANCE: f64 = 2e-4;
/// A step over this many periods is Newton's. A true infinity would be singular wherever a charge
/// is conserved.
pub(super) const FOR_EVER: f64 = 1e9;
/// In one step a reactive element may change by this many times its peak, plus this many volts or
/// amperes.
const REACH: (f64, f64) = (3.0, 1.0);
/// Farads from which a capacitor is taken to hold the power, not a signal.
const RESERVOIR: f64 = 2e-6;
/// Steps smaller than this share of the peaks keep the monodromy matrix.
const LINEAR_RANGE: f64 = 0.03;
/// A larger step than this will not be the last, so its cycle is run at relaxed tolerances.
const FAR: f64 = 0.03;
const RELAXED_ATTEMPTS: usize = 20;
/// The same for a very relaxed one.
const VERY_FAR: f64 = 0.3;
const COARSE_ATTEMPTS: usize = 8;
/// A search this much looser than usual needs no accurate cycle.
const ROUGH_ENOUGH: f64 = 50.0;

pub(super) trait PeriodMap {
    fn apply(&mut self, start: &State, effort: Effort) -> Result<Mapped, Fault>;
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Search {
    pub first: Effort,
    /// Periods to leap in the first step.
    pub pseudo_step: f64,
    pub attempts: usize,
    pub tolerance_scale: f64,
}

/// Where a search ended.
#[derive(Debug, Clone)]
pub(super) struct Orbit {
    pub start: State,
    pub mapped: Mapped,
    pub monodromy: Monodromy,
    /// If so, this is also the image that the map made last.
    pub is_closed: bool,
    /// The reactive element that is furthest from repeating.
    pub worst: usize,
}

pub(super) fn shoot(
    map: &mut dyn PeriodMap,
    start: State,
    capacities: &State,
    search: Search,
) -> Result<Orbit, Fault> {
    let mut mapped = map.apply(&start, search.first)?;
    let monodromy =
        mapped.monodromy.take().unwrap_or_else(|| Monodromy::identity(&[].into(), start.len()));
    let mut orbit = Orbit { start, mapped, monodromy, is_closed: false, worst: 0 };
    let (mut pseudo_step, mut is_latest, mut made) = (search.pseudo_step, true, search.first);
    let mut near_misses = 0;
    for attempt in 0..search.attempts {
        if !orbit.mapped.is_whole {
            break;
        }
        let residual = &orbit.mapped.end - &orbit.start;
        let weights = orbit
            .mapped
            .significance(capacities, &orbit.monodromy)
            .component_div(&orbit.mapped.peaks);
        let size = |change: &State| change.component_mul(&weights).amax();
        let misfit;
        (misfit, orbit.worst) = orbit.misfit(capacities, &residual, &weights);
        let misfit = misfit / search.tolerance_scale;
        // Adaptive steps make the map slightly rough, which can leave a floor under the residual.
        near_misses += usize::from(misfit < 8.0);
        let is_accurate =
            !made.is_relaxed() || made == Effort::Rough && search.tolerance_scale >= ROUGH_ENOUGH;
        if is_latest && is_accurate && misfit < if near_misses > 4 { 8.0 } else { 1.0 } {
            orbit.is_closed = true;
            break;
        }
        let (step, resolvent) = loop {
            let resolvent = orbit.monodromy.resolvent(pseudo_step / (1.0 + pseudo_step));
            if let Some(resolvent) = resolvent.filter(|resolvent| resolvent.is_forward) {
                let step = resolvent.apply(&residual);
                if pseudo_step == 0.0 || orbit.is_within_reach(&step, capacities) {
                    break (step, resolvent);
                }
            } else if pseudo_step == 0.0 {
                return Ok(orbit);
            }
            pseudo_step = shortened(pseudo_step, 0.4);
        };
        let trial = &orbit.start + &step;
        let effort = match size(&step) {
            distance
                if distance > VERY_FAR && made == Effort::Coarse && attempt < COARSE_ATTEMPTS =>
            {
                Effort::Coarse
            }
            _ if search.tolerance_scale >= ROUGH_ENOUGH => Effort::Rough,
            // Going back to relaxed tolerances could alternate between two different orbits.
            distance if distance > FAR && made.is_relaxed() && attempt < RELAXED_ATTEMPTS => {
                Effort::Rough
            }
            distance if distance < LINEAR_RANGE && made == Effort::Full && pseudo_step > 100.0 => {
                Effort::Plain
            }
            distance
                if distance < 0.03 * LINEAR_RANGE
                    && made == Effort::Plain
                    && misfit < 4.0
                    && near_misses < 2 =>
            {
                Effort::Plain
            }
            _ => Effort::Full,
        };
        let mapped = match map.apply(&trial, effort) {
            Err(fault) if pseudo_step == 0.0 || !matches!(fault, Fault::Stalled(..)) => {
                return Err(fault);
            }
            outcome => outcome.ok().filter(|mapped| mapped.is_whole || pseudo_step == 0.0),
        };
        // What the linear model failed to predict, against the step itself.
        let linearisation_error = mapped.as_ref().map_or(f64::INFINITY, |mapped| {
            let unforeseen = &mapped.end - &orbit.mapped.end - orbit.monodromy.apply(&step);
            let monodromy = mapped.monodromy.as_ref().unwrap_or(&orbit.monodromy);
            let weights = mapped
                .significance(capacities, monodromy)
                .component_div(&mapped.peaks)
                .inf(&weights);
            let size = |change: &State| change.component_mul(&weights).amax();
            size(&resolvent.apply(&unforeseen)) / (size(&step) + 30.0 * STATE_TOLERANCE)
        });
        tracing::trace!(
            pseudo_step,
            misfit,
            step = size(&step),
            linearisation_error,
            ?effort,
            "shooting"
        );
        is_latest = false;
        if let Some(mut mapped) = mapped.filter(|_| linearisation_error < 3.0 || pseudo_step == 0.0)
        {
            made = effort;
            orbit.monodromy = mapped.monodromy.take().unwrap_or(orbit.monodromy);
            (orbit.start, orbit.mapped, is_latest) = (trial, mapped, true);
        }
        // A leap far beyond the slowest mode is no different from one a little beyond it.
        let felt = pseudo_step.min(4.0 * size(&step) / size(&residual).max(f64::MIN_POSITIVE));
        pseudo_step = match linearisation_error {
            ..0.15 => 30.0 * (pseudo_step + 1.0),
            ..0.4 => 6.0 * (pseudo_step + 1.0),
            ..1.5 => 3.0 * (pseudo_step + 1.0),
            ..3.0 => 0.5 * felt + 1.0,
            _ if pseudo_step == 0.0 => 1.0,
            _ => shortened(felt, 0.1),
        }
        .min(FOR_EVER);
    }
    Ok(orbit)
}

fn shortened(pseudo_step: f64, factor: f64) -> f64 {
    if pseudo_step * factor < 0.3 { 0.0 } else { pseudo_step * factor }
}

impl Orbit {
    /// A reactive element may grow a few times over. A reservoir, which starts empty, may fill at
    /// once to the highest voltage around; the small capacitors of a control loop may not.
    fn is_within_reach(&self, step: &State, capacities: &State) -> bool {
        let peaks = &self.mapped.peaks;
        step.iter().zip(peaks).zip(capacities).all(|((step, peak), &capacity)| {
            let room = if capacity >= RESERVOIR { peaks.max() } else { 0.0 };
            step.abs() <= REACH.0 * peak + REACH.1 + room
        })
    }

    /// How far it is from repeating, as a multiple of the tolerance, and the reactive element most
    /// at fault.
    fn misfit(&self, capacities: &State, residual: &State, weights: &State) -> (f64, usize) {
        let Some(newton) = self.monodromy.resolvent(FOR_EVER / (1.0 + FOR_EVER)) else {
            return (f64::INFINITY, 0);
        };
        if residual.is_empty() {
            return (0.0, 0);
        }
        let errors = newton.apply(residual).component_mul(weights);
        let imbalance = self.mapped.energy_share(capacities, residual) / ENERGY_TOLERANCE;
        let misfit = (errors.amax() / STATE_TOLERANCE).max(imbalance);
        (if errors.sum().is_finite() { misfit } else { f64::INFINITY }, errors.iamax())
    }
}
