//! The fatigue of a solder joint under thermal cycling.

use super::{Acceleration, Cycle, arrhenius};

/// The cycles to failure by Coffin and Manson, with the two factors of Norris and Landzberg:
///
/// N = N₀ · (ΔT/ΔT₀)^−a · (f/f₀)^m · exp((Ea/k)·(1/T_peak − 1/T₀)).
///
/// Each cycle does 1/N of the damage, and the joint fails at a sum of 1 (Miner's rule). It holds
/// for the alloy and package that were tested, and for swings that strain the joint plastically.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Fatigue {
    /// N₀.
    pub cycles: f64,
    /// a, and ΔT₀ in kelvin.
    pub swing: Acceleration,
    /// m, and f₀ in hertz.
    pub frequency: Option<Acceleration>,
    /// Joules.
    pub activation_energy: f64,
    /// T₀, in kelvin.
    pub peak: f64,
}

impl Fatigue {
    /// The damage done by the cycles of a history that lasts `period` seconds.
    ///
    /// Rainflow cycles have no frequency of their own. f is (Σd)²/Σd² per period, with d the damage
    /// of each cycle: the true frequency of equal cycles, which small ripples do not raise.
    pub fn damage(&self, cycles: &[Cycle], period: f64) -> f64 {
        let (mut sum, mut squares) = (0.0, 0.0);
        for cycle in cycles {
            let damage = (cycle.swing / self.swing.at).powf(self.swing.exponent)
                * arrhenius(self.activation_energy, cycle.peak, self.peak);
            sum += cycle.count * damage;
            squares += cycle.count * damage * damage;
        }
        let creep = match self.frequency {
            Some(law) if squares > 0.0 => {
                (law.at * period * squares / sum / sum).powf(law.exponent)
            }
            _ => 1.0,
        };
        sum * creep / self.cycles
    }
}
