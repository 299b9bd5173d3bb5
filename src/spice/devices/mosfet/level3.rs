//! The level-3 channel.

use std::f64::consts::FRAC_PI_2;

use super::process::{Channel, Conduction, Process, SILICON};
use crate::spice::devices::family::Cards;
use crate::spice::dual::Dual;

/// The width of the depletion layer at a junction's curved edge, as a polynomial in that of a plane
/// one, both over the junction's depth (Dang, IEEE J. Solid-State Circuits 14, 1979).
const CURVED_EDGE: [f64; 3] = [0.063_135_3, 0.801_329_2, -0.011_107_77];
/// Turns `Eta` into volts of threshold for each volt of drain, in F·m.
const FEEDBACK_SCALE: f64 = 8.15e-22;

/// SPICE's semi-empirical law (Vladimirescu and Liu, UCB/ERL M80/7, 1980, with SPICE 3f's
/// continuous `Kappa`), for any voltages and for temperatures from about 200 to 450 K. With
/// V = min(Vds, Vdsat) and Vov = Vgs − Vth, in amperes:
///
/// - Id = β·(Vov − (1 + Fb)·V/2)·V/((1 + θ·Vov)·(1 + V/Vc)·(1 − ΔL/L)), where Vc = Vmax·L/µ
/// - Vdsat = Vp + Vc − √(Vp² + Vc²), where Vp = Vov/(1 + Fb)
/// - Vth = Vbi − σ·Vds + γ·Fs·√(φ − Vbs) + Fn·(φ − Vbs), from `Eta`, `Xj` and `Delta`
/// - ΔL follows from `Kappa` and `Nsub`; `Nfs` adds an exponential below the threshold
#[derive(Debug)]
pub(super) struct SemiEmpirical {
    process: Process,
    /// σ
    static_feedback: f64,
    /// Fn
    narrowness: f64,
    junction_depth: f64,
    lateral_diffusion: f64,
    mobility_reduction: f64,
    /// Vc at no overdrive; zero for no limit.
    velocity_limit: f64,
    saturation_field: f64,
}

impl SemiEmpirical {
    pub fn new(process: Process, cards: &Cards<'_>) -> Self {
        let (model, oxide) = (cards.model, process.oxide_capacitance);
        let mobility = model.get("uo") * 1e-4 * cards.temperature_ratio().powf(-1.5);
        Self {
            process,
            static_feedback: model.get("eta") * FEEDBACK_SCALE / (oxide * process.length.powi(3)),
            narrowness: FRAC_PI_2 * model.get("delta") * SILICON / (oxide * process.width),
            junction_depth: model.get("xj"),
            lateral_diffusion: model.get("ld"),
            mobility_reduction: model.get("theta"),
            velocity_limit: model.get("vmax") * process.length / mobility,
            saturation_field: model.get("kappa"),
        }
    }

    /// γ·Fs: the share of the bulk's charge that the source and drain leave to the gate.
    fn body_effect(&self, root: Dual) -> Dual {
        let Process { length, body_effect, depletion_width, .. } = self.process;
        if self.junction_depth == 0.0 || depletion_width == 0.0 {
            return Dual::ZERO + body_effect;
        }
        let plane = root * (depletion_width / self.junction_depth);
        let curved = (plane * CURVED_EDGE[2] + CURVED_EDGE[1]) * plane + CURVED_EDGE[0];
        let (overlap, sine) = (self.lateral_diffusion / self.junction_depth, plane / (plane + 1.0));
        let taken = (curved + overlap) * (1.0 - sine * sine).sqrt() - overlap;
        (1.0 - taken * (self.junction_depth / length)) * body_effect
    }

    /// ΔL, in metres. `critical` is Vc.
    fn shortening(&self, vds: Dual, saturation: Dual, critical: Dual) -> Dual {
        let Process { length, depletion_width, .. } = self.process;
        let (spread, excess) = (self.saturation_field * depletion_width.powi(2), vds - saturation);
        let lost = match (self.velocity_limit > 0.0, excess.value > 0.0) {
            _ if spread == 0.0 => return Dual::ZERO,
            (true, false) => return Dual::ZERO,
            (true, true) => {
                let offset = critical * (critical / saturation + 1.0) * (0.5 * spread / length);
                excess * spread / ((offset * offset + excess * spread).sqrt() + offset)
            }
            (false, false) => {
                let square = vds * vds / (saturation * saturation);
                (saturation * (spread / 8.0)).sqrt() * square * square
            }
            (false, true) => ((excess + saturation / 8.0) * spread).sqrt(),
        };
        if lost.value > 0.5 * length { length - 0.25 * length * length / lost } else { lost }
    }
}

impl Channel for SemiEmpirical {
    fn conduct(&self, vgs: Dual, vds: Dual, vbs: Dual) -> Conduction {
        let process = &self.process;
        let root = process.depletion(vbs);
        let gamma = self.body_effect(root);
        let bulk = (gamma + root * self.narrowness) * root;
        let threshold = bulk - vds * self.static_feedback + process.built_in;
        let swing =
            (bulk * 0.5 / (root * root) + (1.0 + process.surface_states)) * process.thermal_voltage;
        let turn_on = if process.surface_states > 0.0 { threshold + swing } else { threshold };
        let (overdrive, drive) = (vgs - turn_on, vgs.max(turn_on) - threshold);
        if drive.value <= 1e-12 {
            return Conduction { current: Dual::ZERO, overdrive, at_drain: Dual::ZERO };
        }
        let body_factor = gamma * 0.25 / root + (1.0 + self.narrowness);
        let mut slowing = (drive * self.mobility_reduction + 1.0).at_least(0.01);
        let (mut saturation, critical) = (drive / body_factor, slowing * self.velocity_limit);
        if self.velocity_limit > 0.0 {
            let diagonal = (saturation * saturation + critical * critical).sqrt();
            saturation = saturation * critical * 2.0 / (saturation + critical + diagonal);
            slowing = slowing * (vds.min(saturation) / critical + 1.0);
        }
        let channel = vds.min(saturation);
        let left = 1.0 - self.shortening(vds, saturation, critical) / process.length;
        let mut current =
            (drive - body_factor * channel * 0.5) * channel * process.gain / (slowing * left);
        if overdrive.value < 0.0 {
            current = current * (overdrive / swing).exp();
        }
        Conduction::pinching(current, overdrive, vds, saturation)
    }
}
