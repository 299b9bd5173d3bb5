//! Many lamps from one study: sweeps, Monte Carlo lots, sensitivity and design limits.

mod figures;
mod journal;
pub(crate) mod limit;
pub(crate) mod lot;
mod merge;
mod model;
pub(crate) mod montecarlo;
mod quantile;
mod sampler;
pub(crate) mod sensitivity;
mod shard;
mod simulator;
mod sobol;
mod statistics;
pub(crate) mod surface;
pub(crate) mod sweep;
mod weibull;
mod workers;

pub(crate) use figures::{Figures, kind_of_warning};
pub(crate) use journal::FILE_NAME as JOURNAL;
pub(crate) use merge::{merge, stored};
pub(crate) use quantile::Quantile;
pub(crate) use sampler::Variable;
pub(crate) use shard::{MAX_SHARDS, Shard};
pub(crate) use statistics::Statistics;
pub(crate) use workers::{MAX_THREADS, Workers};
