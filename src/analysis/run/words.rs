//! A life in sentences.

use std::path::PathBuf;

use super::case::Case;
use crate::ageing::Stress;
use crate::cosim::{Cause, Effect, Kinetics, Lamp, Mechanism, Outcome, StopReason};
use crate::error::{Diagnostic, Error};
use crate::study::{COUPLED, UNCOUPLED};
use crate::units::display::Unit;

/// The cooling, in kelvin, whose effect the advice states.
const COOLING: f64 = 10.0;

/// An age in burning hours, and on a mission in calendar years too.
fn age(lamp: &Lamp, burning: f64) -> String {
    let hours = Unit::Life.show(burning);
    match lamp.calendar(burning) {
        Some(calendar) => format!("{hours} of burning ({})", Unit::Years.show(calendar)),
        None => hours,
    }
}

/// Why a lamp is followed no further.
pub(super) fn stop(outcome: &Outcome, reason: StopReason) -> String {
    match reason {
        StopReason::FarPastWearOut(index) => {
            format!("{} is far past its wear-out", outcome.lamp.mechanisms[index].name)
        }
        StopReason::Runaway => "the lamp runs away thermally".into(),
        StopReason::NoSolution => "the lamp has no operating point".into(),
    }
}

/// What has happened when a limit is reached, to follow "when".
pub(super) fn event(outcome: &Outcome, cause: Cause) -> String {
    let limits = &outcome.lamp.limits;
    let percent = |limit: Option<f64>| Unit::Percent.show(limit.unwrap_or_default());
    match cause {
        Cause::Fading => {
            format!("its light has faded to {}", percent(Some(limits.lumen_maintenance)))
        }
        Cause::L70 => "its light has faded to 70 %".into(),
        Cause::Lp(percent) => format!("its light has faded to {percent} %"),
        Cause::Svm => format!("its SVM has reached {}", limits.svm.unwrap_or_default()),
        Cause::PstLm => format!("its PstLM has reached {}", limits.pst_lm.unwrap_or_default()),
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
pub(crate) fn limit(outcome: &Outcome, cause: Cause) -> String {
    match cause {
        Cause::Fading => format!("L{:.0}", 100.0 * outcome.lamp.limits.lumen_maintenance),
        Cause::L70 => "L70".into(),
        Cause::Lp(percent) => format!("L{percent}"),
        Cause::Svm => "SVM".into(),
        Cause::PstLm => "PstLM".into(),
        Cause::ColourShift => "Colour shift".into(),
        Cause::CurrentDrift => "Current drift".into(),
        Cause::Flicker => "Flicker".into(),
        Cause::WearOut(index) => format!("{} worn out", outcome.lamp.mechanisms[index].name),
    }
}

pub(super) fn headline(case: &Case) -> String {
    let (outcome, life) = (&case.outcome, &case.outcome.life);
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
        format!("The lamp lasts {}, when {when}", age(&outcome.lamp, end.time))
    } else {
        return format!("The lamp is past a limit when new: {when}.");
    };
    let l70 = match life.l70 {
        Some(l70) if l70 == end.time => " (L70)".into(),
        Some(l70) => format!("; L70 is {}", age(&outcome.lamp, l70)),
        None => life.stopped.map_or(String::new(), |it| {
            let (after, why) = (Unit::Life.show(it.time), stop(outcome, it.reason));
            format!("; L70 is not known, since after {after} {why}")
        }),
    };
    let advice = outcome.culprit().map(|culprit| advice(outcome, culprit));
    let cap = case.cap().filter(|&cap| life.l70.unwrap_or(end.time) > cap).map(|cap| {
        format!(" The LM-80 tests support a claim of no more than {}.", Unit::Life.show(cap))
    });
    format!("{first}{l70}.{}{}", cap.unwrap_or_default(), advice.unwrap_or_default())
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
        Effect::Yellow => {
            ("Cooler optics".into(), "Optics that yellow less".into(), "their yellowing")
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

pub(super) fn comparison(cases: &[Case], main: &Case) -> String {
    let mut text = headline(main);
    if main.name() != COUPLED {
        return format!("Scenario `{}`: {text}", main.name());
    }
    let uncoupled = cases.iter().find(|case| case.name() == UNCOUPLED);
    if let Some([_, Some(error)]) = uncoupled.map(|case| case.differences(main)) {
        let side = if error > 0.0 { "long" } else { "short" };
        let size = Unit::Percent.show_to(error.abs(), 2);
        text +=
            &format!(" Held at its first temperatures, its life would come out {size} too {side}.");
    }
    text
}

/// Each kind of warning once, with the scenarios that have it unless all do. Its figures are those
/// of the `main` scenario, or else of the first.
pub(super) fn merged_warnings(cases: &[Case], main: &Case) -> Vec<Diagnostic> {
    let mut kinds: Vec<(&Diagnostic, Vec<&str>)> = Vec::new();
    for case in [main].into_iter().chain(cases.iter().filter(|it| it.name() != main.name())) {
        for warning in &case.outcome.life.warnings {
            let is_alike = |(known, names): &&mut (&Diagnostic, Vec<&str>)| {
                let place = |it: &Diagnostic| (it.path().map(PathBuf::from), it.line());
                known.code() == warning.code()
                    && place(known) == place(warning)
                    && !names.contains(&case.name())
            };
            match kinds.iter_mut().find(is_alike) {
                Some((_, names)) => names.push(case.name()),
                None => kinds.push((warning, vec![case.name()])),
            }
        }
    }
    let named = kinds.into_iter().flat_map(|(warning, names)| {
        let (error, first) = (Error::from(warning.clone()), names[0]);
        let error = match &names[1..] {
            _ if names.len() == cases.len() => error,
            [] => error.context(format!("in the scenario `{first}`")),
            rest => {
                error.context(format!("in the scenario `{first}`, as in `{}`", rest.join("`, `")))
            }
        };
        error.into_diagnostics()
    });
    named.collect()
}
