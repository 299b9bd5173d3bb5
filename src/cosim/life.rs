//! The history of one lamp.

use super::polynomial::{MAX_NODES, Polynomial};
use super::{Cause, Point, State};
use crate::error::Diagnostic;

/// The least gap between the steps of one polynomial, as a share of its reach.
const CLOSEST: f64 = 0.04;

/// A converged operating point at one age.
#[derive(Debug, Clone)]
pub(crate) struct Step {
    /// Seconds.
    pub time: f64,
    pub state: State,
    pub point: Point,
    /// Of each ageing state, per second.
    pub rates: Vec<f64>,
    /// The flux over that of the new lamp.
    pub maintenance: f64,
    /// For each of [`Life::causes`], the share of its allowance that is spent.
    pub used: Vec<f64>,
}

/// The first time that a limit is reached.
#[derive(Debug, Clone)]
pub(crate) struct Event {
    /// Seconds.
    pub time: f64,
    pub cause: Cause,
    pub is_driver_failure: bool,
    pub step: Step,
}

/// Why a lamp that had already failed was followed no further. Later limits are not known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stop {
    /// Seconds.
    pub time: f64,
    pub reason: StopReason,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StopReason {
    /// A part is so far past its limit that its law says nothing; the index is its mechanism's.
    FarPastWearOut(usize),
    Runaway,
    NoSolution,
}

impl StopReason {
    /// Its name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::FarPastWearOut(_) => "far_past_wear_out",
            Self::Runaway => "thermal_runaway",
            Self::NoSolution => "no_solution",
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Life {
    /// The lamp as it is first lit.
    pub new: Step,
    /// From time zero on. The first differs from `new` by any burn-in.
    pub steps: Vec<Step>,
    pub causes: Vec<Cause>,
    /// In order of time.
    pub events: Vec<Event>,
    /// Seconds.
    pub l70: Option<f64>,
    pub stopped: Option<Stop>,
    pub warnings: Vec<Diagnostic>,
    /// How often the driver was solved in full.
    pub driver_solves: usize,
}

impl Life {
    /// What ends the life, if anything does.
    pub fn end(&self) -> Option<&Event> {
        self.events.iter().find(|event| event.cause.ends_life())
    }

    pub fn driver_failure(&self) -> Option<&Event> {
        self.events.iter().find(|event| event.is_driver_failure)
    }

    pub fn last(&self) -> &Step {
        self.steps.last().unwrap_or(&self.new)
    }

    /// Every operating point, those at events included, in rising time.
    pub fn rows(&self) -> Vec<&Step> {
        let later = self.steps.iter().chain(self.events.iter().map(|event| &event.step));
        let mut rows: Vec<&Step> = std::iter::once(&self.new).chain(later).collect();
        rows.sort_by(|a, b| a.time.total_cmp(&b.time));
        rows.dedup_by(|later, earlier| later.time == earlier.time);
        rows
    }

    /// A quantity at any age, from the cubic through the nearest steps. Level past the last one.
    pub fn sample(&self, time: f64, quantity: impl Fn(&Step) -> f64) -> f64 {
        let time = time.min(self.last().time);
        let after = self.steps.partition_point(|step| step.time < time);
        let end = (after + MAX_NODES / 2).max(MAX_NODES).min(self.steps.len());
        let own = self.steps[after].time - self.steps[after.saturating_sub(1)].time;
        let near = apart(&self.steps[..end], own).take(MAX_NODES);
        Polynomial::through(near.clone().map(|step| step.time)).at(time).apply(near.map(quantity))
    }
}

/// `steps`, newest first, less any too close to the next for a polynomial that must `reach` so
/// many seconds: it would magnify the error between them.
pub(super) fn apart(steps: &[Step], reach: f64) -> impl Iterator<Item = &Step> + Clone {
    let mut last = f64::INFINITY;
    steps.iter().rev().filter(move |step| {
        let is_apart = last - step.time >= CLOSEST * reach;
        last = if is_apart { step.time } else { last };
        is_apart
    })
}
