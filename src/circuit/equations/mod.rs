//! A circuit as equations: d/dt q(x) + f(x, t) = 0, by modified nodal analysis.
//!
//! A solution is a row of MNA unknowns: node voltages (numbered as in the netlist), branch currents,
//! and derived values such as each diode's current, so that anything measured is linear in the
//! unknowns.

mod assemble;
mod builder;
pub(super) mod linear;
mod network;
pub(super) mod program;
mod series;

use super::devices::{Device, Junction, Logic};
use super::sparse::Pattern;

use crate::spice::expr::Expr;
use crate::spice::netlist::{ElementId, Waveform};
use linear::{Linear, Port};
use program::{Program, Scope};

/// A reactive element. Its charge, or an inductor's flux, is one state variable.
#[derive(Debug, Clone)]
pub(super) struct Reactive {
    /// Where its rate of change flows.
    pub rows: Port,
    /// The main linear part of the charge is `gain` times `port`.
    pub port: Port,
    pub gain: f64,
    /// Takes the rate of change; ground if a branch current or a device already holds it.
    pub rate_unknown: usize,
    /// The branch current that equals the rate of change, if there is one; else ground.
    pub branch: usize,
    /// Its capacitance or inductance, or a typical one.
    pub capacity: f64,
    pub is_flux: bool,
    /// Whether it lies inside a semiconductor.
    pub is_parasitic: bool,
    /// A change of its voltage or current too small to follow, if that is not the usual one.
    pub resolution: Option<f64>,
    /// From `IC=`.
    pub initial: Option<f64>,
    pub element: ElementId,
}

impl Reactive {
    /// A change of charge or flux too small to follow: a microampere; half a volt in a
    /// semiconductor; else a millivolt, but no more than a driver moves in a hundredth of a cycle.
    pub fn smallest_swing(&self) -> f64 {
        match self {
            Self { resolution: Some(least), .. } => least * self.capacity,
            Self { is_flux: true, .. } => 1e-6 * self.capacity,
            Self { is_parasitic: true, .. } => 0.5 * self.capacity,
            _ => (1e-3 * self.capacity).min(1e-8),
        }
    }
}

/// A further linear part of a reactive element's charge: mutual flux, or the drop across an ESR.
#[derive(Debug, Clone, Copy)]
pub(super) struct CrossTerm {
    pub reactive: usize,
    pub unknown: usize,
    pub gain: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Source {
    pub rows: Port,
    pub waveform: Waveform,
    pub unknown: usize,
    pub element: ElementId,
}

/// A source that repeats an unknown some seconds later.
#[derive(Debug, Clone, Copy)]
pub(super) struct Delay {
    pub source: usize,
    pub input: usize,
    pub seconds: f64,
    /// The level that fills it at the next start; `None` to keep what is in flight.
    pub rests_at: Option<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Switch {
    pub port: Port,
    /// The matrix entries that take +G, −G, −G and +G.
    pub entries: [usize; 4],
    /// Open, then closed.
    pub conductances: [f64; 2],
    pub guard: usize,
    pub current_unknown: usize,
}

/// What flips one discrete state: a switch's control, or a comparison in an expression.
#[derive(Debug, Clone)]
pub(super) struct Guard {
    pub signal: Program,
    /// The state turns on above the first level and off below the second.
    pub levels: [f64; 2],
    pub initially_on: bool,
    /// Whether it is a flip-flop, which may repeat only after several periods of a clock.
    pub divides: bool,
    pub element: ElementId,
}

impl Guard {
    /// Positive when a state that is `on` has to flip.
    #[inline]
    pub fn margin(&mut self, on: bool, unknowns: &[f64], states: &[bool]) -> f64 {
        let signal = self.signal.read(unknowns, states);
        if on { self.levels[1] - signal } else { signal - self.levels[0] }
    }
}

/// A place where a device's law bends sharply. Knowing of it saves steps, and changes no answer.
#[derive(Debug, Clone)]
pub(super) struct SoftBreakpoint {
    /// Falls to zero as the bend is reached.
    pub gap: Linear,
    pub negligible: f64,
}

/// How to read an element from a solution.
#[derive(Debug, Clone, Default)]
pub(super) struct Reading {
    pub voltage: Linear,
    pub current: Linear,
    /// With more than two terminals: its inner branches, whose powers sum to its own.
    pub branches: Vec<(Port, Linear)>,
}

impl Reading {
    pub fn power(&self, unknowns: &[f64]) -> f64 {
        if self.branches.is_empty() {
            return self.voltage.read(unknowns) * self.current.read(unknowns);
        }
        self.branches
            .iter()
            .map(|(port, current)| port.read(unknowns) * current.read(unknowns))
            .sum()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Equations {
    pub unknowns: usize,
    pub time_unknown: usize,
    pub pattern: Pattern,
    /// The linear part of ∂f/∂x and of ∂q/∂x, by matrix entry.
    pub conductances: Vec<f64>,
    pub capacitances: Vec<f64>,
    /// Entries that give an operating point to nodes with no DC path and to loops of inductors.
    pub leaks: Vec<(usize, f64)>,
    /// Which of those hold an integral at zero, as they must not where a steady state is sought.
    held_integrals: Vec<usize>,
    /// The constant part of −f.
    pub constants: Vec<f64>,
    pub reactives: Vec<Reactive>,
    pub cross_terms: Vec<CrossTerm>,
    pub sources: Vec<Source>,
    pub delays: Vec<Delay>,
    pub switches: Vec<Switch>,
    pub guards: Vec<Guard>,
    pub junctions: Vec<Junction>,
    pub devices: Vec<Device>,
    pub logic: Vec<Logic>,
    pub soft_breakpoints: Vec<SoftBreakpoint>,
    /// The reactive elements that only watch a voltage or a current, so that steps follow it.
    pub followers: Vec<usize>,
    /// Seconds under which rounding swamps a step of these equations; zero for most.
    pub shortest_step: f64,
    /// How many of the guards are logic, through which a change may have to ripple.
    pub logic_states: usize,
    /// Whether there is a linear controlled source.
    pub has_gain: bool,
    /// Each node's voltage; one inside a merged string of diodes has no unknown of its own.
    pub node_voltages: Vec<Linear>,
    /// The nodes that have one.
    pub solved_nodes: Vec<usize>,
    /// Each `.ic` node, its voltage, and its diagonal entry.
    pub initial_voltages: Vec<(usize, f64, usize)>,
    /// One for each element.
    pub readings: Vec<Reading>,
    /// The element behind each unknown that is not a node.
    pub owners: Vec<Option<ElementId>>,
}

impl Equations {
    /// Whether a state and a pivot order of `other` fit these equations.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let sizes = |of: &Self| {
            [
                of.unknowns,
                of.reactives.len(),
                of.guards.len(),
                of.junctions.len(),
                of.devices.len(),
                of.logic.len(),
                of.sources.len(),
                of.delays.len(),
            ]
        };
        sizes(self) == sizes(other)
            && self.pattern.entries == other.pattern.entries
            && self.pattern.varying == other.pattern.varying
    }

    /// False if every part is passive.
    pub fn can_oscillate(&self) -> bool {
        self.has_gain || !self.guards.is_empty() || !self.devices.is_empty()
    }

    /// The elements whose expressions read the time, other than in a sine or a sawtooth.
    pub fn timed_elements(&self) -> Vec<ElementId> {
        let reads_time = |form: &Linear| form.terms.iter().any(|term| term.0 == self.time_unknown);
        let guards = self.guards.iter().filter(|guard| guard.signal.inputs.iter().any(reads_time));
        let devices = self.devices.iter().filter(|device| device.reads_time());
        let mut elements: Vec<_> =
            guards.map(|guard| guard.element).chain(devices.map(|device| device.element)).collect();
        elements.sort_unstable();
        elements.dedup();
        elements
    }

    /// Sets every charge that is linear.
    #[inline(always)]
    pub fn linear_charges<const N: usize>(&self, unknowns: &[[f64; N]], charges: &mut [[f64; N]]) {
        for (reactive, charge) in self
            .reactives
            .iter()
            .zip(charges.iter_mut())
            .filter(|(reactive, _)| reactive.gain != 0.0)
        {
            *charge = reactive.port.read_lanes(unknowns).map(|value| value * reactive.gain);
        }
        for term in &self.cross_terms {
            super::sparse::add_scaled(
                &mut charges[term.reactive],
                term.gain,
                &unknowns[term.unknown],
            );
        }
    }

    /// Compiles a signal that is read from solutions and has no effect on them.
    pub fn observe(&self, signal: &Expr) -> Program {
        Program::compile(signal, &mut Observer(self))
    }
}

struct Observer<'a>(&'a Equations);

impl Scope for Observer<'_> {
    fn leaf(&self, leaf: &Expr) -> Linear {
        let voltages = &self.0.node_voltages;
        match *leaf {
            Expr::Voltage(plus, minus) => voltages[plus].clone().plus(-1.0, &voltages[minus]),
            Expr::Current(element) => self.0.readings[element].current.clone(),
            _ => Linear::unknown(self.0.time_unknown),
        }
    }

    fn condition(&mut self, _: &Expr) -> Option<usize> {
        None
    }
}
