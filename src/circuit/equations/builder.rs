//! The primitive branches that elements are made of, and what each adds to the equations.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::linear::{Linear, Port};
use super::program::{Program, Scope};
use super::{CrossTerm, Equations, Guard, Kink, Source, Store, Switch};
use crate::circuit::devices::{Device, Junction, Law, Output, Target};
use crate::circuit::sparse::Pattern;
use crate::spice::expr::{Expr, Unary};
use crate::spice::models::DiodeModel;
use crate::spice::netlist::{ElementId, Netlist, Waveform};

/// A resistor under this many ohms, or a capacitor over this many farads, gets its current as an
/// unknown. As a conductance it would swamp the leakage that alone sets some nodes' voltages.
const SMALLEST_NODAL_RESISTANCE: f64 = 1e-3;
const LARGEST_NODAL_CAPACITANCE: f64 = 1e-8;
/// Stands in for a short circuit, in ohms, so that a loop of them has a solution.
const SHORT_CIRCUIT: f64 = 1e-9;
/// Errors in a nonlinear source's output that never matter, in amperes and volts.
pub(super) const CURRENT_FLOOR: f64 = 1e-10;
const VOLTAGE_FLOOR: f64 = 1e-6;

pub(super) struct Builder {
    pub equations: Equations,
    /// The element being added.
    pub element: ElementId,
    /// Its branches so far: where each lies, and its current.
    pub branches: Vec<(Port, Linear)>,
    /// The slot of each current that controls something; ground for the rest.
    pub sensed: Vec<usize>,
}

impl Builder {
    pub fn new(netlist: &Netlist) -> Self {
        let nodes = netlist.nodes.len();
        let equations = Equations {
            slots: nodes + 1,
            time_slot: nodes,
            pattern: Pattern::new(),
            conductances: vec![0.0],
            capacitances: vec![0.0],
            leaks: Vec::new(),
            constants: vec![0.0; nodes + 1],
            stores: Vec::new(),
            cross_terms: Vec::new(),
            sources: Vec::new(),
            switches: Vec::new(),
            guards: Vec::new(),
            junctions: Vec::new(),
            devices: Vec::new(),
            kinks: Vec::new(),
            has_gain: false,
            node_voltages: (0..nodes).map(Linear::slot).collect(),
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
        }
    }

    pub fn slot(&mut self) -> usize {
        self.equations.constants.push(0.0);
        self.equations.owners.push(Some(self.element));
        self.equations.slots += 1;
        self.equations.slots - 1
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
    fn stamp(&mut self, stored: bool, rows: Port, columns: Port, gain: f64) {
        for (entry, sign) in self.entries(rows, columns).into_iter().zip([1.0, -1.0, -1.0, 1.0]) {
            let Equations { conductances, capacitances, .. } = &mut self.equations;
            (if stored { capacitances } else { conductances })[entry] += sign * gain;
        }
    }

    pub fn resistor(&mut self, port: Port, resistance: f64) {
        if resistance.abs() >= SMALLEST_NODAL_RESISTANCE {
            self.conductance(port, 1.0 / resistance);
        } else {
            let branch = self.slot();
            self.voltage_branch(port, branch, resistance.abs().max(SHORT_CIRCUIT));
        }
    }

    pub fn conductance(&mut self, port: Port, conductance: f64) {
        if conductance != 0.0 {
            self.stamp(false, port, port, conductance);
            self.branches.push((port, Linear::port(port, conductance)));
        }
    }

    /// The node on the far side of a series resistance from `node`.
    pub fn behind(&mut self, node: usize, resistance: f64) -> usize {
        if resistance == 0.0 {
            return node;
        }
        let inner = self.slot();
        self.resistor(Port(node, inner), resistance);
        inner
    }

    fn current_unknown(&mut self, port: Port, branch: usize) {
        self.stamp(false, port, Port(branch, 0), 1.0);
        self.branches.push((port, Linear::slot(branch)));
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

    /// Adds a store with no linear part and returns its number.
    pub fn store(&mut self, rows: Port, capacity: f64) -> usize {
        self.equations.stores.push(Store {
            rows,
            port: Port::default(),
            gain: 0.0,
            rate_slot: 0,
            branch: 0,
            capacity,
            is_flux: false,
            is_parasitic: false,
            initial: None,
            element: self.element,
        });
        self.equations.stores.len() - 1
    }

    fn linear_store(&mut self, rows: Port, port: Port, gain: f64) -> &mut Store {
        self.stamp(true, rows, port, gain);
        let index = self.store(rows, gain.abs());
        let store = &mut self.equations.stores[index];
        (store.port, store.gain) = (port, gain);
        store
    }

    /// Lets a store's rate of change flow as a current between its rows.
    pub fn charging_current(&mut self, store: usize) {
        let slot = self.slot();
        self.equations.stores[store].rate_slot = slot;
        self.branches.push((self.equations.stores[store].rows, Linear::slot(slot)));
    }

    pub fn capacitor(&mut self, port: Port, capacitance: f64, esr: f64, initial: Option<f64>) {
        if capacitance == 0.0 {
            return;
        }
        let (store, initial) =
            (self.equations.stores.len(), initial.map(|volts| capacitance * volts));
        if esr == 0.0 && capacitance <= LARGEST_NODAL_CAPACITANCE {
            self.linear_store(port, port, capacitance).initial = initial;
            return self.charging_current(store);
        }
        let branch = self.slot();
        self.current_unknown(port, branch);
        self.stamp(false, Port(0, branch), Port(branch, 0), 1.0);
        let added = self.linear_store(Port(branch, 0), port, capacitance);
        (added.branch, added.initial) = (branch, initial);
        if esr != 0.0 {
            self.cross_term(store, branch, -capacitance * esr);
        }
    }

    /// Returns its store.
    pub fn inductor(
        &mut self,
        port: Port,
        inductance: f64,
        resistance: f64,
        initial: Option<f64>,
    ) -> usize {
        let branch = self.slot();
        let rows = self.voltage_branch(port, branch, resistance);
        let diagonal = self.entry(branch, branch);
        self.equations.leaks.push((diagonal, -SHORT_CIRCUIT));
        let store = self.linear_store(rows, Port(branch, 0), inductance);
        (store.is_flux, store.initial) = (true, initial.map(|amperes| inductance * amperes));
        self.equations.stores.len() - 1
    }

    pub fn cross_term(&mut self, store: usize, slot: usize, gain: f64) {
        self.stamp(true, self.equations.stores[store].rows, Port(slot, 0), gain);
        self.equations.cross_terms.push(CrossTerm { store, slot, gain });
    }

    /// Sends an independent source's value to `rows`, and returns that value.
    pub fn source(&mut self, rows: Port, waveform: &Waveform) -> Linear {
        if let Waveform::Dc(value) = *waveform {
            return self.linear_source(rows, Linear::constant(value));
        }
        let slot = self.slot();
        self.equations.sources.push(Source {
            rows,
            waveform: waveform.clone(),
            slot,
            element: self.element,
        });
        Linear::slot(slot)
    }

    fn linear_source(&mut self, rows: Port, form: Linear) -> Linear {
        rows.carry(1.0, &[form.constant], self.equations.constants.as_chunks_mut().0);
        self.equations.has_gain |= !form.terms.is_empty();
        for &(slot, gain) in &form.terms {
            self.stamp(false, rows, Port(slot, 0), gain);
        }
        form
    }

    /// Sends an expression's value, a voltage or a current, to `rows`, and returns that value.
    pub fn controlled(&mut self, rows: Port, law: &Expr, is_voltage: bool) -> Linear {
        let program = Program::compile(law, self);
        let time_slot = self.equations.time_slot;
        match program.as_linear() {
            Some(form) if form.terms.iter().all(|term| term.0 != time_slot) => {
                self.linear_source(rows, form.clone())
            }
            _ => {
                let slot = self.slot();
                let floor = if is_voltage { VOLTAGE_FLOOR } else { CURRENT_FLOOR };
                let inputs = program.inputs.clone();
                let output = Output { rows, target: Target::Slot(slot), floor };
                self.device(Law::Expression(program), &inputs, vec![output]);
                Linear::slot(slot)
            }
        }
    }

    pub fn controlled_current(&mut self, port: Port, law: &Expr) {
        let current = self.controlled(port, law, false);
        self.branches.push((port, current));
    }

    pub fn device(&mut self, law: Law, inputs: &[Linear], outputs: Vec<Output>) {
        let Equations { pattern, time_slot, devices, .. } = &mut self.equations;
        devices.push(Device::new(law, self.element, (inputs, *time_slot), outputs, pattern));
        self.fit_values_to_pattern();
    }

    pub fn junction(&mut self, port: Port, model: &DiodeModel, temperature: f64, count: f64) {
        let mut junction = Junction::new(model, temperature, count, self.element);
        (junction.port, junction.entries) = (port, self.entries(port, port));
        junction.entries.iter().for_each(|&entry| self.equations.pattern.varying[entry] = true);
        junction.current_slot = self.slot();
        if junction.typical_capacitance() > 0.0 {
            let store = self.store(Port::default(), junction.typical_capacitance());
            self.equations.stores[store].is_parasitic = true;
            junction.store = Some(store);
        }
        self.branches.push((port, Linear::slot(junction.current_slot)));
        if count == 1.0 {
            let gap = Linear::port(port, -1.0).plus(1.0, &Linear::constant(junction.knee()));
            self.equations.kinks.push(Kink { gap, negligible: 0.5 });
            self.equations
                .kinks
                .push(Kink { gap: Linear::slot(junction.current_slot), negligible: 1e-4 });
        }
        self.equations.junctions.push(junction);
    }

    pub fn switch(&mut self, port: Port, resistances: [f64; 2], guard: usize) {
        let (entries, current_slot) = (self.entries(port, port), self.slot());
        let conductances = resistances.map(f64::recip);
        self.equations.switches.push(Switch { port, entries, conductances, guard, current_slot });
        self.branches.push((port, Linear::slot(current_slot)));
    }

    /// Adds a discrete state and returns its number.
    pub fn guard(&mut self, signal: &Expr, levels: [f64; 2], initially_on: bool) -> usize {
        let signal = Program::compile(signal, self);
        self.equations.guards.push(Guard { signal, levels, initially_on, element: self.element });
        self.equations.guards.len() - 1
    }
}

impl Scope for Builder {
    fn leaf(&self, leaf: &Expr) -> Linear {
        match *leaf {
            Expr::Voltage(plus, minus) => Linear::port(Port(plus, minus), 1.0),
            Expr::Current(element) => Linear::slot(self.sensed[element]),
            _ => Linear::slot(self.equations.time_slot),
        }
    }

    fn wave(&mut self, function: Unary, argument: &Linear) -> Option<Linear> {
        let [(slot, rate)] = argument.clone().merged().terms[..] else { return None };
        if slot != self.equations.time_slot || rate <= 0.0 {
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
        let unknown = self.slot();
        self.stamp(false, Port(unknown, 0), Port(unknown, 0), 1.0);
        self.source(Port(0, unknown), &waveform);
        let wave = Linear::slot(unknown);
        Some(if function == Unary::Floor { argument.clone().plus(-1.0, &wave) } else { wave })
    }

    fn bend(&mut self, signal: &Linear, width: f64) {
        for side in [1.0, -1.0] {
            let gap = signal.times(side).plus(-1.0, &Linear::constant(width));
            self.equations.kinks.push(Kink { gap, negligible: 0.5 * width });
        }
    }

    fn condition(&mut self, test: &Expr) -> Option<usize> {
        Some(self.guard(test, [0.0, f64::MIN_POSITIVE], false))
    }
}
