//! What a lamp does at one age and under one set of conditions.

use super::{Conditions, Electrical};

/// A lamp in thermal and electrical equilibrium. Watts, lumens, amperes and kelvin.
#[derive(Debug, Clone)]
pub(crate) struct Point {
    pub conditions: Conditions,
    /// What leaves the optics.
    pub flux: f64,
    /// The mean current in one LED, averaged over all that conduct.
    pub led_current: f64,
    /// The hottest LED's temperature.
    pub junction: f64,
    /// The temperature of the driver's node.
    pub driver: f64,
    pub emitters: Vec<EmitterPoint>,
    pub optics: Vec<OpticPoint>,
    /// The largest share of a rating that any part uses, if any is rated.
    pub rating_usage: Option<f64>,
    pub part_temperatures: Vec<f64>,
    pub node_temperatures: Vec<f64>,
    pub electrical: Electrical,
    /// Electrical power into the LEDs.
    pub led_power: f64,
    pub radiant_power: f64,
    /// What the thermal model gives off to its surroundings.
    pub heat_out: f64,
    pub iterations: usize,
    /// The furthest that any temperature moved in the last pass.
    pub residual: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct EmitterPoint {
    /// From all its LEDs.
    pub flux: f64,
    /// The mean in one LED.
    pub current: f64,
    pub junction: f64,
    /// The share of its light that decay has left.
    pub maintenance: f64,
    /// Δu′v′.
    pub colour_shift: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct OpticPoint {
    /// Lumens that fall on it.
    pub incident: f64,
    /// The share of its first transmission that it has kept.
    pub maintenance: f64,
    /// Watts.
    pub heat: f64,
}

impl Point {
    /// Watts lost in everything but the LEDs.
    pub fn driver_loss(&self) -> f64 {
        self.electrical.parts.iter().map(|part| part.power).sum::<f64>() - self.led_power
    }

    /// The share of the input power that reaches the LEDs.
    pub fn efficiency(&self) -> f64 {
        self.led_power / self.electrical.input_power
    }

    /// Δu′v′ of the lamp: that of its emitters, weighted by their light.
    pub fn colour_shift(&self) -> f64 {
        let weighted: f64 = self.emitters.iter().map(|each| each.flux * each.colour_shift).sum();
        if self.flux > 0.0 { weighted / self.led_flux() } else { 0.0 }
    }

    /// Lumens from the LEDs, before the optics.
    pub fn led_flux(&self) -> f64 {
        self.emitters.iter().map(|each| each.flux).sum()
    }

    /// The share of their first transmission that the optics have kept.
    pub fn optics_maintenance(&self) -> f64 {
        self.optics.iter().map(|optic| optic.maintenance).product()
    }
}
