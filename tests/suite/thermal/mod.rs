//! The `thermal` commands.

mod benchmarks;
mod impedance;
mod measured;
mod networks;
mod public;
mod reduction;
mod studies;

use serde_json::Value;

use crate::support::{json, number};

/// Runs `thermal` with these words.
#[track_caller]
fn thermal(arguments: &[&str]) -> Value {
    json(&[&["thermal"], arguments].concat())
}

#[track_caller]
fn celsius(result: &Value, node: &str) -> f64 {
    number(&result["temperature_k"][node]) - 273.15
}

#[track_caller]
fn assert_near(what: &str, got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance, "{what}: {got} is not {expected} ± {tolerance}");
}

/// Seeded noise with a standard deviation of one: the sum of twelve uniform numbers.
fn noise(seed: u64) -> impl FnMut() -> f64 {
    use rand::{Rng, SeedableRng};
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    move || (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0
}
