//! The columns that only a whole lamp gives a meaning to.

use crate::cosim::Lamp;
use crate::error::{Diagnostic, Result};
use crate::fit::thermal::clock::TIME;
use crate::input::table::{Column, Role, Screen, Table};
use crate::input::vocabulary::has_word;
use crate::thermal::Network;
use crate::units::{Converter, Dimension, HOUR};

/// A column of times that runs for longer holds ages: no lamp takes so long to warm up.
const LONGEST_LOG: f64 = 200.0 * HOUR;

const AGE: Role = Role {
    name: "age",
    synonyms: &["aged", "*burning", "*operating hours", "*operating time", "*ageing", "*aging"],
};
const DIMMING: Role =
    Role { name: "dimming", synonyms: &["dim", "*dimming", "*dimmer", "dim level"] };
const SUPPLY: Role = Role {
    name: "supply",
    synonyms: &["*supply", "*input voltage", "vin", "*mains", "*line voltage", "vac"],
};

/// What a lamp takes or gives, beside heat.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    InputPower,
    Flux,
    LumenMaintenance,
}

impl Output {
    pub fn key(self) -> &'static str {
        self.role().name
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::InputPower => "input power",
            Self::Flux => "luminous flux",
            Self::LumenMaintenance => "lumen maintenance",
        }
    }

    /// The relative error that a model is allowed unless another is stated: about what a power
    /// meter and an integrating sphere repeat to. A ratio of two fluxes cancels the sphere's bias.
    pub fn usual_tolerance(self) -> f64 {
        match self {
            Self::InputPower => 0.03,
            Self::Flux => 0.05,
            Self::LumenMaintenance => 0.02,
        }
    }

    fn role(self) -> Role {
        match self {
            Self::InputPower => Role {
                name: "input_power",
                synonyms: &[
                    "*input power",
                    "*power in",
                    "pin",
                    "*lamp power",
                    "*luminaire power",
                    "*system power",
                    "*total power",
                    "*wattage",
                    "power",
                    "p",
                    "watts",
                ],
            },
            Self::Flux => Role {
                name: "flux",
                synonyms: &["*flux", "lumens", "lm", "*light output", "light", "φ"],
            },
            Self::LumenMaintenance => Role {
                name: "lumen_maintenance",
                synonyms: &["*maintenance", "*relative flux", "*relative light", "*flux", "*light"],
            },
        }
    }
}

/// Each is in SI, by the table's rows.
pub(super) struct LampColumns<'t> {
    pub outputs: Vec<(Output, &'t Column, Vec<Option<f64>>)>,
    /// In seconds of burning.
    pub age: Option<(&'t Column, Vec<Option<f64>>)>,
    pub dimming: Option<(&'t Column, Vec<Option<f64>>)>,
    pub supply: Option<(&'t Column, Vec<Option<f64>>)>,
}

impl<'t> LampColumns<'t> {
    /// Claims them, but leaves those of `assigned` and those that are named after a node.
    pub fn read(table: &'t Table, lamp: &Lamp, assigned: &[usize]) -> Result<Self> {
        let network: &Network = lamp.thermal.network();
        let is_free = |column: &Column| {
            !table.is_claimed(column)
                && !assigned.contains(&column.index)
                && network.place(&column.name).is_err()
        };
        let find = |role: &Role, dimension: Dimension| {
            table.find_among(role, &|column| {
                is_free(column) && (column.unit.is_none() || column.measures(dimension))
            })
        };
        let mut outputs = Vec::new();
        for (output, dimension, unit) in [
            (Output::InputPower, Dimension::POWER, "W"),
            (Output::Flux, Dimension::LUMINOUS_FLUX, "lm"),
        ] {
            let is_ratio =
                |column: &Column| has_word(&column.header, "relative maintenance normali* factor");
            let eligible = |column: &Column| {
                is_free(column)
                    && !is_ratio(column)
                    && (column.unit.is_none() || column.measures(dimension))
            };
            let only_flux = || {
                table
                    .unclaimed()
                    .find(|column| output == Output::Flux && column.measures(dimension))
            };
            let Some(column) = table.find_among(&output.role(), &eligible)?.or_else(only_flux)
            else {
                continue;
            };
            table.claim(column, output.key());
            let screen = Screen { usual: [0.0, f64::MAX], rejects_outliers: true };
            outputs.push((output, column, table.readings(column, dimension, Some(unit), screen)?));
        }
        if let Some(column) = find(&Output::LumenMaintenance.role(), Dimension::FRACTION)? {
            outputs.push((Output::LumenMaintenance, column, shares(table, column, 2.0)?));
        }
        let dimming = find(&DIMMING, Dimension::FRACTION)?
            .map(|column| shares(table, column, 1.0).map(|levels| (column, levels)));
        let supply = find(&SUPPLY, Dimension::VOLTAGE)?.map(|column| {
            table.values(column, Dimension::VOLTAGE, Some("V")).map(|volts| (column, volts))
        });
        let age = match find(&AGE, Dimension::TIME)? {
            Some(column) => Some(column),
            None if table.find_among(&TIME, &|_| false)?.is_some() => None,
            None => long_times(table),
        };
        let age = age.map(|column| ages(table, column, lamp).map(|ages| (column, ages)));
        Ok(Self {
            outputs,
            age: age.transpose()?,
            dimming: dimming.transpose()?,
            supply: supply.transpose()?,
        })
    }
}

/// Bare numbers are percentages if any is over `most`.
fn shares(table: &Table, column: &Column, most: f64) -> Result<Vec<Option<f64>>> {
    let mut values = table.values(column, Dimension::FRACTION, Some(""))?;
    if table.stated_unit(column).is_none() && values.iter().flatten().any(|&value| value > most) {
        values = table.values(column, Dimension::FRACTION, Some("%"))?;
    }
    match values.iter().position(|value| value.is_some_and(|value| !(0.0..=most).contains(&value)))
    {
        Some(row) => Err(table
            .fault(row, column, &format!("is not between 0 and {} %", 100.0 * most))
            .help("check its unit")),
        None => Ok(values),
    }
}

fn long_times(table: &Table) -> Option<&Column> {
    let is_long = |column: &&Column| {
        let is_time = column.measures(Dimension::TIME) || has_word(&column.header, "hour* hrs");
        let last = (0..table.len()).rev().find_map(|row| table.number_in(table.text(row, column)));
        let unit =
            Converter::parse_any_case(table.stated_unit(column).unwrap_or("h"), Dimension::TIME);
        // Times in seconds or minutes are a logger's, however long it ran.
        let hours = unit.ok().filter(|unit| unit.to_si(1.0) >= HOUR);
        is_time
            && !table.is_clock(column)
            && last.zip(hours).is_some_and(|((number, _), unit)| unit.to_si(number) > LONGEST_LOG)
    };
    let column = table.unclaimed().find(is_long)?;
    table.claim(column, AGE.name);
    let header = &column.header;
    let cause = format!("`{header}` runs past 200 h, so it is read as the lamp's age");
    table.guess(
        Diagnostic::warning("age_assumed", cause)
            .help(format!("call it `age`; or for a log give ‹column=\"time={header}\"›")),
    );
    Some(column)
}

/// On a mission, years are calendar years.
fn ages(table: &Table, column: &Column, lamp: &Lamp) -> Result<Vec<Option<f64>>> {
    let ages = table.values(column, Dimension::TIME, Some("h"))?;
    if let Some(row) =
        ages.iter().position(|age| age.is_some_and(|age| !(0.0..=1e8 * HOUR).contains(&age)))
    {
        return Err(table.fault(row, column, "is no age of a lamp").help("check its unit"));
    }
    let is_in_years = table.stated_unit(column).is_some_and(|unit| has_word(unit, "y yr* year* a"));
    let stretch = lamp.calendar(1.0).filter(|_| is_in_years);
    stretch.iter().for_each(|_| table.assume("years are calendar years on the study's mission"));
    Ok(ages.into_iter().map(|age| Some(age? / stretch.unwrap_or(1.0))).collect())
}
