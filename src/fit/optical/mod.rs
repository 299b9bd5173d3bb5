//! LED models and lumen and colour ageing, from LM-80 reports and bench data.

mod lm80;
mod readings;
mod stated;

pub(crate) use lm80::{Life, Lm80, Projected};
pub(crate) use readings::{Quantity, ReadingOptions, Readings, Round, Test, Values};
