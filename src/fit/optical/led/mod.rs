//! A new LED's voltage and light against current and temperature, from a bench or a datasheet.

mod light;
mod points;
mod term;
#[cfg(test)]
mod tests;
mod voltage;

pub(crate) use light::{LightFit, Output};
pub(crate) use points::{Point, Points};
pub(crate) use term::{REFERENCE, Term};
pub(crate) use voltage::VoltageFit;
pub use voltage::VoltageLaw;
