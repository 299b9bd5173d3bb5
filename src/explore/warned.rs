//! The warnings of many lamps, gathered by kind.

use std::collections::{BTreeMap, HashSet};

use crate::error::Diagnostic;
use crate::units::number::{count, counted};

/// The kind of a warning in a journal of release 0.2 or earlier, which holds only its text.
fn kind_of_text(message: &str) -> String {
    message.chars().filter(|character| character.is_alphabetic()).collect()
}

/// The lamps that gave one kind of warning.
#[derive(Debug)]
struct Warned {
    lamps: usize,
    /// The lowest index among them, and that lamp's words.
    first: usize,
    message: String,
}

#[derive(Debug, Default)]
pub(crate) struct Warnings(BTreeMap<String, Warned>);

impl Warnings {
    /// The message and the kind of one warning of each kind in `own` that is not among the `known`.
    pub(super) fn beyond(known: &[Diagnostic], own: &[Diagnostic]) -> (Vec<String>, Vec<String>) {
        let known = known.iter().filter(|_| !own.is_empty());
        let mut kinds: HashSet<_> = known.map(Diagnostic::kind).collect();
        let new = own.iter().filter(|warning| kinds.insert(warning.kind()));
        new.map(|warning| (warning.message().to_owned(), warning.kind())).unzip()
    }

    /// The result does not depend on the order in which lamps are added.
    pub(super) fn add(&mut self, index: usize, messages: &[String], kinds: &[String]) {
        for (position, message) in messages.iter().enumerate() {
            let kind = kinds.get(position).cloned().unwrap_or_else(|| kind_of_text(message));
            let none = || Warned { lamps: 0, first: usize::MAX, message: String::new() };
            let warned = self.0.entry(kind).or_insert_with(none);
            warned.lamps += 1;
            if index < warned.first {
                (warned.first, warned.message) = (index, message.clone());
            }
        }
    }

    pub fn of_lamps(&self) -> impl Iterator<Item = Diagnostic> {
        self.0.values().map(|Warned { lamps, first, message }| {
            let (lamps, first) = (counted(*lamps, "lamp"), count(first + 1));
            Diagnostic::warning(
                "warning_in_lot",
                format!("in {lamps}, as in lamp {first}: {message}"),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::lot::Record;
    use super::*;

    fn gathered(warnings: &Warnings) -> Vec<String> {
        warnings.of_lamps().map(|warning| warning.message().into()).collect()
    }

    #[test]
    fn lamps_are_counted_by_code_and_subject_whatever_the_words() {
        let about = |part: &str, text: &str| Diagnostic::warning("old", text).about(&part.into());
        let nominal = [about("C3", "lasts 16 years")];
        let lamps = [
            vec![about("C1", "lasts 17 years"), about("C3", "is still sound")],
            vec![about("C1", "is still sound"), about("C2", "lasts 18 years")],
        ];
        let mut warnings = Warnings::default();
        for (index, own) in lamps.iter().enumerate().rev() {
            let (messages, kinds) = Warnings::beyond(&nominal, own);
            warnings.add(index, &messages, &kinds);
        }
        assert_eq!(
            gathered(&warnings),
            ["in 2 lamps, as in lamp 1: lasts 17 years", "in 1 lamp, as in lamp 2: lasts 18 years"]
        );
    }

    #[test]
    fn a_journal_with_no_kinds_is_gathered_as_its_release_did() {
        let mut warnings = Warnings::default();
        for (index, text) in ["hot at 151 °C", "hot at 163 °C", "dim"].iter().enumerate() {
            let line = format!(
                r#"{{"index":{index},"note":"","warnings":["{text}"],"sample":{{"fate":"ended",
                "time_s":1,"flux_lm":1,"junction_k":1,"missed":0,"method":"full"}}}}"#
            );
            let record: Record = serde_json::from_str(&line).unwrap();
            warnings.add(record.index, &record.warnings, &record.warning_kinds);
        }
        assert_eq!(
            gathered(&warnings),
            ["in 1 lamp, as in lamp 3: dim", "in 2 lamps, as in lamp 1: hot at 151 °C"]
        );
    }
}
