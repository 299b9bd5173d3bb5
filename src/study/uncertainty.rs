//! How well a study's values are known, as against how they vary from lamp to lamp.

use nalgebra::{DMatrix, DVector};

use super::Study;
use super::tolerance::{amount, square_root};
use crate::error::{Diagnostic, Error, MAX_FAULTS, Result};
use crate::input::document::{Input, Key, Range, Shape, Value};
use crate::units::{self, Dimension};

const NAME: &str = "uncertainties";
/// The most uncertain values in a study. Each costs two assessments of the population.
const MAX_VALUES: usize = 200;
/// How far a fit's rounded correlations may be from a true correlation matrix.
const ROUNDING: f64 = 1e-3;

/// For any table. Its keys are relative to that table, so that a block can bring its own.
pub(super) const KEY: Key = Key::new(
    NAME,
    Shape::List(&Shape::Table(&[
        Key::new("name", Shape::Text, "The measurement or fit that the values come from.")
            .optional(),
        Key::new("key", Shape::List(&Shape::Text), "The values, from the table that holds this."),
        Key::new(
            "deviation",
            Shape::List(&Shape::Deferred),
            "Each one's standard error: an amount, or a percentage for that of its logarithm.",
        ),
        Key::new(
            "correlation",
            Shape::List(&Shape::List(&Shape::Deferred)),
            "The correlation matrix of their errors. They are independent, if left out.",
        )
        .optional(),
        Key::new("degrees_of_freedom", Shape::Deferred, "Of Student's t, for a fit to few points.")
            .optional(),
    ])),
    "How well values are known. `lampwear reliability` turns this into a confidence band.",
)
.optional();

/// Values whose errors come from one measurement.
#[derive(Debug, Clone)]
pub(crate) struct Uncertainty {
    pub name: String,
    pub inputs: Vec<Input>,
    errors: Vec<StandardError>,
    /// The square root of their correlation matrix.
    mixing: DMatrix<f64>,
    /// Infinite for a normal error.
    pub degrees_of_freedom: f64,
}

#[derive(Debug, Clone, Copy)]
enum StandardError {
    /// In the value's SI unit.
    Amount(f64),
    OfLogarithm(f64),
}

impl Uncertainty {
    /// The SI values at an independent standard score for each, kept within their ranges.
    pub fn values(&self, scores: &[f64]) -> Vec<f64> {
        let mixed = &self.mixing * DVector::from_column_slice(scores);
        let each = self.inputs.iter().zip(&self.errors).zip(mixed.iter());
        let value = |((input, error), &score): ((&Input, &StandardError), &f64)| {
            let moved = match *error {
                StandardError::Amount(deviation) => input.value + score * deviation,
                StandardError::OfLogarithm(deviation) => input.value * (score * deviation).exp(),
            };
            let end = moved.clamp(input.range.low, input.range.high);
            // An open end, such as a resistance of zero, is approached and not reached.
            if input.range.contains(end) { end } else { end + 1e-3 * (input.value - end) }
        };
        each.map(value).collect()
    }
}

impl Study {
    /// Those of every table. Each netlist value among them is added to the study, to be set.
    pub fn uncertainties(&mut self) -> Result<Vec<Uncertainty>> {
        let (mut found, mut faults) = (Vec::<Uncertainty>::new(), Vec::new());
        for (prefix, table) in self.uncertainty_tables() {
            match read(self, &prefix, &table, &found) {
                Ok(uncertainty) => found.push(uncertainty),
                Err(error) => faults.extend(error.into_diagnostics()),
            }
        }
        faults.truncate(MAX_FAULTS);
        Error::unless_empty(faults).map(|()| found)
    }

    /// For an analysis that gives no confidence band.
    pub fn uncertainty_warning(&self) -> Option<Diagnostic> {
        let (_, first) = self.uncertainty_tables().into_iter().next()?;
        let message = "the `uncertainties` are not counted here: each value is taken as exact";
        let remedy = "`lampwear reliability` gives the confidence band that they cause";
        Some(
            Diagnostic::warning("uncertainties_not_counted", message)
                .at(first.location())
                .help(remedy),
        )
    }

    /// Each table of an `uncertainties` list, after the key of the table that holds the list.
    fn uncertainty_tables(&self) -> Vec<(String, Value)> {
        let mut tables = Vec::new();
        gather(self.root(), "", &mut tables);
        tables
    }
}

fn gather(table: &Value, prefix: &str, found: &mut Vec<(String, Value)>) {
    for (name, child) in table.entries() {
        let children = child.items().iter().enumerate().filter(|(_, item)| item.is_table());
        for (index, item) in children {
            match name {
                NAME => found.push((prefix.to_owned(), item.clone())),
                // An override is read where it is applied.
                "set" => {}
                _ if child.is_table() => gather(item, &format!("{prefix}{name}."), found),
                _ => gather(item, &format!("{prefix}{name}.{}.", index + 1), found),
            }
        }
    }
}

fn read(
    study: &mut Study,
    prefix: &str,
    table: &Value,
    earlier: &[Uncertainty],
) -> Result<Uncertainty> {
    let (keys, deviations) = (table["key"].items(), table["deviation"].items());
    if keys.len() != deviations.len() {
        return Err(table["deviation"]
            .error(format!("there are {} deviations for {} keys", deviations.len(), keys.len()))
            .help("give one standard error for each key"));
    }
    let (mut inputs, mut errors) = (Vec::<Input>::new(), Vec::new());
    for (key, deviation) in keys.iter().zip(deviations) {
        let input = study.input(&format!("{prefix}{}", key.text()));
        let input = input.map_err(|error| error.at(key.location()))?;
        let known = earlier.iter().flat_map(|other| &other.inputs).chain(&inputs);
        admit(&input, known).map_err(|error| error.at(key.location()))?;
        errors.push(standard_error(deviation, &input)?);
        inputs.push(input);
    }
    let degrees_of_freedom =
        table.get("degrees_of_freedom").map_or(Ok(f64::INFINITY), |value| {
            number_in(value, "degrees_of_freedom", Range::between(1.0, f64::INFINITY))
        })?;
    let joined = || inputs.iter().map(|input| input.key.as_str()).collect::<Vec<_>>().join(" + ");
    Ok(Uncertainty {
        name: table.get("name").map_or_else(joined, |name| name.text().into()),
        mixing: mixing(table.get("correlation"), inputs.len())?,
        inputs,
        errors,
        degrees_of_freedom,
    })
}

fn admit<'a>(input: &Input, known: impl Iterator<Item = &'a Input> + Clone) -> Result<()> {
    const SETTINGS: [&str; 4] =
        ["simulation.", "requirements.", "scenarios.", "reliability.cases."];
    let key = &input.key;
    if input.is_integer || key == "reliability.at" || SETTINGS.iter().any(|it| key.starts_with(it))
    {
        return Err(Error::input(format!("`{key}` is a count or a setting, not a measured value"))
            .help("give uncertainties to the lamp's parts, laws and surroundings"));
    }
    if known.clone().any(|other| other.key == *key) {
        return Err(
            Error::input(format!("`{key}` has an uncertainty already")).help("keep one of the two")
        );
    }
    if known.count() == MAX_VALUES {
        return Err(Error::input(format!(
            "more than the limit of {MAX_VALUES} values are uncertain"
        ))
        .help("keep those that `lampwear sensitivity` ranks highest"));
    }
    Ok(())
}

fn standard_error(deviation: &Value, input: &Input) -> Result<StandardError> {
    let size = amount(deviation, input)?;
    Ok(match deviation.as_text().is_some_and(|text| text.trim_end().ends_with('%')) {
        true => StandardError::OfLogarithm(size / input.value.abs()),
        false => StandardError::Amount(size),
    })
}

fn number_in(value: &Value, name: &str, range: Range) -> Result<f64> {
    let number = value.quantity_as(Dimension::NUMBER)?;
    let checked = range.check(name, number, Dimension::NUMBER);
    checked.map(|()| number).map_err(|error| error.at(value.location()))
}

fn mixing(correlation: Option<&Value>, size: usize) -> Result<DMatrix<f64>> {
    let mut matrix = DMatrix::identity(size, size);
    let Some(correlation) = correlation else { return Ok(matrix) };
    let rows = correlation.items();
    if rows.len() != size || rows.iter().any(|row| row.items().len() != size) {
        return Err(correlation
            .error(format!("this is not a matrix of {size} by {size}"))
            .help("give a row and a column for each key, as in [[1, -0.4], [-0.4, 1]]"));
    }
    for (row, cells) in rows.iter().enumerate() {
        for (column, cell) in cells.items().iter().enumerate() {
            let number = number_in(cell, "correlation", Range::between(-1.0, 1.0))?;
            let expected = if row == column { 1.0 } else { matrix[(column, row)] };
            if column <= row && (number - expected).abs() > ROUNDING {
                let expected = units::format(expected, Dimension::NUMBER);
                return Err(cell
                    .error("a correlation matrix is symmetric, with ones on its diagonal")
                    .help(format!("write {expected} here")));
            }
            matrix[(row, column)] = if column <= row { expected } else { number };
        }
    }
    square_root(matrix, ROUNDING).ok_or_else(|| {
        correlation
            .error("these correlations contradict each other")
            .help("copy them from the fit with more digits")
    })
}
