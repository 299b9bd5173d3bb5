//! The names of a netlist: its nodes, elements and parameters.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, suggest};
use super::formula::Slot;
use super::netlist::{ElementId, GROUND, NodeId};
use crate::error::{Error, Result};

/// The full, lower-case names of a flat netlist.
#[derive(Debug, Clone)]
pub(super) struct Names {
    pub nodes: Vec<String>,
    pub elements: Vec<Arc<str>>,
    /// Each parameter in use, in the order worked out.
    pub parameters: Vec<(String, Slot)>,
    node_index: FxHashMap<String, NodeId>,
    element_index: FxHashMap<Arc<str>, ElementId>,
    /// LTspice writes a resistor called Load as `R§Load`, and its current as `I(Load)`.
    nicknames: FxHashMap<String, ElementId>,
    instances: FxHashSet<String>,
}

impl Names {
    pub fn with_capacity(elements: usize) -> Self {
        Self {
            nodes: vec!["0".to_owned()],
            elements: Vec::with_capacity(elements),
            parameters: Vec::new(),
            node_index: FxHashMap::with_capacity_and_hasher(elements, Default::default()),
            element_index: FxHashMap::with_capacity_and_hasher(elements, Default::default()),
            nicknames: FxHashMap::default(),
            instances: FxHashSet::default(),
        }
    }

    pub fn find_node(&self, full_name: &str) -> Option<NodeId> {
        (full_name == "0").then_some(GROUND).or_else(|| self.node_index.get(full_name).copied())
    }

    pub fn add_node(&mut self, name: &str) -> NodeId {
        self.find_node(name).unwrap_or_else(|| {
            self.nodes.push(name.to_owned());
            self.node_index.insert(name.to_owned(), self.nodes.len() - 1);
            self.nodes.len() - 1
        })
    }

    /// Adds an element, and gives the earlier one of that name if there is one.
    pub fn add_element(&mut self, prefix: &str, name: &str) -> Option<ElementId> {
        let marked = if name.is_ascii() { None } else { name.split_once('§') };
        let (letter, nickname) = marked.unwrap_or((name, ""));
        if !nickname.is_empty() {
            self.nicknames.insert([prefix, nickname].concat(), self.elements.len());
        }
        let full_name: Arc<str> = match (prefix, nickname) {
            ("", "") => letter.into(),
            _ => [prefix, letter, nickname].concat().into(),
        };
        self.elements.push(Arc::clone(&full_name));
        self.element_index.insert(full_name, self.elements.len() - 1)
    }

    /// Adds a subcircuit instance, and tells whether its name is new.
    pub fn add_instance(&mut self, prefix: &str) -> bool {
        self.instances.insert(prefix.to_owned())
    }

    /// A path as this netlist spells it: LTspice's `u1:r2` is `xu1.r2`.
    pub fn spelled(&self, path: &str) -> String {
        let path = path.replace('§', "");
        let mut spelled = String::new();
        let mut rest = path.as_str();
        while let Some((instance, inner)) = rest.split_once([':', '.']) {
            let spellings = ["", "x"].map(|letter| format!("{spelled}{letter}{instance}."));
            match spellings.into_iter().find(|prefix| self.instances.contains(prefix)) {
                Some(prefix) => (spelled, rest) = (prefix, inner),
                None => break,
            }
        }
        spelled + rest
    }

    pub fn node(&self, name: &str) -> Result<NodeId> {
        let find = |name: &str| self.node_index.get(name).copied();
        let ground = matches!(name, "0" | "gnd").then_some(GROUND);
        ground.or_else(|| find(name)).or_else(|| find(&self.spelled(name))).ok_or_else(|| {
            let error = Error::input(format!("there is no node named {name}"));
            let known = self.nodes.iter().map(String::as_str);
            suggest(error, name, known, "name a node that an element connects to")
        })
    }

    pub fn find_element(&self, name: &str) -> Option<ElementId> {
        let find = |name: &str| self.element_index.get(name).or(self.nicknames.get(name)).copied();
        // ngspice puts the element's letter before its path: v.x1.vsense.
        let unlettered = || find(name.get(1..)?.strip_prefix('.')?);
        find(name).or_else(|| find(&self.spelled(name))).or_else(unlettered)
    }

    pub fn element(&self, name: &str) -> Result<ElementId> {
        self.find_element(name).ok_or_else(|| {
            let error = Error::input(format!("there is no element named {name}"));
            let known = self.elements.iter().map(|name| &**name);
            suggest(error, name, known, "name one inside a subcircuit by its path, as in x1.r2")
        })
    }
}

/// A `.param`, which is worked out when first used: it may be defined later, or faulty and unused.
#[derive(Clone, Copy)]
pub(super) enum Parameter<'a> {
    /// Its expression, and the instance whose names that uses.
    Written(Cursor<'a>, usize),
    InProgress,
    Known(Slot),
}

impl Parameter<'_> {
    pub fn is_one(&self) -> bool {
        matches!(self, Self::Written(text, _) if super::parse_number(text.rest()) == Some(1.0))
    }
}
