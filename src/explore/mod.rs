//! Many lamps from one study: sweeps, Monte Carlo lots, sensitivity and design limits.

pub(crate) mod confidence;
pub(crate) mod design;
mod figures;
mod journal;
mod lattice;
pub(crate) mod limit;
pub(crate) mod lot;
mod merge;
pub(crate) mod montecarlo;
mod quantile;
mod sampler;
pub(crate) mod sensitivity;
mod shard;
mod simulator;
mod sobol;
mod solver;
mod statistics;
pub(crate) mod sweep;
mod warned;
mod weibull;
mod workers;

pub(crate) use figures::Figures;
pub(crate) use journal::FILE_NAME as JOURNAL;
pub(crate) use merge::{merge, stored};
pub(crate) use quantile::Quantile;
pub(crate) use shard::{MAX_SHARDS, Shard};
pub(crate) use solver::{Solver, Verdict};
pub(crate) use statistics::Statistics;
pub(crate) use workers::{MAX_THREADS, Workers};
