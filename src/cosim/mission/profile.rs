//! One period of conditions, sorted once into the levels, bins and days that every life uses.

use std::collections::{BTreeMap, BTreeSet};

use crate::cosim::Conditions;
use crate::error::Diagnostic;
use crate::thermal::Solver;
use crate::units::DAY;

/// The widest gap between the dimming levels at which the lamp is solved, and between the supply
/// voltages as a share of the highest.
const DIMMING_SPACING: f64 = 0.05;
const SUPPLY_SPACING: f64 = 0.025;
/// The widths of a bin. Over 1 K, a rate of 1 eV is within 0.07 % of that at the mean.
const BIN_KELVIN: f64 = 1.0;
const BIN_HUMIDITY: f64 = 0.04;
/// In each gap between levels.
const BINS_BETWEEN_LEVELS: f64 = 4.0;
/// A step in the ambient of more kelvin than this starts a transient, as switching does.
const JUMP: f64 = 5.0;
/// The days that stand for a longer profile in transients: each weekday four times.
const SAMPLE_DAYS: usize = 28;
/// How far their burning share may be from that of the whole.
const SAMPLE_TOLERANCE: f64 = 0.05;
/// A small linear network goes through this many intervals in a fraction of a second.
const CHEAP_INTERVALS: usize = 50_000;

/// Conditions that hold for a time, in seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub duration: f64,
    pub conditions: Conditions,
}

impl Interval {
    pub fn is_lit(&self) -> bool {
        self.conditions.dimming > 0.0
    }

    /// Whether the lamp is thrown out of equilibrium when this follows `before`.
    pub(super) fn jumps_from(&self, before: &Self) -> bool {
        let (now, before) = (&self.conditions, &before.conditions);
        let supply = now.supply.zip(before.supply).map_or(0.0, |(now, before)| now / before - 1.0);
        self.is_lit() != (before.dimming > 0.0)
            || (now.dimming - before.dimming).abs() > DIMMING_SPACING
            || supply.abs() > SUPPLY_SPACING
            || (now.ambient - before.ambient).abs() > JUMP
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// The lamp is solved at a few conditions, and its stresses are interpolated between them.
    Binned,
    /// It is solved in every interval.
    Stepped,
}

/// An interval or a bin, with the levels that it lies between and the weight of each.
#[derive(Debug, Clone, Copy)]
pub(super) struct PlacedInterval {
    pub interval: Interval,
    pub levels: [(usize, f64); 4],
}

/// A dimming level and a supply at which the lamp is solved.
#[derive(Debug, Clone)]
pub(super) struct Level {
    pub dimming: f64,
    pub supply: Option<f64>,
    /// Those met at or beside this level, rising.
    pub ambients: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(crate) struct Profile {
    pub method: Method,
    /// Seconds.
    pub period: f64,
    pub burning: f64,
    /// What every life on this profile should be warned of.
    pub warnings: Vec<Diagnostic>,
    pub(super) placed: Vec<PlacedInterval>,
    pub(super) levels: Vec<Level>,
    /// By level, ambient and humidity.
    bins: Vec<PlacedInterval>,
    sample: Option<Vec<PlacedInterval>>,
}

impl Profile {
    /// `intervals` start at midnight. `is_regular` promises that whatever switches the lamp does
    /// so by the day or the week, so that a sample of days can stand for all.
    pub fn new(intervals: &[Interval], method: Method, is_regular: bool) -> Self {
        let (placed, levels) = place(intervals, method);
        let (period, burning) = times(&placed);
        let is_binned = method == Method::Binned;
        let bins =
            if is_binned { bin(placed.iter().copied(), BIN_HUMIDITY) } else { placed.clone() };
        let sample = (is_binned && is_regular).then(|| sample_days(&placed, period)).flatten();
        let sample = sample.filter(|sample| {
            let (length, lit) = times(sample);
            (lit / length * period / burning - 1.0).abs() <= SAMPLE_TOLERANCE
        });
        let warnings = Vec::new();
        Self { method, period, burning, warnings, placed, levels, bins, sample }
    }

    /// The same with every ambient so many kelvin higher.
    pub fn warmed(&self, kelvin: f64) -> Self {
        let mut warmed = self.clone();
        let Self { placed, bins, sample, levels, .. } = &mut warmed;
        let all = placed.iter_mut().chain(bins).chain(sample.iter_mut().flatten());
        all.for_each(|entry| entry.interval.conditions.ambient += kelvin);
        for level in levels {
            level.ambients.iter_mut().for_each(|ambient| *ambient += kelvin);
            level.ambients.dedup();
        }
        warmed
    }

    /// The bins for a law that goes as this power of the humidity, or in an unknown way. A power is
    /// taken into the durations, which leaves a tenth as many bins, all at a humidity of one.
    pub(super) fn bins(&self, exponent: Option<f64>) -> Vec<PlacedInterval> {
        let Some(exponent) = exponent.filter(|&it| it >= 0.0 && self.method == Method::Binned)
        else {
            return self.bins.clone();
        };
        let weighted = self.bins.iter().copied().map(|mut entry| {
            let Interval { duration, conditions } = &mut entry.interval;
            *duration *= std::mem::replace(&mut conditions.humidity, 1.0).powf(exponent);
            entry
        });
        bin(weighted.filter(|entry| entry.interval.duration > 0.0), f64::INFINITY)
    }

    pub fn intervals(&self) -> impl ExactSizeIterator<Item = &Interval> + Clone {
        self.placed.iter().map(|entry| &entry.interval)
    }

    pub fn burning_share(&self) -> f64 {
        self.burning / self.period
    }

    /// The lowest, the mean and the highest of a quantity, through day and night.
    pub fn spread(&self, read: fn(&Conditions) -> f64) -> [f64; 3] {
        self.intervals().fold([f64::INFINITY, 0.0, 0.0], |[low, mean, high], interval| {
            let value = read(&interval.conditions);
            [low.min(value), mean + value * interval.duration / self.period, high.max(value)]
        })
    }

    /// How often the lamp is switched on in one period.
    pub fn starts(&self) -> usize {
        pairs(&self.placed).filter(|(before, now)| now.is_lit() && !before.is_lit()).count()
    }

    /// Whether it ever throws the lamp out of equilibrium.
    pub fn has_jumps(&self) -> bool {
        pairs(&self.placed).any(|(before, now)| now.jumps_from(before))
    }

    /// The intervals that stand for all in a transient.
    pub(super) fn sample(&self) -> &[PlacedInterval] {
        self.sample.as_ref().unwrap_or(&self.placed)
    }

    /// As many intervals as a transient can afford to go through once in a life.
    pub(super) fn affordable(&self, thermal: &Solver) -> &[PlacedInterval] {
        let is_cheap = thermal.is_small_and_linear() && self.placed.len() <= CHEAP_INTERVALS;
        if is_cheap { &self.placed } else { self.sample() }
    }
}

/// Each interval after the one before it, the first after the last.
pub(super) fn pairs(placed: &[PlacedInterval]) -> impl Iterator<Item = (&Interval, &Interval)> {
    let before = placed.last().into_iter().chain(placed);
    before.zip(placed).map(|(before, now)| (&before.interval, &now.interval))
}

/// The whole time and the burning time.
pub(super) fn times(placed: &[PlacedInterval]) -> (f64, f64) {
    placed.iter().map(|entry| entry.interval).fold((0.0, 0.0), |(all, lit), interval| {
        (all + interval.duration, lit + if interval.is_lit() { interval.duration } else { 0.0 })
    })
}

/// Those of the rising `values` that leave no other in a gap wider than `spacing`.
pub(super) fn thinned(values: &[f64], spacing: f64) -> Vec<f64> {
    let mut kept: Vec<f64> = Vec::new();
    for (index, &value) in values.iter().enumerate() {
        let gap = values.get(index + 1).zip(kept.last()).map(|(next, last)| next - last);
        if gap.is_none_or(|gap| gap > spacing) {
            kept.push(value);
        }
    }
    kept
}

/// The positive `values` in rising order, each once.
fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut bits: Vec<u64> = values.map(f64::to_bits).collect();
    bits.dedup();
    bits.sort_unstable();
    bits.dedup();
    bits.into_iter().map(f64::from_bits).collect()
}

/// The values of an axis on either side of `value`, each with its weight.
fn between(axis: &[f64], value: f64) -> [(f64, f64); 2] {
    let above = axis.partition_point(|&node| node < value);
    if axis[above] == value {
        return [(value, 1.0), (value, 0.0)];
    }
    let share = (value - axis[above - 1]) / (axis[above] - axis[above - 1]);
    [(axis[above - 1], 1.0 - share), (axis[above], share)]
}

/// Chooses the levels, and places each interval among them.
fn place(intervals: &[Interval], method: Method) -> (Vec<PlacedInterval>, Vec<Level>) {
    let lit = || intervals.iter().filter(|each| each.is_lit()).map(|each| each.conditions);
    let scale = if method == Method::Binned { 1.0 } else { 0.0 };
    let dimmings = thinned(&distinct(lit().map(|each| each.dimming)), scale * DIMMING_SPACING);
    let supplies = distinct(lit().filter_map(|each| each.supply));
    let supplies = thinned(&supplies, scale * SUPPLY_SPACING * supplies.last().unwrap_or(&0.0));
    // Zero stands for a lamp that is off, and for the netlist's own supply.
    let corners = |interval: &Interval| {
        let (conditions, unset) = (interval.conditions, [(0.0, 1.0), (0.0, 0.0)]);
        let across = if interval.is_lit() { between(&dimmings, conditions.dimming) } else { unset };
        let supply = conditions.supply.filter(|_| interval.is_lit());
        let along = supply.map_or(unset, |supply| between(&supplies, supply));
        [0, 1, 2, 3].map(|corner| {
            let (dimming, supply) = (across[corner % 2], along[corner / 2]);
            ((dimming.0.to_bits(), supply.0.to_bits()), dimming.1 * supply.1)
        })
    };
    let mut keys = BTreeSet::new();
    keys.extend(intervals.iter().flat_map(corners).map(|(key, _)| key));
    let keys: Vec<(u64, u64)> = keys.into_iter().collect();
    let mut ambients = vec![Vec::new(); keys.len()];
    let entry = |interval: &Interval| {
        let index = |key| keys.partition_point(|&other| other < key);
        let levels = corners(interval).map(|(key, weight)| (index(key), weight));
        for (level, _) in levels.iter().filter(|(_, weight)| *weight > 0.0) {
            ambients[*level].push(interval.conditions.ambient);
        }
        PlacedInterval { interval: *interval, levels }
    };
    let placed = intervals.iter().map(entry).collect();
    let level = |(&(dimming, supply), ambients): (&(u64, u64), Vec<f64>)| Level {
        dimming: f64::from_bits(dimming),
        supply: Some(f64::from_bits(supply)).filter(|&supply| supply > 0.0),
        ambients: distinct(ambients.into_iter()),
    };
    (placed, keys.iter().zip(ambients).map(level).collect())
}

/// Gathers intervals of nearly the same conditions at their mean.
fn bin(placed: impl Iterator<Item = PlacedInterval>, humidity_width: f64) -> Vec<PlacedInterval> {
    let mut bins: BTreeMap<[usize; 6], PlacedInterval> = BTreeMap::new();
    for entry in placed {
        let (Interval { duration, conditions }, levels) = (entry.interval, entry.levels);
        let part =
            |corner: usize| (BINS_BETWEEN_LEVELS * (levels[corner].1 + levels[3].1)) as usize;
        let (ambient, humidity) =
            (conditions.ambient / BIN_KELVIN, conditions.humidity / humidity_width);
        let key = [ambient as usize, humidity as usize, levels[0].0, levels[3].0, part(1), part(2)];
        let add = |bin: &mut PlacedInterval| {
            bin.interval.duration += duration;
            let (share, mean) = (duration / bin.interval.duration, &mut bin.interval.conditions);
            mean.ambient += share * (conditions.ambient - mean.ambient);
            mean.humidity += share * (conditions.humidity - mean.humidity);
            for (mean, (_, weight)) in bin.levels.iter_mut().zip(levels) {
                mean.1 += share * (weight - mean.1);
            }
        };
        bins.entry(key).and_modify(add).or_insert(entry);
    }
    bins.into_values().collect()
}

/// Evenly spaced days, each from noon to noon, joined into a shorter profile.
fn sample_days(placed: &[PlacedInterval], period: f64) -> Option<Vec<PlacedInterval>> {
    let days = (period / DAY) as usize;
    let stride = Some(days / SAMPLE_DAYS).filter(|&stride| stride >= 2)?;
    let stride = stride - usize::from(stride.is_multiple_of(7));
    let first = (days - 1 - stride * (SAMPLE_DAYS - 1)) / 2;
    let mut noons = (0..SAMPLE_DAYS).map(|day| ((first + day * stride) as f64 + 0.5) * DAY);
    let (mut sample, mut start, mut noon) = (Vec::new(), 0.0, noons.next());
    for entry in placed {
        let end = start + entry.interval.duration;
        while let Some(from) = noon.filter(|&from| from < end) {
            let duration = end.min(from + DAY) - start.max(from);
            if duration > 0.0 {
                sample.push(PlacedInterval {
                    interval: Interval { duration, ..entry.interval },
                    ..*entry
                });
            }
            if end < from + DAY {
                break;
            }
            noon = noons.next();
        }
        start = end;
    }
    Some(sample)
}
