//! The steady-state solver, and the starts that it tries in turn.

use std::sync::Arc;

use super::digest::Observer;
use super::search::Searcher;
use super::settled::without_settled_parts;
use super::state::SteadyState;
use super::tuned::Tuning;
use super::{schedule, storage, warnings};
use crate::circuit::account::is_in_macro_model;
use crate::circuit::equations::Equations;
use crate::circuit::fault::Fault;
use crate::circuit::settings::Options;
use crate::circuit::settings::search::{LONG_AFTER, RETRIES, RUNAWAY};
use crate::circuit::signal::Probe;
use crate::circuit::waveform;
use crate::context::Context;
use crate::error::{Diagnostic, Result};
use crate::spice::netlist::Netlist;

/// Finds steady states of one circuit as its values and temperatures change, each from the last.
#[derive(Debug, Clone)]
pub(crate) struct SteadySolver {
    /// How many times closer than usual it tries to close an orbit of one cycle.
    pub closeness: f64,
    options: Options,
    context: Option<Context>,
    warm: Option<Box<Searcher>>,
    tuning: Tuning,
}

impl SteadySolver {
    pub fn new(options: Options) -> Self {
        Self { closeness: 1.0, options, context: None, warm: None, tuning: Tuning::default() }
    }

    /// Makes every solve count its time steps to `context`, and stop when that is cancelled.
    pub fn within(self, context: &Context) -> Self {
        Self { context: Some(context.clone()), ..self }
    }

    /// Starts from the last answer, then from the stated initial conditions, then from the DC
    /// operating point.
    pub fn solve(&mut self, netlist: &Netlist, probes: &[Probe]) -> Result<SteadyState> {
        let settled = without_settled_parts(netlist)?;
        let mut attempts = 0;
        loop {
            attempts += 1;
            let (netlist, oscillators) = self.tuning.apply(&settled);
            let (equations, warnings) = long_run_equations(&netlist)?;
            let (mut state, searcher) = self.solve_equations(&netlist, equations, probes)?;
            let searcher = self.warm.insert(searcher);
            if self.tuning.retune((&netlist, &oscillators), searcher, attempts)? {
                state.warnings.extend(warnings);
                return Ok(state);
            }
        }
    }

    fn solve_equations(
        &mut self,
        netlist: &Netlist,
        equations: Equations,
        probes: &[Probe],
    ) -> Result<(SteadyState, Box<Searcher>)> {
        let afresh = || long_run_equations(netlist).map(|(equations, _)| equations);
        let mut unused = Some(equations);
        if let Some(mut searcher) = self.warm.take()
            && unused.take().is_some_and(|equations| searcher.adopt(netlist, equations))
            && let Ok(state) = self.search(&mut searcher, netlist, probes)
        {
            return Ok((state, searcher));
        }
        let equations = unused.map_or_else(afresh, Ok)?;
        let mut searcher = Box::new(Searcher::new(netlist, equations, self.options));
        let mut found = self.search(&mut searcher, netlist, probes);
        for (from_operating_point, resolution) in RETRIES {
            match found {
                Err(Fault::Stalled(..)) => {}
                Err(Fault::Unsettled(_) | Fault::NoOperatingPoint(_)) if resolution == 0.0 => {}
                _ => break,
            }
            let mut next = Searcher::new(netlist, afresh()?, self.options);
            next.cycler.integrator.resolution = resolution;
            if (!from_operating_point || next.start_from_operating_point().is_ok())
                && let Ok(state) = self.search(&mut next, netlist, probes)
            {
                (*searcher, found) = (next, Ok(state));
            }
        }
        self.context.as_ref().map_or(Ok(()), Context::check)?;
        let state = found.map_err(|fault| fault.explain(netlist, searcher.equations()))?;
        Ok((state, searcher))
    }

    fn search(
        &self,
        searcher: &mut Searcher,
        netlist: &Netlist,
        probes: &[Probe],
    ) -> Result<SteadyState, Fault> {
        self.context.as_ref().map_or(Ok(()), Context::check)?;
        let task = self.context.as_ref().map(|context| Arc::new(context.task("time steps", None)));
        searcher.cycler.integrator.task = task;
        searcher.closeness = self.closeness;
        let found = searcher.find(&mut Observer::new(searcher.equations(), probes));
        let integrator = &mut searcher.cycler.integrator;
        integrator.task = None;
        let mut state = found.inspect_err(|fault| tracing::debug!(?fault, "the search failed"))?;
        // The gain stages of a macro-model may rightly hold megavolts.
        let levels = integrator.equations().reactives.iter().zip(&searcher.state);
        let mut high = levels.filter(|(_, level)| level.abs() > RUNAWAY).map(|it| it.0.element);
        if let Some(element) = high.find(|&element| !is_in_macro_model(netlist, element)) {
            return Err(Fault::Unsettled(element));
        }
        storage::discount(netlist, &mut state.parts, &state.stored);
        state.work = integrator.system.work;
        state.warnings.extend(integrator.warnings(netlist));
        tracing::debug!(work = ?state.work, period = state.period, "steady state");
        Ok(state)
    }
}

/// The circuit long after it was switched on, and what had to be assumed to give it a period.
fn long_run_equations(netlist: &Netlist) -> Result<(Equations, Vec<Diagnostic>)> {
    let mut equations = Equations::new(netlist)?;
    equations.release_integrals();
    for source in &mut equations.sources {
        source.waveform = waveform::long_run(&source.waveform);
    }
    let retimed = schedule::retime(&mut equations.sources).into_iter();
    let retimed = retimed.map(|(id, period)| warnings::retimed(&netlist.elements[id], period));
    let timed = equations.timed_elements().into_iter();
    let timed = timed.map(|id| warnings::aperiodic(&netlist.elements[id], LONG_AFTER));
    Ok((equations, timed.chain(retimed).collect()))
}
