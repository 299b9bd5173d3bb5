//! How the present charges depend on those at the start: the derivative of the steps themselves.
//!
//! Each disturbed run is compared at a shifted time, chosen so that it meets every switching event
//! together with the undisturbed one. The steep rates just after an event then never enter.

use nalgebra::DMatrix;

use super::tableau::{LAST, STAGES};
use crate::circuit::equations::Equations;
use crate::circuit::newton::{Response, System};
use crate::circuit::sparse::add_scaled;

const LANES: usize = 4;
type Lanes = [f64; LANES];

/// The disturbances of several starting charges, solved together.
#[derive(Debug, Clone)]
struct Block {
    charges: Vec<Lanes>,
    rates: [Vec<Lanes>; STAGES],
    shift: Lanes,
    latest: Response<LANES>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tangent {
    /// Those in use come first.
    blocks: Vec<Block>,
    columns: usize,
    history: Vec<Lanes>,
}

impl Tangent {
    /// Starts a unit disturbance of each of `stores`, which may be none.
    pub fn open(&mut self, equations: &Equations, stores: &[usize]) {
        let zeros = vec![[0.0; LANES]; equations.stores.len()];
        self.columns = stores.len();
        while self.blocks.len() * LANES < stores.len() {
            self.blocks.push(Block {
                charges: zeros.clone(),
                rates: std::array::from_fn(|_| zeros.clone()),
                shift: [0.0; LANES],
                latest: Response::new(equations),
            });
        }
        for (block, stores) in self.blocks.iter_mut().zip(stores.chunks(LANES)) {
            block.charges.fill([0.0; LANES]);
            block.shift = [0.0; LANES];
            stores.iter().enumerate().for_each(|(lane, &store)| block.charges[store][lane] = 1.0);
        }
        self.history = zeros;
    }

    fn in_use(&mut self) -> &mut [Block] {
        &mut self.blocks[..self.columns.div_ceil(LANES)]
    }

    /// Follows the stage that `system` has just solved, whose history had these `weights`.
    #[inline]
    pub fn stage(&mut self, system: &System, stage: usize, weights: &[f64], step: (f64, f64, f64)) {
        let (time, length, rate) = step;
        for block in &mut self.blocks[..self.columns.div_ceil(LANES)] {
            self.history.copy_from_slice(&block.charges);
            for (weight, rates) in weights.iter().zip(&block.rates) {
                for (sum, rate) in self.history.iter_mut().zip(rates) {
                    add_scaled(sum, weight * length, rate);
                }
            }
            let shift = (block.shift != [0.0; LANES]).then_some((time, &block.shift));
            system.respond(&self.history, shift, &mut block.latest);
            let changes = block.latest.charges.iter().zip(&self.history);
            for (to, (charge, past)) in block.rates[stage].iter_mut().zip(changes) {
                *to = std::array::from_fn(|lane| rate * (charge[lane] - past[lane]));
            }
        }
    }

    pub fn accept(&mut self) {
        for block in self.in_use() {
            std::mem::swap(&mut block.charges, &mut block.latest.charges);
            block.rates.swap(0, LAST);
        }
    }

    /// Moves each disturbed run to where it meets an event. The signal behind the event has this
    /// `gradient` by slot, and changes by `slope` each second.
    pub fn meet_event(
        &mut self,
        gradient: &[(usize, f64)],
        slope: f64,
        rates: &[f64],
        time_slot: usize,
    ) {
        for block in self.in_use() {
            let mut delay = [0.0; LANES];
            for &(slot, gain) in gradient {
                let change =
                    if slot == time_slot { &block.shift } else { &block.latest.slots[slot] };
                add_scaled(&mut delay, -gain / slope, change);
            }
            block.delay(&delay, rates);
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

    /// A row for every store, and a column for each that was disturbed.
    pub fn matrix(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.history.len(), self.columns, |store, column| {
            self.blocks[column / LANES].charges[store][column % LANES]
        })
    }
}

impl Block {
    fn delay(&mut self, delay: &Lanes, rates: &[f64]) {
        self.charges
            .iter_mut()
            .zip(rates)
            .for_each(|(charge, &rate)| add_scaled(charge, rate, delay));
        add_scaled(&mut self.shift, 1.0, delay);
    }
}
