//! The subcircuit instances of a flat netlist.

use std::ops::Range;
use std::sync::Arc;

use super::netlist::{ElementId, NodeId};
use crate::error::Location;

/// One use of a subcircuit. A netlist lists each before those inside it.
#[derive(Debug, Clone)]
pub(crate) struct Instance {
    /// As its card writes it, after the path of those that it lies in: `XU1.Xgate`.
    pub name: Arc<str>,
    /// The instance that it lies in.
    pub parent: Option<usize>,
    /// Its elements, with those of the instances inside it.
    pub elements: Range<ElementId>,
    /// The node at each pin; `None` where no element touches it.
    pub pins: Vec<Option<NodeId>>,
    /// The solver reads each pin as if it were a further element. This is the first one's number.
    pub first_pin: usize,
    pub location: Location,
}

/// Whether a node's name is one that LTspice or KiCad gives to a pin with no wire.
pub(crate) fn is_unconnected(node: &str) -> bool {
    node.starts_with("nc_") || node.starts_with("unconnected-")
}
