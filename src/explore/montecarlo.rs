//! A production lot, sampled from a study's tolerances.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::journal::{Journal, checksum};
use super::lot::{FORMAT, Lot, Plan};
use super::simulator::Simulator;
use super::{Figures, Shard, Workers};
use crate::error::{Diagnostic, Result};
use crate::input::text;
use crate::reliability::Age;
use crate::study::Study;

/// Which lamps to sample, and how.
#[derive(Debug, Clone)]
pub(crate) struct Sampling {
    pub samples: usize,
    pub seed: u64,
    /// The age at which survival is reported.
    pub at: Option<Age>,
}

/// A lot that is ready to be solved.
pub(crate) struct MonteCarlo {
    simulator: Simulator,
    journal: Option<Journal>,
    lot: Lot,
}

impl MonteCarlo {
    /// Solves the nominal lamp and trains the reduced model.
    pub fn prepare(
        study: &Study,
        sampling: &Sampling,
        shard: Shard,
        workers: &Workers,
    ) -> Result<Self> {
        let mut simulator = Simulator::new(study, sampling.seed, workers)?;
        let sampler = simulator.sampler().clone();
        simulator.train(sampling.samples, &|index| sampler.draw(index), workers)?;
        let nominal = &simulator.nominal;
        let warnings =
            [study.warnings(), simulator.design.warnings.clone(), nominal.warnings.clone()];
        let warnings: Vec<_> =
            warnings.into_iter().flatten().chain(study.uncertainty_warning()).collect();
        let plan = Plan {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            fingerprint: fingerprint(study),
            name: study.name(),
            scenario: study.scenario_name().into(),
            samples: sampling.samples,
            shard,
            sampler,
            surface: simulator.verdict.clone(),
            nominal: Figures::of(nominal),
            calendar_ratio: study.burning_share().map(f64::recip),
            warnings: warnings.iter().map(|warning| warning.message().into()).collect(),
            requirements: simulator.requirements.clone(),
            has_chance: !simulator.design.model.is_certain(),
            has_sudden_failures: simulator.design.model.has_sudden_failures(),
            at: sampling.at,
        };
        Ok(Self { simulator, journal: None, lot: Lot::new(plan) })
    }

    pub fn nominal_warnings(&self) -> &[Diagnostic] {
        &self.simulator.nominal.warnings
    }

    /// Notes each lamp in `folder` as it finishes. Gives how many an earlier start left there.
    pub fn keep_journal(&mut self, folder: &Path, restart: bool) -> Result<usize> {
        self.journal = Some(Journal::open(folder, &mut self.lot, restart)?);
        Ok(self.lot.finished())
    }

    pub fn solve(self, workers: &Workers) -> Result<Lot> {
        let Self { simulator, journal, lot } = self;
        let (done, pending) = (lot.finished(), lot.pending());
        let (lot, sampler) = (Mutex::new(lot), simulator.sampler());
        let solved = workers.each("lamps", done, &pending, &|index| {
            let record = simulator.lamp(index, &|index| sampler.draw(index));
            // A lamp that was cut short must not be noted as having no solution.
            workers.context.check()?;
            journal.iter().try_for_each(|journal| journal.append(&record))?;
            lot.lock().unwrap_or_else(PoisonError::into_inner).add(record);
            Ok(())
        });
        solved.and(journal.map_or(Ok(()), Journal::close))?;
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
