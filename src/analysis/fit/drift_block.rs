//! The block that `fit drift` writes for a study.

use super::lumen_blocks::{COLDEST, write_heating};
use crate::analysis::Notes;
use crate::analysis::options::positive;
use crate::error::{Diagnostic, Error, Result};
use crate::fit::drift::{AgedValue, DriftFit};
use crate::input::vocabulary::has_word;
use crate::study::block::Block;
use crate::units::{Dimension, ELECTRON_VOLT, HOUR};

/// The end of an electrolytic capacitor's life as its makers usually define it: the fall of its
/// capacitance, and the rise of its ESR.
const CAPACITOR_LIMITS: [f64; 2] = [0.2, 1.0];
/// After the temperature: the keys of each stress's exponent and level, and the level's unit and scale.
const STRESSES: [(&str, &str, &str, f64); 3] = [
    ("current_exponent", "at_current", "A", 1.0),
    ("voltage_exponent", "at_voltage", "V", 1.0),
    ("humidity_exponent", "at_humidity", "%", 100.0),
];

/// What a column stands for in a study.
pub(crate) struct Target {
    /// The part's value that drifts, if not its main one.
    parameter: Option<String>,
    /// The change at which the part has failed.
    pub limit: Option<f64>,
}

impl Target {
    pub(super) fn all(
        columns: &[&str],
        limits: &[String],
        parameter: Option<&str>,
    ) -> Result<Vec<Self>> {
        if limits.len() > 1 && limits.len() != columns.len() {
            return Err(Error::input(format!("‹limit› is given {} times", limits.len()))
                .help(format!("give it once, or once for each of `{}`", columns.join("`, `"))));
        }
        if parameter.is_some() && columns.len() > 1 {
            return Err(Error::input("‹parameter› is for one column, and the table has several")
                .help(format!("choose one, as in ‹column=value={}›", columns[0])));
        }
        let target = |(index, column): (usize, &&str)| {
            let (is_esr, is_capacitance) =
                (has_word(column, "esr"), has_word(column, "capacitance"));
            let usual = (is_esr || is_capacitance).then(|| CAPACITOR_LIMITS[usize::from(is_esr)]);
            let given = positive(
                "limit",
                &limits.get(index).or(limits.first()).cloned(),
                Dimension::FRACTION,
            )?;
            Ok(Self {
                parameter: parameter.or(is_esr.then_some("Rser")).map(str::to_owned),
                limit: given.or(usual),
            })
        };
        columns.iter().enumerate().map(target).collect()
    }
}

/// An `[[ageing]]` table for each column whose law a study can take.
pub(super) fn block<'a>(
    laws: impl Iterator<Item = (&'a AgedValue, &'a DriftFit, &'a Target)>,
    file: &str,
    part: Option<&str>,
    node: Option<&str>,
    notes: &mut Notes,
) -> Option<String> {
    let mut block = Block::new("ageing.toml", &format!("Drift fitted to {file}."), "");
    let mut taken: Vec<Option<&str>> = Vec::new();
    for (value, fit, target) in laws {
        let (name, [energy, exponents @ ..]) =
            (&value.name, fit.coefficients.map(|each| each.map(|each| each.value)));
        let fault = if energy.is_some_and(|energy| !(0.0..=5.0).contains(&energy))
            || exponents.iter().flatten().any(|n| n.abs() > 50.0)
        {
            Some(("its acceleration is not one that parts follow", "give ‹activation_energy›"))
        } else if fit.rate.value < 0.0 && target.limit.is_some_and(|limit| limit >= 1.0) {
            Some(("it cannot fall by 100 % or more", "give another ‹limit›"))
        } else if taken.contains(&target.parameter.as_deref()) {
            Some((
                "an earlier column ages the same value",
                "fit it alone, with ‹column=value=HEADER› and ‹parameter›",
            ))
        } else {
            None
        };
        if let Some((cause, remedy)) = fault {
            notes.warn(
                Diagnostic::warning(
                    "no_block_written",
                    format!("`{name}` is left out of the block: {cause}"),
                )
                .help(remedy),
            );
            continue;
        }
        taken.push(target.parameter.as_deref());
        block.table("[ageing]");
        match part {
            Some(part) => block.text("part", part),
            None => {
                block.comment("Put the part's name here.");
                block.text("part", "PART");
            }
        }
        target.parameter.iter().for_each(|parameter| block.text("parameter", parameter));
        block.text("law", fit.law.name());
        block.number("rate", fit.rate.value * HOUR, "/h");
        fit.exponent.into_iter().for_each(|exponent| block.number("exponent", exponent.value, ""));
        let [at, levels @ ..] = fit.at().levels();
        write_heating(notes, &mut block, at, energy.map(|energy| energy * ELECTRON_VOLT));
        node.into_iter().for_each(|node| block.text("node", node));
        let mut keys = vec![("rate", "/h")];
        keys.extend(fit.is_fitted(0).then_some(("activation_energy", "eV")));
        for ((key, level_key, unit, scale), (exponent, level)) in
            STRESSES.into_iter().zip(exponents.into_iter().zip(levels))
        {
            let Some((exponent, level)) = exponent.zip(level) else { continue };
            block.number(key, exponent, "");
            block.number(level_key, scale * level, unit);
            keys.push((key, ""));
        }
        keys.extend(fit.exponent.map(|_| ("exponent", "")));
        target.limit.into_iter().for_each(|limit| block.number("limit", 100.0 * limit, "%"));
        let mut temperatures: Vec<f64> =
            value.readings.iter().filter_map(|reading| reading.condition.temperature).collect();
        temperatures.extend(at.filter(|_| energy.is_none()).map(|_| COLDEST));
        block.valid(&temperatures, &[]);
        let keys: Vec<_> = keys.into_iter().map(Some).collect();
        block.uncertainties("ageing", &format!("`{name}` in {file}"), &keys, &fit.covariance);
    }
    (!taken.is_empty()).then(|| block.finish())
}
