//! Netlist text to a flat list of elements.

pub(crate) mod expr;
pub(crate) mod models;
pub(crate) mod netlist;
