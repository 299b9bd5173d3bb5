//! The branches, signals and discrete states of a device's network, as equations.

use std::sync::Arc;

use super::builder::{Builder, CURRENT_FLOOR, SHORT_CIRCUIT, VOLTAGE_FLOOR};
use super::linear::{Linear, Port};
use super::program::Program;
use super::{Delay, Equations, Guard, SoftBreakpoint, Source};
use crate::circuit::devices::{Law, Output, Precision, Target};
use crate::spice::expr::Expr;
use crate::spice::netlist::Waveform;
use crate::spice::network::{Branch, Class, Core, Integral, Network, Pair, Rest, Signal};

/// An error in a charge or a flux that never matters, in volts on its typical capacitance or
/// amperes in its typical inductance.
const CHARGE_FLOOR: f64 = 1e-6;
/// A gate or base within so many volts of its threshold has reached it.
const NEAR_THRESHOLD: f64 = 0.2;
/// The farads on which a state variable is kept: too few to count in the circuit's energy.
const SIGNAL_CAPACITY: f64 = 1e-12;
/// Siemens across those that let an integral rest where its rate is zero, and that hold it at zero.
const SLIGHTEST_LEAK: f64 = 1e-9 * SIGNAL_CAPACITY;
const HOLDING_LEAK: f64 = 1e20 * SIGNAL_CAPACITY;

impl Equations {
    /// Lets each integral rest where its integrand is zero, and not at its initial value.
    pub fn release_integrals(&mut self) {
        self.held_integrals.iter().for_each(|&leak| self.leaks[leak].1 = SLIGHTEST_LEAK);
    }
}

impl Builder {
    /// Adds a network whose terminals are `self.pins`.
    pub fn network(&mut self, network: &Network, temperature: f64) {
        self.inner_nodes = (0..network.inner_nodes).map(|_| self.unknown()).collect();
        // A state's signal may read any of the states, and compiling it may add further guards.
        self.first_guard = self.equations.guards.len();
        self.equations.guards.extend(network.states.iter().map(|state| Guard {
            signal: Program::default(),
            levels: state.levels,
            initially_on: state.initially_on,
            divides: state.divides,
            element: self.element,
        }));
        for (guard, state) in (self.first_guard..).zip(&network.states) {
            self.equations.guards[guard].signal = Program::compile(&state.signal, self);
        }
        if network.class == Class::Logic {
            self.equations.logic_states += network.states.len();
        }
        let first_reactive = self.equations.reactives.len();
        for (pair, branch) in &network.branches {
            self.branch(self.port(*pair), branch, temperature);
        }
        if let Some(core) = &network.core {
            self.core(core);
            let inside = &mut self.equations.reactives[first_reactive..];
            inside.iter_mut().for_each(|reactive| reactive.is_parasitic = true);
        }
        for (node, signal) in &network.signals {
            self.signal(self.node(*node), signal);
        }
    }

    fn port(&self, (plus, minus): Pair) -> Port {
        Port(self.node(plus), self.node(minus))
    }

    fn branch(&mut self, port: Port, branch: &Branch, temperature: f64) {
        match *branch {
            Branch::Capacitor(_) | Branch::Junction(_) if port.0 == port.1 => {}
            Branch::Resistor(ohms) | Branch::Inductor(ohms @ 0.0) => self.resistor(port, ohms),
            Branch::Conductance(siemens) => self.conductance(port, siemens),
            Branch::Capacitor(farads) => self.capacitor(port, farads, 0.0, None),
            Branch::Inductor(henries) => _ = self.inductor(port, henries, 0.0, None),
            Branch::Junction(ref model) => self.junction(port, model, temperature, 1.0),
            Branch::Switch(ohms, state) => self.switch(port, ohms, self.first_guard + state),
            Branch::Current(ref law) | Branch::Conduction(ref law) => {
                self.controlled_current(port, law)
            }
            Branch::Voltage(ref law) => {
                let current = self.unknown();
                let rows = self.voltage_branch(port, current, 0.0);
                self.controlled(rows, law, VOLTAGE_FLOOR);
            }
            Branch::Charge(ref law, initial) => {
                let charge = self.saturating(port, law, port, (initial, false));
                self.charging_current(charge);
            }
            Branch::Flux { ref flux, current, resistance, initial } => {
                let current = self.node(current);
                let rows = self.voltage_branch(port, current, resistance);
                self.leak(current, current, -SHORT_CIRCUIT);
                self.saturating(rows, flux, Port(current, 0), (initial, true));
            }
        }
    }

    /// Adds a charge or a flux that is a `law` of the voltage or current at `cause`, and returns its
    /// reactive element.
    fn saturating(
        &mut self,
        rows: Port,
        law: &Expr,
        cause: Port,
        (initial, is_flux): (Option<f64>, bool),
    ) -> usize {
        let mut program = Program::compile(law, self);
        let states = vec![false; self.equations.guards.len()];
        let mut at = |value: f64| {
            let mut unknowns = vec![0.0; self.equations.unknowns];
            unknowns[cause.0] = value;
            let slopes = program.gradient_by_unknown(&unknowns, &states).into_iter();
            let steepest = slopes.fold(0.0, |most, slope| slope.1.abs().max(most));
            (program.read(&unknowns, &states), steepest)
        };
        let slopes = [1e-3, 1.0].map(|value| at(value).1);
        let typical = slopes.into_iter().find(|slope| slope.is_normal()).unwrap_or(SIGNAL_CAPACITY);
        let (resolution, stated) =
            (if is_flux { 1e-6 } else { 1e-3 }, initial.map(|value| at(value).0));
        // The cause is followed as a state of its own, since saturation magnifies its error.
        let gain = 1e-6 * typical;
        self.equations.followers.push(self.equations.reactives.len());
        let follower = self.linear_reactive(Port::default(), cause, gain);
        (follower.is_flux, follower.resolution) = (is_flux, Some(resolution));
        follower.initial = initial.map(|value| gain * value);
        let reactive = self.reactive(rows, typical);
        let added = &mut self.equations.reactives[reactive];
        (added.resolution, added.initial) = (Some(resolution), stated.filter(|_| !is_flux));
        let floor = 1e-3 * CHARGE_FLOOR * typical;
        let (inputs, output) =
            (program.inputs.clone(), Output { rows, target: Target::Reactive(reactive), floor });
        self.device(Law::Expression(program), &inputs, vec![output]).precision = Precision::OfCause;
        reactive
    }

    fn core(&mut self, core: &Core) {
        let mut outputs = Vec::new();
        for &pair in &core.currents {
            let (rows, unknown) = (self.port(pair), self.unknown());
            self.branches.push((rows, Linear::unknown(unknown)));
            outputs.push(Output { rows, target: Target::Unknown(unknown), floor: CURRENT_FLOOR });
        }
        for &(pair, capacitance) in &core.charges {
            let rows = self.port(pair);
            let reactive = self.reactive(rows, capacitance);
            self.charging_current(reactive);
            let floor = CHARGE_FLOOR * capacitance;
            outputs.push(Output { rows, target: Target::Reactive(reactive), floor });
        }
        let inputs: Vec<_> =
            core.inputs.iter().map(|&pair| Linear::port(self.port(pair), 1.0)).collect();
        let gap = Linear::constant(core.threshold).plus(-1.0, &inputs[0]);
        self.equations.soft_breakpoints.push(SoftBreakpoint { gap, negligible: NEAR_THRESHOLD });
        self.device(Law::Core(Arc::clone(&core.law)), &inputs, outputs);
    }

    /// Adds a matrix entry that only an operating point has.
    fn leak(&mut self, row: usize, column: usize, value: f64) {
        let entry = self.entry(row, column);
        self.equations.leaks.push((entry, value));
    }

    /// Makes `unknown` equal what is sent to the rows returned.
    fn equal(&mut self, unknown: usize) -> Port {
        self.stamp(false, Port(unknown, 0), Port(unknown, 0), 1.0);
        Port(0, unknown)
    }

    /// A new unknown that equals `law`.
    fn value(&mut self, law: &Expr) -> usize {
        let unknown = self.unknown();
        let rows = self.equal(unknown);
        self.controlled(rows, law, 1e-6 * VOLTAGE_FLOOR);
        unknown
    }

    fn signal(&mut self, unknown: usize, signal: &Signal) {
        match *signal {
            Signal::Value(ref law) | Signal::Delayed(ref law, 0.0) => {
                let rows = self.equal(unknown);
                self.controlled(rows, law, 1e-6 * VOLTAGE_FLOOR);
            }
            Signal::Source(ref waveform) => {
                let rows = self.equal(unknown);
                self.source(rows, waveform);
            }
            Signal::Integral(ref integral) => self.integral(unknown, integral),
            Signal::Derivative(ref law) => self.derivative(unknown, law),
            Signal::Delayed(ref law, seconds) => {
                let (input, rows, slot) = (self.value(law), self.equal(unknown), self.unknown());
                self.leak(unknown, input, -1.0);
                let (source, element) = (self.equations.sources.len(), self.element);
                self.equations.delays.push(Delay { source, input, seconds, rests_at: Some(0.0) });
                self.equations.sources.push(Source {
                    rows,
                    waveform: Waveform::Dc(0.0),
                    unknown: slot,
                    element,
                });
            }
            Signal::Running => {
                let rows = self.equal(unknown);
                self.source(rows, &Waveform::Dc(1.0));
                self.leak(unknown, unknown, 1e9);
            }
        }
    }

    fn derivative(&mut self, unknown: usize, law: &Expr) {
        let mut program = Program::compile(law, self);
        let time = self.equations.time_unknown;
        // The argument may be a charge or a flux, so its size is judged by its slopes.
        let trial: Vec<f64> =
            (0..self.equations.unknowns).map(|at| 0.1 * (at as f64).sin()).collect();
        let slopes = program.gradient_by_unknown(&trial, &vec![false; self.equations.guards.len()]);
        let steepest = slopes
            .iter()
            .filter(|slope| slope.0 != time)
            .fold(0.0, |most, slope| slope.1.abs().max(most));
        let size = if steepest.is_normal() { steepest.min(1.0) } else { 1.0 };
        let terms = match program.as_linear() {
            Some(form) if form.terms.iter().all(|term| term.0 != time) => form.terms.clone(),
            _ => {
                let (input, inputs) = (self.unknown(), program.inputs.clone());
                let (rows, target) = (self.equal(input), Target::Unknown(self.unknown()));
                let output = Output { rows, target, floor: 1e-14 * size };
                self.device(Law::Expression(program), &inputs, vec![output]).precision =
                    Precision::Differentiated;
                vec![(input, 1.0)]
            }
        };
        let gain = SIGNAL_CAPACITY / size;
        self.stamp(false, Port(unknown, 0), Port(unknown, 0), gain);
        let reactive = self.reactive(Port(0, unknown), SIGNAL_CAPACITY);
        // A linear part, though it reads nothing, makes the charge start afresh before its terms.
        self.equations.reactives[reactive].gain = gain;
        terms
            .into_iter()
            .for_each(|(input, weight)| self.cross_term(reactive, input, gain * weight));
    }

    fn integral(&mut self, unknown: usize, integral: &Integral) {
        let own = Port(unknown, 0);
        let reactive = self.linear_reactive(own, own, SIGNAL_CAPACITY);
        reactive.resolution = Some(integral.resolution);
        reactive.initial = Some(SIGNAL_CAPACITY * integral.initial);
        let mut floor = SIGNAL_CAPACITY * integral.resolution;
        match integral.rest {
            Rest::Balanced => {}
            Rest::Zero => {
                self.equations.held_integrals.push(self.equations.leaks.len());
                self.leak(unknown, unknown, HOLDING_LEAK);
            }
            Rest::Leaking(seconds) => {
                self.leak(unknown, unknown, SIGNAL_CAPACITY / seconds);
                floor *= (1e-6 / seconds).max(1.0);
            }
        }
        self.controlled(Port(0, unknown), &(integral.rate.clone() * SIGNAL_CAPACITY), floor);
    }
}
