//! Ageing laws: stress to a rate, and the state that the rate builds up to a changed parameter.

mod drift;
mod electrolytic;
pub(crate) mod hazard;
mod rate;
mod tm21;

pub(crate) use drift::Drift;
pub(crate) use electrolytic::Electrolytic;
pub(crate) use rate::{Acceleration, Heating, Rate, Stress, arrhenius};
pub(crate) use tm21::{Edition, Projection, Tm21};
