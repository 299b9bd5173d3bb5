//! Which column of a table belongs to which place of a network.

use std::collections::HashMap;

use crate::error::{Diagnostic, Location, Result};
use crate::input::table::{Column, Table};
use crate::input::vocabulary::{english, narrow};
use crate::thermal::schedule::{Load, Start};
use crate::thermal::{AMBIENT, Network, Place};
use crate::units::Dimension;

/// What may stand before or after a node's name in a header.
const TEMPERATURE_WORDS: [&str; 5] = ["temperature", "temp", "measured", "tc", "t"];
const RISE_WORDS: [&str; 5] = ["rise", "delta_t", "delta", "dt", "δt"];
const HEAT_WORDS: [&str; 6] = ["power", "heat", "dissipation", "pwr", "p", "q"];
const AMBIENT_NAMES: [&str; 5] = ["ambient", "amb", "room", "a", "ambient_air"];

#[derive(Debug, Clone)]
pub(crate) enum Meaning {
    /// `scale` is the watts for each unit of a column that is not a power itself.
    Heat { scale: Option<f64> },
    /// A reading; at a fixed node, the temperature that it was held at.
    Temperature { unit: Option<String>, uncertainty: Option<f64>, relative_to: Option<Place> },
}

impl Meaning {
    pub const READING: Self =
        Self::Temperature { unit: None, uncertainty: None, relative_to: None };

    pub fn is_heat(&self) -> bool {
        matches!(self, Self::Heat { .. })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Assignment {
    pub place: Place,
    pub column: String,
    pub meaning: Meaning,
    /// Where the model says so; none for the command line.
    pub location: Option<Location>,
}

/// How a table is read and judged.
#[derive(Debug, Clone)]
pub(crate) struct Mapping {
    pub assignments: Vec<Assignment>,
    /// The error allowed to the model, in kelvin.
    pub tolerance: f64,
    /// Of a sensor that states none.
    pub uncertainty: f64,
    pub start: Option<Start>,
    /// Whether the ambient was stated. If not, a log takes it from its first row.
    pub knows_ambient: bool,
    /// Takes each row as a steady state, even if it has a time.
    pub is_steady: bool,
    /// When the heat was switched, as a time of the log or a clock time.
    pub step_at: Option<String>,
    /// Whether a table without the temperature of any node is an error.
    pub needs_sensor: bool,
    /// Whether the heat is a study's lamp's, and not the model's own.
    pub has_lamp: bool,
    /// The loads that the model changes with time.
    pub loads: Vec<Load>,
}

impl Default for Mapping {
    fn default() -> Self {
        Self {
            assignments: Vec::new(),
            tolerance: 2.0,
            uncertainty: 0.0,
            start: None,
            knows_ambient: false,
            is_steady: false,
            step_at: None,
            needs_sensor: true,
            has_lamp: false,
            loads: Vec::new(),
        }
    }
}

pub(super) type Assigned<'t> = (&'t Column, Place, Meaning);

impl Mapping {
    /// The columns that were assigned, then those whose headers name a place.
    pub(super) fn resolve<'t>(
        &self,
        table: &'t Table,
        network: &Network,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Assigned<'t>>> {
        let (mut found, mut absent): (Vec<Assigned<'t>>, _) = (Vec::new(), Vec::new());
        for assignment in &self.assignments {
            match table.column(&assignment.column) {
                Some(column) => found.push((column, assignment.place, assignment.meaning.clone())),
                None => absent.push(assignment),
            }
        }
        let serves = |found: &[Assigned<'_>], place: Place, meaning: &Meaning| {
            found.iter().any(|other| other.1 == place && other.2.is_heat() == meaning.is_heat())
        };
        let (names, stated) = (Names::of(network), found.len());
        for column in table.columns() {
            if !table.is_claimed(column)
                && found[..stated].iter().all(|other| other.0.index != column.index)
                && let Some((place, meaning)) =
                    names.read(column, table).or_else(|| self.lone_power(column, network))
                && !serves(&found[..stated], place, &meaning)
            {
                found.push((column, place, meaning));
            }
        }
        for assignment in absent {
            if serves(&found, assignment.place, &assignment.meaning) {
                continue;
            }
            let is_load = assignment.meaning.is_heat() || network.is_fixed(assignment.place);
            let Some(location) = assignment.location.as_ref().filter(|_| !is_load) else {
                return Err(table.no_such_column(&assignment.column));
            };
            let cause = format!(
                "the table has no column `{}`, so this sensor is left out",
                assignment.column
            );
            warnings.push(Diagnostic::warning("doubtful_mapping", cause).at(location));
        }
        Ok(found)
    }

    /// A column called `power` belongs to the only place that the model heats.
    fn lone_power(&self, column: &Column, network: &Network) -> Option<(Place, Meaning)> {
        let is_heated = |place: &Place| match *place {
            Place::Node(id) => network.nodes[id].heat != 0.0,
            Place::Mean(region) | Place::Max(region) => network.regions[region].heat != 0.0,
        };
        if !HEAT_WORDS.contains(&plain(&column.name).as_str()) {
            return None;
        }
        let mut heated: Vec<Place> =
            network.named_places().map(|(_, place)| place).filter(is_heated).collect();
        heated.extend(
            self.assignments.iter().filter(|each| each.meaning.is_heat()).map(|each| each.place),
        );
        heated.extend(
            self.loads.iter().map(|load| load.place).filter(|&place| !network.is_fixed(place)),
        );
        let only = *heated.first().filter(|first| heated.iter().all(|place| place == *first))?;
        Some((only, Meaning::Heat { scale: None }))
    }
}

/// Lower case, with one `_` for each run of punctuation.
fn plain(text: &str) -> String {
    let text = narrow(text);
    let text = english(&text);
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// `text` without one of `words` at either end, in every way that can be done.
fn without<'a>(text: &'a str, words: &[&str]) -> Vec<&'a str> {
    let rests = words.iter().flat_map(|word| [text.strip_prefix(word), text.strip_suffix(word)]);
    rests.flatten().map(|rest| rest.trim_matches('_')).collect()
}

/// The places of a network by their plain names.
struct Names(HashMap<String, Place>);

impl Names {
    fn of(network: &Network) -> Self {
        let mut names = HashMap::new();
        for (name, place) in network.named_places() {
            names.entry(plain(name)).or_insert(place);
        }
        for (index, region) in network.regions.iter().enumerate() {
            names.entry(format!("{}_max", plain(&region.name))).or_insert(Place::Max(index));
        }
        for name in AMBIENT_NAMES {
            names.entry(name.to_owned()).or_insert(Place::Node(AMBIENT));
        }
        if let Some(&junction) = names.get("junction") {
            names.entry("j".to_owned()).or_insert(junction);
        }
        Self(names)
    }

    /// What a header such as `sink`, `T_sink (°C)`, `sink rise` or `P_led` stands for.
    fn read(&self, column: &Column, table: &Table) -> Option<(Place, Meaning)> {
        let is_power = column.measures(Dimension::POWER);
        let is_temperature = column.measures(Dimension::TEMPERATURE);
        if table.is_clock(column) {
            return None;
        }
        let has_other_unit = column.unit.is_some() && !is_power && !is_temperature;
        // The letter of `T_A` may have been taken for a unit, so the whole header comes first.
        let alias = column.alias.as_deref().unwrap_or(&column.name);
        let texts = [plain(&column.header), plain(&column.name), plain(alias)];
        texts[..if has_other_unit { 1 } else { 3 }].iter().find_map(|text| {
            let first =
                |rests: Vec<&str>| rests.into_iter().find_map(|rest| self.0.get(rest).copied());
            let heat = |place| (place, Meaning::Heat { scale: None });
            let reading =
                |text: &str| first([vec![text], without(text, &TEMPERATURE_WORDS)].concat());
            let rise = || {
                let place = without(text, &RISE_WORDS).into_iter().find_map(reading)?;
                let relative_to = Some(Place::Node(AMBIENT));
                Some((place, Meaning::Temperature { unit: None, uncertainty: None, relative_to }))
            };
            if is_power {
                return first([vec![text.as_str()], without(text, &HEAT_WORDS)].concat()).map(heat);
            }
            (reading(text).map(|place| (place, Meaning::READING)).or_else(rise))
                .or_else(|| first(without(text, &HEAT_WORDS)).filter(|_| !is_temperature).map(heat))
        })
    }
}
