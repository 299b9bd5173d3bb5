//! The numbers of a model or a study that a fit may change, and the same with new values for them.

use std::sync::Arc;

use super::Study;
use super::thermal::file::Origin;
use super::thermal::{Calibrated, ModelFile, ThermalModel, export, measurements};
use crate::cosim::Lamp;
use crate::error::{Error, Result};
use crate::fit::thermal::Mapping;
use crate::fit::thermal::calibration::Calibration;
use crate::input::document::{Document, Input, Value, suggest};
use crate::spice::netlist::{ElementId, Kind, Netlist};
use crate::thermal::spice::Translation;
use crate::thermal::{Network, Solver};
use crate::units::Dimension;

/// The keys that are fitted when none are named.
const USUAL_KEYS: [&str; 3] = ["resistance", "conductance", "coefficient"];
/// And those that only a time log can show.
const STORAGE_KEYS: [&str; 4] = ["capacity", "time_constant", "mass", "volume"];
/// How the keys of a study's thermal model begin.
const IN_STUDY: &str = "thermal.model.";
/// The other tables of a study whose numbers a reading can depend on.
const LAMP_TABLES: [&str; 6] = ["driver", "parts", "leds", "ageing", "optics", "cores"];

enum Slot {
    Key(Box<Input>),
    Element(ElementId),
}

pub(crate) struct Tunable {
    /// A key as an override takes it, or a SPICE element.
    pub name: String,
    pub value: f64,
    pub dimension: Dimension,
    /// Whether it belongs to the thermal model.
    pub is_thermal: bool,
    is_usual: bool,
    slot: Slot,
}

/// What to fit.
#[derive(Default)]
pub(crate) struct Wanted<'a> {
    /// Else what the file names; else what the measurements below can show.
    pub names: &'a [String],
    /// Shows resistances.
    pub has_temperatures: bool,
    /// Shows capacities.
    pub is_log: bool,
    /// Shows the driver's efficiency.
    pub has_input_power: bool,
    /// Shows the LEDs' efficacy.
    pub has_flux: bool,
    /// A sensor on one of these parts shows its thermal resistance; `None` stands for an LED.
    pub parts: Vec<Option<&'a str>>,
}

pub(crate) struct Tuning {
    study: Option<Study>,
    /// The thermal model's own file, unless that is a table of the study.
    origin: Option<Origin>,
    pub tunables: Vec<Tunable>,
}

impl Tuning {
    pub fn of_model(file: &ModelFile, wanted: &Wanted<'_>) -> Result<Self> {
        let (tunables, model) = match &file.origin {
            Origin::Toml(document) => (keys(document, "", wanted), Some(document.root())),
            Origin::Spice(netlist) => (elements(netlist, wanted), None),
        };
        Ok(Self {
            study: None,
            origin: Some(file.origin.clone()),
            tunables: choose(tunables, model, wanted)?,
        })
    }

    pub fn of_study(study: &Study, wanted: &Wanted<'_>) -> Result<Self> {
        let mut study = study.clone();
        for name in wanted.names.iter().filter(|name| name.starts_with("driver.values.")) {
            study.input(name)?;
        }
        let model = &study.root()["thermal"]["model"];
        let origin = model
            .as_path()
            .map(|path| ModelFile::read(path, &[], model.files()))
            .transpose()?
            .map(|file| file.origin);
        let mut tunables = match &origin {
            Some(Origin::Spice(netlist)) => elements(netlist, wanted),
            Some(Origin::Toml(_)) => {
                return Err(model
                    .error("a study can fit a TOML model only if its name ends in .toml")
                    .help("rename the file"));
            }
            None => keys(study.document(), IN_STUDY, wanted),
        };
        tunables.extend(lamp_keys(study.document(), wanted));
        let tunables = choose(tunables, Some(model), wanted)?;
        Ok(Self { study: Some(study), origin, tunables })
    }

    pub fn starts(&self) -> Vec<f64> {
        self.tunables.iter().map(|tunable| tunable.value).collect()
    }

    /// The thermal model with one of `values` for each tunable.
    pub fn solver(&self, values: &[f64]) -> Result<Solver> {
        let of_table = |table: &Value| Ok(ThermalModel::from_table(table)?.solver);
        match (&self.origin, &self.study) {
            (Some(Origin::Toml(document)), _) => of_table(self.set(document, values, true)?.root()),
            (Some(Origin::Spice(netlist)), _) => {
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
            (None, _) => of_table(
                &self.set(self.study()?.document(), values, true)?.root()["thermal"]["model"],
            ),
        }
    }

    /// The study's lamp with those values.
    pub fn lamp(&self, values: &[f64]) -> Result<Lamp> {
        let study = self.study()?;
        let mut lamp = study.rebuilt(self.set(study.document(), values, false)?)?.lamp()?;
        if self.origin.is_some() {
            lamp.thermal = Arc::new(self.solver(values)?);
        }
        Ok(lamp)
    }

    fn study(&self) -> Result<&Study> {
        self.study.as_ref().ok_or_else(|| Error::input("a thermal model alone has no lamp"))
    }

    /// What was read, with the fitted values. `source` names the measurements.
    pub fn calibrated(
        &self,
        calibration: &Calibration,
        source: &str,
        remark: &str,
    ) -> Result<Calibrated> {
        let values = calibration.values();
        let document = match (&self.study, &self.origin) {
            (Some(study), _) => Some(study.document()),
            (None, Some(Origin::Toml(document))) => Some(document),
            (None, _) => None,
        };
        let network = match self.origin {
            Some(Origin::Spice(_)) => Some(export::spice(&self.solver(&values)?, remark)),
            _ => None,
        };
        let inputs = self.tunables.iter().map(|tunable| match &tunable.slot {
            Slot::Key(input) => Some(&**input),
            Slot::Element(_) => None,
        });
        let document = document.map(|document| self.set(document, &values, false)).transpose()?;
        Ok(Calibrated::new(
            document,
            network,
            &inputs.collect::<Vec<_>>(),
            calibration,
            source,
            remark,
        )
        .without(self.study.iter().flat_map(|study| study.replaced_loads()).collect()))
    }

    fn set(&self, document: &Document, values: &[f64], only_thermal: bool) -> Result<Document> {
        let mut document = document.clone();
        for (tunable, &value) in self.tunables.iter().zip(values) {
            if let Slot::Key(input) = &tunable.slot
                && (tunable.is_thermal || !only_thermal)
            {
                document.set(input, value)?;
            }
        }
        Ok(document)
    }
}

impl Study {
    /// What its thermal model says of measurements, on `network` or one that extends it.
    pub fn mapping(&self, network: &Network) -> Result<Mapping> {
        let table = self.root()["thermal"]["model"].get("measurements");
        Ok(table.map(|table| measurements::read(table, network)).transpose()?.unwrap_or_default())
    }
}

/// A name that fits anything in the thermal model picks nothing outside it.
fn choose(
    mut tunables: Vec<Tunable>,
    model: Option<&Value>,
    wanted: &Wanted<'_>,
) -> Result<Vec<Tunable>> {
    let listed =
        model.and_then(|model| model.get("measurements")).map(|table| table["fit"].items());
    let asked: Vec<(&str, Option<&Value>)> = if wanted.names.is_empty() {
        listed.unwrap_or_default().iter().map(|name| (name.text(), Some(name))).collect()
    } else {
        wanted.names.iter().map(|name| (name.as_str(), None)).collect()
    };
    let mut is_chosen: Vec<bool> =
        tunables.iter().map(|each| asked.is_empty() && each.is_usual).collect();
    for (name, written) in asked {
        let Some(first) = tunables.iter().find(|tunable| tunable.is_named(name)) else {
            let known: Vec<&str> = tunables.iter().map(|tunable| tunable.name.as_str()).collect();
            let error = Error::input(format!("the model has nothing to fit called `{name}`"))
                .help(suggest(name, &known));
            return Err(written.iter().fold(error, |error, name| error.at(name.location())));
        };
        for (is_chosen, tunable) in is_chosen.iter_mut().zip(&tunables) {
            *is_chosen |= tunable.is_named(name) && tunable.is_thermal == first.is_thermal;
        }
    }
    let mut is_chosen = is_chosen.into_iter();
    tunables.retain(|_| is_chosen.next().unwrap_or(false));
    match (tunables.is_empty(), wanted.has_temperatures) {
        (false, _) => Ok(tunables),
        (true, true) => Err(Error::input("the model states no resistance or capacity to fit")
            .help("name another of its numbers with ‹fit›, as in ‹fit=links.1.convection.area›")),
        (true, false) => Err(Error::input(
            "the table has no temperatures, so nothing is fitted unless it is named",
        )
        .help("name a number of the study with ‹fit›, as in ‹fit=decay.rate›")),
    }
}

impl Tunable {
    fn of_key(input: Input, is_thermal: bool, is_usual: bool) -> Option<Self> {
        let is_number = !input.is_integer && input.dimension != Dimension::TEMPERATURE;
        let is_stated =
            !input.key.split('.').any(|part| part.starts_with("valid_") || part == "uncertainties");
        (is_number && is_stated && input.value > 0.0).then(|| Self {
            name: input.key.clone(),
            value: input.value,
            dimension: input.dimension,
            is_thermal,
            is_usual,
            slot: Slot::Key(Box::new(input)),
        })
    }

    /// By the end of its key, or if it is fitted as a rule, by any run of the key's parts.
    fn is_named(&self, name: &str) -> bool {
        let [own, name] =
            [&self.name, name].map(|text| format!(".{}.", text.to_lowercase().replace('"', "")));
        own.ends_with(&name) || (self.is_usual && own.contains(&name))
    }
}

/// Those of a thermal model, whose keys begin with `prefix`.
fn keys(document: &Document, prefix: &str, wanted: &Wanted<'_>) -> Vec<Tunable> {
    let tunable = |input: Input| {
        let key = input.key.strip_prefix(prefix)?;
        let (section, last) = (key.split('.').next()?, key.rsplit('.').next()?);
        // A new size would move the mesh under the sensors.
        let is_fittable = ["nodes", "links", "materials"].contains(&section)
            || (section == "geometry" && input.dimension != Dimension::LENGTH);
        let is_usual = (wanted.has_temperatures && USUAL_KEYS.contains(&last))
            || (wanted.is_log && STORAGE_KEYS.contains(&last));
        (is_fittable && last != "total").then(|| Tunable::of_key(input.clone(), true, is_usual))?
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

/// Those of a study outside its thermal model.
fn lamp_keys(document: &Document, wanted: &Wanted<'_>) -> Vec<Tunable> {
    let tunable = |input: Input| {
        let key = input.key.to_lowercase().replace('"', "");
        let is_usual = match key.split('.').collect::<Vec<_>>()[..] {
            ["driver", "efficiency"] => wanted.has_input_power,
            ["leds", .., "efficacy" | "efficiency", "value" | "eta0"] => wanted.has_flux,
            ["leds", .., "thermal_resistance"] => wanted.parts.contains(&None),
            ["parts", name, "thermal_resistance"] => {
                wanted.parts.iter().flatten().any(|part| part.eq_ignore_ascii_case(name))
            }
            [table, ..] if LAMP_TABLES.contains(&table) => false,
            _ => return None,
        };
        Tunable::of_key(input, false, is_usual)
    };
    document.inputs().into_iter().filter_map(tunable).collect()
}

fn elements(netlist: &Netlist, wanted: &Wanted<'_>) -> Vec<Tunable> {
    let each = netlist.elements.iter().enumerate().filter_map(|(id, element)| {
        let (value, dimension, is_usual) = match &element.kind {
            Kind::Resistor { resistance, .. } => {
                (*resistance, Dimension::THERMAL_RESISTANCE, wanted.has_temperatures)
            }
            Kind::Capacitor(capacitor) => {
                (capacitor.capacitance, Dimension::HEAT_CAPACITY, wanted.is_log)
            }
            _ => return None,
        };
        let (name, slot) = (element.name.to_string(), Slot::Element(id));
        (value > 0.0).then_some(Tunable {
            name,
            value,
            dimension,
            is_thermal: true,
            is_usual,
            slot,
        })
    });
    each.collect()
}
