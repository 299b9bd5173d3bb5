//! The TOML files, turned into the objects that solve them.

mod age;
mod ageing;
pub(crate) mod block;
mod builder;
pub(crate) mod check;
mod circuit;
mod conditions;
mod cores;
mod curve;
mod driver;
mod inputs;
mod keys;
mod leds;
mod mission;
mod netlist;
mod optics;
mod placeholder;
mod plug_ins;
mod question;
pub(crate) mod rate;
mod ratings;
mod reading;
pub(crate) mod reliability;
pub(crate) mod requirement;
pub(crate) mod role;
mod scenario;
mod schema;
pub(crate) mod thermal;
pub(crate) mod tolerance;
pub(crate) mod tuning;
pub(crate) mod uncertainty;
mod unused;
mod values;

use std::sync::Arc;

pub(crate) use inputs::read_value;
pub(crate) use mission::{check_weather, is_weather};
pub(crate) use question::Question;
pub(crate) use scenario::UNCOUPLED;
pub(crate) use schema::STUDY;

use crate::cosim::PlugIns;
use crate::error::{Diagnostic, Result};
use crate::input::document::{Document, Setting, Value};
use crate::input::table::TableAccount;
use crate::thermal::Solver;
use circuit::{Centre, Circuit};
use leds::lm80::Tested;
use mission::planned::Planned;
use thermal::ThermalModel;

/// The scenario in which everything ages and heat feeds back.
pub(crate) const COUPLED: &str = "both";

#[derive(Debug)]
pub(crate) enum Scenario {
    BuiltIn(&'static str),
    /// An item of `[[scenarios]]`.
    Own(Value),
}

impl Default for Scenario {
    fn default() -> Self {
        Self::BuiltIn(COUPLED)
    }
}

/// A study file under one of its scenarios, with every file that it names already read.
#[derive(Debug, Clone)]
pub(crate) struct Study {
    document: Document,
    scenario: Arc<Scenario>,
    /// The thermal model's solver in the form that lamps share, and the model.
    thermal: Option<(Arc<Solver>, Arc<ThermalModel>)>,
    circuit: Option<Arc<Circuit>>,
    tested: Vec<Arc<Tested>>,
    mission: Option<Arc<Planned>>,
    centres: Arc<Vec<Centre>>,
    /// Whether the reduced driver model is switched off.
    solves_in_full: bool,
    plug_ins: Arc<PlugIns>,
}

impl Study {
    /// The same scenario of a changed copy of [`Self::document`]. It reads no file again, and
    /// keeps the thermal model unless that has changed.
    pub fn rebuilt(&self, document: Document) -> Result<Self> {
        Self::new(document, Some(self))
    }

    /// A copy with further overrides.
    pub fn with(&self, settings: &[Setting]) -> Result<Self> {
        if settings.is_empty() {
            return Ok(self.clone());
        }
        self.rebuilt(self.document.with(settings)?)
    }

    /// A copy whose lamps have every circuit solved in full, or not.
    pub fn solved_in_full(&self, solves_in_full: bool) -> Self {
        Self { solves_in_full, ..self.clone() }
    }

    fn new(document: Document, earlier: Option<&Self>) -> Result<Self> {
        let root = document.root();
        let thermal = match (
            root.get("thermal"),
            earlier.and_then(|e| Some((e, e.root().get("thermal")?))),
        ) {
            (None, _) => None,
            (Some(table), Some((earlier, before))) if table.is_same_table(before) => {
                earlier.thermal.clone()
            }
            (Some(table), _) => {
                let model = ThermalModel::from_section(table)?;
                Some((Arc::new(model.solver.clone()), Arc::new(model)))
            }
        };
        let circuit = match root.get("driver") {
            Some(driver) => {
                Circuit::of(driver, earlier.and_then(|earlier| earlier.circuit.as_ref()))?
            }
            None => None,
        };
        let tested = Tested::all(root, earlier.map_or(&[], |earlier| &earlier.tested))?;
        let scenario = earlier.map_or_else(Arc::default, |earlier| Arc::clone(&earlier.scenario));
        let is_same = |earlier: &&Self| {
            earlier.circuit.as_ref().map(Arc::as_ptr) == circuit.as_ref().map(Arc::as_ptr)
        };
        let centres =
            earlier.filter(is_same).map_or_else(Arc::default, |it| Arc::clone(&it.centres));
        let mission = Planned::of(root, earlier.and_then(|it| it.mission.as_ref()))?;
        let solves_in_full = earlier.is_some_and(|earlier| earlier.solves_in_full);
        let plug_ins = earlier.map_or_else(Arc::default, |earlier| Arc::clone(&earlier.plug_ins));
        Ok(Self {
            document,
            scenario,
            thermal,
            circuit,
            tested,
            mission,
            centres,
            solves_in_full,
            plug_ins,
        })
    }

    /// Its `name`, or else its file's.
    pub fn name(&self) -> String {
        let file = || self.root().location().source.path.file_stem().unwrap_or_default();
        self.root()
            .get("name")
            .filter(|name| !name.text().trim().is_empty())
            .map_or_else(|| file().display().to_string(), |n| n.text().into())
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn root(&self) -> &Value {
        self.document.root()
    }

    pub fn thermal(&self) -> Option<&ThermalModel> {
        self.thermal.as_ref().map(|(_, model)| &**model)
    }

    /// How its LM-80 reports, its weather and its mission's table were read.
    pub fn tables_read(&self) -> Vec<TableAccount> {
        let reports = self.tested.iter().flat_map(|tested| &tested.data.accounts);
        let mut accounts: Vec<TableAccount> = reports.cloned().collect();
        accounts.dedup();
        accounts.extend(self.mission.iter().flat_map(|planned| planned.accounts()).cloned());
        accounts
    }

    /// What is doubtful in its files.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = placeholder::warnings(self.root());
        warnings.extend(self.thermal().iter().flat_map(|model| model.warnings.iter().cloned()));
        if let Some(circuit) = &self.circuit {
            warnings.extend(circuit.deck.warnings().iter().cloned());
            warnings.extend(crate::circuit::loose_ends(circuit.deck.netlist()));
        }
        warnings.extend(self.tested.iter().flat_map(|tested| tested.data.warnings.iter().cloned()));
        warnings.extend(self.mission_warnings());
        warnings.extend(self.requirement_warning());
        let groups = self.root().get("leds").map(Value::items).unwrap_or_default();
        // A study of sudden failures alone has no need of decay.
        if !self.root().is_given("reliability") {
            warnings.extend(groups.iter().filter(|group| group.get("decay").is_none()).map(
                |group| {
                    Diagnostic::warning(
                        "no_decay",
                        "these LEDs have no `decay`, so they never lose light of themselves",
                    )
                    .at(group.location())
                    .help("add one, from an LM-80 report or the datasheet's L70")
                },
            ));
        }
        warnings
    }
}
