//! The sentences and leading facts of a reliability report.

use super::Assessed;
use super::tables::sampling_error;
use crate::ageing::hazard::Lifetime;
use crate::reliability::{Behaviour, LumenSpread, Model, TEMPERATURE_CHANGE};
use crate::report::{Report, Unit};
use crate::units::number::count;

/// A gain in survival that is too small to recommend a change for.
const NEGLIGIBLE_GAIN: f64 = 1e-3;

fn percent(share: f64) -> String {
    Unit::Percent.show(share)
}

pub(super) fn headline(assessed: &[Assessed], at: f64) -> String {
    let Assessed { case, model, outcome } = &assessed[0];
    let things = if model.lamp.is_some() { "lamps" } else { "units" };
    let mut text = match assessed.len() {
        1 => String::new(),
        _ => format!("In case {}, ", case.name),
    };
    let (share, mut when) = (percent(outcome.survival), Unit::Life.show(at));
    if let Some(calendar) = assessed[0].calendar(at) {
        when += &format!(" of burning ({})", Unit::Years.show(calendar));
    }
    text += &match outcome.survival {
        left if left < 1e-6 => {
            format!("{} {things} survive to {when}", if text.is_empty() { "No" } else { "no" })
        }
        _ => format!("{share} of {things} survive to {when}"),
    };
    if let Some(mean) = outcome.mean_life {
        text += &format!(", and the mean life is {}", Unit::Life.show(mean));
    }
    text += ".";
    if let Some(cause) = outcome.causes.first() {
        let of = if cause.kind == "sudden" { "sudden failure of " } else { "" };
        text += &format!(
            " The leading cause is {of}{}, with {} of failures.",
            cause.name,
            percent(cause.share)
        );
    }
    let best = outcome.parts.iter().rev().max_by(|a, b| a.if_doubled.total_cmp(&b.if_doubled));
    if let Some(part) = best.filter(|part| part.if_doubled > outcome.survival + NEGLIGIBLE_GAIN) {
        text += &format!(
            " Doubling the life of {} would raise survival to {}.",
            part.name,
            percent(part.if_doubled)
        );
    }
    text
}

pub(super) fn facts(report: &mut Report, first: &Assessed, at: f64, suffix: &str) {
    let Assessed { model, outcome, .. } = first;
    let when = Unit::Life.show(at);
    let life = |life: Option<f64>| {
        life.map_or_else(
            || format!("over {}", Unit::Life.show(model.horizon)),
            |life| Unit::Life.show(life),
        )
    };
    report.fact(format!("Survival at {when}"), percent(outcome.survival));
    report.fact(
        "MTTF",
        outcome.mean_life.map_or("some never fail".into(), |mean| Unit::Life.show(mean)),
    );
    report.fact("10 % failed", life(outcome.lives[1]));
    report.fact("50 % failed", life(outcome.lives[2]));

    if let (Some(faded), Some(lamp)) = (outcome.faded, &model.lamp) {
        report.heading(format!("Fading and abrupt failure, each alone{suffix}"));
        let level = format!("L{:.0}", 100.0 * lamp.limits.lumen_maintenance);
        let pair = |lives: [Option<f64>; 2]| lives.map(life).join(" and ");
        report.fact(format!("{level}B10 and {level}B50"), pair(outcome.faded_lives));
        report.fact("C10 and C50", pair(outcome.abrupt_lives));
        report.fact(format!("Faded by {when}"), percent(faded));
        report.fact(format!("Failed abruptly by {when}"), percent(outcome.abrupt));
    }

    report.heading(format!("At {when}{suffix}"));
    report.fact(
        "Hazard",
        outcome.hazard.map_or("none are left".into(), |hazard| Unit::PerHour.show_to(hazard, 3)),
    );
    if let Some((error, lamps)) = sampling_error(outcome).zip(outcome.samples) {
        let error = Unit::Percent.show_to(error, 1);
        report.fact(
            "Standard error of the survival",
            format!("{error}, from {} lamps", count(lamps)),
        );
    }
    if let Some(independent) = outcome.independent {
        report.fact("Survival if repeated parts were independent", percent(independent));
    }
    if outcome.by_temperature[0] != outcome.by_temperature[1] {
        for (way, survival) in ["cooler", "hotter"].into_iter().zip(outcome.by_temperature) {
            report.fact(
                format!("Survival if the parts ran {TEMPERATURE_CHANGE} K {way}"),
                percent(survival),
            );
        }
    }
    let counted = model.counted;
    let kinds = [
        (counted.fading, "fading"),
        (counted.colour_shift, "colour shift"),
        (counted.driver, "driver drift"),
    ];
    let ignored: Vec<&str> = kinds.into_iter().filter(|kind| !kind.0).map(|kind| kind.1).collect();
    if model.lamp.is_some() && !ignored.is_empty() {
        report.fact("Not counted as failure", ignored.join(", "));
    }
}

pub(super) fn sources(report: &mut Report, model: &Model) {
    for risk in &model.risks {
        match risk.hazard.lifetime {
            Lifetime::Weibull { .. } => report.source(
                "Part hazards",
                "R = exp(−(∫ rate dt)^shape), with the rate at each moment's temperature, voltage and current",
            ),
            Lifetime::Sampled { .. } => report.source(
                "Physics-of-failure lives",
                "A part fails when ∫ rate dt = 1; its rate and temperature are normal. Fan et al. 2021, doi:10.17531/ein.2021.1.8",
            ),
        }
    }
    match model.lumen_spread {
        Some(LumenSpread::Linear { .. }) => report.source(
            "Spread of light",
            "Normal, with a standard deviation linear in time. Sun et al. 2018, doi:10.1016/j.ress.2018.06.001",
        ),
        Some(LumenSpread::Wiener { .. }) => {
            report.source("Spread of light", "A Wiener process; a lamp has faded when it first touches the limit");
        }
        Some(LumenSpread::Proportional { .. }) => {
            report.source("Spread of light", "A lognormal factor on each lamp's rate of decay");
        }
        None => {}
    }
    if !model.array.is_empty() {
        report.source(
            "LED array",
            "A coupled solve for each pattern of failed LEDs, after Sun et al. 2019, doi:10.1109/ACCESS.2018.2887252",
        );
    }
    if model.components.iter().any(|part| matches!(part.behaviour, Behaviour::Chain(_))) {
        report.source(
            "Markov chains",
            "dp/dt = p·Q(t), by an L-stable method; survival counts the first failure",
        );
    }
    if !model.phases.is_empty() {
        report.source(
            "Phased structure",
            "Universal generating functions in which a repeated part is one variable. Fan et al. 2021, doi:10.17531/ein.2021.1.8",
        );
    }
}
