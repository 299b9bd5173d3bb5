//! LTspice's `VARISTOR`, which clamps V(7,8) to ±|V(1,2)| through `Rclamp`.

use super::family::{Cards, Family, LEAST_CONDUCTANCE, LEAST_RESISTANCE};
use super::special::{OUTPUT, Special};
use crate::error::Result;
use crate::spice::expr::{Expr, Unary};
use crate::spice::netlist::Kind;
use crate::spice::network::Branch;
use crate::spice::table::Range::NotNegative;
use crate::spice::table::Table;

pub(super) static FAMILY: Family =
    Family { letter: b'a', terminals: 8, types: &["varistor"], model: None, element: &CARD, build };

static CARD: Table = Table {
    fields: &[("rclamp", 1.0, NotNegative), ("cout", 0.0, NotNegative)],
    unsupported: "table",
    ..Table::EMPTY
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (card, mut network) = (cards.element, Special::new(cards).network);
    let (port, slope) = (Special::port(OUTPUT), card.get("rclamp").max(LEAST_RESISTANCE).recip());
    for pair in [port, (port.1, port.0)] {
        let beyond = Expr::across(pair) - Special::difference(1).apply(Unary::Abs);
        network.add(pair, Branch::Conduction(beyond.max(0.0) * slope));
    }
    network.add(port, Branch::Conductance(LEAST_CONDUCTANCE));
    network.add(port, Branch::Capacitor(card.get("cout")));
    Ok(network.into())
}
