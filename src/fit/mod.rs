//! Measurements to parameters, and validation.

pub(crate) mod drift;
pub(crate) mod optical;
pub(crate) mod thermal;
