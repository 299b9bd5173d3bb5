//! Finding strings of identical diodes, which share their voltage equally and are solved as one.

use crate::spice::netlist::{ElementId, GROUND, Kind, Netlist};

/// Each string of two or more, from anode to cathode. A node in `watched` ends a string.
pub(super) fn diode_strings(netlist: &Netlist, watched: &[bool]) -> Vec<Vec<ElementId>> {
    let elements = &netlist.elements;
    let mut connections = vec![0; netlist.nodes.len()];
    let mut diode_from = vec![None; netlist.nodes.len()];
    for (id, element) in elements.iter().enumerate() {
        element.nodes.iter().for_each(|&node| connections[node] += 1);
        if matches!(element.kind, Kind::Diode { .. }) {
            diode_from[element.nodes[0]] = Some(id);
        }
    }
    let next = |id: ElementId| {
        let diode = &elements[id];
        let joint = *diode.nodes.get(1).filter(|_| matches!(diode.kind, Kind::Diode { .. }))?;
        diode_from[joint].filter(|&next| {
            let same = elements[next].kind == diode.kind
                && elements[next].temperature == diode.temperature;
            same && joint != GROUND && connections[joint] == 2 && !watched[joint]
        })
    };
    let mut follows = vec![false; elements.len()];
    (0..elements.len()).filter_map(next).for_each(|id| follows[id] = true);
    (0..elements.len())
        .filter(|&id| !follows[id] && next(id).is_some())
        .map(|first| std::iter::successors(Some(first), |&id| next(id)).collect())
        .collect()
}
