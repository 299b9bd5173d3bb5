//! `lm80`: a TM-21 projection of an LM-80 report.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ageing::{self, thinned};
use super::hold_out::{HeldOutFit, HoldOut};
use crate::Context;
use crate::ageing::Edition;
use crate::analysis::Answer;
use crate::analysis::detail::Detail;
use crate::analysis::options::{file_name, positive};
use crate::analysis::scale::hours;
use crate::error::{Diagnostic, Error, Result};
use crate::fit::optical::{Life, Lm80, Projected, Values};
use crate::input::table::TableOptions;
use crate::study::block::Block;
use crate::units::display::Unit;
use crate::units::{Dimension, HOUR};

/// The options of [`lm80`].
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Lm80Options {
    /// The lumen maintenance at which life ends, in percent: 70 unless given.
    pub percent: f64,
    /// The edition of TM-21: 2021, the default, or 2011.
    pub edition: u32,
    /// The case temperature in the luminaire, such as `95 degC`.
    pub temperature: Option<String>,
    /// The current of one LED in the luminaire, such as `850 mA`.
    pub current: Option<String>,
    /// The LED's rated power. Up to 0.6 W, tested currents may be only 1.5:1 apart, not 2:1.
    pub package_power: Option<String>,
    /// The study's thermal node that is the LEDs' case: `board` unless given.
    pub node: String,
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

impl Default for Lm80Options {
    fn default() -> Self {
        Self {
            percent: 70.0,
            edition: 2021,
            temperature: None,
            current: None,
            package_power: None,
            node: "board".into(),
            test_temperature: None,
            test_current: None,
            test_units: None,
            values: None,
            hold_out: None,
            table: TableOptions::default(),
        }
    }
}

/// The TM-21 projection of a report.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Lm80Result {
    /// The edition whose rules were applied.
    pub edition: u32,
    /// The share of the first light at which life ends.
    pub lumen_maintenance: f64,
    /// The projection at the temperature and current that were asked for.
    pub in_situ: Option<Lm80InSitu>,
    /// The projection of each test.
    pub conditions: Vec<Lm80Condition>,
    /// Each test's line before any rule was applied.
    pub fits: Vec<Lm80Line>,
    /// The readings that were fitted.
    pub residuals: Vec<Lm80Residual>,
    /// How well the earlier readings predict the later, if `hold_out` asks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub held_out: Vec<HeldOutFit>,
    /// The text of `decay.toml`, which names the `decay_data.csv` that is saved beside it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block: Option<String>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub data: Lm80,
    pub lives: Vec<Life>,
    /// With its condition in words.
    pub in_situ: Option<(Life, String)>,
}

/// The projection at a condition in the luminaire.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Lm80InSitu {
    /// The case temperature that was asked for.
    pub temperature_k: Option<f64>,
    /// The current that was asked for.
    pub current_a: Option<f64>,
    /// The decay constant α.
    pub alpha_per_h: f64,
    /// The curve's value B at 0 h.
    pub b: f64,
    /// The time to the level, not capped, or `None` if the light never falls so far.
    pub lp_h: Option<f64>,
    /// The lower end of its 95 % confidence interval, if the readings give one.
    pub lp_low_h: Option<f64>,
    /// The upper end; `None` also where the readings allow no decay at all.
    pub lp_high_h: Option<f64>,
    /// The lifetime as TM-21 lets it be reported, such as `L70(6k) > 36,000 h`.
    pub reported: String,
    /// The longest lifetime that may be reported, or `None` for invalid data.
    pub cap_h: Option<f64>,
    /// Whether the data meet TM-21's conditions.
    pub valid: bool,
    /// Whether the lifetime was read from the measurements, because the curve does not hold there.
    pub observed: bool,
}

/// The projection of one test.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Lm80Condition {
    /// The test's name.
    pub condition: String,
    /// Its temperature.
    pub temperature_k: Option<f64>,
    /// Its drive current.
    pub current_a: Option<f64>,
    /// How many units lasted to its end, if that is known.
    pub units: Option<usize>,
    /// Its length.
    pub duration_h: f64,
    /// The first reading that was fitted.
    pub fitted_from_h: f64,
    /// The decay constant α.
    pub alpha_per_h: f64,
    /// The curve's value B at 0 h.
    pub b: f64,
    /// The time to the level, not capped, or `None` if the light never falls so far.
    pub lp_h: Option<f64>,
    /// The lower end of its 95 % confidence interval, if the readings give one.
    pub lp_low_h: Option<f64>,
    /// The upper end; `None` also where the readings allow no decay at all.
    pub lp_high_h: Option<f64>,
    /// The lifetime as TM-21 lets it be reported, such as `L70(6k) > 36,000 h`.
    pub reported: String,
    /// The longest lifetime that may be reported, or `None` for invalid data.
    pub cap_h: Option<f64>,
    /// Whether the data meet TM-21's conditions.
    pub valid: bool,
    /// Whether the lifetime was read from the measurements, because the curve does not hold there.
    pub observed: bool,
    /// Whether α was raised to the least that the rules allow.
    pub least_alpha: bool,
    /// Why the test is invalid.
    pub fault: Option<String>,
}

/// ln Φ = ln B − αt, with 95 % confidence intervals from the residuals of the means.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Lm80Line {
    /// The test's name.
    pub condition: String,
    /// α.
    pub alpha_per_h: f64,
    /// The lower end of its interval.
    pub alpha_low_per_h: Option<f64>,
    /// The upper end.
    pub alpha_high_per_h: Option<f64>,
    /// B.
    pub b: f64,
    /// The lower end of its interval.
    pub b_low: Option<f64>,
    /// The upper end.
    pub b_high: Option<f64>,
    /// The coefficient of determination.
    pub r_squared: f64,
}

/// One mean reading beside its fitted line.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Lm80Residual {
    /// The test's name.
    pub condition: String,
    /// The age.
    pub time_h: f64,
    /// The mean lumen maintenance.
    pub mean: f64,
    /// That of the line.
    pub fitted: f64,
    /// Mean less fitted.
    pub residual: f64,
}

impl Lm80Result {
    /// The means of each test, which the block names as its data.
    pub(crate) const DATA_FILE: &str = "decay_data.csv";
}

/// Projects an LM-80 report by the TM-21 method.
pub fn lm80(
    data: impl AsRef<Path>,
    options: &Lm80Options,
    context: &Context,
) -> Result<Answer<Lm80Result>> {
    let path = data.as_ref();
    Answer::of(context, |notes| {
        let temperature = positive("temperature", &options.temperature, Dimension::TEMPERATURE)?;
        let current = positive("current", &options.current, Dimension::CURRENT)?;
        let edition = Edition::of(options.edition).ok_or_else(|| {
            Error::input("‹edition›: TM-21 has no such edition").help("give 2011 or 2021")
        })?;
        let (level, file) = (ageing::level(options.percent)?, file_name(path));
        let hold_out = HoldOut::parse(&options.hold_out)?;
        let reading = ageing::reading(
            &options.test_temperature,
            &options.test_current,
            options.test_units,
            options.values,
            &options.table,
        )?;
        let task = context.task("reading and fitting", None);
        let mut data = Lm80::read(path, &reading, edition, notes.files())?;
        task.advance(1)?;
        data.package_power = positive("package_power", &options.package_power, Dimension::POWER)?;
        notes.read(data.accounts.clone());
        notes.warn_all(data.warnings.clone());
        if current.is_some() && data.tests.iter().all(|test| test.test.current.is_none()) {
            let cause = "the table states no drive current, so ‹current› has no effect";
            notes.warn(
                Diagnostic::warning("option_has_no_effect", cause)
                    .help("give the test's own with ‹test_current›"),
            );
        }
        let is_asked = temperature.or(current).is_some();
        let in_situ = is_asked.then(|| data.in_situ(temperature, current, level)).transpose()?;
        let lives: Vec<Life> = data.tests.iter().map(|test| test.life(level)).collect();
        let place = [
            temperature.map(|k| Unit::Temperature.show(k)),
            current.map(|i| Unit::Si("A").show(i)),
        ];
        let place = place.into_iter().flatten().collect::<Vec<_>>().join(" and ");
        notes.title(format!("TM-21 projection of {file}"));
        notes.summary(summary(&data, &lives, in_situ.as_ref().map(|life| (life, place.as_str()))));
        Ok(Lm80Result {
            edition: options.edition,
            lumen_maintenance: level,
            in_situ: in_situ.as_ref().map(|life| Lm80InSitu {
                temperature_k: temperature,
                current_a: current,
                alpha_per_h: life.projection.alpha * HOUR,
                b: life.projection.b,
                lp_h: hours(life.seconds),
                lp_low_h: hours(life.interval[0]),
                lp_high_h: hours(life.interval[1]),
                reported: life.reported.clone(),
                cap_h: hours(life.projection.cap),
                valid: life.projection.cap.is_some(),
                observed: life.is_observed,
            }),
            conditions: data.tests.iter().zip(&lives).map(condition).collect(),
            fits: data.tests.iter().map(line).collect(),
            residuals: data.tests.iter().flat_map(residuals).collect(),
            held_out: HoldOut::judge(hold_out, notes, |asked| {
                held_out(&data, asked, edition, level)
            })?,
            block: data.law().is_ok().then(|| block(&file, options)),
            detail: Detail::new(Workings {
                data,
                lives,
                in_situ: in_situ.map(|life| (life, place)),
            }),
        })
    })
}

fn summary(data: &Lm80, lives: &[Life], in_situ: Option<(&Life, &str)>) -> String {
    let seconds = |index: &usize| lives[*index].seconds.unwrap_or(f64::INFINITY);
    let shortest = (0..lives.len()).min_by(|a, b| seconds(a).total_cmp(&seconds(b))).unwrap_or(0);
    let (life, test) =
        (in_situ.map_or(&lives[shortest], |given| given.0), &data.tests[shortest].test);
    let place = match in_situ {
        Some((_, place)) => format!(" at {place}"),
        None if lives.len() > 1 => {
            format!(" in the worst of {} tests ({})", lives.len(), test.name())
        }
        None if test.temperature.is_some() => format!(" at {}", test.name()),
        None => String::new(),
    };
    let remark = match (life.seconds, life.projection.cap) {
        (None, _) => " The light does not fall.".to_owned(),
        (Some(_), Some(_)) if life.is_observed => {
            " That is from the readings, not the curve.".to_owned()
        }
        (Some(time), Some(cap)) if time <= cap => String::new(),
        (Some(time), _) => {
            format!(" The projection is {}, which may not be reported.", Unit::Life.show(time))
        }
    };
    format!("{}{place}.{remark}", life.reported)
}

fn condition((projected, life): (&Projected, &Life)) -> Lm80Condition {
    let test = &projected.test;
    Lm80Condition {
        condition: test.name(),
        temperature_k: test.temperature,
        current_a: test.current,
        units: test.survivors,
        duration_h: test.duration() / HOUR,
        fitted_from_h: projected.projection.settled / HOUR,
        alpha_per_h: life.projection.alpha * HOUR,
        b: life.projection.b,
        lp_h: hours(life.seconds),
        lp_low_h: hours(life.interval[0]),
        lp_high_h: hours(life.interval[1]),
        reported: life.reported.clone(),
        cap_h: hours(life.projection.cap),
        valid: life.projection.cap.is_some(),
        observed: life.is_observed,
        least_alpha: projected.is_floored,
        fault: projected.fault.clone(),
    }
}

fn line(Projected { test, line, .. }: &Projected) -> Lm80Line {
    let (alpha, b) = (line.slope.affine(-HOUR, 0.0), line.intercept.exp());
    let ((alpha_low_per_h, alpha_high_per_h), (b_low, b_high)) =
        (alpha.interval.unzip(), b.interval.unzip());
    Lm80Line {
        condition: test.name(),
        alpha_per_h: alpha.value,
        alpha_low_per_h,
        alpha_high_per_h,
        b: b.value,
        b_low,
        b_high,
        r_squared: line.r_squared,
    }
}

fn residuals(projected: &Projected) -> impl Iterator<Item = Lm80Residual> {
    thinned(&projected.test.rounds).filter_map(|round| {
        let (mean, fitted) = (round.mean(), projected.fitted(round.time)?);
        let (condition, time_h) = (projected.test.name(), round.time / HOUR);
        Some(Lm80Residual { condition, time_h, mean, fitted, residual: mean - fitted })
    })
}

/// Each test's projection, had it been stopped early, against what came after.
fn held_out(data: &Lm80, asked: HoldOut, edition: Edition, level: f64) -> Result<Vec<HeldOutFit>> {
    let mut fits = Vec::new();
    for whole in &data.tests {
        let (test, cut) = (&whole.test, asked.cut(whole.test.duration()));
        let early = Projected::new(HoldOut::earlier(test, cut)?, edition)?;
        let lives = [&early, whole].map(|projected| projected.life(level).seconds);
        let predict = |time| early.projection.at(time);
        fits.extend(HeldOutFit::new(test.name(), cut, &test.means(), &predict, lives));
    }
    Ok(fits)
}

/// The block names a clean table, so that it needs none of this run's options.
fn block(file: &str, options: &Lm80Options) -> String {
    let mut block = Block::new("decay.toml", &format!("The LM-80 report {file}."), "[[leds]]");
    block.table("decay");
    block.text("law", "lm80");
    block.text("data", Lm80Result::DATA_FILE);
    block.number("edition", f64::from(options.edition), "");
    block
        .comment("The thermal node at the LEDs' case, where the report's temperatures were taken.");
    block.text("node", &options.node);
    block.finish()
}
