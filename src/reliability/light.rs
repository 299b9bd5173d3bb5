//! When lamps run out of light, through random decay and failed LEDs together.
//!
//! The co-simulation follows a few *ranks* of lamp, each a fixed number of standard deviations
//! from the mean light. Many more lamps are drawn here and interpolated between those ranks.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::array::Walk;
use super::curve::Curve;
use super::failure::{ARRAY_DARK, LED_FAILURES};
use super::history::age_of;
use super::{Failure, LumenSpread, Model};
use crate::cosim::{Cause, Life};
use crate::error::{Error, Result};
use crate::numerics::normal_score;

/// Ranks lie this far apart, and this many to either side of the mean.
const RANK_SPACING: f64 = 2.0 / 3.0;
const RANKS_EACH_SIDE: i32 = 6;
/// One cohort of many has a single rank to either side, this far off.
const WIDE_SPACING: f64 = 2.0;
/// Lamps that are evenly spread over the ranks, and lamps that are drawn at random.
const STRATA: u32 = 1 << 12;
const SAMPLES: u32 = 1 << 14;
/// Sampling a large array stops early, but not before this many lamps.
const FEWEST_SAMPLES: usize = 100;
/// Each interval of age ends this much later than it starts: for lamps that are evenly spread,
/// and for lamps drawn at random, whose scatter hides a coarser step.
const FINE_GROWTH: f64 = 1.01;
const COARSE_GROWTH: f64 = 1.05;
const SEED: u64 = 70;

/// How a lamp's light ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Faded,
    /// An LED's failure took the light under the limit.
    Dimmed,
    Dark,
}

pub(super) const ENDINGS: [Ending; 3] = [Ending::Faded, Ending::Dimmed, Ending::Dark];

impl Ending {
    pub fn failure(self) -> Failure {
        Failure::parse(match self {
            Self::Faded => Cause::Fading.key(),
            Self::Dimmed => LED_FAILURES,
            Self::Dark => ARRAY_DARK,
        })
    }
}

/// How many lamps are drawn, where chance has a part in their light.
#[derive(Debug, Clone, Copy)]
pub(super) enum Draws {
    Many,
    /// Each has a stream of its own, so that it has the same luck in two designs.
    Few {
        count: usize,
        seed: u64,
    },
}

/// The lamps that one rank stands for.
#[derive(Debug, Clone, Default)]
pub(super) struct Share {
    /// Their share of all lamps.
    pub weight: f64,
    /// The share of all lamps that are among them and have met each of the [`ENDINGS`].
    pub ended: [Curve; 3],
}

impl Share {
    pub fn scale(&mut self, factor: f64) {
        self.weight *= factor;
        self.ended.iter_mut().for_each(|curve| curve.scale(factor));
    }
}

/// The ranks to follow.
pub(super) struct Ranks {
    /// From the dimmest. Sharing a lamp between two ranks adds h²/6 to the variance, so they are
    /// drawn in by as much.
    pub scores: Vec<f64>,
    /// Between the lamps that they stand for.
    spacing: f64,
}

impl Ranks {
    pub fn new(model: &Model, is_whole: bool) -> Self {
        let (spacing, reach) =
            if is_whole { (RANK_SPACING, RANKS_EACH_SIDE) } else { (WIDE_SPACING, 1) };
        if model.lumen_spread.is_none() || model.score.is_some() {
            return Self { scores: vec![model.score.unwrap_or(0.0)], spacing };
        }
        let drawn_in = spacing / (1.0 + spacing * spacing / 6.0).sqrt();
        Self { scores: (-reach..=reach).map(|rank| f64::from(rank) * drawn_in).collect(), spacing }
    }
}

struct Fate {
    /// The score whose heat is most like this lamp's.
    score: f64,
    end: Option<(f64, Ending)>,
}

/// The light of the undamaged lamps of each rank.
pub(super) struct Light<'a> {
    model: &'a Model,
    lives: &'a [Life],
    scores: &'a [f64],
    spacing: f64,
    /// Zero if fading does not count.
    pub limit: f64,
    /// The start of each interval; the last has no end.
    pub ages: Vec<f64>,
    /// By age, then by rank.
    maintenance: Vec<Vec<f64>>,
}

impl<'a> Light<'a> {
    pub fn new(model: &'a Model, lives: &'a [Life], ranks: &'a Ranks) -> Self {
        let last = lives.iter().map(|life| life.last().time).fold(0.0, f64::max);
        let fades = lives.iter().filter_map(|life| age_of(life, Cause::Fading));
        let first = 0.02 * fades.filter(|&age| age > 0.0).fold(last.min(model.horizon), f64::min);
        let is_drawn = !model.array.is_empty()
            || matches!(model.lumen_spread, Some(LumenSpread::Wiener { .. }));
        let growth = if is_drawn { COARSE_GROWTH } else { FINE_GROWTH };
        let later = std::iter::successors(Some(first), |age| Some(age * growth));
        let later =
            later.take_while(|&age| age < last * growth && (is_drawn || ranks.scores.len() > 1));
        let ages: Vec<f64> = std::iter::once(0.0).chain(later).collect();
        let row = |&age: &f64| {
            lives.iter().map(|life| life.sample(age, |step| step.maintenance)).collect()
        };
        let lamp = model.lamp.as_ref().filter(|_| model.counted.fading);
        let limit = lamp.map_or(0.0, |lamp| lamp.limits.lumen_maintenance);
        Self {
            model,
            lives,
            scores: &ranks.scores,
            spacing: ranks.spacing,
            limit,
            maintenance: ages.iter().map(row).collect(),
            ages,
        }
    }

    /// Each rank's share, and the number of lamps if they were drawn at random.
    pub fn shares(
        &self,
        mut walk: Option<Walk<'_, '_>>,
        draws: Draws,
    ) -> Result<(Vec<Share>, Option<usize>)> {
        if walk.is_none() && self.scores.len() == 1 {
            let faded = self.lives.first().and_then(|life| age_of(life, Cause::Fading));
            let end = faded.filter(|_| self.limit > 0.0).map(|age| (age, Ending::Faded));
            return Ok((self.gather(vec![Fate { score: 0.0, end }], draws), None));
        }
        let is_random = walk.is_some() || (self.diffusion().is_some() && self.limit > 0.0);
        let count = match draws {
            Draws::Few { count, .. } => count as u32,
            Draws::Many if is_random => SAMPLES,
            Draws::Many => STRATA,
        };
        let mut random = ChaCha8Rng::seed_from_u64(SEED);
        let mut fates = Vec::new();
        for index in 0..count {
            if walk.as_ref().is_some_and(Walk::is_spent) {
                break;
            }
            let score = normal_score(match draws {
                // With the bits reversed, any first few lamps are evenly spread too.
                Draws::Many => {
                    let stratum = index.reverse_bits() >> (count.leading_zeros() + 1);
                    (f64::from(stratum) + 0.5) / f64::from(count)
                }
                Draws::Few { seed, .. } => {
                    random = ChaCha8Rng::seed_from_u64(seed);
                    random.set_stream(u64::from(index));
                    random.random::<f64>().max(f64::EPSILON)
                }
            });
            fates.push(if is_random || self.limit > 0.0 {
                self.fate(score, walk.as_mut(), &mut random)?
            } else {
                // The integral of a Wiener process has 3/4 of the variance of that of z·√t.
                Fate { score: score * self.diffusion().map_or(1.0, |_| 0.75_f64.sqrt()), end: None }
            });
        }
        if fates.len() < FEWEST_SAMPLES.min(count as usize) {
            return Err(Error::input(format!(
                "the array is too large: the limit on work is reached before {FEWEST_SAMPLES} lamps are drawn"
            ))
            .help("study one module of it, or let its LEDs fail open only"));
        }
        let drawn = is_random.then_some(fates.len());
        Ok((self.gather(fates, draws), drawn))
    }

    /// Per second, if the lamps wander between the ranks.
    fn diffusion(&self) -> Option<f64> {
        match self.model.lumen_spread {
            Some(LumenSpread::Wiener { diffusion }) if self.scores.len() > 1 => Some(diffusion),
            _ => None,
        }
    }

    fn maintenance(&self, age: usize, score: f64) -> f64 {
        let row = &self.maintenance[age];
        if row.len() == 1 {
            return row[0];
        }
        let place = (score - self.scores[0]) / (self.scores[1] - self.scores[0]);
        let below = (place as usize).min(row.len() - 2);
        row[below] + (place - below as f64) * (row[below + 1] - row[below])
    }

    fn fate(
        &self,
        score: f64,
        mut walk: Option<&mut Walk<'_, '_>>,
        random: &mut ChaCha8Rng,
    ) -> Result<Fate> {
        let mut path = Path::new(self, score);
        walk.iter_mut().for_each(|walk| walk.restart(random));
        let mut time = 0.0;
        for (interval, &from) in self.ages.iter().enumerate() {
            let to = self.ages.get(interval + 1).copied().unwrap_or(f64::INFINITY);
            let bright = path.lowest;
            if to.is_finite() {
                path.advance(self, interval + 1, random);
            }
            walk.as_mut().map(|walk| walk.enter(interval)).transpose()?;
            let (mut age, mut struck) = (from, false);
            loop {
                let (light, pace) = walk.as_ref().map_or((1.0, 1.0), |walk| walk.ratios());
                let level = self.limit / light;
                let faded = match path.lowest {
                    _ if light <= 0.0 => return Ok(path.ends(time, Ending::Dark)),
                    dim if dim >= level || self.limit == 0.0 => f64::INFINITY,
                    _ if bright <= level => from,
                    dim => from + (to - from) * (bright - level) / (bright - dim),
                };
                if faded <= age {
                    return Ok(path.ends(time, if struck { Ending::Dimmed } else { Ending::Faded }));
                }
                let span = (faded.min(to) - age) / pace;
                let failure =
                    walk.as_mut().map(|walk| walk.burn(span, random)).transpose()?.flatten();
                time += failure.unwrap_or(span);
                match failure {
                    Some(wait) => (age, struck) = (age + wait * pace, true),
                    None if faded.is_finite() => return Ok(path.ends(time, Ending::Faded)),
                    None => break,
                }
            }
        }
        Ok(Fate { score: path.typical_score(), end: None })
    }

    /// Shares each lamp between the ranks on either side of it.
    fn gather(&self, mut fates: Vec<Fate>, draws: Draws) -> Vec<Share> {
        let time = |fate: &Fate| fate.end.map_or(f64::INFINITY, |end| end.0);
        fates.sort_by(|a, b| time(a).total_cmp(&time(b)));
        let reach = (self.scores.len() / 2) as f64;
        let mut shares = vec![Share::default(); self.scores.len()];
        for (rank, share) in shares.iter_mut().enumerate() {
            let weight = |fate: &Fate| {
                let place = (fate.score / self.spacing).clamp(-reach, reach) + reach;
                (1.0 - (place - rank as f64).abs()).max(0.0) / fates.len() as f64
            };
            share.weight = fates.iter().map(weight).sum();
            for (curve, ending) in share.ended.iter_mut().zip(ENDINGS) {
                // Each lamp's weight is centred on its time, which turns the steps into a line.
                // Between few lamps that line would be biased, so their steps stay.
                let (mut total, mut last) = (0.0, None);
                for fate in fates.iter().filter(|fate| fate.end.is_some_and(|end| end.1 == ending))
                {
                    let weight = weight(fate);
                    if weight > 0.0 {
                        let is_step = matches!(draws, Draws::Few { .. });
                        if last.replace(time(fate)).is_none() || is_step {
                            curve.push(time(fate), total);
                        }
                        curve.push(time(fate), total + if is_step { weight } else { 0.5 * weight });
                        total += weight;
                    }
                }
                last.into_iter().for_each(|time| curve.push(time, total));
            }
        }
        shares
    }
}

/// The light of one lamp while none of its LEDs has failed.
struct Path {
    score: f64,
    now: f64,
    /// The least that it has given so far.
    lowest: f64,
    /// The integrals over age of score·√age and of √age.
    integrals: (f64, f64),
}

impl Path {
    fn new(light: &Light<'_>, score: f64) -> Self {
        let now = light.maintenance(0, score);
        Self { score, now, lowest: now, integrals: (0.0, 0.0) }
    }

    fn advance(&mut self, light: &Light<'_>, age: usize, random: &mut ChaCha8Rng) {
        let (from, to, before) = (light.ages[age - 1], light.ages[age], self.now);
        let Some(diffusion) = light.diffusion() else {
            self.now = light.maintenance(age, self.score);
            self.lowest = self.lowest.min(self.now);
            return;
        };
        let mut uniform = || random.random::<f64>().max(1e-300);
        let start = self.score * from.sqrt();
        let end = start + (to - from).sqrt() * normal_score(uniform());
        self.integrals.0 += (start + end) * (to - from);
        self.integrals.1 += (from.sqrt() + to.sqrt()) * (to - from);
        self.score = end / to.sqrt();
        self.now = light.maintenance(age, self.score);
        // The least of a Brownian bridge, so that no dip between the two ages is missed.
        let depth = (self.now - before).powi(2) - 2.0 * diffusion * (to - from) * uniform().ln();
        self.lowest = self.lowest.min(0.5 * (before + self.now - depth.sqrt()));
    }

    fn typical_score(&self) -> f64 {
        if self.integrals.1 > 0.0 { self.integrals.0 / self.integrals.1 } else { self.score }
    }

    fn ends(&self, time: f64, ending: Ending) -> Fate {
        Fate { score: self.typical_score(), end: Some((time, ending)) }
    }
}
