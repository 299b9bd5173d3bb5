//! Design limits, and the requirements that they meet.

use super::{BULB, LOGNORMAL_RATE, PLAIN_LIFE, plain_lamp};
use crate::support::{Scratch, assert_close, json, number, run};

pub(super) fn assert_limit_meets_its_target(study: &str, key: &str, side: &str) {
    let limit = json(&["limit", study, "--vary", key, "--life", "25000h"]);
    assert_eq!(limit["side"], side);
    let run = json(&["run", study, "--set", limit["setting"].as_str().unwrap()]);
    let life = number(&run["scenarios"][0]["life_h"]);
    assert!((25_000.0..25_050.0).contains(&life), "{key} gives {life} h");
    assert_eq!(life, number(&limit["life_h"]));
}

#[test]
fn a_limit_fed_back_meets_its_target() {
    assert_limit_meets_its_target(BULB, "ambient.temperature", "highest");
    assert_limit_meets_its_target(BULB, "driver.current=100..400 mA", "highest");
    assert_limit_meets_its_target(BULB, "leds.decay.activation_energy", "lowest");
}

#[test]
fn limits_match_their_closed_forms() {
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, LOGNORMAL_RATE);
    let limit = |more: &[&str]| number(&json(&[&["limit", &study], more].concat())["value"]);
    let rate = limit(&["--vary", "leds.decay.rate", "--l70", "1000h"]);
    assert_close("rate", rate * 3600.0, 1e-5 * PLAIN_LIFE / 1000.0, 1e-3);
    // Each LED gives 105 lm.
    assert_eq!(limit(&["--vary", "leds.series", "--set", "requirements.min_flux=800 lm"]), 8.0);
    // At L70, 3.5 W go in and 21 % of the LEDs' 3.15 W leave as light.
    let hottest = ["--set", "requirements.max_junction_temperature=85 degC"];
    let resistance =
        limit(&[&["--vary", "thermal.model.links.1.resistance"], &hottest[..]].concat());
    assert_close("resistance", resistance, 60.0 / (3.5 - 0.21 * 3.15), 1e-3);
    let rate = limit(&["--vary", "leds.decay.rate", "--b10", "25000h", "--samples", "600"]);
    let b10_share = (-0.2 * 1.281_552_f64).exp();
    assert_close("rate for B10", rate * 3600.0, 1e-5 * PLAIN_LIFE * b10_share / 25_000.0, 0.04);
}

#[test]
fn a_key_that_cannot_decide_the_matter_has_no_limit() {
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, "");
    let search = |life| ["limit", &study, "--vary", "ambient.humidity", "--life", life];
    assert!(json(&search("30000h"))["value"].is_null());
    let outcome = run(&search("40000h"));
    assert!(outcome.code == Some(1) && outcome.stdout.contains("No ambient.humidity"));
}

#[test]
fn a_run_exits_with_1_for_each_requirement_that_it_misses() {
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, "");
    // The junction ends its life at 53.4 °C.
    for (key, met, missed) in [
        ("min_life", "35600 h", "35700 h"),
        ("min_l70", "35600 h", "35700 h"),
        ("min_flux", "314 lm", "316 lm"),
        ("max_junction_temperature", "53.5 degC", "53.3 degC"),
        ("max_driver_temperature", "53.5 degC", "53.3 degC"),
    ] {
        for (bound, code) in [(met, 0), (missed, 1)] {
            let outcome = run(&["run", &study, "--set", &format!("requirements.{key}={bound}")]);
            assert_eq!(outcome.code, Some(code), "{key} = {bound}: {}", outcome.stderr);
        }
    }
}
