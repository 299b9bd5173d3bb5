//! The settings that choose a method for the steady state, and the fallbacks.

// The sources

/// Sources at least this many times slower than the others modulate them. Closer ones share a
/// cycle, since few cycles could be skipped.
pub const SEPARATION: f64 = 19.99;
/// Hertz. A sine up to this is the mains, 800 Hz on an aircraft included, or its ripple.
pub const HIGHEST_LINE_FREQUENCY: f64 = 1000.0;
/// The most periods of the fastest source that a common period may hold. Beyond it, the envelope or
/// an average is cheaper.
pub const LONGEST_PATTERN: f64 = 400.0;
/// Under this many cycles in a slow period, the odd fraction of one moves a mean by over 1 %.
pub const FEW_CYCLES: f64 = 100.0;
/// Periods that fit each other this closely were rounded when they were written.
pub const PERIOD_ROUNDING: f64 = 1e-4;

// The kind of circuit

/// Time steps allowed in one search, which is under a minute of work, and the unknowns up to which it
/// is. A larger circuit's steps cost more, and it gets as many fewer, down to a tenth.
pub const STEP_LIMIT: (u64, u64) = (10_000_000, 40);
/// Seconds by which every start-up is over.
pub const LONG_AFTER: f64 = 10.0;
/// Seconds; the first guess at the period of a circuit that has no source to go by.
pub const TYPICAL_PERIOD: f64 = 1e-4;
/// Volts or amperes that only a state variable which grows without end comes to.
pub const RUNAWAY: f64 = 1e6;
/// A slow period with no switching is reported in this many stretches, which resolve the 40th
/// harmonic of the mains.
pub const STRETCHES: f64 = 256.0;
/// A circuit that switches this often in a period of its fastest source keeps its own time.
pub const SELF_TIMED: f64 = 16.0;
/// Seconds. Under a source this slow, a circuit is watched for switching of its own before the
/// source is tried as its clock. The order changes the cost, and not the answer.
pub const UNLIKELY_CLOCK: f64 = 5e-4;
/// Changes of method in one search. A circuit can start or stop oscillating on its way.
pub const MOST_REGIMES: usize = 12;
/// The start-up is watched at this multiple of the tolerances, which still shows every cycle.
pub const WATCHING: f64 = 3.0;

// Oscillation detection

/// Steps before the first look for a periodic voltage, and between the last two: some cycles of a
/// plain oscillator, and of one that rings.
pub const LOOKS: (usize, usize) = (200, 25_600);
/// Closings of the busiest guard before a trigger is chosen: if that is a switch; a comparison, since
/// a switch may yet follow; and one that closes erratically, since a voltage may yet serve better.
pub const ENOUGH_CLOSINGS: [u64; 3] = [5, 12, 200];
/// Equal intervals in a row that are more than a train of bounces.
pub const REGULAR_CLOSINGS: u64 = 4;
/// A section guard turns on and off this share of its signal's swing either side of the middle, so
/// that ripple does not cross it.
pub const HYSTERESIS: f64 = 0.15;

// Fallbacks

/// What is tried when a start from the stated conditions fails: whether from the DC operating
/// point, and the shortest step in seconds. An unstable operating point can hold a circuit, so it
/// is not the first choice.
pub const RETRIES: [(bool, f64); 4] = [(true, 0.0), (false, 1e-11), (true, 1e-11), (true, 1e-9)];

// Subharmonics

/// The most cycles in a pattern that is shot for. A longer one is rarely stable.
pub const LONGEST_SUBHARMONIC: usize = 16;
/// A pattern is tried when it repeats to this share of the change from one cycle to the next.
pub const NEAR_RETURN: f64 = 0.1;
/// Cycles for which one is waited for: a fifth of what a time average takes.
pub const PATTERN_WAIT: usize = 80;
/// Shooting attempts at a pattern, which starts near its answer.
pub const PATTERN_ATTEMPTS: usize = 6;

// Time averages

/// The change between blocks that is aimed for; that ends the search at the longest block, since
/// chaos converges slowly; and the most that is reported instead of rejected.
pub const AGREEMENT: [f64; 3] = [1e-3, 3e-3, 1e-2];
/// The nudge off an unstable orbit, as a share of each state variable's swing: far above the
/// tolerance, and still in the orbit's neighbourhood.
pub const NUDGE: f64 = 0.03;
/// A nudge is given this many e-foldings to reach its full size.
pub const GROWTH_TIME: f64 = 8.0;
/// Cycles that a nudge is given at the most, however slowly it grows.
pub const LONGEST_GROWTH: usize = 3840;
