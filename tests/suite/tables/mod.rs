//! Tables as laboratories and loggers save them.

mod cases;
mod climate;
mod columns;
mod encodings;
mod logs;
mod reports;

use serde_json::Value;

use crate::support::{assert_close, number, said};

/// A file of `tests/cases/tables`, all of which are synthetic.
fn case(name: &str) -> String {
    format!("tests/cases/tables/{name}")
}

/// The value of the fitted parameter whose name ends so.
#[track_caller]
fn fitted(result: &Value, name: &str) -> f64 {
    let mut parameters = result["parameters"].as_array().expect("parameters").iter();
    let found = parameters.find(|each| each["name"].as_str().is_some_and(|it| it.ends_with(name)));
    number(&found.unwrap_or_else(|| panic!("no {name} in {result}"))["value"])
}

/// The board of the logs has 8 K/W and 50 J/K.
#[track_caller]
fn assert_board(what: &str, result: &Value) {
    assert_close(what, fitted(result, "resistance"), 8.0, 0.005);
    assert_close(what, fitted(result, "capacity"), 50.0, 0.01);
}

/// The messages and remedies of the warnings that have this code.
/// The warnings' codes, but for the one that any log with no column of power gets.
fn doubts(result: &Value) -> Vec<&str> {
    let codes = crate::support::warning_codes(result).into_iter();
    codes.filter(|code| *code != "heat_not_measured").collect()
}

#[track_caller]
fn assert_said(result: &Value, code: &str, piece: &str) {
    assert!(
        said(result, code).contains(piece),
        "no {code} with `{piece}` in {}",
        result["warnings"]
    );
}

/// The lives of an LM-80 report's tests, in hours, from the coolest.
fn lives(result: &Value) -> Vec<f64> {
    let mut tests = result["conditions"].as_array().expect("conditions").clone();
    tests.sort_by(|a, b| {
        a["temperature_k"].as_f64().partial_cmp(&b["temperature_k"].as_f64()).unwrap()
    });
    tests.iter().map(|test| number(&test["lp_h"])).collect()
}

/// The two tests of the lumen tables last 89,100 h and 29,700 h.
#[track_caller]
fn assert_two_tests(what: &str, result: &Value) {
    let lives = lives(result);
    assert_eq!(lives.len(), 2, "{what}");
    assert_close(what, lives[0], 89_100.0, 0.02);
    assert_close(what, lives[1], 29_700.0, 0.02);
}
