//! The `[[hazards]]` and `[reliability]` tables, turned into a model of every cause of failure.

mod chains;
mod laws;
mod parts;
mod phases;
mod schema;
mod strings;
mod when_off;

pub(crate) use schema::AGES;
pub(super) use schema::KEYS;
pub(super) use when_off::names_hazard;

use super::Study;
use super::keys::{at_most, distinct, unread_variant};
use crate::cosim::{Effect, Lamp};
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::Value;
use crate::reliability::{Counted, LifeSpread, LumenSpread, Model, tested_scatter};
use parts::Reader;

const MAX_CASES: usize = 100;

/// One variant of a study whose reliability is wanted.
#[derive(Debug, Clone)]
pub(crate) struct Case {
    pub name: String,
    pub study: Study,
    sigma: Option<Value>,
}

impl Study {
    /// The case in which nothing is changed.
    pub fn as_given(&self) -> Case {
        Case { name: "as_given".into(), study: self.clone(), sigma: None }
    }

    /// The cases of `[reliability]`, or else the study as it is.
    pub fn cases(&self) -> Result<Vec<Case>> {
        let tables = self.root()["reliability"]["cases"].items();
        at_most(tables, MAX_CASES, "cases")?;
        if tables.is_empty() {
            return Ok(vec![self.as_given()]);
        }
        distinct(tables, "case")?;
        let each = tables.iter().map(|table| {
            let study = match table.get("scenario") {
                Some(name) => {
                    self.scenario(name.text()).map_err(|error| error.at(name.location()))?
                }
                None => self.clone(),
            };
            let study = study.with(&table["set"].settings())?;
            Ok(Case {
                name: table["name"].text().into(),
                study,
                sigma: table.get("sigma").cloned(),
            })
        });
        each.collect()
    }

    /// Whether it describes a lamp to simulate, as against a bare structure or Markov chain.
    pub fn has_lamp(&self) -> bool {
        let root = self.root();
        ["driver", "leds", "thermal"].iter().any(|key| root.get(key).is_some())
            || !(root.is_given("hazards") || root.is_given("reliability"))
    }
}

impl Case {
    /// The same case of a changed copy of its study.
    pub fn of(&self, study: Study) -> Self {
        Self { name: self.name.clone(), study, sigma: self.sigma.clone() }
    }

    /// What it describes, and what is doubtful in that. This finds every fault that needs no
    /// simulation.
    pub fn model(&self) -> Result<(Model, Vec<Diagnostic>)> {
        let root = self.study.root();
        let section = &root["reliability"];
        let lamp = self.study.has_lamp().then(|| self.study.lamp()).transpose()?;
        let counts = |cause: &str| self.counts(cause);
        let model = Model {
            lumen_spread: self.lumen_spread(lamp.as_ref())?,
            lamp,
            profile: self.study.mission_profile(),
            risks: Vec::new(),
            components: Vec::new(),
            phases: Vec::new(),
            array: Vec::new(),
            banks: Vec::new(),
            score: self.sigma.as_ref().map(Value::number),
            life_spread: LifeSpread {
                colour_shift: section["life_spread"]["colour_shift"].number(),
                driver: section["life_spread"]["driver_drift"].number(),
            },
            counted: Counted {
                fading: counts("fading"),
                colour_shift: counts("colour_shift"),
                driver: counts("driver_drift"),
            },
            trial_survival: section["trial_survival"].number(),
            horizon: root["simulation"]["horizon"].number(),
        };
        let mut reader = Reader::new(root, model);
        reader.each(&section["parts"], Reader::stated_part)?;
        reader.each(&root["hazards"], Reader::hazard)?;
        reader.each(&section["chains"], Reader::chain)?;
        if section["phases"].items().is_empty() {
            reader.follow_strings(&root["hazards"]);
        }
        reader.phases(&section["phases"])?;
        let Reader { mut model, warnings, .. } = reader;
        if let Some(lack) = self.lack_of_hazards().filter(|_| model.lamp.is_none()) {
            return Err(Error::from(lack).at(section.location()));
        }
        if !counts("sudden") {
            (model.risks, model.components, model.phases, model.array) = Default::default();
        }
        Ok((model, warnings))
    }

    fn counts(&self, cause: &str) -> bool {
        let causes = self.study.root()["reliability"].get("causes");
        causes.is_none_or(|list| list.items().iter().any(|item| item.text() == cause))
    }

    /// What to say if sudden failures count and nothing can fail.
    pub fn lack_of_hazards(&self) -> Option<Diagnostic> {
        let root = self.study.root();
        let lists = [&root["hazards"], &root["reliability"]["chains"]];
        let message = "the study has no hazards, so no part can fail suddenly";
        let remedy = "add a [[hazards]] table for each part that can";
        (self.counts("sudden") && lists.iter().all(|list| list.items().is_empty()))
            .then(|| Diagnostic::warning("no_hazards", message).help(remedy))
    }

    fn lumen_spread(&self, lamp: Option<&Lamp>) -> Result<Option<LumenSpread>> {
        let Some(table) = self.study.root()["reliability"].get("lumen_spread") else {
            let mut running = lamp.iter().flat_map(|it| &it.mechanisms).filter(|it| it.active);
            let is_tested = running.any(|it| tested_scatter(it).is_some_and(|it| it.0 > 0.0));
            return match self.sigma.as_ref().filter(|sigma| sigma.number() != 0.0) {
                _ if is_tested => Ok(Some(LumenSpread::Tested { scale: 1.0 })),
                Some(sigma) => Err(sigma
                    .error("`sigma` needs a spread of light")
                    .help("add `reliability.lumen_spread`")),
                None => Ok(None),
            };
        };
        let lamp = lamp.ok_or_else(|| {
            table.error("a study with no LEDs has no light to spread").help("remove `lumen_spread`")
        })?;
        let size = table.get("deviation").unwrap_or_else(|| &table["rate"]).number();
        let spread = match table["law"].text() {
            "wiener" => LumenSpread::Wiener { diffusion: size.powi(2) / table["after"].number() },
            "proportional" => LumenSpread::Proportional { deviation: size },
            "linear_spread" => LumenSpread::Linear { rate: size },
            other => unread_variant(other),
        };
        // The spread is part of the decay, and stops in a scenario that stops the decay.
        let fades: Vec<_> =
            lamp.mechanisms.iter().filter(|each| matches!(each.effect, Effect::Fade)).collect();
        let runs = fades.is_empty() || fades.iter().any(|each| each.active);
        Ok((runs && size > 0.0).then_some(spread))
    }
}
