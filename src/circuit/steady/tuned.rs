//! Oscillators written as `sin(k·V(f)·time)`, whose frequency the circuit sets.
//!
//! Long after the start, the least change of V(f) would turn such a phase through many periods. So
//! each is solved as a clock of a fixed frequency, which is then tuned to the one that its circuit asks for.

use std::borrow::Cow;

use super::search::Searcher;
use super::settled::replace_in_laws;
use crate::circuit::settings::search::PERIOD_ROUNDING;
use crate::error::{Error, Result};
use crate::spice::expr::{Binary, Expr, Unary};
use crate::spice::netlist::{ElementId, Netlist};

/// Solves in which they may be retuned: from standstill, out of a start-up's frequency foldback, and
/// for the ripple's effect.
const MOST_TUNINGS: usize = 5;

/// The angular frequency of each, in the order of the netlist. One that is missing stands still.
#[derive(Debug, Clone, Default)]
pub(super) struct Tuning(Vec<f64>);

/// An oscillator's element, and the expression of its angular frequency.
pub(super) struct Oscillator(ElementId, Expr);

impl Tuning {
    /// The netlist with these frequencies, and its oscillators.
    pub fn apply<'a>(&self, netlist: &'a Netlist) -> (Cow<'a, Netlist>, Vec<Oscillator>) {
        let (mut tuned, mut found) = (Cow::Borrowed(netlist), Vec::new());
        replace_in_laws(&mut tuned, &mut |element, part| {
            let Expr::Unary(function @ (Unary::Sin | Unary::Cos), phase) = part else {
                return None;
            };
            let is_signal = |part: &Expr| matches!(part, Expr::Voltage(..) | Expr::Current(_));
            let rate = per_second(phase).filter(|rate| rate.contains(&is_signal))?;
            let fixed = self.0.get(found.len()).copied().unwrap_or(0.0);
            found.push(Oscillator(element, rate));
            Some(if fixed == 0.0 { Expr::from(0.0) } else { Expr::Time * fixed }.apply(*function))
        });
        (tuned, found)
    }

    /// Takes the frequencies that the steady state just found asks for, after so many `attempts`.
    /// Returns whether it had them already.
    pub fn retune(
        &mut self,
        (netlist, oscillators): (&Netlist, &[Oscillator]),
        searcher: &Searcher,
        attempts: usize,
    ) -> Result<bool> {
        self.0.resize(oscillators.len(), 0.0);
        let mut is_tuned = true;
        for (Oscillator(element, rate), fixed) in oscillators.iter().zip(&mut self.0) {
            let mut rate = searcher.equations().observe(rate);
            let latest = searcher.latest_solutions().map(|solution| rate.read(solution, &[]));
            let asked: Vec<f64> = latest.collect();
            let is_near = |rate: &f64| (rate - *fixed).abs() <= PERIOD_ROUNDING * fixed.abs();
            if asked.iter().all(is_near) {
                continue;
            } else if attempts >= MOST_TUNINGS {
                let element = &netlist.elements[*element];
                let message =
                    format!("the frequency of the oscillator `{}` does not settle", element.name);
                let help = "write its phase as the integral of its frequency, or fix the frequency";
                return Err(Error::input(message).at(&element.location).help(help).unsolved());
            }
            (*fixed, is_tuned) = (asked.iter().sum::<f64>() / asked.len() as f64, false);
        }
        Ok(is_tuned)
    }
}

/// The factor on `time` in a product that holds it once.
fn per_second(phase: &Expr) -> Option<Expr> {
    let is_timeless = |part: &Expr| !part.contains(&|part| *part == Expr::Time);
    match phase {
        Expr::Time => Some(1.0.into()),
        Expr::Binary(operator @ (Binary::Multiply | Binary::Divide), a, b) if is_timeless(b) => {
            Some(Expr::binary(*operator, per_second(a)?, (**b).clone()))
        }
        Expr::Binary(Binary::Multiply, a, b) if is_timeless(a) => {
            Some((**a).clone() * per_second(b)?)
        }
        _ => None,
    }
}
