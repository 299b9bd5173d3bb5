//! The switches `S` and `W`, after LTspice's help ("S. Voltage Controlled Switch") and the
//! reference guide of PSpice. They have no temperature law.

use std::f64::consts::PI;

use super::diode::{rounded_ramp, saturating};
use super::family::{Cards, Family, LEAST_RESISTANCE};
use crate::error::{Error, Result};
use crate::spice::expr::{Expr, Node, Unary};
use crate::spice::netlist::Kind;
use crate::spice::network::{Branch, Class, Network};
use crate::spice::table::Range::{Any, Flag, NotNegative, Positive};
use crate::spice::table::Table;
use crate::spice::values::NOT_GIVEN;

/// A smooth transition over less than this share of its level, or of a volt or a milliampere, is an
/// edge. Its start is located as an event: the derivative of steps that fall on it by chance is noise,
/// which shooting would take for an unstable cycle.
const NARROW: f64 = 0.1;
/// The shares of the transition at which the control has entered it, and left it again. They lie just
/// inside, so that a control which rests on one end makes no events.
const ENTRY: [f64; 2] = [0.04, 0.02];

pub(super) static VOLTAGE_CONTROLLED: Family = Family {
    letter: b's',
    terminals: 2,
    types: &["sw", "vswitch"],
    model: Some(&MODEL),
    element: &CARD,
    build,
};

pub(super) static CURRENT_CONTROLLED: Family =
    Family { letter: b'w', types: &["csw", "iswitch"], ..VOLTAGE_CONTROLLED };

static MODEL: Table = Table {
    fields: &[
        ("ron", 1.0, NotNegative),
        ("roff", NOT_GIVEN, Positive),
        ("vt", 0.0, Any),
        ("vh", 0.0, Any),
        ("von", 1.0, Any),
        ("voff", 0.0, Any),
        ("level", 1.0, Positive),
        ("ilimit", NOT_GIVEN, Any),
        ("vser", 0.0, Any),
        ("lser", 0.0, NotNegative),
        ("oneway", 0.0, Flag),
        ("epsilon", 0.0, NotNegative),
    ],
    aliases: "it=vt ih=vh ion=von ioff=voff",
    unsupported: "level=1|2 td=0",
    ..Table::EMPTY
};

static CARD: Table = Table { fields: &[("m", 1.0, Positive), ("on", 0.0, Flag)], ..Table::EMPTY };

fn build(cards: &Cards<'_>) -> Result<Kind> {
    let (model, count) = (cards.model, cards.element.get("m"));
    // PSpice's types change smoothly unless their card gives a threshold.
    let is_pspice = cards.kind.ends_with("switch");
    let closed = model.get("ron").max(LEAST_RESISTANCE) / count;
    let open = model.given("roff").unwrap_or(if is_pspice { 1e6 } else { 1e12 }) / count;
    let mut network = Network::new(Class::Switch, (0, 1));
    let mut pair = (Node::Pin(0), Node::Pin(1));
    if model.get("lser") > 0.0 {
        pair.0 = network.node();
        network.add((Node::Pin(0), pair.0), Branch::Inductor(model.get("lser") / count));
    }
    let (drop, limit) = (model.get("vser"), model.or_infinite("ilimit").abs() * count);
    let is_one_way = model.is_set("oneway");
    let is_plain = !is_one_way && drop == 0.0 && limit.is_infinite();
    let conductance = match share_closed(cards, is_pspice, &mut network)? {
        Some(share) => (share * (open / closed).ln() - open.ln()).apply(Unary::Exp),
        None => {
            let [threshold, hysteresis] = cards.pair(["vt", "vh"]);
            let levels = [threshold + hysteresis, threshold - hysteresis];
            let is_closed = network.state(cards.law.clone(), levels, cards.element.is_set("on"));
            if is_plain {
                network.add(pair, Branch::Switch([open, closed], 0));
                return Ok(network.into());
            }
            is_closed.choose(closed.recip(), open.recip())
        }
    };
    let mut across = Expr::across(pair);
    if is_plain {
        network.add(pair, Branch::Conduction(across * conductance));
        return Ok(network.into());
    }
    if is_one_way || drop != 0.0 {
        let width = model.get("epsilon");
        let beyond_drop = |volts: Expr| rounded_ramp(volts - (drop + 0.5 * width), width);
        // Vendors' regulators and op-amps put the second node on the supply.
        let backward = -beyond_drop(-across.clone());
        across = if is_one_way { backward } else { backward + beyond_drop(across) };
    }
    let leakage = open.max(closed).recip();
    let current = across * (conductance - leakage);
    let limited = if model.get("level") == 2.0 || limit.is_infinite() {
        saturating(current, limit)
    } else {
        current.min(limit).max(-limit)
    };
    network.add(pair, Branch::Conductance(leakage));
    network.add(pair, Branch::Conduction(limited));
    Ok(network.into())
}

/// How far the logarithm of a smooth switch's conductance has come from open to closed: 3u² − 2u³
/// between its two control levels, or at level 2, ½ + atan((Vc − Vt)/|Vh|)/π. `None` if it snaps.
fn share_closed(cards: &Cards<'_>, is_pspice: bool, network: &mut Network) -> Result<Option<Expr>> {
    let (model, control) = (cards.model, cards.law.clone());
    let states = |names: [&str; 2]| names.iter().any(|name| model.given(name).is_some());
    let [threshold, hysteresis] = cards.pair(["vt", "vh"]);
    let (on, off) = if states(["von", "voff"]) || (is_pspice && !states(["vt", "vh"])) {
        let senses_current = CURRENT_CONTROLLED.types.contains(&cards.kind);
        (model.given("von").unwrap_or(if senses_current { 1e-3 } else { 1.0 }), model.get("voff"))
    } else if model.get("level") == 2.0 && hysteresis != 0.0 {
        let angle = ((control - threshold) * hysteresis.abs().recip()).apply(Unary::Atan);
        return Ok(Some(angle * PI.recip() + 0.5));
    } else if hysteresis < 0.0 {
        (threshold - hysteresis, threshold + hysteresis)
    } else {
        return Ok(None);
    };
    if on == off {
        return Err(Error::input("this switch turns on and off at the same level")
            .help("set the two levels apart, or use `SW(Vt=…)` for a sharp threshold"));
    }
    let along = (control - off) * (on - off).recip();
    let unit = if CURRENT_CONTROLLED.types.contains(&cards.kind) { 1e-3 } else { 1.0 };
    if (on - off).abs() < NARROW * on.abs().max(unit) {
        for depth in [along.clone(), -along.clone() + 1.0] {
            network.state(depth, ENTRY, false);
        }
    }
    let u = Expr::Table(Box::new(along), vec![(0.0, 0.0), (1.0, 1.0)]);
    Ok(Some(u.clone() * u.clone() * (u * -2.0 + 3.0)))
}
