//! A thermal model file on its own: TOML or SPICE, with what it says of time and of measurements.

use std::path::Path;
use std::sync::Arc;

use super::{MODEL, ThermalModel, measurements, transient};
use crate::error::{Diagnostic, Error, Files, Result, Source};
use crate::fit::thermal::Mapping;
use crate::input::document::{Document, Setting, Value};
use crate::input::text;
use crate::spice::netlist::{Netlist, Transient};
use crate::spice::{Deck, read_plain};
use crate::thermal::Solver;
use crate::thermal::schedule::Schedule;
use crate::thermal::spice::Translation;

#[derive(Clone)]
pub(in crate::study) enum Origin {
    Toml(Document),
    Spice(Netlist),
}

pub(crate) struct ModelFile {
    pub name: String,
    pub model: ThermalModel,
    /// The transient that the file asks for.
    pub schedule: Option<Schedule>,
    pub mapping: Mapping,
    pub(in crate::study) origin: Origin,
}

impl ModelFile {
    pub fn read(path: &Path, settings: &[Setting], files: &Files) -> Result<Self> {
        let source = text::read(path, files)?;
        if is_toml(&source) && has_lamp(&source) {
            return Err(Error::input(format!("{} is a study, and a thermal model is needed here", path.display()))
                .help("give the file that its `thermal.model` names; `lampwear run` gives a study's temperatures"));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if is_toml(&source) {
            return Self::from_document(name, Document::parse(&source, &MODEL, settings)?);
        }
        if let Some(setting) = settings.first() {
            return Err(setting
                .value
                .error("‹set› changes the keys of a TOML model, and this is a SPICE network")
                .help("use ‹heat› or ‹ambient›, or edit the netlist"));
        }
        match read_plain(&source) {
            Some(netlist) => Self::from_netlist(name, netlist, None),
            None => Self::from_deck(name, &Deck::parse(&source, &[])?),
        }
    }

    fn from_document(file_name: String, document: Document) -> Result<Self> {
        let root = document.root();
        let model = ThermalModel::from_table(root)?;
        let schedule = root.get("transient").map(|table| transient::read(table, model.network()));
        let mapping =
            root.get("measurements").map(|table| measurements::read(table, model.network()));
        let (mapping, schedule) = (mapping.transpose()?.unwrap_or_default(), schedule.transpose()?);
        let loads = schedule.as_ref().map(|schedule| schedule.loads.clone()).unwrap_or_default();
        Ok(Self {
            name: root.get("name").map_or(file_name, |name| name.text().to_owned()),
            schedule,
            mapping: Mapping { knows_ambient: root.is_given("ambient"), loads, ..mapping },
            model,
            origin: Origin::Toml(document),
        })
    }

    fn from_deck(name: String, deck: &Deck) -> Result<Self> {
        let mut this = Self::from_netlist(name, deck.netlist().clone(), deck.transient(&[])?)?;
        this.model.warnings.extend_from_slice(deck.warnings());
        if !deck.sweeps().is_empty() {
            this.model.warnings.push(
                Diagnostic::warning(
                    "step_ignored",
                    "`.step` is ignored: the network is solved once, as it is written",
                )
                .help("`lampwear circuit` follows it"),
            );
        }
        Ok(this)
    }

    fn from_netlist(name: String, netlist: Netlist, command: Option<Transient>) -> Result<Self> {
        let translation = Translation::of(&netlist)?;
        let (schedule, warning) =
            command.map(|command| translation.schedule(command)).transpose()?.unzip();
        let (knows_ambient, loads) = (!translation.ambient_is_ground, translation.loads());
        let mapping = Mapping { knows_ambient, loads, ..Mapping::default() };
        let solver = Solver::new(Arc::new(translation.network))?;
        let model =
            ThermalModel { solver, mesh: None, warnings: Vec::from_iter(warning.flatten()) };
        Ok(Self { name, model, schedule, mapping, origin: Origin::Spice(netlist) })
    }
}

impl ThermalModel {
    /// Reads a study's `[thermal]` table, whose shape is [`SECTION`](super::SECTION).
    pub fn from_section(section: &Value) -> Result<Self> {
        let model = &section["model"];
        let mut this = match model.as_path() {
            Some(path) => {
                Self::read(path, model.files()).map_err(|error| error.at(model.location()))?
            }
            None => Self::from_table(model)?,
        };
        if !this.network().feels_ambient() {
            let warning = Diagnostic::warning(
                "no_link_to_ambient",
                "nothing in the thermal model is linked to the ambient, so the study's ambient temperature has no effect on it",
            );
            this.warnings.push(
                warning
                    .at(model.location())
                    .help("name the node that stands for the room `ambient`"),
            );
        }
        Ok(this)
    }

    /// Reads a TOML model or a SPICE network.
    pub fn read(path: &Path, files: &Files) -> Result<Self> {
        Ok(ModelFile::read(path, &[], files)?.model)
    }
}

/// By the file's name, or by the line that every TOML file has.
fn is_toml(source: &Source) -> bool {
    let states_format = |line: &str| {
        line.strip_prefix("format").is_some_and(|rest| rest.trim_start().starts_with('='))
    };
    source.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || source.text.lines().take(100).any(states_format)
}

/// Whether a file is a study, as against a thermal model.
pub(crate) fn is_study(path: &Path) -> bool {
    text::read(path, &Files::default()).is_ok_and(|source| is_toml(&source) && has_lamp(&source))
}

fn has_lamp(source: &Arc<Source>) -> bool {
    let is_a_study_s = |key: &String| ["driver", "leds", "thermal"].contains(&key.as_str());
    Document::top_keys(source).is_ok_and(|keys| keys.iter().any(is_a_study_s))
}
