//! Nonlinear devices as Newton's method sees them: linearised about a point that it moves.

mod diode_law;
mod general;
mod junction;
mod logic;

pub(super) use general::{Device, Law, Output, Precision, Target};
pub(super) use junction::Junction;
pub(super) use logic::Logic;

/// A matrix is kept while no slope has changed by more than this share.
const STALE_SLOPE: f64 = 0.05;
