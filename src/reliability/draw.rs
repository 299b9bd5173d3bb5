//! The fate of one lamp of a lot, drawn from the laws that a population integrates.

use super::cohort::Cohort;
use super::light::{ENDINGS, Ending, Share};
use super::structure::{Repeats, Structure};
use super::{Failure, Model, survival};
use crate::error::Result;
use crate::numerics::normal_score;

/// Sudden failures are told apart over this share of the age at which one strikes.
const INSTANT: f64 = 1e-6;

/// What is drawn for every lamp of one design.
pub(crate) struct Lottery {
    structure: Structure,
}

/// Ages are in burning seconds, and within the horizon.
pub(crate) struct Drawn {
    pub end: Option<(f64, Failure)>,
    /// When it would have worn out, had no part failed outright.
    pub worn: Option<f64>,
}

impl Lottery {
    pub fn new(nominal: &Model) -> Result<Self> {
        Ok(Self { structure: nominal.structure(Repeats::SamePart)? })
    }

    /// `cohort` is a single lamp of `model`. It fails outright when `frailty`, a share between 0
    /// and 1, of lamps with its stress would have. `uniform` supplies all further chance.
    pub fn draw(
        &self,
        model: &Model,
        cohort: &Cohort,
        frailty: f64,
        uniform: &mut dyn FnMut() -> f64,
    ) -> Drawn {
        let weights: Vec<f64> = cohort.ranks.iter().map(|rank| rank.share.weight).collect();
        let rank = &cohort.ranks[pick(&weights, uniform())];
        let limits = model.limits().into_iter().zip(&rank.limits).filter_map(|(cause, limit)| {
            let (score, (median, deviation)) = (normal_score(uniform()), (*limit)?);
            Some((
                median * (score * deviation).exp(),
                Failure::at_limit(cause, model.lamp.as_ref()),
            ))
        });
        let mut ends: Vec<(f64, Failure)> = limits.collect();
        let light = |share: &Share, ending: Ending| share.ended[ending as usize].start();
        let faded = cohort.ranks.iter().find_map(|rank| light(rank.intact(), Ending::Faded));
        let worn = ends.iter().map(|end| end.0).chain(faded).reduce(f64::min);
        ends.extend(ENDINGS.iter().filter_map(|&it| Some((light(&rank.share, it)?, it.failure()))));

        let working = |time| self.structure.survival(&rank.system.standing(time));
        let until = ends.iter().map(|end| end.0).fold(model.horizon, f64::min);
        if let Some(time) = survival::life(&working, frailty, until) {
            let before = if time > 0.0 { time * (1.0 - INSTANT) } else { -1.0 };
            let [before, after] = [before, time].map(|time| rank.system.standing(time));
            let part = pick(&self.structure.losses(&before, &after), uniform());
            ends.extend(model.components.get(part).map(|it| (time, Failure::sudden(&it.name))));
        }
        let end = ends.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        Drawn {
            end: end.filter(|end| end.0 <= model.horizon),
            worn: worn.filter(|&age| age <= model.horizon),
        }
    }
}

/// An index, with a chance in proportion to its weight.
fn pick(weights: &[f64], uniform: f64) -> usize {
    let mut left = uniform * weights.iter().map(|weight| weight.max(0.0)).sum::<f64>();
    let passes = |weight: &f64| {
        left -= weight.max(0.0);
        left < 0.0
    };
    weights.iter().position(passes).unwrap_or(0)
}
