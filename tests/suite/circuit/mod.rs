//! Netlists and the `circuit` command.

mod convergence;
mod dialects;
mod files;
mod limits;
mod meanings;
mod measurements;
mod ngspice;
mod parts;
mod results;

use serde_json::Value;

use crate::support::{Scratch, assert_close, json, number};

/// The JSON of `lampwear circuit` on a netlist, which is given a title line.
#[track_caller]
fn simulate(cards: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    let path = scratch.write("test.cir", format!("A test\n{cards}\n"));
    json(&[&["circuit", &path], flags].concat())
}

/// Holds each named entry of `object` to its value.
#[track_caller]
fn assert_entries(object: &Value, expected: &[(&str, f64)], tolerance: f64) {
    for &(name, value) in expected {
        assert!(object[name].is_number(), "{name} is missing from {object}");
        assert_close(name, number(&object[name]), value, tolerance);
    }
}

fn warnings(result: &Value) -> Vec<&str> {
    let all = result["warnings"].as_array().expect("a list of warnings");
    all.iter().filter_map(|warning| warning["message"].as_str()).collect()
}

fn codes(result: &Value) -> Vec<&str> {
    let all = result["warnings"].as_array().expect("a list of warnings");
    all.iter().filter_map(|warning| warning["code"].as_str()).collect()
}

/// The JSON of `lampwear circuit` on a file of `tests/cases/netlists`, which says why its answer is right.
#[track_caller]
fn case(name: &str, flags: &[&str]) -> Value {
    json(&[&["circuit", &format!("tests/cases/netlists/{name}")], flags].concat())
}
