//! Expressions compiled to a flat list of operations, with gradients by a reverse sweep.

use super::linear::Linear;
use crate::numerics::piecewise_linear;
use crate::spice::expr::{Binary, Expr, Unary};

/// Beyond this argument `exp` continues as a straight line, so a wild iterate cannot overflow.
const LARGEST_EXPONENT: f64 = 200.0;
/// `tanh` is flat beyond this argument, to half a per cent.
const TANH_WIDTH: f64 = 3.0;
/// Stands in for zero under a root, a logarithm or a division.
const TINY: f64 = 1e-32;
/// A repeated part of an expression is evaluated once if it recurs within this many operations.
const SHARED_WITHIN: usize = 64;

/// What an expression's names mean in one set of equations.
pub(in crate::circuit) trait Scope {
    /// The linear form of a voltage, a current or the time.
    fn leaf(&self, leaf: &Expr) -> Linear;

    /// A sine, cosine or floor of a multiple of the time, as a source whose period and corners the
    /// solver knows; or `None` to have it evaluated.
    fn wave(&mut self, _function: Unary, _argument: &Linear) -> Option<Linear> {
        None
    }

    /// Learns that the expression bends sharply within `width` of where `signal` is zero.
    fn bend(&mut self, _signal: &Linear, _width: f64) {}

    /// Makes `test > 0` a discrete state whose changes are located in time, and returns its
    /// number; or `None` to have it tested afresh at each evaluation.
    fn condition(&mut self, test: &Expr) -> Option<usize>;
}

/// Operands are positions on the tape, which begins with the inputs.
#[derive(Debug, Clone, PartialEq)]
enum Operation {
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    Choose { state: usize, then: usize, otherwise: usize },
    Test { test: usize, then: usize, otherwise: usize },
    Table(usize, Vec<(f64, f64)>),
}

#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    value: f64,
    /// The derivative of the result by this value.
    adjoint: f64,
    /// The operands, and this value's derivative by each.
    partials: [(usize, f64); 2],
}

#[derive(Debug, Clone, Default)]
pub(in crate::circuit) struct Program {
    /// The expression's largest linear parts, and their places on the tape.
    pub inputs: Vec<Linear>,
    input_cells: Vec<usize>,
    operations: Vec<(usize, Operation)>,
    tape: Vec<Cell>,
}

enum Compiled {
    Linear(Linear),
    Cell(usize),
}

impl Program {
    pub fn compile(expr: &Expr, scope: &mut dyn Scope) -> Self {
        let mut program = Self::default();
        match program.lower(expr, scope) {
            Compiled::Linear(form) => program.input(form),
            Compiled::Cell(cell) => cell,
        };
        program
    }

    pub fn from_linear(form: Linear) -> Self {
        let mut program = Self::default();
        program.input(form);
        program
    }

    pub fn as_linear(&self) -> Option<&Linear> {
        self.operations.is_empty().then(|| &self.inputs[0])
    }

    pub fn reads(&self, unknown: usize) -> bool {
        self.inputs.iter().flat_map(|input| &input.terms).any(|term| term.0 == unknown)
    }

    /// Whether it is linear in its inputs while the discrete states hold.
    pub fn is_piecewise_linear(&self) -> bool {
        // Each value's degree in the inputs, where two stands for anything nonlinear.
        let mut degrees = vec![0_u8; self.tape.len()];
        self.input_cells.iter().for_each(|&cell| degrees[cell] = 1);
        for (cell, operation) in &self.operations {
            let degree = match *operation {
                Operation::Unary(Unary::Negate, x) => degrees[x],
                Operation::Unary(_, x) | Operation::Table(x, _) => 2 * degrees[x],
                Operation::Binary(Binary::Add | Binary::Subtract, a, b)
                | Operation::Choose { then: a, otherwise: b, .. } => degrees[a].max(degrees[b]),
                Operation::Binary(Binary::Multiply, a, b) => degrees[a] + degrees[b],
                Operation::Binary(Binary::Divide, a, b) => degrees[a] + 2 * degrees[b],
                Operation::Binary(_, a, b) => 2 * degrees[a].max(degrees[b]),
                Operation::Test { .. } => 2,
            };
            degrees[*cell] = degree.min(2);
        }
        degrees.last().is_some_and(|&degree| degree < 2)
    }

    /// The value where every unknown is zero. Hands `each` input on with the slope by it there.
    pub fn expand(&mut self, states: &[bool], each: &mut dyn FnMut(&Linear, f64)) -> f64 {
        for (form, &cell) in self.inputs.iter().zip(&self.input_cells) {
            self.tape[cell].value = form.constant;
        }
        let value = self.run(states);
        drop(self.gradient());
        for (form, &cell) in self.inputs.iter().zip(&self.input_cells) {
            each(form, self.tape[cell].adjoint);
        }
        value
    }

    fn lower(&mut self, expr: &Expr, scope: &mut dyn Scope) -> Compiled {
        let operation = match expr {
            Expr::Constant(value) => return Compiled::Linear(Linear::constant(*value)),
            Expr::Time | Expr::Voltage(..) | Expr::Current(_) | Expr::Local(_) => {
                return Compiled::Linear(scope.leaf(expr));
            }
            Expr::State(_) => return self.lower(&expr.clone().choose(1.0, 0.0), scope),
            Expr::Unary(function, argument) => match self.lower(argument, scope) {
                Compiled::Linear(form) if *function == Unary::Negate => {
                    return Compiled::Linear(form.times(-1.0));
                }
                Compiled::Linear(form) if let Some(wave) = scope.wave(*function, &form) => {
                    return Compiled::Linear(wave);
                }
                argument => {
                    match (function, &argument) {
                        (Unary::Tanh, Compiled::Linear(form)) => scope.bend(form, TANH_WIDTH),
                        (Unary::Abs, Compiled::Linear(form)) => scope.bend(form, 0.0),
                        _ => {}
                    }
                    Operation::Unary(*function, self.place(argument))
                }
            },
            Expr::Binary(function, left, right) => {
                let (left, right) = (self.lower(left, scope), self.lower(right, scope));
                if let (Compiled::Linear(left), Compiled::Linear(right)) = (&left, &right) {
                    if let Some(form) = combine(*function, left, right) {
                        return Compiled::Linear(form);
                    } else if matches!(function, Binary::Min | Binary::Max) {
                        scope.bend(&left.clone().plus(-1.0, right), 0.0);
                    }
                }
                Operation::Binary(*function, self.place(left), self.place(right))
            }
            Expr::IfPositive(test, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|arm| self.operand(arm, scope));
                match scope.condition(test) {
                    Some(state) => Operation::Choose { state, then, otherwise },
                    None => Operation::Test { test: self.operand(test, scope), then, otherwise },
                }
            }
            Expr::Table(argument, points) => {
                let argument = self.lower(argument, scope);
                if let (Compiled::Linear(form), [first, .., last]) = (&argument, &points[..]) {
                    for end in [first.0, last.0] {
                        scope.bend(&Linear::constant(-end).plus(1.0, form), 0.0);
                    }
                }
                Operation::Table(self.place(argument), points.clone())
            }
        };
        let mut recent = self.operations.iter().rev().take(SHARED_WITHIN);
        if let Some((cell, _)) = recent.find(|(_, earlier)| *earlier == operation) {
            return Compiled::Cell(*cell);
        }
        self.operations.push((self.tape.len(), operation));
        self.tape.push(Cell::default());
        Compiled::Cell(self.tape.len() - 1)
    }

    fn operand(&mut self, expr: &Expr, scope: &mut dyn Scope) -> usize {
        let compiled = self.lower(expr, scope);
        self.place(compiled)
    }

    fn place(&mut self, compiled: Compiled) -> usize {
        match compiled {
            Compiled::Cell(cell) => cell,
            Compiled::Linear(form) if form.terms.is_empty() => {
                self.tape.push(Cell { value: form.constant, ..Cell::default() });
                self.tape.len() - 1
            }
            Compiled::Linear(form) => self.input(form),
        }
    }

    fn input(&mut self, form: Linear) -> usize {
        let form = form.merged();
        let mut recent = self.inputs.iter().zip(&self.input_cells).rev().take(SHARED_WITHIN);
        if let Some((_, &cell)) = recent.find(|(earlier, _)| **earlier == form) {
            return cell;
        }
        self.inputs.push(form);
        self.input_cells.push(self.tape.len());
        self.tape.push(Cell::default());
        self.tape.len() - 1
    }

    /// The value in a solution.
    #[inline]
    pub fn read(&mut self, unknowns: &[f64], states: &[bool]) -> f64 {
        if let Some(form) = self.as_linear() {
            return form.read(unknowns);
        }
        for (form, &cell) in self.inputs.iter().zip(&self.input_cells) {
            self.tape[cell].value = form.read(unknowns);
        }
        self.run(states)
    }

    /// The value for given values of the inputs.
    pub fn evaluate(&mut self, inputs: &[f64], states: &[bool]) -> f64 {
        for (&value, &cell) in inputs.iter().zip(&self.input_cells) {
            self.tape[cell].value = value;
        }
        self.run(states)
    }

    fn run(&mut self, states: &[bool]) -> f64 {
        let tape = self.tape.as_mut_slice();
        for (cell, operation) in &self.operations {
            let pick = |chosen: usize| (tape[chosen].value, [(chosen, 1.0), (chosen, 0.0)]);
            let (value, partials) = match *operation {
                Operation::Unary(function, x) => {
                    let (value, slope) = unary(function, tape[x].value);
                    (value, [(x, slope), (x, 0.0)])
                }
                Operation::Binary(function, a, b) => {
                    let (value, by_a, by_b) = binary(function, tape[a].value, tape[b].value);
                    (value, [(a, by_a), (b, by_b)])
                }
                Operation::Choose { state, then, otherwise } => {
                    pick(if states[state] { then } else { otherwise })
                }
                Operation::Test { test, then, otherwise } => {
                    pick(if tape[test].value > 0.0 { then } else { otherwise })
                }
                Operation::Table(x, ref points) => {
                    let (value, slope) = piecewise_linear(points, tape[x].value);
                    (value, [(x, slope), (x, 0.0)])
                }
            };
            tape[*cell] = Cell { value, adjoint: 0.0, partials };
        }
        tape[tape.len() - 1].value
    }

    /// The derivative by each unknown that it reads, in a solution.
    pub fn gradient_by_unknown(&mut self, unknowns: &[f64], states: &[bool]) -> Vec<(usize, f64)> {
        self.read(unknowns, states);
        let slopes: Vec<f64> = self.gradient().collect();
        let each = self.inputs.iter().zip(slopes);
        each.flat_map(|(form, slope)| form.times(slope).terms).collect()
    }

    /// The derivative by each input, where the program was last evaluated.
    pub fn gradient(&mut self) -> impl Iterator<Item = f64> {
        let tape = self.tape.as_mut_slice();
        tape.iter_mut().for_each(|cell| cell.adjoint = 0.0);
        tape[tape.len() - 1].adjoint = 1.0;
        for (cell, _) in self.operations.iter().rev() {
            let Cell { adjoint, partials, .. } = tape[*cell];
            // An arm that was not taken may hold anything.
            if adjoint != 0.0 {
                for (operand, slope) in partials {
                    tape[operand].adjoint += adjoint * slope;
                }
            }
        }
        self.input_cells.iter().map(|&cell| self.tape[cell].adjoint)
    }
}

fn combine(function: Binary, left: &Linear, right: &Linear) -> Option<Linear> {
    match function {
        Binary::Add => Some(left.clone().plus(1.0, right)),
        Binary::Subtract => Some(left.clone().plus(-1.0, right)),
        Binary::Multiply if left.terms.is_empty() => Some(right.times(left.constant)),
        Binary::Multiply if right.terms.is_empty() => Some(left.times(right.constant)),
        Binary::Divide if right.terms.is_empty() && right.constant != 0.0 => {
            Some(left.times(1.0 / right.constant))
        }
        _ => None,
    }
}

/// A function's value and slope. Outside its domain it holds its value at the edge.
#[inline]
fn unary(function: Unary, x: f64) -> (f64, f64) {
    let edge = 1.0 - 1e-12;
    let (low, high) = match function {
        Unary::Tanh => return tanh(x),
        Unary::Exp => {
            let slope = x.min(LARGEST_EXPONENT).exp();
            return (slope * (1.0 + (x - LARGEST_EXPONENT).max(0.0)), slope);
        }
        Unary::Sqrt | Unary::Ln => (TINY, f64::INFINITY),
        Unary::Asin | Unary::Acos | Unary::Atanh => (-edge, edge),
        Unary::Acosh => (1.0 / edge, f64::INFINITY),
        Unary::Sinh | Unary::Cosh => (-LARGEST_EXPONENT, LARGEST_EXPONENT),
        _ => (f64::NEG_INFINITY, f64::INFINITY),
    };
    let value = function.apply(x.clamp(low, high));
    let slope = match function {
        _ if x < low || x > high => 0.0,
        Unary::Negate => -1.0,
        Unary::Abs => 1_f64.copysign(x),
        Unary::Sqrt => 0.5 / value,
        Unary::Ln => 1.0 / x,
        Unary::Sin => x.cos(),
        Unary::Cos => -x.sin(),
        Unary::Tan => 1.0 + value * value,
        Unary::Asin => 1.0 / (1.0 - x * x).sqrt(),
        Unary::Acos => -1.0 / (1.0 - x * x).sqrt(),
        Unary::Atan => 1.0 / (1.0 + x * x),
        Unary::Sinh => x.cosh(),
        Unary::Cosh => x.sinh(),
        Unary::Asinh => 1.0 / (x * x + 1.0).sqrt(),
        Unary::Acosh => 1.0 / (x * x - 1.0).sqrt(),
        Unary::Atanh => 1.0 / (1.0 - x * x),
        Unary::Floor | Unary::Tanh | Unary::Exp => 0.0,
    };
    (value, slope)
}

/// Comparators are written with `tanh` and sit in its flat parts nearly all the time.
#[inline]
fn tanh(x: f64) -> (f64, f64) {
    let value = match x.abs() {
        13.0.. => 1_f64.copysign(x),
        size @ 0.1.. => (1.0 - 2.0 / ((2.0 * size).exp() + 1.0)).copysign(x),
        _ => x.tanh(),
    };
    (value, 1.0 - value * value)
}

#[inline]
fn binary(function: Binary, a: f64, b: f64) -> (f64, f64, f64) {
    match function {
        Binary::Add => (a + b, 1.0, 1.0),
        Binary::Subtract => (a - b, 1.0, -1.0),
        Binary::Multiply => (a * b, b, a),
        Binary::Divide if b.abs() < TINY => (a / TINY.copysign(b), 0.0, 0.0),
        Binary::Divide => (a / b, 1.0 / b, -a / (b * b)),
        Binary::Power => {
            let base = if a.abs() < TINY { TINY } else { a };
            let value = function.apply(base, b);
            (value, b * value / base, value * base.abs().ln())
        }
        Binary::Min if a <= b => (a, 1.0, 0.0),
        Binary::Max if a >= b => (a, 1.0, 0.0),
        Binary::Min | Binary::Max => (b, 0.0, 1.0),
        Binary::Atan2 => {
            let square = (a * a + b * b).max(TINY);
            (a.atan2(b), b / square, -a / square)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::equations::linear::Port;

    struct Nodes;

    impl Scope for Nodes {
        fn leaf(&self, leaf: &Expr) -> Linear {
            let Expr::Voltage(plus, minus) = *leaf else { unreachable!() };
            Linear::port(Port(plus, minus), 1.0)
        }

        fn condition(&mut self, _: &Expr) -> Option<usize> {
            None
        }
    }

    #[test]
    fn every_function_has_its_own_value_and_the_gradient_of_finite_differences() {
        use {Binary::*, Unary::*};
        let [a, b] = [1, 2].map(|node| Box::new(Expr::Voltage(node, 0)));
        let unknowns = [0.0, 0.37, 1.6];
        let mut cases = vec![
            (Expr::Unary(Acosh, b.clone()), 1.6_f64.acosh()),
            (Expr::Table(a.clone(), vec![(0.0, 1.0), (1.0, 3.0)]), 1.74),
            (Expr::IfPositive(a.clone(), b.clone(), a.clone()), 1.6),
        ];
        let unaries = [
            Negate, Abs, Sqrt, Exp, Ln, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh,
            Atanh, Floor,
        ];
        cases.extend(unaries.map(|f| (Expr::Unary(f, a.clone()), f.apply(0.37))));
        let binaries = [Add, Subtract, Multiply, Divide, Power, Min, Max, Atan2];
        cases.extend(binaries.map(|f| (Expr::Binary(f, a.clone(), b.clone()), f.apply(0.37, 1.6))));
        for (expr, expected) in cases {
            let mut program = Program::compile(&expr, &mut Nodes);
            let inputs: Vec<f64> = program.inputs.iter().map(|form| form.read(&unknowns)).collect();
            assert!((program.evaluate(&inputs, &[]) - expected).abs() < 1e-12, "{expr:?}");
            let gradient: Vec<f64> = program.gradient().collect();
            for (index, slope) in gradient.into_iter().enumerate() {
                let mut nudged = inputs.clone();
                nudged[index] += 1e-7;
                let difference = (program.evaluate(&nudged, &[]) - expected) / 1e-7;
                assert!((slope - difference).abs() < 1e-5, "{expr:?}: {slope} or {difference}");
            }
        }
    }
}
