//! Ages by the hours that a lamp has burnt, or by the calendar.

use serde::{Deserialize, Serialize};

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
    pub fn at(self, seconds: f64) -> Age {
        Age { seconds, clock: self }
    }
}

impl Age {
    /// The burning seconds of a lamp that is lit for `share` of the time.
    pub fn burning(self, share: f64) -> f64 {
        match self.clock {
            Clock::Burning => self.seconds,
            Clock::Calendar => self.seconds * share,
        }
    }
}
