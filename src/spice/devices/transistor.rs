//! What transistors share: series resistances around a core, and a p-type that mirrors the n-type.

use crate::spice::expr::Node;
use crate::spice::netlist::Kind;
use crate::spice::network::{Class, Core, Network, Pair};
use crate::spice::table::Range::{Any, Celsius, NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

/// The card of a diode, a bipolar transistor or a JFET.
pub(super) static JUNCTION_CARD: Table = Table {
    fields: &[
        ("area", 1.0, Positive),
        ("n", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    harmless: "ic pj",
    unsupported: "thermal",
    ..Table::EMPTY
};

pub(super) static MOSFET_CARD: Table = Table {
    fields: &[
        ("m", 1.0, Positive),
        ("l", NOT_GIVEN, Positive),
        ("w", NOT_GIVEN, Positive),
        ("ad", 0.0, NotNegative),
        ("as", 0.0, NotNegative),
        ("pd", 0.0, NotNegative),
        ("ps", 0.0, NotNegative),
        ("nrd", 1.0, NotNegative),
        ("nrs", 1.0, NotNegative),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    harmless: "ic nrg nrb",
    unsupported: "thermal tnodeout",
    ..Table::EMPTY
};

/// A transistor's network so far, and the nodes behind the resistances of its three terminals.
pub(super) fn leads(class: Class, resistances: [f64; 3]) -> (Network, [Node; 3]) {
    let mut network = Network::new(class, (0, 2));
    let inner = [0, 1, 2].map(|pin| network.behind(Node::Pin(pin), resistances[pin]));
    (network, inner)
}

/// Completes a transistor that was laid out as an n-type. A p-type has every pair reversed.
pub(super) fn finish(mut network: Network, mut core: Core, is_p_type: bool) -> Kind {
    if is_p_type {
        let branches = network.branches.iter_mut().map(|branch| &mut branch.0);
        let charges = core.charges.iter_mut().map(|charge| &mut charge.0);
        let pairs = branches.chain(charges).chain(&mut core.inputs).chain(&mut core.currents);
        pairs.for_each(|pair: &mut Pair| *pair = (pair.1, pair.0));
    }
    network.core = Some(core);
    network.into()
}
