//! How the present charges depend on those at the start: the derivative of the steps themselves.
//!
//! Each disturbed run is compared at a shifted time, chosen so that it meets every switching event
//! together with the undisturbed one. The steep rates just after an event then never enter.

use std::collections::VecDeque;

use nalgebra::DMatrix;

use super::tableau::{LAST, STAGES};
use crate::circuit::equations::Equations;
use crate::circuit::newton::{Response, System};
use crate::circuit::sparse::add_scaled;

/// The most disturbances that are solved together.
const WIDEST: usize = 12;

/// The disturbances of several starting charges. Each array holds `lanes` values for each reactive
/// element.
#[derive(Debug, Clone)]
struct Block {
    lanes: usize,
    charges: Vec<f64>,
    history: Vec<f64>,
    rates: [Vec<f64>; STAGES],
    shift: [f64; WIDEST],
    latest: Response,
    /// For each delay, the steps since the opening that are still in flight.
    in_flight: Vec<VecDeque<Sent>>,
}

/// How a delay's input was disturbed over one step, which comes out from `arrival` on.
#[derive(Debug, Clone, Copy, Default)]
struct Sent {
    arrival: f64,
    change: [f64; WIDEST],
    shift: [f64; WIDEST],
}

/// What comes out of a delay at `time`. What went in before the opening is undisturbed.
fn arriving(in_flight: &VecDeque<Sent>, time: f64) -> Sent {
    let count = in_flight.partition_point(|sent| sent.arrival <= time);
    count.checked_sub(1).map_or_else(Sent::default, |index| in_flight[index])
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tangent {
    /// Those in use come first.
    blocks: Vec<Block>,
    columns: usize,
}

impl Tangent {
    /// Starts a unit disturbance of each of `reactives`, which may be none.
    pub fn open(&mut self, equations: &Equations, reactives: &[usize]) {
        self.columns = reactives.len();
        for (index, reactives) in reactives.chunks(WIDEST).enumerate() {
            let lanes =
                [2, 4, 6, 8].into_iter().find(|&lanes| lanes >= reactives.len()).unwrap_or(WIDEST);
            if self.blocks.get(index).is_none_or(|block| block.lanes != lanes) {
                self.blocks.truncate(index);
                self.blocks.push(Block::new(equations, lanes));
            }
            let block = &mut self.blocks[index];
            block.charges.fill(0.0);
            block.in_flight.iter_mut().for_each(VecDeque::clear);
            block.shift = [0.0; WIDEST];
            reactives
                .iter()
                .enumerate()
                .for_each(|(lane, reactive)| block.charges[reactive * lanes + lane] = 1.0);
        }
    }

    fn in_use(&mut self) -> &mut [Block] {
        &mut self.blocks[..self.columns.div_ceil(WIDEST)]
    }

    /// Follows the stage that `system` has just solved, whose history had these `weights`. The step
    /// is given by the stage's time, the step's length, and the system's rate.
    #[inline]
    pub fn stage(&mut self, system: &System, stage: usize, weights: &[f64], step: (f64, f64, f64)) {
        for block in self.in_use() {
            let follow = match block.lanes {
                2 => Block::stage::<2>,
                4 => Block::stage::<4>,
                6 => Block::stage::<6>,
                8 => Block::stage::<8>,
                _ => Block::stage::<WIDEST>,
            };
            follow(block, system, stage, weights, step);
        }
    }

    pub fn accept(&mut self) {
        for block in self.in_use() {
            std::mem::swap(&mut block.charges, &mut block.latest.charges);
            block.rates.swap(0, LAST);
        }
    }

    /// Moves each disturbed run to where it meets an event. The signal behind the event has this
    /// `gradient` by unknown, and changes by `slope` each second.
    pub fn meet_event(
        &mut self,
        equations: &Equations,
        gradient: &[(usize, f64)],
        slope: f64,
        rates: &[f64],
    ) {
        for block in self.in_use() {
            let mut delay = [0.0; WIDEST];
            for &(unknown, gain) in gradient {
                let changes = if unknown == equations.time_unknown {
                    &block.shift
                } else {
                    block.latest.unknown(equations, unknown, block.lanes)
                };
                delay
                    .iter_mut()
                    .zip(changes)
                    .for_each(|(delay, change)| *delay -= gain / slope * change);
            }
            block.delay(&delay, rates);
        }
    }

    /// Notes how the input of each delay was disturbed in the step from `start` that was just solved.
    pub fn record_delayed(&mut self, equations: &Equations, start: f64) {
        for block in self.in_use() {
            for (in_flight, delay) in block.in_flight.iter_mut().zip(&equations.delays) {
                while in_flight.get(1).is_some_and(|next| next.arrival <= start) {
                    in_flight.pop_front();
                }
                let mut sent =
                    Sent { arrival: start + delay.seconds, shift: block.shift, ..Sent::default() };
                sent.change[..block.lanes].copy_from_slice(block.latest.unknown(
                    equations,
                    delay.input,
                    block.lanes,
                ));
                in_flight.push_back(sent);
            }
        }
    }

    /// Moves each disturbed run to where a corner comes out of a delay: the shift that it went in with.
    pub fn meet_delayed_corner(&mut self, delay: usize, time: f64, rates: &[f64]) {
        for block in self.in_use() {
            // The step that holds the corner began an instant after it.
            let in_flight = &block.in_flight[delay];
            let distance = |sent: &&Sent| (sent.arrival - time).abs();
            let nearest = in_flight.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let mut shift = nearest.map_or([0.0; WIDEST], |sent| sent.shift);
            add_scaled(&mut shift, -1.0, &block.shift);
            block.delay(&shift, rates);
        }
    }

    /// Brings every disturbed run back to the present time.
    pub fn align(&mut self, rates: &[f64]) {
        for block in self.in_use() {
            block.delay(&block.shift.map(|shift| -shift), rates);
        }
    }

    pub fn is_open(&self) -> bool {
        self.columns > 0
    }

    /// A row for each of the `reactives`, and a column for each that was disturbed.
    pub fn matrix(&self, reactives: usize) -> DMatrix<f64> {
        DMatrix::from_fn(reactives, self.columns, |reactive, column| {
            let block = &self.blocks[column / WIDEST];
            block.charges[reactive * block.lanes + column % WIDEST]
        })
    }
}

impl Block {
    fn new(equations: &Equations, lanes: usize) -> Self {
        let zeros = vec![0.0; equations.reactives.len() * lanes];
        Self {
            lanes,
            charges: zeros.clone(),
            rates: std::array::from_fn(|_| zeros.clone()),
            history: zeros,
            shift: [0.0; WIDEST],
            latest: Response::new(equations, lanes),
            in_flight: vec![VecDeque::new(); equations.delays.len()],
        }
    }

    fn stage<const N: usize>(
        &mut self,
        system: &System,
        stage: usize,
        weights: &[f64],
        (time, length, rate): (f64, f64, f64),
    ) {
        self.history.copy_from_slice(&self.charges);
        for (weight, rates) in weights.iter().zip(&self.rates).filter(|(weight, _)| **weight != 0.0)
        {
            self.history
                .iter_mut()
                .zip(rates)
                .for_each(|(sum, rate)| *sum += weight * length * rate);
        }
        self.latest.delayed.clear();
        for (in_flight, delay) in self.in_flight.iter().zip(&system.equations.delays) {
            let (sent, slope) =
                (arriving(in_flight, time), system.pieces[delay.source].slope(time));
            self.latest
                .delayed
                .extend((0..N).map(|lane| sent.change[lane] - slope * sent.shift[lane]));
        }
        let shift = self.shift.first_chunk::<N>().filter(|shift| **shift != [0.0; N]);
        system.respond(
            self.history.as_chunks().0,
            shift.map(|shift| (time, shift)),
            &mut self.latest,
        );
        let changes = self.latest.charges.iter().zip(&self.history);
        self.rates[stage]
            .iter_mut()
            .zip(changes)
            .for_each(|(to, (charge, past))| *to = rate * (charge - past));
    }

    fn delay(&mut self, delay: &[f64; WIDEST], rates: &[f64]) {
        for (charges, rate) in self.charges.chunks_mut(self.lanes).zip(rates) {
            charges.iter_mut().zip(delay).for_each(|(charge, delay)| *charge += rate * delay);
        }
        add_scaled(&mut self.shift, 1.0, delay);
    }
}
