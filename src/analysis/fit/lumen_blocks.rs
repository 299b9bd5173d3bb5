//! The blocks that `fit lumen` writes for a study.

use crate::analysis::Notes;
use crate::error::Diagnostic;
use crate::fit::optical::lumen::{Accelerated, LumenFit};
use crate::fit::optical::{RateScatter, Test};
use crate::numerics::Covariance;
use crate::study::block::Block;
use crate::units::{ELECTRON_VOLT, HOUR, ZERO_CELSIUS};

/// A law that ignores temperature errs on the safe side down to here, in kelvin.
pub(super) const COLDEST: f64 = ZERO_CELSIUS - 40.0;

/// Writes how a rate depends on temperature. An unknown activation energy is written as none.
pub(super) fn write_heating(
    notes: &mut Notes,
    block: &mut Block,
    at: Option<f64>,
    energy: Option<f64>,
) {
    if let Some(kelvin) = at {
        block.temperature("at", kelvin);
    }
    if energy.is_none() {
        block.comment(
            "The data do not show how heat speeds this up, so it holds only as hot as the test.",
        );
        notes.warn(
            Diagnostic::warning("no_activation_energy", "the data give no activation energy, so the block's rate does not change with temperature")
                .help(if at.is_some() { "give one with ‹activation_energy›" } else { "give ‹test_temperature› and ‹activation_energy›" }),
        );
    }
    block.number("activation_energy", energy.unwrap_or(0.0) / ELECTRON_VOLT, "eV");
}

/// Writes which temperature a law of the LEDs follows.
pub(super) fn write_node(block: &mut Block, at: Option<f64>, node: Option<&str>) {
    match node {
        Some(node) => block.text("node", node),
        None if at.is_some() => block.comment(
            "This follows the junction. If the test gave case temperatures, add: node = \"board\"",
        ),
        None => {}
    }
}

pub(super) fn decay_block(
    notes: &mut Notes,
    tests: &[Test],
    law: &Accelerated,
    file: &str,
    node: Option<&str>,
) -> Option<String> {
    let energy = law.activation_energy.map(|energy| energy.value);
    let exponent = law.current_exponent.map(|exponent| exponent.value);
    if energy.is_some_and(|energy| !(0.0..=5.0 * ELECTRON_VOLT).contains(&energy))
        || exponent.is_some_and(|exponent| exponent.abs() > 50.0)
        || !(0.71..=1.3).contains(&law.initial)
    {
        notes.warn(
            Diagnostic::warning("no_block_written", "no block is written: the fitted law is not one that LEDs follow")
                .help("give ‹activation_energy› or ‹through_start›, or name the table as the study's `lm80` decay law"),
        );
        return None;
    }
    let mut block = Block::new("decay.toml", &format!("Lumen decay fitted to {file}."), "[[leds]]");
    block.table("decay");
    block.text("law", "exponential");
    block.number("rate", law.rate.value * HOUR, "/h");
    if law.initial != 1.0 {
        block.number("initial", 100.0 * law.initial, "%");
    }
    write_heating(notes, &mut block, law.at, energy);
    write_node(&mut block, law.at, node);
    let mut temperatures: Vec<f64> = tests.iter().filter_map(|test| test.temperature).collect();
    let mut currents: Vec<f64> = tests.iter().filter_map(|test| test.current).collect();
    // Where the law ignores a stress, less of it is on the safe side.
    temperatures.extend(law.at.filter(|_| energy.is_none()).map(|_| COLDEST));
    match exponent.zip(law.at_current) {
        Some((exponent, amperes)) => {
            block.number("current_exponent", exponent, "");
            block.number("at_current", 1000.0 * amperes, "mA");
        }
        None => currents.extend(law.at_current.map(|_| 0.0)),
    }
    block.valid(&temperatures, &currents);
    let fitted = [
        Some(("rate", "/h")),
        law.prefactor.map(|_| ("activation_energy", "eV")),
        exponent.map(|_| ("current_exponent", "")),
        Some(("initial", "")),
    ];
    let keys: Vec<_> = fitted.into_iter().flatten().map(Some).collect();
    block.uncertainties("decay", &format!("the ageing test {file}"), &keys, &law.covariance);
    Some(block.finish())
}

/// Under a law that depends on stress, the scatter is a share of the rate and scales with it.
/// A lone test gives its own, by whichever law follows its deviations better.
pub(super) fn spread_block(tests: &[Test], fit: &LumenFit, file: &str) -> Option<String> {
    let new = |origin: &str| {
        let mut block = Block::new("spread.toml", origin, "[reliability]");
        block.table("lumen_spread");
        block
    };
    let is_accelerated = fit.law.as_ref().is_some_and(|law| law.activation_energy.is_some());
    let (mut block, key, freedom) = if tests.len() > 1 || is_accelerated {
        let scatter = RateScatter::pooled(tests)?;
        let mut block = new(&format!("The scatter of the decay rate between units in {file}."));
        block.text("law", "proportional");
        block.number("deviation", 100.0 * scatter.deviation, "%");
        (block, "deviation", Some(scatter.degrees_of_freedom).filter(|_| scatter.deviation > 0.0))
    } else {
        let (test, spread, wiener) = (&tests[0], fit.tests[0].spread?, fit.tests[0].wiener?);
        let miss = |deviation: &dyn Fn(f64) -> f64| -> f64 {
            let each = test
                .rounds
                .iter()
                .filter_map(|round| Some(round.deviation()? - deviation(round.time)));
            each.map(|miss| miss * miss).sum()
        };
        let mut block =
            new(&format!("The scatter of light between units in {file}, for {}.", test.name()));
        let freedom = |readings: usize| Some(readings as f64 - 1.0);
        if miss(&|time| spread.rate.value * time) <= miss(&|time| wiener.sigma.value * time.sqrt())
        {
            block.text("law", "linear_spread");
            block.number("rate", spread.rate.value * HOUR, "/h");
            (block, "rate", freedom(test.units.len()))
        } else {
            block.text("law", "wiener");
            block.number("deviation", 100.0 * wiener.sigma.value * test.duration().sqrt(), "%");
            block.number("after", test.duration() / HOUR, "h");
            (
                block,
                "deviation",
                freedom(test.units.iter().map(|unit| unit.readings.len() - 1).sum()),
            )
        }
    };
    if let Some(freedom) = freedom {
        let (name, key) = (format!("the number of units in {file}"), format!("lumen_spread.{key}"));
        block.uncertainties("", &name, &[Some((&key, ""))], &Covariance::of_deviation(freedom));
    }
    Some(block.finish())
}
