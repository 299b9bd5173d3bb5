//! Newton's method for one instant, at which each charge obeys dq/dt = rate·(q − history).

use super::devices::Device;
use super::equations::Equations;
use super::fault::Culprit;
use super::settings::stepping::DEVICE_TOLERANCE;
use super::sparse::{self, Lu, Matrix, Singular};
use super::waveform::{self, Piece};
use super::work::Work;

/// The circuit at one instant.
#[derive(Debug, Clone, Default)]
pub(super) struct Point {
    pub unknowns: Vec<f64>,
    /// One for each reactive element, with its rate of change.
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
    /// Multiplies the devices' tolerance.
    pub tolerance_factor: f64,
    tolerance: f64,
    lu: Lu,
    rate: f64,
    is_factorised: bool,
    /// The states for which the logic was last evaluated, if it has been.
    selected: Option<Vec<bool>>,
    /// The right-hand side without the nonlinear devices, then a row of zeros.
    known: Vec<f64>,
    workspace: Vec<f64>,
}

impl System {
    pub fn new(equations: Equations, tolerance_scale: f64) -> Self {
        Self {
            states: equations.guards.iter().map(|guard| guard.initially_on).collect(),
            pieces: equations.sources.iter().map(|s| waveform::piece(&s.waveform, 0.0)).collect(),
            epoch: 0.0,
            source_share: 1.0,
            work: Work::default(),
            tolerance_factor: 1.0,
            tolerance: DEVICE_TOLERANCE * tolerance_scale.min(1.0),
            lu: Lu::default(),
            rate: 0.0,
            is_factorised: false,
            selected: None,
            known: vec![0.0; 2 * equations.unknowns],
            workspace: sparse::workspace(equations.unknowns, 1),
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
        for (delay, earlier) in equations.delays.iter_mut().zip(&self.equations.delays) {
            delay.rests_at = earlier.rests_at;
        }
        (self.equations, self.selected) = (equations, None);
    }

    pub fn point(&self) -> Point {
        let reactives = vec![0.0; self.equations.reactives.len()];
        Point {
            unknowns: vec![0.0; self.equations.unknowns],
            charges: reactives.clone(),
            rates: reactives,
        }
    }

    /// Sets up the linear part of the matrix, for the present switch states.
    pub fn set_rate(&mut self, rate: f64) -> &mut [f64] {
        (self.rate, self.is_factorised) = (rate, false);
        if !self.equations.logic.is_empty() && self.selected.as_ref() != Some(&self.states) {
            self.equations.logic.iter_mut().for_each(|logic| logic.select(&self.states));
            self.selected.get_or_insert_default().clone_from(&self.states);
        }
        let Equations { conductances, capacitances, switches, logic, .. } = &self.equations;
        let values = conductances.iter().zip(capacitances).map(|(g, c)| g + rate * c);
        let matrix = self.lu.set_linear(values);
        logic.iter().for_each(|logic| logic.stamp(matrix));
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
        let Self { equations, known, workspace, lu, states, .. } = self;
        let (rate, time, width) = (self.rate, start + ahead, equations.unknowns);
        let Point { unknowns, charges, rates } = point;
        let tolerance = self.tolerance * self.tolerance_factor;
        known[..width].copy_from_slice(&equations.constants);
        if self.source_share != 1.0 {
            known.iter_mut().for_each(|constant| *constant *= self.source_share);
        }
        let known: &mut [[f64; 1]] = known.as_chunks_mut().0;
        for (source, piece) in equations.sources.iter().zip(&self.pieces) {
            // No substitution touches the unknown of a source, so this passes into the solution.
            known[width + source.unknown] = [piece.value(time) * self.source_share];
            source.rows.carry(1.0, &{ known[width + source.unknown] }, known);
        }
        for (reactive, &past) in equations.reactives.iter().zip(history) {
            reactive.rows.carry(-rate, &[past], known);
        }
        equations.logic.iter().for_each(|logic| logic.carry(known));
        let time = time + self.epoch;
        known[width + equations.time_unknown] = [time];
        let rows: &mut [[f64; 1]] = workspace.as_chunks_mut().0;
        equations.junctions.iter_mut().for_each(|junction| junction.predict(ahead));
        for iteration in 0.. {
            self.work.newton_iterations += 1;
            // Only a first iteration keeps old slopes, so that hard cases converge at Newton's
            // rate.
            let suits_matrix = self.is_factorised
                && iteration == 0
                && equations.junctions.iter().all(|junction| junction.suits_matrix(rate))
                && equations.devices.iter().all(Device::suits_matrix);
            if !suits_matrix {
                equations.junctions.iter_mut().for_each(|junction| junction.refresh(rate));
                equations.devices.iter_mut().for_each(Device::refresh);
                self.is_factorised = false;
                let stamp = |mut matrix: Matrix<'_>| {
                    equations.junctions.iter().for_each(|junction| junction.stamp(&mut matrix));
                    equations.devices.iter().for_each(|device| device.stamp(rate, &mut matrix));
                };
                lu.factorise(&equations.pattern, width, stamp)
                    .map_err(|Singular(s)| Culprit::Unknown(s))?;
                self.is_factorised = true;
                self.work.factorisations += 1;
            }
            rows[..known.len()].copy_from_slice(known);
            equations.junctions.iter_mut().for_each(|j| j.linearise(rate, history, rows));
            equations.devices.iter_mut().for_each(|device| device.linearise(rate, time, rows));
            lu.solve(rows);
            let solution = rows[width..2 * width].as_flattened_mut();
            let mut unsettled = None;
            for junction in &mut equations.junctions {
                if !junction.absorb(tolerance, solution, charges) {
                    junction.iterate();
                    unsettled = Some(junction.element);
                }
            }
            for device in &mut equations.devices {
                if !device.absorb((tolerance, iteration), (time, states), solution, charges) {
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
        unknowns.copy_from_slice(rows[width..2 * width].as_flattened());
        equations.linear_charges::<1>(unknowns.as_chunks().0, charges.as_chunks_mut().0);
        for ((reactive, change), (charge, past)) in
            equations.reactives.iter().zip(rates).zip(charges.iter().zip(history))
        {
            *change = if reactive.branch == 0 {
                rate * (charge - past)
            } else {
                unknowns[reactive.branch]
            };
            unknowns[reactive.rate_unknown] = *change;
        }
        unknowns[0] = 0.0;
        equations.logic.iter().for_each(|logic| logic.write(unknowns));
        for switch in &equations.switches {
            let conductance = switch.conductances[usize::from(states[switch.guard])];
            unknowns[switch.current_unknown] = conductance * switch.port.read(unknowns);
        }
        Ok(())
    }

    /// How the latest solution, at `time`, changes with its history and with a shift in time.
    pub fn respond<const N: usize>(
        &self,
        history: &[[f64; N]],
        shift: Option<(f64, &[f64; N])>,
        response: &mut Response,
    ) {
        let (equations, rate, width) = (&self.equations, self.rate, self.equations.unknowns);
        let rows: &mut [[f64; N]] = response.workspace.as_chunks_mut().0;
        let charges: &mut [[f64; N]] = response.charges.as_chunks_mut().0;
        rows[..2 * width].fill([0.0; N]);
        for (reactive, past) in equations
            .reactives
            .iter()
            .zip(history)
            .filter(|(reactive, _)| reactive.rows.0 != reactive.rows.1)
        {
            reactive.rows.carry(-rate, past, rows);
        }
        equations.junctions.iter().for_each(|junction| junction.disturb(rate, history, rows));
        for (delay, change) in equations.delays.iter().zip(response.delayed.as_chunks().0) {
            equations.sources[delay.source].rows.carry(1.0, change, rows);
        }
        if let Some((time, shift)) = shift {
            for (source, piece) in equations.sources.iter().zip(&self.pieces) {
                source.rows.carry(piece.slope(time), shift, rows);
            }
            equations.devices.iter().for_each(|device| device.disturb(rate, shift, rows));
        }
        self.lu.solve(rows);
        let unknowns = &rows[width..];
        equations.linear_charges(unknowns, charges);
        equations.junctions.iter().for_each(|j| j.respond(rate, history, unknowns, charges));
        equations.devices.iter().for_each(|device| device.respond(unknowns, charges));
    }
}

/// Several small changes of a solution, side by side in lanes.
#[derive(Debug, Clone)]
pub(super) struct Response {
    workspace: Vec<f64>,
    pub charges: Vec<f64>,
    /// The change of what comes out of each delay, if it has any.
    pub delayed: Vec<f64>,
}

impl Response {
    pub fn new(equations: &Equations, lanes: usize) -> Self {
        Self {
            workspace: sparse::workspace(equations.unknowns, lanes),
            charges: vec![0.0; equations.reactives.len() * lanes],
            delayed: Vec::new(),
        }
    }

    pub fn unknown(&self, equations: &Equations, unknown: usize, lanes: usize) -> &[f64] {
        &self.workspace[(equations.unknowns + unknown) * lanes..][..lanes]
    }
}
