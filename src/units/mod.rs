//! Quantities with units: text such as `"25 degC"` in, SI values out, and back again.

mod constants;
mod dimension;
pub(crate) mod display;
pub(crate) mod number;
mod symbols;
#[cfg(test)]
mod tests;
mod unit;

pub(crate) use constants::*;
pub(crate) use dimension::Dimension;
pub(crate) use unit::Converter;

use crate::error::{Error, Result};

/// Reads a number and its unit as a finite SI value of `dimension`.
pub(crate) fn parse(text: &str, dimension: Dimension) -> Result<f64> {
    let text = text.trim();
    let Some((number, unit)) = split_number(text) else {
        let example = format!("1.5 {}", dimension.shown_unit);
        return Err(Error::input(format!("`{text}` does not start with a number")).help(format!(
            "write the {} as in \"{}\"",
            dimension.name,
            example.trim_end()
        )));
    };
    let mut after = unit.chars();
    let separated = after.next() == Some(',') && after.next().is_some_and(|c| c.is_ascii_digit());
    if separated || (unit.starts_with(|c: char| c.is_ascii_digit()) && !unit.starts_with("1/")) {
        return Err(Error::input(format!("the number in `{text}` is ambiguous"))
            .help("write a decimal point, and nothing between the thousands: 20000, 0.35"));
    }
    if unit.is_empty() && !dimension.is_pure_number() {
        return Err(missing_unit(text, dimension));
    }
    let value = Converter::parse(unit, dimension)?.to_si(number);
    if !value.is_finite() {
        Err(Error::input(format!("`{text}` is too large")).help("check the exponent"))
    } else if dimension == Dimension::TEMPERATURE && value <= 0.0 {
        Err(Error::input(format!("`{text}` is not above absolute zero"))
            .help("a temperature must be above 0 K, which is -273.15 degC"))
    } else {
        Ok(value)
    }
}

fn missing_unit(number: &str, dimension: Dimension) -> Error {
    let remedy = if dimension == Dimension::TEMPERATURE {
        format!("say which scale, in quotes: \"{number} degC\" or \"{number} K\"")
    } else {
        format!("add the unit, in quotes, such as \"{number} {}\"", dimension.shown_unit)
    };
    Error::input(format!("the {} {number} has no unit", dimension.name)).help(remedy)
}

/// The number that `text` starts with, and the rest: `"350mA"` is 350 and `"mA"`.
pub(crate) fn split_number(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let (sign, text) = match text.strip_prefix(['-', '−']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    let end_of = |from: usize, wanted: fn(&u8) -> bool| {
        from + text.as_bytes()[from..].iter().take_while(|byte| wanted(byte)).count()
    };
    let mut end = end_of(0, |byte| byte.is_ascii_digit() || b"._".contains(byte));
    // The `e` of `0.3eV` starts no exponent.
    if text[end..].starts_with(['e', 'E']) {
        let digits = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        let exponent_end = end_of(digits, u8::is_ascii_digit);
        if exponent_end > digits {
            end = exponent_end;
        }
    }
    let number: f64 = text[..end].replace('_', "").parse().ok()?;
    Some((sign * number, text[end..].trim_start()))
}

/// An SI value as people read it, to six figures: `"25 °C"`. [`parse`] reads it back.
pub(crate) fn format(si: f64, dimension: Dimension) -> String {
    format_to(si, dimension, 6)
}

/// As [`format`], to at most `figures` significant figures.
pub(crate) fn format_to(si: f64, dimension: Dimension, figures: usize) -> String {
    let shown = Converter::shown(dimension).express(si);
    let rounded = format!("{shown:.*e}", figures.saturating_sub(1)).parse().unwrap_or(shown);
    with_unit(rounded, dimension.shown_unit)
}

/// An SI value as text that [`parse`] reads back to the same bits: `"298.15 K"`.
pub(crate) fn format_exact(si: f64, dimension: Dimension) -> String {
    with_unit(si, dimension.si_unit)
}

fn with_unit(value: f64, unit: &str) -> String {
    let space = if unit.is_empty() { "" } else { " " };
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) {
        format!("{}{space}{unit}", value + 0.0)
    } else {
        format!("{value:e}{space}{unit}")
    }
}
