//! Scenarios, includes, placeholders and the files of `--out`.

use std::fs;

use super::{SIMPLE, assert_warns, run_file, run_simple};
use crate::support::{Scratch, assert_close, json, number, run};

const DECAY: &str =
    "decay = { law = \"exponential\", rate = \"1e-5 /h\", activation_energy = \"0 eV\" }";

fn l70(rate: f64) -> f64 {
    -(0.7f64.ln()) / rate
}

#[test]
fn own_scenarios_switch_mechanisms_and_override_values() {
    let rest = r#"
[[ageing]]
name = "sag"
part = "driver"
law = "linear_drift"
rate = "-1e-5 /h"
activation_energy = "0 eV"
[[scenarios]]
name = "steady"
without = ["sag"]
[[scenarios]]
name = "poor LEDs"
only = ["decay"]
set = { leds.decay.rate = "4e-5 /h" }
"#;
    let scratch = Scratch::new();
    let study = scratch.write("lamp.toml", format!("{SIMPLE}{DECAY}{rest}"));
    let result = json(&["compare", &study, "--out", &scratch.path("out")]);
    let [_, _, both, _, steady, poor] = result["scenarios"].as_array().unwrap().as_slice() else {
        panic!("six scenarios are expected");
    };
    assert_close("both", number(&both["life_h"]), 1e4, 1e-6);
    assert_close("steady", number(&steady["life_h"]), l70(1e-5), 1e-6);
    assert_close("poor", number(&poor["life_h"]), l70(4e-5), 1e-6);
    assert_close("difference", number(&poor["life_difference"]), l70(4e-5) / 1e4 - 1.0, 1e-4);
    let steps = fs::read_to_string(scratch.path("out/steps_6_poor_LEDs.csv")).unwrap();
    assert!(steps.starts_with("time_h,flux_lm,lumen_maintenance,led_current_a,junction_k"));
}

#[test]
fn a_fitted_block_is_included_unchanged() {
    let scratch = Scratch::new();
    scratch.write("fits/decay.toml", format!("format = 1\n{DECAY}"));
    let study = scratch.write("lamp.toml", format!("{SIMPLE}include = \"fits/decay.toml\""));
    assert_close("L70", number(&run_file(&study, "both", &[])["l70_h"]), l70(1e-5), 1e-6);
}

#[test]
fn a_placeholder_warns_until_it_is_replaced() {
    let marked = format!("{DECAY} # Placeholder: take it from the LM-80 report");
    assert_warns(&run_simple(&marked, &[]), "placeholders, not on your lamp: leds.decay");
    assert_eq!(run_simple(DECAY, &[])["warnings"], serde_json::json!([]));
    let marked = format!("thermal_resistance = \"5 K/W\" # placeholder\n{DECAY}");
    let replaced = run_simple(&marked, &["leds.thermal_resistance=6 K/W"]);
    assert_eq!(replaced["warnings"], serde_json::json!([]));
}

#[test]
fn a_law_outside_its_range_warns() {
    let ranged = DECAY.replace(" }", ", valid_temperature = [\"25 degC\", \"85 degC\"] }");
    assert_warns(&run_simple(&ranged, &[]), "holds from 25 °C to 85 °C, but is used at 90");
}

#[test]
fn the_trace_shows_each_pass_on_standard_error() {
    let outcome = run(&["run", "studies/sun2017_bulb.toml", "-v", "--json"]);
    assert!(outcome.stderr.contains("step{time_h=5000") && outcome.stderr.contains("residual_k="));
    serde_json::from_str::<serde_json::Value>(&outcome.stdout).unwrap();
}

#[test]
fn an_lm80_report_is_the_decay_law_at_the_case_node() {
    // Synthetic: B = 0.98, and α doubles from 4e-6 /h at 55 °C to 8e-6 /h at 105 °C.
    let mut table = String::from("case temperature (degC),time (h),lumen maintenance (%)\n");
    for (celsius, alpha) in [(55, 4e-6), (105, 8e-6)] {
        for hours in (1000..=6000).step_by(1000) {
            table += &format!("{celsius},{hours},{}\n", 98.0 * (-alpha * f64::from(hours)).exp());
        }
    }
    let scratch = Scratch::new();
    scratch.write("lm80.csv", table);
    let decay = "thermal_resistance = \"20 K/W\"\n\
        decay = { law = \"lm80\", data = \"lm80.csv\", node = \"junction\", test_units = 20 }";
    let study = scratch.write("lamp.toml", format!("{SIMPLE}{decay}"));
    let share = (1.0 / 356.0 - 1.0 / 328.15) / (1.0 / 378.15 - 1.0 / 328.15);
    let plain = (0.98f64 / 0.7).ln() / (4e-6 * 2f64.powf(share));
    assert_close("held", number(&run_file(&study, "uncoupled", &[])["l70_h"]), plain, 1e-5);
    let coupled = run_file(&study, "both", &[]);
    assert_close("TM-21", number(&coupled["tm21"][0]["lp_h"]), plain, 1e-5);
    assert!((0.9..0.97).contains(&(number(&coupled["l70_h"]) / plain)));
    assert_eq!(coupled["tm21"][0]["past_cap"], true);
    assert_warns(&coupled, "past 36,000 h, the cap");
    assert_warns(&run_file(&study, "both", &["ambient.temperature=60 degC"]), "are extrapolated");
}
