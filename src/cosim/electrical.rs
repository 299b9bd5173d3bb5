//! What a driver does at one operating point.

use std::sync::Arc;

use super::Lamp;
use crate::circuit::quality::{Flicker, SupplyQuality, Visibility};
use crate::circuit::{PartStress, SteadyState};
use crate::error::Diagnostic;

/// An LED that carries less than this, in amperes, is dark.
pub(crate) const DARK_CURRENT: f64 = 1e-4;

/// Every number here must be listed in `reduced/response.rs`, which interpolates them.
#[derive(Debug, Clone)]
pub(crate) struct Electrical {
    /// Watts drawn from the supply.
    pub input_power: f64,
    /// For each part. `power` is what stays in it: zero for a supply, and for a winding its loss.
    pub parts: Vec<PartStress>,
    /// For each emitter.
    pub drives: Vec<Drive>,
    /// Each capacitor whose ESR depends on frequency, with the RMS amperes that would heat it as
    /// much at the frequency of its rating.
    pub ripples: Vec<(usize, f64)>,
    /// For a netlist or a source with ripple, if [`Lamp::needs_quality`].
    pub quality: Option<Quality>,
    /// Those of the circuit solver.
    pub warnings: Vec<Diagnostic>,
    pub origin: Origin,
    /// The solution behind these figures, if they are [`Origin::Simulated`].
    pub waveforms: Option<Arc<SteadyState>>,
}

impl Electrical {
    /// A part's RMS current, referred to the frequency of its rating if it has one.
    pub fn heating_current(&self, part: usize) -> f64 {
        let referred = self.ripples.iter().find(|(own, _)| *own == part);
        referred.map_or(self.parts[part].rms_current, |(_, amperes)| *amperes)
    }

    /// A lamp that draws nothing.
    pub fn off(lamp: &Lamp) -> Self {
        Self {
            input_power: 0.0,
            parts: vec![PartStress::default(); lamp.parts.len()],
            drives: vec![Drive::default(); lamp.emitters.len()],
            ripples: Vec::new(),
            quality: None,
            warnings: Vec::new(),
            origin: Origin::Formula,
            waveforms: None,
        }
    }
}

/// How one emitter is driven.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Drive {
    /// The mean in one LED, in amperes.
    pub current: f64,
    /// Lumens from all its LEDs, averaged over the waveform, before thermal droop and decay.
    pub flux: f64,
}

/// How an answer of the driver was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Formula,
    Simulated,
    Interpolated,
}

/// What a life needs of the waveforms, as plain numbers that can be interpolated.
#[derive(Debug, Clone)]
pub(crate) struct Quality {
    pub flicker: Flicker,
    pub visibility: Visibility,
    pub supply: Option<SupplyQuality>,
    /// The share of its harmonic limits that an alternating supply's current uses.
    pub class_c_usage: Option<f64>,
    /// Hertz.
    pub switching_frequency: Option<f64>,
    /// Whether a slow source, such as the mains or PWM dimming, drives the lamp.
    pub has_slow_source: bool,
}
