//! What one LED does with its current: forward voltage, light and heat.

mod efficacy;
mod voltage;

pub(crate) use efficacy::{Efficacy, ThermalDroop};
pub(crate) use voltage::{Characteristic, EmpiricalDiode, ForwardVoltage};

/// One type of LED, when new.
#[derive(Debug, Clone)]
pub(crate) struct Led {
    /// `None` leaves the voltage to the netlist's `.model` card.
    pub forward_voltage: Option<ForwardVoltage>,
    pub efficacy: Efficacy,
    pub thermal_droop: Option<ThermalDroop>,
    /// Watts that leave as light for each lumen. All the rest of the LED's power is heat.
    pub radiant_power: f64,
}

impl Led {
    /// Lumens from `power` watts at `current` amperes in each LED, before thermal droop and decay.
    pub fn flux(&self, current: f64, power: f64) -> f64 {
        if current > 0.0 && power > 0.0 { self.efficacy.at(current) * power } else { 0.0 }
    }

    /// The share of [`Self::flux`] that is left at a junction temperature in kelvin.
    pub fn hot_factor(&self, junction: f64) -> f64 {
        self.thermal_droop.map_or(1.0, |droop| droop.factor(junction))
    }
}
