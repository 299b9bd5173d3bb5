//! Compiles the cards of independent sources.

use super::compiled::{Corners, Device, Entry, Output, Part, Reading, Shape};
use super::cursor::Cursor;
use super::dialect::{Dialect, disagreement};
use super::expand::{Context, Expander, Placed};
use super::fields::{Block, Table, brief};
use super::formula::Formula::Constant;
use super::number::parse_number;
use super::part_tables::{CURRENT_SOURCE, EXPONENTIAL, PULSE, SINE, VOLTAGE_SOURCE};
use super::{MAX_POINTS, search, waveforms};
use crate::error::{Diagnostic, Error, Location, Result};
use crate::input::text;

/// A sawtooth is often written with edges that overrun its period by less than this share.
const NOTABLY_LONGER: f64 = 0.005;

const PWL_FORM: &str = "write pairs of a time and a value, like `PWL(0 0 1m 5)`";

impl Shape {
    pub fn block(&self) -> Option<Block> {
        match self {
            Self::Pulse(block) | Self::Sine(block) | Self::Exponential(block) => Some(*block),
            _ => None,
        }
    }

    /// The warning for a pulse that is notably longer than its period.
    pub fn overlong(&self, values: &[f64], dialect: Dialect, source: &Part) -> Option<Diagnostic> {
        let Self::Pulse(block) = self else { return None };
        let fields = block.view(values);
        let length = waveforms::overlong_pulse(fields)
            .filter(|length| *length > (1.0 + NOTABLY_LONGER) * fields.get("period"))?;
        let outcome = if waveforms::lengthens_period(fields, dialect) {
            format!("the period is lengthened to {} s, as in LTspice", brief(length))
        } else if dialect == Dialect::Unknown {
            let choice = "it is cut short, as in ngspice, but LTspice lengthens the period";
            return Some(disagreement("a pulse longer than its period", choice, &source.location));
        } else {
            return None;
        };
        let message = format!("the pulse of {} is longer than its period: {outcome}", source.name);
        let warning = Diagnostic::warning("pulse_overlong", message).at(&source.location);
        Some(warning.help("keep rise, width and fall together within the period"))
    }
}

impl<'a> Expander<'a> {
    pub fn source(
        &mut self,
        output: Output,
        placed: &Placed<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Reading> {
        let block =
            self.block(if output == Output::Voltage { &VOLTAGE_SOURCE } else { &CURRENT_SOURCE });
        let (mut shape, mut is_first) = (Shape::Dc, true);
        if !text.has_more() && at.instance == 0 {
            let message = format!("{} has no value, and is taken as zero", placed.name.quoted());
            self.warn_as(
                "source_without_value",
                placed.name,
                message,
                "write its value after its nodes, like `V1 in 0 24`",
            );
        }
        while text.has_more() {
            let keyword = text.first(text.peek_name().len());
            let mut after = *text;
            after.advance(keyword.rest().len());
            match keyword.rest() {
                "pulse" => shape = Shape::Pulse(self.arguments(&PULSE, keyword, &mut after, at)?),
                "sin" | "sine" => {
                    shape = Shape::Sine(self.arguments(&SINE, keyword, &mut after, at)?)
                }
                "exp" => {
                    shape =
                        Shape::Exponential(self.arguments(&EXPONENTIAL, keyword, &mut after, at)?)
                }
                "pwl" => shape = self.corners(keyword, &mut after, at)?,
                "sffm" | "am" | "trnoise" | "trrandom" => {
                    let message = format!("the `{}` waveform is not supported", keyword.quoted());
                    return Err(keyword.error(message).help("write it as a B source of `time`"));
                }
                "ac" | "dc" => {
                    after.eat("=");
                    if keyword.rest() == "dc" && self.at_value(after, at) {
                        self.read_field(block, "value", &mut after, at)?;
                    }
                    while keyword.rest() == "ac" && self.at_value(after, at) {
                        self.item(&mut after, at)?;
                    }
                }
                name => {
                    after = *text;
                    if is_first && !text.at_assignment() && name != "load" {
                        self.read_field(block, "value", &mut after, at)?;
                    } else {
                        self.read_assignment(block, &mut after, at)?;
                    }
                }
            }
            (*text, is_first) = (after, false);
        }
        Ok((Device::Source(output, Box::new(shape)), block, None))
    }

    /// Whether a number, an expression in braces or a parameter comes next.
    pub fn at_value(&self, mut text: Cursor<'a>, at: Context<'_, 'a>) -> bool {
        let name = text.peek_name();
        text.has_more() && !text.at_assignment() && (name.is_empty() || self.is_parameter(name, at))
    }

    /// Reads the arguments of a waveform, which come in the order of its fields.
    fn arguments(
        &mut self,
        table: &'static Table,
        keyword: Cursor<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Block> {
        let block = self.block(table);
        let is_bracketed = text.eat("(");
        let mut count = 0;
        while !text.eat(")")
            && (self.at_value(*text, at)
                || (is_bracketed && text.has_more() && !text.at_assignment()))
        {
            if let Some((name, ..)) = table.fields.get(count) {
                self.read_field(block, name, text, at)?;
            }
            count += 1;
            if count > table.fields.len() {
                break;
            }
        }
        if !(2..=table.fields.len()).contains(&count) {
            let names: Vec<_> = table.fields.iter().map(|field| field.0).collect();
            return Err(keyword
                .error(format!("`{}` takes from 2 to {} values", keyword.quoted(), names.len()))
                .help(format!("they are: {}", names.join(", "))));
        }
        Ok(block)
    }

    fn corners(
        &mut self,
        keyword: Cursor<'a>,
        text: &mut Cursor<'a>,
        at: Context<'_, 'a>,
    ) -> Result<Shape> {
        let mut corners = Corners::default();
        let mut is_fixed = true;
        let mut item = |expander: &mut Self, text: &mut Cursor<'a>| {
            text.eat("=");
            let item = expander.fixed_item(text, at);
            is_fixed &= matches!(item, Ok(Constant(_)));
            item
        };
        while text.has_more() {
            if text.eat_keyword("repeat") {
                let is_endless = text.eat_keyword("forever");
                text.eat_keyword("for");
                let count = if is_endless { None } else { Some(item(self, text)?) };
                corners.entries.push(Entry::Repeat(count));
            } else if text.eat_keyword("endrepeat") {
                corners.entries.push(Entry::End);
            } else if text.eat_keyword("time_scale_factor") {
                corners.scales[0] = Some(item(self, text)?);
            } else if text.eat_keyword("value_scale_factor") {
                corners.scales[1] = Some(item(self, text)?);
            } else if text.eat_keyword("file") {
                text.eat("=");
                self.corners_from_file(text.word(), &mut corners.entries)?;
            } else if text.at_assignment() && text.eat_keyword("td") {
                corners.delay = Some(item(self, text)?);
            } else if text.at_assignment() && text.eat_keyword("r") {
                corners.repeat_from = Some(item(self, text)?);
            } else if self.at_value(*text, at) {
                let is_relative = text.rest().starts_with('+');
                let time = item(self, text)?;
                if !self.at_value(*text, at) {
                    return Err(text.expected("a value for this time").help(PWL_FORM));
                }
                corners.entries.push(Entry::Corner { time, is_relative, value: item(self, text)? });
            } else {
                break;
            }
        }
        if !corners.entries.iter().any(|entry| matches!(entry, Entry::Corner { .. })) {
            return Err(keyword.error("this `PWL` has no points").help(PWL_FORM));
        }
        let placed = |error: Error| error.at(&keyword.location());
        let waveform =
            waveforms::piecewise_linear(&corners, &self.values.nominal).map_err(placed)?;
        waveforms::count_points(&waveform, &mut self.points).map_err(placed)?;
        Ok(if is_fixed { Shape::Fixed(waveform) } else { Shape::Corners(corners) })
    }

    fn corners_from_file(&self, name: Cursor<'a>, entries: &mut Vec<Entry>) -> Result<()> {
        let found = search::find(name.written(), &name.file.source.path, &self.library.folders);
        let Some(path) = found else {
            let error = name.error(format!("cannot find the file `{}`", name.written()));
            return Err(error.help("put it beside the netlist"));
        };
        let source = text::read(&path, &name.file.source.files)?;
        let (mut end, mut time) = (0, None);
        for line in source.text.split_inclusive('\n') {
            end += line.len();
            let data = line.split(['*', ';', '#']).next().unwrap_or_default();
            for word in data.split([' ', '\t', ',', '\n', '(', ')']).filter(|word| !word.is_empty())
            {
                let Some(number) = parse_number(word).filter(|_| entries.len() < MAX_POINTS) else {
                    return Err(Error::input(format!(
                        "expected at most {MAX_POINTS} pairs of numbers"
                    ))
                    .at(&Location::new(&source, end - line.len()..end))
                    .help("give each line a time and a value, and start a heading with `*`"));
                };
                match time.take() {
                    None => time = Some((Constant(number), word.starts_with('+'))),
                    Some((time, is_relative)) => {
                        entries.push(Entry::Corner { time, is_relative, value: Constant(number) });
                    }
                }
            }
        }
        match time {
            Some(_) => Err(name.error("the last time in this file has no value").help(PWL_FORM)),
            None => Ok(()),
        }
    }
}
