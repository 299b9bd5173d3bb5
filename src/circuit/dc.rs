//! Where a circuit starts: its DC operating point, or its stated initial conditions.

use super::fault::{Culprit, Fault};
use super::newton::{Point, System};

const ITERATIONS: usize = 150;
/// Siemens that hold a node at its `.ic` voltage.
const HOLDING_CONDUCTANCE: f64 = 1e9;
/// More amperes than this in an inductor mean that it short-circuits a source.
const ABSURD_CURRENT: f64 = 1e6;
/// Rounds of flipping switches. An oscillator never settles, and starts from the last round.
const SWITCHING_ROUNDS: usize = 20;

/// Solves with every reactive element at rest. With `holds_nodes`, each `.ic` node is held at its
/// voltage.
pub(super) fn operating_point(system: &mut System, holds_nodes: bool) -> Result<Point, Fault> {
    system.silence_delays();
    let mut search = Search { point: system.point(), system, holds_nodes };
    search.system.tolerance_factor = 0.01;
    search.hold(1.0);
    let found = search.settle();
    search.hold(-1.0);
    found.map_err(Fault::NoOperatingPoint)?;
    let Search { system, point, .. } = search;
    system.fill_delays(&point.unknowns);
    let mut inductors = system.equations.reactives.iter().filter(|reactive| reactive.is_flux);
    match inductors.find(|reactive| reactive.port.read(&point.unknowns).abs() > ABSURD_CURRENT) {
        Some(reactive) => Err(Fault::NoOperatingPoint(Culprit::Element(reactive.element))),
        None => Ok(point),
    }
}

/// The charges that `IC=` and `.ic` state; zero where they are silent.
pub(super) fn stated_charges(system: &mut System) -> Vec<f64> {
    let Point { mut unknowns, mut charges, .. } = system.point();
    let equations = &mut system.equations;
    equations.initial_voltages.iter().for_each(|&(node, voltage, _)| unknowns[node] = voltage);
    for reactive in equations.reactives.iter().filter(|reactive| reactive.is_flux) {
        unknowns[reactive.port.0] = reactive.initial.map_or(0.0, |flux| flux / reactive.gain);
    }
    equations.linear_charges::<1>(unknowns.as_chunks().0, charges.as_chunks_mut().0);
    for (reactive, charge) in
        equations.reactives.iter().zip(&mut charges).filter(|(s, _)| !s.is_flux)
    {
        *charge = reactive.initial.unwrap_or(*charge);
    }
    for junction in &equations.junctions {
        if let Some(reactive) = junction.reactive {
            charges[reactive] = junction.charge_at(junction.port.read(&unknowns));
        }
    }
    for device in &mut equations.devices {
        device.charges_at(&unknowns, &system.states, &mut charges);
    }
    charges
}

struct Search<'a> {
    system: &'a mut System,
    holds_nodes: bool,
    point: Point,
}

impl Search<'_> {
    fn hold(&mut self, sign: f64) {
        let equations = &mut self.system.equations;
        for &(node, voltage, _) in equations.initial_voltages.iter().filter(|_| self.holds_nodes) {
            equations.constants[node] += sign * HOLDING_CONDUCTANCE * voltage;
        }
    }

    fn settle(&mut self) -> Result<(), Culprit> {
        for round in 1.. {
            self.solve(0.0)
                .or_else(|_| self.source_stepping())
                .or_else(|_| self.pseudo_transient())?;
            let System { equations, states, .. } = &mut *self.system;
            let due: Vec<usize> = (0..states.len())
                .filter(|&g| {
                    equations.guards[g].margin(states[g], &self.point.unknowns, states) > 0.0
                })
                .collect();
            if due.is_empty() || round == SWITCHING_ROUNDS + 4 * equations.logic_states {
                break;
            }
            // Both halves of a latch, flipped together, would swap for ever.
            let together =
                if round < SWITCHING_ROUNDS / 4 + equations.logic_states { due.len() } else { 1 };
            due[..together].iter().for_each(|&guard| states[guard] ^= true);
        }
        Ok(())
    }

    /// One backward Euler step of 1/`rate` seconds from the present point.
    fn solve(&mut self, rate: f64) -> Result<(), Culprit> {
        let equations = &self.system.equations;
        let held = equations.initial_voltages.iter().filter(|_| self.holds_nodes);
        let extra: Vec<(usize, f64)> =
            held.map(|held| (held.2, HOLDING_CONDUCTANCE)).chain(equations.leaks.clone()).collect();
        let matrix = self.system.set_rate(rate);
        extra.into_iter().for_each(|(entry, value)| matrix[entry] += value);
        self.system.rewind();
        let mut trial = self.point.clone();
        self.system.solve((0.0, 0.0), &self.point.charges, ITERATIONS, &mut trial)?;
        if let Some(unknown) = trial.unknowns.iter().position(|value| !value.is_finite()) {
            return Err(Culprit::Unknown(unknown));
        }
        self.system.begin_step();
        self.point = trial;
        Ok(())
    }

    /// Follows the solution as the sources rise from nothing.
    fn source_stepping(&mut self) -> Result<(), Culprit> {
        let (mut reached, mut stride) = (0.0, 0.01);
        let mut outcome = Ok(());
        for _ in 0..300 {
            self.system.source_share = f64::min(reached + stride, 1.0);
            outcome = self.solve(0.0);
            match outcome {
                Ok(()) if self.system.source_share == 1.0 => return outcome,
                Ok(()) => (reached, stride) = (reached + stride, 2.0 * stride),
                Err(_) if stride < 1e-6 => break,
                Err(_) => stride *= 0.25,
            }
        }
        self.system.source_share = 1.0;
        outcome.and_then(|()| self.solve(0.0))
    }

    /// Lets the circuit's own dynamics carry it to rest, in ever longer steps.
    fn pseudo_transient(&mut self) -> Result<(), Culprit> {
        let mut rate = 1e12;
        for _ in 0..200 {
            rate *= if self.solve(rate).is_ok() { 0.25 } else { 16.0 };
            if !(1e-3..1e18).contains(&rate) {
                break;
            }
        }
        self.solve(0.0)
    }
}
