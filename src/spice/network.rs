//! A device as a few primitive branches and discrete states. This is all that the solver, the
//! topology check and the account of power know of it.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::dual::Dual;
use super::expr::{Expr, Node};
use super::models::DiodeModel;
use super::stimulus::Waveform;

/// As a voltage, the first node's less the second's; as a path, from the first to the second.
pub(crate) type Pair = (Node, Node);

/// What a device is to those who choose among parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Diode,
    Mosfet,
    Bipolar,
    Jfet,
    Switch,
    /// LTspice's `A` devices, whose outputs deliver power with no supply.
    Logic,
    Line,
    /// A controlled source with a memory or a shunt, or a current source marked as a load.
    Source,
    Capacitor,
    Inductor,
}

/// A nonlinear law of up to three voltages, on dual numbers, which supply its derivatives.
pub(crate) trait Law: Debug + Send + Sync + RefUnwindSafe {
    /// Emits the currents of its [`Core`], and then the charges.
    fn evaluate(&self, inputs: [Dual; 3], emit: &mut dyn FnMut(Dual));

    /// How far one Newton iteration may take an input that it would move `from` one value `to`
    /// another.
    fn limited(&self, _input: usize, _from: f64, to: f64) -> f64 {
        to
    }
}

impl dyn Law {
    /// Writes each output at `inputs`, and for each a row of derivatives.
    pub fn linearise(&self, inputs: &[f64], values: &mut [f64], slopes: &mut [f64]) {
        let voltages =
            [0, 1, 2].map(|lane| Dual::variable(inputs.get(lane).copied().unwrap_or(0.0), lane));
        let mut rows = values.iter_mut().zip(slopes.chunks_exact_mut(inputs.len()));
        self.evaluate(voltages, &mut |output| {
            if let Some((value, row)) = rows.next() {
                *value = output.value;
                row.iter_mut().zip(output.slopes).for_each(|(to, slope)| *to = slope);
            }
        });
    }
}

/// A [`Law`] and where it acts.
#[derive(Debug, Clone)]
pub(crate) struct Core {
    pub law: Arc<dyn Law>,
    pub inputs: Vec<Pair>,
    /// The value of the first input at which it begins to conduct.
    pub threshold: f64,
    pub currents: Vec<Pair>,
    /// Where its charges lie, each with a typical capacitance.
    pub charges: Vec<(Pair, f64)>,
}

impl PartialEq for Core {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.law, &other.law)
    }
}

/// What carries current between two nodes, in SI units.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Branch {
    Resistor(f64),
    Conductance(f64),
    Capacitor(f64),
    Inductor(f64),
    Junction(DiodeModel),
    /// Ohms while a discrete state is off, and while it is on.
    Switch([f64; 2], usize),
    /// A current that other voltages or states set.
    Current(Expr),
    /// A current that depends on the branch's own voltage.
    Conduction(Expr),
    Voltage(Expr),
    /// A charge, and the voltage that it starts from.
    Charge(Expr, Option<f64>),
    /// A flux, which reads the branch's current as the value of the node `current`.
    Flux {
        flux: Expr,
        current: Node,
        resistance: f64,
        initial: Option<f64>,
    },
}

/// What gives its value to an inner node that is only a number, and carries no current.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Signal {
    Value(Expr),
    Source(Waveform),
    Integral(Integral),
    Derivative(Expr),
    /// The value so many seconds earlier.
    Delayed(Expr, f64),
    /// Zero at an operating point, and one once time runs.
    Running,
}

/// A state variable.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Integral {
    /// Its change each second.
    pub rate: Expr,
    /// A change too small to follow.
    pub resolution: f64,
    /// Its value under `uic`.
    pub initial: f64,
    pub rest: Rest,
}

/// What sets an [`Integral`] at an operating point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rest {
    /// Its rate is zero.
    Balanced,
    /// It is zero; but where a steady state is sought, its rate is.
    Zero,
    /// It is its rate times so many seconds.
    Leaking(f64),
}

/// A discrete state. The solver locates each change in time.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct State {
    pub signal: Expr,
    /// It turns on above the first level and off below the second.
    pub levels: [f64; 2],
    pub initially_on: bool,
    /// Whether it can count edges, and so repeat only after several periods of a clock.
    pub divides: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Network {
    pub class: Class,
    /// The terminals that its main current enters and leaves by.
    pub main_path: (usize, usize),
    pub inner_nodes: usize,
    pub branches: Vec<(Pair, Branch)>,
    pub core: Option<Core>,
    pub signals: Vec<(Node, Signal)>,
    pub states: Vec<State>,
}

impl Network {
    pub fn new(class: Class, main_path: (usize, usize)) -> Self {
        let (branches, signals, states) = Default::default();
        Self { class, main_path, inner_nodes: 0, branches, core: None, signals, states }
    }

    pub fn node(&mut self) -> Node {
        self.inner_nodes += 1;
        Node::Inner(self.inner_nodes - 1)
    }

    pub fn add(&mut self, pair: Pair, branch: Branch) {
        self.branches.push((pair, branch));
    }

    /// The node on the far side of a series resistance from `node`.
    pub fn behind(&mut self, node: Node, resistance: f64) -> Node {
        if resistance == 0.0 {
            return node;
        }
        let inner = self.node();
        self.add((node, inner), Branch::Resistor(resistance));
        inner
    }

    /// Adds a signal, which `define` may make depend on its own value, and returns that value.
    pub fn signal(&mut self, define: impl FnOnce(&mut Self, Expr) -> Signal) -> Expr {
        let node = self.node();
        let signal = define(self, Expr::Local(node));
        self.signals.push((node, signal));
        Expr::Local(node)
    }

    /// Adds a discrete state, and returns its value: one or zero.
    pub fn state(&mut self, signal: Expr, levels: [f64; 2], initially_on: bool) -> Expr {
        self.states.push(State { signal, levels, initially_on, divides: false });
        Expr::State(self.states.len() - 1)
    }

    /// A state that a `command` of 1 sets, one of −1 clears, and one of 0 leaves as it is.
    pub fn latch(&mut self, command: Expr, initially_on: bool) -> Expr {
        self.state(command, [0.5, -0.5], initially_on)
    }

    /// Marks the last state as one that can count edges.
    pub fn last_state_divides(&mut self) {
        self.states.last_mut().into_iter().for_each(|state| state.divides = true);
    }

    /// Every expression in it.
    pub fn laws(&self) -> impl Iterator<Item = &Expr> {
        let of_branches = self.branches.iter().filter_map(|(_, branch)| match branch {
            Branch::Current(law)
            | Branch::Conduction(law)
            | Branch::Voltage(law)
            | Branch::Charge(law, _)
            | Branch::Flux { flux: law, .. } => Some(law),
            Branch::Resistor(_)
            | Branch::Conductance(_)
            | Branch::Capacitor(_)
            | Branch::Inductor(_)
            | Branch::Junction(_)
            | Branch::Switch(..) => None,
        });
        let of_signals = self.signals.iter().filter_map(|(_, signal)| match signal {
            Signal::Value(law)
            | Signal::Integral(Integral { rate: law, .. })
            | Signal::Derivative(law)
            | Signal::Delayed(law, _) => Some(law),
            Signal::Source(_) | Signal::Running => None,
        });
        of_branches.chain(of_signals).chain(self.states.iter().map(|state| &state.signal))
    }

    /// Pairs of terminals between which a direct current depends on the voltage.
    pub fn paths(&self) -> Vec<(usize, usize)> {
        let conducting = self.branches.iter().filter(|(_, branch)| match branch {
            Branch::Conductance(siemens) => *siemens != 0.0,
            Branch::Capacitor(_) | Branch::Charge(..) | Branch::Current(_) => false,
            Branch::Resistor(_)
            | Branch::Inductor(_)
            | Branch::Junction(_)
            | Branch::Switch(..)
            | Branch::Conduction(_)
            | Branch::Voltage(_)
            | Branch::Flux { .. } => true,
        });
        let of_core = self.core.iter().flat_map(|core| core.currents.iter().copied());
        let mut pairs: Vec<Pair> = conducting.map(|branch| branch.0).chain(of_core).collect();
        // Each inner node is merged into a neighbour, until only terminals are left.
        for index in 0..pairs.len() {
            let (inner, neighbour) = match pairs[index] {
                (inner @ Node::Inner(_), other) | (other, inner @ Node::Inner(_)) => (inner, other),
                _ => continue,
            };
            let merged = |node: Node| if node == inner { neighbour } else { node };
            pairs.iter_mut().for_each(|pair| *pair = (merged(pair.0), merged(pair.1)));
        }
        let of_terminals = pairs.into_iter().filter_map(|pair| match pair {
            (Node::Pin(a), Node::Pin(b)) if a != b => Some((a, b)),
            _ => None,
        });
        of_terminals.collect()
    }
}
