//! The numbered lamps of one run, each by the surface or in full.

use std::collections::HashSet;
use std::sync::OnceLock;

use super::figures::{Figures, kind_of_warning};
use super::lot::{Fate, Method, Record, Sample};
use super::model::Model;
use super::sampler::Sampler;
use super::surface::{self, Surface, Verdict};
use super::workers::Workers;
use crate::cosim::{Cause, Extent, Life};
use crate::error::Result;
use crate::study::Study;
use crate::study::requirement::{Measure, Requirement};
use crate::study::tolerance::Tolerances;

/// The first lamp of each block is solved both ways. If the two differ, the block is solved in
/// full. A shard that starts inside a block repeats that check, and so makes the same choice.
const BLOCK: usize = 100;

pub(super) struct Simulator {
    pub model: Model,
    pub sampler: Sampler,
    pub requirements: Vec<Requirement>,
    pub verdict: Verdict,
    surface: Option<Surface>,
    /// The first lamp of each block.
    checks: Vec<OnceLock<Record>>,
    nominal_warnings: HashSet<String>,
}

impl Simulator {
    /// Solves the nominal lamp. All others are solved in full, until [`Self::fit_surface`].
    pub fn new(mut study: Study, seed: u64) -> Result<Self> {
        let tolerances = Tolerances::read(&mut study)?;
        let requirements = study.requirements()?;
        let needs_l70 = requirements.iter().any(|each| each.measure == Measure::L70);
        let extent = if needs_l70 { Extent::L70 } else { Extent::EndOfLife };
        let sampler = Sampler::new(&tolerances, seed);
        let inputs = tolerances.spreads.into_iter().map(|spread| spread.input).collect();
        let model = Model::new(study, inputs, extent)?;
        let warnings = model.nominal_life.warnings.iter();
        Ok(Self {
            nominal_warnings: warnings.map(|warning| kind_of_warning(warning.message())).collect(),
            model,
            sampler,
            requirements,
            verdict: Verdict::Unused("it is switched off".into()),
            surface: None,
            checks: Vec::new(),
        })
    }

    /// For a run whose indices, over all its shards, are below `lamps`.
    pub fn fit_surface(&mut self, lamps: usize, workers: &Workers) {
        (self.surface, self.verdict) = surface::train(&self.model, &self.sampler, lamps, workers);
        if self.surface.is_some() {
            self.checks = vec![OnceLock::new(); lamps.div_ceil(BLOCK)];
        }
    }

    /// `values_of` gives the inputs of any lamp from its index.
    pub fn lamp(&self, index: usize, values_of: &dyn Fn(usize) -> Vec<f64>) -> Record {
        if let Some(surface) = &self.surface {
            let first = index - index % BLOCK;
            let check = self.checks[index / BLOCK].get_or_init(|| {
                let values = values_of(first);
                let life = self.model.full_life(&values);
                let error = surface.error(&self.model, &values, &life);
                self.record(first, life, Method::Checked(error))
            });
            if index == first {
                return check.clone();
            }
            if matches!(check.sample.method, Method::Checked(error) if error <= surface.tolerance)
                // Only the real circuit can show that a lamp has no solution.
                && let Ok((life, has_served)) = surface.life(&self.model, &values_of(index))
            {
                let method = if has_served { Method::Surface } else { Method::Full };
                return self.record(index, Ok(life), method);
            }
        }
        self.record(index, self.model.full_life(&values_of(index)), Method::Full)
    }

    fn record(&self, index: usize, life: Result<Life>, method: Method) -> Record {
        let life = match life {
            Ok(life) => life,
            Err(error) => {
                let (fate, missed) = (Fate::Unsolved, u8::MAX);
                let sample =
                    Sample { fate, time_s: 0.0, flux_lm: 0.0, junction_k: 0.0, missed, method };
                let note = error.diagnostics()[0].message().into();
                return Record { index, sample, note, warnings: Vec::new() };
            }
        };
        let figures = Figures::of(&life);
        let misses = |it: &Requirement| !it.is_met_by(figures.measure(it.measure));
        let sample = Sample {
            fate: if figures.life.is_some() { Fate::Ended } else { Fate::Survived },
            time_s: figures.age,
            flux_lm: figures.flux,
            junction_k: figures.junction,
            missed: self.requirements.iter().rfold(0, |bits, it| bits << 1 | u8::from(misses(it))),
            method,
        };
        let mut kinds = HashSet::new();
        let warnings = life.warnings.iter().map(|warning| warning.message()).filter(|message| {
            let kind = kind_of_warning(message);
            !self.nominal_warnings.contains(&kind) && kinds.insert(kind)
        });
        let warnings = warnings.map(str::to_owned).collect();
        let mut note = figures.cause.unwrap_or_default();
        if let Some(Cause::WearOut(mechanism)) = life.end().map(|end| end.cause) {
            let worn = self.model.nominal_lamp.mechanisms.get(mechanism);
            note.extend(worn.map(|worn| format!(": {}", worn.name)));
        }
        Record { index, sample, note, warnings }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missed_check_or_a_far_lamp_is_solved_in_full() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/studies/production_lot.toml");
        let mut simulator = Simulator::new(Study::read(path.as_ref(), &[]).unwrap(), 1).unwrap();
        simulator.fit_surface(1000, &Workers::new(None).unwrap());
        let sampler = simulator.sampler.clone();
        let values_of = |index| {
            let mut values = sampler.lamp(index);
            // Ten times its tolerance.
            values[0] *= if index == 2 { 1.1 } else { 1.0 };
            values
        };
        let methods =
            |simulator: &Simulator| [1, 2].map(|it| simulator.lamp(it, &values_of).sample.method);
        assert_eq!(methods(&simulator), [Method::Surface, Method::Full]);
        simulator.surface.as_mut().unwrap().tolerance = 0.0;
        assert_eq!(methods(&simulator), [Method::Full, Method::Full]);
    }
}
