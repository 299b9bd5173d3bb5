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

/// A stated kelvin or ampere may move by this share when tests that are alike are joined.
const SAME_CONDITION: f64 = 5e-3;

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
        warnings.extend(overruled(options, &tests, path));
        Ok(Self { tests, warnings, accounts: tables.iter().map(Table::account).collect() })
    }
}

/// The options that only stand in for what a table omits, where it does not omit that.
fn overruled(options: &ReadingOptions, tests: &[Test], path: &Path) -> Vec<Diagnostic> {
    let is_replaced = |stated: Option<f64>, of: fn(&Test) -> Option<f64>| {
        let is_near = |own: f64, stated: f64| (own / stated - 1.0).abs() < SAME_CONDITION;
        stated.is_some_and(|stated| !tests.iter().filter_map(of).any(|own| is_near(own, stated)))
    };
    let options = [
        ("‹test_temperature›", is_replaced(options.test_temperature, |test| test.temperature)),
        ("‹test_current›", is_replaced(options.test_current, |test| test.current)),
        ("‹test_units›", options.units.is_some() && !tests.iter().any(|test| test.is_mean)),
    ];
    let warning = |(option, _)| {
        let message = format!("{option} has no effect on {}, which gives its own", path.display());
        Diagnostic::warning("option_has_no_effect", message).help("leave it out, or fix the table")
    };
    options.into_iter().filter(|(_, is_idle)| *is_idle).map(warning).collect()
}
