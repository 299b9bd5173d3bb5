//! A mission: its profile, and how the lamp responds to it.

use std::sync::Arc;

use super::Profile;
use crate::cosim::{Kinetics, Mechanism};

#[derive(Debug, Clone)]
pub(crate) struct Mission {
    pub profile: Arc<Profile>,
    /// The names of the mechanisms that go on while the lamp is off.
    pub ages_when_off: Vec<Arc<str>>,
    /// Whether temperatures lag behind the conditions.
    pub is_transient: bool,
}

impl Mission {
    pub(super) fn goes_on_when_off(&self, mechanism: &Mechanism) -> bool {
        // A maker's curve counts hours of operation.
        !matches!(mechanism.kinetics, Kinetics::Cycling(_) | Kinetics::LifeCurve(_))
            && self.ages_when_off.contains(&mechanism.name)
    }
}
