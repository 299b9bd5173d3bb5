//! Compiles the controlled sources: `B`, and `E`, `F`, `G` and `H` in each of their forms.

use super::compiled::{Device, Output, Reading};
use super::cursor::Cursor;
use super::devices::memory::Memory;
use super::expand::{Context, Expander, Placed};
use super::expr::{Binary, Node};
use super::fields::Block;
use super::formula::Formula::{self, Constant};
use super::number::parse_number;
use super::parser::bounded;
use super::part_tables::CONTROLLED_SOURCE;
use super::parts::varying_resistor;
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
        if !matches!(quantity, "v" | "i" | "r" | "p") || !text.at_assignment() {
            return Err(text
                .expected("`V=`, `I=`, `R=` or `P=`")
                .help("write it like `B1 out 0 V=2*v(in)`"));
        }
        text.eat_keyword(quantity);
        text.eat("=");
        let law = self.expression(text, Context { in_b_source: true, ..at })?;
        if !text.rest().trim().is_empty() && text.peek_name().is_empty() {
            return Err(text.expected("an operator").help("check the brackets and the operators"));
        }
        let block = self.block(&CONTROLLED_SOURCE);
        let law = self.filtered(law, block, text, at)?;
        let device = match quantity {
            "v" => Device::Controlled(Output::Voltage, law),
            "i" => Device::Controlled(Output::Current, law),
            "r" => varying_resistor(&placed.nodes, law),
            _ => {
                // Under `vprx` volts it is the resistor that would take that power there.
                let stated = block.slot("vprx").filter(|&slot| !self.values.nominal[slot].is_nan());
                let crossover = stated.map_or(Constant(1.0), Formula::Value);
                let voltage = Formula::Voltage(placed.nodes[0], placed.nodes[1]);
                let [square, least] =
                    [&voltage, &crossover].map(|volts| volts.clone().times(volts.clone()));
                let divisor = Formula::binary(Binary::Max, square, least);
                Device::Controlled(
                    Output::Current,
                    Formula::binary(Binary::Divide, law.times(voltage), divisor),
                )
            }
        };
        Ok((device, block, None))
    }

    /// Reads an `I` source that is a table of its own voltage, or a resistor; `None` for any other.
    pub fn dependent_current(
        &mut self,
        placed: &Placed<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Option<Reading>> {
        let mut ahead = *text;
        // LTspice leaves a value of zero before the table.
        if parse_number(ahead.peek_word().rest()) == Some(0.0) {
            ahead.word();
        }
        ahead.skip_separators();
        let keyword = ahead.first(ahead.peek_name().len());
        let is_resistor = keyword.rest() == "r" && ahead.at_assignment();
        if !is_resistor && !matches!(form(ahead), Some("tbl" | "table")) {
            return Ok(None);
        }
        ahead.name();
        ahead.eat("=");
        *text = ahead;
        let device = if is_resistor {
            varying_resistor(&placed.nodes, self.item(text, at)?)
        } else {
            let voltage = Formula::Voltage(placed.nodes[0], placed.nodes[1]);
            Device::Controlled(Output::Current, self.table(voltage, keyword, text, at)?)
        };
        Ok(Some((device, self.block(&CONTROLLED_SOURCE), None)))
    }

    /// The value of a call of `idt`, `delay` or the like; `None` for any other function.
    pub fn with_memory(
        &mut self,
        name: Cursor<'a>,
        arguments: &[Formula],
    ) -> Result<Option<Formula>> {
        let Some((memory, [fewest, most])) = Memory::named(name.rest()) else { return Ok(None) };
        if !(fewest..=most).contains(&arguments.len()) {
            let message =
                format!("`{}` does not take {} arguments", name.quoted(), arguments.len());
            return Err(name.error(message).help("check its commas and brackets"));
        }
        if memory == Memory::WrappingIntegral && !arguments[1..].iter().all(Formula::is_fixed) {
            let message =
                "`idtmod` is right only while its start, modulus and offset stay constant";
            self.warn_as(
                "effect_not_modelled",
                name,
                message,
                "give them as numbers or parameters",
            );
        }
        let mut arguments = arguments.to_vec();
        if let (Memory::Integral, [_, _, reset]) = (memory, &mut arguments[..]) {
            *reset = reset.clone().minus(Constant(0.5));
        }
        self.remember(memory, arguments, name).map(Some)
    }

    /// Gives a function with a memory an inner node of the element that is being read.
    pub fn remember(
        &mut self,
        memory: Memory,
        arguments: Vec<Formula>,
        written: Cursor<'a>,
    ) -> Result<Formula> {
        let Some(memories) = &mut self.memories else {
            return Err(written
                .error(format!(
                    "`{}` has a memory, so only a controlled source can use it",
                    written.quoted()
                ))
                .help("put it in a `B` source, and use that source's voltage here"));
        };
        memories.push((memory, arguments));
        Ok(Formula::Local(Node::Inner(memories.len() - 1)))
    }

    /// Reads the rest of a source's card, and passes `law` through its `Laplace=`, if it has one.
    fn filtered(
        &mut self,
        mut law: Formula,
        block: Block,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        while text.has_more() {
            if text.eat_keyword("laplace") {
                law = self.laplace(law, text, at)?;
            } else {
                self.read_assignment(block, text, at)?;
            }
        }
        Ok(law)
    }

    /// Reads a transfer function of s, and gives its response to `input`.
    fn laplace(
        &mut self,
        input: Formula,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Formula> {
        text.eat("=");
        let start = *text;
        let function =
            self.expression(text, Context { arguments: &[("s", Formula::Time)], ..at })?;
        self.remember(Memory::Laplace, vec![input, function], start.until(text))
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
        let is_filter = control.is_some() && text.peek_name() == "laplace";
        let keyword = if is_filter { "laplace" } else { form(*text).unwrap_or_default() };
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
                    None => {
                        // With no `=` or bracket after it, a first point of -1 is no subtraction.
                        let mut ahead = *text;
                        let argument = self.expression(&mut ahead, at)?;
                        if ahead.rest().trim_start().starts_with(['=', '(']) {
                            *text = ahead;
                            argument
                        } else {
                            self.item(text, at)?
                        }
                    }
                };
                text.eat("=");
                self.table(argument, written, text, at)?
            }
            ("laplace", control) => {
                let input = match control {
                    Some(control) => control,
                    None => self.item(text, at)?,
                };
                self.laplace(input, text, at)?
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
                    .help("write the response as a `LAPLACE` ratio of polynomials in s"));
            }
        };
        let law = self.filtered(law, block, text, at)?;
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
