//! A second fit to the earlier readings of an ageing test, judged on the later ones.

use serde::Serialize;

use super::ageing::thinned;
use crate::analysis::Notes;
use crate::error::{Diagnostic, Error, Result};
use crate::fit::optical::Test;
use crate::numerics::root_mean_square;
use crate::units::display::Unit;
use crate::units::number::significant;
use crate::units::{self, Dimension, HOUR};

/// A reading this share past the cut, such as one at 6,048 h, counts as made at it.
const SLACK: f64 = 0.01;
/// The factor within which the earlier readings must give the lifetime that all of them do.
const SETTLED: f64 = 1.25;

/// How well a fit to the earlier readings predicts the later ones.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HeldOutFit {
    /// The test, or what was measured.
    pub condition: String,
    /// The second fit saw nothing after this age.
    pub after_h: f64,
    /// The RMS of predicted less measured, over the later means.
    pub rms_error: f64,
    /// The largest of those errors in size.
    pub max_error: f64,
    /// The lifetime from the earlier readings alone, if there is one.
    pub early_life_h: Option<f64>,
    /// The lifetime from all readings.
    pub life_h: Option<f64>,
    /// The later means.
    pub readings: Vec<HeldOutReading>,
}

/// The mean of the units at an age that the second fit did not see.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct HeldOutReading {
    /// The age.
    pub time_h: f64,
    /// Lumen maintenance, colour shift or relative change.
    pub measured: f64,
    /// The same, by the second fit.
    pub predicted: f64,
}

impl HeldOutFit {
    /// Of the `means` after `cut`, if there are any. The lifetimes, early then full, and all
    /// times are in seconds.
    pub(super) fn new(
        condition: String,
        cut: f64,
        means: &[(f64, f64)],
        predict: &dyn Fn(f64) -> f64,
        [early_life, life]: [Option<f64>; 2],
    ) -> Option<Self> {
        let later = &means[means.partition_point(|mean| is_seen(mean.0, cut))..];
        let errors: Vec<f64> = later.iter().map(|&(time, mean)| predict(time) - mean).collect();
        let reading = |&(time, measured): &(f64, f64)| HeldOutReading {
            time_h: time / HOUR,
            measured,
            predicted: predict(time),
        };
        Some(Self {
            condition,
            after_h: cut / HOUR,
            rms_error: root_mean_square(&errors),
            max_error: errors.iter().map(|error| error.abs()).reduce(f64::max)?,
            early_life_h: early_life.map(|time| time / HOUR),
            life_h: life.map(|time| time / HOUR),
            readings: thinned(later).map(reading).collect(),
        })
    }
}

pub(super) fn is_seen(time: f64, cut: f64) -> bool {
    time <= (1.0 + SLACK) * cut
}

#[derive(Debug, Clone, Copy)]
pub(super) enum HoldOut {
    /// Seconds.
    After(f64),
    /// Of each test's length.
    LastShare(f64),
}

impl HoldOut {
    pub fn parse(text: &Option<String>) -> Result<Option<Self>> {
        let Some(text) = text else { return Ok(None) };
        match (units::parse(text, Dimension::TIME), units::parse(text, Dimension::FRACTION)) {
            (Ok(age), _) if age > 0.0 => Ok(Some(Self::After(age))),
            (_, Ok(share)) if share > 0.0 && share < 1.0 => Ok(Some(Self::LastShare(share))),
            _ => Err(Error::input(format!("‹hold_out›: `{text}` is neither an age nor a share"))
                .help("write the last age to fit, as in \"6000 h\", or a share, as in \"30 %\"")),
        }
    }

    /// The last age that the second fit sees.
    pub fn cut(self, duration: f64) -> f64 {
        match self {
            Self::After(age) => age,
            Self::LastShare(share) => (1.0 - share) * duration,
        }
    }

    /// The test as it stood at `cut`.
    pub fn earlier(test: &Test, cut: f64) -> Result<Test> {
        let mut test = test.clone();
        test.rounds.retain(|round| is_seen(round.time, cut));
        test.units.iter_mut().for_each(|unit| unit.readings.retain(|each| is_seen(each.0, cut)));
        if test.rounds.len() < 3 {
            let (name, cut) = (test.name(), Unit::Life.show(cut));
            return Err(Error::input(format!("{name} has too few readings up to {cut} to fit"))
                .help("hold out less"));
        }
        Ok(test)
    }

    /// The outcome of `judge`, if the option was given. It must have had readings to judge.
    pub fn judge(
        asked: Option<Self>,
        notes: &mut Notes,
        judge: impl FnOnce(Self) -> Result<Vec<HeldOutFit>>,
    ) -> Result<Vec<HeldOutFit>> {
        let Some(asked) = asked else { return Ok(Vec::new()) };
        let fits = judge(asked).map_err(|error| error.context("‹hold_out›"))?;
        if fits.is_empty() {
            return Err(Error::input("‹hold_out›: the table has no readings so late")
                .help("give an earlier age, or a larger share"));
        }
        let moved = |fit: &HeldOutFit| Some((fit.early_life_h? / fit.life_h?).ln().abs().exp());
        if let Some(factor) =
            fits.iter().filter_map(moved).reduce(f64::max).filter(|&it| it > SETTLED)
        {
            let cause = format!(
                "the later readings move a lifetime by a factor of {}, and further ones may move it again",
                significant(factor, 2)
            );
            notes.warn(
                Diagnostic::warning("lifetime_not_settled", cause)
                    .help("test for longer before you rely on the projection"),
            );
        }
        Ok(fits)
    }
}
