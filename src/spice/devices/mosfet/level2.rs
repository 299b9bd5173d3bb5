//! The level-2 channel.

use std::f64::consts::FRAC_PI_4;

use super::process::{Channel, Conduction, Process, SILICON};
use crate::spice::devices::family::Cards;
use crate::spice::dual::Dual;
use crate::spice::silicon::potential_at;

/// The shortest that a channel with no `Nsub` gets before it punches through, in metres.
const PUNCH_THROUGH: f64 = 0.25e-6;

/// The bulk-charge law of Grove and Frohman (Vladimirescu and Liu, UCB/ERL M80/7, 1980), for any
/// voltages and for temperatures from about 200 to 450 K. With V = min(Vds, Vdsat), in amperes:
///
/// - Id = β·((Vgs − Vbin − η·V/2)·V − ⅔·γs·((φ − Vbs + V)^1.5 − (φ − Vbs)^1.5))/(1 − ΔL/L)
/// - `Delta` gives η and `Xj` gives γs; β falls as Vov^−Uexp beyond the field `Ucrit`
/// - Vdsat is where the channel pinches off, or where its carriers reach `Vmax`
/// - ΔL/L is λ·Vds, or else follows from `Nsub`; `Nfs` adds an exponential below the threshold
#[derive(Debug)]
pub(super) struct GroveFrohman {
    process: Process,
    /// η − 1
    narrowness: f64,
    junction_depth: f64,
    /// The overdrive beyond which the mobility falls, and `Uexp`.
    mobility_reduction: [f64; 2],
    /// Vmax·L/Uo, in volts; zero for no limit.
    velocity_limit: f64,
    length_modulation: f64,
    channel_charge: f64,
    shortest_length: f64,
}

impl GroveFrohman {
    pub fn new(process: Process, cards: &Cards<'_>) -> Self {
        let (model, oxide) = (cards.model, process.oxide_capacitance);
        let junction = potential_at(model.get("pb"), cards.nominal_temperature, cards.temperature);
        let depleted = process.depletion_width * junction.max(0.1 * model.get("pb")).sqrt();
        Self {
            process,
            narrowness: FRAC_PI_4 * model.get("delta") * SILICON / (oxide * process.width),
            junction_depth: model.get("xj"),
            mobility_reduction: [model.get("ucrit") * 100.0 * SILICON / oxide, model.get("uexp")],
            velocity_limit: model.get("vmax") * process.length / (model.get("uo") * 1e-4),
            length_modulation: model.get("lambda"),
            channel_charge: model.get("neff"),
            shortest_length: if depleted > 0.0 { depleted } else { PUNCH_THROUGH },
        }
    }

    /// γs, and how fast the bulk's charge γs·√(φ − Vbs) falls as the bulk rises.
    fn body_effect(&self, vds: Dual, vbs: Dual) -> (Dual, Dual) {
        let Process { length, body_effect, surface_potential: phi, depletion_width, .. } =
            self.process;
        let [source, drain] = [vbs, vbs - vds].map(|voltage| {
            let root = self.process.depletion(voltage);
            (
                root,
                if voltage.value <= 0.0 { 0.5 / root } else { root * root * (0.5 / phi.powf(1.5)) },
            )
        });
        let (mut kept, mut regained) = (Dual::ZERO + 1.0, Dual::ZERO);
        if self.junction_depth > 0.0 {
            for (root, fall) in [source, drain] {
                let reach = (root * (2.0 * depletion_width / self.junction_depth) + 1.0).sqrt();
                kept = kept - (reach - 1.0) * (0.5 * self.junction_depth / length);
                regained = regained + fall * (0.5 * depletion_width / length) / reach;
            }
        }
        (kept * body_effect, (kept * source.1 - regained * source.0) * body_effect)
    }

    /// Vdsat of a channel whose charge at a potential V is `drive` − V − `gamma`·√(φ − Vbs + V).
    fn saturation(&self, drive: Dual, gamma: Dual, vbs: Dual, mobility: Dual) -> Dual {
        let (gamma, root) = (gamma.at_least(0.0), self.process.depletion(vbs));
        let potential = self.process.surface_potential - vbs;
        let pinched =
            (gamma * gamma * 0.25 + (drive + potential).at_least(1e-12)).sqrt() - gamma * 0.5;
        let pinch_off = (drive - gamma * pinched).at_least(0.0);
        if self.velocity_limit == 0.0 {
            return pinch_off;
        }
        // The current less the most that the charge can carry is concave, so Newton's method
        // climbs to its root from below.
        let (limit, mut voltage) = (self.velocity_limit / mobility, Dual::ZERO);
        for _ in 0..50 {
            let end = (potential.at_least(0.01) + voltage).sqrt();
            let charge = drive - voltage - gamma * end;
            let current =
                (drive - voltage * 0.5) * voltage - gamma * (cube(end) - cube(root)) * (2.0 / 3.0);
            let step = (limit * charge - current) / (charge + limit * (gamma * 0.5 / end + 1.0));
            if charge.value <= 0.0 || (voltage + step).value <= 0.0 {
                return Dual::ZERO;
            }
            voltage = voltage + step;
            if step.value.abs() <= 1e-10 * voltage.value {
                break;
            }
        }
        voltage
    }

    /// The share of the channel's length that is left.
    fn shortened(&self, vds: Dual, saturation: Dual, mobility: Dual) -> Dual {
        let Process { length, depletion_width, .. } = self.process;
        let lost = if self.length_modulation > 0.0 || depletion_width == 0.0 {
            vds * (self.length_modulation * length)
        } else if self.velocity_limit == 0.0 {
            let excess = (vds - saturation) * 0.25;
            (excess + (excess * excess + 1.0).sqrt()).at_least(1e-12).sqrt() * depletion_width
        } else {
            let width = depletion_width / self.channel_charge.sqrt();
            let offset = 0.5 * width * self.velocity_limit / length / mobility;
            ((offset * offset + (vds - saturation).at_least(0.0)).sqrt() - offset) * width
        };
        let (left, shortest) = (length - lost, self.shortest_length);
        (if left.value < shortest { shortest / (2.0 - left / shortest) } else { left }) / length
    }
}

impl Channel for GroveFrohman {
    fn conduct(&self, vgs: Dual, vds: Dual, vbs: Dual) -> Conduction {
        let process = &self.process;
        let (root, eta) = (process.depletion(vbs), 1.0 + self.narrowness);
        let (gamma, body_slope) = self.body_effect(vds, vbs);
        let built_in = (process.surface_potential - vbs) * self.narrowness + process.built_in;
        let swing = (body_slope + (eta + process.surface_states)) * process.thermal_voltage;
        let has_tail = process.surface_states > 0.0;
        let turn_on = built_in + gamma * root + if has_tail { swing } else { Dual::ZERO };
        let overdrive = vgs - turn_on;
        if !has_tail && vgs.value <= built_in.value {
            return Conduction { current: Dual::ZERO, overdrive, at_drain: Dual::ZERO };
        }
        let [critical, exponent] = self.mobility_reduction;
        let mobility = if overdrive.value > critical && critical > 0.0 {
            (critical / overdrive).powf(exponent)
        } else {
            Dual::ZERO + 1.0
        };
        let drive = if has_tail { vgs.max(turn_on) } else { vgs } - built_in;
        let saturation = self.saturation(drive / eta, gamma / eta, vbs, mobility);
        let channel = vds.min(saturation);
        let bulk = gamma * (cube(process.depletion(vbs - channel)) - cube(root)) * (2.0 / 3.0);
        let mut current =
            ((drive - channel * (0.5 * eta)) * channel - bulk) * mobility * process.gain
                / self.shortened(vds, saturation, mobility);
        if has_tail && overdrive.value < 0.0 {
            current = current * (overdrive / swing).exp();
        }
        Conduction::pinching(current, overdrive, vds, saturation)
    }
}

fn cube(x: Dual) -> Dual {
    x * x * x
}
