//! Sudden failure, and the survival of the whole lamp under every cause together.

mod age;
mod array;
mod assessment;
mod curve;
mod exposure;
mod generating;
mod history;
mod light;
mod markov;
mod model;
mod outcome;
mod population;
mod structure;
mod survival;
mod system;

pub(crate) use age::{Age, Clock};
pub(crate) use array::ArrayState;
pub(crate) use assessment::{assess, glance};
pub(crate) use exposure::TEMPERATURE_CHANGE;
pub(crate) use model::{
    ArrayRisk, Behaviour, Component, Counted, LifeSpread, LumenSpread, Model, Place, Risk, States,
};
pub(crate) use outcome::{CauseShare, Glance, Moment, Outcome, PartOutcome};
pub(crate) use structure::{Block, Phase};
