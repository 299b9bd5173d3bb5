//! Every shipped netlist, and a bench circuit for each kind of device, against ngspice.
//!
//! `ngspice_answers.json` holds what ngspice 39 prints for each file. The ignored tests run it
//! afresh, and hold both this program and the stored answers to what it prints.

use std::process::Command;

use serde_json::{Map, Value};

use super::warnings;
use crate::support::{assert_close, json, number, root};

const MEAN_TOLERANCE: f64 = 0.005;
/// For RMS values, extremes and times.
const OTHER_TOLERANCE: f64 = 0.01;

fn stored(path: &str) -> Map<String, Value> {
    let all: Value = serde_json::from_str(include_str!("ngspice_answers.json")).expect("JSON");
    all[path].as_object().unwrap_or_else(|| panic!("{path} has no stored answer")).clone()
}

fn live(path: &str) -> Map<String, Value> {
    let output = Command::new("ngspice").args(["-b", path]).current_dir(root()).output();
    let printed = String::from_utf8(output.expect("ngspice is installed").stdout).expect("text");
    let results = printed.lines().filter_map(|line| {
        let (name, rest) = line.split_once('=')?;
        let value: f64 = rest.split_whitespace().next()?.parse().ok()?;
        // Its own statistics, such as `Stack = 0 bytes`, start with a capital.
        name.starts_with(char::is_lowercase).then(|| (name.trim().to_owned(), value.into()))
    });
    results.collect()
}

fn assert_agrees(path: &str, measured: &Value, reference: &Map<String, Value>) {
    let netlist = std::fs::read_to_string(root().join(path)).expect("the netlist");
    assert_eq!(reference.len(), netlist.matches("\n.meas ").count(), "{path}: {reference:?}");
    for (name, expected) in reference {
        let is_mean =
            ["AVG", "FIND"].iter().any(|kind| netlist.contains(&format!(" {name} {kind} ")));
        let tolerance = if is_mean { MEAN_TOLERANCE } else { OTHER_TOLERANCE };
        assert_close(
            &format!("{path}: {name}"),
            number(&measured[name]),
            number(expected),
            tolerance,
        );
    }
}

fn assert_transient(path: &str, reference: &Map<String, Value>) {
    assert_agrees(path, &json(&["circuit", path])["measurements"], reference);
}

fn assert_steady(path: &str, reference: &Map<String, Value>) {
    let result = json(&["circuit", path, "--steady"]);
    assert_agrees(path, &result["measurements"], reference);
    let powers = result["power_w"].as_object().expect("powers").values().map(number);
    let imbalance = powers.sum::<f64>() / number(&result["input_power_w"]);
    assert!(imbalance.abs() < 1e-6, "{path}: the powers sum to {imbalance} of the input");
}

/// The tests of one file: each check against the stored answers, and all against a live run.
macro_rules! against_ngspice {
    ($folder:literal, $checks:tt, $live:tt, $($name:ident)*) => {
        $(against_ngspice!(@one $folder, $checks, $live, $name);)*
    };
    (@one $folder:literal, [$($test:ident: $check:ident),*], [$($live:ident)?], $name:ident) => {
        mod $name {
            const PATH: &str = concat!($folder, stringify!($name), ".cir");

            $(#[test]
            fn $test() {
                super::$check(PATH, &super::stored(PATH));
            })*

            $(#[test]
            #[ignore = "needs ngspice"]
            fn $live() {
                let reference = super::live(PATH);
                super::assert_agrees(PATH, &super::stored(PATH).into(), &reference);
                super::assert_transient(PATH, &reference);
                if PATH.starts_with("netlists") {
                    super::assert_steady(PATH, &reference);
                }
            })?
        }
    };
}

against_ngspice!(
    "netlists/",
    [transient: assert_transient, steady: assert_steady],
    [live],
    bipolar_buck boost capacitive_dropper charge_pump closed_loop_buck cuk flyback_clamp forward
    hysteretic_buck linear_regulator qr_flyback qr_rippling_bus resonant_half_bridge sepic
    subharmonic_buck vdmos_buck
);

// As written, these take ngspice minutes. The benchmarks run it on them at coarser steps.
against_ngspice!(
    "netlists/",
    [transient: assert_transient, steady: assert_steady],
    [],
    buck_boost_dc buck_boost_mains qr_buck two_channel
);

against_ngspice!(
    "tests/suite/circuit/bench_circuits/",
    [transient: assert_transient],
    [live],
    bipolars charges diodes mosfets sources
);

#[test]
fn the_ltspice_export_gives_the_answers_of_its_twin() {
    for flags in [&[][..], &["--steady"]] {
        let result = json(&[&["circuit", "netlists/buck_boost_ltspice.net"], flags].concat());
        let expected = [("vout", 40.816), ("iin", -0.2679), ("pin", 24.0 * 0.2679)];
        super::assert_entries(&result["measurements"], &expected, MEAN_TOLERANCE);
        assert_eq!(warnings(&result), [""; 0]);
    }
}

#[test]
fn a_period_with_no_clock_is_found() {
    for path in ["netlists/qr_buck.cir", "netlists/qr_flyback.cir", "netlists/hysteretic_buck.cir"]
    {
        let period = number(&json(&["circuit", path, "--steady"])["period_s"]);
        assert_close(path, period, number(&stored(path)["period"]), OTHER_TOLERANCE);
    }
}

#[test]
fn an_unstable_orbit_is_reported() {
    let result = json(&["circuit", "netlists/subharmonic_buck.cir", "--steady"]);
    assert!(warnings(&result).iter().any(|warning| warning.contains("unstable")), "{result}");
}
