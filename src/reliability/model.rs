//! Everything that can end a lamp's life, as plain data.

use std::sync::Arc;

use super::structure::{Phase, Repeats, Structure};
use crate::ageing::Stress;
use crate::ageing::hazard::Hazard;
use crate::cosim::{Cause, Kinetics, Lamp, Mechanism, Profile, Site};
use crate::error::Result;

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
    /// A netlist's strings that lie side by side: for each such bank, the emitters of each string.
    pub banks: Vec<Vec<Vec<usize>>>,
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
    /// The same, with `scale` times the deviation among the units of each LM-80 report.
    Tested { scale: f64 },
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

impl Model {
    /// The share of the time for which a mission has it lit.
    pub fn burning_share(&self) -> Option<f64> {
        self.profile.as_ref().map(|profile| profile.burning_share())
    }

    /// About how many simple hazards cost as much as one lamp's survival at one age.
    pub fn work(&self) -> usize {
        /// The points of the quadrature over a part's temperature.
        const QUADRATURE: usize = 25;
        let of_risk =
            |risk: &Risk| if risk.hazard.lifetime.varies_in_temperature() { QUADRATURE } else { 1 };
        let mentions = self.phases.iter().map(|phase| phase.needs.parts().len());
        self.risks.iter().map(of_risk).chain(mentions).sum()
    }

    /// Whether anything fails outright.
    pub fn has_sudden_failures(&self) -> bool {
        !(self.components.is_empty() && self.array.is_empty())
    }

    /// Whether a lamp's values alone decide its life, as they do in `run`.
    pub fn is_certain(&self) -> bool {
        !self.has_sudden_failures() && self.lumen_spread.is_none() && self.ends_at_first_limit()
    }

    pub(super) fn ends_at_first_limit(&self) -> bool {
        let Counted { fading, colour_shift, driver } = self.counted;
        let is_exact = |&cause: &Cause| self.life_spread.of(cause) == 0.0;
        fading && colour_shift && driver && self.limits().iter().all(is_exact)
    }

    /// Whether lamps change their rank of brightness as they age.
    pub(super) fn wanders(&self) -> bool {
        matches!(self.lumen_spread, Some(LumenSpread::Wiener { .. })) && self.score.is_none()
    }

    /// The limits other than light that end a life.
    pub(super) fn limits(&self) -> Vec<Cause> {
        let mut limits = self.lamp.as_ref().map_or(Vec::new(), Lamp::causes);
        limits.retain(|&cause| cause != Cause::Fading && self.counted.includes(cause));
        limits
    }

    pub(super) fn structure(&self, repeats: Repeats) -> Result<Structure> {
        let levels: Vec<_> = self.components.iter().map(Component::levels).collect();
        Structure::new(&levels, &self.phases, repeats)
    }

    /// Whether the same things can fail in both, so that their lamps can be one population.
    pub fn fails_as(&self, other: &Self) -> bool {
        self.components.len() == other.components.len() && self.limits() == other.limits()
    }
}

impl LifeSpread {
    pub(super) fn of(self, cause: Cause) -> f64 {
        if cause == Cause::ColourShift { self.colour_shift } else { self.driver }
    }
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
    /// What is added to the maintenance of a lamp `score` deviations bright, at an age in seconds.
    pub(super) fn offset(self, score: f64, time: f64) -> f64 {
        match self {
            Self::Linear { rate } => score * (rate * time),
            Self::Wiener { diffusion } => score * (diffusion * time).sqrt(),
            Self::Proportional { .. } | Self::Tested { .. } => 0.0,
        }
    }

    /// What the rate of one of its mechanisms is multiplied by.
    pub(super) fn rate_factor(self, score: f64, mechanism: &Mechanism) -> f64 {
        let deviation = match self {
            Self::Proportional { deviation } if mechanism.fades() => deviation,
            Self::Tested { scale } => tested_scatter(mechanism).map_or(0.0, |it| scale * it.0),
            Self::Linear { .. } | Self::Wiener { .. } | Self::Proportional { .. } => 0.0,
        };
        (-deviation * (score + 0.5 * deviation)).exp()
    }
}

/// The deviation of the logarithm of the decay rate among the units of the LM-80 report that a
/// mechanism follows, and its degrees of freedom.
pub(crate) fn tested_scatter(mechanism: &Mechanism) -> Option<(f64, f64)> {
    if let Kinetics::Lm80(law) = &mechanism.kinetics { law.scatter() } else { None }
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
