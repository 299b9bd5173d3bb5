//! Rates averaged over a profile, against closed forms and against stepping through it.

use serde_json::Value;

use super::{
    RISE, STREET_LIGHT, assert_warns, decay, epw, l70, of_mission, rate, run_file, run_simple,
    simple, weather_at,
};
use crate::support::{Scratch, assert_close, number, public_file};

const REFERENCE: &str = "studies/buck_boost_lamp.toml";

#[test]
fn a_constant_profile_equals_the_plain_run() {
    let constant = "mission.phases=[{duration='5 h', temperature='298 K'}, {duration='1 h'}]";
    for study in ["studies/sun2017_bulb.toml", REFERENCE] {
        let (plain, profiled) = (run_file(study, &[]), run_file(study, &[constant]));
        for key in ["l70_h", "life_h"] {
            assert_close(key, number(&profiled[key]), number(&plain[key]), 1e-9);
        }
        let years = number(&plain["life_h"]) / 8760.0;
        assert_close("years", of_mission(&profiled, "life_years"), years, 1e-9);
        assert!(plain["mission"].is_null());
    }
}

#[test]
fn a_profile_away_from_the_rating_ages_a_netlist_as_a_plain_run_there_does() {
    let common = ["driver.dimmed_value=vref", "ageing.limit=3 %"];
    let plain =
        ["ambient.temperature=45 degC", "driver.dimming=80 %", "driver.supply_voltage=22 V"];
    let phase = "mission.phases={duration='1 h', temperature='45 degC', dimming=0.8, supply_voltage='22 V'}";
    let plain = run_file(REFERENCE, &[&common[..], &plain].concat());
    let profiled = run_file(REFERENCE, &[&common[..], &[phase]].concat());
    // The light is measured at different conditions, but the resistor's drift is its own.
    assert_eq!(profiled["limited_by"], "wear_out");
    assert_close("life", number(&profiled["life_h"]), number(&plain["life_h"]), 2e-3);
}

#[test]
fn rates_are_averaged_and_not_temperatures() {
    let phases = r#"phases = [
        { duration = "6 h", temperature = "330 K" },
        { duration = "6 h", temperature = "270 K", dimming = "50 %" },
        { duration = "12 h", dimming = "0 %" },
    ]"#;
    let life = run_simple(phases, &[]);
    let expected = l70(0.5 * (decay(330.0 + RISE) + decay(270.0 + 0.5 * RISE)));
    assert_close("L70", number(&life["l70_h"]), expected, 1e-4);
    assert_close("years", of_mission(&life, "l70_years"), 2.0 * expected / 8760.0, 1e-4);
    assert_close("rated junction", number(&life["steps"][0]["junction_k"]), 350.0, 1e-9);
}

#[test]
fn a_capacitor_dries_in_the_dark_unless_told_not_to() {
    let study = r#"on = { from = "18:00", to = "00:00" }
        [[ageing]]
        part = "driver"
        law = "electrolytic"
        rated_life = "5000 h"
        rated_temperature = "350 K""#;
    // Three dark hours for each lit one, each 50 K cooler and so 32 times slower.
    let life = run_simple(study, &[]);
    assert_close("life", number(&life["life_h"]), 5000.0 / (1.0 + 3.0 / 32.0), 1e-4);
    let life = run_simple(study, &["mission.ages_when_off=[]"]);
    assert_close("life", number(&life["life_h"]), 5000.0, 1e-4);
    // L70 is known only within three lives of the capacitor.
    let life = run_simple(&study.replace("5000 h", "20000 h"), &["mission.ages_when_off=led"]);
    assert_close("L70", number(&life["l70_h"]), l70(decay(350.0) + 3.0 * decay(300.0)), 1e-4);
}

#[test]
fn a_year_of_weather_gives_the_sum_over_its_hours() {
    let scratch = Scratch::new();
    scratch.write("year.epw", epw(8760).join("\n"));
    let study = simple(&scratch, "weather = 'year.epw'\non = { from = '19:00', to = '06:00' }");
    let hourly = |hour: usize| {
        let (celsius, percent) = weather_at(hour);
        decay(celsius + 273.15 + RISE) * (percent / 85.0).powi(3)
    };
    let lit = (0..8760).filter(|hour| !(6..19).contains(&(hour % 24)));
    let expected = l70(lit.map(hourly).sum::<f64>() / (11.0 * 365.0));
    for (method, tolerance) in [("mission.method=stepped", 1e-4), ("mission.method=binned", 5e-3)] {
        let damp = ["leds.decay.humidity_exponent=3", "leds.decay.at_humidity=85 %", method];
        assert_close(method, number(&run_file(&study, &damp)["l70_h"]), expected, tolerance);
    }
}

#[track_caller]
fn assert_binned_is_stepped(study: &str, settings: &[&str]) -> Value {
    let binned = run_file(study, settings);
    let stepped = run_file(study, &[settings, &["mission.method=stepped"]].concat());
    for key in ["l70_h", "life_h"] {
        assert_close(key, number(&binned[key]), number(&stepped[key]), 5e-3);
    }
    for row in stepped["mission"]["rates"].as_array().expect("a list of rates") {
        let name = row["name"].as_str().expect("a name");
        assert_close(name, rate(&binned, name), rate(&stepped, name), 5e-3);
    }
    binned
}

#[test]
fn a_binned_year_is_within_half_a_percent_of_stepping_through_every_hour() {
    let life = assert_binned_is_stepped(STREET_LIGHT, &[]);
    assert_eq!(life["mission"]["transient"], true);
}

#[test]
fn a_log_of_ever_changing_levels_bins_as_well() {
    let scratch = Scratch::new();
    let row = |hour: usize| {
        let level = 60.0 + 40.0 * (0.37 * hour as f64).sin();
        format!("{hour},{},{level:.2}\n", weather_at(11 * hour).0)
    };
    let rows: String = (0..700).map(row).collect();
    scratch.write("log.csv", format!("time (h),temperature (degC),dimming (%)\n{rows}"));
    let study = simple(&scratch, "table = 'log.csv'");
    assert_binned_is_stepped(&study, &["leds.forward_voltage.resistance=4 ohm"]);
}

#[test]
#[ignore = "reads the public weather files"]
fn public_weather_has_its_known_mean_and_bins_within_half_a_percent() {
    for (name, mean) in [("723170TYA.CSV", 14.4218), ("tmy_45.000_8.000_2005_2023.epw", 13.5641)] {
        let weather = format!("mission.weather={}", public_file(name));
        let life = assert_binned_is_stepped(STREET_LIGHT, &[&weather]);
        assert_close(name, of_mission(&life, "mean_ambient_k") - 273.15, mean, 5e-6);
    }
}

#[test]
fn a_law_that_the_mission_takes_out_of_its_range_is_reported() {
    let range = "leds.decay.valid_temperature=['330 K', '360 K']";
    assert_eq!(run_simple("", &[range])["warnings"], serde_json::json!([]));
    assert_warns(&run_simple("daily_swing = '30 K'", &[range]), "is used at 91.");
    let dimmed = "schedule = { from = '01:00', to = '02:00', dimming = '20 %' }";
    assert_warns(&run_simple(dimmed, &[range]), "a level of 20 %");
}
