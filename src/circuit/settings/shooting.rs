//! The settings of shooting, and of the judgement of an orbit's stability.

// The period map

/// Beyond this many reactive elements, those inside semiconductors get no column in the monodromy
/// matrix, whose cost grows as the square.
pub const FEW_REACTIVES: usize = 16;
/// Farads. A junction under this holds too little to be predicted across skipped cycles.
pub const SMALL_CAPACITANCE: f64 = 2e-10;
/// A trigger that stays silent for this many of its periods has stopped. A start-up can stretch one
/// cycle some tens of times.
pub const PATIENCE: f64 = 30.0;
/// A trigger that fires again within the first share of its period has bounced, as a comparator does
/// on its own switch's spike. No train of bounces lasts for the second share.
pub const BOUNCE: (f64, f64) = (0.02, 0.15);
/// Periods of a clock that a counter may span: eight bits.
pub const LARGEST_DIVISION: usize = 256;

// Newton's method on it

/// The error left in a state variable, as a share of its peak. An LED's current moves about ten
/// times as much as its voltage.
pub const STATE_TOLERANCE: f64 = 1e-4;
/// The energy that the reactive elements may still gain or lose in a period, as a share of their
/// throughput. It is the error of the power balance.
pub const ENERGY_TOLERANCE: f64 = 2e-4;
/// The net change of a state variable over a slow period, as a share of all its swings in it. It is
/// the error of a regulated mean.
pub const DRIFT_TOLERANCE: f64 = 4e-4;
/// After a step under this share of the peaks, an envelope keeps its choice of cycles, which makes
/// its map smooth.
pub const SAME_CYCLES: f64 = 0.02;
/// A linearisation error under this needs no new monodromy matrix: each step still gains over a
/// digit.
pub const NEARLY_LINEAR: f64 = 0.05;
/// Over a slow period the net change bounds the error of each mean, so the state may be this much
/// further off.
pub const SAMPLED_STATE: f64 = 4.0;
/// A step over this many periods is Newton's. A true infinity would be singular wherever a charge
/// is conserved.
pub const FOR_EVER: f64 = 1e9;
/// In one step a state variable may change by this many times its peak, plus this many volts or
/// amperes. Further, an exponential's tangent says nothing.
pub const REACH: (f64, f64) = (3.0, 1.0);
/// Farads from which a capacitor is taken to hold the power, not a signal, and may fill in one
/// step. It saves 8 % of the work.
pub const RESERVOIR: f64 = 2e-6;
/// Steps smaller than this share of the peaks keep the monodromy matrix, which costs about as much
/// as the cycle.
pub const LINEAR_RANGE: f64 = 0.03;
/// A larger step than this will not be the last, so its cycle is run at relaxed tolerances.
pub const FAR: f64 = 0.03;
/// Attempts beyond its own that a search is given while it is closing in, since a transient would
/// throw that away.
pub const LAST_ATTEMPTS: usize = 6;
/// Attempts at relaxed tolerances, whose map may have no fixed point.
pub const RELAXED_ATTEMPTS: usize = 20;
/// A larger step than this is run at very relaxed tolerances. It saves 4 % of the work.
pub const VERY_FAR: f64 = 0.3;
/// Periods in the first pseudo-step of a cold start: long enough to pass the fast transients.
pub const FIRST_PSEUDO_STEP: f64 = 30.0;

// Orbits of one cycle

/// Cycles of plain transient before each further attempt at shooting: past a soft start, then past
/// an output capacitor's charging.
pub const SETTLING: [usize; 2] = [100, 600];
/// A disturbance that grows by the first factor in a cycle, yet never moves the second share of the
/// energy, lies in the phase of a parasitic ringing.
pub const SHEER_RINGING: (f64, f64) = (1.1, 0.01);
/// Cycles solved in each period of a slow oscillation. Its amplitude is set by a growth of some per
/// cent a period, which longer strides would damp.
pub const LIMIT_CYCLE_STRIDES: f64 = 400.0;
/// A switch that closes this many times as often as the clock ticks sets the switching frequency.
/// Twice may be a doubler.
pub const OWN_FREQUENCY: f64 = 2.5;

// Stability

/// A bound on the error of a multiplier, as a share of its distance from one. Device slopes are
/// reused while they hold to about this.
pub const MULTIPLIER_ERROR: f64 = 0.02;
/// What rounding leaves in the multiplier of a conserved charge, which is one.
pub const MULTIPLIER_ROUNDING: f64 = 1e-8;
/// The same over an envelope, whose monodromy matrix is interpolated between cycles.
pub const ENVELOPE_ERROR: f64 = 2e-3;
/// An oscillation of at least this many cycles has an envelope that can be followed.
pub const SLOW_OSCILLATION: f64 = 12.0;
/// The amplitude from which a limit cycle is sought, as a share of the state variables' peaks.
pub const FIRST_AMPLITUDE: f64 = 0.03;
/// A cheap test of one cycle takes multipliers up to this for stable. Slower growth is left to the
/// eigenvalues.
pub const NEUTRAL_MULTIPLIER: f64 = 1.002;
