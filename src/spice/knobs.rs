//! Names the values of a netlist that ageing, tolerances and `--set` may change.

use rustc_hash::FxHashSet;

use super::compiled::{Device, Knob, Output, Part, Shape};
use super::cursor::suggest;
use super::deck::Deck;
use super::fields::Block;
use super::formula::Slot;
use super::netlist::ElementId;
use crate::error::{Error, Result};
use crate::units::Dimension;

impl Knob {
    fn shared(slot: Slot) -> Self {
        Self { slot, only: None }
    }
}

impl Part {
    fn blocks(&self) -> impl Iterator<Item = Block> {
        let waveform = match &self.device {
            Device::Source(_, shape) => shape.block(),
            _ => None,
        };
        waveform.into_iter().chain([self.block])
    }

    /// The slot that its bare name means: a sine's amplitude, a pulse's level, a resistance.
    fn main_slot(&self) -> Option<Slot> {
        match &self.device {
            Device::Source(_, shape) if matches!(**shape, Shape::Dc) => Some(self.block.first),
            Device::Source(_, shape) => shape.block().map(|block| block.first + 1),
            _ => self.block.slot("value"),
        }
    }
}

impl Deck {
    /// Finds a value by its name: a `.param`, an element, `element.field` or `model.parameter`.
    pub fn knob(&self, name: &str) -> Result<Knob> {
        let name = name.trim().to_ascii_lowercase();
        let spelled = self.names.spelled(&name);
        let parameter = self.names.parameters.iter().find(|(known, _)| *known == spelled);
        let found = (parameter.map(|(_, slot)| Knob::shared(*slot)))
            .or_else(|| self.element_knob(self.names.find_element(&name)?, "value"))
            .or_else(|| self.globals.slot(&name).map(Knob::shared))
            .or_else(|| self.field_knob(&spelled));
        match found {
            Some(knob) if self.nominal(knob).is_nan() => {
                let error = Error::input(format!("the netlist does not state {name}"));
                Err(error.help("write it on its card, so that it has a value to start from"))
            }
            Some(knob) => Ok(knob),
            None => {
                let known = self.knobs();
                let error = Error::input(format!("the netlist has no value named {name}"));
                let remedy = "name a `.param`, an element, or a field as in C1.rser or white.is";
                Err(suggest(error, &name, known.iter().map(|(name, _)| name.as_str()), remedy))
            }
        }
    }

    fn field_knob(&self, name: &str) -> Option<Knob> {
        let (owner, field) = name.rsplit_once('.')?;
        let model = self.models.iter().find(|model| model.name == owner);
        let of_model = model.and_then(|model| model.block.slot(field)).map(Knob::shared);
        of_model.or_else(|| self.element_knob(self.names.find_element(owner)?, field))
    }

    /// An element's `value`, another of its fields, or a parameter of its model for it alone.
    pub fn element_knob(&self, element: ElementId, field: &str) -> Option<Knob> {
        let part = &self.parts[element];
        if field == "value" {
            return part.main_slot().map(Knob::shared);
        }
        let own = part.blocks().find_map(|block| block.slot(field));
        let of_model = part.model.and_then(|model| self.models[model].block.slot(field));
        // A diode's `n` and `m` are its model's, unless its own card states them.
        match (own, of_model) {
            (Some(own), Some(_)) if !self.values.nominal[own].is_nan() => Some(Knob::shared(own)),
            (_, Some(slot)) => Some(Knob { slot, only: Some(element) }),
            (own, None) => own.map(Knob::shared),
        }
    }

    /// Each block of fields, with its owner's name and the part that it belongs to.
    fn blocks(&self) -> impl Iterator<Item = (&str, Block, Option<&Part>)> {
        let parts = self.parts.iter();
        let of_parts =
            parts.flat_map(|part| part.blocks().map(move |block| (&*part.name, block, Some(part))));
        of_parts.chain(self.models.iter().map(|model| (model.name.as_str(), model.block, None)))
    }

    /// The name and default of the field that a knob is, and its part; `None` for a `.param`.
    fn field(&self, knob: Knob) -> Option<(&'static str, f64, Option<&Part>)> {
        self.blocks().chain([("", self.globals, None)]).find_map(|(_, block, part)| {
            let (name, default, _) = block.table.fields.get(knob.slot.checked_sub(block.first)?)?;
            Some((*name, *default, part))
        })
    }

    /// A knob's value in the netlist, in the unit of [`Self::dimension`].
    pub fn nominal(&self, knob: Knob) -> f64 {
        match self.values.nominal[knob.slot] {
            unstated if unstated.is_nan() => self.field(knob).map_or(unstated, |field| field.1),
            value => value,
        }
    }

    /// A knob's value once `set` is applied.
    pub fn value(&self, knob: Knob, set: &[(Knob, f64)]) -> Result<f64> {
        Ok(self.values_of(&[knob], set, &[])?[0])
    }

    /// How many LEDs a diode's own card says that it stands for: in series (`n`), and side by side (`m`).
    pub fn multiplicity(&self, diode: ElementId) -> [f64; 2] {
        let own = |field| self.parts[diode].block.slot(field).map(|slot| self.values.nominal[slot]);
        ["n", "m"].map(|field| own(field).filter(|count| !count.is_nan()).unwrap_or(1.0))
    }

    /// What kind of quantity a knob is. A `.param` has no unit, and nor has a value that SPICE does
    /// not write in SI units: a temperature in °C, a band gap in eV, a phase in degrees.
    pub fn dimension(&self, knob: Knob) -> Dimension {
        let Some((name, _, part)) = self.field(knob) else { return Dimension::NUMBER };
        match (name, part.map(|part| &part.device)) {
            ("value", Some(Device::Resistor)) => Dimension::RESISTANCE,
            ("value", Some(Device::Capacitor)) => Dimension::CAPACITANCE,
            ("value", Some(Device::Inductor)) | ("lser", _) => Dimension::INDUCTANCE,
            (
                "value" | "initial" | "pulsed" | "offset" | "amplitude",
                Some(Device::Source(output, _)),
            ) => {
                if *output == Output::Voltage {
                    Dimension::VOLTAGE
                } else {
                    Dimension::CURRENT
                }
            }
            (
                "rser" | "rpar" | "rs" | "rd" | "rg" | "rb" | "rc" | "re" | "rds" | "ron" | "roff"
                | "rrev",
                _,
            ) => Dimension::RESISTANCE,
            ("cpar" | "cjo" | "cje" | "cjc" | "cgs" | "cgdmin" | "cgdmax" | "cbd" | "cbs", _) => {
                Dimension::CAPACITANCE
            }
            ("is" | "isr" | "ise" | "isc" | "ikf" | "ikr" | "ibv", _) => Dimension::CURRENT,
            ("vj" | "bv" | "vfwd" | "vrev" | "vto" | "vaf" | "var", _) => Dimension::VOLTAGE,
            ("delay" | "rise" | "fall" | "width" | "period" | "tt" | "tf" | "tr", _) => {
                Dimension::SHORT_TIME
            }
            ("frequency", _) => Dimension::FREQUENCY,
            _ => Dimension::NUMBER,
        }
    }

    /// Every value that the netlist states, by the name that [`Self::knob`] takes.
    pub fn knobs(&self) -> Vec<(String, Knob)> {
        let parameters = self.names.parameters.iter();
        let mut knobs: Vec<_> =
            parameters.map(|(name, slot)| (name.clone(), Knob::shared(*slot))).collect();
        let parameters: FxHashSet<_> =
            self.names.parameters.iter().map(|(name, _)| name.as_str()).collect();
        for (owner, block, part) in self.blocks() {
            for (slot, (field, ..)) in (block.first..).zip(block.table.fields) {
                let is_main = part.and_then(Part::main_slot) == Some(slot);
                if !self.values.nominal[slot].is_nan()
                    && (is_main || *field != "value" || part.is_none())
                {
                    let name = match is_main {
                        true if !parameters.contains(owner) => owner.to_owned(),
                        true => format!("{owner}.value"),
                        false => format!("{owner}.{field}"),
                    };
                    knobs.push((name, Knob::shared(slot)));
                }
            }
        }
        knobs
    }
}
