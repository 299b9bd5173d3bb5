//! Thermal networks: heat in, temperatures out.

pub(crate) mod convection;
pub(crate) mod geometry;
pub(crate) mod ladder;
mod matrix;
pub(crate) mod mesh;
mod modes;
pub(crate) mod network;
pub(crate) mod schedule;
mod solver;
pub(crate) mod spice;
mod transient;

pub(crate) use network::{AMBIENT, Law, LinkGroup, Network, NodeId, Place};
pub(crate) use solver::Solver;
pub(crate) use transient::Transient;
