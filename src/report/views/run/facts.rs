//! A life in labelled values, and the models behind it.

use crate::analysis::Life;
use crate::analysis::run::Case;
use crate::analysis::run::words::limit;
use crate::cosim::{Cause, Domain, Effect, Kinetics, Source, Step};
use crate::led::{Efficacy, ForwardVoltage};
use crate::report::{Report, Unit};
use crate::study::COUPLED;
use crate::units::number::counted;

const SUN_2017: &str = "Sun et al. 2017, doi:10.1016/j.ress.2017.01.017";
pub(super) const SECOND_OPINION: &str = "Dormand–Prince 5(4) from ode_solvers, every circuit \
    solved in full at a tenth of the tolerances, and a transient of the new lamp from switch-on";

pub(super) fn of_life(report: &mut Report, case: &Case, result: &Life) {
    let (outcome, life) = (&case.outcome, &case.outcome.life);
    if case.name() != COUPLED {
        report.fact("Scenario", case.name());
    }
    let followed = life.stopped.map_or(life.last().time, |stop| stop.time);
    for &cause in &life.causes {
        let label = limit(outcome, cause);
        match life.events.iter().find(|event| event.cause == cause) {
            Some(event) => {
                let is_fading = matches!(cause, Cause::Fading | Cause::L70 | Cause::Lp(_));
                let is_past = is_fading && case.cap().is_some_and(|cap| event.time > cap);
                let mark = if is_past { ", past the TM-21 cap" } else { "" };
                report.fact(label, Unit::Life.show(event.time) + mark);
            }
            None => report.fact(label, format!("not by {}", Unit::Life.show(followed))),
        }
    }
    if let Some(stop) = &result.stopped {
        report.fact("Followed no further", &stop.description);
    }
    for (mechanism, plain) in case.plain_lives() {
        let stress = outcome.lamp.stress(mechanism.site, &life.new.point);
        let (heat, current) =
            (Unit::Temperature.show(stress.temperature), Unit::Si("A").show(stress.current));
        let label = format!("Plain TM-21 at {heat}, {current}");
        report.fact(label, plain.map_or("outside the tests".into(), |plain| plain.reported));
    }
    let class = |step: &Step| Some(step.point.electrical.quality.as_ref()?.flicker.class.label());
    if let Some(new) = class(&life.new).filter(|_| super::tables::is_line_fed(outcome)) {
        let aged = class(outcome.aged()).unwrap_or(new);
        let class = if new == aged {
            format!("{new}, new and aged")
        } else {
            format!("{new} when new, {aged} when aged")
        };
        report.fact("Flicker by IEEE 1789", class);
    }
    compliance(report, case);
    let (lost, faded) = (outcome.lost_light, outcome.faded());
    let [decay, current, heat, optics] =
        [lost.led_decay, lost.current, lost.temperature, lost.optics]
            .map(|share| crate::units::number::fixed(100.0 * share, 1));
    let optics = if outcome.lamp.optics.is_empty() {
        String::new()
    } else {
        format!(", {optics} % to the optics")
    };
    report.fact(
        format!("Light lost by {}", Unit::Life.show(faded.time)),
        format!("{decay} % to LED decay, {current} % to current, {heat} % to temperature{optics}"),
    );
    of_surface(report, std::slice::from_ref(result));
}

/// The figures that regulations limit, new and aged.
fn compliance(report: &mut Report, case: &Case) {
    let outcome = &case.outcome;
    let steps = [&outcome.life.new, outcome.aged()];
    let [Some(new), Some(aged)] = steps.map(|step| step.point.electrical.quality.as_ref()) else {
        return;
    };
    if new.has_slow_source {
        let (new, aged) = (new.visibility, aged.visibility);
        for (label, new, aged) in [("SVM", new.svm, aged.svm), ("PstLM", new.pst_lm, aged.pst_lm)] {
            report.fact(format!("{label}, new and aged"), format!("{new:.2} and {aged:.2}"));
        }
        report.source("SVM and PstLM", "CIE TN 006 and IEC TR 61547-1, from open implementations");
    }
    if let Some((new, aged)) = new.class_c_usage.zip(aged.class_c_usage) {
        let verdict = if new.max(aged) <= 1.0 { "passes" } else { "fails" };
        let [new, aged] = [new, aged].map(|usage| Unit::Percent.show(usage));
        let usage = format!("{verdict}, at {new} of the limits when new and {aged} when aged");
        report.fact("Harmonics by class C", usage);
        report.source("Harmonic limits", "IEC 61000-3-2, from summaries and not from its text");
    }
}

/// Says how the circuit was interpolated, if it was.
pub(super) fn of_surface(report: &mut Report, lives: &[Life]) {
    let each = || lives.iter().filter_map(|life| life.surface);
    let Some(worst) = each().max_by(|a, b| a.max_relative_error.total_cmp(&b.max_relative_error))
    else {
        return;
    };
    let solves = counted(each().map(|it| it.full_solves).max().unwrap_or(0), "full solve");
    let solves = if lives.len() > 1 { format!("up to {solves} a life") } else { solves };
    let share = Unit::Percent.show_to(worst.max_relative_error, 1);
    let kelvin = Unit::Plain("K").show_to(worst.max_temperature_error_k, 1);
    report.fact("Reduced driver model", format!("{solves}; estimated error {share} or {kelvin}"));
    report.source(
        "Reduced driver model",
        "Gaussian-process interpolation between full solves, cross-validated against each",
    );
}

/// The models behind a lamp, for the page.
pub(super) fn sources(report: &mut Report, case: &Case) {
    let lamp = &case.outcome.lamp;
    report.source("Coupling", format!("Circuit, light and heat iterated at each age; {SUN_2017}"));
    if lamp.plug_ins.driver.is_some() {
        report.source("Driver", "A plug-in model");
    }
    if lamp.plug_ins.thermal.is_some() {
        report.source(
            "Thermal model",
            "A plug-in model; the network among the inputs only names its nodes",
        );
    }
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
    if matches!(&lamp.source, Source::Netlist(source) if !source.passives.cores.is_empty()) {
        report.source("Core loss", "The improved generalised Steinmetz equation (iGSE)");
    }
    for mechanism in &lamp.mechanisms {
        let law = match (&mechanism.kinetics, &mechanism.effect, mechanism.domain) {
            (Kinetics::Cycling(_), ..) => {
                "Rainflow cycles (ASTM E1049), Norris–Landzberg and Miner's rule"
            }
            (Kinetics::Custom(_), ..) => "A plug-in law",
            (Kinetics::Lm80(_), ..) => "LM-80 data, interpolated by the TM-21 method",
            (Kinetics::Electrolytic(_), ..) => {
                "An electrolytic capacitor dries by the makers' doubling rule"
            }
            (Kinetics::LifeCurve(_), ..) => "The maker's curve of life against temperature",
            (Kinetics::Law { .. }, Effect::Fade | Effect::Yellow, _) => {
                "exp(−∫β dt), with β by Arrhenius' law"
            }
            (Kinetics::Law { .. }, Effect::ColourShift, _) => {
                "Δu′v′ grows at a rate by Arrhenius' law"
            }
            (Kinetics::Law { .. }, Effect::Drift { .. }, Domain::Thermal) => {
                "A thermal resistance drifts at a rate by Arrhenius' law"
            }
            (Kinetics::Law { .. }, Effect::Drift { .. }, _) => {
                "A value drifts at a rate by Arrhenius' law"
            }
        };
        report.source(format!("Ageing: {}", mechanism.name), law);
    }
}
