//! A lamp in real use: ageing rates averaged over conditions that change and repeat.
//!
//! Ages stay in burning hours. A rate is all that a mechanism gains in one period of the profile,
//! over the time for which the lamp is lit in it.

mod average;
mod plan;
mod profile;
mod summary;
mod table;
mod tally;
mod trace;

pub(super) use average::Averager;
pub(crate) use average::{KnownLag, Trust};
pub(crate) use plan::Mission;
pub(crate) use profile::{Interval, Method, Profile};
pub(crate) use summary::Summary;
