//! Finds what a name on a card stands for: a node, an element, a parameter or a function.

use super::cursor::{Cursor, suggest, value_text};
use super::dialect::Dialect;
use super::expand::{Context, Expander};
use super::formula::{Formula, Slot};
use super::names::Parameter;
use super::netlist::{ElementId, GROUND, NodeId};
use super::parser::{deeper, fixed};
use crate::error::Result;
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
