//! The functions and logic of SPICE expressions, written in the few operators the solver knows.

use super::expr::{Binary, Unary};
use super::formula::Formula::{self, Constant};

const UNARY: [(&str, Unary); 24] = [
    ("abs", Unary::Abs),
    ("fabs", Unary::Abs),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("ln", Unary::Ln),
    ("log", Unary::Ln),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("arcsin", Unary::Asin),
    ("arccos", Unary::Acos),
    ("arctan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("asinh", Unary::Asinh),
    ("acosh", Unary::Acosh),
    ("atanh", Unary::Atanh),
    ("floor", Unary::Floor),
    ("mag", Unary::Abs),
    ("m", Unary::Abs),
];

/// Functions that draw a value at random. Each is taken at its mean.
pub(super) const RANDOM: [&str; 6] = ["mc", "gauss", "agauss", "unif", "aunif", "flat"];

/// Functions that no expression here can hold.
pub(super) const UNSUPPORTED: [&str; 5] = ["rand", "random", "white", "noise", "ddx"];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let others = "log10 ceil int round nint sgn sign u stp u2 uramp buf inv sqr db min max pow pwr \
                  pwrs hypot atan2 mod if ternary_fcn limit table tbl pwl cbrt square uplim dnlim \
                  xor select";
    UNARY.iter().map(|(name, _)| *name).chain(others.split_whitespace())
}

/// A built-in function of `arguments`; `None` if there is none of that name that takes so many.
pub(super) fn call(name: &str, arguments: Vec<Formula>) -> Option<Formula> {
    let is_table = arguments.len() >= 3 && arguments.len() % 2 == 1;
    match name {
        "table" | "tbl" if is_table => return Some(Formula::Table(arguments)),
        "pwl" if is_table && arguments.len() >= 5 => return Some(extrapolated_table(arguments)),
        "min" | "max" if arguments.len() >= 2 => {
            let operator = if name == "min" { Binary::Min } else { Binary::Max };
            return balanced(operator, arguments);
        }
        "select" if arguments.len() >= 2 => return Some(select(&arguments[0], 0, &arguments[1..])),
        "gauss" | "flat" if arguments.len() == 1 => return Some(Constant(0.0)),
        _ if RANDOM.contains(&name) => return arguments.into_iter().next(),
        _ => {}
    }
    let mut arguments = arguments.into_iter();
    match [(); 4].map(|()| arguments.next()) {
        [Some(x), None, ..] => of_one(name, x),
        [Some(x), Some(y), None, _] => of_two(name, x, y),
        [Some(x), Some(y), Some(z), None] => of_three(name, x, y, z),
        _ => None,
    }
}

fn of_one(name: &str, x: Formula) -> Option<Formula> {
    let floor = |x| Formula::unary(Unary::Floor, x);
    let ceiling = |x| negate(floor(negate(x)));
    Some(match name {
        "log10" => Formula::unary(Unary::Ln, x).times(Constant(std::f64::consts::LOG10_E)),
        "db" => of_one("log10", Formula::unary(Unary::Abs, x))?.times(Constant(20.0)),
        "ceil" => ceiling(x),
        "int" => Formula::if_positive(x.clone(), floor(x.clone()), ceiling(x)),
        "round" | "nint" => floor(x.plus(Constant(0.5))),
        "sgn" | "sign" => Formula::if_positive(
            x.clone(),
            Constant(1.0),
            Formula::if_positive(negate(x), Constant(-1.0), Constant(0.0)),
        ),
        "u" | "stp" => is_positive(x),
        "u2" => of_three("limit", x, Constant(0.0), Constant(1.0))?,
        "uramp" => Formula::binary(Binary::Max, x, Constant(0.0)),
        "buf" => choose(x, Constant(1.0), Constant(0.0)),
        "inv" => not(x),
        "cbrt" => of_two("pwrs", x, Constant(1.0 / 3.0))?,
        "sqr" | "square" => Formula::binary(Binary::Power, x, Constant(2.0)),
        _ => Formula::unary(UNARY.iter().find(|(known, _)| *known == name)?.1, x),
    })
}

fn of_two(name: &str, x: Formula, y: Formula) -> Option<Formula> {
    let power = |x, y| Formula::binary(Binary::Power, x, y);
    Some(match name {
        "pow" => power(x, y),
        "pwr" => power(Formula::unary(Unary::Abs, x), y),
        "pwrs" => Formula::if_positive(
            x.clone(),
            power(x.clone(), y.clone()),
            negate(power(negate(x), y)),
        ),
        "hypot" => Formula::unary(Unary::Sqrt, of_one("sqr", x)?.plus(of_one("sqr", y)?)),
        "atan2" => Formula::binary(Binary::Atan2, x, y),
        "mod" => remainder(x, y),
        "xor" => exclusive_or(x, y),
        _ => return None,
    })
}

fn of_three(name: &str, x: Formula, y: Formula, z: Formula) -> Option<Formula> {
    Some(match name {
        "if" => choose(x, y, z),
        "ternary_fcn" => choose(is_nonzero(x), y, z),
        // The middle one of the three, so the limits may come in either order.
        "limit" => {
            let low = Formula::binary(Binary::Min, y.clone(), z.clone());
            let high = Formula::binary(Binary::Max, y, z);
            Formula::binary(Binary::Min, Formula::binary(Binary::Max, x, low), high)
        }
        "uplim" => soft_minimum(x, y, z),
        "dnlim" => negate(soft_minimum(negate(x), negate(y), z)),
        _ => return None,
    })
}

/// The lesser of `x` and `limit`, with the corner rounded by a parabola within `zone` of it.
fn soft_minimum(x: Formula, limit: Formula, zone: Formula) -> Formula {
    let apart = Formula::unary(Unary::Abs, x.clone().minus(limit.clone()));
    let within = Formula::binary(Binary::Max, zone.clone().minus(apart), Constant(0.0));
    let width = Formula::binary(Binary::Max, zone.times(Constant(4.0)), Constant(1e-30));
    let square = Formula::binary(Binary::Power, within, Constant(2.0));
    Formula::binary(Binary::Min, x, limit).minus(Formula::binary(Binary::Divide, square, width))
}

/// The choice whose number is nearest to `index`, where the first has the number `first`.
fn select(index: &Formula, first: usize, choices: &[Formula]) -> Formula {
    let (lower, upper) = choices.split_at(choices.len() / 2);
    if lower.is_empty() {
        return upper[0].clone();
    }
    let middle = first + lower.len();
    let test = index.clone().minus(Constant(middle as f64 - 0.5));
    Formula::if_positive(test, select(index, middle, upper), select(index, first, lower))
}

/// ngspice's `pwl`, whose first and last segments run on past their points.
fn extrapolated_table(operands: Vec<Formula>) -> Formula {
    let beyond = |side: Binary, edge: &[Formula], inner: &[Formula]| {
        let [rise, run] = [1, 0].map(|axis| inner[axis].clone().minus(edge[axis].clone()));
        let distance = operands[0].clone().minus(edge[0].clone());
        let slope = Formula::binary(Binary::Divide, rise, run);
        slope.times(Formula::binary(side, distance, Constant(0.0)))
    };
    let last = operands.len() - 2;
    let below = beyond(Binary::Min, &operands[1..], &operands[3..]);
    let above = beyond(Binary::Max, &operands[last..], &operands[last - 2..]);
    Formula::Table(operands).plus(below).plus(above)
}

pub(super) fn negate(x: Formula) -> Formula {
    Formula::unary(Unary::Negate, x)
}

/// It has the sign of `x`. That of a function of time alone is a sawtooth from time zero, which the
/// solver takes for a periodic source.
pub(super) fn remainder(x: Formula, y: Formula) -> Formula {
    let floor = |x| Formula::unary(Unary::Floor, x);
    let quotient = Formula::binary(Binary::Divide, x.clone(), y.clone());
    let whole = if quotient.is_fixed() || quotient.reads_circuit() {
        let upward = negate(floor(negate(quotient.clone())));
        Formula::if_positive(quotient.clone(), floor(quotient), upward)
    } else {
        floor(quotient)
    };
    x.minus(y.times(whole))
}

pub(super) fn exclusive_or(a: Formula, b: Formula) -> Formula {
    choose(a, not(b.clone()), choose(b, Constant(1.0), Constant(0.0)))
}

/// One if `x` is above zero, else zero.
pub(super) fn is_positive(x: Formula) -> Formula {
    Formula::if_positive(x, Constant(1.0), Constant(0.0))
}

pub(super) fn is_nonzero(x: Formula) -> Formula {
    if is_logical(&x) { x } else { is_positive(Formula::unary(Unary::Abs, x)) }
}

pub(super) fn not(x: Formula) -> Formula {
    choose(x, Constant(0.0), Constant(1.0))
}

/// Whether `x` is a comparison, or logic made of comparisons.
pub(super) fn is_logical(x: &Formula) -> bool {
    let is_truth = |x: &Formula| matches!(x, Constant(0.0 | 1.0)) || is_logical(x);
    matches!(x, Formula::IfPositive(parts) if is_truth(&parts[1]) && is_truth(&parts[2]))
}

/// `then` where `condition` is above one half. A plain comparison becomes the test itself, so
/// the solver sees the smooth quantity that crosses zero and not a jump.
pub(super) fn choose(condition: Formula, then: Formula, otherwise: Formula) -> Formula {
    if let Formula::IfPositive(parts) = &condition {
        match &**parts {
            [test, Constant(1.0), Constant(0.0)] => {
                return Formula::if_positive(test.clone(), then, otherwise);
            }
            [test, Constant(0.0), Constant(1.0)] => {
                return Formula::if_positive(test.clone(), otherwise, then);
            }
            _ => {}
        }
    }
    Formula::if_positive(condition.minus(Constant(0.5)), then, otherwise)
}

/// Joins operands pairwise, so that a long sum or product makes a shallow tree.
pub(super) fn balanced(operator: Binary, mut operands: Vec<Formula>) -> Option<Formula> {
    while operands.len() > 1 {
        let mut each = operands.into_iter();
        let pairs = std::iter::from_fn(|| {
            let first = each.next()?;
            Some(match each.next() {
                Some(second) => Formula::binary(operator, first, second),
                None => first,
            })
        });
        operands = pairs.collect();
    }
    operands.pop()
}
