//! The settings of a time step.
//!
//! A saving is the geometric mean of the Newton iterations over the shipped DC-fed netlists, with
//! and without the rule.

// Newton's method

/// How far a device's current may lie from its linear model, as a share of that current: a quarter
/// of the step's tolerance, so that it does not show in the error estimate.
pub const DEVICE_TOLERANCE: f64 = 5e-4;

// The local error

/// The local error allowed in one step, as a share of a state variable's swing. The estimate is an
/// order lower than the method, so mean currents come out within about 0.1 %.
pub const STEP_TOLERANCE: f64 = 2e-3;
/// Steps under this share of the longest have their tolerance relaxed, since their errors are soon
/// over. Without it the shipped netlists take a third more work.
pub const BRIEF: f64 = 0.07;
/// The most by which that relaxes it. An edge still takes several steps.
pub const MOST_RELAXED: f64 = 12.0;
/// A state variable is fast if it could cross its swing this many times in the longest step. Only
/// such a one forgets the error of a brief step.
pub const FAST_STATE: f64 = 3.0;
/// The error in a reactive element's energy allowed in a brief step: shares of its own, and of the
/// largest energy that any passes on. It would be charged to a switch as loss.
pub const ENERGY_TOLERANCE: (f64, f64) = (1e-3, 1e-5);
/// Relaxed cycles damp a ringing in an element that passes on under this share of that largest
/// energy. It cannot move the orbit far.
pub const SLIGHT_ENERGY: f64 = 0.1;
/// The most by which a resonance tightens the tolerance: the quality factor of a practical tank.
pub const STRICTEST: f64 = 30.0;
/// A swing counts as at least this share of the state variable's size, so that rounding in a
/// constant one does not set the step.
pub const SMALLEST_SWING: f64 = 1e-5;
/// Weighs backward Euler's error estimate, which is its whole error, where the main method's is far
/// above it.
pub const EULER_CAUTION: f64 = 20.0;
/// How far a node's stages may lie off a cubic, as a share of its peak, and in volts. More is a
/// jump, which no state variable shows.
pub const ROUGHNESS: (f64, f64) = (0.05, 0.01);

// The length of a step

/// Newton iterations for a stage. Past this, a shorter step is cheaper.
pub const STAGE_ITERATIONS: usize = 12;
/// The same for backward Euler, the last resort, which may have to bisect a saturating amplifier.
pub const EULER_ITERATIONS: usize = 80;
/// Attempts at one step: far more than it takes to shrink the longest to the shortest.
pub const MOST_ATTEMPTS: usize = 300;
/// The most by which a step exceeds the last. An error estimate says little beyond it.
pub const MAX_GROWTH: f64 = 10.0;
/// The most by which a step is lengthened because the error has been falling, as it does after an
/// edge. It saves 6 % of the work.
pub const MAX_TREND: f64 = 1.8;
/// The growth of steps that follow a ringing, whose error passes through zero twice a period. It
/// saves up to 16 % of the work.
pub const RINGING_GROWTH: f64 = 1.1;
/// A step is this share of the one that the error allows, so that few are rejected.
pub const SAFETY: f64 = 0.87;
/// A step under this share of the natural one is taken by backward Euler, at a fifth of the cost.
/// It saves 8 % of the work.
pub const SHORT_STEP: f64 = 0.01;
/// An event in this last share of a step is reached by interpolation instead of a second attempt.
/// It saves 5 % of the work.
pub const OVERSHOOT: f64 = 0.08;
/// A jump in a node's voltage is placed to within this share of a cycle, which is then the error in
/// a duty.
pub const JUMP_WIDTH: f64 = 1e-3;

// Flips

/// Guards that flip within this share of a step of each other flip together, so that complementary
/// switches never overlap by rounding.
pub const TOGETHER: f64 = 1e-4;
/// A guard that has just flipped ignores this share of its change over the step that led there, so
/// that the error of locating the flip cannot undo it.
pub const SLACK: f64 = 2e-3;
/// A guard that flips this often in a row, each within this share of the pace, is chattering: no
/// real part is that fast.
pub const CHATTER: (u32, f64) = (6, 1e-6);
/// A chattering guard holds each state for this share of the pace, which bounds the work and leaves
/// a ripple of about 0.1 %.
pub const DWELL: f64 = 1e-3;
/// Two cycles whose lengths differ by more than this factor are not of one kind.
pub const REGULAR: f64 = 1.6;

// Restarts after a corner or a flip

/// The backward Euler step that finds the rates after a flip, as a share of a cycle: too short to
/// matter, and long enough for rounding not to.
pub const RESTART_STEP: f64 = 1e-7;
/// That step is shortened until no state variable moves by more than this share of its swing, so
/// that a fast discharge is resolved.
pub const LARGEST_MOVE: f64 = 0.01;
/// The time given to guessed junction charges to settle, as a share of a cycle: long for them, and
/// short for all else.
pub const SETTLING_STEP: f64 = 5e-4;

// Soft breakpoints

/// A soft breakpoint nearer than this share of the step that will follow it has been reached. A
/// further step would gain nothing.
pub const REACHED: f64 = 0.05;
