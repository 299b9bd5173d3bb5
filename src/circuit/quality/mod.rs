//! How good a driver is: its efficiency, what it draws from the mains, and how its light flickers.

mod flicker;
mod harmonics;
mod load;
mod supply;

pub(crate) use super::account::leds;
pub(crate) use flicker::{Flicker, FlickerClass};
pub(crate) use harmonics::has_two_time_scales;
pub(crate) use load::PowerFlow;
pub(crate) use supply::{Supply, SupplyQuality};
