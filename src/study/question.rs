//! What each analysis asks of a study, and the keys that it leaves to other analyses.

use super::Study;
use crate::input::document::Value;

/// What is asked of a study.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    /// `run`
    Life,
    /// `compare`
    Scenarios,
    /// `sweep`, and `limit` for one lamp
    Variation,
    /// `sensitivity`
    Ranking,
    /// `limit` for a B-life
    Population,
    /// `montecarlo`
    Lot,
    /// `reliability`
    Survival,
    /// `thermal validate` and `thermal fit`, by what the table holds
    Readings { has_ages: bool, is_log: bool, fits: bool },
}

use Question::{Life, Lot, Population, Ranking, Readings, Scenarios, Survival};

impl Question {
    pub(super) fn is_of_many(self) -> bool {
        matches!(self, Ranking | Population | Lot | Survival)
    }
}

impl Study {
    /// The command that uses `key`, if `question` does not. Hazards and requirements that are not
    /// judged have warnings of their own.
    pub(super) fn other_user(&self, key: &[&str], question: Question) -> Option<&'static str> {
        let root = self.root();
        let shows_steps = matches!(question, Life | Scenarios);
        let finds_life = !matches!(question, Readings { .. });
        let ages = !matches!(question, Readings { has_ages: false, .. });
        let has_any = |table: &str, keys: &[&str]| keys.iter().any(|it| root[table].is_given(it));
        let (is_used, command) = match *key {
            ["tolerances" | "correlations"] => (question.is_of_many(), "reliability"),
            ["reliability", "at"] => (matches!(question, Lot | Survival), "reliability"),
            ["reliability", "cases" | "trial_survival"] => (question == Survival, "reliability"),
            ["reliability", _] => (question.is_of_many(), "reliability"),
            ["hazards"] => (finds_life, "reliability"),
            ["scenarios"] => {
                let names_one = |case: &Value| case.is_given("scenario");
                let in_case = || root["reliability"]["cases"].items().iter().any(names_one);
                let is_chosen = self.is_under_own_scenario() || question == Survival && in_case();
                (question == Scenarios || is_chosen, "compare")
            }
            ["requirements"] => (finds_life && question != Ranking, "run"),
            ["simulation", "report_at"] => (shows_steps, "run"),
            ["end_of_life"] | ["simulation", "horizon"] => (finds_life, "run"),
            ["parts", .., last] if last.starts_with("rated_") && key.len() > 2 => (ages, "run"),
            // These change no light and no heat, so they count only where they are shown or limited.
            ["leds", .., "colour_shift"] => {
                (shows_steps || finds_life && has_any("end_of_life", &["colour_shift"]), "run")
            }
            ["driver", "ripple_frequency"] => {
                let is_limited = has_any("end_of_life", &["svm", "pst_lm"])
                    || !matches!(question, Ranking | Survival)
                        && has_any("requirements", &["max_svm", "max_pst_lm"]);
                (shows_steps || finds_life && is_limited, "run")
            }
            ["mission", "rating_temperature"] => return None,
            ["ageing"] | ["leds" | "optics", .., "decay"] | ["mission", _] => (ages, "run"),
            // A population's lamps are followed at ages of its own.
            ["simulation", "step"] => (ages && question != Survival, "run"),
            [.., "valid_temperature" | "valid_current"] => (ages, "run"),
            ["thermal", "model", "measurements", "fit"] => {
                (matches!(question, Readings { fits: true, .. }), "thermal fit")
            }
            _ => return None,
        };
        (!is_used).then_some(command)
    }
}
