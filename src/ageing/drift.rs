//! How a value moves with its ageing state x = ∫ rate dt, which starts at zero and only grows.

/// The factor on a value when new. A negative `slope` makes the value fall.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Drift {
    /// 1 + slope·x
    Linear { slope: f64 },
    /// exp(slope·x)
    Exponential { slope: f64 },
    /// 1 + slope·xⁿ, with n above zero: 0.5 for a process limited by diffusion.
    Power { slope: f64, exponent: f64 },
}

impl Drift {
    pub fn factor(&self, state: f64) -> f64 {
        match *self {
            Self::Linear { slope } => 1.0 + slope * state,
            Self::Exponential { slope } => (slope * state).exp(),
            Self::Power { slope, exponent } => 1.0 + slope * state.max(0.0).powf(exponent),
        }
    }

    /// The state at which the value has moved by the fraction `change`, in its own direction.
    pub fn state_at(&self, change: f64) -> f64 {
        match *self {
            Self::Linear { slope } => change / slope.abs(),
            Self::Exponential { slope } => change.copysign(slope).max(-1.0).ln_1p() / slope,
            Self::Power { slope, exponent } => (change / slope.abs()).powf(exponent.recip()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_law_starts_at_one_and_state_at_inverts_it() {
        for slope in [1.0f64, -0.5] {
            let power = Drift::Power { slope, exponent: 0.5 };
            for law in [Drift::Linear { slope }, Drift::Exponential { slope }, power] {
                assert_eq!(law.factor(0.0), 1.0);
                let moved = law.factor(law.state_at(0.2)) - 1.0;
                assert!((moved - 0.2 * slope.signum()).abs() < 1e-12, "{law:?}");
            }
        }
    }
}
