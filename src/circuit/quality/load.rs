//! Tells a circuit's load from its losses.

use crate::circuit::PartStress;
use crate::spice::netlist::{ElementId, Kind, Netlist};
use crate::units::{BOLTZMANN, ELECTRON_VOLT};

/// A diode that drops more than this at [`TEST_CURRENT`] is taken for an LED, in volts.
const LEAST_LED_VOLTAGE: f64 = 1.45;
const TEST_CURRENT: f64 = 0.02;

/// The diodes that look like LEDs, each with its forward voltage at 20 mA.
pub(crate) fn leds(netlist: &Netlist) -> Vec<(ElementId, f64)> {
    let voltages = netlist.elements.iter().map(|element| match element.kind {
        Kind::Diode { model, in_series } => {
            let slope = model.emission * BOLTZMANN * model.nominal_temperature / ELECTRON_VOLT;
            in_series * slope * (TEST_CURRENT / model.saturation_current).ln_1p()
        }
        Kind::IdealDiode(model) => model.forward_voltage,
        _ => 0.0,
    });
    voltages.enumerate().filter(|&(_, volts)| volts > LEAST_LED_VOLTAGE).collect()
}

/// Where the power goes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PowerFlow {
    pub load: Vec<ElementId>,
    /// Watts that the sources deliver.
    pub input: f64,
    /// Watts that the load absorbs.
    pub output: f64,
}

impl PowerFlow {
    /// With no `load` given, it is the resistor or source that absorbs the most.
    pub fn new(netlist: &Netlist, parts: &[PartStress], mut load: Vec<ElementId>) -> Self {
        let is_source = |&element: &ElementId| {
            matches!(
                netlist.elements[element].kind,
                Kind::VoltageSource { .. }
                    | Kind::CurrentSource { .. }
                    | Kind::ControlledVoltage(_)
                    | Kind::ControlledCurrent(_)
            )
        };
        let power = |element: &ElementId| parts[*element].power;
        if load.is_empty() {
            let may_be_load = |element: &ElementId| {
                is_source(element)
                    || matches!(netlist.elements[*element].kind, Kind::Resistor { .. })
            };
            let largest =
                (0..parts.len()).filter(may_be_load).max_by(|a, b| power(a).total_cmp(&power(b)));
            load.extend(largest.filter(|element| power(element) > 0.0));
        }
        // The net sum lets the two halves of an ideal transformer cancel.
        let sources =
            (0..parts.len()).filter(|element| is_source(element) && !load.contains(element));
        let input = -sources.map(|element| power(&element)).sum::<f64>();
        Self { input, output: load.iter().map(power).sum(), load }
    }

    pub fn efficiency(&self) -> Option<f64> {
        (self.input > 0.0 && !self.load.is_empty()).then(|| self.output / self.input)
    }
}
