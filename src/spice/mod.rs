//! Netlist text to a flat list of elements.
//!
//! Reading has three stages. `library` gathers the cards of every file. `expand` instantiates
//! subcircuits and compiles the cards in use into parts whose numbers sit in one table of values.
//! `build` turns that table into a [`netlist::Netlist`], and is all that a changed value repeats.

mod build;
mod builtin;
mod cards;
mod changes;
mod commands;
mod compiled;
mod controlled;
mod cursor;
mod deck;
mod devices;
pub(crate) mod dialect;
pub(crate) mod dual;
mod expand;
pub(crate) mod expr;
mod fields;
pub(crate) mod formula;
mod functions;
pub(crate) mod instance;
mod knobs;
mod library;
mod lookup;
pub(crate) mod measurement;
mod model_cards;
pub(crate) mod models;
mod names;
pub(crate) mod netlist;
pub(crate) mod network;
mod number;
mod operators;
mod overflow;
mod parser;
mod part_tables;
mod parts;
mod plain;
mod ratings;
mod read;
mod search;
pub(crate) mod silicon;
mod simulator;
mod sources;
mod stimulus;
mod table;
mod values;
mod waveforms;
pub(crate) mod wiring;

#[cfg(test)]
mod tests;

pub(crate) use compiled::Knob;
pub(crate) use deck::Deck;
pub(crate) use number::parse_number;
pub(crate) use plain::read_plain;
pub(crate) use table::Rating;

/// How deep includes and subcircuits may nest.
const MAX_NESTING: usize = 50;
/// The most cards that one file may hold.
const MAX_CARDS: usize = 2_000_000;
/// The most elements and instances that expanding subcircuits may add to a netlist.
const MAX_ELEMENTS: usize = 100_000;
/// The most corners that a `PWL` source may expand to.
const MAX_POINTS: usize = 2_000_000;
/// The most corners of all `PWL` sources together.
const MAX_TOTAL_POINTS: usize = 8_000_000;
/// The most runs that `.step` and `.temp` may ask for.
const MAX_RUNS: usize = 10_000;
