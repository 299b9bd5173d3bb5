//! A life in plots.

use super::tables::{AMPERES, WATTS};
use crate::analysis::run::{Case, words};
use crate::circuit::signal::Curve;
use crate::circuit::{Cycle, SteadyState};
use crate::cosim::{Mechanism, Outcome, Step};
use crate::error::Result;
use crate::report::plot::{Axis, Bars, Chart, Series};
use crate::report::{Report, Unit};
use crate::study::COUPLED;

/// The points on each curve over life.
const CURVE_POINTS: u32 = 80;
/// A waveform is averaged over this many slices, lest a nanosecond's spike set the scale.
const TRACE_BINS: usize = 400;
/// The most parts in the plot of losses.
const MAX_BARS: usize = 12;
/// How far past the last end of life a plot goes, as a multiple of it.
const OVERRUN: f64 = 1.3;

/// The age to which curves are drawn.
fn span(cases: &[Case]) -> f64 {
    let ends = cases.iter().filter_map(Case::life);
    let fading = cases.iter().filter_map(|case| case.outcome.life.l70).reduce(f64::min);
    ends.chain(fading)
        .reduce(f64::max)
        .filter(|&end| end > 0.0)
        .map_or(f64::INFINITY, |end| OVERRUN * end)
}

fn curve(outcome: &Outcome, span: f64, read: &dyn Fn(&Step) -> f64) -> Vec<(f64, f64)> {
    let end = span.min(outcome.life.last().time);
    let times = (0..=CURVE_POINTS).map(|point| end * f64::from(point) / f64::from(CURVE_POINTS));
    times.map(|time| (time, outcome.life.sample(time, read))).collect()
}

/// Scenarios often coincide, so all but the coupled one are dashed.
fn line(cases: &[Case], case: &Case, points: Vec<(f64, f64)>) -> Series {
    match case.name() {
        _ if cases.len() == 1 => Series::line("", points),
        COUPLED => Series::line(COUPLED, points),
        name => Series::dashed(name, points),
    }
}

/// One quantity over life, with a line for each scenario.
fn chart(cases: &[Case], axis: Axis, read: &dyn Fn(&Step) -> f64) -> Chart {
    let line = |case: &Case| line(cases, case, curve(&case.outcome, span(cases), read));
    Chart::new(Axis::linear("Age", Unit::Life), axis).with_all(cases.iter().map(line))
}

pub(super) fn over_life(report: &mut Report, cases: &[Case]) {
    let first = &cases[0].outcome;
    report.plot("light", "Light over life", || {
        let axis = Axis::linear("Lumen maintenance", Unit::Percent);
        let mut chart = chart(cases, axis, &|step| step.maintenance)
            .horizontal_line("", first.lamp.limits.lumen_maintenance);
        if let Some(cap) = cases[0].cap().filter(|&cap| cap < span(cases)) {
            chart = chart.vertical_line("TM-21 cap", cap);
        }
        // The table has every scenario's L70; marks for them all would crowd the plot.
        let main = cases.iter().find(|case| case.name() == COUPLED).unwrap_or(&cases[0]);
        let whose = if cases.len() > 1 { format!(", {COUPLED}") } else { String::new() };
        for event in main.outcome.life.events.iter().filter(|event| event.time <= span(cases)) {
            let (limit, age) =
                (words::limit(&main.outcome, event.cause), Unit::Life.show(event.time));
            chart =
                chart.marker(format!("{limit}{whose}: {age}"), event.time, event.step.maintenance);
        }
        chart
    });
    report.plot("current", "LED current over life", || {
        let new = first.life.new.point.led_current;
        let axis = Axis::linear("Mean current in one LED", AMPERES).including(0.98 * new);
        chart(cases, axis.including(1.01 * new), &|step| step.point.led_current)
    });
    let heat = |label: &str| Axis::linear(label, Unit::Temperature);
    if let [case] = cases {
        report.plot("temperatures", "Temperatures over life", || {
            let line = |name: &str, read: &dyn Fn(&Step) -> f64| {
                Series::line(name, curve(&case.outcome, span(cases), read))
            };
            Chart::new(Axis::linear("Age", Unit::Life), heat("Temperature"))
                .with(line("Hottest junction", &|step| step.point.junction))
                .with(line("Driver", &|step| step.point.driver))
                .horizontal_line("Ambient", first.lamp.conditions.ambient)
        });
    } else {
        report.plot("junction", "Junction temperature over life", || {
            chart(cases, heat("Hottest junction"), &|step| step.point.junction)
        });
        report.plot("driver", "Driver temperature over life", || {
            chart(cases, heat("Driver"), &|step| step.point.driver)
        });
    }
    if first.life.new.point.electrical.quality.is_some() {
        report.plot("flicker", "Flicker over life", || {
            let line = |case: &Case| {
                let rows = case.outcome.life.rows();
                let point = |step: &&Step| {
                    Some((
                        step.time,
                        step.point.electrical.quality.as_ref()?.flicker.percent / 100.0,
                    ))
                };
                let points = rows.iter().filter(|step| step.time <= span(cases)).filter_map(point);
                self::line(cases, case, points.collect())
            };
            let axis = Axis::linear("Percent flicker", Unit::Percent).including(0.0);
            let chart =
                Chart::new(Axis::linear("Age", Unit::Life), axis).with_all(cases.iter().map(line));
            first
                .lamp
                .limits
                .flicker
                .into_iter()
                .fold(chart, |chart, y| chart.horizontal_line("Limit", y))
        });
    }
    if first.lamp.mechanisms.iter().any(Mechanism::shifts_colour) {
        report.plot("colour", "Colour shift over life", || {
            let chart = chart(cases, Axis::linear("Δu′v′", Unit::Number), &|step| {
                step.point.colour_shift()
            });
            first
                .lamp
                .limits
                .colour_shift
                .into_iter()
                .fold(chart, |chart, y| chart.horizontal_line("Limit", y))
        });
    }
}

/// The losses, waveforms and temperatures inside one lamp.
pub(super) fn inside(report: &mut Report, case: &Case) -> Result<()> {
    let (lamp, new) = (&case.outcome.lamp, &case.outcome.life.new.point);
    let mesh = case.study.thermal().and_then(|model| model.mesh.as_deref());
    if lamp.plug_ins.thermal.is_none() {
        crate::report::views::thermal::figures::draw(mesh, &lamp.thermal_at(new)?, report);
    }
    let losses = lamp.parts.iter().zip(&new.electrical.parts).enumerate();
    let mut bars: Vec<(String, f64)> = losses
        .filter(|(index, (_, stress))| {
            stress.power > 1e-3 * new.driver_loss() && lamp.emitter_of(*index).is_none()
        })
        .map(|(_, (part, stress))| (part.name.to_string(), stress.power))
        .collect();
    bars.sort_by(|a, b| b.1.total_cmp(&a.1));
    bars.truncate(MAX_BARS);
    if bars.len() > 1 {
        report.plot("losses", "The driver's largest losses, when new", || Bars {
            axis: Axis::linear("Loss", WATTS),
            bars,
        });
    }
    let steps = [&case.outcome.life.new, case.outcome.aged()];
    let solve = |step: &Step| case.outcome.waveforms(step).filter(|it| it.period.is_some());
    let (Some(first), aged) = rayon::join(|| solve(steps[0]), || solve(steps[1])) else {
        return Ok(());
    };
    // A current over one period of the new and of the aged lamp.
    let mut waveform = |name: &str, title: &str, signal: &dyn Fn(&[Curve]) -> Curve| {
        report.plot(name, &format!("{title}, new and aged"), || {
            let label = format!("At {}", Unit::Life.show(steps[1].time));
            Chart::new(Axis::linear("Time", Unit::Si("s")), Axis::linear("Current", AMPERES))
                .with(Series::line("New", trace(&first, signal)))
                .with_all(aged.as_ref().map(|aged| Series::line(label, trace(aged, signal))))
        });
    };
    let strings = lamp.emitters[0].parallel as f64;
    waveform("led_waveform", "Current in the first LED", &|curves| {
        curves[0].map(|current| current / strings)
    });
    if new.electrical.quality.as_ref().is_some_and(|quality| quality.supply.is_some()) {
        // SPICE counts a source's current as entering its positive terminal.
        waveform("supply_waveform", "Current from the supply", &|curves| {
            curves[lamp.first_supply_probe() + 1].map(|current| -current)
        });
    }
    Ok(())
}

/// A signal against time. Where cycles are only sampled along the period, their means.
fn trace(steady: &SteadyState, signal: &dyn Fn(&[Curve]) -> Curve) -> Vec<(f64, f64)> {
    let steps = || steady.cycles.iter().flat_map(|cycle| cycle.recording.steps());
    let origin = steps().next().map_or(0.0, |step| step.start);
    if steady.cycles.len() > 1 {
        let mean = |cycle: &Cycle| {
            Some((cycle.recording.steps().next()?.start - origin, cycle.recording.mean(signal)))
        };
        return steady.cycles.iter().filter_map(mean).collect();
    }
    let width = steps().map(|step| step.length).sum::<f64>() / TRACE_BINS as f64;
    let mut means = vec![0.0; TRACE_BINS];
    for step in steps().filter(|step| step.length > 0.0) {
        let (curve, start) = (signal(step.curves), (step.start - origin) / width);
        let length = step.length / width;
        for (bin, mean) in
            means.iter_mut().enumerate().take((start + length).ceil() as usize).skip(start as usize)
        {
            let (from, to) = (start.max(bin as f64), (start + length).min(bin as f64 + 1.0));
            *mean +=
                (to - from) * curve.between((from - start) / length, (to - start) / length).mean();
        }
    }
    means.into_iter().enumerate().map(|(bin, mean)| ((bin as f64 + 0.5) * width, mean)).collect()
}
