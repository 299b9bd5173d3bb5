//! Which inputs matter to the life.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::scale::{Scale, hours};
use super::subject::{self, Subject, within};
use super::{Answer, Notes, SurfaceUse};
use crate::context::Context;
use crate::error::{Diagnostic, Error, Result};
use crate::explore::lot::MAX_SAMPLES;
use crate::explore::montecarlo::Sampling;
use crate::explore::sensitivity::{Effect, Ranking, Shares, rank, shares};
use crate::numerics::Estimate;
use crate::study::role::Role;
use crate::units::display::Unit;
use crate::units::number::{count, counted};
use crate::units::{self, Dimension, HOUR};

/// The options of [`sensitivity`].
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SensitivityOptions {
    /// How far each input moves either way. A temperature moves 1 K for each percent. The default
    /// is `5%`.
    pub step: String,
    /// Lamps for each tolerance, for the shares of variance; 0 leaves those out. The default is
    /// 1,000.
    pub samples: usize,
    /// Picks the lamps: the same seed gives the same ones. The default is 1.
    pub seed: u64,
    /// What ages: `led`, `driver`, `both`, `uncoupled`, or one of the study's own scenarios. By
    /// default, the one that the study is under.
    pub scenario: Option<String>,
    /// How many threads to use. By default, one for each core.
    pub threads: Option<usize>,
    /// Solves every circuit in full, with no reduced model of the driver.
    pub no_surface: bool,
}

impl Default for SensitivityOptions {
    fn default() -> Self {
        Self {
            step: "5%".into(),
            samples: 1000,
            seed: 1,
            scenario: None,
            threads: None,
            no_surface: false,
        }
    }
}

/// The inputs of a study, ranked by their effect on its life.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SensitivityResult {
    /// What every life here is: `life` for that of the nominal lamp, or `b10` for the population's
    /// B10 under every cause, if the study has hazards or spreads.
    pub measure: String,
    /// That life, with the study's own values.
    pub life_h: f64,
    /// The life of the nominal lamp, in which no part fails outright.
    pub wear_out_life_h: Option<f64>,
    /// The share by which each input moves.
    pub step: f64,
    /// The keys whose value is zero, which no share moves.
    pub zero_inputs: Vec<String>,
    /// Design choices and conditions, then the laws of the parts; the strongest of each first.
    pub inputs: Vec<RankedInput>,
    /// The points at which laws are stated, such as the temperature `at` which a rate holds.
    pub reference_inputs: Vec<RankedInput>,
    /// If the study has tolerances: their shares of the variance of life, the largest first.
    pub indices: Vec<VarianceShare>,
    /// The lamps solved for those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub samples: Option<usize>,
    /// Those with no solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failed_solves: Option<usize>,
    /// How their circuits were solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub surface: Option<SurfaceUse>,
    #[serde(skip)]
    pub(crate) ranking: Arc<Ranking>,
    #[serde(skip)]
    pub(crate) subject: Subject,
}

/// What one input does on its own. A side that has no solution or is out of range is `None`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RankedInput {
    /// Its key in the study.
    pub key: String,
    /// Its value, for people.
    pub shown: String,
    /// Its value, in `unit`.
    pub value: f64,
    /// One step down.
    pub lowered: Option<f64>,
    /// One step up.
    pub raised: Option<f64>,
    /// The SI unit of those.
    pub unit: String,
    /// The life one step down, if that is within the horizon.
    pub life_lowered_h: Option<f64>,
    /// The life one step up, likewise.
    pub life_raised_h: Option<f64>,
    /// The fraction by which one step up changes the life, as the mean of both sides.
    pub life_change: Option<f64>,
    /// What it is to a designer.
    pub role: Role,
}

/// One tolerance's share of the variance of life in a lot.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct VarianceShare {
    /// Its key, or those of correlated values. `chance` stands for sudden failures and spreads.
    pub key: String,
    /// The share that it causes alone.
    pub first_order: f64,
    /// The 95 % margin of that.
    pub first_order_margin: Option<f64>,
    /// The share with its interactions.
    pub total: f64,
    /// The 95 % margin of that.
    pub total_margin: Option<f64>,
}

/// Moves each number of a study on its own, and ranks them by their effect on the life.
pub fn sensitivity(
    study: &crate::Study,
    options: &SensitivityOptions,
    context: &Context,
) -> Result<Answer<SensitivityResult>> {
    Answer::of(context, |notes| {
        let &SensitivityOptions { samples, seed, no_surface, .. } = options;
        let step = units::parse(&options.step, Dimension::FRACTION).ok();
        let step = step.filter(|step| (1e-3..=0.5).contains(step)).ok_or_else(|| {
            Error::input("‹step› must be from 0.1 % to 50 %").help("write it as in ‹step=5%›")
        })?;
        within("samples", samples, 0..=MAX_SAMPLES)?;
        if (1..10).contains(&samples) {
            return Err(
                Error::input("shares of variance need 10 samples at least").help("raise ‹samples›")
            );
        }
        let study =
            subject::lamp_study(study, &options.scenario, notes)?.solved_in_full(no_surface);
        notes.warn_all(study.unused_by(crate::study::Question::Ranking));
        let workers = subject::workers(options.threads, context)?;
        let has_spread = samples > 0 && !study.root()["tolerances"].items().is_empty();
        let sampling = Sampling { samples, seed, at: None };
        let shares = has_spread.then(|| shares(&study, &sampling, &workers)).transpose()?;
        let ranking = rank(&study, step, seed, &workers)?;
        let tolerances = &study.root()["tolerances"];
        if samples == 0 && !ranking.is_b10 && !tolerances.items().is_empty() {
            let message = "this analysis does not use `tolerances`, since it has no samples";
            let warning = Diagnostic::warning("keys_not_used", message).at(tolerances.location());
            notes.warn(warning.help("raise ‹samples›"));
        }
        notes.summary(summary(&ranking, shares.as_ref()));
        warn_of_steps(&ranking, notes);
        let surface = shares.as_ref().map(|shares| {
            warn_of_lamps(shares, notes);
            SurfaceUse::of(&shares.surface, shares.by_surface, &shares.surface_errors, notes)
        });
        let rows = |effects: &[Effect]| effects.iter().map(|it| ranked(it, ranking.life)).collect();
        let indices =
            shares.iter().flat_map(|shares| &shares.groups).map(|(keys, indices)| VarianceShare {
                key: keys.join(" + "),
                first_order: indices.first_order.value,
                first_order_margin: margin(indices.first_order),
                total: indices.total.value,
                total_margin: margin(indices.total),
            });
        Ok(SensitivityResult {
            measure: if ranking.is_b10 { "b10" } else { "life" }.into(),
            life_h: ranking.life / HOUR,
            wear_out_life_h: hours(ranking.wear_out),
            step,
            zero_inputs: ranking.zeros.clone(),
            inputs: rows(&ranking.effects),
            reference_inputs: rows(&ranking.references),
            indices: indices.collect(),
            samples: shares.as_ref().map(|shares| shares.lamps),
            failed_solves: shares.as_ref().map(|shares| shares.unsolved),
            surface,
            ranking: Arc::new(ranking),
            subject: Subject::of(&study),
        })
    })
}

fn ranked(effect: &Effect, life: f64) -> RankedInput {
    let Effect { input, sides, role, .. } = effect;
    let [lowered, raised] = sides.map(|side| Some(side?.value));
    let [life_lowered_h, life_raised_h] =
        sides.map(|side| hours(side.filter(|it| it.has_ended).map(|it| it.age)));
    RankedInput {
        key: input.key.clone(),
        shown: Scale::of(input.dimension).show(input.value),
        value: input.value,
        lowered,
        raised,
        unit: input.dimension.si_unit.into(),
        life_lowered_h,
        life_raised_h,
        life_change: effect.change(life),
        role: *role,
    }
}

/// Rounded up to the 0.1 % that the shares are shown to.
fn margin(estimate: Estimate) -> Option<f64> {
    estimate.interval.map(|(low, high)| (500.0 * (high - low)).ceil() / 1000.0)
}

fn summary(ranking: &Ranking, shares: Option<&Shares>) -> String {
    let life = format!(
        "{} of {}",
        if ranking.is_b10 { "B10" } else { "life" },
        Unit::Life.show(ranking.life)
    );
    let is_solved = |effect: &&Effect| effect.failure.is_none() && effect.reach(ranking.life) > 0.0;
    let mut text = match ranking.effects.iter().find(is_solved) {
        None => format!("No input changes the {life}."),
        Some(Effect { input, sides, role, .. }) => {
            let among = if *role == Role::Law {
                "The"
            } else {
                "Of the design choices and conditions, the"
            };
            let mut text = format!("{among} {life} depends most on {}", input.key);
            // Where another cause caps the gain, the loss on the other side is what tells.
            let best = sides.iter().flatten().max_by(|a, b| a.age.total_cmp(&b.age));
            let worst = sides.iter().flatten().min_by(|a, b| a.age.total_cmp(&b.age));
            if let Some(best) = best.filter(|best| best.age > 1.005 * ranking.life).or(worst) {
                let [from, to] =
                    [input.value, best.value].map(|si| Scale::of(input.dimension).show(si));
                let over = if best.has_ended { "" } else { "over " };
                text +=
                    &format!(": {to} in place of {from} gives {over}{}", Unit::Life.show(best.age));
            }
            text + "."
        }
    };
    if let Some((keys, indices)) = shares.and_then(|shares| shares.groups.first()) {
        let share = Unit::Percent.show_to(indices.total.value.min(1.0), 2);
        text += &format!(
            " Of the variance of life in a lot, {share} involves {}.",
            keys.join(" with ")
        );
    }
    text
}

fn warn_of_steps(ranking: &Ranking, notes: &mut Notes) {
    notes.warn_all(ranking.warnings.iter().cloned());
    for Effect { input, sides, failure, .. } in &ranking.effects {
        let key = &input.key;
        if let Some(failure) = failure {
            let message = format!("one step in `{key}` leaves no solution: {failure}");
            notes.warn(Diagnostic::warning("unsolved_step", message));
        }
        if sides.iter().flatten().any(|side| !side.has_ended) {
            let message = format!(
                "one step in `{key}` takes the life past the horizon, which understates its effect"
            );
            notes.warn(
                Diagnostic::warning("step_past_horizon", message)
                    .help("lengthen `simulation.horizon`"),
            );
        }
    }
}

fn warn_of_lamps(shares: &Shares, notes: &mut Notes) {
    if shares.unsolved > 0 {
        let lamps = counted(shares.unsolved, "lamp");
        let message = format!("{lamps} could not be solved, and count as having no life");
        let remedy = "`lampwear montecarlo` shows such lamps with their inputs";
        notes.warn(Diagnostic::warning("unsolved_lamps", message).help(remedy));
    }
    if shares.survivors > 0 {
        let lamps = count(shares.survivors);
        let message =
            format!("{lamps} of the lamps outlast the horizon, and count as ending there");
        notes.warn(
            Diagnostic::warning("lamps_past_horizon", message)
                .help("lengthen `simulation.horizon`"),
        );
    }
}
