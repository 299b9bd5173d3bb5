//! What makes a solution unfit to build on, and what its reader should be warned of.

use super::{
    Cause, Effect, Electrical, Kinetics, Lamp, Life, Mechanism, Point, Source, Step, ValidRange,
};
use crate::error::{Diagnostic, Error, Result};
use crate::units::display::Unit;
use crate::units::{self, Dimension, ZERO_CELSIUS};

/// An LED that carries less than this, in amperes, is dark.
pub(super) const DARK_CURRENT: f64 = 1e-4;
/// A dark LED with more than this across it backwards, in volts, is what blocks its string.
const REVERSE_VOLTAGE: f64 = 1.0;
/// The share of the power by which a balance may be out before it is reported.
const BALANCE_TOLERANCE: f64 = 5e-3;
/// The highest junction temperature, in kelvin, that lighting LEDs are commonly rated for.
const HOTTEST_RATED_JUNCTION: f64 = ZERO_CELSIUS + 150.0;

/// The multiple of its limit past which a part's law of ageing is not to be trusted.
const FAR_PAST_WEAR_OUT: f64 = 3.0;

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
            let error = Error::input(message).help("swap its nodes: the anode comes first");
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
            Err(located(Error::no_solution(message).help(remedy), part))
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

pub(super) fn drift_is_physical(mechanism: &Mechanism, state: f64) -> Result<()> {
    let Effect::Drift { changes, .. } = &mechanism.effect else { return Ok(()) };
    let mut factors = changes.iter().map(|(_, law)| law.factor(state));
    let Some(factor) = factors.find(|factor| !(*factor > 0.0 && factor.is_finite())) else {
        return Ok(());
    };
    let reach = if factor > 0.0 { "past every bound" } else { "to zero" };
    Err(Error::no_solution(format!("`{}` drifts {reach}", mechanism.name))
        .help("check its rate, or give it a `limit` at which the part counts as failed"))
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
    let last_answer = life.events.last().map_or(f64::INFINITY, |event| event.time);
    let mut rows = life.rows();
    rows.retain(|step| step.time <= last_answer);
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
    let of_circuit = rows.iter().filter_map(|step| step.point.electrical.waveforms.as_ref());
    if let Some(steady) = of_circuit.into_iter().find(|steady| !steady.warnings.is_empty()) {
        steady.warnings.iter().cloned().for_each(&mut add);
    }
    rows.iter().find_map(|step| imbalance(step)).into_iter().for_each(&mut add);
    rows.iter().find_map(|step| overheated(step, life)).into_iter().for_each(&mut add);
    for group in lamp.mechanisms.chunk_by(|a, b| a.name == b.name) {
        let each = group.iter().map(|mechanism| beyond_tests(lamp, mechanism, life));
        each.max_by_key(Vec::len).into_iter().flatten().for_each(&mut add);
    }
    super::voltage_check::implausible(lamp, &life.new.point).into_iter().for_each(&mut add);

    warnings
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
        Some(
            fault
                .context(format!("the LM-80 data are extrapolated from {}", hours_text(step.time))),
        )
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

/// Warns of an L70 that rests on a part's law far past the part's own end.
pub(super) fn past_wear_out(lamp: &Lamp, life: &Life) -> Option<Diagnostic> {
    let l70 = life.events.iter().find(|event| event.cause == lamp.l70_cause())?;
    life.causes.iter().zip(&l70.step.used).find_map(|(&cause, &used)| match cause {
        Cause::WearOut(index) if used > FAR_PAST_WEAR_OUT => {
            let name = &lamp.mechanisms[index].name;
            let message = format!(
                "L70 is an extrapolation: by then `{name}` has aged to {used:.0} times its limit"
            );
            Some(
                Diagnostic::warning("l70_extrapolated", message)
                    .help("go by the life, which ends long before"),
            )
        }
        _ => None,
    })
}

pub(super) fn never_fades(lamp: &Lamp, life: &Life) -> Option<Diagnostic> {
    let last = life.last();
    let should = lamp.mechanisms.iter().any(|mechanism| mechanism.active && mechanism.fades());
    let has_faded = life.events.iter().any(|event| event.cause == Cause::Fading);
    (should && !has_faded && last.time >= lamp.settings.horizon).then(|| {
        let (horizon, left) = (hours_text(last.time), 100.0 * last.maintenance);
        Diagnostic::warning("past_horizon", format!("the lamp never fades to its limit: at the horizon of {horizon} it gives {left:.1} % of its light"))
            .help("check the decay's `rate` and its `at`, or lengthen `simulation.horizon`")
    })
}
