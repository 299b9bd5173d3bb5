//! Benchmarks of thermal.

use crate::harness::Table;

pub fn run(_: &mut Table) {}
