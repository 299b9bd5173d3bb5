//! Benchmarks of reliability.

use crate::harness::Table;

pub fn run(_: &mut Table) {}
