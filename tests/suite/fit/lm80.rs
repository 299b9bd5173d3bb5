//! TM-21 against a public calculator, a published table and closed forms.

use serde_json::Value;

use super::{LUMEN, means, rows, warns};
use crate::support::{Scratch, assert_close, json, number, public_file, refused};

fn project(table: &str, flags: &[&str]) -> Value {
    json(&[&["lm80", &Scratch::new().write("lm80.csv", table)], flags].concat())
}

#[track_caller]
fn assert_projection(result: &Value, alpha: f64, b: f64, life: f64) {
    assert_close("α", number(&result["alpha_per_h"]), alpha, 1e-6);
    assert_close("B", number(&result["b"]), b, 1e-6);
    assert_close("life", number(&result["lp_h"]), life, 1e-4);
}

#[test]
fn the_published_table_gives_its_rate_and_passes_the_cap() {
    for edition in ["2021", "2011"] {
        let result = json(&["lm80", LUMEN, "--edition", edition]);
        assert_projection(&result["conditions"][0], 2.905649e-6, 0.994342, 120_799.0);
        assert_eq!(result["conditions"][0]["reported"], "L70(6k) > 36,174 h");
        assert!(result["in_situ"].is_null());
    }
}

#[test]
#[ignore = "needs the public data"]
fn in_situ_lives_match_the_public_calculator() {
    let file = public_file("lm80_means.csv");
    let at = |percent, temperature, current| {
        ["lm80", &file, "--percent", percent, "--temperature", temperature, "--current", current]
    };
    for (temperature, current, alpha, b, life) in [
        ("117 degC", "700 mA", 3.060792e-6, 0.976576, 26_679.0),
        ("95 degC", "850 mA", 2.747728e-6, 0.984279, 32_578.0),
        ("70 degC", "450 mA", 2e-6, 0.996594, 50_974.0),
    ] {
        assert_projection(&json(&at("90", temperature, current))["in_situ"], alpha, b, life);
    }
    let l80 = &json(&at("80", "117 degC", "700 mA"))["in_situ"];
    assert_close("L80", number(&l80["lp_h"]), 65_160.0, 1e-4);
    assert_eq!(l80["reported"], "L80(10k) > 60,000 h");
    refused(&at("90", "125 degC", "700 mA"), 2, &["highest tested case temperature, 120.9 °C"]);
    refused(&at("90", "115 degC", "900 mA"), 2, &["test at 120.9 °C and 1050 mA"]);
    refused(&at("90", "95 degC", "1100 mA"), 2, &["highest tested current, 1050 mA"]);
}

#[test]
#[ignore = "needs the public data"]
fn light_that_is_gone_before_the_window_gives_the_observed_crossing() {
    let file = public_file("smrd_luminosity.csv");
    let result = json(&["lm80", &file, "--temperature", "100 degC"]);
    let life = |result: &Value| number(&result["lp_h"]);
    let [_, warm, hot] = rows(&result["conditions"]) else { panic!("three temperatures") };
    // The means pass 70 % between these two readings.
    assert!((1008.0..1344.0).contains(&life(hot)) && hot["observed"] == true);
    assert!((life(hot)..life(warm)).contains(&life(&result["in_situ"])));
    let fitted = json(&["fit", "lumen", &file]);
    assert!(rows(&fitted["lives"]).iter().all(|model| number(&model["b50_h"]) > 1000.0));
}

#[test]
fn an_early_crossing_is_read_between_its_two_readings() {
    let light =
        |hours: f64| if hours < 1500.0 { 0.8 } else { 0.6 * (-1e-5 * (hours - 2000.0)).exp() };
    let result = project(&means(&[(105.0, 700.0, 20, 10_000, &light)]), &[]);
    assert_close("life", number(&result["conditions"][0]["lp_h"]), 1500.0, 1e-9);
}

#[test]
fn rising_light_follows_each_edition_s_rule() {
    let table = means(&[(55.0, 350.0, 20, 6000, &|hours| 1.0 + 2e-6 * hours)]);
    let b = 1.012 * 0.012f64.exp();
    assert_projection(&project(&table, &[])["conditions"][0], 2e-6, b, (b / 0.7).ln() / 2e-6);
    let old = &project(&table, &["--edition", "2011"])["conditions"][0];
    assert!(old["lp_h"].is_null() && number(&old["alpha_per_h"]) < 0.0);
    assert_eq!(old["reported"], "L70(6k) > 36,000 h");
}

#[test]
fn the_units_and_the_duration_set_the_cap_or_make_the_data_invalid() {
    for (units, duration, reported, warning) in [
        (20, 6000, "L70(6k) = 35,700 h", ""),
        (19, 6000, "L70(6k) > 33,000 h", ""),
        (9, 6000, "L70(6k): invalid data, not reportable", "too few units"),
        (20, 5000, "L70(5k): invalid data, not reportable", "too short"),
    ] {
        let result =
            project(&means(&[(85.0, 350.0, units, duration, &|t| (-1e-5 * t).exp())]), &[]);
        assert_eq!(result["conditions"][0]["reported"], reported);
        assert_eq!(warns(&result, warning), !warning.is_empty());
    }
}

#[test]
fn only_the_window_is_fitted() {
    for (duration, opens) in [(6000, 1000.0), (10_000, 5000.0), (15_000, 7000.0)] {
        let light = |hours: f64| if hours < opens { 0.999 } else { 0.98 * (-5e-6 * hours).exp() };
        let test = &project(&means(&[(85.0, 350.0, 20, duration, &light)]), &[])["conditions"][0];
        assert_projection(test, 5e-6, 0.98, 1.4f64.ln() / 5e-6);
        assert_eq!(test["fitted_from_h"], opens);
    }
}

#[test]
fn the_editions_interpolate_differently() {
    let curve = |b: f64, alpha: f64| move |hours: f64| b * (-alpha * hours).exp();
    let table = means(&[
        (55.0, 350.0, 20, 6000, &curve(0.99, 3e-6)),
        (55.0, 700.0, 20, 6000, &curve(0.99, 5e-6)),
        (105.0, 350.0, 20, 6000, &curve(0.95, 12e-6)),
        (105.0, 700.0, 12, 6000, &curve(0.95, 20e-6)),
    ]);
    let heat = 4f64.powf((1.0 / 328.15 - 1.0 / 353.15) / (1.0 / 328.15 - 1.0 / 378.15));
    let place = ["--temperature", "80 degC", "--current", "525 mA"];
    for (edition, alpha, b) in
        [("2021", 4e-6 * heat, 0.97), ("2011", 5e-6 * heat, 0.9405f64.sqrt())]
    {
        let result = project(&table, &[&place[..], &["--edition", edition]].concat());
        assert_projection(&result["in_situ"], alpha, b, (b / 0.7).ln() / alpha);
        assert_eq!(result["in_situ"]["cap_h"], 33_000.0);
    }
    let scratch = Scratch::new();
    let file = scratch.write("lm80.csv", table);
    refused(&[&["lm80", &file, "--package-power", "0.5 W"], &place[..]].concat(), 2, &["1.5:1"]);
    refused(&["lm80", &file, "--temperature", "80 degC"], 2, &["--current"]);
}
