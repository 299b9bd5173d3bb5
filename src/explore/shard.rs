//! One of several equal parts of a lot.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The most shards in a run.
pub(crate) const MAX_SHARDS: usize = 100_000;

/// Shard `number` of `count`, from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    pub fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MAX_SHARDS
    }

    /// The indices of its lamps in a lot of `samples`.
    pub fn lamps(self, samples: usize) -> Range<usize> {
        let edge = |shard: usize| (samples as u64 * shard as u64 / self.count as u64) as usize;
        edge(self.number - 1)..edge(self.number)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let read = |(number, count): (&str, &str)| {
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        text.split_once('/').and_then(read).filter(|shard| shard.is_valid()).ok_or_else(|| {
            format!("write I/N, as in 2/8: shards count from 1 to N, and N is at most {MAX_SHARDS}")
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_hold_every_lamp_once() {
        for (samples, count) in [(10, 3), (7, 7), (1000, 13)] {
            let lamps = (1..=count).flat_map(|number| Shard { number, count }.lamps(samples));
            assert!(lamps.eq(0..samples));
        }
        assert!(["0/2", "3/2", "1", "1/0"].iter().all(|text| text.parse::<Shard>().is_err()));
    }
}
