//! Lumens per watt against current and temperature.

/// Luminous efficacy in lm/W against the current in one LED, in amperes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Efficacy {
    Constant(f64),
    /// Current droop: η = η0·b·I / (a + b·I + c·I²), for I above zero.
    ///
    /// The three terms stand for defect, radiative and Auger recombination, and only their ratios
    /// matter. Sun et al. 2017, doi:10.1016/j.ress.2017.01.017.
    Abc {
        eta0: f64,
        a: f64,
        b: f64,
        c: f64,
    },
}

impl Efficacy {
    pub fn at(&self, current: f64) -> f64 {
        match *self {
            Self::Constant(efficacy) => efficacy,
            Self::Abc { eta0, a, b, c } => eta0 * b * current / (a + current * (b + c * current)),
        }
    }

    /// The highest efficacy at any current.
    pub fn peak(&self) -> f64 {
        match *self {
            Self::Constant(efficacy) => efficacy,
            Self::Abc { eta0, a, b, c } => eta0 * b / (b + 2.0 * (a * c).sqrt()),
        }
    }
}

/// The reversible loss of light with heat: a factor 1 + coefficient·(Tj − at), never below zero.
///
/// This is the straight line that datasheets draw from 25 °C to about 125 °C.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ThermalDroop {
    /// Per kelvin; negative for a real LED.
    pub coefficient: f64,
    /// The junction temperature, in kelvin, at which the efficacy was measured.
    pub at: f64,
}

impl ThermalDroop {
    pub fn factor(&self, junction: f64) -> f64 {
        (1.0 + self.coefficient * (junction - self.at)).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_peak_is_the_highest_value_on_the_curve() {
        let law = Efficacy::Abc { eta0: 145.6, a: 0.999, b: 1406.0, c: 2138.0 };
        let highest = (1..10_000).map(|step| law.at(f64::from(step) * 1e-5)).fold(0.0, f64::max);
        assert!((highest / law.peak() - 1.0).abs() < 1e-7);
        assert!((law.at(0.35) - 94.9).abs() < 0.01);
    }
}
