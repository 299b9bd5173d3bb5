//! Sudden failure and the survival of the whole lamp, through the `reliability` command.

mod arrays;
mod chains;
mod command;
mod papers;
mod properties;
mod structures;
mod whole_lamp;

use serde_json::Value;

use crate::support::{Scratch, json, number};

/// Boltzmann's constant in eV/K.
const BOLTZMANN: f64 = 8.617_333_262e-5;

fn arrhenius(electron_volts: f64, temperature: f64, reference: f64) -> f64 {
    (electron_volts / BOLTZMANN * (1.0 / reference - 1.0 / temperature)).exp()
}

/// The cases of a study file at an age in hours.
fn cases(path: &str, hours: f64, settings: &[&str]) -> Vec<Value> {
    let at = format!("{hours}h");
    let mut arguments = vec!["reliability", path, "--at", &at];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    json(&arguments)["cases"].as_array().expect("a list of cases").clone()
}

/// The first case of a study that is given as text.
fn case_of(study: &str, hours: f64, settings: &[&str]) -> Value {
    let scratch = Scratch::new();
    cases(&scratch.write("study.toml", format!("format = 1\n{study}")), hours, settings).remove(0)
}

#[track_caller]
fn named<'a>(list: &'a Value, key: &str, name: &str) -> &'a Value {
    let found = list.as_array().expect("a list").iter().find(|item| item[key] == name);
    found.unwrap_or_else(|| panic!("no {key} `{name}` in {list}"))
}

#[track_caller]
fn assert_near(what: &str, got: &Value, expected: f64, tolerance: f64) {
    assert!((number(got) - expected).abs() <= tolerance, "{what}: {got} against {expected}");
}

/// Simpson's rule.
fn integral(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    const PAIRS: u32 = 400;
    let step = (to - from) / f64::from(2 * PAIRS);
    let at = |index: u32| function(from + step * f64::from(index));
    (0..PAIRS).map(|pair| at(2 * pair) + 4.0 * at(2 * pair + 1) + at(2 * pair + 2)).sum::<f64>()
        * step
        / 3.0
}

fn normal_density(score: f64) -> f64 {
    (-0.5 * score * score).exp() / std::f64::consts::TAU.sqrt()
}

fn normal_below(score: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(-score / std::f64::consts::SQRT_2)
}
