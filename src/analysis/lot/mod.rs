//! A production lot, sampled lamp by lamp: `montecarlo` and `merge`.

mod gather;
mod result;

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::subject::{self, within};
use super::{Answer, Notes};
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::design::Design;
use crate::explore::lot::MAX_SAMPLES;
use crate::explore::montecarlo::{MonteCarlo, Sampling};
use crate::explore::{self, Shard};
use crate::reliability::Clock;
use crate::study::Study;
pub use result::{BLife, LotCause, LotLamp, LotResult, SampledInput, UnsolvedLamp, WeibullFit};

/// The options of [`montecarlo`].
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MonteCarloOptions {
    /// What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own scenarios. By
    /// default, the one that the study is under.
    pub scenario: Option<String>,
    /// How many lamps the lot has, over all its shards. The default is 1,000.
    pub samples: usize,
    /// Picks the lamps: the same seed gives the same ones. The default is 1.
    pub seed: u64,
    /// The age at which survival is reported, such as `25000 h`. On a mission, `5 years` is by the
    /// calendar. By default, the study's `reliability.at`.
    pub at: Option<String>,
    /// Solves only one part of the lot, such as `2/8`. [`merge`] joins the parts.
    pub shard: Option<String>,
    /// A folder in which each lamp is saved as it finishes. The same call then resumes from there.
    pub out: Option<PathBuf>,
    /// Discards the lamps that an earlier run left in `out`.
    pub restart: bool,
    /// How many threads to use. By default, one for each core.
    pub threads: Option<usize>,
    /// Solves every circuit in full, with no reduced model of the driver.
    pub no_surface: bool,
}

impl Default for MonteCarloOptions {
    fn default() -> Self {
        Self {
            scenario: None,
            samples: 1000,
            seed: 1,
            at: None,
            shard: None,
            out: None,
            restart: false,
            threads: None,
            no_surface: false,
        }
    }
}

/// The options of [`merge`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MergeOptions {
    /// The age at which survival is reported. By default, that of the first shard.
    pub at: Option<String>,
}

/// Samples a production lot: each lamp draws its tolerances, its decay and its sudden failures.
///
/// A lamp depends only on the seed and its number, so threads and shards change no bit. If the
/// analysis is cancelled, the lamps that it has finished stay in `out`.
pub fn montecarlo(
    study: &crate::Study,
    options: &MonteCarloOptions,
    context: &Context,
) -> Result<Answer<LotResult>> {
    Answer::of(context, |notes| {
        let shard = options.shard.as_deref().map_or(Ok(Shard::WHOLE), str::parse);
        let shard = shard.map_err(|remedy| Error::input("‹shard› is not a shard").help(remedy))?;
        let (study, sampling) = prepare_lot(study, options, shard.count, notes)?;
        let workers = subject::workers(options.threads, context)?;
        let mut run = MonteCarlo::prepare(&study, &sampling, shard, &workers)?;
        notes.warn_all(run.nominal_warnings().iter().cloned());
        let mut resumed = 0;
        if let Some(folder) = &options.out {
            resumed = run.keep_journal(folder, options.restart)?;
        } else if shard.count > 1 {
            let message = "this shard is not saved, so it cannot be merged";
            let remedy = "give each shard its own ‹out› folder";
            notes.warn(Diagnostic::warning("shard_not_saved", message).help(remedy));
        }
        gather::result(run.solve(&workers)?, resumed, notes)
    })
}

/// Finds every fault of a lot of so many shards that needs no simulation.
pub(crate) fn prepare_lot(
    study: &crate::Study,
    options: &MonteCarloOptions,
    shards: usize,
    notes: &mut Notes,
) -> Result<(Study, Sampling)> {
    let &MonteCarloOptions { samples, seed, no_surface, .. } = options;
    within("samples", samples, 1..=MAX_SAMPLES)?;
    if shards > samples {
        return Err(Error::input("there are more shards than samples")
            .help("‹samples› counts the lamps of all shards together"));
    }
    let study = subject::lamp_study(study, &options.scenario, notes)?.solved_in_full(no_surface);
    notes.warn_all(study.unused_by(crate::study::Question::Lot));
    notes.warn_all(Design::new(study.as_given(), seed)?.reviewed());
    study.requirements()?;
    let at = Some(subject::age(&study, &options.at)?);
    Ok((study, Sampling { samples, seed, at }))
}

/// Joins the shards of a lot, from the `out` folder of each.
pub fn merge(
    folders: &[impl AsRef<Path>],
    options: &MergeOptions,
    context: &Context,
) -> Result<Answer<LotResult>> {
    Answer::of(context, |notes| {
        let folders: Vec<PathBuf> = folders.iter().map(|folder| folder.as_ref().into()).collect();
        let mut lot = explore::merge(&folders, context)?;
        if let Some(text) = &options.at {
            let clock = Clock::of(text, lot.plan.calendar_ratio.is_some());
            lot.plan.at = Some(clock.at(subject::seconds_at(text)?));
        }
        notes.title(&lot.plan.name);
        notes
            .warn_all(lot.plan.warnings.iter().map(|it| Diagnostic::warning("warning_in_lot", it)));
        gather::result(lot, 0, notes)
    })
}
