//! Ages by the hours that a lamp has burnt, or by the calendar.

use serde::{Deserialize, Serialize};

use crate::units::display::Unit;
use crate::units::{self, Dimension, YEAR};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Clock {
    #[default]
    Burning,
    /// Each lamp burns for its own mission's share of this time.
    Calendar,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Age {
    pub seconds: f64,
    pub clock: Clock,
}

impl Clock {
    /// That of an age which is written as `text`. On a mission, years are calendar years.
    pub fn of(text: &str, has_mission: bool) -> Self {
        let text = text.trim_end_matches(|c: char| !c.is_alphanumeric());
        let unit = &text[text.trim_end_matches(char::is_alphabetic).len()..];
        let is_years =
            units::parse(&format!("1 {unit}"), Dimension::TIME).is_ok_and(|it| it == YEAR);
        if is_years && has_mission { Self::Calendar } else { Self::Burning }
    }

    pub fn at(self, seconds: f64) -> Age {
        Age { seconds, clock: self }
    }
}

impl Age {
    /// For people.
    pub fn show(self) -> String {
        match self.clock {
            Clock::Burning => Unit::Life.show(self.seconds),
            Clock::Calendar => Unit::Years.show(self.seconds),
        }
    }

    /// The burning seconds of a lamp that is lit for `share` of the time.
    pub fn burning(self, share: f64) -> f64 {
        match self.clock {
            Clock::Burning => self.seconds,
            Clock::Calendar => self.seconds * share,
        }
    }
}
