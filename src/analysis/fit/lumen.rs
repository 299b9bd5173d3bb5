//! `fit lumen`: decay, acceleration and scatter.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ageing::{self, thinned};
use super::hold_out::{HeldOutFit, HoldOut};
use super::lumen_blocks::{decay_block, spread_block};
use super::parameters::{FittedParameter, Parameters};
use crate::Context;
use crate::analysis::Answer;
use crate::analysis::detail::Detail;
use crate::analysis::options::file_name;
use crate::error::Result;
use crate::fit::optical::lumen::{LossScale, LumenFit, LumenOptions, TestFit};
use crate::fit::optical::{Quantity, Readings, Test, Values};
use crate::input::table::TableOptions;
use crate::numerics::{Estimate, shapiro_wilk};
use crate::units::display::Unit;
use crate::units::number::significant;
use crate::units::{ELECTRON_VOLT, HOUR};

/// The options of [`fit_lumen`].
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitLumenOptions {
    /// The lumen maintenance at which life ends, in percent: 70 unless given.
    pub percent: f64,
    /// Holds the exponential to 100 % at 0 h, even if the data start with a step.
    pub through_start: bool,
    /// The loss that the Wiener and gamma processes describe.
    pub loss: LossScale,
    /// An activation energy to take and not fit, such as `0.4 eV`.
    pub activation_energy: Option<String>,
    /// The study's thermal node that the test temperatures refer to, if not the junction.
    pub node: Option<String>,
    /// The case temperature of the test, if the table omits it.
    pub test_temperature: Option<String>,
    /// The drive current of the test, if the table omits it.
    pub test_current: Option<String>,
    /// How many units a table of means stands for.
    pub test_units: Option<usize>,
    /// What the readings of light are, if the table leaves a doubt.
    pub values: Option<Values>,
    /// Predicts the later readings from the earlier: those after an age such as `6000 h`, or in
    /// a last share of each test such as `30 %`.
    pub hold_out: Option<String>,
    /// How to read the table.
    pub table: TableOptions,
}

impl Default for FitLumenOptions {
    fn default() -> Self {
        Self {
            percent: 70.0,
            through_start: false,
            loss: LossScale::default(),
            activation_energy: None,
            node: None,
            test_temperature: None,
            test_current: None,
            test_units: None,
            values: None,
            hold_out: None,
            table: TableOptions::default(),
        }
    }
}

/// The models of lumen depreciation that an ageing test gives.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FitLumenResult {
    /// The share of the first light at which life ends.
    pub lumen_maintenance: f64,
    /// The temperature at which the law's rate holds. Only several tests have a law.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_k: Option<Option<f64>>,
    /// The current at which it holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_current_a: Option<Option<f64>>,
    /// The values of every model.
    pub parameters: Vec<FittedParameter>,
    /// The lifetimes that each model gives for each test.
    pub lives: Vec<LumenLifetime>,
    /// The units' readings at each time.
    pub times: Vec<LumenSample>,
    /// How well the earlier readings predict the later, if `hold_out` asks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub held_out: Vec<HeldOutFit>,
    /// The text of `decay.toml`, for `[[leds]]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block: Option<String>,
    /// The text of `spread.toml`, for `[reliability]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spread_block: Option<String>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub tests: Vec<Test>,
    pub fit: LumenFit,
    pub loss: LossScale,
}

/// The lifetimes of one test by one model. They are not capped.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LumenLifetime {
    /// The test's name.
    pub condition: String,
    /// Its temperature.
    pub temperature_k: Option<f64>,
    /// Its drive current.
    pub current_a: Option<f64>,
    /// `observed`, `exponential`, `linear_spread`, `wiener` or `gamma`.
    pub model: String,
    /// When a tenth of the units have passed the level.
    pub b10_h: Option<f64>,
    /// When half have.
    pub b50_h: Option<f64>,
    /// The mean lifetime.
    pub mean_h: Option<f64>,
    /// Of the steps between readings, for comparing the two processes.
    pub log_likelihood: Option<f64>,
}

/// The units of one test at one time.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LumenSample {
    /// The test's name.
    pub condition: String,
    /// The age.
    pub time_h: f64,
    /// How many were read.
    pub units: usize,
    /// Their mean lumen maintenance.
    pub mean: f64,
    /// The mean less the exponential.
    pub residual: f64,
    /// Their standard deviation.
    pub deviation: Option<f64>,
    /// The Shapiro–Wilk statistic of normality.
    pub shapiro_w: Option<f64>,
    /// Its p-value.
    pub shapiro_p: Option<f64>,
}

/// Fits lumen depreciation, its acceleration and its scatter to an ageing test.
pub fn fit_lumen(
    data: impl AsRef<Path>,
    options: &FitLumenOptions,
    context: &Context,
) -> Result<Answer<FitLumenResult>> {
    let path = data.as_ref();
    Answer::of(context, |notes| {
        let (level, file, loss) = (ageing::level(options.percent)?, file_name(path), options.loss);
        let activation_energy = ageing::activation_energy(&options.activation_energy)?;
        let choices =
            LumenOptions { through_start: options.through_start, loss, activation_energy };
        let hold_out = HoldOut::parse(&options.hold_out)?;
        let reading = ageing::reading(
            &options.test_temperature,
            &options.test_current,
            options.test_units,
            options.values,
            &options.table,
        )?;
        let task = context.task("reading and fitting", None);
        let Readings { tests, warnings, accounts } =
            Readings::read(path, Quantity::Lumen, &reading, notes.files())?;
        notes.read(accounts);
        notes.warn_all(warnings);
        task.advance(1)?;
        let fit = LumenFit::new(&tests, choices)?;
        notes.warn_all(fit.warnings.clone());
        task.advance(1)?;
        notes.title(format!("Lumen decay of {file}"));
        notes.summary(summary(&tests, &fit, level));
        let (law, node) = (fit.law.as_ref(), options.node.as_deref());
        let across_tests = law.filter(|_| tests.len() > 1);
        let each = || tests.iter().zip(&fit.tests);
        Ok(FitLumenResult {
            lumen_maintenance: level,
            at_k: across_tests.map(|law| law.at),
            at_current_a: across_tests.map(|law| law.at_current),
            parameters: parameters(&tests, &fit).rows,
            lives: each().flat_map(|(test, fit)| lives(test, fit, level, loss)).collect(),
            times: each().flat_map(samples).collect(),
            held_out: HoldOut::judge(hold_out, notes, |asked| {
                held_out(&tests, &fit, asked, choices, level)
            })?,
            block: law.and_then(|law| decay_block(notes, &tests, law, &file, node)),
            spread_block: spread_block(&tests, &fit, &file),
            detail: Detail::new(Workings { tests, fit, loss }),
        })
    })
}

fn summary(tests: &[Test], fit: &LumenFit, level: f64) -> String {
    let Some(law) = &fit.law else {
        return "The light does not fall, so there is no life to give.".into();
    };
    let (test, curve) = (&tests[fit.fastest()], &fit.tests[fit.fastest()].exponential);
    let place = match test.temperature {
        _ if tests.len() > 1 => format!(" in the worst of {} tests ({})", tests.len(), test.name()),
        Some(_) => format!(" at {}", test.name()),
        None => String::new(),
    };
    let level_name = ageing::level_name(level);
    let life = match (test.crossing(level), curve.life(level)) {
        (Some(time), _) => format!("; its mean passed {level_name} at {}", Unit::Life.show(time)),
        (None, Some(time)) => format!(", which reaches {level_name} at {}", Unit::Life.show(time)),
        (None, None) => String::new(),
    };
    let energy = law.activation_energy.map(|energy| significant(energy.value / ELECTRON_VOLT, 3));
    let energy =
        energy.map_or(String::new(), |energy| format!(" The activation energy is {energy} eV."));
    format!("The light decays at {}{place}{life}.{energy}", Unit::PerHour.show(curve.rate.value))
}

fn parameters(tests: &[Test], fit: &LumenFit) -> Parameters {
    let per_hour = |estimate: Estimate| estimate.affine(HOUR, 0.0);
    let mut table = Parameters::default();
    if let Some(law) = fit.law.as_ref().filter(|_| tests.len() > 1) {
        let energy = law.activation_energy.map(|energy| energy.affine(ELECTRON_VOLT.recip(), 0.0));
        let values = [
            ("rate", "/h", Some(per_hour(law.rate))),
            ("activation_energy", "eV", energy),
            ("prefactor", "/h", law.prefactor.map(per_hour)),
            ("current_exponent", "", law.current_exponent),
        ];
        for (name, unit, estimate) in values {
            estimate
                .into_iter()
                .for_each(|estimate| table.add("acceleration", name, unit, estimate));
        }
    }
    for (test, TestFit { exponential, spread, wiener, gamma }) in tests.iter().zip(&fit.tests) {
        table.condition = (tests.len() > 1).then(|| test.name());
        table.add("exponential", "rate", "/h", per_hour(exponential.rate));
        if exponential.initial.standard_error.is_some() {
            table.add("exponential", "initial", "", exponential.initial);
        }
        if let Some(spread) = spread {
            table.add("linear_spread", "spread", "/h", per_hour(spread.rate));
        }
        // A loss that the table gives in percent stays in percent.
        let (whole, units) = if test.is_percent_loss {
            (100.0, ["%/h", "%/sqrt(h)", "%"])
        } else {
            (1.0, ["/h", "/sqrt(h)", ""])
        };
        if let Some(wiener) = wiener {
            table.add("wiener", "drift", units[0], wiener.drift.affine(whole * HOUR, 0.0));
            table.add("wiener", "sigma", units[1], wiener.sigma.affine(whole * HOUR.sqrt(), 0.0));
        }
        if let Some(gamma) = gamma {
            table.add("gamma", "shape", "/h", per_hour(gamma.shape));
            table.add("gamma", "scale", units[2], gamma.scale.affine(whole, 0.0));
        }
    }
    table
}

fn lives(test: &Test, fit: &TestFit, level: f64, loss: LossScale) -> Vec<LumenLifetime> {
    let (limit, mut rows) = (loss.of(level), Vec::new());
    let mut add = |model: &str, seconds: [Option<f64>; 3], log_likelihood| {
        let [b10_h, b50_h, mean_h] = seconds.map(|time| time.map(|time| time / HOUR));
        rows.push(LumenLifetime {
            condition: test.name(),
            temperature_k: test.temperature,
            current_a: test.current,
            model: model.into(),
            b10_h,
            b50_h,
            mean_h,
            log_likelihood,
        });
    };
    let median = fit.exponential.life(level);
    if let Some(time) = test.crossing(level) {
        add("observed", [None, Some(time), None], None);
    }
    add("exponential", [None, median, None], None);
    if let Some(spread) = fit.spread {
        add("linear_spread", [spread.life(level, 0.1), median, None], None);
    }
    if let Some(w) = fit.wiener {
        add(
            "wiener",
            [w.life(limit, 0.1), w.life(limit, 0.5), w.mean_life(limit)],
            Some(w.log_likelihood),
        );
    }
    if let Some(g) = fit.gamma {
        add(
            "gamma",
            [g.life(limit, 0.1), g.life(limit, 0.5), g.mean_life(limit)],
            g.log_likelihood,
        );
    }
    rows
}

fn samples<'a>((test, fit): (&'a Test, &'a TestFit)) -> impl Iterator<Item = LumenSample> + 'a {
    thinned(&test.rounds[1..]).map(|round| {
        let normality = shapiro_wilk(&round.values.iter().map(|value| value.1).collect::<Vec<_>>());
        LumenSample {
            condition: test.name(),
            time_h: round.time / HOUR,
            units: round.values.len(),
            mean: round.mean(),
            residual: round.mean() - fit.exponential.at(round.time),
            deviation: round.deviation(),
            shapiro_w: normality.map(|test| test.w),
            shapiro_p: normality.map(|test| test.p_value),
        }
    })
}

fn held_out(
    tests: &[Test],
    whole: &LumenFit,
    asked: HoldOut,
    choices: LumenOptions,
    level: f64,
) -> Result<Vec<HeldOutFit>> {
    let cut = |test: &Test| asked.cut(test.duration());
    let earlier = tests.iter().map(|test| HoldOut::earlier(test, cut(test)));
    let early = LumenFit::new(&earlier.collect::<Result<Vec<_>>>()?, choices)?;
    let judge = |(index, test): (usize, &Test)| {
        let curves = [&early, whole].map(|fit| fit.tests[index].exponential);
        let lives = curves.map(|curve| curve.life(level));
        HeldOutFit::new(test.name(), cut(test), &test.means(), &|time| curves[0].at(time), lives)
    };
    Ok(tests.iter().enumerate().filter_map(judge).collect())
}
