//! What LTspice's `A` devices share (its help, "A. Special Functions"). Terminals 1 to 5 are
//! inputs, 6 and 7 outputs, and 8 the common that both are referred to. There is no supply, and no
//! temperature law.

use super::family::{Cards, LEAST_CONDUCTANCE, LEAST_RESISTANCE};
use crate::spice::expr::{Expr, Node};
use crate::spice::network::{Branch, Class, Integral, Network, Pair, Rest, Signal};

/// Terminals, numbered from one as LTspice does.
pub(super) const COMPLEMENT: usize = 6;
pub(super) const OUTPUT: usize = 7;
const COMMON: usize = 8;

/// A timer runs from −1 to 1, and at an operating point rests this far out, just past its end.
const OVERRUN: f64 = 1.001;
/// An interrupted delay starts afresh, and a finished ramp is held, within these shares of its time.
const DELAY_RESET: f64 = 1e-3;
const RAMP_HOLD: f64 = 1e-6;
/// An output under this many ohms is an ideal source.
const IDEAL_OUTPUT: f64 = 1e-3;
/// Volts. A limit beyond this is written to mean that there is none.
const NO_LIMIT: f64 = 1e9;

/// An `A` device being built.
pub(super) struct Special<'c> {
    pub cards: &'c Cards<'c>,
    pub network: Network,
}

impl<'c> Special<'c> {
    pub fn new(cards: &'c Cards<'c>) -> Self {
        let mut device =
            Self { cards, network: Network::new(Class::Logic, (OUTPUT - 1, COMMON - 1)) };
        if !device.has(OUTPUT) {
            device.network.main_path.0 = COMPLEMENT - 1;
        }
        device
    }

    /// A terminal on the same node as the common is absent, not low.
    pub fn has(&self, terminal: usize) -> bool {
        self.cards.nodes[terminal - 1] != self.cards.nodes[COMMON - 1]
    }

    pub fn port(terminal: usize) -> Pair {
        (Node::Pin(terminal - 1), Node::Pin(COMMON - 1))
    }

    pub fn voltage(terminal: usize) -> Expr {
        Expr::across(Self::port(terminal))
    }

    /// The voltage of a terminal, less that of the next.
    pub fn difference(terminal: usize) -> Expr {
        Expr::across((Node::Pin(terminal - 1), Node::Pin(terminal)))
    }

    /// Whether an input is above `threshold`; never, if it is absent.
    pub fn input(&mut self, terminal: usize, threshold: f64) -> Expr {
        if !self.has(terminal) {
            return 0.0.into();
        }
        self.network.state(Self::voltage(terminal), [threshold; 2], false)
    }

    /// The same for a clock. It counts as high at an operating point, so that the search for one
    /// makes no edge.
    pub fn clock(&mut self, terminal: usize, threshold: f64) -> Expr {
        if !self.has(terminal) {
            return 1.0.into();
        }
        let resting = !self.network.signal(|_, _| Signal::Running);
        self.network.state(Self::voltage(terminal) + resting * 1e4, [threshold; 2], true)
    }

    /// A master and a slave, which take `data` as `clock` rises. `forced` is a command, as for a
    /// latch, that overrides both. Returns the slave, which is the last state added.
    pub fn flip_flop(
        &mut self,
        clock: &Expr,
        data: Expr,
        forced: &Expr,
        initially_on: bool,
    ) -> Expr {
        let mut stage =
            |command: Expr| self.network.latch(forced.clone() * 2.0 + command, initially_on);
        let master = stage(clock.clone().choose(0.0, data * 2.0 - 1.0));
        let slave = stage(clock.clone().choose(master * 2.0 - 1.0, 0.0));
        self.network.last_state_divides();
        slave
    }

    fn timer(
        &mut self,
        rate: impl FnOnce(&mut Network, Expr) -> Expr,
        time: f64,
        is_on: bool,
    ) -> Expr {
        self.network.signal(|network, position| {
            Signal::Integral(Integral {
                rate: rate(network, position),
                resolution: 1.0,
                initial: if is_on { 1.0 } else { -1.0 },
                rest: Rest::Leaking(0.5 * OVERRUN * time),
            })
        })
    }

    /// A logic level once it has lasted `delay` seconds. The time that it has lasted is a state
    /// variable, so a pending edge is part of a steady state.
    pub fn delayed(&mut self, level: Expr, delay: f64, initially_on: bool) -> Expr {
        if delay == 0.0 {
            return level;
        }
        let output = Expr::State(self.network.states.len());
        let rate = |_: &mut Network, position: Expr| {
            let toward = |end: f64| (-position.clone() + end) * (DELAY_RESET * delay).recip();
            let while_high = output.clone().choose(toward(1.0), 2.0 / delay);
            level.choose(while_high, output.choose(-2.0 / delay, toward(-1.0)))
        };
        let position = self.timer(rate, delay, initially_on);
        self.network.state(position, [1.0, -1.0], initially_on)
    }

    /// A logic level whose edges are straight ramps.
    pub fn ramped(&mut self, level: Expr, [rise, fall]: [f64; 2], initially_on: bool) -> Expr {
        let longest = rise.max(fall);
        if longest == 0.0 {
            return level;
        }
        let [rise, fall] = [rise, fall].map(|time| time.max(1e-6 * longest));
        let rate = |network: &mut Network, position: Expr| {
            let past_end = level.clone().choose(position.clone(), -position.clone()) - 1.0;
            let has_arrived = network.state(past_end, [0.0, -0.01], true);
            let held = (level.clone() * 2.0 - 1.0 - position) * (RAMP_HOLD * longest).recip();
            has_arrived.choose(held, level.choose(2.0 / rise, -2.0 / fall))
        };
        self.timer(rate, longest, initially_on) * 0.5 + 0.5
    }

    /// A signal after a first-order lag.
    pub fn lagged(&mut self, signal: Expr, time_constant: f64, initial: f64) -> Expr {
        if time_constant == 0.0 {
            return signal;
        }
        self.network.signal(|_, lagging| {
            let rate = (signal - lagging) * time_constant.recip();
            Signal::Integral(Integral { rate, resolution: 1e-3, initial, rest: Rest::Balanced })
        })
    }

    /// Drives an output with `level` volts behind `resistance` ohms, with `Cout` across it.
    pub fn drive(&mut self, terminal: usize, level: Expr, resistance: Expr) {
        let port = Self::port(terminal);
        match resistance {
            _ if !self.has(terminal) => return,
            Expr::Constant(..IDEAL_OUTPUT) => self.network.add(port, Branch::Voltage(level)),
            Expr::Constant(ohms) => {
                self.network.add(port, Branch::Conductance(ohms.recip()));
                self.network.add(port, Branch::Current(level * -ohms.recip()));
            }
            ohms => {
                let current = (Expr::across(port) - level) / ohms.max(IDEAL_OUTPUT);
                self.network.add(port, Branch::Conduction(current));
            }
        }
        self.network.add(port, Branch::Capacitor(self.cards.element.get("cout")));
    }

    /// Sends `current` out of terminal 7, into `Rout` and `Cout`, and clamps it through `Rclamp`
    /// at `Vlow` and `Vhigh`.
    pub fn pump(&mut self, current: Expr) {
        if !self.has(OUTPUT) {
            return;
        }
        let (card, port) = (self.cards.element, Self::port(OUTPUT));
        let shunt = card.or_infinite("rout").recip().max(LEAST_CONDUCTANCE);
        self.network.add(port, Branch::Current(-current));
        self.network.add(port, Branch::Conductance(shunt));
        self.network.add(port, Branch::Capacitor(card.get("cout")));
        let clamp = card.get("rclamp").max(LEAST_RESISTANCE).recip();
        for (pair, limit) in [(port, card.get("vhigh")), ((port.1, port.0), -card.get("vlow"))] {
            if limit < NO_LIMIT {
                let beyond = (Expr::across(pair) - limit) * clamp;
                self.network.add(pair, Branch::Conduction(beyond.max(0.0)));
            }
        }
    }
}
