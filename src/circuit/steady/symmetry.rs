//! Half-wave symmetry: behind a diode bridge, the second half of a mains period mirrors the first.
//!
//! The symmetry is proved from the circuit's structure. Whatever lies before the bridge must have
//! an odd law, the diodes must match in pairs, and nothing behind the bridge may sense the polarity.

use super::schedule::{CommonPeriod, Schedule};
use crate::circuit::equations::Equations;
use crate::circuit::equations::linear::Port;
use crate::circuit::waveform;
use crate::spice::expr::Expr;
use crate::spice::netlist::{Element, ElementId, GROUND, Kind, Netlist, NodeId, Waveform};
use crate::spice::network::Branch;

/// Ohms. A resistor across one diode, which gives the source a DC path, is allowed from this up.
/// Its current, a fraction of a milliampere, passes through nothing behind the bridge.
const LEAST_LEAK: f64 = 1e6;
/// Volts. Under this the source is not charged with a leak, whose current would have no bound.
const ZERO_CROSSING: f64 = 0.1;
/// Kelvin by which two diodes may differ: 2 mV of their drop.
const SAME_TEMPERATURE: f64 = 1.0;

/// Turns a solution into the one half a period later.
#[derive(Debug, Clone)]
pub(super) struct Mirror {
    /// Seconds.
    period: f64,
    /// The bridge's two inputs, about whose middle the nodes before it are reflected.
    inputs: [NodeId; 2],
    reflected: Vec<NodeId>,
    /// The nodes behind the bridge, if ground lies before it; else none.
    shifted: Vec<NodeId>,
    unknowns: Pairing,
    reactives: Pairing,
    /// The source's terminals and current, and each leak with its conductance.
    supply: (Port, usize),
    leaks: Vec<(Port, f64)>,
}

/// Which values change sign, and which change places.
#[derive(Debug, Clone)]
struct Pairing {
    negated: Vec<usize>,
    swapped: Vec<(usize, usize)>,
}

impl Mirror {
    pub fn find(netlist: &Netlist, equations: &Equations, schedule: &Schedule) -> Option<Self> {
        let period = 1.0 / schedule.line_frequency?;
        let (mains, others): (Vec<_>, Vec<_>) = schedule
            .slow?
            .sources(&equations.sources)
            .partition(|source| matches!(source.waveform, Waveform::Sine { offset: 0.0, .. }));
        let repeats = |own: f64| (0.5 * period / own - (0.5 * period / own).round()).abs() < 1e-6;
        let [mains] = mains[..] else { return None };
        let elements = &netlist.elements;
        let is_supply = matches!(elements[mains.element].kind, Kind::VoltageSource { .. });
        if !is_supply || !others.iter().filter_map(|it| waveform::period(&it.waveform)).all(repeats)
        {
            return None;
        }
        let is_before = nodes_before_diodes(netlist, mains.element);
        let touching = |id: &ElementId| elements[*id].nodes.iter().any(|&node| is_before[node]);
        let (inside, across): (Vec<_>, Vec<_>) = (0..elements.len())
            .filter(touching)
            .partition(|&id| elements[id].nodes.iter().all(|&node| is_before[node]));
        let (diodes, leaks): (Vec<_>, Vec<_>) =
            across.iter().partition(|&&id| is_diode(&elements[id]));
        let (inputs, rails, pairs) = bridge(netlist, &diodes, &is_before)?;
        let leak = |&id: &ElementId| match (&elements[id].kind, &elements[id].nodes[..]) {
            (Kind::Resistor { resistance, .. }, &[a, b])
                if rails.contains(&a) || rails.contains(&b) =>
            {
                Some((Port(a, b), 1.0 / resistance))
            }
            _ => None,
        };
        let leaks = leaks.iter().map(leak).collect::<Option<Vec<_>>>()?;
        let is_odd = |&id: &ElementId| id == mains.element || has_odd_law(&elements[id]);
        if !inside.iter().all(is_odd) || senses_polarity(netlist, &is_before, &inside) {
            return None;
        }
        let owners = equations.reactives.iter().map(|reactive| Some(reactive.element));
        let solved = equations.solved_nodes.iter();
        let (reflected, mut shifted): (Vec<_>, Vec<_>) = solved.partition(|&&node| is_before[node]);
        shifted.retain(|_| is_before[GROUND]);
        let (plus, minus) = elements[mains.element].main_path()?;
        let current = equations.readings[mains.element].current.terms.first()?.0;
        Some(Self {
            period,
            inputs,
            reflected,
            shifted,
            unknowns: Pairing::of(&equations.owners, &inside, pairs)?,
            reactives: Pairing::of(&owners.collect::<Vec<_>>(), &inside, pairs)?,
            supply: (Port(plus, minus), current),
            leaks,
        })
    }

    /// Whether the slow period is one period of the mains.
    pub fn spans(&self, slow: CommonPeriod) -> bool {
        (slow.period / self.period - 1.0).abs() < 1e-6
    }

    /// Mirrors one value for each reactive element.
    pub fn charges(&self, values: &mut [f64]) {
        self.reactives.apply(values);
    }

    pub fn solution(&self, unknowns: &mut [f64]) {
        let leakage = |unknowns: &[f64]| -> f64 {
            self.leaks
                .iter()
                .map(|(port, conductance)| conductance * port.read(unknowns).powi(2))
                .sum()
        };
        let (before, sum) =
            (leakage(unknowns), unknowns[self.inputs[0]] + unknowns[self.inputs[1]]);
        let middle = if self.shifted.is_empty() { sum } else { 0.0 };
        self.reflected.iter().for_each(|&node| unknowns[node] = middle - unknowns[node]);
        self.shifted.iter().for_each(|&node| unknowns[node] -= sum);
        self.unknowns.apply(unknowns);
        // A leak across one diode draws from the source in one half only, so the source is given
        // the current that carries the difference in its power.
        let (terminals, current) = self.supply;
        let volts = terminals.read(unknowns);
        unknowns[current] -=
            (leakage(unknowns) - before) * volts / (volts * volts + ZERO_CROSSING * ZERO_CROSSING);
    }
}

impl Pairing {
    /// From the element that owns each value.
    fn of(
        owners: &[Option<ElementId>],
        odd: &[ElementId],
        pairs: [[ElementId; 2]; 2],
    ) -> Option<Self> {
        let owned = |id: ElementId| (0..owners.len()).filter(move |&at| owners[at] == Some(id));
        let negated = odd.iter().flat_map(|&id| owned(id)).collect();
        let swapped = pairs.iter().flat_map(|&[a, b]| owned(a).zip(owned(b))).collect();
        let matches = pairs.iter().all(|&[a, b]| owned(a).count() == owned(b).count());
        matches.then_some(Self { negated, swapped })
    }

    fn apply(&self, values: &mut [f64]) {
        self.negated.iter().for_each(|&at| values[at] = -values[at]);
        self.swapped.iter().for_each(|&(a, b)| values.swap(a, b));
    }
}

fn is_diode(element: &Element) -> bool {
    matches!(element.kind, Kind::Diode { .. } | Kind::IdealDiode(_))
}

/// Whether its current changes sign with its voltage, and it has no inner node.
fn has_odd_law(element: &Element) -> bool {
    match &element.kind {
        Kind::Resistor { .. } | Kind::Inductor(_) => true,
        Kind::Network(network) => {
            let are_switches = network.branches.iter().all(|it| matches!(it.1, Branch::Switch(..)));
            are_switches
                && network.inner_nodes == 0
                && network.core.is_none()
                && network.signals.is_empty()
        }
        Kind::Capacitor(part) => part.series_inductance == 0.0,
        Kind::VoltageSource { waveform, .. } => *waveform == Waveform::Dc(0.0),
        _ => false,
    }
}

/// The nodes that a source reaches without passing a diode or a leak.
fn nodes_before_diodes(netlist: &Netlist, source: ElementId) -> Vec<bool> {
    let mut is_before = vec![false; netlist.nodes.len()];
    let mut reached = netlist.elements[source].nodes.clone();
    let conducts = |element: &&Element| match element.kind {
        Kind::Resistor { resistance, .. } => resistance < LEAST_LEAK,
        _ => !is_diode(element),
    };
    while let Some(node) = reached.pop() {
        if !std::mem::replace(&mut is_before[node], true) {
            let joined = netlist.elements.iter().filter(|element| element.nodes.contains(&node));
            reached.extend(joined.filter(conducts).flat_map(|element| &element.nodes));
        }
    }
    is_before
}

type Bridge = ([NodeId; 2], [NodeId; 2], [[ElementId; 2]; 2]);

/// The inputs, the rails and the two matched pairs, if `diodes` are a bridge.
fn bridge(netlist: &Netlist, diodes: &[ElementId], is_before: &[bool]) -> Option<Bridge> {
    let node = |id: ElementId, pin: usize| netlist.elements[id].nodes[pin];
    let (upper, lower): (Vec<_>, Vec<_>) = diodes.iter().partition(|&&id| is_before[node(id, 0)]);
    let (&[a, b], &[c, d]) = (&upper[..], &lower[..]) else { return None };
    let inputs = [node(a, 0), node(b, 0)];
    let are_matched = |a: ElementId, b: ElementId, rail: usize| {
        let (first, second) = (&netlist.elements[a], &netlist.elements[b]);
        first.kind == second.kind
            && (first.temperature - second.temperature).abs() < SAME_TEMPERATURE
            && node(a, rail) == node(b, rail)
            && node(a, 1 - rail) != node(b, 1 - rail)
            && [a, b].iter().all(|&id| inputs.contains(&node(id, 1 - rail)))
    };
    let rails = [node(a, 1), node(c, 0)];
    (are_matched(a, b, 1) && are_matched(c, d, 0)).then_some((inputs, rails, [[a, b], [c, d]]))
}

/// Whether a control or a coupled winding passes the polarity of the mains on.
fn senses_polarity(netlist: &Netlist, is_before: &[bool], inside: &[ElementId]) -> bool {
    let mut senses = false;
    for element in &netlist.elements {
        if let Kind::Coupling { inductors, .. } = &element.kind {
            let before = inductors.iter().filter(|id| inside.contains(id)).count();
            senses |= before != 0 && before != inductors.len();
        }
        element.laws().for_each(|law| {
            law.visit(&mut |part| match *part {
                Expr::Voltage(plus, minus) => senses |= is_before[plus] || is_before[minus],
                Expr::Current(id) => {
                    senses |= netlist.elements[id].nodes.iter().any(|&n| is_before[n])
                }
                _ => {}
            })
        });
    }
    senses
}
