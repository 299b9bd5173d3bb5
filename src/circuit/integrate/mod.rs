//! Following a circuit through time, from one corner or switching event to the next.

mod accuracy;
mod cause;
mod delay;
mod events;
mod integrator;
mod restart;
mod ringing;
mod soft_breakpoints;
mod step;
mod tableau;
mod tangent;

pub(super) use accuracy::{Extent, Relaxation};
pub(super) use integrator::Integrator;
