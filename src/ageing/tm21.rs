//! Lumen decay between the conditions of an LM-80 report, by the TM-21 method.
//!
//! The rules come from public summaries and a public calculator, not from the standard's text.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::units::{self, Dimension};

/// Kelvin or amperes: rounding in a conversion of units must not put a value out of range.
const ROUNDING: f64 = 1e-7;

/// Which edition's rules apply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edition {
    Y2011,
    Y2021,
}

/// Lumen maintenance b·exp(−alpha·t) at one condition. Times are in seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Projection {
    pub alpha: f64,
    pub b: f64,
    /// The first reading that was fitted. The curve says nothing of earlier times.
    pub settled: f64,
    /// The length of the test.
    pub duration: f64,
    /// The longest life that may be reported; `None` where the test is too small or too short.
    pub cap: Option<f64>,
}

impl Projection {
    /// Between two tests, the weaker one limits what may be reported.
    fn blend(self, other: Self, share: f64) -> Self {
        let between = |a: f64, b: f64| a + share * (b - a);
        Self {
            alpha: between(self.alpha, other.alpha),
            b: between(self.b, other.b),
            settled: between(self.settled, other.settled),
            duration: self.duration.min(other.duration),
            cap: self.cap.zip(other.cap).map(|(a, b)| a.min(b)),
        }
    }
}

/// The tests at one case temperature, by rising current.
#[derive(Debug)]
struct Oven {
    temperature: f64,
    tests: Vec<(f64, Projection)>,
}

/// The projections of a report's tests.
///
/// In current, α and B are linear (2021), or those of the next test up (2011). In temperature, α
/// follows Arrhenius, and B is linear (2021) or the geometric mean (2011). It is valid up to the
/// highest tested condition; below the lowest, that one holds.
#[derive(Debug, Clone)]
pub(crate) struct Tm21 {
    ovens: Arc<[Oven]>,
    edition: Edition,
    /// The largest ratio of two currents between which one may interpolate.
    widest_ratio: f64,
}

/// The two `levels` on either side of `value`: the same one twice at a level or under all
/// of them, and the highest two above all.
fn bracket<T>(levels: &[T], level: fn(&T) -> f64, value: f64) -> (&T, &T) {
    let above = levels.partition_point(|item| level(item) < value - ROUNDING);
    let high = above.min(levels.len() - 1);
    let is_at = above == high && level(&levels[high]) <= value + ROUNDING;
    (&levels[if is_at { high } else { high.saturating_sub(1) }], &levels[high])
}

impl Tm21 {
    /// Each test is kelvin, amperes (zero for all, if unknown) and its projection; one at least.
    pub fn new(
        mut tests: Vec<(f64, f64, Projection)>,
        edition: Edition,
        widest_ratio: f64,
    ) -> Self {
        tests.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let decaying = |test: &(f64, f64, Projection)| {
            (test.1, Projection { alpha: test.2.alpha.max(0.0), ..test.2 })
        };
        let ovens = tests.chunk_by(|a, b| a.0 == b.0).map(|tests| Oven {
            temperature: tests[0].0,
            tests: tests.iter().map(decaying).collect(),
        });
        Self { ovens: ovens.collect(), edition, widest_ratio }
    }

    /// The projection at a case temperature and a current. Where [`Self::check`] fails it
    /// extrapolates, to a rate no lower than that of the nearest test.
    pub fn nearest(&self, temperature: f64, current: f64) -> Projection {
        let (cool, hot) = bracket(&self.ovens, |oven| oven.temperature, temperature);
        let (low, high) = (self.in_oven(cool, current), self.in_oven(hot, current));
        if cool.temperature == hot.temperature {
            return low;
        }
        let (t1, t2) = (cool.temperature, hot.temperature);
        let reciprocal_share = (1.0 / temperature - 1.0 / t1) / (1.0 / t2 - 1.0 / t1);
        let alpha = if low.alpha > 0.0 && high.alpha > 0.0 {
            low.alpha * (high.alpha / low.alpha).powf(reciprocal_share)
        } else {
            low.alpha.max(high.alpha)
        };
        if temperature > t2 {
            return Projection { alpha: alpha.max(high.alpha), ..high };
        }
        let blended = Projection { alpha, ..low.blend(high, (temperature - t1) / (t2 - t1)) };
        match self.edition {
            Edition::Y2021 => blended,
            Edition::Y2011 if low.alpha > 0.0 && high.alpha <= 0.0 => {
                Projection { b: low.b, ..blended }
            }
            Edition::Y2011 if low.alpha <= 0.0 && high.alpha > 0.0 => {
                Projection { b: high.b, ..blended }
            }
            Edition::Y2011 => Projection { b: (low.b * high.b).sqrt(), ..blended },
        }
    }

    fn in_oven(&self, oven: &Oven, current: f64) -> Projection {
        let (&(i1, low), &(i2, high)) = bracket(&oven.tests, |test| test.0, current);
        if i1 == i2 || self.edition == Edition::Y2011 {
            return high;
        }
        let blended = low.blend(high, (current - i1) / (i2 - i1));
        if current > i2 {
            Projection { alpha: blended.alpha.max(high.alpha), ..high }
        } else {
            blended
        }
    }

    /// Fails where the method gives no projection, and names the test that is lacking.
    pub fn check(&self, temperature: f64, current: f64) -> Result<()> {
        let degrees = |kelvin: f64| units::format_to(kelvin, Dimension::TEMPERATURE, 4);
        let milliamperes =
            |amperes: f64| units::format_to(amperes, Dimension::CURRENT.shown_in("mA"), 4);
        let lacking = |cause: String, test: String| {
            Err(Error::input(cause).help(format!("TM-21 needs an LM-80 test at {test}")))
        };
        let (cool, hot) = bracket(&self.ovens, |oven| oven.temperature, temperature);
        if temperature > hot.temperature + ROUNDING {
            let (wanted, highest) = (degrees(temperature), degrees(hot.temperature));
            let cause = format!("{wanted} is above the highest tested case temperature, {highest}");
            return lacking(cause, format!("{wanted} or more"));
        }
        let tests = self.ovens.iter().flat_map(|oven| &oven.tests);
        let mut currents: Vec<f64> = tests.map(|test| test.0).collect();
        currents.sort_by(f64::total_cmp);
        currents.dedup();
        if currents == [0.0] {
            return Ok(());
        }
        let (&low, &high) = bracket(&currents, |current| *current, current);
        if current > high + ROUNDING {
            let (wanted, highest) = (milliamperes(current), milliamperes(high));
            let cause = format!("{wanted} is above the highest tested current, {highest}");
            return lacking(cause, format!("{wanted} or more"));
        }
        let low = if self.edition == Edition::Y2011 { high } else { low };
        for (oven, corner) in [(cool, low), (cool, high), (hot, low), (hot, high)] {
            if oven.tests.iter().all(|test| test.0 != corner) {
                let test = format!("{} and {}", degrees(oven.temperature), milliamperes(corner));
                let wanted = format!("{} and {}", degrees(temperature), milliamperes(current));
                return lacking(
                    format!("the report lacks the test at {test} to interpolate to {wanted}"),
                    test,
                );
            }
        }
        if high > self.widest_ratio * low + ROUNDING {
            let (low, high, ratio) = (milliamperes(low), milliamperes(high), self.widest_ratio);
            let cause =
                format!("the tested currents {low} and {high} are more than {ratio}:1 apart");
            return lacking(cause, "a current between them".to_owned());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// α = I·exp(−4000 K/T), which the interpolation follows exactly.
    fn law(conditions: &[(f64, f64)]) -> Tm21 {
        let test = |&(kelvin, amperes): &(f64, f64)| {
            let alpha = amperes * (-4000.0 / kelvin).exp();
            (
                kelvin,
                amperes,
                Projection { alpha, b: 0.98, settled: 1.0, duration: 6.0, cap: Some(36.0) },
            )
        };
        Tm21::new(conditions.iter().map(test).collect(), Edition::Y2021, 2.0)
    }

    #[test]
    fn an_arrhenius_law_linear_in_current_is_met_inside_and_above_the_tests() {
        let law = law(&[(330.0, 0.35), (330.0, 0.7), (380.0, 0.35), (380.0, 0.7)]);
        for (kelvin, amperes) in [(350.0f64, 0.5), (330.0, 0.7), (390.0, 0.8)] {
            let expected = amperes * (-4000.0 / kelvin).exp();
            assert!((law.nearest(kelvin, amperes).alpha / expected - 1.0).abs() < 1e-12);
            assert_eq!(law.check(kelvin, amperes).is_ok(), kelvin <= 380.0);
        }
        assert_eq!(law.nearest(300.0, 0.1), law.nearest(330.0, 0.35));
    }

    #[test]
    fn a_missing_corner_or_a_wide_gap_is_named() {
        let message = |law: Tm21| law.check(350.0, 0.5).unwrap_err().to_string();
        let corner = message(law(&[(333.15, 0.35), (333.15, 0.7), (383.15, 0.35)]));
        assert!(corner.contains("test at 110 °C and 700 mA"), "{corner}");
        assert!(message(law(&[(350.0, 0.35), (350.0, 1.0)])).contains("2:1"));
    }
}
