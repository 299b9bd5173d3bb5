//! Compiles the controlled sources: `B`, and `E`, `F`, `G` and `H` in each of their forms.

use super::cursor::Cursor;
use super::expand::{Context, Expander, Placed};
use super::formula::Formula::{self, Constant};
use super::number::parse_number;
use super::parser::bounded;
use super::part_tables::CONTROLLED_SOURCE;
use super::parts::{Device, Output, Reading, varying_resistor};
use crate::error::Result;

/// The most controls that `POLY` may have.
const MAX_CONTROLS: f64 = 100.0;
/// The most coefficients that `POLY` may have.
const MAX_COEFFICIENTS: usize = 1000;

impl<'a> Expander<'a> {
    pub fn behavioural_source(
        &mut self,
        placed: &Placed<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Reading> {
        let quantity = text.peek_name();
        if !matches!(quantity, "v" | "i" | "r") || !text.at_assignment() {
            return Err(text
                .expected("`V=`, `I=` or `R=`")
                .help("write it like `B1 out 0 V=2*v(in)`"));
        }
        text.eat_keyword(quantity);
        text.eat("=");
        let law = self.expression(text, Context { in_b_source: true, ..at })?;
        if !text.rest().trim().is_empty() && text.peek_name().is_empty() {
            return Err(text.expected("an operator").help("check the brackets and the operators"));
        }
        let device = match quantity {
            "v" => Device::Controlled(Output::Voltage, law),
            "i" => Device::Controlled(Output::Current, law),
            _ => varying_resistor(&placed.nodes, law),
        };
        Ok((device, self.block(&CONTROLLED_SOURCE), None))
    }

    /// Reads a pair of nodes, or the name of the element whose current is sensed.
    pub fn control(
        &self,
        is_voltage: bool,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        if is_voltage {
            Ok(Formula::Voltage(self.node(text.word(), at)?, self.node(text.word(), at)?))
        } else if text.has_more() {
            self.current(text.word(), at)
        } else {
            Err(text.expected("a voltage source").help("name the one whose current is sensed"))
        }
    }

    pub fn controlled_source(
        &mut self,
        placed: &Placed<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Reading> {
        let letter = placed.name.rest().as_bytes()[0];
        let output = if matches!(letter, b'e' | b'h') { Output::Voltage } else { Output::Current };
        let senses_voltage = matches!(letter, b'e' | b'g');
        let block = self.block(&CONTROLLED_SOURCE);
        for keyword in ["vcvs", "vccs", "cccs", "ccvs"] {
            text.eat_keyword(keyword);
        }
        let control = match form(*text) {
            Some(_) => None,
            None => Some(self.control(senses_voltage, text, at)?),
        };
        text.skip_separators();
        let keyword = form(*text).unwrap_or_default();
        let written = text.first(keyword.len());
        text.advance(keyword.len());
        let law = match (keyword, control) {
            ("value" | "vol" | "cur", _) => {
                text.eat("=");
                self.expression(text, at)?
            }
            ("table" | "tbl", control) => {
                text.eat("=");
                let argument = match control {
                    Some(control) => control,
                    None => self.expression(text, at)?,
                };
                text.eat("=");
                self.table(argument, written, text, at)?
            }
            ("poly", None) => self.polynomial(senses_voltage, text, at)?,
            ("", Some(control)) => {
                if !text.has_more() {
                    return Err(text.expected("a gain").help("write it like `E1 out 0 in 0 10`"));
                }
                if !text.at_assignment() {
                    self.read_field(block, "value", text, at)?;
                }
                control
            }
            _ => {
                return Err(written
                    .error(format!("the `{}` form of a source is not supported", written.quoted()))
                    .help("build the response from R, C and linear sources"));
            }
        };
        Ok((Device::Controlled(output, law), block, None))
    }

    /// Reads items up to the end of the card or its next `name=`.
    fn list(&mut self, text: &mut Cursor<'a>, at: Context<'_, 'a>) -> Result<Vec<Formula>> {
        let mut items = Vec::new();
        while text.has_more() && !text.at_assignment() {
            items.push(self.fixed_item(text, at)?);
        }
        Ok(items)
    }

    fn table(
        &mut self,
        argument: Formula,
        keyword: Cursor<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        let mut operands = self.list(text, at)?;
        if operands.is_empty() || operands.len() % 2 == 1 {
            let error = keyword.error("this table does not hold pairs of values");
            return Err(error.help("write it like `TABLE {v(in)} = (0,0) (1,5)`"));
        }
        operands.insert(0, argument);
        Ok(Formula::Table(operands))
    }

    /// SPICE 2's polynomial: a constant, then the products of one control, of two, and so on.
    fn polynomial(
        &mut self,
        senses_voltage: bool,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        let written = text.word();
        let count = parse_number(written.rest());
        let Some(count) = count.filter(|n| (1.0..=MAX_CONTROLS).contains(n) && n.fract() == 0.0)
        else {
            let error = written.expected(&format!("a number of controls from 1 to {MAX_CONTROLS}"));
            return Err(error.help("write it like `POLY(2) a 0 b 0 0 1 1`"));
        };
        let controls = (0..count as usize).map(|_| self.control(senses_voltage, text, at));
        let controls = controls.collect::<Result<Vec<_>>>()?;
        let mut coefficients = self.list(text, at)?;
        if !(1..=MAX_COEFFICIENTS).contains(&coefficients.len()) {
            let error = written.error(format!("`POLY` takes 1 to {MAX_COEFFICIENTS} coefficients"));
            return Err(error.help("list them after its controls"));
        }
        // A lone coefficient of a single control is its gain.
        if controls.len() == 1 && coefficients.len() == 1 {
            coefficients.insert(0, Constant(0.0));
        }
        let (mut sum, mut factors) = (Constant(0.0), Vec::<usize>::new());
        for coefficient in coefficients {
            if coefficient != Constant(0.0) {
                let term =
                    factors.iter().fold(coefficient, |term, &i| term.times(controls[i].clone()));
                sum = bounded(sum.plus(term), written)?;
            }
            match factors.iter().rposition(|&factor| factor + 1 < controls.len()) {
                Some(raised) => {
                    let next = factors[raised] + 1;
                    factors[raised..].fill(next);
                }
                None => factors = vec![0; factors.len() + 1],
            }
        }
        Ok(sum)
    }
}

/// The keyword of a form other than the linear one, if it comes next and is no node's name.
fn form(mut text: Cursor<'_>) -> Option<&str> {
    text.skip_separators();
    let name = text.name();
    let is_keyword = matches!(
        name,
        "value" | "vol" | "cur" | "table" | "tbl" | "poly" | "laplace" | "freq" | "chebyshev"
    );
    let opens = text.rest().trim_start().starts_with(['=', '{', '(', '\'']);
    (is_keyword && (opens || (name == "table" && text.rest().contains('(')))).then_some(name)
}
