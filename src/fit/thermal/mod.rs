//! Thermal models against measurements: validation, calibration, impedance curves and reduction.

pub(crate) mod calibration;
mod clock;
pub(crate) mod lamp;
mod mapping;
mod measurements;
mod non_negative;
mod opening;
pub(crate) mod reduction;
mod replay;
pub(crate) mod validation;
pub(crate) mod zth;

pub(crate) use mapping::{Assignment, Mapping, Meaning};
pub(crate) use measurements::{Measurements, Opening};
