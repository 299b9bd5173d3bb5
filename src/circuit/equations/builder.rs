//! The primitive branches that elements are made of, and what each adds to the equations.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::linear::{Linear, Port};
use super::program::{Program, Scope};
use super::{CrossTerm, Equations, Guard, Reactive, SoftBreakpoint, Source, Switch};
use crate::circuit::devices::{Device, Junction, Law, Logic, Output, Target};
use crate::circuit::sparse::Pattern;
use crate::spice::expr::{Expr, Node, Unary};
use crate::spice::models::DiodeModel;
use crate::spice::netlist::{ElementId, Netlist, Waveform};

/// A resistor under this many ohms, or a capacitor over this many farads, gets its current as an
/// unknown. As a conductance it would swamp the leakage that alone sets some nodes' voltages.
const SMALLEST_NODAL_RESISTANCE: f64 = 1e-3;
const LARGEST_NODAL_CAPACITANCE: f64 = 1e-8;
/// Stands in for a short circuit, in ohms, so that a loop of them has a solution.
pub(super) const SHORT_CIRCUIT: f64 = 1e-9;
/// Errors in a nonlinear source's output that never matter, in amperes and volts.
pub(super) const CURRENT_FLOOR: f64 = 1e-10;
pub(super) const VOLTAGE_FLOOR: f64 = 1e-6;

pub(super) struct Builder {
    pub equations: Equations,
    /// The element being added.
    pub element: ElementId,
    /// Its branches so far: where each lies, and its current.
    pub branches: Vec<(Port, Linear)>,
    /// The unknown of each current that controls something; ground for the rest.
    pub sensed: Vec<usize>,
    /// The unknowns of the element's terminals and inner nodes, and its first guard.
    pub pins: Vec<usize>,
    pub inner_nodes: Vec<usize>,
    pub first_guard: usize,
}

impl Builder {
    pub fn new(netlist: &Netlist) -> Self {
        let nodes = netlist.nodes.len();
        let equations = Equations {
            unknowns: nodes + 1,
            time_unknown: nodes,
            pattern: Pattern::new(),
            conductances: vec![0.0],
            capacitances: vec![0.0],
            leaks: Vec::new(),
            held_integrals: Vec::new(),
            constants: vec![0.0; nodes + 1],
            reactives: Vec::new(),
            cross_terms: Vec::new(),
            sources: Vec::new(),
            delays: Vec::new(),
            switches: Vec::new(),
            guards: Vec::new(),
            junctions: Vec::new(),
            devices: Vec::new(),
            logic: Vec::new(),
            soft_breakpoints: Vec::new(),
            followers: Vec::new(),
            shortest_step: 0.0,
            logic_states: 0,
            has_gain: false,
            node_voltages: (0..nodes).map(Linear::unknown).collect(),
            solved_nodes: Vec::new(),
            initial_voltages: Vec::new(),
            readings: Vec::new(),
            owners: vec![None; nodes + 1],
        };
        Self {
            equations,
            element: 0,
            branches: Vec::new(),
            sensed: vec![0; netlist.elements.len()],
            pins: Vec::new(),
            inner_nodes: Vec::new(),
            first_guard: 0,
        }
    }

    pub fn unknown(&mut self) -> usize {
        self.equations.constants.push(0.0);
        self.equations.owners.push(Some(self.element));
        self.equations.unknowns += 1;
        self.equations.unknowns - 1
    }

    pub fn entry(&mut self, row: usize, column: usize) -> usize {
        let entry = self.equations.pattern.entry(row, column);
        self.fit_values_to_pattern();
        entry
    }

    fn fit_values_to_pattern(&mut self) {
        let entries = self.equations.pattern.entries.len();
        self.equations.conductances.resize(entries, 0.0);
        self.equations.capacitances.resize(entries, 0.0);
    }

    fn entries(&mut self, rows: Port, columns: Port) -> [usize; 4] {
        [(rows.0, columns.0), (rows.0, columns.1), (rows.1, columns.0), (rows.1, columns.1)]
            .map(|(row, column)| self.entry(row, column))
    }

    /// Adds `gain` times the reading of `columns` to f, or to q if it is `stored`.
    pub fn stamp(&mut self, stored: bool, rows: Port, columns: Port, gain: f64) {
        for (entry, sign) in self.entries(rows, columns).into_iter().zip([1.0, -1.0, -1.0, 1.0]) {
            let Equations { conductances, capacitances, .. } = &mut self.equations;
            (if stored { capacitances } else { conductances })[entry] += sign * gain;
        }
    }

    pub fn resistor(&mut self, port: Port, resistance: f64) {
        if resistance.abs() >= SMALLEST_NODAL_RESISTANCE {
            self.conductance(port, 1.0 / resistance);
        } else {
            let branch = self.unknown();
            self.voltage_branch(
                port,
                branch,
                resistance.abs().max(SHORT_CIRCUIT).copysign(resistance),
            );
        }
    }

    pub fn conductance(&mut self, port: Port, conductance: f64) {
        if conductance != 0.0 {
            self.stamp(false, port, port, conductance);
            self.branches.push((port, Linear::port(port, conductance)));
        }
    }

    /// The unknown of one of the element's own nodes.
    pub fn node(&self, node: Node) -> usize {
        match node {
            Node::Pin(pin) => self.pins[pin],
            Node::Inner(inner) => self.inner_nodes[inner],
        }
    }

    fn current_unknown(&mut self, port: Port, branch: usize) {
        self.stamp(false, port, Port(branch, 0), 1.0);
        self.branches.push((port, Linear::unknown(branch)));
    }

    /// A branch whose voltage is its resistive drop plus whatever is sent to the rows returned.
    pub fn voltage_branch(&mut self, port: Port, branch: usize, resistance: f64) -> Port {
        self.current_unknown(port, branch);
        self.stamp(false, Port(branch, 0), port, 1.0);
        if resistance != 0.0 {
            self.stamp(false, Port(0, branch), Port(branch, 0), resistance);
        }
        Port(0, branch)
    }

    /// Adds a reactive element with no linear part and returns its number.
    pub fn reactive(&mut self, rows: Port, capacity: f64) -> usize {
        self.equations.reactives.push(Reactive {
            rows,
            port: Port::default(),
            gain: 0.0,
            rate_unknown: 0,
            branch: 0,
            capacity,
            is_flux: false,
            is_parasitic: false,
            resolution: None,
            initial: None,
            element: self.element,
        });
        self.equations.reactives.len() - 1
    }

    pub fn linear_reactive(&mut self, rows: Port, port: Port, gain: f64) -> &mut Reactive {
        self.stamp(true, rows, port, gain);
        let index = self.reactive(rows, gain.abs());
        let reactive = &mut self.equations.reactives[index];
        (reactive.port, reactive.gain) = (port, gain);
        reactive
    }

    /// Lets a reactive element's rate of change flow as a current between its rows.
    pub fn charging_current(&mut self, reactive: usize) {
        let unknown = self.unknown();
        self.equations.reactives[reactive].rate_unknown = unknown;
        self.branches.push((self.equations.reactives[reactive].rows, Linear::unknown(unknown)));
    }

    pub fn capacitor(&mut self, port: Port, capacitance: f64, esr: f64, initial: Option<f64>) {
        if capacitance == 0.0 {
            return;
        }
        let (reactive, initial) =
            (self.equations.reactives.len(), initial.map(|volts| capacitance * volts));
        if esr == 0.0 && capacitance <= LARGEST_NODAL_CAPACITANCE {
            self.linear_reactive(port, port, capacitance).initial = initial;
            return self.charging_current(reactive);
        }
        let branch = self.unknown();
        self.current_unknown(port, branch);
        self.stamp(false, Port(0, branch), Port(branch, 0), 1.0);
        let added = self.linear_reactive(Port(branch, 0), port, capacitance);
        (added.branch, added.initial) = (branch, initial);
        if esr != 0.0 {
            self.cross_term(reactive, branch, -capacitance * esr);
        }
    }

    /// Returns its reactive element.
    pub fn inductor(
        &mut self,
        port: Port,
        inductance: f64,
        resistance: f64,
        initial: Option<f64>,
    ) -> usize {
        let branch = self.unknown();
        let rows = self.voltage_branch(port, branch, resistance);
        let diagonal = self.entry(branch, branch);
        self.equations.leaks.push((diagonal, -SHORT_CIRCUIT));
        let reactive = self.linear_reactive(rows, Port(branch, 0), inductance);
        (reactive.is_flux, reactive.initial) = (true, initial.map(|amperes| inductance * amperes));
        self.equations.reactives.len() - 1
    }

    pub fn cross_term(&mut self, reactive: usize, unknown: usize, gain: f64) {
        self.stamp(true, self.equations.reactives[reactive].rows, Port(unknown, 0), gain);
        self.equations.cross_terms.push(CrossTerm { reactive, unknown, gain });
    }

    /// Sends an independent source's value to `rows`, and returns that value.
    pub fn source(&mut self, rows: Port, waveform: &Waveform) -> Linear {
        if let Waveform::Dc(value) = *waveform {
            return self.linear_source(rows, Linear::constant(value));
        }
        let unknown = self.unknown();
        self.equations.sources.push(Source {
            rows,
            waveform: waveform.clone(),
            unknown,
            element: self.element,
        });
        Linear::unknown(unknown)
    }

    fn linear_source(&mut self, rows: Port, form: Linear) -> Linear {
        rows.carry(1.0, &[form.constant], self.equations.constants.as_chunks_mut().0);
        self.equations.has_gain |= !form.terms.is_empty();
        for &(unknown, gain) in &form.terms {
            self.stamp(false, rows, Port(unknown, 0), gain);
        }
        form
    }

    /// Sends an expression's value to `rows`, and returns it. An error under `floor` never matters.
    pub fn controlled(&mut self, rows: Port, law: &Expr, floor: f64) -> Linear {
        let program = Program::compile(law, self);
        let time_unknown = self.equations.time_unknown;
        match program.as_linear() {
            Some(form) if form.terms.iter().all(|term| term.0 != time_unknown) => {
                self.linear_source(rows, form.clone())
            }
            _ if program.is_piecewise_linear() && !program.reads(time_unknown) => {
                let unknown = self.unknown();
                let Equations { pattern, logic, has_gain, .. } = &mut self.equations;
                logic.push(Logic::new(program, rows, unknown, pattern));
                *has_gain = true;
                self.fit_values_to_pattern();
                Linear::unknown(unknown)
            }
            _ => {
                let unknown = self.unknown();
                let inputs = program.inputs.clone();
                let output = Output { rows, target: Target::Unknown(unknown), floor };
                self.device(Law::Expression(program), &inputs, vec![output]);
                Linear::unknown(unknown)
            }
        }
    }

    pub fn controlled_current(&mut self, port: Port, law: &Expr) {
        let current = self.controlled(port, law, CURRENT_FLOOR);
        self.branches.push((port, current));
    }

    pub fn device(&mut self, law: Law, inputs: &[Linear], outputs: Vec<Output>) -> &mut Device {
        let Equations { pattern, time_unknown, devices, .. } = &mut self.equations;
        let index = devices.len();
        devices.push(Device::new(law, self.element, (inputs, *time_unknown), outputs, pattern));
        self.fit_values_to_pattern();
        &mut self.equations.devices[index]
    }

    pub fn junction(&mut self, port: Port, model: &DiodeModel, temperature: f64, count: f64) {
        let mut junction = Junction::new(model, temperature, count, self.element);
        (junction.port, junction.entries) = (port, self.entries(port, port));
        junction.entries.iter().for_each(|&entry| self.equations.pattern.varying[entry] = true);
        junction.current_unknown = self.unknown();
        if junction.typical_capacitance() > 0.0 {
            let reactive = self.reactive(Port::default(), junction.typical_capacitance());
            self.equations.reactives[reactive].is_parasitic = true;
            junction.reactive = Some(reactive);
        }
        self.branches.push((port, Linear::unknown(junction.current_unknown)));
        if count == 1.0 {
            let gap = Linear::port(port, -1.0).plus(1.0, &Linear::constant(junction.knee()));
            self.equations.soft_breakpoints.push(SoftBreakpoint { gap, negligible: 0.5 });
            self.equations.soft_breakpoints.push(SoftBreakpoint {
                gap: Linear::unknown(junction.current_unknown),
                negligible: 1e-4,
            });
        }
        self.equations.junctions.push(junction);
    }

    pub fn switch(&mut self, port: Port, resistances: [f64; 2], guard: usize) {
        let (entries, current_unknown) = (self.entries(port, port), self.unknown());
        let conductances = resistances.map(f64::recip);
        self.equations.switches.push(Switch {
            port,
            entries,
            conductances,
            guard,
            current_unknown,
        });
        self.branches.push((port, Linear::unknown(current_unknown)));
    }
}

impl Scope for Builder {
    fn leaf(&self, leaf: &Expr) -> Linear {
        match *leaf {
            Expr::Voltage(plus, minus) => Linear::port(Port(plus, minus), 1.0),
            Expr::Current(element) => Linear::unknown(self.sensed[element]),
            Expr::Local(node) => Linear::unknown(self.node(node)),
            _ => Linear::unknown(self.equations.time_unknown),
        }
    }

    fn wave(&mut self, function: Unary, argument: &Linear) -> Option<Linear> {
        let [(unknown, rate)] = argument.clone().merged().terms[..] else { return None };
        if unknown != self.equations.time_unknown || rate <= 0.0 {
            return None;
        }
        let sine = |phase| Waveform::Sine {
            offset: 0.0,
            amplitude: 1.0,
            frequency: rate / TAU,
            delay: 0.0,
            damping: 0.0,
            phase,
            cycles: None,
        };
        let waveform = match function {
            Unary::Sin => sine(argument.constant),
            Unary::Cos => sine(argument.constant + FRAC_PI_2),
            Unary::Floor => {
                let start = -argument.constant.rem_euclid(1.0) / rate;
                let points = [(start, 0.0), (start + 1.0 / rate, 1.0)].into();
                Waveform::PiecewiseLinear { points, repeat_from: Some(start) }
            }
            _ => return None,
        };
        // An unknown that equals the source, so that matrix entries can refer to it.
        let unknown = self.unknown();
        self.stamp(false, Port(unknown, 0), Port(unknown, 0), 1.0);
        self.source(Port(0, unknown), &waveform);
        let wave = Linear::unknown(unknown);
        Some(if function == Unary::Floor { argument.clone().plus(-1.0, &wave) } else { wave })
    }

    fn bend(&mut self, signal: &Linear, width: f64) {
        for side in [1.0, -1.0] {
            let gap = signal.times(side).plus(-1.0, &Linear::constant(width));
            self.equations.soft_breakpoints.push(SoftBreakpoint { gap, negligible: 0.5 * width });
        }
    }

    fn condition(&mut self, test: &Expr) -> Option<usize> {
        match test {
            Expr::State(state) => Some(self.first_guard + state),
            _ if test.is_discrete() => None,
            _ => {
                let signal = Program::compile(test, self);
                let (levels, element) = ([0.0, f64::MIN_POSITIVE], self.element);
                self.equations.guards.push(Guard {
                    signal,
                    levels,
                    initially_on: false,
                    divides: false,
                    element,
                });
                Some(self.equations.guards.len() - 1)
            }
        }
    }
}
