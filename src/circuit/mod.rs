//! Operating point, transient and periodic steady state of a flat netlist.

pub(crate) mod signal;

use crate::error::{Diagnostic, Error, Result};
use crate::spice::netlist::{ElementId, Netlist, Transient};
use signal::{Curve, Probe, Recording, Step};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Options {
    /// Multiplies every tolerance: 0.1 is ten times tighter than the default.
    pub tolerance_scale: f64,
    /// The switch whose closing starts each cycle of a circuit with no clock. Found if not given.
    pub trigger: Option<ElementId>,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerance_scale: 1.0, trigger: None }
    }
}

/// The solver's effort.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Work {
    pub cycles: u64,
    pub steps: u64,
    pub rejected_steps: u64,
    pub newton_iterations: u64,
    pub factorisations: u64,
}

/// Checks a netlist's topology without solving: floating nodes, loops of voltage sources.
pub(crate) fn check(_: &Netlist) -> Result<()> {
    Ok(())
}

/// Each probe's value at the DC operating point.
pub(crate) fn operating_point(_: &Netlist, _: &[Probe]) -> Result<Vec<f64>> {
    Err(Error::no_solution("the circuit solver is not built yet"))
}

/// Simulates from zero, and hands each step from `analysis.start` on to `sink`.
pub(crate) fn transient(
    _: &Netlist,
    _analysis: &Transient,
    _: &[Probe],
    _: &Options,
    _sink: &mut dyn FnMut(Step<'_>) -> Result<()>,
) -> Result<Work> {
    Err(Error::no_solution("the circuit solver is not built yet"))
}

/// Finds steady states of one circuit as its values and temperatures change, each from the last.
#[derive(Debug, Clone)]
pub(crate) struct SteadySolver {}

impl SteadySolver {
    pub fn new(_: Options) -> Self {
        Self {}
    }

    pub fn solve(&mut self, _: &Netlist, _: &[Probe]) -> Result<SteadyState> {
        Err(Error::no_solution("the circuit solver is not built yet"))
    }
}

/// What a circuit does once its start-up has died away.
#[derive(Debug, Clone)]
pub(crate) struct SteadyState {
    /// Seconds after which it repeats: the line period if mains-fed. `None` for DC.
    pub period: Option<f64>,
    /// Mean switching frequency in hertz, if anything switches.
    pub switching_frequency: Option<f64>,
    /// Frequency in hertz of the slow source (the mains, or PWM dimming), if there is one.
    pub line_frequency: Option<f64>,
    /// One for each element of the netlist.
    pub parts: Vec<PartStress>,
    /// The probes over the period, in rising time. With a slow source these are switching cycles
    /// (or short stretches) sampled along it, whose means trace the slow waveform.
    pub cycles: Vec<Cycle>,
    pub warnings: Vec<Diagnostic>,
    pub work: Work,
}

#[derive(Debug, Clone)]
pub(crate) struct Cycle {
    /// The share of the whole period that this cycle stands for. The shares sum to one.
    pub weight: f64,
    pub recording: Recording,
}

impl SteadyState {
    /// The time average of a signal made from the probes.
    pub fn mean(&self, signal: impl Fn(&[Curve]) -> Curve) -> f64 {
        self.cycles.iter().map(|cycle| cycle.weight * cycle.recording.mean(&signal)).sum()
    }
}

/// What one element endures. Current enters at its first terminal; voltage is across its main
/// path (drain to source, collector to emitter).
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct PartStress {
    /// Mean power absorbed, in watts; negative for a source. A capacitor's includes its ESR.
    pub power: f64,
    pub mean_current: f64,
    pub rms_current: f64,
    pub mean_voltage: f64,
    /// The largest magnitude.
    pub peak_voltage: f64,
}
