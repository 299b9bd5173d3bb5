//! LED models and lumen and colour ageing, from LM-80 reports and bench data.

pub(crate) mod joint;
pub(crate) mod led;
mod lm80;
pub(crate) mod lumen;
mod readings;
mod scatter;
pub(crate) mod stated;

pub(crate) use lm80::{Life, Lm80, Projected};
pub use readings::Values;
pub(crate) use readings::{Levels, Quantity, ReadingOptions, Readings, Round, Test};
pub(crate) use scatter::RateScatter;
