//! A study put together in code.

use std::fmt::{Display, Write};
use std::path::Path;
use std::sync::Arc;

use crate::api::Study;
use crate::cosim::PlugIns;
use crate::error::Result;
use crate::input::document::{Document, FORMAT, Setting, toml_text};
use crate::input::text;
use crate::plug_in::{AgeingLaw, Driver, ThermalModel};
use crate::study::{self, STUDY};

/// Builds a [`Study`] from the keys of a study file, and from your own [models](crate::plug_in).
///
/// Values are written as for `--set`, with their units. Paths are relative to the working
/// directory. Every fault is reported by [`StudyBuilder::build`].
///
/// ```
/// let study = lampwear::StudyBuilder::new("Downlight")
///     .set("ambient.temperature", "35 degC")
///     .set("driver", r#"{ current = "350 mA", efficiency = "88 %" }"#)
///     .set("thermal.model", "thermal_models/bulb.toml")
///     .add("leds", [
///         ("series", "6"),
///         ("forward_voltage", r#"{ law = "linear", voltage = "2.8 V", resistance = "0.6 ohm" }"#),
///         ("efficacy", r#"{ law = "constant", value = "130 lm/W" }"#),
///         ("decay", r#"{ law = "exponential", rate = "1e-5 /h", activation_energy = "0 eV" }"#),
///     ])
///     .build()?;
/// let l70 = study.run()?.l70_h.unwrap();
/// assert!((l70 / (-0.7f64.ln() / 1e-5) - 1.0).abs() < 1e-3);
/// # Ok::<(), lampwear::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct StudyBuilder {
    name: String,
    includes: Vec<String>,
    /// The items of lists, as TOML.
    items: String,
    settings: Vec<String>,
    plug_ins: PlugIns,
}

impl StudyBuilder {
    /// An empty study. Reports call it `name`.
    pub fn new(name: impl Into<String>) -> Self {
        let (includes, items, settings, plug_ins) = Default::default();
        Self { name: name.into(), includes, items, settings, plug_ins }
    }

    /// Starts from the values of a study file, as `include` does.
    pub fn include(mut self, path: impl AsRef<Path>) -> Self {
        self.includes.push(toml_text(&path.as_ref().to_string_lossy()));
        self
    }

    /// Sets one value or table, after all files and lists.
    pub fn set(mut self, key: &str, value: impl Display) -> Self {
        self.settings.push(format!("{key}={value}"));
        self
    }

    /// Adds an item to a list of tables, such as `leds`, `ageing` or `tolerances`.
    pub fn add<V: Display>(
        mut self,
        list: &str,
        values: impl IntoIterator<Item = (impl Display, V)>,
    ) -> Self {
        self.items += &format!("\n[[{list}]]\n");
        for (key, value) in values {
            let value = value.to_string();
            let is_toml =
                format!("v = {value}").parse::<toml::Table>().is_ok_and(|it| it.len() == 1);
            let _ =
                writeln!(self.items, "{key} = {}", if is_toml { value } else { toml_text(&value) });
        }
        self
    }

    /// Replaces the ideal source that `driver.current` and `driver.efficiency` state.
    pub fn driver(mut self, driver: impl Driver + 'static) -> Self {
        self.plug_ins.driver = Some(Arc::new(driver));
        self
    }

    /// Replaces the rate law of a mechanism, named as scenarios name it: `decay`, or `Cout`.
    pub fn ageing_law(mut self, mechanism: &str, law: impl AgeingLaw + 'static) -> Self {
        self.plug_ins.laws.push((mechanism.into(), Arc::new(law)));
        self
    }

    /// Replaces `[thermal]`, which the study then need not have.
    pub fn thermal_model(mut self, model: impl ThermalModel + 'static) -> Self {
        let nodes = model.nodes();
        self.plug_ins.thermal = Some((Arc::new(model), nodes));
        self
    }

    /// Reads the files that the study names, and checks it as [`Study::open`] does.
    pub fn build(self) -> Result<Study> {
        let Self { name, includes, items, settings, plug_ins } = self;
        let mut toml = format!("format = {FORMAT}\nname = {}\n", toml_text(&name));
        if !includes.is_empty() {
            toml += &format!("include = [{}]\n", includes.join(", "));
        }
        let settings = settings.iter().map(|each| Setting::parse("StudyBuilder::set", each));
        let settings = settings.collect::<Result<Vec<_>>>()?;
        let source = text::from_string("StudyBuilder", &(toml + &items));
        let document = Document::parse(&source, &STUDY, &settings)?;
        Study::checked(study::Study::with_plug_ins(document, plug_ins)?)
    }
}
