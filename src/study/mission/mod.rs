//! The `[mission]` table: how a lamp is used, from weather, tables and schedules.

mod calendar;
mod climate;
mod dated;
mod layer;
pub(super) mod planned;
mod schema;
pub(super) mod solder;
mod table;
mod weather;

use std::sync::Arc;

pub(super) use schema::SECTION;
pub(crate) use weather::{check_weather, is_weather};

use super::builder::Builder;
use super::keys::number_at;
use super::reliability::names_hazard;
use super::scenario::{answers_to, check_name};
use crate::cosim::{Mission, Profile, Source};
use crate::error::{Diagnostic, Result};
use crate::units::{DAY, HOUR};

/// On-times of fewer seconds than this may well be short against a lamp's warm-up.
const SHORT_ON_TIME: f64 = 2.0 * HOUR;
/// A mesh can take minutes to follow through a period of more seconds than this.
const LONG_PERIOD: f64 = 7.0 * DAY;

impl Builder<'_> {
    /// Sends the finished lamp on the study's mission.
    pub(super) fn mission(&mut self) -> Result<()> {
        let Some(planned) = &self.study.mission else { return Ok(()) };
        let (section, profile, lamp) = (&planned.section, &planned.profile, &mut self.lamp);
        let lit = || profile.intervals().filter(|it| it.is_lit()).map(|it| &it.conditions);
        match &lamp.source {
            Source::Ideal(_) if lit().any(|each| each.supply.is_some()) => {
                return Err(section
                    .error("the mission has a supply voltage, which an ideal source does not feel")
                    .help("remove it, or give the driver a netlist"));
            }
            Source::Ideal(_) => {}
            _ => {
                let driver = &self.study.root()["driver"];
                if driver.get("dimmed_value").is_none() && lit().any(|each| each.dimming != 1.0) {
                    return Err(section
                        .error(
                            "the mission dims the lamp, but nothing says how the netlist is dimmed",
                        )
                        .help("name the value that sets its current in `driver.dimmed_value`"));
                }
            }
        }
        let names = section["ages_when_off"].items();
        let mut others = names.iter().filter(|name| !names_hazard(self.study.root(), name.text()));
        others.try_for_each(|name| check_name(name, &lamp.mechanisms))?;
        let named = lamp.mechanisms.iter();
        let named = named.filter(|each| names.iter().any(|name| answers_to(each, name.text())));
        let is_transient =
            section["transient"].boolean() && self.network.stores_heat() && profile.has_jumps();
        lamp.mission = Some(Mission {
            profile: Arc::clone(profile),
            ages_when_off: named.map(|each| Arc::clone(&each.name)).collect(),
            is_transient,
        });
        lamp.conditions.ambient =
            number_at(section, "rating_temperature").unwrap_or(lamp.conditions.ambient);
        Ok(())
    }
}

impl super::Study {
    pub(super) fn mission_profile(&self) -> Option<Arc<Profile>> {
        self.mission.as_ref().map(|planned| Arc::clone(&planned.profile))
    }

    /// The share of the time for which its mission has the lamp lit.
    pub fn burning_share(&self) -> Option<f64> {
        self.mission.as_ref().map(|planned| planned.profile.burning_share())
    }

    /// What to say before a mission that can take minutes for each life.
    pub fn slow_mission_notice(&self) -> Option<Diagnostic> {
        let (planned, model) = self.mission.as_ref().zip(self.thermal())?;
        let (section, profile) = (&planned.section, &planned.profile);
        let is_transient =
            section["transient"].boolean() && model.network().stores_heat() && profile.has_jumps();
        let message = "following a mesh through this mission can take minutes for each life";
        let remedy = "use the network from `lampwear thermal reduce`, or leave out the warm-up \
                      with `mission.transient = false`";
        (is_transient && model.mesh.is_some() && profile.period > LONG_PERIOD).then(|| {
            Diagnostic::warning("slow_mission", message).at(section.location()).help(remedy)
        })
    }

    /// What is doubtful in its mission.
    pub(super) fn mission_warnings(&self) -> Vec<Diagnostic> {
        let Some(planned) = &self.mission else { return Vec::new() };
        let (profile, mut warnings) = (&planned.profile, planned.warnings.clone());
        let is_instant = self.thermal().is_some_and(|model| !model.network().stores_heat());
        let is_brief = profile.burning < SHORT_ON_TIME * profile.starts() as f64;
        if is_instant && is_brief && planned.section["transient"].boolean() {
            let minutes = profile.burning / profile.starts() as f64 / 60.0;
            let message = format!(
                "the lamp burns {minutes:.1} min at a time, but its thermal model has no heat capacity, so it is hot at once"
            );
            let remedy =
                "give the nodes a `capacity`, or accept it with `mission.transient = false`";
            warnings.push(
                Diagnostic::warning("short_burn", message)
                    .at(planned.section.location())
                    .help(remedy),
            );
        }
        warnings
    }
}
