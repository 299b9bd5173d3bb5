//! Parses an expression into a [`Formula`], looking up each name as it goes.

use super::cursor::{Cursor, suggest};
use super::expand::{Context, Expander};
use super::expr::Binary;
use super::formula::Formula::{self, Constant};
use super::functions::{self, balanced, choose, is_nonzero, negate, not};
use super::number::{leading_number, scale};
use super::operators::SIGN;
use crate::error::{Error, Result};

/// How deep parentheses, functions and parameters may nest.
const MAX_DEPTH: usize = 120;
/// The most operators and operands in one expression, with its functions written out.
const MAX_TERMS: usize = 40_000;
/// The most terms that writing out functions may add to a netlist, which bounds time and memory.
const MAX_ADDED_TERMS: usize = 2_000_000;

/// How many operators deep an expression may be. All that walks one recurses so far.
const MAX_HEIGHT: usize = 300;
/// The operands of one sum or product that are joined in order. The rest are joined pairwise.
const JOINED_IN_ORDER: usize = 32;

/// Whether a space ends an expression, as it must in a list like `PULSE(0 -1 …)`.
#[derive(Clone, Copy, PartialEq)]
enum Spaces {
    End,
    Allowed,
}

impl<'a> Expander<'a> {
    /// Reads an expression that may have spaces in it.
    pub fn expression(&mut self, text: &mut Cursor<'a>, at: Context<'_, 'a>) -> Result<Formula> {
        self.conditional(text, at, Spaces::Allowed)
    }

    /// Reads one value of a list: a number, a parameter, or an expression in braces.
    pub fn item(&mut self, text: &mut Cursor<'a>, at: Context<'_, 'a>) -> Result<Formula> {
        text.skip_separators();
        self.conditional(text, at, Spaces::End)
    }

    /// Reads an item that does not change while the circuit runs.
    pub fn fixed_item(&mut self, text: &mut Cursor<'a>, at: Context<'_, 'a>) -> Result<Formula> {
        text.skip_separators();
        let start = *text;
        let formula = self.item(text, at)?;
        fixed(formula, start.until(text))
    }

    fn conditional(
        &mut self,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
        spaces: Spaces,
    ) -> Result<Formula> {
        let start = *text;
        let condition = self.operation(text, at, spaces, (0, None))?;
        if !text.eat("?") {
            return Ok(condition);
        }
        let at = deeper(at, text)?;
        let then = self.conditional(text, at, Spaces::Allowed)?;
        if !text.eat(":") {
            return Err(text.expected("`:`").help("write `condition ? a : b`"));
        }
        let otherwise = self.conditional(text, at, spaces)?;
        bounded(choose(is_nonzero(condition), then, otherwise), start.until(text))
    }

    /// Reads operands and the operators above the precedence `lowest`, which follow `before`.
    fn operation(
        &mut self,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
        spaces: Spaces,
        (lowest, before): (u8, Option<Cursor<'a>>),
    ) -> Result<Formula> {
        let start = *text;
        let mut left = self.operand(text, at, spaces)?;
        let (mut count, mut chain) = (0, Chain::default());
        loop {
            let mut ahead = *text;
            if spaces == Spaces::Allowed {
                ahead.skip_space();
            }
            let follows_comparison = before.is_some_and(|it| it.rest().contains(['<', '>', '=']))
                || functions::is_logical(&left);
            let next = self.operator(ahead, follows_comparison, at);
            if let Some((before, next)) = before.zip(next) {
                self.check_grouping(before, next.written);
            }
            let Some(operator) = next.filter(|operator| operator.precedence > lowest) else {
                return chain.join(left, start.until(text));
            };
            let symbol = operator.written.rest();
            ahead.advance(symbol.len());
            *text = ahead;
            let binding = (operator.right_precedence, Some(operator.written));
            let inner = if binding.0 < operator.precedence { deeper(at, text)? } else { at };
            let right = self.operation(text, inner, spaces, binding)?;
            count += 1;
            let written = start.until(text);
            let joiner = Chain::joiner(symbol).filter(|_| count > JOINED_IN_ORDER);
            if joiner != chain.joiner {
                left = std::mem::replace(&mut chain, Chain { joiner, ..Chain::default() })
                    .join(left, written)?;
            }
            if joiner.is_some() {
                chain.push(symbol, right, written)?;
                continue;
            }
            left = bounded(self.combine(operator, [left, right], at), written)?;
            // These repeat their operands.
            if matches!(symbol, "%" | "^" | "**") {
                self.count_terms(left.size(), operator.written)?;
            }
        }
    }

    fn operand(
        &mut self,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
        spaces: Spaces,
    ) -> Result<Formula> {
        text.skip_space();
        match text.rest().bytes().next() {
            Some(sign @ (b'-' | b'+' | b'!' | b'~')) => {
                let written = text.first(1);
                text.advance(1);
                let value = self.operation(text, deeper(at, text)?, spaces, (SIGN, None))?;
                let signed = match sign {
                    b'-' => negate(value),
                    b'+' => value,
                    _ => not(self.truth(written, value)),
                };
                bounded(signed, written)
            }
            Some(b'(') => self.group(text, at, ")"),
            Some(b'\'') => self.group(text, at, "'"),
            Some(b'"') => self.group(text, at, "\""),
            Some(b'{') => {
                let value = self.group(text, at, "}")?;
                // LTspice puts the value in as text, so {r}k is a number with a scale.
                let (multiplier, divisor, length) = scale(text.rest());
                if length == 0 {
                    return Ok(value);
                }
                text.name();
                Ok(value.times(Constant(multiplier / divisor)))
            }
            Some(b'@') => self.device_current(text, at),
            Some(b'0'..=b'9' | b'.') => self.number(text),
            _ => self.named(text, at),
        }
    }

    fn group(&mut self, text: &mut Cursor<'a>, at: Context<'_, 'a>, end: &str) -> Result<Formula> {
        text.advance(1);
        let inner = self.expression(text, deeper(at, text)?)?;
        if !text.eat(end) {
            let error = text.expected(&format!("an operator or `{end}`"));
            return Err(error.help("check that each bracket is closed"));
        }
        Ok(inner)
    }

    fn number(&mut self, text: &mut Cursor<'a>) -> Result<Formula> {
        let Some((value, length)) = leading_number(text.rest()) else {
            return Err(text.expected("a finite number").help("write it like 4.7k, 4k7 or 4.7e3"));
        };
        let number = text.first(length);
        let written = number.written();
        if written.contains('M')
            && ["MHz", "MOhm", "Mohm", "MΩ"].iter().any(|unit| written.ends_with(unit))
        {
            let message = format!("`{}` is read as {value}: M is milli in SPICE", number.quoted());
            self.warn_as("milli_not_mega", number, message, "write Meg for a million");
        }
        text.advance(length);
        Ok(Constant(value))
    }

    fn named(&mut self, text: &mut Cursor<'a>, at: Context<'_, 'a>) -> Result<Formula> {
        let start = *text;
        if text.name().is_empty() {
            return Err(text
                .expected("a value")
                .help("write a number, or an expression in braces"));
        }
        let name = start.until(text);
        let is_call = text.rest().starts_with('(')
            || (text.rest().trim_start().starts_with('(') && !self.is_parameter(name.rest(), at));
        if !is_call {
            return self.variable(name, deeper(at, text)?);
        }
        text.eat("(");
        let function = self.function(name.rest(), at);
        if function.is_none()
            && let Some(signal) = self.signal(name, text, at)?
        {
            return Ok(signal);
        }
        let at = deeper(at, text)?;
        let mut arguments = Vec::new();
        while !text.eat(")") {
            if !arguments.is_empty() && !text.eat(",") {
                return Err(text.expected("`,` or `)`").help("check that each bracket is closed"));
            }
            arguments.push(self.expression(text, at)?);
        }
        let result = match function {
            Some(definition) => self.user_function(name, definition, arguments, at)?,
            None => self.built_in(name, arguments, at)?,
        };
        self.count_terms(result.size(), name)?;
        bounded(result, start.until(text))
    }

    /// Counts terms that were not written where they now stand.
    pub fn count_terms(&mut self, count: usize, at: Cursor<'a>) -> Result<()> {
        self.added_terms += count;
        if self.added_terms > MAX_ADDED_TERMS {
            let message = format!("the functions expand past the limit of {MAX_ADDED_TERMS} terms");
            return Err(at.error(message).help("look for functions that call each other twice"));
        }
        Ok(())
    }

    /// Reads the body of a `.func` afresh, with its arguments standing for the formulas given.
    fn user_function(
        &mut self,
        name: Cursor<'a>,
        mut definition: Cursor<'a>,
        arguments: Vec<Formula>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        definition.eat("(");
        let mut names = Vec::new();
        while !definition.eat(")") {
            definition.eat(",");
            match definition.name() {
                "" => return Err(definition.expected("an argument's name").help(FUNCTION_FORM)),
                argument => names.push(argument),
            }
        }
        if names.len() != arguments.len() {
            let (wanted, given) = (names.len(), arguments.len());
            let message = format!("`{}` takes {wanted} arguments, not {given}", name.quoted());
            return Err(name.error(message).help("give those that its `.func` lists"));
        }
        definition.eat("=");
        self.count_terms(definition.rest().len() / 4, name)?;
        let arguments: Vec<_> = names.into_iter().zip(arguments).collect();
        self.expression(&mut definition, Context { arguments: &arguments, ..at })
    }

    fn built_in(
        &mut self,
        name: Cursor<'a>,
        arguments: Vec<Formula>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        let (function, count, written) = (name.rest(), arguments.len(), name.quoted());
        if let Some(value) = self.with_memory(name, &arguments)? {
            return Ok(value);
        }
        if functions::RANDOM.contains(&function) {
            let remedy = "give tolerances in a study, and use `lampwear montecarlo`";
            self.warn_as(
                "random_value_at_mean",
                name,
                format!("`{written}` is taken at its mean, not drawn"),
                remedy,
            );
        }
        if matches!(function, "table" | "tbl" | "pwl") {
            arguments.iter().skip(1).try_for_each(|point| fixed(point.clone(), name).map(drop))?;
        }
        if function == "select" {
            // Each choice repeats the index.
            self.count_terms(arguments.first().map_or(0, Formula::size) * count, name)?;
        }
        if let Some(formula) = self.dialect_function(name, &arguments, at) {
            return Ok(formula);
        }
        functions::call(function, arguments).ok_or_else(|| {
            if functions::UNSUPPORTED.contains(&function) {
                name.error(format!("the function `{written}` is not supported"))
                    .help("remove it: noise and partial derivatives are not modelled")
            } else if functions::names().any(|known| known == function) {
                name.error(format!("`{written}` does not take {count} arguments"))
                    .help("check its commas and brackets")
            } else {
                let error = name.error(format!("there is no function `{written}`"));
                suggest(error, function, functions::names(), FUNCTION_FORM)
            }
        })
    }
}

/// The later operands of a long sum or product.
#[derive(Default)]
struct Chain {
    joiner: Option<Binary>,
    operands: Vec<Formula>,
    terms: usize,
}

impl Chain {
    fn joiner(symbol: &str) -> Option<Binary> {
        match symbol {
            "+" | "-" => Some(Binary::Add),
            "*" | "/" => Some(Binary::Multiply),
            _ => None,
        }
    }

    fn push(&mut self, symbol: &str, operand: Formula, written: Cursor<'_>) -> Result<()> {
        self.terms += operand.size() + 1;
        self.operands.push(match symbol {
            "-" => negate(operand),
            "/" => Formula::binary(Binary::Divide, Constant(1.0), operand),
            _ => operand,
        });
        if self.terms > MAX_TERMS { Err(too_many_terms(written)) } else { Ok(()) }
    }

    fn join(self, first: Formula, written: Cursor<'_>) -> Result<Formula> {
        match self.joiner.and_then(|joiner| Some((joiner, balanced(joiner, self.operands)?))) {
            Some((joiner, rest)) => bounded(Formula::binary(joiner, first, rest), written),
            None => Ok(first),
        }
    }
}

const FUNCTION_FORM: &str = "define a function like `.func square(x) {x*x}`";

/// Refuses a formula that depends on time or on the circuit.
pub(super) fn fixed(formula: Formula, written: Cursor<'_>) -> Result<Formula> {
    if formula.is_fixed() {
        return Ok(formula);
    }
    let message = format!("`{}` cannot depend on time, a voltage or a current", written.quoted());
    Err(written.error(message).help("only a resistor or a controlled source may vary in that way"))
}

pub(super) fn deeper<'c, 'a>(at: Context<'c, 'a>, text: &Cursor<'_>) -> Result<Context<'c, 'a>> {
    if at.depth >= MAX_DEPTH {
        let message = format!("this expression nests past the limit of {MAX_DEPTH} levels");
        return Err(text.error(message).help("look for a function that calls itself"));
    }
    Ok(Context { depth: at.depth + 1, ..at })
}

pub(super) fn bounded(formula: Formula, written: Cursor<'_>) -> Result<Formula> {
    if formula.size() > MAX_TERMS {
        return Err(too_many_terms(written));
    }
    if formula.height() > MAX_HEIGHT {
        let message = format!("this expression nests past the limit of {MAX_HEIGHT} operators");
        return Err(written.error(message).help("split it over several sources"));
    }
    Ok(formula)
}

fn too_many_terms(written: Cursor<'_>) -> Error {
    let message = format!("this expression expands past the limit of {MAX_TERMS} terms");
    written.error(message).help("split it over several sources")
}
