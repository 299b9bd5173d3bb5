//! Variants of a study: which mechanisms run, whether heat feeds back, and overridden values.

use std::sync::Arc;

use super::{COUPLED, Scenario, Study};
use crate::cosim::{Lamp, Mechanism};
use crate::error::{Error, Result};
use crate::input::document::{Key, Shape, Value, suggest};

/// The one in which everything ages at the temperatures of the new lamp.
pub(crate) const UNCOUPLED: &str = "uncoupled";
const BUILT_IN: [&str; 4] = ["led", "driver", COUPLED, UNCOUPLED];
/// The words for [`Mechanism::domain`].
const DOMAINS: [&str; 4] = ["led", "driver", "thermal", "optics"];

pub(super) const SCENARIO: Shape = Shape::Table(&[
    Key::new("name", Shape::Text, "What options and reports call it."),
    Key::new(
        "only",
        Shape::List(&Shape::Text),
        "The mechanisms that run, by name or as led, driver, thermal or optics. All, if left out.",
    )
    .optional(),
    Key::new("without", Shape::List(&Shape::Text), "Mechanisms that do not run.").or("[]"),
    Key::new("coupled", Shape::Boolean, "False holds every temperature at its first value.")
        .or("true"),
    Key::new("set", Shape::Settings, "Overrides, by dotted keys such as ambient.temperature.")
        .or("{}"),
]);

impl Study {
    /// The built-in scenarios, then the study's own.
    pub fn scenario_names(&self) -> Result<Vec<&str>> {
        let mut names = BUILT_IN.to_vec();
        for name in self.root()["scenarios"].items().iter().map(|table| &table["name"]) {
            if names.iter().any(|known| known.eq_ignore_ascii_case(name.text())) {
                return Err(name
                    .error(format!("there is already a scenario `{}`", name.text()))
                    .help(format!("rename it; {} are built in", BUILT_IN.join(", "))));
            }
            names.push(name.text());
        }
        Ok(names)
    }

    /// The study under another scenario, whose overrides join those it has.
    pub fn scenario(&self, name: &str) -> Result<Self> {
        let names = self.scenario_names()?;
        let index = names.iter().position(|known| known.eq_ignore_ascii_case(name));
        let index = index.ok_or_else(|| {
            Error::input(format!("the study has no scenario `{name}`")).help(suggest(name, &names))
        })?;
        Ok(match index.checked_sub(BUILT_IN.len()) {
            None => Self { scenario: Arc::new(Scenario::BuiltIn(BUILT_IN[index])), ..self.clone() },
            Some(own) => {
                let table = &self.root()["scenarios"].items()[own];
                let changed = self.with(&table["set"].settings())?;
                Self { scenario: Arc::new(Scenario::Own(table.clone())), ..changed }
            }
        })
    }

    /// Whether its scenario changes the new lamp, and not only how that ages.
    pub fn scenario_sets_values(&self) -> bool {
        match &*self.scenario {
            Scenario::BuiltIn(_) => false,
            Scenario::Own(table) => !table["set"].settings().is_empty(),
        }
    }

    pub(super) fn is_under_own_scenario(&self) -> bool {
        matches!(*self.scenario, Scenario::Own(_))
    }

    pub fn scenario_name(&self) -> &str {
        match &*self.scenario {
            Scenario::BuiltIn(name) => name,
            Scenario::Own(table) => table["name"].text(),
        }
    }
}

impl Scenario {
    pub(super) fn apply(&self, lamp: &mut Lamp) -> Result<()> {
        match self {
            Self::BuiltIn(COUPLED) => {}
            Self::BuiltIn(UNCOUPLED) => lamp.coupled = false,
            Self::BuiltIn(domain) => {
                lamp.mechanisms.iter_mut().for_each(|each| each.active = answers_to(each, domain));
            }
            Self::Own(table) => {
                lamp.coupled = table["coupled"].boolean();
                let (only, without) =
                    (table.get("only").map(Value::items), table["without"].items());
                for name in only.unwrap_or_default().iter().chain(without) {
                    check_name(name, &lamp.mechanisms)?;
                }
                for each in &mut lamp.mechanisms {
                    let among = |names: &[Value]| names.iter().any(|n| answers_to(each, n.text()));
                    each.active = only.is_none_or(among) && !among(without);
                }
            }
        }
        Ok(())
    }
}

pub(super) fn answers_to(mechanism: &Mechanism, name: &str) -> bool {
    mechanism.name.eq_ignore_ascii_case(name)
        || DOMAINS[mechanism.domain as usize].eq_ignore_ascii_case(name)
}

pub(super) fn check_name(name: &Value, mechanisms: &[Mechanism]) -> Result<()> {
    let mut known: Vec<&str> = mechanisms.iter().map(|each| &*each.name).chain(DOMAINS).collect();
    if known.iter().any(|known| known.eq_ignore_ascii_case(name.text())) {
        return Ok(());
    }
    known.sort_unstable();
    known.dedup();
    Err(name
        .error(format!("nothing called `{}` ages in this study", name.text()))
        .help(suggest(name.text(), &known)))
}
