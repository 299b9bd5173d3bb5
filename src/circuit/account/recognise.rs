//! Recognises the LEDs, the supply and the load, and keeps a macro-model's elements out of them.

use crate::circuit::PartStress;
use crate::spice::instance::Instance;
use crate::spice::netlist::{Class, Element, ElementId, GROUND, Kind, Netlist, NodeId, Waveform};
use crate::units::{BOLTZMANN, ELECTRON_VOLT};

/// A diode that drops more than this at [`TEST_CURRENT`] is taken for an LED, in volts.
const LEAST_LED_VOLTAGE: f64 = 1.45;
const TEST_CURRENT: f64 = 0.02;
/// Ohms. A source behind a larger resistor is a reference or a bias, and no supply.
const LARGEST_SUPPLY_RESISTANCE: f64 = 1e3;

pub(super) fn is_independent(kind: &Kind) -> bool {
    matches!(kind, Kind::VoltageSource { .. } | Kind::CurrentSource { .. })
}

/// Whether an element can deliver more power than it has stored.
pub(super) fn is_source(kind: &Kind) -> bool {
    is_independent(kind)
        || matches!(kind, Kind::ControlledVoltage(_) | Kind::ControlledCurrent(_))
        || matches!(kind.class(), Some(Class::Source | Class::Logic))
}

/// The instances with a source in them, which an element lies in.
fn macro_models(netlist: &Netlist, element: ElementId) -> impl Iterator<Item = &Instance> {
    netlist.instances.iter().filter(move |instance| {
        instance.elements.contains(&element)
            && netlist.elements[instance.elements.clone()].iter().any(|each| is_source(&each.kind))
    })
}

/// Whether an element may be a model's arithmetic, and not something on the board.
pub(crate) fn is_in_macro_model(netlist: &Netlist, element: ElementId) -> bool {
    macro_models(netlist, element).next().is_some()
}

/// The diodes that look like LEDs, each with its forward voltage at 20 mA. A clamp or an
/// optocoupler lies deeper among macro-models than the lamp's LEDs do.
pub(crate) fn leds(netlist: &Netlist) -> Vec<(ElementId, f64)> {
    let voltages = netlist.elements.iter().map(|element| match &element.kind {
        Kind::Diode { model, in_series } => {
            let slope = model.emission * BOLTZMANN * model.nominal_temperature / ELECTRON_VOLT;
            in_series * slope * (TEST_CURRENT / model.saturation_current).ln_1p()
        }
        Kind::IdealDiode(model) => model.forward_voltage,
        _ => 0.0,
    });
    let mut leds: Vec<_> =
        voltages.enumerate().filter(|&(_, volts)| volts > LEAST_LED_VOLTAGE).collect();
    let depths: Vec<usize> = leds.iter().map(|led| macro_models(netlist, led.0).count()).collect();
    let least = depths.iter().min();
    let outermost = leds.iter().zip(&depths).filter(|(_, depth)| Some(*depth) == least);
    let mut kinds: Vec<&Kind> = outermost.map(|(led, _)| &netlist.elements[led.0].kind).collect();
    kinds.dedup();
    leds.retain(|led| kinds.contains(&&netlist.elements[led.0].kind));
    leds
}

/// The load of a circuit with no LEDs: the resistor or source that absorbs the most.
pub(crate) fn largest_consumer(netlist: &Netlist, stresses: &[PartStress]) -> Option<ElementId> {
    let may_be_load = |&id: &ElementId| {
        let kind = &netlist.elements[id].kind;
        stresses[id].power > 0.0 && (is_source(kind) || matches!(kind, Kind::Resistor { .. }))
    };
    let mut order: Vec<_> = (0..netlist.elements.len()).filter(may_be_load).collect();
    order.sort_by(|&a, &b| stresses[a].power.total_cmp(&stresses[b].power));
    order.into_iter().rfind(|&id| !is_in_macro_model(netlist, id))
}

/// Whether a source could feed the circuit: it lies at the top level or beside the LEDs, or its
/// current can leave its subcircuits. A model's references and breakdown clamps cannot.
pub(crate) fn can_be_supply(netlist: &Netlist, source: ElementId) -> bool {
    let around = netlist.instances.iter().filter(|instance| instance.elements.contains(&source));
    let mut around = around.peekable();
    let leds = if around.peek().is_some() { leds(netlist) } else { Vec::new() };
    around.all(|instance| {
        leds.iter().any(|led| instance.elements.contains(&led.0))
            || instance.pins.iter().flatten().all(|&node| node == GROUND)
            || reaches_a_pin(netlist, instance, source)
    })
}

fn reaches_a_pin(netlist: &Netlist, instance: &Instance, source: ElementId) -> bool {
    let Element { nodes, kind, .. } = &netlist.elements[source];
    let level = match kind {
        Kind::VoltageSource { waveform: Waveform::Dc(volts), .. } => Some(*volts),
        _ => None,
    };
    // The current leaves by the terminal that is further from ground, or comes back by it.
    let start = usize::from(nodes[0] == GROUND);
    let is_outward = level.map(|volts| (volts > 0.0) == (start == 0));
    let mut reached: Vec<NodeId> = vec![nodes[start]];
    let mut next = 0;
    while let Some(&node) = reached.get(next) {
        if instance.pins.contains(&Some(node)) {
            return true;
        }
        for id in instance.elements.clone().filter(|&id| id != source) {
            for far in beyond(netlist, id, node, is_outward) {
                if far != GROUND && !reached.contains(&far) {
                    reached.push(far);
                }
            }
        }
        next += 1;
    }
    false
}

/// The nodes to which an element can pass a supply's power from `node`. `is_outward` is the
/// direction of a direct current, and `None` for an alternating one.
fn beyond(netlist: &Netlist, id: ElementId, node: NodeId, is_outward: Option<bool>) -> Vec<NodeId> {
    let element = &netlist.elements[id];
    if let Kind::Coupling { inductors, .. } = &element.kind {
        let ends = inductors.iter().flat_map(|&winding| &netlist.elements[winding].nodes);
        return if ends.clone().any(|&end| end == node) { ends.copied().collect() } else { vec![] };
    }
    let path = element.main_path().filter(|&(first, last)| first == node || last == node);
    let Some((first, last)) = path else { return Vec::new() };
    let passes = match &element.kind {
        Kind::Resistor { resistance, .. } => *resistance <= LARGEST_SUPPLY_RESISTANCE,
        Kind::Capacitor(_) => is_outward.is_none(),
        Kind::Diode { .. } | Kind::IdealDiode(_) => {
            is_outward.is_none_or(|is_outward| is_outward == (first == node))
        }
        Kind::VoltageSource { waveform, .. } => *waveform == Waveform::Dc(0.0),
        kind => !is_source(kind),
    };
    if passes { vec![first, last] } else { Vec::new() }
}
