//! The kinds of quantity that files and arguments hold.

/// A kind of quantity. Define a rare one where it is used: `Dimension::new("droop", "/A^2")`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dimension {
    /// What messages call it.
    pub name: &'static str,
    /// The unit of its values inside the program; empty for a pure number.
    pub si_unit: &'static str,
    /// The unit in which people read it.
    pub shown_unit: &'static str,
}

impl Dimension {
    pub const fn new(name: &'static str, si_unit: &'static str) -> Self {
        Self { name, si_unit, shown_unit: si_unit }
    }

    pub const fn shown_in(self, shown_unit: &'static str) -> Self {
        Self { shown_unit, ..self }
    }

    /// Whether a bare number is a complete value.
    pub fn is_pure_number(self) -> bool {
        self.si_unit.is_empty()
    }

    /// A point on a temperature scale: "25 degC" is 298.15 K.
    pub const TEMPERATURE: Self = Self::new("temperature", "K").shown_in("°C");
    /// A rise or a tolerance: "25 degC" is 25 K.
    pub const TEMPERATURE_DIFFERENCE: Self = Self::new("temperature difference", "K");
    pub const NUMBER: Self = Self::new("pure number", "");
    /// "70 %" or 0.7.
    pub const FRACTION: Self = Self::new("fraction", "").shown_in("%");
    /// A lifetime or an age, shown in hours.
    pub const TIME: Self = Self::new("time", "s").shown_in("h");
    /// A time constant or a short interval, shown in seconds.
    pub const SHORT_TIME: Self = Self::new("time", "s");
    pub const RATE: Self = Self::new("rate", "/s").shown_in("/h");
    pub const FREQUENCY: Self = Self::new("frequency", "Hz");
    pub const CURRENT: Self = Self::new("current", "A");
    pub const VOLTAGE: Self = Self::new("voltage", "V");
    pub const POWER: Self = Self::new("power", "W");
    /// An activation energy, in joules inside.
    pub const ENERGY: Self = Self::new("energy", "J").shown_in("eV");
    pub const RESISTANCE: Self = Self::new("resistance", "ohm");
    pub const CAPACITANCE: Self = Self::new("capacitance", "F").shown_in("µF");
    pub const INDUCTANCE: Self = Self::new("inductance", "H").shown_in("µH");
    pub const LUMINOUS_FLUX: Self = Self::new("luminous flux", "lm");
    pub const EFFICACY: Self = Self::new("luminous efficacy", "lm/W");
    pub const PER_KELVIN: Self = Self::new("temperature coefficient", "/K");
    pub const VOLTS_PER_KELVIN: Self = Self::new("voltage per kelvin", "V/K").shown_in("mV/K");
    pub const LENGTH: Self = Self::new("length", "m").shown_in("mm");
    pub const AREA: Self = Self::new("area", "m^2").shown_in("cm^2");
    pub const VOLUME: Self = Self::new("volume", "m^3").shown_in("cm^3");
    pub const MASS: Self = Self::new("mass", "kg").shown_in("g");
    pub const DENSITY: Self = Self::new("density", "kg/m^3");
    pub const THERMAL_RESISTANCE: Self = Self::new("thermal resistance", "K/W");
    pub const THERMAL_CONDUCTANCE: Self = Self::new("thermal conductance", "W/K");
    pub const THERMAL_CONDUCTIVITY: Self = Self::new("thermal conductivity", "W/(m K)");
    pub const HEAT_CAPACITY: Self = Self::new("heat capacity", "J/K");
    pub const SPECIFIC_HEAT: Self = Self::new("specific heat", "J/(kg K)");
    pub const HEAT_TRANSFER: Self = Self::new("heat transfer coefficient", "W/(m^2 K)");
    pub const HEAT_FLUX: Self = Self::new("heat flux", "W/m^2");
}
