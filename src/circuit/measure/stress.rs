//! The loss and stress of every part over a window of a transient.

use crate::circuit::PartStress;
use crate::circuit::signal::{Curve, Probe, Step};
use crate::spice::expr::Expr;
use crate::spice::netlist::Netlist;

pub(crate) struct StressMeter {
    window: (f64, f64),
    /// Each element's first probe, of its voltage, current and power; `None` for a coupling.
    probes: Vec<Option<usize>>,
    /// Integrals over time, with the square of the current in place of its RMS value.
    sums: Vec<PartStress>,
    duration: f64,
}

impl StressMeter {
    pub fn new(netlist: &Netlist, window: (f64, f64), probes: &mut Vec<Probe>) -> Self {
        let firsts = netlist.elements.iter().enumerate().map(|(index, element)| {
            let (positive, negative) = element.main_path()?;
            let signals = [Expr::Voltage(positive, negative), Expr::Current(index)];
            probes.extend(signals.map(Probe::Expression).into_iter().chain([Probe::Power(index)]));
            Some(probes.len() - 3)
        });
        let sums = vec![PartStress::default(); netlist.elements.len()];
        Self { window, probes: firsts.collect(), sums, duration: 0.0 }
    }

    pub fn feed(&mut self, step: Step<'_>) {
        let [from, to] = [self.window.0, self.window.1]
            .map(|time| ((time - step.start) / step.length).clamp(0.0, 1.0));
        if from >= to {
            return;
        }
        let length = (to - from) * step.length;
        self.duration += length;
        let within =
            |curve: &Curve| if (from, to) == (0.0, 1.0) { *curve } else { curve.between(from, to) };
        for (sum, first) in self.sums.iter_mut().zip(&self.probes) {
            let Some(first) = *first else { continue };
            let [voltage, current, power] =
                [0, 1, 2].map(|index| within(&step.curves[first + index]));
            sum.power += length * power.mean();
            sum.mean_current += length * current.mean();
            sum.rms_current += length * current.map(|amperes| amperes * amperes).mean();
            sum.mean_voltage += length * voltage.mean();
            let (low, high) = voltage.range();
            sum.peak_voltage = sum.peak_voltage.max(high).max(-low);
        }
    }

    /// One for each element.
    pub fn parts(&self) -> Vec<PartStress> {
        let mean = |sum: &PartStress| PartStress {
            power: sum.power / self.duration,
            mean_current: sum.mean_current / self.duration,
            rms_current: (sum.rms_current / self.duration).max(0.0).sqrt(),
            mean_voltage: sum.mean_voltage / self.duration,
            peak_voltage: sum.peak_voltage,
        };
        self.sums.iter().map(mean).collect()
    }
}
