//! The values that an ageing state gives a lamp.

use super::{Effect, Lamp, Mechanism, State, Target};
use crate::error::{Error, Result};
use crate::thermal::LinkGroup;

pub(super) struct AgedValues {
    /// On each of the source's values.
    pub factors: Vec<f64>,
    /// On the resistance of each thermal link that ages.
    pub links: Vec<(LinkGroup, f64)>,
    /// K/W on each part's whole heat.
    pub mountings: Vec<f64>,
    /// For each emitter.
    pub maintenance: Vec<f64>,
    pub colour_shifts: Vec<f64>,
}

impl AgedValues {
    pub fn of(lamp: &Lamp, state: &State) -> Result<Self> {
        let mut aged = Self {
            factors: vec![1.0; lamp.source.value_count()],
            links: Vec::new(),
            mountings: lamp.parts.iter().map(|part| part.resistance).collect(),
            maintenance: vec![1.0; lamp.emitters.len()],
            colour_shifts: vec![0.0; lamp.emitters.len()],
        };
        for (mechanism, &state) in lamp.mechanisms.iter().zip(&state.ageing) {
            match (&mechanism.effect, mechanism.site.emitter) {
                (Effect::Fade, Some(emitter)) => aged.maintenance[emitter] *= (-state).exp(),
                (Effect::ColourShift, Some(emitter)) => aged.colour_shifts[emitter] += state,
                (Effect::Fade | Effect::ColourShift, None) | (Effect::Yellow, _) => {}
                (Effect::Drift { .. }, _) => drift_is_physical(mechanism, state)?,
            }
        }
        for (target, factor) in lamp.changes(state) {
            match target {
                Target::Driver(value) => aged.factors[value] *= factor,
                Target::Mounting(part) => aged.mountings[part] *= factor,
                Target::ThermalLink(link) => {
                    match aged.links.iter_mut().find(|(known, _)| *known == link) {
                        Some((_, product)) => *product *= factor,
                        None => aged.links.push((link, factor)),
                    }
                }
            }
        }
        for ((emitter, damage), maintenance) in
            lamp.emitters.iter().zip(&state.damage).zip(&mut aged.maintenance)
        {
            *maintenance =
                (*maintenance + damage.maintenance_offset).clamp(0.0, maintenance.max(1.0));
            let (series, parallel) = emitter.surviving(damage);
            aged.mountings[emitter.part] /= (series * parallel).max(1.0);
        }
        Ok(aged)
    }
}

fn drift_is_physical(mechanism: &Mechanism, state: f64) -> Result<()> {
    let Effect::Drift { changes, .. } = &mechanism.effect else { return Ok(()) };
    let mut factors = changes.iter().map(|(_, law)| law.factor(state));
    let Some(factor) = factors.find(|factor| !(*factor > 0.0 && factor.is_finite())) else {
        return Ok(());
    };
    let reach = if factor > 0.0 { "past every bound" } else { "to zero" };
    Err(Error::no_solution(format!("`{}` drifts {reach}", mechanism.name))
        .code("unphysical_drift")
        .help("check its rate, or give it a `limit` at which the part counts as failed"))
}
