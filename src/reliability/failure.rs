//! What ended a life, in the same words for an integrated population and for a drawn lot.

use std::fmt;

use crate::cosim::{Cause, Lamp};

const SUDDEN: &str = "sudden";
pub(super) const LED_FAILURES: &str = "led_failures";
pub(super) const ARRAY_DARK: &str = "array_dark";
const UNSOLVED: &str = "no_solution";

/// It is written as `kind`, or as `kind: part`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Failure {
    /// Its name in JSON and CSV.
    pub kind: String,
    /// The part that failed outright, or the mechanism that wore out.
    part: Option<String>,
}

impl Failure {
    pub fn parse(text: &str) -> Self {
        match text.split_once(": ") {
            Some((kind, part)) => Self { kind: kind.into(), part: Some(part.into()) },
            None => Self { kind: text.into(), part: None },
        }
    }

    pub(super) fn sudden(part: &str) -> Self {
        Self { kind: SUDDEN.into(), part: Some(part.into()) }
    }

    pub fn unsolved() -> Self {
        Self::parse(UNSOLVED)
    }

    pub fn at_limit(cause: Cause, lamp: Option<&Lamp>) -> Self {
        let part = match (cause, lamp) {
            (Cause::WearOut(index), Some(lamp)) => Some(lamp.mechanisms[index].name.to_string()),
            _ => None,
        };
        Self { kind: cause.key().into(), part }
    }

    /// Whether the lamp goes dark: what MTBF and FIT count.
    pub fn is_abrupt(&self) -> bool {
        [SUDDEN, ARRAY_DARK].contains(&self.kind.as_str())
    }

    /// What a repairer would replace.
    pub fn part(&self) -> &str {
        let of_leds = [Cause::Fading.key(), Cause::ColourShift.key(), LED_FAILURES, ARRAY_DARK];
        match &self.part {
            Some(part) => part,
            None if of_leds.contains(&self.kind.as_str()) => "LEDs",
            None if self.kind == UNSOLVED => "unknown",
            None => "driver",
        }
    }

    /// For a table of causes, in which a part's name alone means its sudden failure.
    pub fn name(&self) -> String {
        match (self.kind.as_str(), &self.part) {
            (SUDDEN, Some(part)) => part.clone(),
            (_, Some(part)) => format!("wear-out of {part}"),
            (LED_FAILURES, _) => "light lost to failed LEDs".into(),
            (ARRAY_DARK, _) => "loss of all LEDs".into(),
            (kind, _) if kind == Cause::Fading.key() => "fading".into(),
            (kind, _) => kind.replace('_', " "),
        }
    }

    /// For a sentence.
    pub fn phrase(&self) -> String {
        if self.kind == SUDDEN { format!("sudden failure of {}", self.name()) } else { self.name() }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.kind)?;
        self.part.iter().try_for_each(|part| write!(f, ": {part}"))
    }
}
