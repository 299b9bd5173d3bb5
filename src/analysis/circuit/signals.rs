//! The signals that are written and plotted, with their names and units.

use crate::circuit::account::leds;
use crate::error::Result;
use crate::spice::Deck;
use crate::spice::expr::{Binary, Expr, Unary};
use crate::spice::formula::Formula;
use crate::spice::measurement::{Measurement, Quantity, Statistic};
use crate::spice::netlist::{Class, GROUND, Kind, Netlist};
use crate::units::display::Unit;

/// The most signals plotted when the user names none.
const MAX_PLOTTED: usize = 4;

const VOLTS: Unit = Unit::Si("V");
const AMPERES: Unit = Unit::Si("A");

pub(super) struct Signal {
    /// As SPICE writes it: `v(out)`.
    pub name: String,
    pub expression: Expr,
    pub unit: Unit,
    pub is_plotted: bool,
}

impl Signal {
    pub fn read(deck: &Deck, text: &str) -> Result<Self> {
        let formula = deck.signal(text)?;
        let name = text.split_whitespace().collect::<String>().to_lowercase();
        Ok(Self {
            name,
            expression: formula.bind(&deck.values(&[])?),
            unit: unit(&formula),
            is_plotted: true,
        })
    }

    /// A plain voltage or current.
    fn plain(netlist: &Netlist, formula: &Formula) -> Option<Self> {
        let name = match *formula {
            Formula::Voltage(node, GROUND) => format!("v({})", netlist.nodes[node]),
            Formula::Voltage(a, b) => format!("v({},{})", netlist.nodes[a], netlist.nodes[b]),
            Formula::Current(element) => format!("i({})", netlist.elements.get(element)?.name),
            _ => return None,
        };
        Some(Self { name, expression: formula.bind(&[]), unit: unit(formula), is_plotted: false })
    }
}

/// Every node's voltage, and the current of each source, inductor, switch and semiconductor.
pub(super) fn usual(deck: &Deck, cards: &[Measurement]) -> Vec<Signal> {
    let netlist = deck.netlist();
    let elements = || netlist.elements.iter().enumerate();
    let voltages = (1..netlist.nodes.len()).map(|node| Formula::Voltage(node, GROUND));
    let carriers = elements().filter(|(_, element)| {
        !matches!(element.kind, Kind::Resistor { .. } | Kind::Capacitor(_) | Kind::Coupling { .. })
    });
    let mut formulas: Vec<_> =
        voltages.chain(carriers.map(|(index, _)| Formula::Current(index))).collect();

    let mut measured = cards.iter().filter_map(|card| match &card.quantity {
        Quantity::Over { signal, .. } | Quantity::Find(signal, _) => {
            Signal::plain(netlist, signal).map(|_| signal.clone())
        }
        _ => None,
    });
    let led = leds(netlist).first().map(|(element, _)| Formula::Current(*element));
    let inductor = elements().find(|(_, element)| matches!(element.kind, Kind::Inductor(_)));
    let switch = elements()
        .find(|(_, element)| matches!(element.kind.class(), Some(Class::Switch | Class::Mosfet)));
    let telling = [
        measured.next().or(led),
        inductor.map(|(index, _)| Formula::Current(index)),
        switch.and_then(|(_, element)| element.main_path()).map(|(a, b)| Formula::Voltage(a, b)),
    ];
    let mut plotted = Vec::new();
    for formula in telling.into_iter().flatten().chain(measured).chain(formulas.iter().cloned()) {
        if plotted.len() < MAX_PLOTTED && !plotted.contains(&formula) {
            plotted.push(formula);
        }
    }
    formulas.retain(|formula| !plotted.contains(formula));
    let all = plotted.iter().chain(&formulas).enumerate();
    all.filter_map(|(index, formula)| {
        Some(Signal { is_plotted: index < plotted.len(), ..Signal::plain(netlist, formula)? })
    })
    .collect()
}

/// The unit of a voltage, a current or their product; any other signal is shown as a number.
fn unit(signal: &Formula) -> Unit {
    match signal {
        Formula::Voltage(..) => VOLTS,
        Formula::Current(_) => AMPERES,
        Formula::Unary(Unary::Negate | Unary::Abs, inner) => unit(inner),
        Formula::Binary(operator, operands) => {
            match (operator, unit(&operands[0]), unit(&operands[1])) {
                (Binary::Add | Binary::Subtract, left, right) if left == right => left,
                (Binary::Multiply, VOLTS, AMPERES) | (Binary::Multiply, AMPERES, VOLTS) => {
                    Unit::Si("W")
                }
                _ => Unit::Number,
            }
        }
        _ => Unit::Number,
    }
}

pub(super) fn unit_of_result(card: &Measurement) -> Unit {
    match &card.quantity {
        Quantity::When(_)
        | Quantity::Interval(..)
        | Quantity::Over {
            statistic: Statistic::TimeOfLeast | Statistic::TimeOfGreatest, ..
        } => Unit::Si("s"),
        Quantity::Over { statistic: Statistic::Integral, .. }
        | Quantity::Slope(..)
        | Quantity::Derived(_) => Unit::Number,
        Quantity::Over { signal, .. } | Quantity::Find(signal, _) => unit(signal),
    }
}
