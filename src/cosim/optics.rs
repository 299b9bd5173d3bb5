//! Lenses, covers and diffusers: each passes a share of the light, and takes the rest as heat.

use super::{Lamp, OpticPoint, Point, State};

impl Lamp {
    /// Takes the LEDs' light in `point` through the optics, and adds what they absorb to `heat`.
    pub(super) fn pass_optics(&self, state: &State, point: &mut Point, heat: &mut [f64]) {
        for optic in &self.optics {
            let own =
                self.mechanisms.iter().zip(&state.ageing).filter(|(mechanism, _)| {
                    mechanism.yellows() && mechanism.site.part == optic.part
                });
            let maintenance = (-own.map(|(_, state)| state).sum::<f64>()).exp();
            let passed = optic.transmission * maintenance;
            let absorbed = (1.0 - passed) * point.radiant_power;
            point.optics.push(OpticPoint { incident: point.flux, maintenance, heat: absorbed });
            heat[optic.part] += absorbed;
            point.flux *= passed;
            point.radiant_power -= absorbed;
        }
    }

    /// Each optic's part, with its state at an operating point.
    pub fn optics_at<'a>(
        &'a self,
        point: &'a Point,
    ) -> impl Iterator<Item = (usize, &'a OpticPoint)> {
        self.optics.iter().map(|optic| optic.part).zip(&point.optics)
    }
}
