//! The TM-21 projection of each test of an LM-80 report, and the life at an in-situ condition.
//!
//! The rules come from public summaries and a public calculator, not from the standard's text.

use std::path::{Path, PathBuf};

use super::readings::Levels;
use super::scatter::{RateScatter, line_covariance};
use super::{Quantity, ReadingOptions, Readings, Test};
use crate::ageing::{Edition, FitError, Projection, Tm21, Tm21Test};
use crate::error::{Diagnostic, Error, Files, Result};
use crate::input::table::TableAccount;
use crate::numerics::{Line, NORMAL_95, student_95};
use crate::units::display::Unit;
use crate::units::number::{counted, fixed, significant};
use crate::units::{HOUR, ZERO_CELSIUS};

/// How far a reading may be from its nominal time.
const SLACK: f64 = 48.0 * HOUR;
const EARLIEST: f64 = 1000.0 * HOUR;
const SHORTEST_TEST: f64 = 6000.0 * HOUR;
const WINDOW: f64 = 5000.0 * HOUR;
const LONGEST_STEP: f64 = 1000.0 * HOUR;
/// The least α of the 2021 edition, per second.
const LEAST_ALPHA: f64 = 2e-6 / HOUR;
const FEWEST_UNITS: usize = 10;
const UNITS_FOR_FULL_CAP: usize = 20;
/// Up to this rated power, in watts, a package's test currents must lie closer together.
const SMALL_PACKAGE: f64 = 0.6;

/// One test with its fit.
#[derive(Debug, Clone)]
pub(crate) struct Projected {
    pub test: Test,
    /// ln(mean flux) against seconds, over the window.
    pub line: Line,
    pub projection: Projection,
    /// Whether the least α stands in for the fitted one.
    pub is_floored: bool,
    /// Why the standard would not accept the test.
    pub fault: Option<String>,
    error: Option<FitError>,
}

/// The time to a level of light.
#[derive(Debug, Clone)]
pub(crate) struct Life {
    pub projection: Projection,
    /// Not capped; `None` if the light never falls so far.
    pub seconds: Option<f64>,
    /// The ends of its 95 % confidence interval, where the readings give them.
    pub interval: [Option<f64>; 2],
    /// Whether it was read from the measurements, because the fitted curve does not hold there.
    pub is_observed: bool,
    /// Such as `L70(6k) > 36,000 h`.
    pub reported: String,
}

impl Life {
    fn new(projection: Projection, level: f64, seconds: Option<f64>, is_observed: bool) -> Self {
        let thousands = (projection.duration / (1000.0 * HOUR)).round();
        let name = format!("L{}({thousands}k)", significant(100.0 * level, 4));
        let reported = match (projection.cap, seconds) {
            (None, _) => format!("{name}: invalid data, not reportable"),
            (Some(cap), Some(life)) if life <= cap => {
                let step = if life < 1000.0 * HOUR { 1.0 } else { 100.0 };
                format!("{name} = {} h", fixed((life / HOUR / step).round() * step, 0))
            }
            (Some(cap), _) => format!("{name} > {} h", fixed((cap / HOUR + 1e-6).floor(), 0)),
        };
        Self { projection, seconds, interval: [None; 2], is_observed, reported }
    }

    /// With the interval that `law`'s errors give at a condition. The reciprocal of the life is
    /// nearly linear in α and B, so its errors add as squares.
    fn with_interval(self, law: &Tm21, temperature: f64, current: f64, level: f64) -> Self {
        let count = law.uncertainties().len();
        let rate = |index: usize, score: f64| {
            let scores: Vec<f64> =
                (0..count).map(|at| if at == index { score } else { 0.0 }).collect();
            crossing(&law.shifted(&scores).nearest(temperature, current), level)
                .map_or(0.0, f64::recip)
        };
        let half = |index: usize| 0.5 * (rate(index, 1.0) - rate(index, -1.0));
        let margin = NORMAL_95 * (0..count).map(half).fold(0.0, f64::hypot);
        let Some(life) = self.seconds.filter(|_| margin > 0.0) else { return self };
        let end = |rate: f64| (rate > 0.0).then(|| rate.recip());
        Self { interval: [end(life.recip() + margin), end(life.recip() - margin)], ..self }
    }
}

/// Lp = ln(B/p)/α.
fn crossing(projection: &Projection, level: f64) -> Option<f64> {
    (projection.alpha > 0.0).then(|| (projection.b / level).ln() / projection.alpha)
}

impl Projected {
    pub fn new(test: Test, edition: Edition) -> Result<Self> {
        let (means, duration) = (test.means(), test.duration());
        let is_long = duration > 2.0 * WINDOW + SLACK;
        let opens = if is_long { duration / 2.0 } else { duration - WINDOW };
        let first = if edition == Edition::Y2011 && !is_long {
            means.partition_point(|mean| mean.0 < opens - SLACK)
        } else {
            means.partition_point(|mean| mean.0 <= opens + 1.0).saturating_sub(1)
        };
        let first = first.max(means.partition_point(|mean| mean.0 < EARLIEST - SLACK));
        let logarithms: Vec<_> =
            means[first..].iter().map(|&(time, mean)| (time, mean.ln())).collect();
        let line = Line::fit(&logarithms).ok_or_else(|| {
            let (name, duration) = (test.name(), Unit::Life.show(duration));
            Error::input(format!(
                "{name} is invalid for TM-21: it is too short at {duration}, or has fewer than two \
                 readings to fit from 1,000 h on"
            ))
            .help("TM-21 needs 6,000 h; `lampwear fit lumen` takes shorter tests")
        })?;
        let fault = match test.survivors {
            _ if duration < SHORTEST_TEST - SLACK => Some(format!(
                "the test is too short, at {} where 6,000 h are needed",
                Unit::Life.show(duration)
            )),
            Some(units) if units < FEWEST_UNITS => Some(format!(
                "it has too few units, {} at its end where {FEWEST_UNITS} are needed",
                counted(units, "unit")
            )),
            _ => None,
        };
        let multiple =
            if test.survivors.is_some_and(|units| units < UNITS_FOR_FULL_CAP) { 5.5 } else { 6.0 };
        let is_floored =
            edition == Edition::Y2021 && -line.slope.value < LEAST_ALPHA * (1.0 - 1e-9);
        let (alpha, b) = if is_floored {
            (LEAST_ALPHA, means[means.len() - 1].1 * (LEAST_ALPHA * duration).exp())
        } else {
            (-line.slope.value, line.intercept.value.exp())
        };
        let cap = fault.is_none().then_some(multiple * duration);
        let projection = Projection { alpha, b, settled: means[first].0, duration, cap };
        let error = line_covariance(&test, Quantity::Lumen, projection.settled, &line).map(
            |(matrix, freedom)| {
                let of_alpha = matrix.m11.sqrt();
                let shared = if of_alpha > 0.0 { matrix.m12 / of_alpha } else { 0.0 };
                let of_b = (matrix.m22 - shared * shared).max(0.0).sqrt();
                FitError {
                    name: format!("the LM-80 readings of {}", test.name()),
                    root: [of_alpha, shared, of_b].map(|x| x * student_95(freedom) / NORMAL_95),
                    floor_margin: is_floored.then_some(alpha + line.slope.value),
                }
            },
        );
        Ok(Self { test, line, projection, is_floored, fault, error })
    }

    pub fn life(&self, level: f64) -> Life {
        let Projection { settled, duration, .. } = self.projection;
        let (fitted, observed) = (crossing(&self.projection, level), self.test.crossing(level));
        let is_in_window =
            |time: Option<f64>| time.is_some_and(|t| (settled..=duration).contains(&t));
        if observed.is_some() && !(is_in_window(fitted) && is_in_window(observed)) {
            Life::new(self.projection, level, observed, true)
        } else {
            let (projection, error) = (self.projection, self.error.clone());
            let alone = Tm21Test { temperature: ZERO_CELSIUS, current: 0.0, projection, error };
            let law = Tm21::new(vec![alone], Edition::Y2021, 1.0);
            Life::new(projection, level, fitted.map(|time| time.max(settled)), false).with_interval(
                &law,
                ZERO_CELSIUS,
                0.0,
                level,
            )
        }
    }

    /// The line before any rule was applied, within its window.
    pub fn fitted(&self, time: f64) -> Option<f64> {
        (time >= self.projection.settled).then(|| self.line.at(time).exp())
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let (name, mut warnings) = (self.test.name(), Vec::new());
        if let Some(fault) = &self.fault {
            warnings.push(
                Diagnostic::warning(
                    "invalid_for_tm21",
                    format!("{name} is invalid for TM-21: {fault}"),
                )
                .help("its projection is given, but must not be reported as a TM-21 life"),
            );
        }
        if self.test.survivors.is_none() {
            warnings.push(
                Diagnostic::warning(
                    "sample_size_unknown",
                    "the table gives means but no number of units; the cap assumes 20 or more",
                )
                .help("add a column `units`, or give ‹test_units› (in a study, `test_units`)"),
            );
        }
        let fitted =
            self.test.rounds.windows(2).filter(|pair| pair[0].time >= self.projection.settled);
        let step = fitted.map(|pair| pair[1].time - pair[0].time).fold(0.0, f64::max);
        if step > LONGEST_STEP + SLACK {
            let step = Unit::Life.show(step);
            warnings.push(Diagnostic::warning(
                "reading_interval",
                format!("{name} has readings {step} apart, where TM-21 expects one every 1,000 h"),
            ));
        }
        warnings
    }
}

/// An LM-80 report.
#[derive(Debug, Clone)]
pub(crate) struct Lm80 {
    pub tests: Vec<Projected>,
    pub warnings: Vec<Diagnostic>,
    /// The LED's rated power in watts, if known.
    pub package_power: Option<f64>,
    path: PathBuf,
    edition: Edition,
    pub accounts: Vec<TableAccount>,
}

impl Lm80 {
    pub fn read(
        path: &Path,
        options: &ReadingOptions,
        edition: Edition,
        files: &Files,
    ) -> Result<Self> {
        let Readings { tests, mut warnings, accounts } =
            Readings::read(path, Quantity::Lumen, options, files)?;
        let (mut projected, mut unusable) = (Vec::new(), Vec::new());
        for test in tests {
            match Projected::new(test, edition) {
                Ok(test) => projected.push(test),
                Err(error) => unusable.extend(error.context(path.display()).into_diagnostics()),
            }
        }
        if projected.is_empty() {
            Error::unless_empty(unusable.clone())?;
        }
        warnings.extend(unusable);
        warnings.extend(projected.iter().flat_map(Projected::warnings));
        Ok(Self {
            tests: projected,
            warnings,
            package_power: None,
            path: path.to_owned(),
            edition,
            accounts,
        })
    }

    /// The law of decay between the tests.
    pub fn law(&self) -> Result<Tm21> {
        let scatter = RateScatter::pooled(self.tests.iter().map(|projected| &projected.test));
        let scatter = scatter.map(|scatter| (scatter.deviation, scatter.degrees_of_freedom));
        Ok(self.grid(&|test| test.projection)?.with_scatter(scatter))
    }

    fn grid(&self, projection: &dyn Fn(&Projected) -> Projection) -> Result<Tm21> {
        let file = self.path.display();
        let tests = || self.tests.iter().map(|projected| &projected.test);
        let unstated = |test: &Test, what: &str, key: &str| {
            Error::input(format!("{file} does not state the {what} of {}", test.name())).help(format!(
                "add a column or a title that does, or give ‹test_{key}› (in a study, `test_{key}`)"
            ))
        };
        let temperatures = Levels::of_temperatures(tests().filter_map(|test| test.temperature));
        let currents = Levels::of_currents(tests().filter_map(|test| test.current));
        let mut grid: Vec<Tm21Test> = Vec::new();
        for (test, projected) in tests().zip(&self.tests) {
            let kelvin = test
                .temperature
                .ok_or_else(|| unstated(test, "case temperature", "temperature"))?;
            let kelvin =
                (10.0 * (temperatures.mean(kelvin) - ZERO_CELSIUS)).round() / 10.0 + ZERO_CELSIUS;
            let amperes = match test.current {
                Some(amperes) => currents.mean(amperes),
                None if tests().all(|test| test.current.is_none()) => 0.0,
                None => return Err(unstated(test, "drive current", "current")),
            };
            if grid.iter().any(|other| (other.temperature, other.current) == (kelvin, amperes)) {
                return Err(Error::input(format!(
                    "{file} has two tests at the condition of {}",
                    test.name()
                ))
                .help("keep one of them, or join them in one table with different unit names"));
            }
            let (projection, error) = (projection(projected), projected.error.clone());
            grid.push(Tm21Test { temperature: kelvin, current: amperes, projection, error });
        }
        let is_small = self.package_power.is_some_and(|watts| watts <= SMALL_PACKAGE);
        Ok(Tm21::new(grid, self.edition, if is_small { 1.5 } else { 2.0 }))
    }

    /// The life to `level` at a case temperature and a current. Either may be left out if all
    /// the tests share it.
    pub fn in_situ(
        &self,
        temperature: Option<f64>,
        current: Option<f64>,
        level: f64,
    ) -> Result<Life> {
        let law = self.grid(&|test| test.projection)?;
        let tests = || self.tests.iter().map(|projected| &projected.test);
        let shared = |levels: Levels, option: &str, example: &str| {
            if levels.len() > 1 {
                return Err(Error::input(format!(
                    "the report has tests at more than one {option}"
                ))
                .help(format!("give the in-situ one too, as in ‹{option}› \"{example}\"")));
            }
            // Below the lowest test, that test holds.
            Ok(0.0)
        };
        let temperatures = Levels::of_temperatures(tests().filter_map(|test| test.temperature));
        let currents = Levels::of_currents(tests().filter_map(|test| test.current));
        let temperature =
            temperature.map_or_else(|| shared(temperatures, "temperature", "85 degC"), Ok)?;
        let current = current.map_or_else(|| shared(currents, "current", "700 mA"), Ok)?;
        law.check(temperature, current)?;
        let projection = law.nearest(temperature, current);
        if let Some(own) = self.tests.iter().find(|test| test.projection == projection) {
            return Ok(own.life(level));
        }
        let fitted = crossing(&projection, level);
        if fitted.is_none_or(|time| time >= projection.settled) {
            let life = Life::new(projection, level, fitted, false);
            return Ok(life.with_interval(&law, temperature, current, level));
        }
        // The curve does not hold so early, so the tests' own lives are interpolated as rates.
        let rate =
            |test: &Projected| test.life(level).seconds.map_or(0.0, |life| life.max(1.0).recip());
        let rates = self.grid(&|test| Projection { alpha: rate(test), ..test.projection })?;
        let life = rates.nearest(temperature, current).alpha.recip();
        Ok(Life::new(projection, level, Some(life).filter(|life| life.is_finite()), true))
    }
}
