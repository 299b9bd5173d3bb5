//! The local error estimate. Each reactive element's error is weighed against its own recent swing,
//! so that the small ripple on a large capacitor, which carries the load current, is resolved as
//! well as the rest.

use super::ringing::Ringing;
use super::tableau::{ERROR, LAST, SAMPLED, STAGES, TIMES, interpolation};
use crate::circuit::equations::{Equations, Reactive};
use crate::circuit::newton::{Point, Response, System};
use crate::circuit::settings::stepping::{
    BRIEF, ENERGY_TOLERANCE, EULER_CAUTION, FAST_STATE, MOST_RELAXED, ROUGHNESS, SLIGHT_ENERGY,
    SMALLEST_SWING, STEP_TOLERANCE, STRICTEST,
};
use crate::circuit::signal::SAMPLE_WEIGHTS;
use crate::circuit::sparse::add_scaled;

/// The liberties taken in a cycle that only serves to find a better start.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::circuit) struct Relaxation {
    /// Multiplies the tolerances.
    pub tolerance_factor: f64,
    /// Steps under this share of a cycle are taken by backward Euler, unchecked.
    pub minimum_step: f64,
    /// Whether a slight ringing is damped instead of followed.
    pub damps_ringing: bool,
}

impl Relaxation {
    pub const NONE: Self = Self { tolerance_factor: 1.0, minimum_step: 0.0, damps_ringing: false };
}

/// The lowest and highest value of a reactive element.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::circuit) struct Extent {
    pub low: f64,
    pub high: f64,
}

impl Extent {
    pub fn at(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn include(&mut self, value: f64) {
        (self.low, self.high) = (self.low.min(value), self.high.max(value));
    }

    pub fn swing(self) -> f64 {
        self.high - self.low
    }

    pub fn peak(self) -> f64 {
        self.high.max(-self.low)
    }

    /// Whether it swings about evenly to both sides of zero.
    fn is_alternating(self) -> bool {
        self.swing() > 1.3 * self.peak()
    }

    /// Joules that pass through a reactive element with this extent, roughly.
    fn throughput(self, reactive: &Reactive) -> f64 {
        self.peak() * self.swing() / reactive.capacity
    }

    /// What errors in a reactive element with this extent are measured against.
    pub fn scale(self, reactive: &Reactive) -> f64 {
        self.swing().max(SMALLEST_SWING * self.peak()).max(reactive.smallest_swing())
    }
}

/// A step's error as a multiple of the allowed one, and the reactive element that has it.
#[derive(Debug, Clone, Copy)]
pub(super) struct LocalError {
    pub error: f64,
    pub reactive: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Accuracy {
    tolerance_scale: f64,
    pub relaxation: Relaxation,
    pub ringing: Ringing,
    /// Joules. While no inductor passes on more, the converter is idle, and a lesser ringing is damped.
    pub idle_energy: f64,
    is_idle: bool,
    /// Each reactive element's extent in this window of time, and its scale in the last.
    recent: Vec<Extent>,
    earlier: Vec<f64>,
    /// Divides the tolerance.
    strictness: f64,
    /// Each solved node's peak voltage in the same two windows.
    node_peaks: Vec<[f64; 2]>,
    /// And each reactive element's peak rate of change.
    peak_rates: Vec<[f64; 2]>,
    window_length: f64,
    /// Joules, in the last window.
    throughput: f64,
    /// Of late.
    longest_step: f64,
    estimates: Vec<[f64; 2]>,
    filtered: Response,
}

impl Accuracy {
    pub fn new(equations: &Equations, tolerance_scale: f64) -> Self {
        let reactives = equations.reactives.len();
        Self {
            tolerance_scale,
            relaxation: Relaxation::NONE,
            ringing: Ringing::new(reactives),
            idle_energy: 0.0,
            is_idle: false,
            recent: vec![Extent::default(); reactives],
            earlier: equations.reactives.iter().map(Reactive::smallest_swing).collect(),
            strictness: 1.0,
            node_peaks: vec![[0.0; 2]; equations.solved_nodes.len()],
            peak_rates: vec![[0.0; 2]; reactives],
            window_length: 0.0,
            throughput: 0.0,
            longest_step: 0.0,
            estimates: vec![[0.0; 2]; reactives],
            filtered: Response::new(equations, 2),
        }
    }

    /// Starts a new window. One that was cut short says too little to replace the last.
    pub fn turn_window(&mut self, equations: &Equations, now: &Point, is_whole: bool) {
        self.window_length = 0.0;
        let kept = if is_whole { 0.0 } else { 1.0 };
        self.throughput *= kept;
        if is_whole {
            self.strictness = self.resonance(&equations.reactives).clamp(1.0, STRICTEST);
        }
        for (index, reactive) in equations.reactives.iter().enumerate() {
            self.earlier[index] =
                self.recent[index].scale(reactive).max(kept * self.earlier[index]);
            self.throughput = self.throughput.max(self.recent[index].throughput(reactive));
            self.recent[index] = Extent::at(now.charges[index]);
        }
        for peaks in self.node_peaks.iter_mut().chain(&mut self.peak_rates) {
            *peaks = [0.0, peaks[0].max(kept * peaks[1])];
        }
    }

    /// The energy that the reactive elements pass on, over that of those which carry DC. A resonant
    /// tank circulates many times what it delivers, and amplifies the errors of its steps as much.
    fn resonance(&self, reactives: &[Reactive]) -> f64 {
        let (mut all, mut direct) = (0.0, f64::MIN_POSITIVE);
        for (extent, reactive) in self.recent.iter().zip(reactives) {
            all = extent.throughput(reactive).max(all);
            if !extent.is_alternating() {
                direct = extent.throughput(reactive).max(direct);
            }
        }
        all / direct
    }

    pub fn window_length(&self) -> f64 {
        self.window_length
    }

    /// The factor on the tolerance for a step of `length`. What happens in steps far shorter than
    /// the cycle's longest is soon over, and so is its error.
    pub fn tolerance_factor(&self, length: f64) -> f64 {
        (self.relaxation.tolerance_factor * self.brevity(length)).min(3.0 * MOST_RELAXED)
    }

    /// The factor on the tolerance of a delayed signal.
    pub fn delay_tolerance(&self) -> f64 {
        self.relaxation.tolerance_factor * self.tolerance_scale
    }

    fn brevity(&self, length: f64) -> f64 {
        (BRIEF * self.longest_step / length).sqrt().clamp(1.0, MOST_RELAXED)
    }

    /// Whether a reactive element has lately moved fast enough to cross its whole swing in a brief
    /// step.
    fn is_fast(&self, reactive: usize, rate: f64) -> bool {
        let [recent, earlier] = self.peak_rates[reactive];
        let swing = self.recent[reactive].swing().max(self.earlier[reactive]);
        recent.max(earlier).max(rate.abs()) * self.longest_step > FAST_STATE * swing
    }

    pub fn damps_any(&self, equations: &Equations) -> bool {
        (self.relaxation.damps_ringing || self.is_idle)
            && equations
                .reactives
                .iter()
                .enumerate()
                .any(|(index, reactive)| self.is_damped(index, reactive))
    }

    fn is_damped(&self, index: usize, reactive: &Reactive) -> bool {
        let slight = match (self.is_idle, self.relaxation.damps_ringing) {
            (true, _) => self.idle_energy,
            (false, true) => SLIGHT_ENERGY * self.throughput,
            (false, false) => return false,
        };
        self.ringing.includes(index) && self.recent[index].throughput(reactive) < slight
    }

    pub fn note(&mut self, equations: &Equations, point: &Point, length: f64) {
        self.window_length += length;
        self.ringing.note(&point.rates, length);
        self.longest_step = length.max(0.995 * self.longest_step);
        self.recent.iter_mut().zip(&point.charges).for_each(|(extent, &q)| extent.include(q));
        self.peak_rates
            .iter_mut()
            .zip(&point.rates)
            .for_each(|(peaks, rate)| peaks[0] = peaks[0].max(rate.abs()));
        let inductors = equations.reactives.iter().zip(&self.recent).filter(|(it, _)| it.is_flux);
        let mut passed = inductors.map(|(reactive, extent)| extent.throughput(reactive));
        self.is_idle = self.idle_energy > 0.0 && passed.all(|joules| joules < self.idle_energy);
        for (peaks, &node) in self.node_peaks.iter_mut().zip(&equations.solved_nodes) {
            peaks[0] = peaks[0].max(point.unknowns[node].abs());
        }
    }

    /// The largest of `changes`, each as a share of the scale of its reactive element, now at
    /// `charges`.
    pub fn largest(&self, charges: &[f64], changes: impl Iterator<Item = f64>) -> LocalError {
        let mut worst = LocalError { error: 0.0, reactive: 0 };
        for (reactive, change) in changes.enumerate() {
            let mut extent = self.recent[reactive];
            extent.include(charges[reactive]);
            let scale =
                extent.swing().max(SMALLEST_SWING * extent.peak()).max(self.earlier[reactive]);
            if change.abs() > worst.error * scale {
                worst = LocalError { error: change.abs() / scale, reactive };
            }
        }
        worst
    }

    /// Estimates the local error of a step of the main method, or of backward Euler, that `system`
    /// has just solved.
    pub fn local_error(
        &mut self,
        system: &System,
        stages: &[Point; STAGES],
        length: f64,
        is_euler: bool,
    ) -> LocalError {
        let mut euler = [[0.0; 2]; STAGES];
        (euler[0][0], euler[LAST][0]) = (-0.5 * EULER_CAUTION, 0.5 * EULER_CAUTION);
        self.estimates.fill([0.0; 2]);
        for (stage, weights) in stages.iter().zip(if is_euler { &euler } else { &ERROR }) {
            if weights[0] != 0.0 {
                for (estimate, rate) in self.estimates.iter_mut().zip(&stage.rates) {
                    add_scaled(estimate, length * rate, weights);
                }
            }
        }
        // Passing the estimates through the step's own matrix discounts what decays within it.
        system.respond(&self.estimates, None, &mut self.filtered);
        for &follower in &system.equations.followers {
            add_scaled(
                &mut self.filtered.charges.as_chunks_mut().0[follower],
                1.0,
                &self.estimates[follower],
            );
        }
        let errors = self.filtered.charges.as_chunks::<2>().0.iter().enumerate();
        // A slow reactive element keeps an error for good: in an inductor at a switching edge, it
        // is one of duty.
        let (fast, slow) = (
            1.0 / self.tolerance_factor(length),
            self.brevity(length) / self.relaxation.tolerance_factor,
        );
        let errors = errors.map(|(reactive, [a, b])| {
            if self.is_damped(reactive, &system.equations.reactives[reactive]) {
                return 0.0;
            }
            let is_fast = fast != slow && self.is_fast(reactive, stages[0].rates[reactive]);
            a.abs().max(b.abs())
                * self.urgency(reactive, stages).max(self.strictness)
                * if is_fast { fast } else { slow }
        });
        let worst = self.largest(&stages[LAST].charges, errors);
        let mut worst =
            LocalError { error: worst.error / (STEP_TOLERANCE * self.tolerance_scale), ..worst };
        if !is_euler && self.relaxation.tolerance_factor <= 1.0 && self.brevity(length) > 1.0 {
            for (index, reactive) in system.equations.reactives.iter().enumerate() {
                let error =
                    self.energy_error(index, reactive, stages, length) / self.tolerance_scale;
                if error > worst.error {
                    worst = LocalError { error, reactive: index };
                }
            }
        }
        worst
    }

    /// The energy that a reactive element seems to gain or lose in the step, over what is allowed.
    /// It would be charged to the resistances that the reactive element discharges through.
    fn energy_error(
        &self,
        index: usize,
        reactive: &Reactive,
        stages: &[Point; STAGES],
        length: f64,
    ) -> f64 {
        let change = |stage: usize| stages[stage].charges[index] - stages[0].charges[index];
        let flow = |sample: usize| {
            SAMPLE_WEIGHTS[sample] * change(SAMPLED[sample]) * stages[SAMPLED[sample]].rates[index]
        };
        let error = length * (flow(1) + flow(2) + flow(3) + flow(4)) - 0.5 * change(LAST).powi(2);
        let swing = self.recent[index].swing().max(self.earlier[index]).max(change(LAST).abs());
        error.abs()
            / (ENERGY_TOLERANCE.0 * swing * swing
                + ENERGY_TOLERANCE.1 * self.throughput * reactive.capacity)
    }

    /// The weight on a reactive element's error. An extreme is measured against its own size, which
    /// for the small reverse current of a resonance is far under the swing.
    fn urgency(&self, reactive: usize, stages: &[Point; STAGES]) -> f64 {
        let [before, after] = [0, LAST].map(|stage| stages[stage].rates[reactive]);
        if before * after >= 0.0 {
            return 1.0;
        }
        let mut passed = Extent::at(stages[0].charges[reactive]);
        [2, 3, LAST].into_iter().for_each(|stage| passed.include(stages[stage].charges[reactive]));
        let (extent, charge) =
            (self.recent[reactive], if before < 0.0 { passed.low } else { passed.high });
        let record = if before < 0.0 { extent.low.min(charge) } else { extent.high.max(charge) };
        let smallness = extent.swing() / record.abs();
        let is_record = (charge - record).abs() < 0.3 * record.abs();
        if is_record && smallness < 100.0 { smallness.clamp(1.0, 30.0) } else { 1.0 }
    }

    /// A node that jumps or zigzags within the step. One with no capacitance can do so while every
    /// reactive element stays accurate.
    pub fn rough_node(
        &self,
        equations: &Equations,
        stages: &[Point; STAGES],
        tolerance_factor: f64,
    ) -> Option<usize> {
        let share = ROUGHNESS.0 * tolerance_factor.sqrt();
        const CHECKS: [(usize, [f64; STAGES]); 2] =
            [(1, interpolation(TIMES[1])), (4, interpolation(TIMES[4]))];
        let is_rough = |&(&node, peaks): &(&usize, &[f64; 2])| {
            let values: [f64; STAGES] = std::array::from_fn(|stage| stages[stage].unknowns[node]);
            let peak = peaks[0].max(peaks[1]).max(values[LAST].abs());
            CHECKS.iter().any(|(stage, weights)| {
                let smooth: f64 = [0, 2, 3, LAST].map(|i| weights[i] * values[i]).iter().sum();
                (values[*stage] - smooth).abs() > share * peak + ROUGHNESS.1
            })
        };
        equations.solved_nodes.iter().zip(&self.node_peaks).find(is_rough).map(|(&node, _)| node)
    }
}
