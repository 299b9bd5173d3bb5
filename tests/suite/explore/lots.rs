//! Failed samples, and requirements on a lot.

use serde_json::Value;

use super::{LOGNORMAL_RATE, PLAIN_LIFE, plain_lamp, sample_columns};
use crate::support::{Scratch, assert_close, json, number, refused, run};

#[test]
fn a_lamp_with_no_solution_is_counted_and_can_be_run_again() {
    let tables = r#"
        [[tolerances]]
        key = "thermal.model.links.1.resistance"
        distribution = "discrete"
        values = ["10 K/W", "1000 K/W"]
        weights = [4, 1]
    "#;
    let scratch = Scratch::new();
    let (study, out) = (plain_lamp(&scratch, tables), scratch.path("out"));
    let lot = json(&["montecarlo", &study, "--samples", "200", "--out", &out]);
    let columns = sample_columns(&out);
    let resistances = &columns["thermal.model.links.junction-ambient.resistance_k_per_w"];
    let hot = resistances.iter().filter(|&&resistance| resistance > 10.0).count();
    assert!((20..60).contains(&hot) && resistances.len() == 200);
    assert_eq!((&lot["samples"], &lot["failed_solves"]), (&200.into(), &hot.into()));
    assert_eq!(number(&lot["b10_h"]), 0.0);
    let failures = lot["failures"].as_array().unwrap();
    assert_eq!(failures.len(), hot);
    assert_eq!(resistances[number(&failures[0]["lamp"]) as usize - 1], 1000.0);

    let text = run(&["montecarlo", &study, "--samples", "200"]).stdout;
    let setting = text.lines().find_map(|line| line.trim().strip_prefix("--set ")).unwrap();
    refused(&["run", &study, "--set", setting.trim_matches('"')], 3, &["thermal runaway"]);
}

#[test]
fn a_lot_exits_with_1_when_its_b10_is_too_short() {
    // B10 is 27,603 h, and 80.7 % of lamps reach 30,000 h.
    let scratch = Scratch::new();
    let study =
        plain_lamp(&scratch, &format!("{LOGNORMAL_RATE}[requirements]\nmin_life = \"30000 h\""));
    for (b10, code) in [("26000 h", 0), ("29000 h", 1)] {
        let setting = format!("requirements.min_b10={b10}");
        let outcome = run(&["montecarlo", &study, "--set", &setting, "--json"]);
        assert_eq!(outcome.code, Some(code), "{}", outcome.stderr);
        let lot: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(lot["requirements"][1]["met"], code == 0);
        assert!((number(&lot["requirements"][0]["share_of_lamps"]) - 0.807).abs() < 0.04);
    }
}

#[test]
fn a_lot_with_no_tolerances_is_its_nominal_lamp() {
    let scratch = Scratch::new();
    let (study, out) = (plain_lamp(&scratch, ""), scratch.path("out"));
    let lot = json(&["montecarlo", &study, "--samples", "50", "--out", &out]);
    assert_close("B10", number(&lot["b10_h"]), PLAIN_LIFE, 1e-6);
    assert!(lot["b10_h"] == lot["b50_h"] && lot["weibull"].is_null());
    assert!(lot["warnings"][0]["message"].as_str().unwrap().contains("no tolerances"));
}

#[test]
fn a_lot_on_a_mission_has_its_life_in_calendar_years_too() {
    let scratch = Scratch::new();
    let mission = "[mission]\non = { from = \"18:00\", to = \"00:00\" }";
    let study = plain_lamp(&scratch, &format!("{LOGNORMAL_RATE}{mission}"));
    let lot = json(&["montecarlo", &study, "--samples", "20"]);
    assert_close("the nominal life", number(&lot["nominal_life_h"]), PLAIN_LIFE, 1e-6);
    assert_close("years", number(&lot["b50_years"]), number(&lot["b50_h"]) / (6.0 * 365.0), 1e-9);
}
