//! Ages as users ask for them. On a mission, one in years is by the calendar.

use super::Study;
use crate::input::document::Value;
use crate::reliability::{Age, Clock};
use crate::units::{self, Dimension, YEAR};

impl Study {
    /// The clock of an age that is written as `text`.
    pub fn clock_of(&self, text: &str) -> Clock {
        let text = text.trim_end_matches(|c: char| !c.is_alphanumeric());
        let unit = &text[text.trim_end_matches(char::is_alphabetic).len()..];
        let is_years =
            units::parse(&format!("1 {unit}"), Dimension::TIME).is_ok_and(|it| it == YEAR);
        if is_years && self.burning_share().is_some() { Clock::Calendar } else { Clock::Burning }
    }

    /// One of its own times, as an age.
    pub fn age(&self, value: &Value) -> Age {
        let place = value.location();
        self.clock_of(place.source.text.get(place.span.clone()).unwrap_or("")).at(value.number())
    }
}
