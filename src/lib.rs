//! Predicts when an LED lamp fades to L70, what in it fails first, and why.

mod ageing;
mod circuit;
mod cli;
mod cosim;
mod error;
mod explore;
mod fit;
mod input;
mod led;
mod numerics;
mod reliability;
mod report;
mod spice;
mod study;
mod thermal;
mod units;

pub use error::{Diagnostic, Error, ErrorKind, Result};
