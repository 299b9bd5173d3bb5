//! Each device against its closed form, and against ngspice where that has it.

mod cases;
mod delays;
mod forms;
mod memory;
mod ngspice;
mod special;

use serde_json::Value;

use crate::support::{Scratch, json, number, refused};

/// The results of a netlist that is given without its title.
#[track_caller]
fn solve(cards: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    let path = scratch.write("test.cir", format!("title\n{cards}\n"));
    json(&[&["circuit", path.as_str()], flags].concat())
}

/// Holds each measurement, or node voltage of an `.op`, to a share of its right value.
#[track_caller]
fn assert_results(result: &Value, right: &[(&str, f64)], tolerance: f64) {
    for &(name, expected) in right {
        let got = result["measurements"].get(name).unwrap_or(&result["voltage_v"][name]);
        let allowed = tolerance * if expected == 0.0 { 1e-3 } else { expected.abs() };
        assert!((number(got) - expected).abs() <= allowed, "{name} is {got}, not {expected}");
    }
}

#[track_caller]
fn check(cards: &str, right: &[(&str, f64)], tolerance: f64) {
    assert_results(&solve(cards, &[]), right, tolerance);
}

/// The steady state must also repeat exactly, with no warning.
#[track_caller]
fn check_steady(cards: &str, right: &[(&str, f64)], tolerance: f64) -> Value {
    let result = solve(cards, &["--steady"]);
    assert_eq!(result["warnings"], Value::Array(Vec::new()));
    assert_results(&result, right, tolerance);
    result
}

#[track_caller]
fn rejects(cards: &str, pieces: &[&str]) {
    let scratch = Scratch::new();
    refused(&["circuit", &scratch.write("test.cir", format!("title\n{cards}\n.op\n"))], 2, pieces);
}
