//! All lamps of one design, with every cause of failure competing.

use rayon::prelude::*;

use super::array::ArrayState;
use super::cohort::{Cohort, Rank, unreached};
use super::light::{ENDINGS, Ending};
use super::structure::{Repeats, Structure};
use super::survival;
use super::{Age, Clock, Failure, Model};
use crate::cosim::Life;
use crate::error::Result;

/// Ranks are shared among threads in runs of this many, whatever the number of threads, so that
/// every sum has the same bits.
const RUN: usize = 128;

pub(crate) struct Population {
    /// With the study's own values.
    pub model: Model,
    pub(super) structure: Structure,
    pub(super) ranks: Vec<Rank>,
    /// The life of the nominal lamp's middle rank.
    pub(super) typical: Option<Life>,
    /// How many lamps were drawn, if any were.
    pub(super) samples: Option<usize>,
    /// Whether they were drawn from tolerances.
    pub(super) is_mixed: bool,
    /// The share that has no solution, and counts as failed when new.
    pub(super) unsolved: f64,
    pub(super) array_states: Vec<ArrayState>,
    /// The light of an array that is down to one string, over that when whole.
    pub last_string_light: Option<f64>,
}

impl Population {
    /// Lamps that all have the model's values.
    pub fn of(model: Model, cohort: Cohort) -> Result<Self> {
        let Cohort { ranks, typical, samples, array_states, last_string_light } = cohort;
        Ok(Self {
            structure: model.structure(Repeats::SamePart)?,
            model,
            ranks,
            typical,
            samples,
            is_mixed: false,
            unsolved: 0.0,
            array_states,
            last_string_light,
        })
    }

    /// Equally likely `members` of `count`, of which the rest have no solution. What only one
    /// lamp can show comes from the `nominal` cohort.
    pub fn mixed(
        model: Model,
        nominal: Option<Cohort>,
        members: Vec<Cohort>,
        count: usize,
    ) -> Result<Self> {
        let unsolved = (count - members.len()) as f64 / count as f64;
        let mut ranks: Vec<Rank> = members.into_iter().flat_map(|member| member.ranks).collect();
        ranks.iter_mut().for_each(|rank| rank.dilute(count));
        let cohort = Cohort { ranks, samples: Some(count), ..nominal.unwrap_or_default() };
        Ok(Self { is_mixed: true, unsolved, ..Self::of(model, cohort)? })
    }

    pub fn survival(&self, age: Age) -> f64 {
        self.survival_if(age, &|rank, time| self.working(rank, time))
    }

    /// When a share has failed, in seconds, if that is within the horizon.
    pub fn life(&self, clock: Clock, failed: f64) -> Option<f64> {
        survival::life(&|time| self.survival(clock.at(time)), failed, self.horizon(clock))
    }

    /// The model's horizon, in seconds by a clock.
    pub fn horizon(&self, clock: Clock) -> f64 {
        self.model.horizon / clock.at(1.0).burning(self.model.burning_share().unwrap_or(1.0))
    }

    /// A rank's share of the lamps that have a solution.
    pub(super) fn of_solved(&self, rank: &Rank) -> f64 {
        rank.share.weight / (1.0 - self.unsolved)
    }

    /// The sum of a figure over all ranks.
    pub(super) fn sum(&self, figure: impl Fn(&Rank) -> f64 + Sync) -> f64 {
        let of_run = |ranks: &[Rank]| ranks.iter().map(&figure).sum::<f64>();
        if self.ranks.len() <= RUN {
            return of_run(&self.ranks);
        }
        self.ranks.par_chunks(RUN).map(of_run).collect::<Vec<_>>().into_iter().sum()
    }

    /// The survival if `working` gave each rank's chance of no sudden failure.
    pub(super) fn survival_if(
        &self,
        age: Age,
        working: &(dyn Fn(&Rank, f64) -> f64 + Sync),
    ) -> f64 {
        let survival = self.sum(|rank| match rank.within_limits(rank.time(age)) {
            left if left > 0.0 => left * working(rank, rank.time(age)),
            _ => 0.0,
        });
        survival.clamp(0.0, 1.0)
    }

    /// The survival if no part ever failed outright.
    pub fn unworn(&self, age: Age) -> f64 {
        self.ranks.iter().map(|rank| rank.unworn(rank.time(age))).sum::<f64>().clamp(0.0, 1.0)
    }

    /// The share that would have failed abruptly if nothing else ended a life.
    pub(super) fn abrupt(&self, age: Age) -> f64 {
        let working = self.sum(|rank| {
            let time = rank.time(age);
            (rank.share.weight - rank.ended(Ending::Dark, time)) * self.working(rank, time)
        });
        (1.0 - working).clamp(0.0, 1.0)
    }

    /// The share that would be too dim if nothing else ended a life.
    pub(super) fn faded(&self, age: Age) -> f64 {
        let dim = |rank: &Rank| {
            rank.ended(Ending::Faded, rank.time(age)) + rank.ended(Ending::Dimmed, rank.time(age))
        };
        self.ranks.iter().map(dim).sum::<f64>().min(1.0)
    }

    pub(super) fn working(&self, rank: &Rank, time: f64) -> f64 {
        self.structure.survival(&rank.system.standing(time))
    }

    /// What each column of [`Self::losses`] stands for. The components come first.
    pub(super) fn failures(&self) -> Vec<Failure> {
        let parts = self.model.components.iter().map(|part| Failure::sudden(&part.name));
        let limits = self.model.limits().into_iter();
        let limits = limits.map(|cause| Failure::at_limit(cause, self.model.lamp.as_ref()));
        parts
            .chain(ENDINGS.map(Ending::failure))
            .chain(limits)
            .chain([Failure::unsolved()])
            .collect()
    }

    /// For each of the rising `times`, the share of all lamps that each of [`Self::failures`] has
    /// taken. Times must be close.
    pub(super) fn losses(&self, clock: Clock, times: &[f64]) -> Vec<Vec<f64>> {
        let causes = self.model.components.len() + ENDINGS.len() + self.model.limits().len();
        let mut taken = vec![vec![0.0; causes]; times.len()];
        for rank in &self.ranks {
            let moment = |time: f64| {
                let standing = rank.system.standing(time);
                let mut factors = vec![self.structure.survival(&standing), rank.lit(time)];
                factors.extend(rank.limits.iter().map(|&limit| unreached(limit, time)));
                (time, standing, factors)
            };
            let mut before = moment(-1.0);
            let mut so_far = vec![0.0; causes];
            for (&time, taken) in times.iter().zip(&mut taken) {
                let left = before.2.iter().product::<f64>();
                if left > 0.0 {
                    let after = moment(rank.time(clock.at(time)));
                    let lost = left - after.2.iter().product::<f64>();
                    if lost > 0.0 {
                        // Each cause's part of its own factor's fall, relative to that factor.
                        let middle = |factor: usize| 0.5 * (before.2[factor] + after.2[factor]);
                        let sudden = self.structure.losses(&before.1, &after.1);
                        let light = ENDINGS.map(|ending| {
                            rank.ended(ending, after.0) - rank.ended(ending, before.0)
                        });
                        let limits = (2..after.2.len())
                            .map(|factor| (before.2[factor] - after.2[factor], factor));
                        let falls = sudden.into_iter().map(|fall| (fall, 0));
                        let falls = falls.chain(light.map(|fall| (fall, 1))).chain(limits);
                        let hazards: Vec<f64> =
                            falls.map(|(fall, factor)| fall.max(0.0) / middle(factor)).collect();
                        let total = hazards.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                        let each = so_far.iter_mut().zip(hazards);
                        each.for_each(|(sum, hazard)| *sum += lost * (hazard / total));
                    }
                    before = after;
                }
                taken.iter_mut().zip(&so_far).for_each(|(all, own)| *all += own);
            }
        }
        taken.iter_mut().for_each(|row| row.push(self.unsolved));
        taken
    }
}
