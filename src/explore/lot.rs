//! The lamps of a Monte Carlo run, as they are gathered from threads, journals and shards.

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::figures::Figures;
use super::sampler::Sampler;
use super::shard::Shard;
use super::solver::Verdict;
use super::warned::Warnings;
use crate::reliability::Age;
use crate::study::requirement::Requirement;

/// The version of the layout of a journal's lines, which the plan states.
pub(super) const FORMAT: u32 = 1;
/// The most lamps in a lot.
pub(crate) const MAX_SAMPLES: usize = 10_000_000;

/// Everything that decides a run's result, and that its report needs.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub format: u32,
    pub version: String,
    /// A hash of the study's files and overrides.
    pub fingerprint: u64,
    pub name: String,
    pub scenario: String,
    pub samples: usize,
    pub shard: Shard,
    pub sampler: Sampler,
    pub surface: Verdict,
    pub nominal: Figures,
    /// The nominal lamp's calendar time over its burning time, if it has a mission.
    pub calendar_ratio: Option<f64>,
    /// Those of the study and of its nominal lamp, for the report of a merge.
    pub warnings: Vec<String>,
    pub requirements: Vec<Requirement>,
    /// Whether lamps with the same values differ, by sudden failures or spreads.
    #[serde(default)]
    pub has_chance: bool,
    #[serde(default)]
    pub has_sudden_failures: bool,
    /// The age at which survival is reported.
    #[serde(default)]
    pub at: Option<Age>,
}

impl Plan {
    /// The indices, from 0, of the lamps that this run solves.
    pub fn lamps(&self) -> Range<usize> {
        self.shard.lamps(self.samples)
    }

    /// A lamp's calendar time over its burning time.
    pub fn calendar_ratio_of(&self, sample: &Sample) -> f64 {
        sample.calendar_ratio.or(self.calendar_ratio).unwrap_or(1.0)
    }

    pub(super) fn is_valid(&self) -> bool {
        self.format == FORMAT && self.shard.is_valid() && self.samples <= MAX_SAMPLES
    }

    /// What keeps the lamps of two plans from being one lot, shards apart.
    pub(super) fn difference(&self, other: &Self) -> Option<&'static str> {
        let differences = [
            (
                self.version != other.version || self.has_chance != other.has_chance,
                "version of lampwear",
            ),
            (self.fingerprint != other.fingerprint, "study, file or override"),
            (self.scenario != other.scenario, "scenario"),
            (self.samples != other.samples, "number of samples"),
            (self.sampler.seed != other.sampler.seed, "seed"),
            (self.nominal != other.nominal, "build of lampwear or kind of processor"),
            (self.surface.is_used() != other.surface.is_used(), "choice of ‹no_surface›"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}

/// How a lamp's simulation ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fate {
    Ended,
    /// Still within its limits at the horizon.
    Survived,
    Unsolved,
}

/// How a lamp's circuit was solved.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    Full,
    Surface,
    /// In full, and by the surface too, which had this relative error.
    Checked(f64),
}

impl Method {
    pub fn error(self) -> Option<f64> {
        if let Self::Checked(error) = self { Some(error) } else { None }
    }
}

/// One lamp's result. Its numbers are zero if it is unsolved.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub fate: Fate,
    /// Its life, or the age that it survived to.
    pub time_s: f64,
    /// When new.
    pub flux_lm: f64,
    /// The highest within its life.
    pub junction_k: f64,
    /// A bit for each of the plan's requirements that it misses.
    pub missed: u64,
    pub method: Method,
    /// With chance: the age at which it would have worn out, had no part failed outright.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worn_s: Option<f64>,
    /// Its calendar time over its burning time, where that is not the nominal lamp's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub calendar_ratio: Option<f64>,
}

impl Sample {
    pub(super) fn unsolved(method: Method) -> Self {
        Self {
            fate: Fate::Unsolved,
            time_s: 0.0,
            flux_lm: 0.0,
            junction_k: 0.0,
            missed: !0,
            method,
            worn_s: None,
            calendar_ratio: None,
        }
    }
}

/// A [`Sample`] with its texts.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Record {
    pub index: usize,
    pub sample: Sample,
    /// What ended its life, or why it is unsolved.
    pub note: String,
    /// Those of a kind that the nominal lamp does not have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The kind of each, from release 0.3 on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warning_kinds: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Lot {
    pub plan: Plan,
    /// Each lamp with the index of its note: a million lamps share a handful.
    slots: Vec<Option<(Sample, usize)>>,
    notes: Vec<String>,
    note_indices: HashMap<String, usize>,
    finished: usize,
    pub warnings: Warnings,
}

impl Lot {
    pub(super) fn new(plan: Plan) -> Self {
        Self {
            slots: vec![None; plan.lamps().len()],
            plan,
            notes: Vec::new(),
            note_indices: HashMap::new(),
            finished: 0,
            warnings: Warnings::default(),
        }
    }

    /// The result does not depend on the order in which lamps are added.
    pub(super) fn add(&mut self, record: Record) {
        let slot = &mut self.slots[record.index - self.plan.lamps().start];
        if slot.is_some() {
            return;
        }
        let note = *self.note_indices.entry(record.note).or_insert_with_key(|note| {
            self.notes.push(note.clone());
            self.notes.len() - 1
        });
        *slot = Some((record.sample, note));
        self.finished += 1;
        self.warnings.add(record.index, &record.warnings, &record.warning_kinds);
    }

    pub fn finished(&self) -> usize {
        self.finished
    }

    pub(super) fn pending(&self) -> Vec<usize> {
        let lamps = self.plan.lamps().zip(&self.slots);
        lamps.filter(|(_, slot)| slot.is_none()).map(|(index, _)| index).collect()
    }

    /// Each finished lamp's index, result and note, in the order of the indices.
    pub fn samples(&self) -> impl Iterator<Item = (usize, &Sample, &str)> {
        self.plan.lamps().zip(&self.slots).filter_map(|(index, slot)| {
            slot.as_ref().map(|(sample, note)| (index, sample, self.notes[*note].as_str()))
        })
    }
}
