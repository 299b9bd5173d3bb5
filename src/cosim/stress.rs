//! What the parts of a lamp endure at an operating point.

use super::{Lamp, Mechanism, Point, Site};
use crate::ageing::Stress;
use crate::error::Result;
use crate::thermal::Solver;

impl Lamp {
    /// What a site endures at an operating point.
    pub fn stress(&self, site: Site, point: &Point) -> Stress {
        let electrical = &point.electrical.parts[site.part];
        Stress {
            temperature: site
                .node
                .map_or(point.part_temperatures[self.holder(site.part)], |node| {
                    point.node_temperatures[node]
                }),
            humidity: point.conditions.humidity,
            current: site.emitter.map_or(point.electrical.heating_current(site.part), |emitter| {
                point.emitters[emitter].current
            }),
            voltage: electrical.peak_voltage
                / site.emitter.map_or(1.0, |led| self.emitters[led].series as f64),
            flux: self
                .optics_at(point)
                .find(|(part, _)| *part == site.part)
                .map_or(0.0, |(_, optic)| optic.incident),
        }
    }

    /// How fast each ageing state grows at an operating point, per second.
    pub fn rates(&self, point: &Point) -> Vec<f64> {
        let rate = |mechanism: &Mechanism| mechanism.rate(&self.stress(mechanism.site, point));
        self.mechanisms.iter().map(rate).collect()
    }

    /// The whole thermal model, solved for a point of the new lamp.
    pub fn thermal_at(&self, new: &Point) -> Result<Solver> {
        let mut heat: Vec<f64> = new.electrical.parts.iter().map(|part| part.power).collect();
        for (emitter, point) in self.emitters.iter().zip(&new.emitters) {
            heat[emitter.part] -= emitter.led.radiant_power * point.flux;
        }
        self.optics_at(new).for_each(|(part, optic)| heat[part] += optic.heat);
        let mut thermal = Solver::clone(&self.thermal);
        thermal.set_ambient(new.conditions.ambient);
        self.load(&mut thermal, &heat);
        thermal.solve().map(|()| thermal)
    }
}
