//! Values of any dimension, for people.

use crate::reliability::Clock;
use crate::study::requirement::Requirement;
use crate::units::display::Unit;
use crate::units::{self, Dimension};

/// How the values of one dimension are handed to a report.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub unit: Unit,
    /// The unit of its CSV column.
    pub stored: &'static str,
    /// For a unit that the report cannot convert to, such as eV.
    converter: Option<units::Converter>,
}

impl Scale {
    pub fn of(dimension: Dimension) -> Self {
        let (si, shown) = (dimension.si_unit, dimension.shown_unit);
        let (unit, stored) = match (si, shown) {
            (_, "°C") => (Unit::Temperature, si),
            (_, "%") => (Unit::Percent, si),
            ("", _) => (Unit::Number, si),
            (_, "h") => (Unit::Life, shown),
            (_, "/h") => (Unit::PerHour, shown),
            ("ohm", _) => (Unit::Si("Ω"), si),
            ("A" | "V" | "W" | "F" | "H" | "Hz" | "m" | "s", _) => (Unit::Si(si), si),
            _ => {
                let converter = Some(units::Converter::shown(dimension));
                return Self { unit: Unit::Plain(shown), stored: shown, converter };
            }
        };
        Self { unit, stored, converter: None }
    }

    pub fn of_requirement(requirement: &Requirement) -> Self {
        match requirement.clock {
            Clock::Burning => Self::of(requirement.measure.dimension()),
            Clock::Calendar => Self { unit: Unit::Years, stored: "years", converter: None },
        }
    }

    /// An SI value, as a table or a plot in [`Self::unit`] takes it.
    pub fn value(self, si: f64) -> f64 {
        self.converter.map_or(si, |unit| unit.express(si))
    }

    pub fn show(self, si: f64) -> String {
        self.unit.show(self.value(si))
    }
}

/// A life in seconds, which may lie past the horizon.
pub(crate) fn life_text(life: Option<f64>) -> String {
    life.map_or_else(|| "beyond the horizon".into(), |life| Unit::Life.show(life))
}

/// The JSON name of a cause, for people.
pub(crate) fn cause_text(key: &str) -> String {
    match key.split_once(": ") {
        Some(("sudden", part)) => format!("sudden failure of {part}"),
        Some((limit, part)) => format!("{} of {part}", cause_text(limit)),
        None => key.replace('_', " "),
    }
}

/// Seconds as JSON holds an age.
pub(super) fn hours(seconds: Option<f64>) -> Option<f64> {
    seconds.map(|seconds| Unit::Life.stored(seconds))
}

pub(super) fn years(seconds: Option<f64>) -> Option<f64> {
    seconds.map(|seconds| Unit::Years.stored(seconds))
}
