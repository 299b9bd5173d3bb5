//! What the operators and functions of a netlist mean in its dialect.

use std::f64::consts::PI;

use super::cursor::Cursor;
use super::expand::{Context, Expander};
use super::expr::{Binary, Unary};
use super::formula::Formula::{self, Constant};
use super::functions::{self, is_logical, is_nonzero, negate};
pub(crate) use super::simulator::Dialect;
use crate::error::{Diagnostic, Location};

/// The warning for a netlist of unknown dialect, where `choice` says who does what.
pub(super) fn disagreement(topic: &str, choice: &str, at: &Location) -> Diagnostic {
    Diagnostic::warning("dialects_differ", format!("simulators differ on {topic}: {choice}"))
        .at(at)
        .help("begin the title line with LTspice, ngspice or PSpice to have that one's meaning")
}

impl<'a> Expander<'a> {
    pub fn dialect(&self) -> Dialect {
        self.library.dialect
    }

    /// Warns, once for each topic, of a choice that is made because the dialect is unknown.
    pub fn assume(&mut self, at: Cursor<'a>, topic: &'static str, choice: &str) {
        if self.dialect() == Dialect::Unknown && self.warned.insert(topic.as_ptr()) {
            self.warnings.push(disagreement(topic, choice, &at.location()));
        }
    }

    /// An operand of `&&`, `||` or `!`, in a form that is true above one half.
    pub fn truth(&mut self, operator: Cursor<'a>, x: Formula) -> Formula {
        if self.dialect() == Dialect::Ngspice {
            return is_nonzero(x);
        }
        let value = x.value(&self.values.nominal);
        let is_plain = is_logical(&x) || value == 0.0 || value > 0.5;
        if !is_plain && matches!(operator.rest(), "&&" | "||" | "!") {
            let choice = "above 0.5 is taken, as in LTspice, but ngspice takes anything but zero";
            self.assume(operator, "which numbers are true", choice);
        }
        x
    }

    /// `base` to the power `exponent`. Simulators agree unless the base is negative.
    pub fn power(
        &mut self,
        written: Cursor<'a>,
        [base, exponent]: [Formula; 2],
        at: Context<'_, 'a>,
    ) -> Formula {
        let power = |base, exponent| Formula::binary(Binary::Power, base, exponent);
        let order = exponent.value(&self.values.nominal);
        let is_plain = matches!(exponent, Constant(_)) && order % 2.0 == 0.0;
        if is_plain || is_never_negative(&base) {
            return power(base, exponent);
        }
        match self.dialect() {
            Dialect::Ltspice if matches!(exponent, Constant(_)) && order.fract() == 0.0 => {
                power(base, exponent)
            }
            // The real part of the complex power.
            Dialect::Ltspice => {
                let turn = Formula::unary(Unary::Cos, exponent.clone().times(Constant(PI)));
                let mirrored = turn.times(power(negate(base.clone()), exponent.clone()));
                Formula::if_positive(negate(base.clone()), mirrored, power(base, exponent))
            }
            Dialect::Ngspice if written.rest() == "pow" && !at.in_b_source => power(base, exponent),
            Dialect::Ngspice | Dialect::Pspice => power(Formula::unary(Unary::Abs, base), exponent),
            Dialect::Unknown => {
                let is_safe = order % 2.0 == 0.0 || base.value(&self.values.nominal) >= 0.0;
                if !is_safe {
                    let choice = "a whole power keeps its sign, as in LTspice, and any other \
                                  drops it, as all do in ngspice and PSpice";
                    self.assume(written, "a power of a negative number", choice);
                }
                power(base, exponent)
            }
        }
    }

    /// A built-in function whose meaning depends on the dialect; `None` for any other.
    pub fn dialect_function(
        &mut self,
        name: Cursor<'a>,
        arguments: &[Formula],
        at: Context<'_, 'a>,
    ) -> Option<Formula> {
        let call = |name, arguments: &[Formula]| functions::call(name, arguments.to_vec());
        match (name.rest(), arguments) {
            ("pow", [x, y]) => Some(self.power(name, [x.clone(), y.clone()], at)),
            ("pwr", [x, _]) if at.in_b_source => {
                if !is_never_negative(x) {
                    let choice = "it keeps its argument's sign, as in ngspice but not in LTspice";
                    self.assume(name, "`pwr` in a B source", choice);
                }
                let is_signed = matches!(self.dialect(), Dialect::Ngspice | Dialect::Unknown);
                call(if is_signed { "pwrs" } else { "pwr" }, arguments)
            }
            ("sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2", [first, ..])
                if at.in_measurement =>
            {
                let choice = "they are in radians, as in ngspice, but LTspice takes degrees";
                self.assume(name, "angles in `.meas`", choice);
                if self.dialect() != Dialect::Ltspice {
                    None
                } else if name.rest().starts_with('a') {
                    Some(call(name.rest(), arguments)?.times(Constant(180.0 / PI)))
                } else {
                    let radians = first.clone().times(Constant(PI / 180.0));
                    call(name.rest(), &[&[radians], &arguments[1..]].concat())
                }
            }
            _ => None,
        }
    }
}

fn is_never_negative(x: &Formula) -> bool {
    match x {
        Constant(value) => *value >= 0.0,
        Formula::Time | Formula::Unary(Unary::Abs | Unary::Exp | Unary::Sqrt | Unary::Cosh, _) => {
            true
        }
        Formula::Binary(Binary::Max, operands) => operands.iter().any(is_never_negative),
        Formula::Binary(
            Binary::Add | Binary::Multiply | Binary::Divide | Binary::Min,
            operands,
        ) => operands.iter().all(is_never_negative),
        _ => false,
    }
}
