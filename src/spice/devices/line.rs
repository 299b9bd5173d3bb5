//! The lossless transmission line `T`, by the method of characteristics (Branin, Proc. IEEE 55,
//! 1967). Each end is Z0 in series with the wave V + Z0·I that left the other end Td earlier.

use super::family::{Cards, Family};
use crate::error::{Error, Result};
use crate::spice::expr::{Expr, Node};
use crate::spice::netlist::Kind;
use crate::spice::network::{Branch, Class, Network, Signal};
use crate::spice::table::Range::{NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

pub(super) static FAMILY: Family =
    Family { letter: b't', terminals: 4, types: &[], model: None, element: &CARD, build };

static CARD: Table = Table {
    fields: &[
        ("td", NOT_GIVEN, NotNegative),
        ("z0", NOT_GIVEN, Positive),
        ("f", NOT_GIVEN, Positive),
        ("nl", 0.25, Positive),
    ],
    aliases: "zo=z0",
    harmless: "rel abs",
    neglected: "ic",
    ..Table::EMPTY
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let card = cards.element;
    let delay = card.given("td").or(card.given("f").map(|frequency| card.get("nl") / frequency));
    let Some((delay, impedance)) = delay.zip(card.given("z0")) else {
        return Err(Error::input(format!("{} needs an impedance and a delay", cards.name))
            .help("write it like `T1 a 0 b 0 Z0=50 Td=10n`"));
    };
    let mut network = Network::new(Class::Line, (0, 1));
    let ends = [0, 2].map(|pin| (Node::Pin(pin), Node::Pin(pin + 1)));
    let arriving = [network.node(), network.node()];
    for (here, there) in [(0, 1), (1, 0)] {
        let wave = Expr::Local(arriving[here]);
        network.add(ends[here], Branch::Conductance(impedance.recip()));
        network.add(ends[here], Branch::Current(wave.clone() * -impedance.recip()));
        let leaving = Expr::across(ends[here]) * 2.0 - wave;
        network.signals.push((arriving[there], Signal::Delayed(leaving, delay)));
    }
    Ok(network.into())
}
