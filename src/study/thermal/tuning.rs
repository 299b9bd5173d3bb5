//! The numbers of a model file that a fit may change, and the model with new values for them.

use std::sync::Arc;

use super::file::Origin;
use super::{ModelFile, ThermalModel, export};
use crate::error::{Error, Result};
use crate::input::document::{Document, Input, Value, suggest};
use crate::spice::netlist::{ElementId, Kind, Netlist};
use crate::thermal::Solver;
use crate::thermal::spice::Translation;
use crate::units::Dimension;

/// The keys that are fitted when none are named.
const USUAL_KEYS: [&str; 3] = ["resistance", "conductance", "coefficient"];
/// And those that only a time log can show.
const STORAGE_KEYS: [&str; 4] = ["capacity", "time_constant", "mass", "volume"];

enum Slot {
    Key(Box<Input>),
    Element(ElementId),
}

pub(crate) struct Tunable {
    /// A key as an override takes it, or a SPICE element.
    pub name: String,
    pub value: f64,
    pub dimension: Dimension,
    is_usual: bool,
    slot: Slot,
}

pub(crate) struct Tuning<'a> {
    file: &'a ModelFile,
    pub tunables: Vec<Tunable>,
}

impl<'a> Tuning<'a> {
    /// What `wanted` names; else what the file names; else every resistance, and every capacity
    /// if the data are `over_time`.
    pub fn choose(file: &'a ModelFile, wanted: &[String], over_time: bool) -> Result<Self> {
        let (mut tunables, own) = match &file.origin {
            Origin::Toml(document) => {
                let listed = document.root().get("measurements").map(|table| table["fit"].items());
                (keys(document, over_time), listed.unwrap_or_default())
            }
            Origin::Spice(netlist) => (elements(netlist, over_time), &[][..]),
        };
        let asked: Vec<(&str, Option<&Value>)> = if wanted.is_empty() {
            own.iter().map(|name| (name.text(), Some(name))).collect()
        } else {
            wanted.iter().map(|name| (name.as_str(), None)).collect()
        };
        for (name, written) in &asked {
            if !tunables.iter().any(|tunable| tunable.is_named(name)) {
                let known: Vec<&str> =
                    tunables.iter().map(|tunable| tunable.name.as_str()).collect();
                let error = Error::input(format!("the model has nothing to fit called `{name}`"))
                    .help(suggest(name, &known));
                return Err(written.iter().fold(error, |error, name| error.at(name.location())));
            }
        }
        tunables.retain(|tunable| match asked[..] {
            [] => tunable.is_usual,
            _ => asked.iter().any(|(name, _)| tunable.is_named(name)),
        });
        if tunables.is_empty() {
            return Err(Error::input("the model states no resistance or capacity to fit").help(
                "name another of its numbers with ‹fit›, as in ‹fit=links.1.convection.area›",
            ));
        }
        Ok(Self { file, tunables })
    }

    /// The model with one of `values` for each tunable.
    pub fn solver(&self, values: &[f64]) -> Result<Solver> {
        match &self.file.origin {
            Origin::Toml(document) => {
                Ok(ThermalModel::from_table(self.set(document, values)?.root())?.solver)
            }
            Origin::Spice(netlist) => {
                let mut netlist = netlist.clone();
                for (tunable, &value) in self.tunables.iter().zip(values) {
                    let Slot::Element(id) = tunable.slot else { continue };
                    match &mut netlist.elements[id].kind {
                        Kind::Resistor { resistance, .. } => *resistance = value,
                        Kind::Capacitor(capacitor) => capacitor.capacitance = value,
                        _ => {}
                    }
                }
                Solver::new(Arc::new(Translation::of(&netlist)?.network))
            }
        }
    }

    /// That model as a file of the kind that was read.
    pub fn written(&self, values: &[f64], remark: &str) -> Result<(export::Format, String)> {
        Ok(match &self.file.origin {
            Origin::Toml(document) => {
                let text = self.set(document, values)?.to_toml();
                (export::Format::Toml, export::comment("#", remark) + &text)
            }
            Origin::Spice(_) => {
                (export::Format::Spice, export::spice(&self.solver(values)?, remark))
            }
        })
    }

    fn set(&self, document: &Document, values: &[f64]) -> Result<Document> {
        let mut document = document.clone();
        for (tunable, &value) in self.tunables.iter().zip(values) {
            if let Slot::Key(input) = &tunable.slot {
                document.set(input, value)?;
            }
        }
        Ok(document)
    }
}

impl Tunable {
    /// By the end of its key, or if it is fitted as a rule, by any run of the key's parts.
    fn is_named(&self, name: &str) -> bool {
        let [own, name] = [&self.name, name].map(|text| format!(".{}.", text.to_lowercase()));
        own.ends_with(&name) || (self.is_usual && own.contains(&name))
    }
}

fn keys(document: &Document, over_time: bool) -> Vec<Tunable> {
    let tunable = |input: Input| {
        let (section, last) = (input.key.split('.').next()?, input.key.rsplit('.').next()?);
        // A new size would move the mesh under the sensors.
        let is_fittable = ["nodes", "links", "materials"].contains(&section)
            || (section == "geometry" && input.dimension != Dimension::LENGTH);
        let is_number = !input.is_integer && input.dimension != Dimension::TEMPERATURE;
        (is_fittable && is_number && input.value > 0.0 && last != "total").then(|| Tunable {
            name: input.key.clone(),
            value: input.value,
            dimension: input.dimension,
            is_usual: USUAL_KEYS.contains(&last) || (over_time && STORAGE_KEYS.contains(&last)),
            slot: Slot::Key(Box::new(input.clone())),
        })
    };
    let inputs = document.inputs();
    // A table that states its total is a datasheet's, and a fit would contradict that total.
    let checked: Vec<String> = inputs
        .iter()
        .filter_map(|input| Some(format!("{}.", input.key.strip_suffix(".total")?)))
        .collect();
    let is_open = |input: &Input| !checked.iter().any(|link| input.key.starts_with(link));
    inputs.into_iter().filter(is_open).filter_map(tunable).collect()
}

fn elements(netlist: &Netlist, over_time: bool) -> Vec<Tunable> {
    let each = netlist.elements.iter().enumerate().filter_map(|(id, element)| {
        let (value, dimension, is_usual) = match &element.kind {
            Kind::Resistor { resistance, .. } => (*resistance, Dimension::THERMAL_RESISTANCE, true),
            Kind::Capacitor(capacitor) => {
                (capacitor.capacitance, Dimension::HEAT_CAPACITY, over_time)
            }
            _ => return None,
        };
        let (name, slot) = (element.name.to_string(), Slot::Element(id));
        (value > 0.0).then_some(Tunable { name, value, dimension, is_usual, slot })
    });
    each.collect()
}
