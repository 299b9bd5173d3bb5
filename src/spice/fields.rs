//! Reads the `name=value` fields of element and model cards.

use super::cursor::{Cursor, suggest};
use super::expand::{Context, Expander};
use super::formula::Formula;
use super::number::parse_number;
use super::parser::fixed;
pub(super) use super::table::{Block, Range, Table, View, brief};
use super::table::{Rating, listed};
use crate::error::Result;

/// Besides its ratings, any card may carry these, which change no result: words that stand alone,
/// words that are followed by text, and words that are followed by numbers.
const FLAGS: &str = "off noiseless";
const TEXTS: &str = "mfg pn type description";
const NUMBERS: &str =
    "dev lot tol kf af noisy ac acmag acphase mtbf ppk ppkg pppkg rthetaja rthetajc";
/// What may stand after a number in catalogue data.
const UNITS: &str = "* % v kv mv a ma w mw ohm mohm nc pf c/w gauss uniform";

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
        let mut value = *text;
        let number = parse_number(value.word().rest());
        let table = block.table;
        let refused = listed(table.unsupported, name);
        if refused.is_some_and(|allowed| {
            number.is_none() || allowed.split('|').all(|each| number != parse_number(each))
        }) {
            return Err(written
                .error(format!("`{}` is not supported", start.until(&value).quoted()))
                .help(match name {
                    "level" => "ask its maker for a standard SPICE or LTspice model of the part",
                    _ => "remove it if the circuit can do without, or build it from other parts",
                }));
        }
        if name == "tc" && block.slot("tc1").is_some() {
            self.read_field(block, "tc1", text, at)?;
            for name in ["tc2", "tc3"] {
                if text.has_more() && text.peek_name().is_empty() {
                    self.read_field(block, name, text, at)?;
                }
            }
            return Ok(());
        }
        if block.is_flag(name) && !has_equals {
            return self.set(block, name, Formula::Constant(1.0), written);
        }
        if block.slot(name).is_some() {
            return self.read_field(block, name, text, at);
        }
        let is_braced = text.rest().trim_start().starts_with(['{', '\'']);
        if listed(table.neglected, name).is_some() && number != Some(0.0) {
            let message = format!("`{}` is not modelled, and is ignored", written.quoted());
            self.warn_as(
                "effect_not_modelled",
                written,
                message,
                "its effect is usually small; remove it to go without",
            );
        } else if !(is_known(block, name)
            || (at.in_model && has_equals && number.is_none() && !is_braced))
        {
            let error = written.error(format!("unknown parameter `{}`", written.quoted()));
            let known = table.fields.iter().map(|field| field.0);
            let remedy = "remove it, or check the line against docs/devices.md";
            return Err(suggest(error, name, known, remedy));
        }
        if let Some(rating) = Rating::named(name) {
            let formula = is_braced.then(|| self.item(&mut { *text }, at).ok()).flatten();
            let stated = number.or(formula.map(|formula| formula.value(&self.values.nominal)));
            let limit = stated.map(f64::abs).filter(|&limit| limit > 0.0);
            self.values.ratings.extend(limit.map(|limit| (block.first, rating, limit)));
        }
        if has_equals || listed(FLAGS, name).is_none() {
            let is_one_value = (number.is_some() || is_braced) && listed(TEXTS, name).is_none();
            self.skip_value(text, (block, at), has_equals, is_one_value && name != "ic");
        }
        Ok(())
    }

    /// Passes the value of a field that is not used. Unquoted text like `mfg=ON Semi` runs on, but
    /// never over a word that means something.
    fn skip_value(
        &mut self,
        text: &mut Cursor<'a>,
        (block, at): (Block, Context<'_, 'a>),
        has_equals: bool,
        is_one_value: bool,
    ) {
        let lacks_value = !at.in_model
            && block.slot("rser").or(block.slot("tc1")).is_some()
            && self.values.nominal[block.first].is_nan();
        let mut is_first = true;
        while text.has_more() && !text.at_assignment() {
            let (name, word) = (text.peek_name(), text.peek_word());
            let is_braced = text.rest().starts_with('{');
            let is_value = is_braced || parse_number(word.rest()).is_some();
            let is_unit = listed(UNITS, word.rest()).is_some() && block.slot(name).is_none();
            let is_its_own = is_first && (has_equals || is_value);
            if !(is_its_own || is_unit) {
                if (is_known(block, name) && name == word.rest())
                    || (is_value && lacks_value && !is_first)
                {
                    return;
                } else if is_one_value && !is_value {
                    let message = format!("`{}` is not understood, and is ignored", word.quoted());
                    self.warn(word, message, "check its spelling, or remove it");
                }
            }
            match text.rest().find('}').filter(|_| is_braced) {
                Some(length) => text.advance(length + 1),
                None => _ = text.word(),
            }
            is_first &= !is_its_own && !is_value;
        }
    }
}

/// Whether a word has a meaning on a card.
pub(super) fn is_known(block: Block, name: &str) -> bool {
    let Table { harmless, neglected, unsupported, .. } = *block.table;
    let lists = [harmless, neglected, unsupported, FLAGS, TEXTS, NUMBERS];
    !name.is_empty()
        && (block.slot(name).is_some()
            || name == "tc"
            || (Rating::named(name).is_some() && (name != "v" || block.slot("lser").is_some()))
            || lists.into_iter().any(|list| listed(list, name).is_some()))
}
