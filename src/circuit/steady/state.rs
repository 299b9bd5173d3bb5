//! The steady state as it is handed out.

use super::digest::{Digest, mean_stored, mean_stress};
use crate::circuit::signal::{Curve, Recording};
use crate::circuit::stress::PartStress;
use crate::circuit::work::Work;
use crate::error::Diagnostic;
use crate::spice::netlist::ElementId;

/// Hertz. IEEE 1789 sets no limit on light that is modulated faster.
pub(super) const VISIBLE: f64 = 3000.0;

/// What a circuit does once its start-up has died away.
#[derive(Debug, Clone, Default)]
pub(crate) struct SteadyState {
    /// Seconds after which it repeats: the period of the mains, the dimming or a slow oscillation
    /// if there is one. `None` for DC.
    pub period: Option<f64>,
    /// Mean switching frequency in hertz, if anything switches.
    pub switching_frequency: Option<f64>,
    /// Frequency in hertz of the mains, or of the ripple that it leaves on a bus.
    pub line_frequency: Option<f64>,
    /// Frequency in hertz of whatever modulates the switching: the mains, dimming or a control
    /// loop that oscillates.
    pub slow_frequency: Option<f64>,
    /// One for each element of the netlist, then one for each pin of each subcircuit instance.
    pub parts: Vec<PartStress>,
    /// The probes over the period, in rising time. With a slow frequency these are switching
    /// cycles (or short stretches) sampled along it, whose means trace the slow waveform.
    pub cycles: Vec<Cycle>,
    /// The relative error that a warning states; zero for an orbit that closed within tolerance.
    pub uncertainty: f64,
    pub warnings: Vec<Diagnostic>,
    pub work: Work,
    /// Watts that each capacitor and inductor was still storing.
    pub(super) stored: Vec<(ElementId, f64)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Cycle {
    /// The share of the whole period that this cycle stands for. The shares sum to one.
    pub weight: f64,
    pub recording: Recording,
}

impl SteadyState {
    /// From digests, and the share of the time that each stands for.
    pub(super) fn of(digests: Vec<Digest>, weights: &[f64]) -> Self {
        let (parts, stored) = (mean_stress(&digests, weights), mean_stored(&digests, weights));
        let each = digests.into_iter().zip(weights);
        let cycles = each.map(|(digest, &weight)| Cycle { weight, recording: digest.recording });
        Self { parts, stored, cycles: cycles.collect(), ..Self::default() }
    }

    /// The time average of a signal made from the probes.
    pub fn mean(&self, signal: impl Fn(&[Curve]) -> Curve) -> f64 {
        self.cycles.iter().map(|cycle| cycle.weight * cycle.recording.mean(&signal)).sum()
    }

    /// Whether anything varies slowly enough for its flicker to be worth reporting.
    pub fn is_modulated(&self) -> bool {
        self.slow_frequency.is_some() || self.period.is_some_and(|period| period * VISIBLE >= 1.0)
    }

    /// Whether the cycles are switching cycles too fast to see, whose means trace a slow waveform.
    pub fn has_two_time_scales(&self) -> bool {
        self.slow_frequency.is_some() && self.switching_frequency.is_some_and(|f| f > VISIBLE)
    }
}
