//! Any other nonlinear device: some currents and charges as a function of some linear inputs.

use std::sync::Arc;

use super::STALE_SLOPE;
use crate::circuit::equations::linear::{Linear, Port};
use crate::circuit::equations::program::Program;
use crate::circuit::sparse::{DISCARDED, Matrix, Pattern, add_scaled};
use crate::spice::netlist::ElementId;
use crate::spice::network;

/// Newton iterations after which inputs that swing back and forth are reined in.
const FREE_ITERATIONS: usize = 4;
/// The share of the usual tolerance for a value whose rate of change is read. Over a short step, a
/// small error in the value is a large one in the rate.
const DIFFERENTIATED: f64 = 1e-5;
/// An input that changes by less than this share of itself has not moved.
const ROUNDING: f64 = 1e-14;

/// What the error of an expression's linear model is measured against.
#[derive(Debug, Clone, Copy)]
pub(in crate::circuit) enum Precision {
    Usual,
    /// A saturating flux or charge, in which a small error is a large one of current or voltage.
    OfCause,
    Differentiated,
}

#[derive(Debug, Clone)]
pub(in crate::circuit) enum Law {
    Expression(Program),
    Core(Arc<dyn network::Law>),
}

#[derive(Debug, Clone, Copy)]
pub(in crate::circuit) enum Target {
    /// A current, or a source's voltage, kept in this unknown.
    Unknown(usize),
    /// A charge, kept in this reactive element.
    Reactive(usize),
}

#[derive(Debug, Clone, Copy)]
pub(in crate::circuit) struct Output {
    pub rows: Port,
    pub target: Target,
    /// An error that never matters.
    pub floor: f64,
}

#[derive(Debug, Clone)]
struct Input {
    /// The part that depends on the unknowns.
    solved: Linear,
    constant: f64,
    per_second: f64,
    /// Where the device is linearised, and where it was at the start of the step.
    at: f64,
    at_start: f64,
    last_move: f64,
    longest_move: f64,
}

/// What one slope adds to one matrix entry.
#[derive(Debug, Clone, Copy)]
struct Stamp {
    entry: usize,
    slope: usize,
    gain: f64,
}

#[derive(Debug, Clone)]
pub(in crate::circuit) struct Device {
    law: Law,
    pub element: ElementId,
    pub precision: Precision,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
    /// Those of currents, then those of charges.
    stamps: [Vec<Stamp>; 2],
    /// Scratch for the inputs' values.
    point: Vec<f64>,
    values: Vec<f64>,
    /// A row of derivatives for each output.
    slopes: Vec<f64>,
    /// The slopes behind the matrix last factorised.
    stamped: Vec<f64>,
    predicted: Vec<f64>,
}

impl Device {
    pub fn new(
        law: Law,
        element: ElementId,
        (inputs, time_unknown): (&[Linear], usize),
        outputs: Vec<Output>,
        pattern: &mut Pattern,
    ) -> Self {
        let inputs: Vec<Input> = inputs.iter().map(|form| Input::new(form, time_unknown)).collect();
        let mut stamps = [Vec::new(), Vec::new()];
        for (output_index, output) in outputs.iter().enumerate() {
            let list = &mut stamps[usize::from(matches!(output.target, Target::Reactive(_)))];
            for (input_index, input) in inputs.iter().enumerate() {
                let slope = output_index * inputs.len() + input_index;
                for &(column, gain) in &input.solved.terms {
                    for (row, gain) in [(output.rows.0, gain), (output.rows.1, -gain)] {
                        let entry = pattern.entry(row, column);
                        if entry != DISCARDED {
                            pattern.varying[entry] = true;
                            list.push(Stamp { entry, slope, gain });
                        }
                    }
                }
            }
        }
        let slopes = vec![0.0; inputs.len() * outputs.len()];
        Self {
            law,
            element,
            precision: Precision::Usual,
            stamps,
            point: vec![0.0; inputs.len()],
            values: vec![0.0; outputs.len()],
            predicted: vec![0.0; outputs.len()],
            stamped: slopes.clone(),
            slopes,
            inputs,
            outputs,
        }
    }

    pub fn reads_time(&self) -> bool {
        self.inputs.iter().any(|input| input.per_second != 0.0)
    }

    pub fn begin_step(&mut self) {
        self.inputs.iter_mut().for_each(|input| input.at_start = input.at);
    }

    /// Takes up where the same device stood in an earlier set of equations.
    pub fn resume(&mut self, earlier: &Self) {
        for (input, earlier) in self.inputs.iter_mut().zip(&earlier.inputs) {
            input.at_start = earlier.at_start;
        }
    }

    /// Linearises afresh at the start of the step, as after a failed attempt or a change of state.
    pub fn rewind(&mut self, states: &[bool]) {
        self.inputs.iter_mut().for_each(|input| input.at = input.at_start);
        self.evaluate(states);
    }

    /// Sets its charges to those of stated voltages, but for any that is stated itself.
    pub fn charges_at(&mut self, unknowns: &[f64], states: &[bool], charges: &mut [f64]) {
        for (index, input) in self.inputs.iter_mut().enumerate() {
            input.at = self.law.limited(index, 0.0, input.read(unknowns, 0.0));
        }
        self.evaluate(states);
        for (output, value) in self.outputs.iter().zip(&self.values) {
            if let Target::Reactive(reactive) = output.target
                && charges[reactive] == 0.0
            {
                charges[reactive] = *value;
            }
        }
    }

    fn evaluate(&mut self, states: &[bool]) {
        for (value, input) in self.point.iter_mut().zip(&self.inputs) {
            *value = input.at;
        }
        match &mut self.law {
            Law::Core(core) => core.linearise(&self.point, &mut self.values, &mut self.slopes),
            Law::Expression(program) => {
                self.values[0] = program.evaluate(&self.point, states);
                self.slopes.iter_mut().zip(program.gradient()).for_each(|(to, from)| *to = from);
            }
        }
    }

    /// Whether the slopes behind the matrix will still do.
    pub fn suits_matrix(&self) -> bool {
        self.slopes
            .iter()
            .zip(&self.stamped)
            .all(|(slope, stamped)| (slope - stamped).abs() <= STALE_SLOPE * stamped.abs())
    }

    /// Takes up the present slopes.
    pub fn refresh(&mut self) {
        self.stamped.copy_from_slice(&self.slopes);
    }

    /// Forms the linear model for a stage at `time` in which dq/dt = `rate`·(q − history).
    pub fn linearise(&mut self, rate: f64, time: f64, right: &mut [[f64; 1]]) {
        for (index, output) in self.outputs.iter().enumerate() {
            let slopes = &self.stamped[index * self.inputs.len()..];
            let mut offset = self.values[index];
            for (input, slope) in self.inputs.iter().zip(slopes) {
                offset += slope * (input.constant + input.per_second * time - input.at);
            }
            output.rows.carry(output.weight(rate), &[offset], right);
        }
    }

    pub fn stamp(&self, rate: f64, matrix: &mut Matrix<'_>) {
        for (stamps, weight) in self.stamps.iter().zip([1.0, rate]) {
            for stamp in stamps {
                matrix.add(stamp.entry, weight * stamp.gain * self.stamped[stamp.slope]);
            }
        }
    }

    /// Reads the solution of the given Newton iteration and moves towards it. Returns whether the
    /// linear model held there within `tolerance`.
    pub fn absorb(
        &mut self,
        (tolerance, iteration): (f64, usize),
        (time, states): (f64, &[bool]),
        unknowns: &mut [f64],
        charges: &mut [f64],
    ) -> bool {
        let mut holds = true;
        let count = self.inputs.len();
        self.predicted.copy_from_slice(&self.values);
        let has_moved = |input: &Input| {
            (input.read(unknowns, time) - input.at).abs() > ROUNDING * input.at.abs()
        };
        // Most of a macro-model is idle at any time.
        if !self.inputs.iter().any(has_moved) {
            self.write(unknowns, charges);
            return true;
        }
        for (index, input) in self.inputs.iter_mut().enumerate() {
            let solved = input.read(unknowns, time);
            for (output, predicted) in self.predicted.iter_mut().enumerate() {
                *predicted += self.stamped[output * count + index] * (solved - input.at);
            }
            let allowed = self.law.limited(index, input.at, solved);
            input.at = input.damped(allowed, iteration);
            holds &= (input.at - solved).abs() <= 1e-9 * solved.abs();
        }
        self.evaluate(states);
        for ((output, &predicted), value) in
            self.outputs.iter().zip(&self.predicted).zip(&self.values)
        {
            let causes =
                || self.slopes.iter().zip(&self.point).map(|(by, at)| (by * at).abs()).sum();
            let size = match self.precision {
                Precision::Usual => value.abs(),
                Precision::OfCause => value.abs().min(causes()),
                Precision::Differentiated => DIFFERENTIATED * value.abs().max(causes()),
            };
            holds &= (value - predicted).abs() <= tolerance * size + output.floor;
        }
        self.write(unknowns, charges);
        holds
    }

    fn write(&self, unknowns: &mut [f64], charges: &mut [f64]) {
        for (output, &predicted) in self.outputs.iter().zip(&self.predicted) {
            match output.target {
                Target::Unknown(unknown) => unknowns[unknown] = predicted,
                Target::Reactive(reactive) => charges[reactive] = predicted,
            }
        }
    }

    /// Adds the effect of a shift in time to the right-hand side.
    pub fn disturb<const N: usize>(&self, rate: f64, shift: &[f64; N], right: &mut [[f64; N]]) {
        for (index, input) in self.inputs.iter().enumerate().filter(|(_, i)| i.per_second != 0.0) {
            for (row, output) in self.outputs.iter().enumerate() {
                let slope = self.stamped[row * self.inputs.len() + index] * input.per_second;
                output.rows.carry(output.weight(rate) * slope, shift, right);
            }
        }
    }

    /// The change of its charges that goes with a change of the solution.
    pub fn respond<const N: usize>(&self, unknowns: &[[f64; N]], charges: &mut [[f64; N]]) {
        if self.stamps[1].is_empty() {
            return;
        }
        for output in &self.outputs {
            if let Target::Reactive(reactive) = output.target {
                charges[reactive] = [0.0; N];
            }
        }
        for (index, input) in self.inputs.iter().enumerate() {
            let change = input.solved.change(unknowns);
            for (row, output) in self.outputs.iter().enumerate() {
                if let Target::Reactive(reactive) = output.target {
                    let slope = self.stamped[row * self.inputs.len() + index];
                    add_scaled(&mut charges[reactive], slope, &change);
                }
            }
        }
    }
}

impl Law {
    /// How far an input may move in one Newton iteration.
    fn limited(&self, input: usize, from: f64, to: f64) -> f64 {
        match self {
            Self::Expression(_) => to,
            Self::Core(core) => core.limited(input, from, to),
        }
    }
}

impl Output {
    fn weight(&self, rate: f64) -> f64 {
        match self.target {
            Target::Unknown(_) => 1.0,
            Target::Reactive(_) => rate,
        }
    }
}

impl Input {
    fn new(form: &Linear, time_unknown: usize) -> Self {
        let (timed, terms): (Vec<_>, _) =
            form.terms.iter().partition(|term| term.0 == time_unknown);
        Self {
            solved: Linear { constant: 0.0, terms },
            constant: form.constant,
            per_second: timed.iter().map(|term| term.1).sum(),
            at: form.constant,
            at_start: form.constant,
            last_move: 0.0,
            longest_move: f64::INFINITY,
        }
    }

    fn read(&self, unknowns: &[f64], time: f64) -> f64 {
        self.solved.read(unknowns) + self.constant + self.per_second * time
    }

    /// Newton's method leaps between the two rails of a saturating amplifier for ever. Halving
    /// each move that reverses the last turns that into a bisection.
    fn damped(&mut self, to: f64, iteration: usize) -> f64 {
        let wanted = to - self.at;
        if iteration < FREE_ITERATIONS {
            self.longest_move = f64::INFINITY;
        } else if wanted * self.last_move < 0.0 && wanted.abs() > 0.5 * self.last_move.abs() {
            self.longest_move = 0.5 * self.last_move.abs();
        } else {
            self.longest_move *= 1.25;
        }
        let reined = wanted.abs() > self.longest_move;
        self.last_move = if reined { self.longest_move.copysign(wanted) } else { wanted };
        if reined { self.at + self.last_move } else { to }
    }
}
