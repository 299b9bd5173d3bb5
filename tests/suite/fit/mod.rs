//! `lm80` and the `fit` commands.

mod blocks;
mod drift;
mod layouts;
mod led;
mod lm80;
mod lumen;
mod uncertainty;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::number;

const LUMEN: &str = "data/white_led_lumen.csv";
const COLOUR: &str = "data/white_led_colour_shift.csv";
const SYNTHETIC_LM80: &str = "data/synthetic_lm80.csv";
const SYNTHETIC_LED: &str = "data/synthetic_led.csv";

#[track_caller]
fn rows(list: &Value) -> &[Value] {
    list.as_array().expect("a list")
}

/// The first row of `parameters` for this model and name.
#[track_caller]
fn parameter<'a>(result: &'a Value, model: &str, name: &str) -> &'a Value {
    let found =
        rows(&result["parameters"]).iter().find(|p| p["model"] == model && p["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} of {model}"))
}

#[track_caller]
fn assert_covers(parameter: &Value, truth: f64) {
    let interval = number(&parameter["low"])..=number(&parameter["high"]);
    assert!(interval.contains(&truth), "{truth} is outside {parameter}");
}

fn warns(result: &Value, piece: &str) -> bool {
    rows(&result["warnings"]).iter().any(|warning| warning["message"].to_string().contains(piece))
}

/// A long table of means: each test is its °C, mA, units, hours, and light against hours.
fn means(tests: &[(f64, f64, u32, u32, Light<'_>)]) -> String {
    let mut table = "case_temperature_c,current_ma,units,hours,flux\n".to_owned();
    for (celsius, milliamperes, units, duration, light) in tests {
        for hours in (0..=*duration).step_by(1000) {
            let flux = if hours == 0 { 1.0 } else { light(f64::from(hours)) };
            table += &format!("{celsius},{milliamperes},{units},{hours},{flux}\n");
        }
    }
    table
}

type Light<'a> = &'a dyn Fn(f64) -> f64;

/// Seeded standard normal numbers.
struct Noise(ChaCha8Rng);

impl Noise {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn normal(&mut self) -> f64 {
        let radius = (-2.0 * self.0.random_range(1e-12..1.0_f64).ln()).sqrt();
        radius * self.0.random_range(0.0..std::f64::consts::TAU).cos()
    }
}
