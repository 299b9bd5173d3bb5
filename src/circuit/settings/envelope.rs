//! The settings of envelope following.

// A pass

/// How far a cycle may start from its prediction, as a share of each state variable's swing. The
/// corrector is an order higher, and its error some thirty times less.
pub const PREDICTION_TOLERANCE: f64 = 1.5e-2;
/// The same in the lead-in, whose errors are forgotten or corrected.
pub const RELAXED_PREDICTION: f64 = 0.1;
/// A free-running circuit's phase at each corner matters if fewer cycles than this fit a dimming
/// period, or if it switches for fewer than half as many.
pub const PHASED_CYCLES: f64 = 400.0;
/// While dimming stops the converter, a ringing is damped if its energy is under this share of a
/// working cycle's. It is excited once in a slow period, and would be followed for thousands of
/// turns.
pub const IDLE_ENERGY: f64 = 0.01;
/// Stretches in a slow period while nothing switches, so that the light's waveform is resolved.
pub const IDLE_STRETCHES: f64 = 256.0;
/// An unstable cycle is reported if it differs from the last by this share of its energy. Less is
/// the phase of a parasitic ringing.
pub const NOTABLE_UNREST: f64 = 0.03;
/// A limit cycle is given this many periods of its linear mode to come back to its section.
pub const LONGEST_RETURN: f64 = 8.0;
/// Strides between looks for a growing oscillation, each of which costs a tenth of a cycle.
pub const LOOK_EVERY: usize = 8;
/// Cycles solved in each period of the fastest slow source, at the least: 24 in each half wave keep
/// the cubic quadrature of a mains-fed driver's power within 0.02 %.
pub const FEWEST_CYCLES: f64 = 48.0;
/// Unstable cycles in under this share of the period, as at a zero crossing, are not reported.
pub const NOTABLE_INSTABILITY: f64 = 0.05;

// A skip

/// Of the predictor. The corrector is one higher, and backward differentiation beyond the fourth
/// order is unstable for too many filters.
pub const HIGHEST_ORDER: usize = 3;
/// A higher order can keep a filter ringing, so short skips use this one, which is A-stable.
pub const STABLE_ORDER: usize = 2;
/// A skip is short under this share of the widest.
pub const SHORT_SKIP: f64 = 0.25;
/// A state variable is slow if its ripple is under this share of its peak, as a reservoir's or an
/// integrator's is.
pub const SLOW_RIPPLE: f64 = 0.05;
/// The share of that ripple by which the monodromy matrix may correct its change in a solved cycle.
/// It bounds the offset of a control loop.
pub const UNSEEN_CHANGE: f64 = 4e-3;
/// The error in the start of a state variable that forgets it, as a share of its ripple. Such a one
/// is held by a source, which turns a small error into a large current.
pub const LARGEST_JOLT: f64 = 0.06;
/// The multiple of the tolerance at which a skip is rejected. One that the last pass took is given
/// more room, since a new choice of cycles moves the result by more than its error does.
pub const LARGEST_ERROR: (f64, f64) = (2.0, 3.5);
/// A Floquet multiplier over this forbids skipping, since no polynomial follows a subharmonic.
pub const RESTLESS: f64 = 1.05;
/// Relaxed cycles that may wrongly look unstable. One can be chance, near a change of mode.
pub const FALSE_ALARMS: usize = 3;

// Shooting over passes

/// A share of the slow period. A circuit that forgets its start sooner needs one accurate pass,
/// after a lead-in that is accurate for this long. Any other begins with a trial pass.
pub const LONG_MEMORY: f64 = 0.08;
/// Where every cycle is solved, a pass with a monodromy matrix costs up to four without, so the
/// matrix is kept up to this linearisation error.
pub const PHASED_REUSE: f64 = 0.4;
/// There a search from an earlier answer closes in two or three passes, if it closes at all.
pub const PHASED_ATTEMPTS: usize = 6;
