//! What makes a solution unfit to build on, and what its reader should be warned of.

use super::{
    Cause, DARK_CURRENT, Electrical, Kinetics, Lamp, Life, Mechanism, Point, Source, Step,
    ValidRange,
};
use crate::error::{Diagnostic, Error, Result};
use crate::units;
use crate::units::display::Unit;
use crate::units::{Dimension, ZERO_CELSIUS};

/// A dark LED with more than this across it backwards, in volts, is what blocks its string.
const REVERSE_VOLTAGE: f64 = 1.0;
/// The share of the power by which a balance may be out before it is reported.
const BALANCE_TOLERANCE: f64 = 5e-3;
/// The highest junction temperature, in kelvin, that lighting LEDs are commonly rated for.
const HOTTEST_RATED_JUNCTION: f64 = ZERO_CELSIUS + 150.0;

/// An age in seconds, as messages give it.
pub(super) fn hours_text(age: f64) -> String {
    Unit::Life.show(age)
}

/// Fails if the new lamp's LEDs are reversed or dark.
pub(super) fn lights(lamp: &Lamp, electrical: &Electrical) -> Result<()> {
    let located = |error: Error, part: usize| match &lamp.source {
        Source::Netlist(source) => error.at(&source.netlist.elements[part].location),
        Source::Ideal(_) => error,
    };
    let each = || lamp.emitters.iter().map(|emitter| emitter.part).zip(&electrical.drives);
    for (part, drive) in each() {
        let voltage = electrical.parts[part].mean_voltage;
        if drive.current < DARK_CURRENT && voltage < -REVERSE_VOLTAGE {
            let name = &lamp.parts[part].name;
            let message = format!("the LED `{name}` is reversed: it blocks {:.1} V", -voltage);
            let error = Error::input(message)
                .code("led_reversed")
                .help("swap its nodes: the anode comes first");
            return Err(located(error, part));
        }
    }
    match each().next() {
        Some((part, drive)) if each().all(|(_, drive)| drive.current < DARK_CURRENT) => {
            let current = units::format_to(drive.current, Dimension::CURRENT, 2);
            let message =
                format!("the driver never starts: the LEDs carry {current} and stay dark");
            let remedy = "check the supply, the clock or start-up path, and that the parts named \
                          as LEDs are the right ones; `lampwear circuit` shows the waveforms";
            Err(located(Error::no_solution(message).code("driver_never_starts").help(remedy), part))
        }
        _ => Ok(()),
    }
}

/// Lumen maintenance is a share of the first light, so there must be some.
pub(super) fn gives_light(new: &Point) -> Result<()> {
    if new.flux > 0.0 {
        return Ok(());
    }
    let junction = Unit::Temperature.show(new.junction);
    Err(Error::no_solution(format!("the new lamp gives no light, with its junction at {junction}"))
        .help("check the LEDs' `thermal_droop` and the thermal resistances"))
}

pub(super) fn coarse_step() -> Diagnostic {
    Diagnostic::warning("step_too_long", "the fixed step is too long for how fast this lamp ages")
        .help("shorten `simulation.step`, or leave it out to have the error controlled")
}

/// For a step that was accepted, as the shortest, with `error` times its tolerance.
pub(super) fn forced_step(time: f64, error: f64) -> Diagnostic {
    let age = hours_text(time);
    let message = format!(
        "at {age} the ageing changes too abruptly to follow: the shortest step was accepted with \
         {error:.1} times its tolerance"
    );
    Diagnostic::warning("step_tolerance_missed", message)
        .help("later ages are less exact; a lower `simulation.tolerance_scale` shortens that step")
}

pub(super) fn rates_are_finite(lamp: &Lamp, rates: &[f64]) -> Result<()> {
    match lamp.mechanisms.iter().zip(rates).find(|(_, rate)| !rate.is_finite()) {
        Some((mechanism, _)) => {
            Err(Error::no_solution(format!("the rate of `{}` is not finite", mechanism.name))
                .help("check its activation energy, exponents and reference values"))
        }
        None => Ok(()),
    }
}

/// The warnings for a finished life.
pub(super) fn review(lamp: &Lamp, life: &Life) -> Vec<Diagnostic> {
    // Steps past the last limit only round off the table.
    let before_last = life.steps.iter().nth_back(1).map_or(0.0, |step| step.time);
    let last_event = life.events.last().filter(|event| event.time >= before_last);
    let mut rows = life.rows();
    rows.retain(|step| last_event.is_none_or(|event| step.time <= event.time));
    let mut warnings = Vec::new();
    let mut add = |warning: Diagnostic| {
        if warnings.iter().all(|known: &Diagnostic| known.message() != warning.message()) {
            warnings.push(warning);
        }
    };
    let mut reported: Vec<&ValidRange> = Vec::new();
    for range in &lamp.valid_ranges {
        // The LEDs of one group share a law, and one warning serves for all.
        if reported
            .iter()
            .all(|other| other.location.span != range.location.span || other.law != range.law)
        {
            for warning in outside(lamp, range, &rows) {
                reported.push(range);
                add(warning);
            }
        }
    }
    let of_circuit = rows.iter().flat_map(|step| {
        step.point.electrical.warnings.iter().map(|warning| from_age(warning, step.time))
    });
    first_of_each_kind(of_circuit).into_iter().for_each(&mut add);
    first_of_each_kind(rows.iter().filter_map(|step| imbalance(step)))
        .into_iter()
        .for_each(&mut add);
    rows.iter().find_map(|step| overheated(step, life)).into_iter().for_each(&mut add);
    for group in lamp.mechanisms.chunk_by(|a, b| a.name == b.name) {
        let each = group.iter().map(|mechanism| beyond_tests(lamp, mechanism, life));
        each.max_by_key(Vec::len).into_iter().flatten().for_each(&mut add);
    }
    super::part_checks::review(lamp, life, &rows).into_iter().for_each(&mut add);
    super::voltage_check::implausible(lamp, &life.new.point).into_iter().for_each(&mut add);
    warnings
}

/// Whether two warnings differ at most in their figures.
pub(super) fn is_same_kind(a: &Diagnostic, b: &Diagnostic) -> bool {
    let place = |warning: &Diagnostic| warning.location().map(|at| at.span.clone());
    a.code() == b.code() && place(a) == place(b)
}

fn first_of_each_kind(warnings: impl Iterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut first: Vec<Diagnostic> = Vec::new();
    for warning in warnings {
        if !first.iter().any(|known| is_same_kind(known, &warning)) {
            first.push(warning);
        }
    }
    first
}

/// Says when a warning of the circuit first arose, unless the new lamp had it.
pub(super) fn from_age(warning: &Diagnostic, time: f64) -> Diagnostic {
    if time > 0.0 { within(warning, format!("by {}", hours_text(time))) } else { warning.clone() }
}

/// The warning with its circumstances before it.
pub(super) fn within(warning: &Diagnostic, circumstances: String) -> Diagnostic {
    Error::from(warning.clone()).context(circumstances).into_diagnostics().remove(0)
}

fn outside(lamp: &Lamp, range: &ValidRange, rows: &[&Step]) -> Vec<Diagnostic> {
    let stresses = || rows.iter().map(|step| (step.time, lamp.stress(range.site, &step.point)));
    let check =
        |valid: Option<[f64; 2]>, dimension: Dimension, read: fn(&crate::ageing::Stress) -> f64| {
            let [low, high] = valid?;
            let excess = |value: f64| (low - value).max(value - high) / high;
            let (time, worst) = stresses()
                .map(|(time, stress)| (time, read(&stress)))
                .max_by(|a, b| excess(a.1).total_cmp(&excess(b.1)).then(b.0.total_cmp(&a.0)))
                .filter(|(_, value)| excess(*value) > 1e-6)?;
            let [low, high, worst] =
                [low, high, worst].map(|value| units::format_to(value, dimension, 3));
            let (law, name) = (range.law, &lamp.parts[range.site.part].name);
            let message = format!(
                "{law} of `{name}` holds from {low} to {high}, but is used at {worst} at {}",
                hours_text(time)
            );
            let remedy =
                "the result is an extrapolation; fit the law over a wider range to be sure of it";
            Some(Diagnostic::warning("law_out_of_range", message).at(&range.location).help(remedy))
        };
    let temperature = check(range.temperature, Dimension::TEMPERATURE, |stress| stress.temperature);
    let current = check(range.current, Dimension::CURRENT, |stress| stress.current);
    temperature.into_iter().chain(current).collect()
}

fn imbalance(step: &Step) -> Option<Diagnostic> {
    let point = &step.point;
    let (input, absorbed) = (point.electrical.input_power, point.led_power + point.driver_loss());
    let extra = point.heat_out + point.radiant_power - absorbed;
    if (input - absorbed).abs() > BALANCE_TOLERANCE * input {
        let message = format!(
            "at {} the supply gives {input:.3} W but the parts take {absorbed:.3} W",
            hours_text(step.time)
        );
        Some(
            Diagnostic::warning("power_imbalance", message)
                .help("lower `simulation.tolerance_scale`"),
        )
    } else if extra.abs() > BALANCE_TOLERANCE * input {
        let message = format!("the thermal model adds {extra:.3} W of its own to the lamp's heat");
        let remedy = "a model's heat is replaced only on nodes that hold a part; \
                      remove the rest unless it stands for another source";
        Some(Diagnostic::warning("extra_heat", message).help(remedy))
    } else {
        None
    }
}

fn overheated(step: &Step, life: &Life) -> Option<Diagnostic> {
    let alive = life.end().is_none_or(|end| step.time <= end.time);
    (alive && step.point.junction > HOTTEST_RATED_JUNCTION).then(|| {
        let [reached, rated] = [step.point.junction, HOTTEST_RATED_JUNCTION]
            .map(|temperature| units::format_to(temperature, Dimension::TEMPERATURE, 3));
        Diagnostic::warning("junction_over_rating", format!(
            "the junction is at {reached} at {}, above the {rated} that most LEDs are rated for",
            hours_text(step.time)
        ))
        .help("faster kinds of failure set in there, so expect a shorter life than this")
    })
}

/// Where a life leaves what an LM-80 report can vouch for.
fn beyond_tests(lamp: &Lamp, mechanism: &Mechanism, life: &Life) -> Vec<Diagnostic> {
    let (Kinetics::Lm80(law), true) = (&mechanism.kinetics, mechanism.active) else {
        return Vec::new();
    };
    let fading = life.events.iter().find(|event| event.cause == Cause::Fading);
    let end = fading.map_or(life.last().time, |event| event.time);
    let lived = life.rows().into_iter().filter(|step| step.time <= end);
    let untested = lived.into_iter().find_map(|step| {
        let stress = lamp.stress(mechanism.site, &step.point);
        let fault = law.check(stress.temperature, stress.current).err()?;
        let since = format!("the LM-80 data are extrapolated from {}", hours_text(step.time));
        Some(fault.context(since).code("lm80_extrapolated"))
    });
    let first = lamp.stress(mechanism.site, &life.new.point);
    let cap = law.nearest(first.temperature, first.current).cap.filter(|&cap| end > cap);
    let past_cap = cap.map(hours_text).map(|cap| {
        Diagnostic::warning(
            "past_tm21_cap",
            format!("the decay is followed past {cap}, the cap that TM-21 sets for these tests"),
        )
        .help(format!("claim no more than {cap} from them; a longer test raises the cap"))
    });
    untested.into_iter().flat_map(Error::into_diagnostics).chain(past_cap).collect()
}

pub(super) fn far_past_wear_out(name: &str, lives: f64, time: f64, life: &Life) -> Diagnostic {
    let unknown = if life.l70.is_none() { ", so L70 is not known" } else { "" };
    let message = format!(
        "the lamp is followed no further than {}{unknown}: by then `{name}` has aged to \
         {lives:.0} times its limit, where its law of ageing has no meaning",
        hours_text(time)
    );
    Diagnostic::warning("far_past_wear_out", message)
        .help("go by the life, which ends long before; the scenario `led` gives the LEDs' own L70")
}

pub(super) fn never_fades(lamp: &Lamp, life: &Life) -> Option<Diagnostic> {
    let last = life.last();
    let should = lamp.mechanisms.iter().any(|mechanism| mechanism.active && mechanism.fades());
    let has_faded = life.events.iter().any(|event| event.cause == Cause::Fading);
    (should && !has_faded && last.time >= lamp.settings.horizon).then(|| {
        let (horizon, left) = (hours_text(last.time), 100.0 * last.maintenance);
        let message = format!(
            "the lamp never fades to its limit: at the horizon of {horizon} it gives {left:.1} % \
             of its light"
        );
        Diagnostic::warning("past_horizon", message)
            .help("check the decay's `rate` and its `at`, or lengthen `simulation.horizon`")
    })
}
