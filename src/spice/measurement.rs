//! Compiles `.meas` cards, in the dialects of LTspice and ngspice.

use super::commands::Commands;
use super::cursor::Cursor;
use super::dialect::Dialect;
use super::expand::{Context, Expander};
use super::formula::Formula::{self, Constant};
use super::formula::Slot;
use super::parser::fixed;
use crate::error::{Diagnostic, Error, Location, Result};

#[derive(Debug, Clone)]
pub(crate) struct Measurement {
    /// In lower case.
    pub name: String,
    /// Where its result goes in the table of values, for others to use.
    pub slot: Slot,
    pub quantity: Quantity,
    /// Whether the card says `op`.
    pub is_at_operating_point: bool,
    /// The time from which its result counts, if that is a time.
    pub origin: Formula,
    /// Why its card cannot be read, if it cannot. It then has no value.
    pub fault: Option<Diagnostic>,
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

impl Quantity {
    pub fn instants(&self) -> impl Iterator<Item = &Instant> {
        let ends = match self {
            Self::Over { from, to, .. } | Self::Interval(from, to) => [Some(from), Some(to)],
            Self::Find(_, at) | Self::Slope(_, at) | Self::When(at) => [Some(at), None],
            Self::Derived(_) => [None, None],
        };
        ends.into_iter().flatten()
    }

    /// Whether its result is a point in time.
    pub fn is_instant(&self) -> bool {
        use Statistic::{TimeOfGreatest, TimeOfLeast};
        matches!(self, Self::When(_) | Self::Over { statistic: TimeOfLeast | TimeOfGreatest, .. })
    }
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

fn unreadable(name: Cursor<'_>, error: &Error) -> Diagnostic {
    let cause = &error.diagnostics()[0];
    let message = format!("{} has no value: {}", name.rest(), cause.message());
    let warning = Diagnostic::warning("measurement_unreadable", message);
    warning.at(&name.location()).help(cause.remedy().unwrap_or(FORM))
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
    pub fn read_measurements(&mut self, commands: &Commands) -> Vec<Measurement> {
        let mut cards = Vec::new();
        for (keyword, mut text) in self.commands_of(0).chain(self.control_lines()) {
            if !matches!(keyword.rest(), ".meas" | ".measure" | "meas") {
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
                let message = format!("{} is measured twice, and the first is used", name.quoted());
                self.warn_as("defined_twice", name, message, "give each measurement its own name");
                continue;
            }
            let slot = self.values.reserve(1);
            self.measured.push((name.rest(), slot));
            cards.push((name, slot, analysis == "op", text));
        }
        let names = self.measured.clone();
        let slot_of = |field| commands.transient.as_ref()?.block.slot(field);
        let start = slot_of("start").filter(|&start| self.values.nominal[start] > 0.0);
        let mut measurements = Vec::with_capacity(cards.len());
        for (name, slot, is_at_operating_point, text) in cards {
            // In its own card, and in those before it, a name means the parameter if there is one.
            self.measured.clone_from(&names);
            let parameters = &self.instances[0].parameters;
            self.measured.retain(|(name, other)| *other < slot || !parameters.contains_key(name));
            self.time_origin = None;
            let mut quantity = self.whole_quantity(text);
            if let (Ok(absolute), Some((start, stop))) = (&quantity, start.zip(slot_of("stop")))
                && self.counts_from_start(name, absolute, [start, stop])
            {
                self.time_origin = Some(start);
                quantity = self.whole_quantity(text);
            }
            let fault = quantity.as_ref().err().map(|error| unreadable(name, error));
            measurements.push(Measurement {
                name: name.rest().to_owned(),
                slot,
                quantity: quantity.unwrap_or(Quantity::Derived(Constant(f64::NAN))),
                is_at_operating_point,
                origin: self.origin(),
                fault,
                location: name.location(),
            });
        }
        measurements
    }

    /// Whether a card's times count from the start of `.tran`'s output, as LTspice's do.
    fn counts_from_start(&mut self, name: Cursor<'a>, read: &Quantity, span: [Slot; 2]) -> bool {
        let [start, stop] = span.map(|slot| self.values.nominal[slot]);
        let stated = read.instants().filter_map(|instant| match instant {
            Instant::At(time) => Some(time.value(&self.values.nominal)),
            Instant::Crossing(crossing) => Some(crossing.after.value(&self.values.nominal)),
            Instant::Start | Instant::End => None,
        });
        let stated: Vec<f64> = stated.filter(|time| time.is_finite()).collect();
        let fits = |from: f64, to: f64| {
            stated.iter().all(|&time| (from..=to + 1e-9 * stop).contains(&time))
        };
        let fits_from_start = fits(0.0, stop - start);
        let is_ltspice = self.dialect() == Dialect::Ltspice;
        if is_ltspice && !fits_from_start && fits(start * (1.0 - 1e-9), stop) {
            let message = format!(
                "the times of {} are counted from zero, since they lie past the end when counted \
                 from the start of `.tran`'s output, as LTspice counts them",
                name.quoted()
            );
            self.warn_as("dialects_differ", name, message, "take that start off each of them");
            return false;
        }
        if fits_from_start && stated.iter().any(|&time| time > 0.0) {
            let choice = "they count from zero, as in ngspice, but from its start in LTspice";
            self.assume(name, "the times of `.meas` under a `.tran` that starts late", choice);
        }
        is_ltspice
    }

    fn whole_quantity(&mut self, mut text: Cursor<'a>) -> Result<Quantity> {
        let quantity = self.quantity(&mut text)?;
        if text.has_more() {
            return Err(text.expected("the end of the measurement").help(FORM));
        }
        Ok(quantity)
    }

    fn origin(&self) -> Formula {
        self.time_origin.map_or(Constant(0.0), Formula::Value)
    }

    fn formula(&mut self, text: &mut Cursor<'a>) -> Result<Formula> {
        self.expression(text, Context { in_measurement: true, ..Context::of(0) })
    }

    /// A stated time, as the solver counts it.
    fn time(&mut self, text: &mut Cursor<'a>) -> Result<Formula> {
        Ok(self.setting(text)?.plus(self.origin()))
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
                    && keyword != "time"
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
            Ok(Instant::At(self.time(text)?))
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
                Instant::At(self.time(text)?)
            };
        }
    }

    fn crossing(&mut self, text: &mut Cursor<'a>) -> Result<Instant> {
        let start = *text;
        let left = self.formula(text)?;
        let is_of_time = start.until(text).rest().trim_end() == "time";
        if !eat_setting(text, "val") && !text.eat("=") {
            return Err(text
                .expected("`=` or `VAL=`")
                .help("write a crossing like `v(out)=5 RISE=1`"));
        }
        let level = self.formula(text)?;
        // Time does not pass the end of the run, but it does reach it.
        let at = (is_of_time && level.is_fixed()).then(|| level.clone().plus(self.origin()));
        let mut crossing = Crossing {
            signal: left.minus(level),
            rising: None,
            count: Some(Constant(1.0)),
            after: Constant(0.0),
            before: Constant(f64::INFINITY),
        };
        loop {
            let keyword = text.peek_name();
            if !matches!(keyword, "td" | "from" | "to" | "rise" | "fall" | "cross") {
                return Ok(at.map_or(Instant::Crossing(crossing), Instant::At));
            }
            eat_setting(text, keyword);
            match keyword {
                "td" | "from" => crossing.after = self.time(text)?,
                "to" => crossing.before = self.time(text)?,
                _ => {
                    crossing.rising = (keyword != "cross").then_some(keyword == "rise");
                    crossing.count =
                        if text.eat_keyword("last") { None } else { Some(self.setting(text)?) };
                }
            }
        }
    }
}
