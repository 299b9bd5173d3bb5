//! The figures of a population: lives, shares of each cause, importances and sensitivities.

use super::cohort::Rank;
use super::exposure::{Change, TEMPERATURE_CHANGE};
use super::history::FURTHEST;
use super::outcome::PhaseOutcome;
use super::structure::{Repeats, Structure};
use super::survival::{self, MAX_TIME, Survival};
use super::{
    Age, B_SHARES, Behaviour, CauseShare, Clock, Failure, Model, Moment, Outcome, PartOutcome,
    Place, Population,
};
use crate::context::Context;
use crate::error::{Diagnostic, Result};
use crate::units::{self, Dimension, YEAR};

/// How far the traced curve may lie from the true one.
const TOLERANCE: f64 = 1e-4;
const CURVE_INTERVALS: usize = 200;
/// The intervals either side over which the hazard of lamps drawn from tolerances is averaged.
const SMOOTHING: usize = 4;
/// The curve is shown until this share has failed.
const SHOWN_UNTIL: f64 = 0.98;
/// A probability below this moves no answer.
const SLIGHT: f64 = 0.01;

/// How many calendar years of returns are given: a usual warranty's, or up to the age asked.
pub(crate) fn years_shown(at: Age, burning_share: f64) -> usize {
    ((at.burning(burning_share) / burning_share / YEAR - 1e-9).ceil() as usize).clamp(10, 50)
}

pub(crate) fn assess(lamps: &Population, at: Age, context: &Context) -> Result<Outcome> {
    let task = context.task("survival curves", Some(4));
    let (model, burning) = (&lamps.model, |time| Clock::Burning.at(time));
    // A sampled curve is rough, and there is nothing to learn from its roughness.
    let tolerance = lamps.samples.map_or(0.0, |samples| 2.0 / samples as f64).max(TOLERANCE);
    let trace = |clock: Clock| Survival::trace(&|time| lamps.survival(clock.at(time)), tolerance);
    let traced = trace(Clock::Burning);
    let calendar = model.profile.as_ref().map(|_| trace(Clock::Calendar));
    let by_calendar = calendar.as_ref().unwrap_or(&traced);
    task.advance(1)?;
    let lives = |failed: &dyn Fn(Age) -> f64| {
        let left = |time| 1.0 - failed(burning(time));
        [0.1, 0.5].map(|share| survival::life(&left, share, model.horizon))
    };
    let survival = lamps.survival(at);
    let (mean_service, (causes, part_shares)) = match at.clock {
        Clock::Burning => (traced.area_until(at.seconds, survival), causes(lamps, &traced, at)),
        Clock::Calendar => {
            let lit = |rank: &Rank, time| rank.burning_share * lamps.working(rank, time);
            let lit = |time| lamps.survival_if(Clock::Calendar.at(time), &lit);
            let service = Survival::trace(&lit, tolerance).area_until(at.seconds, lit(at.seconds));
            (service, causes(lamps, by_calendar, at))
        }
    };
    task.advance(1)?;
    let independent = has_repeats(model).then(|| model.structure(Repeats::Independent));
    let independent = independent.transpose()?;
    let changed =
        |hotter| survival_with(lamps, at, 0..model.components.len(), Change { hotter, pace: 1.0 });
    let window = match lamps.samples {
        _ if lamps.is_mixed => 0.05,
        None if lamps.ranks.len() == 1 => 1e-4,
        _ => 0.02,
    };
    let burning_share = model.burning_share().unwrap_or(1.0);
    let hazard = survival::hazard(&|time| lamps.survival(at.clock.at(time)), at.seconds, window);
    let curve = curve(lamps, independent.as_ref(), at.burning(burning_share));
    task.advance(1)?;
    let parts = parts(lamps, &part_shares, at)?;
    task.advance(1)?;
    Ok(Outcome {
        survival,
        hazard: hazard.map(|hazard| hazard / at.clock.at(1.0).burning(burning_share)),
        mean_life: traced.mean,
        mean_service,
        lives: B_SHARES.map(|share| lamps.life(Clock::Burning, share)),
        unworn: lamps.unworn(at),
        unworn_lives: lives(&|age| 1.0 - lamps.unworn(age)),
        calendar_mean: calendar.as_ref().and_then(|calendar| calendar.mean),
        years: years(lamps, by_calendar, years_shown(at, burning_share)),
        faded: (model.counted.fading && model.lamp.is_some()).then(|| lamps.faded(at)),
        faded_lives: lives(&|age| lamps.faded(age)),
        abrupt: lamps.abrupt(at),
        abrupt_lives: lives(&|age| lamps.abrupt(age)),
        independent: independent.as_ref().map(|structure| survival_as(lamps, structure, at)),
        by_temperature: [changed(-TEMPERATURE_CHANGE)?, changed(TEMPERATURE_CHANGE)?],
        samples: lamps.samples,
        curve,
        causes,
        parts,
        phases: phases(lamps, at),
        chain_states: chain_states(lamps, at)?,
        warnings: warnings(lamps),
        array_states: lamps.array_states.clone(),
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
fn survival_as(lamps: &Population, structure: &Structure, age: Age) -> f64 {
    lamps.survival_if(age, &|rank, time| structure.survival(&rank.system.standing(time)))
}

/// The survival with some components changed.
fn survival_with(
    lamps: &Population,
    at: Age,
    changed: std::ops::Range<usize>,
    change: Change,
) -> Result<f64> {
    let mut survival = 0.0;
    for rank in &lamps.ranks {
        let time = rank.time(at);
        let mut standing = rank.system.standing(time);
        for index in changed.clone() {
            standing[index] = rank.system.changed(index, time, change)?;
        }
        survival += rank.within_limits(time) * lamps.structure.survival(&standing);
    }
    Ok(survival.min(1.0))
}

fn curve(lamps: &Population, independent: Option<&Structure>, at: f64) -> Vec<Moment> {
    let survival = |time| lamps.survival(Clock::Burning.at(time));
    let over = survival::life(&survival, SHOWN_UNTIL, MAX_TIME);
    let end = over.unwrap_or(f64::INFINITY).min(lamps.model.horizon).max(at).max(1.0) * 1.05;
    let interval = end / CURVE_INTERVALS as f64;
    let mut left: Vec<f64> = Vec::new();
    for index in 0..=CURVE_INTERVALS {
        left.push(survival(index as f64 * interval).min(left.last().copied().unwrap_or(1.0)));
    }
    let reach = if lamps.is_mixed { SMOOTHING } else { 0 };
    let moment = |index: usize| {
        let age = Clock::Burning.at(index as f64 * interval);
        let (from, to) = (index.saturating_sub(reach + 1), (index + reach).min(CURVE_INTERVALS));
        Moment {
            time: age.seconds,
            survival: left[index],
            hazard: (index > 0 && left[to] > 1e-9)
                .then(|| (left[from] / left[to]).ln() / ((to - from) as f64 * interval)),
            faded: lamps.faded(age),
            abrupt: lamps.abrupt(age),
            independent: independent.map(|structure| survival_as(lamps, structure, age)),
        }
    };
    (0..=CURVE_INTERVALS).map(moment).collect()
}

/// Every cause that ends any life, and each component's share of all failures.
fn causes(lamps: &Population, traced: &Survival, at: Age) -> (Vec<CauseShare>, Vec<f64>) {
    let mut times: Vec<f64> = traced.points.iter().map(|point| point.0).collect();
    let asked = times.partition_point(|&time| time < at.seconds);
    times.insert(asked, at.seconds);
    let losses = lamps.losses(at.clock, &times);
    let ever = &losses[losses.len() - 1];
    let total = ever.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let each = lamps.failures().into_iter().zip(ever.iter().zip(&losses[asked]));
    let mut causes: Vec<_> = each
        .map(|(failure, (ever, &failed))| CauseShare { failure, share: ever / total, failed })
        .collect();
    let shares = causes.iter().map(|cause| cause.share).collect();
    causes.retain(|cause| cause.share > 0.0);
    causes.sort_by(|a, b| b.share.total_cmp(&a.share));
    (causes, shares)
}

fn years(lamps: &Population, by_calendar: &Survival, count: usize) -> Vec<Vec<(Failure, f64)>> {
    let ends = || (1..=count).map(|year| year as f64 * YEAR);
    let traced = by_calendar.points.iter().map(|point| point.0);
    let mut times: Vec<f64> =
        traced.filter(|&time| time < count as f64 * YEAR).chain(ends()).collect();
    times.sort_by(f64::total_cmp);
    let (losses, failures) = (lamps.losses(Clock::Calendar, &times), lamps.failures());
    let mut before = &vec![0.0; failures.len()];
    let year = |end: f64| {
        let after = &losses[times.partition_point(|&time| time < end)];
        let taken = after.iter().zip(std::mem::replace(&mut before, after)).map(|(a, b)| a - b);
        failures.iter().cloned().zip(taken).filter(|(_, share)| *share > 0.0).collect()
    };
    ends().map(year).collect()
}

/// The standing of parts that each work, in full, with one probability.
fn all_at(model: &Model, survival: f64) -> Vec<Vec<f64>> {
    model.components.iter().map(|part| vec![survival; part.levels().len() - 1]).collect()
}

fn parts(lamps: &Population, shares: &[f64], at: Age) -> Result<Vec<PartOutcome>> {
    let model = &lamps.model;
    let structural = lamps.structure.importance(&all_at(model, 0.5));
    let mut means = vec![(0.0, 0.0); model.components.len()];
    for rank @ Rank { system, .. } in &lamps.ranks {
        let standing = system.standing(rank.time(at));
        for (index, importance) in lamps.structure.importance(&standing).into_iter().enumerate() {
            means[index].0 += lamps.of_solved(rank) * standing[index][0];
            means[index].1 += lamps.of_solved(rank) * importance;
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

fn phases(lamps: &Population, at: Age) -> Vec<PhaseOutcome> {
    let trials = lamps.structure.phases(&all_at(&lamps.model, lamps.model.trial_survival));
    let each = lamps.model.phases.iter().zip(trials).map(|(phase, (trial, _))| PhaseOutcome {
        name: phase.name.clone(),
        survival: 0.0,
        mean_performance: 0.0,
        trial,
    });
    let mut phases: Vec<_> = each.collect();
    for rank @ Rank { system, .. } in &lamps.ranks {
        for (phase, (works, terms)) in
            phases.iter_mut().zip(lamps.structure.phases(&system.standing(rank.time(at))))
        {
            phase.survival = (phase.survival + lamps.of_solved(rank) * works).min(1.0);
            phase.mean_performance +=
                lamps.of_solved(rank) * terms.iter().map(|(g, p)| g * p).sum::<f64>();
        }
    }
    phases
}

fn chain_states(lamps: &Population, at: Age) -> Result<Vec<(String, String, f64)>> {
    let mut rows = Vec::new();
    for component in &lamps.model.components {
        let Behaviour::Chain(states) = &component.behaviour else { continue };
        let mut means = vec![0.0; states.names.len()];
        for rank @ Rank { system, .. } in &lamps.ranks {
            let found = system.occupancy(component, states, rank.time(at))?;
            means
                .iter_mut()
                .zip(found)
                .for_each(|(mean, own)| *mean += lamps.of_solved(rank) * own);
        }
        let row =
            |(state, mean): (&String, f64)| (component.name.clone(), state.clone(), mean.min(1.0));
        rows.extend(states.names.iter().zip(means).map(row));
    }
    Ok(rows)
}

fn warnings(lamps: &Population) -> Vec<Diagnostic> {
    let Some(life) = &lamps.typical else { return Vec::new() };
    let mut warnings = life.warnings.clone();
    let (last, middle) = (life.last().time, &lamps.ranks[lamps.ranks.len() / 2]);
    let held = |rank: &Rank| rank.within_limits(rank.followed) * lamps.working(rank, rank.followed);
    let left = match lamps.is_mixed {
        true => lamps.ranks.iter().map(held).sum(),
        false => held(middle) / middle.share.weight,
    };
    if last > 0.0 && last < FURTHEST && left > SLIGHT {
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
    if let Some(samples) =
        lamps.samples.filter(|&samples| !lamps.is_mixed && 0.5 / (samples as f64).sqrt() > SLIGHT)
    {
        let message = format!("the array is so large that only {samples} lamps were drawn");
        warnings.push(
            Diagnostic::warning("few_array_samples", message)
                .help("see the standard error beside the survival"),
        );
    }
    warnings
}
