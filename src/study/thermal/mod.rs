//! The thermal model file, on its own or inside a study.

mod calibrated;
pub(crate) mod export;
mod file;
mod geometry;
mod keys;
mod links;
mod materials;
mod measurements;
mod model;
mod schema;
mod transient;
mod tuning;

pub(crate) use calibrated::Calibrated;
pub(crate) use file::{ModelFile, is_study};
pub(super) use keys::{exactly_one, needed};
pub(crate) use model::ThermalModel;
pub(crate) use schema::{MODEL, SECTION};
pub(crate) use tuning::{Tuning, Wanted};
