//! The plots of a reliability report.

use crate::analysis::CaseResult;
use crate::reliability::Moment;
use crate::report::plot::{Axis, Bars, Chart, Series};
use crate::report::{Report, Unit};
use crate::units::HOUR;

/// The shares failed that a Weibull plot shows.
const WEIBULL_RANGE: std::ops::RangeInclusive<f64> = 1e-3..=0.999;

fn over_time(y: Axis) -> Chart {
    Chart::new(Axis::linear("Time", Unit::Life), y)
}

fn survival_chart(at: f64) -> Chart {
    over_time(Axis::linear("Survival", Unit::Percent).including(0.0).including(1.0))
        .vertical_line(Unit::Life.show(at), at)
}

fn points(each: &CaseResult, figure: fn(&Moment) -> Option<f64>) -> Vec<(f64, f64)> {
    each.assessed
        .outcome
        .curve
        .iter()
        .filter_map(|moment| Some((moment.time, figure(moment)?)))
        .collect()
}

/// The name of a case in a legend, which a lone case does not need.
fn name(cases: &[CaseResult], case: &CaseResult) -> String {
    if cases.len() == 1 { String::new() } else { case.name.clone() }
}

fn lines(cases: &[CaseResult], figure: fn(&Moment) -> Option<f64>) -> impl Iterator<Item = Series> {
    cases.iter().map(move |case| Series::line(name(cases, case), points(case, figure)))
}

pub(super) fn survival(report: &mut Report, cases: &[CaseResult], at_h: f64, suffix: &str) {
    let (first, is_alone, at) = (&cases[0], cases.len() == 1, at_h * HOUR);
    let spans = first
        .curve
        .iter()
        .filter_map(|it| Some((it.time_h * HOUR, it.survival_low?, it.survival_high?)));
    let band = first.survival_low.map(|_| Series::band("95 % band", spans).colour(0));
    let alone = alone(first);
    let has_detail = !alone.is_empty() || band.is_some();
    if !is_alone || !has_detail {
        report.plot("survival", "Survival", || {
            survival_chart(at).with_all(lines(cases, |moment| Some(moment.survival)))
        });
    }
    if has_detail {
        let file = if is_alone { "survival" } else { "survival_detail" };
        report.plot(file, &format!("Survival{suffix}"), || {
            let all = Series::line("All causes", points(first, |moment| Some(moment.survival)));
            let alone = alone.into_iter().zip(1..).map(|(series, index)| series.colour(index));
            survival_chart(at).with_all(band).with(all.colour(0)).with_all(alone)
        });
        if first.survival_low.is_some() {
            report.caption("The curve is how lamps differ from each other. The band is how well that is known.");
        }
    }
}

pub(super) fn details(report: &mut Report, cases: &[CaseResult], when: &str, suffix: &str) {
    let (first, outcome) = (&cases[0], &cases[0].assessed.outcome);
    if outcome.causes.len() > 1 {
        report.plot("causes", &format!("What ends the life{suffix}"), || Bars {
            axis: Axis::linear("Share of all failures", Unit::Percent),
            bars: outcome.causes.iter().map(|cause| (cause.failure.name(), cause.share)).collect(),
        });
    }
    let gains =
        outcome.parts.iter().map(|part| (part.name.clone(), part.if_doubled - outcome.survival));
    let gains: Vec<_> = gains.filter(|gain| gain.1 > 1e-9).collect();
    if gains.len() > 1 {
        report.plot("parts", &format!("Which part to improve{suffix}"), || Bars {
            axis: Axis::linear(format!("Gain in survival at {when}"), Unit::Percent),
            bars: gains,
        });
        report.caption("Each bar is the gain if that part alone lasted twice as long.");
    }

    let failing = |each: &CaseResult| -> Vec<(f64, f64)> {
        let failed =
            each.assessed.outcome.trace.iter().map(|&(time, survival)| (time, 1.0 - survival));
        failed.filter(|(time, failed)| *time > 0.0 && WEIBULL_RANGE.contains(failed)).collect()
    };
    if cases.iter().any(|each| failing(each).len() > 1) {
        report.plot("weibull", "Weibull plot", || {
            let lines = cases.iter().map(|each| Series::line(name(cases, each), failing(each)));
            Chart::new(Axis::log("Time", Unit::Life), Axis::weibull("Failed")).with_all(lines)
        });
        report.caption("Random failure is a straight line of slope 1. Wear-out is steeper.");
        report.plot("hazard", "Hazard", || {
            over_time(Axis::linear("Hazard", Unit::PerHour).including(0.0))
                .with_all(lines(cases, |moment| moment.hazard))
        });
        report.caption("The rate at which the survivors fail.");
    }

    let unshorted = outcome.array_states.iter().filter(|state| state.shorted_leds == 0);
    let light: Vec<_> = unshorted.map(|state| (state.open_strings as f64, state.light)).collect();
    if let (true, Some(lamp)) = (light.len() > 2, &first.assessed.model.lamp) {
        report.plot("array", &format!("Light of the array as strings open{suffix}"), || {
            Chart::new(
                Axis::linear("Open strings", Unit::Count),
                Axis::linear("Light", Unit::Percent),
            )
            .with(Series::points("", light))
            .horizontal_line("Limit", lamp.limits.lumen_maintenance)
        });
    }
}

/// The curves that set the whole survival in context, where they differ from it.
fn alone(each: &CaseResult) -> Vec<Series> {
    type Figure = fn(&Moment) -> Option<f64>;
    let figures: [(&str, Figure); 3] = [
        ("Fading alone", |moment| Some(1.0 - moment.faded)),
        ("Abrupt failure alone", |moment| Some(1.0 - moment.abrupt)),
        ("If repeated parts were independent", |moment| moment.independent),
    ];
    let tells = |figure: Figure| {
        let differs =
            |from: fn(&Moment) -> f64| {
                each.assessed.outcome.curve.iter().any(|moment| {
                    figure(moment).is_some_and(|own| (own - from(moment)).abs() > 1e-3)
                })
            };
        differs(|moment| moment.survival) && differs(|_| 1.0)
    };
    let telling = figures.into_iter().filter(|&(_, figure)| tells(figure));
    telling.map(|(name, figure)| Series::dashed(name, points(each, figure))).collect()
}
