//! The binary operators of expressions: how tightly each binds, and what it makes of its operands.

use super::cursor::Cursor;
use super::dialect::Dialect;
use super::expand::{Context, Expander};
use super::expr::Binary;
use super::formula::Formula::{self, Constant};
use super::functions::{self, choose, is_logical, is_nonzero, is_positive, not};

/// Each operator and its precedence; a longer one comes before any that it starts with.
const OPERATORS: [(&str, u8); 18] = [
    ("**", POWER),
    ("*", 6),
    ("/", 6),
    ("%", 6),
    ("+", 5),
    ("-", 5),
    ("<=", COMPARISON),
    (">=", COMPARISON),
    ("<>", EQUALITY),
    ("<", COMPARISON),
    (">", COMPARISON),
    ("==", EQUALITY),
    ("!=", EQUALITY),
    ("&&", AND),
    ("&", AND),
    ("||", OR),
    ("|", OR),
    ("^", POWER),
];
const OR: u8 = 1;
const AND: u8 = 2;
const EQUALITY: u8 = 3;
const COMPARISON: u8 = 4;
pub(super) const SIGN: u8 = 7;
const POWER: u8 = 8;

#[derive(Clone, Copy)]
pub(super) struct Operator<'a> {
    pub written: Cursor<'a>,
    pub precedence: u8,
    /// Operators above this precedence belong to its right operand.
    pub right_precedence: u8,
}

impl<'a> Expander<'a> {
    /// The operator that `text` starts with, if any.
    pub fn operator(
        &self,
        text: Cursor<'a>,
        follows_comparison: bool,
        at: Context<'_, 'a>,
    ) -> Option<Operator<'a>> {
        let &(symbol, usual) =
            OPERATORS.iter().find(|(symbol, _)| text.rest().starts_with(symbol))?;
        let is_xor = || {
            let mut after = text;
            after.advance(1);
            !self.at_exponent(after, at)
        };
        let precedence = match (self.dialect(), usual) {
            (Dialect::Ltspice | Dialect::Pspice, _) if symbol == "^" && is_xor() => OR,
            (Dialect::Unknown, _) if symbol == "^" && follows_comparison && is_xor() => OR,
            (Dialect::Ltspice, AND) => OR,
            (Dialect::Ltspice, EQUALITY) => COMPARISON,
            _ => usual,
        };
        let groups_right = precedence == POWER && self.dialect() == Dialect::Ltspice;
        let right_precedence = if groups_right { SIGN } else { precedence };
        Some(Operator { written: text.first(symbol.len()), precedence, right_precedence })
    }

    /// Whether a number or a parameter comes next, which as an operand of `^` can only be meant
    /// for an exponent.
    fn at_exponent(&self, mut text: Cursor<'a>, at: Context<'_, 'a>) -> bool {
        while ["(", "{", "-"].iter().any(|opening| text.eat(opening)) {}
        let name = text.name();
        if name.is_empty() {
            return text.rest().starts_with(|c: char| c.is_ascii_digit() || c == '.');
        }
        match at.arguments.iter().find(|(argument, _)| *argument == name) {
            Some((_, argument)) => argument.is_fixed(),
            None => self.is_parameter(name, at) && !text.rest().starts_with('('),
        }
    }

    /// Warns where two operators that meet without brackets group differently in some dialect.
    pub fn check_grouping(&mut self, earlier: Cursor<'a>, later: Cursor<'a>) {
        match (earlier.rest(), later.rest()) {
            ("**" | "^", "**" | "^") => {
                let choice =
                    "it is worked from the left, as in ngspice, but from the right in LTspice";
                self.assume(later, "a power of a power", choice);
            }
            ("|" | "||", "&" | "&&") => {
                let choice = "`&` binds tighter, as in ngspice and PSpice, but not in LTspice";
                self.assume(later, "`|` followed by `&`", choice);
            }
            _ => {}
        }
    }

    pub fn combine(
        &mut self,
        operator: Operator<'a>,
        [a, b]: [Formula; 2],
        at: Context<'_, 'a>,
    ) -> Formula {
        let written = operator.written;
        match written.rest() {
            "+" => a.plus(b),
            "-" => a.minus(b),
            "*" => a.times(b),
            "/" => Formula::binary(Binary::Divide, a, b),
            "%" => functions::remainder(a, b),
            ">" => is_positive(a.minus(b)),
            "<" => is_positive(b.minus(a)),
            ">=" => not(is_positive(b.minus(a))),
            "<=" => not(is_positive(a.minus(b))),
            "==" => not(is_nonzero(a.minus(b))),
            "!=" | "<>" => is_nonzero(a.minus(b)),
            symbol @ ("&" | "&&" | "|" | "||") => {
                let [a, b] = [a, b].map(|operand| self.truth(written, operand));
                let b = choose(b, Constant(1.0), Constant(0.0));
                if symbol.starts_with('&') {
                    choose(a, b, Constant(0.0))
                } else {
                    choose(a, Constant(1.0), b)
                }
            }
            "^" if operator.precedence != POWER || (is_logical(&a) && is_logical(&b)) => {
                if operator.precedence != POWER {
                    let choice = "it is exclusive-or, as in LTspice, but a power in ngspice";
                    self.assume(written, "`^` after a comparison", choice);
                }
                functions::exclusive_or(a, b)
            }
            symbol => {
                if symbol == "^" && matches!(self.dialect(), Dialect::Ltspice | Dialect::Pspice) {
                    let message =
                        "`^` is read as a power here, but is exclusive-or in LTspice and PSpice";
                    self.warn_as("dialects_differ", written, message, "write `**` for a power");
                } else if symbol == "^" && !b.is_fixed() {
                    let choice = "it is a power, as in ngspice, but exclusive-or in LTspice";
                    self.assume(written, "`^`", choice);
                }
                self.power(written, [a, b], at)
            }
        }
    }
}
