//! How good a driver is: its efficiency, what it draws from the mains, and how its light flickers.

mod flicker;
mod harmonics;
mod load;
mod supply;
#[cfg(test)]
mod tests;

pub(crate) use flicker::Flicker;
pub(crate) use load::{PowerFlow, leds};
pub(crate) use supply::{Supply, SupplyQuality};
