//! SVM, PstLM and the harmonic limits, on waveforms with known answers.

use std::f64::consts::SQRT_2;

use serde_json::Value;

use super::steady;
use crate::support::{assert_close, number, warning_codes};

/// An LED whose current is `law` of the nodes `a` and `b`, which `sources` drive.
fn light(sources: &str, law: &str) -> Value {
    steady(&format!(
        "{sources}\nB1 0 k I=0.1*({law})\nD1 k 0 LED\nR1 k 0 1G\n.model LED D(Ron=1 Vfwd=3)"
    ))
}

fn pulse(node: &str, low: f64, hertz: f64, duty: f64) -> String {
    let (period, edge) = (hertz.recip(), 1e-7);
    format!("V{node} {node} 0 PULSE({low} 1 0 {edge} {edge} {} {period})", duty * period - edge)
}

fn check(what: &str, found: &Value, expected: f64, tolerance: f64) {
    println!("{what}: {:+.3} %", 100.0 * (number(found) / expected - 1.0));
    assert_close(what, number(found), expected, tolerance);
}

#[test]
fn svm_is_that_of_the_fourier_series() {
    let sine = |hertz: f64| format!("Va a 0 SIN(0 1 {hertz})");
    for (sources, law, expected) in [
        (sine(100.0), "1+0.1*v(a)", 0.3902),
        (sine(120.0), "1+0.1*v(a)", 0.3627),
        (sine(100.0), "1+v(a)", 3.9021),
        (sine(50.0), "abs(v(a))", 2.6019),
        (sine(60.0), "abs(v(a))", 2.4186),
        (pulse("a", 0.0, 100.0, 0.5), "v(a)", 4.9704),
        (pulse("a", 0.0, 1000.0, 0.5), "v(a)", 1.3083),
        (pulse("a", 0.0, 400.0, 0.2), "v(a)", 3.1189),
        (pulse("a", 0.0, 1000.0, 0.1), "v(a)", 2.3521),
        ("Va a 0 PULSE(0.8 1.2 0 9.9998m 0.1u 0.1u 10m)".into(), "v(a)", 0.4998),
    ] {
        check(&format!("SVM of {law}, {sources}"), &light(&sources, law)["svm"], expected, 0.005);
    }
    assert_eq!(number(&light(&pulse("a", 0.0, 20e3, 0.5), "v(a)")["svm"]), 0.0);
}

#[test]
fn pst_lm_is_one_on_the_verification_waveforms() {
    for (hertz, percent) in
        [(0.325, 2.5386), (0.9167, 2.0473), (8.8, 0.6832), (13.5, 0.7780), (33.3, 2.0027)]
    {
        let sources = format!("Va a 0 SIN(0 1 100 0 0 90)\n{}", pulse("b", -1.0, hertz, 0.5));
        let found = light(&sources, &format!("(1-0.11*v(a))*(1+{percent}/200*v(b))"));
        check(&format!("PstLM at {hertz} Hz"), &found["pst_lm"], 1.0, 0.01);
        check("its SVM", &found["svm"], 0.11 / 0.25628, 0.005);
        let is_retimed = warning_codes(&found).contains(&"retimed_source");
        assert_eq!(is_retimed, hertz < 1.0, "{}", found["warnings"]);
    }
}

#[test]
fn pst_lm_of_a_sine_is_that_of_a_filter_run_in_time() {
    for (hertz, depth, expected) in
        [(8.8, 0.00315, 0.7116), (1.0, 0.01, 0.2665), (25.0, 0.01, 1.223), (50.0, 0.1, 0.824)]
    {
        let found = light(&format!("Va a 0 SIN(1 {depth} {hertz})"), "v(a)");
        check(&format!("PstLM of a sine at {hertz} Hz"), &found["pst_lm"], expected, 0.005);
    }
}

/// A load on 230 V that draws these harmonics: each an order, RMS amperes and a phase in degrees.
fn class_c(harmonics: &[(u32, f64, f64)]) -> Value {
    let sources = harmonics.iter().map(|(order, rms, phase)| {
        format!("\nI{order} l 0 SIN(0 {} {} 0 0 {phase})", SQRT_2 * rms, 50 * order)
    });
    steady(&format!("Vac l 0 SIN(0 325.27 50){}", sources.collect::<String>()))["class_c"].clone()
}

#[test]
fn a_rectifier_of_15_w_passes_by_its_waveform_and_only_if_that_is_early() {
    // The harmonics of a published test report, as a pulse that is centred `lead` before the crest.
    let pulse =
        |lead: f64| [(1, 0.0757, lead), (3, 0.0596, 180.0 + 3.0 * lead), (5, 0.0377, 5.0 * lead)];
    let early = class_c(&pulse(27.4));
    assert_eq!((&early["passed"], &early["rule"]), (&true.into(), &"waveform".into()));
    for (order, current, limit) in [(3, 0.0596, 0.0651), (5, 0.0377, 0.0462)] {
        let found = &early["harmonics"][order - 1];
        check("harmonic", &found["current_a"], current, 1e-3);
        check("its limit", &found["limit_a"], limit, 1e-3);
    }
    assert!((number(&early["peak_angle_deg"]) - 62.6).abs() < 0.5, "{early}");
    let late = class_c(&pulse(20.0));
    assert_eq!(late["passed"], false, "{late}");
}

#[test]
fn the_power_chooses_the_limits() {
    for (fundamental, order, share, rule, passed) in [
        (0.02, 3, 0.95, "below_5_w", true),
        (0.1, 3, 0.75, "per_watt", true),
        (0.1, 7, 0.28, "distortion", true),
        (0.2, 3, 0.26, "above_25_w", true),
        (0.2, 3, 0.28, "above_25_w", false),
        (0.2, 13, 0.04, "above_25_w", false),
        // Over its limit of 2 %, but under 5 mA.
        (0.2, 2, 0.024, "above_25_w", true),
    ] {
        let phase = if order % 4 == 3 { 180.0 } else { 0.0 };
        let found = class_c(&[(1, fundamental, 0.0), (order, share * fundamental, phase)]);
        assert_eq!((&found["rule"], &found["passed"]), (&rule.into(), &passed.into()), "{found}");
    }
}
