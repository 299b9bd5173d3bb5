//! The figures of a lot.

use std::sync::Arc;

use serde::Serialize;

use crate::analysis::{JudgedRequirement, Named, SurfaceUse, YearOfReturns};
use crate::explore::Statistics;
use crate::explore::lot::{Fate, Lot, Method};
use crate::units::HOUR;

/// A lot, or one shard of it. Hours are burning hours, and an age past the horizon is `None`.
///
/// Its intervals have 95 % confidence, and cover only the sampling of its lamps.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LotResult {
    /// Its lamps.
    pub samples: usize,
    /// Those with no solution, which count as failed when new.
    pub failed_solves: usize,
    /// Those that outlast the horizon.
    pub survivors: usize,
    /// The age by which 10 % have failed, from any cause.
    pub b10_h: Option<f64>,
    /// The lower end of its interval.
    pub b10_low_h: Option<f64>,
    /// The upper end.
    pub b10_high_h: Option<f64>,
    /// The age by which half have failed.
    pub b50_h: Option<f64>,
    /// The lower end of its interval.
    pub b50_low_h: Option<f64>,
    /// The upper end.
    pub b50_high_h: Option<f64>,
    /// On a mission: B10 by the calendar, with each lamp on its own schedule.
    pub b10_years: Option<f64>,
    /// Likewise B50.
    pub b50_years: Option<f64>,
    /// B10 if no part ever failed outright.
    pub wear_out_b10_h: Option<f64>,
    /// Likewise B50.
    pub wear_out_b50_h: Option<f64>,
    /// The age at which `survival` holds. For an age in calendar years, the nominal lamp's.
    pub at_h: Option<f64>,
    /// The same in calendar years, on a mission.
    pub at_years: Option<f64>,
    /// The share that still works at that age.
    pub survival: Option<f64>,
    /// The lower end of its interval.
    pub survival_low: Option<f64>,
    /// The upper end.
    pub survival_high: Option<f64>,
    /// The hours served up to that age, over the abrupt failures in them.
    pub mtbf_h: Option<f64>,
    /// Those failures in 10⁹ hours of service, if the study has hazards.
    pub fit: Option<f64>,
    /// The life of a lamp with the study's own values, in which no part fails outright.
    pub nominal_life_h: Option<f64>,
    /// A Weibull distribution fitted to the lives, if three of them end and differ.
    pub weibull: Option<WeibullFit>,
    /// How the circuits were solved.
    pub surface: SurfaceUse,
    /// The seed of its lamps.
    pub seed: u64,
    /// The scenario under which they aged.
    pub scenario: String,
    /// The study's requirements. A single shard judges none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub requirements: Vec<JudgedRequirement>,
    /// The B-lives from 1 % to 90 %.
    pub quantiles: Vec<BLife>,
    /// What ends the lives, the commonest first.
    pub causes: Vec<LotCause>,
    /// The returns of each calendar year.
    pub years: Vec<YearOfReturns>,
    /// What varies.
    pub tolerances: Vec<SampledInput>,
    /// The first 10,000 lamps with no solution.
    pub failures: Vec<UnsolvedLamp>,
    #[serde(skip)]
    pub(crate) resumed: usize,
    #[serde(skip)]
    pub(crate) lot: Arc<Lot>,
    #[serde(skip)]
    pub(crate) statistics: Arc<Statistics>,
}

/// F(t) = 1 − exp(−(t/scale)^shape), by maximum likelihood.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WeibullFit {
    /// Above 1 is wear-out, and 1 is random failure.
    pub shape: f64,
    /// The lower end of its interval.
    pub shape_low: Option<f64>,
    /// The upper end.
    pub shape_high: Option<f64>,
    /// The age by which 63 % have failed.
    pub scale_h: f64,
    /// The lower end of its interval.
    pub scale_low_h: Option<f64>,
    /// The upper end.
    pub scale_high_h: Option<f64>,
    /// Its largest miss, as a share of the lot.
    pub max_gap: f64,
}

/// The age by which a share of a lot has failed.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct BLife {
    /// That share.
    pub share: f64,
    /// That age.
    pub life_h: Option<f64>,
    /// The lower end of its interval.
    pub low_h: Option<f64>,
    /// The upper end.
    pub high_h: Option<f64>,
}

/// One thing that ends lives in a lot.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LotCause {
    /// Such as `lumen_maintenance`, `wear_out: Cout` or `sudden: Q1`.
    pub cause: String,
    /// The same in words.
    pub description: String,
    /// The lamps that it ends.
    pub lamps: usize,
    /// Their share of the lot.
    pub share: f64,
}

/// A value that varies from lamp to lamp.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SampledInput {
    /// Its key in the study.
    pub key: String,
    /// Its distribution and range, in words.
    pub distribution: String,
    /// The SI unit of its values.
    pub unit: String,
}

/// A lamp with no solution.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct UnsolvedLamp {
    /// Its number, from 1.
    pub lamp: usize,
    /// Why it has none.
    pub error: String,
    /// The SI value of each tolerance.
    pub values: Named<f64>,
}

/// One lamp of a lot: a row of `samples.csv`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LotLamp {
    /// Its number, from 1.
    pub lamp: usize,
    /// Its life, if that ends within the horizon.
    pub life_h: Option<f64>,
    /// What ends it.
    pub limited_by: Option<String>,
    /// Its light when new.
    pub flux_lm: Option<f64>,
    /// Its highest junction temperature before it would wear out.
    pub max_junction_k: Option<f64>,
    /// Whether the reduced model of the driver solved it.
    pub by_surface: bool,
    /// Why it has no solution, if it has none.
    pub error: Option<String>,
    /// The SI value of each tolerance.
    pub values: Named<f64>,
}

impl LotResult {
    /// Every lamp, in the order of their numbers.
    pub fn lamps(&self) -> impl Iterator<Item = LotLamp> {
        self.lot.samples().map(|(index, sample, note)| {
            let (has_ended, is_solved) =
                (sample.fate == Fate::Ended, sample.fate != Fate::Unsolved);
            LotLamp {
                lamp: index + 1,
                life_h: has_ended.then_some(sample.time_s / HOUR),
                limited_by: has_ended.then(|| note.into()),
                flux_lm: is_solved.then_some(sample.flux_lm),
                max_junction_k: is_solved.then_some(sample.junction_k),
                by_surface: sample.method == Method::Surface,
                error: (!is_solved).then(|| note.into()),
                values: values(&self.lot, index),
            }
        })
    }

    /// How many lamps an earlier run had left in `out`.
    pub fn resumed_lamps(&self) -> usize {
        self.resumed
    }
}

pub(super) fn values(lot: &Lot, index: usize) -> Named<f64> {
    let sampler = &lot.plan.sampler;
    sampler.variables.iter().map(|variable| &variable.key).zip(sampler.lamp(index)).collect()
}
