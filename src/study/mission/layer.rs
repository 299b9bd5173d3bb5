//! Repeating layers of conditions, such as weather and a schedule, and their merging into one.

use crate::cosim::{Conditions, Interval};
use crate::error::{Error, Result};
use crate::input::document::Value;
use crate::study::keys::number_at;
use crate::units::DAY;

/// The most intervals in one period of a mission: a year of minutes, twice.
const MAX_INTERVALS: usize = 1_100_000;
/// The share of the period by which a layer may fail to fit in: a year is 52 weeks and a day.
const MISFIT: f64 = 0.006;
/// Edges that are closer than this many seconds are one.
const RESOLUTION: f64 = 1e-3;

/// What a layer says for a stretch of time. Kelvin, volts and fractions.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Change {
    pub ambient: Option<f64>,
    /// Added to the ambient.
    pub warming: f64,
    pub humidity: Option<f64>,
    pub supply: Option<f64>,
    pub dimming: Option<f64>,
    /// Any layer can switch the lamp off.
    pub is_off: bool,
}

impl Change {
    /// From a phase or an entry of the schedule.
    pub fn of(table: &Value) -> Self {
        let [ambient, humidity, supply, dimming] =
            ["temperature", "humidity", "supply_voltage", "dimming"]
                .map(|key| number_at(table, key));
        Self { ambient, humidity, supply, dimming, ..Self::default() }
    }

    fn over(self, below: Self) -> Self {
        Self {
            ambient: self.ambient.or(below.ambient),
            warming: self.warming + below.warming,
            humidity: self.humidity.or(below.humidity),
            supply: self.supply.or(below.supply),
            dimming: self.dimming.or(below.dimming),
            is_off: self.is_off || below.is_off,
        }
    }

    fn applied(self, base: &Conditions) -> Conditions {
        Conditions {
            ambient: self.ambient.unwrap_or(base.ambient) + self.warming,
            humidity: self.humidity.unwrap_or(base.humidity),
            supply: self.supply.or(base.supply),
            dimming: if self.is_off { 0.0 } else { base.dimming * self.dimming.unwrap_or(1.0) },
        }
    }
}

/// Times are in seconds from the midnight that starts Monday, 1 January.
#[derive(Debug, Clone)]
pub(super) struct Layer {
    pub period: f64,
    /// Each holds from its time, within the period, until the next; the last until the first.
    pub changes: Vec<(f64, Change)>,
}

impl Layer {
    /// Changes that last a time each, from `origin` on. A level of zero switches the lamp off.
    pub fn sequence(origin: f64, pieces: &[(f64, Change)]) -> Self {
        let period: f64 = pieces.iter().map(|(duration, _)| duration).sum();
        let mut end = origin;
        let placed = |&(duration, change): &(f64, Change)| {
            let start = end;
            end += duration;
            let is_off = change.is_off || change.dimming == Some(0.0);
            (start.rem_euclid(period), Change { is_off, ..change })
        };
        let mut changes: Vec<_> = pieces.iter().map(placed).collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { period, changes }
    }

    pub fn has(&self, test: fn(&Change) -> bool) -> bool {
        self.changes.iter().any(|(_, change)| test(change))
    }

    fn at(&self, time: f64) -> Change {
        let time = time % self.period;
        let after = self.changes.partition_point(|(start, _)| *start <= time);
        self.changes[after.checked_sub(1).unwrap_or(self.changes.len() - 1)].1
    }
}

/// One period of a mission.
pub(super) struct Merged {
    pub intervals: Vec<Interval>,
    /// Whether the study's own ambient, humidity and supply ever hold while the lamp is lit.
    pub uses: [bool; 3],
}

/// Lays each layer over those before it, and all over `base`.
pub(super) fn merge(layers: &[&Layer], base: &Conditions) -> Result<Merged> {
    let period = common_period(layers);
    let repeats = |layer: &Layer| (period / layer.period).ceil();
    let count: f64 = layers.iter().map(|layer| repeats(layer) * layer.changes.len() as f64).sum();
    if count > MAX_INTERVALS as f64 {
        return Err(Error::input(format!(
            "the mission has {count:.0} intervals before it repeats, past the limit of {MAX_INTERVALS}"
        ))
        .help("thin out the table, or give quick switching a climate that repeats sooner"));
    }
    let mut edges = vec![period];
    for layer in layers {
        for repeat in 0..repeats(layer) as usize {
            edges.extend(layer.changes.iter().map(|(at, _)| repeat as f64 * layer.period + at));
        }
    }
    edges.retain(|&edge| edge <= period);
    edges.sort_by(f64::total_cmp);
    let (mut merged, mut start) = (Merged { intervals: Vec::new(), uses: [false; 3] }, 0.0);
    for end in edges {
        let (duration, middle) = (end - start, 0.5 * (start + end));
        if duration < RESOLUTION {
            continue;
        }
        start = end;
        let change = layers.iter().fold(Change::default(), |below, top| top.at(middle).over(below));
        let conditions = change.applied(base);
        let own = [change.ambient, change.humidity, change.supply];
        for (used, own) in merged.uses.iter_mut().zip(own) {
            *used |= own.is_none() && conditions.dimming > 0.0;
        }
        match merged.intervals.last_mut() {
            Some(last) if last.conditions == conditions => last.duration += duration,
            _ => merged.intervals.push(Interval { duration, conditions }),
        }
    }
    Ok(merged)
}

/// The first multiple of the longest period that the others fit into.
fn common_period(layers: &[&Layer]) -> f64 {
    let longest = layers.iter().map(|layer| layer.period).reduce(f64::max).unwrap_or(DAY);
    let fits = |period: f64| {
        let misfit = |own: f64| (period - (period / own).round() * own).abs();
        layers.iter().all(|layer| misfit(layer.period) <= MISFIT * period)
    };
    let mut period = longest;
    while !fits(period) {
        period += longest;
    }
    period
}
