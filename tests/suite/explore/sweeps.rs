//! Sweeps against single runs and closed forms.

use serde_json::json;

use super::{BULB, PLAIN_LIFE, plain_lamp};
use crate::support::{Scratch, assert_close, json, number};

/// Each of `varied` is a key, its values for `--vary`, and its SI unit.
pub(super) fn assert_points_equal_runs(study: &str, varied: [[&str; 3]; 2], count: usize) {
    let [first, second] = varied.map(|[key, values, _]| format!("{key}={values}"));
    let sweep = json(&["sweep", study, "--vary", &first, "--vary", &second]);
    assert_eq!(sweep["points"].as_array().unwrap().len(), count);
    for point in sweep["points"].as_array().unwrap() {
        let [first, second] =
            varied.map(|[key, _, unit]| format!("{key}={} {unit}", point["values"][key]));
        let run = json(&["run", study, "--set", &first, "--set", &second]);
        assert!(point["life_h"].is_number());
        for key in ["l70_h", "life_h", "limited_by"] {
            assert_eq!(point[key], run["scenarios"][0][key], "{key} at {first} and {second}");
        }
    }
}

#[test]
fn sweep_points_equal_single_runs() {
    let ambient = ["ambient.temperature", "10 degC..50 degC:3", "K"];
    assert_points_equal_runs(BULB, [ambient, ["driver.current", "300,350 mA", "A"]], 6);
}

#[test]
fn a_logarithmic_sweep_follows_the_closed_form_to_the_horizon() {
    let scratch = Scratch::new();
    let vary = "leds.decay.rate=1e-4..1e-6 /h:3:log";
    let points = &json(&["sweep", &plain_lamp(&scratch, ""), "--vary", vary])["points"];
    assert_close("first", number(&points[0]["l70_h"]), PLAIN_LIFE / 10.0, 1e-6);
    assert_close("second", number(&points[1]["l70_h"]), PLAIN_LIFE, 1e-6);
    assert!(points[2]["l70_h"].is_null() && points[2]["solved"] == true);
}

#[test]
fn words_counts_and_keys_left_out_can_be_swept() {
    let scratch = Scratch::new();
    let study = plain_lamp(&scratch, "");
    let varied = ["name=a,b", "leds.series=2..4:5", "simulation.step=1000,2000 h"];
    let sweep =
        json(&["sweep", &study, "--vary", varied[0], "--vary", varied[1], "--vary", varied[2]]);
    let points = sweep["points"].as_array().unwrap();
    assert_eq!(points.len(), 2 * 3 * 2);
    assert_eq!(
        points[11]["values"],
        json!({"name": "b", "leds.series": 4.0, "simulation.step": 7.2e6})
    );
    assert_close("light", number(&points[11]["flux_lm"]), 4.0 * 3.0 * 0.35 * 100.0, 1e-9);
}

#[test]
fn a_point_that_runs_away_is_kept_and_explained() {
    let scratch = Scratch::new();
    let vary = "thermal.model.links.1.resistance=10,1000 K/W";
    let sweep = json(&["sweep", &plain_lamp(&scratch, ""), "--vary", vary]);
    assert!(sweep["points"][0]["solved"] == true && sweep["points"][1]["solved"] == false);
    assert!(sweep["points"][1]["error"].as_str().unwrap().contains("thermal runaway"));
    assert!(sweep["warnings"][0]["message"].as_str().unwrap().contains("1000 K/W"));
}
