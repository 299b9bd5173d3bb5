//! The plots of a reliability report.

use super::Assessed;
use crate::reliability::Moment;
use crate::report::plot::{Axis, Bars, Chart, Series};
use crate::report::{Report, Unit};

/// The shares failed that a Weibull plot shows.
const WEIBULL_RANGE: std::ops::RangeInclusive<f64> = 1e-3..=0.999;

fn over_time(y: Axis) -> Chart {
    Chart::new(Axis::linear("Time", Unit::Life), y)
}

fn survival_chart(at: f64) -> Chart {
    over_time(Axis::linear("Survival", Unit::Percent).including(0.0).including(1.0))
        .vertical_line(Unit::Life.show(at), at)
}

fn points(each: &Assessed, figure: fn(&Moment) -> Option<f64>) -> Vec<(f64, f64)> {
    each.outcome.curve.iter().filter_map(|moment| Some((moment.time, figure(moment)?))).collect()
}

pub(super) fn add(report: &mut Report, assessed: &[Assessed], at: f64, suffix: &str) {
    let (first, is_alone) = (&assessed[0], assessed.len() == 1);
    let name = |each: &Assessed| if is_alone { String::new() } else { each.case.name.clone() };
    let lines = |figure: fn(&Moment) -> Option<f64>| {
        assessed.iter().map(move |each| Series::line(name(each), points(each, figure)))
    };
    let alone = alone(first);
    if !is_alone || alone.is_empty() {
        report.plot("survival", "Survival", || {
            survival_chart(at).with_all(lines(|moment| Some(moment.survival)))
        });
    }
    if !alone.is_empty() {
        let (file, title) = if is_alone {
            ("survival", "Survival".into())
        } else {
            ("survival_detail", format!("Survival{suffix}"))
        };
        report.plot(file, &title, || {
            let all = Series::line("All causes", points(first, |moment| Some(moment.survival)));
            survival_chart(at).with(all).with_all(alone)
        });
    }

    let outcome = &first.outcome;
    if outcome.causes.len() > 1 {
        report.plot("causes", &format!("What ends the life{suffix}"), || Bars {
            axis: Axis::linear("Share of all failures", Unit::Percent),
            bars: outcome.causes.iter().map(|cause| (cause.name.clone(), cause.share)).collect(),
        });
    }
    let gains =
        outcome.parts.iter().map(|part| (part.name.clone(), part.if_doubled - outcome.survival));
    let gains: Vec<_> = gains.filter(|gain| gain.1 > 1e-9).collect();
    if gains.len() > 1 {
        report.plot("parts", &format!("Which part to improve{suffix}"), || Bars {
            axis: Axis::linear(
                format!("Gain in survival at {}", Unit::Life.show(at)),
                Unit::Percent,
            ),
            bars: gains,
        });
        report.caption("Each bar is the gain if that part alone lasted twice as long.");
    }

    let failing = |each: &Assessed| -> Vec<(f64, f64)> {
        let failed = each.outcome.trace.iter().map(|&(time, survival)| (time, 1.0 - survival));
        failed.filter(|(time, failed)| *time > 0.0 && WEIBULL_RANGE.contains(failed)).collect()
    };
    if assessed.iter().any(|each| failing(each).len() > 1) {
        report.plot("weibull", "Weibull plot", || {
            let lines = assessed.iter().map(|each| Series::line(name(each), failing(each)));
            Chart::new(Axis::log("Time", Unit::Life), Axis::weibull("Failed")).with_all(lines)
        });
        report.caption("Random failure is a straight line of slope 1. Wear-out is steeper.");
        report.plot("hazard", "Hazard", || {
            over_time(Axis::linear("Hazard", Unit::PerHour).including(0.0))
                .with_all(lines(|moment| moment.hazard))
        });
        report.caption("The rate at which the survivors fail.");
    }

    let unshorted = outcome.array_states.iter().filter(|state| state.shorted_leds == 0);
    let light: Vec<_> = unshorted.map(|state| (state.open_strings as f64, state.light)).collect();
    if let (true, Some(lamp)) = (light.len() > 2, &first.model.lamp) {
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
fn alone(each: &Assessed) -> Vec<Series> {
    type Figure = fn(&Moment) -> Option<f64>;
    let figures: [(&str, Figure); 3] = [
        ("Fading alone", |moment| Some(1.0 - moment.faded)),
        ("Abrupt failure alone", |moment| Some(1.0 - moment.abrupt)),
        ("If repeated parts were independent", |moment| moment.independent),
    ];
    let tells = |figure: Figure| {
        let differs = |from: fn(&Moment) -> f64| {
            each.outcome
                .curve
                .iter()
                .any(|moment| figure(moment).is_some_and(|own| (own - from(moment)).abs() > 1e-3))
        };
        differs(|moment| moment.survival) && differs(|_| 1.0)
    };
    let telling = figures.into_iter().filter(|&(_, figure)| tells(figure));
    telling.map(|(name, figure)| Series::dashed(name, points(each, figure))).collect()
}
