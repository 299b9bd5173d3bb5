//! Bracketed root finding.

use std::cell::RefCell;

use argmin::core::{CostFunction, IterState, Problem, Solver, State};
use argmin::solver::brent::BrentRoot;

use crate::error::{Error, Result};

/// Brent's method needs fewer even when it falls back on bisection throughout.
const MAX_ROOT_ITERATIONS: usize = 500;

struct Equation<'a>(RefCell<&'a mut dyn FnMut(f64) -> Result<f64>>);

impl CostFunction for Equation<'_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, &x: &f64) -> Result<f64, argmin::core::Error> {
        let value = self.0.borrow_mut()(x)?;
        if value.is_nan() {
            return Err(Error::no_solution(format!("the equation has no value at {x}")).into());
        }
        // Interpolating through an infinite value would give NaN.
        Ok(value.clamp(-1e150, 1e150))
    }
}

/// The `x` between `a` and `b` where `f` changes sign, to within `tolerance`, by Brent's method.
///
/// An error from `f` is passed on. Ends of the same sign are a `NoSolution` error.
pub(crate) fn find_root(
    f: &mut dyn FnMut(f64) -> Result<f64>,
    a: f64,
    b: f64,
    tolerance: f64,
) -> Result<f64> {
    let ours = |error: argmin::core::Error| {
        error
            .downcast::<Error>()
            .unwrap_or_else(|_| Error::no_solution(format!("no solution lies between {a} and {b}")))
    };
    let mut problem = Problem::new(Equation(RefCell::new(f)));
    let mut solver = BrentRoot::new(a, b, tolerance);
    let (mut state, _) = solver.init(&mut problem, IterState::new()).map_err(ours)?;
    for _ in 0..MAX_ROOT_ITERATIONS {
        (state, _) = solver.next_iter(&mut problem, state).map_err(ours)?;
        if let (true, Some(root)) = (state.terminated(), state.param) {
            return Ok(root);
        }
    }
    Err(Error::no_solution(format!("the search between {a} and {b} did not converge")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn finds_a_root_from_either_end_in_few_evaluations() {
        for (a, b) in [(0.0, 2.0), (2.0, 0.0)] {
            let mut evaluations = 0;
            let mut f = |x: f64| {
                evaluations += 1;
                Ok(x * x - 2.0)
            };
            let root = find_root(&mut f, a, b, 1e-13).unwrap();
            assert!((root - 2f64.sqrt()).abs() < 1e-12);
            assert!(evaluations < 15);
        }
    }

    #[test]
    fn an_infinite_end_still_brackets() {
        let root = find_root(&mut |x| Ok(x.ln()), 0.0, 5.0, 1e-12).unwrap();
        assert!((root - 1.0).abs() < 1e-11);
    }

    #[test]
    fn faults_are_errors() {
        let unbracketed = find_root(&mut |x| Ok(x * x + 1.0), -1.0, 1.0, 1e-9).unwrap_err();
        assert_eq!(unbracketed.kind(), ErrorKind::NoSolution);
        assert!(find_root(&mut |x| Ok(x.sqrt() - 0.5), -1.0, 1.0, 1e-9).is_err());
        let own = find_root(&mut |_| Err(Error::input("mine")), 0.0, 1.0, 1e-9).unwrap_err();
        assert_eq!(own.diagnostics()[0].message(), "mine");
    }
}
