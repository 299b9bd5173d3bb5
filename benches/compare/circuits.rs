//! Benchmarks of circuits.

use crate::harness::Table;

pub fn run(_: &mut Table) {}
