//! Ages as users ask for them. On a mission, one in years is by the calendar.

use super::Study;
use crate::input::document::Value;
use crate::reliability::{Age, Clock};

impl Study {
    /// The clock of an age that is written as `text`.
    pub fn clock_of(&self, text: &str) -> Clock {
        Clock::of(text, self.burning_share().is_some())
    }

    /// One of its own times, as an age.
    pub fn age(&self, value: &Value) -> Age {
        let place = value.location();
        let text = place.source.text.get(place.span.clone()).unwrap_or("");
        self.clock_of(text).at(value.number())
    }
}
