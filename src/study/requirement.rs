//! What a study demands of its lamp and of its lot.

use serde::{Deserialize, Serialize};

use super::Study;
use crate::error::{Diagnostic, Error, Result};
use crate::input::document::{Key, Range, Shape, Value};
use crate::reliability::Clock;
use crate::units::{self, Dimension};

/// A study's `[requirements]` table.
pub(super) const SECTION: Shape = Shape::Table(&[
    key(Measure::Life, "The shortest life, whatever ends it."),
    key(Measure::L70, "The shortest time to 70 % of the first light."),
    key(Measure::Flux, "The least light when new."),
    key(Measure::Junction, "The hottest that any LED may get within the life."),
    key(Measure::Driver, "The hottest that the driver's node may get within the life."),
    key(Measure::B10, "The shortest life that 90 % of a lot must reach."),
    key(Measure::B50, "The shortest life that half of a lot must reach."),
]);

const fn key(measure: Measure, doc: &'static str) -> Key {
    Key::quantity(measure.key(), measure.dimension(), Range::POSITIVE, doc).optional()
}

/// A result that can be required.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Measure {
    Life,
    L70,
    Flux,
    Junction,
    Driver,
    B10,
    B50,
}

impl Measure {
    const ALL: [Self; 7] =
        [Self::Life, Self::L70, Self::Flux, Self::Junction, Self::Driver, Self::B10, Self::B50];

    pub const fn key(self) -> &'static str {
        match self {
            Self::Life => "min_life",
            Self::L70 => "min_l70",
            Self::Flux => "min_flux",
            Self::Junction => "max_junction_temperature",
            Self::Driver => "max_driver_temperature",
            Self::B10 => "min_b10",
            Self::B50 => "min_b50",
        }
    }

    /// What sentences call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Life => "life",
            Self::L70 => "L70",
            Self::Flux => "light when new",
            Self::Junction => "junction temperature",
            Self::Driver => "driver temperature",
            Self::B10 => "B10",
            Self::B50 => "B50",
        }
    }

    pub const fn dimension(self) -> Dimension {
        match self {
            Self::Life | Self::L70 | Self::B10 | Self::B50 => Dimension::TIME,
            Self::Flux => Dimension::LUMINOUS_FLUX,
            Self::Junction | Self::Driver => Dimension::TEMPERATURE,
        }
    }

    /// Whether the bound is the most allowed, not the least.
    pub fn has_ceiling(self) -> bool {
        matches!(self, Self::Junction | Self::Driver)
    }

    /// Whether it takes a lot of lamps to judge, not one.
    pub fn is_of_lot(self) -> bool {
        matches!(self, Self::B10 | Self::B50)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Requirement {
    pub measure: Measure,
    /// SI.
    pub bound: f64,
    /// Of a bound that is an age.
    #[serde(default)]
    pub clock: Clock,
}

impl Study {
    pub fn requirements(&self) -> Result<Vec<Requirement>> {
        let section = &self.root()["requirements"];
        let horizon = self.root()["simulation"]["horizon"].number();
        let stated = Measure::ALL.iter().filter_map(|&each| Some((each, section.get(each.key())?)));
        let read = |(measure, value): (Measure, &Value)| {
            if measure.dimension() != Dimension::TIME {
                return Ok(Requirement { measure, bound: value.number(), clock: Clock::Burning });
            }
            let age = self.age(value);
            if age.burning(self.burning_share().unwrap_or(1.0)) > horizon {
                return Err(past_horizon(measure, horizon).at(value.location()));
            }
            Ok(Requirement { measure, bound: age.seconds, clock: age.clock })
        };
        stated.map(read).collect()
    }

    pub(super) fn requirement_warning(&self) -> Option<Diagnostic> {
        let (section, _) = (&self.root()["requirements"], self.root().get("mission")?);
        let value = section.get(Measure::Junction.key()).or(section.get(Measure::Driver.key()))?;
        let message = "this temperature is judged at the rating condition, not over the mission";
        let remedy =
            "set `mission.rating_temperature` to the hottest ambient to judge the worst case";
        Some(Diagnostic::warning("judged_at_rating", message).at(value.location()).help(remedy))
    }
}

impl Requirement {
    /// How far `found` is on the safe side, as a share of the bound. `None` is past the horizon.
    pub fn margin(&self, found: Option<f64>) -> f64 {
        let excess = found.map_or(1.0, |found| (found - self.bound) / self.bound);
        if self.measure.has_ceiling() { -excess } else { excess }
    }

    pub fn is_met_by(&self, found: Option<f64>) -> bool {
        self.margin(found) >= 0.0
    }
}

fn past_horizon(measure: Measure, horizon: f64) -> Error {
    let (key, horizon) = (measure.key(), units::format(horizon, Dimension::TIME));
    Error::input(format!("`{key}` cannot be judged: the lamp is followed for only {horizon}"))
        .help("lengthen `simulation.horizon`")
}
