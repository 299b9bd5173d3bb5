//! One assessed population as a result, and the sentences that sum it up.

use std::sync::Arc;

use super::result::{
    ArrayPattern, Assessed, CaseResult, ChainState, FailureCause, PartReliability,
    PhaseReliability, SurvivalPoint, UncertainMeasurement,
};
use crate::analysis::returns;
use crate::analysis::scale::{hours, years};
use crate::explore::confidence::Confidence;
use crate::reliability::{Age, B_SHARES, Clock, Margins, Outcome, Population};
use crate::units::display::Unit;
use crate::units::{HOUR, YEAR};

/// A gain in survival that is too small to recommend a change for.
const NEGLIGIBLE_GAIN: f64 = 1e-3;

pub(super) fn result(
    name: &str,
    lamps: &Population,
    outcome: Outcome,
    confidence: Option<&Confidence>,
    at: Age,
) -> CaseResult {
    let (model, survival) = (&lamps.model, outcome.survival);
    let band = |age: Age| Some(confidence?.band(age.clock).survival(lamps, age.seconds));
    let around =
        |age: Age, best: f64| band(age).map(|[low, high]| (low.min(best), high.max(best))).unzip();
    let life_band =
        |clock, share| confidence.map_or([None; 2], |it| it.band(clock).life(lamps, share));
    let [b1, b10, b50] = B_SHARES.map(|share| life_band(Clock::Burning, share).map(hours));
    let on_mission = model.burning_share();
    let in_years = |share| years(on_mission.and_then(|_| lamps.life(Clock::Calendar, share)));
    let b10_years = on_mission.map_or([None; 2], |_| life_band(Clock::Calendar, 0.1).map(years));
    let abrupt = outcome
        .causes
        .iter()
        .filter(|it| it.failure.is_abrupt())
        .fold(0.0, |sum, it| sum + it.failed);
    let has_rate = model.has_sudden_failures() && outcome.mean_service > 0.0;
    let (mtbf_h, fit) =
        has_rate.then(|| returns::mtbf_and_fit(abrupt / outcome.mean_service)).unzip();
    // Even when every lamp drawn has the same fate, the next might not.
    let sampling_error = |lamps: f64| (survival * (1.0 - survival) / lamps).sqrt().max(1.0 / lamps);
    let (survival_low, survival_high) = around(at, survival);
    let curve = outcome.curve.iter().map(|moment| {
        let (survival_low, survival_high) = around(Clock::Burning.at(moment.time), moment.survival);
        SurvivalPoint {
            time_h: moment.time / HOUR,
            survival: moment.survival,
            hazard_per_h: per_hour(moment.hazard),
            faded_probability: moment.faded,
            abrupt_probability: moment.abrupt,
            survival_low,
            survival_high,
        }
    });
    CaseResult {
        name: name.into(),
        survival,
        survival_low,
        survival_high,
        hazard_per_h: per_hour(outcome.hazard),
        mttf_h: hours(outcome.mean_life),
        b10_h: hours(outcome.lives[1]),
        b10_low_h: b10[0],
        b10_high_h: b10[1],
        b50_h: hours(outcome.lives[2]),
        b50_low_h: b50[0],
        b50_high_h: b50[1],
        b1_h: hours(outcome.lives[0]),
        b1_low_h: b1[0],
        b1_high_h: b1[1],
        failure_probability: 1.0 - survival,
        mean_service_h: outcome.mean_service / HOUR,
        mtbf_h: mtbf_h.flatten(),
        fit,
        wear_out_survival: outcome.unworn,
        wear_out_b10_h: hours(outcome.unworn_lives[0]),
        wear_out_b50_h: hours(outcome.unworn_lives[1]),
        faded_probability: outcome.faded,
        faded_b10_h: hours(outcome.faded_lives[0]),
        faded_b50_h: hours(outcome.faded_lives[1]),
        abrupt_probability: outcome.abrupt,
        c10_h: hours(outcome.abrupt_lives[0]),
        c50_h: hours(outcome.abrupt_lives[1]),
        survival_if_independent: outcome.independent,
        survival_if_cooler: outcome.by_temperature[0],
        survival_if_hotter: outcome.by_temperature[1],
        samples: outcome.samples,
        survival_standard_error: outcome.samples.map(|samples| sampling_error(samples as f64)),
        at_years: years(on_mission.map(|share| match at.clock {
            Clock::Burning => at.seconds / share,
            Clock::Calendar => at.seconds,
        })),
        mttf_years: years(outcome.calendar_mean),
        b10_years: in_years(0.1),
        b10_low_years: b10_years[0],
        b10_high_years: b10_years[1],
        b50_years: in_years(0.5),
        leading_cause: outcome.causes.first().map(|cause| cause.failure.name()),
        causes: causes(&outcome),
        years: returns::by_year(&outcome.years, |year| {
            band(Clock::Calendar.at(year as f64 * YEAR))
        }),
        uncertainties: confidence
            .map_or(Vec::new(), |it| measurements(it, outcome.lives[1], model.horizon)),
        parts: parts(&outcome),
        phases: phases(&outcome),
        chain_states: chain_states(&outcome),
        array_states: array_states(&outcome),
        curve: curve.collect(),
        assessed: Arc::new(Assessed { model: model.clone(), outcome }),
    }
}

fn per_hour(rate: Option<f64>) -> Option<f64> {
    rate.map(|rate| rate * HOUR)
}

fn causes(outcome: &Outcome) -> Vec<FailureCause> {
    let each = outcome.causes.iter().map(|cause| FailureCause {
        name: cause.failure.name(),
        kind: cause.failure.kind.clone(),
        share: cause.share,
        probability: cause.failed,
        part: cause.failure.part().into(),
    });
    each.collect()
}

fn measurements(
    confidence: &Confidence,
    b10: Option<f64>,
    horizon: f64,
) -> Vec<UncertainMeasurement> {
    let ends = |margins: &Margins| {
        let ends = b10.map_or([f64::INFINITY; 2], |life| margins.around(life, 0.1));
        ends.map(|end| hours(Some(end).filter(|&end| end <= horizon)))
    };
    let each = confidence.measurements.iter().map(|it| {
        let ([b10_low_h, b10_high_h], [b10_low_if_exact_h, b10_high_if_exact_h]) =
            (ends(&it.alone), ends(&it.without));
        UncertainMeasurement {
            name: it.name.clone(),
            share: it.share,
            b10_low_h,
            b10_high_h,
            b10_low_if_exact_h,
            b10_high_if_exact_h,
        }
    });
    each.collect()
}

fn parts(outcome: &Outcome) -> Vec<PartReliability> {
    let each = outcome.parts.iter().map(|part| PartReliability {
        name: part.name.clone(),
        temperature_k: part.temperature,
        duty: part.duty,
        survival: part.survival,
        share: part.share,
        birnbaum_importance: part.birnbaum,
        structural_importance: part.structural,
        lamp_survival_if_life_doubled: part.if_doubled,
        lamp_survival_if_cooler: part.if_cooler,
    });
    each.collect()
}

fn phases(outcome: &Outcome) -> Vec<PhaseReliability> {
    let each = outcome.phases.iter().map(|phase| PhaseReliability {
        name: phase.name.clone(),
        survival: phase.survival,
        mean_performance: phase.mean_performance,
        trial_survival: phase.trial,
    });
    each.collect()
}

fn chain_states(outcome: &Outcome) -> Vec<ChainState> {
    let each = outcome.chain_states.iter().cloned();
    each.map(|(chain, state, probability)| ChainState { chain, state, probability }).collect()
}

fn array_states(outcome: &Outcome) -> Vec<ArrayPattern> {
    let each = outcome.array_states.iter().map(|state| ArrayPattern {
        open_strings: state.open_strings,
        shorted_leds: state.shorted_leds,
        led_current_a: state.hardest.map(|led| led.0),
        junction_k: state.hardest.map(|led| led.1),
        relative_light: state.light,
        hazard_per_h: per_hour(state.hazard),
        probability: state.probability,
    });
    each.collect()
}

pub(super) fn summary(cases: &[CaseResult], at: Age) -> String {
    let (case, percent) = (&cases[0], |share: f64| Unit::Percent.show(share));
    let Assessed { model, outcome } = &*case.assessed;
    let things = if model.lamp.is_some() { "lamps" } else { "units" };
    let mut text = if cases.len() > 1 { format!("In case {}, ", case.name) } else { String::new() };
    let share = match case.survival {
        left if left >= 1e-6 => format!("{} of", percent(left)),
        _ if text.is_empty() => "No".into(),
        _ => "no".into(),
    };
    text += &format!("{share} {things} survive to {}", at.show());
    match (model.burning_share(), at.clock) {
        (None, _) => {}
        (Some(share), Clock::Burning) => {
            text += &format!(" of burning ({})", Unit::Years.show(at.seconds / share))
        }
        (Some(share), Clock::Calendar) => {
            text += &format!(" ({} of burning)", Unit::Life.show(at.burning(share)))
        }
    }
    if let Some((low, high)) =
        case.survival_low.zip(case.survival_high).filter(|it| it.1 - it.0 > 1e-6)
    {
        text += &format!(", or {} to {} with 95 % confidence", percent(low), percent(high));
    }
    let lives = [("B10", outcome.lives[1]), ("the mean life", outcome.mean_life)];
    let lives = lives
        .iter()
        .filter_map(|(name, life)| Some(format!("{name} is {}", Unit::Life.show((*life)?))));
    let lives = lives.collect::<Vec<_>>().join(" and ");
    text += &if lives.is_empty() { ".".into() } else { format!("; {lives}.") };
    // What takes most by the age asked need not be what takes most in the end.
    let early = outcome.causes.iter().rev().max_by(|a, b| a.failed.total_cmp(&b.failed));
    if let Some((leading, early)) = outcome.causes.first().zip(early) {
        let (cause, share) = (leading.failure.phrase(), percent(leading.share));
        text += &format!(" The leading cause is {cause}, with {share} of failures");
        if early.failure != leading.failure {
            text += &format!(", but until then it is {}", early.failure.phrase());
        }
        text += ".";
    }
    let best = outcome.parts.iter().rev().max_by(|a, b| a.if_doubled.total_cmp(&b.if_doubled));
    if let Some(part) = best.filter(|part| part.if_doubled > outcome.survival + NEGLIGIBLE_GAIN) {
        let survival = percent(part.if_doubled);
        text += &format!(" Doubling the life of {} would raise survival to {survival}.", part.name);
    }
    if let Some(widest) = case.uncertainties.first().filter(|it| it.share > 0.0) {
        text += &format!(" The largest uncertainty is that of {}.", widest.name);
    }
    text
}
