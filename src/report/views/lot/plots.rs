//! The plots of a lot.

use crate::analysis::scale::cause_text;
use crate::explore::Statistics;
use crate::explore::lot::{Fate, Lot};
use crate::report::plot::{Axis, Bars, Chart, Series};
use crate::report::{Report, Unit};

/// About how many lamps a plot shows as points.
const POINTS: usize = 300;

pub(super) fn draw(report: &mut Report, lot: &Lot, statistics: &Statistics) {
    let lives = &statistics.lives;
    if !lives.ended.is_empty() {
        report.plot("survival", "Survival", || survival(statistics));
        report.plot("lives", "Spread of life", || {
            let chart =
                Chart::new(Axis::linear("Life", Unit::Life), Axis::linear("Lamps", Unit::Count));
            let marks = [("B10", statistics.b10.value), ("B50", statistics.b50.value)];
            let marks = marks.into_iter().filter_map(|(name, life)| Some((name, life?)));
            let chart = chart.with(Series::histogram("", &lives.ended));
            marks.fold(chart, |chart, (name, life)| chart.vertical_line(name, life))
        });
    }
    if let Some(chart) = weibull(statistics) {
        report.plot("weibull", "Weibull plot", || chart);
        report.caption(
            "Points that leave the line are not Weibull. B10 and B50 come from the points.",
        );
    }
    report.plot("causes", "What ends the lives", || {
        let others =
            [("outlast the horizon", statistics.survivors.len()), ("no solution", lives.unsolved)];
        let others = others.into_iter().filter(|it| it.1 > 0).map(|it| (it.0.to_owned(), it.1));
        let causes = statistics.causes.iter().map(|(cause, lamps)| (cause_text(cause), *lamps));
        let bars =
            causes.chain(others).map(|(name, lamps)| (name, lamps as f64 / lives.total as f64));
        Bars { axis: Axis::linear("Share of the lot", Unit::Percent), bars: bars.collect() }
    });
    if !lives.ended.is_empty() {
        report.plot("life_and_junction", "Life against junction temperature", || {
            scatter(lot, statistics)
        });
        report.caption("A sample of the lamps, by what ends each life.");
    }
}

/// Ranks from 0 that show the middle evenly and both tails closely.
fn ranks(count: usize) -> Vec<usize> {
    let last = count.saturating_sub(1);
    let tail = (0..POINTS / 4)
        .map(|step| (count as f64).powf(step as f64 / (POINTS / 4) as f64) as usize - 1);
    let even = (0..=POINTS / 2).map(|step| step * last / (POINTS / 2));
    let mut ranks: Vec<_> = tail.flat_map(|rank| [rank, last - rank]).chain(even).collect();
    ranks.sort_unstable();
    ranks.dedup();
    ranks
}

fn survival(statistics: &Statistics) -> Chart {
    let lives = &statistics.lives;
    let left = |ended: usize| 1.0 - (lives.unsolved + ended) as f64 / lives.total as f64;
    let steps =
        ranks(lives.ended.len()).into_iter().map(|rank| (lives.ended[rank], left(rank + 1)));
    let start = [(0.0, left(0)), (lives.ended[0], left(0))];
    let end = statistics.survivors.first().map(|&horizon| (horizon, left(lives.ended.len())));
    let y = Axis::linear("Survival", Unit::Percent).including(0.0).including(1.0);
    let mut chart = Chart::new(Axis::linear("Age", Unit::Life), y)
        .with(Series::line("", start.into_iter().chain(steps).chain(end)));
    for (name, quantile, share) in [("B10", statistics.b10, 0.9), ("B50", statistics.b50, 0.5)] {
        if let Some(life) = quantile.value.filter(|&life| life > 0.0) {
            chart = chart.marker(format!("{name} {}", Unit::Life.show(life)), life, share);
        }
    }
    chart
}

fn weibull(statistics: &Statistics) -> Option<Chart> {
    let (fit, lives) = (statistics.weibull?, &statistics.lives);
    // Bernard's median ranks.
    let share = |rank: usize| (rank as f64 + 0.7) / ((lives.total - lives.unsolved) as f64 + 0.4);
    let points = ranks(lives.ended.len()).into_iter().map(|rank| (lives.ended[rank], share(rank)));
    let line = [share(0), share(lives.ended.len() - 1)].map(|share| (fit.time_of(share), share));
    let chart = Chart::new(Axis::log("Life", Unit::Life), Axis::weibull("Ended"));
    Some(chart.with(Series::points("Lamps", points)).with(Series::dashed("Weibull fit", line)))
}

fn scatter(lot: &Lot, statistics: &Statistics) -> Chart {
    let series = statistics.causes.iter().map(|(cause, _)| {
        let first = lot.samples().take(3 * POINTS);
        let own = first.filter(|(_, sample, note)| sample.fate == Fate::Ended && note == cause);
        Series::points(cause_text(cause), own.map(|(_, it, _)| (it.junction_k, it.time_s)))
    });
    let x = Axis::linear("Highest junction temperature", Unit::Temperature);
    Chart::new(x, Axis::linear("Life", Unit::Life)).with_all(series)
}
