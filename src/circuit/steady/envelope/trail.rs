//! What is known of an envelope from the cycles solved so far.

use nalgebra::DMatrix;

use crate::circuit::steady::cycle::{Cycler, Mapped};
use crate::circuit::steady::monodromy::{Monodromy, State};
use crate::numerics::lagrange;

/// The end of a solved cycle.
#[derive(Debug, Clone)]
pub(super) struct Knot {
    pub time: f64,
    pub state: State,
    /// By the state at the start of the slow period.
    pub derivative: DMatrix<f64>,
}

/// A cycle solved earlier at the same point of the slow period. It stands in for a first attempt.
#[derive(Debug, Clone)]
pub(super) struct Precedent {
    pub time: f64,
    pub start: State,
    pub end: State,
    pub duration: f64,
    pub monodromy: Monodromy,
}

/// A solved cycle.
pub(super) struct Stride {
    pub start: State,
    pub mapped: Mapped,
    pub knot: Knot,
    /// The largest Floquet multiplier, if the cycle is unstable.
    pub multiplier: Option<f64>,
}

/// What one pass hands to the next.
#[derive(Debug, Clone, Default)]
pub(in crate::circuit::steady) struct Trail {
    /// The latest first, back to the last corner.
    pub(super) knots: Vec<Knot>,
    /// Turns a change of each state variable into a share of the tolerance.
    pub(super) weights: Option<State>,
    /// Each state variable's swing over the slow period, and its largest within a cycle.
    pub(super) swings: Option<State>,
    pub(super) ripples: Option<State>,
    /// The memory of each state variable that matters, in the latest cycle.
    memory: Option<State>,
    /// Joules that pass in the busiest cycle: through all reactive elements, and one inductor.
    pub(super) throughput: f64,
    pub(super) inductor_throughput: f64,
    /// Whether the latest knot is anywhere but at the start of a cycle.
    pub(super) is_mid_cycle: bool,
    /// Whether the lead-in held few switching cycles. One cycle cannot tell, as it may hold a pause.
    pub(super) has_few_cycles: Option<bool>,
    /// The period of a slow oscillation that was growing when last looked for.
    pub(super) growing: Option<f64>,
    /// The cycles solved so far in this pass, and all those of the last.
    pub(super) solved: Vec<Precedent>,
    pub(super) earlier: Vec<Precedent>,
}

impl Trail {
    /// Whether a state variable has suddenly stopped remembering, as a capacitor does when a
    /// rectifier begins to conduct. The envelope has a corner there, though its prediction may hold
    /// by chance.
    pub(super) fn is_clamping(&self, monodromy: &Monodromy) -> bool {
        let now = monodromy.memory();
        self.memory.iter().flatten().zip(&now).any(|(&before, &now)| before > 0.3 && now < 0.01)
    }

    /// Rescales the errors after a cycle, given the `range` and `peaks` of the pass so far.
    pub(super) fn learn(
        &mut self,
        cycler: &Cycler,
        mapped: &Mapped,
        (range, peaks): (State, &State),
        tolerance: f64,
    ) {
        let capacities = cycler.capacities();
        self.throughput = self.throughput.max(mapped.throughput);
        for (at, reactive) in cycler.integrator.equations().reactives.iter().enumerate() {
            let passed = f64::from(reactive.is_flux) * capacities[at] * mapped.peaks[at];
            self.inductor_throughput = self.inductor_throughput.max(passed * mapped.swings[at]);
        }
        let swings = range.sup(&mapped.swings).sup(&(1e-4 * peaks));
        let swings = self.swings.take().map_or(swings.clone(), |earlier| earlier.sup(&swings));
        if let Some(monodromy) = &mapped.monodromy {
            let energies = capacities.component_mul(peaks).component_mul(peaks);
            let memory = monodromy.memory();
            self.memory = Some(memory.zip_map(&energies, |memory, energy| {
                if energy > self.throughput { memory } else { 0.0 }
            }));
            // Errors add up only in a state variable that remembers them.
            let lasting = memory.map(|memory| 0.35 + 0.65 * memory.powi(8));
            let significance = mapped.significance_among(self.throughput, &capacities, monodromy);
            let weights = significance.component_mul(&lasting).component_div(&swings) / tolerance;
            self.weights = Some(cycler.firm(weights));
        }
        self.swings = Some(swings);
        let ripples = self.ripples.as_ref().unwrap_or(&mapped.swings);
        self.ripples = Some(ripples.sup(&mapped.swings));
    }
}

pub(super) fn extrapolate(knots: &[Knot], time: f64) -> State {
    let times: Vec<f64> = knots.iter().map(|knot| knot.time).collect();
    let shares = lagrange(&times, time);
    let zero = State::zeros(knots[0].state.len());
    knots.iter().zip(shares).fold(zero, |sum, (knot, share)| sum + share * &knot.state)
}
