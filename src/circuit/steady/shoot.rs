//! Newton's method on the map over one period, reached by way of ever longer implicit steps along
//! the start-up, so that it ends on the orbit that the circuit itself would settle on.

use nalgebra::DMatrix;

use super::cycle::{Cycler, Effort, Mapped};
use super::monodromy::{Monodromy, State};
use super::state::SteadyState;
use super::warnings;
use crate::circuit::fault::Fault;
use crate::circuit::settings::shooting::{
    DRIFT_TOLERANCE, ENERGY_TOLERANCE, FAR, FIRST_PSEUDO_STEP, FOR_EVER, LAST_ATTEMPTS,
    LINEAR_RANGE, NEARLY_LINEAR, REACH, RELAXED_ATTEMPTS, RESERVOIR, SAME_CYCLES, SAMPLED_STATE,
    STATE_TOLERANCE, VERY_FAR,
};

pub(super) trait PeriodMap {
    fn apply(&mut self, start: &State, effort: Effort) -> Result<Mapped, Fault>;
}

/// One cycle, always from the same time.
pub(super) struct OneCycle<'a> {
    pub cycler: &'a mut Cycler,
    pub time: f64,
}

impl PeriodMap for OneCycle<'_> {
    fn apply(&mut self, start: &State, effort: Effort) -> Result<Mapped, Fault> {
        match self.cycler.run(self.time, start, effort, self.cycler.patience())? {
            // Relaxed tolerances may have hidden the pulse that keeps it going.
            mapped if effort.is_relaxed() && !mapped.is_whole => self.apply(start, Effort::Full),
            mapped => Ok(mapped),
        }
    }
}

/// How an orbit is sought.
#[derive(Debug, Clone, Copy)]
pub(super) struct Search {
    pub first: Effort,
    /// Periods in the first step.
    pub pseudo_step: f64,
    pub attempts: usize,
    /// Multiplies the tolerances that are aimed for.
    pub tolerance_scale: f64,
    /// An orbit that misses them by more than this factor gets a warning.
    pub promise: f64,
    /// Adaptive steps make a map slightly rough, which can leave a floor under the residual. After
    /// so many attempts within this multiple of the tolerances, the search ends.
    pub floor: (usize, f64),
    /// Whether it only serves as a start, and so needs no accurate cycle.
    pub is_guess: bool,
    /// Whether the map is a pass along an envelope, whose monodromy matrix is only approximate.
    pub is_sampled: bool,
    /// The linearisation error under which the next period reuses the monodromy matrix, however long
    /// the step.
    pub keeps_monodromy: f64,
}

impl Search {
    pub fn cold(tolerance_scale: f64) -> Self {
        Self {
            first: Effort::Coarse,
            pseudo_step: FIRST_PSEUDO_STEP,
            attempts: 60,
            tolerance_scale,
            promise: 1.0,
            floor: (10, 8.0),
            is_guess: false,
            is_sampled: false,
            keeps_monodromy: 0.0,
        }
    }

    pub fn warm(tolerance_scale: f64) -> Self {
        Self { first: Effort::Full, pseudo_step: FOR_EVER, ..Self::cold(tolerance_scale) }
    }

    /// After a failure: accurate cycles, and steps that begin as those of a transient.
    pub fn cautious(tolerance_scale: f64) -> Self {
        Self { pseudo_step: 2.0, ..Self::warm(tolerance_scale) }
    }

    /// Aims closer for as long as the residual keeps falling, and promises no more.
    pub fn closer(self, factor: f64) -> Self {
        let (tolerance_scale, floor) =
            (self.tolerance_scale / factor, (self.floor.0, self.floor.1 * factor));
        Self { tolerance_scale, promise: self.promise * factor, floor, ..self }
    }

    /// To 2 % of each peak.
    pub fn guess() -> Self {
        Self { attempts: 25, floor: (4, 8.0), is_guess: true, ..Self::cold(200.0) }
    }

    /// Over a slow period the tolerances are three times those of a cycle, which is the scatter of
    /// the sampling. Within a life, closing further costs little and keeps its curves smooth.
    pub fn envelope(tolerance_scale: f64, is_warm: bool) -> Self {
        let promise = if is_warm { 3.0 } else { 1.0 };
        let usual = Self::warm(tolerance_scale * 3.0 / promise);
        Self {
            pseudo_step: 1e3,
            attempts: 12,
            promise,
            floor: (5, 10.0 * promise),
            is_sampled: true,
            keeps_monodromy: NEARLY_LINEAR,
            ..usual
        }
    }

    /// The amplitude settles over tens of periods.
    pub fn limit_cycle(tolerance_scale: f64) -> Self {
        Self { pseudo_step: 10.0, attempts: 40, ..Self::envelope(tolerance_scale, true) }
    }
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
    /// The error reached and the one promised, as shares of a peak, if it closed only loosely.
    shortfall: Option<(f64, f64)>,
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
    let mut orbit = Orbit { start, mapped, monodromy, is_closed: false, worst: 0, shortfall: None };
    let (mut pseudo_step, mut is_latest, mut made) = (search.pseudo_step, true, search.first);
    let (mut secant, mut best): (Option<DMatrix<f64>>, Option<(f64, State)>) = (None, None);
    // A search that is loath to renew the matrix gives the first one a chance.
    let mut last_error = NEARLY_LINEAR;
    let mut bracket = Bracket::new(orbit.start.len());
    let (mut near_misses, mut last_misfit) = (0, f64::INFINITY);
    for attempt in 0..search.attempts + LAST_ATTEMPTS {
        let is_closing_in = last_error < NEARLY_LINEAR && !search.is_sampled && !search.is_guess;
        if !orbit.mapped.is_whole || attempt >= search.attempts && !is_closing_in {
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
        if search.is_guess && best.as_ref().is_none_or(|best| misfit < best.0) {
            best = Some((misfit, orbit.mapped.end.clone()));
        }
        near_misses += usize::from(misfit < search.floor.1);
        let is_accurate = matches!(made, Effort::Plain | Effort::Full | Effort::Fine)
            || made == Effort::Rough && search.is_guess;
        let allowed = match near_misses {
            misses if misses > search.floor.0 => search.floor.1,
            // The promise will do once the residual has stopped falling.
            _ if misfit > 0.3 * std::mem::replace(&mut last_misfit, misfit) => search.promise,
            _ => 1.0,
        };
        if is_latest
            && is_accurate
            && (orbit.mapped.delays_repeat || search.is_guess)
            && misfit < allowed
        {
            let aim = orbit.state_tolerance() * search.tolerance_scale;
            orbit.shortfall =
                (misfit > search.promise).then_some((misfit * aim, search.promise * aim));
            orbit.is_closed = true;
            break;
        }
        let (step, resolvent) = loop {
            let resolvent = orbit.monodromy.resolvent(pseudo_step / (1.0 + pseudo_step));
            if let Some(resolvent) = resolvent.filter(|resolvent| resolvent.is_forward) {
                let step = resolvent.apply(&residual);
                if pseudo_step == 0.0
                    || orbit.is_within_reach(&step, capacities) && bracket.allows(&step)
                {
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
                if distance > VERY_FAR && made == Effort::Coarse && attempt < RELAXED_ATTEMPTS =>
            {
                Effort::Coarse
            }
            _ if search.is_guess => Effort::Rough,
            // Shorter steps lower the floor that their choice puts under the residual.
            _ if !search.is_sampled && 2 * near_misses > search.floor.0 => Effort::Fine,
            _ if last_error < search.keeps_monodromy => Effort::Plain,
            distance if search.is_sampled && distance > SAME_CYCLES => Effort::Trial,
            // Going back to relaxed tolerances could alternate between two different orbits.
            distance if distance > FAR && made.is_relaxed() && attempt < RELAXED_ATTEMPTS => {
                Effort::Rough
            }
            distance
                if distance < LINEAR_RANGE
                    && matches!(made, Effort::Full | Effort::Trial)
                    && pseudo_step > 100.0 =>
            {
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
            orbit.worst,
            "shooting"
        );
        if let Some(mapped) = &mapped {
            bracket.learn(&step, [&residual, &(&mapped.end - &trial)], linearisation_error);
        }
        (is_latest, last_error) = (false, linearisation_error);
        if let Some(mut mapped) = mapped.filter(|_| linearisation_error < 3.0 || pseudo_step == 0.0)
        {
            made = effort;
            let fresh = mapped.monodromy.take();
            secant = secant.filter(|_| effort != Effort::Trial);
            if let Some(fresh) = fresh {
                orbit.monodromy = fresh;
                secant.iter().for_each(|secant| orbit.monodromy.matrix += secant);
            }
            // Broyden's update, where the step was well above the scatter and the error was not.
            let is_telling = size(&step) > 3.0 * STATE_TOLERANCE * search.tolerance_scale
                && linearisation_error > NEARLY_LINEAR;
            if search.is_sampled && effort != Effort::Trial && is_telling {
                let update =
                    orbit.monodromy.update(&step, &(&mapped.end - &orbit.mapped.end), &weights);
                secant = Some(secant.map_or(update.clone(), |earlier| earlier + update));
            }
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
    if let Some((_, end)) = best.filter(|_| !orbit.is_closed) {
        orbit.mapped.end = end;
    }
    Ok(orbit)
}

/// Bounds on the steps of state variables that leap back and forth over their solution, as the
/// integrator behind a slew limit or a saturating amplifier does. Halving each such step turns
/// Newton's method into a bisection.
struct Bracket {
    /// Each one's overshoots so far, and its longest step.
    bounds: Vec<(u32, f64)>,
}

impl Bracket {
    fn new(reactives: usize) -> Self {
        Self { bounds: vec![(0, f64::INFINITY); reactives] }
    }

    fn allows(&self, step: &State) -> bool {
        self.bounds.iter().zip(step).all(|(bound, step)| step.abs() <= bound.1)
    }

    /// From a step, the residuals before and after it, and its linearisation error.
    fn learn(&mut self, step: &State, [before, after]: [&State; 2], error: f64) {
        for (at, (overshoots, longest)) in self.bounds.iter_mut().enumerate() {
            let has_reversed = (-3.0..-0.5).contains(&(after[at] / before[at]));
            let is_slow = step[at].abs() > 3.0 * before[at].abs();
            if has_reversed && is_slow && error > 1.0 {
                *overshoots += 1;
                if *overshoots > 1 {
                    *longest = 0.6 * step[at].abs();
                }
            } else {
                *longest *= 1.1;
            }
        }
    }
}

fn shortened(pseudo_step: f64, factor: f64) -> f64 {
    if pseudo_step * factor < 0.3 { 0.0 } else { pseudo_step * factor }
}

impl Orbit {
    fn state_tolerance(&self) -> f64 {
        STATE_TOLERANCE * if self.mapped.travel.is_some() { SAMPLED_STATE } else { 1.0 }
    }

    /// Says so if the tolerance was not met.
    pub fn confess(&self, state: &mut SteadyState) {
        if let Some((reached, wanted)) = self.shortfall {
            state.uncertainty = reached;
            state.warnings.push(warnings::loosely_closed(reached, wanted));
        }
    }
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
        // This holds even if the monodromy matrix is wrong about an integrator.
        let drift = self.mapped.travel.as_ref().map_or(0.0, |travel| {
            let allowed =
                DRIFT_TOLERANCE * travel + 0.2 * STATE_TOLERANCE * weights.map(f64::recip);
            residual.component_div(&allowed).amax()
        });
        let misfit = (errors.amax() / self.state_tolerance()).max(imbalance).max(drift);
        (if errors.sum().is_finite() { misfit } else { f64::INFINITY }, errors.iamax())
    }
}
