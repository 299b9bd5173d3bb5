//! Which elements of a netlist are in series, and how its LEDs form strings.

use super::netlist::{ElementId, GROUND, Kind, Netlist, NodeId};

/// Two-terminal elements that carry one current, and the nodes at their ends.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Branch {
    pub elements: Vec<ElementId>,
    /// On the side of the first element's first terminal, then of its second.
    pub ends: [NodeId; 2],
}

/// Strings side by side between the same two nodes, each as its LEDs.
pub(crate) type Bank = Vec<Vec<ElementId>>;

/// The elements at each node.
pub(crate) struct Wiring<'n> {
    netlist: &'n Netlist,
    at_node: Vec<Vec<ElementId>>,
}

impl<'n> Wiring<'n> {
    pub fn of(netlist: &'n Netlist) -> Self {
        let mut at_node = vec![Vec::new(); netlist.nodes.len()];
        for (id, element) in netlist.elements.iter().enumerate() {
            element.nodes.iter().for_each(|&node| at_node[node].push(id));
        }
        Self { netlist, at_node }
    }

    /// All that is in series with a two-terminal element, nearest first, and starting with itself.
    pub fn branch(&self, start: ElementId) -> Branch {
        let mut elements = vec![start];
        let ends = [0, 1].map(|side| {
            let (mut last, mut node) = (start, self.netlist.elements[start].nodes[side]);
            while let Some((next, beyond)) = self.past(last, node) {
                if elements.contains(&next) {
                    break;
                }
                elements.push(next);
                (last, node) = (next, beyond);
            }
            node
        });
        Branch { elements, ends }
    }

    /// The one element that takes all the current of `from` at `node`, and its other node.
    fn past(&self, from: ElementId, node: NodeId) -> Option<(ElementId, NodeId)> {
        let &[a, b] = self.at_node[node].as_slice() else { return None };
        let next = if a == from { b } else { a };
        let &[first, second] = self.netlist.elements[next].nodes.as_slice() else { return None };
        (node != GROUND).then_some((next, if first == node { second } else { first }))
    }

    /// Whether `other` is in series with a capacitor, but for any leakage resistor across that.
    pub fn carries_current_of(&self, other: ElementId, capacitor: ElementId) -> bool {
        let nodes = |id: ElementId| &self.netlist.elements[id].nodes;
        let is_across =
            |&id: &ElementId| nodes(id).iter().all(|node| nodes(capacitor).contains(node));
        let is_only_way = |&node: &NodeId| {
            node != GROUND && self.at_node[node].iter().filter(|id| !is_across(id)).eq([&other])
        };
        nodes(capacitor).iter().any(is_only_way) || self.branch(capacitor).elements.contains(&other)
    }

    /// The resistor next to a capacitor, or behind its lead inductance or an ammeter, that is small
    /// enough to be its ESR.
    pub fn esr_of(&self, capacitor: ElementId) -> Option<ElementId> {
        /// In ohms. A larger resistor in series with a capacitor is a part of its own.
        const LARGEST_ESR: f64 = 50.0;
        let kind = |id: &ElementId| &self.netlist.elements[*id].kind;
        let others = self.branch(capacitor).elements.split_off(1);
        let mut resistors = others.iter().filter(|id| matches!(kind(id), Kind::Resistor { .. }));
        let is_small = |id: &ElementId| matches!(kind(id), Kind::Resistor { resistance, .. } if *resistance <= LARGEST_ESR);
        resistors.next().copied().filter(|id| is_small(id) && resistors.next().is_none())
    }

    /// The banks that `leds` form, and whether those are in series, so that any one that opens
    /// leaves all dark.
    pub fn banks(&self, leds: &[ElementId]) -> (Vec<Bank>, bool) {
        let mut is_left = vec![false; self.netlist.elements.len()];
        leds.iter().for_each(|&led| is_left[led] = true);
        let mut banks: Vec<([NodeId; 2], Bank)> = Vec::new();
        for &led in leds {
            if !is_left[led] {
                continue;
            }
            let Branch { mut elements, ends } = self.branch(led);
            elements.retain(|&id| std::mem::take(&mut is_left[id]));
            match banks.iter_mut().find(|(known, _)| *known == ends) {
                Some((_, strings)) => strings.push(elements),
                None => banks.push((ends, vec![elements])),
            }
        }
        let count = |side: usize, node| banks.iter().filter(|(ends, _)| ends[side] == node).count();
        let is_unforked = banks.iter().all(|(ends, _)| count(0, ends[0]) + count(1, ends[1]) == 2);
        let heads = banks.iter().filter(|(ends, _)| count(1, ends[0]) == 0).count();
        let in_series = is_unforked && heads <= 1;
        (banks.into_iter().map(|(_, strings)| strings).collect(), in_series)
    }
}
