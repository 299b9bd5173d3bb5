//! The level-1 channel.

use super::process::{Channel, Conduction, Process};
use crate::spice::dual::Dual;

/// The square law of Shichman and Hodges, as in the ngspice manual (chapter "MOSFETs"), for any
/// voltages and for temperatures from about 200 to 450 K. With Vov = Vgs − Vth, in amperes:
///
/// - Id = β·(1 + λ·Vds)·Vds·(Vov − Vds/2) up to Vds = Vov, and level beyond but for λ
/// - Vth = Vto + γ·(√(φ − Vbs) − √φ), where β goes as T^−1.5 and φ follows silicon's band gap
#[derive(Debug)]
pub(super) struct ShichmanHodges {
    pub process: Process,
    pub length_modulation: f64,
}

impl Channel for ShichmanHodges {
    #[inline]
    fn conduct(&self, vgs: Dual, vds: Dual, vbs: Dual) -> Conduction {
        let Process { gain, built_in, body_effect, surface_potential, .. } = self.process;
        let root = surface_potential.sqrt();
        let depletion = if vbs.value <= 0.0 {
            (surface_potential - vbs).sqrt()
        } else {
            (vbs * (-0.5 / root) + root).at_least(0.0)
        };
        let overdrive = vgs - built_in - depletion * body_effect;
        let (near, far) = (overdrive.at_least(0.0), (overdrive - vds).at_least(0.0));
        let conducting = if far.value > 0.0 { vds * (near + far) } else { near * near };
        let current = conducting * (vds * self.length_modulation + 1.0) * (0.5 * gain);
        Conduction { current, overdrive, at_drain: far }
    }
}
