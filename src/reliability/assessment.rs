//! The figures of a population: lives, shares of each cause, importances and sensitivities.

use super::exposure::{Change, TEMPERATURE_CHANGE};
use super::history::FURTHEST;
use super::outcome::PhaseOutcome;
use super::population::{self, Population, Rank};
use super::structure::{Repeats, Structure};
use super::survival::{self, MAX_TIME, Survival};
use super::{Behaviour, CauseShare, Glance, Model, Moment, Outcome, PartOutcome, Place};
use crate::cosim::Cause;
use crate::error::{Diagnostic, Result};
use crate::units::{self, Dimension};

/// How far the traced curve may lie from the true one.
const TOLERANCE: f64 = 1e-4;
const CURVE_INTERVALS: u32 = 200;
/// The curve is shown until this share has failed.
const SHOWN_UNTIL: f64 = 0.98;
/// A probability below this moves no answer.
const SLIGHT: f64 = 0.01;

/// The survival at one time, without the work of the other figures.
pub(crate) fn glance(model: &Model, at: f64) -> Result<Glance> {
    let population = Population::new(model, at)?;
    Ok(Glance {
        survival: population.survival(at),
        last_string_light: population.last_string_light,
    })
}

pub(crate) fn assess(model: &Model, at: f64) -> Result<Outcome> {
    let lamps = Population::new(model, at)?;
    let survival = |time| lamps.survival(time);
    // A sampled curve is rough, and there is nothing to learn from its roughness.
    let noise = lamps.samples.map_or(0.0, |samples| 2.0 / samples as f64);
    let traced = Survival::trace(&survival, TOLERANCE.max(noise));
    let life = |failed: &dyn Fn(f64) -> f64, share| {
        survival::life(&|time| 1.0 - failed(time), share, model.horizon)
    };
    let (causes, part_shares) = causes(&lamps, &traced, at);
    let independent =
        has_repeats(model).then(|| population::structure(model, Repeats::Independent));
    let independent = independent.transpose()?;
    let changed =
        |hotter| survival_with(&lamps, at, 0..model.components.len(), Change { hotter, pace: 1.0 });
    let window = if lamps.samples.is_some() || lamps.ranks.len() > 1 { 0.02 } else { 1e-4 };
    Ok(Outcome {
        survival: survival(at),
        hazard: survival::hazard(&survival, at, window),
        mean_life: traced.mean,
        mean_service: traced.area_until(at, survival(at)),
        lives: [0.01, 0.1, 0.5].map(|share| survival::life(&survival, share, model.horizon)),
        faded: (model.counted.fading && model.lamp.is_some()).then(|| lamps.faded(at)),
        faded_lives: [0.1, 0.5].map(|share| life(&|time| lamps.faded(time), share)),
        abrupt: lamps.abrupt(at),
        abrupt_lives: [0.1, 0.5].map(|share| life(&|time| lamps.abrupt(time), share)),
        independent: independent.as_ref().map(|structure| survival_as(&lamps, structure, at)),
        by_temperature: [changed(-TEMPERATURE_CHANGE)?, changed(TEMPERATURE_CHANGE)?],
        samples: lamps.samples,
        curve: curve(&lamps, independent.as_ref(), at),
        causes,
        parts: parts(&lamps, &part_shares, at)?,
        phases: phases(&lamps, at),
        chain_states: chain_states(&lamps, at)?,
        warnings: warnings(&lamps),
        array_states: lamps.array_states,
        trace: traced.points,
    })
}

fn has_repeats(model: &Model) -> bool {
    let mut mentions: Vec<usize> =
        model.phases.iter().flat_map(|phase| phase.needs.parts()).collect();
    mentions.sort_unstable();
    mentions.windows(2).any(|pair| pair[0] == pair[1])
}

/// The survival under another structure of the same parts.
fn survival_as(lamps: &Population<'_>, structure: &Structure, time: f64) -> f64 {
    lamps.survival_if(time, &|rank| structure.survival(&rank.system.standing(time)))
}

/// The survival with some components changed.
fn survival_with(
    lamps: &Population<'_>,
    at: f64,
    changed: std::ops::Range<usize>,
    change: Change,
) -> Result<f64> {
    let mut survival = 0.0;
    for rank in &lamps.ranks {
        let mut standing = rank.system.standing(at);
        for index in changed.clone() {
            standing[index] = rank.system.changed(index, at, change)?;
        }
        survival += rank.within_limits(at) * lamps.structure.survival(&standing);
    }
    Ok(survival.min(1.0))
}

fn curve(lamps: &Population<'_>, independent: Option<&Structure>, at: f64) -> Vec<Moment> {
    let over = survival::life(&|time| lamps.survival(time), SHOWN_UNTIL, MAX_TIME);
    let end = over.unwrap_or(f64::INFINITY).min(lamps.model.horizon).max(at).max(1.0) * 1.05;
    let interval = end / f64::from(CURVE_INTERVALS);
    let mut moments: Vec<Moment> = Vec::new();
    for time in (0..=CURVE_INTERVALS).map(|index| f64::from(index) * interval) {
        let before = moments.last().map(|moment| moment.survival);
        let survival = lamps.survival(time).min(before.unwrap_or(1.0));
        moments.push(Moment {
            time,
            survival,
            hazard: before
                .filter(|_| survival > 1e-9)
                .map(|before| (before / survival).ln() / interval),
            faded: lamps.faded(time),
            abrupt: lamps.abrupt(time),
            independent: independent.map(|structure| survival_as(lamps, structure, time)),
        });
    }
    moments
}

/// Every cause that ends any life, and each component's share of all failures.
fn causes(lamps: &Population<'_>, traced: &Survival, at: f64) -> (Vec<CauseShare>, Vec<f64>) {
    let mut times: Vec<f64> = traced.points.iter().map(|point| point.0).collect();
    let asked = times.partition_point(|&time| time < at);
    times.insert(asked, at);
    let losses = lamps.losses(&times);
    let ever = &losses[losses.len() - 1];
    let total = ever.iter().sum::<f64>().max(f64::MIN_POSITIVE);

    let parts = lamps.model.components.iter().map(|part| (part.name.clone(), "sudden"));
    let light = [
        ("fading", Cause::Fading.key()),
        ("light lost to failed LEDs", "led_failures"),
        ("loss of all LEDs", "array_dark"),
    ];
    let limits = lamps.limits.iter().map(|&cause| match (cause, &lamps.model.lamp) {
        (Cause::WearOut(index), Some(lamp)) => {
            (format!("wear-out of {}", lamp.mechanisms[index].name), cause.key())
        }
        _ => (cause.key().replace('_', " "), cause.key()),
    });
    let names = parts.chain(light.map(|(name, kind)| (name.to_owned(), kind))).chain(limits);
    let each = names.zip(ever.iter().zip(&losses[asked]));
    let mut causes: Vec<_> = each
        .map(|((name, kind), (ever, &failed))| CauseShare {
            name,
            kind,
            share: ever / total,
            failed,
        })
        .collect();
    let shares = causes.iter().map(|cause| cause.share).collect();
    causes.retain(|cause| cause.share > 0.0);
    causes.sort_by(|a, b| b.share.total_cmp(&a.share));
    (causes, shares)
}

/// The standing of parts that each work, in full, with one probability.
fn all_at(model: &Model, survival: f64) -> Vec<Vec<f64>> {
    model.components.iter().map(|part| vec![survival; part.levels().len() - 1]).collect()
}

fn parts(lamps: &Population<'_>, shares: &[f64], at: f64) -> Result<Vec<PartOutcome>> {
    let model = lamps.model;
    let structural = lamps.structure.importance(&all_at(model, 0.5));
    let mut means = vec![(0.0, 0.0); model.components.len()];
    for Rank { share, system, .. } in &lamps.ranks {
        let standing = system.standing(at);
        for (index, importance) in lamps.structure.importance(&standing).into_iter().enumerate() {
            means[index].0 += share.weight * standing[index][0];
            means[index].1 += share.weight * importance;
        }
    }
    let mut parts = Vec::new();
    for (index, (component, (survival, birnbaum))) in model.components.iter().zip(means).enumerate()
    {
        let changed =
            |hotter, pace| survival_with(lamps, at, index..index + 1, Change { hotter, pace });
        let risks: Vec<usize> = match &component.behaviour {
            Behaviour::Binary { risks, .. } => risks.iter().map(|risk| risk.0).collect(),
            Behaviour::Chain(states) => {
                states.transitions.iter().map(|transition| transition.2).collect()
            }
        };
        let risk = risks.into_iter().find(|&risk| model.risks[risk].hazard.feels_heat());
        let temperature = risk.and_then(|risk| match model.risks[risk].place {
            Place::Stated { stress, .. } => Some(stress.temperature),
            Place::Simulated(site) => Some(
                model.lamp.as_ref()?.stress(site, &lamps.typical.as_ref()?.new.point).temperature,
            ),
        });
        parts.push(PartOutcome {
            name: component.name.clone(),
            temperature,
            duty: component.duty,
            survival: survival.min(1.0),
            share: shares[index],
            birnbaum: birnbaum.clamp(0.0, 1.0),
            structural: structural[index],
            if_doubled: changed(0.0, 0.5)?,
            if_cooler: changed(-TEMPERATURE_CHANGE, 1.0)?,
        });
    }
    parts.sort_by(|a, b| b.share.total_cmp(&a.share));
    Ok(parts)
}

fn phases(lamps: &Population<'_>, at: f64) -> Vec<PhaseOutcome> {
    let trials = lamps.structure.phases(&all_at(lamps.model, lamps.model.trial_survival));
    let each = lamps.model.phases.iter().zip(trials).map(|(phase, (trial, _))| PhaseOutcome {
        name: phase.name.clone(),
        survival: 0.0,
        mean_performance: 0.0,
        trial,
    });
    let mut phases: Vec<_> = each.collect();
    for Rank { share, system, .. } in &lamps.ranks {
        for (phase, (works, terms)) in
            phases.iter_mut().zip(lamps.structure.phases(&system.standing(at)))
        {
            phase.survival = (phase.survival + share.weight * works).min(1.0);
            phase.mean_performance += share.weight * terms.iter().map(|(g, p)| g * p).sum::<f64>();
        }
    }
    phases
}

fn chain_states(lamps: &Population<'_>, at: f64) -> Result<Vec<(String, String, f64)>> {
    let mut rows = Vec::new();
    for component in &lamps.model.components {
        let Behaviour::Chain(states) = &component.behaviour else { continue };
        let mut means = vec![0.0; states.names.len()];
        for Rank { share, system, .. } in &lamps.ranks {
            let found = system.occupancy(component, states, at)?;
            means.iter_mut().zip(found).for_each(|(mean, own)| *mean += share.weight * own);
        }
        let row =
            |(state, mean): (&String, f64)| (component.name.clone(), state.clone(), mean.min(1.0));
        rows.extend(states.names.iter().zip(means).map(row));
    }
    Ok(rows)
}

fn warnings(lamps: &Population<'_>) -> Vec<Diagnostic> {
    let Some(life) = &lamps.typical else { return Vec::new() };
    let mut warnings = life.warnings.clone();
    let (last, middle) = (life.last().time, &lamps.ranks[lamps.ranks.len() / 2]);
    let left = middle.within_limits(last) * lamps.structure.survival(&middle.system.standing(last));
    if last > 0.0 && last < FURTHEST && left > SLIGHT * middle.share.weight {
        let message = format!(
            "the lamp is far past the end of its life at {}, so its stress is held from then on",
            units::format_to(last, Dimension::TIME, 3)
        );
        warnings.push(
            Diagnostic::warning("stress_held_past_life", message)
                .help("later figures are likely to be too good"),
        );
    }
    for (risk, exposure) in lamps.model.risks.iter().zip(&middle.system.exposures) {
        if let (Place::Simulated(site), Some(lamp), true) = (
            risk.place,
            &lamps.model.lamp,
            risk.hazard.rate.reference > 0.0 && exposure.rate(0.0) == 0.0,
        ) {
            let name = &lamp.parts[site.part].name;
            let message = format!(
                "a hazard of `{name}` is zero, as its law needs a stress that the part does not feel"
            );
            warnings.push(
                Diagnostic::warning("hazard_without_stress", message)
                    .help("a part outside the netlist has no voltage or current"),
            );
        }
    }
    if let Some(samples) = lamps.samples.filter(|&samples| 0.5 / (samples as f64).sqrt() > SLIGHT) {
        let message = format!("the array is so large that only {samples} lamps were drawn");
        warnings.push(
            Diagnostic::warning("few_array_samples", message)
                .help("see the standard error beside the survival"),
        );
    }
    warnings
}
