//! The warnings of many lamps, gathered by kind.

use std::collections::{BTreeMap, HashSet};

use crate::error::Diagnostic;
use crate::units::number::{count, counted};

/// A warning without its figures, by which lamps that differ only in degree are counted together.
pub(crate) fn kind_of_warning(message: &str) -> String {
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
    /// One message of each kind in `own` that is not among the `known`.
    pub(super) fn beyond<'a>(
        known: &[Diagnostic],
        own: &'a [Diagnostic],
    ) -> impl Iterator<Item = &'a str> + use<'a> {
        let known = known.iter().filter(|_| !own.is_empty());
        let mut kinds: HashSet<_> = known.map(|it| kind_of_warning(it.message())).collect();
        own.iter().map(Diagnostic::message).filter(move |it| kinds.insert(kind_of_warning(it)))
    }

    /// The result does not depend on the order in which lamps are added.
    pub(super) fn add(&mut self, index: usize, message: &str) {
        let none = || Warned { lamps: 0, first: usize::MAX, message: String::new() };
        let warned = self.0.entry(kind_of_warning(message)).or_insert_with(none);
        warned.lamps += 1;
        if index < warned.first {
            (warned.first, warned.message) = (index, message.into());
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
