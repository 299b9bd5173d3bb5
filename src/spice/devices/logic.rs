//! LTspice's gates, Schmitt trigger, flip-flops and counter.

use super::family::{Cards, Family};
use super::special::{COMPLEMENT, OUTPUT, Special};
use crate::error::{Error, Result};
use crate::spice::expr::{Expr, Unary};
use crate::spice::netlist::Kind;
use crate::spice::table::Range::{Any, NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

/// The longest count: 24 flip-flops.
const MOST_CYCLES: f64 = 16_777_216.0;

pub(super) static FAMILY: Family = Family {
    letter: b'a',
    terminals: 8,
    types: &[
        "buf", "inv", "and", "or", "xor", "schmitt", "schmtbuf", "schmtinv", "srflop", "dflop",
        "counter",
    ],
    model: None,
    element: &CARD,
    build,
};

static CARD: Table = Table {
    fields: &[
        ("vhigh", 1.0, Any),
        ("vlow", 0.0, Any),
        ("ref", NOT_GIVEN, Any),
        ("vt", NOT_GIVEN, Any),
        ("vh", 0.0, Any),
        ("td", 0.0, NotNegative),
        ("trise", 0.0, NotNegative),
        ("tfall", NOT_GIVEN, NotNegative),
        ("tau", 0.0, NotNegative),
        ("rout", 1.0, NotNegative),
        ("rhigh", NOT_GIVEN, NotNegative),
        ("rlow", NOT_GIVEN, NotNegative),
        ("cout", 0.0, NotNegative),
        ("ic", 0.0, Any),
        ("cycles", NOT_GIVEN, Positive),
        ("duty", 0.5, NotNegative),
    ],
    harmless: "tripdt tripdv",
    unsupported: "isrc isink",
    ..Table::EMPTY
};

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (card, mut device) = (cards.element, Special::new(cards));
    let middle = 0.5 * (card.get("vhigh") + card.get("vlow"));
    let threshold = card.given("ref").or(card.given("vt")).unwrap_or(middle);
    let mut starts_high = card.get("ic") > 0.5;
    let level = match cards.kind {
        "schmitt" | "schmtbuf" | "schmtinv" => {
            let (centre, half) = (card.given("vt").unwrap_or(threshold), card.get("vh").abs());
            let levels = [centre + half, centre - half];
            device.network.state(Special::difference(1), levels, starts_high)
        }
        "srflop" => {
            let [set, reset] = [1, 2].map(|terminal| device.input(terminal, threshold));
            device.network.latch(reset.choose(-1.0, set), starts_high)
        }
        "dflop" => {
            let [data, preset, clear] = [1, 4, 5].map(|terminal| device.input(terminal, threshold));
            let clock = device.clock(3, threshold);
            device.flip_flop(&clock, data, &clear.choose(-1.0, preset), starts_high)
        }
        "counter" => {
            starts_high = true;
            counter(&mut device, threshold)?
        }
        gate => {
            let present = (1..=5).filter(|&terminal| device.has(terminal)).count() as f64;
            let inputs = (1..=5).map(|terminal| device.input(terminal, threshold));
            let high = inputs.fold(Expr::from(0.0), |sum, input| sum + input);
            match gate {
                "and" => (high - (present.max(1.0) - 0.5)).choose(1.0, 0.0),
                "xor" => (high - 1.0).apply(Unary::Abs).choose(0.0, 1.0),
                _ => high.choose(1.0, 0.0),
            }
        }
    };
    let level = device.delayed(level, card.get("td"), starts_high);
    drive_outputs(&mut device, level, starts_high);
    Ok(device.network.into())
}

/// Counts rising edges in binary, and is high for the first `duty` of each `cycles` of them.
fn counter(device: &mut Special<'_>, threshold: f64) -> Result<Expr> {
    let card = device.cards.element;
    let cycles = card.get("cycles").round();
    if !(2.0..=MOST_CYCLES).contains(&cycles) {
        let message = format!("{} needs `cycles` from 2 to {MOST_CYCLES}", device.cards.name);
        return Err(Error::input(message).help("write it like `COUNTER cycles=4`"));
    }
    let (clock, reset) = (device.clock(1, threshold), -device.input(2, threshold));
    let (bits, first) = (cycles.log2().ceil() as i32, device.network.states.len());
    let slaves = (0..bits).map(|bit| Expr::State(first + 2 * bit as usize + 1) * 2_f64.powi(bit));
    let count = slaves.fold(Expr::from(0.0), |sum, weighted| sum + weighted);
    let next = (count.clone() - (cycles - 1.5)).choose(0.0, count.clone() + 1.0);
    let shifted = |bit: i32| (next.clone() * 0.5_f64.powi(bit)).apply(Unary::Floor);
    for bit in 0..bits {
        device.flip_flop(&clock, shifted(bit) - shifted(bit + 1) * 2.0, &reset, false);
    }
    let high = (cycles * card.get("duty")).round().clamp(1.0, cycles - 1.0);
    Ok((count - (high - 0.5)).choose(0.0, 1.0))
}

/// Each output's edge is a ramp of `Trise` or `Tfall`, then a lag of `Tau`.
fn drive_outputs(device: &mut Special<'_>, level: Expr, starts_high: bool) {
    let card = device.cards.element;
    let edges = [card.get("trise"), card.given("tfall").unwrap_or(card.get("trise"))];
    let [high, low] = ["rhigh", "rlow"].map(|name| card.given(name).unwrap_or(card.get("rout")));
    let mut mirrored: Option<Expr> = None;
    for (terminal, level, is_on) in
        [(OUTPUT, level.clone(), starts_high), (COMPLEMENT, !level, !starts_high)]
    {
        if !device.has(terminal) {
            continue;
        }
        let share = mirrored.take().unwrap_or_else(|| {
            let ramp = device.ramped(level.clone(), edges, is_on);
            device.lagged(ramp, card.get("tau"), f64::from(is_on))
        });
        mirrored = (edges[0] == edges[1]).then(|| !share.clone());
        let volts = share * (card.get("vhigh") - card.get("vlow")) + card.get("vlow");
        device.drive(
            terminal,
            volts,
            if high == low { high.into() } else { level.choose(high, low) },
        );
    }
}
