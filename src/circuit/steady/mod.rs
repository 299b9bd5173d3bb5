//! What a circuit does once its start-up has died away.

mod average;
mod cycle;
mod envelope;
mod monodromy;
mod oscillation;
mod schedule;
mod search;
mod shoot;

use super::equations::Equations;
use super::observe::Meter;
use super::signal::{Curve, Probe, Recording};
use super::{Options, PartStress, Work, waveform};
use crate::error::{Diagnostic, Result};
use crate::spice::netlist::Netlist;
use search::Searcher;

/// Finds steady states of one circuit as its values and temperatures change, each from the last.
#[derive(Debug, Clone)]
pub(crate) struct SteadySolver {
    options: Options,
    warm: Option<Box<Searcher>>,
}

impl SteadySolver {
    pub fn new(options: Options) -> Self {
        Self { options, warm: None }
    }

    pub fn solve(&mut self, netlist: &Netlist, probes: &[Probe]) -> Result<SteadyState> {
        if let Some(mut searcher) = self.warm.take()
            && searcher.adopt(long_run_equations(netlist)?)
            // What fails from the last answer may still be reached by starting up afresh.
            && let Ok(state) = self.search(searcher, netlist, probes)
        {
            return Ok(state);
        }
        let searcher = Searcher::new(long_run_equations(netlist)?, self.options);
        self.search(Box::new(searcher), netlist, probes)
    }

    fn search(
        &mut self,
        mut searcher: Box<Searcher>,
        netlist: &Netlist,
        probes: &[Probe],
    ) -> Result<SteadyState> {
        let mut meter = Meter::new(searcher.integrator().equations(), probes);
        let found = searcher.find(&mut meter);
        let integrator = searcher.integrator();
        let mut state = found.map_err(|fault| fault.explain(netlist, integrator.equations()))?;
        state.work = integrator.system.work;
        state.warnings.extend(super::warnings(netlist, integrator));
        for element in integrator.equations().timed_elements() {
            let element = &netlist.elements[element];
            let message = format!(
                "`{}` depends on `time` with no period that can be seen, so its steady state is taken at {} s",
                element.name,
                search::LONG_AFTER
            );
            let remedy = "if it repeats, build it from a PULSE or SIN source";
            state.warnings.push(
                Diagnostic::warning("aperiodic_source", message).at(&element.location).help(remedy),
            );
        }
        tracing::debug!(work = ?state.work, period = state.period, "steady state");
        self.warm = Some(searcher);
        Ok(state)
    }
}

fn long_run_equations(netlist: &Netlist) -> Result<Equations> {
    let mut equations = Equations::new(netlist)?;
    equations.release_integrals();
    equations
        .sources
        .iter_mut()
        .for_each(|source| source.waveform = waveform::long_run(&source.waveform));
    Ok(equations)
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
