//! Thermal networks: heat in, temperatures out.

pub(crate) mod convection;
mod matrix;
pub(crate) mod network;
mod solver;

pub(crate) use network::{AMBIENT, Law, LinkGroup, Network, NodeId, Place};
pub(crate) use solver::Solver;
