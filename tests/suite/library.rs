//! The public Rust items, as a program that depends on the crate uses them.

use lampwear::{ErrorKind, Study};
use serde_json::json;

use crate::support::{self, assert_close, root};

const STREET_LIGHT: &str = "studies/street_light.toml";

#[test]
fn a_life_holds_what_the_command_prints_under_the_same_names() {
    let life = Study::open(root().join(STREET_LIGHT)).unwrap().run().unwrap();
    let printed = &support::json(&["run", STREET_LIGHT])["scenarios"][0];
    let last = life.steps.len() - 1;
    let step = life.steps[last];
    let (whole, mission, row) = (printed, &printed["mission"], &printed["steps"][last]);
    assert_eq!(whole["limited_by"], json!(life.limited_by));
    assert_eq!(whole["limiting_mechanism"], json!(life.limiting_mechanism));
    assert_eq!(whole["driver_failure_h"], json!(life.driver_failure_h));
    for (object, key, value) in [
        (whole, "l70_h", life.l70_h.unwrap()),
        (whole, "life_h", life.life_h.unwrap()),
        (mission, "l70_years", life.l70_years.unwrap()),
        (mission, "life_years", life.life_years.unwrap()),
        (row, "time_h", step.time_h),
        (row, "calendar_years", step.calendar_years.unwrap()),
        (row, "flux_lm", step.flux_lm),
        (row, "lumen_maintenance", step.lumen_maintenance),
        (row, "led_current_a", step.led_current_a),
        (row, "junction_k", step.junction_k),
        (row, "driver_k", step.driver_k),
        (row, "input_power_w", step.input_power_w),
        (row, "efficiency", step.efficiency),
    ] {
        assert_close(key, value, support::number(&object[key]), 1e-12);
    }
}

#[test]
fn a_study_names_its_scenarios_and_refuses_a_value_with_no_unit() {
    let study = Study::open(root().join(STREET_LIGHT)).unwrap();
    assert_eq!(study.name(), "Street light, dusk to dawn");
    assert_eq!(study.scenario_names().unwrap().last(), Some(&"undimmed"));
    let error = study.with("ambient.temperature", "25").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.diagnostics()[0].message().contains("no unit"), "{error}");
}
