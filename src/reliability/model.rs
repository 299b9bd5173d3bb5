//! Everything that can end a lamp's life, as plain data.

use std::sync::Arc;

use super::Phase;
use crate::ageing::Stress;
use crate::ageing::hazard::Hazard;
use crate::cosim::{Cause, Lamp, Profile, Site};

#[derive(Debug, Clone)]
pub(crate) struct Model {
    /// `None` for a structure or chain that stands alone.
    pub lamp: Option<Lamp>,
    /// The mission, which parts that are not simulated feel too.
    pub profile: Option<Arc<Profile>>,
    pub risks: Vec<Risk>,
    pub components: Vec<Component>,
    pub phases: Vec<Phase>,
    /// Failures of single LEDs, which the rest of their array outlives.
    pub array: Vec<ArrayRisk>,
    pub lumen_spread: Option<LumenSpread>,
    /// Follows only the lamps that are this many standard deviations brighter than the mean.
    pub score: Option<f64>,
    pub life_spread: LifeSpread,
    pub counted: Counted,
    /// The survival that every part is given, to check a phase against a hand calculation.
    pub trial_survival: f64,
    /// Seconds. A life that is longer counts as not reached.
    pub horizon: f64,
}

/// A law of failure, and where it feels its stress.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Risk {
    pub hazard: Hazard,
    pub place: Place,
    /// Whether it goes on while a mission has the lamp off.
    pub when_off: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Place {
    Simulated(Site),
    /// Its stress in the study's ambient, and the kelvin by which it is above that while lit.
    Stated {
        stress: Stress,
        rise: f64,
    },
}

/// One random variable of the structure.
#[derive(Debug, Clone)]
pub(crate) struct Component {
    pub name: String,
    /// The share of the time in which it conducts, and so ages.
    pub duty: f64,
    pub behaviour: Behaviour,
}

#[derive(Debug, Clone)]
pub(crate) enum Behaviour {
    /// Gives its `performance` until any of its risks strikes. Each risk is an index, with the
    /// number of identical parts in series that run it.
    Binary {
        performance: f64,
        risks: Vec<(usize, usize)>,
    },
    Chain(States),
}

/// A Markov chain. A state whose performance is zero has failed.
#[derive(Debug, Clone)]
pub(crate) struct States {
    pub names: Vec<String>,
    pub performances: Vec<f64>,
    /// Each state's probability when new.
    pub start: Vec<f64>,
    /// From, to, and the index of the risk whose hazard is the rate.
    pub transitions: Vec<(usize, usize, usize)>,
}

/// A risk that each LED of an emitter runs. Its life is Weibull.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ArrayRisk {
    pub emitter: usize,
    pub risk: usize,
    /// The share of failures that leave a short circuit; the rest open their string.
    pub short_share: f64,
}

/// How lumen maintenance is spread about its mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum LumenSpread {
    /// Each lamp keeps its rank, and the standard deviation is `rate`·t, with `rate` per second.
    /// Sun et al. 2018, doi:10.1016/j.ress.2018.06.001.
    Linear { rate: f64 },
    /// Each lamp wanders, and the variance is `diffusion`·t, with `diffusion` per second.
    Wiener { diffusion: f64 },
    /// Each lamp's rate of decay is the mean's times a lognormal factor whose mean is one, so the
    /// spread grows with the stress as the decay does. `deviation` is that of its logarithm.
    Proportional { deviation: f64 },
}

/// The standard deviation of the logarithm of the age at which lamps reach each limit.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct LifeSpread {
    pub colour_shift: f64,
    /// Of current drift, flicker and wear-out.
    pub driver: f64,
}

/// The kinds of gradual failure that end a life.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Counted {
    pub fading: bool,
    pub colour_shift: bool,
    pub driver: bool,
}

impl Component {
    /// Its distinct performances, rising from zero.
    pub fn levels(&self) -> Vec<f64> {
        let mut levels = match &self.behaviour {
            Behaviour::Binary { performance, .. } => vec![*performance],
            Behaviour::Chain(states) => states.performances.clone(),
        };
        levels.push(0.0);
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    }
}

impl LumenSpread {
    /// Whether lamps differ at all.
    pub fn is_some(self) -> bool {
        self.offset(1.0, 1.0) > 0.0 || self.decay_factor(0.0) < 1.0
    }

    /// What is added to the maintenance of a lamp `score` deviations bright, at an age in seconds.
    pub(super) fn offset(self, score: f64, time: f64) -> f64 {
        match self {
            Self::Linear { rate } => score * (rate * time),
            Self::Wiener { diffusion } => score * (diffusion * time).sqrt(),
            Self::Proportional { .. } => 0.0,
        }
    }

    /// What its rate of decay is multiplied by.
    pub(super) fn decay_factor(self, score: f64) -> f64 {
        match self {
            Self::Linear { .. } | Self::Wiener { .. } => 1.0,
            Self::Proportional { deviation } => (-deviation * (score + 0.5 * deviation)).exp(),
        }
    }
}

impl Counted {
    pub(super) fn includes(self, cause: Cause) -> bool {
        match cause {
            Cause::Fading => self.fading,
            Cause::ColourShift => self.colour_shift,
            _ => self.driver && cause.is_driver_failure(),
        }
    }
}
