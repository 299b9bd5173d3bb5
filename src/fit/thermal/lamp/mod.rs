//! A whole lamp against measurements: its heat comes from the coupled loop, and its input power
//! and light are compared too.

mod calibration;
mod columns;
mod prediction;
mod readings;

pub(crate) use calibration::{LampUnknowns, calibrate_lamp};
pub(crate) use columns::Output;
pub(crate) use readings::{LampReadings, Series};
