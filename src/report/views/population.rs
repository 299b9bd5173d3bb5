//! What the views of many lamps share.

use crate::analysis::YearOfReturns;
use crate::analysis::subject::Subject;
use crate::report::plot::{Axis, Chart, Series};
use crate::report::{Report, Table, Unit};
use crate::units::{HOUR, YEAR};

/// The most parts that have a curve of their own, and a column for people.
const MOST_PARTS: usize = 4;

/// An age of a result, as a report takes it.
pub(super) fn seconds(hours: Option<f64>) -> Option<f64> {
    hours.map(|hours| hours * HOUR)
}

pub(super) fn note_hours(report: &mut Report, burning_share: Option<f64>) {
    if let Some(share) = burning_share {
        let year = Unit::Life.show(share * YEAR);
        report.fact("Ages", format!("in burning hours; the study's mission burns {year} a year"));
    }
}

pub(super) fn subject(report: &mut Report, subject: &Subject) {
    note_hours(report, subject.burning_share);
    report.input("Scenario", &subject.scenario);
}

pub(super) fn failure_rate(report: &mut Report, mtbf_h: Option<f64>, fit: Option<f64>) {
    if let Some((mtbf, fit)) = seconds(mtbf_h).zip(fit) {
        let (mtbf, fit) = (Unit::Life.show(mtbf), Unit::Plain("FIT").show_to(fit, 3));
        report.fact("MTBF, of abrupt failures", format!("{mtbf} ({fit})"));
    }
}

/// Each name that any year has, the largest over all years first.
fn ranked<'a>(shares: impl Iterator<Item = (&'a str, f64)>) -> Vec<&'a str> {
    let mut totals: Vec<(&str, f64)> = Vec::new();
    for (name, share) in shares {
        match totals.iter_mut().find(|total| total.0 == name) {
            Some(total) => total.1 += share,
            None => totals.push((name, share)),
        }
    }
    totals.sort_by(|a, b| b.1.total_cmp(&a.1));
    totals.into_iter().map(|total| total.0).collect()
}

pub(super) fn returns(report: &mut Report, years: &[YearOfReturns], suffix: &str) {
    let Some(last) = years.iter().rposition(|year| year.returned > 0.0) else { return };
    let each = || years[..=last].iter();
    let mut table = Table::new("years", format!("Returns in each calendar year{suffix}"))
        .column("year", "Year", Unit::Count, each().map(|it| it.year))
        .column("returned", "Returned", Unit::Percent, each().map(|it| it.returned))
        .column("cumulative", "In all", Unit::Percent, each().map(|it| it.cumulative));
    let band =
        || each().filter_map(|it| Some((it.year as f64, it.cumulative_low?, it.cumulative_high?)));
    if band().next().is_some() {
        table = table
            .column("cumulative_low", "95 % from", Unit::Percent, band().map(|it| it.1))
            .column("cumulative_high", "to", Unit::Percent, band().map(|it| it.2));
    }
    let parts = ranked(each().flat_map(|it| it.by_part.iter().map(|(name, &share)| (name, share))));
    let of_part = |part| each().map(move |it| it.by_part.get(part).copied().unwrap_or(0.0));
    for (rank, &part) in parts.iter().enumerate() {
        table = table.column(&format!("part.{part}"), part, Unit::Percent, of_part(part));
        if rank >= MOST_PARTS || parts.len() == 1 {
            table = table.data_only();
        }
    }
    for cause in
        ranked(each().flat_map(|it| it.by_cause.iter().map(|(name, &share)| (name, share))))
    {
        let shares = each().map(|it| it.by_cause.get(cause).copied().unwrap_or(0.0));
        table = table.column(&format!("cause.{cause}"), cause, Unit::Percent, shares).data_only();
    }
    report.table(table.first_rows(12));
    report.plot("returns", &format!("Returns by the end of each year{suffix}"), || {
        let from_new = |shares: &mut dyn Iterator<Item = f64>| -> Vec<(f64, f64)> {
            let sums = std::iter::once(0.0).chain(shares).scan(0.0, |sum, share| {
                *sum += share;
                Some(*sum)
            });
            (0..).map(f64::from).zip(sums).collect()
        };
        let all = Series::line("All causes", from_new(&mut each().map(|it| it.returned))).colour(0);
        let spans = std::iter::once((0.0, 0.0, 0.0)).chain(band());
        let shaded = band().next().map(|_| Series::band("95 % band", spans).colour(0));
        let own = parts.iter().take(MOST_PARTS).filter(|_| parts.len() > 1).zip(1..);
        let own = own
            .map(|(&part, index)| Series::dashed(part, from_new(&mut of_part(part))).colour(index));
        Chart::new(
            Axis::linear("Calendar year", Unit::Count),
            Axis::linear("Returned", Unit::Percent),
        )
        .with_all(shaded.into_iter().chain([all]).chain(own))
    });
}
