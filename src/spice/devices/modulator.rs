//! LTspice's `MODULATOR`: a sine on terminal 7 and a cosine on 6, of space + (mark − space)·V(1)
//! hertz and of V(2) volts, or 1 V if terminal 2 is absent.

use std::f64::consts::TAU;

use super::family::{Cards, Family};
use super::memory::wrapping_integral;
use super::special::{COMPLEMENT, OUTPUT, Special};
use crate::error::{Error, Result};
use crate::spice::expr::Unary;
use crate::spice::netlist::Kind;
use crate::spice::network::{Integral, Rest, Signal};
use crate::spice::table::Range::{Any, NotNegative};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

pub(super) static FAMILY: Family = Family {
    letter: b'a',
    terminals: 8,
    types: &["modulator", "modulate"],
    model: None,
    element: &CARD,
    build,
};

static CARD: Table = Table {
    fields: &[
        ("mark", NOT_GIVEN, Any),
        ("space", NOT_GIVEN, Any),
        ("rout", 0.0, NotNegative),
        ("cout", 0.0, NotNegative),
    ],
    harmless: "tripdt tripdv",
    ..Table::EMPTY
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (card, mut device) = (cards.element, Special::new(cards));
    let Some((mark, space)) = card.given("mark").zip(card.given("space")) else {
        return Err(Error::input(format!("{} needs `mark` and `space`", cards.name))
            .help("they are its frequencies at 1 V and at 0 V: `MODULATOR mark=2k space=1k`"));
    };
    let frequency = Special::voltage(1) * (mark - space) + space;
    let (turns, is_second_half) =
        wrapping_integral(&mut device.network, frequency.clone(), 0.0.into(), 0.5.into());
    let wave =
        |function| (turns.clone() * TAU).apply(function) * is_second_half.clone().choose(-1.0, 1.0);
    // The phase alone is a straight line, which one step could cross. The error control of this
    // lag of one radian makes the steps follow the sine.
    device.network.signal(|_, lagging| {
        let rate = (wave(Unary::Sin) - lagging) * frequency.apply(Unary::Abs) * TAU;
        Signal::Integral(Integral { rate, resolution: 0.1, initial: 0.0, rest: Rest::Zero })
    });
    let amplitude = if device.has(2) { Special::voltage(2) } else { 1.0.into() };
    for (terminal, function) in [(OUTPUT, Unary::Sin), (COMPLEMENT, Unary::Cos)] {
        device.drive(terminal, wave(function) * amplitude.clone(), card.get("rout").into());
    }
    Ok(device.network.into())
}
