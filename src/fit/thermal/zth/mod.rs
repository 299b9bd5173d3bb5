//! Thermal impedance from a heating or cooling curve, and the models that follow from it.

mod curve;
mod dual;
mod file;
mod foster;
mod instruments;
mod record;
mod spectrum;

pub(crate) use curve::Curve;
pub(crate) use dual::Separation;
pub(crate) use file::read;
pub(crate) use foster::{FosterFit, MAX_FITTED_TERMS};
pub use record::Form;
pub(crate) use record::{Contents, Givens};
pub(crate) use spectrum::{smooth, structure_function};
