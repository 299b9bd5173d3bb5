//! Orders a page's warnings: those of a kind together, and those that undercut the answer first.

use crate::error::Diagnostic;

/// The kinds that the first screen has room for. The others are folded.
const MOST_OPEN: usize = 3;

/// The warnings after which the headline figure cannot be quoted as it stands, the gravest first.
const CAVEATS: &[&str] = &[
    "placeholders",
    "pooled_tests",
    "unsolved_lamps",
    "hazards_not_judged",
    "requirement_not_judged",
    "uncertainty_unsolved",
    "past_tm21_cap",
    "invalid_for_tm21",
    "far_past_wear_out",
    "step_tolerance_missed",
    "long_extrapolation",
    "unstable_cycle",
    "unstable_loop",
    "power_imbalance",
    "model_delivers_power",
    "dialects_differ",
    "reduced_model_error",
    "late_start",
    "fit_misses_readings",
    "ages_at_other_pace",
    "lifetime_not_settled",
    "parameters_confounded",
    "parameter_undetermined",
    "junction_over_rating",
    "rating_exceeded",
    "electrolytic_past_15_years",
    "law_out_of_range",
    "outside_curve",
];

/// Warnings of one code.
pub(super) struct Notice<'a> {
    pub first: &'a Diagnostic,
    pub others: Vec<&'a Diagnostic>,
}

/// The notices that are shown, and those that are folded.
pub(super) fn arrange(warnings: &[Diagnostic]) -> (Vec<Notice<'_>>, Vec<Notice<'_>>) {
    let mut notices: Vec<Notice<'_>> = Vec::new();
    for warning in warnings {
        match notices.iter_mut().find(|notice| notice.first.code() == warning.code()) {
            Some(notice) => notice.others.push(warning),
            None => notices.push(Notice { first: warning, others: Vec::new() }),
        }
    }
    let rank = |notice: &Notice<'_>| CAVEATS.iter().position(|&code| code == notice.first.code());
    notices.sort_by_key(|notice| rank(notice).unwrap_or(CAVEATS.len()));
    let caveats = notices.iter().filter(|notice| rank(notice).is_some()).count();
    let folded = notices.split_off(caveats.max(MOST_OPEN).min(notices.len()));
    (notices, folded)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_caveat_leads_and_no_warning_is_lost() {
        let codes = ["a", "b", "a", "c", "d", "past_tm21_cap"];
        let warnings = codes.map(|code| Diagnostic::warning(code, "text"));
        let (open, folded) = arrange(&warnings);
        let listed = |notices: &[Notice<'_>]| -> Vec<_> {
            notices.iter().map(|notice| (notice.first.code(), notice.others.len())).collect()
        };
        assert_eq!(listed(&open), [("past_tm21_cap", 0), ("a", 1), ("b", 0)]);
        assert_eq!(listed(&folded), [("c", 0), ("d", 0)]);
    }
}
