//! What cards compile to: parts, models and waveforms whose numbers are slots in the table of values.

use std::sync::Arc;

use super::devices::memory::Memory;
use super::devices::{Family, passive};
use super::fields::Block;
use super::formula::{Formula, Slot};
use super::netlist::{ElementId, NodeId, Waveform};
use crate::error::Location;

/// An element whose numbers are slots in the table of values.
#[derive(Debug)]
pub(super) struct Part {
    pub name: Arc<str>,
    pub nodes: Vec<NodeId>,
    pub device: Device,
    pub block: Block,
    pub model: Option<usize>,
    /// The functions with a memory that its expression calls, with their arguments.
    pub memories: Vec<(Memory, Vec<Formula>)>,
    /// What `temp` means in its own expressions, in °C, if they may use it.
    pub temperature: Option<Slot>,
    pub location: Location,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Output {
    Voltage,
    Current,
}

#[derive(Debug)]
pub(super) enum Device {
    Resistor,
    Capacitor,
    Inductor,
    Coupling(Vec<ElementId>),
    Source(Output, Box<Shape>),
    Controlled(Output, Formula),
    /// Any other: its family, which of the family's types it is, and the expression on its card.
    Other(&'static Family, &'static str, Formula),
}

impl Device {
    pub fn family(&self) -> Option<&'static Family> {
        match self {
            Self::Resistor => Some(&passive::RESISTOR),
            Self::Capacitor => Some(&passive::CAPACITOR),
            Self::Inductor => Some(&passive::INDUCTOR),
            Self::Other(family, ..) => Some(family),
            Self::Coupling(_) | Self::Source(..) | Self::Controlled(..) => None,
        }
    }
}

/// What an element's card gives beyond its name and terminals.
pub(super) type Reading = (Device, Block, Option<usize>);

/// A `.model` in use.
#[derive(Debug)]
pub(super) struct ModelCard {
    /// With the path of the subcircuit instance that holds it.
    pub name: String,
    pub family: &'static Family,
    /// Which of its family's types it is.
    pub kind: &'static str,
    pub block: Block,
    pub location: Location,
}

/// A source's waveform, with its numbers still in the table of values.
#[derive(Debug)]
pub(super) enum Shape {
    Dc,
    Pulse(Block),
    Sine(Block),
    Exponential(Block),
    Corners(Corners),
    /// A `PWL` that no parameter changes.
    Fixed(Waveform),
}

/// A `PWL` as it is written.
#[derive(Debug, Default)]
pub(super) struct Corners {
    pub entries: Vec<Entry>,
    /// ngspice's `td=`.
    pub delay: Option<Formula>,
    /// ngspice's `r=`.
    pub repeat_from: Option<Formula>,
    /// What multiplies each time, and each value.
    pub scales: [Option<Formula>; 2],
}

#[derive(Debug)]
pub(super) enum Entry {
    /// A time and a value. A relative time counts from the corner before.
    Corner {
        time: Formula,
        is_relative: bool,
        value: Formula,
    },
    /// The entries up to the next `End` run so many times, or for ever.
    Repeat(Option<Formula>),
    End,
}

/// One value of a netlist.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Knob {
    pub(super) slot: Slot,
    /// The one element that sees the change, for a model's parameter named through an element.
    pub(super) only: Option<ElementId>,
}
