//! What a lamp is exposed to.

/// What the lamp is exposed to and asked for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Conditions {
    /// Kelvin.
    pub ambient: f64,
    /// Relative, from 0 to 1.
    pub humidity: f64,
    /// Volts, RMS if alternating. `None` leaves the netlist's supply as it is.
    pub supply: Option<f64>,
    /// The level asked of the driver: 1 is full and 0 is off.
    pub dimming: f64,
}
