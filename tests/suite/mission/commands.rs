//! A mission in each command.

use super::{K, RISE, STREET_LIGHT, assert_warns, decay, epw, l70, run_file, run_simple, simple};
use crate::support::{Scratch, assert_close, json, number, refused, root, run};

const TWO_CLIMATES: &str = "phases = [
    { duration = '6 h', temperature = '280 K' },
    { duration = '6 h', temperature = '320 K' },
    { duration = '12 h', dimming = 0 },
]";

#[test]
fn every_condition_of_the_street_light_can_be_set() {
    let plain = run_file(STREET_LIGHT, &[]);
    assert_eq!(
        crate::support::warning_codes(&plain),
        ["keys_not_used", "electrolytic_past_15_years"]
    );
    for harsher in [
        "ambient.temperature=30 degC",
        "ambient.humidity=90 %",
        "mission.temperature_offset=5 K",
        "mission.seasonal_swing=30 K",
        "mission.schedule.small_hours.dimming=90 %",
    ] {
        let l70 = number(&run_file(STREET_LIGHT, &[harsher])["l70_h"]);
        assert!(l70 < 0.99 * number(&plain["l70_h"]), "{harsher} gives {l70}");
    }
}

#[test]
fn a_setting_that_the_mission_replaces_is_reported() {
    let replaced = "the mission replaces `ambient.temperature`";
    assert_eq!(run_simple(TWO_CLIMATES, &[])["warnings"], serde_json::json!([]));
    assert_warns(&run_simple(TWO_CLIMATES, &["ambient.temperature=40 degC"]), replaced);
    let scratch = Scratch::new();
    let study = simple(&scratch, TWO_CLIMATES);
    assert_warns(
        &json(&["sweep", &study, "--vary", "ambient.temperature=290 K..310 K:2"]),
        replaced,
    );
}

#[test]
fn sweep_points_equal_single_runs() {
    let sweep = json(&["sweep", STREET_LIGHT, "--vary", "ambient.temperature=10 degC..30 degC:2"]);
    for (point, setting) in [(0, "ambient.temperature=10 degC"), (1, "ambient.temperature=30 degC")]
    {
        let single = number(&run_file(STREET_LIGHT, &[setting])["l70_h"]);
        assert_close(setting, number(&sweep["points"][point]["l70_h"]), single, 1e-3);
    }
}

#[test]
fn a_lot_and_every_scenario_live_on_the_mission() {
    let scratch = Scratch::new();
    let spread = "\n[[tolerances]]\nkey = 'leds.decay.rate'\nwithin = '0.01 %'";
    let study = simple(&scratch, &format!("{TWO_CLIMATES}{spread}"));
    let expected = l70(0.5 * (decay(280.0 + RISE) + decay(320.0 + RISE)));
    let lot = json(&["montecarlo", &study, "--samples", "50", "--seed", "1"]);
    assert_close("B50", number(&lot["b50_h"]), expected, 1e-3);
    let compared = json(&["compare", &study]);
    for scenario in [0, 2, 3] {
        assert_close("L70", number(&compared["scenarios"][scenario]["l70_h"]), expected, 1e-4);
    }
}

#[test]
fn a_hazard_is_averaged_over_the_burning_hours() {
    let hazard = "
        [[hazards]]
        part = 'driver'
        law = 'arrhenius'
        rate = '1e-5 /h'
        at = '350 K'
        activation_energy = '0.5 eV'";
    let scratch = Scratch::new();
    let study = simple(&scratch, &format!("{TWO_CLIMATES}{hazard}"));
    let at = |kelvin: f64| 1e-5 * (-0.5 / K * (1.0 / kelvin - 1.0 / 350.0)).exp();
    let survival = (-5000.0 * 0.5 * (at(330.0) + at(370.0))).exp();
    let result = json(&["reliability", &study, "--at", "5000h"]);
    assert_close("survival", number(&result["cases"][0]["survival"]), survival, 1e-4);
}

#[test]
fn the_report_gives_calendar_years_and_draws_the_mission() {
    let scratch = Scratch::new();
    let outcome = run(&["run", STREET_LIGHT, "--out", &scratch.path("out")]);
    assert!(outcome.stdout.contains("h of burning ("), "{}{}", outcome.stdout, outcome.stderr);
    for name in ["ambient.svg", "light.svg", "day.svg", "cycles.svg", "rates.csv"] {
        assert!(std::fs::metadata(scratch.path(&format!("out/mission_{name}"))).is_ok(), "{name}");
    }
}

/// The unknown scenario stops the command before the wait.
#[test]
fn a_year_on_a_mesh_is_announced_as_slow_before_it_starts() {
    let bulb = std::fs::read_to_string(root().join("studies/mains_bulb.toml")).unwrap();
    let bulb = bulb.replace("\"../", &format!("\"{}/", root().display()));
    let mission = "[mission]\nseasonal_swing = '18 K'\non = { from = '18:00', to = '23:00' }";
    let scratch = Scratch::new();
    let study = scratch.write("bulb.toml", format!("{bulb}\n{mission}\n"));
    refused(&["run", &study, "--scenario", "unknown"], 2, &["can take minutes", "thermal reduce"]);
}

/// A lot takes what it can of the lag from its nominal lamp, whereas `run` traces each lamp's year.
#[test]
fn lamps_of_a_lot_that_lag_differently_have_the_lives_of_their_own_runs() {
    let scratch = Scratch::new();
    let weather = format!("mission.weather={}", scratch.write("site.epw", epw(8760).join("\n")));
    let spreads = [
        ("thermal.model.nodes.body.capacity", "within = '60 %'", "J/K"),
        ("thermal.model.links.pad.resistance", "within = '50 %'", "K/W"),
        ("mission.temperature_offset", "within = '8 K'", "K"),
        ("driver.current", "within = '15 %'", "A"),
    ];
    let tolerances = spreads.map(|(key, spread, _)| {
        format!("[[tolerances]]\nkey = '{key}'\ndistribution = 'uniform'\n{spread}\n")
    });
    let include = format!("format = 1\ninclude = '{}'\n", root().join(STREET_LIGHT).display());
    let study = scratch.write("lot.toml", include + &tolerances.concat());
    for (ending, change) in [
        ("wear_out: solder", "ageing.solder.cycles=300"),
        ("wear_out: Cout", "ageing.Cout.rated_life=1000 h"),
        ("lumen_maintenance", "leds.decay.rate=1e-4 /h"),
    ] {
        let out = scratch.path(&change[..10]);
        json(&[
            "montecarlo",
            &study,
            "--set",
            &weather,
            "--set",
            change,
            "--samples=6",
            "--out",
            &out,
        ]);
        let mut samples = csv::Reader::from_path(format!("{out}/samples.csv")).unwrap();
        let rows: Vec<_> = samples.records().map(Result::unwrap).collect();
        assert!(rows.len() == 6 && rows.iter().all(|row| &row[2] == ending), "{rows:?}");
        for row in rows {
            let values = spreads.iter().zip(row.iter().skip(row.len() - spreads.len()));
            let own: Vec<_> =
                values.map(|((key, _, unit), it)| format!("{key}={it} {unit}")).collect();
            let own: Vec<_> = own.iter().map(String::as_str).chain([&*weather, change]).collect();
            let life = number(&run_file(&study, &own)["life_h"]);
            assert_close(ending, row[1].parse().unwrap(), life, 2e-3);
        }
    }
}
