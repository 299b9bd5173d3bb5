//! The thermal model file, on its own or inside a study.

mod calibrated;
pub(crate) mod export;
pub(super) mod file;
mod geometry;
mod keys;
mod links;
mod materials;
pub(super) mod measurements;
mod model;
mod schema;
mod transient;

pub(crate) use calibrated::Calibrated;
pub(crate) use file::{ModelFile, is_study};
pub(crate) use model::ThermalModel;
pub(crate) use schema::{MODEL, SECTION};
