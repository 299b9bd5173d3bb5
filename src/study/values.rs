//! The values of a netlist that a study replaces, and how tolerances on them compose.

use std::sync::Arc;

use super::Study;
use super::circuit::{Centre, Circuit};
use crate::error::{Error, Result};
use crate::input::document::Value;
use crate::spice::{Knob, parse_number};
use crate::units::{self, Dimension};

/// What a `.param` or a model's parameter may be written in.
const ANY_DIMENSION: [Dimension; 9] = [
    Dimension::NUMBER,
    Dimension::VOLTAGE,
    Dimension::CURRENT,
    Dimension::RESISTANCE,
    Dimension::CAPACITANCE,
    Dimension::INDUCTANCE,
    Dimension::FREQUENCY,
    Dimension::SHORT_TIME,
    Dimension::POWER,
];
/// SPICE's suffixes, but for `M`, which it reads as milli and people as mega.
const SUFFIXES: [&str; 11] = ["f", "p", "n", "u", "µ", "m", "k", "K", "meg", "Meg", "MEG"];

/// A value with a unit, or as a netlist would write it.
pub(super) fn netlist_number(value: &Value, dimension: Dimension) -> Result<f64> {
    let spice = |text: &str| {
        let (_, suffix) = units::split_number(text)?;
        parse_number(text).filter(|_| SUFFIXES.contains(&suffix) && !text.contains(' '))
    };
    let any = || {
        let dimensions = ANY_DIMENSION.iter().filter(|_| dimension.is_pure_number());
        dimensions.into_iter().find_map(|&each| value.quantity_as(each).ok())
    };
    let plain = value.as_number().or_else(|| spice(value.as_text()?)).or_else(any);
    plain.map_or_else(|| value.quantity_as(dimension), Ok)
}

impl Study {
    /// The present value of the key `driver.values.NAME`, whether or not the study states it.
    pub fn netlist_value(&self, name: &str) -> Result<(f64, Dimension)> {
        let circuit = self.circuit_for(name)?;
        let (knob, dimension) = circuit.knob(name)?;
        Ok((circuit.deck.value(knob, &self.netlist_changes(circuit)?)?, dimension))
    }

    /// Every value that the netlist states.
    pub fn netlist_value_names(&self) -> Vec<String> {
        let knobs = self.circuit.iter().flat_map(|circuit| circuit.deck.knobs());
        knobs.map(|(name, _)| name).filter(|name| name != "temp").collect()
    }

    fn circuit_for(&self, name: &str) -> Result<&Circuit> {
        self.circuit.as_deref().ok_or_else(|| {
            Error::input(format!(
                "`{name}` would be a value of the netlist, but the study has none"
            ))
            .help("an ideal source has `driver.current` and `driver.efficiency`")
        })
    }

    /// From now on, a change of this value multiplies it.
    pub(super) fn centre_on(&mut self, name: &str) -> Result<()> {
        let circuit = self.circuit_for(name)?;
        let (knob, value) = (circuit.knob(name)?.0, self.netlist_value(name)?.0);
        let is_stated = self.written(circuit)?.iter().any(|(known, _)| *known == knob);
        if value != 0.0 && self.centres.iter().all(|centre| centre.knob != knob) {
            Arc::make_mut(&mut self.centres).push(Centre { knob, value, is_stated });
        }
        Ok(())
    }

    /// What each value of `driver.values` comes to in the new lamp.
    pub(super) fn netlist_changes(&self, circuit: &Circuit) -> Result<Vec<(Knob, f64)>> {
        let written = self.written(circuit)?;
        let (mut set, mut scaled) = (Vec::new(), Vec::new());
        for &(knob, value) in &written {
            match self.centres.iter().find(|centre| centre.knob == knob) {
                Some(centre) => {
                    set.extend(centre.is_stated.then_some((knob, centre.value)));
                    scaled.push((knob, value / centre.value));
                }
                None => set.push((knob, value)),
            }
        }
        if scaled.is_empty() {
            return Ok(written);
        }
        let knobs: Vec<Knob> = written.iter().map(|(knob, _)| *knob).collect();
        let values = circuit.deck.values_of(&knobs, &set, &scaled)?;
        Ok(knobs.into_iter().zip(values).collect())
    }

    fn written(&self, circuit: &Circuit) -> Result<Vec<(Knob, f64)>> {
        let change = |(name, value): (&str, &Value)| {
            let (knob, dimension) =
                circuit.knob(name).map_err(|error| error.at(value.location()))?;
            let number = netlist_number(value, dimension)?;
            let is_passive = [Dimension::RESISTANCE, Dimension::CAPACITANCE, Dimension::INDUCTANCE];
            if number < 0.0 && is_passive.contains(&dimension) {
                return Err(value
                    .error(format!("`{name}` cannot be negative"))
                    .help("check its sign"));
            }
            Ok((knob, number))
        };
        self.root()["driver"]["values"].entries().map(change).collect()
    }
}
