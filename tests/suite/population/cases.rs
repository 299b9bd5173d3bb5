//! Studies that once gave a wrong or a silent answer, each against its closed form.

use super::{arrhenius, first_case, has_warning, normal_below};
use crate::support::{assert_close, json, number, refused, run};

fn study(name: &str) -> String {
    format!("tests/cases/studies/{name}.toml")
}

#[test]
fn a_limit_on_b10_counts_hazards_and_reliability_confirms_it() {
    let study = study("limit_with_hazards");
    let search =
        ["--vary", "ambient.temperature=0..20 degC", "--b10", "10000h", "--samples", "2000"];
    let limit = json(&[&["limit", &study], &search[..]].concat());
    assert!((277.0..283.0).contains(&number(&limit["value"])), "{limit}");
    let case =
        first_case(&[&study, "--samples", "50", "--set", limit["setting"].as_str().unwrap()]);
    assert_close("B10", number(&case["b10_h"]), 10_000.0, 0.02);
}

#[test]
fn a_lot_counts_the_spread_of_light() {
    let study = study("lot_with_lumen_spread");
    let lot = json(&["montecarlo", &study, "--samples", "3000"]);
    assert_close("B10 of the lot", number(&lot["b10_h"]), 24_490.0, 0.03);
    assert_close(
        "B10",
        number(&first_case(&[&study, "--samples", "256"])["b10_h"]),
        24_490.0,
        0.015,
    );
}

#[test]
fn corrosion_goes_on_in_the_dark_unless_nothing_does() {
    // The driver is 20 K above the air at full current, and 10 K at half.
    let rate = |kelvin: f64, humidity: f64| {
        1e-5 * arrhenius(0.7, kelvin, 318.15) * (humidity / 0.85).powi(3)
    };
    let (lit, dark) = (3.0 * (rate(343.15, 0.3) + rate(293.15, 0.6)), 18.0 * rate(303.15, 0.95));
    let study = study("corrosion_in_the_dark");
    assert_close("MTTF", number(&first_case(&[&study])["mttf_h"]), 6.0 / (lit + dark), 1e-3);
    let stopped = first_case(&[&study, "--set", "mission.ages_when_off=[]"]);
    assert_close("MTTF if it stops", number(&stopped["mttf_h"]), 6.0 / lit, 1e-3);
}

#[test]
fn a_listed_part_feels_the_mission_and_can_be_named_to_age_when_off() {
    let rate = |kelvin| 1e-5 * arrhenius(0.7, kelvin, 318.15);
    let (lit, dark) = (3.0 * (rate(323.15) + rate(283.15)), 18.0 * rate(303.15));
    let survival = |daily: f64| (-daily / 6.0 * 25_000.0).exp();
    let study = study("listed_part_on_a_mission");
    assert_close("survival", number(&first_case(&[&study])["survival"]), survival(lit), 1e-6);
    for name in ["fuse", "hazards"] {
        let named = first_case(&[&study, "--set", &format!("mission.ages_when_off=['{name}']")]);
        assert_close(name, number(&named["survival"]), survival(lit + dark), 1e-6);
    }
}

#[test]
fn a_limit_on_a_key_that_its_tolerance_replaces_is_refused() {
    let search = ["--vary", "ambient.temperature", "--b10", "5000h", "--samples", "100"];
    refused(
        &[&["limit", &study("tolerance_overrides_limit")], &search[..]].concat(),
        2,
        &["tolerance"],
    );
}

#[test]
fn a_limit_that_the_median_lamp_reaches_late_still_ends_the_early_ones() {
    let (study, exact) = (study("late_limit_with_spread"), normal_below(4_f64.ln() / 0.8));
    assert_close("survival", number(&first_case(&[&study])["survival"]), exact, 1e-3);
    let lot = json(&["montecarlo", &study, "--samples", "2000"]);
    assert_close("survival of the lot", number(&lot["survival"]), exact, 0.015);
}

#[test]
fn each_lamp_has_the_calendar_of_its_own_schedule() {
    let study = study("hours_of_use_vary");
    assert_close("lot", number(&json(&["montecarlo", &study])["b10_years"]), 6.5, 0.05);
    assert_close(
        "population",
        number(&first_case(&[&study, "--samples", "128"])["b10_years"]),
        6.5,
        0.05,
    );
}

#[test]
fn one_life_says_what_it_does_not_judge() {
    let unjudged = study("unjudged_requirement");
    let sweep = ["sweep", &unjudged, "--vary", "ambient.temperature=20,30 degC"];
    for command in [&["run", &unjudged][..], &["compare", &unjudged], &sweep] {
        assert!(has_warning(&json(command), "requirement_not_judged"), "{command:?}");
    }
    assert!(has_warning(&json(&["run", &study("limit_with_hazards")]), "hazards_not_judged"));
    for command in ["reliability", "montecarlo"] {
        assert_eq!(run(&[command, &unjudged, "--samples", "50"]).code, Some(1), "{command}");
    }
}

#[test]
fn an_lm80_report_gives_a_band() {
    let case = first_case(&[&study("uncertain_lm80"), "--samples", "128"]);
    let [low, b10, high] = ["b10_low_h", "b10_h", "b10_high_h"].map(|key| number(&case[key]));
    assert!(0.8 * b10 < low && low < b10 && b10 < high && high < 1.25 * b10, "{low} {b10} {high}");
    assert!(b10 < 0.95 * number(&case["b50_h"]), "the units' scatter is missing");
}
