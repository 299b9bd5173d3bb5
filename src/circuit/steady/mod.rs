//! What a circuit does once its start-up has died away.

mod average;
mod cycle;
mod digest;
mod envelope;
mod modulated;
mod monodromy;
mod oscillation;
mod periodic;
mod schedule;
mod search;
mod settled;
mod shoot;
mod solver;
mod stability;
mod state;
mod storage;
mod subharmonic;
mod symmetry;
mod tuned;
mod warnings;

pub(crate) use solver::SteadySolver;
pub(crate) use state::{Cycle, SteadyState};
