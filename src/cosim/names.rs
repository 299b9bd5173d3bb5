//! Finding a lamp's parts by name or pattern.

use std::ops::Range;

use super::{Lamp, Source};
use crate::error::{Error, Result};
use crate::input::document::suggest;

impl Lamp {
    /// The index of a part, whatever the letter case.
    pub fn find_part(&self, name: &str) -> Result<usize> {
        self.parts.iter().position(|part| part.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = self.parts.iter().map(|part| &*part.name).collect();
            Error::input(format!("the lamp has no part `{name}`")).help(suggest(name, &names))
        })
    }

    /// The parts that a name or a pattern such as `DL*` picks: at least one. A pattern picks a
    /// subcircuit instance only if it fits none of the instance's elements.
    pub fn parts_named(&self, pattern: &str) -> Result<Vec<usize>> {
        let all = self.fitting(pattern)?;
        let has_none_inside = |part: &usize| !all.iter().any(|id| self.inside(*part).contains(id));
        Ok(all.iter().copied().filter(has_none_inside).collect())
    }

    /// As [`Self::parts_named`], but an instance that fits stands for all that lies in it, unless
    /// that is an LED.
    pub fn whole_parts_named(&self, pattern: &str) -> Result<Vec<usize>> {
        let all = self.fitting(pattern)?;
        let is_outermost = |&part: &usize| {
            let lies_in = |&outer: &usize| {
                let (name, outer) = (&self.parts[part].name, &self.parts[outer].name);
                name.as_bytes().get(outer.len()) == Some(&b'.')
                    && name[..outer.len()].eq_ignore_ascii_case(outer)
            };
            let mut instances = all.iter().filter(|&&outer| !self.inside(outer).is_empty());
            self.emitter_of(part).is_some() || !instances.any(lies_in)
        };
        Ok(all.iter().copied().filter(is_outermost).collect())
    }

    fn fitting(&self, pattern: &str) -> Result<Vec<usize>> {
        let is_picked = |&part: &usize| fits(pattern.as_bytes(), self.parts[part].name.as_bytes());
        let picked: Vec<usize> = (0..self.parts.len()).filter(is_picked).collect();
        if picked.is_empty() { self.find_part(pattern).map(|part| vec![part]) } else { Ok(picked) }
    }

    /// The elements of a part that is a subcircuit instance; none for any other.
    pub fn inside(&self, part: usize) -> Range<usize> {
        let Source::Netlist(source) = &self.source else { return 0..0 };
        let index = part.checked_sub(source.netlist.elements.len());
        let instance = index.and_then(|index| source.netlist.instances.get(index));
        instance.map_or(0..0, |instance| instance.elements.clone())
    }

    /// The part whose loss and temperature `part` shares: the instance that it lies in, or itself.
    pub fn holder(&self, part: usize) -> usize {
        match &self.source {
            Source::Netlist(source) => source.board.holder(part),
            Source::Ideal(_) => part,
        }
    }
}

/// Whether `name` fits a pattern in which `*` is any text and `?` one character, in any case.
pub(crate) fn fits(pattern: &[u8], name: &[u8]) -> bool {
    let (mut at, mut read, mut last_star) = (0, 0, None);
    while read < name.len() {
        match (pattern.get(at), last_star) {
            (Some(b'*'), _) => (at, last_star) = (at + 1, Some((at + 1, read))),
            (Some(wanted), _) if *wanted == b'?' || wanted.eq_ignore_ascii_case(&name[read]) => {
                (at, read) = (at + 1, read + 1);
            }
            (_, Some((after, from))) => {
                (at, read, last_star) = (after, from + 1, Some((after, from + 1)));
            }
            _ => return false,
        }
    }
    pattern[at..].iter().all(|&byte| byte == b'*')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_whole_names_in_any_case() {
        for (pattern, name, expected) in [
            ("DL*", "dl12", true),
            ("DL*", "xdl1", false),
            ("D?", "D12", false),
            ("x*.d*1", "XU1.DA11", true),
            ("D1", "D10", false),
            ("D1*", "D1", true),
        ] {
            assert_eq!(fits(pattern.as_bytes(), name.as_bytes()), expected, "{pattern} on {name}");
        }
    }
}
