//! The flat circuit: subcircuits expanded, parameters evaluated, every value in SI units.

use std::sync::Arc;

use super::expr::Expr;
use super::models::{BipolarModel, DiodeModel, IdealDiodeModel, MosfetModel, SwitchModel};
use crate::error::Location;

/// An index into [`Netlist::nodes`].
pub(crate) type NodeId = usize;
/// An index into [`Netlist::elements`].
pub(crate) type ElementId = usize;

pub(crate) const GROUND: NodeId = 0;

/// Everything the solver needs. Ageing edits a copy, so cloning is kept cheap.
#[derive(Debug, Clone)]
pub(crate) struct Netlist {
    /// Lower-case names; the first is ground.
    pub nodes: Arc<[String]>,
    pub elements: Vec<Element>,
    pub instances: Arc<[super::instance::Instance]>,
    /// From `.ic`: node voltages in volts.
    pub initial_voltages: Vec<(NodeId, f64)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Element {
    /// Lower case, with the path of its subcircuit instances: `xu1.d1`.
    pub name: Arc<str>,
    /// Terminals in SPICE's order, as each [`Kind`] lists them.
    pub nodes: Vec<NodeId>,
    pub kind: Kind,
    /// Kelvin. The solver applies each temperature law, so this is all that heating changes.
    pub temperature: f64,
    pub location: Location,
}

impl Element {
    /// The terminals that its main current enters and leaves by; `None` for a coupling.
    pub fn main_path(&self) -> Option<(NodeId, NodeId)> {
        match self.nodes[..] {
            [first, last] | [first, _, last, ..] => Some((first, last)),
            _ => None,
        }
    }
}

/// What an element is. Unless a variant says otherwise, its terminals are positive and negative.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Kind {
    /// Zero is a short circuit.
    Resistor {
        resistance: f64,
        tempco: TemperatureCoefficients,
    },
    Capacitor(Capacitor),
    Inductor(Inductor),
    /// Mutual inductance between every pair of `inductors`. No terminals.
    Coupling {
        inductors: Vec<ElementId>,
        coefficient: f64,
    },
    VoltageSource {
        waveform: Waveform,
        series_resistance: f64,
    },
    CurrentSource {
        waveform: Waveform,
    },
    /// `E`, `H` and `B V=`. The solver recognises the linear ones.
    ControlledVoltage(Arc<Expr>),
    /// `F`, `G` and `B I=`: the current that flows through the source from its positive terminal.
    ControlledCurrent(Arc<Expr>),
    /// `S` and `W`.
    Switch {
        control: Arc<Expr>,
        model: SwitchModel,
        initially_on: bool,
    },
    /// Anode, cathode. The model is already scaled by the instance's area and `m`.
    Diode {
        model: DiodeModel,
        in_series: f64,
    },
    /// Anode, cathode. The model is already scaled by the instance's `m` and `n`.
    IdealDiode(IdealDiodeModel),
    /// Drain, gate, source, bulk; a VDMOS has its bulk on its source.
    Mosfet(Arc<MosfetModel>),
    /// Collector, base, emitter.
    Bipolar(Arc<BipolarModel>),
}

/// A value's factor 1 + linear·ΔT + quadratic·ΔT², with ΔT taken from `nominal` (kelvin).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct TemperatureCoefficients {
    pub linear: f64,
    pub quadratic: f64,
    pub nominal: f64,
}

impl TemperatureCoefficients {
    pub fn factor(&self, temperature: f64) -> f64 {
        let rise = temperature - self.nominal;
        1.0 + rise * (self.linear + rise * self.quadratic)
    }
}

/// Parasitics follow LTspice: the parallel ones lie across the terminals. Zero means absent.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Capacitor {
    pub capacitance: f64,
    pub series_resistance: f64,
    pub series_inductance: f64,
    pub parallel_conductance: f64,
    pub parallel_capacitance: f64,
    pub initial_voltage: Option<f64>,
    pub tempco: TemperatureCoefficients,
}

/// Parasitics as for [`Capacitor`].
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Inductor {
    pub inductance: f64,
    pub series_resistance: f64,
    pub parallel_conductance: f64,
    pub parallel_capacitance: f64,
    pub initial_current: Option<f64>,
    pub tempco: TemperatureCoefficients,
}

/// An independent source's value over time, with SPICE's defaults filled in.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Waveform {
    Dc(f64),
    /// `rise` and `fall` are above zero. A single pulse has an infinite `period`.
    Pulse {
        initial: f64,
        pulsed: f64,
        delay: f64,
        rise: f64,
        fall: f64,
        width: f64,
        period: f64,
        cycles: Option<f64>,
    },
    /// `phase` is in radians and `damping` in 1/s.
    Sine {
        offset: f64,
        amplitude: f64,
        frequency: f64,
        delay: f64,
        damping: f64,
        phase: f64,
        cycles: Option<f64>,
    },
    Exponential {
        initial: f64,
        pulsed: f64,
        rise_delay: f64,
        rise_time_constant: f64,
        fall_delay: f64,
        fall_time_constant: f64,
    },
    /// Points in strictly rising time. After the last, it holds or repeats from `repeat_from`.
    PiecewiseLinear {
        points: Arc<[(f64, f64)]>,
        repeat_from: Option<f64>,
    },
}

/// A `.tran` command.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Transient {
    pub stop: f64,
    /// Output begins here; the simulation always begins at zero.
    pub start: f64,
    pub begin: Begin,
}

/// Where a transient starts from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Begin {
    OperatingPoint,
    /// `uic`: from the stated initial conditions, and zero elsewhere.
    InitialConditions,
    /// LTspice's `startup`: DC sources rise from zero over the first 20 µs.
    Startup,
}
