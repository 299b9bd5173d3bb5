//! LTspice's `OTA`. With u = (Ref − V(1,2))·V(3,4), it sends Iout·tanh(G·u/Iout) + Ioffset out of
//! terminal 7. `linear` lifts the limit, and `asym` makes it `Isrc` one way and `Isink` the other.

use super::diode::saturating;
use super::family::{Cards, Family};
use super::special::Special;
use crate::error::Result;
use crate::spice::netlist::Kind;
use crate::spice::table::Range::{Any, Flag, NotNegative};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

/// Stands for a current limit of zero, in amperes.
const LEAST_LIMIT: f64 = 1e-18;

pub(super) static FAMILY: Family =
    Family { letter: b'a', terminals: 8, types: &["ota"], model: None, element: &CARD, build };

static CARD: Table = Table {
    fields: &[
        ("g", 1.0, Any),
        ("ref", 0.0, Any),
        ("iout", 1e-5, Any),
        ("isrc", NOT_GIVEN, Any),
        ("isink", NOT_GIVEN, Any),
        ("ioffset", 0.0, Any),
        ("linear", 0.0, Flag),
        ("asym", 0.0, Flag),
        ("vhigh", 2.0, Any),
        ("vlow", 0.0, Any),
        ("rclamp", 1.0, NotNegative),
        ("rout", NOT_GIVEN, NotNegative),
        ("cout", 0.0, NotNegative),
    ],
    aliases: "isource=isrc",
    harmless: "en enk in ink incm incmk tripdt tripdv",
    neglected: "epsilon",
    ..Table::EMPTY
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (card, mut device) = (cards.element, Special::new(cards));
    let mut demand = (-Special::difference(1) + card.get("ref")) * card.get("g");
    if device.has(3) || device.has(4) {
        demand = demand * Special::difference(3);
    }
    let [sourced, sunk] = ["isrc", "isink"]
        .map(|name| card.given(name).unwrap_or(card.get("iout")).abs().max(LEAST_LIMIT));
    let current = if card.is_set("linear") {
        demand
    } else if sourced == sunk {
        saturating(demand, sourced)
    } else {
        // At zero the first arm alone has a slope, so that the two never count twice.
        let positive = demand.clone().max(0.0);
        saturating(positive.clone(), sourced) + saturating(demand - positive, sunk)
    };
    device.pump(current + card.get("ioffset"));
    Ok(device.network.into())
}
