//! A thermal model, with what the options put in place of its own loads.

use std::path::Path;

use crate::analysis::Notes;
use crate::analysis::options::quantity;
use crate::error::{Error, Result};
use crate::input::document::Setting;
use crate::study::thermal::ModelFile;
use crate::thermal::{AMBIENT, Network, Place, Solver};
use crate::units::{self, Dimension};

pub(super) struct Overrides {
    pub ambient: Option<f64>,
    pub heat: Vec<(Place, f64)>,
}

pub(super) fn settings(set: &[String]) -> Result<Vec<Setting>> {
    set.iter().map(|each| Setting::parse("‹set›", each)).collect()
}

pub(super) fn read(
    path: &Path,
    set: &[String],
    ambient: &Option<String>,
    heat: &[String],
    notes: &mut Notes,
) -> Result<(ModelFile, Overrides)> {
    let mut file = ModelFile::read(path, &settings(set)?, notes.files())?;
    notes.title(&file.name);
    notes.warn_all(file.model.warnings.clone());
    let network = file.model.network();
    let heat = heat.iter().map(|argument| {
        let (place, power) = placed("heat", argument, "4 W", network)?;
        if network.is_fixed(place) {
            let name = network.name(place);
            return Err(Error::input(format!("‹heat›: `{name}` is held at a temperature"))
                .help("put the heat into a free node"));
        }
        Ok((place, units::parse(power, Dimension::POWER).map_err(|error| error.context("‹heat›"))?))
    });
    let heat: Vec<(Place, f64)> = heat.collect::<Result<_>>()?;
    let ambient = quantity("ambient", ambient, Dimension::TEMPERATURE)?;
    if ambient.is_some() && !network.feels_ambient() {
        return Err(Error::input("‹ambient›: nothing in this model is linked to the ambient")
            .help("name the node that stands for the room `ambient`"));
    }
    file.mapping.knows_ambient |= ambient.is_some();
    let is_replaced = |place: Place| {
        heat.iter().any(|heat| heat.0 == place)
            || (ambient.is_some() && place == Place::Node(AMBIENT))
    };
    file.mapping.loads.retain(|load| !is_replaced(load.place));
    Ok((file, Overrides { ambient, heat }))
}

impl Overrides {
    pub fn apply(&self, mut solver: Solver) -> Solver {
        solver.set_ambient(self.ambient.unwrap_or(solver.ambient()));
        self.heat.iter().for_each(|&(place, watts)| solver.set_heat(place, watts));
        solver
    }
}

/// The place that an option's `NODE=VALUE` names, and its value.
pub(super) fn placed<'a>(
    option: &str,
    argument: &'a str,
    example: &str,
    network: &Network,
) -> Result<(Place, &'a str)> {
    let (name, value) = split(option, argument, example)?;
    Ok((network.place(name).map_err(|error| error.context(format!("‹{option}›")))?, value))
}

pub(super) fn split<'a>(
    option: &str,
    argument: &'a str,
    example: &str,
) -> Result<(&'a str, &'a str)> {
    let (name, value) = argument.split_once('=').ok_or_else(|| {
        Error::input(format!("‹{option}› needs a node, `=` and a value"))
            .help(format!("as in ‹{option}› \"junction={example}\""))
    })?;
    Ok((name.trim(), value.trim()))
}
