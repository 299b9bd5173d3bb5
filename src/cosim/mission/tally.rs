//! Adds up what each mechanism gains over a profile.

use super::Mission;
use super::profile::{Interval, PlacedInterval, Profile};
use super::table::{Layout, StressTable};
use crate::ageing::count_cycles;
use crate::cosim::{Kinetics, Lamp};

/// Mechanisms that feel humidity alike, and the intervals that stand for a period under them.
#[derive(Debug, Clone)]
pub(super) struct Group {
    mechanisms: Vec<usize>,
    bins: Vec<PlacedInterval>,
}

impl Group {
    /// One for each power of the humidity among a lamp's laws.
    pub fn binned(lamp: &Lamp, profile: &Profile) -> Vec<Self> {
        let mut groups: Vec<(Option<f64>, Self)> = Vec::new();
        for (index, mechanism) in lamp.mechanisms.iter().enumerate().filter(|(_, it)| it.active) {
            let exponent = mechanism.humidity_exponent();
            match groups.iter_mut().find(|(own, _)| *own == exponent) {
                Some((_, group)) => group.mechanisms.push(index),
                None => groups.push((
                    exponent,
                    Self { mechanisms: vec![index], bins: profile.bins(exponent) },
                )),
            }
        }
        groups.into_iter().map(|(_, group)| group).collect()
    }

    /// Every mechanism in every interval.
    pub fn whole(lamp: &Lamp, placed: &[PlacedInterval]) -> Self {
        Self { mechanisms: (0..lamp.mechanisms.len()).collect(), bins: placed.to_vec() }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Tally<'a> {
    lamp: &'a Lamp,
    table: &'a StressTable,
    /// For each mechanism.
    goes_on_when_off: Vec<bool>,
    gains: Vec<f64>,
    /// Each site whose temperatures are kept, with them.
    histories: Vec<(usize, Vec<f64>)>,
}

impl<'a> Tally<'a> {
    pub fn new(lamp: &'a Lamp, mission: &Mission, table: &'a StressTable) -> Self {
        let each = || lamp.mechanisms.iter();
        let cycled = each().zip(&table.layout.site_of).filter(|(mechanism, _)| {
            mechanism.active && matches!(mechanism.kinetics, Kinetics::Cycling(_))
        });
        let mut histories: Vec<_> = cycled.map(|(_, &site)| (site, Vec::new())).collect();
        histories.sort_by_key(|(site, _)| *site);
        histories.dedup();
        let goes_on_when_off = each().map(|each| mission.goes_on_when_off(each)).collect();
        Self { lamp, table, goes_on_when_off, gains: vec![0.0; each().len()], histories }
    }

    /// Adds a moment that stands for `weight` seconds. Moments must come in order.
    pub fn add_moment(&mut self, interval: &Interval, weight: f64, reading: &[f64]) {
        for (site, history) in &mut self.histories {
            history.push(reading[Layout::temperature(*site)]);
        }
        if weight > 0.0 {
            let interval = Interval { duration: weight, ..*interval };
            (0..self.gains.len()).for_each(|index| self.add(index, &interval, reading));
        }
    }

    /// Adds a lamp that is always in equilibrium. Each of `groups` holds all of `placed`.
    pub fn add_steady(&mut self, placed: &[PlacedInterval], groups: &[Group]) {
        for (site, history) in &mut self.histories {
            history.extend(placed.iter().map(|entry| self.table.temperature(entry, *site)));
        }
        let mut reading = Vec::new();
        for Group { mechanisms, bins } in groups {
            let in_dark = mechanisms.iter().any(|&index| self.goes_on_when_off[index]);
            for bin in bins.iter().filter(|bin| in_dark || bin.interval.is_lit()) {
                self.table.read(bin, &mut reading);
                mechanisms.iter().for_each(|&index| self.add(index, &bin.interval, &reading));
            }
        }
    }

    fn add(&mut self, index: usize, interval: &Interval, reading: &[f64]) {
        if interval.is_lit() || self.goes_on_when_off[index] {
            let stress = self.table.layout.stress(reading, index, interval.conditions.humidity);
            let rate = self.lamp.mechanisms[index].rate(&stress);
            // A law with a negative exponent on current or voltage says nothing of a lamp that is off.
            if interval.is_lit() || rate.is_finite() {
                self.gains[index] += interval.duration * rate;
            }
        }
    }

    /// Each mechanism's gain per burning second, once a whole period is added. Its length and its
    /// burning time are given.
    pub fn rates(&self, (period, burning): (f64, f64)) -> Vec<f64> {
        let mut gains = self.gains.clone();
        for (site, history) in &self.histories {
            let cycles = count_cycles(history);
            for (index, mechanism) in self.lamp.mechanisms.iter().enumerate() {
                if let (Kinetics::Cycling(law), true) = (&mechanism.kinetics, mechanism.active)
                    && self.table.layout.site_of[index] == *site
                {
                    gains[index] = law.damage(&cycles, period);
                }
            }
        }
        gains.iter().map(|gain| gain / burning).collect()
    }
}
