//! The peak of a voltage as a part feels it: through a low-pass filter of one pole.
//!
//! A netlist has no stray capacitance or inductance, so an ideal edge can put any voltage on a part
//! for picoseconds. Such a spike is as high as the time step is short, but its area is fixed, and
//! so is what the filter leaves of it.

use super::signal::{Curve, SAMPLE_POINTS};

/// Hertz: that of an oscilloscope probe. It takes 0.5 % off a ringing at 10 MHz.
const BANDWIDTH: f64 = 100e6;
const TIME_CONSTANT: f64 = 1.0 / (std::f64::consts::TAU * BANDWIDTH);
/// Over this many time constants the filter has caught up with its input.
const SETTLED: f64 = 30.0;
/// A voltage is smooth in a step if its spare sample lies on its cubic to this share of the peak.
const SMOOTH: f64 = 2e-3;

/// The filter's weights over one step, for a voltage that is straight between its samples.
pub(super) enum Filter {
    Settled,
    Moving([[f64; 3]; 4]),
}

impl Filter {
    pub fn over(length: f64) -> Self {
        if length > SETTLED * TIME_CONSTANT {
            return Self::Settled;
        }
        Self::Moving(std::array::from_fn(|at| {
            let span = (SAMPLE_POINTS[at + 1] - SAMPLE_POINTS[at]) * length / TIME_CONSTANT;
            let taken = -(-span).exp_m1();
            let late = if span > 0.0 { 1.0 - taken / span } else { 0.0 };
            [1.0 - taken, taken - late, late]
        }))
    }

    /// Moves the filter's `output` to the end of the step, and raises `peak` to its greatest size.
    #[inline]
    pub fn follow(&self, voltage: &Curve, output: &mut f64, peak: &mut f64) {
        let samples = &voltage.0;
        let Self::Moving(weights) = self else {
            let [first, second, middle, spare, last] = *samples;
            *output = last;
            let reach = first.abs().max(middle.abs()).max(last.abs())
                + 0.3 * ((middle - first).abs() + (last - middle).abs());
            if reach > 1.0001 * *peak {
                *peak = peak.max(last.abs());
                // Inner stages zigzag after a jump, and only the step's end is damped.
                if (voltage.at(SAMPLE_POINTS[3]) - spare).abs() <= SMOOTH * peak.max(second.abs()) {
                    let (low, high) = voltage.range();
                    *peak = peak.max(high).max(-low);
                }
            }
            return;
        };
        for (at, [kept, early, late]) in weights.iter().enumerate() {
            *output = kept * *output + early * samples[at] + late * samples[at + 1];
            *peak = peak.max(output.abs());
        }
    }
}
