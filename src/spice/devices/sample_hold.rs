//! LTspice's `SAMPLEHOLD`. It takes V(1,2) as terminal 3 rises, and follows it while 4 is high.

use super::family::{Cards, Family};
use super::special::{OUTPUT, Special};
use crate::error::Result;
use crate::spice::expr::Expr;
use crate::spice::netlist::Kind;
use crate::spice::network::{Integral, Rest, Signal};
use crate::spice::table::Range::{Any, NotNegative};
use crate::spice::table::Table;

/// The time constant with which a held value is acquired, in seconds.
const ACQUISITION: f64 = 1e-11;

pub(super) static FAMILY: Family = Family {
    letter: b'a',
    terminals: 8,
    types: &["samplehold"],
    model: None,
    element: &CARD,
    build,
};

static CARD: Table = Table {
    fields: &[
        ("vhigh", 10.0, Any),
        ("vlow", -10.0, Any),
        ("ref", 0.5, Any),
        ("td", 0.0, NotNegative),
        ("tau", 0.0, NotNegative),
        ("rout", 1e3, NotNegative),
        ("cout", 0.0, NotNegative),
    ],
    aliases: "vt=ref",
    harmless: "tripdt tripdv",
    neglected: "trise tfall",
    ..Table::EMPTY
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (card, mut device) = (cards.element, Special::new(cards));
    let [clock, follows] = [3, 4].map(|terminal| device.input(terminal, card.get("ref")));
    let input = Special::difference(1);
    let (source, is_open) = if device.has(3) {
        let master = hold(&mut device, input.clone(), follows.clone() + !clock.clone());
        (follows.clone().choose(input, master), follows + clock)
    } else {
        (input, follows)
    };
    let held = hold(&mut device, source, is_open).min(card.get("vhigh")).max(card.get("vlow"));
    let late = device.network.signal(|_, _| Signal::Delayed(held, card.get("td")));
    let level = device.lagged(late, card.get("tau"), 0.0);
    device.drive(OUTPUT, level, card.get("rout").into());
    Ok(device.network.into())
}

/// A value that follows `source` while `is_open`, and otherwise stays.
fn hold(device: &mut Special<'_>, source: Expr, is_open: Expr) -> Expr {
    device.network.signal(|_, held| {
        let rate = is_open.choose((source - held) * ACQUISITION.recip(), 0.0);
        Signal::Integral(Integral {
            rate,
            resolution: 1e-3,
            initial: 0.0,
            rest: Rest::Leaking(1.0),
        })
    })
}
