//! Expressions whose parameters are still open, so that a changed value needs no parsing.

use super::expr::{Binary, Expr, Node, Unary};
use super::netlist::{ElementId, NodeId};
use crate::numerics::piecewise_linear;

/// An index into the table of a netlist's values.
pub(crate) type Slot = usize;

/// An [`Expr`] that may also refer to the table of values.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Formula {
    Constant(f64),
    Value(Slot),
    Time,
    Voltage(NodeId, NodeId),
    Current(ElementId),
    /// A node inside the element whose law this is, such as the value of an `idt`.
    Local(Node),
    Unary(Unary, Box<Formula>),
    Binary(Binary, Box<[Formula; 2]>),
    IfPositive(Box<[Formula; 3]>),
    /// The argument, then x and y of each point.
    Table(Vec<Formula>),
}

impl Formula {
    pub(super) fn unary(operator: Unary, argument: Self) -> Self {
        match argument {
            Self::Constant(x) => Self::Constant(operator.apply(x)),
            _ => Self::Unary(operator, Box::new(argument)),
        }
    }

    pub(super) fn binary(operator: Binary, left: Self, right: Self) -> Self {
        match (&left, &right) {
            (&Self::Constant(a), &Self::Constant(b)) => Self::Constant(operator.apply(a, b)),
            _ => Self::Binary(operator, Box::new([left, right])),
        }
    }

    pub(super) fn if_positive(test: Self, then: Self, otherwise: Self) -> Self {
        match test {
            Self::Constant(test) if test > 0.0 => then,
            Self::Constant(test) if test <= 0.0 => otherwise,
            _ => Self::IfPositive(Box::new([test, then, otherwise])),
        }
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self::binary(Binary::Subtract, self, other)
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self::binary(Binary::Add, self, other)
    }

    pub(super) fn times(self, other: Self) -> Self {
        Self::binary(Binary::Multiply, self, other)
    }

    fn operands(&self) -> &[Self] {
        match self {
            Self::Unary(_, argument) => std::slice::from_ref(argument),
            Self::Binary(_, operands) => &operands[..],
            Self::IfPositive(operands) => &operands[..],
            Self::Table(operands) => operands,
            _ => &[],
        }
    }

    /// The number of operators and operands.
    pub(super) fn size(&self) -> usize {
        1 + self.operands().iter().map(Self::size).sum::<usize>()
    }

    /// The most operators between it and one of its operands.
    pub(super) fn height(&self) -> usize {
        self.operands().iter().map(|operand| 1 + operand.height()).max().unwrap_or(0)
    }

    /// Whether it reads a voltage or a current.
    pub(super) fn reads_circuit(&self) -> bool {
        !self.is_fixed()
            && *self != Self::Time
            && (self.operands().is_empty() || self.operands().iter().any(Self::reads_circuit))
    }

    /// Whether it is free of time, voltages and currents.
    pub fn is_fixed(&self) -> bool {
        !matches!(self, Self::Time | Self::Voltage(..) | Self::Current(_) | Self::Local(_))
            && self.operands().iter().all(Self::is_fixed)
    }

    /// Calls `visit` with each slot that it reads.
    pub fn for_each_slot(&self, visit: &mut dyn FnMut(Slot)) {
        if let Self::Value(slot) = self {
            visit(*slot);
        }
        self.operands().iter().for_each(|operand| operand.for_each_slot(visit));
    }

    /// The value of a fixed formula; NaN for any other.
    pub fn value(&self, values: &[f64]) -> f64 {
        match self.bind(values) {
            Expr::Constant(value) => value,
            _ => f64::NAN,
        }
    }

    /// The expression that is left once `values` are put in.
    pub fn bind(&self, values: &[f64]) -> Expr {
        match self {
            Self::Constant(value) => Expr::Constant(*value),
            Self::Value(slot) => Expr::Constant(values[*slot]),
            Self::Time => Expr::Time,
            Self::Voltage(positive, negative) => Expr::Voltage(*positive, *negative),
            Self::Current(element) => Expr::Current(*element),
            Self::Local(node) => Expr::Local(*node),
            Self::Unary(operator, argument) => match argument.bind(values) {
                Expr::Constant(x) => Expr::Constant(operator.apply(x)),
                argument => Expr::Unary(*operator, Box::new(argument)),
            },
            Self::Binary(operator, operands) => {
                Expr::binary(*operator, operands[0].bind(values), operands[1].bind(values))
            }
            Self::IfPositive(operands) => match operands[0].bind(values) {
                Expr::Constant(test) if test.is_nan() => Expr::Constant(test),
                Expr::Constant(test) => operands[if test > 0.0 { 1 } else { 2 }].bind(values),
                test => Expr::IfPositive(
                    Box::new(test),
                    Box::new(operands[1].bind(values)),
                    Box::new(operands[2].bind(values)),
                ),
            },
            Self::Table(operands) => bind_table(operands, values),
        }
    }
}

fn bind_table(operands: &[Formula], values: &[f64]) -> Expr {
    let pairs = operands[1..].chunks_exact(2);
    let mut points: Vec<_> =
        pairs.map(|pair| (pair[0].value(values), pair[1].value(values))).collect();
    if points.first().map(|point| point.0) > points.last().map(|point| point.0) {
        points.reverse();
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Two points at one x are a step, which is given a slight slope.
    let width = 1e-9 * (points[points.len() - 1].0 - points[0].0).max(1e-6);
    for index in 1..points.len() {
        if points[index].0 <= points[index - 1].0 {
            points[index].0 = points[index - 1].0 + width;
        }
    }
    match operands[0].bind(values) {
        Expr::Constant(x) => Expr::Constant(piecewise_linear(&points, x).0),
        argument => Expr::Table(Box::new(argument), points),
    }
}
