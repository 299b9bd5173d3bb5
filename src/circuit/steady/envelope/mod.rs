//! Following the envelope of the switching cycles through a slow period.
//!
//! The state at the start of each cycle changes smoothly, so most cycles can be skipped: a cycle is
//! solved such that its start and its end both lie on a polynomial through the earlier ends. For a
//! long skip that is a backward differentiation formula, and for none it is the next cycle.

mod follower;
mod quadrature;
mod stride;
mod trail;
mod walk;

pub(super) use follower::{Ending, Envelope, switching_frequency};
pub(super) use trail::Trail;
