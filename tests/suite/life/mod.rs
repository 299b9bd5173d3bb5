//! `run` and `compare`.

mod closed_forms;
mod commands;
mod netlists;
mod references;
mod trust;

use serde_json::Value;

use crate::support::{Scratch, json, number};

/// Boltzmann's constant in eV/K.
pub const K: f64 = 8.617_333_262e-5;

/// Ten LEDs that take 10 W at 0.25 A and give 1,000 lm, of which 3 W is light.
const SIMPLE: &str = r#"format = 1
ambient.temperature = "300 K"
driver = { current = "0.25 A", efficiency = "80 %" }

[thermal.model]
nodes = { junction = {}, driver = {} }
links = [
    { between = ["junction", "ambient"], resistance = "8 K/W" },
    { between = ["driver", "ambient"], resistance = "20 K/W" },
]

[[leds]]
series = 10
forward_voltage = { law = "linear", voltage = "3.5 V", resistance = "2 ohm" }
efficacy = { law = "constant", value = "100 lm/W" }
radiant_power = "3 mW/lm"
"#;

/// The first scenario of a run of the study at `path`, with `settings` for `--set`.
#[track_caller]
pub fn run_file(path: &str, scenario: &str, settings: &[&str]) -> Value {
    let mut arguments = vec!["run", path, "--scenario", scenario];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    let mut result = json(&arguments);
    result["scenarios"][0]["warnings"] = result["warnings"].clone();
    result["scenarios"][0].take()
}

/// Runs [`SIMPLE`] with `rest` added to it.
#[track_caller]
fn run_simple(rest: &str, settings: &[&str]) -> Value {
    let scratch = Scratch::new();
    run_file(&scratch.write("lamp.toml", format!("{SIMPLE}{rest}")), "both", settings)
}

fn steps(scenario: &Value) -> &[Value] {
    scenario["steps"].as_array().expect("a list of steps")
}

#[track_caller]
fn step_at(scenario: &Value, hours: f64) -> &Value {
    let is_then = |step: &&Value| (number(&step["time_h"]) - hours).abs() < 1e-6;
    steps(scenario).iter().find(is_then).expect("a step at that age")
}

#[track_caller]
pub fn assert_warns(scenario: &Value, piece: &str) {
    let warnings = scenario["warnings"].to_string();
    assert!(warnings.contains(piece), "`{piece}` is missing from {warnings}");
}
