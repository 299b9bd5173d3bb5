//! Compiles `.meas` cards, in the dialects of LTspice and ngspice.

use super::cursor::Cursor;
use super::expand::{Context, Expander};
use super::formula::Formula::{self, Constant};
use super::formula::Slot;
use super::parser::fixed;
use crate::error::{Location, Result};

#[derive(Debug, Clone)]
pub(crate) struct Measurement {
    /// In lower case.
    pub name: String,
    /// Where its result goes in the table of values, for others to use.
    pub slot: Slot,
    pub quantity: Quantity,
    /// Whether the card says `op`.
    pub is_at_operating_point: bool,
    pub location: Location,
}

#[derive(Debug, Clone)]
pub(crate) enum Quantity {
    /// A statistic of a signal between two instants.
    Over {
        statistic: Statistic,
        signal: Formula,
        from: Instant,
        to: Instant,
    },
    /// A signal's value at an instant.
    Find(Formula, Instant),
    /// A signal's slope at an instant.
    Slope(Formula, Instant),
    When(Instant),
    /// The time from one instant to another.
    Interval(Instant, Instant),
    /// A formula of parameters and other measurements.
    Derived(Formula),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Statistic {
    Mean,
    Rms,
    Least,
    Greatest,
    PeakToPeak,
    Integral,
    TimeOfLeast,
    TimeOfGreatest,
}

#[derive(Debug, Clone)]
pub(crate) enum Instant {
    Start,
    End,
    At(Formula),
    Crossing(Crossing),
}

/// A moment at which a signal passes zero.
#[derive(Debug, Clone)]
pub(crate) struct Crossing {
    pub signal: Formula,
    /// Whether only rising or only falling passes count.
    pub rising: Option<bool>,
    /// Which pass, from 1; `None` for the last.
    pub count: Option<Formula>,
    /// Passes count between these times.
    pub after: Formula,
    pub before: Formula,
}

const FORM: &str =
    "write it like `.meas tran iled AVG i(Vled) FROM 1m TO 2m`; docs/netlists.md lists the forms";

fn statistic(keyword: &str) -> Option<Statistic> {
    Some(match keyword {
        "avg" => Statistic::Mean,
        "rms" => Statistic::Rms,
        "min" => Statistic::Least,
        "max" => Statistic::Greatest,
        "pp" => Statistic::PeakToPeak,
        "integ" | "integral" => Statistic::Integral,
        "min_at" => Statistic::TimeOfLeast,
        "max_at" => Statistic::TimeOfGreatest,
        _ => return None,
    })
}

/// Passes `keyword`, and the equals sign that ngspice puts after it.
fn eat_setting(text: &mut Cursor<'_>, keyword: &str) -> bool {
    let found = text.eat_keyword(keyword);
    if found {
        text.eat("=");
    }
    found
}

impl<'a> Expander<'a> {
    pub fn read_measurements(&mut self) -> Result<Vec<Measurement>> {
        let mut cards = Vec::new();
        for (keyword, mut text) in self.commands_of(0) {
            if !matches!(keyword.rest(), ".meas" | ".measure") {
                continue;
            }
            let mut name = text.word();
            let analysis = name.rest();
            match analysis {
                "ac" | "dc" | "noise" | "tf" | "sp" => continue,
                "tran" | "op" => name = text.word(),
                _ => {}
            }
            if self.measured.iter().any(|(earlier, _)| *earlier == name.rest()) {
                let error = name.error(format!("{} is measured twice", name.quoted()));
                return Err(error.help("give each measurement its own name"));
            }
            let slot = self.values.reserve(1);
            self.measured.push((name.rest(), slot));
            cards.push((name, slot, analysis == "op", text));
        }
        let names = self.measured.clone();
        let mut measurements = Vec::with_capacity(cards.len());
        for (name, slot, is_at_operating_point, mut text) in cards {
            // In its own card, and in those before it, a name means the parameter if there is one.
            self.measured.clone_from(&names);
            let parameters = &self.instances[0].parameters;
            self.measured.retain(|(name, other)| *other < slot || !parameters.contains_key(name));
            let location = name.location();
            let quantity = self.quantity(&mut text)?;
            if text.has_more() {
                return Err(text.expected("the end of the measurement").help(FORM));
            }
            let name = name.rest().to_owned();
            measurements.push(Measurement {
                name,
                slot,
                quantity,
                is_at_operating_point,
                location,
            });
        }
        Ok(measurements)
    }

    fn formula(&mut self, text: &mut Cursor<'a>) -> Result<Formula> {
        self.expression(text, Context::of(0))
    }

    /// A time, level or count.
    fn setting(&mut self, text: &mut Cursor<'a>) -> Result<Formula> {
        let start = *text;
        let formula = self.formula(text)?;
        fixed(formula, start.until(text))
    }

    fn quantity(&mut self, text: &mut Cursor<'a>) -> Result<Quantity> {
        let keyword = text.peek_name();
        if let Some(statistic) = statistic(keyword) {
            text.eat_keyword(keyword);
            let signal = self.formula(text)?;
            let (from, to) = self.window(text)?;
            return Ok(Quantity::Over { statistic, signal, from, to });
        }
        Ok(match keyword {
            "find" | "deriv" | "derivative" => {
                text.eat_keyword(keyword);
                let signal = self.formula(text)?;
                let instant = if text.has_more() { self.point(text)? } else { Instant::End };
                if keyword == "find" {
                    Quantity::Find(signal, instant)
                } else {
                    Quantity::Slope(signal, instant)
                }
            }
            "when" => Quantity::When(self.point(text)?),
            "trig" | "from" => {
                let (from, to) = self.window(text)?;
                Quantity::Interval(from, to)
            }
            _ => {
                let is_call = text.peek_word().rest().contains('(');
                let is_stated = eat_setting(text, "param") || text.eat("=");
                if !is_stated
                    && !keyword.is_empty()
                    && !is_call
                    && !self.is_parameter(keyword, Context::of(0))
                    && !self.measured.iter().any(|(name, _)| *name == keyword)
                {
                    return Err(text
                        .expected("AVG, RMS, MIN, MAX, PP, INTEG, FIND, WHEN, TRIG or PARAM")
                        .help(FORM));
                }
                match self.formula(text)? {
                    formula if text.has_more() => Quantity::Find(formula, self.point(text)?),
                    formula if formula.is_fixed() => Quantity::Derived(formula),
                    signal => Quantity::Find(signal, Instant::End),
                }
            }
        })
    }

    fn point(&mut self, text: &mut Cursor<'a>) -> Result<Instant> {
        if eat_setting(text, "at") {
            Ok(Instant::At(self.setting(text)?))
        } else if text.eat_keyword("when") {
            self.crossing(text)
        } else {
            Err(text.expected("AT or WHEN").help(FORM))
        }
    }

    fn window(&mut self, text: &mut Cursor<'a>) -> Result<(Instant, Instant)> {
        let (mut from, mut to) = (Instant::Start, Instant::End);
        loop {
            let keyword = text.peek_name();
            let edge = match keyword {
                "from" | "td" | "trig" => &mut from,
                "to" | "targ" => &mut to,
                _ => return Ok((from, to)),
            };
            eat_setting(text, keyword);
            *edge = if matches!(keyword, "trig" | "targ") && !eat_setting(text, "at") {
                self.crossing(text)?
            } else {
                Instant::At(self.setting(text)?)
            };
        }
    }

    fn crossing(&mut self, text: &mut Cursor<'a>) -> Result<Instant> {
        let left = self.formula(text)?;
        if !eat_setting(text, "val") && !text.eat("=") {
            return Err(text
                .expected("`=` or `VAL=`")
                .help("write a crossing like `v(out)=5 RISE=1`"));
        }
        let mut crossing = Crossing {
            signal: left.minus(self.formula(text)?),
            rising: None,
            count: Some(Constant(1.0)),
            after: Constant(0.0),
            before: Constant(f64::INFINITY),
        };
        loop {
            let keyword = text.peek_name();
            if !matches!(keyword, "td" | "from" | "to" | "rise" | "fall" | "cross") {
                return Ok(Instant::Crossing(crossing));
            }
            eat_setting(text, keyword);
            match keyword {
                "td" | "from" => crossing.after = self.setting(text)?,
                "to" => crossing.before = self.setting(text)?,
                _ => {
                    crossing.rising = (keyword != "cross").then_some(keyword == "rise");
                    crossing.count =
                        if text.eat_keyword("last") { None } else { Some(self.setting(text)?) };
                }
            }
        }
    }
}
