//! The leading facts of a reliability report, and its sources.

use crate::ageing::hazard::Lifetime;
use crate::analysis::CaseResult;
use crate::analysis::reliability::Assessed;
use crate::reliability::{Behaviour, LumenSpread, TEMPERATURE_CHANGE};
use crate::report::views::population::{self, seconds};
use crate::report::{Report, Unit};
use crate::units::YEAR;
use crate::units::number::count;

fn percent(share: f64) -> String {
    Unit::Percent.show(share)
}

pub(super) fn facts(report: &mut Report, case: &CaseResult, when: &str, suffix: &str) {
    let Assessed { model, outcome } = &*case.assessed;
    let life = |life: Option<f64>| {
        life.map_or_else(
            || format!("over {}", Unit::Life.show(model.horizon)),
            |life| Unit::Life.show(life),
        )
    };
    let band = case.survival_low.zip(case.survival_high);
    let banded = |[value, low, high]: [String; 3]| match band {
        Some(_) if low != high => format!("{value} (95 % band {low} to {high})"),
        _ => value,
    };
    let (low, high) = band.unwrap_or_default();
    report.fact(format!("Survival at {when}"), banded([case.survival, low, high].map(percent)));
    report
        .fact("B10", banded([case.b10_h, case.b10_low_h, case.b10_high_h].map(seconds).map(life)));
    report
        .fact("B50", banded([case.b50_h, case.b50_low_h, case.b50_high_h].map(seconds).map(life)));
    if let Some(b10) = case.b10_years {
        let years = |years: Option<f64>| {
            years.map_or("beyond the horizon".into(), |it| Unit::Years.show(it * YEAR))
        };
        report.fact(
            "B10 by the calendar",
            banded([Some(b10), case.b10_low_years, case.b10_high_years].map(years)),
        );
    }
    if model.has_sudden_failures() && model.lamp.is_some() {
        report.fact("B10 and B50 of wear-out alone", outcome.unworn_lives.map(life).join(" and "));
    }
    report.fact(
        "MTTF",
        outcome.mean_life.map_or("some never fail".into(), |mean| Unit::Life.show(mean)),
    );
    population::failure_rate(report, case.mtbf_h, case.fit);
    if band.is_none() {
        report.fact("Confidence band", "none, since no value of the study has an uncertainty");
    }
    population::note_hours(report, model.burning_share());

    if let (Some(faded), Some(lamp)) = (outcome.faded, &model.lamp) {
        report.heading(format!("Fading and abrupt failure, each alone{suffix}"));
        let level = format!("L{:.0}", 100.0 * lamp.limits.lumen_maintenance);
        let pair = |lives: [Option<f64>; 2]| {
            lives
                .map(|life| life.map_or("not reached".into(), |it| Unit::Life.show(it)))
                .join(" and ")
        };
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
    if let Some((error, lamps)) = case.survival_standard_error.zip(outcome.samples) {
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

pub(super) fn sources(report: &mut Report, case: &CaseResult) {
    let model = &case.assessed.model;
    if case.survival_low.is_some() {
        let method = "Each independent error at both ends of its 95 % interval; the changes in the logarithm of life add in quadrature";
        report.source("Confidence band", method);
    }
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
        Some(LumenSpread::Tested { .. }) => {
            report.source("Spread of light", "A lognormal factor on each lamp's rate of decay, as among the LM-80 units");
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
