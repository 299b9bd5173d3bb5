//! Temperatures that lag behind the conditions, from the transient thermal solver.
//!
//! The circuit is not solved at each moment. Its heat, currents and voltages go linearly with the
//! LEDs' warmth, from those of a lamp just switched on to those of a lamp in equilibrium.

use super::profile::{Interval, PlacedInterval, pairs, times};
use super::table::{Layout, StressTable};
use crate::cosim::Lamp;
use crate::cosim::acceleration::Accelerator;
use crate::error::{Error, Result};
use crate::thermal::{Solver, Transient};
use crate::units::DAY;

/// The first panel after a jump is this share of its interval, and at most this many seconds.
/// Each further one doubles the time since the jump, which suits every time constant alike.
const FIRST_SHARE: f64 = 1.0 / 32.0;
const LONGEST_FIRST: f64 = 60.0;
/// Where in a panel the lamp is read, and for what share: Gauss's two points, then the end.
const READINGS: [(f64, f64); 3] =
    [(0.211_324_865_405_187_1, 0.5), (0.788_675_134_594_812_9, 0.5), (1.0, 0.0)];
/// A period repeats when no node ends further than this many kelvin from where it should start.
const REPEAT_TOLERANCE: f64 = 0.01;
/// The estimated error, in kelvin, of one time step. The panels already keep the steps short.
const STEP_TOLERANCE: f64 = 0.2;
const MAX_PERIODS: usize = 60;
/// The most readings times nodes in a network that needs time steps.
const MAX_WORK: usize = 20_000_000;
/// About how many readings follow a jump.
const READINGS_PER_JUMP: usize = 20;

/// The lamp at one time of a period.
pub(super) struct Moment<'a> {
    /// Seconds from the start, and the seconds that it stands for.
    pub time: f64,
    pub weight: f64,
    pub interval: &'a Interval,
    pub reading: &'a [f64],
}

pub(super) struct Tracer<'a> {
    lamp: &'a Lamp,
    table: &'a StressTable,
    transient: Transient,
    /// The readings of the present interval, and their blend at the present warmth.
    warm: Vec<f64>,
    cold: Vec<f64>,
    reading: Vec<f64>,
}

impl<'a> Tracer<'a> {
    /// `thermal` has the links of the aged lamp, and `table` its cold starts.
    pub fn new(lamp: &'a Lamp, table: &'a StressTable, thermal: &Solver) -> Self {
        let mut transient = Transient::new(thermal.clone());
        transient.tolerance = STEP_TOLERANCE * lamp.settings.tolerance_scale;
        Self { lamp, table, transient, warm: Vec::new(), cold: Vec::new(), reading: Vec::new() }
    }

    /// Gives a copy of `blank` every moment of a period that ends as it began.
    pub fn repeat<T: Clone>(
        &mut self,
        placed: &[PlacedInterval],
        blank: &T,
        add: fn(&mut T, Moment<'_>),
    ) -> Result<T> {
        self.check_work(placed)?;
        let (period, _) = times(placed);
        let mut left = period;
        let last_day = placed.iter().take_while(|entry| {
            left -= entry.interval.duration;
            left >= DAY
        });
        let last_day = &placed[last_day.count()..];
        self.start_at_mean(last_day)?;
        self.pass(last_day, &mut |_| ())?;
        let tolerance = REPEAT_TOLERANCE * self.lamp.settings.tolerance_scale.max(0.1);
        let mut accelerator = Accelerator::default();
        for number in 0..MAX_PERIODS {
            let (start, mut result) =
                (self.transient.solver.temperatures().to_vec(), blank.clone());
            self.pass(placed, &mut |moment| add(&mut result, moment))?;
            let end = self.transient.solver.temperatures();
            accelerator.record(&start, end);
            let next = accelerator.propose().unwrap_or_else(|| end.to_vec());
            // A short period moves a slow node little, so only the trend of several can be trusted.
            let is_sure = period >= DAY || number >= 2;
            if is_sure && start.iter().zip(&next).all(|(a, b)| (a - b).abs() < tolerance) {
                return Ok(result);
            }
            self.transient.solver.set_temperatures(&next);
        }
        Err(Error::no_solution(format!(
            "the mission's temperatures do not repeat after {MAX_PERIODS} periods"
        ))
        .help("check the heat capacities, or set `mission.transient = false`"))
    }

    fn check_work(&self, placed: &[PlacedInterval]) -> Result<()> {
        let solver = &self.transient.solver;
        let jumps = pairs(placed).filter(|(before, now)| now.jumps_from(before)).count();
        let readings = READINGS.len() * placed.len() + READINGS_PER_JUMP * jumps;
        let nodes = solver.temperatures().len();
        if solver.is_small_and_linear() || readings * nodes <= MAX_WORK {
            return Ok(());
        }
        Err(Error::input(format!(
            "following {nodes} thermal nodes through {readings} moments of the mission is past \
             the limit of {MAX_WORK} for their product"
        ))
        .help("use a small linear thermal model (`lampwear thermal reduce`), or set `mission.transient = false`"))
    }

    /// Slow nodes stay near the steady state of the mean heat and ambient.
    fn start_at_mean(&mut self, placed: &[PlacedInterval]) -> Result<()> {
        let (length, _) = times(placed);
        let (mut ambient, mut mean) = (0.0, Vec::new());
        for entry in placed {
            let share = entry.interval.duration / length;
            self.table.read(entry, &mut self.warm);
            mean.resize(self.warm.len(), 0.0);
            mean.iter_mut().zip(&self.warm).for_each(|(mean, value)| *mean += share * value);
            ambient += share * entry.interval.conditions.ambient;
        }
        self.reading = mean;
        self.load(ambient);
        self.transient.solver.solve()
    }

    fn pass(&mut self, placed: &[PlacedInterval], visit: &mut dyn FnMut(Moment<'_>)) -> Result<()> {
        let (mut start, mut since_jump) = (0.0, f64::INFINITY);
        for (entry, (before, interval)) in placed.iter().zip(pairs(placed)) {
            let (duration, ambient) = (interval.duration, interval.conditions.ambient);
            if interval.jumps_from(before) {
                since_jump = 0.0;
            }
            self.table.read(entry, &mut self.warm);
            self.table.read_cold(entry, &mut self.cold);
            self.blend(ambient);
            let first = (FIRST_SHARE * duration).min(LONGEST_FIRST);
            let (mut done, mut solved) = (0.0, 0.0);
            while done < duration {
                let panel = first.max(since_jump + done);
                let is_last = done + 1.5 * panel >= duration;
                let panel = if is_last { duration - done } else { panel };
                for (place, share) in &READINGS[..if is_last { 3 } else { 2 }] {
                    let time = done + place * panel;
                    self.load(ambient);
                    self.transient.hold(time - solved)?;
                    solved = time;
                    self.blend(ambient);
                    let (weight, reading) = (share * panel, &self.reading);
                    visit(Moment { time: start + time, weight, interval, reading });
                }
                done = if is_last { duration } else { done + panel };
            }
            (start, since_jump) = (start + duration, since_jump + duration);
        }
        Ok(())
    }

    fn load(&mut self, ambient: f64) {
        let (solver, nodes) = (&mut self.transient.solver, &self.lamp.nodes);
        solver.set_ambient(ambient);
        for part in &self.lamp.parts {
            let heat = self.reading[self.table.layout.heat(part.node)];
            solver.set_heat(nodes[part.node].place, heat);
        }
    }

    /// Reads the lamp at the solver's present temperatures.
    fn blend(&mut self, ambient: f64) {
        let (layout, lamp, solver) = (&self.table.layout, self.lamp, &self.transient.solver);
        let node = |site: usize| solver.temperature(lamp.nodes[layout.node(lamp, site)].place);
        let rise = self.warm[Layout::temperature(0)] - self.warm[Layout::mounting(0)] - ambient;
        let warmth = if rise.abs() > 1.0 { (node(0) - ambient) / rise } else { 1.0 };
        let blend = |(cold, warm): (&f64, &f64)| (cold + warmth * (warm - cold)).max(0.0);
        self.reading.clear();
        self.reading.extend(self.cold.iter().zip(&self.warm).map(blend));
        for site in 0..layout.sites.len() {
            self.reading[Layout::temperature(site)] =
                node(site) + self.reading[Layout::mounting(site)];
        }
    }
}
