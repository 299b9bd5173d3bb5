//! Adds up what each mechanism gains over a profile.

use super::Mission;
use super::profile::{Interval, PlacedInterval, times};
use super::table::{Layout, StressTable};
use crate::ageing::{Stress, count_cycles};
use crate::cosim::{Kinetics, Lamp};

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

    /// Adds a lamp that is always in equilibrium. `bins` and `humid_bins` each hold all `placed`.
    pub fn add_steady(
        &mut self,
        placed: &[PlacedInterval],
        bins: &[PlacedInterval],
        humid_bins: &[PlacedInterval],
    ) {
        for (site, history) in &mut self.histories {
            history.extend(placed.iter().map(|entry| self.table.temperature(entry, *site)));
        }
        let mut reading = Vec::new();
        let lit = bins.iter().find(|bin| bin.interval.is_lit());
        self.table.read(lit.unwrap_or(&bins[0]), &mut reading);
        let (humid, dry): (Vec<usize>, Vec<usize>) = (0..self.gains.len()).partition(|&index| {
            let stress = self.table.layout.stress(&reading, index, 1.0);
            let rate = |humidity| self.lamp.mechanisms[index].rate(&Stress { humidity, ..stress });
            rate(0.5) != rate(1.0)
        });
        for (mechanisms, bins) in [(dry, bins), (humid, humid_bins)] {
            for bin in bins.iter().filter(|_| !mechanisms.is_empty()) {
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

    /// Each mechanism's gain per burning second, once all of `placed` are added.
    pub fn rates(&self, placed: &[PlacedInterval]) -> Vec<f64> {
        let (period, burning) = times(placed);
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
