//! The frozen files of format 1 open and keep their answers, and newer formats are refused.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, assert_close, json, number, refused, root};

/// ln(1/0.7): the decay state at L70.
const FADED: f64 = 0.356_674_943_938_732_4;
const NEWER: [&str; 2] = ["format 2 is newer", "install a later release"];

fn frozen(name: &str) -> String {
    format!("tests/format_1/{name}")
}

fn text_of(name: &str) -> String {
    fs::read_to_string(root().join(frozen(name))).expect("a frozen file")
}

#[test]
fn the_study_and_its_block_give_their_closed_forms() {
    let study = frozen("study.toml");
    let compared = json(&["compare", &study]);
    let scenario = |name: &str| {
        let mut all = compared["scenarios"].as_array().unwrap().iter();
        all.find(|scenario| scenario["name"] == name).expect("the scenario")
    };
    let (both, new) = (scenario("both"), &scenario("both")["steps"][0]);
    assert_close("light", number(&new["flux_lm"]), 1000.0, 1e-6);
    assert_close("junction", number(&new["junction_k"]), 300.0 + 7.0 * 8.0, 1e-4);
    assert_close("L70", number(&both["l70_h"]), FADED / 1e-5, 1e-3);
    assert_close("years", number(&both["mission"]["l70_years"]), FADED / 1e-5 / 4380.0, 1e-3);
    assert_close("fast L70", number(&scenario("fast")["l70_h"]), FADED / 2e-5, 1e-3);
    let survival = &json(&["reliability", &study])["cases"][0]["survival"];
    // The tolerance on the decay rate lets 0.191 % fade, and lamps are drawn in steps of 0.1 %.
    assert_close("survival", number(survival), 0.998_09 * (-5e-6_f64 * 20_000.0).exp(), 5e-4);
    let sudden = json(&["reliability", &study, "--set", "reliability.causes=['sudden']"]);
    assert_close("sudden", number(&sudden["cases"][0]["survival"]), (-0.1_f64).exp(), 1e-6);
}

#[test]
fn the_study_with_a_netlist_lasts_as_long_as_with_ngspice() {
    let result = json(&["run", &frozen("netlist_study.toml")]);
    assert_close("L70", number(&result["scenarios"][0]["l70_h"]), 22_979.0, 0.01);
}

#[test]
fn the_thermal_model_gives_its_closed_form() {
    let result = json(&["thermal", "solve", &frozen("thermal.toml")]);
    for (node, kelvin) in [("junction", 340.0), ("board", 325.0), ("driver", 320.0)] {
        assert_close(node, number(&result["temperature_k"][node]), kelvin, 1e-9);
    }
}

#[test]
fn the_block_that_lm80_wrote_decays_as_its_synthetic_leds_do() {
    let scratch = Scratch::new();
    for name in ["decay.toml", "decay_data.csv", "thermal.toml", "block.toml"] {
        scratch.write(name, text_of(name));
    }
    let study = r#"format = 1
        ambient.temperature = "50 degC"
        driver = { current = "350 mA", efficiency = "80 %" }
        leds = [{ include = ["block.toml", "decay.toml"], series = 7 }]
        thermal.model = "thermal.toml""#;
    let result = json(&["run", &scratch.write("lamp.toml", study)]);
    let plain = &result["scenarios"][0]["tm21"][0];
    let heating = 0.35 / 8.617_333e-5 * (1.0 / 358.15 - 1.0 / number(&plain["case_k"]));
    // The mean rate of twenty units scatters by 2.7 %.
    assert_close("L70", number(&plain["lp_h"]), FADED / (6e-6 * heating.exp()), 0.06);
}

/// Each key of `stored` is in `now` with the same kind of value. A list is judged by its first item.
fn assert_keys_kept(place: &str, stored: &Value, now: &Value) {
    let kind = std::mem::discriminant::<Value>;
    assert_eq!(kind(stored), kind(now), "{place} was {stored}, and is {now}");
    match stored {
        Value::Object(keys) => {
            for (key, value) in keys {
                let kept = now.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
                assert_keys_kept(&format!("{place}.{key}"), value, kept);
            }
        }
        Value::Array(items) if !items.is_empty() => assert_keys_kept(place, &items[0], &now[0]),
        _ => {}
    }
}

#[test]
fn the_result_opens_and_a_new_one_has_its_keys_and_its_life() {
    assert_eq!(json(&["check", &frozen("result.json")])["files"][0]["kind"], "result");
    let stored: Value = serde_json::from_str(&text_of("result.json")).unwrap();
    let now = json(&["run", &frozen("study.toml")]);
    assert_keys_kept("result", &stored, &now);
    let life = |result: &Value| number(&result["scenarios"][0]["life_h"]);
    assert_close("life", life(&now), life(&stored), 1e-3);
}

#[test]
fn the_shards_merge_and_each_lamp_keeps_the_rate_that_gave_its_life() {
    let scratch = Scratch::new();
    let lot =
        json(&["merge", &frozen("shard-1"), &frozen("shard-2"), "--out", &scratch.path("lot")]);
    assert_eq!(lot["samples"], 20);
    assert_close("B50", number(&lot["b50_h"]), 34_462.4, 1e-5);
    let mut samples = csv::Reader::from_path(scratch.path("lot/samples.csv")).unwrap();
    let names = samples.headers().unwrap().clone();
    let column = |name: &str| names.iter().position(|own| own.starts_with(name)).expect("a column");
    let (life, rate) = (column("life_h"), column("leds.decay.rate"));
    let lamps: Vec<_> = samples.records().map(Result::unwrap).collect();
    assert_eq!(lamps.len(), 20);
    for lamp in lamps {
        let [hours, per_second] = [life, rate].map(|at| lamp[at].parse::<f64>().unwrap());
        assert_close("decay at the end", 3600.0 * hours * per_second, FADED, 1e-3);
    }
}

#[test]
fn a_newer_study_block_thermal_model_or_result_is_refused() {
    let files = ["study.toml", "block.toml", "thermal.toml"];
    let scratch = Scratch::new();
    for newer in files {
        for name in files {
            let format = if name == newer { "format = 2" } else { "format = 1" };
            scratch.write(name, text_of(name).replace("format = 1", format));
        }
        refused(&["run", &scratch.path("study.toml")], 2, &[newer, NEWER[0], NEWER[1]]);
    }
    let result = text_of("result.json").replace("\"format\": 1", "\"format\": 2");
    refused(&["check", &scratch.write("result.json", result)], 2, &NEWER);
}

#[test]
fn a_newer_journal_is_refused_and_kept() {
    let plan = r#"{"format":2}"#;
    let fnv_1a = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let line = format!("{:016x} {plan}\n", plan.bytes().fold(0xcbf2_9ce4_8422_2325, fnv_1a));
    let scratch = Scratch::new();
    let (journal, folder) = (scratch.write("lot/samples.journal", &line), scratch.path("lot"));
    refused(&["merge", &folder], 2, &NEWER);
    refused(&["check", &journal], 2, &NEWER);
    refused(&["montecarlo", &frozen("study.toml"), "--samples", "2", "--out", &folder], 2, &NEWER);
    assert_eq!(fs::read_to_string(journal).unwrap(), line);
}
