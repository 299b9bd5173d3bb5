//! What a report says of the circuit's response surface.

use serde_json::json;

use crate::error::Diagnostic;
use crate::explore::surface::Verdict;
use crate::report::{Report, Unit};
use crate::units::number::{count, counted};

/// `lamps` were solved by the surface, and `errors` are of those solved both ways during the run.
pub(super) fn describe(report: &mut Report, verdict: &Verdict, lamps: usize, errors: &[f64]) {
    const LABEL: &str = "Response surface";
    let (pilot_lamps, test_error, tolerance) = match *verdict {
        Verdict::Used { pilot_lamps, test_error, tolerance } => {
            (pilot_lamps, test_error, tolerance)
        }
        Verdict::Unused(ref reason) => {
            report.fact(LABEL, format!("not used: {reason}"));
            return report.json("surface", json!({"used": false, "reason": reason}));
        }
    };
    let worst = errors.iter().copied().fold(test_error, f64::max);
    let [shown, allowed] = [worst, tolerance].map(|share| Unit::Percent.show_to(share, 2));
    let (solved, checks) = (counted(lamps, "lamp"), counted(errors.len(), "check"));
    report.fact(LABEL, format!("{solved}; at most {shown} off in its tests and {checks}"));
    report.source(
        "Response surface of the circuit",
        format!("A quadratic fitted to the full solves of {} pilot lamps", count(pilot_lamps)),
    );
    let missed = errors.iter().filter(|&&error| error > tolerance).count();
    report.json(
        "surface",
        json!({
            "used": true, "lamps": lamps, "pilot_lamps": pilot_lamps, "checks": errors.len(),
            "missed_checks": missed, "max_relative_error": worst, "tolerance": tolerance,
        }),
    );
    if missed > 0 {
        let message = format!(
            "the response surface is more than {allowed} off in {} of {checks}, by up to {shown}",
            count(missed)
        );
        let remedy = "the lamps that follow each missed check were solved in full; \
                      add --no-surface to solve all of them so";
        report.warn(Diagnostic::warning("reduced_model_error", message).help(remedy));
    }
}
