//! A lamp in real use: ageing rates averaged over conditions that change and repeat.
//!
//! Ages stay in burning hours. A rate is all that a mechanism gains in one period of the profile,
//! over the time for which the lamp is lit in it.

mod average;
mod profile;
mod summary;
mod table;
mod tally;
mod trace;

use std::sync::Arc;

pub(super) use average::Averager;
pub(crate) use average::KnownLag;
pub(crate) use profile::{Interval, Method, Profile};
pub(crate) use summary::Summary;

use super::{Kinetics, Lamp, Mechanism};

#[derive(Debug, Clone)]
pub(crate) struct Mission {
    pub profile: Arc<Profile>,
    /// The names of the mechanisms that go on while the lamp is off.
    pub ages_when_off: Vec<Arc<str>>,
    /// Whether temperatures lag behind the conditions.
    pub is_transient: bool,
}

impl Mission {
    fn goes_on_when_off(&self, mechanism: &Mechanism) -> bool {
        // A maker's curve counts hours of operation.
        !matches!(mechanism.kinetics, Kinetics::Cycling(_) | Kinetics::LifeCurve(_))
            && self.ages_when_off.contains(&mechanism.name)
    }
}

impl Lamp {
    /// The calendar time in which a lamp on a mission burns for `burning` seconds.
    pub fn calendar(&self, burning: f64) -> Option<f64> {
        self.mission.as_ref().map(|mission| burning / mission.profile.burning_share())
    }
}
