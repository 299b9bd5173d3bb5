//! The shipped lamps against SciPy and ngspice, and the identities that every life obeys.

use std::process::Command;

use serde_json::Value;

use super::{run_file, step_at, steps};
use crate::support::{assert_close, json, number, root};

const PAPER: &str = "studies/sun2017_bulb.toml";
const REFERENCE: &str = "studies/buck_boost_lamp.toml";

#[test]
fn the_papers_bulb_meets_an_independent_integration() {
    let result = json(&["compare", PAPER]);
    for (index, name, life, [current, junction, maintenance]) in [
        (0, "led", 22_314.0, [1.0, 364.5, 0.6652]),
        (1, "driver", 27_971.0, [0.9088, 344.9, 0.9189]),
        (2, "both", 19_878.0, [0.9029, 354.6, 0.6374]),
    ] {
        let scenario = &result["scenarios"][index];
        assert_eq!(scenario["name"], name);
        assert_close(name, number(&scenario["life_h"]), life, 1e-3);
        let step = step_at(scenario, 25_000.0);
        assert_close("current", number(&step["led_current_a"]) / 0.35, current, 2e-4);
        assert_close("junction", number(&step["junction_k"]), junction, 3e-4);
        assert_close("maintenance", number(&step["lumen_maintenance"]), maintenance, 1e-3);
    }
    let uncoupled = steps(&result["scenarios"][3]);
    assert!(uncoupled.iter().all(|step| step["junction_k"] == uncoupled[0]["junction_k"]));
}

/// The figures are those of `benches/ngspice_loop.py`.
#[test]
fn the_reference_lamp_meets_ngspice_from_10_to_55_celsius() {
    for (scenario, ambient, l70) in [
        ("both", 283.15, 38_135.0),
        ("both", 298.0, 22_979.0),
        ("led", 298.0, 25_915.0),
        ("both", 313.15, 13_255.0),
        ("both", 328.15, 7200.0),
    ] {
        let life = run_file(REFERENCE, scenario, &[&format!("ambient.temperature={ambient} K")]);
        assert_close(&format!("{scenario} at {ambient} K"), number(&life["l70_h"]), l70, 0.01);
    }
}

#[test]
#[ignore = "needs ngspice and Python, and takes 20 s"]
fn the_reference_lamp_meets_a_live_ngspice_loop() {
    let script = root().join("benches/ngspice_loop.py");
    let output = Command::new("python3").arg(script).args(["--ambient", "321"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let peer: Value = serde_json::from_slice(&output.stdout).unwrap();
    let life = run_file(REFERENCE, "both", &["ambient.temperature=321 K"]);
    assert_close("L70", number(&life["l70_h"]), number(&peer["l70_h"]), 0.01);
    for key in ["flux_lm", "led_current_a", "junction_k", "driver_k"] {
        assert_close(key, number(&steps(&life)[0][key]), number(&peer["first"][key]), 0.005);
    }
}

fn balanced_life(study: &str) -> Value {
    let life = run_file(study, "both", &[]);
    // These only point to other commands.
    let mut codes = crate::support::warning_codes(&life);
    codes.retain(|code| !["keys_not_used", "hazards_not_judged"].contains(code));
    assert_eq!(codes, [""; 0]);
    for step in steps(&life) {
        let [input, leds, loss, light, heat] =
            ["input_power_w", "led_power_w", "driver_loss_w", "radiant_power_w", "heat_out_w"]
                .map(|key| number(&step[key]));
        assert_close("electrical balance", leds + loss, input, 1e-3);
        assert_close("thermal balance", light + heat, leds + loss, 1e-5);
        assert!(number(&step["residual_k"]) < 0.1, "{step}");
    }
    life
}

fn assert_balanced_and_converged(study: &str) {
    let life = balanced_life(study);
    let tight = run_file(study, "both", &["simulation.tolerance_scale=0.1"]);
    for key in ["l70_h", "life_h"] {
        assert_close(key, number(&life[key]), number(&tight[key]), 1e-3);
    }
}

#[test]
fn the_papers_bulb_is_balanced_and_converged() {
    assert_balanced_and_converged(PAPER);
}

#[test]
fn the_reference_lamp_is_balanced_and_converged() {
    assert_balanced_and_converged(REFERENCE);
}

#[test]
fn the_quasi_resonant_bulb_is_balanced_and_converged() {
    assert_balanced_and_converged("studies/qr_bulb.toml");
}

#[test]
fn the_mains_bulb_is_balanced_and_its_flicker_deepens() {
    let life = balanced_life("studies/mains_bulb.toml");
    // It has no loss, but it ages.
    assert!(life["parts"].as_array().unwrap().iter().any(|part| part["name"] == "Cout"));
    assert_eq!(life["limited_by"], "lumen_maintenance");
    let flicker: Vec<f64> =
        steps(&life).iter().map(|step| number(&step["flicker_percent"])).collect();
    assert!(flicker[flicker.len() - 1] > flicker[0] + 2.0, "{flicker:?}");
}

#[test]
#[ignore = "slow: a mains-fed life at tight tolerances"]
fn the_mains_bulb_is_balanced_and_converged() {
    assert_balanced_and_converged("studies/mains_bulb.toml");
}

#[test]
fn the_circuit_is_tightened_when_its_error_would_stall_the_loop() {
    let settings = ["simulation.temperature_tolerance=0.002 K", "simulation.horizon=5000 h"];
    let life = run_file("studies/qr_bulb.toml", "both", &settings);
    assert!(steps(&life).iter().all(|step| number(&step["residual_k"]) < 0.002));
}

#[test]
fn the_reference_lamps_whole_life_takes_few_circuit_solves() {
    assert!(number(&run_file(REFERENCE, "both", &[])["driver_solves"]) <= 15.0);
}
