//! Measurements to parameters, and validation.

pub(crate) mod optical;
pub(crate) mod thermal;
