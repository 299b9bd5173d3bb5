//! LTspice's `PHASEDET`, a three-state charge pump. It sends `Iout` out of terminal 7 from a rise
//! of terminal 1 to the next of terminal 2, and draws it if terminal 2 leads.

use super::family::{Cards, Family};
use super::special::Special;
use crate::error::Result;
use crate::spice::expr::Expr;
use crate::spice::netlist::Kind;
use crate::spice::table::Range::{Any, NotNegative};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

pub(super) static FAMILY: Family = Family {
    letter: b'a',
    terminals: 8,
    types: &["phasedet", "phidet"],
    model: None,
    element: &CARD,
    build,
};

static CARD: Table = Table {
    fields: &[
        ("iout", 1e-3, Any),
        ("ref", 0.5, Any),
        ("vhigh", 10.0, Any),
        ("vlow", -10.0, Any),
        ("rclamp", 1.0, NotNegative),
        ("rout", NOT_GIVEN, NotNegative),
        ("cout", 0.0, NotNegative),
    ],
    aliases: "vt=ref",
    harmless: "tripdt tripdv",
    neglected: "td",
    ..Table::EMPTY
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (card, mut device) = (cards.element, Special::new(cards));
    let clocks = [1, 2].map(|terminal| device.clock(terminal, card.get("ref")));
    let first = device.network.states.len();
    let cleared = -(Expr::State(first + 1) * Expr::State(first + 3));
    let [up, down] = clocks.map(|clock| device.flip_flop(&clock, 1.0.into(), &cleared, false));
    device.pump((up - down) * card.get("iout"));
    Ok(device.network.into())
}
