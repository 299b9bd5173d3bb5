//! The circuit solver, against closed forms, physical laws and its own plain transient.

mod closed_forms;
mod effort;
mod hard_cases;
mod laws;
mod macro_models;
mod trust;

use serde_json::Value;

use crate::support::{Scratch, json, number};

/// The JSON of `lampwear circuit` on a netlist, which is given a title line.
#[track_caller]
fn solve(cards: &str, flags: &[&str]) -> Value {
    let scratch = Scratch::new();
    json(&[&["circuit", &scratch.write("test.cir", format!("A test\n{cards}\n"))], flags].concat())
}

#[track_caller]
fn measured(result: &Value, name: &str) -> f64 {
    number(&result["measurements"][name])
}
