//! A study as a function from a few of its numbers to a life.

use crate::cosim::{Coupler, Driver, Extent, Lamp, Life, WarmDriver, march};
use crate::error::Result;
use crate::input::document::Input;
use crate::study::Study;

/// What tolerances are multiplied by when the difference between two lives is wanted.
pub(super) const TIGHTENING: f64 = 0.1;

/// Every lamp starts from the nominal lamp's solution and never from another lamp's, so that its
/// result does not depend on which lamps a thread has solved before.
pub(super) struct Model {
    study: Study,
    inputs: Vec<Input>,
    extent: Extent,
    pub nominal_lamp: Lamp,
    pub nominal_life: Life,
    /// Has solved the nominal lamp when new.
    warm: WarmDriver,
}

impl Model {
    /// `inputs` are of `study`.
    pub fn new(study: Study, inputs: Vec<Input>, extent: Extent) -> Result<Self> {
        let (lamp, mut warm) = (study.lamp()?, WarmDriver::default());
        Coupler::with_driver(&lamp, &mut warm).solve(&lamp.conditions, &lamp.new_state())?;
        let life = march(&mut Coupler::with_driver(&lamp, &mut warm.clone()), extent)?;
        Ok(Self { study, inputs, extent, nominal_lamp: lamp, nominal_life: life, warm })
    }

    pub fn nominal_values(&self) -> Vec<f64> {
        self.inputs.iter().map(|input| input.value).collect()
    }

    /// The lamp with an SI value for each input.
    pub fn lamp(&self, values: &[f64]) -> Result<Lamp> {
        self.study.varied(&self.inputs, values)?.lamp()
    }

    /// A solver of the lamp's circuit, at the nominal solution.
    pub fn driver(&self) -> WarmDriver {
        self.warm.clone()
    }

    pub fn life(&self, lamp: &Lamp, driver: &mut dyn Driver) -> Result<Life> {
        let mut coupler = Coupler::with_driver(lamp, driver);
        if lamp.parts.len() == self.nominal_lamp.parts.len() {
            coupler.start_from(self.nominal_life.new.point.part_temperatures.iter().copied());
        }
        march(&mut coupler, self.extent)
    }

    /// With every circuit solved in full.
    pub fn full_life(&self, values: &[f64]) -> Result<Life> {
        self.life(&self.lamp(values)?, &mut self.driver())
    }
}
