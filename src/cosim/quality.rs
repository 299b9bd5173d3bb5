//! The flicker and the mains current of a lamp whose driver is a netlist.

use super::netlist::{PROBES_PER_EMITTER, light};
use super::{Lamp, Point, Source, State};
use crate::circuit::quality::{Flicker, SupplyQuality};
use crate::circuit::signal::Curve;

impl Lamp {
    /// The lamp's light in lumens, from the probes of a point's waveforms.
    pub fn light_signal<'a>(
        &'a self,
        state: &'a State,
        point: &'a Point,
    ) -> impl Fn(&[Curve]) -> Curve + 'a {
        move |curves| {
            let mut total = Curve::default();
            for (index, emitter) in self.emitters.iter().enumerate() {
                let undimmed = point.electrical.drives[index].flux;
                if undimmed > 0.0 {
                    let kept = point.emitters[index].flux / undimmed;
                    let (_, strings) = emitter.surviving(&state.damage[index]);
                    let own = light(emitter, strings, &curves[PROBES_PER_EMITTER * index..]);
                    total = total.zip(&own, |total, own| total + kept * own);
                }
            }
            total
        }
    }

    pub fn flicker(&self, state: &State, point: &Point) -> Option<Flicker> {
        Some(Flicker::of(point.electrical.waveforms.as_ref()?, self.light_signal(state, point)))
    }

    pub fn supply_quality(&self, point: &Point) -> Option<SupplyQuality> {
        let Source::Netlist(source) = &self.source else { return None };
        let steady = point.electrical.waveforms.as_ref()?;
        Some(source.supply.as_ref()?.quality(steady, self.first_supply_probe()))
    }

    /// Where the supply's voltage and current come among the probes of a point's waveforms.
    pub fn first_supply_probe(&self) -> usize {
        PROBES_PER_EMITTER * self.emitters.len()
    }
}
