//! Ageing laws: stress to a rate, and the state that the rate builds up to a changed parameter.

mod curve;
mod drift;
mod electrolytic;
mod fatigue;
pub(crate) mod hazard;
mod rainflow;
mod rate;
mod tm21;

pub(crate) use curve::DataCurve;
pub(crate) use drift::Drift;
pub(crate) use electrolytic::{Electrolytic, LONGEST_VOUCHED_LIFE, SelfHeating};
pub(crate) use fatigue::Fatigue;
pub(crate) use rainflow::{Cycle, count_cycles};
pub(crate) use rate::{Acceleration, Heating, Rate, Stress, arrhenius};
pub(crate) use tm21::{Edition, FitError, Projection, Tm21, Tm21Test};
