//! The functions that have a memory: `idt`, `idtmod`, `ddt`, `delay` and a Laplace transform. Each
//! call in a source's expression becomes an inner node of that source.

use super::laplace;
use crate::error::{Error, Result};
use crate::spice::expr::{Expr, Unary};
use crate::spice::network::{Integral, Network, Rest, Signal};

/// The time constant with which an integral is reset, in seconds.
const RESET_TIME: f64 = 1e-11;
/// An integral may be a charge or an energy, which are small numbers.
const RESOLUTION: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::spice) enum Memory {
    /// Of the integrand; then, if given, the initial value and the condition that resets it.
    Integral,
    /// Of the integrand; then, if given, the initial value, the modulus and the offset.
    WrappingIntegral,
    Derivative,
    /// Of the signal and the seconds; then, if given, a bound on the seconds.
    Delay,
    /// Of the signal, and of the transfer function with the time standing for s.
    Laplace,
}

impl Memory {
    /// The function of that name, and the fewest and most arguments that it takes.
    pub fn named(name: &str) -> Option<(Self, [usize; 2])> {
        Some(match name {
            "idt" | "sdt" => (Self::Integral, [1, 3]),
            "idtmod" => (Self::WrappingIntegral, [1, 4]),
            "ddt" => (Self::Derivative, [1, 1]),
            "delay" | "absdelay" => (Self::Delay, [2, 3]),
            _ => return None,
        })
    }

    /// Adds what it needs to `network`, and returns what gives the function's value.
    pub fn add_to(self, network: &mut Network, arguments: &[Expr]) -> Result<Signal> {
        let signal = arguments[0].clone();
        let constant = |index: usize, what: &str, default: f64| match arguments.get(index) {
            None => Ok(default),
            Some(&Expr::Constant(value)) => Ok(value),
            Some(_) => Err(Error::input(format!("{what} that varies is not supported"))
                .help("give it as a number or a parameter")),
        };
        Ok(match self {
            Self::Integral => {
                let initial = match arguments {
                    [_, initial, reset] if !initial.is_discrete() => {
                        sampled(network, initial, reset)
                    }
                    _ => constant(1, "an integral with no reset and an initial value", 0.0)?.into(),
                };
                let gained = network.signal(|_, gained| {
                    let rate = match arguments.get(2) {
                        Some(reset) => reset.clone().choose(gained * -RESET_TIME.recip(), signal),
                        None => signal,
                    };
                    from_zero(rate, RESOLUTION)
                });
                Signal::Value(gained + initial)
            }
            Self::WrappingIntegral => {
                let [initial, modulus, offset] =
                    [(1, 0.0), (2, 1.0), (3, 0.0)].map(|(index, default)| {
                        arguments.get(index).cloned().unwrap_or(default.into())
                    });
                if matches!(modulus, Expr::Constant(..=0.0)) {
                    return Err(Error::input("the modulus of `idtmod` is not above zero")
                        .help("write it like `idtmod(x, 0, 1)`"));
                }
                let start = initial - offset.clone();
                let start =
                    start.clone() - (start / modulus.clone()).apply(Unary::Floor) * modulus.clone();
                Signal::Value(wrapping_integral(network, signal, start, modulus).0 + offset)
            }
            Self::Derivative => Signal::Derivative(signal),
            Self::Delay => {
                let seconds = constant(1, "a delay", 0.0)?;
                if seconds < 0.0 {
                    return Err(Error::input("this delay is negative").help("make it zero or more"));
                }
                Signal::Delayed(
                    signal,
                    seconds.min(constant(2, "a longest delay", seconds)?.max(0.0)),
                )
            }
            Self::Laplace => laplace::filter(network, signal, &arguments[1])?,
        })
    }
}

/// `value` as it was at the operating point, or when `reset` was last above zero.
fn sampled(network: &mut Network, value: &Expr, reset: &Expr) -> Expr {
    let resting = !network.signal(|_, _| Signal::Running) - 0.5;
    network.signal(|_, held| {
        let following = (value.clone() - held) * RESET_TIME.recip();
        let rate = reset.clone().choose(following.clone(), resting.choose(following, 0.0));
        Signal::Integral(Integral {
            rate,
            resolution: 1e-3,
            initial: 0.0,
            rest: Rest::Leaking(1.0),
        })
    })
}

fn from_zero(rate: Expr, resolution: f64) -> Signal {
    Signal::Integral(Integral { rate, resolution, initial: 0.0, rest: Rest::Zero })
}

/// The integral of `rate` from `start`, wrapped into 0 to `modulus`; and whether it has wrapped an
/// odd number of times. The state variable behind it runs to and fro, so it never jumps and can be
/// periodic.
pub(super) fn wrapping_integral(
    network: &mut Network,
    rate: Expr,
    start: Expr,
    modulus: Expr,
) -> (Expr, Expr) {
    let resolution =
        if let Expr::Constant(modulus) = modulus { 1e-3 * modulus } else { RESOLUTION };
    let is_falling = network.state(-rate.clone(), [0.0; 2], false);
    let is_odd = Expr::State(network.states.len());
    let mirrored = |value: Expr| is_odd.clone().choose(-value.clone(), value);
    let position = network.signal(|_, _| from_zero(mirrored(rate), resolution)) + start;
    let wrapped = mirrored(position) + is_odd.clone() * modulus.clone();
    let overrun = is_falling.choose(-wrapped.clone(), wrapped.clone() - modulus);
    let turn = mirrored(overrun);
    (wrapped, network.state(turn, [0.0; 2], false))
}
