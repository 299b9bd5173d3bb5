//! The result of a lot, whether it was run whole, as a shard, or merged.

use std::sync::Arc;

use super::result::{BLife, LotCause, LotResult, SampledInput, UnsolvedLamp, WeibullFit, values};
use crate::analysis::requirements::judge;
use crate::analysis::scale::{cause_text, hours, life_text, years};
use crate::analysis::subject::no_tolerances;
use crate::analysis::{JudgedRequirement, Notes, SurfaceUse, returns};
use crate::error::{Diagnostic, Error, Result};
use crate::explore::Statistics;
use crate::explore::lot::{Fate, Lot};
use crate::numerics::NORMAL_95;
use crate::reliability::{Clock, Failure, years_shown};
use crate::units::HOUR;
use crate::units::display::Unit;
use crate::units::number::counted;

/// The shares of the lot, in percent, for which the life is given.
const B_LIVES: [usize; 7] = [1, 5, 10, 25, 50, 75, 90];
const MOST_UNSOLVED_LISTED: usize = 10_000;

pub(super) fn result(lot: Lot, resumed: usize, notes: &mut Notes) -> Result<LotResult> {
    let (plan, statistics) = (&lot.plan, Statistics::of(&lot));
    let Statistics { lives, b10, b50, .. } = &statistics;
    if plan.shard.count == 1 && lives.unsolved == lives.total {
        let reason = lot.samples().next().map_or("", |(_, _, note)| note);
        return Err(Error::no_solution(format!("no lamp of the lot can be solved: {reason}"))
            .help("the nominal lamp can, so check the tolerances"));
    }
    let surface =
        SurfaceUse::of(&plan.surface, statistics.by_surface, &statistics.surface_errors, notes);
    warn(&lot, lives.unsolved, notes);
    let of_lot = |lamps: usize| lamps as f64 / lives.total as f64;
    let burning_share = plan.calendar_ratio.map_or(1.0, f64::recip);
    let (calendar, worn) =
        (plan.calendar_ratio.map(|_| lot.lives_by(Clock::Calendar)), lot.worn_lives());
    let in_years = |share| years(calendar.as_ref()?.quantile(share).value);
    let at = plan.at.map(|at| at.burning(burning_share));
    let survival = plan.at.and_then(|at| lot.working(at)).map(of_lot);
    let interval = survival.map(|share| wilson(share, lives.total as f64));
    let rate = plan.at.filter(|_| plan.has_sudden_failures).map(|at| lot.failure_rate(at));
    let (mtbf_h, fit) = rate.map(returns::mtbf_and_fit).unzip();
    let quantile = |percent: &usize| {
        let share = *percent as f64 / 100.0;
        let it = lives.quantile(share);
        BLife { share, life_h: hours(it.value), low_h: hours(it.low), high_h: hours(it.high) }
    };
    let causes = statistics.causes.iter().map(|(cause, lamps)| LotCause {
        cause: cause.clone(),
        description: cause_text(cause),
        lamps: *lamps,
        share: of_lot(*lamps),
    });
    let tolerances = plan.sampler.variables.iter().map(|variable| SampledInput {
        key: variable.key.clone(),
        distribution: variable.description.clone(),
        unit: variable.unit.clone(),
    });
    let unsolved = lot.samples().filter(|(_, sample, _)| sample.fate == Fate::Unsolved);
    let failures = unsolved.take(MOST_UNSOLVED_LISTED).map(|(index, _, error)| UnsolvedLamp {
        lamp: index + 1,
        error: error.into(),
        values: values(&lot, index),
    });
    let year_count = years_shown(plan.at.unwrap_or(Clock::Burning.at(0.0)), burning_share);
    let result = LotResult {
        samples: lives.total,
        failed_solves: lives.unsolved,
        survivors: statistics.survivors.len(),
        b10_h: hours(b10.value),
        b10_low_h: hours(b10.low),
        b10_high_h: hours(b10.high),
        b50_h: hours(b50.value),
        b50_low_h: hours(b50.low),
        b50_high_h: hours(b50.high),
        b10_years: in_years(0.1),
        b50_years: in_years(0.5),
        wear_out_b10_h: hours(worn.quantile(0.1).value),
        wear_out_b50_h: hours(worn.quantile(0.5).value),
        at_h: hours(at),
        at_years: years(at.zip(plan.calendar_ratio).map(|(at, ratio)| at * ratio)),
        survival,
        survival_low: interval.map(|ends| ends[0]),
        survival_high: interval.map(|ends| ends[1]),
        mtbf_h: mtbf_h.flatten(),
        fit,
        nominal_life_h: hours(plan.nominal.life),
        weibull: weibull(&statistics),
        surface,
        seed: plan.sampler.seed,
        scenario: plan.scenario.clone(),
        requirements: requirements(&lot, notes),
        quantiles: B_LIVES.iter().map(quantile).collect(),
        causes: causes.collect(),
        years: returns::by_year(&lot.years(year_count), |_| None),
        tolerances: tolerances.collect(),
        failures: failures.collect(),
        resumed,
        lot: Arc::new(lot),
        statistics: Arc::new(statistics),
    };
    notes.summary(summary(&result));
    Ok(result)
}

/// Wilson's 95 % interval for a share of `count` lamps.
fn wilson(share: f64, count: f64) -> [f64; 2] {
    let square = NORMAL_95 * NORMAL_95 / count;
    let reach = (square * (share * (1.0 - share) + square / 4.0)).sqrt();
    let [low, high] = [-reach, reach].map(|by| (share + square / 2.0 + by) / (1.0 + square));
    [low.clamp(0.0, share), high.clamp(share, 1.0)]
}

fn warn(lot: &Lot, unsolved: usize, notes: &mut Notes) {
    if unsolved > 0 {
        let lamps = counted(unsolved, "lamp");
        let message =
            format!("{lamps} could not be solved; B10 and B50 count them as failed when new");
        let remedy = "give their inputs to `lampwear run` to see why";
        notes.warn(Diagnostic::warning("unsolved_lamps", message).help(remedy));
    }
    notes.warn_all(
        (lot.plan.sampler.variables.is_empty() && !lot.plan.has_chance).then(no_tolerances),
    );
    notes.warn_all(lot.warnings.of_lamps());
}

fn requirements(lot: &Lot, notes: &mut Notes) -> Vec<JudgedRequirement> {
    // One shard is too small a part to pass or fail the lot.
    let each = lot.plan.requirements.iter().enumerate().filter(|_| lot.plan.shard.count == 1);
    let judged = each.map(|(bit, requirement)| {
        let meeting = lot.samples().filter(|(_, sample, _)| sample.missed >> bit & 1 == 0);
        let share_of_lamps = Some(meeting.count() as f64 / lot.finished() as f64);
        JudgedRequirement { share_of_lamps, ..judge(requirement, lot.found(requirement), notes) }
    });
    judged.collect()
}

fn weibull(statistics: &Statistics) -> Option<WeibullFit> {
    let fit = statistics.weibull?;
    let ((shape_low, shape_high), (low, high)) =
        (fit.shape.interval.unzip(), fit.scale.interval.unzip());
    Some(WeibullFit {
        shape: fit.shape.value,
        shape_low,
        shape_high,
        scale_h: fit.scale.value / HOUR,
        scale_low_h: hours(low),
        scale_high_h: hours(high),
        max_gap: statistics.weibull_gap()?,
    })
}

fn summary(result: &LotResult) -> String {
    let (plan, statistics) = (&result.lot.plan, &result.statistics);
    let part =
        if plan.shard.count > 1 { format!(" in shard {}", plan.shard) } else { String::new() };
    let lives = match [statistics.b10.value, statistics.b50.value] {
        [None, _] => "over 90 % outlast the horizon".into(),
        [b10, None] => {
            format!("90 % last {} (B10) and over half outlast the horizon", life_text(b10))
        }
        [b10, b50] => {
            format!("90 % last {} (B10) and half {} (B50)", life_text(b10), life_text(b50))
        }
    };
    let mut text = format!("Of {}{part}, {lives}.", counted(result.samples, "lamp"));
    if let Some((at, survival)) = plan.at.zip(result.survival) {
        text += &format!(" {} survive to {}.", Unit::Percent.show(survival), at.show());
    }
    if let Some(LotCause { cause, share, .. }) = result.causes.first() {
        let (cause, share) = (Failure::parse(cause).phrase(), Unit::Percent.show(*share));
        text += &format!(" The leading cause is {cause}, which ends {share} of them.");
    }
    if result.failed_solves > 0 {
        text += &format!(" {} could not be solved.", counted(result.failed_solves, "lamp"));
    }
    text
}
