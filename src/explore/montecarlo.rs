//! A production lot, sampled from a study's tolerances.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::journal::{FORMAT, Journal, checksum};
use super::lot::{Lot, Plan};
use super::simulator::Simulator;
use super::{Figures, Shard, Workers};
use crate::error::{Diagnostic, Result};
use crate::input::text;
use crate::study::Study;

/// Which lamps to sample, and how.
#[derive(Debug, Clone)]
pub(crate) struct Sampling {
    pub samples: usize,
    pub seed: u64,
    pub allows_surface: bool,
}

/// A lot that is ready to be solved.
pub(crate) struct MonteCarlo {
    simulator: Simulator,
    journal: Option<Journal>,
    lot: Lot,
}

impl MonteCarlo {
    /// Solves the nominal lamp and fits the surface.
    pub fn prepare(
        study: &Study,
        sampling: &Sampling,
        shard: Shard,
        workers: &Workers,
    ) -> Result<Self> {
        let mut simulator = Simulator::new(study.clone(), sampling.seed)?;
        if sampling.allows_surface {
            simulator.fit_surface(sampling.samples, workers);
        }
        let nominal = &simulator.model.nominal_life;
        let warnings = [study.warnings(), nominal.warnings.clone()].concat();
        let plan = Plan {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            fingerprint: fingerprint(study),
            name: study.name(),
            scenario: study.scenario_name().into(),
            samples: sampling.samples,
            shard,
            sampler: simulator.sampler.clone(),
            surface: simulator.verdict.clone(),
            nominal: Figures::of(nominal),
            calendar_ratio: simulator.model.nominal_lamp.calendar(1.0),
            warnings: warnings.iter().map(|warning| warning.message().into()).collect(),
            requirements: simulator.requirements.clone(),
        };
        Ok(Self { simulator, journal: None, lot: Lot::new(plan) })
    }

    pub fn nominal_warnings(&self) -> &[Diagnostic] {
        &self.simulator.model.nominal_life.warnings
    }

    /// Notes each lamp in `folder` as it finishes. Gives how many an earlier start left there.
    pub fn keep_journal(&mut self, folder: &Path, restart: bool) -> Result<usize> {
        self.journal = Some(Journal::open(folder, &mut self.lot, restart)?);
        Ok(self.lot.finished())
    }

    pub fn solve(self, workers: &Workers) -> Result<Lot> {
        let Self { simulator, journal, lot } = self;
        let (done, pending) = (lot.finished(), lot.pending());
        let lot = Mutex::new(lot);
        workers.each("lamps", done, &pending, &|index| {
            let record = simulator.lamp(index, &|index| simulator.sampler.lamp(index));
            journal.iter().try_for_each(|journal| journal.append(&record))?;
            lot.lock().unwrap_or_else(PoisonError::into_inner).add(record);
            Ok(())
        })?;
        journal.map(Journal::close).transpose()?;
        Ok(lot.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Changes with any value of the study and with the contents of any file that it has read, but
/// not with where those files lie, which may differ between machines.
fn fingerprint(study: &Study) -> u64 {
    let of_file = |path: &Path| {
        checksum(&text::read_bytes(path, &crate::error::Files::default()).unwrap_or_default())
    };
    let mut files: Vec<_> =
        study.document().paths_read().iter().map(|path| of_file(path)).collect();
    files.sort_unstable();
    files.dedup();
    let values = study.document().exact_values(&|path| of_file(path).to_string());
    checksum(format!("{files:?}{values:?}").as_bytes())
}
