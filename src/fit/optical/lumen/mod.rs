//! Models of lumen decay: the mean, how stress speeds it up, and how units scatter around it.

mod acceleration;
mod exponential;
mod process;
mod quantile;
#[cfg(test)]
mod tests;

use super::Test;
use crate::error::{Diagnostic, Result};
use crate::numerics::root_mean_square;
use crate::units::display::Unit;
pub(crate) use acceleration::Accelerated;
pub(crate) use exponential::{Exponential, LinearSpread};
pub use process::LossScale;
pub(crate) use process::{Gamma, Wiener};

/// A mean curve that misses the measured means by more than this, as an RMS, has the wrong shape.
const POOR_FIT: f64 = 0.01;
/// Units that scatter this many times more than a random walk do not follow one.
const WIDER: f64 = 1.8;

/// Choices that the data do not make.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct LumenOptions {
    /// Holds the curve to 100 % at time zero even where the data start with a step.
    pub through_start: bool,
    pub loss: LossScale,
    /// In joules; taken as given, not fitted.
    pub activation_energy: Option<f64>,
}

/// The models of one test. Those of scatter need readings of single units.
#[derive(Debug, Clone)]
pub(crate) struct TestFit {
    pub exponential: Exponential,
    pub spread: Option<LinearSpread>,
    pub wiener: Option<Wiener>,
    pub gamma: Option<Gamma>,
}

#[derive(Debug, Clone)]
pub(crate) struct LumenFit {
    /// In the order of the tests.
    pub tests: Vec<TestFit>,
    /// `None` if no test loses light.
    pub law: Option<Accelerated>,
    pub warnings: Vec<Diagnostic>,
}

impl LumenFit {
    pub fn new(tests: &[Test], options: LumenOptions) -> Result<Self> {
        let curves = exponential::fit_all(tests, options.through_start)?;
        let mut warnings = Vec::new();
        for (test, curve) in tests.iter().zip(&curves) {
            let name = test.name();
            if curve.rate.value <= 0.0 {
                warnings.push(
                    Diagnostic::warning(
                        "no_depreciation",
                        format!("{name} does not lose light, and is left out of the decay law"),
                    )
                    .help("`lampwear lm80` applies TM-21's least rate to such a test"),
                );
            } else if curve.rms > POOR_FIT {
                let miss = Unit::Percent.show_to(curve.rms, 2);
                warnings.push(
                    Diagnostic::warning(
                        "not_exponential",
                        format!(
                            "{name} is not exponential: the curve misses its means by {miss} RMS"
                        ),
                    )
                    .help("look at the residuals before you extrapolate"),
                );
            }
        }
        let law = Accelerated::fit(tests, &curves, options.activation_energy, &mut warnings);
        let fit = |(test, exponential): (&Test, Exponential)| TestFit {
            exponential,
            spread: LinearSpread::fit(test, &exponential),
            wiener: Wiener::fit(test, options.loss),
            gamma: Gamma::fit(test, options.loss),
        };
        let fits: Vec<TestFit> = tests.iter().zip(curves).map(fit).collect();
        warnings.extend(doubts(tests, &fits, options.loss));
        Ok(Self { tests: fits, law, warnings })
    }

    /// The test that loses light fastest.
    pub fn fastest(&self) -> usize {
        let rate = |index: &usize| self.tests[*index].exponential.rate.value;
        (0..self.tests.len()).max_by(|a, b| rate(a).total_cmp(&rate(b))).unwrap_or(0)
    }
}

/// Where the data contradict a model that was fitted all the same.
fn doubts(tests: &[Test], fits: &[TestFit], loss: LossScale) -> Vec<Diagnostic> {
    let walks = || tests.iter().zip(fits).filter_map(|(test, fit)| Some((test, fit.wiener?)));
    let is_bent = walks().any(|(test, wiener)| {
        let misses = test
            .rounds
            .iter()
            .map(|round| round.mean() - loss.maintenance(wiener.drift.value * round.time));
        root_mean_square(&misses.collect::<Vec<_>>()) > POOR_FIT
    });
    let is_too_narrow = walks().any(|(test, wiener)| {
        let last = &test.rounds[test.rounds.len() - 1];
        let scale = if loss == LossScale::Log { last.mean() } else { 1.0 };
        last.deviation()
            .is_some_and(|seen| seen > WIDER * scale * wiener.sigma.value * last.time.sqrt())
    });
    let starts = || fits.iter().map(|fit| fit.exponential.initial.value);
    let start_range = starts().fold(0.0, f64::max) - starts().fold(f64::INFINITY, f64::min);
    let doubts = [
        (
            is_bent,
            "the loss does not grow at a steady pace, as the Wiener and gamma processes assume",
            "do not rely on their lives; ‹loss=log› suits an exponential decay",
        ),
        (
            is_too_narrow,
            "units drift apart faster than the Wiener and gamma processes allow, so those put the first failures too late",
            "use the linear spread for the life of 10 % of units",
        ),
        (
            start_range > 2.0 * POOR_FIT,
            "the tests start with steps of different sizes, and the decay law has only their mean",
            "in a study, the `lm80` decay law follows each test",
        ),
    ];
    doubts
        .into_iter()
        .filter(|doubt| doubt.0)
        .map(|(_, cause, remedy)| Diagnostic::warning("doubtful_distribution", cause).help(remedy))
        .collect()
}
