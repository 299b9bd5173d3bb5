//! Benchmarks of fits.

use crate::harness::Table;

pub fn run(_: &mut Table) {}
