//! The sources that are more than one branch: a controlled source with a memory or a shunt, and a
//! current source marked as a load.

use super::family::{Cards, LEAST_CONDUCTANCE};
use super::memory::Memory;
use crate::error::Result;
use crate::spice::expr::{Expr, Node};
use crate::spice::netlist::{GROUND, Kind, Waveform};
use crate::spice::network::{Branch, Class, Network, Pair, Signal};

const TERMINALS: Pair = (Node::Pin(0), Node::Pin(1));
/// Volts from which a load draws its whole current.
const FULL_LOAD: f64 = 0.5;

/// A source of `cards.law`, in which inner node k is the value of the k-th of `memories`.
pub(in crate::spice) fn controlled(
    cards: Cards<'_>,
    is_voltage: bool,
    memories: &[(Memory, Vec<Expr>)],
) -> Result<Kind> {
    let (card, count) = (cards.element, cards.element.get("m"));
    let (conductance, capacitance) = (count / card.or_infinite("rpar"), count * card.get("cpar"));
    let law = cards.law * (card.get("value") * if is_voltage { 1.0 } else { count });
    if memories.is_empty() && conductance == 0.0 && capacitance == 0.0 {
        let kind = if is_voltage { Kind::ControlledVoltage } else { Kind::ControlledCurrent };
        return Ok(kind(law.into()));
    }
    let mut network =
        Network { inner_nodes: memories.len(), ..Network::new(Class::Source, (0, 1)) };
    for (index, (memory, arguments)) in memories.iter().enumerate() {
        let signal = memory.add_to(&mut network, arguments)?;
        network.signals.push((Node::Inner(index), signal));
    }
    network.add(TERMINALS, if is_voltage { Branch::Voltage(law) } else { Branch::Current(law) });
    // One that reads its own terminals may be all that joins them.
    let is_own = |node| node != GROUND && cards.nodes.contains(&node);
    let reads_itself = network.laws().any(|law| {
        law.contains(&|part| matches!(*part, Expr::Voltage(a, b) if is_own(a) || is_own(b)))
    });
    let least = if reads_itself && conductance == 0.0 { LEAST_CONDUCTANCE } else { 0.0 };
    network.add(TERMINALS, Branch::Conductance(conductance + least));
    network.add(TERMINALS, Branch::Capacitor(capacitance));
    Ok(network.into())
}

/// LTspice's `load`: the whole current above 0.5 V, a resistance of 0.25 V over that current below
/// 0 V, and the parabola that joins them.
pub(in crate::spice) fn load(waveform: Waveform) -> Kind {
    let mut network = Network::new(Class::Source, (0, 1));
    let current = match waveform {
        Waveform::Dc(amperes) => amperes.into(),
        waveform => network.signal(|_, _| Signal::Source(waveform)),
    };
    let along = Expr::across(TERMINALS) * FULL_LOAD.recip();
    let knee = Expr::Table(Box::new(along.clone()), vec![(0.0, 0.0), (1.0, 1.0)]);
    let share = along.min(1.0) * 2.0 - knee.clone() * knee;
    network.add(TERMINALS, Branch::Conduction(current * share));
    network.add(TERMINALS, Branch::Conductance(LEAST_CONDUCTANCE));
    network.into()
}
