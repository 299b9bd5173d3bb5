//! What the names in a netlist stand for: nodes, elements, parameters and functions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::Cursor;
use super::dialect::Dialect;
use super::expand::{Context, Expander};
use super::formula::{Formula, Slot};
use super::netlist::{ElementId, GROUND, NodeId};
use super::parser::{deeper, fixed, suggest};
use crate::error::{Error, Result};
use crate::units::{BOLTZMANN, ELECTRON_VOLT, ZERO_CELSIUS};

const CONSTANTS: [(&str, f64); 11] = [
    ("planck", 6.626_070_15e-34),
    ("pi", std::f64::consts::PI),
    ("e", std::f64::consts::E),
    ("k", BOLTZMANN),
    ("boltz", BOLTZMANN),
    ("q", ELECTRON_VOLT),
    ("echarge", ELECTRON_VOLT),
    ("kelvin", -ZERO_CELSIUS),
    ("gmin", 1e-12),
    ("true", 1.0),
    ("false", 0.0),
];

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

impl<'a> Expander<'a> {
    /// Notes what a `.param` or `.func` card defines.
    pub fn declare(&mut self, mut card: Cursor<'a>, instance: usize) -> Result<()> {
        if !card.word().rest().starts_with(".func") {
            return self.declare_parameters(card, instance, instance);
        }
        let name = card.name();
        self.instances[instance].functions.push((name, card));
        Ok(())
    }

    /// Notes each `name=value` of `text`, whose values use the names of the instance `home`.
    pub fn declare_parameters(
        &mut self,
        mut text: Cursor<'a>,
        instance: usize,
        home: usize,
    ) -> Result<()> {
        while text.has_more() {
            let start = text;
            let name = text.name();
            if name.is_empty() {
                return Err(text.expected("a parameter's name").help("write `.param name=value`"));
            }
            if text.rest().starts_with('(') {
                self.instances[instance].functions.push((name, text));
                return Ok(());
            }
            text.eat("=");
            let written = Parameter::Written(value_text(&mut text), home);
            let own = &self.instances[instance];
            // What the instance's own card gives stands against the subcircuit's `.param`.
            if matches!(own.parameters.get(name), Some(Parameter::Written(_, from)) if *from < home)
            {
                continue;
            }
            if home == instance && own.defaults.contains(&name) {
                if self.dialect() == Dialect::Ltspice {
                    continue;
                }
                let choice = format!(
                    "`{name}` takes the `.param`, as in ngspice, but LTspice keeps the default"
                );
                self.assume(start.first(name.len()), "a `.param` that repeats a default", &choice);
            }
            self.instances[instance].parameters.insert(name, written);
        }
        Ok(())
    }

    pub fn function(&self, name: &str, at: Context<'_, 'a>) -> Option<Cursor<'a>> {
        let mut visible =
            self.lineage(at.instance).flat_map(|at| self.instances[at].functions.iter().rev());
        visible.find(|(defined, _)| *defined == name).map(|(_, definition)| *definition)
    }

    pub fn is_parameter(&self, name: &str, at: Context<'_, 'a>) -> bool {
        at.arguments.iter().any(|(argument, _)| *argument == name)
            || self.lineage(at.instance).any(|at| self.instances[at].parameters.contains_key(name))
    }

    /// The slot of a parameter of `instance` itself; `None` while it is being worked out.
    pub fn parameter(
        &mut self,
        name: &'a str,
        instance: usize,
        depth: usize,
    ) -> Result<Option<Slot>> {
        let (written, home) = match self.instances[instance].parameters.get(name) {
            Some(&Parameter::Known(slot)) => return Ok(Some(slot)),
            Some(&Parameter::Written(written, home)) => (written, home),
            Some(Parameter::InProgress) | None => return Ok(None),
        };
        self.instances[instance].parameters.insert(name, Parameter::InProgress);
        let mut text = written;
        let slot =
            self.expression(&mut text, Context { depth, ..Context::of(home) }).and_then(|value| {
                if text.has_more() {
                    return Err(text
                        .expected("an operator")
                        .help("write a decimal point, as in 4.7u"));
                }
                self.values.push(fixed(value, written)?, written.location())
            });
        let owner = &mut self.instances[instance];
        let state =
            slot.as_ref().map_or(Parameter::Written(written, home), |&slot| Parameter::Known(slot));
        owner.parameters.insert(name, state);
        let slot = slot?;
        self.names.parameters.push(([&owner.prefix, name].concat(), slot));
        Ok(Some(slot))
    }

    /// What a bare name in an expression means.
    pub fn variable(&mut self, written: Cursor<'a>, at: Context<'_, 'a>) -> Result<Formula> {
        let name = written.rest();
        if let Some((_, argument)) = at.arguments.iter().find(|(argument, _)| *argument == name) {
            self.count_terms(argument.size(), written)?;
            return Ok(argument.clone());
        }
        if let Some(&(_, slot)) = self.measured.iter().find(|(measured, _)| *measured == name) {
            return Ok(Formula::Value(slot));
        }
        let mut instance = Some(at.instance);
        while let Some(owner) = instance {
            if let Some(slot) = self.parameter(name, owner, at.depth)? {
                return Ok(Formula::Value(slot));
            }
            instance = self.instances[owner].parent;
        }
        if self.is_parameter(name, at) {
            return Err(written
                .error(format!("the parameter `{}` depends on itself", written.quoted()))
                .help("give one of the parameters in the circle a number"));
        }
        if let Some(source) = name.strip_suffix("#branch") {
            return self.current(written.first(source.len()), at);
        }
        let celsius = at.temperature.unwrap_or(self.globals.first);
        let global = match name {
            "time" => {
                let origin = self.time_origin.filter(|_| at.in_measurement);
                return Ok(origin
                    .map(Formula::Value)
                    .into_iter()
                    .fold(Formula::Time, Formula::minus));
            }
            "temp" | "temper" => Some(celsius),
            // PSpice's thermal voltage, kT/q.
            "vt" => {
                let kelvin = Formula::Value(celsius).plus(Formula::Constant(ZERO_CELSIUS));
                return Ok(kelvin.times(Formula::Constant(BOLTZMANN / ELECTRON_VOLT)));
            }
            _ => self.globals.slot(name),
        };
        let constant = CONSTANTS.iter().find(|(constant, _)| *constant == name);
        global.map(Formula::Value).or(constant.map(|c| Formula::Constant(c.1))).ok_or_else(|| {
            let error = written.error(format!("there is no parameter `{}`", written.quoted()));
            let visible =
                self.lineage(at.instance).flat_map(|at| self.instances[at].parameters.keys());
            let known = visible.copied().chain(self.measured.iter().map(|measured| measured.0));
            suggest(error, name, known, &format!("define it with `.param {}=…`", written.quoted()))
        })
    }

    /// Reads the rest of `V(a,b)`, `I(R1)` and the like; `None` if `function` is not one of them.
    pub fn signal(
        &mut self,
        function: Cursor<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Option<Formula>> {
        let signal = match function.rest() {
            "v" => {
                let positive = self.node(text.word(), at)?;
                let has_second = !{ *text }.eat(")");
                Formula::Voltage(
                    positive,
                    if has_second { self.node(text.word(), at)? } else { GROUND },
                )
            }
            "i" | "id" | "ic" => self.current(text.word(), at)?,
            "par" => self.expression(text, deeper(at, text)?)?,
            "ix" if at.in_measurement => self.pin_current(text.word())?,
            "ib" | "ie" | "ig" | "is" | "ix" => {
                return Err(function
                    .error(format!("the current `{}()` is not supported", function.quoted()))
                    .help("put a 0 V source in that lead, and use its current"));
            }
            _ => return Ok(None),
        };
        if !text.eat(")") {
            return Err(text.expected("`)`").help("write V(node), V(node,node) or I(element)"));
        }
        Ok(Some(signal))
    }

    /// Reads ngspice's `@r1[i]`.
    pub fn device_current(
        &mut self,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        text.advance(1);
        let name = text.first(text.rest().find('[').unwrap_or(0));
        text.advance(name.rest().len());
        if !["[i]", "[id]", "[ic]", "[current]"].iter().any(|current| text.eat(current)) {
            return Err(text
                .expected("`[i]`")
                .help("of a device's quantities only its current is read"));
        }
        self.current(name, at)
    }

    /// A node that some element connects to.
    pub fn node(&self, name: Cursor<'a>, at: Context<'_, 'a>) -> Result<NodeId> {
        if name.rest().is_empty() {
            return Err(name.expected("a node").help("name each of the element's nodes"));
        }
        let full_name = self.full_node_name(name.rest(), at.instance);
        self.names.node(&full_name).map_err(|error| error.at(&name.location()))
    }

    pub fn element(&self, name: Cursor<'a>, at: Context<'_, 'a>) -> Result<ElementId> {
        let full_name = [&self.instances[at.instance].prefix, name.rest()].concat();
        self.names.element(&full_name).map_err(|error| error.at(&name.location()))
    }

    pub fn current(&self, name: Cursor<'a>, at: Context<'_, 'a>) -> Result<Formula> {
        if name.rest().starts_with('k') {
            let message = format!("{} is a coupling, and carries no current", name.quoted());
            return Err(name.error(message).help("name one of its inductors"));
        }
        self.element(name, at).map(Formula::Current)
    }
}

/// Passes a parameter's value, which runs to the next `name=` outside brackets.
pub(super) fn value_text<'a>(text: &mut Cursor<'a>) -> Cursor<'a> {
    let start = *text;
    let (mut depth, mut after_gap) = (0_usize, false);
    while let Some(character) = text.rest().chars().next() {
        if depth == 0 && after_gap && character > ' ' && text.at_assignment() {
            break;
        }
        match character {
            '(' | '{' => depth += 1,
            ')' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        after_gap = character <= ' ' || matches!(character, ',' | '}');
        text.advance(character.len_utf8());
    }
    start.until(text)
}
