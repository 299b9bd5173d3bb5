//! Newton's method at rest, and the continuation methods that take over when it fails.

use crate::circuit::equations::Equations;
use crate::circuit::fault::Culprit;
use crate::circuit::integrate::Integrator;
use crate::circuit::newton::{Point, System};
use crate::spice::netlist::Waveform;

/// Newton iterations for a solve from afar, and for one that follows a solution nearby.
const ITERATIONS: usize = 150;
const CONTINUATION_ITERATIONS: usize = 40;
/// Further solves once the operating point is found.
const POLISHING: usize = 3;
/// The most solves of one continuation method.
const MOST_SOLVES: usize = 600;
/// A guard that has flipped this often may be half of a latch, whose halves swap for ever if they
/// flip together. It then waits for the others, and flips alone.
const JOINT_FLIPS: usize = 3;
/// One that has flipped this often is part of an oscillator, and is left as it is.
const MOST_FLIPS: usize = 8;
/// Siemens from each node to ground, at the start and at the end of gmin stepping.
const GMIN_RANGE: (f64, f64) = (1.0, 1e-13);
/// Pseudo-transient continuation adds these farads to each node, and these seconds of lag to each
/// source's voltage, which gives dynamics to a loop of controlled sources.
const PSEUDO_CAPACITANCE: f64 = 1e-9;
const PSEUDO_LAG: f64 = 1e-9;
/// Seconds: its first step, the shortest, and the one that counts as for ever.
const PSEUDO_STEPS: [f64; 3] = [1e-12, 1e-18, 1e5];
/// Seconds: the first stretch of the transient that is the last resort. Each is ten times the last.
const FIRST_STRETCH: f64 = 1e-7;
const STRETCHES: i32 = 8;
const TRANSIENT_STEPS: u64 = 30_000;

/// A term `gain`·(x − `target`) in the equation `row`, where x is the unknown of matrix `entry`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tie {
    pub entry: usize,
    pub row: usize,
    pub gain: f64,
    pub target: f64,
}

pub(super) struct Ladder<'a> {
    pub system: &'a mut System,
    pub point: Point,
    /// What holds the nodes and inductors of `.ic`.
    pub holds: Vec<Tie>,
}

/// The guards whose states `point` contradicts.
pub(in crate::circuit) fn contradicted(system: &mut System, point: &Point) -> Vec<usize> {
    let System { equations, states, .. } = system;
    let is_due = |&g: &usize| equations.guards[g].margin(states[g], &point.unknowns, states) > 0.0;
    (0..states.len()).filter(is_due).collect()
}

impl Ladder<'_> {
    /// Solves, and flips the guards that the solution contradicts, until none is left.
    pub fn settle(&mut self) -> Result<(), Culprit> {
        let mut flips = vec![0; self.system.states.len()];
        // A gate may flip once for each gate ahead of it, before its inputs have settled.
        let [joint, most] =
            [JOINT_FLIPS, MOST_FLIPS].map(|limit| limit + self.system.equations.logic_states);
        loop {
            self.climb()?;
            let (mut due, restless): (Vec<_>, Vec<_>) = contradicted(self.system, &self.point)
                .into_iter()
                .partition(|&guard| flips[guard] < joint);
            if due.is_empty() {
                due.extend(restless.into_iter().find(|&guard| flips[guard] < most));
            }
            if due.is_empty() {
                self.polish();
                return Ok(());
            }
            for guard in due {
                self.system.states[guard] ^= true;
                flips[guard] += 1;
            }
        }
    }

    /// Iterates past the tolerance. What is left of the error would kick the first time step, and
    /// a model that differentiates turns a kick into an impulse.
    fn polish(&mut self) {
        let rounds = if self.system.equations.devices.is_empty() { 0 } else { POLISHING };
        for _ in 0..rounds {
            // A failure leaves the point as it was.
            if self.solve(0.0, &[], CONTINUATION_ITERATIONS).is_err() {
                break;
            }
        }
    }

    /// Tries each method in turn, from the same start.
    fn climb(&mut self) -> Result<(), Culprit> {
        let Err(culprit) = self.solve(0.0, &[], ITERATIONS) else { return Ok(()) };
        let start = (self.system.clone(), self.point.clone());
        type Method<S> = fn(&mut S) -> Result<(), Culprit>;
        let methods: [(&str, Method<Self>); 4] = [
            ("gmin stepping", Self::gmin_stepping),
            ("source stepping", Self::source_stepping),
            ("pseudo-transient", Self::pseudo_transient),
            ("transient", Self::transient),
        ];
        for (method, attempt) in methods {
            let is_solved = attempt(self).is_ok();
            tracing::debug!(method, is_solved, work = ?self.system.work, "operating point");
            if is_solved {
                return Ok(());
            }
            let work = self.system.work;
            (*self.system, self.point) = start.clone();
            self.system.work = work;
        }
        Err(culprit)
    }

    /// One backward Euler step of 1/`rate` seconds from the present point, with `ties` added.
    fn solve(&mut self, rate: f64, ties: &[Tie], iterations: usize) -> Result<(), Culprit> {
        let system = &mut *self.system;
        let (constants, leaks) =
            (system.equations.constants.clone(), system.equations.leaks.clone());
        let ties = || self.holds.iter().chain(ties);
        ties().for_each(|tie| system.equations.constants[tie.row] += tie.gain * tie.target);
        let matrix = system.set_rate(rate);
        for (entry, value) in ties().map(|tie| (tie.entry, tie.gain)).chain(leaks) {
            matrix[entry] += value;
        }
        system.rewind();
        let mut trial = self.point.clone();
        let solved = system.solve((0.0, 0.0), &self.point.charges, iterations, &mut trial);
        system.equations.constants = constants;
        solved?;
        if let Some(unknown) = trial.unknowns.iter().position(|value| !value.is_finite()) {
            return Err(Culprit::Unknown(unknown));
        }
        system.begin_step();
        self.point = trial;
        Ok(())
    }

    /// Follows the solution as `along` goes from zero to one, in strides that grow while they can.
    fn follow(
        &mut self,
        mut stride: f64,
        mut solve_at: impl FnMut(&mut Self, f64) -> Result<(), Culprit>,
    ) -> Result<(), Culprit> {
        let mut reached = 0.0;
        for _ in 0..MOST_SOLVES {
            let along = f64::min(reached + stride, 1.0);
            match solve_at(self, along) {
                Ok(()) if along == 1.0 => break,
                Ok(()) => (reached, stride) = (along, (2.0 * stride).min(0.1)),
                Err(culprit) if stride < 1e-6 => return Err(culprit),
                Err(_) => stride *= 0.25,
            }
        }
        self.system.source_share = 1.0;
        self.solve(0.0, &[], ITERATIONS)
    }

    /// Shunts every node to ground, and takes the shunts away by degrees.
    fn gmin_stepping(&mut self) -> Result<(), Culprit> {
        let nodes = node_diagonals(&self.system.equations);
        let (first, last) = GMIN_RANGE;
        self.follow(0.01, |ladder, along| {
            let gain = first * (last / first).powf(along);
            let ties: Vec<_> =
                nodes.iter().map(|&(entry, row)| Tie { entry, row, gain, target: 0.0 }).collect();
            ladder.solve(0.0, &ties, CONTINUATION_ITERATIONS)
        })
    }

    /// Raises the sources from nothing.
    fn source_stepping(&mut self) -> Result<(), Culprit> {
        self.follow(0.01, |ladder, along| {
            ladder.system.source_share = along;
            ladder.solve(0.0, &[], CONTINUATION_ITERATIONS)
        })
    }

    /// Lets the circuit's own dynamics, and some that it is lent, carry it to rest in ever longer
    /// steps. Unlike the methods before, this passes a fold, and lets switches flip on the way.
    fn pseudo_transient(&mut self) -> Result<(), Culprit> {
        let equations = &self.system.equations;
        let nodes = node_diagonals(equations).into_iter().map(|at| (at.0, PSEUDO_CAPACITANCE));
        let lags = branch_voltages(equations).map(|(entry, sign)| (entry, sign * PSEUDO_LAG));
        let inertias: Vec<_> = nodes.chain(lags).collect();
        let [mut step, shortest, longest] = PSEUDO_STEPS;
        for _ in 0..MOST_SOLVES {
            let tie = |&(entry, inertia): &(usize, f64)| {
                let (row, column) = self.system.equations.pattern.entries[entry];
                Tie { entry, row, gain: inertia / step, target: self.point.unknowns[column] }
            };
            let ties: Vec<_> = inertias.iter().map(tie).collect();
            match self.solve(1.0 / step, &ties, CONTINUATION_ITERATIONS) {
                Ok(()) if step > longest => break,
                Ok(()) => {
                    step *= 2.0;
                    for guard in contradicted(self.system, &self.point) {
                        self.system.states[guard] ^= true;
                    }
                }
                Err(culprit) if step < shortest => return Err(culprit),
                Err(_) => step *= 0.125,
            }
        }
        self.solve(0.0, &[], ITERATIONS)
    }

    /// Switches the sources on and simulates, trying Newton's method after each stretch.
    fn transient(&mut self) -> Result<(), Culprit> {
        let mut system = self.system.clone();
        for (source, piece) in system.equations.sources.iter_mut().zip(&system.pieces) {
            source.waveform = Waveform::Dc(piece.value(0.0));
        }
        let mut integrator = Integrator::new(system, 1e3 * FIRST_STRETCH, 1.0);
        integrator.step_limit = self.system.work.steps + TRANSIENT_STEPS;
        let mut outcome = Err(Culprit::Unknown(0));
        if integrator.open(0.0, &self.point.charges, &[]).is_err() {
            return outcome;
        }
        for stretch in 0..STRETCHES {
            let until = FIRST_STRETCH * 10_f64.powi(stretch);
            if integrator.advance(until, None, &mut |_| Ok(())).is_err() {
                break;
            }
            self.system.states.clone_from(&integrator.system.states);
            self.system.equations.junctions.clone_from(&integrator.equations().junctions);
            self.system.equations.devices.clone_from(&integrator.equations().devices);
            self.point = integrator.present().clone();
            outcome = self.solve(0.0, &[], ITERATIONS);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }
}

/// The diagonal entry and the row of each node that has one.
fn node_diagonals(equations: &Equations) -> Vec<(usize, usize)> {
    let entry = |&node: &usize| Some((equations.pattern.find(node, node)?, node));
    equations.solved_nodes.iter().filter_map(entry).collect()
}

/// The entries, each with its sign, by which a source's or an inductor's equation reads its voltage.
fn branch_voltages(equations: &Equations) -> impl Iterator<Item = (usize, f64)> {
    let Equations { pattern, conductances, .. } = equations;
    let gain = |row, column| pattern.find(row, column).map_or(0.0, |entry| conductances[entry]);
    pattern.entries.iter().enumerate().filter_map(move |(entry, &(row, column))| {
        let sign = gain(column, row);
        let is_branch = equations.owners[row].is_some() && gain(row, row) <= 0.0;
        let is_terminal = equations.owners[column].is_none() && sign.abs() == 1.0;
        (is_branch && is_terminal && conductances[entry] != 0.0).then_some((entry, sign))
    })
}
