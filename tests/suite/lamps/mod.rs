//! The parts of real lamps, and the limits that they must meet.

mod controllers;

use serde_json::Value;

use crate::support::{Scratch, json};

/// The steady state of a netlist with these cards.
#[track_caller]
fn steady(cards: &str) -> Value {
    let folder = Scratch::new();
    json(&["circuit", &folder.write("lamp.cir", format!("lamp\n{cards}\n")), "--steady"])
}
