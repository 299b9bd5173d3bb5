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

impl Edition {
    pub fn of(year: u32) -> Option<Self> {
        match year {
            2011 => Some(Self::Y2011),
            2021 => Some(Self::Y2021),
            _ => None,
        }
    }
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
    pub fn at(&self, time: f64) -> f64 {
        self.b * (-self.alpha * time).exp()
    }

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

/// One test of a report.
#[derive(Debug, Clone)]
pub(crate) struct Tm21Test {
    /// Kelvin.
    pub temperature: f64,
    /// Amperes; zero for all tests, if unknown.
    pub current: f64,
    pub projection: Projection,
    /// `None` where the readings do not show it.
    pub error: Option<FitError>,
}

/// How far a test's fitted line may be from that of all LEDs of its kind.
#[derive(Debug, Clone)]
pub(crate) struct FitError {
    /// The measurement, for people.
    pub name: String,
    /// The lower Cholesky factor of the covariance of (α, ln B), by rows, widened so that 1.96
    /// times it gives Student's 95 % interval.
    pub root: [f64; 3],
    /// By how much TM-21's least α exceeds the fitted one, where it stands in for that.
    pub floor_margin: Option<f64>,
}

impl Tm21Test {
    fn shifted(&self, scores: &mut dyn Iterator<Item = f64>) -> Self {
        let Some(error) = &self.error else { return self.clone() };
        let [first, second] = [(); 2].map(|()| scores.next().unwrap_or(0.0));
        let [of_alpha, shared, of_b] = error.root;
        let (alpha_step, ln_b_step) = match error.floor_margin {
            None => (of_alpha * first, shared * first + of_b * second),
            // The rule's curve goes through the last reading.
            Some(margin) => {
                let step = (of_alpha * first - margin).max(0.0);
                (step, step * self.projection.duration)
            }
        };
        let Projection { alpha, b, .. } = self.projection;
        let (alpha, b) = (alpha + alpha_step, b * ln_b_step.exp());
        Self { projection: Projection { alpha, b, ..self.projection }, ..self.clone() }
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
    tests: Arc<[Tm21Test]>,
    ovens: Arc<[Oven]>,
    scatter: Option<(f64, f64)>,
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
    /// One test at least.
    pub fn new(mut tests: Vec<Tm21Test>, edition: Edition, widest_ratio: f64) -> Self {
        tests.sort_by(|a, b| {
            a.temperature.total_cmp(&b.temperature).then(a.current.total_cmp(&b.current))
        });
        let decaying = |&Tm21Test { current, projection, .. }: &Tm21Test| {
            (current, Projection { alpha: projection.alpha.max(0.0), ..projection })
        };
        let ovens = tests.chunk_by(|a, b| a.temperature == b.temperature).map(|tests| Oven {
            temperature: tests[0].temperature,
            tests: tests.iter().map(decaying).collect(),
        });
        Self { ovens: ovens.collect(), tests: tests.into(), scatter: None, edition, widest_ratio }
    }

    pub fn with_scatter(self, scatter: Option<(f64, f64)>) -> Self {
        Self { scatter, ..self }
    }

    /// The standard deviation of ln α between units, and its degrees of freedom. It is relative,
    /// so it scales with the stress. `None` for a report of means.
    pub fn scatter(&self) -> Option<(f64, f64)> {
        self.scatter
    }

    /// The measurement behind each of the law's independent standard normal errors: two for each
    /// test whose readings show their error.
    pub fn uncertainties(&self) -> Vec<String> {
        let errors = self.tests.iter().filter_map(|test| test.error.as_ref());
        errors.flat_map(|error| [error.name.clone(), error.name.clone()]).collect()
    }

    /// The law with a score for each of [`Self::uncertainties`].
    pub fn shifted(&self, scores: &[f64]) -> Self {
        let mut scores = scores.iter().copied();
        let tests = self.tests.iter().map(|test| test.shifted(&mut scores)).collect();
        Self::new(tests, self.edition, self.widest_ratio).with_scatter(self.scatter)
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
            let projection =
                Projection { alpha, b: 0.98, settled: 1.0, duration: 6.0, cap: Some(36.0) };
            Tm21Test { temperature: kelvin, current: amperes, projection, error: None }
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
