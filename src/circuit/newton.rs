//! Newton's method for one instant, at which each charge obeys dq/dt = rate·(q − history).

use super::Work;
use super::equations::Equations;
use super::fault::Culprit;
use super::sparse::{Lu, Singular};
use super::waveform::{self, Piece};

/// How far a device's current may lie from its linear model, as a share of that current.
const DEVICE_TOLERANCE: f64 = 2e-4;

/// The circuit at one instant.
#[derive(Debug, Clone, Default)]
pub(super) struct Point {
    pub slots: Vec<f64>,
    /// One for each store, with its rate of change.
    pub charges: Vec<f64>,
    pub rates: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct System {
    pub equations: Equations,
    /// One for each guard.
    pub states: Vec<bool>,
    /// One for each source.
    pub pieces: Vec<Piece>,
    /// Added to the time that expressions see.
    pub epoch: f64,
    /// Multiplies every independent source.
    pub source_share: f64,
    pub work: Work,
    tolerance: f64,
    lu: Lu,
    rate: f64,
    is_factorised: bool,
    /// The right-hand side without the nonlinear devices, and with them.
    known: Vec<[f64; 1]>,
    right: Vec<[f64; 1]>,
}

impl System {
    pub fn new(equations: Equations, tolerance_scale: f64) -> Self {
        Self {
            states: equations.guards.iter().map(|guard| guard.initially_on).collect(),
            pieces: equations.sources.iter().map(|s| waveform::piece(&s.waveform, 0.0)).collect(),
            epoch: 0.0,
            source_share: 1.0,
            work: Work::default(),
            tolerance: DEVICE_TOLERANCE * tolerance_scale.min(1.0),
            lu: Lu::default(),
            rate: 0.0,
            is_factorised: false,
            known: vec![[0.0]; equations.slots],
            right: vec![[0.0]; equations.slots],
            equations,
        }
    }

    /// Swaps in equations of the same shape, keeping the pivot orders and where each device stood.
    pub fn replace(&mut self, mut equations: Equations) {
        for (junction, earlier) in equations.junctions.iter_mut().zip(&self.equations.junctions) {
            junction.resume(earlier);
        }
        for (device, earlier) in equations.devices.iter_mut().zip(&self.equations.devices) {
            device.resume(earlier);
        }
        self.equations = equations;
    }

    pub fn point(&self) -> Point {
        let stores = vec![0.0; self.equations.stores.len()];
        Point { slots: vec![0.0; self.equations.slots], charges: stores.clone(), rates: stores }
    }

    /// Sets up the linear part of the matrix, for the present switch states.
    pub fn set_rate(&mut self, rate: f64) -> &mut [f64] {
        (self.rate, self.is_factorised) = (rate, false);
        let Equations { conductances, capacitances, switches, .. } = &self.equations;
        let values = conductances.iter().zip(capacitances).map(|(g, c)| g + rate * c);
        let matrix = self.lu.set_linear(values);
        for switch in switches {
            let conductance = switch.conductances[usize::from(self.states[switch.guard])];
            for (entry, sign) in switch.entries.into_iter().zip([1.0, -1.0, -1.0, 1.0]) {
                matrix[entry] += sign * conductance;
            }
        }
        matrix
    }

    /// Makes the latest solution the one that devices fall back to.
    pub fn begin_step(&mut self) {
        self.equations.junctions.iter_mut().for_each(|junction| junction.begin_step());
        self.equations.devices.iter_mut().for_each(|device| device.begin_step());
    }

    /// Forgets the solutions since [`Self::begin_step`].
    pub fn rewind(&mut self) {
        self.equations.junctions.iter_mut().for_each(|junction| junction.follow(0.0));
        self.equations.devices.iter_mut().for_each(|device| device.rewind(&self.states));
    }

    /// Solves at `ahead` seconds after `start`, the time of [`Self::begin_step`].
    pub fn solve(
        &mut self,
        (start, ahead): (f64, f64),
        history: &[f64],
        iterations: usize,
        point: &mut Point,
    ) -> Result<(), Culprit> {
        let Self { equations, known, right, lu, states, .. } = self;
        let (rate, time) = (self.rate, start + ahead);
        let Point { slots, charges, rates } = point;
        for (known, constant) in known.iter_mut().zip(&equations.constants) {
            *known = [constant * self.source_share];
        }
        for (source, piece) in equations.sources.iter().zip(&self.pieces) {
            slots[source.slot] = piece.value(time) * self.source_share;
            source.rows.carry(1.0, &[slots[source.slot]], known);
        }
        for (store, &past) in equations.stores.iter().zip(history) {
            store.rows.carry(-rate, &[past], known);
        }
        let time = time + self.epoch;
        slots[equations.time_slot] = time;
        equations.junctions.iter_mut().for_each(|junction| junction.predict(ahead));
        for iteration in 0.. {
            right.copy_from_slice(known);
            equations.junctions.iter_mut().for_each(|j| j.linearise(rate, history, right));
            equations.devices.iter_mut().for_each(|device| device.linearise(rate, time, right));
            self.work.newton_iterations += 1;
            if !self.is_factorised {
                let stamp = |matrix: &mut [f64]| {
                    equations.junctions.iter().for_each(|junction| junction.stamp(matrix));
                    equations.devices.iter().for_each(|device| device.stamp(rate, matrix));
                };
                lu.factorise(&equations.pattern, stamp).map_err(|Singular(s)| Culprit::Slot(s))?;
                self.is_factorised = equations.junctions.is_empty() && equations.devices.is_empty();
                self.work.factorisations += 1;
            }
            lu.solve(right, slots.as_chunks_mut().0);
            equations.linear_charges::<1>(slots.as_chunks().0, charges.as_chunks_mut().0);
            let mut unsettled = None;
            for junction in &mut equations.junctions {
                if !junction.absorb(self.tolerance, slots, charges) {
                    junction.iterate();
                    unsettled = Some(junction.element);
                }
            }
            for device in &mut equations.devices {
                if !device.absorb((self.tolerance, iteration), (time, states), slots, charges) {
                    unsettled = Some(device.element);
                }
            }
            match unsettled {
                None => break,
                Some(element) if iteration + 1 >= iterations => {
                    return Err(Culprit::Element(element));
                }
                Some(_) => {}
            }
        }
        for (index, store) in equations.stores.iter().enumerate() {
            rates[index] = match store.branch {
                0 => rate * (charges[index] - history[index]),
                branch => slots[branch],
            };
            slots[store.rate_slot] = rates[index];
        }
        slots[0] = 0.0;
        for switch in &equations.switches {
            let conductance = switch.conductances[usize::from(states[switch.guard])];
            slots[switch.current_slot] = conductance * switch.port.read(slots);
        }
        Ok(())
    }

    /// How the latest solution, at `time`, changes with its history and with a shift in time.
    #[inline]
    pub fn respond<const N: usize>(
        &self,
        history: &[[f64; N]],
        shift: Option<(f64, &[f64; N])>,
        response: &mut Response<N>,
    ) {
        let (equations, rate) = (&self.equations, self.rate);
        let Response { right, slots, charges } = response;
        right.fill([0.0; N]);
        for (store, past) in equations.stores.iter().zip(history) {
            store.rows.carry(-rate, past, right);
        }
        equations.junctions.iter().for_each(|junction| junction.disturb(rate, history, right));
        if let Some((time, shift)) = shift {
            for (source, piece) in equations.sources.iter().zip(&self.pieces) {
                source.rows.carry(piece.slope(time), shift, right);
            }
            equations.devices.iter().for_each(|device| device.disturb(rate, shift, right));
        }
        self.lu.solve(right, slots);
        equations.linear_charges(slots, charges);
        equations.junctions.iter().for_each(|j| j.respond(rate, history, slots, charges));
        equations.devices.iter().for_each(|device| device.respond(slots, charges));
    }
}

/// `N` small changes of a solution.
#[derive(Debug, Clone)]
pub(super) struct Response<const N: usize> {
    right: Vec<[f64; N]>,
    pub slots: Vec<[f64; N]>,
    pub charges: Vec<[f64; N]>,
}

impl<const N: usize> Response<N> {
    pub fn new(equations: &Equations) -> Self {
        let slots = vec![[0.0; N]; equations.slots];
        Self { right: slots.clone(), slots, charges: vec![[0.0; N]; equations.stores.len()] }
    }
}
