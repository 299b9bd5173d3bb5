//! A ripple current, with each frequency weighted by the heat that it makes.

use super::Sampled;
use crate::circuit::SteadyState;
use crate::circuit::signal::Curve;

/// Samples of a switching cycle. What lies above their harmonics counts at the highest of them.
const CYCLE_SAMPLES: usize = 32;

/// The mean square of a current, as components: each a frequency in hertz with its A².
pub(crate) fn ripple_spectrum(
    state: &SteadyState,
    current: &dyn Fn(&[Curve]) -> Curve,
) -> Vec<(f64, f64)> {
    let Some(slow) = Sampled::of(state, current) else { return Vec::new() };
    let square = |curves: &[Curve]| current(curves).map(|amperes| amperes * amperes);
    if !(slow.repeats && state.has_two_time_scales()) {
        return components(&slow, state.mean(square) - state.mean(current).powi(2));
    }
    let (mut spectrum, mut slow_square) = (Vec::new(), 0.0);
    for cycle in &state.cycles {
        let mean_square = cycle.recording.mean(current).powi(2);
        let sampled = Sampled::of_cycle(&cycle.recording, current, CYCLE_SAMPLES);
        let own = components(&sampled, cycle.recording.mean(square) - mean_square);
        spectrum.extend(own.into_iter().map(|(hertz, square)| (hertz, cycle.weight * square)));
        slow_square += cycle.weight * mean_square;
    }
    spectrum.extend(components(&slow, slow_square - state.mean(current).powi(2)));
    spectrum
}

/// The harmonics of a signal, made to add up to its known `variance`.
fn components(signal: &Sampled, variance: f64) -> Vec<(f64, f64)> {
    let coefficients = signal.coefficients();
    let hertz = |order: usize| order as f64 / signal.duration;
    let harmonics = coefficients.iter().enumerate().skip(1);
    let mut parts: Vec<_> = harmonics.map(|(at, c)| (hertz(at), 2.0 * c.norm_sqr())).collect();
    let (found, variance) = (parts.iter().map(|part| part.1).sum::<f64>(), variance.max(0.0));
    if found > variance {
        parts.iter_mut().for_each(|part| part.1 *= variance / found);
    } else {
        parts.push((hertz(coefficients.len()), variance - found));
    }
    parts
}
