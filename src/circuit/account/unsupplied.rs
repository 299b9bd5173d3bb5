//! Tells supplies from models that deliver power which nothing supplies.
//!
//! An ideal gate driver, or one half of a transformer built from controlled sources, delivers power
//! that no supply gives. It is taken back from the parts that absorb it.

use super::{Account, Board};
use crate::spice::expr::Expr;
use crate::spice::netlist::{ElementId, GROUND, Netlist, NodeId};

/// Supplies that give this share of the load's power feed it; the rest is the solver's error.
const FEEDS_THE_LOAD: f64 = 0.99;

impl Account {
    pub(super) fn settle(&mut self, netlist: &Netlist, board: &Board) {
        let mut delivering = Vec::new();
        for part in (0..self.parts.len()).filter(|&part| board.is_active[part]) {
            if self.parts[part].power < 0.0 && !board.load().contains(&part) {
                let watts = -std::mem::take(&mut self.parts[part].power);
                if board.sources.contains(&part) {
                    self.supply(part, watts);
                } else {
                    delivering.push((part, watts));
                }
            }
        }
        delivering.sort_by(|a, b| b.1.total_cmp(&a.1));
        let is_behavioural = self.input < FEEDS_THE_LOAD * self.output;
        let mut wiring = None;
        for (part, mut watts) in delivering {
            let is_element = part < netlist.elements.len();
            if self.input < FEEDS_THE_LOAD * self.output {
                self.unsupplied.extend((!is_element).then_some((part, watts)));
                self.supply(part, watts);
                continue;
            }
            let wiring = wiring.get_or_insert_with(|| Wiring::new(netlist, board));
            let may_yield = |other: &usize| !board.is_placed[*other];
            if is_element {
                let partners = wiring.partners(netlist, part).into_iter();
                watts = self.take_back(watts, partners.filter(|id| !board.load().contains(id)));
            }
            // Where one behavioural source feeds the load, those beside it do too.
            if !(is_behavioural && is_element) {
                self.unsupplied.push((part, watts));
                for ring in wiring.rings(part) {
                    watts = self.take_back(watts, ring.into_iter().filter(may_yield));
                    if watts == 0.0 {
                        break;
                    }
                }
                let all = || 0..board.is_placed.len();
                watts = self.take_back(watts, all().filter(may_yield));
                watts = self.take_back(watts, all().filter(|id| !board.load().contains(id)));
            }
            if watts > 0.0 {
                self.input += watts;
                self.supplies.extend(is_element.then_some((part, watts)));
            }
        }
    }

    fn supply(&mut self, part: usize, watts: f64) {
        self.input += watts;
        self.supplies.push((part, watts));
    }

    /// Lowers the losses of some parts in proportion, by up to `watts`, and gives what is left.
    fn take_back(&mut self, watts: f64, from: impl Iterator<Item = usize>) -> f64 {
        if watts == 0.0 {
            return 0.0;
        }
        let absorbing: Vec<usize> = from.filter(|&part| self.parts[part].power > 0.0).collect();
        let absorbed: f64 = absorbing.iter().map(|&part| self.parts[part].power).sum();
        let kept = (1.0 - watts / absorbed).max(0.0);
        absorbing.into_iter().for_each(|part| self.parts[part].power *= kept);
        (watts - absorbed).max(0.0)
    }
}

/// Which parts meet at which nodes, ground apart.
struct Wiring {
    nodes_of: Vec<Vec<NodeId>>,
    parts_at: Vec<Vec<usize>>,
    /// Each controlled source that is a part, and the nodes whose voltage or current it senses.
    sensing: Vec<(ElementId, Vec<NodeId>)>,
}

impl Wiring {
    fn new(netlist: &Netlist, board: &Board) -> Self {
        let mut wiring = Self {
            nodes_of: vec![Vec::new(); board.is_placed.len()],
            parts_at: vec![Vec::new(); netlist.nodes.len()],
            sensing: Vec::new(),
        };
        for (id, element) in netlist.elements.iter().enumerate() {
            let part = board.holder(id);
            for &node in element.nodes.iter().filter(|&&node| node != GROUND) {
                wiring.nodes_of[part].push(node);
                wiring.parts_at[node].push(part);
            }
            if part == id && board.is_active[id] && element.laws().next().is_some() {
                let mut sensed = Vec::new();
                let mut sense = |term: &Expr| match *term {
                    Expr::Voltage(plus, minus) => sensed.extend([plus, minus]),
                    Expr::Current(other) => sensed.extend(&netlist.elements[other].nodes),
                    _ => {}
                };
                element.laws().for_each(|law| law.visit(&mut sense));
                sensed.retain(|&node| node != GROUND);
                wiring.sensing.push((id, sensed));
            }
        }
        wiring
    }

    /// The controlled sources that sense `source` and that it senses: the far side of a transformer
    /// or of an averaged switch.
    fn partners(&self, netlist: &Netlist, source: ElementId) -> Vec<ElementId> {
        let touches = |id: ElementId, nodes: &[NodeId]| {
            netlist.elements[id].nodes.iter().any(|node| nodes.contains(node))
        };
        let own = self.sensing.iter().find(|(id, _)| *id == source).map_or(&[][..], |own| &own.1);
        let each = self.sensing.iter();
        let mutual = each.filter(|(id, sensed)| touches(source, sensed) && touches(*id, own));
        mutual.map(|(id, _)| *id).collect()
    }

    /// The parts that touch `centre`, then those that touch them, and so on.
    fn rings(&self, centre: usize) -> impl Iterator<Item = Vec<usize>> {
        let mut is_seen = vec![false; self.nodes_of.len()];
        let mut is_passed = vec![false; self.parts_at.len()];
        is_seen[centre] = true;
        let mut ring = vec![centre];
        std::iter::from_fn(move || {
            let nodes = ring.iter().flat_map(|&part| &self.nodes_of[part]);
            let nodes = nodes.filter(|&&node| !std::mem::replace(&mut is_passed[node], true));
            let parts = nodes.flat_map(|&node| &self.parts_at[node]).copied();
            ring = parts.filter(|&part| !std::mem::replace(&mut is_seen[part], true)).collect();
            (!ring.is_empty()).then(|| ring.clone())
        })
    }
}
