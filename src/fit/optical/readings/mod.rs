//! Ageing tests as laboratories tabulate them: lumen maintenance or colour shift of each unit, or
//! their mean, over time and under one or many conditions.

mod assemble;
mod beside;
mod gather;
mod layout;
mod scale;
mod splits;
mod test;

use std::path::Path;

use crate::error::{Diagnostic, Files, Result};
use crate::input::table::{Table, TableAccount};
pub(crate) use assemble::Levels;
#[cfg(test)]
pub(super) use test::Unit;
pub use test::Values;
pub(crate) use test::{Quantity, ReadingOptions, Round, Test};

/// The tests of one file, in its order; one at least.
#[derive(Debug, Clone)]
pub(crate) struct Readings {
    pub tests: Vec<Test>,
    pub warnings: Vec<Diagnostic>,
    pub accounts: Vec<TableAccount>,
}

impl Readings {
    pub fn read(
        path: &Path,
        quantity: Quantity,
        options: &ReadingOptions,
        files: &Files,
    ) -> Result<Self> {
        let tables = Table::read_blocks(path, &options.table, files)?;
        let mut gathered = gather::gather(&tables, quantity, options)?;
        let tests = assemble::assemble(&mut gathered, quantity, options)?;
        let mut warnings = gathered.warnings;
        for warning in gathered.read.iter().flat_map(|&index| tables[index].warnings()) {
            if warnings.iter().all(|known| known.message() != warning.message()) {
                warnings.push(warning);
            }
        }
        Ok(Self { tests, warnings, accounts: tables.iter().map(Table::account).collect() })
    }
}
