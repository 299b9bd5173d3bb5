//! What the numbers of a column of aged values are.

use serde::{Deserialize, Serialize};

const LOSS_WORDS: [&str; 6] = ["loss", "lost", "decrease", "drop", "fall", "reduction"];
const CHANGE_WORDS: [&str; 9] =
    ["change", "drift", "rise", "increase", "shift", "delta", "δ", "∆", "deviation"];
const PERCENT_WORDS: [&str; 4] = ["%", "％", "percent", "pct"];
const FRACTION_WORDS: [&str; 5] = ["fraction", "ratio", "relative", "normali", "/"];

/// What the numbers of a table of aged parts are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DriftValues {
    /// The value itself, in any unit. Each part needs a reading at 0 h.
    Absolute,
    /// The value over that when new, which is 100.
    Percent,
    /// The value over that when new, which is 1.
    Fraction,
    /// The change in percent, positive for a rise.
    PercentChange,
    /// The change as a fraction, positive for a rise.
    FractionChange,
    /// The change in parts per million, positive for a rise.
    PpmChange,
    /// The change in percent, positive for a fall.
    PercentLoss,
    /// The change as a fraction, positive for a fall.
    FractionLoss,
}

impl DriftValues {
    /// From a column's header and its (time, number) pairs; `None` where they leave a doubt.
    pub(super) fn guess(header: &str, readings: &[(f64, f64)]) -> Option<Self> {
        let header = header.to_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| header.contains(word));
        let first = readings.iter().map(|reading| reading.0).fold(f64::INFINITY, f64::min);
        let firsts = || readings.iter().filter(|each| each.0 == first).map(|each| each.1);
        let is_near = |whole: f64| firsts().all(|value| (value / whole - 1.0).abs() < 0.5);
        let is_change = has(&LOSS_WORDS) || has(&CHANGE_WORDS);
        let is_new_zero = first == 0.0 && firsts().all(|value| value == 0.0);
        // A loss that is written with a minus sign is a change.
        let is_loss = has(&LOSS_WORDS) && readings.iter().map(|each| each.1).sum::<f64>() > 0.0;
        if first == 0.0 && !is_new_zero {
            firsts().all(|value| value != 0.0).then_some(Self::Absolute)
        } else if has(&PERCENT_WORDS) {
            Some(match is_loss {
                true => Self::PercentLoss,
                false if !is_change && is_near(100.0) => Self::Percent,
                false => Self::PercentChange,
            })
        } else if header.contains("ppm") {
            (!is_loss).then_some(Self::PpmChange)
        } else if !has(&FRACTION_WORDS) {
            None
        } else if is_change || is_new_zero {
            Some(if is_loss { Self::FractionLoss } else { Self::FractionChange })
        } else {
            is_near(1.0).then_some(Self::Fraction)
        }
    }

    /// The relative change that a number stands for. `new` is the part's reading at 0 h.
    pub(super) fn change(self, number: f64, new: Option<f64>) -> Option<f64> {
        Some(match self {
            Self::Absolute => number / new.filter(|&new| new != 0.0)? - 1.0,
            Self::Percent => number / 100.0 - 1.0,
            Self::Fraction => number - 1.0,
            Self::PercentChange => number / 100.0,
            Self::FractionChange => number,
            Self::PpmChange => number / 1e6,
            Self::PercentLoss => -number / 100.0,
            Self::FractionLoss => -number,
        })
    }

    /// For people.
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Absolute => "values, each divided by its part's at 0 h",
            Self::Percent => "percentages of the new value",
            Self::Fraction => "fractions of the new value",
            Self::PercentChange => "changes in percent",
            Self::FractionChange => "changes as fractions",
            Self::PpmChange => "changes in ppm",
            Self::PercentLoss => "losses in percent",
            Self::FractionLoss => "losses as fractions",
        }
    }
}
