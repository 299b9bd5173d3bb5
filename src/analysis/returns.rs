//! Returns by calendar year, and the rate of abrupt failure.

use serde::Serialize;

use super::Named;
use crate::reliability::Failure;
use crate::units::HOUR;

/// The lamps that fail in one calendar year. Every figure is a share of all lamps.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct YearOfReturns {
    /// From 1. Without a mission, a lamp burns all year.
    pub year: usize,
    /// Those that fail in this year.
    pub returned: f64,
    /// Those that have failed by its end.
    pub cumulative: f64,
    /// The lower end of its 95 % band, if the analysis gives one.
    pub cumulative_low: Option<f64>,
    /// The upper end.
    pub cumulative_high: Option<f64>,
    /// `returned` by kind of cause, such as `sudden` or `lumen_maintenance`; the largest first.
    pub by_cause: Named<f64>,
    /// `returned` by the part that fails or wears out; the largest first.
    pub by_part: Named<f64>,
}

/// `years` hold what each failure takes. `band` gives the ends of the survival at a year's end.
pub(super) fn by_year(
    years: &[Vec<(Failure, f64)>],
    band: impl Fn(usize) -> Option<[f64; 2]>,
) -> Vec<YearOfReturns> {
    let mut cumulative = 0.0;
    let row = |(taken, year): (&Vec<(Failure, f64)>, usize)| {
        let returned = taken.iter().fold(0.0, |sum, (_, share)| sum + share);
        cumulative = f64::min(cumulative + returned, 1.0);
        let band = band(year);
        YearOfReturns {
            year,
            returned,
            cumulative,
            cumulative_low: band.map(|[_, high]| f64::min(1.0 - high, cumulative)),
            cumulative_high: band.map(|[low, _]| f64::max(1.0 - low, cumulative)),
            by_cause: grouped(taken, |failure| &failure.kind),
            by_part: grouped(taken, Failure::part),
        }
    };
    years.iter().zip(1..).map(row).collect()
}

fn grouped(taken: &[(Failure, f64)], name: fn(&Failure) -> &str) -> Named<f64> {
    let mut groups: Vec<(&str, f64)> = Vec::new();
    for (failure, share) in taken {
        match groups.iter_mut().find(|group| group.0 == name(failure)) {
            Some(group) => group.1 += share,
            None => groups.push((name(failure), *share)),
        }
    }
    groups.sort_by(|a, b| b.1.total_cmp(&a.1));
    groups.into_iter().collect()
}

/// The MTBF in hours, and the failures in 10⁹ hours, of a rate per second.
pub(super) fn mtbf_and_fit(rate: f64) -> (Option<f64>, f64) {
    ((rate > 0.0).then(|| (rate * HOUR).recip()), 1e9 * rate * HOUR)
}
