//! Instantiates subcircuits, and holds what is known while the cards in use are compiled.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compiled::ModelCard;
use super::cursor::{Cursor, suggest};
use super::devices::memory::Memory;
use super::dialect::Dialect;
use super::fields::Block;
use super::formula::{Formula, Slot};
use super::library::Library;
use super::names::{Names, Parameter};
use super::netlist::{ElementId, NodeId};
use super::values::Values;
use super::{MAX_ELEMENTS, MAX_NESTING, instance};
use crate::error::{Diagnostic, Error, Result};

/// The top level, or one use of a subcircuit.
pub(super) struct Instance<'a> {
    pub scope: usize,
    pub parent: Option<usize>,
    /// What its names start with: `xu1.`, or nothing at the top level.
    pub prefix: String,
    /// Each pin, and the full name of the node that it is joined to.
    pub ports: Vec<(&'a str, Cow<'a, str>)>,
    pub parameters: FxHashMap<&'a str, Parameter<'a>>,
    /// The parameters that its `.subckt` card declares.
    pub defaults: Vec<&'a str>,
    /// Each `.func`, from its arguments on.
    pub functions: Vec<(&'a str, Cursor<'a>)>,
    /// The name on its card; `None` at the top level.
    name: Option<Cursor<'a>>,
    elements: Range<ElementId>,
}

/// Where an expression stands, which decides what its names mean.
#[derive(Clone, Copy, Default)]
pub(super) struct Context<'c, 'a> {
    pub instance: usize,
    /// The arguments of the function being read.
    pub arguments: &'c [(&'a str, Formula)],
    /// What `temp` means, if not the circuit's temperature.
    pub temperature: Option<Slot>,
    pub in_b_source: bool,
    pub in_model: bool,
    pub in_measurement: bool,
    pub depth: usize,
}

impl Context<'_, '_> {
    pub fn of(instance: usize) -> Self {
        Self { instance, ..Self::default() }
    }
}

/// An element whose name and terminals are known, and whose values are still to read.
#[derive(Clone)]
pub(super) struct Placed<'a> {
    pub instance: usize,
    pub card: Cursor<'a>,
    pub name: Cursor<'a>,
    pub nodes: Vec<NodeId>,
    /// The card after the terminals.
    pub rest: Cursor<'a>,
}

pub(super) struct Expander<'a> {
    pub library: &'a Library,
    pub instances: Vec<Instance<'a>>,
    pub names: Names,
    pub placed: Vec<Placed<'a>>,
    pub values: Values,
    /// `temp` and `tnom`.
    pub globals: Block,
    pub global_nodes: FxHashSet<&'a str>,
    pub models: Vec<ModelCard>,
    /// Each model compiled, by its instance and name.
    pub model_index: FxHashMap<(usize, &'a str), usize>,
    /// The name and slot of each `.meas`, while those cards are read.
    pub measured: Vec<(&'a str, Slot)>,
    /// While an element is read: each function with a memory that it calls, with the arguments.
    pub memories: Option<Vec<(Memory, Vec<Formula>)>>,
    /// The time from which those cards count, if not from zero.
    pub time_origin: Option<Slot>,
    pub warnings: Vec<Diagnostic>,
    pub added_terms: usize,
    /// The corners of the `PWL` sources read so far.
    pub points: usize,
    /// Where each warning was given, so that a subcircuit's is given once.
    pub warned: FxHashSet<*const u8>,
}

impl<'a> Expander<'a> {
    /// An expander with an empty top level, over names and values that may be known already.
    pub fn new(library: &'a Library, names: Names, values: Values, globals: Block) -> Self {
        Self {
            library,
            instances: vec![Instance::new(0, None, String::new())],
            names,
            placed: Vec::with_capacity(library.scopes[0].elements.len()),
            values,
            globals,
            global_nodes: FxHashSet::default(),
            models: Vec::new(),
            model_index: FxHashMap::default(),
            measured: Vec::new(),
            memories: None,
            time_origin: None,
            warnings: library.warnings.clone(),
            added_terms: 0,
            points: 0,
            warned: FxHashSet::default(),
        }
    }

    /// Warns that something on a card is ignored.
    pub fn warn(&mut self, at: Cursor<'a>, message: impl Into<String>, remedy: &str) {
        self.warn_as("card_ignored", at, message, remedy);
    }

    pub fn warn_as(
        &mut self,
        code: &'static str,
        at: Cursor<'a>,
        message: impl Into<String>,
        remedy: &str,
    ) {
        if self.warned.insert(at.rest().as_ptr()) {
            self.warnings.push(Diagnostic::warning(code, message).at(&at.location()).help(remedy));
        }
    }

    /// An instance and those that it lies in, innermost first.
    pub fn lineage(&self, instance: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(instance), |&instance| self.instances[instance].parent)
    }

    /// Names every node and element, so that a card may refer to one that comes later.
    pub fn place_all(&mut self) -> Result<()> {
        let library = self.library;
        for card in library.scopes.iter().flat_map(|scope| &scope.commands) {
            let mut text = library.cursor(card);
            if text.word().rest() == ".global" {
                while text.has_more() {
                    self.global_nodes.insert(text.word().rest());
                }
            }
        }
        self.place(0)?;
        // A model may read a pin that the schematic leaves open.
        for (_, node) in self.instances.iter().flat_map(|instance| &instance.ports) {
            if instance::is_unconnected(node) {
                self.names.add_node(node);
            }
        }
        Ok(())
    }

    fn place(&mut self, instance: usize) -> Result<()> {
        let library = self.library;
        let scope = &library.scopes[self.instances[instance].scope];
        self.refuse_conditionals(instance)?;
        for card in &scope.definitions {
            self.declare(library.cursor(card), instance)?;
        }
        let top_level = library.scopes[0].elements.len();
        for card in &scope.elements {
            let card = library.cursor(card);
            let mut rest = card;
            let name = rest.word();
            if self.placed.len() + self.instances.len() > MAX_ELEMENTS + top_level {
                let message =
                    format!("subcircuits expand past the limit of {MAX_ELEMENTS} elements");
                return Err(name.error(message).help("model a long string as one diode with `n=`"));
            }
            if rest.rest().trim_start().strip_prefix("__") == Some(name.rest()) {
                self.ignore_bare_symbol(name)?;
                continue;
            }
            if name.rest().starts_with('x') {
                self.place_subcircuit(name, rest, instance)?;
                continue;
            }
            let count = self.terminal_count(name, rest, instance)?;
            let mut nodes = Vec::with_capacity(count);
            let has_fields = rest.rest().contains('=');
            for _ in 0..count {
                if !rest.has_more() || (has_fields && rest.at_assignment()) {
                    return Err(name
                        .error(format!("{} has too few nodes", name.quoted()))
                        .help(format!("name {count} nodes, then its value or model")));
                }
                let node = rest.word();
                if node.rest() == "00" {
                    let choice = "it is taken for ground, but is a node of its own in ngspice";
                    self.assume(node, "the node `00`", choice);
                }
                nodes.push(self.names.add_node(&self.full_node_name(node.rest(), instance)));
            }
            if let Some(first) =
                self.names.add_element(&self.instances[instance].prefix, name.rest())
            {
                let line = self.placed[first].card.location().line();
                let message = format!("{} is already defined on line {line}", name.quoted());
                return Err(name.error(message).help("give each element its own name"));
            }
            self.placed.push(Placed { instance, card, name, nodes, rest });
        }
        Ok(())
    }

    /// KiCad writes a symbol that has no model as `U1 __U1`, with none of its connections.
    fn ignore_bare_symbol(&mut self, name: Cursor<'a>) -> Result<()> {
        let message = format!("{} has no simulation model in KiCad", name.quoted());
        let remedy = "give it one, or tick \"Exclude from simulation\" in its properties";
        let kind = name.rest().trim_end_matches(|c: char| c.is_ascii_digit());
        // Connectors, test points, holes and fiducials carry no current of their own.
        if !matches!(kind, "j" | "p" | "tp" | "h" | "mh" | "fid") {
            return Err(name.error(message).help(remedy));
        }
        self.warn(name, message + ", and is ignored", remedy);
        Ok(())
    }

    fn place_subcircuit(
        &mut self,
        name: Cursor<'a>,
        mut text: Cursor<'a>,
        parent: usize,
    ) -> Result<()> {
        let mut words = words_before_parameters(&mut text);
        let Some(called) = words.pop() else {
            return Err(text.expected("nodes and a subcircuit").help("write `X1 in out name`"));
        };
        let scope = self.subcircuit(called, parent)?;
        if self.lineage(parent).any(|outer| self.instances[outer].scope == scope) {
            return Err(called
                .error(format!("subcircuit {} contains itself", called.quoted()))
                .help("remove one of the instances that close the circle"));
        }
        if self.lineage(parent).count() > MAX_NESTING {
            let message = format!("subcircuits nest past the limit of {MAX_NESTING} levels");
            return Err(called.error(message).help("merge some of the levels"));
        }
        let header = self.library.scopes[scope].header.as_ref();
        let mut header = header.map_or(text, |card| self.library.cursor(card));
        header.skip_space();
        header.advance(called.rest().len().min(header.rest().len()));
        let ports = words_before_parameters(&mut header);
        if ports.len() != words.len() {
            let (given, wanted, called) = (words.len(), ports.len(), called.quoted());
            let pins: Vec<_> = ports.iter().map(Cursor::quoted).collect();
            return Err(name
                .error(format!(
                    "{} has {given} nodes, but {called} has {wanted} pins",
                    name.quoted()
                ))
                .help(format!("connect them in this order: {}", pins.join(" "))));
        }
        let prefix = format!("{}{}.", self.instances[parent].prefix, name.rest().replace('§', ""));
        if !self.names.add_instance(&prefix) {
            let message = format!("{} is already defined", name.quoted());
            return Err(name.error(message).help("give each element its own name"));
        }
        let mut instance = Instance::new(scope, Some(parent), prefix);
        for (port, node) in ports.iter().zip(words) {
            instance.ports.push((port.rest(), self.full_node_name(node.rest(), parent)));
        }
        let index = self.instances.len();
        self.instances.push(instance);
        self.declare_parameters(header, index, index)?;
        self.instances[index].defaults = self.instances[index].parameters.keys().copied().collect();
        let declares_m = self.instances[index].parameters.contains_key("m");
        self.declare_parameters(text, index, parent)?;
        if !declares_m && self.instances[index].parameters.get("m").is_some_and(|m| !m.is_one()) {
            return Err(name
                .error(format!(
                    "the multiplier `m` of subcircuit {} is not supported",
                    name.quoted()
                ))
                .help("write one instance for each copy, or put `m=` on the elements inside"));
        }
        let first = self.placed.len();
        self.place(index)?;
        let instance = &mut self.instances[index];
        (instance.name, instance.elements) = (Some(name), first..self.placed.len());
        Ok(())
    }

    /// Every instance below the top level, once all is placed.
    pub fn flat_instances(&self) -> Arc<[instance::Instance]> {
        let mut next_pin = self.placed.len();
        let flat = self.instances.iter().filter_map(|own| {
            let (name, parent) = (own.name?, own.parent?);
            let path = self.instances[parent].prefix.to_ascii_uppercase();
            next_pin += own.ports.len();
            Some(instance::Instance {
                name: (path + &name.written().replace('§', "")).into(),
                parent: parent.checked_sub(1),
                elements: own.elements.clone(),
                pins: own.ports.iter().map(|(_, node)| self.names.find_node(node)).collect(),
                first_pin: next_pin - own.ports.len(),
                location: name.location(),
            })
        });
        flat.collect()
    }

    /// Reads the rest of `Ix(instance:pin)`: the current into that pin.
    pub fn pin_current(&self, written: Cursor<'a>) -> Result<Formula> {
        let path = self.names.spelled(written.rest());
        let mut reading = self.placed.len();
        for instance in &self.instances {
            let pin = path.strip_prefix(&instance.prefix).and_then(|pin| {
                let numbered = || pin.parse::<usize>().ok()?.checked_sub(1);
                let named = instance.ports.iter().position(|(port, _)| *port == pin);
                named.or_else(numbered).filter(|&index| index < instance.ports.len())
            });
            if let Some(pin) = pin {
                let node = &instance.ports[pin].1;
                if instance.ports.iter().filter(|(_, other)| other == node).count() > 1 {
                    let error = written.error(format!("{} shares its node", written.quoted()));
                    return Err(error.help("put a 0 V source in that lead, and use its current"));
                }
                return Ok(Formula::Current(reading + pin));
            }
            reading += instance.ports.len();
        }
        let error = written.error(format!("there is no pin {}", written.quoted()));
        Err(error.help("name an instance and a pin of its `.subckt` card, as in Ix(U1:SW)"))
    }

    /// The scope that defines the subcircuit `called`.
    fn subcircuit(&mut self, called: Cursor<'a>, instance: usize) -> Result<usize> {
        let library = self.library;
        let visible = || library.enclosing(self.instances[instance].scope);
        let found =
            visible().find_map(|scope| library.scopes[scope].subcircuits.get(called.rest()));
        let Some(found) = found else {
            let known = visible().flat_map(|scope| library.scopes[scope].subcircuits.keys());
            return Err(self.undefined("subcircuit", called, known.map(String::as_str).collect()));
        };
        if !library.scopes[found.definition].is_closed {
            return Err(library.unclosed(found.definition));
        }
        let body = |scope: usize| {
            library.scopes[scope].elements.iter().map(|card| library.cursor(card).rest())
        };
        if found.rival.is_some_and(|rival| !body(rival).eq(body(found.definition))) {
            let message = format!("{} is defined twice, and the first is used", called.quoted());
            self.warn_as(
                "defined_twice",
                called,
                message,
                "remove one of the two `.subckt` definitions",
            );
        }
        Ok(found.definition)
    }

    /// The error for a model or subcircuit that no file defines.
    pub fn undefined(&self, kind: &str, name: Cursor<'a>, known: Vec<&str>) -> Error {
        let error = name.error(format!("there is no {kind} named {}", name.quoted()));
        let remedy = match self.library.missing.join(", ").as_str() {
            "" => "define it in the netlist, or name its library with `.lib`".to_owned(),
            missing => format!(
                "it may be in a library that could not be read: {missing}. Put that file beside \
                 the netlist, or name its folder with ‹lib_path›"
            ),
        };
        if kind != "subcircuit" {
            return suggest(error, name.rest(), known, &remedy);
        }
        let known: Vec<&str> = known.into_iter().chain(super::builtin::NAMES).collect();
        suggest(error, name.rest(), known, &format!("{remedy}; {}", super::builtin::advice()))
    }

    /// The name that the node `name` of `instance` has in the flat netlist.
    pub fn full_node_name(&self, name: &'a str, instance: usize) -> Cow<'a, str> {
        let instance = &self.instances[instance];
        match instance.ports.iter().find(|(port, _)| *port == name && name != "0") {
            Some((_, outer)) => outer.clone(),
            None if matches!(name, "0" | "gnd" | "gnd!") => "0".into(),
            None if name == "00" && self.dialect() != Dialect::Ngspice => "0".into(),
            None if instance.prefix.is_empty() => name.into(),
            None if name.starts_with("$g_") || self.global_nodes.contains(name) => name.into(),
            None => [&instance.prefix, name].concat().into(),
        }
    }
}

impl Instance<'_> {
    fn new(scope: usize, parent: Option<usize>, prefix: String) -> Self {
        let (ports, parameters, defaults, functions) = Default::default();
        Self {
            scope,
            parent,
            prefix,
            ports,
            parameters,
            defaults,
            functions,
            name: None,
            elements: 0..0,
        }
    }
}

/// Reads the words of an `X` or `.subckt` card up to `params:` or the first `name=`, and leaves
/// the parameters.
fn words_before_parameters<'a>(text: &mut Cursor<'a>) -> Vec<Cursor<'a>> {
    let mut words = Vec::new();
    while text.has_more() && !text.eat("params:") && !text.eat("param:") && !text.at_assignment() {
        // IsSpice puts them all in one pair of braces.
        let mut inner = *text;
        if inner.eat("{")
            && inner.at_assignment()
            && let Some(length) = inner.rest().rfind('}')
        {
            *text = inner.first(length);
            break;
        }
        words.push(text.word());
    }
    words
}
