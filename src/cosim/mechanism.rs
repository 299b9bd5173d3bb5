//! One way in which a lamp ages: where it feels stress, how fast it runs, and what it changes.

use std::fmt::Debug;
use std::sync::Arc;

use crate::ageing::{DataCurve, Drift, Electrolytic, Fatigue, Rate, Stress, Tm21};
use crate::error::Location;
use crate::thermal::LinkGroup;

/// A state that starts at zero and grows at a rate set by stress.
#[derive(Debug, Clone)]
pub(crate) struct Mechanism {
    /// What scenarios and reports call it. The LEDs of one group share a name.
    pub name: Arc<str>,
    pub domain: Domain,
    pub site: Site,
    pub kinetics: Kinetics,
    pub effect: Effect,
    /// A scenario stops a mechanism by clearing this.
    pub active: bool,
}

/// The side of the lamp that a mechanism ages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Domain {
    Led,
    Driver,
    Thermal,
    Optics,
}

/// Where stress is read. Each field is an index into the lamp's list of that kind.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Site {
    pub part: usize,
    /// Set for the laws of an LED.
    pub emitter: Option<usize>,
    /// Set when the law refers to a node's temperature, such as the case's, and not the part's.
    pub node: Option<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum Kinetics {
    Law {
        rate: Rate,
        /// The state that the first hours of burning leave: the intercept of a fitted line.
        burn_in: f64,
    },
    Lm80(Arc<Tm21>),
    Electrolytic(Arc<Electrolytic>),
    /// Seconds of life against kelvin.
    LifeCurve(Arc<DataCurve>),
    /// Worn by a mission's thermal cycles, and not by time.
    Cycling(Fatigue),
    /// A rate that a caller wants followed along the life, such as a part's hazard.
    Custom(Arc<dyn RateLaw>),
}

pub(crate) trait RateLaw: Debug + Send + Sync {
    /// Per second.
    fn under(&self, stress: &Stress) -> f64;

    /// See [`Mechanism::humidity_exponent`].
    fn humidity_exponent(&self) -> Option<f64> {
        None
    }
}

/// What a mechanism's state x does.
#[derive(Debug, Clone)]
pub(crate) enum Effect {
    /// The site's emitter keeps exp(−x) of its light.
    Fade,
    /// The site's emitter has moved by Δu′v′ = x.
    ColourShift,
    /// The site's optic keeps exp(−x) of its transmission.
    Yellow,
    Drift {
        changes: Vec<(Target, Drift)>,
        /// The state at which the part counts as failed.
        worn_out_at: Option<f64>,
    },
}

/// A value that can drift.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Target {
    /// One of the source's values, by its index.
    Driver(usize),
    ThermalLink(LinkGroup),
    /// The thermal resistance between a part and its node.
    Mounting(usize),
}

/// The stresses over which a law was fitted. Leaving them is a warning.
#[derive(Debug, Clone)]
pub(crate) struct ValidRange {
    /// Such as "the forward-voltage law".
    pub law: &'static str,
    pub site: Site,
    pub temperature: Option<[f64; 2]>,
    pub current: Option<[f64; 2]>,
    pub location: Location,
}

impl Mechanism {
    pub fn fades(&self) -> bool {
        matches!(self.effect, Effect::Fade)
    }

    pub fn yellows(&self) -> bool {
        matches!(self.effect, Effect::Yellow)
    }

    pub fn shifts_colour(&self) -> bool {
        matches!(self.effect, Effect::ColourShift)
    }

    /// Per second.
    pub fn rate(&self, stress: &Stress) -> f64 {
        match &self.kinetics {
            _ if !self.active => 0.0,
            Kinetics::Law { rate, .. } => rate.under(stress),
            Kinetics::Lm80(law) => law.nearest(stress.temperature, stress.current).alpha,
            Kinetics::Electrolytic(law) => law.wear_rate(stress),
            Kinetics::LifeCurve(curve) => curve.life_at(stress.temperature).recip(),
            Kinetics::Cycling(_) => 0.0,
            Kinetics::Custom(law) => law.under(stress),
        }
    }

    /// The power of the humidity to which its rate is proportional, if that is known.
    pub fn humidity_exponent(&self) -> Option<f64> {
        match &self.kinetics {
            Kinetics::Law { rate, .. } => Some(rate.humidity.map_or(0.0, |law| law.exponent)),
            Kinetics::Lm80(_)
            | Kinetics::Electrolytic(_)
            | Kinetics::LifeCurve(_)
            | Kinetics::Cycling(_) => Some(0.0),
            Kinetics::Custom(law) => law.humidity_exponent(),
        }
    }

    /// The state just after the lamp is first lit.
    pub fn burn_in(&self, stress: &Stress) -> f64 {
        match &self.kinetics {
            _ if !self.active => 0.0,
            Kinetics::Law { burn_in, .. } => *burn_in,
            Kinetics::Lm80(law) => -law.nearest(stress.temperature, stress.current).b.ln(),
            Kinetics::Electrolytic(_)
            | Kinetics::LifeCurve(_)
            | Kinetics::Cycling(_)
            | Kinetics::Custom(_) => 0.0,
        }
    }
}
