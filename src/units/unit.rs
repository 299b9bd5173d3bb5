//! A unit on its own, such as `mA` or `W/(m^2 K)`.

use super::Dimension;
use super::symbols::{Case, Scale, look_up};
use crate::error::{Error, Result};

/// The longest unit read, in bytes. It bounds the depth of parentheses too.
const MAX_UNIT_BYTES: usize = 80;

/// Converts to and from a unit that is known to measure some [`Dimension`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Converter(Scale);

impl Converter {
    /// Reads `text` as a unit of `dimension`. All that follows a `/` divides, so `W/m K` is
    /// `W/(m K)`.
    pub fn parse(text: &str, dimension: Dimension) -> Result<Self> {
        Self::read(text, dimension, Case::Exact).ok_or_else(|| {
            let (text, name) = (text.trim(), dimension.name);
            let cause = match scale(text, Case::Exact) {
                Some(_) => format!("`{text}` is not a unit of {name}"),
                None => format!("unknown unit `{text}`"),
            };
            Error::input(cause).help(match dimension {
                Dimension::TEMPERATURE => "use degC, °C, degF, °F or K".to_owned(),
                _ if dimension.is_pure_number() => "write a plain number or a percentage".into(),
                _ => format!(
                    "use a unit of {name} such as {}; capital letters matter",
                    dimension.shown_unit
                ),
            })
        })
    }

    /// Reads a unit from a table's header, which may be all capitals: there `MA` is milliamperes.
    pub fn parse_any_case(text: &str, dimension: Dimension) -> Result<Self> {
        let folded = Self::read(text, dimension, Case::Ignored);
        match folded {
            Some(unit) if !text.chars().any(char::is_lowercase) => Ok(unit),
            _ => Self::parse(text, dimension).or_else(|error| folded.ok_or(error)),
        }
    }

    /// The unit in which people read `dimension`.
    pub fn shown(dimension: Dimension) -> Self {
        Self::read(dimension.shown_unit, dimension, Case::Exact)
            .expect("a dimension's own unit measures it")
    }

    fn read(text: &str, dimension: Dimension, case: Case) -> Option<Self> {
        let text = text.trim();
        let wanted = scale(dimension.si_unit, Case::Exact)?.powers;
        let fitting = |text: &str| scale(text, case).filter(|scale| scale.powers == wanted);
        let found = fitting(text).or_else(|| {
            // Datasheets write `F` for Fahrenheit and run the kelvin on, as in `W/mK`.
            if text.eq_ignore_ascii_case("F") {
                fitting("degF")
            } else {
                let (head, tail) = text.rsplit_once('K')?;
                fitting(&format!("{head} K{tail}"))
            }
        })?;
        let zero = if dimension == Dimension::TEMPERATURE { found.zero } else { 0.0 };
        Some(Self(Scale { zero, ..found }))
    }

    /// `value` of this unit, in SI.
    pub fn to_si(self, value: f64) -> f64 {
        shift(value, self.0.decade) * self.0.factor + self.0.zero
    }

    /// An SI value, in this unit.
    pub fn express(self, si: f64) -> f64 {
        shift((si - self.0.zero) / self.0.factor, -self.0.decade)
    }
}

/// `value` times ten to the power `decades`; dividing by an exact power rounds only once.
fn shift(value: f64, decades: f64) -> f64 {
    if decades == 0.0 {
        value
    } else if decades < 0.0 {
        value / 10f64.powf(-decades)
    } else {
        value * 10f64.powf(decades)
    }
}

fn scale(text: &str, case: Case) -> Option<Scale> {
    if text.len() > MAX_UNIT_BYTES {
        return None;
    }
    let mut tidy = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '¹' => tidy.push('1'),
            '²' => tidy.push('2'),
            '³' => tidy.push('3'),
            '⁴' => tidy.push('4'),
            '⁻' | '−' => tidy.push('-'),
            'º' | '˚' => tidy.push('°'),
            ' ' if tidy.ends_with('°') || tidy.to_ascii_lowercase().ends_with("deg") => {}
            other => tidy.push(other),
        }
    }
    let mut parser = Parser { rest: &tidy, case };
    let scale = parser.product()?;
    // A high power of a prefix would turn every value into zero or infinity.
    let size = shift(scale.factor, scale.decade);
    (parser.rest.is_empty() && scale.factor.is_normal() && size.is_normal()).then_some(scale)
}

struct Parser<'a> {
    rest: &'a str,
    case: Case,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn product(&mut self) -> Option<Scale> {
        let mut product = Scale::ONE;
        let mut sign = if self.eat("1/") { -1.0 } else { 1.0 };
        loop {
            self.take(char::is_whitespace);
            if self.rest.is_empty() || self.rest.starts_with(')') {
                return Some(product);
            }
            if self.eat("/") || self.eat("per ") {
                sign = -1.0;
            } else if product != Scale::ONE {
                let _ = ["*", "·", "⋅", ".", "-"].iter().any(|times| self.eat(times));
            }
            self.take(char::is_whitespace);
            // As in `%/1000 h`.
            if sign < 0.0 && self.rest.starts_with("10") {
                let count = self.take(|c| c.is_ascii_digit()).parse().ok()?;
                product = product.with(Scale::ONE.times(count), sign);
                self.take(char::is_whitespace);
            }
            let factor = self.factor()?;
            product = product.with(factor, sign * self.exponent()?);
        }
    }

    fn factor(&mut self) -> Option<Scale> {
        if self.eat("sqrt") || self.eat("√") {
            Some(Scale::ONE.with(self.factor()?, 0.5))
        } else if self.eat("(") {
            let inner = self.product()?;
            self.eat(")").then_some(inner)
        } else {
            look_up(self.take(|c| c.is_alphabetic() || "°%℃℉".contains(c)), self.case)
        }
    }

    /// `^2`, `**2`, `2`, `^-0.5` or `-1`; one if there is none.
    fn exponent(&mut self) -> Option<f64> {
        let marked = self.eat("^") || self.eat("**");
        let digit_next =
            self.rest.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        if !digit_next {
            return (!marked).then_some(1.0);
        }
        let sign = if self.eat("-") { -1.0 } else { 1.0 };
        let whole: u8 = self.take(|c| c.is_ascii_digit()).parse().ok()?;
        Some(sign * (f64::from(whole) + if self.eat(".5") { 0.5 } else { 0.0 }))
    }
}
