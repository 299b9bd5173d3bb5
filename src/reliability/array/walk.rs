//! One array, failure by failure, for when its future depends on its past.
//!
//! The lamp has one age of wear, which runs faster while its LEDs are hotter than an undamaged
//! lamp's. A pattern's light and rates are those of the undamaged lamp at that age, times the
//! ratios that the coupled solve gives in that stretch of the life.

use std::rc::Rc;

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{Array, Operating, Pattern};
use crate::error::Result;
use crate::reliability::exposure::Exposure;

/// The most times that a clock may be advanced, in all walks.
const MAX_WORK: usize = 8_000_000;

/// One risk of strings that share a history.
#[derive(Debug, Clone, Copy)]
struct Clock {
    group: usize,
    route: usize,
    damage: f64,
    /// The damage at which the next of its LEDs fails.
    fatal: f64,
}

pub(in crate::reliability) struct Walk<'w, 'a> {
    array: &'w mut Array<'a>,
    /// For each interval of age: its stretch, and each route's rate in an undamaged lamp.
    intervals: Vec<(usize, Vec<f64>)>,
    interval: usize,
    pattern: Pattern,
    /// The class and number of strings of each group.
    groups: Vec<(usize, u32)>,
    clocks: Vec<Clock>,
    now: Rc<Operating>,
    undamaged: Rc<Operating>,
    /// Until an LED fails every ratio is one, and nothing is solved.
    is_intact: bool,
    /// How many times a clock has been advanced, in all walks.
    work: usize,
}

impl<'w, 'a> Walk<'w, 'a> {
    /// `ages` start the intervals, of which the last has no end.
    pub fn new(array: &'w mut Array<'a>, ages: &[f64], exposures: &[Exposure]) -> Self {
        let layout = array.layout;
        let intervals = ages.iter().enumerate().map(|(index, start)| {
            let middle = 0.5 * (start + ages.get(index + 1).unwrap_or(start));
            let stretch = layout.stretches.partition_point(|stretch| stretch.0 <= middle) - 1;
            let rates = layout.routes.iter().map(|route| exposures[route.risk.risk].rate(middle));
            (stretch, rates.collect())
        });
        Self {
            array,
            intervals: intervals.collect(),
            interval: 0,
            pattern: Vec::new(),
            groups: Vec::new(),
            clocks: Vec::new(),
            now: Rc::default(),
            undamaged: Rc::default(),
            is_intact: true,
            work: 0,
        }
    }

    /// Whether the work that sampling may take is used up.
    pub fn is_spent(&self) -> bool {
        self.work > MAX_WORK || self.array.is_spent()
    }

    /// Starts again with a new array.
    pub fn restart(&mut self, random: &mut ChaCha8Rng) {
        let layout = self.array.layout;
        self.pattern.clone_from(&layout.intact);
        (self.interval, self.is_intact) = (0, true);
        self.groups.clear();
        self.clocks.clear();
        for (class, &strings) in
            layout.intact.iter().enumerate().filter(|(_, strings)| **strings > 0)
        {
            let routes =
                (0..layout.routes.len()).filter(|&route| layout.routes[route].class == class);
            let group = self.groups.len();
            self.clocks.extend(routes.map(|route| Clock { group, route, damage: 0.0, fatal: 0.0 }));
            self.groups.push((class, strings));
            self.draw(group, random);
        }
    }

    pub fn enter(&mut self, interval: usize) -> Result<()> {
        let is_same_stretch = self.intervals[interval].0 == self.intervals[self.interval].0;
        self.interval = interval;
        if is_same_stretch || self.is_intact { Ok(()) } else { self.look_up() }
    }

    /// The light, and the pace of wear, over those of an undamaged lamp.
    pub fn ratios(&self) -> (f64, f64) {
        if self.is_intact {
            return (1.0, 1.0);
        }
        (
            ratio(self.now.flux, self.undamaged.flux),
            ratio(self.now.fading, self.undamaged.fading).max(1e-9),
        )
    }

    /// Burns for up to `span` seconds. If an LED fails in that time, stops and says when.
    pub fn burn(&mut self, span: f64, random: &mut ChaCha8Rng) -> Result<Option<f64>> {
        self.work += self.clocks.len();
        let (mut first, mut wait) = (None, span);
        for (index, clock) in self.clocks.iter().enumerate() {
            let due = (clock.fatal - clock.damage) / self.rate(clock.route);
            if due < wait {
                (first, wait) = (Some(index), due.max(0.0));
            }
        }
        for index in 0..self.clocks.len() {
            self.clocks[index].damage += wait * self.rate(self.clocks[index].route);
        }
        let Some(struck) = first else { return Ok(None) };
        self.fail(self.clocks[struck], random);
        self.is_intact = false;
        self.look_up().map(|()| Some(wait))
    }

    fn rate(&self, route: usize) -> f64 {
        let undamaged = self.intervals[self.interval].1[route];
        if self.is_intact {
            return undamaged;
        }
        let intact = self.array.layout.routes[route].intact;
        undamaged * ratio(self.now.rates[route], self.undamaged.rates[intact])
    }

    fn fail(&mut self, clock: Clock, random: &mut ChaCha8Rng) {
        let layout = self.array.layout;
        let route = layout.routes[clock.route];
        self.groups[clock.group].1 -= 1;
        self.pattern[route.class] -= 1;
        if random.random::<f64>() < route.risk.short_share {
            let class = route.class + 1;
            self.pattern[class] += 1;
            let alike = |&(own, strings): &(usize, u32)| {
                own == class && strings > 0 && layout.is_memoryless()
            };
            let group = self.groups.iter().position(alike).unwrap_or_else(|| {
                // The string keeps the damage of its other LEDs.
                let carried: Vec<_> =
                    self.clocks.iter().filter(|own| own.group == clock.group).copied().collect();
                let (group, risks) = (self.groups.len(), carried.len());
                self.clocks.extend(carried.into_iter().map(|own| Clock {
                    group,
                    route: own.route + risks,
                    ..own
                }));
                self.groups.push((class, 0));
                group
            });
            self.groups[group].1 += 1;
            self.draw(group, random);
        }
        self.clocks.retain(|clock| self.groups[clock.group].1 > 0);
        self.draw(clock.group, random);
    }

    /// Draws when the next LED of a group fails: its cumulative hazard is exponential.
    fn draw(&mut self, group: usize, random: &mut ChaCha8Rng) {
        let (layout, (class, strings)) = (self.array.layout, self.groups[group]);
        let leds = f64::from(strings) * layout.classes[class].leds as f64;
        for clock in self.clocks.iter_mut().filter(|clock| clock.group == group) {
            let shape = layout.routes[clock.route].shape;
            let hazard = -(1.0 - random.random::<f64>()).ln() / leds;
            clock.fatal = match shape {
                1.0 => clock.damage + hazard,
                _ => (clock.damage.powf(shape) + hazard).powf(shape.recip()),
            };
        }
    }

    fn look_up(&mut self) -> Result<()> {
        let stretch = self.intervals[self.interval].0;
        self.undamaged = self.array.operating(&self.array.layout.intact, stretch)?;
        self.now = self.array.operating(&self.pattern, stretch)?;
        Ok(())
    }
}

fn ratio(damaged: f64, undamaged: f64) -> f64 {
    if undamaged > 0.0 { damaged / undamaged } else { 1.0 }
}
