//! What the analyses of an ageing test share.

use crate::analysis::options::positive;
use crate::error::{Error, Result};
use crate::fit::optical::{ReadingOptions, Values};
use crate::input::table::TableOptions;
use crate::units::display::Unit;
use crate::units::{Dimension, ELECTRON_VOLT};

/// The most rounds of one test that a table or a plot shows.
const MOST_ROUNDS: usize = 500;
/// TM-21 lets a trend be carried to this many times the length of its test.
pub(super) const LONGEST_PROJECTION: f64 = 6.0;

pub(super) fn reading(
    temperature: &Option<String>,
    current: &Option<String>,
    units: Option<usize>,
    values: Option<Values>,
    table: &TableOptions,
) -> Result<ReadingOptions> {
    Ok(ReadingOptions {
        test_temperature: positive("test_temperature", temperature, Dimension::TEMPERATURE)?,
        test_current: positive("test_current", current, Dimension::CURRENT)?,
        units,
        values,
        table: table.clone(),
        ..ReadingOptions::default()
    })
}

pub(super) fn activation_energy(text: &Option<String>) -> Result<Option<f64>> {
    match positive("activation_energy", text, Dimension::ENERGY)? {
        Some(energy) if energy > 5.0 * ELECTRON_VOLT => {
            Err(Error::input("‹activation_energy› is above 5 eV").help("give it as in \"0.4 eV\""))
        }
        energy => Ok(energy),
    }
}

/// The option `percent` as a fraction.
pub(super) fn level(percent: f64) -> Result<f64> {
    if (1.0..100.0).contains(&percent) {
        return Ok(percent / 100.0);
    }
    Err(Error::input(format!("‹percent› cannot be {percent}"))
        .help("give a percentage from 1 to under 100, such as 70"))
}

/// Such as `L70`.
pub(crate) fn level_name(level: f64) -> String {
    format!("L{}", Unit::Number.show(100.0 * level))
}

/// Evenly spaced items, with the last, if there are too many to show.
pub(crate) fn thinned<T>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().rev().step_by(items.len().div_ceil(MOST_ROUNDS).max(1)).rev()
}
