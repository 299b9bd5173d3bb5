//! All lamps of one design, with every cause of failure competing.
//!
//! Within one rank of brightness the causes are independent. Between ranks they are not: a dim
//! lamp fades early, and its extra heat also kills its driver early.

use super::array::{Array, ArrayState, Layout, Walk};
use super::history::{self, Watched, age_of};
use super::light::{self, ENDINGS, Ending, Light, Share};
use super::structure::{Repeats, Structure};
use super::system::System;
use super::{Component, Model};
use crate::cosim::{Cause, Coupler, Lamp, Life};
use crate::error::Result;
use crate::numerics::normal_below;

/// The lamps of one rank of brightness.
pub(super) struct Rank<'a> {
    pub share: Share,
    pub system: System<'a>,
    /// For each of the population's limits: the median age at which it is reached, if it is,
    /// and the standard deviation of that age's logarithm.
    limits: Vec<Option<(f64, f64)>>,
}

pub(super) struct Population<'a> {
    pub model: &'a Model,
    pub structure: Structure,
    pub ranks: Vec<Rank<'a>>,
    /// The limits other than light that end a life.
    pub limits: Vec<Cause>,
    /// The life of the middle rank.
    pub typical: Option<Life>,
    /// How many lamps were drawn, if any were.
    pub samples: Option<usize>,
    pub array_states: Vec<ArrayState>,
    pub last_string_light: Option<f64>,
}

impl<'a> Population<'a> {
    /// `at` is the time for which an array's states are wanted.
    pub fn new(model: &'a Model, at: f64) -> Result<Self> {
        let structure = structure(model, Repeats::SamePart)?;
        let watched = model.lamp.as_ref().map(|lamp| Watched::new(model, lamp));
        let mut lives =
            watched.as_ref().map_or(Ok(Vec::new()), |watched| follow(model, watched))?;
        let scores = light::ranks(model);
        let mut systems = Vec::new();
        for rank in 0..scores.len() {
            let exposures = history::exposures(model, watched.as_ref().zip(lives.get(rank)));
            systems.push(System::new(&model.components, exposures)?);
        }

        let (light, middle) = (Light::new(model, &lives), scores.len() / 2);
        let (mut array_states, mut last_string_light) = (Vec::new(), None);
        let (shares, samples) = match watched.filter(|_| !model.array.is_empty()) {
            None => light.shares(None)?,
            Some(watched) => {
                let layout = Layout::new(model, &watched, &lives[middle], scores[middle]);
                let mut array = Array::new(&layout);
                last_string_light = array.light_of_last_string();
                let chain = match &lives[middle].steps[..] {
                    [ageless] => array.as_chain(ageless.maintenance, light.limit, at)?,
                    _ => None,
                };
                if let Some(chain) = chain {
                    array_states = chain.states;
                    let ended = [Default::default(), chain.dim, chain.dark];
                    (vec![Share { weight: 1.0, ended }], None)
                } else {
                    light.shares(Some(Walk::new(
                        &mut array,
                        &light.ages,
                        &systems[middle].exposures,
                    )))?
                }
            }
        };

        let mut limits = model.lamp.as_ref().map_or(Vec::new(), Lamp::causes);
        limits.retain(|&cause| cause != Cause::Fading && model.counted.includes(cause));
        let ranks = shares.into_iter().zip(systems).enumerate().map(|(rank, (share, system))| {
            let limits = limits.iter().map(|&cause| reaching(model, &lives, rank, cause)).collect();
            Rank { share, system, limits }
        });
        let ranks = ranks.collect();
        let typical = (!lives.is_empty()).then(|| lives.swap_remove(middle));
        Ok(Self {
            model,
            structure,
            ranks,
            limits,
            typical,
            samples,
            array_states,
            last_string_light,
        })
    }

    pub fn survival(&self, time: f64) -> f64 {
        self.survival_if(time, &|rank| self.working(rank, time))
    }

    /// The survival if `working` gave each rank's chance of no sudden failure.
    pub fn survival_if(&self, time: f64, working: &dyn Fn(&Rank<'_>) -> f64) -> f64 {
        let each = self.ranks.iter().map(|rank| match rank.within_limits(time) {
            left if left > 0.0 => left * working(rank),
            _ => 0.0,
        });
        each.sum::<f64>().clamp(0.0, 1.0)
    }

    /// The share that would have failed abruptly if nothing else ended a life.
    pub fn abrupt(&self, time: f64) -> f64 {
        let lit = |rank: &Rank<'_>| rank.share.weight - rank.ended(Ending::Dark, time);
        let working = self.ranks.iter().map(|rank| lit(rank) * self.working(rank, time));
        (1.0 - working.sum::<f64>()).clamp(0.0, 1.0)
    }

    /// The share that would be too dim if nothing else ended a life.
    pub fn faded(&self, time: f64) -> f64 {
        let dim =
            |rank: &Rank<'_>| rank.ended(Ending::Faded, time) + rank.ended(Ending::Dimmed, time);
        self.ranks.iter().map(dim).sum::<f64>().min(1.0)
    }

    fn working(&self, rank: &Rank<'_>, time: f64) -> f64 {
        self.structure.survival(&rank.system.standing(time))
    }

    /// For each of the rising `times`, the share of all lamps that each cause has taken. The
    /// causes are the components, then the [`ENDINGS`], then the limits. Times must be close.
    pub fn losses(&self, times: &[f64]) -> Vec<Vec<f64>> {
        let parts = self.model.components.len();
        let mut taken = vec![vec![0.0; parts + ENDINGS.len() + self.limits.len()]; times.len()];
        for rank in &self.ranks {
            let moment = |time: f64| {
                let standing = rank.system.standing(time);
                let mut factors = vec![self.structure.survival(&standing), rank.lit(time)];
                factors.extend(rank.limits.iter().map(|&limit| unreached(limit, time)));
                (time, standing, factors)
            };
            let mut before = moment(-1.0);
            let mut so_far = vec![0.0; taken[0].len()];
            for (&time, taken) in times.iter().zip(&mut taken) {
                let after = moment(time);
                let lost = before.2.iter().product::<f64>() - after.2.iter().product::<f64>();
                if lost > 0.0 {
                    // Each cause's part of its own factor's fall, relative to that factor.
                    let middle = |factor: usize| 0.5 * (before.2[factor] + after.2[factor]);
                    let sudden = self.structure.losses(&before.1, &after.1);
                    let light = ENDINGS
                        .map(|ending| rank.ended(ending, time) - rank.ended(ending, before.0));
                    let limits = (2..after.2.len())
                        .map(|factor| (before.2[factor] - after.2[factor], factor));
                    let falls = sudden.into_iter().map(|fall| (fall, 0));
                    let falls = falls.chain(light.map(|fall| (fall, 1))).chain(limits);
                    let hazards: Vec<f64> =
                        falls.map(|(fall, factor)| fall.max(0.0) / middle(factor)).collect();
                    let total = hazards.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                    so_far
                        .iter_mut()
                        .zip(hazards)
                        .for_each(|(sum, hazard)| *sum += lost * (hazard / total));
                }
                taken.iter_mut().zip(&so_far).for_each(|(all, own)| *all += own);
                before = after;
            }
        }
        taken
    }
}

impl Rank<'_> {
    fn ended(&self, ending: Ending, time: f64) -> f64 {
        if time < 0.0 { 0.0 } else { self.share.ended[ending as usize].at(time) }
    }

    /// The share of all lamps that are of this rank and give enough light.
    fn lit(&self, time: f64) -> f64 {
        let left =
            self.share.weight - ENDINGS.map(|ending| self.ended(ending, time)).iter().sum::<f64>();
        // What rounding leaves of the difference would never fail.
        if left > 1e-12 { left } else { 0.0 }
    }

    /// The same, less those that have reached another limit.
    pub fn within_limits(&self, time: f64) -> f64 {
        self.lit(time) * self.limits.iter().map(|&limit| unreached(limit, time)).product::<f64>()
    }
}

pub(super) fn structure(model: &Model, repeats: Repeats) -> Result<Structure> {
    let levels: Vec<_> = model.components.iter().map(Component::levels).collect();
    Structure::new(&levels, &model.phases, repeats)
}

/// The life of each rank. A lamp between two ranks needs both until the brighter has faded.
fn follow(model: &Model, watched: &Watched) -> Result<Vec<Life>> {
    let mut coupler = Coupler::new(&watched.lamp);
    let mut lives: Vec<Life> = Vec::new();
    for score in light::ranks(model).into_iter().rev() {
        let brighter = lives.last().filter(|_| model.counted.fading);
        let needed =
            brighter.map_or(0.0, |life| age_of(life, Cause::Fading).unwrap_or(f64::INFINITY));
        lives.push(watched.follow(model, &mut coupler, score, needed)?);
    }
    lives.reverse();
    Ok(lives)
}

/// When the lamps of a rank reach a limit.
fn reaching(model: &Model, lives: &[Life], rank: usize, cause: Cause) -> Option<(f64, f64)> {
    let median = age_of(&lives[rank], cause)?;
    let spread = &model.life_spread;
    let stated = if cause == Cause::ColourShift { spread.colour_shift } else { spread.driver };
    // A rank stands for the lamps between its neighbours, whose ages fill the gap between theirs.
    let neighbour = |rank: usize| age_of(lives.get(rank)?, cause).filter(|&age| age > 0.0);
    let ratio = neighbour(rank + 1).zip(neighbour(rank.wrapping_sub(1))).map(|(a, b)| a / b);
    Some((median, stated.hypot(ratio.map_or(0.0, |ratio| 0.5 * ratio.ln() / 6.0_f64.sqrt()))))
}

/// The share of lamps that have yet to reach a limit, whose age is lognormal.
fn unreached(limit: Option<(f64, f64)>, time: f64) -> f64 {
    match limit {
        Some((median, deviation)) if deviation > 0.0 && time > 0.0 => {
            normal_below((median / time).ln() / deviation)
        }
        Some((median, _)) => f64::from(time < median),
        None => 1.0,
    }
}
