//! The plots that the views of an ageing test share.

use crate::analysis::thinned;
use crate::fit::optical::{Round, Test};
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Unit};

/// The most tests in one plot, and the most plots of one kind.
const TESTS_IN_PANEL: usize = 5;
const MOST_PANELS: usize = 8;

pub(super) fn mean_points(test: &Test) -> impl Iterator<Item = (f64, f64)> {
    thinned(&test.rounds).map(|round: &Round| (round.time, round.mean()))
}

pub(super) fn curve(from: f64, to: f64, value: &dyn Fn(f64) -> f64) -> Vec<(f64, f64)> {
    (0..=100)
        .map(|step| from + (to - from) * f64::from(step) / 100.0)
        .map(|x| (x, value(x)))
        .collect()
}

pub(super) fn over_time(label: &str, unit: Unit) -> Chart {
    Chart::new(Axis::linear("Time", Unit::Life).including(0.0), Axis::linear(label, unit))
}

/// The indices of the tests, in groups that fit one plot and share a current, each with the end
/// of its plot's title.
pub(super) fn panels(tests: &[&Test]) -> Vec<(String, Vec<usize>)> {
    let mut order: Vec<usize> = (0..tests.len()).collect();
    if tests.len() <= TESTS_IN_PANEL {
        return vec![(String::new(), order)];
    }
    let current = |index: &usize| tests[*index].current.unwrap_or_default();
    order.sort_by(|a, b| current(a).total_cmp(&current(b)));
    let groups = order.chunk_by(|a, b| current(b) <= 1.02 * current(a));
    let named = groups.flat_map(|group| group.chunks(TESTS_IN_PANEL)).map(|group| {
        let suffix =
            tests[group[0]].current.map(|amperes| format!(" at {}", Unit::Si("A").show(amperes)));
        (suffix.unwrap_or_default(), group.to_vec())
    });
    named.take(MOST_PANELS).collect()
}

/// Plots each test's mean less `fitted`, which is `None` where the fit does not reach.
pub(super) fn plot_residuals(
    report: &mut Report,
    tests: &[&Test],
    fitted: &dyn Fn(usize, f64) -> Option<f64>,
) {
    report.plot("residuals", "Residuals of the means", || {
        let is_crowded = tests.len() > TESTS_IN_PANEL;
        let series = tests.iter().enumerate().map(|(index, test)| {
            let residuals =
                mean_points(test).filter_map(|(t, mean)| Some((t, mean - fitted(index, t)?)));
            let is_named = !is_crowded && tests.len() > 1;
            Series::points(if is_named { test.name() } else { String::new() }, residuals)
                .colour(if is_crowded { 0 } else { index })
        });
        over_time("Measured less fitted", Unit::Percent).with_all(series).horizontal_line("", 0.0)
    });
    report.caption("A pattern in the residuals means that the curve has the wrong shape.");
}
