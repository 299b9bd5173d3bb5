//! Expressions that are left to evaluate once parameters and `.func`s are substituted.

use super::netlist::{ElementId, NodeId};

/// The law of a behavioural source, or a signal to measure. Constant parts are folded.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Expr {
    Constant(f64),
    Time,
    /// The first node's voltage less the second's.
    Voltage(NodeId, NodeId),
    /// The current that enters an element at its first terminal.
    Current(ElementId),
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
