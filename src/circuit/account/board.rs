//! Which elements and subcircuit instances are parts of their own.

use super::recognise::{is_independent, is_source};
use crate::spice::netlist::{ElementId, Kind, Netlist};

/// What is known of a circuit's parts beyond its netlist.
#[derive(Debug, Clone, Default)]
pub(crate) struct Roles {
    /// The LEDs, or whatever else takes the output.
    pub load: Vec<ElementId>,
    pub supply: Option<ElementId>,
    /// Parts with a temperature of their own.
    pub placed: Vec<usize>,
    /// Other parts that a study names.
    pub named: Vec<usize>,
}

/// The parts of a circuit. An instance is one part, unless it holds the load, the supply or
/// something that is named: then it is opened, and what lies directly in it becomes parts.
#[derive(Debug, Clone, Default)]
pub(crate) struct Board {
    holders: Vec<usize>,
    is_part: Vec<bool>,
    pub(super) is_placed: Vec<bool>,
    /// For each part: whether it holds a source, and so can deliver power.
    pub(super) is_active: Vec<bool>,
    /// The independent sources of the circuit itself, as opposed to those of a model.
    pub(super) sources: Vec<ElementId>,
    load: Vec<ElementId>,
}

impl Board {
    pub fn new(netlist: &Netlist, roles: &Roles) -> Self {
        let (elements, instances) = (&netlist.elements, &netlist.instances);
        let (first, count) = (elements.len(), elements.len() + instances.len());
        let mut parents: Vec<Option<usize>> = vec![None; first];
        for (index, instance) in instances.iter().enumerate() {
            parents[instance.elements.clone()].fill(Some(first + index));
            parents.push(instance.parent.map(|parent| first + parent));
        }
        let marked = |parts: &mut dyn Iterator<Item = usize>| {
            let mut marks = vec![false; count];
            parts.filter(|&part| part < count).for_each(|part| marks[part] = true);
            marks
        };
        let around = |&part: &usize| {
            std::iter::successors(parents.get(part).copied().flatten(), |&inner| parents[inner])
        };
        let ends = || roles.load.iter().chain(&roles.supply);
        let is_circuit = marked(&mut ends().flat_map(around));
        let is_open = marked(&mut ends().chain(&roles.placed).chain(&roles.named).flat_map(around));
        let is_placed = marked(&mut ends().chain(&roles.placed).copied());

        // Outer instances come first, so each finds its parent settled.
        let (mut holders, mut is_part): (Vec<_>, _) = ((0..count).collect(), vec![false; count]);
        for part in (first..count).chain(0..first) {
            match parents[part].map(|parent| holders[parent]).filter(|&outer| is_part[outer]) {
                Some(outer) if !is_placed[part] => holders[part] = outer,
                _ => is_part[part] = is_placed[part] || !is_open[part],
            }
        }
        for (id, element) in elements.iter().enumerate().filter(|(id, _)| is_placed[*id]) {
            if let Kind::Coupling { inductors, .. } = &element.kind {
                for &winding in inductors.iter().filter(|&&winding| !is_placed[winding]) {
                    (holders[winding], is_part[winding]) = (id, false);
                }
            }
        }
        let active = (0..first).filter(|&id| is_source(&elements[id].kind));
        let is_active = marked(&mut active.map(|id| holders[id]));
        let is_own_source = |&id: &ElementId| {
            is_independent(&elements[id].kind)
                && is_part[id]
                && parents[id].is_none_or(|parent| is_circuit[parent])
        };
        let sources = (0..first).filter(|id| is_own_source(id) || roles.supply == Some(*id));
        let sources = sources.filter(|id| !roles.load.contains(id)).collect();
        Self { holders, is_part, is_placed, is_active, sources, load: roles.load.clone() }
    }

    /// The part whose loss and temperature an element or instance shares; itself, if it is a part.
    pub fn holder(&self, inner: usize) -> usize {
        self.holders.get(inner).copied().unwrap_or(inner)
    }

    /// False for an opened instance, and for whatever lies inside a part.
    pub fn is_part(&self, index: usize) -> bool {
        self.is_part.get(index).is_none_or(|&is_part| is_part)
    }

    pub fn load(&self) -> &[ElementId] {
        &self.load
    }
}
