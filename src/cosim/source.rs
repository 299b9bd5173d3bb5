//! What feeds the LEDs, as plain data. `ideal.rs` and `netlist.rs` solve it.

use std::sync::{Arc, Mutex};

use crate::ageing::DataCurve;
use crate::circuit::account::Board;
use crate::circuit::quality::{Steinmetz, Supply};
use crate::spice::netlist::{ElementId, Netlist};
use crate::spice::{Deck, Knob};

/// What feeds the LEDs.
#[derive(Debug, Clone)]
pub(crate) enum Source {
    Ideal(IdealSource),
    Netlist(NetlistSource),
}

impl Source {
    /// How many values it has that ageing can change.
    pub fn value_count(&self) -> usize {
        match self {
            Self::Ideal(_) => IdealSource::VALUES.len(),
            Self::Netlist(source) => source.values.len(),
        }
    }
}

/// Its loss falls on the lamp's first part, whose temperature is that of its case.
#[derive(Debug, Clone)]
pub(crate) struct IdealSource {
    /// The mean over all strings, in amperes.
    pub current: f64,
    pub efficiency: Efficiency,
    pub ripple: Option<Ripple>,
    /// Multiplies the current, against the case's temperature.
    pub foldback: Option<DataCurve>,
}

impl IdealSource {
    /// The values that can drift. The current is a reference voltage over the sense resistance.
    pub const VALUES: [&str; 4] = ["current", "sense_resistance", "efficiency", "ripple"];

    pub fn constant(current: f64, efficiency: f64) -> Self {
        Self { current, efficiency: Efficiency::Constant(efficiency), ripple: None, foldback: None }
    }
}

/// Output power over input power.
#[derive(Debug, Clone)]
pub(crate) enum Efficiency {
    Constant(f64),
    /// The load is the output over `rated_power` in watts, or else the share of the full current.
    ByLoad {
        curve: DataCurve,
        rated_power: Option<f64>,
    },
}

impl Efficiency {
    pub fn curve(&self) -> Option<&DataCurve> {
        match self {
            Self::Constant(_) => None,
            Self::ByLoad { curve, .. } => Some(curve),
        }
    }
}

/// A sine on the current.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ripple {
    /// Its amplitude over the mean current.
    pub depth: f64,
    /// Hertz.
    pub frequency: f64,
}

/// The lamp's first parts are this netlist's elements, and then its subcircuit instances.
#[derive(Debug, Clone)]
pub(crate) struct NetlistSource {
    pub deck: Arc<Deck>,
    /// Values that replace the deck's.
    pub changes: Vec<(Knob, f64)>,
    /// The deck with those changes, before any ageing or heating.
    pub netlist: Arc<Netlist>,
    /// The values that can drift.
    pub values: Vec<Knob>,
    /// The value that the dimming level multiplies.
    pub dimmed: Option<Knob>,
    pub dimmers: Dimmers,
    pub supply: Option<Supply>,
    pub trigger: Option<ElementId>,
    /// Each resistor that is a capacitor's ESR, with that capacitor, whose core it heats.
    pub inside: Vec<(ElementId, ElementId)>,
    /// Which of them are parts of their own.
    pub board: Arc<Board>,
    /// The elements that stay at the netlist's own temperature, however hot their part is.
    pub held_at_nominal: Vec<ElementId>,
    pub passives: Passives,
}

/// The values of one netlist that have been seen to dim it. Each is tried once, as that costs a solve.
#[derive(Debug, Clone, Default)]
pub(crate) struct Dimmers(pub(super) Arc<Mutex<Vec<Knob>>>);

#[derive(Debug, Clone, Default)]
pub(crate) struct Passives {
    pub cores: Vec<Core>,
    pub capacitors: Vec<Esr>,
}

#[derive(Debug, Clone)]
pub(crate) struct Core {
    /// The inductor whose voltage gives the flux, and whose part takes the heat.
    pub winding: ElementId,
    /// Its turns times the core's effective area, in m².
    pub turns_area: f64,
    /// m³.
    pub volume: f64,
    pub material: Steinmetz,
    /// Multiplies the loss, against the part's temperature.
    pub by_temperature: Option<DataCurve>,
}

/// A capacitor's ESR as its datasheet gives it.
#[derive(Debug, Clone)]
pub(crate) struct Esr {
    pub capacitor: ElementId,
    /// The netlist's ESR: its index among the source's values, and its ohms.
    pub value: usize,
    pub in_netlist: f64,
    /// Ohms at the frequency of the ripple rating.
    pub at_rating: f64,
    /// The ESR over `at_rating`.
    pub by_frequency: Option<DataCurve>,
    /// Multiplies the ESR, in the circuit too.
    pub by_temperature: Option<DataCurve>,
}
