//! What a driver draws from its supply: power, power factor and harmonic distortion.

use super::harmonics::amplitudes;
use super::{ClassC, Sampled};
use crate::circuit::SteadyState;
use crate::circuit::account::can_be_supply;
use crate::circuit::signal::{Curve, Probe};
use crate::spice::expr::Expr;
use crate::spice::netlist::{ElementId, Kind, Netlist, NodeId, Waveform};

/// Distortion counts harmonics up to this one, as IEC 61000-3-2 does.
const HIGHEST_HARMONIC: usize = 40;

/// The voltage source that feeds a circuit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Supply {
    pub element: ElementId,
    terminals: (NodeId, NodeId),
    /// In hertz, if it alternates.
    frequency: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SupplyQuality {
    /// Watts delivered.
    pub power: f64,
    /// Power over RMS volts times RMS amperes; `None` unless the supply alternates.
    pub power_factor: Option<f64>,
    /// The RMS of the current's harmonics 2 to 40 over its fundamental; `None` likewise.
    pub distortion: Option<f64>,
}

impl Supply {
    /// The DC or sine source with the highest peak voltage, but for those inside a model.
    pub fn find(netlist: &Netlist) -> Option<Self> {
        let sources = netlist.elements.iter().enumerate().filter_map(|(index, element)| {
            let peak = match element.kind {
                Kind::VoltageSource { waveform: Waveform::Dc(volts), .. } => volts.abs(),
                Kind::VoltageSource {
                    waveform: Waveform::Sine { offset, amplitude, .. }, ..
                } => offset.abs() + amplitude.abs(),
                _ => return None,
            };
            (peak > 0.0 && can_be_supply(netlist, index)).then_some((peak, index))
        });
        Self::of(netlist, sources.max_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    pub fn alternates(&self) -> bool {
        self.frequency.is_some()
    }

    /// A source that the user has named.
    pub fn of(netlist: &Netlist, element: ElementId) -> Option<Self> {
        let frequency = match netlist.elements[element].kind {
            Kind::VoltageSource {
                waveform: Waveform::Sine { offset, amplitude, frequency, .. },
                ..
            } => (amplitude.abs() > offset.abs()).then_some(frequency),
            _ => None,
        };
        Some(Self { element, terminals: netlist.elements[element].main_path()?, frequency })
    }

    /// Its voltage and its current.
    pub fn probes(&self) -> [Probe; 2] {
        let voltage = Expr::Voltage(self.terminals.0, self.terminals.1);
        [voltage, Expr::Current(self.element)].map(Probe::Expression)
    }

    /// Its harmonics against their limits, if it alternates and gives `power` watts.
    pub fn class_c(&self, state: &SteadyState, first: usize, power: f64) -> Option<ClassC> {
        let frequency = self.frequency.filter(|_| power > 0.0)?;
        let [voltage, current] = [first, first + 1].map(|at| Sampled::of(state, &|all| all[at]));
        Some(ClassC::of(&voltage?, &current?, frequency, power))
    }

    /// `first` is where [`Self::probes`] stand among those of `state`.
    pub fn quality(&self, state: &SteadyState, first: usize) -> SupplyQuality {
        let product = |a: usize, b: usize| {
            state.mean(|curves| curves[first + a].zip(&curves[first + b], |a, b| a * b))
        };
        let power = -product(0, 1);
        let Some(frequency) = self.frequency else {
            return SupplyQuality { power, power_factor: None, distortion: None };
        };
        let current = |curves: &[Curve]| curves[first + 1];
        let harmonics = amplitudes(state, &current, frequency, HIGHEST_HARMONIC);
        let others =
            harmonics[1..].iter().map(|amplitude| amplitude * amplitude).sum::<f64>().sqrt();
        let finite = |value: f64| value.is_finite().then_some(value);
        SupplyQuality {
            power,
            power_factor: finite(power / (product(0, 0) * product(1, 1)).sqrt()),
            distortion: finite(others / harmonics[0]),
        }
    }
}
