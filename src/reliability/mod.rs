//! Sudden failure, and the survival of the whole lamp under every cause together.

mod age;
mod array;
mod assessment;
mod band;
mod cohort;
mod curve;
mod draw;
mod exposure;
mod failure;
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
pub(crate) use assessment::{assess, years_shown};
pub(crate) use band::{B_SHARES, Band, LogAges, Margins};
pub(crate) use cohort::{Cohort, Course, Role};
pub(crate) use draw::{Drawn, Lottery};
pub(crate) use exposure::TEMPERATURE_CHANGE;
pub(crate) use failure::Failure;
pub(crate) use model::{
    ArrayRisk, Behaviour, Component, Counted, LifeSpread, LumenSpread, Model, Place, Risk, States,
    tested_scatter,
};
pub(crate) use outcome::{CauseShare, Moment, Outcome, PartOutcome};
pub(crate) use population::Population;
pub(crate) use structure::{Block, Phase};
