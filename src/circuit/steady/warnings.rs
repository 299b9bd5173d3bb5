//! What the user should know of a steady state that is not a plain, stable orbit.

use crate::error::Diagnostic;
use crate::spice::netlist::Element;
use crate::units::{self, Dimension};

const SEE_TRANSIENT: &str = "a `.tran` run shows what the circuit does";

fn hertz(frequency: f64) -> String {
    units::format_to(frequency, Dimension::FREQUENCY, 3)
}

pub(super) fn aperiodic(element: &Element, taken_at: f64) -> Diagnostic {
    let message = format!(
        "`{}` depends on `time` with no period that can be seen, so its steady state is taken at \
         {taken_at} s",
        element.name
    );
    Diagnostic::warning("aperiodic_source", message)
        .at(&element.location)
        .help("if it repeats, build it from a PULSE or SIN source")
}

pub(super) fn retimed(element: &Element, period: f64) -> Diagnostic {
    let message = format!(
        "`{}` has no common period with the faster sources, so its frequency is taken as {}",
        element.name,
        units::format_to(period.recip(), Dimension::FREQUENCY, 5)
    );
    Diagnostic::warning("retimed_source", message).at(&element.location)
}

/// The consequence of having no orbit, to end another warning with.
pub(super) fn averaged(count: usize, what: &str, uncertainty: f64) -> String {
    let percent = (100.0 * uncertainty).max(0.1);
    format!("so the results are time averages over {count} {what}, good to about {percent:.1} %")
}

pub(super) fn pattern(cycles: usize) -> String {
    format!("so the results are those of a pattern that repeats after {cycles} cycles")
}

pub(super) fn lasting_ringing(consequence: &str) -> Diagnostic {
    let message = format!(
        "the cycles differ slightly, as they do when a ringing lasts until the next edge, \
         {consequence}"
    );
    Diagnostic::warning("lasting_ringing", message)
        .help("a snubber or a loss across the windings, as the real circuit has, makes them repeat")
}

pub(super) fn no_orbit(consequence: &str) -> Diagnostic {
    let message = format!("the circuit has no cycle that repeats exactly, {consequence}");
    Diagnostic::warning("no_periodic_orbit", message).help(
        "it may be unstable, skip cycles, or have sources with no common period; a `.tran` run \
         shows which",
    )
}

pub(super) fn unstable_cycle(multiplier: f64, consequence: &str) -> Diagnostic {
    let message = format!(
        "the switching cycle is unstable (a disturbance grows {multiplier:.2} times in a cycle: \
         subharmonic or chaotic oscillation), {consequence}"
    );
    Diagnostic::warning("unstable_cycle", message).help(
        "peak-current control above half duty needs slope compensation; a feedback loop, less gain",
    )
}

/// `growth` and its `error` are per second.
pub(super) fn unstable_loop((growth, error): (f64, f64), consequence: &str) -> Diagnostic {
    let message = format!(
        "a control loop or a filter is unstable (a disturbance grows at {growth:.1} ± {error:.1} \
         per second), {consequence}"
    );
    Diagnostic::warning("unstable_loop", message)
        .help("lower the loop's gain, add phase lead, or damp the filter")
}

pub(super) fn limit_cycle(frequency: f64) -> String {
    format!(
        "so it oscillates at {}, and the results are those of that oscillation",
        hertz(frequency)
    )
}

pub(super) fn marginal(frequency: f64, error: f64) -> Diagnostic {
    let message = format!(
        "an oscillation at {} neither grows nor decays, to within {error:.1} per second; the \
         results leave it out, but the real circuit may sustain it",
        hertz(frequency)
    );
    Diagnostic::warning("marginal_stability", message).help("give the loop or filter more damping")
}

/// Both are shares of a state variable's peak.
pub(super) fn loosely_closed(reached: f64, wanted: f64) -> Diagnostic {
    let message = format!(
        "the steady state repeats only to within {:.3} %, where {:.3} % was the tolerance",
        100.0 * reached,
        100.0 * wanted
    );
    Diagnostic::warning("loosened_tolerance", message).help(SEE_TRANSIENT)
}
