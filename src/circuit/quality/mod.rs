//! How good a driver is: what it draws from the mains, and how its light flickers.

mod class_c;
mod core_loss;
mod flicker;
mod harmonics;
mod ripple;
mod sampled;
mod supply;
mod visibility;

pub(crate) use class_c::ClassC;
pub(crate) use core_loss::Steinmetz;
pub(crate) use flicker::{Flicker, FlickerClass};
pub(crate) use ripple::ripple_spectrum;
pub(crate) use sampled::Sampled;
pub(crate) use supply::{Supply, SupplyQuality};
pub(crate) use visibility::Visibility;
