//! What a result says of the reduced model that stood in for the circuit.

use serde::Serialize;

use super::Notes;
use crate::error::Diagnostic;
use crate::explore::Verdict;
use crate::units::display::Unit;
use crate::units::number::{count, counted};

/// How the circuits of many lamps were solved.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct SurfaceUse {
    /// Whether a reduced model of the driver stood in for full solves.
    pub used: bool,
    /// Why not, if it did not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The lamps that it solved.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lamps: Option<usize>,
    /// The lamps that it was built from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pilot_lamps: Option<usize>,
    /// The lamps that were also solved in full.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checks: Option<usize>,
    /// Those in which it was off by more than `tolerance`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missed_checks: Option<usize>,
    /// Its largest error in any check.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_relative_error: Option<f64>,
    /// The largest error allowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    /// All that, for people.
    #[serde(skip)]
    pub(crate) text: String,
}

impl SurfaceUse {
    /// `lamps` were solved by the surface, and `errors` are of those solved both ways.
    pub(super) fn of(verdict: &Verdict, lamps: usize, errors: &[f64], notes: &mut Notes) -> Self {
        let (pilot_lamps, test_error, tolerance) = match *verdict {
            Verdict::Used { pilot_lamps, test_error, tolerance } => {
                (pilot_lamps, test_error, tolerance)
            }
            Verdict::Unused(ref reason) => {
                let text = format!("not used: {reason}");
                return Self { reason: Some(reason.clone()), text, ..Self::default() };
            }
        };
        let worst = errors.iter().copied().fold(test_error, f64::max);
        let [shown, allowed] = [worst, tolerance].map(|share| Unit::Percent.show_to(share, 2));
        let (solved, checks) = (counted(lamps, "lamp"), counted(errors.len(), "check"));
        let missed = errors.iter().filter(|&&error| error > tolerance).count();
        if missed > 0 {
            let message = format!(
                "the reduced model of the driver is more than {allowed} off in {} of {checks}, by up to {shown}",
                count(missed)
            );
            let remedy = "the lamps that follow each missed check were solved in full; \
                          add ‹no_surface› to solve all of them so";
            notes.warn(Diagnostic::warning("reduced_model_error", message).help(remedy));
        }
        Self {
            used: true,
            reason: None,
            lamps: Some(lamps),
            pilot_lamps: Some(pilot_lamps),
            checks: Some(errors.len()),
            missed_checks: Some(missed),
            max_relative_error: Some(worst),
            tolerance: Some(tolerance),
            text: format!("{solved}; at most {shown} off in {checks}"),
        }
    }
}
