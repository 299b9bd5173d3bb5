//! A life in sentences.

use super::Case;
use crate::ageing::Stress;
use crate::cosim::{Cause, Domain, Effect, Kinetics, Mechanism, Outcome};
use crate::error::Error;
use crate::led::{Efficacy, ForwardVoltage};
use crate::report::{Report, Unit};
use crate::study::{COUPLED, UNCOUPLED};

/// The cooling, in kelvin, whose effect the advice states.
const COOLING: f64 = 10.0;
const SUN_2017: &str = "Sun et al. 2017, doi:10.1016/j.ress.2017.01.017";

/// What has happened when a limit is reached, to follow "when".
pub(super) fn event(outcome: &Outcome, cause: Cause) -> String {
    let limits = &outcome.lamp.limits;
    let percent = |limit: Option<f64>| Unit::Percent.show(limit.unwrap_or_default());
    match cause {
        Cause::Fading => {
            format!("its light has faded to {}", percent(Some(limits.lumen_maintenance)))
        }
        Cause::L70 => "its light has faded to 70 %".into(),
        Cause::ColourShift => {
            format!("its colour has shifted by {}", limits.colour_shift.unwrap_or_default())
        }
        Cause::CurrentDrift => {
            format!("the LED current has drifted by {}", percent(limits.current_drift))
        }
        Cause::Flicker => format!("its flicker has reached {}", percent(limits.flicker)),
        Cause::WearOut(index) => format!("{} has worn out", outcome.lamp.mechanisms[index].name),
    }
}

/// A limit in a word or two.
pub(super) fn limit(outcome: &Outcome, cause: Cause) -> String {
    match cause {
        Cause::Fading => format!("L{:.0}", 100.0 * outcome.lamp.limits.lumen_maintenance),
        Cause::L70 => "L70".into(),
        Cause::ColourShift => "Colour shift".into(),
        Cause::CurrentDrift => "Current drift".into(),
        Cause::Flicker => "Flicker".into(),
        Cause::WearOut(index) => format!("{} worn out", outcome.lamp.mechanisms[index].name),
    }
}

pub(super) fn headline(outcome: &Outcome) -> String {
    let life = &outcome.life;
    let Some(end) = life.end() else {
        if !outcome.lamp.mechanisms.iter().any(|mechanism| mechanism.active) {
            return "Nothing ages in this scenario, so the lamp never fades.".into();
        }
        return format!(
            "The lamp reaches no limit within the horizon of {}, when it still gives {} of its light.",
            Unit::Life.show(life.last().time),
            Unit::Percent.show(life.last().maintenance)
        );
    };
    let when = event(outcome, end.cause);
    let first = if end.time > 0.0 {
        format!("The lamp lasts {}, when {when}", super::mission::age(&outcome.lamp, end.time))
    } else {
        return format!("The lamp is past a limit when new: {when}.");
    };
    let l70 = match life.l70 {
        Some(l70) if l70 == end.time => " (L70)".into(),
        Some(l70) => format!("; L70 is {}", super::mission::age(&outcome.lamp, l70)),
        None => String::new(),
    };
    let advice = outcome.culprit().map(|culprit| advice(outcome, culprit));
    format!("{first}{l70}.{}", advice.unwrap_or_default())
}

fn advice(outcome: &Outcome, culprit: &Mechanism) -> String {
    if matches!(culprit.kinetics, Kinetics::Cycling(_)) {
        return " Smaller or fewer swings of its temperature would help most.".into();
    }
    let stress = outcome.lamp.stress(culprit.site, &outcome.aged().point);
    let cooler = Stress { temperature: stress.temperature - COOLING, ..stress };
    let kept = culprit.rate(&cooler) / culprit.rate(&stress);
    let slowing = (kept < 0.95).then_some(1.0 - kept);
    let (cooler, steadier, process) = match culprit.effect {
        Effect::Fade => ("Cooler LEDs".into(), "LEDs that decay less".into(), "their decay"),
        Effect::ColourShift => {
            ("Cooler LEDs".into(), "LEDs that shift less".into(), "their colour shift")
        }
        Effect::Drift { .. } => {
            let name = &culprit.name;
            (format!("A cooler {name}"), format!("A more stable {name}"), "its ageing")
        }
    };
    match slowing.map(|share| Unit::Percent.show_to(share, 2)) {
        Some(share) => {
            format!(" {cooler} would help most: {COOLING} K less slows {process} by {share}.")
        }
        None => format!(" {steadier} would help most."),
    }
}

pub(super) fn comparison(cases: &[Case], coupled: &Case) -> String {
    let mut text = headline(&coupled.outcome);
    let uncoupled = cases.iter().find(|case| case.name() == UNCOUPLED);
    if let Some([_, Some(error)]) = uncoupled.map(|case| super::tables::differences(case, coupled))
    {
        let side = if error > 0.0 { "long" } else { "short" };
        let size = Unit::Percent.show_to(error.abs(), 2);
        text +=
            &format!(" Held at its first temperatures, its life would come out {size} too {side}.");
    }
    text
}

pub(super) fn facts(report: &mut Report, case: &Case) {
    let (outcome, life) = (&case.outcome, &case.outcome.life);
    if case.name() != COUPLED {
        report.fact("Scenario", case.name());
    }
    for &cause in &life.causes {
        let label = limit(outcome, cause);
        match life.events.iter().find(|event| event.cause == cause) {
            Some(event) => {
                let is_fading = matches!(cause, Cause::Fading | Cause::L70);
                let is_past = is_fading && case.cap().is_some_and(|cap| event.time > cap);
                let mark = if is_past { ", past the TM-21 cap" } else { "" };
                report.fact(label, Unit::Life.show(event.time) + mark);
            }
            None => report.fact(label, format!("not by {}", Unit::Life.show(life.last().time))),
        }
    }
    for (mechanism, plain) in case.plain_lives() {
        let stress = outcome.lamp.stress(mechanism.site, &life.new.point);
        let (heat, current) =
            (Unit::Temperature.show(stress.temperature), Unit::Si("A").show(stress.current));
        let label = format!("Plain TM-21 at {heat}, {current}");
        report.fact(label, plain.map_or("outside the tests".into(), |plain| plain.reported));
    }
    if let Some(flicker) = outcome
        .lamp
        .flicker(&life.new.state, &life.new.point)
        .filter(|_| super::tables::is_line_fed(outcome))
    {
        let aged = outcome.lamp.flicker(&outcome.aged().state, &outcome.aged().point);
        let [new, aged] =
            [&flicker, aged.as_ref().unwrap_or(&flicker)].map(|each| each.class.label());
        let class = if new == aged {
            format!("{new}, new and aged")
        } else {
            format!("{new} when new, {aged} when aged")
        };
        report.fact("Flicker by IEEE 1789", class);
    }
    let (lost, faded) = (outcome.lost_light, outcome.faded());
    let [decay, current, heat] = [lost.led_decay, lost.current, lost.temperature]
        .map(|share| crate::units::number::fixed(100.0 * share, 1));
    report.fact(
        format!("Light lost by {}", Unit::Life.show(faded.time)),
        format!("{decay} % to LED decay, {current} % to current, {heat} % to temperature"),
    );
}

/// Gives the warnings of one scenario that the coupled one does not have.
pub(super) fn scenario_warnings(report: &mut Report, case: &Case, coupled: &Case) {
    let shared = &coupled.outcome.life.warnings;
    for warning in &case.outcome.life.warnings {
        if shared.iter().all(|known| known.message() != warning.message()) {
            let scenario = format!("in the scenario `{}`", case.name());
            report.warn_all(Error::from(warning.clone()).context(scenario).into_diagnostics());
        }
    }
}

/// The models behind a lamp, for the page.
pub(super) fn sources(report: &mut Report, case: &Case) {
    let lamp = &case.outcome.lamp;
    report.source("Coupling", format!("Circuit, light and heat iterated at each age; {SUN_2017}"));
    for led in lamp.emitters.iter().map(|emitter| &emitter.led) {
        let voltage = match led.forward_voltage {
            None | Some(ForwardVoltage::Diode(_)) => "SPICE's diode and its temperature law".into(),
            Some(ForwardVoltage::Linear { .. }) => "Linear in current and temperature".into(),
            Some(ForwardVoltage::Empirical(_)) => format!("Reconstructed from {SUN_2017}"),
        };
        report.source("Forward voltage", voltage);
        if let Efficacy::Abc { .. } = led.efficacy {
            report.source("Current droop", format!("η = η0·b·I / (a + b·I + c·I²); {SUN_2017}"));
        }
    }
    for mechanism in &lamp.mechanisms {
        let law = match (&mechanism.kinetics, &mechanism.effect, mechanism.domain) {
            (Kinetics::Cycling(_), ..) => {
                "Rainflow cycles (ASTM E1049), Norris–Landzberg and Miner's rule"
            }
            (Kinetics::Lm80(_), ..) => "LM-80 data, interpolated by the TM-21 method",
            (_, Effect::Fade, _) => "exp(−∫β dt), with β by Arrhenius' law",
            (_, Effect::ColourShift, _) => "Δu′v′ grows at a rate by Arrhenius' law",
            (_, _, Domain::Thermal) => "A thermal resistance drifts at a rate by Arrhenius' law",
            (Kinetics::Law { rate, .. }, ..) if rate.is_by_doubling() => {
                "An electrolytic capacitor dries by the makers' doubling rule"
            }
            _ => "A value drifts at a rate by Arrhenius' law",
        };
        report.source(format!("Ageing: {}", mechanism.name), law);
    }
}
