//! `fit drift`: a table of aged parts as the ageing laws of a study.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ageing::{self, LONGEST_PROJECTION, thinned};
use super::drift_block::{Target, block};
use super::hold_out::{HeldOutFit, HoldOut, is_seen};
use super::parameters::{FittedParameter, Parameters};
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::{file_name, positive};
use crate::analysis::scale::hours;
use crate::analysis::{Answer, Notes};
use crate::error::{Diagnostic, Error, Result};
use crate::fit::drift::{
    AgedParts, AgedValue, DriftFit, DriftFits, DriftLaw, DriftTable, DriftTest, DriftValues, Errors,
};
use crate::input::table::TableOptions;
use crate::numerics::root_mean_square;
use crate::units::display::Unit;
use crate::units::number::significant;
use crate::units::{Dimension, HOUR};

/// A law that misses a test's means by this share of their largest, as an RMS, and by twice their
/// standard error, has the wrong shape.
const POOR_FIT: f64 = 0.05;

/// The options of [`fit_drift`].
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitDriftOptions {
    /// The law for the block, if not the one that fits best.
    pub law: Option<DriftLaw>,
    /// The change at which a part has failed, such as `5 %`: one for all columns, or one for each.
    /// A capacitor's is 20 % of its capacitance and 100 % of its ESR unless given.
    pub limit: Vec<String>,
    /// The part of the study that the block ages.
    pub part: Option<String>,
    /// Which of the part's values drifts, if not its main one or a capacitor's ESR.
    pub parameter: Option<String>,
    /// The study's thermal node that the test temperatures refer to, if not the part.
    pub node: Option<String>,
    /// An activation energy to take and not fit, such as `0.7 eV`.
    pub activation_energy: Option<String>,
    /// The temperature of the test, if the table omits it.
    pub test_temperature: Option<String>,
    /// What the readings are, if the table leaves a doubt.
    pub values: Option<DriftValues>,
    /// Predicts the later readings from the earlier: those after an age such as `6000 h`, or in
    /// a last share of the test such as `30 %`.
    pub hold_out: Option<String>,
    /// How to read the table.
    pub table: TableOptions,
}

/// The drift laws of the values in a table of aged parts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FitDriftResult {
    /// The values of every law, as an `[[ageing]]` table takes them. A row's `condition` is its
    /// column, whose chosen law comes first.
    pub parameters: Vec<FittedParameter>,
    /// How well each law follows each column.
    pub laws: Vec<DriftLawError>,
    /// The chosen law in each test.
    pub conditions: Vec<DriftCondition>,
    /// The mean change at each time.
    pub times: Vec<DriftSample>,
    /// How well the earlier readings predict the later, if `hold_out` asks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub held_out: Vec<HeldOutFit>,
    /// The text of `ageing.toml`, for the top of a study.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block: Option<String>,
    #[serde(skip)]
    pub(crate) detail: Detail<Vec<Drifting>>,
}

/// One column with its laws.
pub(crate) struct Drifting {
    pub value: AgedValue,
    pub tests: Vec<DriftTest>,
    pub fits: DriftFits,
    pub chosen: DriftFit,
    pub target: Target,
}

/// One law on one column.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DriftLawError {
    /// The column.
    pub column: String,
    /// What its numbers were read as.
    pub values: DriftValues,
    /// The law.
    pub law: DriftLaw,
    /// The RMS error of all readings, as a share of the new value.
    pub rms_error: f64,
    /// Whether the block has this law.
    pub chosen: bool,
}

/// The chosen law of one column in one test.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DriftCondition {
    /// The column.
    pub column: String,
    /// The test's name.
    pub condition: String,
    /// Its temperature.
    pub temperature_k: Option<f64>,
    /// How many parts it has.
    pub parts: usize,
    /// Its length.
    pub duration_h: f64,
    /// The change at which a part has failed, if that is known.
    pub limit: Option<f64>,
    /// When the law reaches it.
    pub life_h: Option<f64>,
    /// The lower end of that age's 95 % confidence interval.
    pub life_low_h: Option<f64>,
    /// The upper end.
    pub life_high_h: Option<f64>,
}

/// The parts of one test at one time. Changes are shares of the new value.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DriftSample {
    /// The column.
    pub column: String,
    /// The test's name.
    pub condition: String,
    /// The age.
    pub time_h: f64,
    /// The parts' mean change; the geometric mean if the law was fitted to logarithms.
    pub change: f64,
    /// That of the chosen law.
    pub fitted: f64,
}

/// Fits the drift laws to a table of aged parts, and chooses one for each value in it.
pub fn fit_drift(
    data: impl AsRef<Path>,
    options: &FitDriftOptions,
    context: &Context,
) -> Result<Answer<FitDriftResult>> {
    let path = data.as_ref();
    Answer::of(context, |notes| {
        let energy = ageing::activation_energy(&options.activation_energy)?;
        let hold_out = HoldOut::parse(&options.hold_out)?;
        let temperature =
            positive("test_temperature", &options.test_temperature, Dimension::TEMPERATURE)?;
        let task = context.task("reading and fitting", None);
        let given = DriftTable { temperature, values: options.values, table: &options.table };
        let AgedParts { values, warnings, account } = AgedParts::read(path, &given, notes.files())?;
        notes.read([account]);
        notes.warn_all(warnings);
        if energy.is_some() && values[0].readings[0].condition.temperature.is_none() {
            return Err(Error::input("‹activation_energy› needs the temperature of the test")
                .help("give ‹test_temperature›"));
        }
        let names: Vec<&str> = values.iter().map(|value| value.name.as_str()).collect();
        let targets = Target::all(&names, &options.limit, options.parameter.as_deref())?;
        let mut all = Vec::new();
        for (value, target) in values.into_iter().zip(targets) {
            task.advance(1)?;
            let fits = DriftFits::new(&value, energy)?;
            let chosen = choose(&fits, options.law, &value.name)?.clone();
            all.push(Drifting { tests: fits.tests(&value), value, fits, chosen, target });
        }
        let file = file_name(path);
        notes.title(format!("Drift in {file}"));
        notes.summary(all.iter().map(Drifting::sentence).collect::<Vec<_>>().join(" "));
        all.iter().for_each(|each| each.warn(notes));
        let judge = |asked| {
            Ok(all
                .iter()
                .map(|each| each.held_out(asked, energy, options.law))
                .collect::<Result<Vec<_>>>()?
                .concat())
        };
        let laws = all.iter().map(|each| (&each.value, &each.chosen, &each.target));
        Ok(FitDriftResult {
            parameters: all.iter().flat_map(Drifting::parameters).collect(),
            laws: all.iter().flat_map(Drifting::laws).collect(),
            conditions: all.iter().flat_map(Drifting::conditions).collect(),
            times: all.iter().flat_map(Drifting::samples).collect(),
            held_out: HoldOut::judge(hold_out, notes, judge)?,
            block: block(laws, &file, options.part.as_deref(), options.node.as_deref(), notes),
            detail: Detail::new(all),
        })
    })
}

fn choose<'a>(fits: &'a DriftFits, wanted: Option<DriftLaw>, name: &str) -> Result<&'a DriftFit> {
    let Some(law) = wanted else { return Ok(fits.best()) };
    fits.fits.iter().find(|fit| fit.law == law).ok_or_else(|| {
        Error::no_solution(format!("the law `{}` cannot be fitted to `{name}`", law.name()))
            .help("leave out ‹law›")
    })
}

impl Drifting {
    fn sentence(&self) -> String {
        let fit = &self.chosen;
        let law = match fit.law {
            DriftLaw::LinearDrift => "linearly".to_owned(),
            DriftLaw::ExponentialDrift => "exponentially".to_owned(),
            DriftLaw::PowerDrift => format!(
                "as time to the power {}",
                significant(fit.exponent.map_or(1.0, |n| n.value), 3)
            ),
        };
        let energy = fit.coefficients[0].map(|energy| {
            format!(", with an activation energy of {} eV", significant(energy.value, 3))
        });
        let lives = self.tests.iter().filter_map(|test| Some((test, self.life(fit, test)?)));
        let life = lives.min_by(|a, b| a.1.total_cmp(&b.1)).zip(self.target.limit).map(
            |((test, life), limit)| {
                let place = if self.tests.len() > 1 {
                    format!(" at {}", test.condition.name())
                } else {
                    String::new()
                };
                format!(
                    "; it has moved by {} after {}{place}",
                    Unit::Percent.show(limit),
                    Unit::Life.show(life)
                )
            },
        );
        let way = if fit.rate.value > 0.0 { "rises" } else { "falls" };
        format!(
            "`{}` {way} {law}{}{}.",
            self.value.name,
            energy.unwrap_or_default(),
            life.unwrap_or_default()
        )
    }

    fn life(&self, fit: &DriftFit, test: &DriftTest) -> Option<f64> {
        Some(fit.life(&test.condition, self.target.limit?)?.value)
    }

    fn warn(&self, notes: &mut Notes) {
        let (name, fit) = (&self.value.name, &self.chosen);
        if self.fits.is_confounded {
            let cause = "several stresses rise together in these tests, so the acceleration is put down to the first of temperature, current, voltage and humidity";
            notes.warn(
                Diagnostic::warning("stresses_confounded", cause)
                    .help("add a test that changes only one of them, or give ‹activation_energy›"),
            );
        }
        let is_poor = |test: &DriftTest| {
            let misses: Vec<f64> = test
                .means
                .iter()
                .map(|&(time, mean)| mean - fit.change(&test.condition, time))
                .collect();
            let largest = test.means.iter().map(|mean| mean.1.abs()).fold(0.0, f64::max);
            root_mean_square(&misses) > (POOR_FIT * largest).max(2.0 * test.standard_error)
        };
        if self.tests.iter().any(is_poor) || fit.has_wrong_shape(&self.value, self.fits.errors) {
            let cause = format!(
                "the law misses the readings of `{name}` by more than their scatter explains, and its intervals do not allow for that"
            );
            notes.warn(Diagnostic::warning("fit_misses_readings", cause).help("the mechanism may change with age or stress: look at the plot, and try ‹hold_out› before you extrapolate"));
        }
        let is_far = |test: &DriftTest| {
            self.life(fit, test).is_some_and(|life| life > LONGEST_PROJECTION * test.duration())
        };
        if self.tests.iter().all(is_far) {
            let cause =
                format!("`{name}` reaches its limit only after more than six times the test");
            notes.warn(
                Diagnostic::warning("long_extrapolation", cause)
                    .help("the interval holds only while the law does"),
            );
        }
        // The change is then known no better than to a factor of three either way.
        if fit.covariance.deviation(0) * fit.exponent.map_or(1.0, |n| n.value) > 0.5 {
            let cause = format!(
                "`{name}` hardly changes by more than its scatter, so its law is not determined"
            );
            notes.warn(
                Diagnostic::warning("parameter_undetermined", cause)
                    .help("test for longer, hotter, or with more parts"),
            );
        }
    }

    fn parameters(&self) -> Vec<FittedParameter> {
        const STRESSES: [(&str, &str); 4] = [
            ("activation_energy", "eV"),
            ("current_exponent", ""),
            ("voltage_exponent", ""),
            ("humidity_exponent", ""),
        ];
        let mut table = Parameters { rows: Vec::new(), condition: Some(self.value.name.clone()) };
        let others = self.fits.fits.iter().filter(|fit| fit.law != self.chosen.law);
        for fit in [&self.chosen].into_iter().chain(others) {
            let own = [
                (("rate", "/h"), Some(fit.rate.affine(HOUR, 0.0))),
                (("exponent", ""), fit.exponent),
            ];
            for ((name, unit), estimate) in
                own.into_iter().chain(STRESSES.into_iter().zip(fit.coefficients))
            {
                estimate
                    .into_iter()
                    .for_each(|estimate| table.add(fit.law.name(), name, unit, estimate));
            }
        }
        table.rows
    }

    fn laws(&self) -> impl Iterator<Item = DriftLawError> {
        self.fits.fits.iter().map(|fit| DriftLawError {
            column: self.value.name.clone(),
            values: self.value.values,
            law: fit.law,
            rms_error: fit.rms,
            chosen: fit.law == self.chosen.law,
        })
    }

    fn conditions(&self) -> impl Iterator<Item = DriftCondition> {
        self.tests.iter().map(|test| {
            let life = self.target.limit.and_then(|limit| self.chosen.life(&test.condition, limit));
            let (low, high) = life.and_then(|life| life.interval).unzip();
            DriftCondition {
                column: self.value.name.clone(),
                condition: test.condition.name(),
                temperature_k: test.condition.temperature,
                parts: test.parts,
                duration_h: test.duration() / HOUR,
                limit: self.target.limit,
                life_h: hours(life.map(|life| life.value)),
                life_low_h: hours(low),
                life_high_h: hours(high),
            }
        })
    }

    fn samples(&self) -> impl Iterator<Item = DriftSample> {
        self.tests.iter().flat_map(|test| {
            thinned(&test.means).map(|&(time, change)| DriftSample {
                column: self.value.name.clone(),
                condition: test.condition.name(),
                time_h: time / HOUR,
                change,
                fitted: self.chosen.change(&test.condition, time),
            })
        })
    }

    /// The second fit chooses its own law, as it would have at the time.
    fn held_out(
        &self,
        asked: HoldOut,
        energy: Option<f64>,
        law: Option<DriftLaw>,
    ) -> Result<Vec<HeldOutFit>> {
        let cut = asked.cut(self.tests.iter().map(DriftTest::duration).fold(0.0, f64::max));
        let mut earlier = self.value.clone();
        earlier.readings.retain(|reading| is_seen(reading.time, cut));
        let fits = DriftFits::new(&earlier, energy)?;
        let early = choose(&fits, law, &earlier.name)?;
        let judge = |test: &DriftTest| {
            let lives = [early, &self.chosen].map(|fit| self.life(fit, test));
            let name = format!("{}, {}", self.value.name, test.condition.name());
            HeldOutFit::new(
                name,
                cut,
                &test.means,
                &|time| early.change(&test.condition, time),
                lives,
            )
        };
        Ok(self.tests.iter().filter_map(judge).collect())
    }

    /// Whether the law is that of the median part, as against the mean.
    pub fn is_of_median(&self) -> bool {
        self.fits.errors == Errors::Proportional
    }
}
