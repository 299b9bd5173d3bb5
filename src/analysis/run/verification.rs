//! A life against a second opinion.

use serde::Serialize;

use crate::analysis::Notes;
use crate::context::Context;
use crate::cosim::{Outcome, SecondOpinion, StartUp};
use crate::error::{Diagnostic, Result};
use crate::units::HOUR;
use crate::units::display::Unit;

/// The stated accuracy of a life, and of the new lamp's light and current. It is that of the
/// numerical methods, and says nothing of the study's own values.
const ACCURACY: f64 = 5e-3;

/// A life repeated by other means. Each difference is the second opinion over the first, less one.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether every difference is within `accuracy`.
    pub passed: bool,
    /// The largest difference allowed.
    pub accuracy: f64,
    /// The second opinion's life.
    pub life_h: Option<f64>,
    /// `None` unless both opinions reach a limit.
    pub life_difference: Option<f64>,
    /// The limit that ends the second opinion's life.
    pub limited_by: Option<String>,
    /// The second opinion's L70, if the first has one.
    pub l70_h: Option<f64>,
    /// `None` unless both have one.
    pub l70_difference: Option<f64>,
    /// Of the new lamp's light.
    pub flux_difference: f64,
    /// By how much the new lamp's junction is hotter.
    pub junction_difference_k: f64,
    /// Of the lumen maintenance at the horizon, for a lamp that reaches no limit.
    pub maintenance_difference: Option<f64>,
    /// The new lamp's steady state against a transient from switch-on, for a netlist.
    pub transient: Option<TransientCheck>,
}

/// A plain transient of the new lamp's circuit, at its temperatures.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct TransientCheck {
    /// The time simulated. The second half is averaged.
    pub length_s: f64,
    /// Of the mean current in the LED that differs most.
    pub led_current_difference: f64,
    /// Whether the start-up had died away. If not, the difference is not judged.
    pub settled: bool,
}

impl Verification {
    /// Fails the analysis for each difference that is past the accuracy.
    pub(super) fn of(outcome: &Outcome, notes: &mut Notes, context: &Context) -> Result<Self> {
        let (lamp, first) = (&outcome.lamp, &outcome.life);
        let start_up = || {
            let Some(steady) = outcome.waveforms(&first.new) else { return Ok(None) };
            let rhythm = (steady.period, steady.slow_frequency.is_some());
            StartUp::of(lamp, &first.new, rhythm, ACCURACY, context)
        };
        let (second, start_up) = rayon::join(|| SecondOpinion::of(lamp, first, context), start_up);
        let second = second.map_err(|error| error.context("in the second opinion"))?;
        let start_up = start_up.map_err(|error| error.context("in the transient check"))?;

        let lives = [second.end.map(|(age, _)| age), first.end().map(|end| end.time)];
        let difference = |[second, first]: [Option<f64>; 2]| {
            second.zip(first).map(|(a, b)| if a == b { 0.0 } else { a / b - 1.0 })
        };
        let (new, second_new) = (&first.new.point, &second.new.point);
        let mut found = Self {
            passed: true,
            accuracy: ACCURACY,
            life_h: lives[0].map(|age| age / HOUR),
            life_difference: difference(lives),
            limited_by: second.end.map(|(_, cause)| cause.key().into()),
            l70_h: second.l70.map(|age| age / HOUR),
            l70_difference: difference([second.l70, first.l70]),
            flux_difference: second_new.flux / new.flux - 1.0,
            junction_difference_k: second_new.junction - new.junction,
            maintenance_difference: difference([
                second.last_maintenance,
                Some(first.last().maintenance),
            ]),
            transient: start_up.map(|it| TransientCheck {
                length_s: it.length,
                led_current_difference: it.current_difference,
                settled: it.has_settled,
            }),
        };
        let mut failures = Vec::new();
        for (what, [second, first]) in [("life", lives), ("L70", [second.l70, first.l70])] {
            if second.is_some() != first.is_some() {
                failures.push(format!("only one of the two opinions reaches its {what}"));
            }
        }
        for (what, difference) in found.differences().filter(|(_, it)| it.abs() > ACCURACY) {
            let [off, allowed] = [difference, ACCURACY].map(|it| Unit::Percent.show_to(it, 2));
            failures.push(format!(
                "in the second opinion, {what} differs by {off}; {allowed} is allowed"
            ));
        }
        if let Some(start_up) = start_up.filter(|it| !it.has_settled) {
            let length = Unit::Si("s").show(start_up.length);
            let message = format!(
                "the steady state is not confirmed: a transient of {length} had not settled"
            );
            let remedy = "give the large capacitors an `IC=` near their working voltage";
            notes.warn(Diagnostic::warning("transient_unsettled", message).help(remedy));
        }
        found.passed = failures.is_empty();
        failures.into_iter().for_each(|failure| notes.fail(failure));
        Ok(found)
    }

    /// Each difference that is judged, with its name in a sentence.
    pub(crate) fn differences(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
        let transient = self.transient.filter(|it| it.settled);
        let all = [
            ("the life", self.life_difference),
            ("L70", self.l70_difference),
            ("the light when new", Some(self.flux_difference)),
            ("the lumen maintenance at the horizon", self.maintenance_difference),
            ("the LED current of a transient", transient.map(|it| it.led_current_difference)),
        ];
        all.into_iter().filter_map(|(what, difference)| Some((what, difference?)))
    }
}
