//! The `name=value` fields of element and model cards: what each kind has, and how they are read.

use super::cursor::Cursor;
use super::expand::{Context, Expander};
use super::formula::{Formula, Slot};
use super::number::parse_number;
use super::parser::{fixed, suggest};
use crate::error::{Error, Location, Result};
use crate::units::ZERO_CELSIUS;

/// The values that a field may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Range {
    Any,
    Positive,
    NotNegative,
    /// From -1 to 1.
    WithinOne,
    Celsius,
}

/// The fields of one kind of card. The lists of names are separated by spaces.
#[derive(Debug)]
pub(super) struct Table {
    /// Name, default and range. A default of NaN is worked out from other fields.
    pub fields: &'static [(&'static str, f64, Range)],
    /// Other spellings, each as `spelling=field`.
    pub aliases: &'static str,
    /// Ratings, noise and the like, which change no result.
    pub harmless: &'static str,
    /// Small effects that are left out, with a warning.
    pub neglected: &'static str,
    /// Effects that are not modelled, as `name=value` where a value turns one off.
    pub unsupported: &'static str,
}

impl Table {
    pub const EMPTY: Self =
        Self { fields: &[], aliases: "", harmless: "", neglected: "", unsupported: "" };

    fn index(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.0 == name)
    }
}

/// What follows `name=` in a list of a [`Table`]; empty if `name` stands there alone.
fn listed(list: &'static str, name: &str) -> Option<&'static str> {
    let mut entries = list.split_ascii_whitespace();
    entries.find_map(|entry| match entry.strip_prefix(name)? {
        "" => Some(""),
        rest => rest.strip_prefix('='),
    })
}

/// Catalogue data, tolerances and noise, which any card may carry.
const ANNOTATIONS: &str =
    "mfg pn type dev lot tol kf af noisy noiseless off ac acmag acphase description";

/// The fields of one card, in consecutive slots.
#[derive(Debug, Clone, Copy)]
pub(super) struct Block {
    pub table: &'static Table,
    pub first: Slot,
}

impl Block {
    pub fn slot(&self, name: &str) -> Option<Slot> {
        let table = self.table;
        let index = table.index(name).or_else(|| table.index(listed(table.aliases, name)?));
        index.map(|index| self.first + index)
    }

    pub fn view<'v>(&self, values: &'v [f64]) -> View<'v> {
        View { table: self.table, values: &values[self.first..][..self.table.fields.len()] }
    }
}

/// The values of a [`Block`].
#[derive(Debug, Clone, Copy)]
pub(super) struct View<'v> {
    table: &'static Table,
    values: &'v [f64],
}

impl View<'_> {
    /// The field's value if the card states it.
    pub fn given(&self, name: &str) -> Option<f64> {
        self.table.index(name).map(|index| self.values[index]).filter(|value| !value.is_nan())
    }

    /// The field's value or its default; NaN if this kind of card has neither.
    pub fn get(&self, name: &str) -> f64 {
        self.table.index(name).map_or(f64::NAN, |index| match self.values[index] {
            missing if missing.is_nan() => self.table.fields[index].1,
            value => value,
        })
    }

    /// For a field where SPICE takes zero to mean infinity.
    pub fn or_infinite(&self, name: &str) -> f64 {
        self.given(name).filter(|&value| value != 0.0).unwrap_or(f64::INFINITY)
    }

    /// Refuses a value outside its field's range. `owner` is the element or model.
    pub fn check(&self, owner: &str, location: &Location) -> Result<()> {
        for (&(name, _, range), &value) in self.table.fields.iter().zip(self.values) {
            let allowed = match range {
                Range::Positive if value <= 0.0 => "above zero",
                Range::NotNegative if value < 0.0 => "of zero or more",
                Range::WithinOne if value.abs() > 1.0 => "from -1 to 1",
                Range::Celsius if value <= -ZERO_CELSIUS => "in °C, above absolute zero",
                _ => continue,
            };
            let field = if name == "value" { "the value".into() } else { format!("`{name}`") };
            return Err(Error::input(format!("{field} of {owner} is {}", brief(value)))
                .at(location)
                .help(format!("give it a value {allowed}")));
        }
        Ok(())
    }
}

/// A number for a message.
pub(super) fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

impl<'a> Expander<'a> {
    pub fn block(&mut self, table: &'static Table) -> Block {
        Block { table, first: self.values.reserve(table.fields.len()) }
    }

    /// Gives a field of `block` the formula that is written at `written`.
    pub fn set(
        &mut self,
        block: Block,
        name: &str,
        formula: Formula,
        written: Cursor<'a>,
    ) -> Result<()> {
        let Some(slot) = block.slot(name) else {
            return Err(written.error(format!("`{}` has no meaning here", written.quoted())));
        };
        self.values.define(slot, fixed(formula, written)?, written.location())
    }

    /// Reads the next item as the value of the field `name`.
    pub fn read_field(
        &mut self,
        block: Block,
        name: &str,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<()> {
        text.skip_separators();
        let start = *text;
        let formula = self.item(text, at)?;
        self.set(block, name, formula, start.until(text))
    }

    /// Reads fields up to the end of the card.
    pub fn read_fields(
        &mut self,
        block: Block,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<()> {
        while text.has_more() {
            self.read_assignment(block, text, at)?;
        }
        Ok(())
    }

    /// Reads one `name=value`, whose equals sign SPICE lets one leave out.
    pub fn read_assignment(
        &mut self,
        block: Block,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<()> {
        text.skip_separators();
        let start = *text;
        let name = text.name();
        if name.is_empty() {
            return Err(text.expected("`name=value` or the end of the line").help(
                "a value has no space or comma in it: write 4.7u, or an expression in braces",
            ));
        }
        let written = start.until(text);
        let has_equals = text.eat("=");
        if name == "tc" && block.slot("tc1").is_some() {
            self.read_field(block, "tc1", text, at)?;
            let has_second = text.has_more() && text.peek_name().is_empty();
            return if has_second { self.read_field(block, "tc2", text, at) } else { Ok(()) };
        }
        if block.slot(name).is_some() {
            return self.read_field(block, name, text, at);
        }
        let mut value = *text;
        let number = parse_number(value.word().rest());
        let table = block.table;
        let is_in = |list| listed(list, name).is_some();
        let is_text =
            has_equals && number.is_none() && !text.rest().trim_start().starts_with(['{', '\'']);
        if let Some(neutral) = listed(table.unsupported, name) {
            if number.is_none() || number != parse_number(neutral) {
                return Err(written
                    .error(format!("`{}` is not supported", start.until(&value).quoted()))
                    .help(
                        "remove it if the circuit can do without, or build it from other parts",
                    ));
            }
        } else if is_in(table.neglected) {
            if number != Some(0.0) {
                let message = format!("`{}` is not modelled, and is left out", written.quoted());
                self.warn(written, message, "its effect is usually small; remove it to go without");
            }
        } else if !(is_in(table.harmless) || is_in(ANNOTATIONS) || (is_text && at.in_model)) {
            let error = written.error(format!("unknown parameter `{}`", written.quoted()));
            let known = table.fields.iter().map(|field| field.0);
            return Err(suggest(
                error,
                name,
                known,
                "remove it, or check the line against docs/netlists.md",
            ));
        }
        skip_value(text, block, has_equals);
        Ok(())
    }
}

/// Passes the value of a field that is not used. Unquoted text like `mfg=ON Semi` runs on to the
/// next field.
fn skip_value(text: &mut Cursor<'_>, block: Block, has_equals: bool) {
    let mut is_first = has_equals;
    while text.has_more()
        && !text.at_assignment()
        && (is_first || block.slot(text.peek_name()).is_none())
    {
        match text.rest().strip_prefix('{').and_then(|rest| rest.find('}')) {
            Some(length) => text.advance(length + 2),
            None => _ = text.word(),
        }
        is_first = false;
    }
}
