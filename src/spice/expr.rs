//! Expressions that are left to evaluate once parameters and `.func`s are substituted.

use std::ops::{Add, Div, Mul, Neg, Not, Sub};

/// An index into a netlist's nodes.
pub(crate) type NodeId = usize;
/// An index into a netlist's elements.
pub(crate) type ElementId = usize;

/// A node as one device sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Node {
    /// One of its terminals.
    Pin(usize),
    Inner(usize),
}

/// The law of a behavioural source, or a signal to measure. Constant parts are folded.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expr {
    Constant(f64),
    Time,
    /// The first node's voltage less the second's.
    Voltage(NodeId, NodeId),
    /// The current that enters an element at its first terminal.
    Current(ElementId),
    /// In a device's own law: the value of one of its nodes, and of one of its discrete states,
    /// which is one or zero.
    Local(Node),
    State(usize),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// The second if the first is above zero, else the third. Every comparison, logical operator,
    /// `if`, `u` and `sgn` takes this form, so that the solver can locate each jump.
    IfPositive(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Linear interpolation between points in rising order of x; level outside them.
    Table(Box<Expr>, Vec<(f64, f64)>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// A negative base keeps its sign under an integer exponent, and loses it under any other.
    Power,
    Min,
    Max,
    Atan2,
}

impl Expr {
    /// The voltage from one of a device's nodes to another.
    pub fn across((plus, minus): (Node, Node)) -> Self {
        Self::Local(plus) - Self::Local(minus)
    }

    /// An operation, left out if its operands are constants or it changes nothing.
    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        match (operator, left, right) {
            (_, Self::Constant(a), Self::Constant(b)) => Self::Constant(operator.apply(a, b)),
            (Binary::Multiply, Self::Constant(1.0), other)
            | (Binary::Add, Self::Constant(0.0), other)
            | (Binary::Multiply | Binary::Divide | Binary::Power, other, Self::Constant(1.0))
            | (Binary::Add | Binary::Subtract, other, Self::Constant(0.0)) => other,
            (_, left, right) => Self::Binary(operator, Box::new(left), Box::new(right)),
        }
    }

    pub fn apply(self, function: Unary) -> Self {
        match self {
            Self::Constant(x) => Self::Constant(function.apply(x)),
            argument => Self::Unary(function, Box::new(argument)),
        }
    }

    pub fn min(self, other: impl Into<Self>) -> Self {
        Self::binary(Binary::Min, self, other.into())
    }

    pub fn max(self, other: impl Into<Self>) -> Self {
        Self::binary(Binary::Max, self, other.into())
    }

    /// `then` where it is above zero.
    pub fn choose(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        match self {
            Self::Constant(test) if test > 0.0 => then.into(),
            Self::Constant(_) => otherwise.into(),
            test => Self::IfPositive(test.into(), then.into().into(), otherwise.into().into()),
        }
    }

    /// Calls `each` on it and on every part of it.
    pub fn visit(&self, each: &mut dyn FnMut(&Self)) {
        each(self);
        match self {
            Self::Unary(_, a) | Self::Table(a, _) => a.visit(each),
            Self::Binary(_, a, b) => [a, b].into_iter().for_each(|part| part.visit(each)),
            Self::IfPositive(a, b, c) => [a, b, c].into_iter().for_each(|part| part.visit(each)),
            Self::Constant(_)
            | Self::Time
            | Self::Voltage(..)
            | Self::Current(_)
            | Self::Local(_)
            | Self::State(_) => {}
        }
    }

    /// The same, with each outermost part that `replacement` knows replaced.
    pub fn replaced(&self, replacement: &mut dyn FnMut(&Self) -> Option<Self>) -> Self {
        if let Some(new) = replacement(self) {
            return new;
        }
        let mut part = |part: &Self| Box::new(part.replaced(replacement));
        match self {
            Self::Unary(function, a) => Self::Unary(*function, part(a)),
            Self::Binary(function, a, b) => Self::Binary(*function, part(a), part(b)),
            Self::IfPositive(a, b, c) => part(a).choose(*part(b), *part(c)),
            Self::Table(a, points) => Self::Table(part(a), points.clone()),
            leaf => leaf.clone(),
        }
    }

    pub fn contains(&self, is_sought: &dyn Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |part| found |= is_sought(part));
        found
    }

    /// Whether it changes only as a device's discrete states do.
    pub fn is_discrete(&self) -> bool {
        !self.contains(&|part| {
            matches!(part, Self::Time | Self::Voltage(..) | Self::Current(_) | Self::Local(_))
        })
    }

    /// Whether every constant in it is a finite number, and none divides by zero.
    pub fn is_finite(&self) -> bool {
        !self.contains(&|part| match part {
            Self::Constant(value) => !value.is_finite(),
            Self::Binary(Binary::Divide, _, divisor) => **divisor == Self::Constant(0.0),
            Self::Table(_, points) => points.iter().any(|(x, y)| !(x.is_finite() && y.is_finite())),
            _ => false,
        })
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $operator:ident) => {
        impl<T: Into<Expr>> $name<T> for Expr {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                Self::binary(Binary::$operator, self, other.into())
            }
        }
    };
}

operator!(Add, add, Add);
operator!(Sub, sub, Subtract);
operator!(Mul, mul, Multiply);
operator!(Div, div, Divide);

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        self.apply(Unary::Negate)
    }
}

/// The complement of a level that runs from zero to one.
impl Not for Expr {
    type Output = Self;
    fn not(self) -> Self {
        Self::Constant(1.0) - self
    }
}

impl Unary {
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
            Self::Floor => x.floor(),
        }
    }
}

impl Binary {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b.fract() == 0.0 => a.powf(b),
            Self::Power => a.abs().powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
        }
    }
}
