//! The level-1 MOSFET.

use super::dual::Dual;
use super::silicon::{band_gap, potential_at, thermal_voltage};
use super::{Core, INNER, Transistor};
use crate::spice::models::{DiodeModel, MosfetModel, Planar};

const BULK: usize = 3;

/// The square law of Shichman and Hodges, as in the ngspice manual (chapter "MOSFETs"), for any
/// voltages and for temperatures from about 200 to 450 K. With Vov = Vgs − Vth, in amperes:
///
/// - Id = β·(1 + λ·Vds)·Vds·(Vov − Vds/2) up to Vds = Vov, and level beyond but for λ
/// - Vth = Vto + γ·(√(φ − Vbs) − √φ), where β goes as T^−1.5 and φ follows silicon's band gap
///
/// The gate's charge is the integral of Meyer's capacitances. Unlike those it is conserved, and in
/// saturation all of it comes from the source.
#[derive(Debug, Clone)]
pub(in crate::circuit) struct ShichmanHodges {
    gain: f64,
    /// The threshold, less γ·√(φ − Vbs).
    built_in: f64,
    body_effect: f64,
    surface_potential: f64,
    length_modulation: f64,
    oxide_capacitance: f64,
}

pub(super) fn transistor(model: &MosfetModel, planar: &Planar, temperature: f64) -> Transistor {
    let [drain, gate, source] = INNER;
    let (nominal, phi) = (model.nominal_temperature, planar.surface_potential);
    let surface_potential = potential_at(phi, nominal, temperature).max(0.05 * phi);
    let narrowing = band_gap(nominal) - band_gap(temperature);
    let law = ShichmanHodges {
        gain: model.gain * (temperature / nominal).powf(-1.5),
        built_in: model.polarity * (model.threshold + 0.5 * narrowing)
            - planar.body_effect * phi.sqrt()
            + 0.5 * (surface_potential - phi),
        body_effect: planar.body_effect,
        surface_potential,
        length_modulation: model.length_modulation,
        oxide_capacitance: planar.oxide_capacitance,
    };
    let activation = |kelvin: f64| band_gap(kelvin) / thermal_voltage(kelvin);
    let heating = (activation(nominal) - activation(temperature)).exp();
    let junctions = [drain, source].into_iter().zip(planar.junctions).map(|(node, junction)| {
        let saturation_current = (junction.saturation_current * heating).max(f64::MIN_POSITIVE);
        (
            (BULK, node),
            DiodeModel { saturation_current, band_gap: 0.0, saturation_exponent: 0.0, ..junction },
        )
    });
    let plates = [drain, source, BULK].map(|node| (gate, node));
    let charges = plates.map(|pair| (pair, planar.oxide_capacitance));
    Transistor {
        is_reversed: model.polarity < 0.0,
        resistances: model.resistances,
        shunt_conductance: model.shunt_conductance,
        capacitors: plates.into_iter().zip(planar.overlaps).collect(),
        junctions: junctions.collect(),
        inputs: [(gate, source), (drain, source), (BULK, source)]
            [..2 + usize::from(law.body_effect > 0.0)]
            .to_vec(),
        threshold: law.built_in + law.body_effect * surface_potential.sqrt(),
        currents: vec![(drain, source)],
        charges: charges.into_iter().filter(|(_, farads)| *farads > 0.0).collect(),
        core: Core::Planar(law),
    }
}

impl ShichmanHodges {
    pub(super) fn evaluate(&self, [vgs, vds, vbs]: [Dual; 3], emit: &mut dyn FnMut(Dual)) {
        // Whichever end is lower acts as the source.
        let is_forward = vds.value >= 0.0;
        let (vgs, vds, vbs) =
            if is_forward { (vgs, vds, vbs) } else { (vgs - vds, -vds, vbs - vds) };
        let root = self.surface_potential.sqrt();
        let depletion = if vbs.value <= 0.0 {
            (-vbs + self.surface_potential).sqrt()
        } else {
            (vbs * (-0.5 / root) + root).at_least(0.0)
        };
        let overdrive = vgs - self.built_in - depletion * self.body_effect;
        let (near, far) = (overdrive.at_least(0.0), (overdrive - vds).at_least(0.0));
        let conducting = if far.value > 0.0 { vds * (near + far) } else { near * near };
        let current = conducting * (vds * self.length_modulation + 1.0) * (0.5 * self.gain);
        emit(if is_forward { current } else { -current });
        if self.oxide_capacitance == 0.0 {
            return;
        }
        let (mut at_drain, mut at_source) = (Dual::ZERO, Dual::ZERO);
        if near.value > 0.0 {
            at_drain = far * far / (near + far);
            at_source = (near + at_drain) * (2.0 / 3.0) - at_drain;
        }
        let ends = if is_forward { [at_drain, at_source] } else { [at_source, at_drain] };
        for charge in ends.into_iter().chain([self.charge_below_threshold(overdrive)]) {
            emit(charge * self.oxide_capacitance);
        }
    }

    /// In units of the oxide's capacitance. Meyer's bulk capacitance falls from 1 to 0 over the
    /// last φ below the threshold, and his source capacitance rises to 2/3 over the last half.
    fn charge_below_threshold(&self, overdrive: Dual) -> Dual {
        let phi = self.surface_potential;
        let shortfall = (-overdrive).at_least(0.0);
        if shortfall.value > phi {
            return -shortfall + 0.5 * phi;
        }
        let weak = (-shortfall + 0.5 * phi).at_least(0.0);
        weak * weak * (2.0 / (3.0 * phi)) - shortfall * shortfall * (0.5 / phi)
    }
}
