//! The plots of `fit lumen`.

use super::ageing::{self, curve, over_time};
use crate::analysis::{level_name, thinned};
use crate::fit::optical::Test;
use crate::fit::optical::lumen::{Accelerated, LossScale, LumenFit, TestFit};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Unit};

/// The most units whose readings are drawn.
const MOST_UNITS: usize = 100;

pub(super) fn plot(
    report: &mut Report,
    tests: &[Test],
    fit: &LumenFit,
    level: f64,
    loss: LossScale,
) {
    let all: Vec<&Test> = tests.iter().collect();
    for (suffix, members) in ageing::panels(&all).into_iter().filter(|_| tests.len() > 1) {
        report.plot("decay", &format!("Means and their exponentials{suffix}"), || {
            let series = members.iter().enumerate().flat_map(|(colour, &index)| {
                let (test, fitted) = (&tests[index], &fit.tests[index].exponential);
                let line = Series::line("", curve(0.0, test.duration(), &|time| fitted.at(time)));
                [
                    Series::points(test.name(), ageing::mean_points(test)).colour(colour),
                    line.colour(colour),
                ]
            });
            over_time("Lumen maintenance", Unit::Percent).with_all(series)
        });
    }
    if let Some(law) = fit.law.as_ref().filter(|law| law.prefactor.is_some()) {
        report.plot("acceleration", "Decay rate against temperature", || {
            acceleration(&all, fit, law)
        });
        report.caption("Points are the tests' own rates, and lines the one law fitted to them.");
    }
    let (test, worst) = (&tests[fit.fastest()], &fit.tests[fit.fastest()]);
    let suffix = if tests.len() > 1 { format!(" at {}", test.name()) } else { String::new() };
    if tests.len() == 1 || !test.is_mean {
        report.plot("readings", &format!("Readings and the fitted means{suffix}"), || {
            readings(test, worst, loss)
        });
    }
    ageing::plot_residuals(report, &all, &|index, time| {
        (time > 0.0).then(|| fit.tests[index].exponential.at(time))
    });
    if worst.spread.is_some() {
        report.plot("spread", &format!("Scatter between units{suffix}"), || spread(test, worst));
    }
    let limit = loss.of(level);
    if let Some((wiener, end)) =
        worst.wiener.and_then(|wiener| Some((wiener, wiener.life(limit, 0.995)?)))
    {
        report.plot(
            "first_passage",
            &format!("Units that have passed {}{suffix}", level_name(level)),
            || {
                let line = |name, failed: &dyn Fn(f64) -> f64| {
                    Series::line(name, curve(1e-3 * end, end, failed))
                };
                over_time("Share of units", Unit::Percent)
                    .with(line("Wiener process", &|time| wiener.failed(limit, time)).colour(2))
                    .with_all(worst.gamma.map(|gamma| {
                        line("Gamma process", &|time| gamma.failed(limit, time)).colour(3)
                    }))
            },
        );
    }
}

fn acceleration(tests: &[&Test], fit: &LumenFit, law: &Accelerated) -> Chart {
    let temperatures = || tests.iter().filter_map(|test| test.temperature);
    let (low, high) =
        (temperatures().fold(f64::INFINITY, f64::min), temperatures().fold(0.0, f64::max));
    let current = |index: &usize| tests[*index].current.unwrap_or_default();
    let mut order: Vec<usize> = (0..tests.len()).collect();
    order.sort_by(|a, b| current(a).total_cmp(&current(b)));
    let groups = order.chunk_by(|a, b| current(b) <= 1.02 * current(a)).take(7);
    let series = groups.enumerate().flat_map(|(colour, group)| {
        let amperes = tests[group[0]].current;
        let rates = group
            .iter()
            .filter_map(|&i| Some((tests[i].temperature?, fit.tests[i].exponential.rate.value)));
        let name = amperes.map_or(String::new(), |amperes| Unit::Si("A").show(amperes));
        let line = Series::line("", curve(low, high, &|kelvin| law.rate_at(Some(kelvin), amperes)));
        [Series::points(name, rates).colour(colour), line.colour(colour)]
    });
    Chart::new(
        Axis::linear("Test temperature", Unit::Temperature),
        Axis::log("Decay rate", Unit::PerHour),
    )
    .with_all(series)
}

fn readings(test: &Test, fit: &TestFit, loss: LossScale) -> Chart {
    let units =
        test.units.iter().take(MOST_UNITS).flat_map(|unit| thinned(&unit.readings).copied());
    let line =
        |name, light: &dyn Fn(f64) -> f64| Series::line(name, curve(0.0, test.duration(), light));
    let drifting =
        |drift: f64| line("Wiener and gamma processes", &|time| loss.maintenance(drift * time));
    over_time("Lumen maintenance", Unit::Percent)
        .with(Series::points("Readings", units))
        .with(line("Exponential", &|time| fit.exponential.at(time)))
        .with_all(fit.wiener.map(|wiener| drifting(wiener.drift.value)))
}

fn spread(test: &Test, fit: &TestFit) -> Chart {
    let measured = thinned(&test.rounds).filter_map(|round| Some((round.time, round.deviation()?)));
    let line = |name, deviation: &dyn Fn(f64) -> f64| {
        Series::line(name, curve(0.0, test.duration(), deviation))
    };
    over_time("Standard deviation", Unit::Percent)
        .with(Series::points("Measured", measured))
        .with_all(fit.spread.map(|spread| line("Linear spread", &|time| spread.rate.value * time)))
        .with_all(
            fit.wiener
                .map(|wiener| line("Wiener process", &|time| wiener.sigma.value * time.sqrt())),
        )
        .with_all(
            fit.gamma.map(|g| {
                line("Gamma process", &|time| g.scale.value * (g.shape.value * time).sqrt())
            }),
        )
}
