//! Losses that a netlist leaves out: those of magnetic cores, and an ESR that depends on frequency
//! and temperature. They are worked out from its waveforms, and drawn from the supply.

use super::{Core, DriverInput, Electrical, Esr, Passives};
use crate::ageing::DataCurve;
use crate::circuit::SteadyState;
use crate::circuit::quality::{Steinmetz, ripple_spectrum};
use crate::circuit::signal::{Curve, Probe};
use crate::error::Diagnostic;
use crate::spice::expr::Expr;
use crate::spice::netlist::{ElementId, Kind, Netlist};

/// A curve is used outside its points if this share of the ripple's mean square lies there.
const NOTABLE_SHARE: f64 = 0.5;
/// Hertz and tesla at which two materials are compared.
const USUAL_EXCITATION: (f64, f64) = (1e5, 0.1);

impl Esr {
    pub(super) fn temperature_factor(&self, input: &DriverInput<'_>) -> f64 {
        let temperature = input.temperatures[input.lamp.holder(self.capacitor)];
        self.by_temperature.as_ref().map_or(1.0, |curve| curve.at(temperature))
    }
}

impl Passives {
    /// The parts that it bears on, which two lamps of one design share.
    pub(super) fn layout(&self) -> impl Iterator<Item = (ElementId, bool)> {
        let capacitors = self.capacitors.iter().map(|it| (it.capacitor, it.by_frequency.is_some()));
        self.cores.iter().map(|core| (core.winding, false)).chain(capacitors)
    }

    /// Every number that a solve depends on, in a form that the losses are about proportional to.
    pub(super) fn figures(&self) -> Vec<f64> {
        let (mut figures, mut curves) = (Vec::new(), Vec::new());
        for Core { winding: _, turns_area, volume, material, by_temperature } in &self.cores {
            let Steinmetz { k, alpha, beta } = *material;
            let (hertz, tesla) = USUAL_EXCITATION;
            figures.extend([turns_area.powi(2), volume * k, hertz.powf(alpha), tesla.powf(beta)]);
            curves.extend(by_temperature);
        }
        for esr in &self.capacitors {
            figures.push(esr.at_rating / esr.in_netlist);
            curves.extend(esr.by_frequency.iter().chain(&esr.by_temperature));
        }
        let points = curves.into_iter().flat_map(|curve| &curve.points);
        figures.extend(points.flat_map(|&(x, y)| [x, y]));
        figures
    }

    /// Each core's voltage and current, then each capacitor's current.
    pub(super) fn probes(&self, netlist: &Netlist) -> Vec<Probe> {
        let of_cores = self.cores.iter().flat_map(|core| {
            let nodes = &netlist.elements[core.winding].nodes;
            [Expr::Voltage(nodes[0], nodes[1]), Expr::Current(core.winding)]
        });
        let of_capacitors = self.capacitors.iter().map(|esr| Expr::Current(esr.capacitor));
        of_cores.chain(of_capacitors).map(Probe::Expression).collect()
    }

    /// Adds the losses to a solution, among whose probes [`Self::probes`] begin at `first`.
    pub(super) fn add_losses(
        &self,
        input: &DriverInput<'_>,
        netlist: &Netlist,
        (steady, first): (&SteadyState, usize),
        electrical: &mut Electrical,
    ) -> Vec<Diagnostic> {
        let mut add = |element: ElementId, watts: f64| {
            let part = &mut electrical.parts[input.lamp.holder(element)];
            let watts = watts.max(-part.power);
            part.power += watts;
            electrical.input_power += watts;
        };
        for (core, probe) in self.cores.iter().zip((first..).step_by(2)) {
            let resistance = match &netlist.elements[core.winding].kind {
                Kind::Inductor(winding) => winding.series_resistance,
                _ => 0.0,
            };
            let rate = |curves: &[Curve]| {
                curves[probe].zip(&curves[probe + 1], |v, i| (v - resistance * i) / core.turns_area)
            };
            let temperature = input.temperatures[input.lamp.holder(core.winding)];
            let factor = core.by_temperature.as_ref().map_or(1.0, |curve| curve.at(temperature));
            add(core.winding, factor * core.volume * core.material.loss_density(steady, &rate));
        }
        let mut warnings = Vec::new();
        for (esr, probe) in self.capacitors.iter().zip(first + 2 * self.cores.len()..) {
            let Some(curve) = &esr.by_frequency else { continue };
            let spectrum = ripple_spectrum(steady, &|curves| curves[probe]);
            let square: f64 = spectrum.iter().map(|(_, square)| square).sum();
            let weighted: f64 =
                spectrum.iter().map(|(f, square)| square * curve.at_log_log(*f)).sum();
            let factor = input.factors[esr.value] * esr.temperature_factor(input);
            add(esr.capacitor, factor * (esr.at_rating * weighted - esr.in_netlist * square));
            electrical.ripples.push((esr.capacitor, weighted.sqrt()));
            warnings.extend(outside(curve, &spectrum, square));
        }
        warnings
    }
}

fn outside(curve: &DataCurve, spectrum: &[(f64, f64)], square: f64) -> Option<Diagnostic> {
    let (low, high) = (0.99 * curve.first().0, 1.01 * curve.last().0);
    let beyond = || spectrum.iter().filter(|(hertz, _)| !(low..=high).contains(hertz));
    let (hertz, _) = beyond().max_by(|a, b| a.1.total_cmp(&b.1))?;
    (beyond().map(|(_, square)| square).sum::<f64>() > NOTABLE_SHARE * square)
        .then(|| curve.used_outside(*hertz, "the value at the nearest end is taken"))
}
