//! B-lives read off the sorted samples, with intervals that assume no distribution.

use statrs::distribution::{Binomial, DiscreteCDF};

use crate::numerics::NORMAL_95;

/// The time by which a given share of lamps has ended. `None` is beyond the horizon.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quantile {
    pub value: Option<f64>,
    /// The ends of an interval with at least 95 % confidence. `None` also for too few samples.
    pub low: Option<f64>,
    pub high: Option<f64>,
}

/// The lives of a lot, in rising order.
#[derive(Debug)]
pub(crate) struct Lives {
    /// Those that ended within the horizon.
    pub ended: Vec<f64>,
    /// Lamps that have no solution.
    pub unsolved: usize,
    pub total: usize,
}

impl Lives {
    /// An unsolved lamp counts as ended at once, except at the interval's upper end, where it
    /// counts as lasting. The interval thus holds whatever its true life is.
    pub fn quantile(&self, share: f64) -> Quantile {
        let at_best = |rank: usize| self.ended.get(rank.checked_sub(1)?).copied();
        let at_worst = |rank: usize| match rank {
            0 => None,
            _ if rank <= self.unsolved => Some(0.0),
            _ => at_best(rank - self.unsolved),
        };
        let rank = (share * self.total as f64 - 1e-9).ceil() as usize;
        let (low, high) = interval_ranks(self.total, share);
        Quantile { value: at_worst(rank.max(1)), low: at_worst(low), high: at_best(high) }
    }
}

/// Ranks from 1 that each miss the quantile with a probability of 2.5 % at most. They are 0 and
/// `count + 1` where no sample will do.
fn interval_ranks(count: usize, share: f64) -> (usize, usize) {
    // Above this the binomial's continued fraction converges slowly, and it is as good as normal.
    const MOST_EXACT: usize = 10_000;
    let Some(binomial) = Binomial::new(share, count as u64).ok().filter(|_| count <= MOST_EXACT)
    else {
        let mean = share * count as f64;
        let reach = NORMAL_95 * (mean * (1.0 - share)).sqrt();
        return ((mean - reach).floor() as usize, (mean + reach).ceil() as usize + 1);
    };
    let counts: Vec<_> = (0..count as u64).collect();
    let first_above = |level| counts.partition_point(|&below| binomial.cdf(below) <= level);
    (first_above(0.025), first_above(0.975) + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_match_the_tables_for_the_median() {
        assert_eq!(interval_ranks(5, 0.5), (0, 6));
        assert_eq!(interval_ranks(6, 0.5), (1, 6));
        assert_eq!(interval_ranks(20, 0.5), (6, 15));
        assert_eq!(interval_ranks(100, 0.5), (40, 61));
        let (exact, normal) = (interval_ranks(10_000, 0.1), interval_ranks(10_001, 0.1));
        assert!(exact.0.abs_diff(normal.0) <= 1 && exact.1.abs_diff(normal.1) <= 1);
    }

    #[test]
    fn unsolved_lamps_count_against_the_lot_and_survivors_give_no_figure() {
        let lives = Lives { ended: (1..=70).map(f64::from).collect(), unsolved: 10, total: 100 };
        let median = Quantile { value: Some(40.0), low: Some(30.0), high: Some(61.0) };
        assert_eq!(lives.quantile(0.5), median);
        assert_eq!(lives.quantile(0.1).value, Some(0.0));
        assert_eq!(lives.quantile(0.9).value, None);
    }
}
