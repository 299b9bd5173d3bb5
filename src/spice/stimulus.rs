//! What an independent source does over time.

use std::sync::Arc;

/// An independent source's value over time, with SPICE's defaults filled in.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Waveform {
    Dc(f64),
    /// `rise` and `fall` are above zero. A single pulse has an infinite `period`.
    Pulse {
        initial: f64,
        pulsed: f64,
        delay: f64,
        rise: f64,
        fall: f64,
        width: f64,
        period: f64,
        cycles: Option<f64>,
    },
    /// `phase` is in radians and `damping` in 1/s.
    Sine {
        offset: f64,
        amplitude: f64,
        frequency: f64,
        delay: f64,
        damping: f64,
        phase: f64,
        cycles: Option<f64>,
    },
    Exponential {
        initial: f64,
        pulsed: f64,
        rise_delay: f64,
        rise_time_constant: f64,
        fall_delay: f64,
        fall_time_constant: f64,
    },
    /// Points in strictly rising time. After the last, it holds or repeats from `repeat_from`.
    PiecewiseLinear {
        points: Arc<[(f64, f64)]>,
        repeat_from: Option<f64>,
    },
}
