//! The parts that can fail, and their hazards.

use super::{laws, when_off};
use crate::ageing::Stress;
use crate::ageing::hazard::{Hazard, Lifetime};
use crate::cosim::{Site, Source};
use crate::error::{Diagnostic, Error, MAX_FAULTS, Result};
use crate::input::document::{Value, suggest};
use crate::reliability::{ArrayRisk, Behaviour, Component, Model, Place, Risk};
use crate::study::keys::{number_at, refuse, too_many};

const MAX_PARTS: usize = 1_000;
const MAX_RISKS: usize = 10_000;
const MAX_STRINGS: usize = 10_000;
/// In one string whose LEDs can fail short.
const MAX_SHORTING_LEDS: usize = 500;
/// Kelvin, for a study with no ambient, in which no law feels it.
const ANY_TEMPERATURE: f64 = 300.0;

/// A part of the lamp, or one that `[reliability]` states.
#[derive(Debug, Clone)]
pub(super) struct Known {
    pub name: String,
    pub place: Place,
    performance: f64,
    /// Its index in the model, once it has one.
    pub component: Option<usize>,
}

pub(super) struct Reader<'s> {
    root: &'s Value,
    pub model: Model,
    /// The lamp's parts come first, in their order.
    pub known: Vec<Known>,
    pub warnings: Vec<Diagnostic>,
}

impl<'s> Reader<'s> {
    pub fn new(root: &'s Value, model: Model) -> Self {
        let mut known = Vec::new();
        if let Some(lamp) = &model.lamp {
            known.extend(lamp.parts.iter().enumerate().map(|(part, own)| Known {
                name: own.name.to_string(),
                place: Place::Simulated(Site { part, emitter: lamp.emitter_of(part), node: None }),
                performance: 1.0,
                component: None,
            }));
        }
        Self { root, model, known, warnings: Vec::new() }
    }

    /// Reads every item of a list, so that all their faults are reported at once.
    pub fn each(&mut self, list: &Value, read: fn(&mut Self, &Value) -> Result<()>) -> Result<()> {
        let failed = list
            .items()
            .iter()
            .filter_map(|item| Some(read(self, item).err()?.at(item.location())));
        Error::unless_empty(failed.flat_map(Error::into_diagnostics).take(MAX_FAULTS).collect())
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.known.iter().position(|part| part.name.eq_ignore_ascii_case(name))
    }

    /// The parts that a name or a pattern picks: at least one.
    pub fn named(&self, name: &Value) -> Result<Vec<usize>> {
        let simulated = || self.model.lamp.as_ref()?.parts_named(name.text()).ok();
        self.find(name.text()).map(|part| vec![part]).or_else(simulated).ok_or_else(|| {
            let names: Vec<&str> = self.known.iter().map(|part| part.name.as_str()).collect();
            let remedy = match names.is_empty() {
                true => "list it in `reliability.parts`".into(),
                false => suggest(name.text(), &names),
            };
            name.error(format!("the study has no part `{}`", name.text())).help(remedy)
        })
    }

    /// An item of `reliability.parts`: a name, or a table.
    pub fn stated_part(&mut self, item: &Value) -> Result<()> {
        let name = item.get("name").unwrap_or(item).text();
        let part = match self.find(name).map(|part| (part, self.known[part].place)) {
            Some((part, Place::Simulated(_))) => {
                refuse(item, &["temperature_rise", "voltage", "current"], "for a simulated part")?;
                part
            }
            Some(_) => {
                return Err(
                    Error::input(format!("there is already a part `{name}`")).help("rename one")
                );
            }
            None => self.state(name, item)?,
        };
        self.known[part].performance = number_at(item, "performance").unwrap_or(1.0);
        Ok(())
    }

    /// Adds a part that is not simulated, with the stress that `table` gives it.
    pub fn state(&mut self, name: &str, table: &Value) -> Result<usize> {
        if self.known.len()
            >= MAX_PARTS + self.model.lamp.as_ref().map_or(0, |lamp| lamp.parts.len())
        {
            return Err(too_many(MAX_PARTS, "parts"));
        }
        let ambient = |key| self.root.get("ambient").and_then(|ambient| number_at(ambient, key));
        let stated = |key| number_at(table, key).unwrap_or(0.0);
        let rise = stated("temperature_rise");
        let stress = Stress {
            // With no ambient, `add_risk` admits only laws that need none.
            temperature: ambient("temperature").unwrap_or(ANY_TEMPERATURE) + rise,
            humidity: ambient("humidity").unwrap_or(0.0),
            current: stated("current"),
            voltage: stated("voltage"),
            flux: 0.0,
        };
        let place = Place::Stated { stress, rise };
        self.known.push(Known { name: name.into(), place, performance: 1.0, component: None });
        Ok(self.known.len() - 1)
    }

    /// The part's index in the model, where it is added if need be.
    pub fn component(&mut self, part: usize) -> Result<usize> {
        let (known, components) = (&mut self.known[part], &mut self.model.components);
        if known.component.is_none() && components.len() >= MAX_PARTS {
            return Err(too_many(MAX_PARTS, "parts"));
        }
        Ok(*known.component.get_or_insert_with(|| {
            let behaviour = Behaviour::Binary { performance: known.performance, risks: Vec::new() };
            components.push(Component { name: known.name.clone(), duty: 1.0, behaviour });
            components.len() - 1
        }))
    }

    /// `table` is the hazard's, or its chain's.
    pub fn add_risk(&mut self, hazard: Hazard, part: usize, table: &Value) -> Result<usize> {
        if self.model.risks.len() >= MAX_RISKS {
            return Err(too_many(MAX_RISKS, "hazards and transitions"));
        }
        let Known { name, place, .. } = &self.known[part];
        if let Place::Stated { stress, .. } = place {
            let (rate, has_field) = (&hazard.rate, hazard.breakdown.is_some());
            if (hazard.feels_heat() || rate.humidity.is_some())
                && self.root.get("ambient").is_none()
            {
                return Err(Error::input(
                    "this law depends on the ambient, and the study has none",
                )
                .help("add [ambient] with temperature = \"25 degC\""));
            }
            let lacking = [
                ("voltage", (has_field || rate.voltage.is_some()) && stress.voltage == 0.0),
                ("current", rate.current.is_some() && stress.current == 0.0),
            ];
            if let Some((key, _)) = lacking.into_iter().find(|(_, lacks)| *lacks) {
                return Err(Error::input(format!(
                    "this law depends on the {key} of `{name}`, which is not simulated"
                ))
                .help(format!(
                    "give it in `reliability.parts`, as {{ name = \"{name}\", {key} = ... }}"
                )));
            }
        }
        // A law with a negative exponent on current or voltage says nothing of a lamp that is off.
        let laws = [hazard.rate.current, hazard.rate.voltage];
        let when_off = laws.iter().flatten().all(|law| law.exponent >= 0.0)
            && when_off::goes_on(self.root, table, self.model.lamp.as_ref());
        self.model.risks.push(Risk { hazard, place: *place, when_off });
        Ok(self.model.risks.len() - 1)
    }

    /// An item of `[[hazards]]`.
    pub fn hazard(&mut self, table: &Value) -> Result<()> {
        let mut hazard = laws::read(table)?;
        hazard.rate.reference *= self.root["reliability"]["rate_factor"].number();
        let mut parts = Vec::new();
        for name in table["part"].items() {
            parts.extend(self.named(name)?);
        }
        parts.sort_unstable();
        parts.dedup();
        for part in parts {
            let (risk, mut count) = (self.add_risk(hazard, part, table)?, table["count"].count());
            if let (Place::Simulated(Site { emitter: Some(emitter), .. }), Some(lamp)) =
                (self.known[part].place, &self.model.lamp)
            {
                refuse(table, &["count"], "for LEDs, which `series` and `parallel` count")?;
                let (series, parallel) =
                    (lamp.emitters[emitter].series, lamp.emitters[emitter].parallel);
                let (is_ideal, shorts) =
                    (matches!(lamp.source, Source::Ideal(_)), table["short_share"].number() > 0.0);
                if !is_ideal && shorts && parallel > 1 {
                    return Err(table["short_share"]
                        .error("one part of a netlist cannot stand for strings that differ in their shorts")
                        .help("give each string a part of its own"));
                }
                // A netlist's lone string that can only open is a part like any other.
                if is_ideal || shorts || parallel > 1 {
                    check_array(table, &hazard, series, parallel)?;
                    self.model.array.push(ArrayRisk {
                        emitter,
                        risk,
                        short_share: table["short_share"].number(),
                    });
                    continue;
                }
                count = series;
            }
            if table["short_share"].number() > 0.0 {
                return Err(table["short_share"]
                    .error("only LEDs can be followed after a short")
                    .help("remove it: any failure ends this part"));
            }
            let component = self.component(part)?;
            if let Behaviour::Binary { risks, .. } = &mut self.model.components[component].behaviour
            {
                risks.push((risk, count));
            }
        }
        Ok(())
    }

    /// Refuses the LEDs of an array, whose failures are followed one by one, as a single part.
    pub fn refuse_array(&self, part: usize, name: &Value) -> Result<()> {
        match self.known[part].place {
            Place::Simulated(site)
                if self.model.array.iter().any(|risk| Some(risk.emitter) == site.emitter) =>
            {
                Err(name
                    .error(format!(
                        "`{}` is an array whose LEDs fail one by one",
                        self.known[part].name
                    ))
                    .help("leave it out here: the lamp always needs its light"))
            }
            _ => Ok(()),
        }
    }
}

fn check_array(table: &Value, hazard: &Hazard, series: usize, parallel: usize) -> Result<()> {
    if matches!(hazard.lifetime, Lifetime::Sampled { .. }) {
        return Err(table["law"]
            .error("the LEDs of an array cannot have a sampled life")
            .help("use \"arrhenius\", \"handbook\" or \"weibull\""));
    }
    if parallel > MAX_STRINGS {
        return Err(too_many(MAX_STRINGS, "strings in an array"));
    }
    if series > MAX_SHORTING_LEDS && table["short_share"].number() > 0.0 {
        return Err(too_many(MAX_SHORTING_LEDS, "LEDs in a string that can short"));
    }
    Ok(())
}
