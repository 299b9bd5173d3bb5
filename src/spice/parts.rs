//! Compiles element cards into parts.

use std::sync::Arc;

use super::compiled::{Device, Output, Part, Reading};
use super::cursor::Cursor;
use super::devices::memory::Memory;
use super::devices::{self, Family, passive};
use super::dialect::Dialect;
use super::expand::{Context, Expander, Placed};
use super::expr::{Binary, Node};
use super::fields::is_known;
use super::formula::Formula;
use super::netlist::NodeId;
use super::number::leading_number;
use super::part_tables as tables;
use super::values::NOT_GIVEN;
use crate::error::{Error, Result};

/// LTspice gives an inductor that is not coupled this series resistance, in ohms.
const LTSPICE_WINDING_RESISTANCE: f64 = 1e-3;

/// What to do about a chip whose model cannot be run.
pub(super) const CONTROLLER_REMEDY: &str = "ask its maker for an unencrypted LTspice or analogue \
    SPICE model, or use one of the built-in controllers of docs/controllers.md";

impl<'a> Expander<'a> {
    /// How many terminals follow the name on a card; controlling nodes are not terminals.
    pub fn terminal_count(
        &self,
        name: Cursor<'a>,
        mut text: Cursor<'a>,
        instance: usize,
    ) -> Result<usize> {
        let letter = name.rest().bytes().next().unwrap_or_default();
        let (kind, remedy) = match letter {
            b'v' | b'i' | b'e' | b'f' | b'g' | b'h' | b'b' => return Ok(2),
            b'k' => return Ok(0),
            b'm' => {
                (0..3).for_each(|_| _ = text.word());
                return Ok(3 + usize::from(self.at_fourth_terminal(text, instance)));
            }
            b'a' => {
                let words: Vec<_> =
                    std::iter::from_fn(|| text.has_more().then(|| text.word())).collect();
                let is_type =
                    |word: &Cursor<'a>| devices::types(false).any(|each| each.0 == word.rest());
                match words.iter().rposition(is_type) {
                    _ if words.get(8).is_some_and(is_type) => return Ok(8),
                    _ if words
                        .last()
                        .is_some_and(|word| self.find_model(word.rest(), instance).is_some()) =>
                    {
                        ("an XSPICE code model", CONTROLLER_REMEDY)
                    }
                    place => return Err(unknown_special(name, place)),
                }
            }
            _ if let Some(family) = devices::of_letter(letter).next() => {
                return Ok(family.terminals);
            }
            b'u' => ("a digital primitive of PSpice, or an RC line", CONTROLLER_REMEDY),
            b'z' => ("a MESFET or IGBT", "use a JFET or a VDMOS in its place"),
            b'o' | b'p' | b'y' => ("a lossy or coupled line", "use a `T` line with resistors"),
            b'n' => ("a compiled device", "use a `.model` or `.subckt` of the part"),
            _ => {
                let error = name.error(format!("`{}` starts no element or command", name.quoted()));
                return Err(error.help("start a comment with `*`, and a continued line with `+`"));
            }
        };
        let message = format!("{} is {kind}, which is not supported", name.quoted());
        Err(name.error(message).help(remedy))
    }

    /// Whether a transistor's optional bulk or substrate node comes before its model.
    fn at_fourth_terminal(&self, mut text: Cursor<'a>, instance: usize) -> bool {
        let is_model = |word: Cursor<'a>| self.find_model(word.rest(), instance).is_some();
        let first = text.word();
        text.has_more() && !text.at_assignment() && (is_model(text.word()) || !is_model(first))
    }

    /// Compiles every element that has been placed.
    pub fn read_parts(&mut self) -> Result<Vec<Part>> {
        let mut parts = Vec::with_capacity(self.placed.len());
        let has_functions = self.instances.iter().any(|instance| !instance.functions.is_empty());
        for index in 0..self.placed.len() {
            let nodes = std::mem::take(&mut self.placed[index].nodes);
            let placed = Placed { nodes, ..self.placed[index].clone() };
            let location = placed.card.location();
            let circuit = Formula::Value(self.globals.first);
            let may_feel_heat = has_functions
                || ["temp", "vt"].iter().any(|name| placed.rest.rest().contains(name));
            let temperature =
                may_feel_heat.then(|| self.values.push(circuit, location.clone())).transpose()?;
            let at = Context { temperature, ..Context::of(placed.instance) };
            self.memories = Some(Vec::new());
            let (device, block, model) = self.read_part(&placed, at)?;
            let memories = self.memories.take().unwrap_or_default();
            let name = Arc::clone(&self.names.elements[index]);
            let nodes = placed.nodes;
            parts.push(Part { name, nodes, device, block, model, memories, temperature, location });
        }
        if self.dialect() == Dialect::Ltspice {
            self.add_winding_resistances(&parts);
        }
        Ok(parts)
    }

    fn add_winding_resistances(&mut self, parts: &[Part]) {
        let mut is_lone: Vec<_> = parts
            .iter()
            .map(|part| part.device.family().is_some_and(|family| family.letter == b'l'))
            .collect();
        for part in parts {
            if let Device::Coupling(inductors) = &part.device {
                inductors.iter().for_each(|&inductor| is_lone[inductor] = false);
            }
        }
        let lone = parts.iter().zip(is_lone).filter(|(_, is_lone)| *is_lone);
        for slot in lone.filter_map(|(part, _)| part.block.slot("rser")) {
            if self.values.nominal[slot].is_nan() {
                self.values.nominal[slot] = LTSPICE_WINDING_RESISTANCE;
            }
        }
    }

    fn read_part(&mut self, placed: &Placed<'a>, at: Context<'_, 'a>) -> Result<Reading> {
        let text = &mut { placed.rest };
        let reading = match placed.name.rest().as_bytes()[0] {
            b'r' => self.passive(Device::Resistor, placed, text, at)?,
            b'c' => self.passive(Device::Capacitor, placed, text, at)?,
            b'l' => self.passive(Device::Inductor, placed, text, at)?,
            b'k' => self.coupling(placed, text, at)?,
            b'v' => self.source(Output::Voltage, placed, text, at)?,
            b'i' => match self.dependent_current(placed, text, at)? {
                Some(reading) => reading,
                None => self.source(Output::Current, placed, text, at)?,
            },
            b'b' => self.behavioural_source(placed, text, at)?,
            b'e' | b'f' | b'g' | b'h' => self.controlled_source(placed, text, at)?,
            letter => self.device(letter, placed, text, at)?,
        };
        self.read_fields(reading.1, text, at)?;
        Ok(reading)
    }

    fn passive(
        &mut self,
        device: Device,
        placed: &Placed<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Reading> {
        let block = self.block(device.family().unwrap_or(&passive::RESISTOR).element);
        let (name, mut model, mut value) = (placed.name, None, None);
        let mut saturating = None;
        // Most cards hold a number and no more, and a thermal mesh has very many of them.
        text.skip_space();
        if let Some((number, length)) = leading_number(text.rest())
            && length == text.rest().len()
            && !text.written().contains('M')
        {
            value = Some((Formula::Constant(number), *text));
            text.advance(length);
        }
        while text.has_more() {
            let word = text.peek_word().rest();
            let is_field =
                text.at_assignment() || (is_known(block, word) && !self.is_parameter(word, at));
            let names_value = text.at_assignment() && block.slot(word) == Some(block.first);
            if let Some((family, x)) =
                saturating_form(&device, word).filter(|_| text.at_assignment())
            {
                let keyword = text.word();
                text.eat("=");
                // A charge or a flux has no memory of its own.
                let memories = self.memories.take();
                let law = self.expression(text, Context { arguments: &[("x", x)], ..at })?;
                (self.memories, saturating) = (memories, Some(Device::Other(family, "", law)));
                value = value.or(Some((Formula::Constant(1.0), keyword)));
            } else if names_value
                || (value.is_none() && !is_field && !self.is_passive_model(word, at))
            {
                let start = *text;
                let formula = if names_value {
                    text.name();
                    text.eat("=");
                    self.expression(text, at)?
                } else {
                    self.item(text, at)?
                };
                value = Some((formula, start.until(text)));
                // Catalogue data that follows is now free to hold numbers.
                self.values.nominal[block.first] = 0.0;
            } else if model.is_none() && self.is_passive_model(word, at) {
                model = Some(self.model(name, text, at.instance)?);
            } else {
                self.read_assignment(block, text, at)?;
            }
        }
        match value {
            Some((resistance, _))
                if !resistance.is_fixed() && matches!(device, Device::Resistor) =>
            {
                let block = self.block(&tables::CONTROLLED_SOURCE);
                return Ok((varying_resistor(&placed.nodes, resistance), block, None));
            }
            Some((capacitance, written))
                if !capacitance.is_fixed() && matches!(device, Device::Capacitor) =>
            {
                if self.values.nominal[block.first..][1..block.table.fields.len()]
                    .iter()
                    .any(|field| !field.is_nan())
                {
                    return Err(written
                        .error("a capacitance that varies takes no other field")
                        .help("write its charge as `Q=`, in which x is its voltage"));
                }
                let voltage = Formula::Voltage(placed.nodes[0], placed.nodes[1]);
                let slew = self.remember(Memory::Derivative, vec![voltage], written)?;
                let block = self.block(&tables::CONTROLLED_SOURCE);
                return Ok((
                    Device::Controlled(Output::Current, capacitance.times(slew)),
                    block,
                    None,
                ));
            }
            Some((formula, written)) => {
                self.values.nominal[block.first] = NOT_GIVEN;
                self.set(block, "value", formula, written)?;
                if self.values.nominal[block.first] == 0.0 && at.instance == 0 {
                    let open = matches!(device, Device::Capacitor);
                    let taken = if open { "an open circuit" } else { "a short circuit" };
                    let message = format!("{} is zero, and is taken as {taken}", name.quoted());
                    self.warn(written, message, "give it its value, unless that is what you mean");
                }
            }
            None if model.is_some_and(|model| {
                !self.values.nominal[self.models[model].block.first].is_nan()
            }) => {}
            None => {
                let error = name.error(format!("{} has no value", name.quoted()));
                return Err(
                    error.help("write its two nodes and then its value, like `R1 a b 4.7k`")
                );
            }
        }
        Ok((saturating.unwrap_or(device), block, model))
    }

    fn is_passive_model(&self, word: &str, at: Context<'_, 'a>) -> bool {
        word.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && self.find_model(word, at.instance).is_some()
            && !self.is_parameter(word, at)
    }

    fn coupling(
        &mut self,
        placed: &Placed<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Reading> {
        let (block, name) = (self.block(&tables::COUPLING), placed.name);
        let mut inductors = Vec::new();
        while text.peek_word().rest().starts_with('l') && !self.is_last_word_a_parameter(*text, at)
        {
            let winding = text.word();
            let inductor = self.element(winding, at)?;
            if self.placed[inductor].rest.rest().replace(' ', "").contains("flux=") {
                let message = format!("{} has a `Flux=`, and cannot be coupled", winding.quoted());
                return Err(winding
                    .error(message)
                    .help("couple linear windings, and put the saturating inductor across one"));
            }
            if inductors.contains(&inductor) {
                let message = format!("{} couples {} to itself", name.quoted(), winding.quoted());
                return Err(winding.error(message).help("name each inductor once"));
            }
            inductors.push(inductor);
        }
        if inductors.len() < 2 || !text.has_more() {
            let error = name
                .error(format!("{} needs two inductors or more, and a coefficient", name.quoted()));
            return Err(error.help("write it like `K1 L1 L2 0.98`; a core model is not supported"));
        }
        if !text.at_assignment() {
            self.read_field(block, "value", text, at)?;
        }
        Ok((Device::Coupling(inductors), block, None))
    }

    fn is_last_word_a_parameter(&self, mut text: Cursor<'a>, at: Context<'_, 'a>) -> bool {
        self.is_parameter(text.word().rest(), at) && !text.has_more()
    }

    /// Reads an element of any family that is not read in a way of its own.
    fn device(
        &mut self,
        letter: u8,
        placed: &Placed<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Reading> {
        let law = match letter {
            b's' | b'w' => self.control(letter == b's', text, at)?,
            _ => Formula::Constant(0.0),
        };
        // No junction to a bipolar transistor's substrate is modelled.
        if letter == b'q' && self.at_fourth_terminal(*text, at.instance) {
            text.word();
        }
        let (kind, family, model) = match devices::of_letter(letter).next() {
            Some(family) if family.types.is_empty() => ("", family, None),
            Some(Family { model: None, .. }) => {
                let written = text.word();
                let found = devices::types(false).find(|each| each.0 == written.rest());
                let (kind, family) = found.ok_or_else(|| unknown_special(placed.name, None))?;
                (kind, family, None)
            }
            _ => {
                let model = self.model(placed.name, text, at.instance)?;
                (self.models[model].kind, self.models[model].family, Some(model))
            }
        };
        let (block, next) = (self.block(family.element), text.peek_name());
        let is_value = next.is_empty() || (self.is_parameter(next, at) && !text.at_assignment());
        if block.slot("area").is_some() && text.has_more() && is_value {
            self.read_field(block, "area", text, at)?;
        }
        Ok((Device::Other(family, kind, law), block, model))
    }
}

/// The error for an `A` device whose type is not its ninth word, but perhaps another.
fn unknown_special(name: Cursor<'_>, place: Option<usize>) -> Error {
    match place {
        Some(nodes) => name
            .error(format!("{} has {nodes} nodes, and needs 8", name.quoted()))
            .help("give five inputs, two outputs and the common, with unused ones on the common"),
        None => name
            .error(format!("{} is an `A` device of a type that is not supported", name.quoted()))
            .help(format!(
                "the types are {}; for any other, {CONTROLLER_REMEDY}",
                devices::list_types(false)
            )),
    }
}

/// The family of a `Q=` or a `Flux=`, and what x means in it.
fn saturating_form(device: &Device, keyword: &str) -> Option<(&'static Family, Formula)> {
    match (device, keyword) {
        (Device::Capacitor, "q") => {
            let voltage = Formula::Local(passive::PLATE).minus(Formula::Local(Node::Pin(1)));
            Some((&passive::CHARGE, voltage))
        }
        (Device::Inductor, "flux") => Some((&passive::FLUX, Formula::Local(passive::OWN_CURRENT))),
        _ => None,
    }
}

/// A resistor whose value is an expression of time, voltages or currents.
pub(super) fn varying_resistor(nodes: &[NodeId], resistance: Formula) -> Device {
    let voltage = Formula::Voltage(nodes[0], nodes[1]);
    Device::Controlled(Output::Current, Formula::binary(Binary::Divide, voltage, resistance))
}
