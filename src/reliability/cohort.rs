//! The lamps that share one set of values, and differ only by chance.
//!
//! Within one rank of brightness the causes are independent. Between ranks they are not: a dim
//! lamp fades early, and its extra heat also kills its driver early.

use std::sync::Arc;

use super::array::{Array, ArrayState, Layout, Walk};
use super::history::{self, Reach, Watched, age_of, forecast};
use super::light::{Draws, ENDINGS, Ending, Light, Ranks, Share};
use super::system::System;
use super::{Age, Component, Model};
use crate::context::Context;
use crate::cosim::{Cause, Coupler, Lamp, Life};
use crate::error::Result;
use crate::numerics::normal_below;

/// What a cohort is wanted for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Role {
    /// It is the whole population. An array's states are given at the age `at`, in seconds.
    Whole { at: f64 },
    /// It is one of many, whose scatter hides a coarser history and fewer draws.
    Member { draws: usize, seed: u64 },
    /// It is a single lamp of a lot, which is followed no further than the horizon.
    Lamp { seed: u64, needs_l70: bool },
}

/// A cohort that is ready to be aged.
pub(crate) struct Course {
    model: Model,
    role: Role,
    watched: Option<Watched>,
    ranks: Ranks,
}

#[derive(Default)]
pub(crate) struct Cohort {
    pub(super) ranks: Vec<Rank>,
    /// The life of the middle rank.
    pub typical: Option<Life>,
    /// How many lamps were drawn, if any were.
    pub(super) samples: Option<usize>,
    pub(super) array_states: Vec<ArrayState>,
    pub(super) last_string_light: Option<f64>,
}

/// The lamps of one rank of brightness.
pub(super) struct Rank {
    pub share: Share,
    /// The same if no LED ever failed, where some do.
    intact: Option<Share>,
    pub system: System,
    /// For each of the model's limits: the median age at which it is reached, if it is, and the
    /// standard deviation of that age's logarithm.
    pub limits: Vec<Option<(f64, f64)>>,
    /// Of the calendar time.
    pub burning_share: f64,
    /// The age from which its stress is held, in seconds.
    pub followed: f64,
}

impl Course {
    /// `score` picks the brightness of a member or a lamp, in standard deviations.
    pub fn new(mut model: Model, role: Role, score: f64) -> Self {
        let is_whole = matches!(role, Role::Whole { .. });
        if !is_whole && model.lumen_spread.is_some() && !model.wanders() {
            model.score.get_or_insert(score);
        }
        let reach = match role {
            Role::Whole { .. } => Reach::Closely,
            Role::Member { .. } => Reach::Coarsely,
            Role::Lamp { needs_l70, .. } => Reach::WithinHorizon { needs_l70 },
        };
        let watched = model.lamp.as_ref().map(|lamp| Watched::new(&model, lamp, reach));
        Self { ranks: Ranks::new(&model, is_whole), model, role, watched }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The lamp to co-simulate, which has a probe for each hazard.
    pub fn lamp(&self) -> Option<&Lamp> {
        self.watched.as_ref().map(|watched| &watched.lamp)
    }

    /// The life of each rank, by a coupler of [`Self::lamp`]. A lamp between two ranks needs both
    /// until the brighter has faded.
    pub fn follow(&self, coupler: &mut Coupler<'_>) -> Result<Vec<Life>> {
        let (model, mut lives) = (&self.model, Vec::<Life>::new());
        let Some(watched) = &self.watched else { return Ok(lives) };
        for &score in self.ranks.scores.iter().rev() {
            let brighter = lives.last().filter(|_| model.counted.fading);
            let needed =
                brighter.map_or(0.0, |life| age_of(life, Cause::Fading).unwrap_or(f64::INFINITY));
            lives.push(watched.follow(model, coupler, score, needed)?);
        }
        lives.reverse();
        Ok(lives)
    }

    /// `lives` are those of [`Self::follow`], and none for a model with no lamp.
    pub fn cohort(&self, mut lives: Vec<Life>, context: &Context) -> Result<Cohort> {
        let (model, scores) = (&self.model, &self.ranks.scores);
        let components: Arc<[Component]> = model.components.as_slice().into();
        let mut systems = Vec::new();
        for rank in 0..scores.len() {
            let exposures = history::exposures(model, self.watched.as_ref().zip(lives.get(rank)));
            systems.push(System::new(Arc::clone(&components), exposures)?);
        }

        let (draws, at) = match self.role {
            Role::Whole { at } => (Draws::Many, Some(at)),
            Role::Member { draws, seed } => (Draws::Few { count: draws, seed }, None),
            Role::Lamp { seed, .. } => (Draws::Few { count: 1, seed }, None),
        };
        let (light, middle) = (Light::new(model, &lives, &self.ranks), scores.len() / 2);
        let (mut array_states, mut last_string_light) = (Vec::new(), None);
        let (mut shares, mut samples) = light.shares(None, draws)?;
        let mut intact = Vec::new();
        if let Some(watched) = self.watched.as_ref().filter(|_| !model.array.is_empty()) {
            let layout = Layout::new(model, watched, &lives[middle], scores[middle]);
            let task = context.task("patterns of failed LEDs", None);
            let mut array = Array::new(&layout, &task);
            last_string_light = at.and_then(|_| array.light_of_last_string());
            let chain = match (&lives[middle].steps[..], at) {
                ([ageless], Some(at)) => array.as_chain(ageless.maintenance, light.limit, at)?,
                _ => None,
            };
            intact = shares;
            (shares, samples) = if let Some(chain) = chain {
                array_states = chain.states;
                let ended = [Default::default(), chain.dim, chain.dark];
                (vec![Share { weight: 1.0, ended }], None)
            } else {
                let walk = Walk::new(&mut array, &light.ages, &systems[middle].exposures);
                light.shares(Some(walk), draws)?
            };
        }

        let (limits, mut intact) = (model.limits(), intact.into_iter());
        let ranks =
            shares.into_iter().zip(systems).enumerate().map(|(rank, (share, system))| Rank {
                share,
                intact: intact.next(),
                system,
                limits: limits.iter().map(|&cause| reaching(model, &lives, rank, cause)).collect(),
                burning_share: model.burning_share().unwrap_or(1.0),
                followed: lives.get(rank).map_or(0.0, |life| life.last().time),
            });
        let ranks = ranks.collect();
        let typical = (!lives.is_empty()).then(|| lives.swap_remove(middle));
        Ok(Cohort { ranks, typical, samples, array_states, last_string_light })
    }
}

impl Rank {
    /// The burning seconds of its lamps at an age.
    pub fn time(&self, age: Age) -> f64 {
        age.burning(self.burning_share)
    }

    /// Makes it a part of a population `count` times as large.
    pub fn dilute(&mut self, count: usize) {
        for share in std::iter::once(&mut self.share).chain(&mut self.intact) {
            share.scale((count as f64).recip());
        }
    }

    pub fn ended(&self, ending: Ending, time: f64) -> f64 {
        if time < 0.0 { 0.0 } else { self.share.ended[ending as usize].at(time) }
    }

    /// The share of all lamps that are of this rank and give enough light.
    pub fn lit(&self, time: f64) -> f64 {
        significant(
            self.share.weight - ENDINGS.map(|ending| self.ended(ending, time)).iter().sum::<f64>(),
        )
    }

    /// The same, less those that have reached another limit.
    pub fn within_limits(&self, time: f64) -> f64 {
        self.lit(time) * self.short_of_limits(time)
    }

    /// Its light if no LED ever failed.
    pub fn intact(&self) -> &Share {
        self.intact.as_ref().unwrap_or(&self.share)
    }

    /// The share of all lamps that would be within every limit if no part ever failed outright.
    pub fn unworn(&self, time: f64) -> f64 {
        let light = self.intact();
        significant(light.weight - light.ended[Ending::Faded as usize].at(time))
            * self.short_of_limits(time)
    }

    fn short_of_limits(&self, time: f64) -> f64 {
        self.limits.iter().map(|&limit| unreached(limit, time)).product()
    }
}

/// What rounding leaves of a difference would never fail.
fn significant(left: f64) -> f64 {
    if left > 1e-12 { left } else { 0.0 }
}

/// When the lamps of a rank reach a limit.
fn reaching(model: &Model, lives: &[Life], rank: usize, cause: Cause) -> Option<(f64, f64)> {
    let stated = model.life_spread.of(cause);
    // The early lamps of a spread reach a limit that the median lamp was not followed to.
    let median = age_of(&lives[rank], cause)
        .or_else(|| forecast(&lives[rank], cause).filter(|_| stated > 0.0))?;
    // A rank stands for the lamps between its neighbours, whose ages fill the gap between theirs.
    let neighbour = |rank: usize| age_of(lives.get(rank)?, cause).filter(|&age| age > 0.0);
    let ratio = neighbour(rank + 1).zip(neighbour(rank.wrapping_sub(1))).map(|(a, b)| a / b);
    Some((median, stated.hypot(ratio.map_or(0.0, |ratio| 0.5 * ratio.ln() / 6.0_f64.sqrt()))))
}

/// The share of lamps that have yet to reach a limit, whose age is lognormal.
pub(super) fn unreached(limit: Option<(f64, f64)>, time: f64) -> f64 {
    match limit {
        Some((median, deviation)) if deviation > 0.0 && time > 0.0 => {
            normal_below((median / time).ln() / deviation)
        }
        Some((median, _)) => f64::from(time < median),
        None => 1.0,
    }
}
