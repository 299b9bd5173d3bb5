//! Resistors, capacitors and inductors, and the saturating `Q=` and `Flux=` forms of LTspice.

use super::family::{Cards, Family};
use crate::error::{Error, Result};
use crate::spice::expr::{Expr, Node};
use crate::spice::netlist::{Capacitor, Inductor, Kind, TemperatureCoefficients};
use crate::spice::network::{Branch, Class, Network, Pair};
use crate::spice::table::Range::{Any, Celsius, NotNegative, Positive};
use crate::spice::table::{Table, brief};
use crate::spice::values::NOT_GIVEN;

const TERMINALS: Pair = (Node::Pin(0), Node::Pin(1));
/// What `x` means in `Flux=`: the inductor's own current.
pub(in crate::spice) const OWN_CURRENT: Node = Node::Inner(0);

pub(in crate::spice) static RESISTOR: Family = Family {
    letter: b'r',
    terminals: 2,
    types: &["r", "res"],
    model: Some(&MODEL),
    element: &RESISTOR_CARD,
    build: resistor,
};

pub(in crate::spice) static CAPACITOR: Family = Family {
    letter: b'c',
    types: &["c", "cap"],
    element: &CAPACITOR_CARD,
    build: capacitor,
    ..RESISTOR
};

pub(in crate::spice) static INDUCTOR: Family = Family {
    letter: b'l',
    types: &["l", "ind"],
    element: &INDUCTOR_CARD,
    build: inductor,
    ..RESISTOR
};

/// These two are chosen by a word on the card, and their `value` multiplies the law.
pub(in crate::spice) static CHARGE: Family = Family { build: charge, ..CAPACITOR };
pub(in crate::spice) static FLUX: Family = Family { build: flux, ..INDUCTOR };

static RESISTOR_CARD: Table = Table {
    fields: &[
        ("value", NOT_GIVEN, Any),
        ("tc1", 0.0, Any),
        ("tc2", 0.0, Any),
        ("tc3", 0.0, Any),
        ("tce", 0.0, Any),
        ("scale", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "r=value resistance=value",
    ..Table::EMPTY
};

static CAPACITOR_CARD: Table = Table {
    fields: &[
        ("value", NOT_GIVEN, Any),
        ("rser", 0.0, NotNegative),
        ("lser", 0.0, NotNegative),
        ("rpar", 0.0, NotNegative),
        ("cpar", 0.0, NotNegative),
        ("ic", NOT_GIVEN, Any),
        ("tc1", 0.0, Any),
        ("tc2", 0.0, Any),
        ("tc3", 0.0, Any),
        ("tce", 0.0, Any),
        ("scale", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "c=value capacitance=value",
    unsupported: "rlshunt=0",
    ..Table::EMPTY
};

static INDUCTOR_CARD: Table = Table {
    fields: &[
        ("value", NOT_GIVEN, Any),
        ("rser", 0.0, NotNegative),
        ("rpar", 0.0, NotNegative),
        ("cpar", 0.0, NotNegative),
        ("ic", NOT_GIVEN, Any),
        ("tc1", 0.0, Any),
        ("tc2", 0.0, Any),
        ("tc3", 0.0, Any),
        ("tce", 0.0, Any),
        ("scale", 1.0, Positive),
        ("m", 1.0, Positive),
        ("temp", NOT_GIVEN, Celsius),
        ("dtemp", 0.0, Any),
    ],
    aliases: "l=value inductance=value",
    unsupported: "hc br bs lm lg a n nt",
    ..Table::EMPTY
};

static MODEL: Table = Table {
    fields: &[
        ("value", NOT_GIVEN, NotNegative),
        ("tc1", 0.0, Any),
        ("tc2", 0.0, Any),
        ("tc3", 0.0, Any),
        ("tce", 0.0, Any),
        ("tnom", NOT_GIVEN, Celsius),
        // Absolute zero is how PSpice's models make a resistor noiseless.
        ("t_abs", NOT_GIVEN, Any),
    ],
    aliases: "r=value c=value l=value res=value cap=value ind=value t_measured=tnom",
    unsupported: "vc1=0 vc2=0 il1=0 il2=0",
    ..Table::EMPTY
};

/// The value of one of the `m` in parallel, and its temperature law.
fn value(cards: &Cards<'_>) -> (f64, TemperatureCoefficients) {
    // PSpice's model multiplies its element's value; ngspice's stands in for a missing one.
    let multiplies = cards.kind.len() > 1 && cards.element.given("value").is_some();
    let multiplier = cards.model.given("value").filter(|_| multiplies).unwrap_or(1.0);
    let tempco = TemperatureCoefficients {
        polynomial: ["tc1", "tc2", "tc3"].map(|name| cards.either(name)),
        exponential: cards.either("tce"),
        nominal: cards.nominal_temperature,
    };
    (cards.either("value") * multiplier * cards.element.get("scale"), tempco)
}

/// Rejects a negative value, but for one that a vendor's subcircuit uses on purpose.
fn check_sign(cards: &Cards<'_>, remedy: &str) -> Result<()> {
    let value = cards.either("value");
    if value < 0.0 && !cards.name.contains('.') {
        let error = Error::input(format!("the value of {} is {}", cards.name, brief(value)));
        return Err(error.at(cards.location).help(remedy));
    }
    Ok(())
}

fn resistor(cards: &Cards<'_>) -> Result<Kind> {
    check_sign(cards, "give it a value above zero, or use a G source for a negative resistance")?;
    let (resistance, tempco) = value(cards);
    Ok(Kind::Resistor { resistance: resistance / cards.element.get("m"), tempco })
}

fn capacitor_of(cards: &Cards<'_>) -> Capacitor {
    let ((capacitance, tempco), card) = (value(cards), cards.element);
    let count = card.get("m");
    Capacitor {
        capacitance: capacitance * count,
        series_resistance: card.get("rser") / count,
        series_inductance: card.get("lser") / count,
        parallel_conductance: count / card.or_infinite("rpar"),
        parallel_capacitance: card.get("cpar") * count,
        initial_voltage: card.given("ic"),
        tempco,
    }
}

fn inductor_of(cards: &Cards<'_>) -> Inductor {
    let ((inductance, tempco), card) = (value(cards), cards.element);
    let count = card.get("m");
    Inductor {
        inductance: inductance / count,
        series_resistance: card.get("rser") / count,
        parallel_conductance: count / card.or_infinite("rpar"),
        parallel_capacitance: card.get("cpar") * count,
        initial_current: card.given("ic"),
        tempco,
    }
}

fn capacitor(cards: &Cards<'_>) -> Result<Kind> {
    check_sign(cards, "give it a value of zero or more")?;
    Ok(Kind::Capacitor(capacitor_of(cards)))
}

fn inductor(cards: &Cards<'_>) -> Result<Kind> {
    check_sign(cards, "give it a value of zero or more")?;
    Ok(Kind::Inductor(inductor_of(cards)))
}

/// What `x` means in `Q=` is the voltage from this node, behind `Rser` and `Lser`, to the second
/// terminal.
pub(in crate::spice) const PLATE: Node = Node::Inner(0);

fn charge(cards: &Cards<'_>) -> Result<Kind> {
    let part = capacitor_of(cards);
    let mut network = Network { inner_nodes: 1, ..Network::new(Class::Capacitor, (0, 1)) };
    let lead = network.behind(TERMINALS.0, part.series_resistance);
    network.add((lead, PLATE), Branch::Inductor(part.series_inductance));
    let law = cards.law.clone() * (part.capacitance * part.tempco.factor(cards.temperature));
    network.add((PLATE, TERMINALS.1), Branch::Charge(law, part.initial_voltage));
    network.add(TERMINALS, Branch::Conductance(part.parallel_conductance));
    network.add(TERMINALS, Branch::Capacitor(part.parallel_capacitance));
    Ok(network.into())
}

fn flux(cards: &Cards<'_>) -> Result<Kind> {
    let (part, count) = (inductor_of(cards), cards.element.get("m"));
    let mut network = Network { inner_nodes: 1, ..Network::new(Class::Inductor, (0, 1)) };
    // One of the `m` in parallel is solved, and the others copy its current.
    let factor = part.inductance * count * part.tempco.factor(cards.temperature);
    let one = Branch::Flux {
        flux: cards.law.clone() * factor,
        current: OWN_CURRENT,
        resistance: part.series_resistance * count,
        initial: part.initial_current.map(|amperes| amperes / count),
    };
    network.add(TERMINALS, one);
    network.add(TERMINALS, Branch::Current(Expr::Local(OWN_CURRENT) * (count - 1.0)));
    network.add(TERMINALS, Branch::Conductance(part.parallel_conductance));
    network.add(TERMINALS, Branch::Capacitor(part.parallel_capacitance));
    Ok(network.into())
}
