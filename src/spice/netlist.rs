//! The flat circuit: subcircuits expanded, parameters evaluated, every value in SI units.

use std::sync::Arc;

use super::expr::Expr;
pub(crate) use super::expr::{ElementId, NodeId};
use super::models::{DiodeModel, IdealDiodeModel};
pub(crate) use super::network::Class;
use super::network::Network;
pub(crate) use super::stimulus::Waveform;
use crate::error::Location;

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
    /// The inductors whose current `.ic` sets, and so holds at the start of a transient.
    pub held_inductors: Vec<ElementId>,
}

#[derive(Debug, Clone)]
pub(crate) struct Element {
    /// Lower case, with the path of its subcircuit instances: `xu1.d1`.
    pub name: Arc<str>,
    /// Terminals in SPICE's order, as each [`Kind`] lists them.
    pub nodes: Vec<NodeId>,
    pub kind: Kind,
    /// Kelvin. A network was built for it; to the other kinds the solver applies it.
    pub temperature: f64,
    pub location: Location,
}

impl Element {
    /// The terminals that its main current enters and leaves by; `None` for a coupling.
    pub fn main_path(&self) -> Option<(NodeId, NodeId)> {
        let (first, last) = match &self.kind {
            Kind::Network(network) => network.main_path,
            _ => (0, 1),
        };
        Some((*self.nodes.get(first)?, *self.nodes.get(last)?))
    }

    /// Every expression that it evaluates.
    pub fn laws(&self) -> impl Iterator<Item = &Expr> {
        let (own, network) = match &self.kind {
            Kind::ControlledVoltage(law) | Kind::ControlledCurrent(law) => (Some(&**law), None),
            Kind::Network(network) => (None, Some(network)),
            _ => (None, None),
        };
        own.into_iter().chain(network.into_iter().flat_map(|network| network.laws()))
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
    /// Anode, cathode. The model is already scaled by the instance's area and `m`.
    Diode {
        model: DiodeModel,
        in_series: f64,
    },
    /// Anode, cathode. The model is already scaled by the instance's `m` and `n`.
    IdealDiode(IdealDiodeModel),
    /// Any other device, with its terminals in SPICE's order.
    Network(Arc<Network>),
}

impl Kind {
    /// What a network is.
    pub fn class(&self) -> Option<Class> {
        if let Self::Network(network) = self { Some(network.class) } else { None }
    }

    pub fn is_transistor(&self) -> bool {
        matches!(self.class(), Some(Class::Mosfet | Class::Bipolar | Class::Jfet))
    }
}

/// A value's factor (1 + tc1·ΔT + tc2·ΔT² + tc3·ΔT³)·1.01^(tce·ΔT), with ΔT taken from `nominal`
/// (kelvin).
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct TemperatureCoefficients {
    pub polynomial: [f64; 3],
    pub exponential: f64,
    pub nominal: f64,
}

impl TemperatureCoefficients {
    pub fn factor(&self, temperature: f64) -> f64 {
        let ([linear, quadratic, cubic], rise) = (self.polynomial, temperature - self.nominal);
        let factor = 1.0 + rise * (linear + rise * (quadratic + rise * cubic));
        if self.exponential == 0.0 {
            factor
        } else {
            factor * 1.01_f64.powf(self.exponential * rise)
        }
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
