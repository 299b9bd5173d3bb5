//! `fit joint`: lumen depreciation and colour shift together.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::ageing::{self, LONGEST_PROJECTION};
use super::hold_out::{HeldOutFit, HoldOut};
use super::joint_tables::{self, JointCondition, JointSample, JointSurvival, JointTrend};
use super::lumen_blocks::{COLDEST, write_heating, write_node};
use crate::Context;
use crate::analysis::detail::Detail;
use crate::analysis::options::{file_name, positive};
use crate::analysis::{Answer, Notes};
use crate::error::{Diagnostic, Error, Result};
use crate::fit::optical::joint::{
    COLOUR_MEAN, HORIZON, Joint, LUMEN_MEAN, Limits, Survival, TrendShape,
};
use crate::fit::optical::{Quantity, ReadingOptions, Readings, Test, Values};
use crate::input::table::TableOptions;
use crate::numerics::Line;
use crate::study::block::Block;
use crate::units::display::Unit;
use crate::units::{Dimension, HOUR};

/// The options of [`fit_joint`].
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitJointOptions {
    /// The share of units that still work at the end of life: 0.5 unless given.
    pub reliability: f64,
    /// The lumen maintenance under which a unit has failed, in percent: 70 unless given.
    pub percent: f64,
    /// The Δu′v′ from which a unit has failed: 0.007 unless given.
    pub colour_limit: f64,
    /// How the means and covariances move with time.
    pub trend: TrendShape,
    /// An age at which to give the reliability too, such as `20000 h`.
    pub at: Option<String>,
    /// Which test of the tables to fit, from 1, if not the one with the shortest life.
    pub test: Option<usize>,
    /// The Δu′v′ that 1 stands for in the colour table, such as 1e-4.
    pub colour_scale: Option<f64>,
    /// How heat speeds up the colour shift, for the block, such as `0.4 eV`.
    pub activation_energy: Option<String>,
    /// The study's thermal node that the test temperature refers to, if not the junction.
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

impl Default for FitJointOptions {
    fn default() -> Self {
        Self {
            reliability: 0.5,
            percent: 70.0,
            colour_limit: 0.007,
            trend: TrendShape::Linear,
            at: None,
            test: None,
            colour_scale: None,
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

/// The lifetime by light and colour together, in the test where it is shortest.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FitJointResult {
    /// When the share of working units falls to `reliability`, or `None` past 1,000,000 h.
    pub life_h: Option<f64>,
    /// That share.
    pub reliability: f64,
    /// `lumen_maintenance` or `colour_shift`.
    pub limited_by: Option<String>,
    /// The share of units within the limit of light at that age.
    pub lumen_reliability: Option<f64>,
    /// The share within the limit of colour.
    pub colour_reliability: Option<f64>,
    /// The age that `at` asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_h: Option<f64>,
    /// The share of units within both limits then.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reliability_at: Option<f64>,
    /// The lifetime in each test.
    pub conditions: Vec<JointCondition>,
    /// The moments at each time.
    pub times: Vec<JointSample>,
    /// The trend of each moment.
    pub trends: Vec<JointTrend>,
    /// The survival curve.
    pub survival: Vec<JointSurvival>,
    /// How well the earlier readings predict the later, if `hold_out` asks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub held_out: Vec<HeldOutFit>,
    /// The text of `colour_shift.toml`, for `[[leds]]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block: Option<String>,
    #[serde(skip)]
    pub(crate) detail: Detail<Workings>,
}

pub(crate) struct Workings {
    pub joint: Joint,
    /// The last age that is shown, in seconds.
    pub end: f64,
}

struct Fitted<'a> {
    test: &'a Test,
    shifts: &'a Test,
    joint: Joint,
    life: Option<f64>,
}

/// Fits lumen depreciation and colour shift together, by the covariance method. The two tables
/// may be one file.
pub fn fit_joint(
    lumen: impl AsRef<Path>,
    colour: impl AsRef<Path>,
    options: &FitJointOptions,
    context: &Context,
) -> Result<Answer<FitJointResult>> {
    let (lumen_path, colour_path) = (lumen.as_ref(), colour.as_ref());
    Answer::of(context, |notes| {
        let asked = positive("at", &options.at, Dimension::TIME)?;
        let energy = ageing::activation_energy(&options.activation_energy)?;
        let reliability = share("reliability", options.reliability)?;
        let limits = Limits {
            lumen: ageing::level(options.percent)?,
            colour: share("colour_limit", options.colour_limit)?,
        };
        let hold_out = HoldOut::parse(&options.hold_out)?;
        let reading = ReadingOptions {
            colour_scale: options
                .colour_scale
                .map(|scale| share("colour_scale", scale))
                .transpose()?,
            ..ageing::reading(
                &options.test_temperature,
                &options.test_current,
                options.test_units,
                options.values,
                &options.table,
            )?
        };
        let task = context.task("reading and fitting", None);
        let lumen = Readings::read(lumen_path, Quantity::Lumen, &reading, notes.files())?;
        let colour = Readings::read(colour_path, Quantity::Colour, &reading, notes.files())?;
        notes.read(lumen.accounts.iter().chain(&colour.accounts).cloned());
        notes.warn_all(lumen.warnings.iter().chain(&colour.warnings).cloned());
        let (mut fits, is_one_of_many) = (Vec::new(), lumen.tests.len() > 1);
        for test in chosen(&lumen.tests, options.test)? {
            task.advance(1)?;
            let fitted = partner(test, &lumen.tests, &colour.tests).and_then(|shifts| {
                let joint = Joint::fit(test, shifts, options.trend, limits)?;
                Ok(Fitted { test, shifts, life: joint.life(reliability)?, joint })
            });
            fits.push(fitted.map_err(|error| {
                if is_one_of_many { error.context(test.name()) } else { error }
            })?);
        }
        let seconds = |fit: &&Fitted<'_>| fit.life.unwrap_or(f64::INFINITY);
        let shortest =
            fits.iter().min_by(|a, b| seconds(a).total_cmp(&seconds(b))).unwrap_or(&fits[0]);
        let Fitted { test, joint, life, .. } = shortest;
        notes.warn_all(joint.warnings.clone());

        let file = file_name(colour_path);
        notes.title(format!("Light and colour of {} and {file}", file_name(lumen_path)));
        let at_end = life.map(|life| joint.survival_at(life)).transpose()?;
        let is_by_colour = at_end.map(|Survival { colour, lumen, .. }| colour < lumen);
        summarise(notes, shortest, is_by_colour, reliability, is_one_of_many);
        let end = life.map_or(LONGEST_PROJECTION * test.duration(), |life| 1.4 * life);
        Ok(FitJointResult {
            life_h: life.map(|life| life / HOUR),
            reliability,
            limited_by: is_by_colour
                .map(|is| if is { "colour_shift" } else { "lumen_maintenance" }.into()),
            lumen_reliability: at_end.map(|shares| shares.lumen),
            colour_reliability: at_end.map(|shares| shares.colour),
            at_h: asked.map(|time| time / HOUR),
            reliability_at: asked.map(|time| joint.survival_at(time)).transpose()?.map(|s| s.both),
            conditions: fits
                .iter()
                .map(|fit| joint_tables::condition(fit.test, fit.life))
                .collect(),
            times: joint_tables::samples(joint),
            trends: joint_tables::trends(joint),
            survival: joint_tables::survival(joint, end),
            held_out: HoldOut::judge(hold_out, notes, |asked| held_out(shortest, asked, options))?,
            block: block(notes, shortest, &file, energy, options.node.as_deref()),
            detail: Detail::new(Workings { joint: joint.clone(), end }),
        })
    })
}

fn share(name: &str, value: f64) -> Result<f64> {
    if value > 0.0 && value < 1.0 {
        return Ok(value);
    }
    Err(Error::input(format!("‹{name}› cannot be {value}")).help("give a number between 0 and 1"))
}

fn chosen(tests: &[Test], number: Option<usize>) -> Result<&[Test]> {
    let Some(number) = number else { return Ok(tests) };
    tests.get(number.wrapping_sub(1)..number).ok_or_else(|| {
        let names: Vec<String> =
            tests.iter().zip(1..).map(|(test, n)| format!("{n} ({})", test.name())).collect();
        Error::input(format!("there is no test {number}"))
            .help(format!("choose from {}", names.join(", ")))
    })
}

/// The colour test of the same condition. A condition that one table leaves out agrees with any.
fn partner<'a>(test: &Test, lumen: &[Test], colour: &'a [Test]) -> Result<&'a Test> {
    let agree = |a: Option<f64>, b: Option<f64>, slack: f64| {
        a.zip(b).is_none_or(|(a, b)| (a - b).abs() < slack)
    };
    let mut found: Vec<&Test> = colour
        .iter()
        .filter(|other| {
            agree(test.temperature, other.temperature, 1.5)
                && agree(test.current, other.current, 0.005)
        })
        .collect();
    if found.len() > 1 || (lumen.len() > 1 && colour.len() == 1) {
        found.retain(|other| other.name() == test.name());
    }
    found.pop().ok_or_else(|| {
        Error::input(format!("the colour table has no readings for {}", test.name()))
            .help("state the same conditions in both tables, or choose one test with ‹test›")
    })
}

fn summarise(
    notes: &mut Notes,
    fit: &Fitted<'_>,
    is_by_colour: Option<bool>,
    reliability: f64,
    is_one_of_many: bool,
) {
    let place = if is_one_of_many { format!(" at {}", fit.test.name()) } else { String::new() };
    let share = Unit::Percent.show(reliability);
    let Some((life, is_by_colour)) = fit.life.zip(is_by_colour) else {
        let horizon = Unit::Life.show(HORIZON);
        return notes.summary(format!(
            "More than {share} of units are still within limits{place} after {horizon}."
        ));
    };
    notes.summary(format!(
        "{share} of units are still within limits after {}{place}. {} ends their life.",
        Unit::Life.show(life),
        if is_by_colour { "Colour shift, not light," } else { "Light, not colour shift," }
    ));
    if life > LONGEST_PROJECTION * fit.test.duration() {
        let cause =
            "the life is more than six times the test, further than TM-21 lets a trend be carried";
        notes.warn(Diagnostic::warning("long_extrapolation", cause));
    }
    let (light, limits) = (fit.joint.trends[LUMEN_MEAN].at(life), fit.joint.limits);
    if !is_by_colour && light > 0.5 * (1.0 + limits.lumen) {
        let cause =
            "this life is set by units that rise above 100 %, which the method counts as failed";
        notes.warn(
            Diagnostic::warning("life_set_by_rise", cause)
                .help("for light that does not fall, use `lampwear lm80`"),
        );
    }
}

fn held_out(
    whole: &Fitted<'_>,
    asked: HoldOut,
    options: &FitJointOptions,
) -> Result<Vec<HeldOutFit>> {
    let cut = asked.cut(whole.test.duration());
    let (lumen, colour) =
        (HoldOut::earlier(whole.test, cut)?, HoldOut::earlier(whole.shifts, cut)?);
    let early = Joint::fit(&lumen, &colour, options.trend, whole.joint.limits)?;
    // Trends that lose their meaning before the end of life give none.
    let lives = [early.life(options.reliability).ok().flatten(), whole.life];
    let judge = |(name, entry): (&str, usize)| {
        let samples = whole.joint.samples.iter();
        let means: Vec<_> = samples.map(|sample| (sample.time, sample.moments[entry])).collect();
        HeldOutFit::new(name.into(), cut, &means, &|time| early.trends[entry].at(time), lives)
    };
    Ok([("lumen_mean", LUMEN_MEAN), ("colour_mean", COLOUR_MEAN)]
        .into_iter()
        .filter_map(judge)
        .collect())
}

/// A study's colour shift is a straight line, whatever trend was asked for.
fn block(
    notes: &mut Notes,
    fit: &Fitted<'_>,
    file: &str,
    energy: Option<f64>,
    node: Option<&str>,
) -> Option<String> {
    let means: Vec<_> =
        fit.joint.samples.iter().map(|sample| (sample.time, sample.moments[COLOUR_MEAN])).collect();
    let Some(line) = Line::fit(&means).filter(|line| line.slope.value >= 0.0) else {
        let cause = "no block is written: the colour shift does not grow";
        notes.warn(Diagnostic::warning("no_block_written", cause));
        return None;
    };
    let mut block =
        Block::new("colour_shift.toml", &format!("The mean colour shift in {file}."), "[[leds]]");
    block.comment(&format!(
        "To end life with it, write under [end_of_life]: colour_shift = {}",
        fit.joint.limits.colour
    ));
    block.table("colour_shift");
    block.number("initial", line.intercept.value, "");
    block.number("rate", line.slope.value * HOUR, "/h");
    let (temperature, current) = (fit.test.temperature, fit.test.current);
    write_heating(notes, &mut block, temperature, energy.filter(|_| temperature.is_some()));
    write_node(&mut block, temperature, node);
    let temperatures =
        temperature.filter(|_| energy.is_none()).map_or(Vec::new(), |kelvin| vec![COLDEST, kelvin]);
    block.valid(&temperatures, &current.map_or(Vec::new(), |amperes| vec![0.0, amperes]));
    if let Some(covariance) = fit.joint.colour_covariance(fit.shifts, &line) {
        let (name, keys) = (format!("the colour test {file}"), [("rate", "/h"), ("initial", "")]);
        block.uncertainties("colour_shift", &name, &keys.map(Some), &covariance);
    }
    Some(block.finish())
}
