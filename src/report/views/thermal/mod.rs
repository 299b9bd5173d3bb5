//! The views of the `thermal` analyses.

pub(crate) mod figures;
mod fit;
mod reduce;
mod shared;
mod solve;
mod validate;
mod zth;
