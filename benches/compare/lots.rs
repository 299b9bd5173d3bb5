//! Benchmarks of lots.

use crate::harness::Table;

pub fn run(_: &mut Table) {}
