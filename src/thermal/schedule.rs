//! Loads that change with time, and the temperatures that follow them.

use std::sync::Arc;

use super::network::{Network, NodeId, Place};
use super::{Solver, Transient};
use crate::circuit::waveform::piece;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::spice::netlist::Waveform;

/// The most stretches between corners of the loads, for a network that is solved exactly.
const MAX_EXACT_SPANS: usize = 20_000_000;
/// For any other, the most stretches times nodes.
const MAX_NODE_SPANS: usize = 100_000_000;
/// Corners are recorded until a history has this many rows.
const MAX_ROWS: usize = 20_000;
const EVEN_ROWS: u32 = 200;
const ROWS_PER_DECADE: f64 = 12.0;
/// Chords to each step that a curved source asks for: a sine is then followed to 2e-5.
const CHORDS: f64 = 8.0;

/// The state in which a transient or a log begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Start {
    /// Everything is at the ambient temperature
    Ambient,
    /// The steady state under the first loads
    Steady,
}

/// The temperature of a fixed node, or the heat at any other place: `base` + Σ gain·waveform.
#[derive(Debug, Clone)]
pub(crate) struct Load {
    pub place: Place,
    pub base: f64,
    pub terms: Vec<(f64, Waveform)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Schedule {
    pub duration: f64,
    pub start: Start,
    /// Nodes that start at a temperature of their own.
    pub initial: Vec<(NodeId, f64)>,
    pub loads: Vec<Load>,
}

pub(crate) struct History {
    pub times: Vec<f64>,
    /// For each place watched, its temperature at each time.
    pub temperatures: Vec<Vec<f64>>,
    /// For each, its highest temperature and when that is, whether or not that time was recorded.
    pub peaks: Vec<(f64, f64)>,
}

impl Schedule {
    /// The solver's own loads, held throughout.
    pub fn constant(duration: f64) -> Self {
        Self { duration, start: Start::Ambient, initial: Vec::new(), loads: Vec::new() }
    }

    /// Puts `solver` in the state that time starts from.
    pub fn begin(&self, mut solver: Solver) -> Result<Transient> {
        match self.start {
            Start::Ambient => {
                solver.fill(solver.ambient());
                self.initial.iter().for_each(|&(id, value)| solver.temperatures[id] = value);
            }
            Start::Steady if self.initial.is_empty() => solver.solve()?,
            Start::Steady => {
                let mut network = Network::clone(solver.network());
                self.initial.iter().for_each(|&(id, value)| network.nodes[id].fixed = Some(value));
                let mut held = Solver::new(Arc::new(network))?;
                held.set_ambient(solver.ambient());
                held.solve()?;
                solver.temperatures = held.temperatures;
            }
        }
        Ok(Transient::new(solver))
    }

    /// Runs to the end, recording `places` on a grid of its own and at each of the times `asked`.
    pub fn follow(
        &self,
        transient: &mut Transient,
        places: &[Place],
        asked: &[f64],
        context: &Context,
    ) -> Result<History> {
        let stops = self.stops(transient.solver.network(), asked);
        self.check_work(&transient.solver)?;
        let mut history = History {
            times: Vec::new(),
            temperatures: vec![Vec::new(); places.len()],
            peaks: vec![(0.0, 0.0); places.len()],
        };
        history.note(0.0, &transient.solver, places, true);
        let mut now = 0.0;
        let task = context.task("recorded times", Some(stops.len() as u64));
        for stop in stops {
            task.advance(1)?;
            while now < stop {
                context.check()?;
                now = self.step(transient, now, stop)?;
                let is_kept = now == stop || history.times.len() < MAX_ROWS;
                history.note(now, &transient.solver, places, is_kept);
            }
        }
        Ok(history)
    }

    /// Goes from `now` to the next corner of the loads, or to `stop`. Returns the time reached.
    pub fn step(&self, transient: &mut Transient, now: f64, stop: f64) -> Result<f64> {
        let next = self.next_corner(now).min(stop);
        for (time, span) in [(now, 0.0), (next, next - now)] {
            self.apply(now, time, &mut transient.solver);
            transient.ramp(span).map_err(|error| error.context(format!("at {now:.4e} s")))?;
        }
        Ok(next)
    }

    /// Sets the loads to their values at `time`, on the pieces that begin at `from`.
    pub fn apply(&self, from: f64, time: f64, solver: &mut Solver) {
        for load in &self.loads {
            let term = |(gain, waveform): &(f64, Waveform)| {
                gain * piece(waveform, just_after(from)).value(time)
            };
            solver.set_load(load.place, load.base + load.terms.iter().map(term).sum::<f64>());
        }
    }

    fn next_corner(&self, now: f64) -> f64 {
        let ends = self.loads.iter().flat_map(|load| &load.terms).map(|(_, waveform)| {
            let piece = piece(waveform, just_after(now));
            piece.end.min(now + piece.longest_step(now) / CHORDS)
        });
        ends.fold(f64::INFINITY, f64::min).max(just_after(now))
    }

    /// Judges the whole run by its first corners, so that too long a one is refused at once.
    pub fn check_work(&self, solver: &Solver) -> Result<()> {
        let limit = if solver.is_small_and_linear() {
            MAX_EXACT_SPANS
        } else {
            MAX_NODE_SPANS / solver.network().nodes.len().max(50)
        };
        let sample = limit.min(200_000);
        let corners = std::iter::successors(Some(0.0), |&now| Some(self.next_corner(now)));
        let Some(reached) = corners.take_while(|&time| time < self.duration).nth(sample) else {
            return Ok(());
        };
        let spans = sample as f64 * self.duration / reached;
        if spans <= limit as f64 {
            return Ok(());
        }
        Err(Error::input(format!(
            "the loads change about {spans:.1e} times in this transient; the limit for this network is {limit}"
        ))
        .help("shorten the duration, or replace a fast pulse train by its mean power"))
    }

    /// Even times, and times that grow by a ratio from the network's fastest response.
    fn stops(&self, network: &Network, asked: &[f64]) -> Vec<f64> {
        let even_step = self.duration / f64::from(EVEN_ROWS);
        let first = (0.1 * fastest_time(network)).max(1e-10 * self.duration);
        let ratio = 10_f64.powf(ROWS_PER_DECADE.recip());
        let early = std::iter::successors(Some(first), |time| Some(time * ratio));
        let even = (5..EVEN_ROWS).map(|row| self.duration * f64::from(row) / f64::from(EVEN_ROWS));
        let mut stops: Vec<f64> = early.take_while(|&time| time < 5.0 * even_step).collect();
        stops.extend(even.chain([self.duration]).chain(asked.iter().copied()));
        stops.sort_by(f64::total_cmp);
        stops
    }
}

/// Past any rounding of a corner's time, so that the piece found is the one that follows it.
fn just_after(time: f64) -> f64 {
    time + 1e-14 * time.abs() + f64::MIN_POSITIVE
}

/// The least of any node's capacity over its conductances.
fn fastest_time(network: &Network) -> f64 {
    let mut conductances = vec![0.0; network.nodes.len()];
    for link in &network.links {
        let conductance = link.law.flow(301.0, 300.0);
        conductances[link.from] += conductance;
        conductances[link.to] += conductance;
    }
    let own = network.nodes.iter().map(|node| node.capacity).enumerate();
    let shared = network.capacitors.iter().map(|capacitor| (capacitor.from, capacitor.capacity));
    let times = own.chain(shared).map(|(id, capacity)| capacity / conductances[id]);
    times.filter(|&time| time > 0.0).fold(f64::INFINITY, f64::min)
}

impl History {
    fn note(&mut self, time: f64, solver: &Solver, places: &[Place], is_kept: bool) {
        if is_kept {
            self.times.push(time);
        }
        for (index, &place) in places.iter().enumerate() {
            let temperature = solver.temperature(place);
            if temperature > self.peaks[index].0 {
                self.peaks[index] = (temperature, time);
            }
            if is_kept {
                self.temperatures[index].push(temperature);
            }
        }
    }
}
