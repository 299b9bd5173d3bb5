//! One cycle of a circuit, as a map from its state at the start to its state at the end.

use std::sync::Arc;

use super::jacobian::{Jacobian, State};
use crate::circuit::fault::Fault;
use crate::circuit::integrate::{Extent, Haste, Integrator};
use crate::circuit::observe::{Digest, Meter, Trace};

/// Beyond this many stores, those inside semiconductors get no column in the Jacobian.
const FEW_STORES: usize = 16;
/// Farads.
const SMALL_CAPACITANCE: f64 = 2e-10;
/// A trigger that stays silent for this many of its periods has stopped.
const PATIENCE: f64 = 30.0;

/// How carefully a cycle is run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Very hastily, with no Jacobian.
    Glance,
    /// Very hastily, with one.
    Coarse,
    /// Hastily, with one.
    Rough,
    /// Accurately, with none.
    Plain,
    /// Accurately, with one.
    Full,
}

impl Effort {
    pub fn is_hasty(self) -> bool {
        !matches!(self, Self::Plain | Self::Full)
    }

    fn haste(self, rhythm: Rhythm) -> Haste {
        match (self, rhythm) {
            (Self::Plain | Self::Full, _) => Haste::NONE,
            // With no clock, a ringing or a brief pulse may be what starts the next cycle.
            (_, Rhythm::Trigger(_)) => Haste { looseness: 15.0, blur: 1e-3, damps_ringing: false },
            (Self::Rough, _) => Haste { looseness: 15.0, blur: 1e-3, damps_ringing: true },
            _ => Haste { looseness: 60.0, blur: 0.012, damps_ringing: true },
        }
    }
}

/// What ends a cycle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Rhythm {
    Clock,
    /// This guard turning on.
    Trigger(usize),
}

/// What became of a state over a cycle.
#[derive(Debug, Clone)]
pub(super) struct Image {
    pub end: State,
    pub jacobian: Option<Jacobian>,
    /// Each store's peak and swing, in the units of the state.
    pub peaks: State,
    pub swings: State,
    /// Joules that passed through the stores.
    pub throughput: f64,
    pub duration: f64,
    /// Whether the rhythm ended it, and not a deadline.
    pub is_whole: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Cycler {
    pub integrator: Integrator,
    pub rhythm: Rhythm,
    /// The clock's period, or the length of the latest triggered cycle.
    pub period: f64,
    /// The stores that may have a column in the Jacobian, and those that will have one next.
    pub trackable: Arc<[usize]>,
    tracked: Arc<[usize]>,
    forgets: Vec<bool>,
    loose: Vec<usize>,
    /// The latest cycle, unless it was hasty.
    pub trace: Trace,
}

impl Cycler {
    pub fn new(integrator: Integrator) -> Self {
        let stores = &integrator.equations().stores;
        let is_tracked = |&store: &usize| stores.len() <= FEW_STORES || !stores[store].is_parasitic;
        let tracked: Arc<[usize]> = (0..stores.len()).filter(is_tracked).collect();
        Self {
            rhythm: Rhythm::Clock,
            period: integrator.pace,
            trackable: Arc::clone(&tracked),
            tracked,
            forgets: vec![false; stores.len()],
            loose: Vec::new(),
            trace: Trace::default(),
            integrator,
        }
    }

    pub fn keep_time(&mut self, rhythm: Rhythm, period: f64) {
        (self.rhythm, self.period) = (rhythm, period);
    }

    /// Gives no column to the small capacitances inside semiconductors. Where cycles are skipped
    /// their charges cannot be predicted, and they hold too little to matter.
    pub fn loosen_parasitics(&mut self) {
        let stores = &self.integrator.equations().stores;
        let is_loose = |&store: &usize| {
            stores[store].is_parasitic && stores[store].capacity < SMALL_CAPACITANCE
        };
        self.loose = (0..stores.len()).filter(is_loose).collect();
        self.trackable = self.trackable.iter().copied().filter(|store| !is_loose(store)).collect();
        self.tracked = Arc::clone(&self.trackable);
    }

    /// Gives the loose stores of `state` the values that they settle to from those in `guess`.
    pub fn settle(&mut self, time: f64, state: &mut State, guess: &State) {
        if self.loose.is_empty() {
            return;
        }
        self.loose.iter().for_each(|&store| state[store] = guess[store]);
        let mut charges = state.component_mul(&self.capacities());
        self.integrator.settle(time, charges.as_mut_slice(), &self.loose);
        *state = self.state_of(charges.as_slice());
    }

    /// Clears the part of a change that lies in loose stores.
    pub fn firm(&self, mut change: State) -> State {
        self.loose.iter().for_each(|&store| change[store] = 0.0);
        change
    }

    pub fn capacities(&self) -> State {
        let stores = &self.integrator.equations().stores;
        State::from_iterator(stores.len(), stores.iter().map(|store| store.capacity))
    }

    pub fn state_of(&self, charges: &[f64]) -> State {
        State::from_column_slice(charges).component_div(&self.capacities())
    }

    pub fn open(&mut self, time: f64, state: &State, differentiate: bool) -> Result<(), Fault> {
        let charges = state.component_mul(&self.capacities());
        self.integrator.open(
            time,
            charges.as_slice(),
            if differentiate { &self.tracked } else { &[] },
        )
    }

    /// How long to wait for the trigger.
    pub fn patience(&self) -> f64 {
        PATIENCE * self.period
    }

    /// Runs a cycle from `time`. A triggered one is cut off after `longest` seconds.
    pub fn run(
        &mut self,
        time: f64,
        start: &State,
        effort: Effort,
        longest: f64,
    ) -> Result<Image, Fault> {
        let differentiate = effort != Effort::Plain && effort != Effort::Glance;
        self.integrator.set_haste(effort.haste(self.rhythm));
        self.open(time, start, differentiate)?;
        let Self { integrator, trace, .. } = self;
        integrator.system.work.cycles += 1;
        trace.clear();
        let mut record = |span: crate::circuit::integrate::Span<'_>| {
            if !effort.is_hasty() {
                trace.push(span);
            }
            Ok(())
        };
        let is_whole = match self.rhythm {
            Rhythm::Clock => !integrator.advance(time + self.period, None, &mut record)?,
            Rhythm::Trigger(guard) => loop {
                // A corrected state may begin just short of the event that it stands for.
                let has_fired = integrator.advance(time + longest, Some(guard), &mut record)?;
                if !has_fired || integrator.time - time > 0.02 * self.period {
                    break has_fired;
                }
            },
        };
        let duration = integrator.time - time;
        if is_whole && self.rhythm != Rhythm::Clock {
            self.period = duration;
        }
        let image = self.image(differentiate, duration, is_whole);
        self.retrack(&image);
        Ok(image)
    }

    fn image(&self, differentiate: bool, duration: f64, is_whole: bool) -> Image {
        let (integrator, capacities) = (&self.integrator, self.capacities());
        let stores = &integrator.equations().stores;
        let each = |measure: fn(Extent) -> f64, floor: f64| {
            State::from_fn(stores.len(), |store, _| {
                (measure(integrator.extents[store]) + floor * stores[store].smallest_swing())
                    / capacities[store]
            })
        };
        let (peaks, swings) = (each(Extent::peak, 1.0), each(Extent::swing, 1e-3));
        let jacobian = differentiate.then(|| {
            let mut matrix = integrator.sensitivity();
            for (mut column, &store) in matrix.column_iter_mut().zip(self.tracked.iter()) {
                column.zip_apply(&capacities, |entry, capacity| {
                    *entry *= capacities[store] / capacity
                });
            }
            Jacobian { tracked: Arc::clone(&self.tracked), matrix }
        });
        let throughput = capacities.component_mul(&peaks).dot(&(&swings + 1e-7 * &peaks));
        let end = self.state_of(&integrator.present().charges);
        Image { end, jacobian, peaks, swings, throughput, duration, is_whole }
    }

    /// Spares the columns of small stores that are recharged every cycle and were seen to forget.
    fn retrack(&mut self, image: &Image) {
        let stores = &self.integrator.equations().stores;
        if let Some(jacobian) = &image.jacobian {
            let memory = jacobian.memory();
            jacobian.tracked.iter().for_each(|&store| self.forgets[store] = memory[store] < 1e-3);
        }
        let is_spared = |store: usize| {
            let (peak, swing) = (image.peaks[store], image.swings[store]);
            self.forgets[store]
                && swing > 0.5 * peak
                && stores[store].capacity * peak * peak < 0.02 * image.throughput
        };
        let tracked = self.trackable.iter().copied().filter(|&store| !is_spared(store));
        if !tracked.clone().eq(self.tracked.iter().copied()) {
            self.tracked = tracked.collect();
        }
    }

    pub fn digest(&self, meter: &mut Meter) -> Digest {
        Digest::new(self.integrator.equations(), meter, self.trace.spans())
    }
}

impl Image {
    /// The energy that a change of state stands for, as a share of the throughput.
    pub fn energy_share(&self, capacities: &State, change: &State) -> f64 {
        capacities.component_mul(&self.peaks).dot(&change.abs())
            / self.throughput.max(f64::MIN_POSITIVE)
    }

    /// How much each store matters to later cycles, from 0 to 1: by the energy that it holds, or by
    /// how long it remembers. A snubber's ringing does neither, and is too erratic to steer by.
    pub fn significance(&self, capacities: &State, jacobian: &Jacobian) -> State {
        let mut significance = jacobian.memory();
        for (store, weight) in significance.iter_mut().enumerate() {
            let energy = capacities[store] * self.peaks[store].powi(2) / self.throughput;
            *weight = weight.powi(4).max(energy).clamp(0.003, 1.0);
        }
        significance
    }
}
