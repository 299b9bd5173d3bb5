//! How good a driver is: what it draws from the mains, and how its light flickers.

mod flicker;
mod harmonics;
mod supply;

pub(crate) use flicker::{Flicker, FlickerClass};
pub(crate) use harmonics::has_two_time_scales;
pub(crate) use supply::{Supply, SupplyQuality};
