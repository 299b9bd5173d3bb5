//! Temperatures over time, from microseconds to years.
//!
//! A small linear network is solved exactly by its modes. Any other takes error-controlled steps
//! of the L-stable, fourth-order SDIRK method of Hairer and Wanner (*Solving Ordinary Differential
//! Equations II*, table 6.5).

use super::modes::Modes;
use super::solver::{Solver, Storing};
use crate::error::{Error, Result};

/// The usual error allowed in one step, in kelvin.
const STEP_TOLERANCE: f64 = 1e-4;
/// Steps tried in one call.
const MAX_STEPS: usize = 100_000;
/// Steps in a row that may fail.
const MAX_RETRIES: usize = 60;

const DIAGONAL: f64 = 0.25;
/// Each stage's place in the step, and its weights on the stages before.
const STAGES: [(f64, &[f64]); 5] = [
    (0.25, &[]),
    (0.75, &[0.5]),
    (0.55, &[17.0 / 50.0, -1.0 / 25.0]),
    (0.5, &[371.0 / 1360.0, -137.0 / 2720.0, 15.0 / 544.0]),
    (1.0, &[25.0 / 24.0, -49.0 / 48.0, 125.0 / 16.0, -85.0 / 12.0]),
];
const ERROR_WEIGHTS: [f64; 5] = [-3.0 / 16.0, -27.0 / 32.0, 25.0 / 32.0, 0.0, 0.25];

/// A solver's heat, and the temperatures of all its nodes.
#[derive(Debug, Clone)]
struct Snapshot {
    heat: Vec<f64>,
    temperatures: Vec<f64>,
}

impl Snapshot {
    fn of(solver: &Solver) -> Self {
        Self { heat: solver.heat.clone(), temperatures: solver.temperatures.clone() }
    }

    fn take(&mut self, solver: &Solver) {
        self.heat.copy_from_slice(&solver.heat);
        self.temperatures.copy_from_slice(&solver.temperatures);
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Transient {
    /// Set the loads and read the temperatures here. Time starts from the state it is in: the
    /// ambient when new, the steady state after [`Solver::solve`].
    pub solver: Solver,
    /// The error allowed in one step, in kelvin.
    pub tolerance: f64,
    /// Where the last span ended.
    last: Snapshot,
    /// The loads at the start and at the end of the present span.
    ends: [Snapshot; 2],
    modes: Option<Modes>,
    /// The solver's gains when `modes` was found.
    gains: Vec<f64>,
    /// The length to try next, in seconds.
    step: f64,
}

impl Transient {
    pub fn new(solver: Solver) -> Self {
        let last = Snapshot::of(&solver);
        Self {
            ends: [last.clone(), last.clone()],
            last,
            modes: Modes::of(&solver),
            gains: solver.gains.clone(),
            step: f64::INFINITY,
            tolerance: STEP_TOLERANCE,
            solver,
        }
    }

    /// Advances by `span` seconds with the loads now set, which begin at once.
    pub fn hold(&mut self, span: f64) -> Result<()> {
        self.ends[0].take(&self.solver);
        self.advance(span)
    }

    /// Advances by `span` seconds while the loads move linearly from their last values to those
    /// now set. A span of zero is a jump.
    pub fn ramp(&mut self, span: f64) -> Result<()> {
        std::mem::swap(&mut self.ends[0], &mut self.last);
        self.last.temperatures.copy_from_slice(&self.ends[0].temperatures);
        self.advance(span)
    }

    fn advance(&mut self, span: f64) -> Result<()> {
        if self.gains != self.solver.gains {
            self.gains.copy_from_slice(&self.solver.gains);
            self.modes = Modes::of(&self.solver);
        }
        self.ends[1].take(&self.solver);
        if span > 0.0 && self.modes.is_some() {
            self.follow_modes(span)?;
        } else if span > 0.0 {
            self.integrate(span)?;
        } else if self.modes.is_none() && !self.solver.network().capacitors.is_empty() {
            self.carry_capacitors()?;
        }
        self.last.take(&self.solver);
        Ok(())
    }

    /// Sets the loads that act at a fraction of the span.
    fn load(&mut self, fraction: f64) {
        let [start, end] = &self.ends;
        let blend = |start: f64, end: f64| {
            if fraction < 1.0 { start + fraction * (end - start) } else { end }
        };
        for (index, heat) in self.solver.heat.iter_mut().enumerate() {
            *heat = blend(start.heat[index], end.heat[index]);
        }
        for id in 0..end.temperatures.len() {
            if self.solver.network().nodes[id].fixed.is_some() {
                self.solver.temperatures[id] = blend(start.temperatures[id], end.temperatures[id]);
            }
        }
    }

    fn follow_modes(&mut self, span: f64) -> Result<()> {
        self.load(0.0);
        self.solver.solve()?;
        self.last.take(&self.solver);
        self.load(1.0);
        self.solver.solve()?;
        if let Some(modes) = &self.modes {
            let (before, steady_before) = (&self.ends[1].temperatures, &self.last.temperatures);
            modes.add_lag(span, before, steady_before, &mut self.solver.temperatures);
        }
        Ok(())
    }

    /// The free temperatures as they are, and the fixed ones before any jump.
    fn starting_point(&self) -> Vec<f64> {
        let nodes = self.solver.network().nodes.iter().enumerate();
        let from = |fixed: bool| if fixed { &self.last } else { &self.ends[1] };
        nodes.map(|(id, node)| from(node.fixed.is_some()).temperatures[id]).collect()
    }

    /// A fixed temperature that jumps takes along the nodes that a capacitor ties to it.
    fn carry_capacitors(&mut self) -> Result<()> {
        const INSTANT: f64 = 1e-12;
        let from = self.starting_point();
        if from == self.solver.temperatures {
            return Ok(());
        }
        self.solver.balance(Some(Storing { rate: INSTANT.recip(), from: &from }))
    }

    fn integrate(&mut self, span: f64) -> Result<()> {
        let mut from = self.starting_point();
        let (mut done, mut retries) = (0.0, 0);
        // Equal steps to the end of the span share their factors.
        let (mut length, mut left) = (0.0, 0.0);
        for _ in 0..MAX_STEPS {
            if left == 0.0 {
                left = ((span - done) / self.step).ceil().max(1.0);
                length = (span - done) / left;
            }
            let start = if left == 1.0 { 1.0 - length / span } else { done / span };
            let outcome = self.try_step(&from, length, (start, length / span));
            let error = outcome.as_ref().map_or(f64::INFINITY, |error| error / self.tolerance);
            let growth = (0.8 * error.powf(-0.25)).clamp(0.1, 8.0);
            if error <= 1.0 {
                from.copy_from_slice(&self.solver.temperatures);
                (done, left, retries) = (done + length, left - 1.0, 0);
                self.step = self.step.max(length * growth).min(8.0 * span.max(length));
                if left == 0.0 {
                    self.load(1.0);
                    return Ok(());
                }
                if growth > 2.0 {
                    left = 0.0;
                }
            } else {
                self.solver.temperatures.copy_from_slice(&from);
                (self.step, left, retries) = (length * growth, 0.0, retries + 1);
                if retries > MAX_RETRIES {
                    outcome?;
                    break;
                }
            }
        }
        Err(Error::no_solution(format!(
            "the thermal transient stalled with steps of {length:.1e} s"
        ))
        .help("check for capacities or resistances that are many decades off"))
    }

    /// Takes one step, which covers a `window` of the span, and returns its error in kelvin.
    fn try_step(&mut self, from: &[f64], length: f64, window: (f64, f64)) -> Result<f64> {
        let rate = (DIAGONAL * length).recip();
        let mut changes: Vec<Vec<f64>> = Vec::with_capacity(STAGES.len());
        let combine = |mut sum: Vec<f64>, weights: &[f64], changes: &[Vec<f64>]| {
            for (weight, change) in weights.iter().zip(changes) {
                sum.iter_mut().zip(change).for_each(|(sum, change)| *sum += weight * change);
            }
            sum
        };
        for (place, weights) in STAGES {
            let mut base = combine(from.to_vec(), weights, &changes);
            self.load(window.0 + place * window.1);
            self.solver.balance(Some(Storing { rate, from: &base }))?;
            for (base, reached) in base.iter_mut().zip(&self.solver.temperatures) {
                *base = (reached - *base) / DIAGONAL;
            }
            changes.push(base);
        }
        let error = combine(vec![0.0; from.len()], &ERROR_WEIGHTS, &changes);
        let left = &mut changes[0];
        self.solver.damp(rate, &error, left);
        Ok(left.iter().fold(0.0, |largest, error| largest.max(error.abs())))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::thermal::ladder::{Foster, Term};
    use crate::thermal::network::{AMBIENT, Capacitor, Law, Network, Node, Place};
    use crate::units::STEFAN_BOLTZMANN;

    fn both_methods(network: Network) -> [Transient; 2] {
        let exact = Transient::new(Solver::new(Arc::new(network)).unwrap());
        assert!(exact.modes.is_some());
        [Transient { modes: None, ..exact.clone() }, exact]
    }

    #[test]
    fn a_stiff_ladder_follows_its_foster_sum_from_microseconds_to_hours() {
        let terms = [(0.5, 1e-6), (2.0, 1e-3), (3.0, 1.0), (8.0, 3600.0)];
        let foster = Foster(
            terms.map(|(resistance, time_constant)| Term { resistance, time_constant }).to_vec(),
        );
        let mut network = Network::new(300.0);
        let (junction, lead) =
            (network.add_node(Node::default()), network.add_node(Node::default()));
        foster.to_cauer().unwrap().attach(&mut network, "", (junction, Place::Node(AMBIENT)), None);
        network.connect("", (lead, junction), Law::Conductance(1.0), None);
        for mut transient in both_methods(network) {
            transient.solver.set_heat(Place::Node(lead), 2.0);
            let mut now = 0.0;
            for time in (-7..6).map(|decade| 10_f64.powi(decade)) {
                transient.hold(time - now).unwrap();
                now = time;
                let rise = transient.solver.temperature(Place::Node(lead)) - 300.0;
                assert!(
                    (rise - 2.0 * (1.0 + foster.impedance(time))).abs() < 2e-4,
                    "{time}: {rise}"
                );
            }
        }
    }

    #[test]
    fn a_node_lags_a_rising_ambient_by_its_time_constant() {
        let mut network = Network::new(300.0);
        let node = network.add_node(Node { capacity: 5.0, ..Node::default() });
        let link = network.connect("", (node, AMBIENT), Law::Conductance(1.0), None);
        for mut transient in both_methods(network) {
            transient.solver.scale_resistance(link, 2.0);
            for time in [4.0, 8.0, 12.0_f64] {
                transient.solver.set_ambient(300.0 + time);
                transient.ramp(4.0).unwrap();
                let expected = 300.0 + time - 10.0 * (1.0 - (-time / 10.0).exp());
                assert!((transient.solver.temperature(Place::Node(node)) - expected).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn a_capacitor_to_the_ambient_carries_its_jump() {
        let mut network = Network::new(300.0);
        let node = network.add_node(Node { capacity: 3.0, ..Node::default() });
        network.connect("", (node, AMBIENT), Law::Conductance(1.0), None);
        network.capacitors.push(Capacitor { from: node, to: AMBIENT, capacity: 1.0 });
        for jump_first in [false, true] {
            let mut transient = Transient::new(Solver::new(Arc::new(network.clone())).unwrap());
            transient.solver.set_ambient(340.0);
            if jump_first {
                transient.ramp(0.0).unwrap();
            }
            transient.hold(4.0).unwrap();
            let expected = 340.0 - 30.0 * (-1.0_f64).exp();
            assert!((transient.solver.temperature(Place::Node(node)) - expected).abs() < 1e-4);
        }
    }

    #[test]
    fn radiative_cooling_matches_its_closed_form() {
        let mut network = Network::new(300.0);
        let node = network.add_node(Node { capacity: 2.0, ..Node::default() });
        network.connect("", (node, AMBIENT), Law::Radiation { emissivity: 1.0, area: 1e-3 }, None);
        let mut transient = Transient::new(Solver::new(Arc::new(network)).unwrap());
        transient.solver.fill(900.0);
        let clock = |t: f64| {
            let shape = ((t + 300.0) / (t - 300.0)).ln() + 2.0 * (t / 300.0).atan();
            2.0 * shape / (4e-3 * STEFAN_BOLTZMANN * 300_f64.powi(3))
        };
        transient.hold(clock(400.0) - clock(900.0)).unwrap();
        assert!((transient.solver.temperature(Place::Node(node)) - 400.0).abs() < 1e-3);
    }
}
