//! A life on a mission: calendar time, how the lamp is used, and what that does to each mechanism.

use crate::analysis::Life;
use crate::cosim::{Conditions, Kinetics, Outcome, Profile, Summary};
use crate::error::Result;
use crate::report::plot::{Axis, Chart, Figure, HeatMap, Series};
use crate::report::{Report, Table, Unit};
use crate::units::{DAY, HOUR, YEAR};

/// A longer period is drawn day by day.
const LONGEST_DRAWN_WHOLE: f64 = 14.0 * DAY;
/// The rows and the most columns of the map of the light.
const MAP_ROWS: usize = 96;
const MAP_COLUMNS: usize = 122;
/// The kelvin below which a swing is not drawn.
const SMALLEST_SWING: f64 = 0.5;

pub(super) fn describe(report: &mut Report, life: &Life) {
    let Some(mission) = &life.mission else { return };
    let burning = Unit::Life.show(mission.burning_share * YEAR);
    let starts = Unit::Count.show(mission.starts_per_year.round());
    let level = Unit::Percent.show(mission.mean_dimming);
    report.fact(
        "Mission",
        format!("{burning} and {starts} starts a year, at a mean level of {level}"),
    );
    let [coldest, mean, hottest, air] = [
        mission.min_ambient_k,
        mission.mean_ambient_k,
        mission.max_ambient_k,
        mission.rating_ambient_k,
    ]
    .map(|each| Unit::Temperature.show(each));
    let ambient =
        if coldest == hottest { mean } else { format!("{coldest} to {hottest}, mean {mean}") };
    report.fact("Ambient on the mission", ambient);
    let level = Unit::Percent.show(mission.rating_dimming);
    report.fact(
        "Rating conditions",
        format!("{air} and a level of {level}; the tables give the lamp there"),
    );
    let (rates, against) = (|| mission.rates.iter(), "Against the rating conditions");
    let table = Table::new("mission_rates", "Ageing per burning hour on the mission, when new")
        .text("name", "Mechanism", rates().map(|it| &it.name))
        .column("rate_per_h", "Rate", Unit::PerHour, rates().map(|it| it.rate_per_h / HOUR))
        .column("rate_over_rated", against, Unit::Percent, rates().map(|it| it.rate_over_rated));
    report.table(table.first_rows(0));
    let (method, lag) = (&mission.method, if mission.transient { "transient" } else { "steady" });
    let how = format!("Rates averaged over the profile: {method}, with {lag} temperatures");
    report.source("Mission", how);
}

pub(super) fn plots(report: &mut Report, outcome: &Outcome) -> Result<()> {
    let lamp = &outcome.lamp;
    let Some(mission) = &lamp.mission else { return Ok(()) };
    let profile = &*mission.profile;
    if profile.intervals().len() == 1 {
        return Ok(());
    }
    let varies = |read| matches!(profile.spread(read), [low, _, high] if high > low);
    if varies(|conditions| conditions.ambient) {
        let axis = Axis::linear("Ambient", Unit::Temperature);
        report.plot("mission_ambient", "The mission's ambient", || {
            over_period(profile, axis, |conditions| conditions.ambient)
        });
    }
    if varies(|conditions| conditions.dimming) {
        report.plot("mission_light", "When the lamp burns, and how brightly", || light(profile));
    }
    let Some(summary) = outcome.mission_summary().transpose()? else { return Ok(()) };
    report.plot("mission_day", "The new lamp's junction on the mission", || hottest_day(&summary));
    if profile.period > DAY {
        report.caption("The 24 hours around its hottest moment.");
    }
    if lamp.mechanisms.iter().any(|each| matches!(each.kinetics, Kinetics::Cycling(_))) {
        let title = format!("Thermal cycles of the new lamp: {}", summary.cycled);
        report.plot("mission_cycles", &title, || cycles(&summary));
        let is_sampled = summary.length() < 0.99 * profile.period;
        let days =
            if is_sampled { " in a sample of days, which overcounts the seasons" } else { "" };
        report.caption(format!("Counted by the rainflow method{days}."));
    }
    Ok(())
}

/// Each interval's start and end in seconds, with its value.
fn spans(
    profile: &Profile,
    read: fn(&Conditions) -> f64,
) -> impl Iterator<Item = (f64, f64, f64)> + '_ {
    profile.intervals().scan(0.0, move |end, interval| {
        let start = std::mem::replace(end, *end + interval.duration);
        Some((start, *end, read(&interval.conditions)))
    })
}

/// An axis for a span of time, and the seconds in its unit.
fn time_axis(span: f64) -> (Axis, f64) {
    let (symbol, size) = if span > 2.0 * HOUR { ("h", HOUR) } else { ("min", 60.0) };
    (Axis::linear("Time", Unit::Plain(symbol)), size)
}

fn over_period(profile: &Profile, axis: Axis, read: fn(&Conditions) -> f64) -> Chart {
    if profile.period <= LONGEST_DRAWN_WHOLE {
        let (time, size) = time_axis(profile.period);
        let corners = |(start, end, value)| [(start / size, value), (end / size, value)];
        return Chart::new(time, axis)
            .with(Series::line("", spans(profile, read).flat_map(corners)));
    }
    let mut days = vec![(f64::INFINITY, 0.0, 0.0); (profile.period / DAY + 1e-9) as usize];
    for (start, end, value) in spans(profile, read) {
        let touched = days.iter_mut().enumerate().skip((start / DAY) as usize);
        for (day, (low, mean, high)) in touched.take_while(|(day, _)| *day as f64 * DAY < end) {
            let share = (end / DAY).min(day as f64 + 1.0) - (start / DAY).max(day as f64);
            (*low, *mean, *high) = (value.min(*low), *mean + share * value, value.max(*high));
        }
    }
    let each = || days.iter().zip(1..).map(|(values, day)| (f64::from(day), values));
    Chart::new(Axis::linear("Day", Unit::Number), axis)
        .with(Series::band("Daily range", each().map(|(day, it)| (day, it.0, it.2))).colour(0))
        .with(Series::line("Daily mean", each().map(|(day, it)| (day, it.1))).colour(0))
}

fn light(profile: &Profile) -> Figure {
    let (axis, read) =
        (Axis::linear("Level", Unit::Percent).including(0.0), |it: &Conditions| it.dimming);
    if profile.period <= LONGEST_DRAWN_WHOLE {
        return over_period(profile, axis, read).into();
    }
    let spans: Vec<_> = spans(profile, read).collect();
    let days = (profile.period / DAY + 1e-9) as usize;
    let shown: Vec<f64> =
        (0..days).step_by(days.div_ceil(MAP_COLUMNS)).map(|it| it as f64).collect();
    let edge = |row: usize| DAY * row as f64 / MAP_ROWS as f64;
    let mean = |from: f64, to: f64| {
        let met = spans[spans.partition_point(|span| span.1 <= from)..].iter();
        let met = met.take_while(|span| span.0 < to);
        // A cell in which the lamp switches once is not a dim one.
        if met.clone().map(|span| span.2).collect::<Vec<_>>().chunk_by(f64::eq).count() <= 2 {
            return met.clone().find(|span| span.1 > 0.5 * (from + to)).map_or(0.0, |span| span.2);
        }
        met.map(|span| span.2 * (span.1.min(to) - span.0.max(from))).sum::<f64>() / (to - from)
    };
    let row =
        |row| shown.iter().map(move |day| mean(day * DAY + edge(row), day * DAY + edge(row + 1)));
    let map = HeatMap {
        x: Axis::linear("Day", Unit::Number),
        y: Axis::linear("Time of day", Unit::Plain("h")),
        colour: axis,
        xs: shown.iter().copied().chain([days as f64]).collect(),
        ys: (0..=MAP_ROWS).map(|row| edge(row) / HOUR).collect(),
        values: (0..MAP_ROWS)
            .flat_map(row)
            .map(|it| if it > 0.0 { it } else { f64::NAN })
            .collect(),
        to_scale: false,
        outlines: Vec::new(),
    };
    map.into()
}

fn hottest_day(summary: &Summary) -> Chart {
    let history = &summary.history;
    let hottest = history.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |it| it.0);
    let length = summary.length();
    let start = (hottest - 0.5 * DAY).min(length - DAY).max(0.0);
    let (time, size) = time_axis(length);
    let day = || history.iter().filter(|it| (start..=start + DAY + 1.0).contains(&it.0));
    Chart::new(time, Axis::linear("Temperature", Unit::Temperature))
        .with(Series::line("Hottest junction", day().map(|it| ((it.0 - start) / size, it.1))))
        .with(Series::line("Ambient", day().map(|it| ((it.0 - start) / size, it.2))))
}

fn cycles(summary: &Summary) -> Chart {
    let mut cycles = summary.cycles.clone();
    cycles.retain(|cycle| cycle.swing >= SMALLEST_SWING);
    cycles.sort_by(|a, b| b.swing.total_cmp(&a.swing));
    let (mut passed, mut steps) = (0.0, Vec::new());
    for cycle in cycles {
        steps.push((cycle.swing, passed));
        passed += cycle.count * YEAR / summary.length();
        steps.push((cycle.swing, passed));
    }
    steps.push((0.0, passed));
    let counts = Axis::linear("Cycles a year of this swing or more", Unit::Number);
    Chart::new(Axis::linear("Swing", Unit::Plain("K")), counts).with(Series::line("", steps))
}
