//! A 95 % confidence band on a survival curve, from how well its parameters are known.
//!
//! Each independent error is put at both ends of its own 95 % interval, which moves the age by
//! which each share has failed. The moves in the logarithm of that age are added in quadrature,
//! each side on its own (the method of variance estimates recovery). That is exact for a single
//! error, and for normal errors on which the logarithm depends linearly.

use std::sync::LazyLock;

use super::{Clock, Population};

/// The shares for which B-lives are reported.
pub(crate) const B_SHARES: [f64; 3] = [0.01, 0.1, 0.5];
/// The share of its age to which a level is placed.
const RESOLUTION: f64 = 1e-4;

/// The shares failed at which curves are compared: evenly spaced on Weibull paper.
static LEVELS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let spaced = (-35..=5).map(|step| -(-(0.4 * f64::from(step)).exp()).exp_m1());
    let mut levels: Vec<f64> = spaced.chain(B_SHARES).collect();
    levels.sort_by(f64::total_cmp);
    levels
});

/// The logarithm of the age in seconds by which each level has failed, or changes in that.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LogAges(Vec<f64>);

impl LogAges {
    /// Ages are held between one second and `latest`.
    pub fn of(lamps: &Population, clock: Clock, latest: f64) -> Self {
        let (mut early, last) = (0.0, latest.ln());
        let find = |&level: &f64| {
            let passed = |log: f64| lamps.survival(clock.at(log.exp())) <= 1.0 - level;
            // Each search starts from the last level's age, in growing strides.
            let (mut late, mut stride) = (early, 0.125);
            while late < last && !passed(late) {
                (early, late, stride) = (late, f64::min(late + stride, last), 2.0 * stride);
            }
            while late - early > RESOLUTION {
                let middle = 0.5 * (early + late);
                *(if passed(middle) { &mut late } else { &mut early }) = middle;
            }
            early = late;
            late
        };
        Self(LEVELS.iter().map(find).collect())
    }

    /// Those of lamps that all fail when new.
    pub fn zero() -> Self {
        Self(vec![0.0; LEVELS.len()])
    }

    /// The change from `base`, less what is only the search's resolution.
    pub fn since(&self, base: &Self) -> Self {
        let changes = self.0.iter().zip(&base.0).map(|(own, base)| own - base);
        Self(changes.map(|it| if it.abs() > RESOLUTION { it } else { 0.0 }).collect())
    }

    pub fn reversed(&self) -> Self {
        Self(self.0.iter().map(|change| -change).collect())
    }

    /// At one of [`B_SHARES`].
    pub fn at(&self, share: f64) -> f64 {
        self.0[LEVELS.partition_point(|&level| level < share)]
    }

    /// The mean over the levels from B1 up.
    pub fn mean(&self) -> f64 {
        let shown = &self.0[LEVELS.partition_point(|&level| level < B_SHARES[0])..];
        shown.iter().sum::<f64>() / shown.len() as f64
    }
}

/// How much earlier and later each level may be reached, in the logarithm of its age.
#[derive(Debug, Clone)]
pub(crate) struct Margins {
    pub earlier: LogAges,
    pub later: LogAges,
}

impl Margins {
    /// From the changes at both ends of each independent error.
    pub fn of<'a>(errors: impl Iterator<Item = &'a [LogAges; 2]>) -> Self {
        let (mut earlier, mut later) = (LogAges::zero(), LogAges::zero());
        for [a, b] in errors {
            for (level, (a, b)) in a.0.iter().zip(&b.0).enumerate() {
                earlier.0[level] = earlier.0[level].hypot(a.min(*b).min(0.0));
                later.0[level] = later.0[level].hypot(a.max(*b).max(0.0));
            }
        }
        Self { earlier, later }
    }

    /// Takes in a change that is known to lie within the band.
    pub fn widen(&mut self, change: &LogAges) {
        for (level, &change) in change.0.iter().enumerate() {
            self.earlier.0[level] = self.earlier.0[level].max(-change);
            self.later.0[level] = self.later.0[level].max(change);
        }
    }

    /// The ends of the band for the `life` of one of [`B_SHARES`].
    pub fn around(&self, life: f64, share: f64) -> [f64; 2] {
        [life * (-self.earlier.at(share)).exp(), life * self.later.at(share).exp()]
    }
}

/// The two curves between which a population's survival lies, by one clock.
pub(crate) struct Band {
    pub margins: Margins,
    clock: Clock,
    best: LogAges,
    /// The low curve's ages, and the high curve's.
    edges: [LogAges; 2],
}

impl Band {
    pub fn new(lamps: &Population, clock: Clock, latest: f64, margins: Margins) -> Self {
        let best = LogAges::of(lamps, clock, latest);
        let moved = |by: &LogAges, sign: f64| -> Vec<f64> {
            best.0.iter().zip(&by.0).map(|(age, by)| age + sign * by).collect()
        };
        let (mut low, mut high) = (moved(&margins.earlier, -1.0), moved(&margins.later, 1.0));
        for level in 1..low.len() {
            let from_top = low.len() - 1 - level;
            low[from_top] = low[from_top].min(low[from_top + 1]);
            high[level] = high[level].max(high[level - 1]);
        }
        Self { margins, clock, best, edges: [LogAges(low), LogAges(high)] }
    }

    /// The ends of the band for one of [`B_SHARES`], in seconds. `None` is past the horizon.
    pub fn life(&self, lamps: &Population, share: f64) -> [Option<f64>; 2] {
        let life = lamps.life(self.clock, share).unwrap_or(self.best.at(share).exp());
        let ends = self.margins.around(life, share);
        ends.map(|end| Some(end).filter(|&end| end <= lamps.horizon(self.clock)))
    }

    /// The lowest and the highest survival at an age in seconds.
    pub fn survival(&self, lamps: &Population, time: f64) -> [f64; 2] {
        self.edges.each_ref().map(|LogAges(edge)| {
            // The best curve has there the survival that this edge has at `time`.
            let (log, next) = (time.ln(), edge.partition_point(|&age| age <= time.ln()));
            let (from, to) = (next.saturating_sub(1), next.min(edge.len() - 1));
            let [first, second] = [from, to].map(|level| self.best.0[level] - edge[level]);
            let share = if from == to { 0.0 } else { (log - edge[from]) / (edge[to] - edge[from]) };
            lamps.survival(self.clock.at(time * (first + share * (second - first)).exp()))
        })
    }
}
